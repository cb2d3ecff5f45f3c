//! The prepare hook: from the config to URIs, facts and the calls to be asked about.

use rbkind_sdk::{Contribution, Host, Type};

use crate::config::{self, Config};
use crate::names::nearest;
use crate::schema::{self, Definitions, Fault, Kind, is_builtin};
use crate::{client, readers, registry};

pub fn prepare(host: &dyn Host) -> Contribution {
    let mut contribution = Contribution::default();
    if let Err(Fault { message, origin }) = contribute(host, &mut contribution) {
        contribution.error("invalid-schema", message, origin);
    }
    contribution
}

fn contribute(host: &dyn Host, into: &mut Contribution) -> Result<(), Fault> {
    let config = Config::read(host)?;
    let schema = schema::load(host, &config.schema)?;
    check_scalars(&config, &schema)?;

    into.intercept(Type::Singleton("GraphQL::Schema".to_owned()), &["execute"]);
    for class in &config.schema_classes {
        into.intercept(Type::Singleton(class.clone()), &["execute"]);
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
    Ok(())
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
