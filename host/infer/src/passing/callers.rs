//! The parameters of a method whose callers are all in sight.

use rbkind_classes::{Body, Lookup, Source};
use rbkind_syntax::{Node, ParamKind};
use rbkind_types::{Hierarchy, Name, Side, Visibility};

use super::arguments::{Passed, PassedList, from_callers};
use super::sites::CallSite;
use crate::analysis::Task;

/// A method with more callers than this keeps untyped parameters.
const MAX_CALLERS: usize = 32;
/// So does one whose name is called in more places, in whichever classes.
const MAX_NAMESAKE_CALLS: usize = 1_000;

/// Ruby itself calls the private methods whose names start so.
const HOOKS: [&str; 4] = ["initialize", "marshal_", "method_missing", "respond_to_missing"];

impl<'a> Task<'a> {
    /// What the callers of `body` pass: verified where that can be, or else as a guess.
    pub(super) fn parameters(&'a self, body: Body, guess_depth: u8) -> Option<PassedList> {
        let verified = self.verified_parameters(body);
        let is_complete = verified.as_ref().is_some_and(|it| it.iter().all(|it| it.is_known()));
        if guess_depth == 0 || is_complete {
            return verified;
        }
        // A private method's callers are few and near, so looking at them costs no depth.
        let further = guess_depth - u8::from(!self.analysis.env.is_private(body));
        let guesses = self.guessed_parameters(body, further).into_iter().enumerate();
        let best = guesses.map(|(index, guess)| {
            verified
                .as_ref()
                .map(|it| it[index])
                .filter(|it| it.is_known())
                .unwrap_or(guess.passed())
        });
        Some(best.collect())
    }

    pub(super) fn verified_parameters(&'a self, body: Body) -> Option<PassedList> {
        let env = self.analysis.env;

        let callers = self.all_callers(body)?;
        if callers.iter().any(|&it| self.passes_only_unknowns(it, body)) {
            return None;
        }
        let mut all: Option<PassedList> = None;
        for site in callers {
            for call in self.survey_at(site, None)?.calls.get(&site.node)? {
                let mut passed = self.bind_seen(body, call);
                for (own, earlier) in passed.iter_mut().zip(all.iter().flatten()) {
                    *own = own.join(*earlier, env.lattice());
                }
                passed.iter().find(|it| it.is_known())?;
                all = Some(passed);
            }
        }
        let settled = |it: Passed| match it.may_be_omitted && it.is_known() {
            true => it,
            false => Passed::of(from_callers(it.value)),
        };
        Some(all?.into_iter().map(settled).collect())
    }

    /// Whether each argument at `site` is a parameter of a public method without a signature,
    /// which no survey is needed to call untyped.
    fn passes_only_unknowns(&self, site: CallSite, callee: Body) -> bool {
        let env = self.analysis.env;
        let tree = &env.file(site.file).tree;
        let (Some(caller), Some(call)) = (site.body(env), tree.call(site.node)) else {
            return false;
        };
        let params = &env.def(caller).params;
        let is_parameter = |node| {
            params
                .iter()
                .any(|it| it.kind == ParamKind::Required && it.local.map(Node::Local) == Some(node))
        };
        let is_public = || {
            let owner = env.def_context(caller.file, caller.def).owner;
            let method = owner
                .and_then(|(class, side)| self.method(class, side, env.def(caller).name).found());
            !env.is_private(caller) && method.is_some_and(|it| it.signature.is_none())
        };
        // A test of its class, or an assignment, may have told what it is by then.
        let may_be_narrowed = || {
            tree.nodes_in(caller.def).any(|(_, node)| match node {
                Node::Case { .. } | Node::CaseIn { .. } | Node::Match { .. } => true,
                Node::Assign { target, .. } | Node::Update { target, .. } => {
                    is_parameter(tree[target])
                }
                Node::Call(call) => tree[call].name().is_some_and(|it| {
                    matches!(it.as_str(), "is_a?" | "kind_of?" | "instance_of?" | "===")
                }),
                _ => false,
            })
        };
        call.arguments.len() == env.def(callee).params.len()
            && tree[call.arguments].iter().all(|&it| is_parameter(tree[it]))
            && is_public()
            && !may_be_narrowed()
    }

    /// Every call that may reach `body`, if nothing out of sight may call it too.
    fn all_callers(&self, body: Body) -> Option<Vec<CallSite>> {
        let env = self.analysis.env;
        let (class, side) = env.def_context(body.file, body.def).owner?;
        let name = env.def(body).name;
        if env.is_foreign(body.file)
            || !env.is_private(body)
            || !self.is_only_called_by_name(body, class, side)
        {
            return None;
        }
        let sites = self.analysis.passing.sites(env);
        let uses =
            sites.of(name).filter(|it| !it.is_quoted && it.on_self.len() <= MAX_NAMESAKE_CALLS)?;
        let is_dispatcher = |class: &Name| sites.dispatchers.contains(class);
        if sites.may_compose(name) || env.ancestors(class).iter().any(is_dispatcher) {
            return None;
        }
        let reaching = uses.on_self.iter().copied().filter(|&it| self.may_reach(it, body));
        let callers = Vec::from_iter(reaching.take(MAX_CALLERS + 1));
        let is_readable =
            |it: &CallSite| !env.is_foreign(it.file) && !env.file(it.file).has_errors();
        (callers.len() <= MAX_CALLERS && callers.iter().all(is_readable)).then_some(callers)
    }

    /// Whether `body`, which is private, is reached neither by `super` nor by a library that knows a
    /// method of its name.
    fn is_only_called_by_name(&self, body: Body, class: Name, side: Side) -> bool {
        let env = self.analysis.env;
        let name = env.def(body).name;
        let on = |side| {
            self.method(class, side, name).found().filter(|it| it.source == Source::Def(body))
        };

        if on(side).is_none()
            || name.as_str().ends_with('=')
            || HOOKS.iter().any(|it| name.as_str().starts_with(it))
        {
            return false;
        }
        let is_mixin = side == Side::Instance && env.is_module(class);
        let is_own_name = match env.super_method(class, side, class, name) {
            Lookup::Missing | Lookup::Unproved(_) => true,
            Lookup::Found(inherited) => {
                inherited.provenance.is_none() && matches!(inherited.source, Source::Def(_))
            }
            // With no includer in sight, its callers are not either.
            Lookup::Open if is_mixin => env.has_descendants(class),
            Lookup::Open => env.has_only_seen_ancestors(class, side) && !env.gems_mention(name),
        };
        let has_public_copy = side == Side::Instance
            && on(Side::Singleton).is_some_and(|it| it.visibility == Visibility::Public);
        is_own_name
            && !has_public_copy
            && class != Name::OBJECT
            && env.overriders(class, side, name).next().is_none()
    }

    /// Whether a call on `self` at `site` may run `body`.
    pub(super) fn may_reach(&self, site: CallSite, body: Body) -> bool {
        let env = self.analysis.env;
        let name = env.def(body).name;
        // Code of the project's with no method of that name may be run under any `self`.
        let is_own = !env.is_foreign(site.file);
        let owner = site.body(env).and_then(|it| env.def_context(it.file, it.def).owner);
        let Some((class, side)) = owner else { return is_own };
        let is_overrider =
            || env.overriders(class, side, name).any(|it| it.source == Source::Def(body));
        match self.method(class, side, name).found() {
            Some(method) => method.source == Source::Def(body) || is_overrider(),
            None => is_own || class != Name::OBJECT && class != Name::KERNEL && is_overrider(),
        }
    }
}
