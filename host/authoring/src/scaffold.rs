//! A new plugin's files.

use std::fs;
use std::path::Path;

use rbkind_manifest::is_plugin_id;

use crate::AuthoringError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    /// A manifest, RBS and a Rust crate, with a copy of the SDK.
    Code,
    /// A manifest and RBS.
    Declarative,
}

/// Each file's path in the new folder, and its text.
type Files = &'static [(&'static str, &'static str)];

macro_rules! template {
    ($($path:literal <= $source:literal,)*) => {
        &[$(($path, include_str!(concat!("../templates/", $source))),)*]
    };
}

macro_rules! sdk {
    ($($path:literal,)*) => {
        &[$((concat!("sdk/", $path), include_str!(concat!("../sdk/", $path))),)*]
    };
}

const DECLARATIVE: Files = template! {
    "plugin.toml" <= "declarative/plugin.toml.in",
    "sig/{{id}}.rbs" <= "declarative/signatures.rbs.in",
    "tests/{{id}}.md" <= "declarative/cases.md.in",
};

const CODE: Files = template! {
    "plugin.toml" <= "code/plugin.toml.in",
    "sig/{{id}}.rbs" <= "code/signatures.rbs.in",
    "tests/{{id}}.md" <= "code/cases.md.in",
    "src/lib.rs" <= "code/lib.rs.in",
    "Cargo.toml" <= "code/Cargo.toml.in",
    // The versions that the SDK is tested with. Cargo drops the packages that it does not need.
    "Cargo.lock" <= "code/Cargo.lock.in",
    ".gitignore" <= "code/gitignore.in",
    "sdk/Cargo.toml" <= "code/sdk.toml.in",
};

const SDK: Files = sdk! {
    "src/call.rs",
    "src/changes.rs",
    "src/claim.rs",
    "src/declaration.rs",
    "src/glue/classes.rs",
    "src/glue/flat.rs",
    "src/glue/hooks.rs",
    "src/glue/mod.rs",
    "src/host.rs",
    "src/lib.rs",
    "src/prepare.rs",
    "src/program.rs",
    "src/stored.rs",
    "src/testing.rs",
    "src/tree.rs",
    "src/types.rs",
    "src/value.rs",
    "wit/0.1/plugin.wit",
    "wit/0.2/plugin.wit",
};

/// Writes a plugin, named for the last part of `folder`, which must be new or empty.
pub fn scaffold(folder: &Path, template: Template) -> Result<(), AuthoringError> {
    let id = folder.file_name().unwrap_or_default().to_string_lossy();
    if !is_plugin_id(&id) {
        return Err(AuthoringError::BadName(id.into_owned()));
    }
    if folder.exists() && !folder.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(AuthoringError::Exists(folder.to_owned()));
    }
    let module: String = id.split(['-', '_']).map(capitalised).collect();
    let fill = |text: &str| {
        (text.replace("{{id}}", &id))
            .replace("{{author}}", &id.replace('-', "_"))
            .replace("{{Module}}", &module)
    };
    let files = match template {
        Template::Code => [CODE, SDK].concat(),
        Template::Declarative => DECLARATIVE.to_vec(),
    };
    files.into_iter().try_for_each(|(path, text)| {
        let path = folder.join(fill(path));
        let created = path.parent().map_or(Ok(()), fs::create_dir_all);
        created.and_then(|()| fs::write(&path, fill(text))).map_err(AuthoringError::at(&path))
    })
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read_manifest;

    #[test]
    fn the_name_reaches_every_file() {
        let parent = tempfile::tempdir().unwrap();
        let folder = parent.path().join("tools/my-units");
        scaffold(&folder, Template::Declarative).unwrap();
        let overlay = read_manifest(&folder).unwrap().overlay();
        assert_eq!(overlay.registrations[0].uri.as_str(), "my_units::page");
        let signatures = fs::read_to_string(folder.join("sig/my-units.rbs")).unwrap();
        assert!(signatures.starts_with("module MyUnits\n"));
    }

    #[test]
    fn nothing_is_overwritten_and_a_bad_name_writes_nothing() {
        let parent = tempfile::tempdir().unwrap();
        let (good, bad) = (parent.path().join("units"), parent.path().join("My Units"));
        scaffold(&good, Template::Declarative).unwrap();
        assert!(matches!(scaffold(&good, Template::Code), Err(AuthoringError::Exists(_))));
        assert!(matches!(scaffold(&bad, Template::Code), Err(AuthoringError::BadName(_))));
        assert!(!bad.exists() && !good.join("Cargo.toml").exists());
    }
}
