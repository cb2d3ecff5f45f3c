//! `def.ivar-write-mismatch`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Guards;
use rbkind_infer::facts::Mismatch;
use rbkind_types::Name;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "def.ivar-write-mismatch",
    severity: Severity::Warning,
    documentation: "\
A value written to an instance variable cannot be the type that its signature declares.",
    example: r#"
```rbs sig/example.rbs
class Counter
  @count: Integer
end
```

```ruby lib/example.rb
class Counter
  def reset
    @count = "0" # expect: def.ivar-write-mismatch
  end
end
```
"#,
};

pub(crate) fn check(cx: Context<'_>, variable: Name, write: Mismatch) -> Option<Diagnostic> {
    (!cx.is_under(Guards::UNREACHABLE | Guards::SELF_PRESUMED)).then(|| {
        let (expected, actual) = cx.contrasted(write.expected, write.actual);
        let text = format!("`{variable}` is declared as {expected}, but is given {actual}");
        cx.finding_at(&RULE, write.node, text)
    })
}
