//! Jobs and mailers, whose class methods pass their arguments on to an instance method.

use rbkind_sdk::{Changes, Class, Host, Method, Parameter, Statement, Type};

use crate::signatures::{any_arguments, is_frameworks, is_overridden, with_parameters};

pub const JOB: &str = "ActiveJob::Base";
pub const MAILER: &str = "ActionMailer::Base";

pub fn describe_job(host: &dyn Host, class: &Class, changes: &mut Changes) {
    let job = Type::class(&class.name);
    let Some(perform) = host.method(&job, "perform").found().filter(|it| it.is_def) else { return };
    let singleton = Type::Singleton(class.name.clone());
    let configured = format!("{}::Configured", class.name);
    // A callback may stop the job from being queued.
    let queued = Type::dynamic(job.or(Type::Bool(false)));
    for (name, result) in [("perform_later", queued), ("perform_now", Type::untyped())] {
        let signature = forwarding(&perform, result);
        if !is_overridden(host, &singleton, name) {
            changes.own.singleton_method(name, signature.clone(), perform.origin.clone());
        }
        changes.other(&configured, Some("ActiveJob::ConfiguredJob")).method(
            name,
            signature,
            perform.origin.clone(),
        );
    }
    if !is_overridden(host, &singleton, "set") {
        changes.own.singleton_method(
            "set",
            any_arguments(Type::class(configured)),
            class.origin.clone(),
        );
    }
}

pub fn describe_mailer(
    host: &dyn Host,
    class: &Class,
    statements: &[Statement],
    changes: &mut Changes,
) {
    let (mailer, singleton) = (Type::class(&class.name), Type::Singleton(class.name.clone()));
    let parameterized = |class: &str| format!("{class}::WithParams");
    let parent =
        class.superclass.as_deref().map(parameterized).filter(|it| host.class(it).is_some());
    let own = parameterized(&class.name);
    changes.other(&own, Some(parent.as_deref().unwrap_or("ActionMailer::Parameterized::Mailer")));
    if !is_overridden(host, &singleton, "with") {
        changes.own.singleton_method(
            "with",
            any_arguments(Type::class(&own)),
            class.origin.clone(),
        );
    }
    let definitions = statements.iter().map(|it| &it.declaration).filter(|it| it.method == "<def>");
    for name in definitions.filter_map(|it| it.arguments.first()?.as_text()) {
        let Some(action) = host.method(&mailer, name).found().filter(|it| it.is_public) else {
            continue;
        };
        let signature = forwarding(&action, Type::class("ActionMailer::MessageDelivery"));
        // Rails reaches an action through `method_missing`, so any real class method comes first.
        let is_real = |it: Method| it.is_public && (it.is_def || is_frameworks(&it));
        if !host.method(&singleton, name).found().is_some_and(is_real) {
            changes.own.singleton_method(name, signature.clone(), action.origin.clone());
        }
        changes.other(&own, None).method(name, signature, action.origin);
    }
}

/// A method that takes the arguments of `target`.
fn forwarding(target: &Method, result: Type) -> Type {
    let [callable] = &target.overloads[..] else { return any_arguments(result) };
    if callable.unchecked {
        return any_arguments(result);
    }
    let is_block =
        |it: &Parameter| matches!(it, Parameter::RequiredBlock | Parameter::OptionalBlock);
    with_parameters(
        callable.parameters.iter().filter(|it| !is_block(&it.0)).cloned().collect(),
        result,
    )
}
