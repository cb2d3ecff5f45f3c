//! Checkstyle and JUnit.

use rbkind_project::Finding;

const PROLOGUE: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub(super) fn checkstyle(findings: &[Finding]) -> String {
    let mut xml = format!("{PROLOGUE}<checkstyle version=\"4.3\">\n");
    for in_file in findings.chunk_by(|a, b| a.path == b.path) {
        xml += &format!("  <file name=\"{}\">\n", escape(&in_file[0].path));
        for Finding { start, severity, message, rule, .. } in in_file {
            let (line, column, message, rule) =
                (start.line, start.column, escape(message), escape(rule));
            xml += &format!(
                "    <error line=\"{line}\" column=\"{column}\" severity=\"{severity}\" \
                 message=\"{message}\" source=\"{rule}\"/>\n"
            );
        }
        xml += "  </file>\n";
    }
    xml + "</checkstyle>\n"
}

pub(super) fn junit(findings: &[Finding]) -> String {
    // Some readers take a suite with no tests for a failure.
    let counts = format!("tests=\"{}\" failures=\"{}\"", findings.len().max(1), findings.len());
    let mut xml =
        format!("{PROLOGUE}<testsuites {counts}>\n  <testsuite name=\"rbkind\" {counts}>\n");
    if findings.is_empty() {
        xml += "    <testcase name=\"rbkind check\" classname=\"rbkind\"/>\n";
    }
    for Finding { path, start, severity, message, rule, .. } in findings {
        let (path, message, rule) = (escape(path), escape(message), escape(rule));
        let place = format!("{path}:{}:{}", start.line, start.column);
        xml += &format!(
            "    <testcase name=\"{place}\" classname=\"{rule}\" file=\"{path}\">\n      \
             <failure type=\"{severity}\" message=\"{message}\">{place}: {message}</failure>\n    \
             </testcase>\n"
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// For an attribute or for content. XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(c)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(c),
        }
    }
    escaped
}
