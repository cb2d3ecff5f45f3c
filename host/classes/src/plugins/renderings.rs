//! The calls that render templates, and what they give each local.

use rbkind_hooks::TemplateCalls;
use rbkind_syntax::{Call, Node, NodeId, Tree};
use rbkind_types::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::overlays;
use crate::{Environment, FileIndex};

/// What one call gives one local.
#[derive(Clone, Copy)]
pub struct GivenLocal {
    pub file: FileIndex,
    pub call: NodeId,
    pub value: NodeId,
    /// Whether the local gets each element of the value.
    pub is_list: bool,
    /// `None` for the local that is named after the template.
    local: Option<Name>,
}

#[derive(Default)]
pub(crate) struct Renderings {
    calls: FxHashMap<(FileIndex, NodeId), Rendering>,
    /// The calls that name each template, or whose partly computed name fits it.
    by_template: FxHashMap<FileIndex, Vec<(FileIndex, NodeId)>>,
    /// What the calls with a wholly computed name give.
    to_any: Vec<GivenLocal>,
    /// The templates whose names are also written elsewhere, for code that cannot be followed.
    escaped: FxHashSet<FileIndex>,
}

struct Rendering {
    /// The expressions that name templates.
    names: SmallVec<[NodeId; 1]>,
    given: Vec<GivenLocal>,
    /// Whether it gives nothing else.
    is_complete: bool,
}

type TemplatesByName = FxHashMap<Name, SmallVec<[FileIndex; 1]>>;

impl Environment {
    /// Every value that a local of the template may get. `None` if some call gives it none, or one
    /// that cannot be told.
    pub fn given_to_local(&self, template: FileIndex, local: Name) -> Option<Vec<GivenLocal>> {
        let claim = &self.template(template)?.claim;
        let (index, own) = (self.renderings(), *claim.names.last()?);
        let is_wanted = |it: &&GivenLocal| it.local.unwrap_or(own) == local;
        let calls = index.by_template.get(&template).map_or(&[][..], Vec::as_slice);
        let is_stated = claim.variables.iter().any(|&(name, ty)| name == local && !ty.is_bot());
        if index.escaped.contains(&template) || calls.is_empty() && !is_stated {
            return None;
        }
        let mut all = Vec::from_iter(index.to_any.iter().filter(is_wanted).copied());
        for call in calls.iter().map(|it| &index.calls[it]) {
            call.given.iter().find(is_wanted).filter(|_| call.is_complete)?;
            all.extend(call.given.iter().filter(is_wanted));
        }
        Some(all)
    }

    /// What the call at `node` gives to templates.
    pub fn given_by_call(&self, file: FileIndex, node: NodeId) -> &[GivenLocal] {
        if self.model.plugins.templates.by_file.is_empty() {
            return &[];
        }
        self.renderings().calls.get(&(file, node)).map_or(&[], |it| &it.given)
    }

    fn renderings(&self) -> &Renderings {
        self.indexes.renderings.get_or_init(|| {
            let mut by_name = TemplatesByName::default();
            for (&file, template) in &self.model.plugins.templates.by_file {
                template
                    .claim
                    .names
                    .iter()
                    .for_each(|&it| by_name.entry(it).or_default().push(file));
            }
            let forms = overlays(self.library()).flat_map(|(_, it)| &it.filters.template_calls);
            let (forms, mut index) = (Vec::from_iter(forms), Renderings::default());
            // Tests pass doubles.
            let is_wanted = |&it: &FileIndex| {
                !by_name.is_empty() && !self.is_foreign(it) && !self.file(it).id.is_test()
            };
            for file in self.model.file_indices().filter(is_wanted) {
                index.add_file(self, file, &forms, &by_name);
            }
            index
        })
    }
}

impl Renderings {
    fn add_file(
        &mut self,
        env: &Environment,
        file: FileIndex,
        forms: &[&TemplateCalls],
        by_name: &TemplatesByName,
    ) {
        let tree = &env.file(file).tree;
        let mut names_in_calls = Vec::new();
        // Parents come first.
        for (node, kind) in tree.nodes().rev() {
            let written = match kind {
                Node::Call(call) => {
                    let read = |form: &&_| Rendering::read(tree, form, file, node, &tree[call]);
                    if let Some(rendering) = forms.iter().find_map(read) {
                        names_in_calls.extend_from_slice(&rendering.names);
                        self.add_call(env, (file, node), rendering, by_name);
                    }
                    continue;
                }
                // A name with no folder is a common word, unless its key says what it is.
                Node::String(text) if text.as_str().contains('/') => node,
                Node::Pair { key, value }
                    if tree
                        .literal_name(key)
                        .is_some_and(|key| forms.iter().any(|it| it.name.contains(&key))) =>
                {
                    value
                }
                _ => continue,
            };
            if let Some(templates) = tree.literal_name(written).and_then(|it| by_name.get(&it))
                && !names_in_calls.contains(&written)
            {
                self.escaped.extend(templates.iter().copied());
            }
        }
    }

    fn add_call(
        &mut self,
        env: &Environment,
        place: (FileIndex, NodeId),
        rendering: Rendering,
        by_name: &TemplatesByName,
    ) {
        for &name in &rendering.names {
            match templates_named(env, place.0, name, by_name) {
                Some(all) => {
                    all.iter().for_each(|&it| self.by_template.entry(it).or_default().push(place))
                }
                None => self.to_any.extend(&rendering.given),
            }
        }
        self.calls.insert(place, rendering);
    }
}

/// `None` if the name may be any.
fn templates_named(
    env: &Environment,
    file: FileIndex,
    node: NodeId,
    by_name: &TemplatesByName,
) -> Option<Vec<FileIndex>> {
    let tree = &env.file(file).tree;
    match tree[node] {
        Node::String(name) => {
            let all = by_name.get(&name).map_or(&[][..], |it| it);
            let folder = |it: FileIndex| env.file(it).id.path().rsplit_once('/').map(|it| it.0);
            let beside =
                Vec::from_iter(all.iter().copied().filter(|&it| folder(it) == folder(file)));
            Some(if beside.is_empty() { all.to_vec() } else { beside })
        }
        Node::Interpolated(_, parts) => {
            let [start, end] = [tree[parts].first(), tree[parts].last()]
                .map(|it| it.and_then(|&it| tree.literal_name(it)).map_or("", |it| it.as_str()));
            let fits = |name: &str| name.starts_with(start) && name.ends_with(end);
            let fitting =
                by_name.iter().filter(|(name, _)| fits(name.as_str())).flat_map(|it| it.1);
            (!start.is_empty() || !end.is_empty()).then(|| fitting.copied().collect())
        }
        other => other.is_literal().then(Vec::new),
    }
}

impl Rendering {
    fn read(
        tree: &Tree,
        form: &TemplateCalls,
        file: FileIndex,
        node: NodeId,
        call: &Call,
    ) -> Option<Self> {
        let arguments = &tree[call.arguments];
        let last = *arguments.last()?;
        let option = |wanted: Option<Name>| {
            entries(tree, last)?
                .iter()
                .find_map(|&it| pair(tree, it).filter(|it| Some(it.0) == wanted))
                .map(|it| it.1)
        };
        let mut names = SmallVec::from_iter(form.name.iter().filter_map(|&it| option(Some(it))));
        let is_short = names.is_empty()
            && call.name().is_some_and(|it| form.methods.contains(&it))
            && entries(tree, arguments[0]).is_none();
        names.extend(is_short.then_some(arguments[0]));
        if names.is_empty() {
            return None;
        }
        let mut rendering = Self { names, given: Vec::new(), is_complete: true };
        let given = |local, value, is_list| GivenLocal { file, call: node, value, is_list, local };
        let locals = if is_short { arguments.get(1).copied() } else { option(form.locals) };
        for &entry in locals
            .as_ref()
            .map_or(&[][..], |it| entries(tree, *it).unwrap_or(std::slice::from_ref(it)))
        {
            match pair(tree, entry) {
                Some((local, value)) => rendering.given.push(given(Some(local), value, false)),
                None => rendering.is_complete = false,
            }
        }
        if !is_short {
            let alias = option(form.alias).map(|it| tree.literal_name(it));
            rendering.is_complete &= alias != Some(None)
                && entries(tree, last)?.iter().all(|&it| pair(tree, it).is_some());
            for (key, is_list) in [(form.value, false), (form.each, true)] {
                rendering.given.extend(option(key).map(|it| given(alias.flatten(), it, is_list)));
            }
        }
        Some(rendering)
    }
}

fn entries(tree: &Tree, node: NodeId) -> Option<&[NodeId]> {
    if let Node::Hash(all) | Node::Keywords(all) = tree[node] { Some(&tree[all]) } else { None }
}

fn pair(tree: &Tree, node: NodeId) -> Option<(Name, NodeId)> {
    let Node::Pair { key, value } = tree[node] else { return None };
    Some((tree.literal_name(key)?, value))
}
