//! What a type function gives for a type holds for every value of that type.

use proptest::prelude::*;
use proptest::sample::select;
use rbkind_types::{Lattice, Type};

use crate::strategies::{LIBRARY, read, seeded, texts};

/// Each is the type of exactly one value. None holds an empty collection, which would belong to
/// every `Array[T]` at once.
const VALUES: &str = "nil; true; 0; 1; -3; 1.5; ''; 'a'; '1'; :a; :b; [1]; [0]; ['a']; [:a]; [nil]; \
    [1, 1]; [1, 'a']; ['a', 1]; [1, 0, 1]; [[1]]; [[1], 1]; { a: 1 }; { a: 'a' }; { a: nil }; \
    { b: 1 }; { a: 1, b: 1 }; { a: 1, b: 'a' }; { a: [1] }";

const LEAVES: &str = "top; nil; bool; 1; 'a'; :a; Integer; Numeric; String; Symbol; Comparable; \
    Object; positive-int; int<0, 1>; non-empty-string; numeric-string";

const FORMS: &str = "($1 | $2); ($1 | $2); Array[$1]; non-empty-array[$1]; Enumerable[$1]; [$1]; \
    [$1, $2]; Hash[Symbol, $1]; { a: $1 }; { a: $1, ?b: $2 }; { ?a: $1, ?b: $2 }; { a: $1, ... }";

fn list(text: &'static str) -> Vec<&'static str> {
    text.split("; ").collect()
}

fn types() -> BoxedStrategy<String> {
    texts(list(LEAVES), list(FORMS))
}

/// Bodies with `$T` for the argument. `==` is about types, so only a literal makes it about values.
fn bodies() -> impl Strategy<Value = String> {
    let forms = [list(FORMS), vec!["[$1, *_]", "[*_, $1]"]].concat();
    let patterns = texts([list(LEAVES), vec!["_"; 6]].concat(), forms);
    let keys = list("0; 1; -1; :a; :b");
    prop_oneof![
        4 => patterns.prop_map(|it| format!("$T <: {it} ? :yes : :no")),
        1 => (types(), types()).prop_map(|(a, b)| format!("$T in [{a}, {b}] ? :yes : :no")),
        1 => select(list("1; 'a'; :a; nil")).prop_map(|it| format!("$T == {it} ? :yes : :no")),
        1 => select(list("[X, *_]; Array[X]; { a: X, ... }; Hash[_, X]"))
            .prop_map(|it| format!("$T <: {it} ? X : :no")),
        1 => select(keys).prop_map(|it| format!("($T)[{it}]")),
    ]
}

fn apply(body: &str, argument: &str) -> Type {
    LIBRARY.reducer(&*LIBRARY).reduce(read(&body.replace("$T", &format!("({argument})"))))
}

proptest! {
    #![proptest_config(seeded(4_000))]

    #[test]
    fn a_result_holds_for_every_value_of_the_argument(body in bodies(), argument in types()) {
        let lattice = Lattice::new(&*LIBRARY);
        let (set, result) = (read(&argument), apply(&body, &argument));
        for value in list(VALUES).into_iter().filter(|it| lattice.subtype(read(it), set).is_yes()) {
            let own = apply(&body, value);
            prop_assert!(!lattice.subtype(own, result).is_no(), "{value} gives {own}, not {result}");
        }
    }
}
