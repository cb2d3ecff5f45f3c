//! Finding a plugin's table in the project's configuration, for a message to point at.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rbkind_diagnostics::{FileId, LineIndex, Location, Span};
use rustc_hash::FxHashMap;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::LoadError;
use crate::{LoadOptions, PluginRequest, text};

/// Read only if something is wrong.
pub(super) struct ConfigFile {
    source: Option<(FileId, PathBuf)>,
    text: OnceLock<Arc<str>>,
}

impl ConfigFile {
    pub(super) fn new(options: &LoadOptions) -> Self {
        let source = options.config_file.clone().map(|path| {
            let shown = path.strip_prefix(&options.root).unwrap_or(&path);
            (FileId::new(&shown.to_string_lossy()), path)
        });
        Self { source, text: OnceLock::new() }
    }

    fn contents(&self) -> Option<(FileId, &str)> {
        let (file, path) = self.source.as_ref()?;
        let read = || text::decode(&std::fs::read(path).unwrap_or_default());
        Some((*file, self.text.get_or_init(read)))
    }
}

/// One `[[plugins]]` table.
pub(crate) struct Entry {
    file: Arc<ConfigFile>,
    index: usize,
    /// Its name or path, which is all that is known of it until its manifest is read.
    label: String,
    spans: OnceLock<Spans>,
}

/// Where a TOML value is written and, if it is a table, each of its own.
#[derive(Default)]
struct Spans {
    whole: Span,
    by_key: FxHashMap<String, Spans>,
}

impl Spans {
    fn of(value: &Spanned<DeValue<'_>>) -> Self {
        let entries = value.get_ref().as_table().into_iter().flatten();
        let by_key = entries.map(|(key, inner)| (key.get_ref().to_string(), Self::of(inner)));
        Self { whole: value.span().into(), by_key: by_key.collect() }
    }
}

impl Entry {
    pub(super) fn new(file: Arc<ConfigFile>, index: usize, request: &PluginRequest) -> Self {
        let label = request.name.clone().or_else(|| request.path.clone());
        let label = label.unwrap_or_else(|| format!("#{}", index + 1));
        Self { file, index, label, spans: OnceLock::new() }
    }

    pub(super) fn label(&self) -> &str {
        &self.label
    }

    /// The value that `keys` lead to from the table, or the last one on the way that is there.
    pub(crate) fn locate(&self, keys: &[&str]) -> Option<Location> {
        let (file, text) = self.file.contents()?;
        let table = self.spans.get_or_init(|| self.find_in(text));
        let value = keys.iter().try_fold(table, |it, &key| it.by_key.get(key).ok_or(it));
        Some(file.at(value.unwrap_or_else(|last| last).whole))
    }

    /// In a configuration that is not TOML, all that can be found is the label.
    fn find_in(&self, text: &str) -> Spans {
        let in_toml = DeTable::parse(text).ok().and_then(|document| {
            Some(Spans::of(document.get_ref().get("plugins")?.get_ref().get(self.index)?))
        });
        in_toml.unwrap_or_else(|| {
            let label = text.find(&self.label).map(|at| Span::new(at, at + self.label.len()));
            Spans { whole: label.unwrap_or_default(), ..Spans::default() }
        })
    }

    pub(super) fn error(&self, keys: &[&str], cause: String, cure: &str) -> LoadError {
        let place = self.file.contents().zip(self.locate(keys)).map(|((file, text), location)| {
            let position = LineIndex::new(text).position(location.span.start);
            format!("{file}:{}:{}", position.line, position.column)
        });
        LoadError::new(place.as_deref().unwrap_or("[[plugins]]"), &self.label, &cause, Some(cure))
    }
}
