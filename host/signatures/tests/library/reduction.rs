use std::sync::Arc;

use rbkind_hkt::Settings;
use rbkind_hooks::{Oracle, Plugins};
use rbkind_signatures::Library;
use rbkind_types::{Name, Substitution, Type};

use crate::support::{builder, functions, load, plugin, ty};

fn reduced(library: &Library, text: &str) -> String {
    library
        .reducer(library)
        .reduce(ty(library, text))
        .to_string()
        .replace("Dynamic[top]", "untyped")
}

#[track_caller]
fn assert_reduces(definitions: &[(&str, &str, &str)], cases: &[(&str, &str)]) {
    let library = load(&functions(definitions));
    for (text, expected) in cases {
        assert_eq!(reduced(&library, text), *expected, "{text}");
    }
}

#[test]
fn tests_have_three_verdicts_and_distribute() {
    assert_reduces(
        &[
            ("t::wrap", "T", "T <: Numeric ? [T] : :other"),
            ("t::key", "K", "K == bool ? 2 : K == :id ? 1 : K in [String, Symbol] ? 3 : 4"),
        ],
        &[
            ("t::wrap[Integer | Float | nil]", ":other | [Float] | [Integer]"),
            ("t::wrap[Dynamic[1]]", "Dynamic[:other | [Dynamic[1]]]"),
            ("t::wrap[Undeclared]", ":other | [Undeclared]"),
            ("t::key[:id | :name | nil]", "1 | 3 | 4"),
            ("t::key[bool]", "2"),
        ],
    );
}

#[test]
fn a_subject_that_only_overlaps_takes_both_branches() {
    let library = load("");
    let verdict = |test: &str| reduced(&library, &format!("{test} ? :yes : :no"));
    for test in [
        "Numeric <: Integer",
        "Symbol == :a",
        "Symbol in [:a, :b]",
        "String <: non-empty-string",
        "Array[1] <: [1, 1]",
        "[1 | 2] <: [1]",
        "[[1] | 2] <: [[_]]",
        "Object <: Array[_]",
        "{ ?a: 1 } <: { a: _ }",
        "{ a: 1, ?b: 2 } <: { a: _ }",
        "Hash[Symbol, 1] <: { a: _, ... }",
    ] {
        assert_eq!(verdict(test), ":no | :yes", "{test}");
    }
    for test in [
        "1 == Integer",
        "Array[String] <: [1, *_]",
        "[[1], 2] <: Array[[_]]",
        "{ ?a: 1 } <: { a: [_] }",
        "Cell[Integer] <: Cell[Numeric]",
    ] {
        assert_eq!(verdict(test), ":no", "{test}");
    }
}

#[test]
fn patterns_bind() {
    assert_reduces(
        &[("t::maybe", "T", "Cell[T] | nil")],
        &[
            ("[1, 2, 3, 4] <: [A, *M, Z] ? [Z, *M, A] : nil", "[4, 2, 3, 1]"),
            ("[1] <: [_, _, *_] ? 1 : 2", "2"),
            ("Array[1] <: [_, *_] ? 1 : 2", "1 | 2"),
            ("non-empty-array[1] <: [X, *R] ? [X, R] : nil", "[1, Array[1]]"),
            ("[1, 2] <: [X, X] ? X : nil", "1 | 2"),
            ("[[1] | [2]] <: [[X]] ? X : nil", "1 | 2"),
            ("[untyped] <: [[X]] ? [X] : nil", "[untyped] | nil"),
            ("{ a: 1, b: 2 } <: { a: X, ... } ? X : nil", "1"),
            ("{ a: 1, b: 2 } <: { a: X } ? X : nil", "nil"),
            ("{ a: 1 } <: Hash[K, V] ? [K, V] : nil", "[:a, 1]"),
            ("Hash[1, 2] <: Enumerable[[_, infer Value]] ? Value : nil", "2"),
            ("[1, nil] <: Array[X?] ? X : :no", "1"),
            ("(^(1) -> 2) <: (^(P) -> R) ? [P, R] : nil", "[1, 2]"),
            ("Array[1] <: _Each[X] ? X : nil", "1"),
            ("t::maybe[1] <: t::maybe[X] ? X : nil", "1"),
        ],
    );
}

#[test]
fn a_binder_is_no_free_variable() {
    let library = load("");
    let term = library.parse_type("T <: [H] ? [H, U] : T", &["T", "U"].map(Name::new)).unwrap();
    assert_eq!(term.free_variables(), ["T", "U"].map(Name::new));
    let values = Substitution::zip(
        ["H", "T", "U"].map(Name::new),
        &[Type::NIL, ty(&library, "[1]"), Type::TRUE],
    );
    assert_eq!(library.reducer(&library).reduce(values.apply(term)).to_string(), "[1, true]");
}

#[test]
fn indexed_access_follows_ruby() {
    assert_reduces(
        &[],
        &[
            ("[1, 2][-1]", "2"),
            ("[1, 2][2]", "nil"),
            ("[1, 2][Integer]", "1 | 2 | nil"),
            ("[1, 2, 3][int<0, 1>]", "1 | 2"),
            ("non-empty-array[1][0]", "1"),
            ("{ a: 1, ?b: 2, c: 3 }[:a | :b]", "1 | 2 | nil"),
            ("{ a: 1, 'b' => 2 }[Symbol]", "1 | nil"),
            ("{ a: 1, ... }[:b]", "untyped"),
            ("Hash[Symbol, 1][:a]", "1 | nil"),
            ("Array[1][0]", "1 | nil"),
            ("Hash[Symbol, Array[1]][:a][0]", "1 | nil"),
            ("(Dynamic[[1]])[0]", "Dynamic[1]"),
        ],
    );
}

#[test]
fn recursion_is_unfolded_at_the_top_and_folded_below() {
    assert_reduces(
        &[
            ("t::list", "T", "nil | [T, list[T]]"),
            ("t::same", "T", "T | same[T]"),
            ("t::even", "T", "nil | [odd[T]]"),
            ("t::odd", "T", "[even[T]]"),
            ("t::user", "", "Record[id: id, boss: user?]"),
            ("t::id", "", "Integer"),
            ("t::boxed", "T", "T <: [H, *R] ? [Cell[H], *boxed[R]] : []"),
            ("t::liar", "T", "liar[T] <: Integer ? 1 : 2"),
        ],
        &[
            ("t::list[1]", "[1, t::list[1]] | nil"),
            ("Array[t::list[t::id]]", "Array[t::list[Integer]]"),
            ("t::same[1]", "1"),
            ("t::even[1]", "[[t::even[1]]] | nil"),
            ("t::user", "{ id: t::id, boss: nil | t::user }"),
            ("(t::user)[:id]", "Integer"),
            ("t::boxed[[1, 2]]", "[Cell[1], Cell[2]]"),
            ("t::liar[1]", "1 | 2"),
            ("nobody::home[1]", "untyped"),
        ],
    );
}

#[test]
fn a_constructor_can_be_an_argument_and_no_variable_is_captured() {
    assert_reduces(
        &[
            ("t::twice", "F,T", "App[F, App[F, T]]"),
            ("t::opt", "T", "[T?]"),
            ("t::to", "T", "forall A. ^(A) -> T"),
        ],
        &[
            ("t::twice[t::opt[_], 1]", "[[1 | nil] | nil]"),
            ("t::twice[Array[_], 1]", "Array[Array[1]]"),
            ("forall A. t::to[A]", "forall A. forall A1. ^(A1) -> A"),
        ],
    );
}

#[test]
fn each_limit_gives_the_outermost_bound() {
    let arms: Vec<_> = (0..100).map(|it| it.to_string()).collect();
    let arms = arms.join(" | ");
    let text = functions(&[
        ("t::grow", "T", "grow[[T]]"),
        ("t::double", "T", "double[[T, T]]"),
        ("t::product", "A,B,C", "A <: 1 ? 1 : B <: 1 ? 1 : C <: 1 ? 1 : 2"),
    ]) + "%a{rigor:v1:hkt_register: uri=t::outer arity=1 bound=Numeric}
          %a{rigor:v1:hkt_define: uri=t::outer params=T body=[grow[T]]} module M end";
    let library = load(&text);
    for (text, bound, message) in [
        ("t::outer[1]".to_owned(), "Numeric", "reducing t::outer ran out of fuel (64 units)"),
        ("t::double[1]".to_owned(), "untyped", "reducing t::double grew past 20000 nodes"),
        (
            format!("t::product[{arms}, {arms}, {arms}]"),
            "untyped",
            "reducing t::product took more than",
        ),
    ] {
        let mut reducer = library.reducer(&library);
        assert_eq!(reducer.reduce(ty(&library, &text)), ty(&library, bound));
        assert!(reducer.exhaustion_message().unwrap().starts_with(message));
    }
}

#[test]
fn entering_a_definition_costs_one_unit() {
    let text = functions(&[("t::last", "T", "T <: [X] ? X : T <: [_, *R] ? last[R] : nil")]);
    let library = builder(&text).settings(Settings { fuel: 3, ..Settings::default() }).freeze();
    assert_eq!(reduced(&library, "t::last[[1, 2, 3]]"), "3");
    assert_eq!(reduced(&library, "t::last[[1, 2, 3, 4]]"), "untyped");
}

#[test]
fn a_union_of_more_names_than_there_is_fuel_stays_folded() {
    let uris: Vec<_> = (0..100).map(|it| format!("t::kind{it}")).collect();
    let node = uris.join(" | ");
    let mut definitions: Vec<_> = uris.iter().map(|uri| (uri.as_str(), "", "[node]")).collect();
    definitions.push(("t::node", "", &node));
    let library = load(&functions(&definitions));
    let mut reducer = library.reducer(&library);
    reducer.reduce(ty(&library, "t::node"));
    assert_eq!(reducer.fuel_left(), 63);
    assert_eq!(reduced(&library, "(t::node)[0][0]"), reduced(&library, "t::node"));
}

#[test]
fn a_recursive_alias_costs_fuel_like_any_definition() {
    let text = "module Ast type leaf = [node] type pair = [node, node] type node = leaf | pair end";
    let on = |fuel| builder(text).settings(Settings { fuel, ..Settings::default() }).freeze();
    assert_eq!(reduced(&on(3), "Ast::node"), "[ast::node, ast::node] | [ast::node]");
    let starved = on(2);
    let mut reducer = starved.reducer(&starved);
    assert_eq!(reducer.reduce(ty(&starved, "Ast::node")), Type::UNTYPED);
    assert_eq!(reducer.exhausted(), Some(Name::new("ast::node")));
}

#[test]
fn a_difference_keeps_only_what_it_removes() {
    assert_reduces(
        &[],
        &[
            ("(String | nil) - nil", "String"),
            ("Integer - Numeric", "bot"),
            ("Numeric - Integer", "Numeric - Integer"),
        ],
    );
}

#[test]
fn the_explanation_is_a_tree() {
    let library = load(&functions(&[("t::leaf", "T", "T <: Array[X] ? leaf[X] : T")]));
    let mut reducer = library.reducer(&library).explained();
    reducer.reduce(ty(&library, "t::leaf[Array[String]]"));
    let expected = "\
t::leaf[Array[String]]  (fuel left: 63)
├─ Array[String] <: Array[infer X]: yes, X = String
│  └─ t::leaf[String]  (fuel left: 62)
│     ├─ String <: Array[infer X]: no
│     └─ = String
└─ = String
fuel left: 62 of 64";
    assert_eq!(reducer.explanation().to_string(), expected);
}

struct Guest;

impl Plugins for Guest {
    fn body(
        &self,
        _: Name,
        uri: Name,
        arguments: &[Type],
        oracle: &mut dyn Oracle,
    ) -> Option<Type> {
        let wrapped = Type::tuple(arguments);
        match uri.as_str() {
            "guest::wrap" => Some(wrapped),
            "guest::spin" => Some(oracle.reduce(Type::app(uri, &[wrapped]))),
            _ => None,
        }
    }
}

#[test]
fn a_callback_gets_reduced_arguments_and_runs_on_the_callers_fuel() {
    let library = builder(&functions(&[("t::list", "", "nil | [list]")]))
        .overlays(
            ["wrap", "spin", "fail"].map(|it| plugin(it, &format!("guest::{it}"), &["T"], None)),
        )
        .plugins(Arc::new(Guest))
        .freeze();
    assert_eq!(reduced(&library, "guest::wrap[t::list]"), "[[t::list] | nil]");
    assert_eq!(reduced(&library, "guest::spin[1]"), "Numeric");
    assert_eq!(reduced(&library, "guest::fail[1]"), "Numeric");
}
