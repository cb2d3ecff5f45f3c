//! Finding the project's Ruby, and in it the `rbs` gem.

use std::path::{Path, PathBuf};

use rbkind_files::paths::{absolute, names_in};

use crate::installed::InstalledGems;
use crate::version::{ruby_version, version_key};
use crate::{Bundle, Machine};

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

#[derive(Debug, Default)]
pub struct Installation {
    /// The folder above Ruby's `bin/`. `None` where signatures are given and there is no Ruby.
    pub prefix: Option<PathBuf>,
    /// False if there is no Ruby, or the project asks for another release than this.
    pub is_projects_version: bool,
    /// The folder with `core/` and `stdlib/`.
    pub rbs_root: PathBuf,
    /// Ruby's own `$LOAD_PATH`, with the folders of its compiled libraries.
    pub load_path: Vec<PathBuf>,
    pub(crate) gems: InstalledGems,
}

impl Machine<'_> {
    /// `configured` is the folder of signatures that the project asks for.
    pub fn find_ruby(
        &self,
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
        for prefix in self.prefixes(bundle) {
            let abi = abi_version(&prefix).unwrap_or_default();
            let homes = self.gem_homes(bundle, Some((&prefix, &abi)));
            let gems = InstalledGems::in_homes(&homes);
            if let Some(rbs_root) = given.clone().or_else(|| rbs_gem(&gems, bundle)) {
                let version = ruby_version(&abi);
                let standard_library = standard_library(&prefix, &abi);
                return Ok(Installation {
                    is_projects_version: bundle.ruby_version.is_none_or(|it| Some(it) == version),
                    rbs_root,
                    load_path: load_path(&prefix, &abi, standard_library.as_deref()),
                    gems,
                    prefix: Some(prefix),
                });
            }
            searched.extend(homes.into_iter().filter(|home| home.is_dir()));
        }
        if searched.is_empty() {
            searched.extend(self.manager_folders());
            searched.extend(self.system_prefixes.iter().map(PathBuf::from));
        }
        searched.sort();
        searched.dedup();
        let gems = InstalledGems::in_homes(&self.gem_homes(bundle, None));
        let rbs_root = given.or_else(|| rbs_gem(&gems, bundle));
        let rbs_root = rbs_root.ok_or(NoCoreSignatures { searched })?;
        Ok(Installation { rbs_root, gems, ..Installation::default() })
    }

    /// Every Ruby, the likeliest first.
    fn prefixes(&self, bundle: &Bundle) -> Vec<PathBuf> {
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

        let mut prefixes = Vec::from_iter(matching(bundle.wanted_ruby.clone()));
        prefixes.extend(matching(self.user_version()));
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

    /// The folders in which gems may be installed, for a Ruby's prefix and ABI version.
    ///
    /// Bundler's own choice is first. The others are for a release that is not there, whose source
    /// is the same wherever it lies: in a bundle that a container filled for its own Ruby, say.
    fn gem_homes(&self, bundle: &Bundle, ruby: Option<(&Path, &str)>) -> Vec<PathBuf> {
        let scoped = |base: &Path| {
            let mut abis = names_in(&base.join("ruby"));
            let own = ruby.map(|(_, abi)| abi);
            abis.sort_by_key(|it| std::cmp::Reverse((Some(it.as_str()) == own, version_key(it))));
            Vec::from_iter(abis.iter().map(|abi| base.join("ruby").join(abi)))
        };
        let mut homes: Vec<_> = bundle.install_path.iter().flat_map(|it| scoped(it)).collect();
        homes.extend(self.path("GEM_HOME").into_iter().chain(self.paths("GEM_PATH")));
        homes.extend(ruby.into_iter().flat_map(|(prefix, abi)| self.own_gem_homes(prefix, abi)));
        homes.extend(bundle.install_path.clone());
        homes.extend(
            ["vendor/bundle", ".bundle"].iter().flat_map(|it| scoped(&bundle.root.join(it))),
        );
        let mut seen = std::collections::BTreeSet::new();
        homes.retain(|home| seen.insert(home.clone()));
        homes
    }

    /// RubyGems' default path.
    fn own_gem_homes(&self, prefix: &Path, abi: &str) -> Vec<PathBuf> {
        let name = prefix.file_name().unwrap_or_default().to_string_lossy();
        let user = [format!(".gem/ruby/{abi}"), format!(".local/share/gem/ruby/{abi}")];
        let chruby = format!(".gem/ruby/{}", without_engine(&name));
        let mut homes: Vec<_> =
            user.into_iter().chain([chruby]).map(|it| self.home().join(it)).collect();
        homes.extend(self.path("XDG_DATA_HOME").map(|it| it.join("gem/ruby").join(abi)));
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
        homes.extend(beside_prefix.iter().map(|it| absolute(prefix, Path::new(it))));
        for lib in multiarch_folders(prefix) {
            homes.extend(["rubygems-integration", "ruby/gems"].map(|it| lib.join(it).join(abi)));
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

/// The locked one, or else the newest.
fn rbs_gem(gems: &InstalledGems, bundle: &Bundle) -> Option<PathBuf> {
    let locked = bundle.locked_version("rbs").into_iter().flat_map(|it| gems.exactly("rbs", it));
    let mut folders = locked.chain(gems.matching("rbs", &[])).map(|it| it.folder());
    folders.find(|it| it.join("core").is_dir())
}

/// Debian's `lib/x86_64-linux-gnu`.
fn multiarch_folders(prefix: &Path) -> impl Iterator<Item = PathBuf> {
    let triples = ["gnu", "musl"].map(|libc| format!("{}-linux-{libc}", std::env::consts::ARCH));
    triples.into_iter().map(|it| prefix.join("lib").join(it)).filter(|it| it.is_dir())
}

fn standard_library(prefix: &Path, abi: &str) -> Option<PathBuf> {
    // The last two are SUSE's and Fedora's.
    let folders = [format!("lib/ruby/{abi}"), format!("lib64/ruby/{abi}"), "share/ruby".to_owned()];
    folders.iter().map(|it| prefix.join(it)).find(|it| it.is_dir())
}

fn load_path(prefix: &Path, abi: &str, standard_library: Option<&Path>) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    let mut add = |folder: PathBuf| {
        // Compiled libraries are in a folder that is named after the platform.
        let is_platform = |name: &String| {
            ["-linux", "-darwin", "-mingw", "bsd"].iter().any(|system| name.contains(system))
        };
        let compiled = names_in(&folder).into_iter().filter(is_platform).map(|it| folder.join(it));
        folders.extend(std::iter::once(folder.clone()).chain(compiled));
    };
    let multiarch = || multiarch_folders(prefix).map(|it| it.join("ruby"));
    for additions in ["lib/ruby/site_ruby", "local/lib/site_ruby", "lib/ruby/vendor_ruby"] {
        add(prefix.join(additions).join(abi));
        add(prefix.join(additions));
    }
    multiarch().for_each(|it| add(it.join("vendor_ruby").join(abi)));
    standard_library.into_iter().for_each(|it| add(it.to_owned()));
    multiarch().for_each(|it| add(it.join(abi)));
    if standard_library.is_some_and(|it| it.ends_with("share/ruby")) {
        add(prefix.join("share/rubygems"));
        add(prefix.join("lib64/ruby"));
    }
    folders.retain(|it| it.is_dir());
    folders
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
        match machine.find_ruby(None, &machine.bundle(&root, &root)) {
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
