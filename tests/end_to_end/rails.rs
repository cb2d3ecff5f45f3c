//! The rails plugin, against Rails itself.

use crate::support::{BINARY, Project, command, repository, run};

#[test]
fn the_methods_routes_and_values_are_those_of_the_installed_rails() {
    let script = repository().join("plugins/rails/tests/oracle.rb");
    let differences = run(command("ruby").arg(script).arg(BINARY));
    assert_eq!((differences.code, differences.stdout.as_str()), (0, ""), "{}", differences.stderr);
}

#[test]
fn a_changed_schema_is_read_again() {
    let schema = |column| {
        format!("ActiveRecord::Schema.define {{ create_table(:tags) {{ |t| t.text :{column} }} }}")
    };
    let project = Project::new(&[
        ("Gemfile", "gem 'rails'"),
        ("db/schema.rb", &schema("label")),
        ("app/tag.rb", "class Tag < ActiveRecord::Base; end\nTag.pluck(:label)"),
    ]);
    assert_eq!(project.rbkind("check").findings(), [""; 0]);
    project.write("db/schema.rb", schema("title"));
    assert_eq!(
        project.rbkind("check").findings(),
        ["app/tag.rb:2:11 error plugin.rails.unknown-column"]
    );
}

#[test]
fn the_example_is_clean() {
    let example = repository().join("examples/rails");
    assert_eq!(run(command(BINARY).arg("check").current_dir(example)).findings(), [""; 0]);
}
