//! What TOML's types cannot say about a manifest.

use globset::{Glob, GlobBuilder};
use rbkind_diagnostics::Span;

use crate::declarations::{DefinitionEntry, OverrideEntry, RegistrationEntry};
use crate::{Hook, Located, Manifest, ManifestError};

pub(crate) type Checked = Result<(), ManifestError>;

/// Whether `text` can name a plugin or one of its rules.
pub fn is_plugin_id(text: &str) -> bool {
    let allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-' || c == '_';
    text.len() <= 64
        && text.starts_with(|c: char| c.is_ascii_lowercase())
        && text.chars().all(allowed)
}

/// Whether `text` has the form `author::name`.
pub fn is_uri(text: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    text.contains("::") && text.split("::").all(is_word)
}

/// Whether `path`, as written, names something inside the folder that it is relative to, on any
/// operating system.
pub fn stays_inside(path: &str) -> bool {
    !path.starts_with(['/', '\\'])
        && path.as_bytes().get(1) != Some(&b':')
        && path.split(['/', '\\']).all(|part| part != "..")
}

/// The glob compiler recurses into braces, so it must not be given a long pattern.
const MAX_GLOB_BYTES: usize = 1024;
/// How many files, folders and globs a manifest, or one plugin's `allow_read`, may list.
pub const MAX_GLOBS: usize = 1000;
/// An override is copied for each of its receivers, so these two bound what a manifest can become.
const MAX_RECEIVERS: usize = 256;
const MAX_OVERRIDDEN_METHODS: usize = 100_000;

#[derive(Debug, thiserror::Error)]
pub enum GlobError {
    #[error("a glob is over {MAX_GLOB_BYTES} bytes long")]
    TooLong,
    #[error(transparent)]
    Invalid(#[from] globset::Error),
}

/// A glob in which only `**` crosses a `/`.
pub fn parse_glob(pattern: &str) -> Result<Glob, GlobError> {
    if pattern.len() > MAX_GLOB_BYTES {
        return Err(GlobError::TooLong);
    }
    Ok(GlobBuilder::new(pattern).literal_separator(true).build()?)
}

impl Manifest {
    pub(crate) fn validate(&self) -> Checked {
        let document = &self.document;
        let header = &document.plugin;
        self.check_name(&header.id)?;
        self.check_sizes()?;
        document.rules.iter().try_for_each(|rule| self.check_name(&rule.name))?;
        for path in header.component.iter().chain(&header.signature_paths) {
            self.check_inside(path, "the plugin's folder")?;
        }
        self.globs().try_for_each(|it| self.check_glob(it))?;
        document.hkt_registrations.iter().try_for_each(|it| self.check_registration(it))?;
        document.hkt_definitions.iter().try_for_each(|it| self.check_definition(it))?;
        document.return_overrides.iter().try_for_each(|it| self.check_override(it))?;
        self.check_filters()?;
        Hook::ALL.into_iter().try_for_each(|hook| self.check_has_code_for(hook))
    }

    fn globs(&self) -> impl Iterator<Item = &Located<String>> {
        let contract_paths = self.document.protocol_contracts.iter().flat_map(|it| &it.paths);
        let template_paths = self.document.templates.iter().flat_map(|it| &it.paths);
        contract_paths.chain(template_paths).chain(&self.document.capabilities.read)
    }

    fn check_sizes(&self) -> Checked {
        if let Some(excess) =
            self.header().signature_paths.iter().chain(self.globs()).nth(MAX_GLOBS)
        {
            let cause = format!("it lists over {MAX_GLOBS} paths and globs");
            return Err(self.error(excess.span, cause, "name their folders"));
        }
        let mut overridden = 0;
        for entry in &self.document.return_overrides {
            let (receivers, span) = (entry.receiver.as_slice().len(), entry.receiver.span);
            let cause = || format!("a return override has over {MAX_RECEIVERS} receivers");
            self.require(receivers <= MAX_RECEIVERS, span, cause, "split it, or name an ancestor")?;
            overridden += receivers * entry.methods.len();
            let cause = || format!("it overrides over {MAX_OVERRIDDEN_METHODS} methods");
            self.require(overridden <= MAX_OVERRIDDEN_METHODS, span, cause, "declare them in RBS")?;
        }
        Ok(())
    }

    pub(crate) fn require(
        &self,
        holds: bool,
        span: Span,
        cause: impl FnOnce() -> String,
        cure: &str,
    ) -> Checked {
        if holds { Ok(()) } else { Err(self.error(span, cause(), cure)) }
    }

    fn check_name(&self, name: &Located<String>) -> Checked {
        let cause = || format!("{:?} is not a valid name", name.value);
        let cure = "use lower-case letters, digits, `-` and `_`, starting with a letter";
        self.require(is_plugin_id(name), name.span, cause, cure)
    }

    fn check_inside(&self, path: &Located<String>, folder: &str) -> Checked {
        let cause = || format!("{:?} leaves {folder}", path.value);
        self.require(stays_inside(path), path.span, cause, "use a relative path with no `..`")
    }

    fn check_glob(&self, glob: &Located<String>) -> Checked {
        self.check_inside(glob, "the project")?;
        parse_glob(glob).map(drop).map_err(|error| {
            self.error(glob.span, error.to_string(), "write one like \"app/**/*.rb\"")
        })
    }

    fn check_uri(&self, uri: &Located<String>) -> Checked {
        let cause = || format!("{:?} is not a URI", uri.value);
        self.require(is_uri(uri), uri.span, cause, "write it as `author::name`")
    }

    fn check_registration(&self, entry: &RegistrationEntry) -> Checked {
        self.check_uri(&entry.uri)?;
        let Some(variance) = &entry.variance else { return Ok(()) };
        let (arity, given) = (usize::from(*entry.arity), variance.len());
        let cause = || format!("the arity is {arity}, but `variance` lists {given}");
        self.require(arity == given, variance.span, cause, "give one variance for each argument")
    }

    fn check_definition(&self, entry: &DefinitionEntry) -> Checked {
        self.check_uri(&entry.uri)?;
        let cause = || format!("the definition of `{}` needs one body", entry.uri.value);
        let cure = "give either `body` or `callback = true`";
        self.require(entry.body.is_some() != entry.callback, entry.uri.span, cause, cure)
    }

    fn check_override(&self, entry: &Located<OverrideEntry>) -> Checked {
        self.check_methods(&entry.methods)?;
        let cause = || "`looks_at` has no effect here".to_owned();
        self.require(
            entry.looks_at.is_none() || entry.callback,
            entry.span,
            cause,
            "add `callback = true`",
        )?;
        let results = [entry.result.is_some(), entry.dynamic, entry.delegate, entry.callback];
        let has_one = results.into_iter().filter(|&given| given).count() == 1;
        let cause = || "a return override needs one result".to_owned();
        let cure = "give one of `type`, `dynamic = true`, `delegate = true` and `callback = true`";
        self.require(has_one, entry.span, cause, cure)
    }

    pub(crate) fn check_methods(&self, methods: &Located<Vec<String>>) -> Checked {
        let cause = || "`methods` is empty".to_owned();
        self.require(!methods.is_empty(), methods.span, cause, "name at least one method")
    }

    fn check_has_code_for(&self, hook: Hook) -> Checked {
        let Some(promise) = self.promise_of(hook) else { return Ok(()) };
        let cause = || format!("a {} needs a component", hook.description());
        let cure = "add `component = \"plugin.wasm\"` to [plugin]";
        self.require(self.header().component.is_some(), promise.span, cause, cure)
    }
}
