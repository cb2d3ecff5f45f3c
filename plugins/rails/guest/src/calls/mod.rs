//! The calls that the manifest sends to the plugin.

mod keys;
mod missing;
mod results;

use rbkind_sdk::{Call, Host, Opinion, Type};

pub use self::results::row;
use crate::model::{self, is_in_migration};
use crate::signatures::is_overridden;

/// What a call about a model is made on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Class,
    Relation,
    Record,
}

/// A call on a model, a relation of it, or one of its records.
struct ModelCall<'a> {
    host: &'a dyn Host,
    call: &'a Call,
    subject: Subject,
    model: &'a str,
    /// `Dynamic` if the rows may be groups, or have other columns than the table.
    record: Type,
}

pub fn opinion(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let is_model = |class: &str| host.class_fact(class, model::MODEL).is_some();
    let (subject, model, record) = match &call.receiver {
        Type::Singleton(class) if is_model(class) => (Subject::Class, class, Type::class(class)),
        Type::Singleton(class) => return missing::callbacks(host, call, class),
        Type::Instance(class, arguments) => match &arguments[..] {
            [record] => match record.guess() {
                Type::Instance(model, _) => (Subject::Relation, model, record.clone()),
                _ => return None,
            },
            _ if is_model(class) => (Subject::Record, class, call.receiver.clone()),
            _ => return missing::helper(host, call),
        },
        _ => return None,
    };
    let call = ModelCall { host, call, subject, model, record };
    if is_overridden(host, &call.call.receiver, &call.call.method) {
        return None;
    }
    let mut opinion = call.result().unwrap_or_default();
    if call.is_checked() {
        opinion.findings.extend(call.check_names());
        opinion.findings.extend(call.check_finder());
        if subject == Subject::Class {
            opinion.findings.extend(
                missing::callbacks(host, call.call, model).into_iter().flat_map(|it| it.findings),
            );
        }
    }
    Some(opinion)
}

impl ModelCall<'_> {
    /// A migration sees the schema of another day.
    fn is_checked(&self) -> bool {
        !self.record.is_dynamic() && !self.host.call_path().is_some_and(|it| is_in_migration(&it))
    }
}
