//! Tests written as Markdown, for rbkind itself and for plugins.
//!
//! Each `## heading` is a project of its own. A block fenced as ` ```lang path ` is one of its
//! files; blocks above the first heading belong to every case. A case with Ruby files is checked:
//!
//! - `# expect: RULE` wants a finding of that rule on its line;
//! - `# expect-anywhere: RULE` wants one or more in the project;
//! - any other error or warning fails the case.
//!
//! In a `console` block, `$ rbkind` starts a command. Each line after it must be a whole line of
//! the output, or with `~ ` a part of one. `! text` must be absent, and `[exit N]` is the status.

mod expectations;
pub(crate) mod process;
mod transcript;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Component, Path};

use anyhow::{Result, ensure};

use self::process::Runner;

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub title: String,
    /// The text of each file, by its path in the project.
    pub files: BTreeMap<String, String>,
    /// Variables to set for each command.
    pub environment: BTreeMap<String, String>,
    console: String,
}

/// How a case went.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Empty if it passed.
    pub problems: Vec<String>,
    /// What its commands wrote to standard error.
    pub log: String,
}

/// The cases of one page. Their titles start with `title`.
pub fn read(title: &str, markdown: &str) -> Vec<Case> {
    let mut cases = vec![Case::default()];
    let mut lines = markdown.trim_start_matches('\u{feff}').lines();
    while let Some(line) = lines.next() {
        let info = line.trim_start_matches('`');
        let fence = &line[..line.len() - info.len()];
        if let Some(heading) = line.strip_prefix("## ") {
            let title = format!("{title}: {}", heading.trim());
            cases.push(Case { title, files: cases[0].files.clone(), ..Case::default() });
        } else if let (3.., Some(case)) = (fence.len(), cases.last_mut()) {
            let body = lines.by_ref().take_while(|line| line.trim_end() != fence);
            let body: String = body.flat_map(|line| [line, "\n"]).collect();
            match info.trim().split_once(' ') {
                Some((_, path)) => drop(case.files.insert(path.to_owned(), body)),
                None if info.trim() == "console" => case.console += &body,
                None => {}
            }
        }
    }
    cases.split_off(1)
}

impl Case {
    /// Whether it is only prose, as a section of a manual may be.
    pub fn checks_nothing(&self) -> bool {
        self.console.is_empty() && !self.is_checked()
    }

    fn is_checked(&self) -> bool {
        let has_expectations = |text: &String| expectations::in_text(text).next().is_some();
        // A page of cases holds expectations for those cases, not for this one.
        let mut files = self.files.iter().filter(|(path, _)| !path.ends_with(".md"));
        files.any(|(path, text)| path.ends_with(".rb") || has_expectations(text))
    }

    /// Runs the case in a temporary folder.
    pub fn run(&self, binary: &Path) -> Outcome {
        match tempfile::Builder::new().prefix("rbkind-case-").tempdir() {
            Ok(folder) => self.run_in(binary, folder.path()),
            Err(error) => Outcome { problems: vec![error.to_string()], log: String::new() },
        }
    }

    /// Runs the case in `folder`, beside whatever is there.
    pub fn run_in(&self, binary: &Path, folder: &Path) -> Outcome {
        let runner =
            Runner { binary, folder, environment: &self.environment, log: RefCell::default() };
        let problems = self.verify(&runner).unwrap_or_else(|error| vec![format!("{error:#}")]);
        Outcome { problems, log: runner.log.take() }
    }

    fn verify(&self, runner: &Runner) -> Result<Vec<String>> {
        ensure!(!self.checks_nothing(), "the case checks nothing");
        for (path, text) in &self.files {
            let is_plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            ensure!(
                Path::new(path).components().all(is_plain),
                "{path} is outside the case's folder"
            );
            rbkind_files::write_atomically(&runner.folder.join(path), text)?;
        }
        let mut problems = Vec::new();
        if self.is_checked() {
            problems.extend(expectations::verify(runner, &self.files)?);
        }
        problems.extend(transcript::verify(runner, &self.console)?);
        Ok(problems)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_above_the_first_heading_are_shared() {
        let page = "```ruby a.rb\n## not a heading\n```\n## one\n```ruby b c.rb\n1\n```\n\
                    ```ruby\nprose\n```\n## two\r\n```console\r\n$ rbkind check\r\n```\r\n";
        let [one, two] = &read("page", page)[..] else { panic!("not two cases") };
        assert_eq!(Vec::from_iter(one.files.keys()), ["a.rb", "b c.rb"]);
        assert_eq!((&*two.title, two.files.len()), ("page: two", 1));
        assert_eq!(two.console, "$ rbkind check\n");
    }
}
