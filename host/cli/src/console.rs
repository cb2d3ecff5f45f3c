//! Standard output and standard error.

use std::borrow::Cow;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use rbkind_project::{Crash, Progress, Project};

use crate::Status;

/// A reader that has seen enough, as `head` does, is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    print_while_read(text).map(drop)
}

/// False once nobody reads the output.
pub(crate) fn print_while_read(text: &str) -> Result<bool> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        result => result.map(|()| true).context("cannot write the output"),
    }
}

pub(crate) fn is_terminal() -> bool {
    std::io::stdout().is_terminal()
}

pub(crate) fn wants_colour() -> bool {
    anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
}

pub(crate) fn error(message: &str) {
    say(AnsiColor::Red.on_default().bold(), "error: ", message);
}

pub(crate) fn notice(message: &str) {
    say(Style::new().bold(), "note: ", message);
}

/// A line about the run, kept out of the output.
pub(crate) fn aside(message: &str) {
    say(Style::new(), "", message);
}

fn say(style: Style, label: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(one_line).collect();
    writeln!(anstream::stderr(), "{style}{label}{style:#}{}", lines.join("\n")).ok();
}

/// Names each file on which rbkind failed.
pub(crate) fn crashes(project: &Project, crashes: &[Crash]) -> Status {
    for Crash { file, message } in crashes {
        error(&format!(
            "{}: skipped after a fault in rbkind: {message}",
            project.shown_path(*file)
        ));
    }
    if crashes.is_empty() { Status::Clean } else { Status::Internal }
}

/// The text with its control characters spelled out, so it can neither end a line nor drive a terminal.
pub(crate) fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// "1 file", "2 files".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows in aligned columns.
pub(crate) fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> =
        rows.into_iter().map(|row| row.map(|it| one_line(&it).into_owned())).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0).min(60));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// Runs `work`, with a bar on the terminal if it takes over a second.
pub(crate) fn with_progress<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (running, finished) = channel::<()>();
    let lasts = move |millis| {
        finished.recv_timeout(Duration::from_millis(millis)) == Err(RecvTimeoutError::Timeout)
    };
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if !lasts(1000) {
                return;
            }
            let style = ProgressStyle::with_template("Checking {wide_bar} {percent}%");
            let bar =
                ProgressBar::no_length().with_style(style.unwrap_or(ProgressStyle::default_bar()));
            while lasts(50) {
                let (done, total) = progress.steps();
                bar.set_length(total.max(1) as u64);
                bar.set_position(done as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
