//! The `rbs.*` rules.

use rbkind_diagnostics::{Diagnostic, Location, Rule, Severity};

pub static RULES: &[&Rule] = &[&SYNTAX_ERROR, &INVALID];

pub static SYNTAX_ERROR: Rule = Rule {
    id: "rbs.syntax-error",
    severity: Severity::Error,
    documentation: "A signature file does not parse, or nests more than 200 levels deep. Until it \
        is mended, its classes may have any method; the other files are still used. An inline RBS \
        comment that does not parse is a warning, and is ignored.",
    example: r"```rbs sig/cart.rbs
class Cart
  def size: () -> -> Integer # expect: rbs.syntax-error
end
```",
};

pub static INVALID: Rule = Rule {
    id: "rbs.invalid",
    severity: Severity::Error,
    documentation: "A signature parses but means nothing. An alias may stand for itself, a class \
        may be its own ancestor, inherit a module or mix in a class, or two declarations of one \
        name may contradict each other. The faulty part is treated as unknown.",
    example: r"```rbs sig/ids.rbs
type id = id | Integer # expect: rbs.invalid
```",
};

/// Reports each member of a cycle, or only the first of a long one.
pub(crate) fn report_cycle(mut faults: Vec<(Location, String)>, diagnostics: &mut Vec<Diagnostic>) {
    const MAX_LISTED: usize = 8;
    if faults.len() > MAX_LISTED {
        let length = faults.len();
        let first = faults.into_iter().min();
        faults = Vec::from_iter(
            first.map(|(at, message)| (at, format!("{message} (one of {length} in a cycle)"))),
        );
    }
    diagnostics
        .extend(faults.into_iter().map(|(at, message)| Diagnostic::new(&INVALID, at, message)));
}
