//! The type at a place.

use rbkind_classes::FileIndex;
use rbkind_diagnostics::Span;
use rbkind_hkt::Explanation;
use rbkind_project::Session;
use rbkind_types::Type;

pub struct TypeAt {
    pub span: Span,
    pub ty: Type,
    /// The nearest type that RBS can spell.
    pub erased: Type,
    /// How a type function gave the type, if one did.
    pub reduction: Option<Explanation>,
}

/// For the innermost expression or parameter at a byte offset.
pub fn type_at(session: &Session, file: FileIndex, offset: u32) -> Option<TypeAt> {
    let environment = session.project.environment();
    let tree = &environment.file(file).tree;
    let inspection = session.analysis().inspect(file);
    let (span, ty) = inspection.type_at(offset)?;

    // A variable is explained by the last call before it that gave its type.
    let calls = inspection.calls().iter().filter(|call| {
        call.unreduced.is_some()
            && tree.span(call.node).end <= span.end
            && inspection.type_of(call.node) == Some(ty)
    });
    let unreduced = calls.max_by_key(|call| tree.span(call.node).end).and_then(|it| it.unreduced);
    let reduction = unreduced.map(|application| {
        let mut reducer = environment.reducer().explained();
        reducer.reduce(application);
        reducer.explanation()
    });
    Some(TypeAt { span, ty, erased: environment.lattice().erase(ty), reduction })
}
