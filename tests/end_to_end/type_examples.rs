//! The examples of type functions and traits, and the RBS of every example and page.

use std::path::{Path, PathBuf};

use crate::support::{BINARY, Project, Run, command, repository, run};

fn in_example(name: &str, program: &str, arguments: &str) -> Run {
    let folder = repository().join("examples").join(name);
    run(command(program).args(arguments.split(' ')).current_dir(folder))
}

#[track_caller]
fn assert_annotated(example: &str, expected: &[(&str, &str)]) {
    let annotated = in_example(example, BINARY, "annotate main.rb").stdout;
    for (variable, ty) in expected {
        let assigns = |line: &&str| line.trim_start().starts_with(&format!("{variable} = "));
        let shown = annotated.lines().find(assigns).and_then(|line| line.split("#=> ").nth(1));
        assert_eq!(shown, Some(*ty), "{variable}");
    }
}

#[test]
fn the_lisp_evaluator_is_typed_as_it_runs() {
    let check = in_example("lisp", BINARY, "check");
    assert_eq!((check.code, &*check.stdout), (0, ""));
    assert_annotated(
        "lisp",
        &[("area", "Integer"), ("mean", "Float"), ("pair", "[Integer, String]")],
    );
    assert_eq!(in_example("lisp", "ruby", "main.rb").stdout, "21 is odd\n1.5\nLESS\n9 Bits\n");
}

#[test]
fn one_traverse_serves_two_monads() {
    let check = in_example("traverse", BINARY, "check");
    assert_eq!((check.code, &*check.stdout), (0, ""));
    let outcome = "Outcome::Error[:not_a_price] | Outcome::Ok[Array[Float]]";
    assert_annotated("traverse", &[("days", "Maybe[Array[Integer]]"), ("prices", outcome)]);
    assert_eq!(
        in_example("traverse", "ruby", "main.rb").stdout,
        "Days: 1 and 5\nTotal: 3.5\nRefused: not_a_price\n[[1], [\"a\"]]\n"
    );
}

#[test]
fn naming_the_winner_cures_the_clash() {
    let rbkind = |arguments| in_example("uri-clash", BINARY, arguments);
    assert!(rbkind("check").stdout.contains("[hkt.uri-clash]"));
    assert_eq!(rbkind("hkt audit").code, 1);
    assert_eq!(rbkind("check --config settled.toml").stdout, "");
    assert_eq!(rbkind("hkt audit --config settled.toml").code, 0);
    assert_eq!(in_example("uri-clash", "ruby", "lib/shelf.rb").stdout, "ULYSSES\n");
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flatten().flat_map(|entry| files_under(&entry.path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// An RBS file whole, or the RBS blocks of a page.
fn signatures_in(path: &Path) -> Vec<String> {
    let text = || std::fs::read_to_string(path).expect("the file is UTF-8");
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("rbs") => vec![text()],
        Some("md") => {
            let body =
                |block: &str| Some(block.split_once('\n')?.1.split_once("```")?.0.to_owned());
            text().split("\n```rbs").skip(1).filter_map(body).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn rubys_own_parser_accepts_every_signature_in_the_examples_and_the_manual() {
    let (project, root) = (Project::new(&[]), repository());
    let mut count = 0;
    for path in ["examples", "docs", "README.md"].iter().flat_map(|it| files_under(&root.join(it)))
    {
        let signatures = signatures_in(&path);
        for signature in signatures.iter().filter(|it| !it.contains("expect: rbs.syntax-error")) {
            count += 1;
            let name = path.file_stem().unwrap_or_default().display();
            project.write(format!("{name}-{count}.rbs"), signature);
        }
    }
    assert!(count > 20, "only {count} signatures were found");
    project.ruby(
        "require 'rbs'; require 'rbs/cli'
         status = RBS::CLI.new(stdout: $stderr, stderr: $stderr).run(['parse', *Dir['*.rbs']])
         exit status if status.is_a?(Integer)",
    );
}
