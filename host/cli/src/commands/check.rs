//! `rbkind check`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use rbkind_diagnostics::Severity;
use rbkind_files::{paths, text};
use rbkind_project::config::Profile;
use rbkind_project::{Baseline, Options, Project, Report, Watcher};

use crate::arguments::{self, Common};
use crate::output::{self, Format};
use crate::{Status, console, progress};

#[derive(Args)]
pub(crate) struct Check {
    /// Files and folders [default: those of the configuration, or the current folder]
    paths: Vec<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The levels that the rules start from, in place of `severity_profile`
    #[arg(long, value_enum)]
    profile: Option<ProfileName>,
    /// The lowest level that makes the exit code 1
    #[arg(long, value_enum, default_value = "error", value_name = "LEVEL")]
    fail_on: Threshold,
    /// A file of accepted findings, in place of the configuration's
    #[arg(long, value_name = "FILE", overrides_with = "no_baseline")]
    baseline: Option<PathBuf>,
    /// Show accepted findings too
    #[arg(long)]
    no_baseline: bool,
    /// Print counts and times to standard error
    #[arg(long)]
    stats: bool,
    /// Check again after each change
    #[arg(long)]
    watch: bool,
    /// An editor's unsaved copy of the file that --instead-of names
    #[arg(long, value_name = "FILE", requires = "instead_of")]
    tmp_file: Option<PathBuf>,
    /// The file that --tmp-file stands in for. With no paths, it alone is checked
    #[arg(long, value_name = "FILE", requires = "tmp_file")]
    instead_of: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ProfileName {
    Lenient,
    Balanced,
    Strict,
}

#[derive(Clone, Copy, ValueEnum)]
enum Threshold {
    Error,
    Warning,
    Info,
}

/// A report after the baseline, ready to print.
struct Outcome {
    report: Report,
    /// How many findings the baseline holds.
    silenced: usize,
    status: Status,
}

impl Check {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let options = self.options(common)?;
        if self.watch {
            return self.watch(options);
        }
        // The times are those of a whole analysis.
        let options = Options { reuses_results: !self.stats, ..options };
        let started = Instant::now();
        let (project, load_time, report) = progress::with_bar(options, |options| {
            let project = arguments::load(options)?;
            anyhow::Ok((project, started.elapsed(), project.check_once()))
        })?;
        console::notices(project);
        let stats = self.stats.then(|| stats(project, &report, load_time, started.elapsed()));
        let outcome = self.conclude(project, report)?;
        console::notice_if_none_checked(outcome.report.files_checked);
        self.print(project, &outcome)?;
        if self.format.is_for_people() {
            console::aside(&output::summary(&outcome.report, outcome.silenced));
        }
        stats.iter().for_each(|stats| console::aside(stats));
        Ok(outcome.status)
    }

    fn options(&self, common: &Common) -> Result<Options> {
        let targets = if self.paths.is_empty() { self.instead_of.as_slice() } else { &self.paths };
        let mut options = common.options(targets)?;
        options.profile = self.profile.map(|profile| match profile {
            ProfileName::Lenient => Profile::Lenient,
            ProfileName::Balanced => Profile::Balanced,
            ProfileName::Strict => Profile::Strict,
        });
        if let (Some(copy), Some(original)) = (&self.tmp_file, &self.instead_of) {
            let text = text::read_ruby(copy).with_context(|| copy.display().to_string())?;
            options.buffers.insert(paths::resolve(&options.folder, original), text.into());
        }
        Ok(options)
    }

    fn conclude(&self, project: &Project, mut report: Report) -> Result<Outcome> {
        let baseline = self.baseline.clone().or(project.config().baseline());
        let silenced = match baseline.filter(|_| !self.no_baseline) {
            Some(path) => Baseline::read(&path)?.silence(&mut report.findings),
            None => 0,
        };
        let threshold = match self.fail_on {
            Threshold::Error => Severity::Error,
            Threshold::Warning => Severity::Warning,
            Threshold::Info => Severity::Info,
        };
        let fails = report.findings.iter().any(|finding| finding.severity >= threshold);
        let status =
            if report.crashes.is_empty() { Status::failing_if(fails) } else { Status::Internal };
        Ok(Outcome { report, silenced, status })
    }

    /// False once nobody reads the output.
    fn print(&self, project: &Project, Outcome { report, status, .. }: &Outcome) -> Result<bool> {
        let is_read = console::print_while_read(&self.format.render(project, report, *status))?;
        console::crashes(project, &report.crashes);
        Ok(is_read)
    }

    /// Ends only when it is interrupted, or nobody reads its output.
    fn watch(&self, options: Options) -> Result<Status> {
        let mut watcher = Watcher::new()?;
        let mut project = Project::load(options)?;
        let mut loaded = Ok(());
        loop {
            if loaded.is_ok() && watcher.follow(&project)? {
                loaded = project.reload();
                continue;
            }
            console::clear_screen()?;
            let checked = loaded.map_err(anyhow::Error::from);
            match checked.and_then(|()| self.conclude(&project, project.session().check())) {
                Ok(outcome) => {
                    console::notices(&project);
                    console::notice_if_none_checked(outcome.report.files_checked);
                    if !self.print(&project, &outcome)? {
                        return Ok(outcome.status);
                    }
                    let summary = output::summary(&outcome.report, outcome.silenced);
                    console::aside(&format!("{summary}. Watching for changes"));
                }
                Err(error) => console::error(&format!("{error:#}")),
            }
            wait_for_change(&watcher, &project)?;
            loaded = project.reload();
        }
    }
}

fn wait_for_change(watcher: &Watcher, project: &Project) -> Result<()> {
    loop {
        let changed = watcher.burst(watcher.changes.recv()?);
        if changed.iter().any(|path| project.depends_on(path)) {
            return Ok(());
        }
    }
}

fn stats(project: &Project, report: &Report, load_time: Duration, total: Duration) -> String {
    let inventory = project.inventory();
    let mut by_rule = BTreeMap::<&str, usize>::new();
    for finding in &report.findings {
        *by_rule.entry(&finding.rule).or_default() += 1;
    }
    let rows = [
        ("Ruby files read", inventory.ruby_files.to_string()),
        ("Ruby files checked", report.files_checked.to_string()),
        ("Project signatures", inventory.signature_files.to_string()),
        ("Load and index", format!("{load_time:.0?}")),
        ("Infer and report", format!("{:.0?}", total - load_time)),
    ];
    let rules = by_rule.into_iter().map(|(rule, count)| (rule, count.to_string()));
    console::table(rows.into_iter().chain(rules).map(|(label, value)| [label.to_owned(), value]))
}
