//! The types to show inside the code: of variables where they are assigned, of parameters, and of
//! methods' results. Only verified types are shown, and none that the code already spells out.

use rbkind_classes::{Body, FileIndex};
use rbkind_diagnostics::Span;
use rbkind_infer::Inspection;
use rbkind_project::Session;
use rbkind_syntax::{DefId, Node, NodeId, Param, ParamKind, Tree};
use rbkind_types::{Name, Type};

pub struct InlayHint {
    pub offset: u32,
    pub kind: HintKind,
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HintKind {
    /// After the name of a variable or a parameter.
    Variable,
    /// After the colon of a keyword parameter.
    Keyword,
    /// After the parameters of a method.
    Result,
}

/// Those from the start to the end of `within`, in order. `text` is the file's.
pub fn inlay_hints(session: &Session, file: FileIndex, text: &str, within: Span) -> Vec<InlayHint> {
    let tree = &session.project.environment().file(file).tree;
    let inspection = &session.analysis().inspect_verified(file);
    let task = session.analysis().task(&|_| None);
    let mut collector = Collector { tree, text, inspection, hints: Vec::new() };
    let is_in_view = |span: Span| span.start <= within.end && within.start <= span.end;
    for (node, kind) in tree.nodes().filter(|&(node, _)| is_in_view(tree.span(node))) {
        match kind {
            Node::Assign { target, value } => collector.assignment(target, value),
            Node::Update { target, operator, .. } if operator.as_str() == "||" => {
                collector.variable(target, inspection.type_of(node));
            }
            Node::Block(block) => collector.parameters(&tree[block].params),
            Node::Def(def) => {
                collector.parameters(&tree[def].params);
                collector.result(def, task.result_of(Body { file, def }).ty);
            }
            _ => {}
        }
    }
    let mut hints = collector.hints;
    hints.retain(|hint| (within.start..=within.end).contains(&hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

struct Collector<'a> {
    tree: &'a Tree,
    text: &'a str,
    inspection: &'a Inspection,
    hints: Vec<InlayHint>,
}

impl Collector<'_> {
    fn add(&mut self, offset: u32, kind: HintKind, ty: Option<Type>) {
        let is_telling = |ty: &Type| !ty.is_dynamic() && !ty.is_bot() && *ty != Type::TOP;
        self.hints.extend(ty.filter(is_telling).map(|ty| InlayHint { offset, kind, ty }));
    }

    fn assignment(&mut self, target: NodeId, value: NodeId) {
        if let Node::Destructure(_) = self.tree[target] {
            self.parts(target);
        } else if !self.shows_its_type(value) {
            self.variable(target, self.inspection.type_of(value));
        }
    }

    fn parts(&mut self, target: NodeId) {
        match self.tree[target] {
            Node::Destructure(_) | Node::Splat(_) => {
                self.tree.for_each_child(target, |part| self.parts(part));
            }
            _ => self.variable(target, self.inspection.type_of(target)),
        }
    }

    fn variable(&mut self, target: NodeId, ty: Option<Type>) {
        if let Node::Local(_) | Node::InstanceVariable(_) = self.tree[target] {
            self.add(self.tree.span(target).end, HintKind::Variable, ty);
        }
    }

    fn shows_its_type(&self, value: NodeId) -> bool {
        match self.tree[value] {
            Node::Interpolated(..) | Node::InstanceOf(_) | Node::Lambda(_) => true,
            Node::Array(items) | Node::Hash(items) => {
                self.tree[items].iter().all(|&item| self.shows_its_type(item))
            }
            Node::Pair { value, .. } => self.shows_its_type(value),
            Node::Call(call) => {
                let Some(receiver) = self.tree[call].receiver else { return false };
                self.tree[call].name() == Some(Name::NEW)
                    && matches!(self.tree[receiver], Node::Constant(..))
            }
            other => other.is_literal(),
        }
    }

    fn parameters(&mut self, params: &[Param]) {
        for param in params {
            let kind = match param.kind {
                ParamKind::Required => HintKind::Variable,
                ParamKind::Keyword(None) => HintKind::Keyword,
                ParamKind::Destructured(target) => {
                    self.parts(target);
                    continue;
                }
                _ => continue,
            };
            // `it` and `_1` are parameters that nobody wrote.
            let written = self.text.get(param.span.range()).map(|it| it.trim_end_matches(':'));
            if param.local.is_some_and(|local| Some(self.tree[local].as_str()) == written) {
                self.add(param.span.end, kind, self.inspection.type_of_parameter(param));
            }
        }
    }

    fn result(&mut self, def: DefId, ty: Type) {
        let def = &self.tree[def];
        let is_discarded = def.name == Name::INITIALIZE || is_writer(def.name.as_str());
        if is_discarded {
            return;
        }
        let name_end = def.name_span.end;
        let last = def.params.last().map_or(name_end, |param| param.span.end);
        let rest_from = |offset: u32| self.text.get(offset as usize..).unwrap_or_default();
        let has_parentheses = rest_from(name_end).trim_start_matches(' ').starts_with('(');
        let closing = has_parentheses.then(|| past_closing_parenthesis(rest_from(last))).flatten();
        self.add(last + closing.unwrap_or(0) as u32, HintKind::Result, Some(ty));
    }
}

fn is_writer(name: &str) -> bool {
    name.ends_with('=') && !matches!(name, "==" | "===" | "!=" | "<=" | ">=")
}

/// The length of `text` up to and with its first `)` that is in no comment.
fn past_closing_parenthesis(text: &str) -> Option<usize> {
    let mut passed = 0;
    for line in text.split_inclusive('\n') {
        if let Some(place) = line.split('#').next()?.find(')') {
            return Some(passed + place + 1);
        }
        passed += line.len();
    }
    None
}
