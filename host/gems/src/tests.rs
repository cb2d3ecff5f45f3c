//! From the files of a project and a machine to the gems in use.

use std::collections::BTreeSet;

use rbkind_files::paths::relative;
use rbkind_files::testing::Tree;

use crate::{Bundle, Dependencies, Gem, GemKind, Machine, Requirements};

type Pairs<'a> = &'a [(&'a str, &'a str)];

const RUBY: Pairs = &[
    ("ruby/bin/ruby", ""),
    ("ruby/lib/ruby/3.3.0/prism.rb", ""),
    ("ruby/lib/ruby/gems/3.3.0/gems/rbs-3.4.0/core/a.rbs", ""),
    ("ruby/lib/ruby/gems/3.3.0/specifications/default/prism-0.19.0.gemspec", ""),
];
const PAINT: &str = "GEM\n  specs:\n    paint (1.0.0)\n\nDEPENDENCIES\n  paint\n";

struct Resolved {
    tree: Tree,
    bundle: Bundle,
    found: Dependencies,
}

/// The project is in `app/` and GEM_HOME is `gems/`. In a variable, `@` is the tree's folder.
fn resolve(files: Pairs, variables: Pairs, features: &[&str]) -> Resolved {
    let tree = Tree::new(&[RUBY, files].concat());
    let defaults = [("HOME", "@home"), ("PATH", "@ruby/bin"), ("GEM_HOME", "@gems")];
    let variable = |name: &str| {
        let (_, value) = variables.iter().chain(&defaults).find(|it| it.0 == name)?;
        Some(value.strip_prefix('@').map_or(value.into(), |it| tree.path(it).into()))
    };
    let (machine, root) =
        (Machine { variable: &variable, system_prefixes: &[] }, &tree.path("app"));
    let bundle = machine.bundle(root, root);
    let ruby = machine.find_ruby(None, &bundle).unwrap();
    let features = &BTreeSet::from_iter(features.iter().map(|it| it.to_string()));
    let requirements = Requirements { root, libraries: &[], bundle: &bundle, features };
    let found = Dependencies::resolve(&requirements, &ruby).unwrap();
    Resolved { tree, bundle, found }
}

impl Resolved {
    fn gem(&self, name: &str) -> &Gem {
        &self.found.installed[name]
    }

    fn require_paths(&self, name: &str) -> Vec<String> {
        self.gem(name).require_paths.iter().map(|it| relative(&self.tree.path(""), it)).collect()
    }

    fn missing(&self) -> Vec<String> {
        self.found.unseen_gems(&[])
    }
}

#[test]
fn the_install_path_comes_from_every_place_of_the_settings() {
    let cases: [(Pairs, Pairs, &str); 12] = [
        (&[("app/.bundle/config", "---\rBUNDLE_PATH: \"../a\"\r")], &[], "a"),
        (&[("home/.bundle/config", "BUNDLE_PATH: ~/b # mine")], &[], "home/b"),
        (&[("home/.bundle/config", "BUNDLE_PATH: '../a'")], &[("BUNDLE_PATH", "~/b")], "home/b"),
        (&[("app/.bundle/config", "BUNDLE_PATH: ../a")], &[("BUNDLE_PATH", "~/b")], "a"),
        (&[("app/etc/config", "BUNDLE_PATH: ../a")], &[("BUNDLE_APP_CONFIG", "etc")], "a"),
        (&[("user/config", "BUNDLE_PATH: ../a")], &[("BUNDLE_USER_HOME", "@user")], "a"),
        (&[("file", "BUNDLE_PATH: ../a")], &[("BUNDLE_USER_CONFIG", "@file")], "a"),
        (&[("app/.bundle/config", "BUNDLE_DEPLOYMENT: \"true\"")], &[], "app/vendor/bundle"),
        (
            &[("app/.bundle/config", "BUNDLE_PATH__SYSTEM: true")],
            &[("BUNDLE_PATH", "../a")],
            "gems",
        ),
        (&[("app/.bundle/config", "BUNDLE_PATH: ../a")], &[("BUNDLE_IGNORE_CONFIG", "1")], "gems"),
        (&[("app/.bundle/config", "BUNDLE_PATH: ../empty")], &[], "gems"),
        (&[], &[], "gems"),
    ];
    let copies = ["a", "home/b", "app/vendor/bundle"]
        .map(|it| format!("{it}/ruby/3.3.0/gems/paint-1.0.0/lib/paint.rb"));
    for (settings, variables, expected) in cases {
        let mut files =
            vec![("app/Gemfile.lock", PAINT), ("gems/gems/paint-1.0.0/lib/paint.rb", "")];
        files.extend(copies.iter().map(|it| (it.as_str(), "")).chain(settings.iter().copied()));
        let found = resolve(&files, variables, &[]).require_paths("paint");
        assert!(found[0].starts_with(&format!("{expected}/")), "{settings:?}: {found:?}");
    }
}

#[test]
fn another_gemfile_can_be_chosen() {
    let files = [("app/Gemfile", "gem 'a'"), ("app/ci/b.gemfile", "gem 'b'")];
    let chosen = resolve(&files, &[("BUNDLE_GEMFILE", "@app/ci/b.gemfile")], &[]);
    assert_eq!(chosen.missing(), ["b"]);
    let config = [("app/.bundle/config", "BUNDLE_GEMFILE: \"ci/b.gemfile\"")];
    assert_eq!(resolve(&[&files[..], &config].concat(), &[], &[]).missing(), ["b"]);

    let mistyped = resolve(&files, &[("BUNDLE_GEMFILE", "@app/c")], &[]);
    assert_eq!(mistyped.missing(), ["a"]);
    assert_eq!(mistyped.found.notices, ["BUNDLE_GEMFILE names c, which does not exist"]);
    assert_eq!(
        resolve(&[("gems.rb", "gem 'a'"), ("Gemfile", "gem 'b'")], &[], &[]).missing(),
        ["a"]
    );
    let source = ("gems.rb", "class Gems\n  def run = 1\nend\n");
    assert_eq!(resolve(&[source, ("Gemfile", "gem 'b'")], &[], &[]).missing(), ["b"]);
}

#[test]
fn a_gemfile_is_read_as_ruby() {
    let gemfile = r#"
        gem("a", "~> 1.0",
            require: false)
        %w[b c].each { |name| gem "x-#{name}" }
        group(:test) { gem "d" if ENV["D"] }
        # gem "no"
        gem "no#{computed}"
        gem "no-java", platforms: %i[jruby truffleruby]
        platforms(:jruby) { gem "no-jar" }
        group(:extra, optional: true) { gem "no-extra" }
        shared = File.expand_path("../ci/shared", __FILE__)
        eval_gemfile shared
        instance_eval File.read(File.join(__dir__, "Gemfile.local")) if File.exist?("Gemfile.local")
        gemspec
    "#;
    let files = [
        ("app/Gemfile", gemfile),
        ("app/ci/shared", "gem 'e'\neval_gemfile '../Gemfile'"),
        ("app/app.gemspec", "s.add_dependency(%q<f>.freeze, ['>= 0'])"),
    ];
    let resolved = resolve(&files, &[], &[]);
    assert_eq!(resolved.missing(), ["a", "d", "e", "f", "x-b", "x-c"]);
    assert_eq!(Vec::from_iter(&resolved.found.absent), ["no-extra", "no-jar", "no-java"]);
    assert_eq!(resolved.gem("app").kind, GemKind::Path);
    assert!(resolved.found.notices.is_empty());
}

#[test]
fn the_lock_decides_with_any_line_end() {
    let gemfile = "gem 'a'\ngem 'jar', platform: :jruby\ngem 'specless', platform: :jruby\n\
                   gem 'old' if RUBY_VERSION < '2'\ngem 'added'\n";
    let lock = "GEM\n  specs:\n    a (1.0)\n      b\n    a (1.0-java)\n      for-java\n    b (1.0)\n    \
                for-jar (1.0)\n    for-java (1.0)\n    jar (1.0)\n      b\n      for-jar\n\n\
                DEPENDENCIES\n  a (~> 1)\n  jar\n  specless\n\nRUBY VERSION\n   ruby 3.2.2p53\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let lock = lock.replace('\n', line_end);
        let resolved = resolve(&[("app/Gemfile", gemfile), ("app/Gemfile.lock", &lock)], &[], &[]);
        assert_eq!(resolved.missing(), ["a", "added", "b"]);
        assert_eq!(
            Vec::from_iter(&resolved.found.absent),
            ["for-jar", "for-java", "jar", "specless"]
        );
        assert_eq!(resolved.bundle.ruby_version, Some((3, 2)));
    }
}

#[test]
fn a_damaged_lock_gives_a_notice_and_the_gemfile_counts() {
    let causes = [
        ("GEM\n<<<<<<< HEAD\n", "line 2 starts a merge conflict"),
        ("GEM\n\tspecs:\n", "line 2 is not indented as Bundler writes it"),
        ("{}", "it has no section of a lock file"),
    ];
    for (lock, cause) in causes {
        let resolved = resolve(&[("app/Gemfile", "gem 'a'"), ("app/Gemfile.lock", lock)], &[], &[]);
        assert_eq!(
            resolved.found.notices,
            [format!("the gems of Gemfile.lock are not known: {cause}")]
        );
        assert_eq!(resolved.missing(), ["a"]);
    }
}

#[test]
fn git_path_and_default_gems_are_found() {
    let lock = "GIT\n  remote: https://example.com/all.git\n  revision: 0123456789abcdef\n  \
                glob: gems/*/*.gemspec\n  specs:\n    deep (1.0)\n\n\
                GIT\n  remote: https://example.com/b.git\n  revision: bbbbbbbbbbbbbbbb\n  specs:\n    \
                renamed (1.0)\n    my-fork (1.0)\n\n\
                PATH\n  remote: ../near\n  specs:\n    near (1.0)\n\n\
                GEM\n  specs:\n    prism (0.19.0)\n";
    let files = [
        ("app/Gemfile.lock", lock),
        ("app/.bundle/config", "BUNDLE_LOCAL__MY___FORK: ../fork"),
        ("fork/lib/fork.rb", ""),
        ("gems/bundler/gems/all-0123456789ab/gems/one/deep.gemspec", "s.require_paths = %w[src]"),
        ("gems/bundler/gems/all-0123456789ab/gems/one/src/deep.rb", ""),
        (
            "gems/bundler/gems/b-bbbbbbbbbbbb/ruby/other.gemspec",
            "s.name = 'renamed'\ns.extensions << 'x'",
        ),
        ("gems/bundler/gems/b-bbbbbbbbbbbb/ruby/lib/renamed.rb", ""),
        ("near/lib/near.rb", ""),
    ];
    let resolved = resolve(&files, &[], &[]);
    assert_eq!(resolved.missing(), [""; 0]);
    assert_eq!(resolved.require_paths("deep"), ["gems/bundler/gems/all-0123456789ab/gems/one/src"]);
    assert_eq!(resolved.require_paths("renamed"), ["gems/bundler/gems/b-bbbbbbbbbbbb/ruby/lib"]);
    assert_eq!(resolved.require_paths("my-fork"), ["fork/lib"]);
    assert_eq!(resolved.require_paths("near"), ["near/lib"]);
    assert!(resolved.gem("renamed").is_native && !resolved.gem("deep").is_native);
    assert_eq!(resolved.gem("prism").kind, GemKind::Default);
}

#[test]
fn without_a_lock_the_newest_that_fits_is_taken_with_its_dependencies() {
    let spec = "# stub: a-b 1.5.0 ruby lib\0more\n# stub: ext/extconf.rb\n\
                s.add_runtime_dependency('c', ['< 2'])\n\
                if new then s.add_development_dependency('d') else s.add_dependency('d') end\n";
    let files = [
        ("app/Gemfile", "gem 'a-b', '~> 1.0'\ngem 'prism', require: %w[prism/x]"),
        ("gems/extensions/x86_64-linux/3.3.0/a-b-1.5.0/a.so", ""),
        ("gems/gems/a-b-1.5.0/lib/a/b.rb", ""),
        ("gems/gems/a-b-1.5.0/more/more.rb", ""),
        ("gems/gems/a-b-1.6.0-java/lib/a/b.rb", ""),
        ("gems/gems/a-b-2.0.0/lib/a/b.rb", ""),
        ("gems/gems/c-1.0/lib/c.rb", ""),
        ("gems/gems/c-2.0/lib/c.rb", ""),
        ("gems/specifications/a-b-1.5.0.gemspec", spec),
    ];
    let resolved = resolve(&files, &[], &[]);
    let (direct, indirect) = (resolved.gem("a-b"), resolved.gem("c"));
    assert_eq!((&*direct.version, &*indirect.version, direct.is_native), ("1.5.0", "1.0", true));
    assert_eq!(resolved.require_paths("a-b").len(), 3);
    assert_eq!(direct.dependencies, ["c"]);
    assert_eq!(direct.auto_require, ["a/b"]);
    assert_eq!(indirect.auto_require, [""; 0]);
    assert_eq!(resolved.gem("prism").auto_require, ["prism/x"]);
}

#[test]
fn a_feature_that_nothing_provides_is_missing_only_until_the_bundle_is_installed() {
    let mut files = vec![("app/Gemfile.lock", PAINT)];
    assert_eq!(resolve(&files, &[], &["extra", "prism"]).missing(), ["extra", "paint"]);
    files.push(("gems/gems/paint-1.0.0/lib/paint.rb", ""));
    let installed = resolve(&files, &[], &["extra", "prism"]);
    assert_eq!(installed.missing(), [""; 0]);
    assert_eq!(Vec::from_iter(&installed.found.absent), ["extra"]);
}

#[test]
fn an_empty_folder_is_a_gem_only_if_its_source_is_elsewhere_or_it_has_none() {
    let files = [
        ("app/Gemfile", "gem 'all'\ngem 'lost'\ngem 'moved'"),
        ("gems/specifications/lost-1.0.gemspec", "s.add_runtime_dependency('moved')"),
        ("gems/gems/all-1.0/", ""),
        ("gems/specifications/moved-1.0.gemspec", ""),
        ("gems/specifications/all-1.0.gemspec", "s.add_runtime_dependency('moved')"),
        ("ruby/lib/ruby/vendor_ruby/moved.rb", ""),
    ];
    let resolved = resolve(&files, &[], &[]);
    assert_eq!(resolved.missing(), ["lost"]);
    assert_eq!(resolved.gem("moved").kind, GemKind::Default);
}

#[test]
fn settings_that_cannot_be_read_give_a_notice() {
    let wide = "a\0".repeat(8);
    let files =
        [("app/.bundle/config", &*wide), ("app/mise.toml", "[tools"), (".ruby-version", "3.2")];
    let resolved = resolve(&files, &[], &[]);
    let [settings, pin] = &resolved.found.notices[..] else {
        panic!("{:?}", resolved.found.notices)
    };
    assert!(settings.starts_with(".bundle/config is passed over: this file is saved as UTF-16"));
    assert_eq!(pin, "mise.toml is passed over: line 1 is not valid TOML");
    assert_eq!(resolved.bundle.ruby_version, Some((3, 2)));
}

#[test]
fn the_ruby_version_is_the_pin_or_else_the_gemfiles() {
    let version = |files| resolve(files, &[], &[]).bundle.ruby_version;
    assert_eq!(
        version(&[("app/Gemfile", "ruby '3.2.1'"), (".ruby-version", "3.4.1")]),
        Some((3, 4))
    );
    assert_eq!(version(&[("app/Gemfile", "ruby '3.2.1'")]), Some((3, 2)));
    assert_eq!(version(&[("app/Gemfile", "ruby file: 'v'"), ("app/v", "4.0.0")]), Some((4, 0)));
    assert_eq!(version(&[("app/Gemfile", "ruby '>= 2.5'")]), None);
}

#[test]
fn an_installed_release_is_not_taken_for_one_that_cannot_be_told() {
    let missing = |gemfile| {
        let files = [
            ("app/Gemfile", gemfile),
            ("gems/specifications/kit-1.0.gemspec", ""),
            ("gems/gems/kit-1.0/lib/kit.rb", ""),
            ("gems/specifications/brush-1.0.gemspec", ""),
            ("gems/gems/brush-1.0/lib/brush.rb", ""),
        ];
        resolve(&files, &[], &["brush"]).missing()
    };
    assert!(missing("gem 'kit', ENV['KIT'] || '~> 1.0'").is_empty());
    assert_eq!(missing("gem 'kit', ENV['KIT'] || ['> 1.5', '< 3']"), ["brush", "kit"]);
    assert_eq!(missing("gem 'kit', [\">= #{Kit::OLDEST}\", '< 3']"), ["brush", "kit"]);
}
