//! Interface 0.2 in a whole run: beside 0.1, in the editor's queries, traced, and misused.

use crate::plugins::with_plugin;
use crate::support::{Project, repository};

const CONFIG: &str = "[[plugins]]\npath = 'plugin'\nallow_read = ['db']\n";
const SCHEMA: &str = "table 'tags' do\n  column 'id', 'Integer'\nend\n";
const MODELS: &str = "class Tag < Tables::Record\n  has_many :tags\nend\nTag.new.id\n";

fn with_guest(guest: &str, files: &[(&str, &str)]) -> Project {
    let project = with_plugin(&repository().join("tests/guests").join(guest), files);
    project.write("rbkind.toml", CONFIG);
    project
}

fn tables() -> Project {
    with_guest("tables", &[("db/tables.rb", SCHEMA), ("lib/a.rb", MODELS)])
}

#[test]
fn the_released_component_runs_beside_a_new_one() {
    let project = tables();
    for file in ["plugin.toml", "sig/sampler.rbs"] {
        let released = repository().join("tests/guests/sampler").join(file);
        project.write(format!("old/{file}"), std::fs::read(released).unwrap());
    }
    let fixture = repository().join("tests/fixtures/release-0.1/tools/sampler/plugin.wasm");
    project.write("old/plugin.wasm", std::fs::read(fixture).unwrap());
    project.write("rbkind.toml", format!("{CONFIG}[[plugins]]\npath = 'old'\n"));
    project.write(
        "lib/b.rb",
        "class User < Sampler::Model\n  field :tag, Tag\nend\nUser.new.tag.id.upcase\n",
    );
    assert_eq!(project.rbkind("check").findings(), ["lib/b.rb:4:17 error call.undefined-method"]);
}

#[test]
fn a_generated_method_is_defined_at_its_origin() {
    let folder = tables();
    let options = rbkind_project::Options { folder: folder.path(""), ..Default::default() };
    let project = rbkind_project::Project::load(options).unwrap();
    let file = project.index_of(&folder.path("lib/a.rb")).unwrap();
    let offset = MODELS.rfind("id").unwrap() as u32;
    let [place] = rbkind_ide::definitions(&project.session(), file, offset)[..] else { panic!() };
    assert_eq!(
        (place.file.path(), &SCHEMA[place.span.range()]),
        ("db/tables.rb", "column 'id', 'Integer'")
    );
}

#[test]
fn a_trace_shows_the_filters_the_input_the_queries_and_the_answer() {
    let project = tables();
    project.write("lib/b.rb", "class Plain\n  has_many :tags\nend\n[Tag.all, Plain.all, 1]\n");
    let traced = |place: &str, wanted: &[&str]| {
        let run = project.rbkind(&format!("plugin trace {place}"));
        assert!(run.code == 0 && wanted.iter().all(|it| run.stdout.contains(it)), "{run:?}");
    };
    traced(
        "lib/a.rb:2",
        &[
            "matches `has_many`: it is collected for the class callback",
            "tree (has_many :tags)",
            "asked     class_facts(Tag, column id): []\n            resolve(Tag, Tag): Tag",
            "def tags in Tag: ^() -> Tables::List[Tag]",
        ],
    );
    traced("lib/b.rb:1", &["does not match Plain: Tables::Record is not among its ancestors"]);
    traced("lib/b.rb:2:3", &["it must be called by a descendant of Tables::Record"]);
    traced(
        "lib/b.rb:4",
        &[
            "matches `all` on singleton(Tag)",
            "does not match `all` on singleton(Plain): the receiver is not known to be",
            "answered  returns Tables::List[Tag]",
        ],
    );
    traced(
        "lib/b.rb:3",
        &["No filter names anything on this line. The plugins are: shapes, tables."],
    );
    assert_eq!(project.rbkind("plugin trace lib/b.rb:99").code, 64);
}

#[test]
fn a_component_that_is_older_than_its_source_gets_a_notice() {
    let project = tables();
    project.write("plugin/src/lib.rs", "");
    project.write("plugin/Cargo.toml", "");
    assert!(!project.rbkind("check").stderr.contains("older"));
    let component = std::fs::File::options().append(true).open(project.path("plugin/plugin.wasm"));
    component.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let notice = "plugin/plugin.wasm is older than its source; run `rbkind plugin build plugin`";
    assert!(project.rbkind("check").stderr.contains(notice));
}

#[test]
fn a_symbol_cannot_reorder_the_terminal() {
    let project =
        Project::new(&[("a.rb", "dump_type(:\"a\u{202e}b\")\n{ a: 1 }.fetch(:a\u{202e}b)\n")]);
    for command in ["check a.rb", "check a.rb --format json", "type-of a.rb:1:12"] {
        let run = project.rbkind(command);
        assert!(run.stdout.contains("202E") && !run.stdout.contains('\u{202e}'), "{run:?}");
    }
}

const SUBJECT: &str = "class Subject < Greedy::Base\n  VALUE = [1, 2]\n  keep 1, 2\nend\n";
const FUEL: &str = "ran out of fuel";
const OUTPUT: &str = "gave too much output";

/// Wants one report of the hook's failure, whatever the number of workers.
fn assert_fails(project: &Project, hook: &str, causes: &[&str]) {
    let run = project.rbkind("check --workers 1");
    let is_reported = run.stdout.contains(hook) && causes.iter().any(|it| run.stdout.contains(it));
    assert!(is_reported && run.findings().len() == 1, "{run:?}");
    assert_eq!(project.rbkind("check --workers 4").stdout, run.stdout);
}

#[test]
fn a_flood_of_any_query_is_stopped() {
    let project = with_guest("greedy", &[("lib/subject.rb", SUBJECT)]);
    project.write("rbkind.toml", format!("{CONFIG}limits = {{ fuel = 20_000_000 }}"));
    let queries =
        ["resolve", "values", "class", "facts", "statements", "method", "types", "trees", "ruby"];
    for query in queries {
        project.write("lib/a.rb", format!("Greedy.act(:flood_{query})"));
        assert_fails(&project, "return callback", &[FUEL, OUTPUT]);
    }
    project.write("lib/a.rb", "Greedy.act(:flood_results)");
    assert_fails(&project, "return callback", &["asked for the results of over 8 methods"]);
    project.write("lib/a.rb", "Greedy.act(:flood_tables)");
    assert_fails(&project, "return callback", &["only the prepare hook"]);
    project.write("lib/a.rb", "p 'misdeed flood_class'");
    assert_fails(&project, "return callback for `<string>`", &[FUEL]);
}

#[test]
fn a_flood_in_a_class_callback_is_stopped() {
    let project = with_guest("greedy", &[("lib/subject.rb", SUBJECT)]);
    for misdeed in ["flood_classes", "flood_methods", "flood_statements"] {
        project.write("lib/a.rb", format!("class A < Greedy::Base\n  act :{misdeed}\nend"));
        assert_fails(&project, "class callback", &[FUEL, OUTPUT]);
    }
    project.write("lib/a.rb", "class A < Greedy::Base\n  act :flood_findings\nend");
    assert_eq!(project.rbkind("check").findings().len(), 100);
}

#[test]
fn a_prepare_hook_stays_within_its_limits_and_its_grant() {
    let project =
        with_guest("greedy", &[("db/big.rb", &"p(1)\n".repeat(1000)), ("lib/other.rb", "")]);
    let misdeeds = [
        ("flood_ruby", "read too much"),
        ("flood_tables", OUTPUT),
        ("read_secret", "does not ask for it"),
        ("widen_grant", "does not ask for it"),
    ];
    for (misdeed, cause) in misdeeds {
        let keys =
            format!("config.misdeed = '{misdeed}'\nlimits = {{ read_mib = 1, output_mib = 1 }}");
        project.write("rbkind.toml", format!("{CONFIG}{keys}"));
        assert_fails(&project, "prepare hook", &[cause]);
    }
}

#[test]
fn filling_memory_is_reported_as_that() {
    let project = with_guest("greedy", &[]);
    for misdeed in ["fill_memory", "fill_memory_at_once"] {
        project.write("lib/a.rb", format!("Greedy.act(:{misdeed})"));
        assert_fails(&project, "return callback", &["ran out of memory"]);
    }
}

#[test]
fn a_giant_tree_is_cut_short() {
    let wide = format!("Greedy.act(:measure) {{ {} }}", "[1, 2];".repeat(20_000));
    let deep = format!("Greedy.act(:measure, 1{})", ".abs".repeat(900));
    let code =
        format!("assert_type('[10, 3, true]', {wide})\nassert_type('[0, 101, true]', {deep})\n");
    let project =
        with_guest("greedy", &[("lib/a.rb", &code), ("db/big.rb", &"[1];".repeat(300_000))]);
    project.write("rbkind.toml", format!("paths = ['lib']\n{CONFIG}config.misdeed = 'measure'"));
    let run = project.rbkind("check");
    assert!(run.findings().len() == 1 && run.stdout.contains("[500, 2, true]"), "{run:?}");
}

#[test]
fn endless_claims_on_every_file_switch_the_callback_off() {
    let project = with_guest("greedy", &[("lib/a.rb", "1.upcase")]);
    project.write("rbkind.toml", format!("{CONFIG}limits = {{ fuel = 20_000_000 }}"));
    for number in 0..500 {
        project.write(format!("views/{number}/flood_class.erb"), "<%= 1.upcase %>");
    }
    let run = project.rbkind("check --workers 1");
    let expected =
        ["lib/a.rb:1:3 error call.undefined-method", "rbkind.toml:1:1 error plugin.failed"];
    assert_eq!(run.findings(), expected, "{run:?}");
    assert_eq!(project.rbkind("check --workers 4").stdout, run.stdout);
}

#[test]
fn an_edit_in_a_large_project_asks_about_its_classes_again() {
    let folder = tables();
    folder
        .write("lib/large.rb", String::from_iter((0..4_000).map(|it| format!("def m{it}; end\n"))));
    let options = rbkind_project::Options { folder: folder.path(""), ..Default::default() };
    let mut project = rbkind_project::Project::load(options).unwrap();
    let path = folder.path("lib/a.rb");
    let mut rules_after = |body: &str, usage: &str| {
        let text = format!("class Tag < Tables::Record\n{body}\nend\n{usage}\n");
        project.edit(&path, Some(text.into())).unwrap();
        assert!(project.is_provisional());
        Vec::from_iter(project.check_open_file(Some(&path)).findings.into_iter().map(|it| it.rule))
    };
    assert_eq!(rules_after("has_many :tgas", ""), ["plugin.tables.no-such-table"]);
    let form = "params { required(:id).filled(Symbol) }";
    assert!(rules_after(form, "assert_type('{ id: Symbol }', Tag.new.params.to_h)").is_empty());
    assert_eq!(rules_after(form, "Tag.new.params.to_h.upcase"), ["call.undefined-method"]);
}
