//! The methods that a model gets from its table and its macros.

mod associations;
mod attributes;
mod enums;
mod gem_macros;
mod needed_columns;
mod scopes;
mod table;

use std::collections::BTreeMap;

use rbkind_sdk::{Changes, Class, Host, Origin, Statement, Type};

use crate::inflector::Inflector;
use crate::signatures::{reader, writer};

pub const BASE: &str = "ActiveRecord::Base";
pub const RELATION: &str = "ActiveRecord::Relation";

/// The fact that every model has.
pub const MODEL: &str = "model";
/// The fact that names its table. It is empty if the columns are unknown.
const TABLE: &str = "table";

/// The fact of a model whose primary key is not `id` alone.
const OWN_KEY: &str = "own key";

pub fn relation(model: Type) -> Type {
    Type::instance(RELATION, [model])
}

/// The name of the model's table, if its columns are known.
pub fn table_of(host: &dyn Host, model: &str) -> Option<String> {
    host.class_fact(model, TABLE).filter(|it| !it.is_empty())
}

/// The type of a column, an attribute or an alias of one.
pub fn attribute_type(host: &dyn Host, model: &str, name: &str) -> Option<Type> {
    Type::from_fact(&host.class_fact(model, &format!("attribute {name}"))?)
}

/// The class of an association, which is empty if it cannot be told.
pub fn association_class(host: &dyn Host, model: &str, name: &str) -> Option<String> {
    host.class_fact(model, &format!("association {name}"))
}

/// Whether one record may be found by a list.
pub fn may_have_composite_key(host: &dyn Host, model: &str) -> bool {
    attribute_type(host, model, "id").is_none() || host.class_fact(model, OWN_KEY).is_some()
}

pub fn association_names(host: &dyn Host, model: &str) -> Vec<String> {
    host.class_facts(model, "associations").into_iter().map(|it| it.value).collect()
}

pub fn is_in_migration(path: &str) -> bool {
    let mut folders = path.split('/').skip_while(|&it| it != "db").skip(1);
    folders.any(|it| it.contains("migrat") || it == "data")
}

struct Model<'a> {
    host: &'a dyn Host,
    class: &'a Class,
    inflector: Inflector,
    /// Their methods are added last, since a later macro may change a type.
    attributes: BTreeMap<String, (Type, Origin)>,
    /// The scopes whose rows are not plain records.
    reshaping_scopes: Vec<String>,
    changes: &'a mut Changes,
}

pub fn describe(host: &dyn Host, class: &Class, statements: &[Statement], changes: &mut Changes) {
    let mut model = Model::new(host, class, changes);
    model.changes.own.fact(MODEL, "");
    model.add_table(statements);
    model.check_needed_columns(statements);
    model.add_gem_mixins();
    for statement in statements {
        if model.apply(statement).is_none() {
            model.changes.own.is_open = true;
        }
        let method = &statement.declaration.method;
        if method.ends_with("scope") || method.starts_with("has_") || method == "belongs_to" {
            model.add_selected_names(&statement.tree);
        }
    }
    model.add_attribute_methods();
}

impl<'a> Model<'a> {
    fn new(host: &'a dyn Host, class: &'a Class, changes: &'a mut Changes) -> Self {
        let (attributes, reshaping_scopes) = Default::default();
        Self {
            host,
            class,
            inflector: Inflector::load(host),
            attributes,
            reshaping_scopes,
            changes,
        }
    }
}

/// A macro gives `None` if it may define methods whose names cannot be told.
impl Model<'_> {
    fn apply(&mut self, statement: &Statement) -> Option<()> {
        let Statement { declaration, tree } = statement;
        let origin = tree.arguments().first().unwrap_or(tree).origin();
        let name = || declaration.arguments.first()?.as_text();
        match declaration.method.as_str() {
            "belongs_to" | "has_one" | "has_many" | "has_and_belongs_to_many" => {
                self.association(name()?, statement, &origin);
            }
            "delegated_type" => self.delegated_type(name()?, declaration, &origin)?,
            "accepts_nested_attributes_for" => {
                for name in &declaration.arguments {
                    self.method(format!("{}_attributes=", name.as_text()?), writer(), &origin);
                }
            }
            "has_one_attached" => self.attachment(name()?, "One", "", &origin),
            "has_many_attached" => self.attachment(name()?, "Many", "s", &origin),
            "has_rich_text" => self.rich_text(name()?, &origin),
            "scope" => self.scope(name()?, tree, &origin),
            "enum" => self.enums(statement, &origin)?,
            "attribute" => self.attribute(name()?, declaration, &origin),
            "alias_attribute" => {
                self.alias(name()?, declaration.arguments.get(1)?.as_text()?, &origin)
            }
            "serialize" => self.serialize(name()?, declaration, &origin),
            "store" | "store_accessor" => self.store(name()?, declaration, &origin)?,
            "composed_of" => self.retype(name()?, Type::untyped(), &origin),
            "has_secure_password" => self.secure_password(name().unwrap_or("password"), &origin),
            "has_secure_token" => {
                let name = format!("regenerate_{}", name().unwrap_or("token"));
                self.method(name, reader(Type::untyped()), &origin);
            }
            "validates" | "validates_acceptance_of" | "validates_confirmation_of" => {
                self.validation(declaration, &origin)?;
            }
            "primary_key=" if name() != Some("id") => {
                self.changes.own.fact(OWN_KEY, "");
                if self.type_of_attribute("id").is_some() {
                    self.retype("id", Type::untyped(), &origin);
                }
            }
            "default_scope"
            | "primary_abstract_class"
            | "ignored_columns"
            | "attr_readonly"
            | "encrypts"
            | "normalizes" => {}
            method if method.ends_with(['=', '?']) || method.starts_with("require") => {}
            // A class body may read what an earlier macro generated.
            method
                if self
                    .changes
                    .own
                    .methods
                    .iter()
                    .any(|it| it.is_singleton && it.name == method) => {}
            _ if self.gem_macro(statement, &origin).is_some() => {}
            _ => {
                self.forget_types(declaration, &origin);
                return None;
            }
        }
        Some(())
    }

    fn method(&mut self, name: impl Into<String>, signature: Type, origin: &Origin) {
        self.changes.own.method(name, signature, origin.clone());
    }

    fn accessor(&mut self, name: &str, ty: Type, origin: &Origin) {
        self.method(name, reader(ty), origin);
        self.method(format!("{name}="), writer(), origin);
    }

    fn plain_scope(&mut self, name: impl Into<String>, origin: &Origin) {
        self.changes.own.singleton_method(
            name,
            reader(relation(Type::InstanceType)),
            origin.clone(),
        );
    }
}
