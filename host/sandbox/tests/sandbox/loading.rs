//! Which plugins are on, in what order, and why one is refused.

use rbkind_sandbox::{PluginHost, bundled_manifests, bundled_names, digest_of};

use crate::support::{Project, component};

fn write_manifest(project: &Project, id: &str, rest: &str) {
    let text = format!("[plugin]\nid = {id:?}\nversion = '1.2.0'\napi = '^0.1'\n{rest}");
    project.write(&format!("{id}/plugin.toml"), text);
}

fn listing(paths: &[&str]) -> String {
    paths.iter().map(|path| format!("[[plugins]]\npath = {path:?}\n")).collect()
}

fn ids(host: &PluginHost) -> Vec<&str> {
    host.plugins().iter().map(|plugin| plugin.manifest().id()).collect()
}

#[test]
fn dependencies_come_first_and_the_rest_keep_their_order() {
    let project = Project::new();
    write_manifest(&project, "app", "requires = { base = '^1.1', shapes = '^0.1' }");
    write_manifest(&project, "other", "");
    write_manifest(&project, "base", "");
    let host = PluginHost::load(project.options(&listing(&["app", "other", "./base/"]))).unwrap();
    assert_eq!(ids(&host), ["shapes", "base", "app", "other"]);
    assert_eq!(host.overlays().len(), 5);
}

#[test]
fn a_bundled_plugin_turns_on_for_its_gems_unless_it_is_disabled() {
    let project = Project::new();
    for (name, manifest) in bundled_names().into_iter().zip(bundled_manifests().unwrap()) {
        assert_eq!(manifest.id(), name);
        let is_on = |config: &str, gems: &[String]| {
            let mut options = project.options(config);
            options.gems_in_use = gems.to_vec();
            ids(&PluginHost::load(options).unwrap()).contains(&name)
        };
        let gems = &manifest.header().gems;
        assert!(is_on("", gems));
        assert_eq!(is_on("", &["e".to_owned()]), manifest.header().always_on);
        assert!(!is_on(&format!("[[plugins]]\nname = {name:?}\nenabled = false"), gems));
    }
}

#[test]
fn a_folder_replaces_the_bundled_plugin_of_its_id() {
    let project = Project::new();
    write_manifest(&project, "shapes", "");
    let host = project.load("shapes", "");
    assert_eq!(ids(&host), ["shapes"]);
    assert_eq!(host.plugins()[0].folder(), Some(&*project.path("shapes")));
}

#[test]
fn a_bad_request_is_located_in_the_configuration() {
    let project = Project::new();
    write_manifest(&project, "a", "");
    let cases = [
        (
            "name = 'shaeps'",
            "2:8: plugin `shaeps`: no bundled plugin has this name; did you mean `shapes`?",
        ),
        ("enabled = true", "1:1: plugin `#1`: it needs one source; give either"),
        ("path = 'b'", "2:8: plugin `b`: cannot read b/plugin.toml: no such file or folder; give"),
        ("path = 'a'\n[[plugins]]\npath = 'a/'", "3:1: plugin `a/`: the id `a` is listed twice;"),
        ("path = 'a'\nallow_read = ['[']", "3:14: plugin `a`: error parsing glob '['"),
        (
            "path = 'a'\nlimits.memory_mib = 4096",
            "3:21: plugin `a`: `limits.memory_mib` is above its ceiling; set at most 1024",
        ),
    ];
    for (keys, expected) in cases {
        let refusal = project.refusal(&format!("[[plugins]]\n{keys}"));
        assert!(refusal.starts_with(&format!("rbkind.toml:{expected}")), "{refusal}");
    }
}

#[test]
fn an_unmet_requirement_is_located_in_the_manifest() {
    let cases = [
        (
            "requires.c = '*'",
            "5:14: plugin `a`: it requires the plugin `c` *, which is not listed;",
        ),
        (
            "requires.shapes = '^2'",
            "5:19: plugin `a`: it requires the plugin `shapes` ^2, which is 0.1.0;",
        ),
        ("signature_paths = ['sig']", "5:20: plugin `a`: cannot read sig: no such file or folder;"),
        ("\"\\u001b[2J\" = 1", r"5:1: plugin `a`: unknown key `\u{1b}[2J`;"),
        (
            "component = 'a.wasm'",
            "5:13: plugin `a`: cannot read a.wasm: no such file or folder; build it with `rbkind plugin build`",
        ),
    ];
    for (rest, expected) in cases {
        let project = Project::new();
        write_manifest(&project, "a", rest);
        let refusal = project.refusal(&listing(&["a"]));
        assert!(refusal.starts_with(&format!("a/plugin.toml:{expected}")), "{refusal}");
    }
}

#[test]
fn a_manifest_is_read_as_people_save_it() {
    let project = Project::new();
    let text = "\u{feff}[plugin]\r\nid = 'a'\r\nversion = '1.2.0'\r\napi = '^0.1'";
    project.write("a/plugin.toml", text);
    assert_eq!(ids(&project.load("a", "")), ["shapes", "a"]);
    project.write("a/plugin.toml", Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
    assert_eq!(
        project.refusal(&listing(&["a"])),
        "a/plugin.toml:1:1: plugin `a`: this file is saved as UTF-16; save it as UTF-8 text"
    );
}

#[test]
fn a_cycle_is_spelt_out() {
    let project = Project::new();
    write_manifest(&project, "a", "requires.b = '*'");
    write_manifest(&project, "b", "requires.a = '*'");
    assert_eq!(
        project.refusal(&listing(&["a", "b"])),
        "b/plugin.toml:5:14: plugin `b`: its `requires` form a cycle: a -> b -> a; remove one of them"
    );
}

#[cfg(unix)]
#[test]
fn a_link_does_not_lead_out_of_the_plugins_folder() {
    let project = Project::new();
    write_manifest(&project, "a", "signature_paths = ['sig']");
    project.write("private/a.rbs", "");
    std::os::unix::fs::symlink("../private", project.path("a/sig")).unwrap();
    assert!(
        project
            .refusal(&listing(&["a"]))
            .contains("cannot read sig: a symbolic link leads outside")
    );
}

#[test]
fn a_digest_covers_every_file_but_cargos_output() {
    let project = Project::new();
    write_manifest(&project, "a", "signature_paths = ['target/sig']");
    project.write("a/target/sig/a.rbs", "");
    for file in ["a/README.md", "a/vendor.git/a", "a/src/lib.rs", "a/target/sig/a.rbs"] {
        let digest = digest_of(&project.path(""), "a").unwrap();
        let pin = format!("sha256 = {digest:?}");
        project.write("a/target/release/junk", file);
        assert!(project.load("a", &pin).plugins()[1].is_pinned());
        project.write(file, "changed");
        let refusal = project.refusal(&(listing(&["a"]) + &pin));
        assert!(refusal.starts_with("rbkind.toml:3:10: plugin `a`: its files have the digest"));
    }
}

#[test]
fn a_bad_component_is_refused_by_name() {
    const EMPTY: &[u8] = b"\0asm\x0d\0\x01\0";
    let importing = |name: &str| {
        let length = name.len() as u8;
        [EMPTY, &[7, 3, 1, 0x42, 0, 10, length + 5, 1, 0, length], name.as_bytes(), &[5, 0]]
            .concat()
    };
    let real = component("unruly");
    let mut misfit = real.clone();
    for start in 0..misfit.len() {
        if misfit[start..].starts_with(b"has-splat") {
            misfit[start] = b'w';
        }
    }
    let cases = [
        (
            b"version https://git-lfs.github.com".to_vec(),
            "is a Git LFS pointer; run `git lfs pull`",
        ),
        (Vec::new(), "is not WebAssembly"),
        (b"\0asm\x01\0\0\0".to_vec(), "is a core module, not a component"),
        (real[..real.len() / 2].to_vec(), "is not a valid component"),
        ([EMPTY, &[0xfe; 100_000]].concat(), "is not a valid component"),
        (Vec::from_iter((0..=u8::MAX).rev()), "is not WebAssembly"),
        (vec![0; 17 << 20], "it is over the limit of 16 MiB"),
        (EMPTY.to_vec(), "lacks the export `prepare` that its prepare hook needs"),
        (importing("wasi:cli/environment@0.2.0"), "imports `wasi:cli/environment@0.2.0`, which"),
        (importing("rbkind:plugin/host@0.9.0"), "imports `rbkind:plugin/host@0.9.0`, which"),
        (misfit, "does not fit the plugin interface"),
    ];
    let project = Project::with_guest("unruly");
    for (bytes, cause) in cases {
        project.write("unruly/plugin.wasm", bytes);
        let refusal = project.refusal(&listing(&["unruly"]));
        assert!(refusal.starts_with("unruly/plugin.toml:5:13: plugin `unruly`: "), "{refusal}");
        assert!(refusal.contains("plugin.wasm") && refusal.contains(cause), "{refusal}");
    }
}
