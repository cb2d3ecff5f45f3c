//! `hkt.arity-mismatch` and `hkt.missing-impl`, for an argument that gives a constructor variable
//! no constructor.

use rbkind_diagnostics::Diagnostic;
use rbkind_hkt::{ARITY_MISMATCH, MISSING_IMPL};
use rbkind_infer::facts::Typed;
use rbkind_signatures::TypeParam;
use rbkind_types::{Kind, Type};

use crate::context::Context;
use crate::wording::counted_arguments;

pub(crate) fn report(cx: Context<'_>, variable: &TypeParam, argument: Typed) -> Diagnostic {
    let is_plain = |arm: &Type| match arm.nominal().kind() {
        Kind::Instance(class, _) => cx.env.type_params(class).next().is_none(),
        _ => arm.is_literal(),
    };
    let wanted = Vec::from_iter(variable.traits.iter().map(|it| it.as_str())).join(" and ");
    let found = argument.ty.map_arms(Type::nominal).widen();
    if found.arms().iter().all(is_plain) || wanted.is_empty() {
        let asker = if wanted.is_empty() { variable.name.as_str() } else { &wanted };
        let arguments = counted_arguments(variable.arity);
        let text = format!(
            "{found} is not a type constructor ({asker} expects one that takes {arguments})"
        );
        cx.finding_at(&ARITY_MISMATCH, argument.node, text)
    } else {
        let text = format!(
            "{found} has no impl of {wanted}; \
             declare one with `%a{{rbkind:v1:hkt_impl: trait=… for=…}}`"
        );
        cx.finding_at(&MISSING_IMPL, argument.node, text)
    }
}
