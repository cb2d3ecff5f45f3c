//! Strings, arrays, hashes and ranges.

use rbkind_syntax::{Interpolation, Node, NodeId};
use rbkind_types::{Field, Kind, Name, Type};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Usage, Walker};
use crate::facts::{FactKind, Typed};
use crate::value::{Evidence, Value, untyped_hash, without_nil};

/// A longer literal is data, not a record, and keeps only the classes of what it holds.
const MAX_KEPT_ENTRIES: usize = 128;
const MAX_KEPT_SIZE: u32 = 4_000;

impl Walker<'_> {
    pub(super) fn string(&self, text: Name) -> Value {
        let value = Value::literal(Type::string(text));
        if self.env.file(self.file).frozen_string_literal {
            value.with(Evidence::FROZEN)
        } else {
            value
        }
    }

    pub(super) fn interpolated(&mut self, kind: Interpolation, parts: &[NodeId]) -> Value {
        for &part in parts {
            if !matches!(self.tree[part], Node::String(_)) {
                self.eval_for(part, Usage::Effect);
            }
        }
        Value::exact(match kind {
            Interpolation::String | Interpolation::Shell => Type::STRING,
            Interpolation::Symbol => Type::SYMBOL,
            Interpolation::Regexp => Type::instance(Name::REGEXP, &[]),
        })
    }

    pub(super) fn array(&mut self, items: &[NodeId]) -> Value {
        let mut elements = SmallVec::<[Type; 8]>::new();
        let mut has_known_length = true;
        let first_read = self.reads.mark();
        for &item in items {
            let Node::Splat(operand) = self.tree[item] else {
                elements.push(self.eval_element(item));
                continue;
            };
            let spread = operand.map_or(Type::UNTYPED, |operand| self.eval(operand).ty);
            if let Kind::Tuple(inner) = spread.kind() {
                elements.extend_from_slice(inner);
            } else {
                has_known_length = false;
                elements.push(self.splat_element(spread));
            }
        }
        // Whoever goes through the elements gets them all as untyped.
        if elements.iter().any(|it| it.is_dynamic()) {
            self.lose_track_since(first_read);
        }
        let tuple = (has_known_length && elements.len() <= MAX_KEPT_ENTRIES)
            .then(|| Type::tuple(&elements))
            .filter(is_kept);
        Value::exact(tuple.unwrap_or_else(|| Type::array(self.join_widened(elements))))
    }

    /// An array or hash whose type nothing depends on. It still counts as holding its parts.
    pub(super) fn unseen_collection(&mut self, class: Name, parts: &[NodeId]) -> Value {
        for &part in parts {
            if let Node::Pair { key, value } = self.tree[part] {
                self.eval(key);
                self.eval_for(value, Usage::Effect);
            } else {
                self.eval_for(part, Usage::Effect);
            }
        }
        self.record_repeated_keys(parts);
        Value::exact(Type::instance(class, &[Type::TOP]))
    }

    /// An element that never arrives must not make its whole collection impossible.
    fn eval_element(&mut self, node: NodeId) -> Type {
        self.eval(node).or_untyped().ty
    }

    /// What `*value` contributes.
    fn splat_element(&self, spread: Type) -> Type {
        self.lattice.expand(spread).map_arms(|arm| match arm.class() {
            Some(Name::NIL_CLASS) => Type::BOT,
            Some(Name::ARRAY | Name::RANGE) => arm.nominal().argument(0),
            Some(Name::STRING | Name::SYMBOL | Name::INTEGER) => arm,
            _ => Type::UNTYPED,
        })
    }

    pub(crate) fn join_widened(&self, types: impl IntoIterator<Item = Type>) -> Type {
        let mut all = Value::NEVER;
        for ty in types {
            if all.ty == Type::UNTYPED || ty.size() > MAX_KEPT_SIZE / 2 {
                return Type::UNTYPED;
            }
            all = self.join(all, Value::of(ty.widen()));
        }
        all.ty
    }

    pub(crate) fn hash(&mut self, entries: &[NodeId]) -> Value {
        let mut fields = SmallVec::<[Field; 8]>::new();
        let mut has_known_keys = true;
        for &entry in entries {
            match self.tree[entry] {
                Node::Pair { key, value } => {
                    let key = self.eval_element(key);
                    has_known_keys &= key.is_literal();
                    fields.push(Field::required(key, self.eval_element(value)));
                }
                Node::DoubleSplat(operand) => {
                    let spread = operand.map_or(Type::UNTYPED, |operand| self.eval(operand).ty);
                    match spread.kind() {
                        Kind::Shape(shape)
                            if !shape.open && shape.fields.iter().all(|it| it.required) =>
                        {
                            fields.extend_from_slice(shape.fields);
                        }
                        _ => {
                            has_known_keys = false;
                            let hash =
                                Some(spread.nominal()).filter(|it| it.class() == Some(Name::HASH));
                            let hash = hash.unwrap_or(Type::UNTYPED);
                            fields.push(Field::required(hash.argument(0), hash.argument(1)));
                        }
                    }
                }
                _ => has_known_keys = false,
            }
        }
        self.record_repeated_keys(entries);
        let shape = (has_known_keys && fields.len() <= MAX_KEPT_ENTRIES)
            .then(|| shape_of(fields.iter().copied()))
            .filter(is_kept);
        Value::exact(shape.unwrap_or_else(|| {
            Type::hash_of(
                self.join_widened(fields.iter().map(|field| field.key)),
                self.join_widened(fields.iter().map(|field| field.value)),
            )
        }))
    }

    /// The keys must have been evaluated.
    fn record_repeated_keys(&mut self, entries: &[NodeId]) {
        if entries.len() < 2 || !self.is_checking() {
            return;
        }
        let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), Default::default());
        for &entry in entries {
            let Node::Pair { key: node, .. } = self.tree[entry] else { continue };
            let key = self.values.get(node).ty;
            if self.tree[node].is_literal() && key.is_literal() && !seen.insert(key) {
                self.record(FactKind::RepeatedKey(Typed { node, ty: key }));
            }
        }
    }

    pub(super) fn range(&mut self, low: Option<NodeId>, high: Option<NodeId>) -> Value {
        let ends = [low, high].map(|end| end.map_or(Type::BOT, |end| self.eval(end).ty));
        let element = without_nil(self.join_widened(ends));
        let element =
            if element.is_bot() || element.is_dynamic() { Type::UNTYPED } else { element };
        Value::exact(Type::instance(Name::RANGE, &[element]))
    }
}

fn is_kept(literal: &Type) -> bool {
    !literal.is_dynamic() && literal.size() <= MAX_KEPT_SIZE
}

/// As in Ruby, a repeated key keeps its first position and its last value.
pub(crate) fn shape_of(entries: impl IntoIterator<Item = Field>) -> Type {
    let mut fields = SmallVec::<[Field; 8]>::new();
    for entry in entries {
        match fields.iter_mut().find(|field| field.key == entry.key) {
            Some(field) => *field = entry,
            None => fields.push(entry),
        }
        if fields.len() > MAX_KEPT_ENTRIES {
            return untyped_hash();
        }
    }
    Type::shape(&fields, false)
}
