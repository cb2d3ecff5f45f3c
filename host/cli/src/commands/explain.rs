//! `rbkind explain`, which also writes `docs/rules.md`.

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use rbkind_diagnostics::Severity;
use rbkind_manifest::{Manifest, RuleEntry};
use rbkind_project::rules;
use serde_json::{Value, json};

use crate::arguments::Common;
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Explain {
    /// A rule or a family of rules [default: list them all]
    rule: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

/// A rule of rbkind's or of a plugin's.
struct Entry {
    id: String,
    level: Severity,
    documentation: String,
    example: &'static str,
}

impl Explain {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let mut entries: Vec<_> = (rules::ALL.iter())
            .map(|rule| Entry {
                id: rule.id.to_owned(),
                level: rule.severity,
                documentation: rule.documentation.to_owned(),
                example: rule.example,
            })
            .collect();
        if let Some(wanted) = &self.rule {
            if wanted.starts_with("plugin") && rules::find(wanted).is_none() {
                entries.extend(plugin_rules(common)?);
            }
            entries.retain(|entry| rules::selects(wanted, &entry.id));
            ensure!(!entries.is_empty(), rules::unknown(wanted));
        }
        let sections = || entries.iter().map(section).collect::<Vec<_>>().join("\n");
        console::print(&match self.format {
            Format::Text if self.rule.is_none() => console::table(entries.iter().map(|it| {
                [it.id.clone(), it.level.to_string(), rules::summary(&it.documentation)]
            })),
            Format::Text => sections(),
            Format::Markdown => format!("{}\n{}", index(&entries), sections()),
            Format::Json => format!("{:#}\n", entries.iter().map(to_json).collect::<Value>()),
        })?;
        Ok(Status::Clean)
    }
}

fn plugin_rules(common: &Common) -> Result<Vec<Entry>> {
    let entries = |manifest: &Manifest| {
        let entry = |rule: &RuleEntry| Entry {
            id: format!("plugin.{}.{}", manifest.id(), rule.name.value),
            level: rule.level.into(),
            documentation: rule.documentation.clone(),
            example: "",
        };
        Vec::from_iter(manifest.rules().iter().map(entry))
    };
    let loaded = common.project(&[])?.plugins().plugins().iter();
    let mut all: Vec<_> = loaded.flat_map(|plugin| entries(plugin.manifest())).collect();
    all.extend(rbkind_sandbox::bundled_manifests()?.iter().flat_map(entries));
    all.sort_by(|a, b| a.id.cmp(&b.id));
    all.dedup_by(|a, b| a.id == b.id);
    Ok(all)
}

fn index(entries: &[Entry]) -> String {
    let row = |Entry { id, level, documentation, .. }: &Entry| {
        let (anchor, summary) = (id.replace('.', ""), rules::summary(documentation));
        format!("| [`{id}`](#{anchor}) | {level} | {} |\n", summary.replace('|', "\\|"))
    };
    format!(
        "# Rules\n\n<!-- Written by `rbkind explain --format markdown`, from each rule's declaration. -->\n\n\
         Levels are those of the `balanced` profile. In an example, `# expect:` marks the line that is\n\
         reported.\n\n| Rule | Level | Summary |\n|---|---|---|\n{}",
        entries.iter().map(row).collect::<String>()
    )
}

fn section(Entry { id, level, documentation, example }: &Entry) -> String {
    let section =
        format!("## {id}\n\nLevel: {level}\n\n{}\n\n{}", documentation.trim(), example.trim());
    format!("{}\n", section.trim_end())
}

fn to_json(Entry { id, level, documentation, example }: &Entry) -> Value {
    json!({ "id": id, "severity": level.as_str(), "documentation": documentation, "example": example })
}
