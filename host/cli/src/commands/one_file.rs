//! What the commands about one Ruby file share.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use rbkind_classes::FileIndex;
use rbkind_project::Session;

use crate::arguments::{self, Common};
use crate::{Status, console};

pub(super) struct OpenFile {
    pub(super) session: &'static Session<'static>,
    pub(super) index: FileIndex,
    /// From the current folder.
    pub(super) shown: String,
    pub(super) text: Arc<str>,
}

/// Loads the project around `path`, and runs `command` on that file.
pub(super) fn run(
    common: &Common,
    path: &Path,
    command: impl FnOnce(OpenFile) -> Result<Status>,
) -> Result<Status> {
    let project = common.project(&[path.to_owned()])?;
    let project = project.containing(&project.options().targets[0]);
    let index = project.index_of(&project.options().targets[0]);
    let index = index.with_context(|| format!("{} is not a Ruby file", path.display()))?;
    let source = project.environment().file(index);
    let shown = project.shown_path(source.id);
    let cause = source.diagnostics.first().map_or("cannot read this file", |it| &it.message);
    let text = project.text(source.id).with_context(|| format!("{shown}: {cause}"))?;
    console::broken_files(project, &[index]);

    let (mut status, mut crashes) = (Status::Clean, project.crashes());
    if crashes.iter().all(|crash| crash.file != source.id) {
        let session = arguments::session(project);
        match session.guard(index, || command(OpenFile { session, index, shown, text })) {
            Ok(outcome) => status = outcome?,
            Err(crash) => crashes.push(crash),
        }
    }
    Ok(status.max(console::crashes(project, &crashes)))
}
