//! `def.unsatisfied-conformance`

use rbkind_classes::Environment;
use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_types::{Hierarchy, Kind, Member, Type};

pub(crate) static RULE: Rule = Rule {
    id: "def.unsatisfied-conformance",
    severity: Severity::Warning,
    documentation: "\
A class says with `conforms-to` that it has an interface's methods, but lacks one or has it with \
another type.",
    example: r#"
```rbs sig/example.rbs
interface _Closes
  def close: () -> void
end

%a{rigor:v1:conforms-to _Closes} # expect: def.unsatisfied-conformance
class Door
end
```

```ruby lib/example.rb
Door.new
```
"#,
};

pub(crate) fn check(env: &Environment) -> Vec<Diagnostic> {
    let mut findings = Vec::new();
    for class in env.library().classes() {
        for &(interface, location) in &class.conforms_to {
            let instance = Type::instance(class.name, &[]);
            let Kind::Interface(name, _) = interface.kind() else { continue };
            if !env.lattice().subtype(instance, interface).is_no() {
                continue;
            }
            let mut methods = env.interface_methods(name);
            methods.retain(|&method| env.member(instance, method) == Member::Missing);
            methods.sort_unstable();
            let reason = match &methods[..] {
                [] => "one of its methods has another type".to_owned(),
                _ => format!(
                    "it lacks `{}`",
                    methods.iter().map(|it| it.as_str()).collect::<Vec<_>>().join("`, `")
                ),
            };
            findings.push(Diagnostic::new(
                &RULE,
                location,
                format!("{} does not conform to {interface}: {reason}", class.name),
            ));
        }
    }
    findings
}
