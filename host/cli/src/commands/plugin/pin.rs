//! `rbkind plugin pin`. It loads no project, because a stale pin would stop that.

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use rbkind_files::{paths, text};

use crate::arguments::Common;
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Pin {
    /// Plugins, each by its id or its folder [default: all that rbkind.toml lists by `path`]
    plugins: Vec<String>,
}

impl Pin {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let options = common.options(&[])?;
        let config = options.config()?;
        let requests = config.settings.plugins.iter().enumerate();
        let listed: Vec<_> = (requests.filter(|(_, it)| it.enabled != Some(false)))
            .filter_map(|(index, request)| Some((index, request.path.as_deref()?)))
            .collect();
        let Some(file) = config.file.as_ref().filter(|_| !listed.is_empty()) else {
            bail!("nothing to pin: no rbkind.toml here lists a plugin by `path`");
        };
        let names = |wanted: &str, path: &str| {
            let folder = config.resolve(path);
            folder == paths::resolve(&options.folder, wanted.as_ref())
                || rbkind_authoring::read_manifest(&folder).is_ok_and(|it| it.id() == wanted)
        };
        for wanted in &self.plugins {
            let is_listed = listed.iter().any(|(_, path)| names(wanted, path));
            ensure!(is_listed, "rbkind.toml lists no plugin `{wanted}` by `path`");
        }

        let shown = paths::relative(&options.folder, file);
        let mut text = text::read_verbatim(file).with_context(|| shown.clone())?;
        let mut report = String::new();
        for (index, path) in listed {
            if self.plugins.is_empty() || self.plugins.iter().any(|wanted| names(wanted, path)) {
                let digest = rbkind_sandbox::digest_of(&config.root, path)?;
                text = rbkind_authoring::with_pin(&text, index, &digest)?;
                report += &format!("Pinned {} at {digest}\n", console::one_line(path));
            }
        }
        rbkind_files::write_atomically(file, &text)
            .with_context(|| format!("cannot write {shown}"))?;
        console::print(&report)?;
        Ok(Status::Clean)
    }
}
