//! Choosing the few call sites that a guess rests on.

use std::iter::successors;

use rbkind_classes::{Body, Environment, FileIndex};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use super::sites::CallSite;
use crate::analysis::Task;

/// A guess rests on no more call sites, or writers, than this.
pub(super) const MAX_SOURCES: usize = 12;
/// They are chosen among this many, beside those in the files that name the method's class.
const MAX_CANDIDATES: usize = 500;

/// The project's files that have each constant, or that call a method of each name on `self`, as an
/// injected collaborator is read. Names are [`folded`], and the files are in order.
pub(super) struct Mentions(FxHashMap<String, Vec<FileIndex>>);

impl Mentions {
    fn gather(env: &Environment) -> Self {
        let mut by_name: FxHashMap<Name, Vec<FileIndex>> = FxHashMap::default();
        for file in (0..env.file_count()).map(FileIndex::new).filter(|&it| !env.is_foreign(it)) {
            for (node, _) in env.file(file).tree.nodes() {
                let Some(name) = object_named(env, CallSite { file, node }) else { continue };
                let files = by_name.entry(name).or_default();
                if files.last() != Some(&file) {
                    files.push(file);
                }
            }
        }
        let mut mentions: FxHashMap<String, Vec<FileIndex>> = FxHashMap::default();
        for (name, files) in by_name {
            mentions.entry(folded(name).collect()).or_default().extend(files);
        }
        for files in mentions.values_mut() {
            files.sort_unstable();
            files.dedup();
        }
        Self(mentions)
    }

    fn files_naming(&self, class: Name) -> &[FileIndex] {
        self.0.get(&String::from_iter(folded(class))).map_or(&[], Vec::as_slice)
    }
}

impl Task<'_> {
    /// The sites that are most likely to call `body`, and whether there may be more.
    pub(super) fn likely_callers(&self, body: Body) -> (Vec<CallSite>, bool) {
        let env = self.analysis.env;
        let name = env.def(body).name;
        let class = env.def_context(body.file, body.def).owner.map(|(class, _)| class);
        let mut sites = match (class, self.analysis.passing.sites(env).of(name)) {
            (Some(class), _) if name == Name::INITIALIZE => {
                let mut sites = self.constructions(class, body.file);
                sites.sort_by_key(|it| it.file != body.file);
                sites
            }
            (_, Some(uses)) => {
                let is_own = |it: &CallSite| !env.is_foreign(it.file) && self.may_reach(*it, body);
                let (before, rest) =
                    uses.on_self.split_at(uses.on_self.partition_point(|it| it.file < body.file));
                let own = rest.iter().chain(before).take(MAX_CANDIDATES).copied().filter(is_own);
                own.chain(self.nearest_first(&uses.on_others, class)).collect()
            }
            _ => Vec::new(),
        };
        let has_more = sites.len() > MAX_SOURCES;
        sites.truncate(MAX_SOURCES);
        (sites, has_more)
    }

    /// Of the many calls of a name such as `call`, first those on something that is named after
    /// `class`, and then those in the files that name it.
    fn nearest_first(&self, sites: &[CallSite], class: Option<Name>) -> Vec<CallSite> {
        let env = self.analysis.env;
        let Some(class) = class.filter(|_| sites.len() > MAX_SOURCES) else {
            return sites.iter().copied().take(MAX_CANDIDATES).collect();
        };
        let mentions = self.analysis.passing.mentions.get_or_init(|| Mentions::gather(env));
        let mut path = class.as_str().rsplit("::").map(Name::new);
        let (class, namespace) = (path.next().unwrap_or(class), path.next());
        let files = mentions.files_naming(class);
        // Several namespaces may each have a class of that name.
        let files_of_namespace = namespace.map_or(&[][..], |it| mentions.files_naming(it));
        let in_file = |&file: &FileIndex| {
            let from_file = &sites[sites.partition_point(|it| it.file < file)..];
            from_file.iter().copied().take_while(move |it| it.file == file)
        };
        let mut near = Vec::from_iter(files.iter().flat_map(in_file).take(MAX_CANDIDATES));
        near.sort_by_cached_key(|&site| {
            let distance = match root_of_receiver(env, site) {
                Some((_, name)) if folded(name).eq(folded(class)) => 0,
                Some((Node::Constant(..), _)) => 2,
                _ => 1,
            };
            (distance, files_of_namespace.binary_search(&site.file).is_err())
        });
        let far = sites.iter().copied().filter(|it| files.binary_search(&it.file).is_err());
        near.extend(far.take(MAX_SOURCES + 1));
        near
    }

    /// The calls of `new` on a constant of the class's name, and those on `self` in its file.
    pub(super) fn constructions(&self, class: Name, home: FileIndex) -> Vec<CallSite> {
        let env = self.analysis.env;
        let uses = self.analysis.passing.sites(env).of(short_name(class));
        let named = uses.map_or(&[][..], |it| &it.on_others);
        let tree = &env.file(home).tree;
        let is_bare_new = |&node: &NodeId| {
            tree.call(node).is_some_and(|it| it.name() == Some(Name::NEW) && it.receiver.is_none())
        };
        let nodes = tree.nodes().take(MAX_CANDIDATES * MAX_SOURCES).map(|(node, _)| node);
        let bare = nodes.filter(is_bare_new).map(|node| CallSite { file: home, node });
        named.iter().copied().take(MAX_CANDIDATES).chain(bare).collect()
    }
}

/// `Finder` in `Finder.new.call`, and `finder` in `finder.call`.
fn root_of_receiver(env: &Environment, site: CallSite) -> Option<(Node, Name)> {
    let tree = &env.file(site.file).tree;
    let node = successors(Some(site.node), |&it| tree.call(it)?.receiver).last()?;
    Some((tree[node], object_named(env, CallSite { node, ..site })?))
}

/// The name of a constant, an instance variable or a reader.
fn object_named(env: &Environment, site: CallSite) -> Option<Name> {
    let tree = &env.file(site.file).tree;
    match tree[site.node] {
        Node::Constant(_, name) | Node::InstanceVariable(name) => Some(name),
        Node::Call(call) if tree[call].receiver.is_none() && tree[call].arguments.is_empty() => {
            tree[call].name()
        }
        _ => None,
    }
}

fn short_name(class: Name) -> Name {
    Name::new(class.as_str().rsplit("::").next().unwrap_or_default())
}

/// What `UserFinder`, `user_finder` and `@user_finder` have in common.
fn folded(name: Name) -> impl Iterator<Item = char> {
    name.as_str().chars().filter(|it| it.is_alphanumeric()).map(|it| it.to_ascii_lowercase())
}
