//! What is kept of a gem's file while it is not loaded.

use rbkind_syntax::{ConstantScope, Node, NodeId, SourceFile, Tree};
use rbkind_types::Name;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::outliner::Outliner;
use super::words::{Usage, Word};
use crate::ownership::folded_name;

/// Longer runs of letters in a binary are data.
const MAX_WORD: usize = 64;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Outline {
    pub(super) definitions: Vec<Definition>,
    /// The classes that it changes from outside, as they are written: `String.include(Colors)`.
    pub(super) patches: Vec<Name>,
    /// The constants without which its class bodies and macros cannot be followed.
    pub(super) needs: Vec<Reference>,
    /// The classes that the result of each method, and the value of each constant, comes from.
    pub(super) results: Vec<(Word, Reference)>,
    /// The last names of its superclasses and mixins.
    pub(super) ancestors: Vec<Name>,
    pub(super) words: Vec<(Word, Usage)>,
    /// The last names, folded, of the classes that it may define in text that was not understood.
    pub(super) obscured: Vec<Name>,
    /// What it requires while it loads.
    pub requires: Vec<Name>,
    /// What its methods require when they are called.
    pub deferred_requires: Vec<Name>,
}

/// A constant that a file assigns or opens.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct Definition {
    /// With its full name.
    pub(super) container: Name,
    pub(super) name: Name,
    pub(super) full_name: Name,
    pub(super) is_class: bool,
    /// False for a namespace that is opened only to put other constants in it.
    pub(super) has_content: bool,
}

/// One step of a constant path: `name`, or `qualifier::name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
pub(super) struct Reference {
    pub(super) qualifier: Option<Name>,
    pub(super) name: Name,
}

impl Reference {
    pub(super) fn at(tree: &Tree, node: NodeId) -> Option<Self> {
        let Node::Constant(scope, name) = tree[node] else { return None };
        let qualifier = match scope {
            ConstantScope::Within(outer) if let Node::Constant(_, outer) = tree[outer] => {
                Some(outer)
            }
            ConstantScope::Root => Some(Name::OBJECT),
            _ => None,
        };
        Some(Self { qualifier, name })
    }

    /// Each step of the path at `node`, the last first.
    pub(super) fn path(tree: &Tree, node: NodeId) -> impl Iterator<Item = Self> {
        let outer = |&node: &NodeId| match tree[node] {
            Node::Constant(ConstantScope::Within(outer), _) => Some(outer),
            _ => None,
        };
        std::iter::successors(Some(node), outer).map_while(|node| Self::at(tree, node))
    }
}

impl Outline {
    /// Needs a stack of [`rbkind_syntax::STACK_SIZE`].
    pub fn of(source: &SourceFile) -> Self {
        Outliner::outline(source)
    }

    /// Of a compiled extension. The names of its methods and constants are among its C strings.
    pub fn of_binary(bytes: &[u8]) -> Self {
        let is_name = |it: &&[u8]| it.iter().all(|&byte| is_in_word(byte) || byte == b'=');
        Self::of_unread(bytes.split(|&byte| byte == 0).filter(is_name))
    }

    /// Of a file that does not parse or cannot be read. It is never loaded, and may define whatever
    /// its path and its words name. `feature` is what it is required as.
    pub fn of_unparsed(feature: &str, text: &[u8]) -> Self {
        let words = || text.split(|&byte| !is_in_word(byte)).filter(|it| !it.is_empty());
        let mut is_class_name = false;
        let opened = text.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty()).filter(|it| {
            std::mem::replace(&mut is_class_name, matches!(*it, b"class" | b"module"))
        });
        let opened = opened.filter_map(|it| str::from_utf8(it).ok()?.split([';', '<']).next());
        let names = opened.flat_map(|it| it.split("::")).chain(feature.rsplit('/').take(2));
        let mut obscured: Vec<_> =
            names.filter(|it| it.len() <= MAX_WORD).map(folded_name).collect();
        obscured.sort_unstable();
        obscured.dedup();
        Self { obscured, ..Self::of_unread(words()) }
    }

    fn of_unread<'a>(words: impl Iterator<Item = &'a [u8]>) -> Self {
        let words = words.filter(|it| (1..=MAX_WORD).contains(&it.len()));
        let words: FxHashSet<Word> =
            words.filter_map(|it| str::from_utf8(it).ok()).map(Word::of).collect();
        Self { words: words.into_iter().map(|it| (it, Usage::UNREAD)).collect(), ..Self::default() }
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'?' | b'!' | b'@')
}
