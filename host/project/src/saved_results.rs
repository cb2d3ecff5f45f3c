//! The diagnostics of the last check, kept for a run that has the very same inputs.
//!
//! Every run loads and parses. From there on nothing is read, so a digest of what was loaded decides
//! all diagnostics. Levels, suppression comments and the baseline apply afterwards, as in any run.

use std::hash::Hash;
use std::path::PathBuf;

use rbkind_classes::FileIndex;
use rbkind_diagnostics::Diagnostic;
use rbkind_files::{cache, write_atomically};
use rbkind_sandbox::PLUGIN_FAILED;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::session::Diagnosis;
use crate::{Project, Report, Session};

/// Each project and list of targets has one of these, so the folder never needs pruning.
const SLOTS: u64 = 256;
/// Anything larger is damaged, and is not read to find that out.
const MAX_ENTRY_BYTES: u64 = 256 << 20;

impl Project {
    /// As [`Session::check`], for a process that ends afterwards. With [`Options::reuses_results`],
    /// only the projects and subprojects whose inputs have changed are analysed.
    ///
    /// [`Options::reuses_results`]: crate::Options::reuses_results
    pub fn check_once(&'static self) -> Report {
        let reports = self.each_part_with_targets(|part, targets| {
            let slot = Slot::of(part, targets);
            let diagnosis = slot.as_ref().and_then(Slot::read).unwrap_or_else(|| {
                let session = Session::new(part);
                let diagnosis = session.diagnose(&part.checkable(targets));
                slot.inspect(|slot| slot.write(&diagnosis));
                if std::ptr::eq(part, self) {
                    // The exit frees it faster than destructors would.
                    std::mem::forget(session);
                }
                diagnosis
            });
            diagnosis.into_report(part)
        });
        Report::merged(reports, self)
    }
}

/// On disk it is a seal and the diagnosis.
struct Slot {
    path: PathBuf,
    key: u128,
}

impl Slot {
    fn of(project: &Project, targets: &[FileIndex]) -> Option<Self> {
        let Project { options, config, sources, externals, .. } = project;
        let cache_folder = options.cache_folder.as_deref().filter(|_| options.reuses_results);
        let (folder, build) = cache::locate(cache_folder, &config.root, "results")?;
        if !project.crashes_while_parsing().is_empty() {
            return None;
        }
        let mut hasher = Xxh3::new();
        let subproject = options.subproject.as_ref().map(|it| it.folder());
        (&config.root, subproject, &options.targets).hash(&mut hasher);
        let path = folder.join(format!("{:02x}", hasher.digest() % SLOTS));

        // A plugin's diagnostic may point into the configuration's text.
        let config_text = config.file.as_ref().and_then(|it| project.text(project.id_of(it)));
        (build, format!("{config:?}"), config_text, targets).hash(&mut hasher);
        sources.files.iter().for_each(|it| (it.source.id.path(), it.digest).hash(&mut hasher));
        externals.fingerprint(&mut hasher)?;
        Some(Self { path, key: hasher.digest128() })
    }

    /// `None` if it is absent, damaged, or for other inputs.
    fn read(&self) -> Option<Diagnosis> {
        self.path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_ENTRY_BYTES)?;
        let entry = std::fs::read(&self.path).ok()?;
        let (_, contents) = entry.split_first_chunk().filter(|it| *it.0 == self.seal(it.1))?;
        let (diagnostics, files_checked) = postcard::from_bytes(contents).ok()?;
        Some(Diagnosis { diagnostics, crashes: Vec::new(), files_checked })
    }

    fn write(&self, Diagnosis { diagnostics, crashes, files_checked }: &Diagnosis) {
        // A plugin may have failed for want of time, which the next run has.
        let is_failure = |it: &Diagnostic| it.rule == PLUGIN_FAILED.id;
        if crashes.is_empty()
            && !diagnostics.iter().any(is_failure)
            && let Ok(contents) = postcard::to_stdvec(&(diagnostics, files_checked))
        {
            // A cache that cannot be written only costs time.
            write_atomically(&self.path, [&self.seal(&contents)[..], &contents].concat()).ok();
        }
    }

    /// Ties `contents` to the key.
    fn seal(&self, contents: &[u8]) -> [u8; 16] {
        (self.key ^ xxh3_128(contents)).to_le_bytes()
    }
}
