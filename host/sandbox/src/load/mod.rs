//! Deciding which plugins are on, reading them, and putting them in order.

mod bundled;
mod entry;
mod error;
mod order;
mod package;

use std::sync::Arc;

use rbkind_diagnostics::nearest;
use rbkind_manifest::{MAX_GLOBS, parse_glob};

use self::bundled::BUNDLES;
#[cfg(test)]
pub(crate) use self::bundled::bundled_packages;
pub use self::bundled::{bundled_manifests, bundled_names};
use self::entry::ConfigFile;
pub(crate) use self::entry::Entry;
pub use self::error::LoadError;
pub use self::package::digest_of;
pub(crate) use self::package::{MAX_MANIFEST_BYTES, Package};
use crate::{LoadOptions, PluginRequest};

pub(crate) struct Selected {
    pub package: Package,
    pub request: PluginRequest,
    pub entry: Option<Entry>,
}

impl Selected {
    fn automatic(package: Package) -> Self {
        Self { package, request: PluginRequest::default(), entry: None }
    }

    fn id(&self) -> &str {
        self.package.manifest.id()
    }
}

/// The bundled plugins that turn on by themselves, then those requested, dependencies first.
pub(crate) fn select(options: &LoadOptions) -> Result<Vec<Selected>, LoadError> {
    let config_file = Arc::new(ConfigFile::new(options));
    let mut requested = Vec::<Selected>::new();
    let mut disabled = Vec::new();
    for (index, request) in options.requests.iter().enumerate() {
        let entry = Entry::new(Arc::clone(&config_file), index, request);
        check_request(request, &entry)?;
        if request.enabled == Some(false) {
            disabled.extend(request.name.as_deref());
            continue;
        }
        let package = read(request, &entry, options)?;
        if requested.iter().any(|earlier| earlier.id() == package.manifest.id()) {
            let cause = format!("the id `{}` is listed twice", package.manifest.id());
            return Err(entry.error(&[], cause, "remove one of the two"));
        }
        requested.push(Selected { package, request: request.clone(), entry: Some(entry) });
    }

    // Nobody asked for it, so it gives way to a configuration that turns off what it requires.
    let can_run = |package: &Package| {
        package.manifest.header().requires.keys().all(|id| !disabled.contains(&id.as_str()))
    };
    let mut selected = Vec::new();
    for bundle in BUNDLES.iter().filter(|bundle| !disabled.contains(&bundle.name)) {
        if requested.iter().all(|it| it.id() != bundle.name) {
            let wanted = bundle.if_wanted(&options.gems_in_use)?;
            selected.extend(wanted.filter(can_run).map(Selected::automatic));
        }
    }
    selected.extend(requested);
    order::dependencies_first(selected, &disabled)
}

fn check_request(request: &PluginRequest, entry: &Entry) -> Result<(), LoadError> {
    if request.name.is_some() == request.path.is_some() {
        let cure = "give either `name`, for a bundled plugin, or `path`";
        return Err(entry.error(&[], "it needs one source".into(), cure));
    }
    if let Some(name) = request.name.as_ref().filter(|name| bundled::find(name).is_none()) {
        let cure = match nearest(name, bundled_names()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("use `path`, or one of {}", bundled_names().join(", ")),
        };
        return Err(entry.error(&["name"], "no bundled plugin has this name".into(), &cure));
    }
    if request.name.is_some() && request.sha256.is_some() {
        let cause = "a bundled plugin is part of rbkind and has no digest".into();
        return Err(entry.error(&["sha256"], cause, "remove `sha256`"));
    }
    if let Some((key, ceiling)) = request.limits.above_ceiling() {
        let cause = format!("`limits.{key}` is above its ceiling");
        return Err(entry.error(&["limits", key], cause, &format!("set at most {ceiling}")));
    }
    if request.allow_read.len() > MAX_GLOBS {
        let cause = format!("`allow_read` has over {MAX_GLOBS} entries");
        return Err(entry.error(&["allow_read"], cause, "name their folders"));
    }
    match request.allow_read.iter().find_map(|pattern| parse_glob(pattern).err()) {
        Some(error) => {
            Err(entry.error(&["allow_read"], error.to_string(), "write one like \"config/*.yml\""))
        }
        None => Ok(()),
    }
}

fn read(
    request: &PluginRequest,
    entry: &Entry,
    options: &LoadOptions,
) -> Result<Package, LoadError> {
    if let Some(bundle) = request.name.as_deref().and_then(bundled::find) {
        return bundle.package();
    }
    let path = request.path.as_deref().unwrap_or_default();
    let package = Package::read(&options.root, path, entry)?;
    if let Some(pinned) = &request.sha256 {
        let actual = package.digest()?;
        if !actual.eq_ignore_ascii_case(pinned) {
            let cause = format!("its files have the digest {actual}, not the pinned sha256");
            let cure = "review what changed, then run `rbkind plugin pin`";
            return Err(entry.error(&["sha256"], cause, cure));
        }
    }
    Ok(package)
}
