//! The gems that the Gemfile names, and signatures for those that applications often build on.

use rbkind_sdk::{Contribution, Host, Node};

const NAMES: &str = "gems";
const ONLY_RAILS: &str = "only rails";
/// Rails's own gems, servers, database drivers and tools.
const KNOWN: &str = "actionmailer actionpack actionview activejob activemodel activerecord \
    activesupport bcrypt bootsnap brakeman debug jbuilder kamal mysql2 pg puma rails railties rake \
    redis rubocop sqlite3 thruster trilogy tzinfo-data";

/// A gem, its signatures, and the namespaces and classes of which they list only a part. A module
/// that a model includes is listed whole, so that the model stays closed.
const SIGNATURES: [(&str, &str, &[&str]); 6] = [
    ("aasm", include_str!("aasm.rbs"), &[]),
    ("discard", include_str!("discard.rbs"), &["Discard"]),
    ("pg_search", include_str!("pg_search.rbs"), &["PgSearch"]),
    ("rails", include_str!("actiontext.rbs"), &["ActionText"]),
    (
        "turbo-rails",
        include_str!("turbo.rbs"),
        &["Turbo", "Turbo::Streams", "Turbo::Streams::TagBuilder"],
    ),
    ("view_component", include_str!("view_component.rbs"), &["ViewComponent"]),
];

pub fn prepare(host: &dyn Host, contribution: &mut Contribution) {
    let Ok(gemfile) = host.read_ruby(&format!("{}Gemfile", host.bundle_folder())) else { return };
    let declarations = gemfile.walk().filter(|it| it.method() == Some("gem"));
    let names = Vec::from_iter(declarations.map(|it| it.arguments().first().and_then(Node::text)));
    let is_known = |name: &Option<&str>| KNOWN.split(' ').any(|it| Some(it) == *name);
    let hides_gems = |node: &Node| {
        matches!(node.method(), Some("gemspec" | "eval_gemfile" | "instance_eval" | "eval"))
    };
    if names.iter().all(is_known) && !gemfile.walk().any(hides_gems) {
        contribution.fact(ONLY_RAILS, "");
    }
    for (gem, rbs, partial) in SIGNATURES.into_iter().filter(|it| names.contains(&Some(it.0))) {
        contribution.signature(format!("{gem}.rbs"), rbs);
        contribution.open_receivers.extend(partial.iter().map(|&it| it.to_owned()));
    }
    contribution.fact(NAMES, Vec::from_iter(names.into_iter().flatten()).join("\n"));
}

/// Whether no gem may add to its controllers and views unasked.
pub fn has_only_rails(host: &dyn Host) -> bool {
    host.fact(ONLY_RAILS).is_some()
}

pub fn has(host: &dyn Host, gem: &str) -> bool {
    host.fact_text(NAMES).is_some_and(|names| names.lines().any(|it| it == gem))
}
