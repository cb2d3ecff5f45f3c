//! `def.return-type-mismatch`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::Mismatch;
use rbkind_infer::reader_of;
use rbkind_types::Name;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "def.return-type-mismatch",
    severity: Severity::Warning,
    documentation: "\
A method's result cannot be the type that its signature declares.",
    example: r#"
```rbs sig/example.rbs
class Till
  def label: () -> String
end
```

```ruby lib/example.rb
class Till
  def label = 42 # expect: def.return-type-mismatch
end
```
"#,
};

pub(crate) fn check(cx: Context<'_>, method: Name, exit: Mismatch) -> Option<Diagnostic> {
    let is_dropped = method == Name::INITIALIZE || reader_of(method).is_some();
    (!is_dropped).then(|| {
        let (expected, actual) = cx.contrasted(exit.expected, exit.actual);
        let text =
            format!("`{method}` is declared to return {expected}, but returns {actual} here");
        cx.finding_at(&RULE, exit.node, text)
    })
}
