//! A method's body, walked for the arguments of one call.

use std::sync::Arc;

use rbkind_classes::{Body, Source};
use rbkind_syntax::{Param, ParamKind};
use rbkind_types::{Callable, Kind, Name, Params, Type, Verdict};

use super::arguments::{Passed, PassedList, bind};

use super::{Id, size_of};
use crate::analysis::Task;
use crate::call::{Message, Plan, Target, like_receiver};
use crate::summary::{Summary, SummaryKey};
use crate::value::{Evidence, Value};
use crate::walk::{Purpose, Usage, Walker, with_stack};

/// Arguments are followed through this many calls.
pub(super) const MAX_DEPTH: u8 = 3;
/// The walk for one invocation follows them into this many more.
const MAX_REQUESTS: u8 = 16;
/// A method with more nodes is only ever walked for any call.
pub(super) const MAX_SIZE: usize = 400;
/// One with this few is cheap enough for any number of callers.
const SMALL_SIZE: usize = 40;
/// For those in between, the most nodes times call sites.
const MAX_TOTAL_SIZE: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Invocation {
    pub(super) body: Body,
    /// `None` if `self` is no better known than for any call.
    pub(super) receiver: Option<Value>,
    pub(super) passed: PassedList,
    pub(super) block: GivenBlock,
    pub(super) depth: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum GivenBlock {
    Unknown,
    Absent,
    /// With its result.
    Present(Type),
}

impl Invocation {
    /// Whether it tells more than the `def` alone does.
    fn is_telling(&self) -> bool {
        self.passed.iter().any(|it| it.is_known() || it.is_guess())
            || self.receiver.is_some_and(|it| it.construction.is_some())
            || matches!(self.block, GivenBlock::Present(_))
    }
}

impl<'a> Task<'a> {
    /// `None` in a cycle.
    pub(super) fn invocation_summary(&'a self, id: Id<Invocation>) -> Option<Arc<Summary>> {
        self.summaries.answer(SummaryKey::Invocation(id), || {
            let invocation = self.analysis.passing.invocations.get(id);
            let mut walker = self.walker_for(&invocation, Purpose::Summarise);
            let result = with_stack(|| walker.walk_method(invocation.body, None));
            Arc::new(Summary {
                result: result.without(Evidence::NIL_PROVED | Evidence::LITERAL),
                yielded: walker.yielded(),
                super_call: walker.sole_super_call(),
                writes: walker.summary.writes,
            })
        })
    }

    pub(super) fn walker_for(
        &'a self,
        invocation: &Arc<Invocation>,
        purpose: Purpose,
    ) -> Walker<'a> {
        let mut walker = Walker::new(self, invocation.body.file, purpose);
        walker.passing.depth = invocation.depth;
        walker.passing.is_passed_a_guess = invocation.passed.iter().any(|it| it.is_guess());
        walker.passing.invocation = Some(invocation.clone());
        walker
    }
}

impl Walker<'_> {
    /// `result`, which holds for any call of the method, or a better one for this call.
    pub(crate) fn result_for_this_call(
        &mut self,
        target: &Target<'_>,
        message: &Message,
        block_result: Option<Type>,
        result: Value,
    ) -> Value {
        self.note_super_call(target, message);
        if message.usage == Usage::Effect || target.is_uncertain {
            return result;
        }
        let better = match (&target.plan, target.method.map(|it| it.source)) {
            _ if target.constructs.is_some() => self.constructed(target, message, result),
            // A method that is declared to give `self` may give a changed copy, as `Data#with` does.
            (Plan::Signature(_), _) => Some(Value { construction: None, ..result }),
            _ if !result.ty.has_dynamic() => None,
            (Plan::Inferred, Some(Source::Def(_))) => {
                self.specialised(target, message, block_result)
            }
            (Plan::Inferred, Some(Source::Reader(name))) if result.ty == Type::UNTYPED => target
                .method
                .filter(|&it| !self.is_overridden(target.arm, it, message))
                .map(|_| self.variable_of(message.receiver.narrowed(target.arm), name)),
            (Plan::Unknown, Some(Source::Opaque)) => self.record_member(target, message),
            _ => None,
        };
        better.unwrap_or(result)
    }

    fn specialised(
        &mut self,
        target: &Target<'_>,
        message: &Message,
        block_result: Option<Type>,
    ) -> Option<Value> {
        let id = self.invocation(target, message, block_result.unwrap_or(Type::UNTYPED))?;
        let result = self.task.invocation_summary(id)?.result;
        let says_nothing =
            result.ty == Type::UNTYPED || result.ty.is_dynamic() && !self.passing.wants_guesses();
        // A method that gives nothing may be a placeholder.
        if says_nothing || result.ty.is_bot() || result.ty == Type::NIL {
            return None;
        }
        let result = like_receiver(result, target.arm, message.receiver);
        // It may be, or hold, an object that a variable of this body holds too.
        let may_be_shared = self.reads.mark() > message.receiver_reads.start;
        Some(if may_be_shared { result.loosened() } else { result })
    }

    /// The body that is sure to run for `target`, if it has no signature.
    pub(super) fn sole_body(&self, target: &Target<'_>, message: &Message) -> Option<Body> {
        let method = target.method.filter(|_| matches!(target.plan, Plan::Inferred))?;
        let Source::Def(body) = method.source else { return None };
        let receiver = target.constructs.map_or(target.arm, |it| Type::instance(it, &[]));
        let is_sure = !target.is_uncertain
            && !self.env.def(body).never_returns
            && !self.is_overridden(receiver, method, message);
        is_sure.then_some(body)
    }

    /// This call, if it is worth a walk of its own and within the limits.
    pub(super) fn invocation(
        &mut self,
        target: &Target<'_>,
        message: &Message,
        block_result: Type,
    ) -> Option<Id<Invocation>> {
        let is_plain = message.arguments.is_empty()
            && !message.may_have_block()
            && message.receiver.construction.is_none();
        let Some(Source::Def(body)) = target.method.map(|it| it.source) else { return None };
        if is_plain && self.env.def(body).params.is_empty() || self.passing.depth >= MAX_DEPTH {
            return None;
        }
        let block = match message.block.presence() {
            Verdict::No => GivenBlock::Absent,
            Verdict::Yes if self.task.profile(body).uses_block => {
                GivenBlock::Present(self.portable(Value::of(block_result)).ty)
            }
            _ => GivenBlock::Unknown,
        };
        let mut invocation = Invocation {
            body,
            receiver: self.telling_receiver(target, message),
            passed: self.passed_by(body, message),
            block,
            depth: self.passing.depth + 1,
        };
        if !invocation.is_telling() {
            return None;
        }
        if !self.is_affordable(body) {
            // What it yields for any arguments costs one walk, however many callers it has.
            let yields =
                matches!(block, GivenBlock::Present(_)) && size_of(self.env, body) <= MAX_SIZE;
            invocation.passed.fill(Passed::UNKNOWN);
            (invocation.receiver, invocation.block) =
                (None, yields.then_some(GivenBlock::Present(Type::UNTYPED))?);
        }
        self.sole_body(target, message)?;
        self.request(invocation)
    }

    pub(super) fn request(&mut self, invocation: Invocation) -> Option<Id<Invocation>> {
        self.passing.requests +=
            u8::from(self.passing.depth > 0 && self.passing.requests <= MAX_REQUESTS);
        (self.passing.requests <= MAX_REQUESTS && !self.budget.is_spent())
            .then(|| self.task.analysis.passing.invocations.intern(invocation))
    }

    pub(super) fn passed_by(&self, body: Body, message: &Message) -> PassedList {
        let tree = &self.env.file(body.file).tree;
        bind(&tree[body.def].params, tree.local_names(), &message.arguments, |argument| {
            self.portable_guess(argument).unwrap_or_else(|| {
                self.portable_argument(argument, message.may_have_block())
                    .without(Evidence::FROM_CALLERS)
            })
        })
    }

    /// The receiver, if it is one class, or an object whose constructor's arguments are known.
    fn telling_receiver(&self, target: &Target<'_>, message: &Message) -> Option<Value> {
        let receiver = message.receiver.narrowed(target.arm).shared();
        let is_own_class = || {
            matches!(target.arm.kind(), Kind::Singleton(_))
                && target.method.is_some_and(|it| it.provenance.is_none())
        };
        let is_telling = target.constructs.is_none()
            && receiver.has(Evidence::EXACT)
            && (receiver.construction.is_some() || is_own_class());
        is_telling.then_some(Value { evidence: Evidence::EXACT, ..receiver })
    }

    fn is_affordable(&self, body: Body) -> bool {
        let size = size_of(self.env, body);
        let sites = || self.task.analysis.passing.sites(self.env).count(self.env.def(body).name);
        size <= SMALL_SIZE
            || size <= MAX_SIZE
                && !self.env.is_foreign(body.file)
                && size * sites() <= MAX_TOTAL_SIZE
    }

    /// What `self` is, if this walk is for one call that tells.
    pub(crate) fn invoked_self(&self) -> Option<Value> {
        self.passing.invocation.as_ref()?.receiver
    }

    /// The outcome of `block_given?`.
    pub(crate) fn is_block_given(&self) -> Option<bool> {
        match self.passing.invocation.as_ref()?.block {
            GivenBlock::Unknown => None,
            GivenBlock::Absent => Some(false),
            GivenBlock::Present(_) => Some(true),
        }
    }

    /// What the parameters of `body`, which has no signature, are given on this walk.
    pub(crate) fn passed_to(&self, body: Body, params: &[Param]) -> Option<PassedList> {
        let Some(invocation) = &self.passing.invocation else {
            let asks_callers = self.purpose != Purpose::Summarise && !params.is_empty();
            return asks_callers.then(|| self.task.parameters(body, self.passing.guess_depth))?;
        };
        let mut passed = invocation.passed.clone();
        if let (Some(param), Some(last), GivenBlock::Present(result)) =
            (params.last(), passed.last_mut(), invocation.block)
            && param.kind == ParamKind::Block
        {
            let block = match result.is_dynamic() {
                true => Type::instance(Name::PROC, &[]),
                false => Type::proc(&Callable::new(Params::unchecked(), result)),
            };
            *last = Passed::of(Value::of(block));
        }
        Some(passed)
    }
}
