//! The type of each line of a file.

use std::collections::BTreeMap;

use rbkind_classes::{Body, FileIndex};
use rbkind_diagnostics::LineIndex;
use rbkind_infer::Inspection;
use rbkind_project::Session;
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::Type;

pub struct LineType {
    pub ty: Type,
    /// What follows the code on its line: closing brackets, space and a comment.
    pub tail_bytes: usize,
}

/// By line number: the type of the statement that ends on the line, or on the first line of a
/// method its result. A comment can be added to each of these lines.
pub fn line_types(session: &Session, file: FileIndex, text: &str) -> BTreeMap<u32, LineType> {
    let tree = &session.project.environment().file(file).tree;
    let mut annotator = Annotator {
        session,
        file,
        tree,
        lines: LineIndex::new(text),
        inspection: &session.analysis().inspect(file),
        types: BTreeMap::new(),
    };
    tree.root().into_iter().for_each(|root| annotator.visit(root, Role::Statement));
    annotator.types
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Statement,
    /// Part of a larger expression, whose type is the one to show.
    Operand,
}

struct Annotator<'a> {
    session: &'a Session<'a>,
    file: FileIndex,
    tree: &'a Tree,
    lines: LineIndex<'a>,
    inspection: &'a Inspection,
    types: BTreeMap<u32, LineType>,
}

impl Annotator<'_> {
    fn visit(&mut self, node: NodeId, role: Role) {
        let (tree, span) = (self.tree, self.tree.span(node));
        let role_of_children = match tree[node] {
            // What looks like the end of a line in here is part of a string.
            Node::Interpolated(..) => return self.note(node, role),
            Node::Def(def) => {
                let task = self.session.analysis().task(&|_| None);
                let result = task.likely_result(Body { file: self.file, def });
                let last_param = tree[def].params.last().map(|param| param.span.end);
                let header_end = last_param.unwrap_or(tree[def].name_span.end);
                let is_one_line = self.line(span.start) == self.line(span.end);
                self.add(if is_one_line { span.end } else { header_end }, result);
                Role::Statement
            }
            Node::If { .. } if self.line(span.start) == self.line(span.end) => {
                self.note(node, role);
                Role::Operand
            }
            Node::Sequence(_)
            | Node::Namespace(_)
            | Node::Block(_)
            | Node::Begin(_)
            | Node::If { .. }
            | Node::Case { .. }
            | Node::CaseIn { .. }
            | Node::While { .. }
            | Node::For { .. } => Role::Statement,
            _ => {
                self.note(node, role);
                Role::Operand
            }
        };
        tree.for_each_child(node, |child| {
            let is_name = matches!(tree[node], Node::Namespace(it) if tree[it].body != Some(child));
            self.visit(child, if is_name { Role::Operand } else { role_of_children });
        });
    }

    fn note(&mut self, node: NodeId, role: Role) {
        if let Some(ty) = self.inspection.type_of(node).filter(|_| role == Role::Statement) {
            self.add(self.tree.span(node).end, ty);
        }
    }

    fn add(&mut self, end: u32, ty: Type) {
        let number = self.line(end);
        let (start, line) = self.lines.line(number).unwrap_or_default();
        let tail = line.get((end - start) as usize..).unwrap_or_default();
        let comment = tail.trim_start_matches([' ', '\t', '(', ')']);
        if comment.is_empty() || comment.starts_with('#') {
            self.types.entry(number).or_insert(LineType { ty, tail_bytes: tail.len() });
        }
    }

    fn line(&self, offset: u32) -> u32 {
        self.lines.position(offset).line
    }
}
