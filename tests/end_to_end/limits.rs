//! Input that is far beyond real use.

use crate::support::{Project, Run, TYPO};

fn nested(open: &str, close: &str) -> String {
    format!("{}1{}", open.repeat(100_000), close.repeat(100_000))
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn files_with_findings(run: &Run) -> Vec<&str> {
    run.stdout.lines().filter_map(|line| line.split(':').next()).collect()
}

#[track_caller]
fn assert_refused(run: &Run, file: &str, cause: &str) {
    let is_one_short_line = run.stderr.lines().count() == 1 && run.stderr.len() < 1100;
    assert!(is_one_short_line && run.stderr.starts_with(&format!("error: {file}:")), "{run:?}");
    assert!(run.code == 64 && run.stderr.contains(cause), "{run:?}");
}

#[test]
fn nesting_beyond_the_limits_is_one_finding_a_file() {
    let project = Project::new(&[
        ("ok.rb", TYPO),
        ("deep.rb", &nested("[", "]")),
        ("sum.rb", &format!("1{}", " + 1".repeat(200_000))),
        ("chain.rb", &format!("a{}", ".b".repeat(200_000))),
        ("sig/deep.rbs", &format!("type t = {}", nested("Array[", "]"))),
    ]);
    let expected = ["chain.rb", "deep.rb", "ok.rb", "sig/deep.rbs", "sum.rb"];
    assert_eq!(files_with_findings(&project.rbkind("check")), expected);
}

#[test]
fn toml_beyond_the_limits_is_one_short_error() {
    let cases = [
        (format!("paths = {}", nested("[", "]")), "depth"),
        (format!("hkt = {}", nested("{a=", "}")), "depth"),
        (format!("{} = 1", "key".repeat(100_000)), "unknown key"),
        (format!("exclude = ['{}']", nested("{", "}")), "glob"),
        (format!("paths = [{}]", "1,".repeat(1 << 20)), "limit of 1 MiB"),
    ];
    for (text, cause) in cases {
        let project = Project::new(&[("rbkind.toml", &text)]);
        assert_refused(&project.rbkind("check"), "rbkind.toml", cause);
    }
}

#[test]
fn deep_yaml_and_alias_bombs_are_one_short_error() {
    let level = |it| format!("a{}: &a{0} [{}]\n", it + 1, format!("*a{it},").repeat(10));
    let bomb = format!("a0: &a0 [x]\n{}", each(12, level));
    let readers = [
        (".rigor.yml", "check"),
        ("rbs_collection.lock.yaml", "check"),
        ("known.yml", "check --baseline known.yml"),
    ];
    for text in [format!("a: {}", nested("[", "]")), format!("a: {}", nested("{a: ", "}")), bomb] {
        for (name, arguments) in readers {
            let project = Project::new(&[(name, &text)]);
            assert_refused(&project.rbkind(arguments), name, "nested too deeply");
        }
    }
}

#[test]
fn a_lock_file_or_a_require_of_any_shape_costs_nothing() {
    let project = Project::new(&[
        ("ok.rb", TYPO),
        ("Gemfile.lock", &nested("[", "]")),
        ("long.rb", &format!("require '{}'", "a/".repeat(100_000))),
    ]);
    assert_eq!(files_with_findings(&project.rbkind("check")), ["ok.rb"]);
}

#[test]
fn very_long_code_is_still_checked() {
    let array = each(100_000, |it| format!("{it},"));
    let hash = each(100_000, |it| format!("k{it}: {it},"));
    let ifs = each(2000, |it| format!("x = {it} if rand > 0.5\n"));
    let arms = each(5000, |it| format!("| :s{it}"));
    let methods = each(10_000, |it| format!("def m{it} = m{}\n", it + 1));
    let chain = format!("class Chain\n{methods}def m10000 = 1\nend\n");
    let project = Project::new(&[
        ("array.rb", &format!("[{array}].lenght")),
        ("hash.rb", &format!("{{{hash}}}.lenght")),
        ("ifs.rb", &format!("x = 0\n{ifs}x.abz")),
        ("methods.rb", &format!("{chain}Chain.new.m0\nChain.new.m9999.abz")),
        ("union.rb", "Wide.any.lenght"),
        ("sig/wide.rbs", &format!("module Wide\n def self.any: () -> (:s{arms})\nend")),
    ]);
    let expected = ["array.rb", "hash.rb", "ifs.rb", "methods.rb", "union.rb"];
    assert_eq!(files_with_findings(&project.rbkind("check")), expected);
}

#[test]
fn ancestors_beyond_the_limits_count_as_unseen() {
    let mixins = each(600, |it| format!("module M{it}; def m{it} = 1; end; include M{it}\n"));
    let in_object = format!("{mixins}class A; end\nA.new.m0\nA.new.m599\nA.m599");
    assert_eq!(Project::new(&[("a.rb", &in_object)]).rbkind("check").stdout, "");

    let chain = each(2000, |it| format!("module M{}; include M{it}; end\n", it + 1));
    let nested = format!("module M0; def a = 1; end\n{chain}class A; include M2000; end\nA.new.a");
    let project = Project::new(&[("a.rb", &nested), ("ok.rb", TYPO)]);
    assert_eq!(files_with_findings(&project.rbkind("check")), ["ok.rb"]);
}

#[test]
fn a_macro_that_the_program_has_no_fuel_for_opens_its_class() {
    let loops = format!("{}1{}", "L.each { ".repeat(9), " }".repeat(9));
    let busy = each(40, |it| format!("class Busy{it}; L = %i[a b c d e f g h]; {loops}; end\n"));
    let late = "class Late
      def self.field(name) = define_method(name) { 1 }
      field :size
      class_eval 'def width = 1'
    end
    Late.new.size + Late.new.width";
    let project = Project::new(&[("a.rb", &busy), ("b.rb", late), ("ok.rb", TYPO)]);
    assert_eq!(files_with_findings(&project.rbkind("check")), ["ok.rb"]);
}

#[test]
fn a_very_long_line_is_annotated_and_a_finding_on_it_is_placed() {
    let line = format!("{}1.abz", "'é';".repeat(20_000));
    let project = Project::new(&[("a.rb", &line)]);
    assert_eq!(project.rbkind("annotate a.rb").stdout, format!("{line} #=> Dynamic[top]\n"));
    let shown = project.rbkind("check --format full").stdout;
    assert!(shown.contains("--> a.rb:1:80003\n") && shown.len() < 200, "{shown}");
}
