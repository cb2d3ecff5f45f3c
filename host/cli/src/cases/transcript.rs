//! `console` blocks against what the commands print.

use anyhow::{Context, Result, bail};

use super::process::Runner;

pub(super) fn verify(runner: &Runner, console: &str) -> Result<Vec<String>> {
    let mut problems = Vec::new();
    for block in format!("\n{console}").split("\n$ ").skip(1) {
        let (command, wanted) = block.split_once('\n').unwrap_or((block, ""));
        let words = shlex::split(command).with_context(|| format!("{command}: unclosed quote"))?;
        let ["rbkind", arguments @ ..] = &Vec::from_iter(words.iter().map(String::as_str))[..]
        else {
            bail!("{command}: a case can only run rbkind");
        };
        let run = runner.run(arguments)?;
        let output = run.stdout + &run.stderr;
        let wrong = compare(wanted, &output, run.code);
        if !wrong.is_empty() {
            problems.push(format!("{command}: {}; got:\n{output}", wrong.join("; ")));
        }
    }
    Ok(problems)
}

fn compare(wanted: &str, output: &str, code: Option<i32>) -> Vec<String> {
    let (mut wrong, mut status) = (Vec::new(), 0);
    for line in wanted.lines().filter(|line| !line.is_empty()) {
        let exit = line.strip_prefix("[exit ").and_then(|it| it.strip_suffix(']')?.parse().ok());
        status = exit.unwrap_or(status);
        let holds = match line.split_at_checked(2) {
            Some(("~ ", part)) => output.contains(part),
            Some(("! ", part)) => !output.contains(part),
            _ => exit.is_some() || output.lines().any(|printed| printed == line),
        };
        wrong.extend((!holds).then(|| format!("wanted {line:?}")));
    }
    wrong.extend((code != Some(status)).then(|| format!("wanted exit {status}, not {code:?}")));
    wrong
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_line_can_fail() {
        assert_eq!(compare("one two\n~ two\n! three\n[exit 1]", "one two\n", Some(1)), [""; 0]);
        assert_eq!(compare("one\n~ three\n! two", "one two\n", Some(1)).len(), 4);
    }
}
