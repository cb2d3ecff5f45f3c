//! Edits to the `[[plugins]]` of an `rbkind.toml`. Comments and layout stay as they are.

use std::path::Path;

use rbkind_manifest::Manifest;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, value};

use crate::AuthoringError;

/// `config` with a `sha256` on the plugin at position `index`.
pub fn with_pin(config: &str, index: usize, digest: &str) -> Result<String, AuthoringError> {
    let mut document: DocumentMut = config.parse()?;
    if let Some(plugin) = plugins(&mut document).into_iter().nth(index) {
        let mut pin = toml_edit::Value::from(digest);
        match plugin.get_mut("sha256").and_then(Item::as_value_mut) {
            Some(old) => {
                *pin.decor_mut() = old.decor().clone();
                *old = pin;
            }
            None => drop(plugin.insert("sha256", pin.into())),
        }
    }
    let edited = document.to_string();
    let has_crlf = config.contains("\r\n");
    Ok(if has_crlf { edited.replace("\r\n", "\n").replace('\n', "\r\n") } else { edited })
}

/// A test case's `config`, made to load the plugin in `folder`. A table with the plugin's id as its
/// `name` configures it. Unless that has an `allow_read`, the plugin may read whatever it asks to.
pub fn with_plugin_under_test(
    config: &str,
    manifest: &Manifest,
    folder: &Path,
) -> Result<String, AuthoringError> {
    let mut document: DocumentMut = config.parse()?;
    let is_named = |plugin: &&mut dyn TableLike| {
        plugin.get("name").and_then(Item::as_str) == Some(manifest.id())
    };
    if !plugins(&mut document).iter().any(is_named) {
        let entry = InlineTable::from_iter([("name", manifest.id())]);
        match document.entry("plugins").or_insert(ArrayOfTables::new().into()) {
            Item::ArrayOfTables(tables) => tables.push(Table::from_iter(entry)),
            Item::Value(toml_edit::Value::Array(tables)) => tables.push(entry),
            _ => {}
        }
    }
    for plugin in plugins(&mut document).into_iter().filter(is_named) {
        plugin.remove("name");
        plugin.insert("path", value(&*folder.to_string_lossy()));
        plugin.entry("allow_read").or_insert(value(Array::from_iter(["**"])));
    }
    Ok(document.to_string())
}

fn plugins(document: &mut DocumentMut) -> Vec<&mut dyn TableLike> {
    match document.get_mut("plugins") {
        Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|it| it as _).collect(),
        Some(Item::Value(toml_edit::Value::Array(tables))) => {
            tables.iter_mut().filter_map(|it| Some(it.as_inline_table_mut()? as _)).collect()
        }
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use rbkind_diagnostics::FileId;

    use super::*;

    #[test]
    fn a_pin_changes_nothing_else() {
        let config =
            "# mine\r\n[[plugins]]\r\npath = 'a'\r\n\r\n[[plugins]]\r\nsha256 = '0' # why\r\n";
        assert_eq!(with_pin(config, 1, "f").unwrap(), config.replace("'0'", "\"f\""));
        let added = config.replace("'a'\r\n", "'a'\r\nsha256 = \"f\"\r\n");
        assert_eq!(with_pin(config, 0, "f").unwrap(), added);
        assert!(
            with_pin("plugins = [{ path = 'a' }]", 0, "f").unwrap().contains("sha256 = \"f\" }]")
        );
    }

    #[test]
    fn a_case_loads_the_plugin_whether_or_not_it_configures_it() {
        let header = "[plugin]\nid = 'a'\nversion = '1.0.0'\napi = '*'";
        let manifest = Manifest::parse(FileId::new("plugin.toml"), header).unwrap();
        let edit = |config| with_plugin_under_test(config, &manifest, Path::new("/a")).unwrap();
        assert_eq!(edit(""), "[[plugins]]\npath = \"/a\"\nallow_read = [\"**\"]\n");
        assert_eq!(
            edit("[[plugins]]\nname = 'a'\nallow_read = []\n"),
            "[[plugins]]\nallow_read = []\npath = \"/a\"\n"
        );
    }
}
