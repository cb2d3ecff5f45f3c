//! What the gems and libraries around a project add to what is known.

use crate::support::{BINARY, Project, Run, run};

const LOCK: &str = "GEM\n  specs:\n    paint (1.0.0)\n";

/// With the project in `app/` and gems in `home/`.
fn check(project: &Project) -> Run {
    let mut command = project.command(BINARY, &["check"]);
    run(command.current_dir(project.path("app")).env("GEM_HOME", project.path("home")))
}

#[test]
fn an_installed_gem_adds_its_core_extensions_and_signatures() {
    let project = Project::new(&[
        ("app/Gemfile.lock", LOCK),
        (
            "app/a.rb",
            "'a'.red\n'a'.bold\n'a'.frobnicate\nPaint.name_of(1).upcaze\nPaint::Brush.new.dip\n",
        ),
        (
            "home/gems/paint-1.0.0/lib/core.rb",
            "class String\n  def red = 1.nonsense\nend\nString.include(Paint::Bold)\n",
        ),
        (
            "home/gems/paint-1.0.0/lib/bold.rb",
            "module Paint\n  module Bold\n    def bold = self\n  end\n  class Brush; end\nend\n",
        ),
        (
            "home/gems/paint-1.0.0/sig/paint.rbs",
            "module Paint\n  def self.name_of: (Integer) -> String\nend\n",
        ),
    ]);
    let expected =
        ["a.rb:3:5 error call.undefined-method", "a.rb:4:18 error call.undefined-method"];
    assert_eq!(check(&project).findings(), expected);
}

#[test]
fn a_gem_that_cannot_be_seen_leaves_only_near_misses_proved() {
    let code = "'a'.frobnicate\n'a'.upcaze\n";
    let expected = ["a.rb:1:5 info call.undefined-method", "a.rb:2:5 error call.undefined-method"];
    for evidence in [
        ("app/Gemfile.lock", LOCK),
        ("app/Gemfile", "gem 'paint'"),
        ("app/b.rb", "require 'paint'"),
    ] {
        let project = Project::new(&[("app/a.rb", code), evidence]);
        assert_eq!(check(&project).findings(), expected[1..]);
        project.write("app/rbkind.toml", "severity_profile = 'strict'");
        let report = check(&project);
        assert_eq!(report.findings(), expected);
        assert!(report.stdout.contains("paint"));
    }
}

#[test]
fn an_rbs_collection_is_loaded_and_its_tests_are_not() {
    let lock = "path: .gem_rbs_collection\ngems:\n- name: paint\n  version: '1.0'\n  source:\n    type: git\n";
    let project = Project::new(&[
        ("app/rbs_collection.lock.yaml", lock),
        ("app/a.rb", "assert_type('Integer', Paint.count)\nassert_type('untyped', Helper)\n"),
    ]);
    assert!(check(&project).stderr.contains("rbs collection install"));
    let folder = "app/.gem_rbs_collection/paint/1.0";
    project.write(
        format!("{folder}/paint.rbs"),
        "module Paint\n  def self.count: () -> Integer\nend\n",
    );
    project.write(format!("{folder}/_test/helper.rbs"), "module Helper\nend\n");
    assert_eq!(check(&project).findings(), ["a.rb:2:24 error constant.undefined"]);
}

#[test]
fn a_standard_library_is_loaded_by_its_require() {
    let code = "require 'net/http'\nassert_type('singleton(URI::HTTP)', URI::HTTP)\n";
    assert_eq!(check(&Project::new(&[("app/a.rb", code)])).findings(), [""; 0]);
}

#[test]
fn missing_core_signatures_stop_the_run_with_the_cure() {
    let project = Project::new(&[("a.rb", "1")]);
    let refusal = run(project.command(BINARY, &["check"]).env("RBKIND_RBS_ROOT", "nowhere"));
    assert_eq!(refusal.code, 64);
    assert!(refusal.stderr.contains("nowhere") && refusal.stderr.contains("gem install rbs"));
}
