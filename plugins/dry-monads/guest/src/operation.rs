//! dry-operation: `step` gives a Result's value or halts, and `call` wraps what its body gives.

use rbkind_sdk::{Call, Callable, Changes, Class, Host, Node, NodeKind, Opinion, Statement, Type};

use crate::monad::{Monad, Variant, guessed_result, unfolded};

const OPERATION: &str = "Dry::Operation";
const HALT: &str = "Dry::Operation::Halt";

/// The key of a fact that lists the methods which an operation and its subclasses wrap.
const OPERATES_ON: &str = "operates-on";
/// The key of a fact that a step may halt from outside the body of a wrapped method.
const HALTS_ELSEWHERE: &str = "halts-elsewhere";

pub fn is_operation(host: &dyn Host, ty: &Type) -> bool {
    let descends = |name| host.class(name).is_some_and(|it| it.descends_from(OPERATION));
    ty.arms().iter().all(|arm| matches!(arm, Type::Instance(name, _) if descends(name)))
}

pub fn wraps(host: &dyn Host, class: &str, method: &str) -> bool {
    host.class_fact(class, OPERATES_ON).is_some_and(|all| all.split(' ').any(|it| it == method))
}

pub fn changes(host: &dyn Host, class: &Class, statements: &[Statement]) -> Changes {
    let mut changes = Changes::default();
    if !class.descends_from(OPERATION) {
        return changes;
    }
    let inherited = || class.superclass.as_ref().and_then(|it| host.class_fact(it, OPERATES_ON));
    let wrapped = listed_methods(statements).or_else(inherited).unwrap_or_else(|| "call".into());
    // A module's methods may take steps too.
    let is_module = |name: &String| host.class(name).is_none_or(|it| it.is_module);
    let mut nearer = class.ancestors.iter().take_while(|it| *it != OPERATION);
    let mut halts_elsewhere = class.is_open || nearer.any(is_module);
    for Statement { tree, .. } in statements {
        let NodeKind::Definition(name) = &tree.kind else { continue };
        let is_wrapped = wrapped.split(' ').any(|it| it == name);
        let halts = |node: &Node| match node.method() {
            Some("step") => !is_wrapped,
            method => method == Some("throw_failure"),
        };
        halts_elsewhere |= tree.walk().any(halts);
        if is_wrapped && name != "call" {
            changes.own.signature(name, any_result_method(), tree.origin());
        }
    }
    if halts_elsewhere {
        changes.own.fact(HALTS_ELSEWHERE, "");
    }
    changes.own.fact(OPERATES_ON, wrapped);
    changes
}

fn listed_methods(statements: &[Statement]) -> Option<String> {
    let mut declarations = statements.iter().map(|it| &it.declaration);
    let last = declarations.rfind(|it| matches!(&*it.method, "operate_on" | "skip_prepending"))?;
    Some(Vec::from_iter(last.arguments.iter().filter_map(Type::as_text)).join(" "))
}

/// A call filter cannot name a project's own methods. A signature can, and its result is unverified
/// so that the body, which gives the plain value, is not held to it.
fn any_result_method() -> Type {
    let result = guessed_result(Type::untyped(), Type::untyped());
    Type::Proc(Box::new(Callable { parameters: Vec::new(), unchecked: true, result }))
}

pub fn step(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let given = unfolded(host, call.arguments.first()?);
    let (value, error) = match Monad::of(host, given.guess()) {
        Some(monad) if given.is_dynamic() => (as_guess(monad.value()), as_guess(monad.error())),
        Some(monad) => (monad.value(), monad.error()),
        None => (Type::untyped(), Type::untyped()),
    };
    let opinion = Opinion::returns(value);
    let (class, method) = (call.enclosing.class.as_deref(), call.enclosing.method.as_deref());
    let is_in_call = method == Some("call") && class.is_some_and(|it| wraps(host, it, "call"));
    Some(match is_in_call && error != Type::Bot {
        true => opinion.with_early_return(Type::instance(HALT, [error])),
        false => opinion,
    })
}

fn as_guess(ty: Type) -> Type {
    if ty == Type::Bot { Type::untyped() } else { Type::dynamic(ty) }
}

/// The declared result is that of the body, beside the halts of its steps.
pub fn call(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let mut halts_elsewhere = false;
    for arm in call.receiver.arms() {
        let Type::Instance(class, _) = arm else { return None };
        host.method(arm, "call")
            .found()
            .filter(|it| it.is_def && wraps(host, &it.owner, "call"))?;
        halts_elsewhere |= host.class_fact(class, HALTS_ELSEWHERE).is_some();
    }
    let body = unfolded(host, &call.declared_result);
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for arm in body.guess().arms() {
        match arm.as_instance_of(HALT) {
            Some(error) => errors.extend_from_slice(error),
            None => values.push(arm.clone()),
        }
    }
    let (mut value, mut error) = (Type::union(values), Type::union(errors));
    if body.is_dynamic() {
        (value, error) = (as_guess(value), as_guess(error));
    }
    if halts_elsewhere {
        error = as_guess(error);
    }
    Some(Opinion::returns(Variant::Success.of(value).or(Variant::Failure.of(error))))
}
