//! A quick stand-in for a new [`Environment`], for an editor that cannot wait for one.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use rbkind_syntax::{DefId, Node, NodeId, SourceFile, Tree};
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use crate::model::{Binding, Model};
use crate::{Environment, FileIndex};

impl Environment {
    /// Swaps in another version of a file that has the same classes, methods and constants. Its
    /// code is then inferred afresh, but the class bodies are not run again, so what an `include`
    /// or a macro does stays as it was. False, with nothing changed, if the versions differ more.
    pub fn replace_file(&mut self, file: FileIndex, new: Arc<SourceFile>) -> bool {
        let old = self.model[file].source.clone();
        if outline(&old) != outline(&new) {
            return false;
        }
        let counterparts = counterparts(&old, &new);
        let scopes = self.model.body_scopes.iter().filter(|((of, _), _)| *of == file);
        let scopes: Vec<_> = scopes.map(|(&(_, node), &scope)| (node, scope)).collect();
        let sites = site_nodes(&mut self.model, file);
        let mut held = sites.iter().map(|node| **node).chain(scopes.iter().map(|&(node, _)| node));
        if !held.all(|node| counterparts.contains_key(&node)) {
            return false;
        }

        sites.into_iter().for_each(|node| *node = counterparts[node]);
        self.model.body_scopes.retain(|&(of, _), _| of != file);
        let moved = scopes.into_iter().map(|(node, scope)| ((file, counterparts[&node]), scope));
        self.model.body_scopes.extend(moved);
        self.model.files[file.index()].source = new;
        self.indexes.forget_nodes();
        true
    }
}

/// All that the model refers to by its position in the file.
fn outline(source: &SourceFile) -> impl PartialEq {
    let SourceFile { tree, declarations, .. } = source;
    let defs = tree.defs().map(|(def, _)| (tree[def].name, tree[def].receiver.is_some()));
    let constants = declarations.constants.iter();
    (
        &declarations.classes,
        &declarations.def_namespaces,
        Vec::from_iter(defs),
        Vec::from_iter(declarations.namespaces.iter().map(|it| it.namespace)),
        Vec::from_iter(constants.map(|it| (it.namespace, name_of(tree, it.item.target)))),
    )
}

/// The model's references to nodes of the file, but for the keys of its scopes.
fn site_nodes(model: &mut Model, file: FileIndex) -> Vec<&mut NodeId> {
    let values = model.constants.values_mut().flat_map(|binding| match binding {
        Binding::Declared(_, sites) | Binding::Assigned(sites) => &mut sites[..],
        Binding::Class(_) | Binding::Unknown => &mut [],
    });
    let bodies = model.classes.iter_mut().flat_map(|class| &mut class.bodies);
    values.chain(bodies).filter(|site| site.file == file).map(|site| &mut site.node).collect()
}

/// Pairs the values of constants, and other nodes in order where both versions have as many alike.
fn counterparts(old: &SourceFile, new: &SourceFile) -> FxHashMap<NodeId, NodeId> {
    let mut pairs = FxHashMap::default();
    let new_groups = nodes_by_likeness(&new.tree);
    for (likeness, before) in nodes_by_likeness(&old.tree) {
        if let Some(after) = new_groups.get(&likeness).filter(|it| it.len() == before.len()) {
            pairs.extend(before.into_iter().zip(after.iter().copied()));
        }
    }
    let constants = old.declarations.constants.iter().zip(&new.declarations.constants);
    pairs.extend(constants.filter_map(|(before, after)| before.item.value.zip(after.item.value)));
    pairs
}

/// The method around a node, its kind and its name.
type Likeness = (Option<DefId>, Discriminant<Node>, Option<Name>);

fn nodes_by_likeness(tree: &Tree) -> FxHashMap<Likeness, Vec<NodeId>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    let mut pending = Vec::from_iter(tree.root().map(|root| (root, None, None)));
    while let Some((node, def, parent_name)) = pending.pop() {
        // A block goes by the name of its call.
        let name = if let Node::Block(_) = tree[node] { parent_name } else { name_of(tree, node) };
        groups.entry((def, discriminant(&tree[node]), name)).or_default().push(node);
        let def = if let Node::Def(inner) = tree[node] { Some(inner) } else { def };
        tree.for_each_child(node, |child| pending.push((child, def, name)));
    }
    groups
}

fn name_of(tree: &Tree, node: NodeId) -> Option<Name> {
    match tree[node] {
        Node::Constant(_, name) => Some(name),
        _ => tree.call(node)?.name(),
    }
}
