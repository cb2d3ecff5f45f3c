//! How sure it is that a method which was found, or was not, is what a call meets.

use rbkind_classes::{Body, Doubt, Lookup, Method, ScopeId, Source};
use rbkind_signatures::Origin;
use rbkind_syntax::Node;
use rbkind_types::{Ancestry, Kind, Name, Side, Type, Visibility};

use super::{Addressing, Message, Plan, Refusal, Target, dispatch_class};
use crate::value::{Evidence, Value};
use crate::walk::Walker;

const UNHEARD_OF: &str = "a method of no class";

/// Whether `arm` can be of no subclass of its class, or must be treated so because it stands for
/// every one of them.
pub(super) fn is_exact(arm: Type, receiver: Value) -> bool {
    receiver.has(Evidence::EXACT)
        || matches!(receiver.ty.kind(), Kind::Opaque(..))
        || !matches!(arm.kind(), Kind::Instance(..) | Kind::Singleton(_) | Kind::Refined(..))
}

impl<'a> Walker<'a> {
    /// A refusal stands only if `method` is sure to be the one that runs.
    pub(crate) fn with_method(
        &self,
        arm: Type,
        method: Method<'a>,
        plan: Plan<'a>,
        message: &Message,
    ) -> Target<'a> {
        let is_refused = matches!(plan, Plan::Refused(Refusal::Arity(_)));
        let is_certain = method.is_certain
            && !self.is_stray(arm, method, message)
            && !self.has_rival(arm, method, message, is_refused);
        let method = Method { is_certain, ..method };
        let plan = match plan {
            Plan::Refused(_)
                if !method.is_certain
                    || self.may_come_later(method, &plan, message)
                    || self.is_overridden(arm, method, message) =>
            {
                Plan::Unknown
            }
            plan => plan,
        };
        Target {
            arm,
            method: Some(method),
            plan,
            constructs: None,
            is_uncertain: !method.is_certain,
        }
    }

    /// Whether `method` is a top-level `def` that the call may well not meet: one of a script, one
    /// that stands in for Ruby's own in another file, or one whose name the receiver may
    /// answer to by itself.
    fn is_stray(&self, arm: Type, method: Method<'_>, message: &Message) -> bool {
        let (Name::OBJECT, Source::Def(body)) = (method.owner, method.source) else { return false };
        let is_top_level = self.env.def_context(body.file, body.def).scope == ScopeId::TOP;
        let is_in_script = || !self.env.file(body.file).id.path().ends_with(".rb");
        let replaces_rubys =
            || self.env.library().declares(Name::KERNEL, Side::Instance, method.name);
        let is_open = || {
            let missing = self.method_of(arm, Name::METHOD_MISSING);
            // A call from outside is let through to a private method only where the class is open.
            let is_let_through = message.addressing == Addressing::Explicit
                && method.visibility == Visibility::Public
                && self.env.is_private(body);
            is_let_through || missing.is_some_and(|it| it.source != Source::None)
        };
        is_top_level
            && (is_open() || body.file != self.file && (is_in_script() || replaces_rubys()))
    }

    /// A module that another file mixes in, perhaps on one platform only, is a rival of the method
    /// that it hides, for a call that suits that one. Unless the call `is_refused`, only the class's
    /// own method counts as hidden.
    fn has_rival(
        &self,
        arm: Type,
        method: Method<'_>,
        message: &Message,
        is_refused: bool,
    ) -> bool {
        let (Some((class, side)), Source::Def(own)) = (dispatch_class(arm), method.source) else {
            return false;
        };
        if method.owner == class
            || own.file == self.file
            || method.provenance.is_some()
            || !self.env.is_module(method.owner)
        {
            return false;
        }
        let hidden = self.env.super_method(class, side, method.owner, method.name).found();
        let hidden = hidden.filter(|it| is_refused || it.owner == class);
        let Some(Source::Def(rival)) = hidden.map(|it| it.source) else { return false };
        let short_name = method.owner.as_str().rsplit("::").next().map(Name::new);
        let names_module = |file| {
            let mut nodes = self.env.file(file).tree.nodes();
            nodes.any(|(_, node)| matches!(node, Node::Constant(_, it) if Some(it) == short_name))
        };
        let is_in_class_body = || {
            let opens_class = |file| self.env.file(file).declarations.classes.contains(&class);
            self.task.analysis.project_files().any(|it| opens_class(it) && names_module(it))
        };
        message.arguments.align(&self.env.defined_params(rival)).is_ok() && !is_in_class_body()
    }

    /// How the visibility of `method` keeps this call from it, if it does.
    pub(super) fn hiding(&self, method: Method<'_>, message: &Message) -> Option<Refusal> {
        let is_outsider = || {
            let caller = self.read_self().ty;
            !self.context.is_self_presumed
                && dispatch_class(caller).is_some_and(|(class, side)| {
                    // The top level's `self` is a plain Object.
                    (self.method.is_none() || !self.task.is_abstract(class, side))
                        && method.side == Side::Instance
                        && self.lattice.view_as(caller, method.owner) == Ancestry::Unrelated
                        && (self.method.is_none()
                            || !self.env.descendant_may_have(class, side, method.name))
                })
        };
        match method.visibility {
            _ if message.addressing != Addressing::Explicit => None,
            Visibility::Private => Some(Refusal::Private),
            Visibility::Protected => is_outsider().then_some(Refusal::Protected),
            Visibility::Public => None,
        }
    }

    /// Whether a module's signature lists a method that its Ruby leaves to the includer.
    pub(super) fn is_only_required(&self, method: Method<'_>) -> bool {
        method.source == Source::None
            && method.side == Side::Instance
            && method.signature.is_some_and(|it| it.origin == Origin::Project)
            && self.env.is_module(method.owner)
    }

    /// A class body runs before the definitions and `private` calls below it have taken effect.
    fn may_come_later(&self, method: Method<'_>, plan: &Plan<'_>, message: &Message) -> bool {
        let is_loading = self.method.is_none() && self.context.scope != ScopeId::TOP;
        let is_defined_below =
            |body: Body| body.file == self.file && self.tree.def_node(body.def) > message.node;
        is_loading
            && (matches!(plan, Plan::Refused(Refusal::Private | Refusal::Protected))
                || matches!(method.source, Source::Def(body) if is_defined_below(body)))
    }

    /// Whether a value of a subclass could run another method of this name.
    pub(crate) fn is_overridden(&self, arm: Type, method: Method<'_>, message: &Message) -> bool {
        self.overriders(arm, method, message).next().is_some()
    }

    pub(super) fn overriders(
        &self,
        arm: Type,
        method: Method<'_>,
        message: &Message,
    ) -> impl Iterator<Item = Method<'a>> + use<'a> {
        let is_fixed =
            is_exact(arm, message.receiver) || matches!(message.addressing, Addressing::Super(_));
        let (env, name) = (self.env, method.name);
        let table = dispatch_class(arm).filter(|_| !is_fixed);
        table.into_iter().flat_map(move |(class, side)| env.overriders(class, side, name))
    }

    /// Whether a name that no class has would be proved missing, so no `method_missing` steps in.
    pub(super) fn is_closed(&self, arm: Type, message: &Message) -> bool {
        dispatch_class(arm).is_some_and(|(class, side)| {
            !self.task.is_abstract(class, side)
                && self.is_closed_class(class, side)
                && (is_exact(arm, message.receiver)
                    || !self.env.descendant_may_have(class, side, Name::new(UNHEARD_OF)))
        })
    }

    pub(super) fn is_closed_class(&self, class: Name, side: Side) -> bool {
        !matches!(
            self.task.method(class, side, Name::new(UNHEARD_OF)),
            Lookup::Open | Lookup::Unproved(Doubt::LooseSignatures(_))
        )
    }

    pub(crate) fn has_public_method(&self, arm: Type, name: Name) -> bool {
        self.method_of(arm, name).is_some_and(|it| it.visibility == Visibility::Public)
    }

    pub(crate) fn method_of(&self, arm: Type, name: Name) -> Option<Method<'a>> {
        let (class, side) = dispatch_class(arm)?;
        self.task.method(class, side, name).found()
    }
}
