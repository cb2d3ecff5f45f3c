//! The `hkt.*` rules.

use rbkind_diagnostics::{Rule, Severity};

pub static RULES: &[&Rule] = &[
    &INVALID_DIRECTIVE,
    &UNKNOWN_URI,
    &ARITY_MISMATCH,
    &BUDGET_EXHAUSTED,
    &URI_CLASH,
    &INVALID_IMPL,
    &MISSING_IMPL,
];

pub static INVALID_DIRECTIVE: Rule = Rule {
    id: "hkt.invalid-directive",
    severity: Severity::Error,
    documentation: "An annotation or a type in a manifest cannot be read. It may not parse, name \
        a URI without `::` or an unknown trait, or have more or fewer parameters than its URI's \
        arity. Only that entry is dropped: a method keeps its plain RBS type.",
    example: r"```rbs sig/shelf.rbs
%a{rigor:v1:hkt_register: uri=box arity=1} # expect: hkt.invalid-directive
class Shelf
end
```",
};

pub static UNKNOWN_URI: Rule = Rule {
    id: "hkt.unknown-uri",
    severity: Severity::Warning,
    documentation: "A type applies a URI that nobody registers, so it is untyped. Correct the \
        spelling, register the URI, or load the plugin that does. `rbkind hkt list` shows the \
        registered ones.",
    example: r"```rbs sig/store.rbs
module Store
  %a{rigor:v1:return: App[json::valeu, String]} # expect: hkt.unknown-uri
  def self.read: () -> untyped
end
```",
};

pub static ARITY_MISMATCH: Rule = Rule {
    id: "hkt.arity-mismatch",
    severity: Severity::Error,
    documentation: "A type constructor gets the wrong number of arguments, or a type that is no \
        constructor is used as one. The entry is dropped.",
    example: r"```rbs sig/store.rbs
module Store
  %a{rigor:v1:return: App[json::value, String, Symbol]} # expect: hkt.arity-mismatch
  def self.read: () -> untyped
end
```",
};

pub static BUDGET_EXHAUSTED: Rule = Rule {
    id: "hkt.budget-exhausted",
    severity: Severity::Info,
    documentation: "A type function did not finish at this call, so the result is its bound. \
        Give its recursion a base case, or raise `fuel` under `[hkt]` in `rbkind.toml`. \
        `rbkind type-of --explain-hkt` shows the steps.",
    example: r"```rbs sig/grow.rbs
%a{rigor:v1:hkt_register: uri=my_app::grow arity=1}
%a{rigor:v1:hkt_define: uri=my_app::grow params=T body=grow[Array[T]]}
module Grow
  %a{rigor:v1:return: App[my_app::grow, Integer]}
  def self.call: () -> untyped
end
```

```ruby lib/grow.rb
Grow.call # expect: hkt.budget-exhausted
```",
};

pub static URI_CLASH: Rule = Rule {
    id: "hkt.uri-clash",
    severity: Severity::Warning,
    documentation: "Two plugins, or two signature files, give one URI different meanings. The \
        later one wins. Rename one of them, or name the winner under `[hkt.prefer]` in \
        `rbkind.toml`. `rbkind hkt audit` shows how they differ.",
    example: r"```rbs sig/a.rbs
%a{rigor:v1:hkt_register: uri=my_app::box arity=1}
%a{rigor:v1:hkt_define: uri=my_app::box params=T body=T | nil}
module A
end
```

```rbs sig/b.rbs
%a{rigor:v1:hkt_define: uri=my_app::box params=T body=Array[T]} # expect: hkt.uri-clash
module B
end
```",
};

pub static INVALID_IMPL: Rule = Rule {
    id: "hkt.invalid-impl",
    severity: Severity::Error,
    documentation: "An impl lacks a method of its trait, or has it with the wrong type. Declare \
        the method in the constructor's RBS with the type that the message shows.",
    example: r"```rbs sig/crate.rbs
%a{rbkind:v1:hkt_impl: trait=Functor for=Crate} # expect: hkt.invalid-impl
class Crate[T]
  def size: () -> Integer
end
```",
};

pub static MISSING_IMPL: Rule = Rule {
    id: "hkt.missing-impl",
    severity: Severity::Error,
    documentation: "An argument's type constructor has no impl of a trait that the method \
        requires. Pass another value, or declare the impl with `hkt_impl`.",
    example: r#"```rbs sig/generic.rbs
module Generic
  %a{rbkind:v1:sig: [F: Functor, A] (App[F, A]) -> App[F, String]}
  def self.show_all: (untyped) -> untyped
end
```

```ruby lib/show.rb
Generic.show_all("a b".split) # expect: hkt.missing-impl
```"#,
};
