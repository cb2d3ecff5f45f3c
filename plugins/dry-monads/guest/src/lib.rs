//! The part of dry-monads that its signatures cannot say. Most of the plugin is in `sig/`.

mod combinators;
mod constructors;
mod mixins;
mod monad;
mod notation;
mod operation;
mod parameter_use;
mod patterns;
mod steps;
mod traverse;

use rbkind_sdk::{
    Additions, Call, Changes, Class, Declaration, Host, Opinion, Plugin, Result, Statement, Type,
};

use crate::monad::Monad;

struct DryMonads;

impl Plugin for DryMonads {
    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        let receiver = Monad::of(host, &call.receiver);
        let opinion = match (call.method.as_str(), receiver) {
            ("yield", _) => notation::yielded(host, call),
            ("[]" | "Try", _) => constructors::construct(host, call),
            (_, None) if call.receiver == Type::Top => combinators::on_untyped(host, call),
            ("traverse", _) => traverse::call(host, call),
            ("bind", None) => notation::bind(host, call),
            ("<statement>", _) => steps::dropped(host, call),
            ("<argument>", _) => steps::passed(host, call),
            ("step", _) => operation::step(host, call),
            ("call", None) if operation::is_operation(host, &call.receiver) => {
                operation::call(host, call)
            }
            ("call", None) => notation::block(call),
            ("value!", Some(receiver)) => combinators::unwrap(host, call, &receiver),
            ("bind", Some(receiver)) => combinators::bind(host, call, &receiver),
            ("tee", Some(receiver)) => combinators::tee(host, call, &receiver),
            ("apply", Some(receiver)) => combinators::apply(host, call, &receiver),
            ("fmap" | "or_fmap" | "to_maybe", Some(_)) => combinators::nil_as_none(host, call),
            ("deconstruct", Some(receiver)) => patterns::deconstruct(host, &receiver),
            ("deconstruct_keys", Some(receiver)) => patterns::deconstruct_keys(host, &receiver),
            _ => None,
        };
        Ok(opinion.unwrap_or_default())
    }

    fn declaration(_: &dyn Host, declaration: &Declaration) -> Result<Additions> {
        Ok(mixins::additions(declaration))
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        Ok(operation::changes(host, class, statements))
    }
}

rbkind_sdk::export!(DryMonads);
