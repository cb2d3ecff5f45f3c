//! `rbkind hkt reduce` and `rbkind hkt subtype`.

use anyhow::{Result, anyhow};
use clap::Args;
use rbkind_hkt::{Event, Explanation, Reducer, Step};
use rbkind_project::Project;
use rbkind_types::{Kind, Type};
use serde_json::{Map, Value, json};

use crate::arguments::Presentation;
use crate::{Status, console};

/// Only a type that fits on a line is shown with its error underlined.
const MAX_UNDERLINED_BYTES: usize = 200;

#[derive(Args)]
pub(crate) struct Reduce {
    /// A type as in an annotation, such as 'json::value[String]'
    #[arg(value_name = "TYPE", allow_negative_numbers = true)]
    ty: String,
    /// Show each step, each verdict and the fuel
    #[arg(long)]
    explain: bool,
    /// Print the nearest type that plain RBS can spell
    #[arg(long)]
    erase: bool,
    #[command(flatten)]
    presentation: Presentation,
}

#[derive(Args)]
pub(crate) struct Subtype {
    #[arg(allow_negative_numbers = true)]
    sub: String,
    #[arg(value_name = "SUPER", allow_negative_numbers = true)]
    sup: String,
    #[command(flatten)]
    presentation: Presentation,
}

impl Reduce {
    pub(super) fn run(self, project: &Project) -> Result<Status> {
        let environment = project.environment();
        let reducer = environment.reducer();
        let mut reducer = if self.explain { reducer.explained() } else { reducer };
        let reduced = reducer.reduce(parse(project, &self.ty)?);
        let erased = || environment.lattice().erase(reduced).rbs().to_string();
        let explanation = self.explain.then(|| reducer.explanation());

        let text = || {
            let steps =
                explanation.as_ref().map(|steps| format!("\n{steps}\n")).unwrap_or_default();
            format!("{}\n{steps}", if self.erase { erased() } else { reduced.to_string() })
        };
        let json = || {
            let mut json = json!({ "type": reduced.to_string(), "erased": erased() });
            if let Some(explanation) = &explanation {
                json["explanation"] = explanation_json(explanation);
            }
            json
        };
        self.presentation.print(text, json)?;
        Ok(report_trouble(project, &reducer))
    }
}

impl Subtype {
    pub(super) fn run(self, project: &Project) -> Result<Status> {
        let environment = project.environment();
        let (sub, sup) = (parse(project, &self.sub)?, parse(project, &self.sup)?);
        let mut reducer = environment.reducer();
        // Applications stay folded, so that their declared variance decides.
        let mut evaluated = |ty: Type| if has_term(ty) { reducer.reduce(ty) } else { ty };
        let verdict = environment.lattice().subtype(evaluated(sub), evaluated(sup));
        self.presentation
            .print(|| format!("{verdict}\n"), || json!({ "verdict": verdict.to_string() }))?;
        Ok(report_trouble(project, &reducer))
    }
}

fn has_term(ty: Type) -> bool {
    let mut found = false;
    ty.walk(&mut |part| found |= matches!(part.kind(), Kind::Term(_)));
    found
}

fn parse(project: &Project, text: &str) -> Result<Type> {
    let parsed = project.environment().library().parse_type_with_warnings(text, &[]);
    let (ty, warnings) = parsed.map_err(|error| {
        let columns = |end: u32| text[..text.floor_char_boundary(end as usize)].chars().count();
        let (start, end) = (columns(error.span.start), columns(error.span.end));
        if text.len() > MAX_UNDERLINED_BYTES || text.contains('\n') {
            return anyhow!("{error}, at character {}", start + 1);
        }
        anyhow!("{error}\n  {text}\n  {}{}", " ".repeat(start), "^".repeat((end - start).max(1)))
    })?;
    warnings.iter().for_each(|warning| console::notice(&warning.message));
    Ok(ty)
}

/// A bound that stands in for the answer must not pass for it.
fn report_trouble(project: &Project, reducer: &Reducer) -> Status {
    reducer.exhaustion_message().iter().for_each(|message| console::notice(message));
    let mut failures = project.plugins().diagnostics();
    failures.retain(|diagnostic| diagnostic.rule == rbkind_sandbox::PLUGIN_FAILED.id);
    failures.iter().for_each(|failure| console::error(&failure.message));
    Status::failing_if(!failures.is_empty())
}

pub(crate) fn explanation_json(explanation: &Explanation) -> Value {
    json!({
        "fuel": explanation.fuel,
        "fuel_left": explanation.fuel_left,
        "steps": explanation.steps.iter().map(step_json).collect::<Value>(),
    })
}

fn step_json(step: &Step) -> Value {
    let mut json = match &step.event {
        Event::Application { fuel_left, .. } => {
            json!({ "kind": "application", "fuel_left": fuel_left })
        }
        Event::Test { verdict, bindings, .. } => {
            let bindings =
                bindings.iter().map(|(name, ty)| (name.to_string(), ty.to_string().into()));
            json!({ "kind": "test", "verdict": verdict.to_string(), "bindings": Map::from_iter(bindings) })
        }
        Event::Folded(_) => json!({ "kind": "folded" }),
        Event::Undefined(_) => json!({ "kind": "undefined" }),
        Event::Unknown(_) => json!({ "kind": "unknown" }),
        Event::Failed(_) => json!({ "kind": "failed" }),
        Event::Exhausted(_) => json!({ "kind": "exhausted" }),
    };
    json["text"] = step.event.to_string().into();
    json["result"] = step.result.map(|ty| ty.to_string()).into();
    json["steps"] = step.children.iter().map(step_json).collect();
    json
}
