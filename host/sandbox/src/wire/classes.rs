//! Trees, classes, changes and claims.

use rbkind_diagnostics::{Diagnostic, FileId, Location, Span};
use rbkind_hooks::{
    Changes, Claim, ClassChanges, ClassInfo, MethodBody, MethodChange, MethodInfo, ParameterKind,
    Statement, SyntaxKind, SyntaxTree,
};
use rbkind_types::{Kind, Name, Side, Type};

use super::bindings::rbkind::plugin0_1_0::types::Parameter;
use super::decode::{Decoded, Decoder};
use super::encode::{encode, owned};
use super::{FlatType, encode_declaration, wit, wit_classes, wit_program, wit_syntax};
use crate::failure::Failure;

pub(crate) fn encode_tree(tree: &SyntaxTree) -> wit_syntax::Tree {
    let nodes = tree.nodes.iter().map(|node| wit_syntax::SyntaxNode {
        kind: encode_kind(node.kind),
        span: encode_span(node.span),
        children: node.children,
    });
    wit_syntax::Tree { path: tree.file.to_string(), nodes: nodes.collect() }
}

fn encode_kind(kind: SyntaxKind) -> wit_syntax::SyntaxKind {
    use wit_syntax::SyntaxKind as Wire;
    match kind {
        SyntaxKind::Literal(value) => Wire::Literal(encode(value)),
        SyntaxKind::Interpolated(text) => Wire::Interpolated(owned(text)),
        SyntaxKind::Constant { written, resolved } => {
            Wire::Constant((owned(written), resolved.map(owned)))
        }
        SyntaxKind::Variable(name) => Wire::Variable(owned(name)),
        SyntaxKind::SelfReference => Wire::SelfReference,
        SyntaxKind::Array => Wire::Array,
        SyntaxKind::Hash => Wire::Hash,
        SyntaxKind::Keywords => Wire::Keywords,
        SyntaxKind::Pair => Wire::Pair,
        SyntaxKind::Splat => Wire::Splat,
        SyntaxKind::Call { method, has_receiver } => Wire::Call((owned(method), has_receiver)),
        SyntaxKind::Block => Wire::Block,
        SyntaxKind::Lambda => Wire::Lambda,
        SyntaxKind::BlockPass => Wire::BlockPass,
        SyntaxKind::Parameter(kind, name) => Wire::Parameter((parameter(kind, name), owned(name))),
        SyntaxKind::Assignment => Wire::Assignment,
        SyntaxKind::Definition(name) => Wire::Definition(owned(name)),
        SyntaxKind::Namespace(path) => Wire::Namespace(owned(path)),
        SyntaxKind::Other => Wire::Other,
        SyntaxKind::Omitted => Wire::Omitted,
    }
}

fn parameter(kind: ParameterKind, name: Name) -> Parameter {
    match kind {
        ParameterKind::Required => Parameter::Required,
        ParameterKind::Optional => Parameter::Optional,
        ParameterKind::Rest => Parameter::Rest,
        ParameterKind::Trailing => Parameter::Trailing,
        ParameterKind::RequiredKeyword => Parameter::RequiredKeyword(owned(name)),
        ParameterKind::OptionalKeyword => Parameter::OptionalKeyword(owned(name)),
        ParameterKind::KeywordRest => Parameter::KeywordRest,
        ParameterKind::Block => Parameter::OptionalBlock,
    }
}

fn encode_span(span: Span) -> wit::Span {
    wit::Span { start: span.start, end: span.end }
}

pub(crate) fn encode_origin(location: Option<Location>) -> wit::Origin {
    location.map_or(wit::Origin::Manifest, |it| {
        wit::Origin::File((it.file.to_string(), encode_span(it.span)))
    })
}

pub(crate) fn encode_class(class: &ClassInfo) -> wit_classes::Class {
    wit_classes::Class {
        name: owned(class.name),
        is_module: class.is_module,
        is_open: class.is_open,
        superclass: class.superclass.map(owned),
        ancestors: class.ancestors.iter().copied().map(owned).collect(),
        origin: encode_origin(class.location),
    }
}

pub(crate) fn encode_statements(statements: &[Statement]) -> Vec<wit_classes::Statement> {
    let encode = |it: &Statement| wit_classes::Statement {
        declaration: encode_declaration(&it.declaration),
        tree: encode_tree(&it.tree),
    };
    statements.iter().map(encode).collect()
}

pub(crate) fn encode_method(method: &MethodInfo) -> wit_program::Method {
    wit_program::Method {
        owner: owned(method.owner),
        overloads: method.overloads.iter().copied().map(encode).collect(),
        is_def: method.is_def,
        is_public: method.is_public,
        origin: encode_origin(method.location),
    }
}

/// Who is speaking, and what it can point at.
pub(crate) struct Speaker<'a> {
    pub plugin: Name,
    /// The files that its prepare hook read.
    pub files_read: &'a [FileId],
    /// Stands in for an origin that is anywhere else.
    pub home: Location,
}

impl Decoder {
    pub(crate) fn changes(
        &mut self,
        given: &wit_classes::Changes,
        speaker: &Speaker,
    ) -> Decoded<Changes> {
        Self::check_finding_count(given.diagnostics.len())?;
        Ok(Changes {
            classes: self.each(&given.classes, |this, it| this.class_changes(it, speaker))?,
            diagnostics: self.each(&given.diagnostics, |this, it| {
                Ok(Diagnostic {
                    location: this.origin(&it.origin, speaker),
                    rule: format!("plugin.{}.{}", speaker.plugin, this.rule(&it.rule)?).into(),
                    severity: it.severity.into(),
                    message: this.message(&it.message)?,
                })
            })?,
        })
    }

    pub(crate) fn claim(&mut self, given: &wit_classes::Claim) -> Decoded<Claim> {
        Ok(Claim {
            superclass: self.class(&given.superclass)?,
            modules: self.each(&given.modules, |this, it| this.class(it))?,
            variables: self
                .each(&given.variables, |this, (name, ty)| Ok((this.name(name)?, this.ty(ty)?)))?,
            variables_from: self.each(&given.variables_from, |this, (class, methods)| {
                Ok((this.class(class)?, this.names(methods)?))
            })?,
            has_other_locals: given.has_other_locals,
            names: self.each(&given.names, |this, it| this.literal(it))?,
        })
    }

    fn class_changes(
        &mut self,
        given: &wit_classes::ClassChanges,
        speaker: &Speaker,
    ) -> Decoded<ClassChanges> {
        /// What the host keeps for a class, however little it holds.
        const CLASS_BYTES: usize = 1024;
        self.spend(CLASS_BYTES)?;
        let class = self.class(&given.class)?;
        Ok(ClassChanges {
            class,
            superclass: given.superclass.as_ref().map(|it| self.class(it)).transpose()?,
            mixins: self.each(&given.mixins, Self::mixin)?,
            methods: self.each(&given.methods, |this, it| this.method_change(it, speaker))?,
            facts: self.facts(&given.facts, class)?,
            is_open: given.is_open,
        })
    }

    fn method_change(
        &mut self,
        given: &wit_classes::MethodChange,
        speaker: &Speaker,
    ) -> Decoded<MethodChange> {
        let name = self.name(&given.name)?;
        let body = match &given.body {
            wit_classes::MethodBody::Generated(ty) => {
                MethodBody::Generated(self.overloads(name, ty)?)
            }
            wit_classes::MethodBody::Signature(ty) => {
                MethodBody::Signature(self.overloads(name, ty)?)
            }
            wit_classes::MethodBody::Stored => MethodBody::Stored,
            wit_classes::MethodBody::Delegated((accessor, method)) => {
                MethodBody::Delegated { accessor: self.name(accessor)?, method: self.name(method)? }
            }
        };
        let side = if given.is_singleton { Side::Singleton } else { Side::Instance };
        Ok(MethodChange { name, side, body, location: self.origin(&given.origin, speaker) })
    }

    fn overloads(&mut self, method: Name, given: &FlatType) -> Decoded<Type> {
        let ty = self.ty(given)?;
        let parts = if let Kind::Intersection(parts) = ty.kind() { parts } else { &[ty][..] };
        if !parts.iter().all(|part| matches!(part.kind(), Kind::Proc(_) | Kind::Forall(..))) {
            return Err(Failure::invalid(format!("the method `{method}` a type that is no proc")));
        }
        Ok(ty)
    }

    /// A guest can point only into a file that it knows of, or a snippet would show any other.
    fn origin(&self, origin: &wit::Origin, speaker: &Speaker) -> Location {
        let wit::Origin::File((path, span)) = origin else { return speaker.home };
        let read = speaker.files_read.binary_search_by(|it| it.path().cmp(path));
        let file = read.map(|index| speaker.files_read[index]).ok().or(self.shown_file(path));
        let span = Span { start: span.start, end: span.end.max(span.start) };
        file.map_or(speaker.home, |file| file.at(span))
    }
}
