//! `assert.type-mismatch` and `dump.type`

use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::facts::Typed;
use rbkind_types::{Kind, Name, Substitution, Type};

use crate::context::Context;

pub(crate) static TYPE_MISMATCH: Rule = Rule {
    id: "assert.type-mismatch",
    severity: Severity::Error,
    documentation: "\
`assert_type(\"T\", value)` found another type than `T`. The order of arms, `bool`, `T?` and \
folded or unfolded applications make no difference. A subtype or a supertype fails, and \
`Dynamic[T]` equals only `Dynamic[T]`.",
    example: r#"
```ruby lib/example.rb
assert_type("Integer", Process.pid)
assert_type("Numeric", Process.pid) # expect: assert.type-mismatch
```
"#,
};

pub(crate) static DUMP: Rule = Rule {
    id: "dump.type",
    severity: Severity::Info,
    documentation: "`dump_type(value)` reports the type of its argument.",
    example: r#"
```ruby lib/example.rb
dump_type(ARGV.map(&:size)) # expect: dump.type
```
"#,
};

pub(crate) fn report_dump(cx: Context<'_>, Typed { node, ty }: Typed) -> Diagnostic {
    cx.finding_at(&DUMP, node, ty.to_string())
}

pub(crate) fn check_assertion(cx: Context<'_>, text: Name, actual: Typed) -> Option<Diagnostic> {
    let problem = match parse_expected(cx, text, actual.ty) {
        Ok(wanted) if cx.env.lattice().equivalent(wanted, actual.ty) => return None,
        Ok(_) => format!("expected {text}, but the type is {}", actual.ty),
        Err(problem) => format!("`{text}` is not a type: {problem}"),
    };
    Some(cx.finding_at(&TYPE_MISMATCH, actual.node, problem))
}

/// The variables that are held fixed in `actual` can be named.
fn parse_expected(cx: Context<'_>, text: Name, actual: Type) -> Result<Type, String> {
    let mut fixed = Substitution::default();
    actual.walk(&mut |part| {
        if let Kind::Opaque(name, _) = part.kind() {
            fixed.bind(name, part);
        }
    });
    let variables: Vec<Name> = fixed.iter().map(|(name, _)| name).collect();
    let library = cx.env.library();
    let parsed = library.parse_type(text.as_str(), &variables).map_err(|it| it.to_string())?;
    Ok(cx.env.reducer().reduce(fixed.apply(parsed)))
}
