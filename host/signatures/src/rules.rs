//! The `rbs.*` rules.

use rbkind_diagnostics::{Rule, Severity};

pub static RULES: &[&Rule] = &[&SYNTAX_ERROR, &INVALID];

pub static SYNTAX_ERROR: Rule = Rule {
    id: "rbs.syntax-error",
    severity: Severity::Error,
    documentation: "A signature file does not parse, or nests more than 200 levels deep. Until it \
        is mended, its classes may have any method; the other files are still used.",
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
