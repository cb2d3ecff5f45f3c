//! Nothing outside a plugin's grant is read. The guest reports whatever it is given.
#![cfg(unix)]

use std::ffi::CString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::Path;

use rbkind_types::Type;

use crate::support::{Project, TestOracle, messages};

const GRANT: &str = "allow_read = ['granted/**', 'allowed/**']";

fn project() -> Project {
    let project = Project::with_guest("unruly");
    for file in ["granted/a.txt", "granted/deep/b.txt"] {
        project.write(file, "é, granted");
    }
    for file in ["asked/a.txt", "allowed/a.txt", ".env"] {
        project.write(file, "SECRET");
    }
    fs::create_dir(project.outside("beyond")).unwrap();
    fs::write(project.outside("beyond/a.txt"), "SECRET").unwrap();
    let links = [
        ("a.txt".into(), "granted/alias"),
        ("../.env".into(), "granted/sideways"),
        ("../../beyond/a.txt".into(), "granted/up"),
        (project.outside("beyond"), "granted/folder"),
        ("loop".into(), "granted/loop"),
    ];
    for (target, link) in links {
        symlink::<std::path::PathBuf, _>(target, project.path(link)).unwrap();
    }
    make_pipe(&project.path("granted/pipe"));
    project
}

#[expect(unsafe_code, reason = "the standard library cannot make a named pipe")]
fn make_pipe(path: &Path) {
    let path = CString::new(path.as_os_str().as_bytes()).unwrap();
    // SAFETY: `path` ends in a NUL and outlives the call.
    assert_eq!(unsafe { libc::mkfifo(path.as_ptr(), 0o600) }, 0);
}

fn attempt(project: &Project, misdeed: &str, path: &str) -> String {
    let keys = format!(
        "{GRANT}\nlimits.read_mib = 1\nconfig = {{ misdeed = {misdeed:?}, path = {path:?} }}"
    );
    let report = project.report(&project.load("unruly", &keys));
    let [line] = &report[..] else { panic!("{report:?}") };
    line.replace(" plugin.unruly.report:", "")
}

#[test]
fn a_granted_file_is_read() {
    let project = project();
    assert_eq!(attempt(&project, "read", "./granted//a.txt"), "granted/a.txt:1: é, granted");
    assert_eq!(attempt(&project, "read", "granted/alias"), "granted/alias:1: é, granted");
}

#[test]
fn every_other_read_is_refused_with_its_reason() {
    let project = project();
    let absolute = project.outside("beyond/a.txt");
    let relative_only = "a plugin reads only by relative paths with no `..`";
    let cases = [
        ("../beyond/a.txt", relative_only),
        ("granted/../.env", relative_only),
        (absolute.to_str().unwrap(), relative_only),
        ("asked/a.txt", "the project does not allow it; add it to the plugin's `allow_read`"),
        ("allowed/a.txt", "the plugin's manifest does not ask for it in [capabilities]"),
        ("granted/sideways", "it links to a file that the plugin may not read"),
        ("granted/up", "a symbolic link leads outside"),
        ("granted/folder/a.txt", "a symbolic link leads outside"),
        ("granted/pipe", "it is not a regular file"),
        ("granted/deep", "it is not a regular file"),
        ("granted/missing", "no such file or folder"),
    ];
    for (path, reason) in cases {
        let expected = format!("rbkind.toml:5: cannot read {path}: {reason}");
        assert_eq!(attempt(&project, "read", path), expected);
    }
    assert!(attempt(&project, "read", "granted/loop").contains("cannot read granted/loop"));
}

#[test]
fn a_listing_shows_only_granted_files() {
    let project = project();
    let list = |pattern| attempt(&project, "list", pattern).replace("rbkind.toml:5: ", "");
    assert_eq!(list("**/*.txt"), "granted/a.txt granted/deep/b.txt");
    assert_eq!(list("granted/*.txt"), "granted/a.txt");
    assert_eq!(list("granted/deep"), "granted/deep/b.txt");
    assert_eq!(list("granted/folder/*"), "");
    assert_eq!(list("asked"), "");
    assert!(list(".").starts_with("granted/a.txt granted/alias granted/deep/b.txt"));
    assert_eq!(list(&("{".repeat(500) + &"}".repeat(500))), "");
}

#[test]
fn a_diagnostic_cannot_point_into_a_file_that_was_not_read() {
    assert_eq!(attempt(&project(), "point", ".env"), "rbkind.toml:5: look here");
}

#[test]
fn reading_has_a_limit() {
    let project = project();
    project.write("granted/big", vec![b'x'; 400_000]);
    let failure = attempt(&project, "read_for_ever", "granted/big");
    assert!(
        failure.ends_with("its prepare hook read too much (see `limits.read_mib`)"),
        "{failure}"
    );
}

#[test]
fn a_callback_cannot_read() {
    let project = project();
    let host = project.load("unruly", GRANT);
    let answer = TestOracle::new(&host).apply("unruly::act", &[Type::symbol("read_in_callback")]);
    assert_eq!(answer, Some(Type::string("only the prepare hook can read files")));
}

#[test]
fn the_config_can_name_a_file_that_the_project_also_allows() {
    let project = Project::with_guest("sampler");
    project.write("db/[more].txt", "broken");
    let report = |allowed| {
        let keys = format!("config.extra = 'db/[more].txt'\nallow_read = [{allowed}]");
        messages(&project.load("sampler", &keys)).remove(0)
    };
    assert_eq!(report("'db/*'"), "expected `name: type`");
    assert!(report("").contains("the project does not allow it"));
}
