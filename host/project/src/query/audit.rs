//! The registry's audit, with the calls that depend on each URI.

use rbkind_hkt::{Audit, Dependent};

use crate::{Crash, Session};

impl Session<'_> {
    pub fn audit(&self) -> (Audit, Vec<Crash>) {
        let environment = self.project.environment();
        let mut audit = environment.library().audit();
        if audit.findings.is_empty() {
            return (audit, self.project.crashes());
        }
        let (calls, crashes) = self.each_file(&self.project.checked_files(), |file| {
            let source = environment.file(file);
            let inspection = self.analysis().inspect(file);
            let dependents = inspection.calls().iter().filter_map(|record| {
                let (ty, call) = (record.unreduced?, source.tree.call(record.node)?);
                let name = format!("a call of `{}`", call.name().map_or("super", |it| it.as_str()));
                Some((ty, Dependent { location: source.id.at(call.name_span), name }))
            });
            Vec::from_iter(dependents)
        });
        for (ty, dependent) in calls.iter().flatten() {
            audit.add_dependent(environment.library().registry(), *ty, dependent);
        }
        (audit, crashes)
    }
}
