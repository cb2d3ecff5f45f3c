//! Loading one class: its superclass, then each of its bodies.

use rbkind_syntax::{ConstantScope, Factory, Namespace, Node, NodeId};
use rbkind_types::Name;

use super::frame::{Access, Code, Frame, Target};
use super::invoke::MAX_DEPTH;
use super::value::Value;
use super::{Loader, Postponed, Progress, Reachability, Run};
use crate::model::{Binding, ClassId, OpenReason};
use crate::{ScopeId, Site};

/// Past this many bodies waiting on each other, the next is left for its turn.
const MAX_NESTING: usize = 64;
const MAX_INHERITANCE: usize = 256;

impl Loader<'_> {
    pub(super) fn load(&mut self, class: ClassId) {
        if self.progress.get(class.index()) != Some(&Progress::Waiting)
            || self.nesting >= MAX_NESTING
        {
            return;
        }
        self.progress[class.index()] = Progress::Loading;
        self.nesting += 1;
        let mut bodies = self.model[class].bodies.clone();
        bodies.retain(|site| self.extent.covers(site.file));
        let first = bodies.first().map_or(Run::IDLE, |site| Run::of(site.file));
        self.with_run(first, |this| this.link_superclass(class, &bodies));
        for site in bodies {
            self.with_run(Run::of(site.file), |this| this.load_body(class, site));
        }
        self.nesting -= 1;
        self.progress[class.index()] = Progress::Loaded;
    }

    pub(super) fn is_loaded(&self, class: ClassId) -> bool {
        self.progress.get(class.index()).is_none_or(|&progress| progress == Progress::Loaded)
    }

    /// A frame for an expression that is run apart from the body around it.
    pub(super) fn frame_at(&self, site: Site) -> Frame {
        let this = self.model[site.scope].owner.map_or(Value::Unknown, Value::Class);
        Frame::new(site.file, site.scope, this, Code::Method)
    }

    fn link_superclass(&mut self, class: ClassId, bodies: &[Site]) {
        let mut stated = None;
        for &site in bodies {
            let tree = self.tree(site.file);
            let Node::Namespace(id) = tree[site.node] else { continue };
            let Some(node) = tree[id].superclass else { continue };
            let superclass = self.superclass_at(Site { node, ..site }, class);
            if *stated.get_or_insert(superclass) != superclass {
                // Two programs in one project, or two branches, share the name.
                self.model[class].open(OpenReason::Unseen);
            }
        }
        match stated {
            Some(superclass) => self.inherit(class, superclass),
            None => self.model[class].superclass().into_iter().for_each(|it| self.load(it)),
        }
    }

    fn superclass_at(&mut self, site: Site, class: ClassId) -> ClassId {
        let tree = self.tree(site.file);
        let value = match tree[site.node] {
            Node::Constant(..) => self.constant(site, Some(class)),
            Node::SelfRef => self.frame_at(site).this,
            _ if Factory::at(tree, site.node).is_some() => {
                self.evaluate(site.node, &mut self.frame_at(site))
            }
            _ => Value::Unknown,
        };
        if value.as_class().is_none() {
            self.note_written_ancestor(class, site, true);
        }
        value.as_class().unwrap_or(ClassId::UNSEEN_CLASS)
    }

    pub(super) fn inherit(&mut self, class: ClassId, superclass: ClassId) {
        self.load(superclass);
        // What a library's signatures say of its own class stands.
        let is_settled = self.model[class].is_from_library() && superclass.is_unseen();
        if is_settled || class.is_universal() || self.model[class].is_module {
            return;
        }
        let lineage = std::iter::successors(Some(superclass), |&it| self.model[it].superclass());
        let is_sound = !self.model[superclass].is_module
            && lineage.enumerate().all(|(depth, it)| it != class && depth < MAX_INHERITANCE);
        self.model
            .set_superclass(class, Some(if is_sound { superclass } else { ClassId::UNSEEN_CLASS }));
        if self.is_loaded(superclass) || !self.postpone(Postponed::InheritedHook(class)) {
            self.run_inherited_hook(class);
        }
    }

    pub(super) fn run_inherited_hook(&mut self, class: ClassId) {
        if let Some(superclass) = self.model[class].superclass() {
            self.run_hook(superclass, Name::new("inherited"), Value::class(class));
        }
    }

    fn load_body(&mut self, class: ClassId, site: Site) {
        let tree = self.tree(site.file);
        let Node::Namespace(id) = tree[site.node] else {
            return self.load_made_class(class, site);
        };
        let scope = self.model.body_scopes[&(site.file, site.node)];
        let mut frame = Frame::new(site.file, scope, Value::class(class), Code::ClassBody);
        self.run_body(tree[id].body, &mut frame);
        frame.variables.clear();
    }

    pub(super) fn run_body(&mut self, body: Option<NodeId>, frame: &mut Frame) -> Value {
        body.map_or(Value::Nil, |body| self.evaluate(body, frame))
    }

    /// Whether the code at hand runs once, where it is written, so that its `self` is one thing.
    pub(super) fn is_static(&self, frame: &Frame) -> bool {
        self.run.depth == 0
            && self.run.certainty < Reachability::Eventual
            && frame.code != Code::LooseBlock
    }

    /// `class << object`.
    pub(super) fn singleton_body(
        &mut self,
        node: NodeId,
        namespace: Namespace,
        outer: &mut Frame,
    ) -> Value {
        let object = self.evaluate(namespace.path, outer);
        object.as_class().into_iter().for_each(|class| self.load(class));
        let definee = Target::singleton_of(&object);
        let scope = self.model.body_scopes[&(outer.file, node)];
        if self.is_static(outer) {
            self.model[scope].owner = definee.table();
        }
        let this = definee.table().map_or(Value::SomeSingleton, Value::Class);
        let code = if outer.code == Code::LooseBlock { outer.code } else { Code::ClassBody };
        let mut frame =
            Frame { scope, this, definee, code, default_access: Access::PUBLIC, ..outer.clone() };
        self.run_body(namespace.body, &mut frame)
    }

    /// The value of the constant at `site`. `undefined` is a class that it cannot mean.
    pub(super) fn constant(&mut self, site: Site, undefined: Option<ClassId>) -> Value {
        let Node::Constant(scope, name) = self.tree(site.file)[site.node] else {
            return Value::Unknown;
        };
        let container = match scope {
            ConstantScope::Lexical => return self.lexical_constant(site.scope, name, undefined),
            ConstantScope::Root => Some(ClassId::OBJECT),
            ConstantScope::Within(node) => self.constant(Site { node, ..site }, None).as_class(),
        };
        container.map_or(Value::Unknown, |class| self.constant_in(class, name))
    }

    fn lexical_constant(
        &mut self,
        scope: ScopeId,
        name: Name,
        undefined: Option<ClassId>,
    ) -> Value {
        // Its ancestors are searched, so they have to be in place.
        let innermost = self.model.nesting(scope).next();
        innermost.into_iter().for_each(|class| self.load(class));
        let search = self.model.search_constants().without(undefined);
        let referent = Referent::of(search.lexical(scope, name));
        self.value_of(referent, name)
    }

    pub(super) fn constant_in(&mut self, class: ClassId, name: Name) -> Value {
        if !self.model.constants.contains_key(&(class, name)) {
            self.load(class);
        }
        let search = self.model.search_constants();
        let referent = Referent::of(search.within(class, name));
        self.value_of(referent, name)
    }

    fn value_of(&mut self, referent: Referent, name: Name) -> Value {
        let site = match referent {
            Referent::Class(class) => return Value::class(class),
            Referent::Expression(site) if self.nesting < MAX_NESTING => site,
            _ => return Value::Unknown,
        };
        if !self.constants.contains_key(&site) {
            self.constants.insert(site, Value::Unknown);
            self.nesting += 1;
            // No macro is entered: they have their effects when the assignment itself runs.
            let run =
                Run { certainty: Reachability::Eventual, depth: MAX_DEPTH, ..Run::of(site.file) };
            let value =
                self.with_run(run, |this| this.evaluate(site.node, &mut this.frame_at(site)));
            self.nesting -= 1;
            self.constants.insert(site, value);
        }
        match &self.constants[&site] {
            Value::List(items) if items.is_empty() => Value::Unknown,
            Value::Hash(pairs) if pairs.is_empty() => Value::Unknown,
            Value::List(_) | Value::Hash(_) if self.mutated.contains(&name) => Value::Unknown,
            &Value::Class(table) if self.model[table.class].is_anonymous => Value::Unknown,
            // A flag is there to be edited, so both of its branches count.
            Value::Nil | Value::Bool(_) => Value::Unknown,
            value => value.clone(),
        }
    }
}

enum Referent {
    Class(ClassId),
    Expression(Site),
    Unknown,
}

impl Referent {
    fn of(binding: Option<&Binding>) -> Self {
        match binding {
            Some(&Binding::Class(class)) => Self::Class(class),
            Some(binding) if binding.sites().len() == 1 => Self::Expression(binding.sites()[0]),
            _ => Self::Unknown,
        }
    }
}
