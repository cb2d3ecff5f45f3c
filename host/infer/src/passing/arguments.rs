//! Which argument each parameter of a `def` gets, and how much of its type goes along.

use rbkind_syntax::{Param, ParamKind};
use rbkind_types::{Kind, Lattice, Name, Type};
use smallvec::SmallVec;

use crate::call::{Argument, Arguments};
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Usage, Walker};

/// A larger type that no signature declares is data, and is passed as its class.
const MAX_PASSED_SIZE: u32 = 64;

/// What one parameter is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Passed {
    pub value: Value,
    /// Whether its default may apply.
    pub may_be_omitted: bool,
}

/// One for each parameter.
pub(super) type PassedList = SmallVec<[Passed; 3]>;

impl Passed {
    pub(super) const UNKNOWN: Self = Self::of(Value::UNTYPED);
    pub(super) const OMITTED: Self = Self { value: Value::NEVER, may_be_omitted: true };

    pub(super) const fn of(value: Value) -> Self {
        Self { value, may_be_omitted: false }
    }

    pub(super) fn is_known(self) -> bool {
        !self.value.ty.is_dynamic()
    }

    pub(super) fn is_guess(self) -> bool {
        self.value.ty.is_dynamic() && self.value.ty != Type::UNTYPED
    }

    pub(super) fn join(self, other: Self, lattice: Lattice<'_>) -> Self {
        let may_be_omitted = self.may_be_omitted || other.may_be_omitted;
        Self { value: self.value.join(other.value, lattice), may_be_omitted }
    }
}

/// What `params` get from `arguments`, which `pass` makes into values. Of a call that does not fit
/// them, nothing is known.
pub(super) fn bind(
    params: &[Param],
    names: &[Name],
    arguments: &Arguments,
    pass: impl Fn(&Argument) -> Value,
) -> PassedList {
    let count = |wanted: fn(ParamKind) -> bool| params.iter().filter(|it| wanted(it.kind)).count();
    let required = count(|it| matches!(it, ParamKind::Required | ParamKind::Destructured(_)));
    let optional = count(|it| matches!(it, ParamKind::Optional(_)));
    let takes_keywords =
        count(|it| matches!(it, ParamKind::Keyword(_) | ParamKind::KeywordRest)) > 0;
    let has_rest = count(|it| matches!(it, ParamKind::Rest | ParamKind::Forwarding)) > 0;

    // Keywords are a last Hash for a method that takes none, unless there turn out to be none.
    let options = arguments.options.as_ref().filter(|_| !takes_keywords);
    let is_count_known =
        !arguments.has_splat && (options.is_none() || !arguments.keywords.is_empty());
    let given = arguments.positional.len() + usize::from(options.is_some());
    let spare = given.checked_sub(required).filter(|&it| has_rest || it <= optional);
    let spare = spare.filter(|_| is_count_known);

    let mut positional = arguments.positional.iter().chain(options);
    let (mut optional_left, mut is_leading) = (spare.unwrap_or(0).min(optional), true);
    let passed = params.iter().map(|param| {
        is_leading &= param.kind == ParamKind::Required && arguments.has_splat;
        let argument = match (param.kind, spare) {
            (ParamKind::Keyword(_), _) if arguments.has_hidden_keywords || arguments.has_splat => {
                None
            }
            (ParamKind::Keyword(default), _) => {
                let argument = param.local.and_then(|it| arguments.keyword(names[it.index()]));
                if argument.is_none() && default.is_some() {
                    return Passed::OMITTED;
                }
                argument
            }
            (ParamKind::Required, None) if is_leading && options.is_none() => positional.next(),
            (_, None) => None,
            (ParamKind::Required | ParamKind::Destructured(_), _) => positional.next(),
            (ParamKind::Optional(_), _) if optional_left == 0 => return Passed::OMITTED,
            (ParamKind::Optional(_), _) => {
                optional_left -= 1;
                positional.next()
            }
            (ParamKind::Rest, Some(spare)) => {
                let rest = positional.by_ref().take(spare.saturating_sub(optional));
                let element = Type::union(rest.map(|it| pass(it).loosened().ty));
                let is_telling = !element.is_bot() && !element.is_dynamic();
                return if is_telling {
                    Passed::of(Value::exact(Type::array(element)))
                } else {
                    Passed::UNKNOWN
                };
            }
            _ => None,
        };
        argument.map_or(Passed::UNKNOWN, |it| Passed::of(pass(it)))
    });
    passed.collect()
}

/// Whether some collection in `ty` is empty, and so is there to be filled.
fn has_empty_part(ty: Type) -> bool {
    let mut is_found = false;
    ty.walk(&mut |part| {
        is_found |= part.is_bot()
            || matches!(part.kind(), Kind::Tuple(_) | Kind::Shape(_)) && part.size() == 1;
    });
    is_found
}

/// `ty` with its literals as their classes. A text that holds a query or a template stays, since a
/// plugin may read it.
fn generalised(ty: Type) -> Type {
    match ty.kind() {
        Kind::String(text) if text.as_str().contains(['{', '\n']) => ty,
        Kind::Instance(..) | Kind::Tuple(_) | Kind::Shape(_) => ty.map_children(generalised),
        _ => ty.widen(),
    }
}

impl Walker<'_> {
    /// What another body may take `value` to be. Literals become their classes, so that a method
    /// has few distinct arguments.
    pub(super) fn portable(&self, value: Value) -> Value {
        const KEPT: Evidence = Evidence::EXACT
            .union(Evidence::DECLARED)
            .union(Evidence::HIDDEN_NIL)
            .union(Evidence::CONTAGIOUS);
        let is_presumed = self.context.is_self_presumed && value.has(Evidence::LIKE_SELF);
        if value.ty.is_dynamic() || value.ty.is_bot() || value.ty == Type::TOP || is_presumed {
            return Value::UNTYPED;
        }
        let value = value.without(Evidence::FROZEN).shared();
        let ty = match value.ty {
            ty if value.has(Evidence::DECLARED) || ty.has_reducible() => ty,
            ty if ty == Type::NIL && value.has(Evidence::NIL_BY_FLOW) => {
                return Value::NIL.without(Evidence::LITERAL);
            }
            ty if matches!(ty.kind(), Kind::Bool(_)) => ty,
            ty if ty.size() > MAX_PASSED_SIZE || has_empty_part(ty) => value.loosened().ty.widen(),
            ty => generalised(ty),
        };
        Value { ty, evidence: value.evidence & KEPT, ..value }
    }

    /// As [`Walker::portable`]. A block may change a variable's object while the callee has it.
    pub(super) fn portable_argument(&self, argument: &Argument, has_block: bool) -> Value {
        let is_exposed = has_block && (!argument.reads.is_empty() || argument.value.is_fragile());
        self.portable(if is_exposed { argument.value.loosened() } else { argument.value })
    }

    /// The guess at an unverified argument, if this walk has a use for it.
    pub(super) fn portable_guess(&self, argument: &Argument) -> Option<Value> {
        let ty = argument.value.ty;
        (ty.is_dynamic() && self.passing.wants_guesses())
            .then(|| guess_of(without_untyped(self.portable(Value::of(ty.guess())).ty)))
    }

    /// Gives a parameter what it is passed, or its default.
    pub(crate) fn passed_or_default(&mut self, param: &Param, passed: Passed) -> Value {
        let (ParamKind::Optional(default) | ParamKind::Keyword(Some(default))) = param.kind else {
            return passed.value;
        };
        let usage = if passed.may_be_omitted { Usage::Value } else { Usage::Effect };
        let skipped = self.flow.clone();
        let default = self.nested(|this| this.eval_for(default, usage));
        self.flow = self.join_flows(skipped, self.flow.clone());
        if !passed.may_be_omitted {
            return passed.value;
        }
        let default = self.portable(default);
        if passed.value.ty.is_dynamic() && !self.passing.wants_guesses() {
            return Value::UNTYPED;
        }
        if passed.value.ty.is_dynamic() {
            let guess =
                without_untyped(passed.value.ty.guess()).or(without_untyped(default.ty.guess()));
            return guess_of(guess);
        }
        let value = self.join(passed.value, default);
        let is_for_one_call =
            self.purpose == Purpose::Summarise || self.passing.invocation.is_some();
        if is_for_one_call { value.without(Evidence::NIL_PROVED) } else { from_callers(value) }
    }
}

/// `value`, which is all that today's callers pass. Code for a flag or an option that none of them
/// sets is still to be checked.
pub(super) fn from_callers(value: Value) -> Value {
    if value.ty == Type::NIL || value.ty.is_dynamic() {
        return Value::UNTYPED;
    }
    let ty = if matches!(value.ty.kind(), Kind::Bool(_)) { Type::BOOL } else { value.ty };
    Value { ty, ..value }.without(Evidence::NIL_PROVED).with(Evidence::FROM_CALLERS)
}

/// A guess, or `bot` if it says nothing.
pub(super) fn without_untyped(guess: Type) -> Type {
    if guess == Type::TOP || guess.is_dynamic() { Type::BOT } else { guess }
}

/// A value that is guessed to be a `ty`. `nil` alone says nothing of what else it may be.
pub(super) fn guess_of(ty: Type) -> Value {
    if ty.is_bot() || ty == Type::NIL { Value::UNTYPED } else { Value::of(ty.widen()).unverified() }
}
