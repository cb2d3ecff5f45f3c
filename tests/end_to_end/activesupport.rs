//! The activesupport plugin, against the gem itself.

use crate::support::{Project, command, repository, run};

#[test]
fn every_core_extension_of_the_installed_gem_is_declared() {
    let script = repository().join("plugins/activesupport/tests/undeclared.rb");
    let undeclared = run(command("ruby").arg(script));
    assert_eq!((undeclared.code, undeclared.stdout.as_str()), (0, ""), "{}", undeclared.stderr);
}

#[test]
fn no_call_that_the_installed_gem_accepts_is_refused() {
    let script = repository().join("plugins/activesupport/tests/calls.rb");
    let working = run(command("ruby").arg(script));
    let calls: Vec<&str> = working.stdout.lines().collect();
    assert!(working.code == 0 && calls.len() > 8_000, "{}", working.stderr);

    let project =
        Project::new(&[("Gemfile", "gem 'activesupport'"), ("calls.rb", &working.stdout)]);
    let report = project.rbkind("check --format json").json();
    let refused: Vec<&str> = (report["diagnostics"].as_array().expect("a list").iter())
        .filter(|it| it["severity"] != "info")
        .map(|it| calls[it["line"].as_u64().expect("a line") as usize - 1])
        .collect();
    assert_eq!(refused, [""; 0]);
}
