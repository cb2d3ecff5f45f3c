//! A report in each of its formats.

mod ci;
mod json;
mod text;
mod xml;

use clap::ValueEnum;
use rbkind_project::{Project, Report};

pub(crate) use self::text::summary;
use crate::{Status, console};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Source snippets on a terminal, otherwise one line a finding
    #[default]
    Text,
    /// Source snippets, wherever the output goes
    Full,
    /// One line a finding, wherever the output goes
    Concise,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// GitHub Actions annotations
    Github,
    /// GitLab Code Quality
    Gitlab,
    Checkstyle,
    Junit,
}

impl Format {
    pub(crate) fn render(self, project: &Project, report: &Report, status: Status) -> String {
        let findings = &report.findings;
        match self {
            Self::Text if console::is_terminal() => text::snippets(project, findings),
            Self::Full => text::snippets(project, findings),
            Self::Text | Self::Concise => text::lines(findings),
            Self::Json => json::report(report, status),
            Self::Sarif => ci::sarif(findings),
            Self::Github => ci::github(findings),
            Self::Gitlab => ci::gitlab(findings),
            Self::Checkstyle => xml::checkstyle(findings),
            Self::Junit => xml::junit(findings),
        }
    }

    pub(crate) fn is_for_people(self) -> bool {
        matches!(self, Self::Text | Self::Full | Self::Concise)
    }
}

#[cfg(test)]
mod tests {
    use rbkind_diagnostics::{FileId, Position, Severity, Span};
    use rbkind_project::Finding;

    use super::*;

    fn awkward() -> [Finding; 1] {
        [Finding {
            path: "a b,c:\"<é>%.rb".to_owned(),
            location: FileId::new("a.rb").at(Span::default()),
            start: Position { line: 1, column: 2 },
            end: Position { line: 1, column: 5 },
            severity: Severity::Info,
            rule: "plugin.x.y".into(),
            message: "100% <b>&\"\n::error::\u{1b}[0m".to_owned(),
        }]
    }

    #[test]
    fn names_and_messages_stay_text() {
        let findings = &awkward();
        assert_eq!(
            text::lines(findings),
            "a b,c:\"<é>%.rb:1:2: info: 100% <b>&\"\\n::error::\\u{1b}[0m [plugin.x.y]\n"
        );
        assert_eq!(
            ci::github(findings),
            "::notice file=a b%2Cc%3A\"<é>%25.rb,line=1,col=2,endLine=1,endColumn=5,title=plugin.x.y\
             ::100%25 <b>&\"%0A::error::\\u{1b}[0m\n"
        );
        assert!(ci::sarif(findings).contains("\"uri\": \"a%20b%2Cc%3A%22%3C%C3%A9%3E%25.rb\""));
        let message = "message=\"100% &lt;b&gt;&amp;&quot;&#10;::error::\u{fffd}[0m\"";
        assert!(xml::checkstyle(findings).contains(message));
        assert!(xml::junit(findings).contains(message));
    }

    #[test]
    fn a_gitlab_fingerprint_is_unique_and_survives_a_move() {
        let [first] = awkward();
        let moved = Finding { start: Position { line: 9, column: 1 }, ..first.clone() };
        let prints = |findings: &[Finding]| {
            let issues: Vec<serde_json::Value> =
                serde_json::from_str(&ci::gitlab(findings)).unwrap();
            issues.iter().map(|issue| issue["fingerprint"].to_string()).collect::<Vec<_>>()
        };
        let both = prints(&[first, moved.clone()]);
        assert_ne!(both[0], both[1]);
        assert_eq!(both[0], prints(&[moved])[0]);
    }
}
