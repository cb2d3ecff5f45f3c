//! How far a library's signature is believed when it refuses a call.

use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_infer::Refusal;
use rbkind_infer::facts::{ReceiverArm, RefusedCall};
use rbkind_signatures::Origin;
use rbkind_syntax::{Node, Tree};
use rbkind_types::Name;

use crate::context::Context;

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
pub(crate) fn weigh(
    cx: Context<'_>,
    mut finding: Diagnostic,
    call: &RefusedCall,
    arm: &ReceiverArm,
) -> Diagnostic {
    let is_doubtful = arm.method.is_some_and(|method| match method.signature_origin {
        _ if method.has_source => false,
        _ if method.has_implementation && matches!(arm.refusal, Some(Refusal::Arity(_))) => false,
        Some(Origin::Core) => {
            !VERIFIED.contains(&method.owner)
                || call.has_keywords
                || cx.checker.is_defined_in_a_string(call.name)
        }
        origin => matches!(origin, Some(Origin::Stdlib | Origin::Gem)),
    });
    if is_doubtful {
        finding.severity = Severity::Info;
        finding.message += ", but its signature may be incomplete";
    }
    finding
}

/// The methods that `tree` defines in strings, which is how a polyfill replaces one of Ruby's.
pub(crate) fn defs_in_strings(tree: &Tree) -> impl Iterator<Item = Name> {
    let texts = tree.nodes().filter_map(|(_, node)| match node {
        Node::String(text) => Some(text.as_str()),
        _ => None,
    });
    let heads =
        texts.flat_map(str::lines).filter_map(|line| line.trim_start().strip_prefix("def "));
    heads.filter_map(|head| head.split(['(', ' ', ';']).next()).map(Name::new)
}
