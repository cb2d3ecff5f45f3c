//! The prepare hook: from the config to URIs, facts and the calls to be asked about.

use rbkind_sdk::{Contribution, Diagnostic, Host, Origin, Severity};

use crate::config::{self, Config};
use crate::names::nearest;
use crate::schema::{self, Definitions, Discovery, Fault, Kind, is_builtin};
use crate::{client, loose, readers, registry};

/// The fact that has the path of a dump which was found, and not configured.
pub const FOUND_DUMP: &str = "found dump";

const HOW_TO_DUMP: &str = "No dump of a GraphQL schema was found, so queries are not checked. To \
    make one: bin/rails runner 'puts AppSchema.to_definition' > schema.graphql";

const FILTERS: &str = r##"
[[string_callbacks]]
starts_with = ["{", "query", "mutation", "subscription ", "subscription(", "subscription{", "fragment ", "# ", "#graphql"]
"##;

pub fn prepare(host: &dyn Host) -> Contribution {
    let mut contribution = Contribution::default();
    if let Err(Fault { message, origin }) = contribute(host, &mut contribution) {
        contribution.error("invalid-schema", message, origin);
    }
    contribution
}

fn contribute(host: &dyn Host, into: &mut Contribution) -> Result<(), Fault> {
    let config = Config::read(host)?;
    // A tree that is too large to list has no files to offer.
    let files = host.files("**/*.{graphql,graphqls,gql,json}").unwrap_or_default();
    let schema = if config.schema.is_empty() {
        let Some(schema) = find_schema(host, &files, into) else { return Ok(()) };
        schema
    } else {
        schema::load(host, &config.schema)?
    };
    check_scalars(&config, &schema)?;

    host.extend_manifest(FILTERS);
    for class in config.schema_classes.iter().map(String::as_str).chain(["GraphQL::Schema"]) {
        host.extend_manifest(&format!(
            "[[return_overrides]]\nreceiver = 'singleton({class})'\nmethods = ['execute']\n\
             callback = true\nlooks_at = ['class', 'path', 'tree']\n"
        ));
    }
    // A schema that is built at run time, or defined in a gem, has no `class` in the project.
    let classes: String =
        config.schema_classes.iter().map(|it| format!("class {it}\nend\n")).collect();
    into.signature("schema_classes.rbs", classes);
    into.open_receivers.extend(config.schema_classes.iter().cloned());
    client::intercept(into);
    readers::intercept(&schema, into);

    let scalar_uris = registry::register(&schema.types, &config.scalars, into);
    schema::store(schema, &scalar_uris, into);
    loose::check_files(host, &files, into);
    Ok(())
}

fn find_schema(host: &dyn Host, files: &[String], into: &mut Contribution) -> Option<Definitions> {
    const CURE: &str = "so queries are not checked; name the schema in the plugin's `config`";
    let (rule, message) = match schema::discover(host, files) {
        Discovery::One(path, schema) => {
            into.fact(FOUND_DUMP, path);
            return Some(schema);
        }
        Discovery::None => ("advice", HOW_TO_DUMP.to_owned()),
        Discovery::Differing(paths) => {
            ("notice", format!("the GraphQL schemas in {} differ, {CURE}", paths.join(" and ")))
        }
        Discovery::Broken(path, fault) => {
            ("notice", format!("{path} is no valid GraphQL schema ({}), {CURE}", fault.message))
        }
    };
    let (rule, origin) = (rule.to_owned(), Origin::Manifest);
    into.diagnostics.push(Diagnostic { rule, severity: Severity::Info, message, origin });
    None
}

/// A mapping may outlive its scalar, so only a misspelt one is a mistake.
fn check_scalars(config: &Config, schema: &Definitions) -> Result<(), Fault> {
    let is_mapped = |name: &str| config.scalars.iter().any(|(mapped, _)| mapped == name);
    let scalars = schema.types.iter().filter(|ty| ty.kind == Kind::Scalar).map(|ty| ty.name());
    let unmapped: Vec<_> = scalars.filter(|name| !is_builtin(name) && !is_mapped(name)).collect();
    for (name, _) in &config.scalars {
        let is_defined = schema.types.iter().any(|ty| ty.name() == name);
        if let Some(meant) = nearest(name, &unmapped).filter(|_| !is_defined) {
            let message = format!("the schema has no scalar `{name}`; did you mean `{meant}`?");
            return Err(config::fault("scalars", message));
        }
    }
    Ok(())
}
