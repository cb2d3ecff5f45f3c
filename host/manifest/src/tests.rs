use rbkind_hooks::{Body, DeclarationReceiver, OverrideResult, Payload};
use rbkind_types::{Name, Type};

use super::*;

const HEADER: &str = "[plugin]\nid = \"units\"\nversion = \"1.2.0\"\napi = \"^0.1\"\n";

fn parse(rest: &str) -> Result<Manifest, ManifestError> {
    Manifest::parse(FileId::new("plugin.toml"), &format!("{HEADER}{rest}"))
}

#[track_caller]
fn assert_points_at_itself(payload: &Payload, source: &str) {
    let Payload::Text { text, location } = payload else { panic!("{payload:?} is not text") };
    assert_eq!(&source[location.span.range()], text);
}

#[test]
fn the_builtins_point_into_their_own_text() {
    let overlay = builtins();
    let uris: Vec<_> = overlay.registrations.iter().map(|it| it.uri.as_str()).collect();
    assert_eq!(uris, ["json::value", "yaml::value", "csv::parsed"]);
    assert_eq!(overlay.source, Source::Builtin);
    for entry in &overlay.return_overrides {
        assert_points_at_itself(&entry.receiver, BUILTINS_TEXT);
        if let OverrideResult::Type(result) = &entry.result {
            assert_points_at_itself(result, BUILTINS_TEXT);
        }
    }
}

#[test]
fn a_body_is_found_inside_any_quotes() {
    for body in ["\"T?\"", "'T?'", "\"\"\"\nT |\n nil\"\"\"", "'''T?'''"] {
        let entry = format!("[[hkt_definitions]]\nuri = \"a::b\"\nbody = {body}");
        let manifest = parse(&entry).unwrap();
        let Body::Function(payload) = &manifest.overlay().definitions[0].body else { panic!() };
        assert_points_at_itself(payload, manifest.text());
    }
}

#[test]
fn a_byte_order_mark_and_crlf_are_accepted() {
    let text = format!("\u{feff}{}", HEADER.replace('\n', "\r\n"));
    assert_eq!(Manifest::parse(FileId::new("plugin.toml"), &text).unwrap().id(), "units");
}

#[test]
fn filters_reach_the_overlay() {
    let manifest = parse(
        r#"component = "plugin.wasm"
        [[return_overrides]]
        receiver = ["A", "B"]
        methods = ["fetch"]
        when = { mode = ":raw", name = "raw", size = 2 }
        callback = true
        [[declaration_callbacks]]
        descendant_of = "::Model"
        methods = ["field"]"#,
    )
    .unwrap();
    let overlay = manifest.overlay();
    let values: Vec<_> = overlay.return_overrides[1].condition.when.iter().map(|it| it.1).collect();
    assert_eq!(values, [Type::symbol("raw"), Type::string("raw"), Type::integer(2)]);
    let receiver = overlay.filters.declarations[0].receiver;
    assert_eq!(receiver, DeclarationReceiver::Descendant(Name::new("Model")));
    let promised = Hook::ALL.map(|hook| manifest.promise_of(hook).is_some());
    assert_eq!(promised, [false, false, true, true, false, false]);
}

#[test]
fn each_mistake_has_its_place_and_cure() {
    let cases = [
        (
            "[[hkt_registration]]",
            "5:3: unknown key `hkt_registration`; did you mean `hkt_registrations`?",
        ),
        (
            "signature_paths = [\"../sig\"]",
            "5:20: \"../sig\" leaves the plugin's folder; use a relative path with no `..`",
        ),
        (
            "[capabilities]\nread = [\"/etc/*\"]",
            "6:9: \"/etc/*\" leaves the project; use a relative path with no `..`",
        ),
        (
            "[[hkt_registrations]]\nuri = \"box\"\narity = 1",
            "6:7: \"box\" is not a URI; write it as `author::name`",
        ),
        (
            "[[hkt_registrations]]\nuri = \"a::b\"\narity = 2\nvariance = [\"out\"]",
            "8:12: the arity is 2, but `variance` lists 1; give one variance for each argument",
        ),
        (
            "[[hkt_definitions]]\nuri = \"a::b\"",
            "6:7: the definition of `a::b` needs one body; give either `body` or `callback = true`",
        ),
        (
            "prepare = true",
            "5:11: a prepare hook needs a component; add `component = \"plugin.wasm\"` to [plugin]",
        ),
        (
            "requires.shapes = \"new\"",
            "5:19: `new` is not a range of versions; write one like \"^0.1\"",
        ),
        ("[hkt_impls]", "5:1: invalid type: table, expected a list"),
        ("[[hkt_impls]]\ntrait = \"Monad\"", "5:1: the key `for` is missing; add it to this table"),
    ];
    for (rest, expected) in cases {
        assert_eq!(parse(rest).unwrap_err().to_string(), format!("plugin.toml:{expected}"));
    }
}

#[test]
fn deep_nesting_is_an_error_and_no_overflow() {
    let error = parse(&format!("gems = {}", "[".repeat(100_000))).unwrap_err();
    assert_eq!(
        (error.position.line, &*error.cause),
        (5, "its tables or lists are nested too deeply")
    );
    let glob = "{a,".repeat(100_000) + &"}".repeat(100_000);
    let error = parse(&format!("[capabilities]\nread = ['{glob}']")).unwrap_err();
    assert_eq!(error.cause, "a glob is over 1024 bytes long");
}

#[test]
fn what_is_not_utf8_text_says_why() {
    let read = |bytes: &[u8]| Manifest::from_bytes(FileId::new("plugin.toml"), bytes);
    let cause = |bytes: &[u8]| read(bytes).unwrap_err().cause;
    let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(cause(&wide(&format!("\u{feff}{HEADER}"))), "this file is saved as UTF-16");
    assert_eq!(cause(&wide(HEADER)), "this file is saved as UTF-16");
    assert_eq!(cause(b"\x7fELF\x02\0\0\xc0"), "this file holds binary data");
    assert_eq!(cause(&HEADER.as_bytes()[..21]), "the key `version` is missing");
    assert_eq!(read(&[b"# caf\xe9\n", HEADER.as_bytes()].concat()).unwrap().id(), "units");
}

#[test]
fn lists_that_would_multiply_are_refused() {
    let list = |length: usize| format!("[{}]", "'a',".repeat(length));
    let overriding = |receivers, methods| {
        let (receivers, methods) = (list(receivers), list(methods));
        format!("[[return_overrides]]\nreceiver = {receivers}\nmethods = {methods}\ntype = 'nil'")
    };
    let cases = [
        (format!("signature_paths = {}", list(1001)), "it lists over 1000 paths and globs"),
        (format!("[capabilities]\nread = {}", list(1001)), "it lists over 1000 paths and globs"),
        (overriding(257, 1), "a return override has over 256 receivers"),
        (overriding(200, 501), "it overrides over 100000 methods"),
    ];
    for (rest, cause) in cases {
        assert_eq!(parse(&rest).unwrap_err().cause, cause);
    }
    assert_eq!(parse(&overriding(200, 500)).unwrap().overlay().return_overrides.len(), 200);
}

#[test]
fn a_contract_describes_its_own_rule() {
    let contract =
        "[[protocol_contracts]]\npaths = ['app/**']\nmethod = 'call'\nsignature = '() -> nil'";
    let manifest = parse(contract).unwrap();
    let [rule] = manifest.rules() else { panic!() };
    assert_eq!(rule.name.value, "protocol");
    assert!(rule.documentation.ends_with("under `app/**` must define `call: () -> nil`.\n"));
}

#[test]
fn a_filter_that_could_do_nothing_is_refused() {
    let header = "[plugin]\nid = 'a'\nversion = '1.0.0'\napi = '^0.2'\ncomponent = 'a.wasm'\n";
    let cases = [
        ("[[class_callbacks]]\nmethods = ['a']", "needs one receiver"),
        ("[[class_callbacks]]\nconstant = 'A'", "`constant` needs `methods`"),
        ("[[macros]]\nconstant = 'A'\ntop_level = true\nmethods = ['a']", "needs one receiver"),
        ("[[macros]]\nconstant = 'A'\nmethods = ['a']\nname = 'b'", "`name` has no effect"),
        ("[[macros]]\nconstant = 'A'\nmethods = ['a']\nsuperclass = 'B'", "`superclass` has no"),
        (
            "[[declaration_callbacks]]\nconstant = 'A'\nmethods = ['a']\nlooks_at = ['path']",
            "only at",
        ),
        (
            "[[return_overrides]]\nreceiver = 'A'\nmethods = ['a']\ntype = 'A'\nlooks_at = []",
            "no effect",
        ),
        ("[[string_callbacks]]\nstarts_with = ['']", "this prefix is blank"),
        ("[[templates]]\npaths = ['../*.erb']", "leaves the project"),
    ];
    for (table, cause) in cases {
        let parsed = Manifest::parse(FileId::new("plugin.toml"), &format!("{header}{table}"));
        let error = parsed.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
