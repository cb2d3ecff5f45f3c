//! Giving parameters their values.

use rbkind_syntax::{Param, ParamKind};
use rbkind_types::{Callable, Name, Type};

use super::{ClosureRun, Purpose, Usage, Walker};
use crate::passing::Passed;
use crate::value::{Evidence, Value, untyped_array, untyped_hash};

fn is_positional(param: &Param) -> bool {
    matches!(
        param.kind,
        ParamKind::Required | ParamKind::Destructured(_) | ParamKind::Optional(_) | ParamKind::Rest
    )
}

/// What a parameter holds when nothing is known of the caller.
fn unconstrained(param: &Param) -> Value {
    match param.kind {
        ParamKind::Rest => Value::exact(untyped_array()),
        ParamKind::KeywordRest => Value::exact(untyped_hash()),
        ParamKind::Block => Value::of(Type::instance(Name::PROC, &[]).or_nil()),
        _ => Value::UNTYPED,
    }
}

impl Walker<'_> {
    pub(super) fn bind_method_params(&mut self, params: &[Param], overloads: &[Callable]) {
        let count = params.iter().filter(|param| is_positional(param)).count();
        for (index, param) in params.iter().enumerate() {
            let declared = overloads.iter().map(|it| self.declared_param(param, index, count, it));
            let declared: Option<Vec<Type>> = declared.collect();
            let value = match declared.filter(|types| !types.is_empty()) {
                Some(types) => {
                    let value = Value::declared(self.lattice.expand(self.lattice.join_all(types)));
                    // Overloads tie a `nil` to the other parameters, and a block's to
                    // `block_given?`.
                    if overloads.len() > 1 || param.kind == ParamKind::Block {
                        value.without(Evidence::NIL_PROVED)
                    } else {
                        value
                    }
                }
                None => unconstrained(param),
            };
            self.bind_param(param, value, self.reads.mark());
        }
    }

    /// Binds the parameters of a method without a signature to what its callers pass.
    pub(super) fn bind_passed_params(&mut self, params: &[Param], passed: &[Passed]) {
        for (param, &passed) in params.iter().zip(passed) {
            let first_read = self.reads.mark();
            let value = self.passed_or_default(param, passed);
            let is_fixed_by_ruby = unconstrained(param) != Value::UNTYPED;
            let value = if value.ty.is_dynamic() && is_fixed_by_ruby {
                unconstrained(param)
            } else {
                value
            };
            match param.kind {
                ParamKind::Destructured(targets) => self.store(targets, value, first_read),
                _ => self.assign_param(param, value, first_read),
            }
        }
    }

    fn declared_param(
        &self,
        param: &Param,
        index: usize,
        count: usize,
        overload: &Callable,
    ) -> Option<Type> {
        let declared = &overload.params;
        let slots = declared.min_positional()
            + declared.optional.len()
            + usize::from(declared.rest.is_some());
        match param.kind {
            ParamKind::Rest => declared.rest.filter(|_| slots == count).map(Type::array),
            _ if is_positional(param) && slots <= count => declared.at(index, slots),
            ParamKind::Required if index < declared.required.len() => declared.at(index, slots),
            ParamKind::Keyword(_) => declared.keyword(self.tree[param.local?]),
            ParamKind::Block => {
                overload.block.map(|it| if it.required { it.ty } else { it.ty.or_nil() })
            }
            _ => None,
        }
    }

    pub(super) fn bind_block_params(&mut self, params: &[Param], run: &ClosureRun<'_>) {
        let count = params.iter().filter(|param| is_positional(param)).count();
        let rest = params.iter().position(|param| param.kind == ParamKind::Rest);
        let optional = params.iter().position(|it| matches!(it.kind, ParamKind::Optional(_)));
        let is_required =
            |it: &Param| matches!(it.kind, ParamKind::Required | ParamKind::Destructured(_));
        let spread;
        let arguments = match run.arguments {
            // Required parameters are served first, so one after an optional moves the arguments.
            _ if optional.is_some_and(|it| params[it..].iter().any(is_required)) => &[][..],
            Some(&[only]) if count > 1 && !run.is_lambda => {
                spread = self.take_apart(only, count, rest);
                &spread[..]
            }
            Some(given) => &given[..rest.unwrap_or(given.len()).min(given.len())],
            None => &[],
        };
        for (index, param) in params.iter().enumerate() {
            let given = match (param.kind, param.local) {
                (ParamKind::Keyword(_), Some(local)) => {
                    run.keywords.iter().find(|(name, _)| *name == self.tree[local]).map(|it| &it.1)
                }
                _ => arguments.get(index).filter(|_| is_positional(param)),
            };
            let given = given.copied().filter(|value| !value.ty.is_bot());
            self.bind_param(param, given.unwrap_or_else(|| unconstrained(param)), run.first_read);
        }
    }

    fn bind_param(&mut self, param: &Param, given: Value, first_read: usize) {
        let value = match param.kind {
            ParamKind::Destructured(targets) => return self.store(targets, given, first_read),
            ParamKind::Optional(default) | ParamKind::Keyword(Some(default)) => {
                let usage = if given.ty.is_dynamic() { Usage::Effect } else { Usage::Value };
                let skipped = self.flow.clone();
                let default = self.nested(|this| this.eval_for(default, usage));
                self.flow = self.join_flows(skipped, self.flow.clone());
                self.with_default(given, default)
            }
            _ => given,
        };
        self.assign_param(param, value, first_read);
    }

    fn assign_param(&mut self, param: &Param, value: Value, first_read: usize) {
        if let Some(local) = param.local {
            self.share_with(local, value, first_read);
            self.flow.assign_local(local, value);
        }
        if self.purpose == Purpose::Inspect {
            self.output.inspection.params.insert(param.span, value.ty);
        }
    }

    /// A signature describes what callers pass, and a default may lie outside that.
    fn with_default(&self, given: Value, default: Value) -> Value {
        // A plugin's `nil` stands for an argument that is left out, which this default covers.
        let is_covered = !default.ty.guess().arms().contains(&Type::NIL)
            && self.method.as_ref().is_some_and(|it| self.env.given_signature(it.body).is_some());
        let given = if is_covered { given.without(Evidence::NIL_PROVED) } else { given };
        if given.ty.is_dynamic() || !self.lattice.disjoint(default.ty, given.ty) {
            return given;
        }
        self.join(given, default.without(Evidence::NIL_PROVED))
    }
}
