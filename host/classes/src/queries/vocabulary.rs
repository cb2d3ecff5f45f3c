//! Every name in the program, with the roles that it plays anywhere, whatever the class or scope.

use std::sync::OnceLock;

use rbkind_syntax::{Call, ConstantScope, Node, NodeId, Reflection, Tree};
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use crate::catalog::Usage;
use crate::model::{Definition, Model, Source};
use crate::{Body, Environment};

/// A longer String is prose or code, and no name.
const MAX_NAME_BYTES: usize = 80;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Roles: u8 {
        /// Some class has a method of this name, by its source or its signatures.
        const METHOD = 1;
        /// Some namespace has a constant of this name.
        const CONSTANT = 1 << 1;
        /// An instance variable that something assigns.
        const ASSIGNED = 1 << 2;
        const LOCAL = 1 << 3;
        /// It occurs as a Symbol, a key or a String, from which anything may be generated.
        const QUOTED = 1 << 4;
        /// It is in the operand of a `defined?`, or is what a `respond_to?` asks for.
        const PROBED = 1 << 5;
        /// A constant that is written as a namespace, a superclass or a mixin.
        const PARENT = 1 << 6;
        /// A piece such as `_path` or `build_`, from which names are put together.
        const AFFIX = 1 << 7;
    }
}

#[derive(Clone, Copy, Default)]
pub struct NameUsage {
    pub roles: Roles,
    /// How often the project calls it, or names it as a constant or an instance variable.
    pub uses: u32,
    definitions: Definitions,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Definitions {
    #[default]
    None,
    One(Body),
    Other,
}

#[derive(Default)]
pub struct Vocabulary {
    names: FxHashMap<Name, NameUsage>,
    /// Built for the first name that looks unknown.
    spelling: OnceLock<SpellingIndex>,
}

#[derive(Default)]
struct SpellingIndex {
    /// The names by their first letter and their length, each with its [`letters_in`].
    shelves: FxHashMap<(u8, usize), Vec<(u32, Name)>>,
    /// For each word within the names, in lower case: 2 for each name that has it and plays a role,
    /// and 1 for each that is merely used.
    words: FxHashMap<Box<str>, u32>,
}

impl Environment {
    pub fn vocabulary(&self) -> &Vocabulary {
        self.indexes.vocabulary.get_or_init(|| Vocabulary::gather(&self.model))
    }

    /// As [`Vocabulary::usage`], with the roles that the name plays in gems, loaded or not.
    pub fn name_usage(&self, name: Name) -> NameUsage {
        let mut usage = self.vocabulary().usage(name);
        if self.gems_define_method(name) {
            usage.roles |= Roles::METHOD;
            usage.definitions = Definitions::Other;
        }
        usage.roles.set(Roles::QUOTED, usage.is(Roles::QUOTED) || self.gems_mention(name));
        usage
            .roles
            .set(Roles::ASSIGNED, usage.is(Roles::ASSIGNED) || self.gems_write_variable(name));
        usage
    }

    /// Whether some code puts names together from a start or an end of this one.
    pub fn may_be_composed(&self, name: Name) -> bool {
        let text = name.as_str();
        let mut affixes = text.match_indices('_').flat_map(|(at, _)| [&text[..=at], &text[at..]]);
        affixes.any(|affix| {
            self.model.gem_words.has(affix, Usage::AFFIX)
                || self.vocabulary().usage(Name::new(affix)).is(Roles::AFFIX)
        })
    }
}

impl Vocabulary {
    pub fn usage(&self, name: Name) -> NameUsage {
        self.names.get(&name).copied().unwrap_or_default()
    }

    /// Every name, in no order.
    pub(super) fn entries(&self) -> impl Iterator<Item = (Name, NameUsage)> {
        self.names.iter().map(|(&name, &usage)| (name, usage))
    }

    /// The names that start as `name` does, are as long to within a letter, and may be no more than
    /// `edits` from it.
    pub fn similar_to(&self, name: Name, edits: usize) -> impl Iterator<Item = Name> {
        let (first, length) = shelf_of(name);
        let shelves = &self.spelling().shelves;
        let lengths = length.saturating_sub(1)..=length + 1;
        let letters = letters_in(name);
        let names = lengths.filter_map(move |it| shelves.get(&(first, it))).flatten();
        names.filter(move |it| (it.0 ^ letters).count_ones() as usize <= 2 * edits).map(|it| it.1)
    }

    /// Whether `word`, a part of `name`, is vouched for by other names.
    pub fn is_word(&self, word: &str, name: Name) -> bool {
        let total = self.spelling().words.get(&*word.to_ascii_lowercase()).copied().unwrap_or(0);
        total >= self.names.get(&name).map_or(0, NameUsage::weight) + 2
    }

    pub(super) fn prepare(&self) {
        self.spelling();
    }

    fn spelling(&self) -> &SpellingIndex {
        self.spelling.get_or_init(|| {
            let mut index = SpellingIndex::default();
            let mut lowered = String::new();
            for (&name, usage) in &self.names {
                index.shelves.entry(shelf_of(name)).or_default().push((letters_in(name), name));
                for word in words_of(name.as_str()) {
                    word.clone_into(&mut lowered);
                    lowered.make_ascii_lowercase();
                    match index.words.get_mut(lowered.as_str()) {
                        Some(weight) => *weight += usage.weight(),
                        None => drop(index.words.insert(lowered.as_str().into(), usage.weight())),
                    }
                }
            }
            index
        })
    }

    fn gather(model: &Model) -> Self {
        let mut all = Self::default();
        for name in model.library.declared_method_names() {
            all.define(name, Definitions::Other);
        }
        for table in model.classes.iter().flat_map(|class| &class.tables) {
            for (&name, entry) in &table.methods {
                let body = entry.body().filter(|it| !model[it.file].is_foreign);
                all.define(name, body.map_or(Definitions::Other, Definitions::One));
                if let Definition::Own(Source::Writer(variable)) = entry.definition {
                    all.add(variable, Roles::ASSIGNED);
                }
            }
            for name in table.possible.iter().flat_map(|names| names.listed()) {
                all.define(name, Definitions::Other);
            }
        }
        for name in model.unowned_names.listed() {
            all.define(name, Definitions::Other);
        }
        for &(_, name) in model.constants.keys() {
            all.add(name, Roles::CONSTANT);
        }
        for file in &model.files {
            let (tree, declarations) = (&file.source.tree, &file.source.declarations);
            for write in &declarations.variable_writes {
                if let Node::InstanceVariable(name) = tree[write.item.variable] {
                    all.add(name, Roles::ASSIGNED);
                }
            }
            // `scope::NAME = value` may land anywhere.
            for write in &declarations.constants {
                if let Node::Constant(ConstantScope::Within(scope), name) = tree[write.item.target]
                    && !matches!(tree[scope], Node::Constant(..))
                {
                    all.add(name, Roles::QUOTED);
                }
            }
            if !file.is_foreign {
                all.read(tree);
            }
        }
        all
    }

    fn read(&mut self, tree: &Tree) {
        let respond_to = Name::new("respond_to?");
        tree.local_names().iter().for_each(|&name| self.add(name, Roles::LOCAL));
        for (_, node) in tree.nodes() {
            if let Some(Node::Constant(ConstantScope::Lexical | ConstantScope::Root, name)) =
                parent_in(tree, node).map(|it| tree[it])
            {
                self.add(name, Roles::PARENT);
            }
            match node {
                Node::Call(call) => {
                    let Some(name) = tree[call].name() else { continue };
                    self.count(name);
                    if name == respond_to
                        && let Some(&asked) = tree[tree[call].arguments].first()
                    {
                        tree.literal_name(asked)
                            .into_iter()
                            .for_each(|it| self.add(it, Roles::PROBED));
                    }
                }
                Node::Constant(_, name) | Node::InstanceVariable(name) => self.count(name),
                Node::Symbol(text) | Node::String(text) => self.quote(text),
                Node::Defined(operand) => self.probe(tree, operand),
                _ => {}
            }
        }
    }

    fn quote(&mut self, name: Name) {
        let text = name.as_str();
        affixes_of(text).for_each(|affix| self.add(Name::new(affix), Roles::AFFIX));
        let is_code = || ["def ", "class ", "module ", " = "].iter().any(|it| text.contains(it));
        let is_path = |text: &str| text.bytes().all(|it| is_name_byte(it) || it == b':');
        if text.len() <= MAX_NAME_BYTES && text.bytes().all(is_name_byte) {
            self.add(name, Roles::QUOTED);
        } else if is_path(text) || (text.contains('\n') && is_code()) {
            let words = text.split(|it| u8::try_from(it).is_ok_and(|it| !is_name_byte(it)));
            for word in words.filter(|it| (2..=MAX_NAME_BYTES).contains(&it.len())) {
                self.add(Name::new(word), Roles::QUOTED);
            }
        }
    }

    fn probe(&mut self, tree: &Tree, operand: NodeId) {
        let name = match tree[operand] {
            Node::Constant(_, name) | Node::InstanceVariable(name) => Some(name),
            _ => tree.call(operand).and_then(Call::name),
        };
        name.into_iter().for_each(|it| self.add(it, Roles::PROBED));
        tree.for_each_child(operand, |child| self.probe(tree, child));
    }

    fn define(&mut self, name: Name, definition: Definitions) {
        let usage = self.names.entry(name).or_default();
        usage.roles |= Roles::METHOD;
        let is_first = [Definitions::None, definition].contains(&usage.definitions);
        usage.definitions = if is_first { definition } else { Definitions::Other };
    }

    fn add(&mut self, name: Name, role: Roles) {
        self.names.entry(name).or_default().roles |= role;
    }

    fn count(&mut self, name: Name) {
        self.names.entry(name).or_default().uses += 1;
    }
}

impl NameUsage {
    pub fn is(self, any: Roles) -> bool {
        self.roles.intersects(any)
    }

    /// The project's def of this name, if there is no other method of it.
    pub fn sole_definition(self) -> Option<Body> {
        if let Definitions::One(body) = self.definitions { Some(body) } else { None }
    }

    fn weight(&self) -> u32 {
        if self.roles.is_empty() { 1 } else { 2 }
    }
}

fn parent_in(tree: &Tree, node: Node) -> Option<NodeId> {
    match node {
        Node::Constant(ConstantScope::Within(namespace), _) => Some(namespace),
        Node::Namespace(namespace) => tree[namespace].superclass,
        Node::Call(call) if tree[call].receiver.is_none() && tree[call].arguments.len() == 1 => {
            let reflection = Reflection::of(tree[call].name()?)?;
            matches!(reflection, Reflection::Include | Reflection::Prepend | Reflection::Extend)
                .then(|| tree[tree[call].arguments][0])
        }
        _ => None,
    }
}

/// What a piece of an interpolated string would add to the name before it, and to the one after.
pub(crate) fn affixes_of(text: &str) -> impl Iterator<Item = &str> {
    let is_apart = |it: char| u8::try_from(it).is_ok_and(|it| !is_name_byte(it));
    let suffix = text.starts_with('_').then(|| text.split(is_apart).next());
    let prefix = text.ends_with('_').then(|| text.rsplit(is_apart).next());
    suffix.into_iter().chain(prefix).flatten().filter(|it| it.len() > 1)
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'@' | b'?' | b'!' | b'=' | 0x80..)
}

/// A bit for each letter of the alphabet. One edit changes two at most.
fn letters_in(name: Name) -> u32 {
    let letters = name.as_str().bytes().filter(u8::is_ascii_alphabetic);
    letters.fold(0, |all, it| all | 1 << (it.to_ascii_lowercase() - b'a'))
}

fn shelf_of(name: Name) -> (u8, usize) {
    let text = name.as_str();
    (text.bytes().find(u8::is_ascii_alphabetic).unwrap_or_default(), text.len())
}

/// The runs of letters in a name, which also part where a capital starts a word: `HTTP`, `Error`.
pub fn words_of(name: &str) -> impl Iterator<Item = &str> {
    name.split(|it: char| !it.is_ascii_alphabetic()).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let bytes = rest.as_bytes();
            let starts_word = |&at: &usize| {
                let is_before_lower = bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
                bytes[at].is_ascii_uppercase()
                    && (bytes[at - 1].is_ascii_lowercase() || is_before_lower)
            };
            let word;
            (word, rest) = rest.split_at((1..bytes.len()).find(starts_word).unwrap_or(bytes.len()));
            (!word.is_empty()).then_some(word)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::words_of;

    #[test]
    fn words_part_at_underscores_digits_and_capitals() {
        let words = |name| Vec::from_iter(words_of(name));
        assert_eq!(words("@to_utf8_string?"), ["to", "utf", "string"]);
        assert_eq!(words("BadHTTPError"), ["Bad", "HTTP", "Error"]);
        assert_eq!(words("MAX_SIZE"), ["MAX", "SIZE"]);
    }
}
