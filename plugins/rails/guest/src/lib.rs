//! What Rails generates: models from the schema, route helpers, views, jobs and mailers.

mod application;
mod calls;
mod controllers;
mod current;
mod deferred;
mod gems;
mod inflector;
mod model;
mod partials;
mod routes;
mod schema;
mod signatures;
mod views;

use rbkind_sdk::{
    Call, Changes, Claim, Class, Contribution, Host, Opinion, Plugin, Result, Statement, Type,
};

use crate::inflector::Inflector;

struct Rails;

rbkind_sdk::export!(Rails);

impl Plugin for Rails {
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        let mut contribution = Contribution::default();
        let root = application::prepare(host, &mut contribution)?;
        let inflector = Inflector::prepare(host, &root, &mut contribution)?;
        gems::prepare(host, &mut contribution);
        schema::prepare(host, &root, &mut contribution)?;
        routes::prepare(host, &root, &inflector, &mut contribution)?;
        views::prepare(host, &root, &inflector, &mut contribution)?;
        partials::prepare(host, &root, &mut contribution)?;
        Ok(contribution)
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        let mut changes = Changes::default();
        // A project may patch Rails's own classes.
        if signatures::is_frameworks_class(&class.name) {
            return Ok(changes);
        }
        if class.descends_from(model::BASE) {
            model::describe(host, class, statements, &mut changes);
        } else if class.descends_from(deferred::JOB) {
            deferred::describe_job(host, class, &mut changes);
        } else if class.descends_from(current::BASE) {
            current::describe(host, class, statements, &mut changes);
        } else if !class.is_module && !class.descends_from(views::BASE) {
            controllers::describe(host, class, statements, &mut changes);
            if class.descends_from(deferred::MAILER) {
                deferred::describe_mailer(host, class, statements, &mut changes);
            }
        }
        Ok(changes)
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        Ok(calls::opinion(host, call).unwrap_or_default())
    }

    /// `active_record::pluck[Model, Columns]`.
    fn body(host: &dyn Host, _: &str, arguments: &[Type]) -> Result<Type> {
        Ok(match arguments {
            [model, Type::Tuple(columns)] => calls::row(host, model, columns),
            [model, column] => calls::row(host, model, std::slice::from_ref(column)),
            _ => Type::untyped(),
        })
    }

    fn claim(host: &dyn Host, path: &str) -> Result<Option<Claim>> {
        Ok(views::claim(host, path))
    }
}
