//! Signs that the author knows a call may fail, and has allowed for it.

use rbkind_signatures::Origin;
use rbkind_syntax::{Begin, Call, Node, NodeId, Rescue};
use rbkind_types::{Kind, Name};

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
    /// Under a `rescue ArgumentError`.
    expects_wrong_arguments: bool,
    /// In the handler of one, the methods that the failed code called.
    retried: Vec<Name>,
    version_test: VersionTest,
    /// In `h[:a] || h["a"]`.
    pub tolerates_keys: bool,
    /// The target of the latest `||=` or `&&=`, which is read in the knowledge that it may be
    /// unset.
    pub defaulted: Option<NodeId>,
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
        let expects_other_arity =
            self.excuses.expects_wrong_arguments || self.excuses.retried.contains(&message.name);
        let has_other_arity =
            |target: &Target<'_>| matches!(target.refusal(), Some(Refusal::Arity(_)));
        self.excuses.expects_failure
            || self.excuses.probed.contains(&message.name)
            || (self.context.is_self_presumed && message.receiver.has(Evidence::LIKE_SELF))
            || (expects_other_arity && targets.iter().any(has_other_arity))
            || match self.excuses.version_test {
                VersionTest::Nothing => false,
                VersionTest::Ruby => targets.iter().any(is_from_library),
                VersionTest::Library => message.addressing == Addressing::Explicit,
            }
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
        let outer = self.excuses.expects_wrong_arguments;
        self.excuses.expects_wrong_arguments |= catches(&["ArgumentError"]);
        let result = self.expecting_failure(expects_failure, walk);
        self.excuses.expects_wrong_arguments = outer;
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
