//! Who writes each instance variable.

use rbkind_signatures::Origin;
use rbkind_syntax::{Nested, Node, NodeId, Tree, VariableWrite, WrittenObject};
use rbkind_types::{Name, Side, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::{HOLE, Link, Model, Names, OpenReason, TableId};
use crate::{Body, Environment, FileIndex, Site};

#[derive(Clone, Debug, Default)]
pub struct InstanceVariable {
    pub declared: Option<(Type, Origin)>,
    /// In the class, its ancestors and its descendants; sorted.
    pub writers: Vec<Writer>,
    /// Something besides the writers may set it.
    pub is_opaque: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Writer {
    Method(Body),
    /// With the assignment.
    ClassBody(Site),
    /// The code of a file that has no class, outside its methods.
    Script(FileIndex),
}

pub(super) struct Writes {
    /// By [`TableId::index`].
    tables: Vec<Option<Box<TableWrites>>>,
    /// Variables that are set on objects that cannot be told.
    unowned_names: Names,
    /// Those that only tests set so, as in a `setup` block.
    unowned_in_tests: Names,
}

/// The writes of one table's methods, or of several tables'.
#[derive(Default)]
pub(super) struct TableWrites {
    writers: FxHashMap<Name, SmallVec<[Writer; 1]>>,
    /// Variables that are set by other means.
    hidden: Names,
    hides_any: bool,
}

impl TableWrites {
    fn merge(mut self, other: &Self) -> Self {
        for (&name, writers) in &other.writers {
            self.writers.entry(name).or_default().extend_from_slice(writers);
        }
        self.hidden.extend(&other.hidden);
        self.hides_any |= other.hides_any;
        self
    }
}

impl Environment {
    pub fn instance_variable(&self, class: Name, side: Side, name: Name) -> InstanceVariable {
        if let Some(variable) = self.stored_variable(name) {
            return variable;
        }
        let variable = self.variable_in_hierarchy(class, side, name);
        match self.template_of(class) {
            Some(template) => self.template_variable(template, name, variable),
            None => variable,
        }
    }

    pub(super) fn writes(&self) -> &Writes {
        self.indexes.writes.get_or_init(|| Writes::gather(&self.model))
    }

    fn variable_in_hierarchy(&self, class: Name, side: Side, name: Name) -> InstanceVariable {
        let model = &self.model;
        let Some(table) = self.table(class, side) else {
            return InstanceVariable { is_opaque: true, ..InstanceVariable::default() };
        };
        let writes = self.writes();
        let (chain, below) = (self.model.chain(table), self.below(table));
        let undescribed = model.before_described(chain).filter(|_| side == Side::Instance);
        let is_unused_mixin =
            model[table.class].is_module && side == Side::Instance && below.is_none();
        let mut variable = InstanceVariable {
            declared: chain
                .iter()
                .filter(|link| model[link.table.class].origin.is_some())
                .find_map(|link| {
                    self.library().instance_variable(
                        model[link.table.class].name,
                        link.table.side,
                        name,
                    )
                }),
            writers: Vec::new(),
            is_opaque: is_unused_mixin
                || undescribed.is_none() && below.is_some_and(|below| below.has_unseen)
                || self.unloaded_code_may_write(table, name)
                || model.unowned_names.lists(name)
                || writes.unowned_names.contains(name)
                || undescribed.is_none() && writes.unowned_in_tests.contains(name),
        };
        let of_table = |table: TableId| writes.tables[table.index()].as_deref();
        let above = chain.iter().filter(|link| !link.is_universal || link.table == table);
        let is_library = |link: &Link| {
            undescribed.is_some_and(|own| {
                link.table.class.is_unseen() || own.iter().all(|it| it.table != link.table)
            })
        };
        let below = below.map(|below| {
            let tables =
                below.tables.iter().filter(|it| undescribed.is_none() || !it.class.is_unseen());
            let tables = tables.filter_map(|&table| of_table(table));
            below.writes.get_or_init(|| tables.fold(TableWrites::default(), TableWrites::merge))
        });
        let own = above.clone().filter(|link| !is_library(link));
        for related in own.filter_map(|link| of_table(link.table)).chain(below) {
            variable.writers.extend(related.writers.get(&name).into_iter().flatten());
            variable.is_opaque |= related.hides_any || related.hidden.contains(name);
        }
        // A described library and its add-ons leave alone the variables that the project writes. But
        // it runs the blocks of a class body on instances.
        if undescribed.is_some() {
            let writes_it =
                |table| of_table(table).is_some_and(|it| it.writers.contains_key(&name));
            variable.is_opaque |= variable.writers.is_empty()
                || above.clone().any(|link| is_library(link) && writes_it(link.table))
                || above.clone().any(|link| writes_it(link.table.class.singleton()));
        }
        variable.writers.sort_unstable();
        variable.writers.dedup();
        variable
    }
}

impl Writes {
    fn gather(model: &Model) -> Self {
        let tables = model.table_ids().map(|_| None).collect();
        let mut writes =
            Self { tables, unowned_names: Names::default(), unowned_in_tests: Names::default() };
        for id in model.table_ids() {
            let (class, table) = (&model[id.class], &model[id]);
            // A library's Ruby is not in sight, and the core's C sets no variable that Ruby can name.
            let has_unseen_ruby = class.is_from_library()
                && (class.origin != Some(Origin::Core) || !class.bodies.is_empty());
            if table.open_reason == OpenReason::Unseen || table.has_hidden_writes || has_unseen_ruby
            {
                writes.of(id).hides_any = true;
            }
            table.set_variables.iter().for_each(|&name| writes.of(id).hidden.insert(name));
        }
        // A module function's body also runs with the module as `self`.
        let module_functions: FxHashSet<Body> =
            (model.classes.iter().filter(|class| class.is_module))
                .flat_map(|class| class.tables[Side::Singleton as usize].methods.values())
                .filter_map(|entry| entry.body())
                .collect();
        for file in model.file_indices() {
            for &write in &model[file].source.declarations.variable_writes {
                writes.add(model, file, write, &module_functions);
            }
        }
        writes
    }

    fn of(&mut self, table: TableId) -> &mut TableWrites {
        self.tables[table.index()].get_or_insert_default()
    }

    fn add(
        &mut self,
        model: &Model,
        file: FileIndex,
        write: Nested<VariableWrite>,
        module_functions: &FxHashSet<Body>,
    ) {
        let VariableWrite { variable, node, def, object } = write.item;
        let (tree, scope) = (model.tree(file), model[file].scope(write.namespace));
        let body = def.map(|def| Body { file, def });
        let (table, writer) = match body {
            Some(body) => (model.def_owner(body), Writer::Method(body)),
            None => {
                let class = model[scope].owner.filter(|owner| owner.side == Side::Instance);
                (
                    class.map(|it| it.class.singleton()),
                    Writer::ClassBody(Site { file, node, scope }),
                )
            }
        };
        let is_plain = tree.call(node).is_none();
        if let (Node::InstanceVariable(name), true, Some(table), WrittenObject::This) =
            (tree[variable], is_plain, table, object)
        {
            self.of(table).writers.entry(name).or_default().push(writer);
            if table.side == Side::Instance
                && body.is_some_and(|body| module_functions.contains(&body))
            {
                self.of(table.class.singleton()).writers.entry(name).or_default().push(writer);
            }
            return;
        }

        let pattern = match tree[variable] {
            Node::InstanceVariable(name) if is_plain => name.to_string(),
            _ => pattern_of(tree, variable),
        };
        if let Some(class) = table.map(|it| it.class).or_else(|| model.nesting(scope).next()) {
            self.of(class.instance()).hidden.insert_pattern(&pattern);
            self.of(class.singleton()).hidden.insert_pattern(&pattern);
        }
        if (table.is_none() || object != WrittenObject::This) && Names::is_distinctive(&pattern) {
            let is_test = model[file].source.id.is_test();
            let names = if is_test { &mut self.unowned_in_tests } else { &mut self.unowned_names };
            names.insert_pattern(&pattern);
        }
    }
}

/// The names that the argument of `instance_variable_set` may be.
fn pattern_of(tree: &Tree, node: NodeId) -> String {
    let piece = |node| tree.literal_name(node).map_or(HOLE.to_string(), |name| name.to_string());
    match tree[node] {
        Node::Interpolated(_, parts) => tree[parts].iter().map(|&part| piece(part)).collect(),
        _ => piece(node),
    }
}
