//! Version managers: where they keep their Rubies, and which one a folder asks for.

use std::path::{Path, PathBuf};

use crate::{Machine, Skipped, read_settings};

struct Manager {
    /// The variable that moves `root`.
    variable: Option<&'static str>,
    /// From the home folder, unless it is absolute.
    root: &'static str,
    /// From `root`.
    rubies: &'static str,
}

const MANAGERS: [Manager; 7] = [
    Manager { variable: Some("RBENV_ROOT"), root: ".rbenv", rubies: "versions" },
    Manager { variable: Some("ASDF_DATA_DIR"), root: ".asdf", rubies: "installs/ruby" },
    Manager { variable: Some("MISE_DATA_DIR"), root: ".local/share/mise", rubies: "installs/ruby" },
    Manager { variable: Some("rvm_path"), root: ".rvm", rubies: "rubies" },
    Manager { variable: Some("rvm_path"), root: "/usr/local/rvm", rubies: "rubies" },
    // chruby.
    Manager { variable: None, root: ".rubies", rubies: "" },
    Manager { variable: None, root: "/opt/rubies", rubies: "" },
];

/// In order of precedence within one folder. A manager's own file beats `.ruby-version`.
pub(crate) const VERSION_FILES: [&str; 10] = [
    ".mise.local.toml",
    "mise.local.toml",
    ".mise.toml",
    "mise.toml",
    ".mise/config.toml",
    "mise/config.toml",
    ".config/mise.toml",
    ".config/mise/config.toml",
    ".tool-versions",
    ".ruby-version",
];

impl Machine<'_> {
    pub(crate) fn manager_folders(&self) -> impl Iterator<Item = PathBuf> {
        MANAGERS.iter().map(|manager| {
            let moved = manager.variable.and_then(|variable| self.path(variable));
            moved.unwrap_or_else(|| self.home().join(manager.root)).join(manager.rubies)
        })
    }

    /// The version that the shell asks for.
    pub(crate) fn shell_version(&self) -> Option<String> {
        ["RBENV_VERSION", "ASDF_RUBY_VERSION", "MISE_RUBY_VERSION"]
            .iter()
            .find_map(|variable| self.text(variable))
    }

    /// The version that `folder` asks for. The home folder's files speak for the user instead.
    pub(crate) fn pinned_version(&self, folder: &Path, skipped: &mut Skipped) -> Option<String> {
        let home = self.home();
        folder
            .ancestors()
            .take_while(|&it| it != home)
            .find_map(|it| version_in_folder(it, skipped))
    }

    pub(crate) fn user_version(&self) -> Option<String> {
        version_in_folder(&self.home(), &mut Vec::new())
    }

    /// The version that a manager's shims fall back on.
    pub(crate) fn global_version(&self, shims: &Path) -> Option<String> {
        version_in_file(&shims.with_file_name("version")).or_else(|| {
            let xdg = || Some(self.path("XDG_CONFIG_HOME")?.join("mise"));
            version_in_file(&self.path("MISE_CONFIG_DIR").or_else(xdg)?.join("config.toml"))
        })
    }
}

fn version_in_folder(folder: &Path, skipped: &mut Skipped) -> Option<String> {
    VERSION_FILES.iter().find_map(|name| read_version(&folder.join(name), skipped))
}

pub(crate) fn version_in_file(file: &Path) -> Option<String> {
    read_version(file, &mut Vec::new())
}

fn read_version(file: &Path, skipped: &mut Skipped) -> Option<String> {
    let text = read_settings(file, skipped)?;
    if file.extension().is_some_and(|it| it == "toml") {
        let document = text.parse().map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
            skipped.push((file.to_owned(), format!("line {line} is not valid TOML")));
        });
        return mise_version(&document.ok()?);
    }
    let mut lines = text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or(line));
    let version = if file.ends_with(".tool-versions") {
        lines
            .map(str::split_whitespace)
            .find_map(|mut it| (it.next()? == "ruby").then(|| it.next()))?
    } else {
        lines.find_map(|line| line.split_whitespace().next())
    };
    version.map(str::to_owned)
}

/// A tool is a version, a table with one, or a list of either, of which the first is used.
fn mise_version(document: &toml::Table) -> Option<String> {
    let tools = document.get("tools")?;
    let tool = tools.get("ruby").or(tools.get("core:ruby"))?;
    let first = tool.get(0).unwrap_or(tool);
    let version = first.get("version").or(first.get("prefix")).unwrap_or(first).as_str()?;
    Some(version.trim_start_matches("prefix:").to_owned())
}

#[cfg(test)]
mod tests {
    use rbkind_files::testing::Tree;

    use super::*;

    fn version(files: &[(&str, &str)]) -> Option<String> {
        version_in_folder(&Tree::new(files).path(""), &mut Vec::new())
    }

    #[test]
    fn every_form_of_a_pin_is_read() {
        let pins = [
            ("mise.toml", "[env]\nruby = 'no'\n[tools]\nruby = '3.2'\n"),
            ("mise.toml", "[tools]\nruby = { version = '3.2', postinstall = 'a' }\n"),
            ("mise.toml", "[tools.ruby]\nversion = '3.2'\n"),
            (".config/mise.toml", "[tools]\nruby = [\n  '3.2',\n  '3.4',\n]\n"),
            ("mise.local.toml", "tools.'core:ruby' = [{ version = 'prefix:3.2' }]\n"),
            (".tool-versions", "# ruby 2.7\rnodejs 20\rruby 3.2 3.4 # mine\r"),
            (".ruby-version", "\u{feff}# mine\n\n3.2\r\n"),
        ];
        for pin in pins {
            assert_eq!(version(&[pin]).as_deref(), Some("3.2"), "{pin:?}");
        }
    }

    #[test]
    fn a_local_file_wins_and_one_without_ruby_is_passed_over() {
        let mut files = vec![(".ruby-version", "3.1"), (".mise.toml", "[tools]\nnode = '20'")];
        assert_eq!(version(&files).as_deref(), Some("3.1"));
        files.extend([
            ("mise.toml", "tools.ruby = '3.2'"),
            ("mise.local.toml", "tools.ruby = '3.3'"),
        ]);
        assert_eq!(version(&files).as_deref(), Some("3.3"));
    }
}
