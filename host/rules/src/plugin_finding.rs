//! `plugin.<id>.<rule>`: what a plugin says of a call.

use rbkind_diagnostics::{Diagnostic, Location};
use rbkind_hooks::Finding;
use rbkind_infer::Guards;
use rbkind_types::Name;

use crate::context::Context;

pub(crate) fn check(
    cx: Context<'_>,
    plugin: Name,
    finding: &Finding,
    location: Location,
) -> Option<Diagnostic> {
    (!cx.is_under(Guards::EXPECTS_FAILURE)).then(|| Diagnostic {
        location,
        rule: format!("plugin.{plugin}.{}", finding.rule).into(),
        severity: finding.severity,
        message: finding.message.clone(),
    })
}
