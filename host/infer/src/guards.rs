//! What surrounds a point of the code: above all, signs that the author has allowed for a failure.

use rbkind_syntax::{Begin, Call, Node, NodeId, Rescue};
use rbkind_types::{Kind, Name};

use crate::call::{Arguments, Message};
use crate::facts::{Fact, FactKind};
use crate::method_effects::MethodEffects;
use crate::subtree::subtree;
use crate::walk::Walker;

bitflags::bitflags! {
    /// What held where a fact was recorded.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Guards: u16 {
        /// Under a `rescue NoMethodError`, or in a test that expects an error.
        const EXPECTS_FAILURE = 1;
        /// Under a `rescue ArgumentError`.
        const RESCUES_ARITY = 1 << 1;
        /// Under a `rescue` that takes a ZeroDivisionError, KeyError or IndexError, or in a block
        /// whose holder may have one.
        const RESCUES_OPERATION = 1 << 2;
        /// Under a `rescue` with no class and no variable, as in `name.upcase rescue ""`.
        const RESCUES_ANYTHING = 1 << 3;
        /// After a test of Ruby's version or platform.
        const TESTS_RUBY = 1 << 4;
        /// After a test of the version of any library, which may be among the project's own files.
        const TESTS_LIBRARY = 1 << 5;
        /// In `h[:a] || h["a"]`.
        const TRIES_BOTH_KEYS = 1 << 6;

        /// The code has asked about this call's method, with `respond_to?` or its kin.
        const PROBED = 1 << 7;
        /// This call handles an ArgumentError from a call of the same method.
        const RETRIED = 1 << 8;
        /// This call is the target of `||=` or `&&=`, read in the knowledge that it may be unset.
        const DEFAULTED = 1 << 9;

        /// In a block that could be run under another `self`, though there is no sign of it.
        const SELF_PRESUMED = 1 << 10;
        const UNREACHABLE = 1 << 11;
        /// In a branch, a loop or a block.
        const NESTED = 1 << 12;
        /// In a loop or a block.
        const ITERATED = 1 << 13;
        /// After a test for some constant, or under a `rescue LoadError`: a library may be optional.
        const TESTS_CONSTANT = 1 << 14;
    }
}

#[derive(Clone, Default)]
pub(crate) struct GuardState {
    /// Those that enclosing constructs and earlier tests have set.
    active: Guards,
    /// Method names that the code has asked about.
    probed: Vec<Name>,
    /// In the handler of an ArgumentError, the methods that the failed code called.
    retried: Vec<Name>,
    /// The target of the latest `||=` or `&&=`.
    pub defaulted: Option<NodeId>,
}

impl Walker<'_> {
    pub(crate) fn guards_here(&self) -> Guards {
        let mut guards = self.guards.active;
        guards.set(Guards::SELF_PRESUMED, self.context.is_self_presumed);
        guards.set(Guards::UNREACHABLE, !self.flow.is_reachable);
        guards.set(Guards::NESTED, self.control.nesting > 0);
        guards.set(Guards::ITERATED, self.is_in_iteration());
        guards
    }

    /// As [`Walker::record`], with the guards that concern this call's method too.
    pub(crate) fn record_about(&mut self, message: &Message, kind: FactKind) {
        let mut guards = self.guards_here();
        guards.set(Guards::PROBED, self.guards.probed.contains(&message.name));
        guards.set(Guards::RETRIED, self.guards.retried.contains(&message.name));
        guards.set(Guards::DEFAULTED, self.guards.defaulted == Some(message.node));
        self.output.facts.push(Fact { file: self.file, guards, kind });
    }

    pub(crate) fn note_probe(&mut self, effects: MethodEffects, arguments: &Arguments) {
        let first = arguments.positional.first().map(|it| it.value.ty.kind());
        let Some(Kind::Symbol(name) | Kind::String(name)) = first else { return };
        if effects.has(MethodEffects::PROBES_METHOD) {
            self.guards.probed.push(name);
        } else if effects.has(MethodEffects::PROBES_CONSTANT) {
            self.note_constant_probe(name);
        }
    }

    /// Asking whether a library has a `VERSION` is a way to tell its releases apart.
    fn note_constant_probe(&mut self, constant: Name) {
        self.guards.active |= Guards::TESTS_CONSTANT;
        self.note_version_probe(constant);
        if constant.as_str() == "VERSION" {
            self.guards.active |= Guards::TESTS_LIBRARY;
        }
    }

    pub(crate) fn note_defined(&mut self, operand: NodeId) {
        match self.tree[operand] {
            Node::Call(call) => {
                let own = self.method.as_ref().map(|it| self.tree[it.body.def].name);
                self.guards.probed.extend(self.tree[call].name().or(own));
            }
            Node::Constant(_, name) => self.note_constant_probe(name),
            _ => {}
        }
    }

    pub(crate) fn note_version_probe(&mut self, constant: Name) {
        let name = constant.as_str();
        if name.starts_with("RUBY_") || name == "JRUBY_VERSION" {
            self.guards.active |= Guards::TESTS_RUBY;
        }
    }

    /// Runs `walk`, one statement. Outside a method, a version test in it excuses that statement
    /// only.
    pub(crate) fn with_probes_scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.guards.active;
        let result = walk(self);
        if self.method.is_none() {
            self.guards.active = before;
        }
        result
    }

    /// Runs `walk` with `guards` set, if they `apply`.
    pub(crate) fn under<T>(
        &mut self,
        guards: Guards,
        apply: bool,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let added = if apply { guards - self.guards.active } else { Guards::empty() };
        self.guards.active |= added;
        let result = walk(self);
        self.guards.active -= added;
        result
    }

    /// Runs `walk`, the body that `rescues` guard.
    pub(crate) fn guarded_by<T>(
        &mut self,
        rescues: &[Rescue],
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let catches = |names: &[&str]| rescues.iter().any(|it| self.catches(it, names));
        let is_bare = |rescue: &Rescue| rescue.exceptions.is_empty() && rescue.target.is_none();
        let mut guards = Guards::empty();
        guards.set(Guards::EXPECTS_FAILURE, catches(&["NoMethodError", "NameError"]));
        guards.set(Guards::TESTS_CONSTANT, catches(&["LoadError"]));
        guards.set(Guards::RESCUES_ARITY, catches(&["ArgumentError"]));
        guards.set(
            Guards::RESCUES_OPERATION,
            catches(&["ZeroDivisionError", "KeyError", "IndexError", "StandardError", "Exception"])
                || rescues.iter().any(|it| it.exceptions.is_empty()),
        );
        guards.set(Guards::RESCUES_ANYTHING, rescues.iter().any(is_bare));
        self.under(guards, true, walk)
    }

    /// Runs `walk`, the handler `rescue`. After an ArgumentError it may call the same method
    /// another way, for the sake of an older definition.
    pub(crate) fn falling_back<T>(
        &mut self,
        begin: &Begin,
        rescue: &Rescue,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.guards.retried.len();
        if self.is_checking() && self.catches(rescue, &["ArgumentError"]) {
            let guarded = begin.body.into_iter().flat_map(|it| subtree(self.tree, it));
            self.guards.retried.extend(guarded.filter_map(|it| self.tree.call(it)?.name()));
        }
        let result = walk(self);
        self.guards.retried.truncate(outer);
        result
    }

    fn catches(&self, rescue: &Rescue, classes: &[&str]) -> bool {
        self.tree[rescue.exceptions].iter().any(|&it| match self.tree[it] {
            Node::Constant(_, name) => classes.contains(&name.as_str()),
            _ => false,
        })
    }

    /// `assert_raises { … }` and `expect { … }.to raise_error`.
    pub(crate) fn asserts_failure(&self, call: &Call, effects: MethodEffects) -> bool {
        if !effects.has(MethodEffects::TAKES_MATCHER) {
            return effects.has(MethodEffects::ASSERTS_FAILURE);
        }
        let matcher = self.tree[call.arguments].first().and_then(|&it| self.tree.call(it));
        let innermost = std::iter::successors(matcher, |it| self.tree.call(it.receiver?)).last();
        innermost
            .and_then(Call::name)
            .is_some_and(|it| MethodEffects::of(it).has(MethodEffects::MATCHES_FAILURE))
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
