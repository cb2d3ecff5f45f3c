//! A well-behaved guest. Each test runs on today's build, and on the one kept from interface 0.1.

use std::fs;

use rbkind_diagnostics::Span;
use rbkind_hooks::{
    Body, CallSite, Declaration, Fact, FindingPlace, MixinKind, Narrowing, Outcome, Payload,
    Plugins,
};
use rbkind_sandbox::PluginHost;
use rbkind_types::{
    BlockParam, Callable, Field, IntRange, Keyword, Name, Params, Quantified, Refinement, Side,
    Type, Verdict,
};
use sha2::{Digest, Sha256};

use crate::support::{Project, TestOracle, ask, call_site, messages, repository};

fn with_each_build(keys: &str, test: impl Fn(&Project, &PluginHost)) {
    let project = Project::with_guest("sampler");
    project.write("tables/a.txt", "\u{feff}width: Integer\r\nbroken\r\n");
    let keys = format!("allow_read = ['tables']\n{keys}");
    test(&project, &project.load("sampler", &keys));
    let released =
        fs::read(repository().join("tests/fixtures/release-0.1/tools/sampler/plugin.wasm"))
            .unwrap();
    project.write("sampler/plugin.wasm", released);
    test(&project, &project.load("sampler", &keys));
}

#[test]
fn a_released_interface_never_changes() {
    let released = [
        ("0.1", "c36a064c7363ae0149daf6cbafaabab6e68a67b827f88a27d8bd6e49fe3cf997"),
        ("0.2", "71589dd94be72e242991583c4914e2cf4d5d1fa9f852203cf84040b849977d52"),
    ];
    for (version, digest) in released {
        let text =
            fs::read_to_string(repository().join(format!("wit/{version}/plugin.wit"))).unwrap();
        assert_eq!(format!("{:x}", Sha256::digest(text.replace('\r', ""))), digest, "{version}");
    }
}

fn one_of_each_type() -> Vec<Type> {
    let (a, name) = (Type::var(Name::new("A")), Name::new("Some::Name"));
    let keyword = |name, required| Keyword { name: Name::new(name), ty: Type::FLOAT, required };
    let identity = Type::proc(&Callable::new(Params::positional([a]), a));
    let params = Params {
        required: vec![Type::INTEGER],
        optional: vec![Type::STRING],
        rest: Some(Type::SYMBOL),
        trailing: vec![Type::NIL],
        keywords: vec![keyword("needed", true), keyword("spare", false)],
        keyword_rest: Some(Type::TOP),
        unchecked: false,
    };
    let block = Some(BlockParam { ty: identity, required: false });
    let optional = Field { key: Type::string("b"), value: Type::BOOL, required: false };
    vec![
        Type::BOT,
        Type::tuple(&[Type::integer(-1), Type::float(1.5), Type::string("é\n"), Type::symbol("")]),
        Type::tuple(&[Type::SELF, Type::INSTANCE, Type::CLASS, Type::singleton(name)]),
        Type::instance(name, &[Type::WILDCARD, Type::int_range(IntRange::POSITIVE)]),
        Type::refined(Refinement::NonEmpty, Type::array(Type::UNTYPED)),
        Type::refined(Refinement::NonZero, Type::INTEGER),
        Type::refined(Refinement::Numeric, Type::STRING),
        Type::refined(Refinement::Literal, Type::STRING),
        Type::shape(&[Field::required(Type::symbol("a"), a), optional], true),
        Type::proc(&Callable { params, block, self_type: Some(Type::OBJECT), result: a }),
        Type::proc(&Callable::new(Params::unchecked(), a)),
        Type::intersection([Type::interface(name, &[a]), Type::alias(name, &[a])]),
        Type::dynamic(Type::app(Name::new("json::value"), &[a]).or_nil()),
        Type::applied(Type::opaque(Name::new("F"), Type::TOP), &[a]),
        Type::forall(&[Quantified { name: Name::new("A"), bound: Type::OBJECT }], identity),
        Type::difference(Type::SYMBOL, Type::symbol("a")),
    ]
}

#[test]
fn every_type_crosses_both_ways() {
    with_each_build("", |_, host| {
        for ty in one_of_each_type() {
            assert_eq!(ask(host, "echo", ty), Some(ty));
            assert_eq!(ask(host, "display", ty), Some(Type::string(&*ty.to_string())));
        }
    });
}

#[test]
fn prepare_gives_definitions_signatures_facts_and_diagnostics() {
    with_each_build("", |project, host| {
        let overlay = host.overlays().last().unwrap();
        let definition = overlay.definitions.last().unwrap();
        let Body::Function(Payload::Text { text, location }) = &definition.body else { panic!() };
        let text_at = |it: rbkind_diagnostics::Location| {
            host.text(it.file).unwrap()[it.span.range()].to_owned()
        };
        assert_eq!((definition.uri.as_str(), text.as_str()), ("sampler::width", "Integer"));
        assert_eq!([text_at(definition.location), text_at(*location)], ["width", "Integer"]);

        let files: Vec<_> = overlay.signatures.iter().map(|it| it.file.path()).collect();
        assert_eq!(files, ["sampler/sig/sampler.rbs", "<sampler>/prepared/row.rbs"]);
        assert_eq!(overlay.return_overrides.last().unwrap().methods, [Name::new("*")]);
        assert_eq!(ask(host, "fact", Type::symbol("width")), Some(Type::string("Integer")));
        assert_eq!(ask(host, "fact", Type::symbol("depth")), Some(Type::NIL));
        assert_eq!(
            project.report(host),
            ["tables/a.txt:2: plugin.sampler.bad-table: expected `name: type`"]
        );
        assert!(host.watched_files().contains(&project.path("tables")));
    });
}

#[test]
fn config_is_any_toml() {
    with_each_build("config.all = [true, 1, 1.5, 1979-05-27, { a = 'b' }]", |_, host| {
        let expected = r#"Some(Array([Bool(true), Integer(1), Float(1.5), Text("1979-05-27"), Table([("a", Text("b"))])]))"#;
        assert_eq!(ask(host, "config", Type::symbol("all")), Some(Type::string(expected)));
    });
}

#[test]
fn a_memoised_answer_follows_the_oracle_and_pays_it_once() {
    with_each_build("", |_, host| {
        let arguments = [Type::symbol("subtype"), Type::tuple(&[Type::INTEGER, Type::OBJECT])];
        for (verdict, word) in [(Verdict::Yes, "Yes"), (Verdict::Yes, "Yes"), (Verdict::No, "No")] {
            let mut oracle = TestOracle::new(host);
            oracle.verdict = verdict;
            assert_eq!(oracle.apply("sampler::ask", &arguments), Some(Type::symbol(word)));
            assert_eq!(oracle.questions, 1);
        }
    });
}

#[test]
fn one_guest_reduces_another_guests_uri() {
    with_each_build("", |_, host| {
        let shape = |key| Type::shape(&[Field::required(key, Type::NIL)], false);
        let application = Type::app(Name::new("shapes::symbolize"), &[shape(Type::string("a"))]);
        assert_eq!(ask(host, "reduce", application), Some(shape(Type::symbol("a"))));
    });
}

#[test]
fn a_return_callback_gives_each_kind_of_opinion() {
    with_each_build("", |_, host| {
        let opinion = |call: CallSite| {
            host.call(Name::new("sampler"), &call, &mut TestOracle::new(host)).unwrap()
        };
        let slip = opinion(call_site("query", &[Type::string("an oops")]));
        assert_eq!(slip.findings[0].place, FindingPlace::InsideArgument(0, Span::new(3, 7)));

        let narrowing =
            Narrowing { argument: Some(0), if_truthy: Some(Type::STRING), if_falsy: None };
        assert_eq!(opinion(call_site("text?", &[Type::TOP])).narrowings, [narrowing]);

        let yielded = opinion(call_site("yield", &[Type::FLOAT]));
        assert_eq!(yielded.outcome, Outcome::Result(Type::FLOAT));
        assert_eq!(yielded.early_return, Some(Type::NIL));

        let known = ["width", "height"].map(Name::new).to_vec();
        assert_eq!(opinion(call_site("widht", &[])).outcome, Outcome::Undefined(known));

        let mut call = call_site("fields", &[]);
        call.enclosing.facts.push(Fact { class: Name::OBJECT, key: Name::NEW, value: Name::EACH });
        assert_eq!(opinion(call).outcome, Outcome::Result(Type::tuple(&[Type::symbol("each")])));
    });
}

#[test]
fn a_declaration_callback_adds_to_its_class() {
    with_each_build("", |_, host| {
        let class = Name::new("User");
        let declaration = Declaration {
            class,
            receiver: None,
            method: Name::new("field"),
            arguments: vec![Type::symbol("age"), Type::singleton(Name::INTEGER)],
            keywords: vec![(Name::new("optional"), Type::TRUE)],
            mixed_in: None,
            details: Default::default(),
        };
        let added = host
            .declaration(Name::new("sampler"), &declaration, &mut rbkind_hooks::EarlyOracle(None))
            .unwrap();
        let methods: Vec<_> =
            added.methods.iter().map(|it| (it.side, format!("{}: {}", it.name, it.ty))).collect();
        let expected = [
            (Side::Instance, "age: ^() -> (Integer | nil)".to_owned()),
            (Side::Singleton, "by_age: ^(Integer | nil) -> instance".to_owned()),
        ];
        assert_eq!(methods, expected);
        assert_eq!(added.mixins[0].kind, MixinKind::Include);
        assert_eq!(added.facts, [Fact { class, key: Name::new("field"), value: Name::new("age") }]);
    });
}

#[test]
fn a_panic_has_its_text_and_line_and_costs_one_call() {
    with_each_build("", |_, host| {
        assert_eq!(ask(host, "panic", Type::symbol("b")), None);
        assert_eq!(ask(host, "panic", Type::symbol("a")), None);
        assert_eq!(ask(host, "echo", Type::NIL), Some(Type::NIL));
        let [_, failure] = &messages(host)[..] else { panic!("{:?}", messages(host)) };
        let expected = "plugin `sampler`: its body callback for `sampler::ask` panicked: \
                        cannot go on with a (at tests/guests/sampler/guest/src/lib.rs:";
        assert!(failure.starts_with(expected), "{failure}");
        assert!(!host.must_redo());
    });
}
