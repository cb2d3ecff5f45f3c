//! Associations, and the macros that are made of them.

use rbkind_sdk::{Declaration, Origin, Statement, Type};

use super::{BASE, Model};
use crate::schema;
use crate::signatures::{any_arguments, names, predicate, reader};

const COLLECTION: &str = "ActiveRecord::Associations::CollectionProxy";
pub(super) const MACROS: [&str; 4] =
    ["belongs_to", "has_one", "has_many", "has_and_belongs_to_many"];
const MAX_THROUGH_DEPTH: usize = 6;

/// Why an association has no class.
pub(super) enum Unresolved {
    Unknown,
    /// With the name that was looked for.
    Missing(String),
}

impl Model<'_> {
    pub(super) fn association(&mut self, name: &str, statement: &Statement, origin: &Origin) {
        let Statement { declaration, tree } = statement;
        let target = self.target(&self.class.name, declaration, 0);
        if let Err(Unresolved::Missing(class)) = &target
            && declaration.keyword("through").is_none()
            && self.is_surely_absent(class)
        {
            let message =
                format!("the association `{name}` needs a class {class}, and there is none");
            self.changes.error("unknown-association", message, origin.clone());
        }
        let target = target.ok();
        self.note_association(name, target.as_deref());
        let mut record = target.map_or_else(Type::untyped, Type::class);
        if self.reshapes_rows(tree) {
            record = Type::dynamic(record);
        }
        if is_collection(declaration) {
            self.accessor(name, Type::instance(COLLECTION, [record]), origin);
            let ids = format!("{}_ids", self.inflector.singularize(name));
            self.accessor(&ids, Type::array(Type::untyped()), origin);
        } else {
            self.singular(name, declaration, record, origin);
        }
    }

    fn singular(&mut self, name: &str, declaration: &Declaration, record: Type, origin: &Origin) {
        let mut result = record.clone().or_nil();
        if declaration.method != "has_one" {
            let key = declaration.keyword("foreign_key").and_then(Type::as_text);
            let key = key.map_or_else(|| format!("{name}_id"), str::to_owned);
            if declaration.keyword("optional") != Some(&Type::Bool(true)) {
                result = self.as_nullable_as(&key, record.clone());
            }
            for suffix in ["changed?", "previously_changed?"] {
                self.method(format!("{name}_{suffix}"), reader(Type::boolean().or_nil()), origin);
            }
        }
        self.method(format!("reload_{name}"), reader(result.clone()), origin);
        self.method(format!("reset_{name}"), reader(Type::untyped()), origin);
        self.accessor(name, result, origin);
        if declaration.keyword("polymorphic").is_none() && declaration.keyword("through").is_none()
        {
            for builder in
                [format!("build_{name}"), format!("create_{name}"), format!("create_{name}!")]
            {
                self.method(builder, any_arguments(record.clone()), origin);
            }
        }
    }

    fn note_association(&mut self, name: &str, class: Option<&str>) {
        self.changes.own.fact(format!("association {name}"), class.unwrap_or_default());
        self.changes.own.fact("associations", name);
    }

    pub(super) fn target(
        &self,
        owner: &str,
        declaration: &Declaration,
        depth: usize,
    ) -> Result<String, Unresolved> {
        let text = |ty: &Type| ty.as_text().map(str::to_owned).ok_or(Unresolved::Unknown);
        let name = text(declaration.arguments.first().ok_or(Unresolved::Unknown)?)?;
        // A Hash of options that is not written out may hold a `class_name:`.
        let has_hidden_options = declaration.keywords.is_empty() && declaration.arguments.len() > 2;
        let is_special =
            ["polymorphic", "anonymous_class"].iter().any(|it| declaration.keyword(it).is_some());
        if is_special || has_hidden_options || depth > MAX_THROUGH_DEPTH {
            return Err(Unresolved::Unknown);
        }
        if let Some(class) =
            declaration.keyword("class_name").or(declaration.keyword("source_type"))
        {
            return self.class_named(owner, &text(class)?);
        }
        let singular = self.inflector.singularize(&name);
        let Some(through) = declaration.keyword("through") else {
            let word = if is_collection(declaration) { &singular } else { &name };
            return self.class_named(owner, &self.inflector.camelize(word));
        };
        let middle =
            self.target(owner, &self.declaration_of(owner, &[text(through)?])?, depth + 1)?;
        let sources = match declaration.keyword("source") {
            Some(source) => vec![text(source)?],
            None => vec![singular, name],
        };
        self.target(&middle, &self.declaration_of(&middle, &sources)?, depth + 1)
    }

    /// The association of the class or its superclasses that has one of these names.
    fn declaration_of(&self, class: &str, names: &[String]) -> Result<Declaration, Unresolved> {
        let is_wanted = |it: &Declaration| {
            let name = it.arguments.first().and_then(Type::as_text);
            MACROS.contains(&it.method.as_str()) && names.iter().any(|it| Some(it.as_str()) == name)
        };
        let own = |class: &str| {
            self.host.statements(class).into_iter().map(|it| it.declaration).rfind(is_wanted)
        };
        let inherited = || self.superclasses(class).iter().find_map(|it| own(it));
        own(class).or_else(inherited).ok_or(Unresolved::Unknown)
    }

    /// Rails looks in the owner, then in each namespace of its name.
    fn class_named(&self, owner: &str, name: &str) -> Result<String, Unresolved> {
        let scopes = std::iter::successors(Some(owner), |it| Some(it.rsplit_once("::")?.0));
        let nested = scopes.filter(|_| !name.starts_with("::")).map(|it| format!("{it}::{name}"));
        let name = name.trim_start_matches("::");
        let mut found =
            nested.chain([name.to_owned()]).filter_map(|it| self.host.class(&it)).peekable();
        if found.peek().is_none() {
            return Err(Unresolved::Missing(name.to_owned()));
        }
        found.find(|it| it.descends_from(BASE)).map(|it| it.name).ok_or(Unresolved::Unknown)
    }

    /// A gem's model has a namespace of its own, or a table with no class in sight. An engine, which
    /// has no schema, may count on its application's models.
    fn is_surely_absent(&self, class: &str) -> bool {
        let tables = schema::table_names(self.host);
        let is_a_gems = match class.rsplit_once("::") {
            Some((namespace, _)) => {
                !self.host.class(namespace).is_some_and(|it| it.descends_from(BASE))
            }
            None => {
                let table = self.inflector.pluralize(&self.inflector.underscore(class));
                tables.lines().any(|it| it == table) && !crate::gems::has_only_rails(self.host)
            }
        };
        let constant = self.host.resolve(class, Some(&self.class.name));
        !tables.is_empty() && !is_a_gems && self.inflector.is_complete() && constant.is_none()
    }

    pub(super) fn delegated_type(
        &mut self,
        role: &str,
        declaration: &Declaration,
        origin: &Origin,
    ) -> Option<()> {
        self.note_association(role, None);
        self.singular(role, declaration, Type::untyped(), origin);
        for suffix in ["class", "name"] {
            self.method(format!("{role}_{suffix}"), reader(Type::untyped()), origin);
        }
        let key = declaration.keyword("primary_key").map_or(Some("id"), Type::as_text)?;
        for class in names(declaration.keyword("types")?)? {
            let word = self.inflector.underscore(class).replace('/', "_");
            let record = self
                .class_named(&self.class.name, class)
                .map_or_else(|_| Type::untyped(), Type::class);
            self.plain_scope(self.inflector.pluralize(&word), origin);
            self.method(format!("{word}?"), predicate(), origin);
            self.method(format!("{word}_{key}"), reader(Type::untyped()), origin);
            self.method(word, reader(record.or_nil()), origin);
        }
        Some(())
    }

    pub(super) fn attachment(&mut self, name: &str, proxy: &str, plural: &str, origin: &Origin) {
        self.accessor(name, Type::class(format!("ActiveStorage::Attached::{proxy}")), origin);
        self.plain_scope(format!("with_attached_{name}"), origin);
        for part in ["attachment", "blob"] {
            self.library_association(&format!("{name}_{part}{plural}"), origin);
            if !plural.is_empty() {
                self.accessor(&format!("{name}_{part}_ids"), Type::array(Type::untyped()), origin);
            }
        }
    }

    pub(super) fn rich_text(&mut self, name: &str, origin: &Origin) {
        self.accessor(name, Type::untyped(), origin);
        self.method(format!("{name}?"), predicate(), origin);
        self.library_association(&format!("rich_text_{name}"), origin);
        self.plain_scope(format!("with_rich_text_{name}"), origin);
        self.plain_scope(format!("with_rich_text_{name}_and_embeds"), origin);
    }

    pub(super) fn library_association(&mut self, name: &str, origin: &Origin) {
        self.note_association(name, None);
        self.accessor(name, Type::untyped(), origin);
    }
}

fn is_collection(declaration: &Declaration) -> bool {
    declaration.method.ends_with("_many")
}
