//! `rbkind plugin trace`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use rbkind_diagnostics::{LineIndex, Location, Span};
use rbkind_ide::FilterReport;
use rbkind_project::Project;
use rbkind_sandbox::TracedCall;

use crate::arguments::Common;
use crate::commands::one_file::{self, OpenFile};
use crate::console::one_line;
use crate::{Status, console};

#[derive(Args)]
pub(crate) struct Trace {
    /// A line of Ruby, or of a template
    #[arg(value_name = "FILE:LINE", value_parser = parse_place)]
    place: (PathBuf, u32),
}

/// A column after the line is ignored, so that a finding's place can be pasted.
fn parse_place(argument: &str) -> Result<(PathBuf, u32), &'static str> {
    fn split(text: &str) -> Option<(&str, u32)> {
        let (before, number) = text.rsplit_once(':')?;
        Some((before, number.parse().ok().filter(|&it| it > 0)?))
    }
    let last = split(argument).ok_or("write it like lib/order.rb:12")?;
    let (path, line) = split(last.0).unwrap_or(last);
    Ok((path.into(), line))
}

impl Trace {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let (path, line) = self.place;
        one_file::run(common, &path, |file| trace(file, line))
    }
}

fn trace(OpenFile { session, index, shown, text }: OpenFile, number: u32) -> Result<Status> {
    let line = LineIndex::new(&text).line(number);
    let (start, code) = line.with_context(|| format!("{shown} has no line {number}"))?;
    let span = Span::new(start as usize, start as usize + code.len());
    let target = session.project.environment().file(index).id.at(span);
    session.project.plugins().start_trace(target);
    // Class bodies have run already, so they must run again to be traced.
    let project = session.project.refrozen()?;
    let session = project.session();
    session.check_files(&[index]);
    let calls = project.plugins().traced_calls();
    let filters = rbkind_ide::plugin_filters(&session, index, span);

    let mut lines = vec![format!("{shown}:{number}: {}", code.trim()), String::new()];
    lines.extend(filters.iter().map(|it| filter_line(&project, it)));
    if filters.is_empty() {
        let ids = project.plugins().plugins().iter().map(|it| it.manifest().id());
        lines.push(format!(
            "No filter names anything on this line. The plugins are: {}.",
            Vec::from_iter(ids).join(", ")
        ));
    }
    lines.extend(calls.iter().flat_map(call_lines));
    for problem in
        project.plugins().diagnostics().iter().filter(|it| it.location.file != target.file)
    {
        lines.extend([
            String::new(),
            format!("{}: {}", place(&project, problem.location), problem.message),
        ]);
    }
    console::print(&String::from_iter(lines.iter().map(|line| format!("{}\n", one_line(line)))))?;
    Ok(Status::Clean)
}

fn place(project: &Project, Location { file, span }: Location) -> String {
    let text = project.text(file).unwrap_or_default();
    format!("{}:{}", project.shown_path(file), LineIndex::new(&text).position(span.start).line)
}

fn filter_line(
    project: &Project,
    FilterReport { location, subject, verdict }: &FilterReport,
) -> String {
    match verdict {
        Ok(consequence) => {
            format!("{} matches {subject}: {consequence}", place(project, *location))
        }
        Err(cause) => format!("{} does not match {subject}: {cause}", place(project, *location)),
    }
}

fn call_lines(call: &TracedCall) -> Vec<String> {
    let nothing = ["nothing".to_owned()];
    let answered = if call.answered.is_empty() { &nothing[..] } else { &call.answered };
    let mut lines =
        vec![String::new(), format!("The {} of {}", call.hook.description(), call.plugin)];
    let parts = [
        ("got", &call.given[..]),
        ("asked", &call.asked),
        ("logged", &call.logged),
        ("answered", answered),
    ];
    for (label, part) in parts {
        let labels = std::iter::once(label).chain(std::iter::repeat(""));
        lines.extend(labels.zip(part).map(|(label, line)| format!("  {label:9} {line}")));
    }
    lines
}
