//! Checking how definitions refer to fragments and variables. A chain of fragments can be of any
//! length, so nothing here recurses.

use std::collections::HashMap;

use super::document::{Operation, ValueKind, Variable};
use super::holes::Holes;
use super::validate::Validator;
use crate::names::hint;
use crate::schema::TypeRef;
use crate::syntax::{Dialect, Word};

/// What one operation or fragment refers to.
#[derive(Default)]
pub(super) struct References<'a> {
    /// Each with the fragment's position in the document.
    pub spreads: Vec<(usize, &'a Word)>,
    /// Whether it spreads a fragment from outside the document, which may use any variable.
    pub has_unseen_spread: bool,
    pub variables: Vec<VariableUse<'a>>,
}

pub(super) struct VariableUse<'a> {
    pub name: &'a Word,
    pub expected: Option<String>,
    /// Whether the argument that it is given for has a default value.
    pub has_default: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Pending,
    UnderWay,
    Done,
}

impl Validator<'_> {
    /// The two lists are in the document's order.
    pub fn references(&mut self, operations: &[References<'_>], fragments: &[References<'_>]) {
        self.report_cycles(fragments);
        let mut is_used = vec![false; fragments.len()];
        for (operation, own) in self.document.operations.iter().zip(operations) {
            let mut is_reached = vec![false; fragments.len()];
            let mut reached = vec![own];
            let mut next = 0;
            while let Some(&references) = reached.get(next) {
                for &(position, _) in &references.spreads {
                    is_used[position] = true;
                    if !std::mem::replace(&mut is_reached[position], true) {
                        reached.push(&fragments[position]);
                    }
                }
                next += 1;
            }
            self.variables(operation, &reached);
        }
        // A fragment is also unused when its spread is misspelt, and that is one mistake.
        if self.dialect == Dialect::Server
            && self.problems.is_empty()
            && !self.document.is_partial()
        {
            let unused = self.document.fragments.iter().zip(is_used).filter(|(_, used)| !used);
            for name in unused.flat_map(|(fragment, _)| &fragment.name) {
                self.report(name, &|| format!("the fragment `{}` is never used", name.text));
            }
        }
    }

    fn report_cycles(&mut self, fragments: &[References<'_>]) {
        let mut visits = vec![Visit::Pending; fragments.len()];
        for start in 0..fragments.len() {
            if visits[start] != Visit::Pending {
                continue;
            }
            visits[start] = Visit::UnderWay;
            let mut path = vec![(start, fragments[start].spreads.iter())];
            while let Some((position, spreads)) = path.last_mut() {
                let Some(&(target, name)) = spreads.next() else {
                    visits[*position] = Visit::Done;
                    path.pop();
                    continue;
                };
                match visits[target] {
                    Visit::Pending => {
                        visits[target] = Visit::UnderWay;
                        path.push((target, fragments[target].spreads.iter()));
                    }
                    Visit::UnderWay => {
                        self.report(name, &|| {
                            format!("the fragment `{}` spreads itself", name.text)
                        });
                    }
                    Visit::Done => {}
                }
            }
        }
    }

    fn variables(&mut self, operation: &Operation, reached: &[&References<'_>]) {
        let declared = &operation.variables;
        // Of two with one name the first counts, as the second is already reported.
        let positions: HashMap<&str, usize> =
            declared.iter().enumerate().rev().map(|(index, it)| (&*it.name.text, index)).collect();
        let mut is_used = vec![false; declared.len()];
        let is_partial = self.document.is_partial();
        let mut may_all_be_used = is_partial || reached.iter().any(|it| it.has_unseen_spread);
        for used in reached.iter().flat_map(|it| &it.variables) {
            let name = &used.name.text;
            if let Some(&position) = positions.get(name.as_str()) {
                is_used[position] = true;
                self.variable_use(&declared[position], used);
                continue;
            }
            may_all_be_used = true;
            if self.document.holes == Holes::Anywhere {
                continue;
            }
            self.report(used.name, &|| {
                let hint = hint(name, declared.iter().map(|it| it.name.text.as_str()));
                format!("the operation declares no variable `${name}`{hint}")
            });
        }
        for (variable, _) in declared.iter().zip(is_used).filter(|it| !it.1 && !may_all_be_used) {
            let name = &variable.name;
            self.report(name, &|| format!("the variable `${}` is never used", name.text));
        }
    }

    fn variable_use(&mut self, variable: &Variable, used: &VariableUse<'_>) {
        let Some(expected) = used.expected.as_deref() else { return };
        let declared = self.schema.named_type(&variable.type_name.text);
        if declared.is_none_or(|ty| ty.kind.is_composite()) {
            return;
        }
        let has_default = used.has_default
            || variable.default.as_ref().is_some_and(|it| !matches!(it.kind, ValueKind::Null));
        let needed = if has_default { TypeRef(expected).nullable() } else { TypeRef(expected) };
        if !fits(TypeRef(&variable.ty), needed) {
            self.report(used.name, &|| {
                format!("expected `{expected}`, but `${}` is `{}`", used.name.text, variable.ty)
            });
        }
    }
}

fn fits(given: TypeRef<'_>, needed: TypeRef<'_>) -> bool {
    (given.is_non_null() || !needed.is_non_null())
        && match (given.item(), needed.item()) {
            (Some(given), Some(needed)) => fits(given, needed),
            (None, None) => given.name() == needed.name(),
            _ => false,
        }
}
