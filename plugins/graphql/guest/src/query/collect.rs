//! Flattening fragments: which fields a value gets, by its object type.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::document::{Directive, Document, Field, Selection, SelectionKind, ValueKind};
use crate::schema::Schema;

/// Handling this many object types costs about as much as one selection.
pub const OBJECT_TYPES_PER_STEP: usize = 8;

/// Some of the object types that a value can have, by their positions. Sorted.
pub type Positions = Rc<[usize]>;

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
    pub applies_to: Positions,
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

/// Each fragment is entered once for an object type, however many paths lead to it. `object_types`
/// are sorted. It stops early once it has cost more than `budget`.
pub fn collect<'a>(
    schema: &Schema<'_>,
    document: &'a Document,
    scopes: &[Scope<'a>],
    object_types: &[String],
    budget: usize,
) -> Collected<'a> {
    let all: Positions = (0..object_types.len()).collect();
    let mut pending: Vec<_> = scopes.iter().rev().map(|it| (it.clone(), Rc::clone(&all))).collect();
    let mut conditions: HashMap<&str, Positions> = HashMap::new();
    let mut entered: HashMap<(usize, bool), BTreeSet<usize>> = HashMap::new();
    let mut collected = Collected::default();
    while let Some((scope, mut applies_to)) = pending.pop().filter(|_| collected.cost <= budget) {
        let Some((selection, rest)) = scope.selections.split_first() else { continue };
        pending.push((Scope { selections: rest, ..scope.clone() }, Rc::clone(&applies_to)));
        let is_conditional = scope.is_conditional || selection.directives.iter().any(may_omit);
        collected.cost += 1;
        let (on, selections, fragment) = match &selection.kind {
            SelectionKind::Field(field) => {
                let parent = scope.parent;
                collected.cost += applies_to.len() / OBJECT_TYPES_PER_STEP;
                collected.occurrences.push(Occurrence {
                    field,
                    parent,
                    is_conditional,
                    applies_to,
                });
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
        if let Some(on) = on {
            let met = conditions.entry(&on.text).or_insert_with(|| {
                let members = schema.named_type(&on.text);
                let members = members.as_ref().map_or(object_types, |ty| &ty.members);
                collected.cost += members.len() / OBJECT_TYPES_PER_STEP;
                positions_among(object_types, members)
            });
            collected.cost += met.len().min(applies_to.len()) / OBJECT_TYPES_PER_STEP;
            applies_to = intersection(&applies_to, met);
        }
        if let Some(fragment) = fragment {
            let entered = entered.entry((fragment, is_conditional)).or_default();
            applies_to = applies_to.iter().copied().filter(|&it| entered.insert(it)).collect();
        }
        if !applies_to.is_empty() {
            let parent = on.map_or(scope.parent, |on| on.text.as_str().into());
            pending.push((Scope { selections, parent, is_conditional }, applies_to));
        }
    }
    collected
}

fn positions_among(object_types: &[String], members: &[String]) -> Positions {
    if members == object_types {
        return (0..members.len()).collect();
    }
    members.iter().filter_map(|member| object_types.binary_search(member).ok()).collect()
}

fn intersection(first: &[usize], second: &[usize]) -> Positions {
    let (few, many) = if first.len() <= second.len() { (first, second) } else { (second, first) };
    few.iter().copied().filter(|it| many.binary_search(it).is_ok()).collect()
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
