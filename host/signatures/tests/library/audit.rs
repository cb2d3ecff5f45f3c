use rbkind_hkt::{Settings, Status};
use rbkind_hooks::Overlay;
use rbkind_signatures::Library;

use crate::support::{builder, functions, plugin, ty};

fn boxed(id: &str, params: &[&str], body: &str) -> Overlay {
    plugin(id, "shared::box", params, Some(body))
}

fn rivals() -> [Overlay; 2] {
    [boxed("alpha", &["T"], "T | nil"), boxed("beta", &["T"], "Array[T]")]
}

/// The status of `shared::box`, what it means, and the rules that fire.
fn outcome(library: &Library) -> (Status, String, Vec<&str>) {
    let meaning = library.reducer(library).reduce(ty(library, "shared::box[1]"));
    let rules = library.diagnostics().iter().map(|it| &*it.rule).collect();
    (library.audit().findings[0].status, meaning.to_string(), rules)
}

#[test]
fn a_clash_names_both_writers_the_cure_and_what_depends_on_it() {
    let project = functions(&[("t::pair", "T", "[shared::box[T]]")])
        + "class Shelf %a{rigor:v1:return: t::pair[1]} def top: () -> untyped def size: () -> 1 end";
    let library = builder(&project).overlays(rivals()).freeze();
    assert_eq!(outcome(&library), (Status::Clash, "Array[1]".to_owned(), vec!["hkt.uri-clash"]));
    let audit = library.audit();
    let [finding] = &audit.findings[..] else { panic!("{audit:?}") };
    assert_eq!(
        finding.differences,
        ["the body is `Array[T]` in plugin beta 1.0.0, but `T | nil` in plugin alpha 1.0.0"]
    );
    assert!(finding.cure.as_ref().unwrap().contains(r#"[hkt.prefer] "shared::box" = "beta""#));
    let dependents: Vec<_> = finding.dependents.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(dependents, ["t::pair", "Shelf#top"]);
    assert!(audit.has_failure());
}

#[test]
fn prefer_settles_a_clash_only_by_naming_a_writer() {
    let preferring = |name: &str| {
        let prefer = [("shared::box".to_owned(), name.to_owned())].into();
        builder("").overlays(rivals()).settings(Settings { prefer, ..Settings::default() }).freeze()
    };
    assert_eq!(outcome(&preferring("alpha")), (Status::Ok, "1 | nil".to_owned(), vec![]));
    assert_eq!(outcome(&preferring("gamma")).0, Status::Clash);
}

#[test]
fn a_repeat_is_ok_and_a_higher_layer_overrides() {
    let same =
        builder("").overlays([boxed("a", &["T"], "T?"), boxed("b", &["U"], "nil | U")]).freeze();
    assert_eq!(outcome(&same), (Status::Ok, "1 | nil".to_owned(), vec![]));
    let project = "%a{rigor:v1:hkt_define: uri=shared::box params=T body=[T]} module M end";
    let higher = builder(project).overlays([boxed("a", &["T"], "T?")]).freeze();
    assert_eq!(outcome(&higher), (Status::Overridden, "[1]".to_owned(), vec![]));
}

#[test]
fn each_kind_of_breakage_is_told_apart() {
    for (directive, fault) in [
        (
            "hkt_register: uri=shared::box arity=2",
            "sig/a.rbs changes the arity that others rely on",
        ),
        ("hkt_define: uri=t::lone params=T body=T", "it is defined, but nothing registers it"),
        (
            "hkt_define: uri=shared::box params=T body=no::such[T]",
            "it applies no::such, which nothing registers",
        ),
    ] {
        let project = format!("%a{{rigor:v1:{directive}}} module M end");
        let audit = builder(&project).overlays([boxed("a", &["T"], "T?")]).freeze().audit();
        assert_eq!(
            (audit.findings[0].status, &*audit.findings[0].differences[0]),
            (Status::Broken, fault)
        );
    }
}

#[test]
fn two_impls_for_one_constructor_clash() {
    let claim = "%a{rbkind:v1:hkt_impl: trait=Marker for=Cell}";
    let project = format!(
        "%a{{rbkind:v1:hkt_trait: name=Marker self=App[F, A]}} {claim} {claim} interface _M end"
    );
    let audit = builder(&project).freeze().audit();
    let [clash] = &audit.impl_clashes[..] else { panic!("{audit:?}") };
    assert_eq!(
        (clash.constructor.as_str(), clash.status, clash.impls.len()),
        ("Cell", Status::Clash, 2)
    );
}

#[test]
fn a_preference_that_decides_nothing_says_why() {
    let reasons = |uri: &str, writer: &str| {
        let settings =
            Settings { prefer: [(uri.into(), writer.into())].into(), ..Settings::default() };
        let audit = builder("").overlays(rivals()).settings(settings).freeze().audit();
        Vec::from_iter(audit.idle_preferences.into_iter().map(|it| it.reason))
    };
    assert_eq!(reasons("shared::box", "alpha"), [""; 0]);
    assert_eq!(
        reasons("shared::bxo", "alpha"),
        ["nothing writes this URI; did you mean shared::box?"]
    );
    assert_eq!(
        reasons("shared::box", "gamma"),
        [r#"it names none of the URI's writers, which are "beta", "alpha""#]
    );
}
