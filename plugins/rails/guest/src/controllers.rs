//! What a controller or a mailer gives its views.

use rbkind_sdk::{Changes, Class, Declaration, Host, MixinKind, Statement, Type};

use crate::inflector::Inflector;
use crate::signatures::{all_names, names, reader};
use crate::{deferred, views};

/// A callback's method, `only` or `except`, then those actions.
const CALLBACK: &str = "callback";

/// The superclass of its templates.
pub fn view_class(controller: &str) -> String {
    format!("{controller}::ViewContext")
}

pub fn has_view_class(host: &dyn Host, controller: &str) -> bool {
    host.resolve(&view_class(controller), None).is_some()
}

pub fn describe(host: &dyn Host, class: &Class, statements: &[Statement], changes: &mut Changes) {
    let inflector = Inflector::load(host);
    let parent = class.superclass.as_deref().filter(|it| has_view_class(host, it)).map(view_class);
    let mut helpers = Vec::new();
    if parent.is_none() && !class.descends_from(deferred::MAILER) {
        helpers = views::common_helpers(host);
    }
    helpers.push(format!("{}Helper", class.name.trim_end_matches("Controller")));

    let view =
        changes.other(&view_class(&class.name), Some(parent.as_deref().unwrap_or(views::BASE)));
    view.method("controller", reader(Type::class(&class.name)), class.origin.clone());
    let mut callbacks = Vec::new();
    for Statement { declaration, tree } in statements {
        match declaration.method.as_str() {
            "helper_method" => match all_names(&declaration.arguments) {
                Some(names) => {
                    names.iter().for_each(|it| view.delegate(it, "controller", tree.origin()))
                }
                None => view.is_open = true,
            },
            "helper" => helpers.extend(declaration.arguments.iter().filter_map(|it| match it {
                Type::Singleton(module) => Some(module.clone()),
                _ => Some(format!("{}Helper", inflector.camelize(it.as_text()?))),
            })),
            method if method.ends_with("_action") => callbacks.extend(callback_facts(declaration)),
            _ => {}
        }
        // What the block defines is not followed.
        view.is_open |= declaration.method == "helper" && tree.block().is_some();
    }
    for helper in helpers.iter().filter(|it| views::is_module(host, it)) {
        view.mixin(MixinKind::Include, helper);
    }
    callbacks.into_iter().for_each(|it| changes.own.fact(CALLBACK, it));
}

fn callback_facts(declaration: &Declaration) -> Vec<String> {
    let listed = |key| Some(format!("{key} {}", names(declaration.keyword(key)?)?.join(" ")));
    let actions = listed("only").or_else(|| listed("except")).unwrap_or_else(|| "except".into());
    declaration
        .arguments
        .iter()
        .filter_map(Type::as_text)
        .map(|it| format!("{it} {actions}"))
        .collect()
}

/// The actions that may render a template, and their callbacks. There are none for a partial.
pub fn methods_before_view(host: &dyn Host, controller: &str, template: &str) -> Vec<String> {
    let actions = match template {
        _ if template.starts_with('_') => return Vec::new(),
        "new" => vec!["new", "create"],
        "edit" => vec!["edit", "update"],
        _ => vec![template],
    };
    let applies = |fact: &str| {
        let mut words = fact.split(' ');
        let (method, is_only) = (words.next()?, words.next()? == "only");
        let listed = Vec::from_iter(words);
        actions.iter().any(|it| listed.contains(it) == is_only).then(|| method.to_owned())
    };
    let callbacks = host.class_facts(controller, CALLBACK);
    let callbacks = callbacks.iter().filter_map(|it| applies(&it.value));
    callbacks.chain(actions.iter().map(|&it| it.to_owned())).collect()
}
