//! Finding a model's table.

use rbkind_sdk::{Changes, HOLE, Node, NodeKind, Origin, Statement, Type};

use super::{BASE, Model, TABLE, is_in_migration};
use crate::schema::{self, Table};
use crate::signatures::{is_overridden, names};

impl Model<'_> {
    pub(super) fn add_table(&mut self, statements: &[Statement]) {
        let ignored = self.ignored_columns(statements);
        let parent = self.class.superclass.as_deref().unwrap_or(BASE);
        let inherits_table = self.host.class_fact(parent, TABLE).is_some();
        let Some(name) = self.own_table(statements, inherits_table) else { return };
        let Some((table, name)) = name.and_then(|it| Some((Table::load(self.host, &it)?, it)))
        else {
            self.changes.own.fact(TABLE, "");
            self.changes.own.is_open = true;
            return;
        };
        self.changes.own.fact(TABLE, name);
        for column in table.columns.iter().filter(|it| !ignored.contains(&it.name)) {
            self.attributes.insert(column.name.clone(), (column.ty(), table.origin(column)));
        }
        if let Some(id) = self.attributes.get("id").cloned() {
            self.attributes.entry("id_value".into()).or_insert(id);
        }
    }

    /// `None` if it has no table but its parent's, and `Some(None)` if the name cannot be told.
    fn own_table(&self, statements: &[Statement], inherits_table: bool) -> Option<Option<String>> {
        let is_old = matches!(&self.class.origin, Origin::File(path, _) if is_in_migration(path));
        if is_old || self.overrides(&self.class.name, "table_name") {
            return Some(None);
        }
        match statements.iter().rfind(|it| it.declaration.method == "table_name=") {
            Some(named)
                if named.tree.arguments().iter().any(|it| !it.children.is_empty())
                    && self.has_affix(statements) =>
            {
                Some(None)
            }
            Some(named) => Some(stated_name(
                named.declaration.arguments.first(),
                named.tree.arguments().first(),
            )),
            None if inherits_table || is_abstract(statements) => None,
            None => Some(self.conventional_name(statements)),
        }
    }

    /// The table of another model, whose facts may be yet to come.
    pub(super) fn table_of_other(&self, model: &str) -> Option<String> {
        let mut table = None;
        for name in self.superclasses(model).iter().rev().map(String::as_str).chain([model]) {
            let (class, mut unused) = (self.host.class(name)?, Changes::default());
            let other = Model::new(self.host, &class, &mut unused);
            table = other.own_table(&self.host.statements(name), table.is_some()).or(table);
        }
        table?
    }

    fn ignored_columns(&mut self, statements: &[Statement]) -> Vec<String> {
        let parent = self.class.superclass.as_deref().unwrap_or(BASE);
        let inherited = self.host.class_facts(parent, "ignored").into_iter().map(|it| it.value);
        let mut ignored = Vec::from_iter(inherited);
        for Statement { declaration, tree } in statements {
            if declaration.method == "ignored_columns=" {
                let value = declaration.arguments.first().and_then(names);
                // That of `+=` is not known, but is written there.
                let own = value.unwrap_or_else(|| tree.walk().filter_map(|it| it.text()).collect());
                own.iter().for_each(|&it| self.changes.own.fact("ignored", it));
                ignored.extend(own.into_iter().map(str::to_owned));
            }
        }
        ignored
    }

    fn has_affix(&self, statements: &[Statement]) -> bool {
        let sets_one = |all: &[Statement]| {
            all.iter().any(|it| it.declaration.method.starts_with("table_name_"))
        };
        sets_one(statements)
            || self.overrides(&self.class.name, "table_name_prefix")
            || self
                .superclasses(&self.class.name)
                .iter()
                .any(|it| sets_one(&self.host.statements(it)))
    }

    fn conventional_name(&self, statements: &[Statement]) -> Option<String> {
        let (namespace, short) =
            self.class.name.rsplit_once("::").unwrap_or(("", &self.class.name));
        let inherited = Vec::from_iter(
            self.superclasses(&self.class.name).iter().flat_map(|it| self.host.statements(it)),
        );
        let setting = |name| setting(statements, name).or_else(|| setting(&inherited, name));
        let mut name = self.inflector.underscore(short);
        if setting("pluralize_table_names=") != Some(&Type::Bool(false)) {
            name = self.inflector.pluralize(&name);
        }
        if !namespace.is_empty() && self.is_concrete_model(namespace) {
            let outer = namespace.rsplit("::").next()?;
            name = format!("{}_{name}", self.inflector.underscore(outer));
        }
        let affix = |name| setting(name).map_or(Some(""), Type::as_text);
        name += affix("table_name_suffix=")?;
        let mut modules = std::iter::successors(Some(self.class.name.as_str()), |it| {
            Some(it.rsplit_once("::")?.0)
        });
        let has_prefix = |it: &&str| {
            self.overrides(it, "table_name_prefix")
                || self.host.class(&format!("{it}::Engine")).is_some()
        };
        match modules.find(has_prefix) {
            Some(module) => self.prefixed(module, &name),
            None => Some(format!("{}{name}", affix("table_name_prefix=")?)),
        }
    }

    /// A module's prefix is what a method returns. It is taken to be the module's own name, or else
    /// that of the only table that can be meant.
    fn prefixed(&self, module: &str, name: &str) -> Option<String> {
        let (tables, ending) = (schema::table_names(self.host), format!("_{name}"));
        let usual = self.inflector.underscore(module).replace('/', "_") + &ending;
        let candidates = Vec::from_iter(tables.lines().filter(|it| it.ends_with(&ending)));
        match candidates[..] {
            [only] if !tables.lines().any(|it| it == name) => Some(only.to_owned()),
            _ => Some(usual),
        }
    }

    fn is_concrete_model(&self, class: &str) -> bool {
        self.host.class(class).is_some_and(|it| it.descends_from(BASE))
            && !is_abstract(&self.host.statements(class))
    }

    /// Those below Active Record's own, nearest first.
    pub(super) fn superclasses(&self, class: &str) -> Vec<String> {
        let parent =
            |it: &str| self.host.class(it)?.superclass.filter(|it| it != BASE && it != "Object");
        std::iter::successors(parent(class), |it| parent(it)).collect()
    }

    fn overrides(&self, class: &str, method: &str) -> bool {
        is_overridden(self.host, &Type::Singleton(class.to_owned()), method)
    }
}

/// What the last `self.name = value` assigns.
fn setting<'a>(statements: &'a [Statement], method: &str) -> Option<&'a Type> {
    statements.iter().rfind(|it| it.declaration.method == method)?.declaration.arguments.first()
}

fn is_abstract(statements: &[Statement]) -> bool {
    setting(statements, "abstract_class=") == Some(&Type::Bool(true))
        || statements.iter().any(|it| it.declaration.method == "primary_abstract_class")
}

/// A table's name as it is given. One that is written between the application's prefix and suffix
/// is found only where those are empty.
pub(super) fn stated_name(value: Option<&Type>, written: Option<&Node>) -> Option<String> {
    if let Some(name) = value?.as_text() {
        return Some(name.trim_start_matches("public.").to_owned());
    }
    let Node { kind: NodeKind::Interpolated(text), children, .. } = written? else { return None };
    let is_affix =
        |it: &Node| matches!(it.method(), Some("table_name_prefix" | "table_name_suffix"));
    children.iter().all(is_affix).then(|| text.replace(HOLE, ""))
}
