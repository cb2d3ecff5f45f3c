//! Finding a plugin's table in the project's configuration, for a message to point at.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rbkind_diagnostics::{FileId, LineIndex, Location, Span};
use toml::de::DeTable;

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
}

impl Entry {
    pub(super) fn new(file: Arc<ConfigFile>, index: usize, request: &PluginRequest) -> Self {
        let label = request.name.clone().or_else(|| request.path.clone());
        Self { file, index, label: label.unwrap_or_else(|| format!("#{}", index + 1)) }
    }

    pub(super) fn label(&self) -> &str {
        &self.label
    }

    /// The value that `keys` lead to from the table, or the last one on the way that is there.
    pub(crate) fn locate(&self, keys: &[&str]) -> Option<Location> {
        let (file, text) = self.file.contents()?;
        let in_toml = DeTable::parse(text).ok().and_then(|document| {
            let table = document.get_ref().get("plugins")?.get_ref().get(self.index)?;
            let value = keys.iter().fold(table, |it, &key| it.get_ref().get(key).unwrap_or(it));
            Some(Span::from(value.span()))
        });
        let by_label = || text.find(&self.label).map(|at| Span::new(at, at + self.label.len()));
        Some(file.at(in_toml.or_else(by_label).unwrap_or_default()))
    }

    pub(super) fn error(&self, keys: &[&str], cause: String, cure: &str) -> LoadError {
        let place = self.file.contents().zip(self.locate(keys)).map(|((file, text), location)| {
            let position = LineIndex::new(text).position(location.span.start);
            format!("{file}:{}:{}", position.line, position.column)
        });
        LoadError::new(place.as_deref().unwrap_or("[[plugins]]"), &self.label, &cause, Some(cure))
    }
}
