//! Giving up as little of the generated signatures as it takes for them to cause no error.

use std::collections::{BTreeMap, BTreeSet};

use rbkind_classes::Body;
use rbkind_diagnostics::Location;
use rbkind_project::Project;
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Name, Type};

use super::outline::{Member, MemberKind};

/// For each place that has had a new error: the fallbacks that are left, the one in force last.
#[derive(Default)]
pub(super) struct Weakening(BTreeMap<Location, Vec<Fallback>>);

enum Fallback {
    /// Of the members with these names, those that may be nil become untyped.
    UntypeNilable(BTreeSet<Name>),
    /// These members become untyped, and the method that holds the error gets no signature.
    Untype(BTreeSet<Name>, Option<Body>),
}

impl Weakening {
    /// Moves each error on to its next fallback. False if none has one left.
    pub(super) fn advance(&mut self, project: &Project, errors: BTreeSet<Location>) -> bool {
        let mut has_moved = false;
        for location in errors {
            let fallbacks = self.0.entry(location).or_default();
            match fallbacks.len() {
                0 => *fallbacks = fallbacks_for(project, location).unwrap_or_default(),
                1 => continue,
                _ => drop(fallbacks.pop()),
            }
            has_moved |= !fallbacks.is_empty();
        }
        has_moved
    }

    /// Applies the fallbacks in force. False if the member must be left out.
    pub(super) fn loosen(&self, member: &mut Member) -> bool {
        for fallback in self.0.values().filter_map(|fallbacks| fallbacks.last()) {
            if let (Fallback::Untype(names, _), MemberKind::Method(_, params)) =
                (fallback, &mut member.kind)
                && (names.contains(&member.name)
                    || member.name == Name::INITIALIZE && names.contains(&Name::NEW))
            {
                params.fill(Type::UNTYPED);
            }
            let is_untyped = match (fallback, &member.kind) {
                (Fallback::Untype(_, Some(holder)), MemberKind::Method(body, _))
                    if holder == body =>
                {
                    return false;
                }
                (Fallback::Untype(names, _), _) => names.contains(&member.name),
                (Fallback::UntypeNilable(names), _) => {
                    member.ty.arms().contains(&Type::NIL) && names.contains(&member.name)
                }
            };
            if is_untyped {
                member.ty = Type::UNTYPED;
            }
        }
        true
    }
}

/// The most drastic first. `None` for an error that is not in Ruby.
fn fallbacks_for(project: &Project, error: Location) -> Option<Vec<Fallback>> {
    let file = project.index_of(&project.path_of(error.file)?)?;
    let tree = &project.environment().file(file).tree;
    let root = tree.root()?;
    let (mut scope, mut holder, mut around) = (root, None, Some(root));
    while let Some(node) = around.take() {
        if let Node::Def(def) = tree[node] {
            (scope, holder) = (node, Some(Body { file, def }));
        }
        tree.for_each_child(node, |child| {
            around = around.or(tree.span(child).covers(error.span).then_some(child));
        });
    }
    Some(vec![
        Fallback::Untype(names_in(tree, root), holder),
        Fallback::Untype(names_in(tree, scope), holder),
        Fallback::Untype(BTreeSet::new(), holder),
        Fallback::UntypeNilable(names_in(tree, scope)),
    ])
}

/// The methods that are called and the constants that are read.
fn names_in(tree: &Tree, node: NodeId) -> BTreeSet<Name> {
    let (mut names, mut pending) = (BTreeSet::new(), vec![node]);
    while let Some(node) = pending.pop() {
        match tree[node] {
            Node::Call(call) => names.extend(tree[call].name()),
            Node::Constant(_, name) => names.extend([name]),
            _ => {}
        }
        tree.for_each_child(node, |child| pending.push(child));
    }
    names
}
