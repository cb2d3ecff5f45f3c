//! `rbkind hkt audit`.

use anyhow::Result;
use rbkind_hkt::{Audit, Finding, IdlePreference, ImplClash};
use rbkind_project::Project;
use serde_json::{Value, json};

use super::{Place, Places, layer};
use crate::Status;
use crate::arguments::{self, Presentation};
use crate::console::{self, one_line};

/// The table shows this many dependents of a URI. JSON has them all.
const MAX_DEPENDENTS: usize = 10;

pub(super) fn run(project: &'static Project, presentation: &Presentation) -> Result<Status> {
    let (audit, crashes) = rbkind_ide::audit(arguments::session(project));
    let places = &Places::new(project);
    presentation.print(|| text(&audit, places), || json(&audit, places))?;
    Ok(Status::failing_if(audit.has_failure()).max(console::crashes(project, &crashes)))
}

fn text(audit: &Audit, places: &Places) -> String {
    let uris = audit.findings.iter().map(|it| uri_text(it, places));
    let mut sections: Vec<_> =
        uris.chain(audit.impl_clashes.iter().map(|it| impl_text(it, places))).collect();
    if sections.is_empty() {
        sections.push("ok: every URI has one writer\n".to_owned());
    }
    sections.extend(audit.idle_preferences.iter().map(preference_text));
    sections.join("\n")
}

fn preference_text(IdlePreference { uri, writer, reason }: &IdlePreference) -> String {
    let line = format!("[hkt.prefer] \"{uri}\" = \"{writer}\" has no effect: {reason}");
    format!("{}\n", one_line(&line))
}

fn standing(wins: bool) -> String {
    format!("  {}", if wins { "wins" } else { "shadowed" })
}

fn uri_text(finding: &Finding, places: &Places) -> String {
    let mut text = format!("{}: {}\n", finding.uri, finding.status);
    text += &console::table(finding.writers.iter().map(|writer| {
        let (source, place) = (layer(writer.provenance), places.text(writer.provenance.location));
        [standing(writer.wins), writer.kind.to_owned(), source, place, writer.meaning.clone()]
    }));
    let mut add = |label: &str, line: &str| text += &format!("  {label}: {}\n", one_line(line));
    finding.differences.iter().for_each(|difference| add("difference", difference));
    for dependent in finding.dependents.iter().take(MAX_DEPENDENTS) {
        add("used by", &format!("{} at {}", dependent.name, places.text(dependent.location)));
    }
    if let Some(more @ 1..) = finding.dependents.len().checked_sub(MAX_DEPENDENTS) {
        add("used by", &format!("{more} more; `--format json` lists them"));
    }
    finding.cure.iter().for_each(|cure| add("to mend", cure));
    text
}

fn impl_text(clash: &ImplClash, places: &Places) -> String {
    let rows = clash.impls.iter().enumerate().map(|(index, it)| {
        [
            standing(index == 0),
            it.constructor.to_string(),
            layer(it.provenance),
            places.text(it.location),
        ]
    });
    let cure = if clash.status.is_failure() {
        "  to mend: Remove all but one of these impls\n"
    } else {
        ""
    };
    let ImplClash { trait_name, constructor, status, .. } = clash;
    format!("impl {trait_name} for {constructor}: {status}\n{}{cure}", console::table(rows))
}

fn json(audit: &Audit, places: &Places) -> Value {
    let impls = audit.impl_clashes.iter().map(|clash| {
        json!({
            "trait": clash.trait_name.as_str(),
            "for": clash.constructor.as_str(),
            "status": clash.status.to_string(),
            "writers": clash.impls.iter().map(|it| places.json(it.provenance)).collect::<Value>(),
        })
    });
    let idle = (audit.idle_preferences.iter())
        .map(|it| json!({ "uri": it.uri, "writer": it.writer, "reason": it.reason }));
    json!({
        "success": !audit.has_failure(),
        "uris": audit.findings.iter().map(|it| uri_json(it, places)).collect::<Value>(),
        "impls": impls.collect::<Value>(),
        "idle_preferences": idle.collect::<Value>(),
    })
}

fn uri_json(finding: &Finding, places: &Places) -> Value {
    let writers = finding.writers.iter().map(|it| {
        json!({ "kind": it.kind, "wins": it.wins, "meaning": it.meaning, "source": places.json(it.provenance) })
    });
    let dependents = finding.dependents.iter().map(|dependent| {
        let Place { path, line } = places.of(dependent.location);
        json!({ "name": dependent.name, "path": path, "line": line })
    });
    json!({
        "uri": finding.uri.as_str(),
        "status": finding.status.to_string(),
        "writers": writers.collect::<Value>(),
        "differences": finding.differences,
        "dependents": dependents.collect::<Value>(),
        "cure": finding.cure,
    })
}
