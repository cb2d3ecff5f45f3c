//! The laws of the type lattice.

use proptest::collection::vec;
use proptest::prelude::*;
use rbkind_signatures::Origin;
use rbkind_types::{Lattice, Name, Substitution, Type, Verdict};

use crate::strategies::{
    LIBRARY, STATIC_LEAVES, any_types, functions_with_forall, open_texts, read, seeded,
    static_types,
};
use crate::support::file;

fn lattice() -> Lattice<'static> {
    Lattice::new(&*LIBRARY)
}

/// Random triples are rarely related, so every triple of a batch is tried.
fn check_transitivity(types: &[Type]) -> Result<(), TestCaseError> {
    let row = |&sub: &Type| types.iter().map(|&sup| lattice().subtype(sub, sup)).collect();
    let verdicts: Vec<Vec<Verdict>> = types.iter().map(row).collect();
    for (a, above) in verdicts.iter().enumerate() {
        for b in (0..types.len()).filter(|&b| above[b].is_yes()) {
            for c in (0..types.len()).filter(|&c| verdicts[b][c].is_yes()) {
                prop_assert!(above[c].is_yes(), "{} <: {} <: {}", types[a], types[b], types[c]);
            }
        }
    }
    Ok(())
}

fn substituted(ty: Type, name: &str, value: Type) -> Type {
    Substitution::zip([Name::new(name)], &[value]).apply(ty)
}

/// Equal but for the names of bound variables.
fn is_same(left: Type, right: Type) -> bool {
    lattice().subtype(left, right).is_yes() && lattice().subtype(right, left).is_yes()
}

#[test]
fn a_proc_must_take_every_count_of_arguments_in_its_place() {
    let holds = |sub, sup| lattice().subtype(read(sub), read(sup));
    assert_eq!(holds("^(Integer, ?String) -> 1", "^(?Integer, String) -> 1"), Verdict::No);
    assert_eq!(holds("^(Object, ?String) -> 1", "^(?Integer, String) -> 1"), Verdict::Yes);
}

#[test]
fn what_fits_the_bound_may_fit_a_uri_with_no_definition() {
    let holds = |sub, sup| lattice().subtype(read(sub), read(sup));
    assert_eq!(holds("Integer", "t::opaque[1]"), Verdict::Maybe);
    assert_eq!(holds("Integer", "t::opaque[1] | nil"), Verdict::Maybe);
    assert_eq!(holds("String", "t::opaque[1]"), Verdict::No);
    assert_eq!(holds("t::opaque[2]", "t::opaque[1]"), Verdict::No);
}

#[test]
fn an_intersection_is_what_its_parts_share() {
    let holds = |sub, sup| lattice().subtype(read(sub), read(sup));
    assert_eq!(holds("Symbol & Float", "bot"), Verdict::Yes);
    assert_eq!(holds("Array[1] & Array[2]", "bot"), Verdict::No);
    assert_eq!(read("{ a: 1, ?b: 2 } & { b: 2, c: 3 }"), read("{ a: 1, b: 2, c: 3 }"));
}

#[test]
fn a_union_inside_a_tuple_or_shape_splits() {
    let holds = |sub, sup| lattice().subtype(read(sub), read(sup));
    assert_eq!(holds("[1 | 2]", "[1] | [2]"), Verdict::Yes);
    assert_eq!(holds("{ a: [1 | 2] }", "{ a: [1] } | { a: [2] }"), Verdict::Yes);
    assert_eq!(holds("[1 | 2, 1 | 2]", "[1, 1] | [2, 2]"), Verdict::No);
}

#[test]
fn a_long_type_is_cut_down_to_its_mismatch() {
    let record = |last: &str| {
        let fields: String = (0..30).map(|it| format!("field{it}: String, ")).collect();
        read(&format!("Array[{{ {fields}last: {last} }}]"))
    };
    let (actual, expected) = lattice().contrasted(record("nil"), record("Integer"));
    assert_eq!([actual, expected], ["Array[{ last: nil, ... }]", "Array[{ last: Integer, ... }]"]);
    assert!(record("nil").abridged().ends_with("field7: String, ... }]"));
}

#[test]
fn a_binder_captures_nothing() {
    let conditional = read("(1 <: [X] ? [X, A] : nil)");
    let shown = substituted(conditional, "A", Type::var(Name::new("X"))).to_string();
    assert_eq!(shown, "(1 <: [infer X1] ? [X1, X] : nil)");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn subtyping_is_transitive(types in vec(static_types(), 3..24)) {
        check_transitivity(&types)?;
    }

    #[test]
    fn subtyping_is_transitive_with_forall(types in vec(functions_with_forall(), 3..24)) {
        check_transitivity(&types)?;
    }
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn subtyping_is_reflexive(ty in prop_oneof![static_types(), functions_with_forall()]) {
        prop_assert_eq!(lattice().subtype(ty, ty), Verdict::Yes);
        prop_assert!(is_same(ty, lattice().normalize(ty)));
    }

    #[test]
    fn union_is_associative_commutative_and_idempotent(a in any_types(), b in any_types(), c in any_types()) {
        prop_assert_eq!(a.or(b), b.or(a));
        prop_assert_eq!(Type::union([a, a]), a);
        prop_assert!(lattice().equivalent(a.or(b).or(c), a.or(b.or(c))));
        let join = |left, right| lattice().join(left, right);
        prop_assert!(lattice().equivalent(join(a, b), join(b, a)));
        prop_assert!(lattice().equivalent(join(join(a, b), c), join(a, join(b, c))));
    }

    #[test]
    fn a_join_is_above_both_sides(a in static_types(), b in static_types()) {
        let join = lattice().join(a, b);
        prop_assert!(lattice().subtype(a, join).is_yes() && lattice().subtype(b, join).is_yes(), "{join}");
    }

    /// A literal is one value, so it shows whether an operation has lost any.
    #[test]
    fn no_value_is_lost(a in static_types(), b in static_types()) {
        let has = |ty, value| lattice().subtype(value, ty).is_yes();
        let literals = STATIC_LEAVES.iter().map(|it| read(it)).filter(|it| it.is_literal());
        for value in literals.filter(|&value| has(a, value)) {
            if has(b, value) {
                prop_assert!(!lattice().disjoint(a, b), "{value}");
                prop_assert!(has(lattice().meet(a, b), value), "{value}");
            } else {
                prop_assert!(has(lattice().subtract(a, b), value), "{value}");
            }
        }
    }

    #[test]
    fn display_parses_back(ty in any_types()) {
        prop_assert_eq!(read(&ty.to_string()), ty);
    }

    #[test]
    fn erasure_is_rbs_and_a_supertype(ty in any_types()) {
        let erased = lattice().erase(ty);
        let text = format!("type erased = {}", erased.rbs());
        let parsed = file("erased.rbs", &text, Origin::Project);
        prop_assert_eq!(parsed.diagnostics(), [], "{}", text);
        let verdict = lattice().subtype(ty, erased);
        prop_assert!(verdict.is_yes() || (erased.has_dynamic() && !verdict.is_no()), "{erased}: {verdict}");
    }

    #[test]
    fn renaming_a_bound_variable_changes_nothing(body in open_texts()) {
        let original = read(&format!("forall A. ^({body}) -> A"));
        let renamed = read(&format!("forall Z. ^({}) -> Z", body.replace('A', "Z").replace("Zrray", "Array")));
        prop_assert!(is_same(original, renamed));
    }

    #[test]
    fn substitution_captures_nothing(ty in open_texts(), value in open_texts()) {
        let (ty, value) = (read(&ty), read(&value));
        let (a, fresh) = (Type::var(Name::new("A")), Type::var(Name::new("Fresh")));
        let direct = substituted(ty, "B", value);
        let closed = |it| substituted(it, "A", Type::SYMBOL);
        prop_assert!(is_same(closed(direct), substituted(closed(ty), "B", closed(value))), "{direct}");
        prop_assert!(is_same(substituted(substituted(ty, "A", fresh), "Fresh", a), ty));
    }
}
