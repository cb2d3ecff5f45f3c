//! The infer phase: checking files in parallel against one frozen project.

use rayon::prelude::*;
use rbkind_classes::FileIndex;
use rbkind_diagnostics::Diagnostic;
use rbkind_infer::Analysis;
use rbkind_rules::Checker;
use rbkind_sandbox::PLUGIN_FAILED;
use rbkind_signatures::Contract;
use rustc_hash::FxHashSet;

use crate::discovery::glob_set;
use crate::levels::Levels;
use crate::{Crash, Project, Report, report};

/// Inference over a project that does not change. What it infers, it remembers.
pub struct Session<'a> {
    pub project: &'a Project,
    checker: Checker<'a>,
}

/// What a check finds, before levels and suppression comments apply.
pub(crate) struct Diagnosis {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) crashes: Vec<Crash>,
    pub(crate) files_checked: usize,
}

impl Diagnosis {
    pub(crate) fn into_report(self, project: &Project) -> Report {
        let Self { diagnostics, crashes, files_checked } = self;
        Report { findings: report::findings(project, diagnostics), crashes, files_checked }
    }
}

impl<'a> Session<'a> {
    pub(crate) fn new(project: &'a Project) -> Self {
        let levels = Levels(&project.config.settings);
        let is_enabled = |rule: &_| levels.of_rule(rule) != rbkind_diagnostics::Severity::Off;
        Self { project, checker: Checker::new(project.environment(), is_enabled) }
    }

    pub fn analysis(&self) -> &Analysis<'a> {
        self.checker.analysis()
    }

    /// The findings in the files that the run is about, and in the signatures and plugins.
    pub fn check(&self) -> Report {
        Report::merged(self.each_part(|session, files| session.check_files(files)), self.project)
    }

    /// As [`Project::each_part`], with a session for each. The outer project's is this one.
    pub fn each_part<T>(&self, mut work: impl FnMut(&Session, &[FileIndex]) -> T) -> Vec<T> {
        self.project.each_part(|part, files| match std::ptr::eq(part, self.project) {
            true => work(self, files),
            false => work(&part.session(), files),
        })
    }

    /// As [`Session::check`], for some of the project's Ruby files, and all by its own Gemfile.
    pub fn check_files(&self, files: &[FileIndex]) -> Report {
        self.diagnose(files).into_report(self.project)
    }

    pub(crate) fn diagnose(&self, files: &[FileIndex]) -> Diagnosis {
        let Project { externals, .. } = self.project;
        let environment = self.project.environment();
        let contracts = environment.library().contracts().iter();
        let contracts: Vec<_> =
            contracts.map(|it| (glob_set(it.paths.iter().map(String::as_str)), it)).collect();
        if files.len() > 1 {
            rayon::join(|| environment.prepare_indexes(), || self.analysis().prepare());
        }
        let (results, crashes) = self.each_file(files, |file| {
            let path = environment.file(file).id.path();
            let binding = contracts.iter().filter(|(globs, _)| globs.is_match(path));
            self.check_file(file, binding.map(|&(_, contract)| contract))
        });
        // Which calls a callback answered before it was switched off depends on timing.
        if externals.plugins.must_redo()
            && let Ok(project) = self.project.refrozen()
        {
            return project.session().diagnose(files);
        }

        let mut diagnostics = results.concat();
        diagnostics.extend(externals.diagnostics.iter().cloned());
        if let Some(edited_signatures) = &self.project.edited_signatures {
            diagnostics.extend(edited_signatures.library.diagnostics().iter().cloned());
        } else {
            diagnostics.extend(environment.library().diagnostics().iter().cloned());
            diagnostics.extend(self.checker.check_signatures());
        }
        diagnostics.extend(environment.plugin_diagnostics().cloned());
        // Last, because hooks fail while files are checked.
        diagnostics.extend(externals.plugins.diagnostics());
        diagnostics.extend(externals.plugins.unknown_types(environment));

        let all = (0..environment.file_count()).map(FileIndex::new);
        let mut unchecked: FxHashSet<_> = all.map(|file| environment.file(file).id).collect();
        for &file in files {
            unchecked.remove(&environment.file(file).id);
        }
        diagnostics
            .retain(|it| !unchecked.contains(&it.location.file) || it.rule == PLUGIN_FAILED.id);
        Diagnosis { diagnostics, crashes, files_checked: files.len() }
    }

    fn check_file(
        &self,
        file: FileIndex,
        contracts: impl Iterator<Item = &'a Contract>,
    ) -> Vec<Diagnostic> {
        let source = self.project.environment().file(file);
        if source.has_errors() {
            let is_sample =
                source.id.is_sample() || self.project.sources.samples.contains(&source.id);
            return if is_sample { Vec::new() } else { source.diagnostics.clone() };
        }
        let mut diagnostics = self.checker.check(file, &|id| self.project.text(id));
        diagnostics.extend(contracts.flat_map(|it| self.checker.check_contract(file, it)));
        diagnostics
    }

    /// Runs `work` on each file in parallel. A file on which it panics has no result. The crashes
    /// include those of loading.
    pub fn each_file<T: Send>(
        &self,
        files: &[FileIndex],
        work: impl Fn(FileIndex) -> T + Sync,
    ) -> (Vec<T>, Vec<Crash>) {
        let outcomes = files.par_iter().with_max_len(1).map(|&it| self.guard(it, || work(it)));
        let (results, crashes): (_, Vec<_>) = outcomes.partition_map(|outcome| match outcome {
            Ok(result) => rayon::iter::Either::Left(result),
            Err(crash) => rayon::iter::Either::Right(crash),
        });
        (results, [self.project.crashes(), crashes].concat())
    }
}

#[cfg(test)]
mod tests {
    use rbkind_files::testing::Tree;

    use crate::{Options, Project};

    #[test]
    fn a_panic_is_blamed_on_its_file_and_the_others_are_done() {
        let tree = Tree::new(&[("a.rb", ""), ("b.rb", ""), ("c.rb", "")]);
        let project =
            Project::load(Options { folder: tree.path(""), ..Options::default() }).unwrap();
        let (results, crashes) = project.session().each_file(&project.checked_files(), |file| {
            assert_ne!(file.index(), 1);
            file.index()
        });
        assert_eq!(results, [0, 2]);
        assert_eq!(Vec::from_iter(crashes.iter().map(|it| it.file.path())), ["b.rb"]);
    }
}
