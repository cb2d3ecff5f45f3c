//! `rbkind hkt list`.

use anyhow::Result;
use rbkind_hkt::{Constructor, Provenance, Registration, Registry};
use rbkind_project::Project;
use serde_json::{Value, json};

use super::{Places, layer};
use crate::arguments::Presentation;
use crate::{Status, console};

pub(super) fn run(project: &Project, presentation: &Presentation) -> Result<Status> {
    let (registry, places) = (project.environment().library().registry(), &Places::new(project));
    presentation.print(|| text(registry, places), || json(registry, places))?;
    Ok(Status::Clean)
}

/// Each registered URI, with the source that gives it its meaning.
fn registered(
    registry: &Registry,
) -> impl Iterator<Item = (&Constructor, &Registration, Provenance)> {
    registry.constructors().into_iter().filter_map(|constructor| {
        let registration = constructor.registration()?;
        let source = constructor.definition().map_or(registration.provenance, |it| it.provenance);
        Some((constructor, registration, source))
    })
}

fn text(registry: &Registry, places: &Places) -> String {
    let or_dash = |text: String| if text.is_empty() { "-".to_owned() } else { text };
    let uris = registered(registry).map(|(constructor, it, source)| {
        let (uri, arity) = (constructor.uri.to_string(), it.arity.to_string());
        let (variance, bound) = (or_dash(it.variance_text()), it.bound.rbs().to_string());
        [uri, arity, variance, bound, layer(source), places.text(source.location)]
    });
    let traits = registry.traits().map(|it| {
        let parent = or_dash(it.parent.map(|name| name.to_string()).unwrap_or_default());
        let source = places.text(it.provenance.location);
        [it.name.to_string(), it.arity.to_string(), parent, layer(it.provenance), source]
    });
    let impls = registry.all_impls().map(|it| {
        let source = places.text(it.provenance.location);
        [it.trait_name.to_string(), it.constructor.to_string(), layer(it.provenance), source]
    });
    let tables = [
        titled(["URI", "ARITY", "VARIANCE", "BOUND", "LAYER", "SOURCE"], uris),
        titled(["TRAIT", "ARITY", "EXTENDS", "LAYER", "SOURCE"], traits),
        titled(["IMPL", "FOR", "LAYER", "SOURCE"], impls),
    ];
    Vec::from_iter(tables.into_iter().flatten()).join("\n")
}

fn titled<const N: usize>(
    titles: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Option<String> {
    let mut rows = rows.peekable();
    rows.peek()?;
    Some(console::table([titles.map(String::from)].into_iter().chain(rows)))
}

fn json(registry: &Registry, places: &Places) -> Value {
    let uris = registered(registry).map(|(constructor, it, source)| {
        let definition = constructor.definition();
        json!({
            "uri": constructor.uri.as_str(),
            "arity": it.arity,
            "variance": it.variance_text().split_terminator(',').collect::<Value>(),
            "bound": it.bound.rbs().to_string(),
            "params": definition.map(|it| it.params.iter().map(|name| name.as_str()).collect::<Value>()),
            "body": definition.map(|it| it.body.to_string()),
            "source": places.json(source),
        })
    });
    let traits = registry.traits().map(|it| {
        json!({
            "name": it.name.as_str(),
            "arity": it.arity,
            "extends": it.parent.map(|name| name.as_str()),
            "source": places.json(it.provenance),
        })
    });
    let impls = registry.all_impls().map(|it| {
        json!({
            "trait": it.trait_name.as_str(),
            "for": it.constructor.to_string(),
            "source": places.json(it.provenance),
        })
    });
    json!({
        "uris": uris.collect::<Value>(),
        "traits": traits.collect::<Value>(),
        "impls": impls.collect::<Value>(),
    })
}
