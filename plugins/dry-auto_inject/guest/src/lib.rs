//! Gives an injected collaborator its class. Callers can replace it, so that is only a guess.

mod container;
mod folders;
mod injector;

use rbkind_sdk::{Changes, Class, Contribution, Host, Origin, Plugin, Result, Statement};

struct AutoInject;

impl Plugin for AutoInject {
    /// Has the registrations of the config's own containers collected.
    fn prepare(host: &dyn Host) -> Result<Contribution> {
        let mut contribution = Contribution::default();
        match injector::configured(host) {
            Some(injectors) => injectors.iter().for_each(|(_, container)| {
                host.extend_manifest(&format!(
                    "[[class_callbacks]]\ndescendant_of = \"{container}\"\nmethods = [\"register\", \"namespace\"]\n"
                ));
            }),
            None => contribution.error(
                "invalid-config",
                "the only key is `injectors`, a table of constants such as { \"App::Wire\" = \"App::Container\" }",
                Origin::Config("injectors".into()),
            ),
        }
        Ok(contribution)
    }

    fn class(host: &dyn Host, class: &Class, statements: &[Statement]) -> Result<Changes> {
        let mut changes = Changes::default();
        for statement in statements.iter().filter(|it| it.declaration.method == "[]") {
            injector::inject(host, class, statement, &mut changes.own);
        }
        container::add_lookups(host, class, statements, &mut changes.own);
        Ok(changes)
    }
}

rbkind_sdk::export!(AutoInject);
