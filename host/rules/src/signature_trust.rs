//! How far a library's signature is believed when it refuses a call.

use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_infer::facts::{ReceiverArm, RefusedCall};
use rbkind_signatures::Origin;
use rbkind_types::Name;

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

/// Lowers `finding`, that `arm` refuses its arguments, to info if the signature may be what is wrong.
pub(crate) fn weigh(mut finding: Diagnostic, call: &RefusedCall, arm: &ReceiverArm) -> Diagnostic {
    let is_doubtful = arm.method.is_some_and(|method| match method.signature_origin {
        _ if method.has_source => false,
        Some(Origin::Core) => !VERIFIED.contains(&method.owner) || call.has_keywords,
        origin => matches!(origin, Some(Origin::Stdlib | Origin::Gem)),
    });
    if is_doubtful {
        finding.severity = Severity::Info;
        finding.message += ", but its signature may be incomplete";
    }
    finding
}
