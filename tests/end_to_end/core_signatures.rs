//! The core signatures and their errata, held against the Ruby that is installed.

use crate::support::Project;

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
