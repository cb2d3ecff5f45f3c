//! Child processes that cannot hang a test, or outlive it.

use std::io::Read;
use std::process::{Child, Command, ExitStatus, Output};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Only there to end a hang, so it allows for a busy machine.
pub(crate) const DEADLINE: Duration = Duration::from_secs(300);
const POLL_INTERVAL: Duration = Duration::from_millis(3);

/// Killed when it is dropped.
pub(crate) struct Running(pub(crate) Child);

impl Running {
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| {
            panic!("cannot run {:?}: {error}; scripts/setup installs it", command.get_program())
        }))
    }

    /// Calls `poll` over and over until the child has ended.
    pub(crate) fn wait_polling(&mut self, mut poll: impl FnMut()) -> ExitStatus {
        let started = Instant::now();
        loop {
            if let Some(status) = self.0.try_wait().expect("a status") {
                return status;
            }
            assert!(started.elapsed() < DEADLINE, "the child did not end in {DEADLINE:?}");
            poll();
            thread::sleep(POLL_INTERVAL);
        }
    }

    /// Waits, and gives what was written to the pipes that have not been taken.
    pub(crate) fn finish(mut self) -> Output {
        let (stdout, stderr) = (drain(self.0.stdout.take()), drain(self.0.stderr.take()));
        let status = self.wait_polling(|| {});
        Output { status, stdout: within_deadline(stdout), stderr: within_deadline(stderr) }
    }

    #[cfg(unix)]
    pub(crate) fn interrupt(&self) {
        let script = format!("kill -INT {}", self.0.id());
        assert!(Self::start(Command::new("sh").args(["-c", &script])).finish().status.success());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

fn drain(pipe: Option<impl Read + Send + 'static>) -> JoinHandle<Vec<u8>> {
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.into_iter().for_each(|mut pipe| _ = pipe.read_to_end(&mut bytes).expect("output"));
        bytes
    })
}

/// The result of a thread that reads from a child.
pub(crate) fn within_deadline<T>(reader: JoinHandle<T>) -> T {
    let started = Instant::now();
    while !reader.is_finished() {
        assert!(started.elapsed() < DEADLINE, "no output from the child in {DEADLINE:?}");
        thread::sleep(POLL_INTERVAL / 10);
    }
    reader.join().expect("the reader does not panic")
}
