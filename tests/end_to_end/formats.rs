//! Each output format, read back by a parser that is not ours.

use serde_json::json;

use crate::support::{BINARY, Project, run};

const NAME: &str = "a \"b\" <c> & 100%,\n::d.rb";

fn awkward() -> Project {
    Project::new(&[(NAME, "{ \"<&\\\">\" => 1, \"<&\\\">\" => 2 }\n'é'.upcaze\n")])
}

#[test]
fn json_has_the_documented_fields() {
    let mut report =
        Project::new(&[("lib/a.rb", "'é'.upcaze\n")]).rbkind("check --format json").json();
    assert!(report["diagnostics"][0]["message"].take().as_str().unwrap().contains("upcase"));
    let diagnostic = json!({
        "path": "lib/a.rb", "line": 1, "column": 5, "end_line": 1, "end_column": 11,
        "severity": "error", "rule": "call.undefined-method", "source_family": "builtin", "message": null,
    });
    assert_eq!(report, json!({ "success": false, "error_count": 1, "diagnostics": [diagnostic] }));
}

#[test]
fn xml_keeps_names_and_messages_whole() {
    let project = awkward();
    let message = project.rbkind("check --format json").json()["diagnostics"][0]["message"].take();
    for (format, file, finding) in
        [("checkstyle", "file/@name", "error"), ("junit", "testcase/@file", "failure")]
    {
        project.write("report.xml", project.rbkind(&format!("check --format {format}")).stdout);
        let read_back = project.ruby(&format!(
            "require 'rexml/document'; document = REXML::Document.new(File.read('report.xml'))
             puts %w[{file} {finding}/@message].map {{ REXML::XPath.first(document, \"//#{{_1}}\").value }}"
        ));
        assert_eq!(read_back, format!("{NAME}\n{}\n", message.as_str().unwrap()));
    }
}

#[test]
fn formats_for_code_hosts_keep_one_entry_a_finding() {
    let project = awkward();
    assert_eq!(project.rbkind("check").stdout.lines().count(), 2);
    assert_eq!(project.rbkind("check --format github").stdout.lines().count(), 2);
    assert_eq!(project.rbkind("check --format gitlab").json()[1]["location"]["path"], NAME);
    let sarif = project.rbkind("check --format sarif").json();
    let place = &sarif["runs"][0]["results"][1]["locations"][0]["physicalLocation"];
    assert_eq!(
        place["artifactLocation"]["uri"],
        "a%20%22b%22%20%3Cc%3E%20%26%20100%25%2C%0A%3A%3Ad.rb"
    );
    assert_eq!(place["region"]["startColumn"], 5);
}

#[test]
fn a_snippet_underlines_the_mistake_in_colour_unless_told_not_to() {
    let project = Project::new(&[("a.rb", "\r\n'é'.upcaze\r\n")]);
    let check = |variables: &[(&str, &str)]| {
        let mut command = project.command(BINARY, &["check", "--format", "full"]);
        run(command.env_remove("NO_COLOR").envs(variables.iter().copied())).stdout
    };
    let plain = check(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]);
    assert!(plain.starts_with("error[call.undefined-method]: "), "{plain}");
    assert!(plain.ends_with(" --> a.rb:2:5\n  |\n2 | 'é'.upcaze\n  |     ^^^^^^\n\n"), "{plain}");
    assert!(check(&[("CLICOLOR_FORCE", "1")]).contains('\x1b'));
}
