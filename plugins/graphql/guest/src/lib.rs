//! Types from a GraphQL schema, and results from the query.
//!
//! The prepare hook reads the schema, registers its types and stores it as many small facts. Each
//! callback parses one query and reads only the facts that it touches. The server's own classes
//! are checked against their macros, and need no schema.

mod client;
mod config;
mod execute;
mod loose;
mod names;
mod prepare;
mod query;
mod readers;
mod registry;
mod roots;
mod schema;
mod server;
mod syntax;
mod variables;

use rbkind_sdk::{
    Call, Changes, Class, Contribution, Host, Opinion, Plugin, Result, Statement, Type,
};

use crate::config::Config;

struct GraphQl;

rbkind_sdk::export!(GraphQl);

impl Plugin for GraphQl {
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        Ok(prepare::prepare(host))
    }

    fn body(host: &dyn Host, _uri: &str, arguments: &[Type]) -> Result<Type> {
        Ok(arguments.first().map_or_else(Type::untyped, |query| execute::data_of(host, query)))
    }

    fn call(host: &dyn Host, call: &Call) -> Result<Opinion> {
        if call.method == "<string>" {
            return Ok(loose::check_string(host, call));
        }
        if readers::is_reader(call) {
            return Ok(readers::read(call));
        }
        let config = Config::read(host).unwrap_or_default();
        if config.is_unchecked(host, &call.receiver) {
            return Ok(Opinion::default());
        }
        Ok(match call.method.as_str() {
            "execute" => execute::execute(host, &config, call),
            "load_schema" => client::load_schema(host, &config, call),
            "new" => client::new(host, &config, call),
            "parse" => client::parse(host, call),
            "const_get" => client::constant(call),
            "query" => client::query(host, call),
            _ => readers::extension(call),
        })
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        if class.descends_from("GraphQL::Schema") {
            return Ok(roots::describe(host, class));
        }
        Ok(server::changes(host, class, statements))
    }
}
