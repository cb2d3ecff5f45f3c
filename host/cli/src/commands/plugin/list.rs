//! `rbkind plugin list`.

use anyhow::Result;
use clap::Args;
use rbkind_files::paths;
use rbkind_manifest::Manifest;
use rbkind_project::Project;
use rbkind_sandbox::{Hook, Plugin};
use serde::Serialize;

use crate::arguments::{Common, Presentation};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct List {
    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Default, Serialize)]
struct Entry<'a> {
    id: &'a str,
    version: String,
    description: Option<&'a str>,
    loaded: bool,
    /// `None` for a bundled plugin.
    path: Option<String>,
    pinned: bool,
    gems: &'a [String],
    hooks: Vec<&'static str>,
    uris: Vec<&'static str>,
    reads: &'a [String],
    /// `None` for a bundled plugin, which gets what it asks.
    allow_read: Option<&'a [String]>,
}

impl List {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = common.project(&[])?;
        let bundled = rbkind_sandbox::bundled_manifests()?;
        let host = project.plugins();
        let mut entries = Vec::new();
        let after_builtins = host.overlays().iter().skip(1);
        for (plugin, overlay) in host.plugins().iter().zip(after_builtins) {
            let uris = overlay.registrations.iter().map(|it| it.uri.as_str()).collect();
            entries.push(Entry { uris, ..Entry::loaded(plugin, project) });
        }
        for manifest in &bundled {
            if entries.iter().all(|entry| entry.id != manifest.id()) {
                entries.push(Entry::new(manifest));
            }
        }
        self.presentation.print(
            || entries.iter().map(Entry::text).collect::<Vec<_>>().join("\n"),
            || serde_json::json!({ "plugins": entries }),
        )?;
        Ok(Status::Clean)
    }
}

impl<'a> Entry<'a> {
    fn new(manifest: &'a Manifest) -> Self {
        let header = manifest.header();
        Self {
            id: manifest.id(),
            version: header.version.to_string(),
            description: header.description.as_deref(),
            gems: &header.gems,
            ..Self::default()
        }
    }

    fn loaded(plugin: &'a Plugin, project: &Project) -> Self {
        Self {
            loaded: true,
            path: plugin.folder().map(|it| paths::relative(&project.options().folder, it)),
            pinned: plugin.is_pinned(),
            hooks: plugin.hooks().map(Hook::description).collect(),
            reads: plugin.reads_asked(),
            allow_read: plugin.reads_allowed(),
            ..Self::new(plugin.manifest())
        }
    }

    fn text(&self) -> String {
        let source = match &self.path {
            Some(path) => format!("{path}, {}", if self.pinned { "pinned" } else { "not pinned" }),
            None if self.loaded => "bundled".to_owned(),
            None => "bundled, off".to_owned(),
        };
        let mut lines = vec![format!("{} {} ({source})", self.id, self.version)];
        let mut add = |label: &str, value: String| lines.push(format!("  {label:13}{value}"));
        if let Some(description) = self.description {
            add("About", description.to_owned());
        }
        if self.loaded {
            add("Code", listed(&self.hooks, "none"));
            add("URIs", listed(&self.uris, "none"));
            add("Reads", listed(self.reads, "nothing"));
        } else if !self.gems.is_empty() {
            add("Turns on for", listed(self.gems, ""));
        }
        if let Some(allowed) = self.allow_read.filter(|_| !self.reads.is_empty()) {
            add(
                "Allowed",
                listed(allowed, "nothing; add `allow_read` to its table in rbkind.toml"),
            );
        }
        lines.iter().map(|line| console::one_line(line) + "\n").collect()
    }
}

fn listed(items: &[impl AsRef<str>], if_empty: &str) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<_> = items.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match items.len() {
        0 => if_empty.to_owned(),
        1..=SHOWN => shown.join(", "),
        count => format!("{}, and {} more", shown.join(", "), count - SHOWN),
    }
}
