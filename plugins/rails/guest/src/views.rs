//! What a template runs in.

use rbkind_sdk::{Claim, Contribution, Host, Result};

use crate::inflector::Inflector;
use crate::{application, controllers, partials};

pub const BASE: &str = "ActionView::Base";
pub const FOLDER: &str = "app/views/";
const HELPERS: &str = "helpers";

pub fn prepare(
    host: &dyn Host,
    root: &str,
    inflector: &Inflector,
    contribution: &mut Contribution,
) -> Result<()> {
    if includes_all_helpers(host, root) {
        let folder = format!("{root}app/helpers/");
        let module = |path: &String| {
            let name = path.strip_prefix(&folder)?.strip_suffix(".rb")?;
            Some(inflector.camelize(name.trim_start_matches("concerns/")))
        };
        let paths = host.files(&format!("{folder}**/*_helper.rb"))?;
        contribution.fact(HELPERS, Vec::from_iter(paths.iter().filter_map(module)).join("\n"));
    }
    Ok(())
}

fn includes_all_helpers(host: &dyn Host, root: &str) -> bool {
    let Ok(application) = host.read_text(&format!("{root}config/application.rb")) else {
        return true;
    };
    let turns_off = |line: &str| {
        line.trim_start().starts_with("config.") && line.contains("include_all_helpers = false")
    };
    !application.lines().any(turns_off)
}

/// The modules that every controller's views have, by the names of their files.
pub fn common_helpers(host: &dyn Host) -> Vec<String> {
    host.fact_text(HELPERS).unwrap_or_default().lines().map(str::to_owned).collect()
}

pub fn is_module(host: &dyn Host, name: &str) -> bool {
    host.class(name).is_some_and(|it| it.is_module)
}

pub fn claim(host: &dyn Host, path: &str) -> Option<Claim> {
    let below = path.strip_prefix(&application::folder(host))?.strip_prefix(FOLDER)?;
    let (folder, file) = below.rsplit_once('/').unwrap_or(("", below));
    let action = file.split('.').next()?;
    let inflector = Inflector::load(host);
    let name = inflector.camelize(folder);
    let has_view = |class: &String| controllers::has_view_class(host, class);
    let owner = [format!("{name}Controller"), name].into_iter().find(has_view);

    let fallback = || Some("ApplicationController".to_owned()).filter(has_view);
    let view = owner.clone().or_else(fallback).map(|it| controllers::view_class(&it));
    let mut claim = Claim::new(view.as_deref().unwrap_or(BASE));
    if view.is_none() {
        claim.modules = common_helpers(host);
        claim.modules.retain(|it| is_module(host, it));
    }
    if let Some(owner) = owner {
        let methods = controllers::methods_before_view(host, &owner, action);
        claim.variables_from.push((owner, methods));
    }
    if let Some(name) = action.strip_prefix('_') {
        partials::Partial { path, folder, name }.add_locals(host, &inflector, &mut claim);
    }
    if file.ends_with(".jbuilder") {
        claim.modules.push("ActionView::JbuilderLocals".to_owned());
    }
    Some(claim)
}
