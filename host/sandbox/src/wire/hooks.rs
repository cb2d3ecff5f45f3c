//! The arguments and results of the return and declaration callbacks.

use rbkind_diagnostics::{Severity, Span};
use rbkind_hooks::{
    AddedMethod, Additions, BlockGiven, CallOpinion, CallSite, Declaration, Enclosing, Fact,
    Finding, FindingPlace, Mixin, MixinKind, Narrowing, Outcome,
};
use rbkind_manifest::is_plugin_id;
use rbkind_types::{Kind, Name, Side, Type};

use super::decode::{Decoded, Decoder};
use super::encode::{encode, owned};
use super::{FlatType, wit};
use crate::failure::Failure;
use crate::text::printable;

const MAX_FINDINGS: usize = 100;

pub(crate) fn encode_call(call: &CallSite) -> wit::Call {
    wit::Call {
        receiver: encode(call.receiver),
        method: owned(call.method),
        arguments: call.arguments.iter().copied().map(encode).collect(),
        keywords: encode_keywords(&call.keywords),
        has_splat: call.has_splat,
        block_result: call.block_result.map(encode),
        declared_result: encode(call.declared_result),
        enclosing: encode_enclosing(&call.enclosing),
    }
}

pub(crate) fn encode_facts(facts: &[Fact]) -> Vec<wit::ClassFact> {
    let encode = |fact: &Fact| wit::ClassFact {
        class: owned(fact.class),
        key: owned(fact.key),
        value: owned(fact.value),
    };
    facts.iter().map(encode).collect()
}

fn encode_enclosing(enclosing: &Enclosing) -> wit::Enclosing {
    wit::Enclosing {
        class: enclosing.class.map(owned),
        is_singleton: enclosing.is_singleton,
        method: enclosing.method.map(owned),
        block_given: match enclosing.block_given {
            BlockGiven::Never => wit::BlockGiven::Never,
            BlockGiven::Perhaps => wit::BlockGiven::Perhaps,
            BlockGiven::Sometimes => wit::BlockGiven::Sometimes,
        },
        facts: encode_facts(&enclosing.facts),
    }
}

pub(crate) fn encode_declaration(declaration: &Declaration) -> wit::Declaration {
    wit::Declaration {
        class: owned(declaration.class),
        receiver: declaration.receiver.map(owned),
        method: owned(declaration.method),
        arguments: declaration.arguments.iter().copied().map(encode).collect(),
        keywords: encode_keywords(&declaration.keywords),
        mixed_in: declaration.mixed_in.map(|kind| match kind {
            MixinKind::Include => wit::MixinKind::Include,
            MixinKind::Prepend => wit::MixinKind::Prepend,
            MixinKind::Extend => wit::MixinKind::Extend,
        }),
    }
}

fn encode_keywords(keywords: &[(Name, Type)]) -> Vec<(String, FlatType)> {
    keywords.iter().map(|&(name, ty)| (owned(name), encode(ty))).collect()
}

impl Decoder {
    pub(crate) fn opinion(
        &mut self,
        opinion: &wit::Opinion,
        call: &CallSite,
    ) -> Decoded<CallOpinion> {
        Self::check_finding_count(opinion.findings.len())?;
        Ok(CallOpinion {
            outcome: match &opinion.outcome {
                wit::Outcome::Declared => Outcome::Declared,
                wit::Outcome::Returns(ty) => Outcome::Result(self.ty(ty)?),
                wit::Outcome::Undefined(known) => Outcome::Undefined(self.names(known)?),
            },
            early_return: self.optional(&opinion.early_return)?,
            narrowings: self.each(&opinion.narrowings, |this, it| this.narrowing(it, call))?,
            findings: self.each(&opinion.findings, |this, it| this.finding(it, call))?,
        })
    }

    pub(crate) fn additions(&mut self, added: &wit::Additions, class: Name) -> Decoded<Additions> {
        Ok(Additions {
            mixins: self.each(&added.mixins, Self::mixin)?,
            methods: self.each(&added.methods, Self::added_method)?,
            facts: self.facts(&added.facts, class)?,
        })
    }

    pub(super) fn facts(&mut self, given: &[(String, String)], class: Name) -> Decoded<Vec<Fact>> {
        self.each(given, |this, (key, value)| {
            Ok(Fact { class, key: this.literal(key)?, value: this.literal(value)? })
        })
    }

    pub(super) fn mixin(&mut self, (kind, module): &(wit::MixinKind, String)) -> Decoded<Mixin> {
        let kind = match kind {
            wit::MixinKind::Include => MixinKind::Include,
            wit::MixinKind::Prepend => MixinKind::Prepend,
            wit::MixinKind::Extend => MixinKind::Extend,
        };
        Ok(Mixin { kind, module: self.class(module)? })
    }

    pub(crate) fn each<T, U>(
        &mut self,
        items: &[T],
        mut decode: impl FnMut(&mut Self, &T) -> Decoded<U>,
    ) -> Decoded<Vec<U>> {
        self.spend(items.len() * size_of::<U>())?;
        items.iter().map(|item| decode(self, item)).collect()
    }

    pub(crate) fn check_finding_count(count: usize) -> Decoded<()> {
        if count > MAX_FINDINGS {
            return Err(Failure::invalid(format!("over {MAX_FINDINGS} diagnostics at once")));
        }
        Ok(())
    }

    pub(crate) fn rule(&mut self, rule: &str) -> Decoded<String> {
        if !is_plugin_id(rule) {
            return Err(Failure::invalid(format!("an invalid rule name: \"{rule}\"")));
        }
        Ok(rule.to_owned())
    }

    pub(crate) fn message(&mut self, message: &str) -> Decoded<String> {
        let message = printable(message);
        self.spend(message.len())?;
        Ok(message)
    }

    fn optional(&mut self, ty: &Option<FlatType>) -> Decoded<Option<Type>> {
        ty.as_ref().map(|ty| self.ty(ty)).transpose()
    }

    fn narrowing(&mut self, narrowing: &wit::Narrowing, call: &CallSite) -> Decoded<Narrowing> {
        Ok(Narrowing {
            argument: narrowing.argument.map(|position| argument(position, call)).transpose()?,
            if_truthy: self.optional(&narrowing.if_truthy)?,
            if_falsy: self.optional(&narrowing.if_falsy)?,
        })
    }

    fn finding(&mut self, finding: &wit::Finding, call: &CallSite) -> Decoded<Finding> {
        Ok(Finding {
            rule: self.rule(&finding.rule)?,
            severity: finding.severity.into(),
            message: self.message(&finding.message)?,
            place: match &finding.place {
                wit::Place::Call => FindingPlace::Call,
                wit::Place::Argument(position) => {
                    FindingPlace::Argument(argument(*position, call)?)
                }
                wit::Place::Keyword(name) => FindingPlace::Keyword(self.literal(name)?),
                wit::Place::InsideArgument((position, span)) => {
                    inside_argument(*position, *span, call)?
                }
            },
        })
    }

    fn added_method(&mut self, method: &wit::AddedMethod) -> Decoded<AddedMethod> {
        let (name, ty) = (self.name(&method.name)?, self.ty(&method.signature)?);
        if !matches!(ty.kind(), Kind::Proc(_)) {
            return Err(Failure::invalid(format!("the method `{name}` a type that is no proc")));
        }
        let side = if method.is_singleton { Side::Singleton } else { Side::Instance };
        Ok(AddedMethod { name, side, ty })
    }
}

fn argument(position: u32, call: &CallSite) -> Decoded<usize> {
    let position = position as usize;
    if position >= call.arguments.len() {
        return Err(Failure::invalid(format!("argument {position}, which the call lacks")));
    }
    Ok(position)
}

/// Positions past the last positional argument count on through the keywords.
fn inside_argument(position: u32, span: wit::Span, call: &CallSite) -> Decoded<FindingPlace> {
    let index = position as usize;
    let keyword = index.checked_sub(call.arguments.len()).and_then(|it| call.keywords.get(it));
    let (ty, whole) = match keyword {
        Some(&(name, ty)) => (ty, FindingPlace::Keyword(name)),
        None => (call.arguments[argument(position, call)?], FindingPlace::Argument(index)),
    };
    Ok(match ty.guess().kind() {
        Kind::String(text) => FindingPlace::InsideArgument(index, span.inside(text.as_str())),
        // Only the tree shows the text of an interpolated string.
        _ if call.details.tree.is_some() => {
            FindingPlace::InsideArgument(index, Span { start: span.start, end: span.end })
        }
        _ => whole,
    })
}

impl wit::Span {
    /// The nearest span that can slice `text`.
    pub(crate) fn inside(self, text: &str) -> Span {
        let start = text.floor_char_boundary(self.start as usize);
        Span::new(start, text.floor_char_boundary(self.end as usize).max(start))
    }
}

impl From<wit::Severity> for Severity {
    fn from(severity: wit::Severity) -> Self {
        match severity {
            wit::Severity::Info => Self::Info,
            wit::Severity::Warning => Self::Warning,
            wit::Severity::Error => Self::Error,
        }
    }
}
