//! Giving up as little of the generated signatures as it takes for them to cause no error.

use std::collections::{BTreeMap, BTreeSet};

use rbkind_classes::Body;
use rbkind_diagnostics::Location;
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Name, Type};

use super::outline::{Member, MemberKind};
use crate::Project;

/// For each place that has had a new error: the remedies that are left, the one in force last.
#[derive(Default)]
pub(super) struct Retreat(BTreeMap<Location, Vec<Remedy>>);

enum Remedy {
    /// Of the members with these names, those that may be nil become untyped.
    DoubtNil(BTreeSet<Name>),
    /// These members become untyped, and the method that holds the error gets no signature.
    Withdraw(BTreeSet<Name>, Option<Body>),
}

impl Retreat {
    /// Moves each error on to its next remedy. False if none has one left.
    pub(super) fn advance(&mut self, project: &Project, errors: BTreeSet<Location>) -> bool {
        let mut has_moved = false;
        for location in errors {
            let remedies = self.0.entry(location).or_default();
            match remedies.len() {
                0 => *remedies = remedies_for(project, location).unwrap_or_default(),
                1 => continue,
                _ => drop(remedies.pop()),
            }
            has_moved |= !remedies.is_empty();
        }
        has_moved
    }

    /// Applies the remedies in force. False if the member must be left out.
    pub(super) fn loosen(&self, member: &mut Member) -> bool {
        for remedy in self.0.values().filter_map(|remedies| remedies.last()) {
            let is_doubted = match (remedy, &member.kind) {
                (Remedy::Withdraw(_, Some(holder)), MemberKind::Method(body, _))
                    if holder == body =>
                {
                    return false;
                }
                (Remedy::Withdraw(names, _), _) => names.contains(&member.name),
                (Remedy::DoubtNil(names), _) => {
                    member.ty.arms().contains(&Type::NIL) && names.contains(&member.name)
                }
            };
            if is_doubted {
                member.ty = Type::UNTYPED;
            }
        }
        true
    }
}

/// The most drastic first. `None` for an error that is not in Ruby.
fn remedies_for(project: &Project, error: Location) -> Option<Vec<Remedy>> {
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
        Remedy::Withdraw(names_in(tree, root), holder),
        Remedy::Withdraw(names_in(tree, scope), holder),
        Remedy::Withdraw(BTreeSet::new(), holder),
        Remedy::DoubtNil(names_in(tree, scope)),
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
