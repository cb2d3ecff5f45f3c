//! Random types, as text: what is tested is then also something that a user could write.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rbkind_signatures::Library;
use rbkind_types::{Name, Substitution, Type};

use crate::support::{functions, load};

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let scale = std::env::var("RBKIND_PROPTEST_SCALE").map_or(1, |it| it.parse().unwrap());
    let (cases, rng_seed) = (cases * scale, RngSeed::Fixed(2014));
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub(crate) static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    load(&format!(
        "type chain = nil | [chain]
         module T type tree[out T] = T | Array[tree[T]] end
         %a{{rigor:v1:hkt_register: uri=t::opaque arity=1 variance=out bound=Numeric}} {}",
        functions(&[])
    ))
});

pub(crate) const STATIC_LEAVES: &[&str] = &[
    "top",
    "bot",
    "nil",
    "true",
    "false",
    "0",
    "1",
    "2",
    "1.5",
    "''",
    "'a'",
    "'1'",
    r#""\"\n é""#,
    ":a",
    ":<=",
    ":'a b'",
    "Integer",
    "Float",
    "Numeric",
    "Comparable",
    "Object",
    "String",
    "Symbol",
    "positive-int",
    "negative-int",
    "non-zero-int",
    "int<0, 2>",
    "non-empty-string",
    "numeric-string",
    "literal-string",
    "singleton(Integer)",
    "singleton(Numeric)",
    "_Sized",
    "chain",
    "[]",
    "{}",
    "Proc",
];

/// Forms with `$1` and `$2` for their parts.
pub(crate) const STATIC_FORMS: &[&str] = &[
    "($1 | $2)",
    "($1 | $2)",
    "($1 & $2)",
    "($1 - $2)",
    "Array[$1]",
    "non-empty-array[$1]",
    "Enumerable[$1]",
    "Hash[$1, $2]",
    "Cell[$1]",
    "Sink[$1]",
    "_Each[$1]",
    "[$1]",
    "[$1, $2]",
    "{ a: $1 }",
    "{ a: $1, ?'b' => $2 }",
    "{ a: $1, ... }",
    "(^($1) -> $2)",
    "(^(?$1) -> $2)",
    "(^(*$1, ?k: $2) -> nil)",
    "(^() { ($1) -> $2 } -> nil)",
    "t::tree[$1]",
    "t::opaque[$1]",
];

pub(crate) fn texts(leaves: Vec<&'static str>, forms: Vec<&'static str>) -> BoxedStrategy<String> {
    let leaf = select(leaves).prop_map(str::to_owned);
    let fill = |(form, first, second): (&str, String, String)| {
        form.replace("$1", &first).replace("$2", &second)
    };
    leaf.prop_recursive(3, 10, 2, move |part| {
        (select(forms.clone()), part.clone(), part).prop_map(fill)
    })
    .boxed()
}

/// With `A` and `B` as variables.
pub(crate) fn read(text: &str) -> Type {
    LIBRARY.parse_type(text, &["A", "B"].map(Name::new)).unwrap()
}

pub(crate) fn static_types() -> impl Strategy<Value = Type> {
    texts(STATIC_LEAVES.to_vec(), STATIC_FORMS.to_vec()).prop_map(|it| read(&it))
}

/// Also `Dynamic` and `forall`.
pub(crate) fn any_types() -> impl Strategy<Value = Type> {
    let forms = ["Dynamic[$1]", "(forall C. ^(C, $1) -> [C, $2])", "(forall C: $1. ^(C) -> C)"];
    texts([STATIC_LEAVES, &["untyped"]].concat(), [STATIC_FORMS, &forms].concat())
        .prop_map(|it| read(&it))
}

/// Small types over the variables `A` and `B`, some of which a `forall` binds again.
pub(crate) fn open_texts() -> BoxedStrategy<String> {
    let forms = vec![
        "[$1, $2]",
        "($1 | $2)",
        "Array[$1]",
        "(^($1) -> $2)",
        "(forall A. ^($1) -> $2)",
        "(forall B. ^($1) -> $2)",
    ];
    texts(vec!["A", "B", "Integer", "top"], forms)
}

/// Functions of one argument, generic or not, from few enough parts that many are related.
pub(crate) fn functions_with_forall() -> impl Strategy<Value = Type> {
    let parts = || {
        texts(
            vec!["A", "A", "Integer", "Numeric", "top", "bot"],
            vec!["Array[$1]", "$1", "$1", "($1 | nil)"],
        )
    };
    let binder = select(&["forall A.", "forall A: Numeric.", "forall A: Integer.", ""][..]);
    (binder, parts(), parts()).prop_map(|(binder, param, result)| {
        let text = format!("{binder} ^({param}) -> {result}");
        Substitution::zip([Name::new("A")], &[Type::INTEGER]).apply(read(&text))
    })
}
