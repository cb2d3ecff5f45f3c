//! Standard output and standard error.

use std::borrow::Cow;
use std::io::{ErrorKind, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use rbkind_classes::FileIndex;
use rbkind_project::{Crash, Project};
use rbkind_types::is_unprintable;

use crate::Status;

/// A message may quote a name from the input, which can be of any length.
const MAX_MESSAGE_BYTES: usize = 1000;
/// One long cell does not push the rest of a table further right than this.
const MAX_COLUMN_WIDTH: usize = 60;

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

/// Only a terminal has one.
pub(crate) fn clear_screen() -> Result<()> {
    const ERASE_ALL_AND_GO_HOME: &str = "\x1b[2J\x1b[3J\x1b[H";
    if is_terminal() { print(ERASE_ALL_AND_GO_HOME) } else { Ok(()) }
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
    let lines: Vec<_> =
        message.lines().map(|line| one_line(&shortened(line)).into_owned()).collect();
    writeln!(anstream::stderr(), "{style}{label}{style:#}{}", lines.join("\n")).ok();
}

fn shortened(line: &str) -> Cow<'_, str> {
    if line.len() <= MAX_MESSAGE_BYTES {
        return line.into();
    }
    let head = &line[..line.floor_char_boundary(MAX_MESSAGE_BYTES / 2)];
    let tail = &line[line.ceil_char_boundary(line.len() - MAX_MESSAGE_BYTES / 2)..];
    format!("{head} … {tail}").into()
}

/// What the user should know of the project's set-up.
pub(crate) fn notices(project: &Project) {
    project.notices().for_each(|it| notice(it));
}

/// A run that had nothing to look at must not pass for a clean one.
pub(crate) fn notice_if_empty(project: &Project) {
    notice_if_none_checked(project.checked_files().len());
}

pub(crate) fn notice_if_none_checked(files_checked: usize) {
    if files_checked == 0 {
        notice("no Ruby file was found; check the paths, `exclude` and .gitignore");
    }
}

/// For the commands that show no findings: names each of `files` that is unreadable or does not parse.
pub(crate) fn broken_files(project: &Project, files: &[FileIndex]) {
    for source in files.iter().map(|&file| project.environment().file(file)) {
        if let Some(error) = source.diagnostics.first() {
            let shown = project.shown_path(source.id);
            notice(&format!("{shown} has an error, so types may be missing: {}", error.message));
        }
    }
}

/// Names each file on which rbkind failed.
pub(crate) fn crashes(project: &Project, crashes: &[Crash]) -> Status {
    for Crash { file, message } in crashes {
        let shown = project.shown_path(*file);
        error(&format!("{shown}: skipped after a fault in rbkind: {message}"));
    }
    if crashes.is_empty() { Status::Clean } else { Status::Internal }
}

/// The text with its control characters spelled out, so it can neither end a line nor drive a terminal.
pub(crate) fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let escape =
        |c: char| if is_unprintable(c) { c.escape_default().collect() } else { c.to_string() };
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
    let widths: [usize; N] =
        std::array::from_fn(|column| width(column).unwrap_or(0).min(MAX_COLUMN_WIDTH));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_ends() {
        assert_eq!(shortened("short"), "short");
        let line = shortened(&format!("start {} end", "é".repeat(MAX_MESSAGE_BYTES))).into_owned();
        assert!(line.starts_with("start é") && line.contains("é … é") && line.ends_with("é end"));
        assert!(line.len() < MAX_MESSAGE_BYTES + 10);
    }
}
