//! How far a library's signature is believed when it refuses a call.

use rbkind_classes::Source;
use rbkind_diagnostics::{Diagnostic, Rule, Severity, Span};
use rbkind_signatures::Origin;
use rbkind_types::Name;

use crate::call::{Message, Target};
use crate::walk::Walker;

/// The core classes whose signatures, with the errata, take every call without keywords that Ruby
/// does. A test holds them against Ruby itself. Those of IO, processes and libraries leave many
/// forms out.
const VERIFIED: &[Name] = &[
    Name::ARRAY,
    Name::COMPARABLE,
    Name::ENUMERABLE,
    Name::FLOAT,
    Name::HASH,
    Name::INTEGER,
    Name::MATCH_DATA,
    Name::NIL_CLASS,
    Name::NUMERIC,
    Name::RANGE,
    Name::REGEXP,
    Name::STRING,
    Name::SYMBOL,
];

impl Walker<'_> {
    /// Reports that `target` refuses its arguments: as `rule` says, or as info if the signature may
    /// be what is wrong.
    pub(super) fn report_refusal(
        &mut self,
        rule: &Rule,
        target: &Target<'_>,
        message: &Message,
        span: Span,
        text: String,
    ) {
        let is_doubtful =
            target.method.is_some_and(|method| match method.signature.map(|it| it.origin) {
                _ if !matches!(method.source, Source::None) => false,
                Some(Origin::Core) => {
                    !VERIFIED.contains(&method.owner) || message.arguments.options.is_some()
                }
                origin => matches!(origin, Some(Origin::Stdlib | Origin::Gem)),
            });
        let mut finding = Diagnostic::new(rule, self.source.id.at(span), text);
        if is_doubtful {
            finding.severity = Severity::Info;
            finding.message += ", but its signature may be incomplete";
        }
        self.output.diagnostics.push(finding);
    }
}
