//! Results that depend on the arguments, or on the model's own methods.

use rbkind_sdk::{Finding, Host, Node, NodeKind, Opinion, Type};

use super::{ModelCall, Subject, missing};
use crate::model::{RELATION, attribute_type, may_have_composite_key, relation};
use crate::signatures::is_missing;

const PLUCK: &str = "active_record::pluck";

impl ModelCall<'_> {
    pub(super) fn result(&self) -> Option<Opinion> {
        let (call, record) = (self.call, &self.record);
        if self.subject == Subject::Record {
            return missing::attribute(self);
        }
        let row = || match call.has_splat {
            true => Type::untyped(),
            false => Type::app(PLUCK, [record.clone(), Type::Tuple(call.arguments.clone())]),
        };
        let is_symbol = |it: &Type| matches!(it, Type::Symbol(_));
        let selects_columns =
            call.arguments.iter().all(is_symbol) && call.keywords.is_empty() && !call.has_splat;
        Some(Opinion::returns(match call.method.as_str() {
            "pluck" => Type::array(row()),
            "pick" | "minimum" | "maximum" if !record.is_dynamic() => row().or_nil(),
            "ids" => Type::array(attribute_type(self.host, self.model, "id")?),
            "count" if !record.is_dynamic() => Type::integer(),
            "find" if call.block_result.is_none() => self.found(),
            // The gem's own `new` chooses a subclass, in a way that cannot be followed.
            "new" if self.subject == Subject::Class => record.clone(),
            "create" | "create!" | "build" | "new" => call
                .arguments
                .first()
                .filter(|it| is_list(it))
                .map(|_| Type::array(record.clone()))?,
            "select" | "reselect" if selects_columns => return None,
            "select" | "reselect" | "group" | "from" => relation(Type::dynamic(record.clone())),
            method if self.is_public && !is_kernels(method) => return None,
            _ if self.is_unknown_finder() => return Some(missing::undefined()),
            _ => self.class_method()?,
        }))
    }

    /// `find` gives a list for a list. Where the argument is untyped, its name has to tell.
    fn found(&self) -> Type {
        let names_ids = |node: &Node| match &node.kind {
            NodeKind::Variable(name) | NodeKind::Call { method: name, .. } => name.ends_with("ids"),
            _ => node.text().is_some_and(|it| it.ends_with("ids")),
        };
        let may_be_list = || {
            self.host
                .call_tree()
                .is_some_and(|it| it.arguments().iter().flat_map(Node::walk).any(names_ids))
        };
        match &self.call.arguments[..] {
            _ if self.call.has_splat => Type::untyped(),
            [id] if id.is_dynamic() && (may_be_list() || id.guess().arms().iter().any(is_list)) => {
                Type::untyped()
            }
            [id] if id.arms().iter().any(is_list)
                && may_have_composite_key(self.host, self.model) =>
            {
                Type::untyped()
            }
            [id] => Type::union(id.arms().iter().map(|it| match is_list(it) {
                true => Type::array(self.record.clone()),
                false => self.record.clone(),
            })),
            _ => Type::array(self.record.clone()),
        }
    }

    /// A relation passes what it lacks on to its model.
    fn class_method(&self) -> Option<Type> {
        let (model, name) = (Type::Singleton(self.model.to_owned()), self.call.method.as_str());
        if let Some(method) = self.host.method(&model, name).found().filter(|it| it.is_public) {
            // Asking for a result starts the callback again, which a scope does not need.
            let result = match &method.overloads[..] {
                [only] if !method.is_def && only.result.as_instance_of(RELATION).is_some() => {
                    only.result.clone()
                }
                _ => self.host.result_of(&model, name),
            };
            return Some(match &result {
                _ if !self.record.is_dynamic() => result,
                Type::Instance(_, arguments) if result == relation(self.record.guess().clone()) => {
                    relation(Type::dynamic(arguments[0].clone()))
                }
                _ => Type::dynamic(result),
            });
        }
        let is_bang = self.dynamic_finder()?;
        Some(if is_bang { self.record.clone() } else { self.record.clone().or_nil() })
    }

    /// For `find_by_name_and_age`, whether it ends in `!`.
    fn dynamic_finder(&self) -> Option<bool> {
        let columns = self.call.method.strip_prefix("find_by_")?;
        let is_column = |name| attribute_type(self.host, self.model, name).is_some();
        columns.trim_end_matches('!').split("_and_").all(is_column).then(|| columns.ends_with('!'))
    }

    /// Whether it is a `find_by_name` whose column does not exist.
    fn is_unknown_finder(&self) -> bool {
        let Some(columns) = self.call.method.strip_prefix("find_by_") else { return false };
        let columns = columns.trim_end_matches('!');
        let is_rails = ["sql", "token_for"].contains(&columns) || columns.ends_with("_token");
        let is_absent = |name| missing::is_absent(self.host, self.model, name);
        !is_rails
            && is_absent(columns)
            && columns.split("_and_").any(is_absent)
            && is_missing(self.host, &Type::Singleton(self.model.to_owned()), &self.call.method)
            && self.is_checked()
    }

    pub(super) fn check_finder(&self) -> Option<Finding> {
        let method = &self.call.method;
        let is_test = |path: String| path.split('/').any(|it| it == "test" || it == "spec");
        let is_unchecked = self.host.is_chained()
            && (method == "find_by" || self.dynamic_finder() == Some(false))
            && !self.host.call_path().is_some_and(is_test);
        is_unchecked.then(|| {
            let message = format!(
                "`{method}` gives nil if no {} matches, and its result is used at once; use `{method}!` or `&.`",
                self.model
            );
            Finding::warning("unchecked-finder", message)
        })
    }
}

/// A relation's signatures list these, so that a scope of such a name is not taken for Kernel's.
fn is_kernels(method: &str) -> bool {
    matches!(method, "open" | "system" | "test" | "format" | "fail")
}

fn is_list(ty: &Type) -> bool {
    match ty {
        Type::Refined(_, base) => is_list(base),
        _ => matches!(ty, Type::Tuple(_)) || ty.as_instance_of("Array").is_some(),
    }
}

/// What one row of these columns is.
pub fn row(host: &dyn Host, model: &Type, columns: &[Type]) -> Type {
    let cell = |column: &Type| match model {
        Type::Instance(model, _) => attribute_type(host, model, column.as_text()?),
        _ => None,
    };
    match columns {
        [] => Type::untyped(),
        [column] => cell(column).unwrap_or_else(Type::untyped),
        // A piece of SQL may select any number of values.
        _ if !columns.iter().all(|it| matches!(it, Type::Symbol(_)) || cell(it).is_some()) => {
            Type::array(Type::untyped())
        }
        _ => Type::Tuple(columns.iter().map(|it| cell(it).unwrap_or_else(Type::untyped)).collect()),
    }
}
