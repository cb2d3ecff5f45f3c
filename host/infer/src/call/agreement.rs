//! Whether a project's signature agrees with its `def`, and what a call is held to if not.

use std::borrow::Cow;

use rbkind_classes::{Body, Method, Source};
use rbkind_signatures::{Origin, Overload};
use rbkind_types::{Name, Params, Side, Visibility};

use super::overloads::OverloadSet;
use super::{Addressing, ArityProblem, Message, Plan, Refusal};
use crate::facts::FactKind;
use crate::walk::Walker;

/// The first way in which a signature differs from its `def`.
#[derive(Clone, Copy)]
pub enum Disagreement {
    /// The fewest and the most positional arguments of each.
    Count { declared: (usize, Option<usize>), defined: (usize, Option<usize>) },
    /// Only one of them has this keyword.
    Keyword { name: Name, is_declared: bool },
    /// Only one of them requires this keyword.
    Requirement { name: Name, is_declared: bool },
    /// Only one of them is private.
    Privacy { is_declared: bool },
}

/// Ruby makes these private by itself.
const ALWAYS_PRIVATE: [&str; 5] =
    ["initialize", "initialize_clone", "initialize_copy", "initialize_dup", "respond_to_missing?"];

/// How the parameters that `overloads` declare differ from those that are `defined`.
pub(crate) fn disagreement(overloads: &[Overload], defined: &Params) -> Option<Disagreement> {
    let declared = || overloads.iter().map(|it| &it.callable.params);
    // `(?)` and `(*untyped)` are how a signature says nothing.
    if declared().any(|it| it.unchecked || it.rest.is_some_and(|rest| rest.is_dynamic())) {
        return None;
    }
    let counts = |extra: fn(&Params) -> bool| {
        let fewest = declared().map(|it| it.min_positional() + usize::from(extra(it))).min();
        let most = declared().map(|it| Some(it.max_positional()? + usize::from(extra(it))));
        (fewest.unwrap_or(0), most.collect::<Option<Vec<_>>>().and_then(|it| it.into_iter().max()))
    };
    let (own, plain) = ((defined.min_positional(), defined.max_positional()), counts(|_| false));
    let takes_keywords_as_hash =
        !defined.takes_keywords() && declared().any(Params::takes_keywords);
    let counts_agree = if takes_keywords_as_hash {
        let with_hash = counts(Params::takes_keywords);
        own.1 == with_hash.1 && (plain.0..=with_hash.0).contains(&own.0)
    } else {
        own == plain
    };
    if !counts_agree && defined.rest.is_none() {
        let name = declared().find_map(|it| it.keywords.first()).map(|it| it.name);
        return Some(match name.filter(|_| own == plain) {
            Some(name) => Disagreement::Keyword { name, is_declared: true },
            None => Disagreement::Count { declared: plain, defined: own },
        });
    }
    if takes_keywords_as_hash {
        return None;
    }
    let mut names = declared().flat_map(|it| &it.keywords).map(|it| it.name);
    if let Some(name) = names.find(|&name| defined.keyword(name).is_none()) {
        return Some(Disagreement::Keyword { name, is_declared: true });
    }
    defined.keywords.iter().find_map(|own| {
        let name = own.name;
        let requires = |it: &Params| it.keywords.iter().any(|it| it.name == name && it.required);
        if declared().all(|it| it.keyword(name).is_none()) {
            return Some(Disagreement::Keyword { name, is_declared: false });
        }
        let is_declared = declared().all(requires);
        (is_declared != own.required && declared().all(|it| it.keyword_rest.is_none()))
            .then_some(Disagreement::Requirement { name, is_declared })
    })
}

impl<'a> Walker<'a> {
    /// As [`Walker::select`], but the `def` is what runs: it may refuse a call that the signature
    /// takes, and where the two disagree, it alone counts.
    pub(super) fn select_held_to_def(
        &mut self,
        overload_set: OverloadSet<'a>,
        method: Method<'a>,
        message: &Message,
    ) -> Plan<'a> {
        let body = match (method.source, overload_set.origin, method.implementation) {
            (Source::Def(body), Origin::Project, _) | (_, _, Some(body)) => body,
            _ => return self.select(overload_set, message),
        };
        let defined = self.env.defined_params(body);
        let is_placeholder =
            message.addressing == Addressing::OnSelf && self.env.def(body).never_returns;
        if let Err(problem) = message.arguments.align(&defined)
            && !is_placeholder
        {
            return Plan::Refused(Refusal::Arity(problem));
        }
        let (declared, plan) = (overload_set.clone(), self.select(overload_set, message));
        let Plan::Refused(refusal) = &plan else { return plan };
        let passes_keywords_as_hash = matches!(refusal, Refusal::Arity(ArityProblem::Count { .. }))
            && !defined.takes_keywords()
            && defined.rest.is_none();
        let is_overruled = method.implementation.is_some() && matches!(refusal, Refusal::Arity(_));
        if !passes_keywords_as_hash
            && !is_overruled
            && disagreement(&declared.overloads, &defined).is_none()
        {
            return plan;
        }
        let [only] = &declared.overloads[..] else { return Plan::Unknown };
        let mut lenient = only.clone();
        lenient.edit(|callable| callable.params = Params::unchecked());
        self.select(OverloadSet { overloads: Cow::Owned(vec![lenient]), ..declared }, message)
    }

    /// Records how the project's signature of `method` differs from `body`, which defines it.
    pub(crate) fn record_disagreement(&mut self, method: Method<'_>, body: Body) {
        let Some(signature) = method.signature.filter(|_| method.source == Source::Def(body))
        else {
            return;
        };
        let is_declared = signature.visibility == Visibility::Private;
        // A comment says nothing of visibility, RBS cannot say `protected`, and
        // `module_function` makes the instance's copy private.
        let is_exempt = || {
            method.visibility == Visibility::Protected
                || signature.location.file == self.env.file(body.file).id
                || ALWAYS_PRIVATE.contains(&method.name.as_str())
                || method.side == Side::Instance
                    && (self.task.method(method.owner, Side::Singleton, method.name).found())
                        .is_some_and(|copy| copy.source == method.source)
        };
        let privacy = || {
            let is_private = method.visibility == Visibility::Private;
            // Under `method_missing`, lookup shows a private method as public.
            let is_plain = is_private || self.is_closed_class(method.owner, method.side);
            (is_private != is_declared && is_plain && !is_exempt())
                .then_some(Disagreement::Privacy { is_declared })
        };
        let defined = self.env.defined_params(body);
        if let Some(disagreement) = disagreement(&signature.overloads, &defined).or_else(privacy) {
            let (name, location) = (method.name, signature.location);
            self.record(FactKind::SignatureMismatch { name, location, disagreement });
        }
    }
}
