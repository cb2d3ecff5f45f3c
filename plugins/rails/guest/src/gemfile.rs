//! Whether the project has gems that may add to its controllers and views unasked.

use rbkind_sdk::{Contribution, Host, Node};

const FACT: &str = "only rails";
/// Rails's own gems, servers, database drivers and tools.
const KNOWN: &str = "actionmailer actionpack actionview activejob activemodel activerecord \
    activesupport bcrypt bootsnap brakeman debug jbuilder kamal mysql2 pg puma rails railties rake \
    redis rubocop sqlite3 thruster trilogy tzinfo-data";

pub fn prepare(host: &dyn Host, contribution: &mut Contribution) {
    let Ok(gemfile) = host.read_ruby("Gemfile") else { return };
    let is_known = |node: &Node| match node.method() {
        Some("gem") => (node.arguments().first().and_then(Node::text))
            .is_some_and(|name| KNOWN.split(' ').any(|it| it == name)),
        Some("gemspec" | "eval_gemfile" | "instance_eval" | "eval") => false,
        _ => true,
    };
    if gemfile.walk().all(is_known) {
        contribution.fact(FACT, "");
    }
}

pub fn has_only_rails(host: &dyn Host) -> bool {
    host.fact(FACT).is_some()
}
