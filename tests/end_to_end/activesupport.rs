//! The activesupport plugin, against the gem itself.

use crate::support::{command, repository, run};

#[test]
fn every_core_extension_of_the_installed_gem_is_declared() {
    let script = repository().join("plugins/activesupport/tests/undeclared.rb");
    let undeclared = run(command("ruby").arg(script));
    assert_eq!((undeclared.code, undeclared.stdout.as_str()), (0, ""), "{}", undeclared.stderr);
}
