//! A Gemfile or gemspec as a syntax tree, and the strings in it that are known without running it.

use std::path::{Path, PathBuf};

use rbkind_diagnostics::FileId;
use rbkind_files::paths::absolute;
use rbkind_files::text;
use rbkind_syntax::{Call, Interpolation, LocalId, Node, NodeId, SourceFile, Tree};
use rustc_hash::FxHashMap;

use crate::version::COMPUTED_REQUIREMENT;

/// A string that doubles at each assignment must stop somewhere.
const MAX_STRING_BYTES: usize = 4096;
const MAX_LIST_ITEMS: usize = 1024;

pub(crate) struct Script {
    pub(crate) path: PathBuf,
    pub(crate) tree: Tree,
    /// The first syntax error. The tree has what could be recovered.
    pub(crate) error: Option<String>,
    text: String,
}

/// The strings that each local variable may hold.
pub(crate) type Locals = FxHashMap<LocalId, Vec<String>>;

impl Script {
    pub(crate) fn read(path: &Path) -> Result<Self, text::Unreadable> {
        let text = text::read_ruby(path)?;
        let SourceFile { tree, diagnostics, .. } = SourceFile::parse(FileId::new("Gemfile"), &text);
        let error = diagnostics.into_iter().next().map(|it| {
            let line = rbkind_diagnostics::LineIndex::new(&text).position(it.location.span.start);
            format!("line {}: {}", line.line, it.message)
        });
        Ok(Self { path: path.to_owned(), tree, error, text })
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The arguments of a call, without its options.
    pub(crate) fn positional(&self, call: &Call) -> impl Iterator<Item = NodeId> {
        let arguments = self.tree[call.arguments].iter().copied();
        arguments.filter(|&it| !matches!(self.tree[it], Node::Keywords(_) | Node::Hash(_)))
    }

    pub(crate) fn option(&self, call: &Call, name: &str) -> Option<NodeId> {
        let tree = &self.tree;
        let (Node::Keywords(pairs) | Node::Hash(pairs)) = tree[*tree[call.arguments].last()?]
        else {
            return None;
        };
        tree[pairs].iter().find_map(|&pair| {
            let Node::Pair { key, value } = tree[pair] else { return None };
            (tree.literal_name(key)?.as_str() == name).then_some(value)
        })
    }

    /// The items of a list, or the one string. Those that are not known are left out.
    pub(crate) fn strings(&self, node: NodeId, locals: &Locals) -> Vec<String> {
        let mut strings = match self.tree[node] {
            Node::Array(items) => {
                self.tree[items].iter().flat_map(|&it| self.strings(it, locals)).collect()
            }
            Node::Splat(Some(list)) => self.strings(list, locals),
            Node::Local(local) => locals.get(&local).cloned().unwrap_or_default(),
            _ => match self.unchanged_receiver(node) {
                Some(receiver) => self.strings(receiver, locals),
                None => Vec::from_iter(self.string(node, locals)),
            },
        };
        strings.truncate(MAX_LIST_ITEMS);
        strings
    }

    /// The versions that a call such as `gem "a", "~> 1.2"` asks for.
    pub(crate) fn requirements(&self, call: &Call, locals: &Locals) -> Vec<String> {
        let arguments = self.positional(call).skip(1);
        arguments.flat_map(|it| self.requirements_in(it, locals)).take(MAX_LIST_ITEMS).collect()
    }

    fn requirements_in(&self, node: NodeId, locals: &Locals) -> Vec<String> {
        let is_setting = |it| {
            let receiver =
                self.tree.call(it).and_then(|call| call.receiver).map(|it| self.tree[it]);
            matches!(receiver, Some(Node::Constant(_, name)) if name.as_str() == "ENV")
        };
        match self.tree[node] {
            Node::Array(items) => {
                self.tree[items].iter().flat_map(|&it| self.requirements_in(it, locals)).collect()
            }
            Node::Or(setting, default) if is_setting(setting) => {
                self.requirements_in(default, locals)
            }
            Node::Nil => Vec::new(),
            _ => Some(self.strings(node, locals))
                .filter(|it| !it.is_empty())
                .unwrap_or_else(|| vec![COMPUTED_REQUIREMENT.to_owned()]),
        }
    }

    pub(crate) fn string(&self, node: NodeId, locals: &Locals) -> Option<String> {
        let tree = &self.tree;
        let string = match tree[node] {
            Node::String(text) | Node::Symbol(text) => text.as_str().to_owned(),
            Node::Local(local) => match &locals.get(&local)?[..] {
                [only] => only.clone(),
                _ => return None,
            },
            Node::Interpolated(Interpolation::String, parts) => {
                tree[parts].iter().map(|&it| self.string(it, locals)).collect::<Option<_>>()?
            }
            Node::InstanceOf(_) => {
                let span = tree.span(node);
                let source = self.text.get(span.start as usize..span.end as usize)?;
                self.path.to_str().filter(|_| source == "__FILE__")?.to_owned()
            }
            _ => match self.unchanged_receiver(node) {
                Some(receiver) => self.string(receiver, locals)?,
                None => self.path_call(tree.call(node)?, locals)?.to_str()?.to_owned(),
            },
        };
        (string.len() <= MAX_STRING_BYTES).then_some(string)
    }

    fn unchanged_receiver(&self, node: NodeId) -> Option<NodeId> {
        let call = self.tree.call(node)?;
        call.receiver
            .filter(|_| call.name().is_some_and(|it| matches!(it.as_str(), "freeze" | "to_s")))
    }

    /// `__dir__`, and the methods of `File` that make paths.
    fn path_call(&self, call: &Call, locals: &Locals) -> Option<PathBuf> {
        let name = call.name()?.as_str();
        let Some(receiver) = call.receiver else {
            return (name == "__dir__").then(|| self.folder().to_owned());
        };
        if !matches!(self.tree[receiver], Node::Constant(_, class) if class.as_str() == "File") {
            return None;
        }
        let arguments = self.positional(call).map(|it| self.string(it, locals));
        match (name, &arguments.collect::<Option<Vec<_>>>()?[..]) {
            ("join", parts) => Some(parts.join("/").into()),
            ("dirname", [path]) => Path::new(path).parent().map(Path::to_owned),
            ("expand_path", [path]) => Some(absolute(self.folder(), Path::new(path))),
            ("expand_path", [path, base]) => {
                Some(absolute(&self.folder().join(base), Path::new(path)))
            }
            _ => None,
        }
    }
}
