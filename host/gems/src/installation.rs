//! Finding the project's Ruby, and in it the `rbs` gem.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rbkind_files::paths::{absolute, names_in};

use crate::gems::InstalledGems;
use crate::{Bundle, read_or_empty, version_key};

/// Homebrew, Docker images and distribution packages.
const SYSTEM_PREFIXES: [&str; 5] = [
    "/opt/homebrew/opt/ruby",
    "/usr/local/opt/ruby",
    "/home/linuxbrew/.linuxbrew/opt/ruby",
    "/usr/local",
    "/usr",
];

/// Where a version manager keeps its Rubies.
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

#[derive(Debug, thiserror::Error)]
#[error(
    "cannot find Ruby's core signatures, which come with the `rbs` gem. Looked in:\n{}\n\
     Install Ruby 3.0 or later, or run `gem install rbs`, or set `rbs_root` or RBKIND_RBS_ROOT \
     to a folder with core/ and stdlib/",
    .searched.iter().map(|it| format!("  {}", it.display())).collect::<Vec<_>>().join("\n")
)]
pub struct NoCoreSignatures {
    searched: Vec<PathBuf>,
}

/// What the search may know of the computer.
pub struct Machine<'a> {
    variable: &'a (dyn Fn(&str) -> Option<OsString> + Sync),
    system_prefixes: &'a [&'a str],
}

#[derive(Debug, Default)]
pub struct Installation {
    /// The folder above Ruby's `bin/`. `None` where signatures are given and there is no Ruby.
    pub prefix: Option<PathBuf>,
    /// The folder with `core/` and `stdlib/`.
    pub rbs_root: PathBuf,
    /// The Ruby source of the standard library.
    pub standard_library: Option<PathBuf>,
    pub(crate) gems: InstalledGems,
}

impl Machine<'_> {
    pub const CURRENT: Machine<'static> =
        Machine { variable: &|name| std::env::var_os(name), system_prefixes: &SYSTEM_PREFIXES };

    /// For the project at `root`. `configured` is the folder of signatures that it asks for.
    pub fn find_ruby(
        &self,
        root: &Path,
        configured: Option<PathBuf>,
        bundle: &Bundle,
    ) -> Result<Installation, NoCoreSignatures> {
        let from_variable =
            self.path("RBKIND_RBS_ROOT").and_then(|it| std::path::absolute(it).ok());
        let given = from_variable.or(configured);
        if let Some(root) = given.as_ref().filter(|root| !root.join("core").is_dir()) {
            return Err(NoCoreSignatures { searched: vec![root.clone()] });
        }
        let mut searched = Vec::new();
        for prefix in self.prefixes(root) {
            let abi = abi_version(&prefix);
            let homes = self.gem_homes(root, &prefix, abi.as_deref().unwrap_or_default());
            let gems = InstalledGems::in_homes(&homes);
            let rbs = gems.find("rbs", bundle.locked_version("rbs")).or(gems.find("rbs", None));
            let found = rbs.map(|gem| gem.folder.clone()).filter(|it| it.join("core").is_dir());
            if let Some(rbs_root) = given.clone().or(found) {
                let standard_library = abi.map(|abi| prefix.join("lib/ruby").join(abi));
                return Ok(Installation { prefix: Some(prefix), rbs_root, standard_library, gems });
            }
            searched.extend(homes.into_iter().filter(|home| home.is_dir()));
        }
        if searched.is_empty() {
            searched.extend(self.manager_folders());
            searched.extend(self.system_prefixes.iter().map(PathBuf::from));
        }
        searched.sort();
        searched.dedup();
        let rbs_root = given.ok_or(NoCoreSignatures { searched })?;
        Ok(Installation { rbs_root, ..Installation::default() })
    }

    fn path(&self, variable: &str) -> Option<PathBuf> {
        (self.variable)(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
    }

    fn paths(&self, variable: &str) -> Vec<PathBuf> {
        let list = self.path(variable);
        list.map(|list| std::env::split_paths(&list).collect()).unwrap_or_default()
    }

    fn home(&self) -> PathBuf {
        self.path("HOME").or_else(|| self.path("USERPROFILE")).unwrap_or_else(|| "/".into())
    }

    fn manager_folders(&self) -> impl Iterator<Item = PathBuf> {
        MANAGERS.iter().map(|manager| {
            let moved = manager.variable.and_then(|variable| self.path(variable));
            moved.unwrap_or_else(|| self.home().join(manager.root)).join(manager.rubies)
        })
    }

    /// Every Ruby, the likeliest first.
    fn prefixes(&self, root: &Path) -> Vec<PathBuf> {
        let mut managed: Vec<(String, PathBuf)> = Vec::new();
        for folder in self.manager_folders() {
            let versions = names_in(&folder).into_iter();
            managed.extend(versions.map(|name| (without_engine(&name), folder.join(&name))));
        }
        managed.sort_by_key(|(version, _)| std::cmp::Reverse(version_key(version)));
        let matching = |wanted: Option<String>| {
            let wanted = format!("{}.", without_engine(&wanted?));
            let found = managed.iter().find(|(it, _)| format!("{it}.").starts_with(&wanted));
            found.map(|(_, prefix)| prefix.clone())
        };

        let mut prefixes = Vec::from_iter(matching(self.pinned_version(root)));
        for folder in self.paths("PATH") {
            let Some(ruby) =
                ["ruby", "ruby.exe"].iter().find_map(|it| folder.join(it).canonicalize().ok())
            else {
                continue;
            };
            if folder.ends_with("shims") {
                prefixes.extend(matching(self.global_version(&folder)));
            } else {
                prefixes.extend(ruby.ancestors().nth(2).map(Path::to_owned));
            }
        }
        prefixes.extend(["RUBY_ROOT", "MY_RUBY_HOME"].iter().filter_map(|it| self.path(it)));
        prefixes.extend(managed.iter().map(|(_, prefix)| prefix.clone()));
        prefixes.extend(self.system_prefixes.iter().map(PathBuf::from));
        prefixes
            .retain(|it| ["bin/ruby", "bin/ruby.exe"].iter().any(|ruby| it.join(ruby).exists()));
        prefixes
    }

    fn pinned_version(&self, root: &Path) -> Option<String> {
        let variables = ["RBENV_VERSION", "ASDF_RUBY_VERSION", "MISE_RUBY_VERSION"];
        let from_shell = variables.iter().find_map(|it| (self.variable)(it)?.into_string().ok());
        from_shell.or_else(|| {
            root.ancestors().find_map(|folder| {
                let tool_files = [".tool-versions", "mise.toml", ".mise.toml"];
                first_word(&folder.join(".ruby-version"))
                    .or_else(|| tool_files.iter().find_map(|it| tool_version(&folder.join(it))))
            })
        })
    }

    fn global_version(&self, shims: &Path) -> Option<String> {
        let tool_files = [".tool-versions", ".config/mise/config.toml"];
        first_word(&shims.with_file_name("version"))
            .or_else(|| tool_files.iter().find_map(|it| tool_version(&self.home().join(it))))
    }

    /// The folders in which this Ruby's gems may be installed.
    fn gem_homes(&self, root: &Path, prefix: &Path, abi: &str) -> Vec<PathBuf> {
        let bundle_config = read_or_empty(&root.join(".bundle/config"));
        let configured = bundle_config.lines().find_map(|it| it.strip_prefix("BUNDLE_PATH:"));
        let bundle_path = configured.map(|it| PathBuf::from(it.trim().trim_matches(['"', '\''])));
        let bundle_path =
            bundle_path.or(self.path("BUNDLE_PATH")).unwrap_or("vendor/bundle".into());
        let mut homes = vec![absolute(root, &bundle_path).join("ruby").join(abi)];
        homes.extend(self.path("GEM_HOME").into_iter().chain(self.paths("GEM_PATH")));

        let name = prefix.file_name().unwrap_or_default().to_string_lossy();
        let user = [format!(".gem/ruby/{abi}"), format!(".local/share/gem/ruby/{abi}")];
        let chruby = format!(".gem/ruby/{}", without_engine(&name));
        homes.extend(user.into_iter().chain([chruby]).map(|it| self.home().join(it)));
        let beside_prefix = [
            format!("lib/ruby/gems/{abi}"),
            // Fedora and SUSE.
            format!("lib64/ruby/gems/{abi}"),
            "share/gems".to_owned(),
            "local/share/gems".to_owned(),
            // Debian.
            format!("../var/lib/gems/{abi}"),
            format!("share/rubygems-integration/{abi}"),
            "share/rubygems-integration/all".to_owned(),
            // Docker's images.
            "bundle".to_owned(),
            // rvm.
            format!("../../gems/{name}"),
            format!("../../gems/{name}@global"),
            // Homebrew, from opt/ruby and from Cellar/ruby/VERSION.
            format!("../../lib/ruby/gems/{abi}"),
            format!("../../../lib/ruby/gems/{abi}"),
        ];
        for home in beside_prefix.iter().map(|it| absolute(prefix, Path::new(it))) {
            if !homes.contains(&home) {
                homes.push(home);
            }
        }
        homes
    }
}

/// The `3.3.0` of `lib/ruby/3.3.0`.
fn abi_version(prefix: &Path) -> Option<String> {
    let folders = ["lib/ruby", "lib/ruby/gems", "lib64/ruby"];
    let names = folders.iter().flat_map(|folder| names_in(&prefix.join(folder)));
    names.filter(|it| it.starts_with(|c: char| c.is_ascii_digit())).max_by_key(|it| version_key(it))
}

fn without_engine(name: &str) -> String {
    name.trim_start_matches("ruby-").to_owned()
}

fn first_word(file: &Path) -> Option<String> {
    read_or_empty(file).split_whitespace().next().map(str::to_owned)
}

/// From `ruby 3.3.1` or `ruby = "3.3"`.
fn tool_version(file: &Path) -> Option<String> {
    read_or_empty(file).lines().find_map(|line| {
        let mut words = line.split([' ', '\t', '=', '"', '\'']).filter(|word| !word.is_empty());
        (words.next()? == "ruby").then(|| words.next().map(str::to_owned))?
    })
}

#[cfg(test)]
mod tests {
    use rbkind_files::paths::relative;
    use rbkind_files::testing::Tree;

    use super::*;

    /// The rbs gem that is found among `files`, with `path` as the PATH.
    fn rbs_root(files: &[(&str, &str)], path: &str) -> String {
        let tree = Tree::new(files);
        let variable = |name: &str| match name {
            "HOME" => Some(tree.path("home").into()),
            "PATH" => Some(tree.path(path).into()),
            _ => None,
        };
        let machine = Machine { variable: &variable, system_prefixes: &[] };
        let root = tree.path("app");
        match machine.find_ruby(&root, None, &Bundle::read(&root)) {
            Ok(found) => relative(&tree.path(""), &found.rbs_root),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn each_version_manager_gives_the_pinned_ruby() {
        let layouts = [
            ("home/.rbenv/versions/", ".ruby-version", "3.2.2\r\n"),
            ("home/.asdf/installs/ruby/", ".tool-versions", "nodejs 20\nruby 3.2.2\n"),
            ("home/.local/share/mise/installs/ruby/", "mise.toml", "[tools]\nruby = \"3.2\"\n"),
            ("home/.rvm/rubies/ruby-", ".ruby-version", "ruby-3.2.2"),
            ("home/.rubies/ruby-", ".ruby-version", "3.2"),
        ];
        for (rubies, pin_file, pin) in layouts {
            let rbs = format!("{rubies}3.2.2/lib/ruby/gems/3.2.0/gems/rbs-2.8.2");
            let files = [
                (&*format!("app/{pin_file}"), pin),
                (&format!("{rubies}3.2.2/bin/ruby"), ""),
                (&format!("{rbs}/core/a.rbs"), ""),
                (&format!("{rubies}3.4.1/bin/ruby"), ""),
                (&format!("{rubies}3.4.1/lib/ruby/gems/3.4.0/gems/rbs-3.8.0/core/a.rbs"), ""),
            ];
            assert_eq!(rbs_root(&files, "nowhere"), rbs);
        }
    }

    #[test]
    fn a_shim_stands_for_the_global_version() {
        let files = [
            ("home/.rbenv/shims/ruby", ""),
            ("home/.rbenv/version", "3.2.2"),
            ("home/.rbenv/versions/3.2.2/bin/ruby", ""),
            ("home/.rbenv/versions/3.2.2/lib/ruby/gems/3.2.0/gems/rbs-2.8.2/core/a.rbs", ""),
            ("home/.rbenv/versions/3.4.1/bin/ruby", ""),
            ("home/.rbenv/versions/3.4.1/lib/ruby/gems/3.4.0/gems/rbs-3.8.0/core/a.rbs", ""),
        ];
        assert!(rbs_root(&files, "home/.rbenv/shims").ends_with("rbs-2.8.2"));
    }

    #[test]
    fn the_locked_rbs_beats_the_newest() {
        let mut files = vec![
            ("local/bin/ruby", ""),
            ("local/lib/ruby/gems/3.3.0/gems/rbs-3.9.0/core/a.rbs", ""),
            ("local/bundle/gems/rbs-3.10.0/core/a.rbs", ""),
        ];
        assert_eq!(rbs_root(&files, "local/bin"), "local/bundle/gems/rbs-3.10.0");
        files.push(("app/Gemfile.lock", "GEM\n  specs:\n    rbs (3.9.0)\n"));
        assert!(rbs_root(&files, "local/bin").ends_with("rbs-3.9.0"));
    }

    #[test]
    fn without_ruby_the_error_has_the_places_and_the_cure() {
        let error = rbs_root(&[], "nowhere");
        assert!(error.contains(".rbenv/versions") && error.contains("gem install rbs"), "{error}");
    }
}
