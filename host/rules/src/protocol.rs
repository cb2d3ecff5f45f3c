//! `plugin.<id>.protocol`: a plugin's contract that every class under some paths has a method.

use rbkind_classes::{FileIndex, Lookup, Method, Source};
use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_infer::Task;
use rbkind_signatures::{Contract, Overload};
use rbkind_syntax::{NamespaceKind, Node};
use rbkind_types::{Name, Side, Type};

use crate::wording::{counted_arguments, shown};

pub(crate) fn check<'a>(
    task: &'a Task<'a>,
    file: FileIndex,
    contract: &Contract,
) -> Vec<Diagnostic> {
    let env = task.analysis.env;
    let source = env.file(file);
    let classes: Vec<_> = (source.tree.nodes())
        .filter_map(|(id, node)| match node {
            Node::Namespace(it) if source.tree[it].kind == NamespaceKind::Class => {
                Some((id, source.tree[it].path))
            }
            _ => None,
        })
        .collect();
    let mut findings = Vec::new();
    for &(node, path) in &classes {
        let Some((class, _)) = env.body_scope(file, node).and_then(|it| env.scope_owner(it)) else {
            continue;
        };
        // A class inside another is its helper, not one more handler.
        let is_nested = classes.iter().any(|&(outer, _)| {
            outer != node && source.tree.span(outer).covers(source.tree.span(node))
        });
        if let Some(flaw) = flaw(task, class, contract).filter(|_| !is_nested) {
            findings.push(Diagnostic {
                location: source.id.at(source.tree.span(path)),
                rule: format!("plugin.{}.protocol", contract.plugin).into(),
                severity: Severity::Error,
                message: format!("{class} {flaw}"),
            });
        }
    }
    findings
}

fn flaw<'a>(task: &'a Task<'a>, class: Name, contract: &Contract) -> Option<String> {
    let name = contract.method;
    match task.analysis.env.method(class, Side::Instance, name) {
        Lookup::Missing | Lookup::Unproved(_) => Some(format!("must define `{name}`")),
        Lookup::Found(method) => {
            let problem = signature_flaw(task, method, contract.signature.as_ref()?)?;
            Some(format!("must define `{name}` so that it {problem}"))
        }
        Lookup::Open => None,
    }
}

fn signature_flaw<'a>(task: &'a Task<'a>, method: Method<'_>, wanted: &Overload) -> Option<String> {
    let env = task.analysis.env;
    let wanted = wanted.callable.map(Type::forget_variables);
    if let Some(signature) = method.signature {
        let fits =
            |it: &Overload| !env.lattice().subtype(it.to_type(), Type::proc(&wanted)).is_no();
        return (!signature.overloads.iter().any(fits))
            .then(|| format!("has the type {}", Type::proc(&wanted)));
    }
    let Source::Def(body) = method.source else { return None };
    let count = wanted.params.min_positional();
    if !env.defined_params(body).accepts_count(count) && !wanted.params.takes_keywords() {
        return Some(format!("takes {}", counted_arguments(count)));
    }
    let result = task.result_when_called_as(body, &wanted);
    (!result.is_bot() && env.lattice().disjoint(result, wanted.result))
        .then(|| format!("returns {}, not {}", shown(wanted.result), shown(result)))
}
