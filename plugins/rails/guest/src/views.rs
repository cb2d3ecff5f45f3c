//! What a template runs in.

use rbkind_sdk::{Claim, Contribution, Host, Result, Type};

use crate::controllers;
use crate::inflector::Inflector;

pub const BASE: &str = "ActionView::Base";
const FOLDER: &str = "app/views/";
const HELPERS: &str = "helpers";

pub fn prepare(
    host: &dyn Host,
    inflector: &Inflector,
    contribution: &mut Contribution,
) -> Result<()> {
    if includes_all_helpers(host) {
        let module = |path: &String| {
            let name = path.strip_prefix("app/helpers/")?.strip_suffix(".rb")?;
            Some(inflector.camelize(name.trim_start_matches("concerns/")))
        };
        let paths = host.files("app/helpers/**/*_helper.rb")?;
        contribution.fact(HELPERS, Vec::from_iter(paths.iter().filter_map(module)).join("\n"));
    }
    for path in host.files("app/views/**/_*.erb")? {
        if let Some(locals) = host.read_text(&path).ok().as_deref().and_then(declared_locals) {
            contribution.fact(format!("locals {path}"), locals.join("\n"));
        }
    }
    Ok(())
}

fn includes_all_helpers(host: &dyn Host) -> bool {
    let Ok(application) = host.read_text("config/application.rb") else { return true };
    let turns_off = |line: &str| {
        line.trim_start().starts_with("config.") && line.contains("include_all_helpers = false")
    };
    !application.lines().any(turns_off)
}

/// The modules that every controller's views have.
pub fn common_helpers(host: &dyn Host) -> Vec<String> {
    let names = host.fact_text(HELPERS).unwrap_or_default();
    names
        .lines()
        .filter(|it| host.class(it).is_some_and(|it| it.is_module))
        .map(str::to_owned)
        .collect()
}

/// The names in `<%# locals: (title:, size: 3) %>`, unless it takes others too.
fn declared_locals(template: &str) -> Option<Vec<&str>> {
    let comment =
        |tag| str::trim_start(tag).strip_prefix("locals:")?.trim_start().strip_prefix('(');
    let list: &str = template.split("<%#").skip(1).find_map(comment)?;
    let (mut items, mut start, mut depth, mut quote) = (Vec::new(), 0, 0, None);
    for (index, letter) in list.char_indices() {
        match letter {
            _ if quote.is_some() => quote = quote.filter(|&it| it != letter),
            '"' | '\'' => quote = Some(letter),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                items.push(list[start..index].trim());
                start = index + 1;
                if letter == ')' {
                    items.retain(|it| !it.is_empty());
                    return items.into_iter().map(|it| Some(it.split_once(':')?.0)).collect();
                }
            }
            _ => {}
        }
    }
    None
}

/// One a line.
pub fn strict_locals(host: &dyn Host, path: &str) -> Option<String> {
    host.fact_text(&format!("locals {path}"))
}

pub fn claim(host: &dyn Host, path: &str) -> Option<Claim> {
    let below = path.strip_prefix(FOLDER)?;
    let (folder, file) = below.rsplit_once('/').unwrap_or(("", below));
    let action = file.split('.').next()?;
    let name = Inflector::load(host).camelize(folder);
    let has_view = |class: &String| host.class(&controllers::view_class(class)).is_some();
    let owner = [format!("{name}Controller"), name].into_iter().find(has_view);

    let fallback = || Some("ApplicationController".to_owned()).filter(has_view);
    let view = owner.clone().or_else(fallback).map(|it| controllers::view_class(&it));
    let mut claim = Claim::new(view.as_deref().unwrap_or(BASE));
    if view.is_none() {
        claim.modules = common_helpers(host);
    }
    if let Some(owner) = owner {
        let methods = controllers::methods_before_view(host, &owner, action);
        claim.variables_from.push((owner, methods));
    }
    match strict_locals(host, path) {
        Some(locals) => {
            claim.variables.extend(locals.lines().map(|it| (it.into(), Type::untyped())))
        }
        None => claim.has_other_locals = action.starts_with('_'),
    }
    if file.ends_with(".jbuilder") {
        claim.variables.push(("json".into(), Type::untyped()));
    }
    Some(claim)
}
