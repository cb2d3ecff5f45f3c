//! The caches never change a result.

use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use rbkind_sandbox::PluginHost;
use rbkind_types::Type;

use crate::support::{Project, ask};

const GRANT: &str = "allow_read = ['tables']";

fn project() -> Project {
    let mut project = Project::with_guest("sampler");
    project.cache_dir = Some(project.outside("cache"));
    project.write("tables/a.txt", "width: Integer");
    project
}

fn fact(project: &Project, keys: &str, name: &str) -> String {
    ask(&project.load("sampler", keys), "fact", Type::symbol(name)).unwrap().to_string()
}

fn entries(project: &Project) -> Vec<(PathBuf, SystemTime)> {
    let folder = project.cache_dir.as_ref().unwrap().join("plugins");
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut entries: Vec<_> =
        entries.map(|it| (it.path(), it.metadata().unwrap().modified().unwrap())).collect();
    entries.sort();
    entries
}

#[test]
fn prepare_is_recalled_until_one_of_its_inputs_changes() {
    let project = project();
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
    let written = entries(&project);
    assert_eq!(written.len(), 2);
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
    assert_eq!(entries(&project), written);

    project.write("tables/a.txt", "width: Complex");
    assert_eq!(fact(&project, GRANT, "width"), "\"Complex\"");
    project.write("tables/b.txt", "depth: Float");
    assert_eq!(fact(&project, GRANT, "depth"), "\"Float\"");
    assert_eq!(fact(&project, "", "depth"), "nil");

    let with_extra = "allow_read = ['more.txt']\nconfig.extra = 'more.txt'";
    assert_eq!(fact(&project, with_extra, "mass"), "nil");
    project.write("more.txt", "mass: Float");
    assert_eq!(fact(&project, with_extra, "mass"), "\"Float\"");
}

#[test]
fn damaged_entries_are_rebuilt() {
    let project = project();
    fact(&project, GRANT, "width");
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.fill(0xff),
        |bytes| {
            let middle = bytes.len() / 2;
            bytes[middle] ^= 0xff;
        },
    ];
    for damage in damages {
        let damaged = entries(&project).into_iter().map(|(path, _)| {
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(&path, &bytes).unwrap();
            (path, bytes)
        });
        let damaged: Vec<_> = damaged.collect();
        assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
        assert!(damaged.iter().all(|(path, bytes)| fs::read(path).unwrap() != *bytes));
    }
}

#[test]
fn two_runs_at_once_share_a_cold_cache() {
    let project = project();
    let options = project.options(&format!("[[plugins]]\npath = 'sampler'\n{GRANT}"));
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                let host = PluginHost::load(options.clone()).unwrap();
                assert_eq!(
                    ask(&host, "fact", Type::symbol("width")),
                    Some(Type::string("Integer"))
                );
            });
        }
    });
    assert_eq!(entries(&project).len(), 2);
}

#[test]
fn a_cache_that_cannot_be_made_is_done_without() {
    let project = project();
    fs::write(project.outside("cache"), "a file is in the way").unwrap();
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
}

#[cfg(unix)]
#[test]
fn a_read_only_folder_works_and_a_shared_one_is_not_used() {
    use std::os::unix::fs::PermissionsExt;
    let project = project();
    let folder = project.outside("cache/plugins");
    fs::create_dir_all(&folder).unwrap();
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o777)).unwrap();
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
    assert_eq!(entries(&project), []);
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o500)).unwrap();
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
}

#[test]
fn a_folder_inside_the_project_is_not_used() {
    let mut project = project();
    project.cache_dir = Some(project.path(".cache"));
    assert_eq!(fact(&project, GRANT, "width"), "\"Integer\"");
    assert!(!project.path(".cache").exists());
}

#[test]
fn a_bundled_plugin_is_not_compiled_until_it_is_called() {
    let project = project();
    let host = PluginHost::load(project.options("")).unwrap();
    assert!(host.plugins().iter().any(|it| it.manifest().id() == "shapes"));
    assert_eq!(entries(&project), []);
}
