//! What the operating system can do to a run: special files, permissions, full disks, closed
//! pipes and signals.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};

use crate::child::{Running, within_deadline};
use crate::support::{BINARY, FOUND, Project, Run, TYPO, run};

const SIGINT: i32 = 2;
const NOBODY: u32 = 65534;

fn make_fifo(project: &Project, name: &str) {
    assert_eq!(run(&mut project.command("mkfifo", &[name])).code, 0);
}

fn set_mode(project: &Project, name: &str, mode: u32) {
    fs::set_permissions(project.path(name), Permissions::from_mode(mode)).expect("a new mode");
}

/// Each line of standard error that starts with `note: skipped`, up to its cause.
fn skipped(run: &Run) -> Vec<&str> {
    let notes = run.stderr.lines().filter_map(|line| line.strip_prefix("note: skipped "));
    notes.filter_map(|note| note.split(':').next()).collect()
}

#[test]
fn special_files_and_broken_links_are_named_and_never_opened() {
    let project = Project::new(&[("ok.rb", TYPO), ("folder.rb/a.txt", ""), ("sig/a.txt", "")]);
    for (target, link) in [
        (".", "loop"),
        ("self.rb", "self.rb"),
        ("nowhere", "dangling.rb"),
        ("pipe.rb", "to_pipe.rb"),
    ] {
        symlink(target, project.path(link)).unwrap();
    }
    for name in ["pipe.rb", "sig/pipe.rbs", ".gitignore", "Gemfile", ".ruby-version"] {
        make_fifo(&project, name);
    }
    let report = project.rbkind("check");
    assert_eq!(report.findings(), [FOUND]);
    let expected = ["dangling.rb", "pipe.rb", "self.rb", "to_pipe.rb", "sig/pipe.rbs"];
    assert_eq!(skipped(&report), expected);

    for arguments in ["check pipe.rb", "check /dev/null", "annotate pipe.rb", "coverage pipe.rb"] {
        let Run { stdout, stderr, .. } = project.rbkind(arguments);
        let said = stdout + &stderr;
        assert!(said.lines().any(|it| it.contains("not a regular") && it.contains("error")));
    }
    for arguments in ["check dangling.rb", "check self.rb", "annotate folder.rb"] {
        assert_eq!(project.rbkind(arguments).code, 64, "{arguments}");
    }
}

#[test]
fn a_configuration_that_is_a_broken_link_is_not_passed_over() {
    let project = Project::new(&[("ok.rb", TYPO)]);
    symlink("moved.toml", project.path("rbkind.toml")).unwrap();
    let refusal = project.rbkind("check");
    assert!(refusal.code == 64 && refusal.stderr.contains("rbkind.toml: cannot read"));
}

#[test]
fn a_pipe_is_not_replaced_by_a_file() {
    let project = Project::new(&[("a.rb", "class A\nend\n"), ("sig/a.txt", "")]);
    for (name, arguments) in [
        ("known.yml", "baseline generate --baseline known.yml"),
        ("sig/a.rbs", "sig-gen --write"),
        ("rbkind.toml", "init --force"),
    ] {
        make_fifo(&project, name);
        let refusal = project.rbkind(arguments);
        assert!(refusal.code == 64 && refusal.stderr.contains("not a regular file"), "{refusal:?}");
        assert!(project.path(name).metadata().unwrap().file_type().is_fifo());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf8_stay_apart() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let project = Project::new(&[]);
    project.write(OsStr::from_bytes(b"\xfe.rb"), format!("\n{TYPO}"));
    project.write(OsStr::from_bytes(b"\xff.rb"), TYPO);
    project.write(OsStr::from_bytes(b"sig/\xff.rbs"), "\n\n]");
    let expected = [
        r"\xFE.rb:2:5 error call.undefined-method",
        r"\xFF.rb:1:5 error call.undefined-method",
        r"sig/\xFF.rbs:3:1 error rbs.syntax-error",
    ];
    assert_eq!(project.rbkind("check").findings(), expected);
    let place = OsStr::from_bytes(b"\xfe.rb:2:1");
    assert!(run(project.command(BINARY, &["type-of"]).arg(place)).stdout.contains("\"a\""));
}

/// rbkind for a user whom permissions bind. Root runs it as `nobody`, from where `nobody` can.
fn unprivileged(project: &Project, arguments: &[&str]) -> Command {
    if project.path("").metadata().expect("a folder").uid() != 0 {
        return project.command(BINARY, arguments);
    }
    set_mode(project, "", 0o755);
    let binary = project.path(".rbkind");
    if !binary.exists() && fs::hard_link(BINARY, &binary).is_err() {
        // A file that this process has written may still be open in another test's child.
        assert_eq!(run(&mut project.command("cp", &[BINARY, ".rbkind"])).code, 0);
    }
    let mut command = project.command(&binary.to_string_lossy(), arguments);
    command.uid(NOBODY).gid(NOBODY);
    command
}

#[test]
fn what_may_not_be_read_is_named_and_the_rest_is_checked() {
    let locked = ["locked.rb", "private", "sig/locked.rbs", "sig/private"];
    let project = Project::new(&[
        ("ok.rb", TYPO),
        ("locked.rb", TYPO),
        ("private/a.rb", TYPO),
        ("sig/locked.rbs", ""),
        ("sig/private/a.rbs", ""),
    ]);
    locked.iter().for_each(|name| set_mode(&project, name, 0o000));
    let [whole, folder, inside] =
        [&["check"][..], &["check", "private"], &["check", "private/a.rb"]]
            .map(|arguments| run(&mut unprivileged(&project, arguments)));
    locked.iter().for_each(|name| set_mode(&project, name, 0o755));

    let expected =
        ["locked.rb:1:1 error syntax.error", FOUND, "sig/locked.rbs:1:1 error rbs.syntax-error"];
    assert_eq!(whole.findings(), expected);
    assert_eq!(whole.stdout.matches("Permission denied").count(), 2);
    assert_eq!(skipped(&whole), ["private", "sig/private"]);
    for refusal in [folder, inside] {
        assert!(refusal.code == 64 && refusal.stderr.contains("Permission denied"), "{refusal:?}");
    }
}

/// What a write to a file does.
enum OnWrite {
    /// As on a full disk.
    Fail,
    /// As a signal at the worst moment would.
    Die,
}

fn without_room(project: &Project, arguments: &str, on_write: OnWrite) -> Command {
    let trap = match on_write {
        OnWrite::Fail => "trap '' XFSZ;",
        OnWrite::Die => "",
    };
    let script = format!("{trap} ulimit -c 0; ulimit -f 0; exec \"$0\" {arguments}");
    project.command("sh", &["-c", &script, BINARY])
}

#[test]
fn a_cache_that_is_full_or_read_only_or_cut_short_changes_nothing() {
    // The library's list of core extensions is what gets cached.
    let project = Project::new(&[("ok.rb", &format!("{TYPO}require 'time'\n"))]);
    let caches = Project::new(&[("locked/.keep", ""), ("file", "")]);
    set_mode(&caches, "", 0o755);
    set_mode(&caches, "locked", 0o555);
    let check =
        |mut command: Command, cache| run(command.env("RBKIND_CACHE_DIR", caches.path(cache)));
    let plain = || project.command(BINARY, &["check"]);

    let expected = check(plain(), "working");
    assert_eq!(expected.findings(), [FOUND]);
    assert_eq!(check(unprivileged(&project, &["check"]), "locked"), expected);
    assert_eq!(check(plain(), "file"), expected);
    assert_eq!(check(without_room(&project, "check", OnWrite::Fail), "full"), expected);

    let mut killed = without_room(&project, "check", OnWrite::Die);
    let killed = Running::start(killed.env("RBKIND_CACHE_DIR", caches.path("cut"))).finish();
    assert!(killed.status.signal().is_some(), "{killed:?}");
    assert_eq!(check(plain(), "cut"), expected);
    set_mode(&caches, "locked", 0o755);
}

#[test]
fn a_write_that_fails_or_is_cut_short_leaves_the_old_file() {
    let files = [
        ("known.yml", "version: 1\n", "baseline generate --baseline known.yml"),
        ("sig/a.rbs", "# Mine.\n", "sig-gen --write"),
        ("rbkind.toml", "# Mine.\n", "init --force"),
    ];
    for (name, old, arguments) in files {
        let project = Project::new(&[("a.rb", "class A\nend\n1.abz\n"), (name, old)]);
        let arguments = &format!("{arguments} --no-cache");
        let refusal = run(&mut without_room(&project, arguments, OnWrite::Fail));
        assert!(refusal.code == 64 && refusal.stderr.contains("cannot write"), "{refusal:?}");
        let killed = Running::start(&mut without_room(&project, arguments, OnWrite::Die)).finish();
        assert!(killed.status.signal().is_some(), "{killed:?}");
        assert_eq!(project.read(name), old);
    }
}

#[test]
fn ctrl_c_ends_a_check_at_once_and_quietly() {
    // More output than a pipe holds, so the check cannot end by itself.
    let project = Project::new(&[("a.rb", &TYPO.repeat(500))]);
    let mut child = Running::start(&mut project.interruptible(&["check", "--format", "sarif"]));
    let mut stdout = child.0.stdout.take().unwrap();
    let first_byte = std::thread::spawn(move || stdout.read_exact(&mut [0]).map(|()| stdout));
    let _unread = within_deadline(first_byte).unwrap();
    child.interrupt();
    let output = child.finish();
    assert_eq!((output.status.signal(), &output.stderr[..]), (Some(SIGINT), &[][..]));
}

fn closed_pipe() -> Stdio {
    std::io::pipe().map(|(_, writer)| writer.into()).expect("a pipe")
}

#[test]
fn a_closed_pipe_changes_neither_the_exit_code_nor_the_other_stream() {
    let project = Project::new(&[("ok.rb", TYPO), ("a.rb", "class A\nend\n")]);
    let formats = ["text", "full", "json", "sarif", "github", "gitlab", "checkstyle", "junit"];
    let checks = formats.map(|format| format!("check --format {format}"));
    let others = [
        "type-of ok.rb:1:1",
        "annotate ok.rb",
        "coverage",
        "sig-gen --diff",
        "baseline generate",
        "hkt list",
        "hkt reduce Integer",
        "plugin list",
        "doctor --format json",
        "explain",
        "completions bash",
        "schema config",
        "--help",
        "check nowhere",
        "nonsense",
    ];
    for arguments in checks.iter().map(String::as_str).chain(others) {
        let command = || project.command(BINARY, &Vec::from_iter(arguments.split(' ')));
        let Run { code, stdout, stderr } = run(&mut command());
        let without_stdout = Run { code, stdout: String::new(), stderr };
        assert_eq!(run(command().stdout(closed_pipe())), without_stdout, "{arguments}");
        // Where nothing is written to it, closing it cannot matter.
        if !without_stdout.stderr.is_empty() {
            let without_stderr = Run { code, stdout, stderr: String::new() };
            assert_eq!(run(command().stderr(closed_pipe())), without_stderr, "{arguments}");
        }
    }
}

#[test]
fn a_watch_ends_when_nobody_reads_it() {
    let project = Project::new(&[("ok.rb", TYPO)]);
    let mut watch = project.command(BINARY, &["check", "--watch"]);
    assert_eq!(run(watch.stdout(closed_pipe())).code, 1);
}
