//! Flattening fragments: which fields a value gets, by its object type.

use std::collections::HashMap;
use std::rc::Rc;

use super::document::{Directive, Document, Field, Selection, SelectionKind, ValueKind};
use crate::schema::Schema;

/// Selections that apply to a value.
#[derive(Clone)]
pub struct Scope<'a> {
    pub selections: &'a [Selection],
    /// The type that they are written on.
    pub parent: Rc<str>,
    /// Whether a directive may leave them out.
    pub is_conditional: bool,
}

/// A field where it is written.
pub struct Occurrence<'a> {
    pub field: &'a Field,
    pub parent: Rc<str>,
    pub is_conditional: bool,
    /// Whether it applies, for each object type that the value can have.
    pub applies: Rc<[bool]>,
}

#[derive(Default)]
pub struct Collected<'a> {
    /// In the order of the response.
    pub occurrences: Vec<Occurrence<'a>>,
    /// Whether a fragment from outside the document adds keys.
    pub has_unseen_fields: bool,
    /// How many steps it took.
    pub cost: usize,
}

/// Each fragment is entered once for an object type, however many paths lead to it.
pub fn collect<'a>(
    schema: &Schema<'_>,
    document: &'a Document,
    scopes: &[Scope<'a>],
    object_types: &[String],
) -> Collected<'a> {
    let all: Rc<[bool]> = vec![true; object_types.len()].into();
    let mut pending: Vec<_> = scopes.iter().rev().map(|it| (it.clone(), Rc::clone(&all))).collect();
    let mut entered: HashMap<(usize, bool), Vec<bool>> = HashMap::new();
    let mut collected = Collected::default();
    while let Some((scope, applies)) = pending.pop() {
        let Some((selection, rest)) = scope.selections.split_first() else { continue };
        pending.push((Scope { selections: rest, ..scope.clone() }, Rc::clone(&applies)));
        collected.cost += 1;
        let is_conditional = scope.is_conditional || selection.directives.iter().any(may_omit);
        let (on, selections, position) = match &selection.kind {
            SelectionKind::Field(field) => {
                let parent = scope.parent;
                collected.occurrences.push(Occurrence { field, parent, is_conditional, applies });
                continue;
            }
            SelectionKind::Inline { on, selections } => (on.as_ref(), selections, None),
            SelectionKind::Spread(name) => {
                let Some(position) = document.fragment_position(&name.text) else {
                    collected.has_unseen_fields = true;
                    continue;
                };
                let fragment = &document.fragments[position];
                (Some(&fragment.on), &fragment.selections, Some(position))
            }
        };
        let mut applies = applies.to_vec();
        if let Some(condition) = on.and_then(|on| schema.named_type(&on.text)) {
            for (applies, name) in applies.iter_mut().zip(object_types) {
                *applies = *applies && condition.has_member(name);
            }
        }
        if let Some(position) = position {
            let seen = entered.entry((position, is_conditional)).or_default();
            seen.resize(applies.len(), false);
            for (applies, seen) in applies.iter_mut().zip(seen) {
                *applies = *applies && !std::mem::replace(seen, true);
            }
        }
        collected.cost += object_types.len() / 16;
        if applies.contains(&true) {
            let parent = on.map_or(scope.parent, |on| on.text.as_str().into());
            pending.push((Scope { selections, parent, is_conditional }, applies.into()));
        }
    }
    collected
}

fn may_omit(directive: &Directive) -> bool {
    let is_always = |constant: &str| {
        let mut values = directive.arguments.iter().map(|it| &it.value);
        values.any(|it| matches!(it.kind, ValueKind::Boolean) && it.word.text == constant)
    };
    match directive.name.text.as_str() {
        "skip" => !is_always("false"),
        "include" => !is_always("true"),
        "defer" => true,
        _ => false,
    }
}
