//! Putting each plugin after those that it requires.

use rbkind_manifest::{Located, Manifest};
use semver::VersionReq;

use super::{LoadError, Selected, bundled};

/// Otherwise the order is kept. A bundled plugin that is required turns on, unless it is `disabled`.
pub(super) fn dependencies_first(
    mut waiting: Vec<Selected>,
    disabled: &[&str],
) -> Result<Vec<Selected>, LoadError> {
    waiting.reverse();
    let mut sorter = Sorter { waiting, disabled, trail: Vec::new(), placed: Vec::new() };
    while let Some(next) = sorter.waiting.pop() {
        sorter.place(next)?;
    }
    Ok(sorter.placed)
}

struct Sorter<'a> {
    /// The last comes next.
    waiting: Vec<Selected>,
    disabled: &'a [&'a str],
    /// The plugins whose requirements are being placed, outermost first.
    trail: Vec<String>,
    placed: Vec<Selected>,
}

impl Sorter<'_> {
    fn place(&mut self, plugin: Selected) -> Result<(), LoadError> {
        self.trail.push(plugin.id().to_owned());
        let manifest = &plugin.package.manifest;
        for (id, range) in &manifest.header().requires {
            self.satisfy(manifest, id, range)?;
        }
        self.trail.pop();
        self.placed.push(plugin);
        Ok(())
    }

    fn satisfy(
        &mut self,
        manifest: &Manifest,
        id: &str,
        range: &Located<VersionReq>,
    ) -> Result<(), LoadError> {
        let error = |cause, cure| Err(LoadError::in_manifest(manifest, range.span, cause, cure));
        let needs = format!("it requires the plugin `{id}` {}", range.value);
        if let Some(start) = self.trail.iter().position(|it| it == id) {
            let cycle = format!("{} -> {id}", self.trail[start..].join(" -> "));
            return error(format!("its `requires` form a cycle: {cycle}"), "remove one of them");
        }
        if self.placed.iter().all(|it| it.id() != id) {
            let dependency = match self.waiting.iter().position(|it| it.id() == id) {
                Some(position) => self.waiting.remove(position),
                None if self.disabled.contains(&id) => {
                    return error(format!("{needs}, which is off"), "remove its `enabled = false`");
                }
                None => match bundled::find(id) {
                    Some(bundle) => Selected::automatic(bundle.package()?),
                    None => {
                        let cure = "add it to [[plugins]] in rbkind.toml";
                        return error(format!("{needs}, which is not listed"), cure);
                    }
                },
            };
            self.place(dependency)?;
        }
        let loaded = self.placed.iter().filter(|it| it.id() == id);
        match loaded.map(|it| &it.package.manifest.header().version).find(|it| !range.matches(it)) {
            Some(version) => {
                error(format!("{needs}, which is {version}"), "upgrade one of the two")
            }
            None => Ok(()),
        }
    }
}
