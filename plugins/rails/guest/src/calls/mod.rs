//! The calls that the manifest sends to the plugin.

mod declarations;
mod keys;
mod missing;
mod results;
mod sql;

use rbkind_sdk::{Call, Host, Opinion, Type};

pub use self::results::row;
use crate::current;
use crate::model::{self, is_in_migration};
use crate::signatures::is_frameworks;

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
    /// Whether the receiver is seen to have the method in public.
    is_public: bool,
}

pub fn opinion(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let is_model = |class: &str| host.class_fact(class, model::MODEL).is_some();
    let (subject, model, record) = match &call.receiver {
        Type::Singleton(class) if is_model(class) => (Subject::Class, class, Type::class(class)),
        Type::Singleton(class) => {
            let forwarded = || current::forwarded(host, class, &call.method);
            return missing::callbacks(host, call, class).or_else(forwarded);
        }
        Type::Instance(class, _) if class == "Jbuilder" => return missing::extracted(host, call),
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
    let method = host.method(&call.receiver, &call.method).found();
    if method.as_ref().is_some_and(|it| it.is_def && !is_frameworks(it)) {
        return None;
    }
    let is_public = method.is_some_and(|it| it.is_public);
    let call = ModelCall { host, call, subject, model, record, is_public };
    let mut opinion = call.result().unwrap_or_default();
    if !call.record.is_dynamic() {
        let mut findings = call.check_names();
        findings.extend(call.check_finder());
        findings.extend(call.check_sql());
        if subject == Subject::Class {
            findings.extend(call.check_declaration());
            let callbacks = missing::callbacks(host, call.call, model);
            findings.extend(callbacks.into_iter().flat_map(|it| it.findings));
        }
        // An answer that does not depend on the path is shared between files.
        if !findings.is_empty() && call.is_checked() {
            opinion.findings = findings;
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
