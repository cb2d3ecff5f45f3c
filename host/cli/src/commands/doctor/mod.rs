//! `rbkind doctor`.

mod advice;

use std::path::Path;

use anyhow::Result;
use clap::Args;
use rbkind_files::paths;
use serde_json::json;

use crate::Status;
use crate::arguments::{self, Common, Presentation};
use crate::console::{self, counted};

#[derive(Args)]
pub(crate) struct Doctor {
    #[command(flatten)]
    presentation: Presentation,
}

impl Doctor {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = arguments::load(common.options(&[])?)?;
        // This loads the subprojects, whose gems are listed too.
        let (sources, crashes) = rbkind_ide::untyped_sources(arguments::session(project));
        console::notices(project);
        let (config, options, found) = (project.config(), project.options(), project.inventory());
        let show = |path: &Path| path.display().to_string();
        let config_file = config.file.as_ref().map(|file| paths::relative(&options.folder, file));
        let gemfiles = found.gemfiles.iter().map(|file| paths::relative(&options.folder, file));
        let gemfiles = Vec::from_iter(gemfiles);
        let (ruby, cache) = (found.ruby.map(show), options.cache_folder.as_deref().map(show));
        let manifests = project.plugins().plugins().iter().map(|plugin| plugin.manifest());
        let plugins: Vec<_> =
            manifests.map(|it| format!("{} {}", it.id(), it.header().version)).collect();
        let advice = advice::advice(project, &found, &sources);

        let text = || {
            let or_none = |value: &Option<String>| value.clone().unwrap_or("none".to_owned());
            let list = |names: &[&str]| or_none(&(!names.is_empty()).then(|| names.join(", ")));
            let files = [(found.ruby_files, "Ruby file"), (found.signature_files, "RBS file")];
            let rows = [
                ("rbkind", env!("CARGO_PKG_VERSION").to_owned()),
                ("Project", show(&config.root)),
                ("Configuration", or_none(&config_file)),
                ("Files", files.map(|(count, noun)| counted(count, noun)).join(", ")),
                ("Ruby", or_none(&ruby)),
                ("Core signatures", show(found.rbs_root)),
                ("Standard libraries", list(&found.standard_libraries)),
                ("Gemfiles", list(&Vec::from_iter(gemfiles.iter().map(String::as_str)))),
                ("Gems found", list(&found.installed_gems)),
                ("Gems with signatures", list(&found.gems_with_signatures)),
                ("Gems not found", list(&found.unseen_gems)),
                ("Plugins", list(&plugins.iter().map(String::as_str).collect::<Vec<_>>())),
                ("Cache", or_none(&cache)),
            ];
            console::table(rows.map(|(label, value)| [label.to_owned(), value]))
                + &advice_text(&advice)
        };
        let json = || {
            json!({
                "version": env!("CARGO_PKG_VERSION"),
                "root": show(&config.root),
                "config": config_file,
                "ruby_files": found.ruby_files,
                "signature_files": found.signature_files,
                "ruby": ruby,
                "rbs_root": show(found.rbs_root),
                "standard_libraries": found.standard_libraries,
                "gemfiles": gemfiles,
                "installed_gems": found.installed_gems,
                "gems_with_signatures": found.gems_with_signatures,
                "unseen_gems": found.unseen_gems,
                "plugins": plugins,
                "advice": advice,
                "cache": cache,
            })
        };
        self.presentation.print(text, json)?;
        Ok(console::crashes(project, &crashes))
    }
}

fn advice_text(advice: &[String]) -> String {
    if advice.is_empty() {
        return "\nNothing is missing.\n".to_owned();
    }
    let item = |(index, text): (usize, &String)| {
        let lines = Vec::from_iter(text.lines().map(console::one_line));
        format!("{}. {}\n", index + 1, lines.join("\n   "))
    };
    format!("\nWhat would help most\n{}", String::from_iter(advice.iter().enumerate().map(item)))
}
