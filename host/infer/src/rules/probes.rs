//! `assert.type-mismatch` and `dump.type`

use rbkind_diagnostics::{Rule, Severity};
use rbkind_syntax::NodeId;
use rbkind_types::{Kind, Name, Substitution, Type};

use crate::value::Value;
use crate::walk::Walker;

pub(super) static TYPE_MISMATCH: Rule = Rule {
    id: "assert.type-mismatch",
    severity: Severity::Error,
    documentation: "\
`assert_type(\"T\", value)` found another type than `T`. The order of arms, `bool`, `T?` and \
folded or unfolded applications make no difference. A subtype or a supertype fails, and \
`Dynamic[T]` equals only `Dynamic[T]`.",
    example: r#"
```ruby lib/example.rb
assert_type("Integer", ARGV.size)
assert_type("Numeric", ARGV.size) # expect: assert.type-mismatch
```
"#,
};

pub(super) static DUMP: Rule = Rule {
    id: "dump.type",
    severity: Severity::Info,
    documentation: "`dump_type(value)` reports the type of its argument.",
    example: r#"
```ruby lib/example.rb
dump_type(ARGV.map(&:size)) # expect: dump.type
```
"#,
};

impl Walker<'_> {
    pub(crate) fn dump_type(&mut self, call: NodeId, actual: NodeId) -> Value {
        let value = self.eval(actual);
        self.report(&DUMP, self.tree.span(call), || value.ty.to_string());
        value
    }

    pub(crate) fn assert_type(&mut self, call: NodeId, expected: NodeId, actual: NodeId) -> Value {
        let text = self.eval(expected).ty;
        let value = self.eval(actual);
        let Kind::String(text) = text.kind() else { return value };
        if !self.is_checking() {
            return value;
        }
        let problem = match self.parse_expected(text, value.ty) {
            Ok(wanted) if self.lattice.equivalent(wanted, value.ty) => return value,
            Ok(_) => format!("expected {text}, but the type is {}", value.ty),
            Err(problem) => format!("`{text}` is not a type: {problem}"),
        };
        self.report(&TYPE_MISMATCH, self.tree.span(call), || problem);
        value
    }

    /// The variables that are held fixed in `actual` can be named.
    fn parse_expected(&self, text: Name, actual: Type) -> Result<Type, String> {
        let mut fixed = Substitution::default();
        actual.walk(&mut |part| {
            if let Kind::Opaque(name, _) = part.kind() {
                fixed.bind(name, part);
            }
        });
        let variables: Vec<Name> = fixed.iter().map(|(name, _)| name).collect();
        let library = self.env.library();
        let parsed = library.parse_type(text.as_str(), &variables).map_err(|it| it.to_string())?;
        Ok(self.env.reducer().reduce(fixed.apply(parsed)))
    }
}
