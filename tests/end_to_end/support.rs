//! A project in a temporary folder, and the binary run in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::child::Running;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_rbkind");

/// Ruby with one finding, and that finding if the file is `ok.rb`.
pub(crate) const TYPO: &str = "'a'.upcaze\n";
pub(crate) const FOUND: &str = "ok.rb:1:5 error call.undefined-method";

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) struct Project(tempfile::TempDir);

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().expect("a temporary folder"));
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().expect("the folder exists").join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        std::fs::write(path, contents).expect("a file");
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect("the file was written")
    }

    pub(crate) fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = command(program);
        command.args(arguments).current_dir(self.path(""));
        command
    }

    /// The binary, with the default action for SIGINT. Under `nohup` or `&` the suite ignores that
    /// signal, a child would inherit this, and a shell may not undo it.
    #[cfg(unix)]
    pub(crate) fn interruptible(&self, arguments: &[&str]) -> Command {
        let launcher = ["-e", "trap('INT', 'SYSTEM_DEFAULT'); exec(*ARGV)", BINARY];
        self.command("ruby", &[&launcher, arguments].concat())
    }

    /// `arguments` are separated by spaces.
    pub(crate) fn rbkind(&self, arguments: &str) -> Run {
        run(&mut self.command(BINARY, &Vec::from_iter(arguments.split(' '))))
    }

    /// The output of a Ruby script, which must succeed.
    pub(crate) fn ruby(&self, script: &str) -> String {
        let run = run(&mut self.command("ruby", &["-E", "UTF-8", "-e", script]));
        assert_eq!(run.code, 0, "{}", run.stderr);
        run.stdout
    }
}

/// With no input, and its output captured.
pub(crate) fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs a [`command`] to its end.
pub(crate) fn run(command: &mut Command) -> Run {
    let output = Running::start(command).finish();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let code = output.status.code().unwrap_or_else(|| panic!("ended by {}", output.status));
    Run { code, stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

impl Run {
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Each line of a text report, without its message: `a.rb:1:5 error call.undefined-method`.
    pub(crate) fn findings(&self) -> Vec<String> {
        let shorten = |line: &str| {
            let (place, rest) = line.split_once(": ")?;
            let rule = rest.rsplit_once('[')?.1.trim_end_matches(']');
            Some(format!("{place} {} {rule}", rest.split_once(':')?.0))
        };
        self.stdout.lines().map(|line| shorten(line).unwrap_or(line.to_owned())).collect()
    }
}
