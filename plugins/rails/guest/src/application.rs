//! Where in the project the application lies.

use rbkind_sdk::{Contribution, Host, Result};

const FACT: &str = "application";

/// Gives its folder, which is empty or ends in `/`: that of the Gemfile, or else the only one
/// below it that has an application.
pub fn prepare(host: &dyn Host, contribution: &mut Contribution) -> Result<String> {
    let bundle = host.bundle_folder();
    let folder = below(host, &bundle)?.unwrap_or(bundle);
    if !folder.is_empty() && !folder.contains(|it| "*?[]{}'\\\n".contains(it)) {
        let views = format!("{folder}app/views/**/*");
        host.extend_manifest(&format!(
            "[[templates]]\npaths = ['{views}.erb', '{views}.jbuilder']"
        ));
    }
    contribution.fact(FACT, folder.as_str());
    Ok(folder)
}

pub fn folder(host: &dyn Host) -> String {
    host.fact_text(FACT).unwrap_or_default()
}

fn below(host: &dyn Host, bundle: &str) -> Result<Option<String>> {
    const MARK: &str = "config/application.rb";
    for own in [MARK, "app/*/*.rb"] {
        if !host.files(&format!("{bundle}{own}"))?.is_empty() {
            return Ok(None);
        }
    }
    let found = host.files(&format!("{bundle}*/{MARK}"))?;
    let [only] = &found[..] else { return Ok(None) };
    let folder = only.trim_end_matches(MARK);
    Ok(host.files(&format!("{folder}Gemfile"))?.is_empty().then(|| folder.to_owned()))
}
