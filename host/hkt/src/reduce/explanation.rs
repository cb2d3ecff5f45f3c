//! A reduction, step by step.

use std::fmt;

use rbkind_types::{Name, Test, Type, Verdict};

use super::Limit;

/// A larger type is cut short when a step is shown, or a runaway would print megabytes.
const MAX_SHOWN_CHARS: usize = 400;

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub steps: Vec<Step>,
    pub fuel: u32,
    pub fuel_left: u32,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub event: Event,
    /// `None` if a limit cut the step short.
    pub result: Option<Type>,
    pub children: Vec<Step>,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A definition is entered.
    Application {
        application: Type,
        fuel_left: u32,
    },
    Test {
        subject: Type,
        test: Test,
        against: Type,
        verdict: Verdict,
        bindings: Vec<(Name, Type)>,
    },
    /// The application is recursive, or waits for an argument.
    Folded(Type),
    /// The URI is registered, but has no definition.
    Undefined(Type),
    /// The URI is not registered with this arity.
    Unknown(Type),
    /// The callback in this plugin failed.
    Failed(Name),
    Exhausted(Limit),
}

fn shown(ty: Type) -> String {
    let text = ty.to_string();
    match text.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Application { application, fuel_left } => {
                write!(f, "{}  (fuel left: {fuel_left})", shown(*application))
            }
            Self::Test { subject, test, against, verdict, bindings } => {
                write!(f, "{} {test} {}: {verdict}", shown(*subject), shown(*against))?;
                bindings.iter().try_for_each(|&(name, ty)| write!(f, ", {name} = {}", shown(ty)))
            }
            Self::Folded(application) => write!(f, "{} stays folded", shown(*application)),
            Self::Undefined(application) => {
                write!(f, "{} has no definition, and acts as its bound", shown(*application))
            }
            Self::Unknown(application) => {
                write!(f, "{} is not registered, so it is untyped", shown(*application))
            }
            Self::Failed(plugin) => {
                write!(f, "the callback in {plugin} failed; the bound stands in")
            }
            Self::Exhausted(limit) => write!(f, "the reduction {limit}; the bound stands in"),
        }
    }
}

impl Step {
    /// Writes this step's line, then its children, each after `indent`.
    fn write(&self, f: &mut fmt::Formatter<'_>, indent: &str) -> fmt::Result {
        writeln!(f, "{}", self.event)?;
        let result = self.result.filter(|_| matches!(self.event, Event::Application { .. }));
        for (index, child) in self.children.iter().enumerate() {
            let is_last = result.is_none() && index + 1 == self.children.len();
            let (branch, trunk) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            write!(f, "{indent}{branch}")?;
            child.write(f, &format!("{indent}{trunk}"))?;
        }
        result.map_or(Ok(()), |result| writeln!(f, "{indent}└─ = {}", shown(result)))
    }
}

/// A tree, then the fuel, with no final newline.
impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|step| step.write(f, ""))?;
        write!(f, "fuel left: {} of {}", self.fuel_left, self.fuel)
    }
}
