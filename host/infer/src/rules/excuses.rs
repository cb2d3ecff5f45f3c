//! Signs that the author knows a call may fail, and has allowed for it.

use rbkind_signatures::Origin;
use rbkind_syntax::{Call, Node, NodeId, Rescue};
use rbkind_types::{Kind, Name};

use crate::call::{Arguments, Message, Refusal, Target, dispatch_class};
use crate::value::Evidence;
use crate::walk::Walker;

#[derive(Clone, Default)]
pub(crate) struct Excuses {
    /// Method names that the code has asked about with `respond_to?` or its kin.
    probed: Vec<Name>,
    /// Under a `rescue NoMethodError`, or in a test that expects an error.
    pub expects_failure: bool,
    /// Under a `rescue ArgumentError`.
    expects_wrong_arguments: bool,
    /// The code has asked which Ruby it runs on, so it may use another's methods.
    checks_version: bool,
    /// In `h[:a] || h["a"]`.
    pub tolerates_keys: bool,
}

impl Walker<'_> {
    pub(super) fn is_excused(&self, targets: &[Target<'_>], message: &Message) -> bool {
        let is_from_library = |target: &Target<'_>| {
            let class =
                dispatch_class(target.arm).and_then(|(class, _)| self.env.library().class(class));
            class.is_some_and(|class| class.origin != Origin::Project)
        };
        self.excuses.expects_failure
            || self.excuses.probed.contains(&message.name)
            || (self.context.is_self_presumed && message.receiver.has(Evidence::LIKE_SELF))
            || (self.excuses.expects_wrong_arguments
                && targets.iter().any(|it| matches!(it.refusal(), Some(Refusal::Arity(_)))))
            || (self.excuses.checks_version && targets.iter().any(is_from_library))
    }

    pub(crate) fn note_probe(&mut self, method: Name, arguments: &Arguments) {
        if let Some(Kind::Symbol(name) | Kind::String(name)) =
            arguments.positional.first().map(|it| it.value.ty.kind())
            && (method.as_str() == "respond_to?" || method.as_str().ends_with("method_defined?"))
        {
            self.excuses.probed.push(name);
        }
    }

    pub(crate) fn excuse_what_is_probed(&mut self, operand: NodeId) {
        match self.tree[operand] {
            Node::Call(call) => self.excuses.probed.extend(self.tree[call].name()),
            Node::Constant(_, name) => self.note_version_probe(name),
            _ => {}
        }
    }

    pub(crate) fn note_version_probe(&mut self, constant: Name) {
        let name = constant.as_str();
        self.excuses.checks_version |= name.starts_with("RUBY_") || name == "JRUBY_VERSION";
    }

    /// Runs `walk`, one statement. Outside a method, a version test in it excuses that statement only.
    pub(crate) fn with_probes_scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let checked_before = self.excuses.checks_version;
        let result = walk(self);
        if self.method.is_none() {
            self.excuses.checks_version = checked_before;
        }
        result
    }

    pub(crate) fn expecting_failure<T>(
        &mut self,
        expects: bool,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.excuses.expects_failure;
        self.excuses.expects_failure |= expects;
        let result = walk(self);
        self.excuses.expects_failure = outer;
        result
    }

    pub(crate) fn tolerating_keys<T>(
        &mut self,
        tolerates: bool,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.excuses.tolerates_keys;
        self.excuses.tolerates_keys |= tolerates;
        let result = walk(self);
        self.excuses.tolerates_keys = outer;
        result
    }

    /// Runs `walk`, the body that `rescues` guard.
    pub(crate) fn guarded_by<T>(
        &mut self,
        rescues: &[Rescue],
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let catches = |names: &[&str]| {
            let mut classes = rescues.iter().flat_map(|rescue| &self.tree[rescue.exceptions]);
            classes.any(|&it| matches!(self.tree[it], Node::Constant(_, name) if names.contains(&name.as_str())))
        };
        let expects_failure = catches(&["NoMethodError", "NameError"]);
        let outer = self.excuses.expects_wrong_arguments;
        self.excuses.expects_wrong_arguments |= catches(&["ArgumentError"]);
        let result = self.expecting_failure(expects_failure, walk);
        self.excuses.expects_wrong_arguments = outer;
        result
    }

    /// `assert_raises { … }` and `expect { … }.to raise_error`.
    pub(crate) fn asserts_failure(&self, call: &Call) -> bool {
        let name = |call: &Call| call.name().map_or("", Name::as_str);
        match name(call) {
            "assert_raise" | "assert_raises" | "must_raise" => true,
            "to" | "should" => self.tree[call.arguments].first().is_some_and(|&matcher| {
                let mut innermost = None;
                let mut node = Some(matcher);
                while let Some(Node::Call(link)) = node.map(|it| self.tree[it]) {
                    (innermost, node) = (Some(&self.tree[link]), self.tree[link].receiver);
                }
                innermost.is_some_and(|it| matches!(name(it), "raise_error" | "raise_exception"))
            }),
            _ => false,
        }
    }

    pub(crate) fn are_both_lookups(&self, left: NodeId, right: NodeId) -> bool {
        let key = |node: NodeId| {
            let lookup = self.tree.call(node).filter(|it| it.name() == Some(Name::INDEX))?;
            let [key] = self.tree[lookup.arguments] else { return None };
            self.tree.literal_name(key)
        };
        key(left).is_some() && key(left) == key(right)
    }
}
