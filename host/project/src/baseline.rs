//! Findings that a project has accepted for now.

use std::collections::BTreeMap;
use std::path::Path;

use rbkind_files::{text, write_atomically, yaml};
use serde::{Deserialize, Serialize};

use crate::{Finding, SetupError};

/// How many findings each file may have of each rule.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    counts: BTreeMap<Group, usize>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    /// From the project's root.
    file: String,
    rule: String,
}

#[derive(Serialize, Deserialize)]
struct Document {
    version: u32,
    #[serde(default)]
    ignored: Option<Vec<Entry>>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    file: String,
    rule: String,
    count: usize,
}

fn group(finding: &Finding) -> Group {
    Group { file: finding.location.file.path().to_owned(), rule: finding.rule.to_string() }
}

impl Baseline {
    pub const DEFAULT_PATH: &str = ".rbkind-baseline.yml";

    pub fn of(findings: &[Finding]) -> Self {
        let mut counts = BTreeMap::new();
        for finding in findings {
            *counts.entry(group(finding)).or_default() += 1;
        }
        Self { counts }
    }

    pub fn read(path: &Path) -> Result<Self, SetupError> {
        if !path.exists() {
            let cure = "no such baseline; run `rbkind baseline generate`, or pass `--no-baseline`";
            return Err(SetupError::in_file(path, cure));
        }
        let source = text::read(path).map_err(|error| SetupError::in_file(path, error))?;
        if source.trim().is_empty() {
            return Err(SetupError::in_file(path, "this is empty; run `rbkind baseline generate`"));
        }
        let document: Document = yaml::parse_long(path, &source)?;
        if document.version != 1 {
            return Err(SetupError::in_file(path, "only `version: 1` baselines can be read"));
        }
        let mut counts = BTreeMap::<Group, usize>::new();
        for Entry { file, rule, count } in document.ignored.into_iter().flatten() {
            let total = counts.entry(Group { file, rule }).or_default();
            *total = total.saturating_add(count);
        }
        Ok(Self { counts })
    }

    pub fn write(self, path: &Path) -> Result<(), SetupError> {
        let entries = self.counts.into_iter().map(|(Group { file, rule }, count)| Entry {
            file,
            rule,
            count,
        });
        let document = Document { version: 1, ignored: Some(entries.collect()) };
        let text =
            serde_saphyr::to_string(&document).map_err(|it| SetupError::in_file(path, it))?;
        write_atomically(path, &text)
            .map_err(|error| SetupError::in_file(path, format!("cannot write this file: {error}")))
    }

    pub fn total(&self) -> usize {
        self.counts.values().fold(0, |total, &count| total.saturating_add(count))
    }

    /// Removes each group that is within its count, and tells how many findings that was.
    pub fn silence(&self, findings: &mut Vec<Finding>) -> usize {
        let (today, before) = (Self::of(findings), findings.len());
        findings.retain(|finding| {
            let group = group(finding);
            today.counts.get(&group) > self.counts.get(&group)
        });
        before - findings.len()
    }

    /// Lowers each count to today's. It never raises one.
    pub fn lowered_to(mut self, today: &Self) -> Self {
        self.counts.retain(|group, count| {
            *count = today.counts.get(group).map_or(0, |&now| now.min(*count));
            *count > 0
        });
        self
    }
}
