//! `def.signature-mismatch`

use rbkind_diagnostics::{Diagnostic, Location, Rule, Severity};
use rbkind_infer::Disagreement;
use rbkind_types::Name;

pub(crate) static RULE: Rule = Rule {
    id: "def.signature-mismatch",
    severity: Severity::Warning,
    documentation: "\
A signature and its `def` disagree on parameters or visibility. It is reported once, at the \
signature, and calls are then held to the `def`.

A rest parameter in the `def` agrees with anything, and a last positional one with any keywords.",
    example: r#"
```rbs sig/example.rbs
class Till
  def add: (Integer cents) -> Integer # expect: def.signature-mismatch
end
```

```ruby lib/example.rb
class Till
  def add(cents, note) = cents
end

Till.new.add(5, "tip")
```
"#,
};

pub(crate) fn report(name: Name, location: Location, disagreement: Disagreement) -> Diagnostic {
    let sides = |is_declared| if is_declared { ["signature", "def"] } else { ["def", "signature"] };
    let text = match disagreement {
        Disagreement::Count { declared, defined } => format!(
            "`{name}` takes {} in its signature, but {} in its def",
            positional(declared),
            positional(defined)
        ),
        Disagreement::Keyword { name: keyword, is_declared } => {
            let [has, lacks] = sides(is_declared);
            format!("`{name}` takes the keyword `{keyword}:` in its {has}, but not in its {lacks}")
        }
        Disagreement::Requirement { name: keyword, is_declared } => {
            let [has, lacks] = sides(is_declared);
            format!(
                "`{name}` requires the keyword `{keyword}:` in its {has}, but not in its {lacks}"
            )
        }
        Disagreement::Privacy { is_declared } => {
            let [has, lacks] = sides(is_declared);
            format!("`{name}` is private in its {has}, but public in its {lacks}")
        }
    };
    Diagnostic::new(&RULE, location, text)
}

fn positional(counts: (usize, Option<usize>)) -> String {
    match counts {
        (1, Some(1)) => "1 positional argument".to_owned(),
        (min, Some(max)) if min == max => format!("{min} positional arguments"),
        (min, Some(max)) => format!("{min}..{max} positional arguments"),
        (min, None) => format!("{min}+ positional arguments"),
    }
}
