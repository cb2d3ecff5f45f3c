//! What one file declares, as far as the file alone can tell.

use rbkind_types::Name;

use crate::{ConstantScope, NamespaceKind, Node, NodeId, Tree};

#[derive(Debug, Default)]
pub struct Declarations {
    /// The full names of the file's classes and modules. Which `A` a nested `class A::B` means
    /// depends on other files, so each candidate is listed.
    pub classes: Vec<Name>,
}

impl Declarations {
    pub(crate) fn gather(tree: &Tree) -> Self {
        let mut outline = Outline { tree, nesting: vec![Name::OBJECT], classes: Vec::new() };
        if let Some(root) = tree.root() {
            outline.visit(root);
        }
        Self { classes: outline.classes }
    }
}

struct Outline<'a> {
    tree: &'a Tree,
    nesting: Vec<Name>,
    classes: Vec<Name>,
}

impl Outline<'_> {
    fn visit(&mut self, node: NodeId) {
        let tree = self.tree;
        match tree[node] {
            Node::Def(_) => {}
            Node::Namespace(id) if tree[id].kind != NamespaceKind::SingletonClass => {
                let Some(class) = self.declare(tree[id].path) else { return };
                self.nesting.push(class);
                tree[id].body.into_iter().for_each(|body| self.visit(body));
                self.nesting.pop();
            }
            Node::Assign { target, value } if makes_class(tree, value) => {
                self.declare(target);
            }
            _ => tree.for_each_child(node, |child| self.visit(child)),
        }
    }

    /// Gives the innermost candidate.
    fn declare(&mut self, path: NodeId) -> Option<Name> {
        let is_qualified = matches!(self.tree[path], Node::Constant(ConstantScope::Within(_), _));
        let first = if is_qualified { 0 } else { self.nesting.len() - 1 };
        for &outer in &self.nesting[first..] {
            self.classes.push(full_name(self.tree, path, outer)?);
        }
        self.classes.last().copied()
    }
}

fn full_name(tree: &Tree, path: NodeId, outer: Name) -> Option<Name> {
    let Node::Constant(scope, name) = tree[path] else { return None };
    Some(match scope {
        ConstantScope::Lexical => outer.child(name),
        ConstantScope::Root => name,
        ConstantScope::Within(parent) => full_name(tree, parent, outer)?.child(name),
    })
}

/// `Class.new`, `Module.new`, `Struct.new` or `Data.define`.
fn makes_class(tree: &Tree, value: NodeId) -> bool {
    let Some(call) = tree.call(value) else { return false };
    let (Some(receiver), Some(method)) = (call.receiver, call.name()) else { return false };
    match tree[receiver] {
        Node::Constant(_, Name::CLASS | Name::MODULE | Name::STRUCT) => method == Name::NEW,
        Node::Constant(_, Name::DATA) => method.as_str() == "define",
        _ => false,
    }
}
