//! Signs that the author knows a call may fail, and has allowed for it.

use rbkind_signatures::Origin;
use rbkind_syntax::{Begin, Call, Node, NodeId, Rescue};
use rbkind_types::{Kind, Name, Type};

use crate::call::{Addressing, Arguments, Message, Refusal, Target, dispatch_class};
use crate::lore::Lore;
use crate::subtree::subtree;
use crate::value::Evidence;
use crate::walk::Walker;

#[derive(Clone, Default)]
pub(crate) struct Excuses {
    /// Method names that the code has asked about with `respond_to?` or its kin.
    probed: Vec<Name>,
    /// Under a `rescue NoMethodError`, or in a test that expects an error.
    pub expects_failure: bool,
    rescued: Rescued,
    /// In the handler of an ArgumentError, the methods that the failed code called.
    retried: Vec<Name>,
    version_test: VersionTest,
    /// In `h[:a] || h["a"]`.
    pub tolerates_keys: bool,
    /// The target of the latest `||=` or `&&=`, which is read in the knowledge that it may be
    /// unset.
    pub defaulted: Option<NodeId>,
}

bitflags::bitflags! {
    /// The narrower failures that the enclosing `rescue` clauses are written for.
    #[derive(Clone, Copy, Default)]
    struct Rescued: u8 {
        /// `rescue ArgumentError`.
        const WRONG_ARITY = 1;
        /// `rescue ZeroDivisionError`, `KeyError` or `IndexError`.
        const FAILED_OPERATION = 1 << 1;
        /// A `rescue` with no class and no variable, as in `name.upcase rescue ""`.
        const NIL_RECEIVER = 1 << 2;
    }
}

/// What the code has asked the version of, so that it may use another version's methods.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum VersionTest {
    #[default]
    Nothing,
    Ruby,
    /// Any library, which may be among the project's own files.
    Library,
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
            || self.is_rescued(targets, message)
            || message.receiver_node.is_some_and(|it| self.may_be_replaced(it))
            || match self.excuses.version_test {
                VersionTest::Nothing => false,
                VersionTest::Ruby => targets.iter().any(is_from_library),
                VersionTest::Library => message.addressing == Addressing::Explicit,
            }
    }

    fn is_rescued(&self, targets: &[Target<'_>], message: &Message) -> bool {
        let Excuses { rescued, retried, .. } = &self.excuses;
        let is_expected = |refusal: &Refusal| match refusal {
            Refusal::Arity(_) => {
                rescued.contains(Rescued::WRONG_ARITY) || retried.contains(&message.name)
            }
            Refusal::AlwaysRaises(_) => rescued.contains(Rescued::FAILED_OPERATION),
            _ => false,
        };
        let fails_only_if_nil = |it: &Target<'_>| it.arm == Type::NIL || it.refusal().is_none();
        targets.iter().filter_map(Target::refusal).any(is_expected)
            || (rescued.contains(Rescued::NIL_RECEIVER) && targets.iter().all(fails_only_if_nil))
    }

    /// Whether `node` is a call on `self` of a method that single objects get their own version of.
    fn may_be_replaced(&self, node: NodeId) -> bool {
        let on_self = |call: &&Call| call.receiver.is_none_or(|it| self.tree[it] == Node::SelfRef);
        let name = self.tree.call(node).filter(on_self).and_then(Call::name);
        name.is_some_and(|it| self.env.may_be_on_any_object(it))
            && !self.values.get(node).has(Evidence::DECLARED)
    }

    pub(crate) fn note_probe(&mut self, lore: Lore, arguments: &Arguments) {
        let first = arguments.positional.first().map(|it| it.value.ty.kind());
        let Some(Kind::Symbol(name) | Kind::String(name)) = first else { return };
        if lore.has(Lore::PROBES_METHOD) {
            self.excuses.probed.push(name);
        } else if lore.has(Lore::PROBES_CONSTANT) {
            self.note_constant_probe(name);
        }
    }

    /// Asking whether a library has a `VERSION` is a way to tell its releases apart.
    fn note_constant_probe(&mut self, constant: Name) {
        self.note_version_probe(constant);
        if constant.as_str() == "VERSION" {
            self.excuses.version_test = VersionTest::Library;
        }
    }

    pub(crate) fn excuse_what_is_probed(&mut self, operand: NodeId) {
        match self.tree[operand] {
            Node::Call(call) => self.excuses.probed.extend(self.tree[call].name()),
            Node::Constant(_, name) => self.note_constant_probe(name),
            _ => {}
        }
    }

    pub(crate) fn note_version_probe(&mut self, constant: Name) {
        let name = constant.as_str();
        if name.starts_with("RUBY_") || name == "JRUBY_VERSION" {
            self.excuses.version_test = self.excuses.version_test.max(VersionTest::Ruby);
        }
    }

    /// Runs `walk`, one statement. Outside a method, a version test in it excuses that statement
    /// only.
    pub(crate) fn with_probes_scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let checked_before = self.excuses.version_test;
        let result = walk(self);
        if self.method.is_none() {
            self.excuses.version_test = checked_before;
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
        let catches = |names: &[&str]| rescues.iter().any(|it| self.catches(it, names));
        let expects_failure = catches(&["NoMethodError", "NameError"]);
        let is_bare = |rescue: &Rescue| rescue.exceptions.is_empty() && rescue.target.is_none();
        let mut rescued = Rescued::empty();
        rescued.set(Rescued::WRONG_ARITY, catches(&["ArgumentError"]));
        rescued.set(
            Rescued::FAILED_OPERATION,
            catches(&["ZeroDivisionError", "KeyError", "IndexError"]),
        );
        rescued.set(Rescued::NIL_RECEIVER, rescues.iter().any(is_bare));
        let outer = self.excuses.rescued;
        self.excuses.rescued |= rescued;
        let result = self.expecting_failure(expects_failure, walk);
        self.excuses.rescued = outer;
        result
    }

    /// Runs `walk`, the handler `rescue`. After an ArgumentError it may call the same method
    /// another way, for the sake of an older definition.
    pub(crate) fn falling_back<T>(
        &mut self,
        begin: &Begin,
        rescue: &Rescue,
        walk: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.excuses.retried.len();
        if self.is_checking() && self.catches(rescue, &["ArgumentError"]) {
            let guarded = begin.body.into_iter().flat_map(|it| subtree(self.tree, it));
            self.excuses.retried.extend(guarded.filter_map(|it| self.tree.call(it)?.name()));
        }
        let result = walk(self);
        self.excuses.retried.truncate(outer);
        result
    }

    fn catches(&self, rescue: &Rescue, classes: &[&str]) -> bool {
        self.tree[rescue.exceptions].iter().any(|&it| match self.tree[it] {
            Node::Constant(_, name) => classes.contains(&name.as_str()),
            _ => false,
        })
    }

    /// `assert_raises { … }` and `expect { … }.to raise_error`.
    pub(crate) fn asserts_failure(&self, call: &Call, lore: Lore) -> bool {
        if !lore.has(Lore::TAKES_MATCHER) {
            return lore.has(Lore::ASSERTS_FAILURE);
        }
        let matcher = self.tree[call.arguments].first().and_then(|&it| self.tree.call(it));
        let innermost = std::iter::successors(matcher, |it| self.tree.call(it.receiver?)).last();
        innermost.and_then(Call::name).is_some_and(|it| Lore::of(it).has(Lore::MATCHES_FAILURE))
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
