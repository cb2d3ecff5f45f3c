use proptest::prelude::*;
use rbkind_hkt::{Directive, alias_uri, parse_directive, parse_method_type, parse_type};
use rbkind_types::Name;

use crate::strategies::seeded;
use crate::support::{load, ty};

#[test]
fn other_spellings_give_the_shown_type() {
    let library = load("class Record[T] end");
    for (written, shown) in [
        ("bool?", "false | nil | true"),
        ("Integer[1..10]", "int<1, 10>"),
        ("Integer[1...]", "positive-int"),
        ("int<min, 5>", "int<min, 5>"),
        ("Integer - 0", "non-zero-int"),
        ("top - nil - false", "~(false | nil)"),
        ("Record[a: 1, ?'b': 2, 'c' => 1_000.5]", r#"{ a: 1, ?b: 2, "c" => 1000.5 }"#),
        ("Record[String]", "Record[String]"),
        (r#""\u{1F600}\101\x42\u0043\q""#, "\"😀ABCq\""),
        (
            "^(Integer `type`, String Name) -> singleton(Array)[1]",
            "^(Integer, String) -> singleton(Array)",
        ),
        ("untyped - nil", "Dynamic[top]"),
        ("{ :a=>:b?, ... }", "{ a: :b?, ... }"),
        ("App[::Array, :<=>] # note\n | :[]", ":[] | Array[:<=>]"),
        ("^(Integer x, &^() -> 1) -> nil | 2", "(^(Integer) { () -> 1 } -> nil) | 2"),
        ("forall A, B < Numeric. ^(A) -> B", "forall A B: Numeric. ^(A) -> B"),
        ("1 <: Integer? ? :a : ::String", "(1 <: Integer | nil ? :a : String)"),
        ("[1] <: [X, *_] ? X : (Array[1])[0]", "([1] <: [infer X, *_] ? X : (Array[1])[0])"),
    ] {
        assert_eq!(ty(&library, written).to_string(), shown);
        assert_eq!(ty(&library, shown), ty(&library, written));
    }
}

#[test]
fn both_spellings_of_a_directive_agree() {
    for text in [
        "rigor:v1:hkt_define: uri=t::box params=T,U body=T | nil",
        "rigor:v1:hkt_define:\n body: | T | nil # or none\n params: [T, U]\n uri: t::box",
    ] {
        let Some(Ok(Directive::Define { uri, params, body, .. })) = parse_directive(text) else {
            panic!("{text} is not read");
        };
        assert_eq!((uri.name.as_str(), params), ("t::box", vec![Name::new("T"), Name::new("U")]));
        assert_eq!(&text[body.span.range()], "T | nil");
    }
}

#[test]
fn every_kind_of_nesting_is_limited() {
    let repeated = |start: &str, level: &str| start.to_owned() + &level.repeat(100_000);
    let levels = [
        "(",
        "[",
        "{ a: ",
        "~",
        "^() -> ",
        "^() { () -> ",
        "Array[",
        "forall A. ",
        "1 == 1 ? 1 : ",
    ];
    let texts = levels.map(|level| repeated("", level)).into_iter();
    for text in texts.chain([repeated("1", "?"), repeated("(1)", "[1]")]) {
        let error = parse_type(&text).unwrap_err();
        assert_eq!(error.message, "this type nests more than 200 levels deep", "{}", &text[..20]);
    }
}

#[test]
fn an_alias_is_registered_in_snake_case() {
    let uri = |alias| alias_uri(Name::new(alias)).map(Name::as_str);
    assert_eq!(uri("MyApp::tree"), Some("my_app::tree"));
    assert_eq!(uri("HTTPClient::JSON::V2Api::node"), Some("http_client::json::v2_api::node"));
    assert_eq!(uri("tree"), None);
}

const TOKENS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "|",
    "&",
    "-",
    "~",
    "^",
    "->",
    "=>",
    "?",
    " ",
    ":",
    "::",
    ",",
    ".",
    "..",
    "*",
    "<:",
    "==",
    "=",
    "<",
    ">",
    "\"",
    "'",
    "\\",
    "#",
    "\n",
    "é",
    "_",
    "1",
    "A",
    "in",
    "infer ",
    "forall ",
    "App",
    "Record",
    "Integer",
    "int",
    "a::b",
    "uri",
    "body",
    "params",
    "when",
    "type",
    "nil",
    "non-empty-array",
];

proptest! {
    #![proptest_config(seeded(5_000))]

    #[test]
    fn any_text_parses_or_has_a_fault_inside_it(
        name in prop::sample::select(&["hkt_define", "hkt_register", "return_override", "sig"][..]),
        tokens in prop::collection::vec(prop::sample::select(TOKENS), 0..12),
    ) {
        let text = tokens.concat();
        for error in parse_type(&text).err().into_iter().chain(parse_method_type(&text).err()) {
            prop_assert!(text.get(error.span.range()).is_some());
        }
        let directive = format!("rigor:v1:{name}: {text}");
        if let Err(error) = parse_directive(&directive).unwrap() {
            prop_assert!(directive.get(error.span.range()).is_some());
        }
    }
}
