use rbkind_signatures::{
    NarrowingCondition, NarrowingDirective, Origin, Resolution, Settings, Subject,
};
use rbkind_types::{Name, Side, Type};

use crate::support::{builder, faults, functions, load, signature, ty};

const FUNCTOR: &str = "%a{rbkind:v1:hkt_trait: name=Functor self=App[F, A]}
    interface _Functor
      %a{rbkind:v1:sig: [B] (&^(A) -> B) -> App[F, B]}
      def fmap: () { (untyped) -> untyped } -> untyped
    end
    class Box[out T]
      def fmap: [U] () { (T) -> U } -> Box[U]
    end
";

#[test]
fn return_and_param_rewrite_every_overload() {
    let library = load(
        "class A[T]
           %a{rigor:v1:return: [T, E]}
           %a{rigor:v1:param: id is positive-int}
           %a{rigor:v1:param: name is non-empty-string}
           def a: [E] (E, ?Integer id) -> untyped | (name: String) -> untyped
           def b: %a{rigor:v1:return: 1} () -> Integer | %a{implicitly-returns-nil} (T) -> T
         end
         class String
           %a{rigor:v1:return: non-negative-int}
           def size: (Symbol) -> Integer | ...
         end",
    );
    assert_eq!(
        signature(&library, "A#a"),
        "[E] (E, ?positive-int) -> [T, E] | (name: non-empty-string) -> [T, untyped]"
    );
    assert_eq!(signature(&library, "A#b"), "() -> 1 | (T) -> T");
    let b = library.method("A".into(), Side::Instance, "b".into()).unwrap();
    assert_eq!(
        b.overloads.iter().map(|it| it.implicitly_returns_nil).collect::<Vec<_>>(),
        [false, true]
    );
    assert_eq!(
        signature(&library, "String#size"),
        "(Symbol) -> non-negative-int | () -> non-negative-int"
    );
    let size = library.method(Name::STRING, Side::Instance, "size".into()).unwrap();
    assert_eq!(size.origin, Origin::Project);
}

#[test]
fn overrides_narrowings_and_conformance_are_kept_as_data() {
    let library = load(
        r#"%a{rigor:v1:conforms-to _Each[T]}
           class A[T]
             %a(rigor:v1:return_override: when: { raw: true, "mode" => :a } type: String)
             %a{rigor:v1:return_override: when: type: "b", size=2 type: Symbol}
             %a{rigor:v1:predicate-if-false value is ~nil}
             %a{rigor:v1:assert self is A[1]}
             %a{rigor:v1:some-later-directive anything}
             def a: (untyped, untyped value) -> bool
           end"#,
    );
    let method = library.method("A".into(), Side::Instance, "a".into()).unwrap();
    let overrides: Vec<_> = method
        .result_overrides
        .iter()
        .map(|it| (format!("{:?}", it.condition.when), it.result))
        .collect();
    assert_eq!(
        overrides,
        [
            ("[(raw, true), (mode, :a)]".to_owned(), Resolution::Type(Type::STRING)),
            (r#"[(type, "b"), (size, 2)]"#.to_owned(), Resolution::Type(Type::SYMBOL)),
        ]
    );
    let narrowing = |subject, moment, is_predicate, text| NarrowingDirective {
        subject,
        moment,
        is_predicate,
        ty: ty(&library, text),
    };
    assert_eq!(
        method.narrowings,
        [
            narrowing(Subject::Positional(1), NarrowingCondition::IfFalse, true, "top - nil"),
            narrowing(Subject::Receiver, NarrowingCondition::Always, false, "A[1]"),
        ]
    );
    assert_eq!(library.class("A".into()).unwrap().conforms_to[0].0.to_string(), "_Each[T]");
}

#[test]
fn sig_replaces_the_overloads() {
    let library = load(&format!(
        "{FUNCTOR} module M
           %a{{rbkind:v1:sig: [F: Functor, A: Numeric] (App[F, A], ?&^(A) -> A) -> A | nil
                            | (forall T. ^(T) -> T) -> [1]}}
           def self.a: (untyped) -> untyped
         end"
    ));
    assert_eq!(
        signature(&library, "M.a"),
        "[F: Functor, A < Numeric] (App[F, A]) ?{ (A) -> A } -> (A | nil) | (forall T. ^(T) -> T) -> [1]"
    );
    assert_eq!(signature(&library, "_Functor#fmap"), "() { (untyped) -> untyped } -> untyped");
    let (_, fmap) = library.registry().trait_method("Functor".into(), "fmap".into()).unwrap();
    assert_eq!(fmap.to_string(), "[B] () { (A) -> B } -> App[F, B]");
}

#[test]
fn a_faulty_method_directive_is_one_finding_and_leaves_the_plain_type() {
    for (directive, expected) in [
        (
            "sig: [F, A] (App[F, A]) -> App[F, A, A]",
            "arity-mismatch «F» F takes 1 argument, but here gets 2",
        ),
        (
            "sig: [F] (App[F, F]) -> F",
            "arity-mismatch «F» F is a type constructor that takes 1 argument",
        ),
        (
            "sig: [F: Functr, A] (App[F, A]) -> A",
            "invalid-directive «Functr» unknown trait `Functr`; did you mean `Functor`?",
        ),
        (
            "sig: [F: Functor, A] (App[F, A, A]) -> A",
            "arity-mismatch «Functor» F is applied to 2 arguments",
        ),
        (
            "sig: [F, A] (F[A]) -> A",
            "invalid-directive «F[A]» `F[` starts a class; write `App[F, …]`",
        ),
        ("sig: [A, A] () -> A", "invalid-directive «A» `A` is declared twice"),
        (
            "return: App[Integer, String]",
            "arity-mismatch «App[Integer, String]» Integer is not a type constructor",
        ),
        ("return: Box[1, 2]", "arity-mismatch «Box[1, 2]» Box takes 1 argument, but gets 2"),
        ("return: Array[_]", "invalid-directive «_» wildcards and binders belong"),
        ("return: U", "invalid-directive «U» `U` is not a type variable here"),
        ("return: non-empty-sring", "invalid-directive «non-empty-sring»"),
        (
            "retrun: 1",
            "invalid-directive «retrun» unknown directive `retrun`; did you mean `return`?",
        ),
        (
            "param: cuont is 1",
            "invalid-directive «cuont» the method has no parameter `cuont`; did you mean `count`?",
        ),
        ("variant", "invalid-directive «rbkind:v1:variant» this directive belongs above a class"),
    ] {
        let text = format!(
            "{FUNCTOR} module M\n%a{{rbkind:v1:{directive}}}\ndef self.a: (Integer count) -> nil end"
        );
        let found = faults(&text);
        assert!(
            matches!(&found[..], [only] if only.starts_with(&format!("hkt.{expected}"))),
            "{found:?}"
        );
        assert_eq!(signature(&builder(&text).freeze(), "M.a"), "(Integer) -> nil");
    }
}

#[test]
fn a_faulty_registry_directive_is_one_finding() {
    let prelude = FUNCTOR.to_owned() + &functions(&[("t::two", "A,B", "Box[A] | Box[B]")]);
    for (directives, expected) in [
        ("hkt_register: uri=box arity=1", "invalid-directive «box» `box` is not a URI"),
        (
            "hkt_register: uri=t::a airty=1",
            "invalid-directive «airty» unknown key `airty`; did you mean `arity`?",
        ),
        ("hkt_register: uri=t::a", "invalid-directive «uri=t::a» this directive needs `arity=`"),
        ("hkt_register: uri=t::a arity=2 variance=out", "t::a has arity 2, but 1 variance"),
        (
            "hkt_define: uri=t::two params=A body=A",
            "«A» t::two has arity 2, but this has 1 parameter",
        ),
        ("hkt_define: uri=t::two params=A,A body=A", "«A,A» the parameter `A` is given twice"),
        (
            "hkt_define: uri=t::two params=A,B body=(A <: B ? A",
            "«A» expected `:` and the second branch",
        ),
        (
            "hkt_define: uri=t::two params=A,B body=(A <: [X] ? A : X)",
            "«X» `X` is not a type variable here",
        ),
        (
            "hkt_define: uri=t::two params=A,B body=tow[A, B]",
            "unknown-uri «tow[A, B]» nothing registers the URI `t::tow`; did you mean `t::two`?",
        ),
        (
            "hkt_impl: trait=Functor for=Integer",
            "arity-mismatch «Integer» Integer is not a type constructor (Functor expects one that takes 1 argument)",
        ),
        ("hkt_impl: trait=Functor for=t::two", "arity-mismatch «t::two» t::two takes 2 arguments"),
        ("hkt_impl: trait=Monoid for=Box", "invalid-directive «Monoid» unknown trait"),
        (
            "hkt_impl: trait=Functor for=Cell",
            "Cell is not a valid Functor: it lacks `def fmap: [B] () { (A) -> B } -> Cell[B]`",
        ),
        ("hkt_impl: trait=Functor for=M", "M is not a valid Functor: `fmap` must be"),
        (
            "hkt_trait: name=T self=App[F, F]",
            "«App[F, F]» `self` must apply one variable to others",
        ),
        (
            "hkt_trait: name=T self=App[F, A, B] extends=Functor",
            "«Functor» T takes 2 arguments, but its parent",
        ),
        (
            "hkt_trait: name=P self=App[F, A] extends=Q; hkt_trait: name=Q self=App[F, A] extends=P; hkt_impl: trait=Q for=Box",
            "«Q» these traits form a cycle: P extends Q extends P",
        ),
    ] {
        let annotations: String =
            directives.split("; ").map(|it| format!("%a{{rbkind:v1:{it}}}\n")).collect();
        let found = faults(&format!(
            "{prelude}{annotations} class M[T] def fmap: () {{ (T) -> T }} -> String end"
        ));
        assert!(matches!(&found[..], [only] if only.contains(expected)), "{directives}: {found:?}");
    }
}

#[test]
fn impls_name_a_class_or_a_partly_applied_uri_and_count_for_parent_traits() {
    let library = load(&format!(
        "{FUNCTOR}{}
         %a{{rbkind:v1:hkt_trait: name=Child self=App[F, A] extends=Functor}}
         %a{{rbkind:v1:hkt_impl: trait=Child for=Box}}
         %a{{rbkind:v1:hkt_impl: trait=Functor for=t::either[_, Error]}}
         interface _Child end
         class Left[out E] def fmap: () {{ (bot) -> top }} -> self end",
        functions(&[("t::either", "A,E", "Box[A] | Left[E]")])
    ));
    let impls = |name: &str| -> Vec<_> {
        library.registry().impls(name.into()).map(|it| it.constructor.to_string()).collect()
    };
    assert_eq!(impls("Functor"), ["t::either[_, Error]", "Box[_]"]);
    assert_eq!(impls("Child"), ["Box[_]"]);
}

#[test]
fn when_disabled_only_directives_without_applications_count() {
    let text = functions(&[("t::box", "T", "T?")])
        + "module M
             type tree = [tree]
             %a{rigor:v1:return: App[t::box, 1]} def self.a: () -> tree
             %a{rigor:v1:return: positive-int} def self.b: () -> Integer
           end";
    let library =
        builder(&text).settings(Settings { enabled: false, ..Settings::default() }).freeze();
    assert_eq!(library.diagnostics(), []);
    assert!(library.registry().constructors().is_empty());
    assert_eq!(signature(&library, "M.a"), "() -> M::tree");
    assert_eq!(signature(&library, "M.b"), "() -> positive-int");
}
