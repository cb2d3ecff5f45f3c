//! Runs every Markdown case: those under `tests/cases`, the bundled plugins', the manual's, and each
//! rule's example.

use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Trial};
use rbkind::cases::{self, Case};
use rbkind_files::paths;
use rbkind_project::rules;

fn main() -> std::process::ExitCode {
    let root = &paths::absolute(Path::new(env!("CARGO_MANIFEST_DIR")), Path::new("../.."));
    let read = |page: PathBuf| {
        let markdown = std::fs::read_to_string(&page).expect("a page is UTF-8");
        cases::read(&paths::relative(root, &page), &markdown)
    };
    let mut all: Vec<_> = pages(&root.join("tests/cases")).into_iter().flat_map(read).collect();
    all.extend(pages(&root.join("plugins")).into_iter().flat_map(read));

    // The rules' examples run from their declarations, and the tutorial's steps share one folder.
    let runs_elsewhere =
        |page: &Path| page.ends_with("rules.md") || page.ends_with("plugin-tutorial.md");
    let manual = pages(&root.join("docs")).into_iter().filter(|page| !runs_elsewhere(page));
    all.extend(manual.flat_map(read).filter(|case| !case.checks_nothing()));
    for rule in rules::ALL.iter().filter(|rule| !rule.example.is_empty()) {
        all.extend(cases::read("rule", &format!("## {}\n{}", rule.id, rule.example)));
    }
    libtest_mimic::run(&Arguments::from_args(), all.into_iter().map(trial).collect()).exit_code()
}

fn trial(case: Case) -> Trial {
    Trial::test(case.title.clone(), move || {
        match case.run(Path::new(env!("CARGO_BIN_EXE_rbkind"))).problems {
            problems if problems.is_empty() => Ok(()),
            problems => Err(problems.join("\n").into()),
        }
    })
}

fn pages(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else {
        return Vec::from_iter(path.extension().filter(|it| *it == "md").map(|_| path.to_owned()));
    };
    let mut found: Vec<_> = entries.flatten().flat_map(|entry| pages(&entry.path())).collect();
    found.sort();
    found
}
