//! Reduction under random definitions, which refer to each other freely.

use proptest::collection::vec;
use proptest::prelude::*;
use rbkind_hkt::{Limit, Memo, Reducer, Settings};
use rbkind_types::{Name, Type};

use crate::strategies::{seeded, texts};
use crate::support::{builder, functions, ty};

fn bodies() -> impl Strategy<Value = String> {
    let forms = vec![
        "t::f[$1]",
        "t::g[$1]",
        "t::h[$1]",
        "($1 | $2)",
        "[$1, $2]",
        "Array[$1]",
        "($1)[0]",
        "(T <: Numeric ? $1 : $2)",
        "(T == $1 ? nil : $2)",
        "($1 <: [_, *_] ? $2 : T)",
        "(T <: Array[_] ? $1 : $2)",
        "(t::g[T] <: $1 ? 1 : $2)",
    ];
    texts(vec!["T", "T", "1", "nil", "t::f[T]", "t::g[T]", "t::h[(T)[0]]"], forms)
}

fn applications() -> impl Strategy<Value = String> {
    let forms = vec!["[$1]", "($1 | $2)", "t::f[$1]", "t::g[$1]"];
    let arguments = texts(vec!["1", "nil", "String", "untyped"], forms);
    ("[fgh]", arguments).prop_map(|(name, argument)| format!("t::{name}[{argument}]"))
}

/// All that a caller can see of a reduction.
fn outcome(mut reducer: Reducer<'_>, ty: Type) -> (Type, u32, Option<Name>, Vec<Name>) {
    (reducer.reduce(ty), reducer.fuel_left(), reducer.exhausted(), reducer.uris_used())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn reduction_ends_and_is_the_same_with_any_memo(
        (f, g, h) in (bodies(), bodies(), bodies()),
        fuel in prop_oneof![1..8_u32, Just(64)],
        (queries, shuffled) in vec(applications(), 1..8)
            .prop_flat_map(|it| (Just(it.clone()), Just(it).prop_shuffle())),
    ) {
        let text = functions(&[("t::f", "T", &f), ("t::g", "T", &g), ("t::h", "T", &h)]);
        let library = builder(&text).settings(Settings { fuel, ..Settings::default() }).freeze();
        prop_assert_eq!(library.diagnostics(), []);
        for order in [queries, shuffled] {
            let memo = Memo::default();
            for query in order.iter().chain(&order).map(|it| ty(&library, it)) {
                let fresh = outcome(library.reducer(&library), query);
                prop_assert!(fresh.0.size() <= Limit::MAX_SIZE);
                prop_assert_eq!(&outcome(library.reducer(&library).memoised(&memo), query), &fresh);
                prop_assert_eq!(&outcome(library.reducer(&library).explained(), query), &fresh);
            }
        }
    }
}
