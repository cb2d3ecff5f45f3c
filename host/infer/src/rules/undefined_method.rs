//! `call.undefined-method`

use rbkind_classes::Doubt;
use rbkind_diagnostics::{Diagnostic, Rule, Severity, is_one_slip, nearest, slips};
use rbkind_types::{Kind, Name, Type};

use super::shown;
use crate::call::{Addressing, Message, Refusal, Target, dispatch_class};
use crate::lore::reader_of;
use crate::value::Evidence;
use crate::walk::Walker;

pub(super) static RULE: Rule = Rule {
    id: "call.undefined-method",
    severity: Severity::Error,
    documentation: "\
No value of the receiver's type has the method. The nearest name is suggested.

A class is only known to lack a method when all its ancestors are known and nothing can add to \
them unseen. Where a gem whose source cannot be seen may have added the method, or a library's \
signatures may be incomplete, the finding is an error only as a near miss of a real name, and \
otherwise info.",
    example: r#"
```ruby lib/example.rb
"ruby".upcaze # expect: call.undefined-method
```
"#,
};

const OPENING: &str = "undefined method `";
const MIN_MISSPELT_LENGTH: usize = 5;
/// A file gets no more suggestions once this many names have been weighed for it.
const MAX_NAMES_WEIGHED: usize = 1_000_000;

/// The method that a finding of this rule is about.
pub(crate) fn method_named_by(finding: &Diagnostic) -> Option<&str> {
    let (name, _) = finding.message.strip_prefix(OPENING)?.split_once("` ")?;
    Some(name)
}

impl Walker<'_> {
    pub(super) fn report_undefined_method(&mut self, targets: &[Target<'_>], message: &Message) {
        if !targets.iter().all(Target::is_missing) || !self.is_proved_undefined(targets, message) {
            return;
        }
        let names = self.names_near(message.name, targets);
        let mut suggestion = nearest(message.name.as_str(), names.iter().map(|name| name.as_str()));
        let receiver = Type::union(targets.iter().map(|target| plain(target.arm)));
        let mut text = format!("{OPENING}{}` for {}", message.name, shown(receiver));
        let mut severity = RULE.severity;
        let doubt = targets.iter().find_map(|target| match target.refusal() {
            Some(Refusal::Missing { doubt }) => doubt.as_ref(),
            _ => None,
        });
        if let Some(&doubt) = doubt {
            suggestion = suggestion.filter(|near| self.looks_misspelt(message.name, near, doubt));
        }
        match (suggestion, doubt) {
            (Some(name), _) if reader_of(message.name).is_some_and(|it| it.as_str() == name) => {
                text += &format!("; `{name}` has only a reader");
            }
            (Some(name), _) => text += &format!("; did you mean `{name}`?"),
            (None, Some(doubt)) => {
                text += &format!(", but {doubt}");
                severity = Severity::Info;
            }
            (None, None) => {}
        }
        let finding = Diagnostic::new(&RULE, self.source.id.at(message.name_span), text);
        self.output.diagnostics.push(Diagnostic { severity, ..finding });
    }

    /// Short names are all near each other, and one that some class has is a real word. What a
    /// library's signatures leave out is often the sibling of something that they have.
    fn looks_misspelt(&self, name: Name, near: &str, doubt: Doubt) -> bool {
        (matches!(doubt, Doubt::UnseenGems(_)) || is_one_slip(name.as_str(), near))
            && name.as_str().trim_end_matches(['?', '!', '=']).len() >= MIN_MISSPELT_LENGTH
            && !self.env.is_defined_anywhere(name)
            && !self.env.library().declares_anywhere(name)
    }

    fn is_proved_undefined(&self, targets: &[Target<'_>], message: &Message) -> bool {
        // A value that is only ever seen to be nil or false is usually set out of sight.
        let is_only_falsy = targets.iter().all(|it| it.arm == Type::NIL || it.arm == Type::FALSE);
        if is_only_falsy {
            return message.receiver.has(Evidence::NIL_PROVED | Evidence::LITERAL);
        }
        match message.addressing {
            Addressing::Explicit => true,
            // A class may count on its subclasses, and a script on whatever loads it.
            Addressing::OnSelf => {
                message.receiver.ty != Type::OBJECT && !self.env.is_defined_anywhere(message.name)
            }
            Addressing::Super(_) | Addressing::Quiet => false,
        }
    }

    fn names_near(&self, wanted: Name, targets: &[Target<'_>]) -> Vec<Name> {
        let weighed = &self.task.names_weighed;
        let weigh = |name: Name| {
            weighed.set(weighed.get() + 1);
            slips(wanted.as_str(), name.as_str()).is_some()
        };
        if weighed.get() > MAX_NAMES_WEIGHED {
            return Vec::new();
        }
        let names = |target: &Target<'_>| match (target.refusal(), dispatch_class(target.arm)) {
            (Some(Refusal::Undefined(names)), _) => {
                names.iter().copied().filter(|&name| weigh(name)).collect()
            }
            (_, Some((class, side))) => self.env.method_names(class, side, weigh).collect(),
            (_, None) => Vec::new(),
        };
        targets.iter().flat_map(names).collect()
    }
}

/// The class is what lacks the method, so a literal's value would only distract.
fn plain(arm: Type) -> Type {
    match arm.kind() {
        Kind::Tuple(_) | Kind::Shape(_) => arm.nominal().widen(),
        _ => arm.nominal(),
    }
}
