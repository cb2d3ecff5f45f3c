//! Prism's tree, with its hundred and fifty kinds of node, into the compact one.

/// Matches a Prism node by kind, and binds the typed node that has that kind's accessors.
macro_rules! by_kind {
    ($lower:ident, $node:expr, $it:ident { $($kind:ident $cast:ident => $arm:expr,)* _ => $rest:expr $(,)? }) => {
        match $node {
            $(ruby_prism::Node::$kind { .. } => match $node.$cast() {
                Some($it) => $arm,
                None => $lower.unknown($crate::lower::span_of(&$node.location())),
            },)*
            _ => $rest,
        }
    };
}

mod assignment;
mod calls;
mod control;
mod definitions;
mod literals;
mod locals;
mod patterns;
mod raising;
mod yielding;

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use ruby_prism as prism;

use self::locals::Locals;
use crate::{Arm, ConstantScope, List, MAX_DEPTH, Node, NodeId, Tree};

const NAME_SLOTS: usize = 512;

/// Typical of real code. It only sizes the tables at the start.
const BYTES_A_NODE: usize = 16;

/// The tree, and the first place where it was cut off for being too deep.
pub(crate) fn lower(parsed: &prism::ParseResult<'_>) -> (Tree, Option<Span>) {
    let mut lower = Lower {
        tree: Tree::default(),
        locals: Locals::default(),
        pending: Vec::new(),
        pending_arms: Vec::new(),
        text: Vec::new(),
        names: [None; NAME_SLOTS],
        depth: 0,
        too_deep: None,
    };
    let expected_nodes = parsed.source().len() / BYTES_A_NODE;
    lower.tree.nodes.reserve(expected_nodes);
    lower.tree.spans.reserve(expected_nodes);
    lower.tree.lists.reserve(expected_nodes / 2);
    lower.tree.calls.reserve(expected_nodes / 4);
    lower.locals.open();
    let root = lower.body(parsed.node().as_program_node().map(|program| program.statements()));

    let mut tree = Tree { root, local_names: lower.locals.into_names(), ..lower.tree };
    tree.nodes.shrink_to_fit();
    tree.spans.shrink_to_fit();
    tree.lists.shrink_to_fit();
    tree.calls.shrink_to_fit();
    tree.blocks.shrink_to_fit();
    tree.defs.shrink_to_fit();
    (tree, lower.too_deep)
}

struct Lower {
    tree: Tree,
    locals: Locals,
    /// The elements so far of every list that is still being lowered, innermost last.
    pending: Vec<NodeId>,
    pending_arms: Vec<Arm>,
    /// Adjacent pieces of a string, while they are joined.
    text: Vec<u8>,
    /// Prism keeps each identifier once, so its address finds its name without reading it.
    names: [Option<(*const [u8], Name)>; NAME_SLOTS],
    depth: usize,
    too_deep: Option<Span>,
}

fn span_of(location: &prism::Location<'_>) -> Span {
    Span { start: location.start(), end: location.end() }
}

impl Lower {
    fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.tree.nodes.push(node);
        self.tree.spans.push(span);
        NodeId::at(self.tree.nodes.len() - 1)
    }

    fn unknown(&mut self, span: Span) -> NodeId {
        self.add(Node::Unknown(List::default()), span)
    }

    fn name(&mut self, id: &prism::ConstantId<'_>) -> Name {
        let bytes = id.as_slice();
        let slot = &mut self.names[bytes.as_ptr().addr() % NAME_SLOTS];
        match *slot {
            Some((seen, name)) if std::ptr::eq(seen, bytes) => name,
            _ => {
                let name = Name::new(&String::from_utf8_lossy(bytes));
                *slot = Some((bytes, name));
                name
            }
        }
    }

    /// The list of whatever `fill` pushes.
    fn list(&mut self, fill: impl FnOnce(&mut Self)) -> List {
        let mark = self.pending.len();
        fill(self);
        self.list_from(mark)
    }

    /// The list of what has been pushed since `pending` had the length `mark`.
    fn list_from(&mut self, mark: usize) -> List {
        let start = self.tree.lists.len() as u32;
        self.tree.lists.extend_from_slice(&self.pending[mark..]);
        self.pending.truncate(mark);
        List { start, len: self.tree.lists.len() as u32 - start }
    }

    fn push_each<'p>(
        &mut self,
        nodes: impl IntoIterator<Item = prism::Node<'p>>,
        lower: impl Fn(&mut Self, &prism::Node<'p>) -> NodeId,
    ) {
        for node in nodes {
            let id = lower(self, &node);
            self.pending.push(id);
        }
    }

    fn expressions<'p>(&mut self, nodes: impl IntoIterator<Item = prism::Node<'p>>) -> List {
        self.list(|this| this.push_each(nodes, Self::expression))
    }

    fn optional(&mut self, node: Option<prism::Node<'_>>) -> Option<NodeId> {
        node.map(|node| self.expression(&node))
    }

    fn body(&mut self, statements: Option<prism::StatementsNode<'_>>) -> Option<NodeId> {
        let statements = statements.filter(|statements| !statements.body().is_empty())?;
        Some(self.statements(Some(statements), Span::default()))
    }

    /// `empty` is the place of the result when there is no statement.
    fn statements(&mut self, statements: Option<prism::StatementsNode<'_>>, empty: Span) -> NodeId {
        let Some(statements) = statements else {
            return self.add(Node::Sequence(List::default()), empty);
        };
        let body = statements.body();
        match body.first() {
            Some(only) if body.len() == 1 => self.expression(&only),
            _ => {
                let list = self.expressions(&body);
                self.add(Node::Sequence(list), span_of(&statements.location()))
            }
        }
    }

    /// Lowers one level down, unless that is past the limit.
    fn descend(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> NodeId) -> NodeId {
        if self.depth >= MAX_DEPTH {
            self.too_deep.get_or_insert(span);
            return self.unknown(span);
        }
        self.depth += 1;
        let id = lower(self);
        self.depth -= 1;
        id
    }

    fn expression(&mut self, node: &prism::Node<'_>) -> NodeId {
        let span = span_of(&node.location());
        self.descend(span, |this| this.read(node, span))
    }

    /// The commonest kinds. Each family of kinds hands what is not its own to the next.
    fn read(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            CallNode as_call_node => self.call(&it, span),
            LocalVariableReadNode as_local_variable_read_node =>
                self.local(&it.name(), it.depth(), locals::Access::Read, span),
            InstanceVariableReadNode as_instance_variable_read_node =>
                self.named(Node::InstanceVariable, &it.name(), span),
            ClassVariableReadNode as_class_variable_read_node =>
                self.named(Node::ClassVariable, &it.name(), span),
            GlobalVariableReadNode as_global_variable_read_node =>
                self.named(Node::Global, &it.name(), span),
            BackReferenceReadNode as_back_reference_read_node =>
                self.named(Node::Global, &it.name(), span),
            NumberedReferenceReadNode as_numbered_reference_read_node =>
                self.add(Node::Global(Name::new(&format!("${}", it.number()))), span),
            ConstantReadNode as_constant_read_node => self.named(lexical, &it.name(), span),
            ConstantPathNode as_constant_path_node =>
                self.constant_path(it.parent(), it.name(), span),
            StatementsNode as_statements_node => self.statements(Some(it), span),
            ParenthesesNode as_parentheses_node => match it.body() {
                Some(body) => self.expression(&body),
                None => self.add(Node::Nil, span),
            },
            ImplicitNode as_implicit_node => self.expression(&it.value()),
            ShareableConstantNode as_shareable_constant_node => self.expression(&it.write()),
            _ => self.literal(node, span),
        })
    }

    fn named(
        &mut self,
        kind: fn(Name) -> Node,
        name: &prism::ConstantId<'_>,
        span: Span,
    ) -> NodeId {
        let name = self.name(name);
        self.add(kind(name), span)
    }

    fn local(
        &mut self,
        name: &prism::ConstantId<'_>,
        depth: u32,
        access: locals::Access,
        span: Span,
    ) -> NodeId {
        let name = self.name(name);
        let local = self.locals.resolve(name, depth, access);
        self.add(Node::Local(local), span)
    }

    fn constant_path(
        &mut self,
        parent: Option<prism::Node<'_>>,
        name: Option<prism::ConstantId<'_>>,
        span: Span,
    ) -> NodeId {
        let Some(name) = name else { return self.unmodelled(parent, span) };
        let scope = self.optional(parent).map_or(ConstantScope::Root, ConstantScope::Within);
        let name = self.name(&name);
        self.add(Node::Constant(scope, name), span)
    }

    fn unmodelled<'p>(
        &mut self,
        inside: impl IntoIterator<Item = prism::Node<'p>>,
        span: Span,
    ) -> NodeId {
        let inside = self.expressions(inside);
        self.add(Node::Unknown(inside), span)
    }
}

fn lexical(name: Name) -> Node {
    Node::Constant(ConstantScope::Lexical, name)
}
