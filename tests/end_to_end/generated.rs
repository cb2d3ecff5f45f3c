//! The committed files that the binary writes, and the examples.

use crate::support::{BINARY, Project, command, repository, run};

#[test]
fn generated_pages_are_current() {
    let pages = [
        ("docs/rules.md", "explain --format markdown"),
        ("docs/schemas/rbkind.schema.json", "schema config"),
        ("docs/schemas/plugin.schema.json", "schema plugin"),
    ];
    for (page, command) in pages {
        let committed = std::fs::read_to_string(repository().join(page)).unwrap_or_default();
        let is_current = committed == Project::new(&[]).rbkind(command).stdout;
        assert!(is_current, "{page} is stale; run scripts/generate");
    }
}

#[test]
fn the_checkout_example_is_clean_and_precise() {
    let example = repository().join("examples/checkout");
    let rbkind = |arguments: &[&str]| run(command(BINARY).args(arguments).current_dir(&example));
    let check = rbkind(&["check"]);
    assert_eq!((check.code, &*check.stdout), (0, ""));
    let result = rbkind(&["type-of", "checkout.rb:7:23"]).stdout;
    let failures = "[:card_declined | :empty_cart | :invalid_order | :unknown_customer | [:unknown_item, String]]";
    assert!(result.contains(failures) && result.contains("Success[Receipt]"), "{result}");
}

#[test]
fn the_first_example_is_clean_and_runs() {
    let example = repository().join("examples/orders");
    let check = run(command(BINARY).arg("check").current_dir(&example));
    assert_eq!((check.code, &*check.stdout), (0, ""));
    let report = run(command("ruby").arg("report.rb").current_dir(&example));
    assert!(report.stdout.contains("Total: 61.50"), "{report:?}");
}
