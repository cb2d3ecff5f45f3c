//! The level of each rule, after the profile and the overrides.

use rbkind_diagnostics::{Diagnostic, Rule, Severity};

use crate::config::{Profile, Settings};
use crate::rules;

const ERRORS_WHEN_LENIENT: [&str; 3] =
    ["call.undefined-method", "call.wrong-arity", "assert.type-mismatch"];

#[derive(Clone, Copy)]
pub(crate) struct Levels<'a>(pub(crate) &'a Settings);

impl Levels<'_> {
    pub(crate) fn of_rule(self, rule: &Rule) -> Severity {
        self.level(rule.id, rule.severity)
    }

    /// A finding that the analysis itself softened, for want of proof, is never raised. One that it
    /// softened to info is a mere doubt.
    pub(crate) fn of_finding(self, finding: &Diagnostic) -> Severity {
        match rules::find(&finding.rule) {
            Some(rule) if finding.severity < rule.severity => {
                let is_hidden = finding.severity == Severity::Info
                    && self.0.severity_profile != Profile::Strict;
                if is_hidden { Severity::Off } else { self.of_rule(rule).min(finding.severity) }
            }
            _ => self.level(&finding.rule, finding.severity),
        }
    }

    fn level(self, id: &str, declared: Severity) -> Severity {
        let Settings { disable, severity_overrides, severity_profile, .. } = self.0;
        let disabled = disable.iter().map(|selector| (selector, Severity::Off));
        let overridden = severity_overrides.iter().map(|(selector, &it)| (selector, it.into()));
        let narrowest = overridden
            .chain(disabled)
            .filter(|(selector, _)| rules::selects(selector, id))
            .max_by_key(|(selector, _)| if *selector == "all" { 0 } else { selector.len() });
        if let Some((_, level)) = narrowest {
            return level;
        }
        match (severity_profile, declared) {
            (Profile::Strict, Severity::Warning | Severity::Off) => Severity::Error,
            (Profile::Lenient, Severity::Error) if !ERRORS_WHEN_LENIENT.contains(&id) => {
                Severity::Warning
            }
            _ => declared,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(config: &str, id: &str, declared: Severity) -> Severity {
        Levels(&toml::from_str(config).unwrap()).level(id, declared)
    }

    #[test]
    fn a_rule_beats_its_family() {
        let config = "disable = ['call']\n[severity_overrides]\n'call.wrong-arity' = 'info'";
        assert_eq!(level(config, "call.wrong-arity", Severity::Error), Severity::Info);
        assert_eq!(level(config, "call.unknown-key", Severity::Error), Severity::Off);
        assert_eq!(level(config, "flow.always-raises", Severity::Error), Severity::Error);
    }

    #[test]
    fn profiles_move_levels() {
        let (strict, lenient) = ("severity_profile = 'strict'", "severity_profile = 'lenient'");
        assert_eq!(level(strict, "call.unchecked-arm", Severity::Off), Severity::Error);
        assert_eq!(level(strict, "dump.type", Severity::Info), Severity::Info);
        assert_eq!(level(lenient, "call.unknown-key", Severity::Error), Severity::Warning);
        assert_eq!(level(lenient, "call.wrong-arity", Severity::Error), Severity::Error);
    }
}
