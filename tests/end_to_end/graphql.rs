//! The GraphQL plugin against the real gems, and against input that Markdown cannot hold.

use std::path::Path;

use crate::support::{BINARY, Project, repository, run};

const SCHEMA: &str =
    "type Query { me: User! } type User { id: ID! friend: User! rank(of: [Int]): Int }";

fn project(schema_file: &str, schema: impl AsRef<[u8]>) -> Project {
    let config =
        format!("[[plugins]]\nname = \"graphql\"\nconfig = {{ schema = {schema_file:?} }}\n");
    let project = Project::new(&[
        ("rbkind.toml", &config),
        ("app_schema.rb", "class AppSchema < GraphQL::Schema; end\n"),
    ]);
    project.write(schema_file, schema);
    project
}

/// The findings for a query, on line 2, whose data then goes to `code`.
fn check_query(query: &str, code: &str) -> Vec<String> {
    let project = project("schema.graphql", SCHEMA);
    project
        .write("a.rb", format!("data = AppSchema.execute(<<GQL)['data']\n{query}\nGQL\n{code}\n"));
    project.rbkind("check").findings()
}

#[test]
fn the_real_gems_agree_on_what_is_valid_and_what_it_gives() {
    let oracle = repository().join("tests/end_to_end/graphql/oracle.rb");
    let markdown = Project::new(&[]).ruby(&format!("load {:?}", oracle.display().to_string()));
    assert!(markdown.matches("# expect: plugin.graphql").count() > 150);
    assert!(markdown.matches("Oracle.holds").count() > 500);
    let cases = rbkind::cases::read("oracle", &markdown);
    assert_eq!(cases.len(), 3);
    for case in cases {
        assert_eq!(case.run(Path::new(BINARY)).problems, [""; 0], "{}", case.title);
    }
}

#[test]
fn the_example_runs_and_its_dump_is_current() {
    let project = Project::new(&[]);
    let example = repository().join("examples/graphql");
    let in_example = |program, arguments: &[&str]| {
        run(project.command(program, arguments).current_dir(&example))
    };
    assert_eq!(in_example(BINARY, &["check"]).findings(), [""; 0]);
    let report = in_example("ruby", &["report.rb"]);
    assert_eq!(
        report.stdout, "Dune (1965)\nBeowulf (undated)\nFrank Herbert\nanonymous\n",
        "{report:?}"
    );
    let dump =
        in_example("ruby", &["-r./lib/library_schema", "-e", "puts LibrarySchema.to_definition"]);
    assert_eq!(
        dump.stdout,
        std::fs::read_to_string(example.join("schema.graphql")).expect("a dump")
    );
}

#[test]
fn a_changed_schema_is_read_again() {
    let project = project("schema", "");
    std::fs::remove_file(project.path("schema")).expect("a file");
    project.write("schema/a.graphql", "type Query { size: Int! }");
    project.write("a.rb", "AppSchema.execute('{ size }')['data']['size'].abs\n");
    assert_eq!(project.rbkind("check").findings(), [""; 0]);
    project.write("schema/a.graphql", "type Query { size: Int  }");
    assert_eq!(project.rbkind("check").findings(), ["a.rb:1:47 error call.possible-nil-receiver"]);
    project.write("schema/b.graphql", "type Query { size: Int! }");
    let findings = project.rbkind("check").findings();
    assert_eq!(findings, ["schema/b.graphql:1:6 error plugin.graphql.invalid-schema"]);
}

#[test]
fn a_schema_is_read_as_people_save_it() {
    let findings = |bytes: &[u8]| project("schema.graphql", bytes).rbkind("check").findings();
    let expected = ["schema.graphql:3:6 error plugin.graphql.invalid-schema"];
    assert_eq!(findings("\u{feff}# é\r\ntype Query {\r\n  a: Nope\r\n}".as_bytes()), expected);
    assert_eq!(findings(b"\"caf\xe9 cr\xe8me\"\ntype Query {\n  a: Nope\n}"), expected);
    let wide: Vec<_> =
        "\u{feff}type Query { a: Int }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let report = project("schema.graphql", wide).rbkind("check").stdout;
    assert!(report.contains("schema.graphql is UTF-16"), "{report}");
}

#[test]
fn endless_nesting_is_one_finding() {
    let nested = |open: &str, close: &str| open.repeat(100_000) + "Int" + &close.repeat(100_000);
    for query in [
        nested("{", "}"),
        format!("{{ me {} }}", nested("{ friend ", "}")),
        format!("{{ me {{ rank(of: {}) }} }}", nested("[", "]")),
        format!("query($a: {}) {{ me {{ id }} }}", nested("[", "]")),
        format!("{{ me {{ rank(of: {}) }} }}", nested("[\"]\"", "")),
    ] {
        let findings = check_query(&query, "data['anything']");
        let [finding] = &findings[..] else { panic!("{findings:?}") };
        assert!(finding.starts_with("a.rb:2:") && finding.ends_with("invalid-query"), "{finding}");
    }
    for (file, schema) in [
        ("schema.graphql", format!("type Query {{ a: {} }}", nested("[", "]"))),
        ("schema.json", nested("{\"data\":", "}")),
    ] {
        let findings = project(file, schema).rbkind("check").findings();
        let [finding] = &findings[..] else { panic!("{findings:?}") };
        assert!(finding.starts_with(file) && finding.ends_with("invalid-schema"), "{finding}");
    }
}

#[test]
fn a_query_at_the_nesting_limit_is_typed_at_the_top() {
    let code = "assert_type('String', data['me']['friend']['id'])";
    let query = format!("{{ me {}{{ id }}{} }}", "{ id friend ".repeat(254), "}".repeat(254));
    assert_eq!(check_query(&query, code), [""; 0]);
}

#[test]
fn fragments_that_multiply_are_typed_at_the_top() {
    let chain = |length: usize, body: &str| {
        let link = |it: usize| {
            format!(
                "fragment F{it} on User {{ {} }} ",
                body.replace("NEXT", &format!("F{}", it + 1))
            )
        };
        let links: String = (0..length).map(link).collect();
        format!("{{ me {{ ...F0 }} }} {links} fragment F{length} on User {{ id }}")
    };
    let code = "assert_type('String', data['me']['id'])";
    for query in [
        chain(60, "...NEXT ...NEXT"),
        chain(60, "id a: friend { ...NEXT } b: friend { ...NEXT }"),
        chain(60, "id friend { ...NEXT } friend { ...NEXT }"),
        chain(2_000, "...NEXT"),
        chain(1_000, "id friend { ...NEXT }"),
    ] {
        assert_eq!(check_query(&query, code), [""; 0], "{}", &query[..100]);
    }
    assert_eq!(check_query(&chain(20_000, "...NEXT"), "assert_type('untyped', data)"), [""; 0]);
}
