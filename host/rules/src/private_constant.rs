//! `constant.private`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::Guards;
use rbkind_syntax::NodeId;
use rbkind_types::Name;

use crate::context::Context;

pub(crate) static RULE: Rule = Rule {
    id: "constant.private",
    severity: Severity::Error,
    documentation: "\
A private constant is named with its class. Ruby allows only its bare name, from inside.",
    example: r#"
```ruby lib/example.rb
class Safe
  CODE = 1234
  private_constant :CODE
end

Safe::CODE # expect: constant.private
```
"#,
};

pub(crate) fn check(cx: Context<'_>, node: NodeId, class: Name, name: Name) -> Option<Diagnostic> {
    (!cx.is_under(Guards::EXPECTS_FAILURE)).then(|| {
        let text = format!(
            "`{}` is private, so it can be named only as `{name}`, from inside",
            class.child(name)
        );
        cx.finding_at(&RULE, node, text)
    })
}
