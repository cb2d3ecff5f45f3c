//! `enum`, in the forms of Rails 6 and of Rails 7.

use rbkind_sdk::{Constant, Declaration, Node, NodeKind, Origin, Statement, Type};

use super::Model;
use super::attributes::affixes;
use crate::signatures::{names, predicate, reader};

const OPTIONS: [&str; 6] =
    ["prefix", "suffix", "scopes", "default", "validate", "instance_methods"];

impl Model<'_> {
    pub(super) fn enums(
        &mut self,
        Statement { declaration, tree }: &Statement,
        origin: &Origin,
    ) -> Option<()> {
        let Some(name) = declaration.arguments.first() else {
            let mut is_complete = true;
            for (name, values) in declaration.keywords.iter().filter(|it| !it.0.starts_with('_')) {
                let labels = self.labels(values, tree.keyword(name));
                is_complete &= self.add_enum(name, labels, declaration, "_", origin).is_some();
            }
            return is_complete.then_some(());
        };
        let labels = match declaration.arguments.get(1) {
            Some(values) => self.labels(values, tree.arguments().get(1)),
            None => {
                let keys = declaration.keywords.iter().map(|(key, _)| key.clone());
                Some(keys.filter(|it| !OPTIONS.contains(&it.as_str())).collect())
            }
        };
        self.add_enum(name.as_text()?, labels, declaration, "", origin)
    }

    fn add_enum(
        &mut self,
        name: &str,
        labels: Option<Vec<String>>,
        declaration: &Declaration,
        option_prefix: &str,
        origin: &Origin,
    ) -> Option<()> {
        self.retype(name, self.as_nullable_as(name, Type::string()), origin);
        let mapping = reader(Type::hash(Type::untyped(), Type::untyped()));
        self.changes.own.singleton_method(self.inflector.pluralize(name), mapping, origin.clone());

        let option = |key: &str| declaration.keyword(&format!("{option_prefix}{key}"));
        let is_on = |key| option(key) != Some(&Type::Bool(false));
        let (prefix, suffix) = affixes(name, option("prefix"), option("suffix"))?;
        for label in labels? {
            let words = label.split(|it: char| it.is_ascii() && !it.is_alphanumeric() && it != '_');
            let label = Vec::from_iter(words.filter(|it| !it.is_empty())).join("_");
            let method = format!("{prefix}{label}{suffix}");
            if is_on("instance_methods") {
                self.method(format!("{method}?"), predicate(), origin);
                self.method(format!("{method}!"), reader(Type::untyped()), origin);
            }
            if is_on("scopes") {
                self.plain_scope(format!("not_{method}"), origin);
                self.plain_scope(method, origin);
            }
        }
        Some(())
    }

    fn labels(&self, values: &Type, written: Option<&Node>) -> Option<Vec<String>> {
        match values {
            Type::Shape(shape) => {
                shape.fields.iter().map(|it| Some(it.key.as_text()?.to_owned())).collect()
            }
            Type::Tuple(_) => Some(names(values)?.into_iter().map(str::to_owned).collect()),
            _ => self.written_labels(written?, true),
        }
    }

    /// As in `%w[draft sent].index_by(&:itself)`.
    fn written_labels(&self, node: &Node, follows_constants: bool) -> Option<Vec<String>> {
        let keeps_labels = |method| {
            match method {
            "index_by" => node.children.last().is_some_and(|block| {
                matches!(&block.children[..], [name] if matches!(name.text(), Some("itself" | "to_s" | "to_sym")))
            }),
            _ => matches!(method, "index_with" | "freeze"),
        }
        };
        match &node.kind {
            NodeKind::Array => node.children.iter().map(|it| Some(it.text()?.to_owned())).collect(),
            NodeKind::Call { method, .. } if keeps_labels(method.as_str()) => {
                self.written_labels(node.receiver()?, follows_constants)
            }
            NodeKind::Constant { .. } if follows_constants => {
                match self.host.resolve(node.constant()?, Some(&self.class.name))? {
                    Constant::Value(_, value) => self.written_labels(&value, false),
                    Constant::Class(_) => None,
                }
            }
            _ => None,
        }
    }
}
