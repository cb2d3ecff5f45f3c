//! Every type that is verified of the project's methods without a signature, so that a run of the
//! program can be held against it.

use rbkind_classes::{Body, FileIndex};
use rbkind_diagnostics::{FileId, LineIndex, Span};
use rbkind_infer::{Evidence, Inspection};
use rbkind_project::{Crash, Session};
use rbkind_syntax::CallFlags;
use rbkind_types::{Name, Type};

use crate::each_file::in_each_part;

/// Each type is one that RBS can spell, and shows a `nil` that the analysis leaves unsaid.
pub struct VerifiedTypes {
    pub file: FileId,
    pub methods: Vec<VerifiedMethod>,
    pub calls: Vec<VerifiedCall>,
}

pub struct VerifiedMethod {
    pub line: u32,
    pub name: Name,
    /// Those that have a verified type.
    pub parameters: Vec<(Name, Type)>,
    /// For any call.
    pub result: Option<Type>,
}

/// The result of a call that is written on one line.
pub struct VerifiedCall {
    pub line: u32,
    pub name: Name,
    /// `None` if it is not verified.
    pub result: Option<Type>,
}

pub fn verified_types(session: &Session) -> (Vec<VerifiedTypes>, Vec<Crash>) {
    let (mut files, crashes) = in_each_part(session, |session, index| {
        let file = session.project.environment().file(index).id;
        let text = session.project.text(file).unwrap_or_default();
        let reader = Reader { session, file: index, lines: LineIndex::new(&text) };
        let calls = reader.calls(&session.analysis().inspect(index));
        VerifiedTypes { file, methods: reader.methods(), calls }
    });
    files.sort_by_key(|it| it.file.path());
    (files, crashes)
}

struct Reader<'a> {
    session: &'a Session<'a>,
    file: FileIndex,
    lines: LineIndex<'a>,
}

impl Reader<'_> {
    fn line(&self, offset: u32) -> u32 {
        self.lines.position(offset).line
    }

    fn verified(&self, ty: Type, hides_nil: bool) -> Option<Type> {
        let erased = self.session.project.environment().lattice().erase(ty);
        let is_telling = !ty.is_dynamic() && !erased.is_dynamic() && erased != Type::TOP;
        (is_telling && !ty.is_bot()).then(|| if hides_nil { erased.or_nil() } else { erased })
    }

    fn methods(&self) -> Vec<VerifiedMethod> {
        let environment = self.session.project.environment();
        let tree = &environment.file(self.file).tree;
        let task = self.session.analysis().task(&|_| None);
        let methods = tree.defs().map(|(def, node)| {
            let body = Body { file: self.file, def };
            let types = tree[def].params.iter().zip(task.parameter_types(body));
            let parameters = types.filter_map(|(param, it)| {
                Some((tree[param.local?], self.verified(it.ty, it.hides_nil)?))
            });
            let result = task.result_of(body);
            VerifiedMethod {
                line: self.line(tree.span(node).start),
                name: tree[def].name,
                parameters: parameters.collect(),
                result: self.verified(result.ty, result.has(Evidence::HIDDEN_NIL)),
            }
        });
        methods.filter(|it| it.result.is_some() || !it.parameters.is_empty()).collect()
    }

    fn calls(&self, inspection: &Inspection) -> Vec<VerifiedCall> {
        let tree = &self.session.project.environment().file(self.file).tree;
        let calls = tree.nodes().filter_map(|(node, _)| {
            let (name, Span { start, end }) = (tree.call(node)?.name()?, tree.span(node));
            // An assignment has the value that is assigned, whatever its writer returns.
            let is_plain = self.line(start) == self.line(end)
                && !tree.call(node)?.flags.contains(CallFlags::ASSIGNMENT);
            let ty = inspection.type_of(node).filter(|_| is_plain);
            let result = ty.and_then(|it| self.verified(it, inspection.hides_nil(node)));
            Some(VerifiedCall { line: self.line(tree.call(node)?.name_span.start), name, result })
        });
        let mut calls = Vec::from_iter(calls);
        calls.sort_by_key(|it| (it.line, it.name));
        // Ruby tells only the line of a call, so two of one name on it cannot be told apart.
        calls.dedup_by(|later, first| {
            let is_same = (later.line, later.name) == (first.line, first.name);
            first.result = first.result.filter(|_| !is_same);
            is_same
        });
        calls.retain(|it| it.result.is_some());
        calls
    }
}
