//! The core signatures and their errata, held against the Ruby that is installed.

use crate::support::{BINARY, Project, repository, run};

#[test]
fn no_call_that_ruby_accepts_on_a_value_class_is_refused() {
    let project = Project::new(&[]);
    let calls = project.ruby(include_str!("core_calls.rb"));
    let calls: Vec<&str> = calls.lines().collect();
    assert!(calls.len() > 3_000, "only {} calls worked", calls.len());
    project.write("calls.rb", calls.join("\n"));

    let report = project.rbkind("check --format json").json();
    let refused: Vec<&str> = (report["diagnostics"].as_array().expect("a list").iter())
        .filter(|it| it["severity"] == "error" && it["rule"] != "call.unknown-key")
        .map(|it| calls[it["line"].as_u64().expect("a line") as usize - 1])
        .collect();
    assert_eq!(refused, [""; 0]);
}

#[test]
fn what_ruby_gives_and_yields_on_a_value_class_is_of_the_inferred_type() {
    let script = repository().join("tests/end_to_end/core_results.rb");
    let script = script.to_str().expect("a path in UTF-8");
    let project = Project::new(&[]);
    let ruby = run(&mut project.command("ruby", &["-E", "UTF-8", script, BINARY]));
    assert_eq!(ruby.code, 0, "{}", ruby.stderr);

    let mut contradictions: Vec<&str> = ruby.stdout.lines().collect();
    let typed: usize = contradictions.pop().and_then(|it| it.parse().ok()).expect("a count");
    assert_eq!(contradictions, [""; 0]);
    assert!(typed > 9_000, "only {typed} expressions have a type");
}
