//! The registry's audit, with the calls that depend on each URI.

use rbkind_hkt::{Audit, Dependent};
use rbkind_project::{Crash, Session};

pub fn audit(session: &Session) -> (Audit, Vec<Crash>) {
    let environment = session.project.environment();
    let mut audit = environment.library().audit();
    if audit.findings.is_empty() {
        return (audit, session.project.crashes());
    }
    let (calls, crashes) = session.each_file(&session.project.checked_files(), |file| {
        let source = environment.file(file);
        let inspection = session.analysis().inspect(file);
        let dependents = inspection.calls().iter().filter_map(|record| {
            let (ty, call) = (record.unreduced?, source.tree.call(record.node)?);
            let name = format!("a call of `{}`", call.name().map_or("super", |it| it.as_str()));
            Some((
                ty,
                Dependent { is_foreign: false, location: source.id.at(call.name_span), name },
            ))
        });
        Vec::from_iter(dependents)
    });
    for (ty, dependent) in calls.iter().flatten() {
        audit.add_dependent(environment.library().registry(), *ty, dependent);
    }
    (audit, crashes)
}
