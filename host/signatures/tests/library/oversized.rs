//! Signatures far larger than any real one. Each would not end if its handling were not linear.

use rbkind_signatures::Library;
use rbkind_types::{Hierarchy, Lattice, Member, Name, Type, Unifier, Verdict};

use crate::support::{faults, load, signature, ty};

const CHAIN: usize = 10_000;
const ARMS: usize = 5_000;

/// `line` once for each link, with `$0` for its number and `$1` for the next.
fn chain(links: usize, line: &str) -> String {
    let link = |at: usize| line.replace("$0", &at.to_string()).replace("$1", &(at + 1).to_string());
    (0..links).map(|at| link(at) + "\n").collect()
}

/// `ARMS` arms, numbered from `first`.
fn union(library: &Library, arm: &str, first: usize) -> Type {
    let arms: Vec<_> = (first..first + ARMS).map(|at| arm.replace("$0", &at.to_string())).collect();
    ty(library, &arms.join(" | "))
}

#[test]
fn unions_of_literals_stay_exact() {
    let library = load("");
    let lattice = Lattice::new(&library);
    let [low, middle, high] = [0, ARMS / 2, ARMS].map(|first| union(&library, ":s$0", first));
    assert!(lattice.disjoint(low, high) && !lattice.disjoint(low, middle));
    assert_eq!(lattice.meet(low, middle).arms().len(), ARMS / 2);
    assert_eq!(lattice.subtract(low, middle).arms().len(), ARMS / 2);
    assert_eq!(lattice.subtype(middle, lattice.join(low, high)), Verdict::Yes);
}

#[test]
fn other_unions_that_are_too_large_to_compare_lose_no_value() {
    let library = load(&chain(2 * ARMS, "class C$0 end"));
    let lattice = Lattice::new(&library);
    for arm in ["C$0", "Array[C$0]", "singleton(C$0)", "{ tag: :t$0 }", "(^(C$0) -> 1)"] {
        let [low, middle] = [0, ARMS / 2].map(|first| union(&library, arm, first));
        assert!(!lattice.disjoint(low, middle), "{arm}");
        assert_eq!(lattice.subtype(low, middle), Verdict::No, "{arm}");
        assert_eq!(lattice.meet(low, middle), low, "{arm}");
        let rest = lattice.subtract(low, middle);
        assert_eq!(rest.arms().len(), ARMS / 2, "{arm}");

        let name = Name::new("T");
        let mut unifier = Unifier::new(lattice, [name]);
        unifier.flows_in(middle.or(Type::var(name)), low);
        assert_eq!(unifier.solved(name), Some(rest), "{arm}");
    }
    let [narrow, wide] = ["[:t$0, 1]", "[:t$0, Integer]"].map(|arm| union(&library, arm, 0));
    assert_eq!(lattice.subtype(narrow, wide), Verdict::Maybe);
}

#[test]
fn wide_shapes_are_compared() {
    let library = load("");
    let shape = |field| ty(&library, &format!("{{ {} }}", chain(4 * CHAIN, field)));
    let (ones, integers) = (shape("k$0: 1,"), shape("k$0: Integer,"));
    assert_eq!(Lattice::new(&library).subtype(ones, integers), Verdict::Yes);
    assert!(!Lattice::new(&library).disjoint(ones, integers));
}

#[test]
fn chains_of_aliases_resolve() {
    let first = |link| ty(&load(&format!("{}type a{CHAIN} = 1", chain(CHAIN, link))), "a0");
    assert_eq!(first("type a$0 = a$1"), Type::integer(1));
    assert_eq!(first("type a$0 = a$1 | :s$0").arms().len(), CHAIN + 1);
    assert_eq!(first("type a$0 = Array[a$1]").class(), Some(Name::ARRAY));
}

#[test]
fn what_doubles_at_each_step_stops_at_the_size_limit() {
    for (link, first) in [
        ("type a$0 = [a$1, a$1]", "a0"),
        ("type a$0[T] = [a$1[a$1[T]], T]", "a0[1]"),
        ("class C$0[T = C$1, U = C$1] end", "C0"),
    ] {
        assert!(ty(&load(&chain(100, link)), first).has_dynamic(), "{link}");
    }
}

#[test]
fn expansive_generics_give_maybe() {
    let library = load(
        "interface _Grows[out T] def a: () -> _Grows[[T]] def b: () -> _Grows[Array[T]] end
         class Grows[out T] def a: () -> Grows[[T]] def b: () -> Grows[Array[T]] end",
    );
    let [class, interface] = ["Grows[1]", "_Grows[1]"].map(|it| ty(&library, it));
    assert_eq!(Lattice::new(&library).subtype(class, interface), Verdict::Maybe);
}

#[test]
fn a_class_with_too_many_ancestors_may_have_any_method() {
    let library = load(&format!("{}class C{CHAIN} end", chain(CHAIN, "class C$0 < C$1 end")));
    let member = |class| library.member(ty(&library, class), Name::new("absent"));
    assert_eq!((member("C0"), member("C9900")), (Member::Untyped, Member::Missing));
}

#[test]
fn a_chain_of_interfaces_has_every_method() {
    let library = load(&chain(CHAIN, "interface _I$0 include _I$1 def m$0: () -> $0 end"));
    assert_eq!(library.interface_methods(Name::new("_I0")).len(), CHAIN);
    assert_eq!(signature(&library, "_I0#m2"), "() -> 2");
}

#[test]
fn a_directive_reaches_every_overload() {
    let overloads = chain(CHAIN, "[T] ($0, T) -> nil |");
    let library =
        load(&format!("class A %a{{rigor:v1:return: [T]}} def a: {overloads} () -> 1 end"));
    assert!(signature(&library, "A#a").ends_with("[T] (9999, T) -> [T] | () -> [untyped]"));
}

#[test]
fn a_method_with_too_many_directives_is_one_fault() {
    let redeclared = |count| {
        let link = "class A %a{rigor:v1:return: $0} def a: ($0) -> nil | ... end";
        format!("class A def a: () -> nil end {}", chain(count, link))
    };
    assert!(
        signature(&load(&redeclared(128)), "A#a").ends_with("(1) -> 127 | (0) -> 127 | () -> 127")
    );
    let found = faults(&redeclared(CHAIN));
    assert!(found.len() == 1 && found[0].contains("more than 128 directives"), "{found:?}");
}

#[test]
fn too_many_use_clauses_are_one_syntax_error() {
    let using = |count| chain(count, "use M$0::*") + "module M0 type t = 1 end type a = t";
    assert_eq!(ty(&load(&using(200)), "a"), Type::integer(1));
    assert_eq!(
        faults(&using(CHAIN)),
        ["rbs.syntax-error «use M200::*» this file has more than 200 `use` clauses"]
    );
}

#[test]
fn no_uri_is_suggested_among_too_many() {
    let suggests = |count| {
        let registered = chain(count, "%a{rigor:v1:hkt_register: uri=t::box$0 arity=0}");
        let found =
            faults(&(registered + "class A %a{rigor:v1:return: t::bax0} def a: () -> 1 end"));
        found[0].ends_with("did you mean `t::box0`?")
    };
    assert!(suggests(500) && !suggests(501));
}

#[test]
fn an_alias_is_followed_through_superclasses_up_to_the_limits() {
    let classes = chain(300, "class C$1 < C$0 alias m$1 m$0 end");
    let library = load(&format!("class C0 def m0: () -> 1 end {classes}"));
    assert_eq!(signature(&library, "C64#m64"), "() -> 1");
    assert!(signature(&library, "C65#m65").ends_with("-> untyped"));

    let classes = chain(1_200, "class C$1 < C$0 end");
    let far = |at: usize| format!("class C{} alias m{} m{at} end ", 200 * (at + 1), at + 1);
    let aliases: String = (0..6).map(far).collect();
    let library = load(&format!("class C0 def m0: () -> 1 end {classes} {aliases}"));
    assert_eq!(signature(&library, "C1000#m5"), "() -> 1");
    assert!(signature(&library, "C1200#m6").ends_with("-> untyped"));
}

#[test]
fn a_long_cycle_or_a_broken_chain_is_one_fault() {
    let extending =
        "%a{rbkind:v1:hkt_trait: name=T$0 self=App[F, A] extends=T$1} interface _T$0 end";
    for link in ["type a$0 = a$1", "class C$0 < C$1 end", "class C$0 = C$1", extending] {
        let last = link.replace("$0", &CHAIN.to_string()).replace("$1", "0");
        assert_eq!(faults(&(chain(CHAIN, link) + &last)).len(), 1, "{link}");
    }
    assert_eq!(faults(&chain(CHAIN, extending)).len(), 1);
}

#[test]
fn a_long_path_is_untyped() {
    let library = load(&format!("class A def a: () -> {}A end", "A::".repeat(100_000)));
    assert_eq!(signature(&library, "A#a"), "() -> untyped");
}

#[test]
fn absurd_nesting_and_junk_are_one_syntax_error() {
    let nested =
        |open: &str, close: &str| format!("A: {}1{}", open.repeat(100_000), close.repeat(100_000));
    let junk = (0..100_000_u32).map(|it| char::from((it * 7919 % 251) as u8 + 1)).collect();
    for text in [
        nested("(", ")"),
        nested("[", "]"),
        nested("{ a: ", "}"),
        nested("Array[", "]"),
        nested("^() { () -> ", "} -> 1"),
        format!("A: {{ {} }}", chain(100_000, "k$0: 1,")),
        "module A: B\n".repeat(100_000),
        "%a{\n".repeat(100_000),
        "class A\0 end".to_owned(),
        junk,
    ] {
        let found = faults(&text);
        assert!(found.len() == 1 && found[0].starts_with("rbs.syntax-error"), "{found:?}");
    }
}
