//! Finding a method, and proving that there is none.

use rbkind_diagnostics::Location;
use rbkind_types::{Name, Side, Visibility};

use crate::model::{ClassId, Doubt, Link, Lookup, Method, Names, OpenReason, Source, TableId};
use crate::{Body, Environment};

impl Environment {
    pub fn method(&self, class: Name, side: Side, name: Name) -> Lookup<'_> {
        self.table(class, side)
            .map_or(Lookup::Open, |table| self.lookup(table, self.model.chain(table), name))
    }

    /// What `super` reaches from `after`'s method, on a receiver of `class`.
    pub fn super_method(&self, class: Name, side: Side, after: Name, name: Name) -> Lookup<'_> {
        let Some(table) = self.table(class, side) else { return Lookup::Open };
        let chain = self.model.chain(table);
        let Some(position) =
            chain.iter().position(|link| self.model[link.table.class].name == after)
        else {
            return Lookup::Open;
        };
        // What comes after a module depends on its includer, and a gap may hide ancestors.
        let current = chain[position];
        let is_settled = !(self.model[table.class].is_module && side == Side::Instance)
            && self.model[current.table].open_reason != OpenReason::Unseen;
        match self.lookup(table, &chain[position + 1..], name) {
            Lookup::Found(method) => {
                Lookup::Found(Method { is_certain: method.is_certain && is_settled, ..method })
            }
            absent if is_settled => absent,
            _ => Lookup::Open,
        }
    }

    fn lookup(&self, table: TableId, chain: &[Link], name: Name) -> Lookup<'_> {
        let model = &self.model;
        let class = &model[table.class];
        let is_mixin = class.is_module && table.side == Side::Instance;
        match model.search(chain, name) {
            Lookup::Found(method) => {
                let mut method = model.refined_by_signature(method, chain, name);
                if method.visibility != Visibility::Public {
                    // From outside, the call would go to another method, or to `method_missing`.
                    let is_ruby_private = method.source != Source::None;
                    method.is_certain &= !model.unowned_names.lists(name)
                        && (is_ruby_private || !self.catches_all(table));
                    if is_ruby_private && self.catches_all(table) {
                        method.visibility = Visibility::Public;
                    }
                }
                // An includer's own superclass stands between a module and Object.
                if is_mixin && !class.is_from_library() && model.is_from_object(method) {
                    method.is_certain &= method.name != Name::INITIALIZE;
                }
                // So it does before a module that some script includes into Object.
                let is_in_object =
                    |link: &Link| link.is_universal && model[link.table.class].name == method.owner;
                if is_mixin && !model.is_from_object(method) && method.owner != class.name {
                    method.is_certain &= !chain.iter().any(is_in_object);
                }
                Lookup::Found(method)
            }
            Lookup::Missing if is_mixin => match self.self_type_method(table.class, name) {
                Lookup::Missing if class.is_from_library() || class.bodies.is_empty() => {
                    self.absence(table, chain, name)
                }
                // Its `self` has whatever its includers have, and they need not be in sight.
                Lookup::Missing => Lookup::Open,
                found => found,
            },
            Lookup::Missing => self.absence(table, chain, name),
            other => other,
        }
    }

    fn catches_all(&self, table: TableId) -> bool {
        let known = &self.indexes.tables[table.index()].catches_all;
        *known.get_or_init(|| self.model.catches_all(self.model.chain(table)))
    }

    /// A method that a module's signature requires of its includers.
    fn self_type_method(&self, module: ClassId, name: Name) -> Lookup<'_> {
        let Some(signature) = self.model.signature(module) else { return Lookup::Missing };
        for required in &signature.self_types {
            let Some(table) = self.table(required.name, Side::Instance) else {
                return Lookup::Open;
            };
            match self.model.search(self.model.chain(table), name) {
                Lookup::Missing => {}
                found => return found,
            }
        }
        let requires = |&interface| self.library().interface_method(interface, name).is_some();
        if signature.self_interfaces.iter().any(requires) { Lookup::Open } else { Lookup::Missing }
    }

    /// How sure it is that a method which no table holds does not exist.
    fn absence(&self, table: TableId, chain: &[Link], name: Name) -> Lookup<'_> {
        let model = &self.model;
        // A gap in Object is believed only of Object itself, which is the top level's class.
        let is_open = |link: &Link| model[link.table].open_reason != OpenReason::None;
        if self.catches_all(table)
            || model.unowned_names.contains(name)
            || self.gems_may_add(chain, name)
            || table == ClassId::OBJECT.instance() && chain.iter().any(is_open)
        {
            return Lookup::Open;
        }
        let mut classes =
            chain.iter().filter(|link| !link.is_universal).map(|link| &model[link.table.class]);
        let loose = classes.find(|class| class.is_loosely_declared);
        let unseen = || self.gem_doubt.filter(|_| self.unseen_gem_may_add(table, name));
        let doubt = loose.map(|class| Doubt::LooseSignatures(class.name)).or_else(unseen);
        doubt.map_or(Lookup::Missing, Lookup::Unproved)
    }

    pub(super) fn is_loosely_declared(&self, table: TableId) -> bool {
        self.model
            .chain(table)
            .iter()
            .any(|link| !link.is_universal && self.model[link.table.class].is_loosely_declared)
    }

    /// Whether a method of that name is given to something that cannot be told: by a def with no
    /// owner, or by a module that is mixed into an unknown object.
    pub fn may_be_on_any_object(&self, name: Name) -> bool {
        self.model.unowned_names.contains(name)
    }

    /// Whether some def, attribute, alias or pattern in the project or its gems has the name.
    pub fn is_defined_anywhere(&self, name: Name) -> bool {
        let names = self.indexes.defined_names.get_or_init(|| {
            let mut names = Names::default();
            names.extend(&self.model.unowned_names);
            for table in self.model.classes.iter().flat_map(|class| &class.tables) {
                table.methods.keys().for_each(|&name| names.insert(name));
                table.possible.iter().for_each(|possible| names.extend_distinctive(possible));
            }
            names
        });
        names.contains(name) || self.gems_define_method(name)
    }

    /// Whether `body` is a private method of its owner. Lookup does not tell where the class has a
    /// `method_missing`, which takes the calls from outside.
    pub fn is_private(&self, body: Body) -> bool {
        self.model.def_owner(body).is_some_and(|owner| {
            let entry = self.model[owner].methods.get(&self.def(body).name);
            !self.model[owner].may_publish_any
                && entry.is_some_and(|it| {
                    it.body() == Some(body) && it.visibility == Visibility::Private
                })
        })
    }

    /// Whether every ancestor is in sight, though a `method_missing` may answer for other names.
    pub fn has_only_seen_ancestors(&self, class: Name, side: Side) -> bool {
        self.table(class, side).is_some_and(|it| !self.has_unseen_ancestors(it))
    }

    /// Whether `body` is also a method of its module, which nothing in sight includes.
    pub fn is_only_a_module_function(&self, body: Body) -> bool {
        let model = &self.model;
        model.def_owner(body).is_some_and(|TableId { class, side }| {
            let copy = || model[class.singleton()].methods.get(&self.def(body).name);
            side == Side::Instance
                && model[class].is_module
                && copy().is_some_and(|it| it.body() == Some(body))
                && !model[class].is_scattered
                && !self.has_descendants(model[class].name)
        })
    }

    /// The public methods that are wanted, inherited ones too. They are in no order, and may repeat.
    pub fn method_names(
        &self,
        class: Name,
        side: Side,
        is_wanted: impl Fn(Name) -> bool,
    ) -> impl Iterator<Item = Name> {
        let chain = self.table(class, side).map_or(&[][..], |table| self.model.chain(table));
        let names = chain.iter().flat_map(|link| self.model.own_method_names(link.table));
        let is_public = |method: Method<'_>| method.visibility == Visibility::Public;
        names.filter(move |&name| {
            is_wanted(name) && self.model.search(chain, name).found().is_some_and(is_public)
        })
    }

    /// Its Ruby source if it has any, or else its signature.
    pub fn method_location(&self, method: Method<'_>) -> Option<Location> {
        if let Source::Def(body) = method.source {
            let file = self.file(body.file);
            return Some(file.id.at(file.tree[body.def].name_span));
        }
        let entry = self
            .table(method.owner, method.side)
            .and_then(|it| self.model[it].methods.get(&method.name));
        entry.map(|entry| entry.location).or(method.signature.map(|signature| signature.location))
    }
}
