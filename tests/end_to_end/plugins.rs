//! The `plugin` commands, and plugins in a whole run.

use std::path::{Path, PathBuf};

use crate::support::{BINARY, Project, Run, repository, run};

/// Shared with `scripts/build-guests`, so that the SDK's dependencies are built once.
fn cargo_target_dir() -> String {
    repository().join("target/guests").to_string_lossy().into_owned()
}

fn with_cargo(project: &Project, program: &str, arguments: &str) -> Run {
    let mut command = project.command(program, &Vec::from_iter(arguments.split(' ')));
    run(command.env("CARGO_TARGET_DIR", cargo_target_dir()))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

fn copy(project: &Project, from: &Path, to: &Path) {
    match std::fs::read(from) {
        Ok(bytes) => project.write(to, bytes),
        Err(_) => entries(from).filter(|path| !path.ends_with("guest")).for_each(|path| {
            copy(project, &path, &to.join(path.file_name().expect("a name")));
        }),
    }
}

/// A project with one of the repository's plugins in `plugin/`, as freshly built if there is a build.
pub(crate) fn with_plugin(folder: &Path, files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    copy(&project, folder, Path::new("plugin"));
    if let Some(fresh) = std::env::var_os("RBKIND_FRESH_COMPONENTS") {
        let component = Path::new(&fresh).join(folder.file_name().expect("a name"));
        copy(&project, &component.with_extension("wasm"), Path::new("plugin/plugin.wasm"));
    }
    project
}

#[test]
fn each_plugin_passes_its_own_cases() {
    let plugins = ["plugins", "tests/guests"].map(|folder| entries(&repository().join(folder)));
    let tested: Vec<_> =
        plugins.into_iter().flatten().filter(|it| it.join("tests").is_dir()).collect();
    assert!(!tested.is_empty());
    for folder in tested {
        let run = with_plugin(&folder, &[]).rbkind("plugin test plugin");
        assert_eq!(run.code, 0, "{}:\n{}{}", folder.display(), run.stdout, run.stderr);
    }
}

#[test]
fn the_tutorial_can_be_followed() {
    let page = std::fs::read_to_string(repository().join("docs/plugin-tutorial.md")).unwrap();
    let project = Project::new(&[]);
    for mut step in rbkind::cases::read("tutorial", &page) {
        step.environment.insert("CARGO_TARGET_DIR".into(), cargo_target_dir());
        let problems = step.run_in(Path::new(BINARY), &project.path("")).problems;
        assert!(problems.is_empty(), "{}:\n{}", step.title, problems.join("\n"));
    }
    let native = with_cargo(&project, "cargo", "test --manifest-path tools/outcome/Cargo.toml");
    assert!(native.stdout.contains("ok. 1 passed"), "{native:?}");
}

#[test]
fn a_new_plugin_passes_its_tests_and_its_author_sees_its_log_and_panics() {
    let project = Project::new(&[]);
    assert_eq!(project.rbkind("plugin new my-units").code, 0);
    let unbuilt = project.rbkind("plugin test my-units");
    assert!(unbuilt.stderr.contains("run `rbkind plugin build my-units`"), "{unbuilt:?}");
    let native = with_cargo(&project, "cargo", "test --manifest-path my-units/Cargo.toml");
    assert!(native.stdout.contains("ok. 1 passed"), "{native:?}");

    let source = project.read("my-units/src/lib.rs");
    let panicking =
        source.replace("Opinion::returns(Type::array(Type::string()))", "todo!(\"lists\")");
    project.write("my-units/src/lib.rs", panicking);
    let built = with_cargo(&project, BINARY, "plugin build my-units");
    assert_eq!(built.code, 0, "{built:?}");
    let tested = project.rbkind("plugin test my-units");
    for expected in [
        "panicked: not yet implemented: lists (at src/lib.rs:17)",
        "[my-units] converting to list\n",
        "1 passed, 1 failed\n",
    ] {
        assert!(tested.stdout.contains(expected), "{tested:?}");
    }
    assert_eq!(tested.code, 1);
}

#[test]
fn a_new_declarative_plugin_passes_its_tests() {
    let project = Project::new(&[]);
    assert_eq!(project.rbkind("plugin new --declarative pages").code, 0);
    assert_eq!(project.rbkind("plugin build pages").code, 0);
    let tested = project.rbkind("plugin test pages");
    assert!(tested.stdout.ends_with("2 passed, 0 failed\n"), "{tested:?}");
    assert_eq!(project.rbkind("plugin new pages").code, 64);
}

#[cfg(unix)]
#[test]
fn a_missing_target_gets_the_command_that_adds_it() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::new(&[("bin/rustc", "#!/bin/sh\necho /no/such/sysroot\n")]);
    std::fs::set_permissions(project.path("bin/rustc"), PermissionsExt::from_mode(0o755)).unwrap();
    project.rbkind("plugin new units");
    let mut command = project.command(BINARY, &["plugin", "build", "units"]);
    let built = run(command.env("RUSTC", project.path("bin/rustc")));
    assert!(built.stderr.contains("run `rustup target add wasm32-unknown-unknown`"), "{built:?}");
    assert_eq!(built.code, 64);
}

#[test]
fn a_pinned_plugin_is_refused_once_it_changes() {
    let project = Project::new(&[("rbkind.toml", "# ours\n[[plugins]]\npath = \"tools/pages\"\n")]);
    project.rbkind("plugin new --declarative tools/pages");
    assert_eq!(project.rbkind("plugin pin units").code, 64);
    assert_eq!(project.rbkind("plugin pin").code, 0);
    assert!(project.read("rbkind.toml").starts_with("# ours\n"));
    let listed = project.rbkind("plugin list --format json").json();
    let pages =
        listed["plugins"].as_array().unwrap().iter().find(|it| it["id"] == "pages").unwrap();
    assert_eq!((&pages["pinned"], &pages["uris"][0]), (&true.into(), &"pages::page".into()));

    project.write("tools/pages/sig/more.rbs", "");
    let refused = project.rbkind("check");
    assert!(refused.code == 64 && refused.stderr.contains("rbkind plugin pin"), "{refused:?}");
    assert_eq!(project.rbkind("plugin pin pages").code, 0);
    assert_eq!(project.rbkind("check").code, 0);
}

#[test]
fn five_thousand_calls_into_an_endless_guest_give_one_report_for_any_workers() {
    let config = "[[plugins]]\npath = \"plugin\"\nlimits = { fuel = 20_000_000 }\n";
    let project =
        with_plugin(&repository().join("tests/guests/unruly"), &[("rbkind.toml", config)]);
    for file in 0..10 {
        let calls = (file * 500..)
            .take(250)
            .map(|number| format!("Unruly.act(:spin, {number})\nUnruly.reduce(:spin, {number})\n"));
        let text = format!("Unruly.act(:behave, {file}).upcaze\n{}", calls.collect::<String>());
        project.write(format!("lib/{file}.rb"), text);
    }
    let report = project.rbkind("check --workers 1");
    let mut expected: Vec<_> =
        (0..10).map(|file| format!("lib/{file}.rb:1:24 error call.undefined-method")).collect();
    expected.extend(vec!["rbkind.toml:1:1 error plugin.failed".to_owned(); 2]);
    assert_eq!(report.findings(), expected, "{report:?}");
    assert_eq!(project.rbkind("check --workers 8").stdout, report.stdout);
}

/// The output of `rbkind check` on 8 workers, and the most memory that it was seen to hold, in MiB.
#[cfg(target_os = "linux")]
fn check_and_watch_memory(project: &Project) -> (String, u64) {
    let mut command = project.command(BINARY, &["check", "--workers", "8"]);
    let report = std::fs::File::create(project.path("report.txt")).expect("a file");
    let mut child =
        crate::child::Running::start(command.stdout(report).stderr(std::process::Stdio::null()));
    let status = format!("/proc/{}/status", child.0.id());
    let peak_kib = || {
        let status = std::fs::read_to_string(&status).ok()?;
        status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let mut peak = 0;
    child.wait_polling(|| peak = peak.max(peak_kib().unwrap_or(0)));
    (project.read("report.txt"), peak >> 10)
}

#[cfg(target_os = "linux")]
#[test]
fn guests_on_eight_workers_hold_the_memory_of_about_one() {
    let config = ("rbkind.toml", "[[plugins]]\npath = \"plugin\"\n");
    let project = with_plugin(&repository().join("tests/guests/unruly"), &[config]);
    for file in 0..16 {
        project.write(
            format!("{file}.rb"),
            format!("assert_type('{file}', Unruly.act(:hoard, {file}))"),
        );
    }
    let (report, peak) = check_and_watch_memory(&project);
    assert!(report.is_empty() && peak < 300, "{peak} MiB: {report}");

    (0..16)
        .for_each(|file| project.write(format!("{file}.rb"), format!("Unruly.act(:grow, {file})")));
    let (report, peak) = check_and_watch_memory(&project);
    assert!(report.lines().count() == 1 && report.contains("[plugin.failed]"), "{report}");
    assert!(peak < 450, "{peak} MiB");
}
