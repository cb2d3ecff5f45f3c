use rbkind_signatures::Origin;
use rbkind_types::{Lattice, Name, Side, Type, Verdict, Visibility};

use crate::support::{builder, faults, file, load, plugin, signature, ty};

#[test]
fn every_form_of_type_is_read() {
    let library = load(
        r#"class A[T]
             def a: (Integer, ?String s, *Symbol, T, k: bool, ?o: boolish, **nil) -> void
             def b: [U < Numeric] () ?{ (U) [self: T] -> bot } -> [1, -2, "é\n", :"a b", true]
             def c: (?) -> { a: self, ?b: instance, "c" => class, 1 => singleton(A) }
             def d: (^(T) { () -> top } -> untyped) -> (_Sized & Comparable)?
             def e: (Missing[T], missing) -> singleton(Missing)
           end"#,
    );
    let expected = [
        ("a", "(Integer, ?String, *Symbol, T, k: false | true, ?o: top, **nil) -> top"),
        ("b", r#"[U < Numeric] () ?{ (U) [self: T] -> bot } -> [1, -2, "é\n", :"a b", true]"#),
        ("c", r#"(?) -> { a: self, ?b: instance, "c" => class, 1 => singleton(A) }"#),
        ("d", "(^(T) { () -> top } -> untyped) -> (Comparable & _Sized | nil)"),
        ("e", "(untyped, untyped) -> untyped"),
    ];
    for (name, shown) in expected {
        assert_eq!(signature(&library, &format!("A#{name}")), shown);
    }
}

#[test]
fn names_resolve_through_use_namespaces_and_class_aliases() {
    let library = builder(
        "use Far::Away as Near, Wide::*
         module Far class Away class Inner end end end
         module Wide type id = Integer end
         module Short = Far
         module Outer
           class String end
           class Error < Error end
           class A
             def a: (String, ::String, Near::Inner, id, Short::Away, OnlyRuby) -> void
           end
         end
         class Error end
         module Short def self.added: () -> nil end",
    )
    .ruby_classes([Name::new("Outer::OnlyRuby")])
    .freeze();
    assert_eq!(library.diagnostics(), []);
    assert_eq!(
        signature(&library, "Outer::A#a"),
        "(Outer::String, String, Far::Away::Inner, Integer, Far::Away, Outer::OnlyRuby) -> top"
    );
    assert_eq!(signature(&library, "Far.added"), "() -> nil");
    let error = library.class(Name::new("Outer::Error")).unwrap();
    assert_eq!(error.superclass.as_ref().unwrap().name, Name::new("Error"));
}

#[test]
fn defaults_are_filled_and_only_recursive_aliases_stay_folded() {
    let library = load(
        "class Pair[A, B = Array[A]] end
         class Loop[T = Loop] end
         type two[T = String] = [T, T]
         type chain = nil | [chain]
         A: [Pair[Integer], two, two[1], chain, Loop]
         $a: two[nil]",
    );
    assert_eq!(
        library.constant(Name::new("A")).unwrap().to_string(),
        "[Pair[Integer, Array[Integer]], [String, String], [1, 1], chain, Loop[Dynamic[top]]]"
    );
    assert_eq!(library.global(Name::new("$a")), Some(ty(&library, "[nil, nil]")));
    assert_eq!(Lattice::new(&library).expand(ty(&library, "chain")).to_string(), "[chain] | nil");
}

#[test]
fn attributes_aliases_interfaces_and_additions_become_methods() {
    let library = load(
        "class List[T] < Array[T]
           include _Each[[T]]
           extend _Sized
           attr_accessor name (@label): String
           attr_reader self.all (): Array[String]
           alias head first
           def size: (Symbol) -> Float | ...
         end
         class List[E]
           def pair: [T] (T) -> [T, E]
           private
           def hidden: () -> E
           public def shown: () -> E
           def self.made: () -> nil
         end",
    );
    assert_eq!(signature(&library, "List#each"), "() { ([T]) -> top } -> top");
    assert_eq!(signature(&library, "List.size"), "() -> Integer");
    assert_eq!(signature(&library, "List#name="), "(String) -> String");
    assert_eq!(signature(&library, "List#head"), "() -> (T | nil)");
    assert_eq!(signature(&library, "List#size"), "(Symbol) -> Float | () -> Integer");
    assert_eq!(signature(&library, "List#pair"), "[T_] (T_) -> [T_, T]");

    let variable = |side, name| library.instance_variable("List".into(), side, Name::new(name));
    assert_eq!(variable(Side::Instance, "@label"), Some((Type::STRING, Origin::Project)));
    assert_eq!(variable(Side::Instance, "@name"), None);
    assert_eq!(variable(Side::Singleton, "@all"), None);

    let is_private = |class: &str, side, name: &str| {
        library.method(class.into(), side, name.into()).unwrap().visibility == Visibility::Private
    };
    assert!(
        is_private("List", Side::Instance, "hidden")
            && is_private("Kernel", Side::Instance, "puts")
    );
    assert!(
        !is_private("List", Side::Instance, "shown")
            && !is_private("List", Side::Singleton, "made")
    );
}

#[test]
fn a_gem_beats_a_plugin_and_a_project_beats_both() {
    let declare =
        |path, origin, methods: &str| file(path, &format!("class A {methods} end"), origin);
    let library = builder("class A def b: () -> :project def c: (1) -> :project | ... end")
        .files([
            declare("a.rbs", Origin::Gem, "def a: () -> :gem def b: () -> :gem def c: () -> :gem"),
            declare("z.rbs", Origin::Plugin, "def a: () -> :plugin def b: (1) -> :plugin | ..."),
        ])
        .freeze();
    assert_eq!(signature(&library, "A#a"), "() -> :gem");
    assert_eq!(signature(&library, "A#b"), "() -> :project");
    assert_eq!(signature(&library, "A#c"), "(1) -> :project | () -> :gem");
}

#[test]
fn subtyping_follows_ancestors_variance_and_interfaces() {
    let library = load("class Lost < Unseen end");
    for (sub, sup, verdict) in [
        ("Hash[Symbol, 1]", "Enumerable[[Symbol, Numeric]]", Verdict::Yes),
        ("Cell[Integer]", "Cell[Numeric]", Verdict::No),
        ("Sink[Numeric]", "Sink[Integer]", Verdict::Yes),
        ("[1, 2]", "_Each[Integer] & _Sized", Verdict::Yes),
        ("Symbol", "_Sized", Verdict::No),
        ("singleton(String)", "Module", Verdict::Yes),
        ("Lost", "Numeric", Verdict::Maybe),
    ] {
        let found = Lattice::new(&library).subtype(ty(&library, sub), ty(&library, sup));
        assert_eq!(found, verdict, "{sub} <: {sup}");
    }
}

#[test]
fn a_class_may_stand_for_an_application() {
    let mut overlay = plugin("units", "units::box", &["T"], Some("T | nil"));
    overlay.registrations[0].class = Some(Name::new("Units::Box"));
    let library =
        builder("class A def a: (Units::Box) -> Units::Box[1] end").overlays([overlay]).freeze();
    assert_eq!(signature(&library, "A#a"), "(units::box[untyped]) -> units::box[1]");
}

#[test]
fn a_syntax_error_is_located_past_comments_a_bom_and_crlf() {
    let text = "\u{feff}# é\r\nclass A # it's\r\n  # b\r\n  def a: () -> -> Integer\r\nend\r\n";
    assert_eq!(faults(text), ["rbs.syntax-error «->» expected a type, at `->`"]);
    assert_eq!(
        faults("class A\n  def a () -> nil\nend"),
        ["rbs.syntax-error «(» expected `:`, at `(`"]
    );
    assert!(faults("class A\n")[0].ends_with("but the file ends"));
    assert!(faults("A: \0")[0].contains("NUL"));
    assert!(faults(&format!("A: {}", "[".repeat(100_000)))[0].contains("more than 200 levels"));
}

#[test]
fn a_file_that_does_not_parse_leaves_its_classes_open() {
    let broken = "module M\n  class A[T]\n    def (\n  end\n  class B\n  end\nend";
    let library = builder("").files([file("gem.rbs", broken, Origin::Gem)]).freeze();
    assert_eq!(library.diagnostics(), []);
    assert!(
        ["M", "M::A", "M::B"].iter().all(|it| library.class(Name::new(it)).unwrap().is_incomplete)
    );
    assert_eq!(ty(&library, "M::A[1]").to_string(), "M::A[1]");
}

#[test]
fn a_file_that_does_not_parse_is_no_fault_of_those_that_use_it() {
    let broken = "%a{rigor:v1:hkt_register: uri=t::box arity=1}
        %a(rigor:v1:hkt_define: uri=t::box
           params=T body=T | nil)
        # %a{rigor:v1:hkt_define: uri=t::box params=T body=1}
        %a{rbkind:v1:hkt_trait: name=Sized self=App[F, A]} interface _Own
          def (
        end
        module M
          type tree[T] = T | [tree[T]]
        end";
    let user = "class A
          %a{rigor:v1:return: [t::box[1], m::tree[1]]} def a: () -> untyped
          %a{rbkind:v1:sig: [F: Sized, X] (App[F, X]) -> 1} def b: (untyped) -> 2
        end";
    let library = builder(user).files([file("sig/b.rbs", broken, Origin::Project)]).freeze();
    let rules: Vec<_> = library.diagnostics().iter().map(|it| &it.rule).collect();
    assert_eq!(rules, ["rbs.syntax-error"]);
    assert_eq!(signature(&library, "A#a"), "() -> [t::box[1], untyped]");
    assert_eq!(signature(&library, "A#b"), "(untyped) -> 2");
    assert_eq!(library.reducer(&library).reduce(ty(&library, "t::box[1]")).to_string(), "1 | nil");
}

#[test]
fn what_older_releases_of_rbs_allow_is_read() {
    let library = load("class A\n def a: (void) { () -> (1 | void) } -> [void]\n B: self\nend");
    assert_eq!(signature(&library, "A#a"), "(top) { () -> top } -> [top]");
}

#[test]
fn a_uri_in_a_signature_gets_the_annotation_to_write() {
    let advice = |text| faults(text).concat();
    let applied = advice("class A def a: () -> App[json::value, Array[K]] end");
    assert!(applied.contains("`%a{rigor:v1:return: App[json::value, Array[K]]}`"), "{applied}");
    let short = advice("class A def a: () -> json::value[K] end");
    assert!(short.contains("`%a{rigor:v1:return: App[json::value, K]}`"), "{short}");
    let defined = advice("type json::value[out K] = K | nil");
    assert!(defined.contains("hkt_define: uri=json::value params=K body=K | nil}`"), "{defined}");
    let cut = advice("class A\n%a{rigor:v1:return: { a: 1 }}\ndef a: () -> nil\nend");
    assert!(cut.contains("this annotation ends at its first `}`"), "{cut}");
}

#[test]
fn meaningless_signatures_are_reported_once_a_place() {
    for (text, expected) in [
        ("type a = a?", &["«a» the alias a stands for itself"][..]),
        ("class A < B end class B < A end", &["«B» A is its own", "«A» B is its own"]),
        ("module A include A end", &["«A» A is its own ancestor"]),
        ("interface _A include _A end", &["«_A» _A is its own ancestor"]),
        ("class A < Kernel end", &["«Kernel» Kernel is a module"]),
        ("class A include String end", &["«String» String is a class"]),
        ("class A end module A end", &["«A» A is declared both"]),
        ("class A[T] end class A[T, U] end", &["«A» A has 2 type parameters"]),
        ("class A < String end class A < Symbol end", &["«Symbol» A already has"]),
        ("class A = A", &["«A» A is an alias of itself"]),
        ("class A alias a a end", &["«a» `a` is an alias of itself"]),
    ] {
        let found = faults(text);
        assert_eq!(found.len(), expected.len(), "{text}: {found:?}");
        for (found, expected) in found.iter().zip(expected) {
            assert!(found.starts_with(&format!("rbs.invalid {expected}")), "{found}");
        }
    }
}
