//! `def.ivar-write-mismatch`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::NodeId;
use rbkind_types::{Name, Type};

use super::shown;
use crate::value::Value;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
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

impl Walker<'_> {
    pub(crate) fn check_instance_variable_write(
        &mut self,
        target: NodeId,
        name: Name,
        declared: Type,
        value: Value,
    ) {
        let is_certain =
            self.flow.is_reachable && !self.context.is_self_presumed && !value.ty.is_bot();
        if self.is_checking() && is_certain && self.lattice.disjoint(value.ty, declared) {
            self.report(&RULE, self.tree.span(target), || {
                format!(
                    "`{name}` is declared as {}, but is given {}",
                    shown(declared),
                    shown(value.ty)
                )
            });
        }
    }
}
