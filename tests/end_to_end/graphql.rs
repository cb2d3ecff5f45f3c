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
    check_in(&project("schema.graphql", SCHEMA), query, code)
}

fn check_in(project: &Project, query: &str, code: &str) -> Vec<String> {
    project
        .write("a.rb", format!("data = AppSchema.execute(<<GQL)['data']\n{query}\nGQL\n{code}\n"));
    project.rbkind("check").findings()
}

/// `pattern` for each number below `count`, with the number in place of `#`.
fn numbered(count: usize, pattern: &str) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string())).collect()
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
fn the_real_gem_agrees_on_which_resolvers_fail() {
    let oracle = repository().join("tests/end_to_end/graphql/server_oracle.rb");
    let markdown = Project::new(&[]).ruby(&format!("load {:?}", oracle.display().to_string()));
    assert!(markdown.matches("# expect: plugin.graphql.resolver-mismatch").count() > 150);
    assert!(markdown.matches("# expect: def.return-type-mismatch").count() > 50);
    let cases = rbkind::cases::read("oracle", &markdown);
    assert_eq!(cases.len(), 2);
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
}

#[test]
fn a_schema_that_is_not_one_says_why() {
    let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let junk = Vec::from_iter((1..=u8::MAX).cycle().step_by(7).take(1 << 20));
    let cases: [(&str, &[u8], &str); 8] = [
        ("a.graphql", &wide("\u{feff}type Query { a: Int }"), "a.graphql is UTF-16"),
        ("a.json", &wide("{ \"data\": {} }"), "a.json is UTF-16"),
        ("a.graphql", &junk, "a.graphql holds binary data"),
        ("a.json", &junk, "a.json holds binary data"),
        ("a.graphql", &b"}".repeat(1 << 20), "a.graphql:1:1: error: syntax error at `}`"),
        ("a.sql", &b"SET a = 1;\n".repeat(100_000), "a.sql:1:1: error: syntax error at `SET`"),
        ("a.graphql", &SCHEMA.as_bytes()[..50], "a.graphql:1:50: error: syntax error at the end"),
        ("a.json", br#"{"data":{"__schema":{"ty"#, "a.json:1:24: error: this is not valid JSON"),
    ];
    for (file, bytes, expected) in cases {
        let report = project(file, bytes).rbkind("check").stdout;
        assert!(report.contains(expected) && report.lines().count() == 1, "{report}");
    }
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
        ("schema.graphql", format!("type Query {{ a(b: Int = {}", nested("[\"]\"", ""))),
        ("schema.json", nested("{\"data\":", "}")),
        ("schema.json", nested("[", "]")),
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

#[test]
fn fragments_that_multiply_in_a_client_share_one_budget() {
    let link = |it: usize| {
        let next = format!("friend {{ ...F{} }}", it + 1);
        format!("fragment F{it} on User {{ id a: {next} b: {next} }} ")
    };
    let fragments = String::from_iter((0..60).map(link)) + "fragment F60 on User { id }";
    let project = project("schema.graphql", SCHEMA);
    let code = format!(
        "Client = GraphQL::Client.new(schema: AppSchema)
         Parsed = Client.parse('query Me {{ me {{ ...F0 }} }} {fragments}')
         assert_type('String', Client.query(Parsed::Me).data.me.a.id)"
    );
    project.write("a.rb", code);
    assert_eq!(project.rbkind("check").findings(), [""; 0]);
}

#[test]
fn a_cycle_of_fragments_is_one_finding() {
    let links =
        (0..1_000).map(|it| format!("fragment F{it} on User {{ ...F{} }}", (it + 1) % 1_000));
    let findings =
        check_query(&format!("{{ me {{ ...F0 }} }} {}", String::from_iter(links)), "data");
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert!(finding.starts_with("a.rb:2:") && finding.ends_with("invalid-query"), "{finding}");
}

#[test]
fn a_long_query_is_checked_and_a_huge_one_is_untyped() {
    let selecting = |fields: String| format!("{{me{{{fields}}}}}");
    let typed = "assert_type('String', data['me']['a7'])";
    assert_eq!(check_query(&selecting(numbered(5_000, "a#:id ")), typed), [""; 0]);
    assert_eq!(check_query(&selecting("a ".repeat(19_000)), "data").len(), 20);
    for fields in [numbered(100_000, "a#:id "), "id ".repeat(30_000)] {
        assert_eq!(check_query(&selecting(fields), "assert_type('untyped', data)"), [""; 0]);
    }
}

#[test]
fn a_union_of_five_thousand_types() {
    let (members, types) = (numbered(5_000, "| T# "), numbered(5_000, "type T# { f#: Int! } "));
    let schema = format!("type Query {{ any: Any! }} union Any = {members} {types}");
    let project = project("schema.graphql", schema);
    let query = format!("{{ any {{ __typename {} }} }}", numbered(500, "... on T# { f# } "));
    let code = "any = data['any']\nassert_type('Integer', any['f7']) if any['__typename'] == 'T7'";
    assert_eq!(check_in(&project, &query, code), [""; 0]);
    for mistakes in [numbered(30, "g# "), numbered(30, "... on U# { id } ")] {
        let findings = check_in(&project, &format!("{{ any {{ {mistakes} }} }}"), "data");
        assert_eq!(findings.iter().filter(|it| it.ends_with("invalid-query")).count(), 20);
    }
}

#[test]
fn a_hundred_thousand_fields_and_enum_values() {
    let (fields, values) = (numbered(100_000, "f#: Int! "), numbered(100_000, "V# "));
    let project =
        project("schema.graphql", format!("type Query {{ e: E! {fields} }} enum E {{ {values} }}"));
    let code = "assert_type('{ \"f99999\" => Integer, \"e\" => String }', data)";
    assert_eq!(check_in(&project, "{ f99999 e }", code), [""; 0]);
    assert_eq!(
        check_in(&project, "{ g1 }", "data"),
        ["a.rb:2:3 error plugin.graphql.invalid-query"]
    );
}

#[test]
fn a_schema_can_be_listed_file_by_file() {
    let project = project("q.graphql", "type Query { last: T199! }");
    (0..200).for_each(|it| project.write(format!("{it}.gql"), format!("type T{it} {{ id: ID! }}")));
    let config = project.read("rbkind.toml");
    let files = format!("[{} 'q.graphql']", numbered(200, "'#.gql',"));
    project.write("rbkind.toml", config.replace("\"q.graphql\"", &files));
    let code = "assert_type('String', data['last']['id'])";
    assert_eq!(check_in(&project, "{ last { id } }", code), [""; 0]);
}
