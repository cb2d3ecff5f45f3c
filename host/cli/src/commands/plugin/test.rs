//! `rbkind plugin test`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rayon::prelude::*;
use rbkind_files::{paths, text};
use rbkind_manifest::Manifest;

use crate::cases::{self, Case, Outcome};
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Test {
    /// The plugin's folder
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// Run only the cases whose titles have this text
    #[arg(long, short = 'k', value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
}

impl Test {
    pub(crate) fn run(self) -> Result<Status> {
        let manifest = rbkind_authoring::read_manifest(&self.folder)?;
        self.check_built(&manifest)?;
        let folder = self.folder.canonicalize()?;
        let mut cases = read_cases(&folder)?;
        cases.retain(|case| case.title.contains(&self.filter) && !case.checks_nothing());
        ensure!(
            !cases.is_empty(),
            "no cases to run in {}",
            self.folder.join("tests/*.md").display()
        );
        for case in &mut cases {
            let config = case.files.entry("rbkind.toml".to_owned()).or_default();
            *config = rbkind_authoring::with_plugin_under_test(config, &manifest, &folder)
                .with_context(|| case.title.clone())?;
            case.environment.insert(rbkind_sandbox::LOG_VARIABLE.to_owned(), "1".to_owned());
        }

        let binary = std::env::current_exe().context("cannot find the rbkind binary")?;
        let outcomes: Vec<_> = cases.par_iter().map(|case| case.run(&binary)).collect();
        let failed = outcomes.iter().filter(|outcome| !outcome.problems.is_empty()).count();
        let reports: String =
            cases.iter().zip(&outcomes).map(|(case, outcome)| report(case, outcome)).collect();
        console::print(&format!("{reports}{} passed, {failed} failed\n", cases.len() - failed))?;
        Ok(Status::failing_if(failed > 0))
    }

    fn check_built(&self, manifest: &Manifest) -> Result<()> {
        let Some(component) = &manifest.header().component else { return Ok(()) };
        let command = format!("rbkind plugin build {}", self.folder.display());
        let modified = |path: &Path| path.metadata().and_then(|it| it.modified()).ok();
        let built = modified(&self.folder.join(component.as_str()))
            .with_context(|| format!("{} is not built; run `{command}`", component.value))?;
        let sources = rbkind_authoring::guest_folder(&self.folder).map(|it| files(&it.join("src")));
        if sources.iter().flatten().any(|source| modified(source) > Some(built)) {
            console::notice(&format!(
                "{} is older than its source; run `{command}`",
                component.value
            ));
        }
        Ok(())
    }
}

fn read_cases(folder: &Path) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for page in files(&folder.join("tests")) {
        if page.extension().is_some_and(|extension| extension == "md") {
            let title = paths::relative(folder, &page);
            let text = text::read(&page).with_context(|| title.clone())?;
            cases.extend(cases::read(&title, &text));
        }
    }
    Ok(cases)
}

/// Sorted, at any depth.
fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let expand = |entry: std::fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => files(&entry.path()),
        _ => vec![entry.path()],
    };
    let mut found: Vec<_> = entries.flat_map(expand).filter(|path| path.is_file()).collect();
    found.sort();
    found
}

fn report(case: &Case, outcome: &Outcome) -> String {
    let verdict = if outcome.problems.is_empty() { "ok  " } else { "FAIL" };
    // Each of the case's commands runs the hooks again.
    let mut seen = HashSet::new();
    let logged = outcome.log.lines().filter(|line| line.starts_with('[') && seen.insert(*line));
    let details = outcome.problems.iter().flat_map(|problem| problem.lines()).chain(logged);
    let details: String =
        details.map(|line| format!("     {}\n", console::one_line(line))).collect();
    format!("{verdict} {}\n{details}", console::one_line(&case.title))
}
