//! Names that nothing defines: a record's methods, callbacks, route helpers and strict locals.

use rbkind_sdk::{Call, Finding, Host, Opinion, Place, Type};

use super::ModelCall;
use crate::inflector::Inflector;
use crate::model::table_of;
use crate::schema::Table;
use crate::signatures::is_missing;
use crate::{gems, partials, routes};

/// What every record has beyond the signatures, for when the gems are not installed. A `*` ends a
/// prefix.
const RECORD_METHODS: &str = include_str!("record_methods.txt");
/// How the callbacks start that Rails and gems give to every controller.
const LIBRARY_CALLBACKS: &str =
    "authenticate authorize check_ doorkeeper_ require_ set_paper_ skip_ verify_";
const RAILS_CALLBACKS: [&str; 3] =
    ["verify_authenticity_token", "verify_same_origin_request", "reset_session"];
/// Rails's own helpers end in one of these, before `_path` or `_url`.
const RAILS_PATHS: &str =
    "asset audio controller font image javascript polymorphic stylesheet video virtual";

/// Whether the model is proved to have no such instance method.
pub(super) fn is_absent(host: &dyn Host, model: &str, name: &str) -> bool {
    let stem = name.trim_end_matches(['?', '!', '=']);
    let is_rails =
        |it: &str| it.strip_suffix('*').map_or(it == stem, |prefix| stem.starts_with(prefix));
    is_missing(host, &Type::class(model), name) && !RECORD_METHODS.split_whitespace().any(is_rails)
}

pub(super) fn attribute(call: &ModelCall<'_>) -> Option<Opinion> {
    table_of(call.host, call.model)?;
    (is_absent(call.host, call.model, &call.call.method) && call.is_checked()).then(undefined)
}

/// `json.extract! record, :name`.
pub(super) fn extracted(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let records =
        Vec::from_iter(call.arguments.first()?.arms().iter().filter(|&it| *it != Type::Nil));
    let [Type::Instance(model, _)] = records[..] else { return None };
    let name = table_of(host, model)?;
    let table = Table::load(host, &name)?;
    let findings = call.arguments.iter().enumerate().filter_map(|(index, argument)| {
        let column = argument.as_text().filter(|it| is_absent(host, model, it))?;
        Some(
            Finding::error("unknown-column", table.lacks(&name, column)).at(Place::Argument(index)),
        )
    });
    Some(Opinion { findings: findings.collect(), ..Opinion::default() })
}

/// `before_action :name`, `validate :name` and their kin.
pub(super) fn callbacks(host: &dyn Host, call: &Call, class: &str) -> Option<Opinion> {
    let method = call.method.as_str();
    let is_callback = ["before_", "after_", "around_"].iter().any(|it| method.contains(it))
        || matches!(method, "validate" | "rescue_from");
    if !is_callback && !method.starts_with("validates") {
        return None;
    }
    let may_be_a_gems = |name: &str| {
        RAILS_CALLBACKS.contains(&name)
            || method.ends_with("_action")
                && (name.ends_with(['!', '?'])
                    || LIBRARY_CALLBACKS.split(' ').any(|it| name.starts_with(it)))
                && !gems::has_only_rails(host)
    };
    let arguments = call.arguments.iter().enumerate().filter(|_| is_callback);
    let options = call
        .keywords
        .iter()
        .filter(|it| matches!(it.0.as_str(), "if" | "unless") || it.0 == "with" && is_callback);
    let named = (arguments.map(|(index, it)| (it, Place::Argument(index))))
        .chain(options.map(|(key, it)| (it, Place::Keyword(key.clone()))));
    let findings = named.filter_map(|(value, place)| match value {
        Type::Symbol(name) if is_absent(host, class, name) && !may_be_a_gems(name) => {
            let message = format!("`{method}` names `{name}`, but {class} has no such method");
            Some(Finding::error("unknown-callback", message).at(place))
        }
        _ => None,
    });
    Some(Opinion { findings: findings.collect(), ..Opinion::default() })
}

/// A name that a controller, a mailer or a view lacks.
pub(super) fn helper(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let name = call.method.as_str();
    let is_wrong = match name.strip_suffix("_path").or_else(|| name.strip_suffix("_url")) {
        Some(route) => is_meant_as_route(host, route)?,
        None => {
            let locals = partials::strict_locals(host, &host.call_path()?)?;
            let is_near = |it: &str| it.len() > 4 && strsim::osa_distance(it, name) == 1;
            call.arguments.is_empty()
                && call.keywords.is_empty()
                && locals.iter().any(|it| is_near(&it.0))
        }
    };
    (is_wrong && is_missing(host, &call.receiver, name)).then(undefined)
}

/// Other gems have such helpers too, so beside them it must end in a word of the project's routes.
fn is_meant_as_route(host: &dyn Host, route: &str) -> Option<bool> {
    let names = routes::all_names(host)?;
    let inflector = Inflector::load(host);
    let last = route.rsplit('_').next()?;
    let forms = [inflector.singularize(last), inflector.pluralize(last)];
    let is_projects_word =
        || names.split(['\n', '_']).any(|word| forms.iter().any(|it| it == word));
    Some(
        !RAILS_PATHS.split(' ').any(|it| it == last)
            && !route.split('_').any(|it| it == "rails" || it == "turbo")
            && (gems::has_only_rails(host) || is_projects_word()),
    )
}

/// With no names of the plugin's, rbkind suggests one of the receiver's.
pub(super) fn undefined() -> Opinion {
    Opinion::undefined([""; 0])
}
