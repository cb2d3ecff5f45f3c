//! `rbkind coverage`.

use std::cmp::Reverse;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rbkind_ide::{FileCoverage, VerifiedCall, VerifiedMethod, VerifiedTypes};
use rbkind_project::Project;
use rbkind_types::Type;
use serde_json::{Value, json};

use crate::Status;
use crate::arguments::{self, Common, Presentation};
use crate::console::{self, counted};

const WORST_FILES: usize = 10;

#[derive(Args)]
pub(crate) struct Coverage {
    /// Files and folders [default: as for check]
    paths: Vec<PathBuf>,
    /// List every file, and not only the worst
    #[arg(long)]
    all: bool,
    /// List the verified types of methods and of their calls instead
    #[arg(long)]
    methods: bool,
    #[command(flatten)]
    presentation: Presentation,
}

impl Coverage {
    pub(crate) fn run(self, common: &Common) -> Result<Status> {
        let project = common.project(&self.paths)?;
        console::notice_if_empty(project);
        console::broken_files(project, &project.checked_files());
        if self.methods {
            let (files, crashes) = rbkind_ide::verified_types(arguments::session(project));
            self.presentation
                .print(|| methods_text(project, &files), || methods_json(project, &files))?;
            return Ok(console::crashes(project, &crashes));
        }
        let coverage = rbkind_ide::coverage(arguments::session(project));
        self.presentation
            .print(|| text(project, &coverage, self.all), || json(project, &coverage))?;
        Ok(console::crashes(project, &coverage.crashes))
    }
}

fn text(project: &Project, coverage: &rbkind_ide::Coverage, lists_all: bool) -> String {
    let calls = coverage.calls();
    let row = |count, label: &str| [share(count, calls), format!("{count}/{calls}"), label.into()];
    let guessed = Some(coverage.guessed()).filter(|&count| count > 0);
    let totals = [row(coverage.typed(), "total")].into_iter();
    let totals = totals.chain(guessed.map(|count| row(count, "more have a best guess")));
    let mut text = format!("Calls with a typed receiver\n{}", console::table(totals));

    let origins = coverage.untyped_origins();
    if !origins.is_empty() {
        let row = |(origin, count)| [share(count, calls), format!("{count}"), String::from(origin)];
        text += "\nWhere untyped receivers come from\n";
        text += &console::table(origins.into_iter().map(row));
    }
    text + &files_text(project, &coverage.files, lists_all)
}

/// The worst first: a small file with no typed call matters less than a large one with few.
fn files_text(project: &Project, files: &[FileCoverage], lists_all: bool) -> String {
    let mut files = Vec::from_iter(files.iter().filter(|it| it.calls > 0));
    files.sort_by_key(|it| Reverse(it.untyped()));
    let worst = files.iter().take(WORST_FILES).take_while(|it| it.untyped() > 0).count();
    let (shown, left_out) = files.split_at(if lists_all { files.len() } else { worst });
    if shown.is_empty() {
        return String::new();
    }
    let row = |it: &&FileCoverage| {
        let (typed, calls) = (it.typed, it.calls);
        [share(typed, calls), format!("{typed}/{calls}"), project.shown_path(it.file)]
    };
    let table = console::table(shown.iter().map(row));
    let more = match left_out.len() {
        0 => String::new(),
        count => format!("--all lists {}\n", counted(count, "more file")),
    };
    format!("\nTyped calls by file, those with the most untyped calls first\n{table}{more}")
}

fn share(part: usize, whole: usize) -> String {
    format!("{:5.1}%", percent(part, whole))
}

fn json(project: &Project, coverage: &rbkind_ide::Coverage) -> Value {
    let files = coverage.files.iter().map(|it| {
        json!({
            "path": project.shown_path(it.file),
            "calls": it.calls,
            "typed": it.typed,
            "guessed": it.guessed,
            "percent": percent(it.typed, it.calls),
        })
    });
    let origin = |(origin, count)| json!({ "origin": origin, "calls": count });
    json!({
        "calls": coverage.calls(),
        "typed": coverage.typed(),
        "guessed": coverage.guessed(),
        "percent": percent(coverage.typed(), coverage.calls()),
        "files": files.collect::<Value>(),
        "untyped_origins": coverage.untyped_origins().into_iter().map(origin).collect::<Value>(),
    })
}

fn rbs(ty: Type) -> String {
    ty.rbs().to_string()
}

fn methods_text(project: &Project, files: &[VerifiedTypes]) -> String {
    let line = |(file, method): (_, &VerifiedMethod)| {
        let parameters = method.parameters.iter().map(|&(name, ty)| format!("{} {name}", rbs(ty)));
        let (parameters, result) =
            (Vec::from_iter(parameters).join(", "), method.result.unwrap_or(Type::UNTYPED));
        let (path, VerifiedMethod { line, name, .. }) = (project.shown_path(file), method);
        format!("{path}:{line}: {name}({parameters}) -> {}\n", rbs(result))
    };
    files
        .iter()
        .flat_map(|it| it.methods.iter().map(|method| (it.file, method)))
        .map(line)
        .collect()
}

fn methods_json(project: &Project, files: &[VerifiedTypes]) -> Value {
    let method = |it: &VerifiedMethod| {
        let parameters = it.parameters.iter().map(|&(name, ty)| (name.as_str(), rbs(ty)));
        json!({
            "line": it.line,
            "name": it.name.as_str(),
            "parameters": parameters.collect::<Value>(),
            "result": it.result.map(rbs),
        })
    };
    let call = |it: &VerifiedCall| json!({ "line": it.line, "name": it.name.as_str(), "result": it.result.map(rbs) });
    let file = |it: &VerifiedTypes| {
        json!({
            "path": project.shown_path(it.file),
            "methods": it.methods.iter().map(method).collect::<Value>(),
            "calls": it.calls.iter().map(call).collect::<Value>(),
        })
    };
    json!({ "files": files.iter().map(file).collect::<Value>() })
}

/// To one decimal. Nothing is all of nothing.
fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 { 100.0 } else { (part as f64 * 1000.0 / whole as f64).round() / 10.0 }
}
