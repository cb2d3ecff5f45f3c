//! Where the names of the project's methods are called, and where they are merely mentioned.

use rbkind_classes::{Body, Environment, FileIndex};
use rbkind_syntax::{Call, Interpolation, Node, NodeId, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};

/// The methods whose first argument names a method, which may be a private one.
const SENDERS: [&str; 4] = ["send", "__send__", "method", "instance_method"];
/// With a String, these run code that may call anything on `self`.
const EVALUATORS: [&str; 2] = ["eval", "instance_eval"];
/// Their arguments name methods without calling them.
const DECLARERS: [&str; 3] = ["private", "private_class_method", "[]"];
/// A shorter fixed part of an interpolated name tells nothing.
const MIN_AFFIX: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct CallSite {
    pub file: FileIndex,
    pub node: NodeId,
}

impl CallSite {
    /// The innermost `def` around it.
    pub(super) fn body(self, env: &Environment) -> Option<Body> {
        let def = env.file(self.file).tree.def_around(self.node)?;
        Some(Body { file: self.file, def })
    }
}

#[derive(Default)]
pub(super) struct Uses {
    /// Calls with no receiver but `self`, in the order of the files. In a gem, Symbols too.
    pub on_self: Vec<CallSite>,
    /// The project's calls with another receiver.
    pub on_others: Vec<CallSite>,
    /// Whether the project has it in a Symbol or a String, by which anything may call it.
    pub is_quoted: bool,
    /// Whether some method of this name is private.
    is_private: bool,
}

/// It covers the methods that have parameters. A call of `new` is listed under its class's name.
#[derive(Default)]
pub(crate) struct CallSites {
    uses: FxHashMap<Name, Uses>,
    /// The private ones, to be found in a text without interning its words.
    by_text: FxHashMap<&'static str, Name>,
    /// The fixed starts and ends of names that are put together at run time.
    prefixes: FxHashSet<&'static str>,
    suffixes: FxHashSet<&'static str>,
    /// The project's classes that call methods of `self` by names that cannot be told.
    pub dispatchers: FxHashSet<Name>,
}

fn is_name_char(it: char) -> bool {
    it.is_alphanumeric() || matches!(it, '_' | '?' | '!')
}

impl CallSites {
    pub(super) fn gather(env: &Environment) -> Self {
        let mut sites = Self::default();
        let files = || (0..env.file_count()).map(FileIndex::new);
        for file in files().filter(|&it| !env.is_foreign(it)) {
            let tree = &env.file(file).tree;
            for (def, _) in tree.defs().filter(|&(def, _)| !tree[def].params.is_empty()) {
                sites.uses.entry(tree[def].name).or_default().is_private |=
                    env.is_private(Body { file, def });
            }
        }
        let private = sites.uses.iter().filter(|(_, uses)| uses.is_private);
        sites.by_text = private.map(|(&name, _)| (name.as_str(), name)).collect();
        let special = SpecialNames {
            senders: SENDERS.map(Name::new),
            evaluators: EVALUATORS.map(Name::new),
            declarers: DECLARERS.map(Name::new),
            binding: Name::new("binding"),
        };
        files().for_each(|file| sites.read(env, file, &special));
        sites
    }

    pub(super) fn of(&self, name: Name) -> Option<&Uses> {
        self.uses.get(&name)
    }

    /// Whether all the callers of some method of this name may be in sight.
    pub(super) fn may_show_all_callers(&self, name: Name) -> bool {
        self.of(name).is_some_and(|it| it.is_private && !it.is_quoted)
    }

    pub(super) fn count(&self, name: Name) -> usize {
        self.of(name).map_or(0, |it| it.on_self.len() + it.on_others.len())
    }

    /// Whether an interpolated Symbol or String may come to `name`.
    pub(super) fn may_compose(&self, name: Name) -> bool {
        let text = name.as_str();
        let mut splits = text.char_indices().skip(1).map(|(at, _)| text.split_at(at));
        splits.any(|(start, end)| self.prefixes.contains(start) || self.suffixes.contains(end))
    }

    fn read(&mut self, env: &Environment, file: FileIndex, special: &SpecialNames) {
        let (tree, is_foreign) = (&env.file(file).tree, env.is_foreign(file));
        // Parents come first, and mark the literals that name nothing to call.
        let mut is_inert = vec![false; tree.nodes().len()];
        for (node, kind) in tree.nodes().rev() {
            let site = CallSite { file, node };
            match kind {
                Node::Call(call) => {
                    let call = &tree[call];
                    let Some(name) = call.name() else { continue };
                    if special.declarers.contains(&name) {
                        tree[call.arguments].iter().for_each(|it| is_inert[it.index()] = true);
                    }
                    self.read_call(env, site, call, name, special);
                }
                Node::Pair { key, .. } => is_inert[key.index()] = true,
                _ if is_inert[node.index()] => {}
                Node::Symbol(name) => match self.uses.get_mut(&name) {
                    Some(uses) if is_foreign => uses.on_self.push(site),
                    Some(uses) => uses.is_quoted = true,
                    None => {}
                },
                Node::String(text) if !is_foreign => self.read_text(text),
                Node::Interpolated(kind, parts)
                    if kind == Interpolation::Symbol
                        || kind == Interpolation::String && !is_foreign =>
                {
                    self.read_pattern(tree, &tree[parts]);
                }
                _ => {}
            }
        }
    }

    fn read_call(
        &mut self,
        env: &Environment,
        site: CallSite,
        call: &Call,
        name: Name,
        special: &SpecialNames,
    ) {
        let (tree, is_foreign) = (&env.file(site.file).tree, env.is_foreign(site.file));
        let receiver = call.receiver.map(|it| tree[it]).filter(|&it| it != Node::SelfRef);
        match (receiver, self.uses.get_mut(&name)) {
            (Some(_), _) if is_foreign => {}
            (Some(Node::Constant(_, class)), _) if name == Name::NEW => {
                self.uses.entry(class).or_default().on_others.push(site);
            }
            (Some(_), Some(uses)) => uses.on_others.push(site),
            (None, Some(uses)) => uses.on_self.push(site),
            (_, None) => {}
        }
        let is_dynamic = match tree[call.arguments].first().map(|&it| tree[it]) {
            Some(first) if special.senders.contains(&name) => match first {
                Node::Interpolated(_, parts) => !self.read_pattern(tree, &tree[parts]),
                _ => !first.is_literal(),
            },
            Some(_) => special.evaluators.contains(&name),
            None => name == special.binding,
        };
        if is_dynamic && receiver.is_none() && !is_foreign {
            let owner = site.body(env).and_then(|it| env.def_context(it.file, it.def).owner);
            match owner {
                Some((class, _)) => drop(self.dispatchers.insert(class)),
                None => self.dispatchers.extend(&env.file(site.file).declarations.classes),
            }
        }
    }

    /// Notes the fixed start or end of an interpolated name. False if it has none to speak of.
    fn read_pattern(&mut self, tree: &Tree, parts: &[NodeId]) -> bool {
        let affix = |part: Option<&NodeId>| {
            let text = tree.literal_name(*part?)?.as_str();
            (text.len() >= MIN_AFFIX && text.chars().all(is_name_char)).then_some(text)
        };
        match (affix(parts.first()), affix(parts.last())) {
            (Some(prefix), _) => self.prefixes.insert(prefix),
            (_, Some(suffix)) => self.suffixes.insert(suffix),
            (None, None) => return false,
        };
        true
    }

    /// A String names a method if it is that name, or holds it the way code does.
    fn read_text(&mut self, whole: Name) {
        let text = whole.as_str();
        if let Some(uses) = self.uses.get_mut(&whole) {
            uses.is_quoted = true;
        }
        let is_code = text.contains("def ") || text.contains("<%");
        if !is_code && !text.contains('#') && !text.contains('(') {
            return;
        }
        for word in text.split(|it| !is_name_char(it)).filter(|it| !it.is_empty()) {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            let is_call =
                text[..start].ends_with('#') || text[start + word.len()..].starts_with('(');
            if (is_code || is_call)
                && let Some(uses) = self.by_text.get(word).and_then(|it| self.uses.get_mut(it))
            {
                uses.is_quoted = true;
            }
        }
    }
}

/// The names above, interned once.
struct SpecialNames {
    senders: [Name; SENDERS.len()],
    evaluators: [Name; EVALUATORS.len()],
    declarers: [Name; DECLARERS.len()],
    binding: Name,
}
