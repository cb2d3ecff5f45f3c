//! A project as release 0.1 accepted it, with the pin, baseline and report that it wrote, and a
//! plugin that was built with its SDK. These files are never written again.

use std::path::Path;

use serde_json::Value;

use crate::support::{Project, repository};

const FIXTURE: &str = "tests/fixtures/release-0.1";
const REPORT: &str = include_str!("../fixtures/release-0.1.json");
const BASELINE: &str = ".rbkind-baseline.yml";

fn released_project() -> Project {
    fn copy(from: &Path, to: &Path, project: &Project) {
        match std::fs::read_dir(from) {
            Ok(entries) => entries.flatten().for_each(|it| {
                copy(&it.path(), &to.join(it.file_name()), project);
            }),
            Err(_) => project.write(to, std::fs::read(from).expect("a file of the fixture")),
        }
    }
    let project = Project::new(&[]);
    copy(&repository().join(FIXTURE), Path::new(""), &project);
    project
}

/// A later release may add fields, and word a message better.
fn assert_keeps_fields(now: &Value, released: &Value) {
    match released {
        Value::Object(fields) => {
            for (name, value) in fields {
                match name.as_str() {
                    "message" => assert!(now[name].is_string(), "{now}"),
                    _ => assert_keeps_fields(&now[name], value),
                }
            }
        }
        Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()), "{now}");
            items.iter().enumerate().for_each(|(index, it)| assert_keeps_fields(&now[index], it));
        }
        _ => assert_eq!(now, released),
    }
}

#[test]
fn it_gets_the_same_report() {
    let run = released_project().rbkind("check --format json");
    assert_eq!(run.code, 1, "{run:?}");
    assert_keeps_fields(&run.json(), &serde_json::from_str(REPORT).unwrap());
}

#[test]
fn its_baseline_and_pin_are_written_as_they_were() {
    let project = released_project();
    let written = || [BASELINE, "rbkind.toml"].map(|name| project.read(name));
    let released = written();
    std::fs::remove_file(project.path("lib/reported.rb")).unwrap();
    for command in ["check", "baseline prune", "baseline generate", "plugin pin"] {
        assert_eq!(project.rbkind(command).code, 0, "{command}");
        assert_eq!(written(), released, "{command}");
    }
}

#[test]
fn its_pin_still_guards_the_plugin() {
    let project = released_project();
    project.write("tools/sampler/sig/more.rbs", "class More\nend\n");
    let run = project.rbkind("check");
    assert!(run.code == 64 && run.stderr.contains("sha256"), "{run:?}");
}
