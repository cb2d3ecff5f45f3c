//! The crate's entry point.

use std::cell::Cell;
use std::sync::OnceLock;

use rbkind_classes::{Environment, FileIndex};
use rbkind_diagnostics::{Diagnostic, Rule, Severity};
use rbkind_infer::{Analysis, Guards, SourceText};
use rbkind_signatures::Contract;
use rbkind_types::{Name, Type};
use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::{RULES, dispatch, protocol, signature_trust, unknown_key, unsatisfied_conformance};

/// The rules over one environment. Any number of threads may check files through it at once.
pub struct Checker<'a> {
    analysis: Analysis<'a>,
    /// The ids of the rules that are off by default but wanted here.
    opted_in: Vec<&'static str>,
    stored_keys: Box<[OnceLock<FxHashSet<Type>>]>,
    defs_in_strings: OnceLock<FxHashSet<Name>>,
}

impl<'a> Checker<'a> {
    /// Rules that are off by default cost nothing unless `is_enabled` asks for them.
    pub fn new(env: &'a Environment, is_enabled: impl Fn(&Rule) -> bool) -> Self {
        let optional = RULES.iter().filter(|rule| rule.severity == Severity::Off);
        Self {
            analysis: Analysis::new(env),
            opted_in: optional.filter(|rule| is_enabled(rule)).map(|rule| rule.id).collect(),
            defs_in_strings: OnceLock::new(),
            stored_keys: (0..env.file_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn analysis(&self) -> &Analysis<'a> {
        &self.analysis
    }

    /// The findings for one file, in no particular order. One may lie in another file, such as
    /// inside a constant's string that this file passes to a plugin.
    pub fn check(&self, file: FileIndex, text: SourceText<'_>) -> Vec<Diagnostic> {
        let env = self.analysis.env;
        let source = env.file(file);
        if source.has_errors() {
            return Vec::new();
        }
        let names_weighed = &Cell::new(0);
        let task = &self.analysis.task(text);
        let (tree, guards) = (&source.tree, Guards::empty());
        let cx = Context { checker: self, task, env, file, tree, guards, names_weighed };
        dispatch::findings(cx, &task.facts(file)).into_iter().map(|(finding, _)| finding).collect()
    }

    /// The findings about signatures that only the merged classes can show.
    pub fn check_signatures(&self) -> Vec<Diagnostic> {
        unsatisfied_conformance::check(self.analysis.env)
    }

    /// Checks each class of `file` against a plugin's protocol contract.
    pub fn check_contract(&self, file: FileIndex, contract: &Contract) -> Vec<Diagnostic> {
        protocol::check(&self.analysis.task(&|_| None), file, contract)
    }

    pub(crate) fn wants(&self, rule: &Rule) -> bool {
        self.opted_in.contains(&rule.id)
    }

    /// Whether a string of the project's, outside its tests, holds a `def` of this name.
    pub(crate) fn is_defined_in_a_string(&self, name: Name) -> bool {
        let env = self.analysis.env;
        let names = self.defs_in_strings.get_or_init(|| {
            let files =
                self.analysis.project_files().map(|it| env.file(it)).filter(|it| !it.id.is_test());
            files.flat_map(|it| signature_trust::defs_in_strings(&it.tree)).collect()
        });
        names.contains(&name)
    }

    /// The literal keys that `file` stores under, in any hash.
    pub(crate) fn stored_keys(&self, file: FileIndex) -> &FxHashSet<Type> {
        let tree = &self.analysis.env.file(file).tree;
        self.stored_keys[file.index()].get_or_init(|| unknown_key::stored_keys(tree))
    }
}
