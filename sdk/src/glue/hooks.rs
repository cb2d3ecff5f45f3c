//! Each hook's argument from the interface's records, and its result into them.

use std::ops::Range;

use super::flat::{flatten, unflatten};
use super::types::FlatType;
use super::wit;
use crate::{
    Additions, BlockGiven, Call, ClassFact, Contribution, Declaration, Diagnostic, Enclosing,
    MixinKind, Opinion, Origin, Outcome, Payload, Place, Severity, Type, Variance,
};

/// rbkind fails a hook that reports more.
pub(super) const MAX_FINDINGS: usize = 100;

mirror!(MixinKind = wit::MixinKind { Include, Prepend, Extend });
mirror!(wit::BlockGiven => BlockGiven { Never, Perhaps, Sometimes });
mirror!(Severity => wit::Severity { Info, Warning, Error });
mirror!(Variance => wit::Variance { Covariant, Contravariant, Invariant });

impl From<wit::Call> for Call {
    fn from(call: wit::Call) -> Self {
        let enclosing = call.enclosing;
        Self {
            receiver: unflatten(&call.receiver),
            method: call.method,
            arguments: each(call.arguments, |ty| unflatten(&ty)),
            keywords: each(call.keywords, keyword),
            has_splat: call.has_splat,
            block_result: call.block_result.as_deref().map(unflatten),
            declared_result: unflatten(&call.declared_result),
            enclosing: Enclosing {
                class: enclosing.class,
                is_singleton: enclosing.is_singleton,
                method: enclosing.method,
                block_given: enclosing.block_given.into(),
                facts: each(enclosing.facts, Into::into),
            },
        }
    }
}

impl From<wit::ClassFact> for ClassFact {
    fn from(wit::ClassFact { class, key, value }: wit::ClassFact) -> Self {
        Self { class, key, value }
    }
}

impl From<Opinion> for wit::Opinion {
    fn from(mut opinion: Opinion) -> Self {
        opinion.findings.truncate(MAX_FINDINGS);
        Self {
            outcome: match opinion.outcome {
                Outcome::Declared => wit::Outcome::Declared,
                Outcome::Returns(ty) => wit::Outcome::Returns(flatten(&ty)),
                Outcome::Undefined(known) => wit::Outcome::Undefined(known),
            },
            early_return: opinion.early_return.as_ref().map(flatten),
            narrowings: each(opinion.narrowings, |it| wit::Narrowing {
                argument: it.argument.map(|position| position as u32),
                if_truthy: it.if_truthy.as_ref().map(flatten),
                if_falsy: it.if_falsy.as_ref().map(flatten),
            }),
            findings: each(opinion.findings, |it| wit::Finding {
                rule: it.rule,
                severity: it.severity.into(),
                message: it.message,
                place: it.place.into(),
            }),
        }
    }
}

impl From<Place> for wit::Place {
    fn from(place: Place) -> Self {
        match place {
            Place::Call => Self::Call,
            Place::Argument(position) => Self::Argument(position as u32),
            Place::Keyword(name) => Self::Keyword(name),
            Place::InsideArgument(position, bytes) => {
                Self::InsideArgument((position as u32, span(bytes)))
            }
        }
    }
}

impl From<wit::Declaration> for Declaration {
    fn from(declaration: wit::Declaration) -> Self {
        Self {
            class: declaration.class,
            receiver: declaration.receiver,
            method: declaration.method,
            arguments: each(declaration.arguments, |ty| unflatten(&ty)),
            keywords: each(declaration.keywords, keyword),
            mixed_in: declaration.mixed_in.map(Into::into),
        }
    }
}

impl From<Additions> for wit::Additions {
    fn from(additions: Additions) -> Self {
        Self {
            mixins: each(additions.mixins, |(kind, module)| (kind.into(), module)),
            methods: each(additions.methods, |it| wit::AddedMethod {
                name: it.name,
                is_singleton: it.is_singleton,
                signature: flatten(&it.signature),
            }),
            facts: additions.facts,
        }
    }
}

impl From<Contribution> for wit::Contribution {
    fn from(mut contribution: Contribution) -> Self {
        contribution.diagnostics.truncate(MAX_FINDINGS);
        Self {
            registrations: each(contribution.registrations, |it| wit::Registration {
                uri: it.uri,
                variance: each(it.variance, Into::into),
                bound: it.bound.map(Into::into),
                class: it.class,
                origin: it.origin.into(),
            }),
            definitions: each(contribution.definitions, |it| wit::Definition {
                uri: it.uri,
                params: it.params,
                body: it.body.map(Into::into),
                origin: it.origin.into(),
            }),
            call_filters: each(contribution.call_filters, |it| wit::CallFilter {
                receiver: flatten(&it.receiver),
                methods: it.methods,
            }),
            open_receivers: contribution.open_receivers,
            signatures: each(contribution.signatures, |(name, rbs)| wit::SignatureFile {
                name,
                rbs,
            }),
            facts: contribution.facts,
            diagnostics: each(contribution.diagnostics, Into::into),
        }
    }
}

impl From<Diagnostic> for wit::Diagnostic {
    fn from(Diagnostic { rule, severity, message, origin }: Diagnostic) -> Self {
        Self { rule, severity: severity.into(), message, origin: origin.into() }
    }
}

impl From<wit::Origin> for Origin {
    fn from(origin: wit::Origin) -> Self {
        match origin {
            wit::Origin::Manifest => Self::Manifest,
            wit::Origin::Config(key) => Self::Config(key),
            wit::Origin::File((path, span)) => Self::File(path, bytes(span)),
        }
    }
}

impl From<Payload> for wit::Payload {
    fn from(payload: Payload) -> Self {
        match payload {
            Payload::Text(text) => Self::Text(text),
            Payload::Built(ty) => Self::Built(flatten(&ty)),
        }
    }
}

impl From<Origin> for wit::Origin {
    fn from(origin: Origin) -> Self {
        match origin {
            Origin::Manifest => Self::Manifest,
            Origin::Config(key) => Self::Config(key),
            Origin::File(path, bytes) => Self::File((path, span(bytes))),
        }
    }
}

fn keyword((name, ty): (String, FlatType)) -> (String, Type) {
    (name, unflatten(&ty))
}

pub(super) fn bytes(span: wit::Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

fn span(bytes: Range<usize>) -> wit::Span {
    wit::Span { start: bytes.start as u32, end: bytes.end as u32 }
}

pub(super) fn each<T, U>(items: Vec<T>, convert: impl FnMut(T) -> U) -> Vec<U> {
    items.into_iter().map(convert).collect()
}
