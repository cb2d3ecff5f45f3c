//! A panic or a hang inside the work on one file.
//!
//! No known input causes either, and the released binary has no way to ask for one. So each test
//! runs this test binary again as rbkind, with an observer that misbehaves on one file.

use std::ffi::OsStr;
use std::process::Command;
use std::sync::Arc;

use clap::Parser;
use rbkind_diagnostics::FileId;
use rbkind_files::write_atomically;
use rbkind_project::{Observer, Step};

use crate::arguments::Arguments;
use crate::cases::process::wait_or_kill;

const FILES: [(&str, &str); 4] = [
    ("a.rb", "class A\n  def a = 1\nend\n1.abz\n"),
    ("b.rb", "1.abz\n"),
    ("c.rb", "1.abz\n"),
    ("sig/b.rbs", "class B\nend\n"),
];
const AS_RBKIND: [&str; 3] = ["--ignored", "--exact", "fault_tests::rbkind_with_a_fault"];

/// `panic` or `hang`, a step and a file, such as `panic Infer b.rb`.
#[derive(Debug)]
struct Fault(String);

impl Observer for Fault {
    fn begin(&self, step: Step, file: FileId) {
        match self.0.strip_suffix(&format!(" {step:?} {}", file.path())) {
            Some("panic") => panic!("planted"),
            Some("hang") => loop {
                std::thread::park();
            },
            _ => {}
        }
    }
}

#[test]
#[ignore = "the other tests here run it as their child"]
fn rbkind_with_a_fault() {
    let (Ok(fault), Ok(words)) = (std::env::var("FAULT"), std::env::var("ARGUMENTS")) else {
        return;
    };
    let mut arguments = Arguments::parse_from(["rbkind"].into_iter().chain(words.split(' ')));
    arguments.common.observers.push(Arc::new(Fault(fault)));
    std::process::exit(crate::execute(arguments) as i32);
}

struct Run {
    code: Option<i32>,
    /// Standard output and standard error, in the order of writing.
    output: String,
    folder: tempfile::TempDir,
}

/// `launcher` is the program and arguments that the child is started through, if any.
fn run(launcher: &[&str], fault: &str, arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in FILES {
        write_atomically(&folder.path().join(name), text).unwrap();
    }
    let (binary, log) = (std::env::current_exe().unwrap(), tempfile::NamedTempFile::new().unwrap());
    let mut words = launcher.iter().map(OsStr::new).chain([binary.as_os_str()]);
    let mut child = Command::new(words.next().unwrap())
        .args(words)
        .args(AS_RBKIND)
        .envs([("FAULT", fault), ("ARGUMENTS", arguments), ("TERM", "xterm")])
        .current_dir(folder.path())
        .stdout(log.as_file().try_clone().unwrap())
        .stderr(log.as_file().try_clone().unwrap())
        .spawn()
        .unwrap();
    let status = wait_or_kill(&mut child).unwrap().expect("the child ends in time");
    Run { code: status.code(), output: std::fs::read_to_string(log.path()).unwrap(), folder }
}

#[track_caller]
fn assert_blames(run: &Run, file: &str) {
    let blamed = run.output.lines().filter(|line| line.contains("planted"));
    let blamed = Vec::from_iter(blamed.filter_map(|line| line.split(": skipped after").next()));
    assert_eq!(run.code, Some(70), "{}", run.output);
    assert!(matches!(blamed[..], [line] if line.ends_with(file)), "{}", run.output);
}

#[test]
fn a_panic_in_any_step_names_its_file_after_the_rest_is_reported() {
    for (step, file) in [("ParseRuby", "b.rb"), ("Infer", "b.rb"), ("ParseSignature", "sig/b.rbs")]
    {
        let run = run(&[], &format!("panic {step} {file}"), "check");
        assert_blames(&run, file);
        let (before, _) = run.output.split_once("planted").unwrap();
        let reported = ["a.rb:4:3", "b.rb:1:3", "c.rb:1:3"].map(|place| before.contains(place));
        assert_eq!(reported, [true, file != "b.rb", true], "{}", run.output);
    }
}

#[test]
fn every_command_that_meets_a_panic_names_its_file() {
    let cases = [
        ("Infer", "check --format json", "\"success\": false"),
        ("Infer", "type-of b.rb:1:1", ""),
        ("Infer", "annotate b.rb", ""),
        ("Infer", "coverage --all", "1/1  c.rb"),
        ("Infer", "sig-gen", "def a: () -> Integer"),
        ("ParseRuby", "annotate b.rb", ""),
        ("ParseRuby", "coverage --all", "1/1  c.rb"),
        ("ParseRuby", "sig-gen", "def a: () -> Integer"),
        ("ParseRuby", "hkt audit", "ok"),
        ("ParseRuby", "hkt reduce Integer", "Integer"),
        ("ParseRuby", "doctor", "3 Ruby files"),
    ];
    for (step, arguments, still_printed) in cases {
        let run = run(&[], &format!("panic {step} b.rb"), arguments);
        assert_blames(&run, "b.rb");
        assert!(run.output.contains(still_printed), "{}", run.output);
    }
}

#[test]
fn no_baseline_is_made_from_part_of_a_project() {
    let run = run(&[], "panic Infer b.rb", "baseline generate");
    assert_blames(&run, "b.rb");
    assert!(!run.folder.path().join(rbkind_project::Baseline::DEFAULT_PATH).exists());
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_stuck_check_and_wipes_the_bar() {
    const ON_A_TERMINAL: &str = r#"
        require "pty"
        require "timeout"
        trap("INT") {} # A signal that is ignored would be ignored by the child too.
        screen, keyboard, pid = PTY.spawn(*ARGV)
        shown = "".b
        begin
          Timeout.timeout(100) do
            shown << screen.readpartial(4096) until shown.include?("Checking")
            keyboard.write("\C-c")
            loop { shown << screen.readpartial(4096) }
          end
        rescue Errno::EIO, EOFError
        rescue Timeout::Error
          Process.kill("KILL", pid)
        end
        print shown, "signal #{Process.wait2(pid).last.termsig}"
    "#;
    let output = run(&["ruby", "-e", ON_A_TERMINAL], "hang Infer b.rb", "check").output;
    let (_, after_bar) = output.rsplit_once("Checking").expect(&output);
    let (erase_line, hide_cursor) = ("\x1b[2K", "\x1b[?25l");
    assert!(after_bar.ends_with(&format!("{erase_line}signal 2")), "{output:?}");
    assert!(!output.contains(hide_cursor));
}
