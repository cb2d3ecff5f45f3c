//! Pattern matching: what a pattern binds, what it takes from a type, and what it leaves.

use std::ops::Range;

use rbkind_syntax::{Arm, Node, NodeId, Pattern};
use rbkind_types::{Field, Kind, Name, Type};

use super::branches::Exits;
use super::{Usage, Walker, with_stack};
use crate::flow::{Flow, Root};
use crate::narrow::{Branches, Constraint};
use crate::value::{Evidence, Value, untyped_array, untyped_hash};

/// A product of patterns that would leave more arms than this leaves its subject whole.
const MAX_LEFT_ARMS: usize = 64;

/// Both sides may hold more than they strictly should, so they can overlap.
#[derive(Clone, Copy)]
struct Split {
    matched: Type,
    left: Type,
}

/// One arm of a subject, taken apart for an array or hash pattern.
struct Opened {
    arm: Type,
    /// A tuple or shape, or a plain Array or Hash, or untyped.
    contents: Type,
}

impl Walker<'_> {
    pub(super) fn case_in(
        &mut self,
        node: NodeId,
        subject: NodeId,
        arms: &[Arm],
        usage: Usage,
    ) -> Value {
        let (mut remaining, reads) = self.eval_subject(subject);
        self.flow.excuse_flow_nil();
        let was_reachable = self.flow.is_reachable;
        let mut matched = Vec::new();
        let mut exits = Exits::new();
        for arm in arms {
            let mut next = self.flow.clone();
            if let Some(&pattern) = self.tree[arm.tests].first() {
                let split = self.attempt(&mut next, |this| {
                    let split = this.enter_pattern(subject, reads.clone(), pattern, remaining);
                    if let Some(guard) = arm.guard {
                        this.flow = this.condition(guard).truthy;
                    }
                    split
                });
                if was_reachable && split.matched.is_bot() {
                    self.record_unmatchable_test(subject, pattern);
                }
                if arm.guard.is_none() {
                    matched.push(split.matched);
                    remaining = remaining.narrowed(split.left);
                    self.assume(subject, Constraint::Exactly(split.left), &mut next);
                }
            }
            let result = self.nested(|this| this.eval_body(arm.body, usage));
            exits.add(self, result);
            self.flow = next;
        }
        if arms.last().is_some_and(|arm| !self.tree[arm.tests].is_empty()) {
            self.record_missed_arms(node, subject, remaining, &matched);
        }
        let result = exits.resume(self);
        self.distrust_literals();
        result.without(Evidence::LITERAL)
    }

    pub(super) fn required_match(&mut self, subject: NodeId, pattern: NodeId) -> Value {
        let (value, reads) = self.eval_subject(subject);
        self.enter_pattern(subject, reads, pattern, value);
        Value::UNPROVED_NIL
    }

    pub(crate) fn match_condition(&mut self, subject: NodeId, pattern: NodeId) -> Branches {
        let (value, reads) = self.eval_subject(subject);
        let mut falsy = self.flow.clone();
        let split =
            self.attempt(&mut falsy, |this| this.enter_pattern(subject, reads, pattern, value));
        self.assume(subject, Constraint::Exactly(split.left), &mut falsy);
        Branches { value: Value::BOOL, truthy: self.flow.clone(), falsy }
    }

    /// The value to be matched, and the reads that it was made from.
    fn eval_subject(&mut self, subject: NodeId) -> (Value, Range<usize>) {
        let first_read = self.reads.mark();
        let value = self.eval(subject);
        self.excuse_untraced_items(subject, first_read);
        (self.learn(value, Constraint::Anything), first_read..self.reads.mark())
    }

    /// Runs a match, which leaves in `failed` whatever it has assigned by the time that it fails.
    fn attempt(&mut self, failed: &mut Flow, walk: impl FnOnce(&mut Self) -> Split) -> Split {
        let (split, assigned) = self.logging_assignments(walk);
        for (local, value) in assigned {
            if failed.local(local).is_some() {
                failed.allow_assignment(local, value, self.lattice);
            }
        }
        split
    }

    /// Moves the flow to where `pattern` has matched `value`, which `subject` made from `reads`.
    fn enter_pattern(
        &mut self,
        subject: NodeId,
        reads: Range<usize>,
        pattern: NodeId,
        value: Value,
    ) -> Split {
        let (split, bound) = self.logging_assignments(|this| this.match_pattern(pattern, value));
        for &(local, part) in &bound {
            if self.holds_fragile(part) || self.holds_parsed_data(part) {
                self.alias(local, reads.clone());
            }
        }
        // In `case x in [x]`, the variable is no longer the subject.
        let items = if let Node::Array(items) = self.tree[subject] {
            &self.tree[items]
        } else {
            &[subject][..]
        };
        let is_read = |local| {
            items
                .iter()
                .any(|&it| self.place_of(it).is_some_and(|it| it.root == Root::Local(local)))
        };
        if bound.iter().any(|&(local, _)| is_read(local)) {
            self.flow.is_reachable &= !split.matched.is_bot();
        } else {
            self.assume_from_here(subject, Constraint::Exactly(split.matched));
        }
        split
    }

    fn match_pattern(&mut self, pattern: NodeId, subject: Value) -> Split {
        let subject = subject.narrowed(self.lattice.expand(subject.ty));
        let tree = self.tree;
        with_stack(|| match tree[pattern] {
            Node::Pattern(Pattern::Bind(local, inner)) => {
                let whole = Split { matched: subject.ty, left: Type::BOT };
                let split = inner.map_or(whole, |inner| self.match_pattern(inner, subject));
                let bound = subject.narrowed(split.matched);
                self.write_local(local, bound);
                self.note(pattern, bound);
                split
            }
            Node::Pattern(Pattern::Either(first, second)) => {
                let first = self.match_pattern(first, subject);
                let second = self.match_pattern(second, subject.narrowed(first.left));
                Split {
                    matched: self.lattice.join(first.matched, second.matched),
                    left: second.left,
                }
            }
            Node::Pattern(Pattern::Array(class, items)) => {
                self.match_structure(pattern, class, subject, Name::DECONSTRUCT, &tree[items])
            }
            Node::Pattern(Pattern::Hash(class, entries)) => self.match_structure(
                pattern,
                class,
                subject,
                Name::DECONSTRUCT_KEYS,
                &tree[entries],
            ),
            _ => self.match_value(pattern, subject),
        })
    }

    fn match_value(&mut self, test: NodeId, subject: Value) -> Split {
        self.eval(test);
        let (if_matched, if_missed) = self.case_equality(test);
        Split {
            matched: self.learn(subject, if_matched).ty,
            left: self.learn(subject, if_missed).ty,
        }
    }

    fn match_structure(
        &mut self,
        pattern: NodeId,
        class: Option<NodeId>,
        subject: Value,
        opener: Name,
        parts: &[NodeId],
    ) -> Split {
        let by_class = match class {
            Some(class) => self.match_value(class, subject),
            None => Split { matched: subject.ty, left: Type::BOT },
        };
        let (mut matched, mut left) = (vec![], vec![by_class.left]);
        let outer = self.flow.clone();
        let mut entries = Exits::new();
        let mut arms = self.split_variants(by_class.matched);
        if arms.is_empty() {
            arms.push(Type::BOT);
        } else if arms.len() > 1 && self.budget.is_spent() {
            arms = vec![Type::UNTYPED];
        }
        for arm in arms {
            self.budget.charge(arm);
            self.flow = outer.clone();
            let opened = Opened { arm, contents: self.open(pattern, arm, opener) };
            let contents = subject.part(opened.contents).without(Evidence::NIL_PROVED);
            let split = match opener {
                Name::DECONSTRUCT => self.match_items(parts, contents),
                _ => self.match_entries(parts, contents),
            };
            matched.push(self.close(&opened, split.matched));
            left.push(if opened.contents.is_bot() { arm } else { self.close(&opened, split.left) });
            self.flow.is_reachable &= !split.matched.is_bot();
            entries.add(self, Value::NEVER);
        }
        entries.resume(self);
        self.flow.is_reachable = outer.is_reachable;
        Split { matched: self.lattice.join_all(matched), left: self.lattice.join_all(left) }
    }

    /// The arms of `ty`, with `C[A | B]` of a variant class as `C[A]` and `C[B]`.
    pub(crate) fn split_variants(&self, ty: Type) -> Vec<Type> {
        let split = |&arm: &Type| match self.lattice.as_variant(arm) {
            Some((class, payload)) => {
                let payload = self.lattice.expand(payload);
                payload.arms().iter().map(|&it| Type::instance(class, &[it])).collect()
            }
            None => vec![arm],
        };
        ty.arms().iter().flat_map(split).collect()
    }

    /// What `deconstruct` or `deconstruct_keys` gives; `bot` if the arm has no such method.
    fn open(&mut self, pattern: NodeId, arm: Type, opener: Name) -> Type {
        let own_class = if opener == Name::DECONSTRUCT { Name::ARRAY } else { Name::HASH };
        if arm.class() == Some(own_class) || arm.is_bot() {
            return arm;
        }
        if arm.is_dynamic() {
            return Type::UNTYPED;
        }
        if self.task.lacks_method(arm, opener) {
            return Type::BOT;
        }
        let keys = [Value::UNTYPED];
        let arguments = if opener == Name::DECONSTRUCT { &[][..] } else { &keys };
        let contents =
            self.lattice.expand(self.send_quietly(pattern, Value::of(arm), opener, arguments).ty);
        if contents.class() == Some(own_class) { contents } else { Type::UNTYPED }
    }

    /// The part of an arm whose contents are `contents`.
    fn close(&self, opened: &Opened, contents: Type) -> Type {
        if contents.is_bot() || opened.arm == opened.contents && !opened.arm.is_dynamic() {
            return contents;
        }
        let Some((class, payload)) = self.lattice.as_variant(opened.arm) else { return opened.arm };
        let payload = if opened.contents == payload && !payload.is_dynamic() {
            contents
        } else if opened.contents == Type::tuple(&[payload]) {
            contents.map_arms(|arm| arm.nominal().argument(0))
        } else {
            payload
        };
        Type::instance(class, &[payload])
    }

    fn match_items(&mut self, items: &[NodeId], subject: Value) -> Split {
        let is_rest = |item: &&NodeId| matches!(self.tree[**item], Node::Splat(_));
        let rests = items.iter().filter(is_rest).count();
        let rest = items.iter().position(|item| is_rest(&item));
        let fixed = items.len() - rests;
        let length = match subject.ty.kind() {
            Kind::Tuple(elements) => Some(elements.len()),
            _ => None,
        };
        let fits = length.is_none_or(|length| length == fixed || (rests > 0 && length > fixed));
        let whole = if rests > 1 { subject.narrowed(subject.ty.nominal()) } else { subject };
        let parts = self.take_apart(whole, items.len(), rest);

        let mut splits = Vec::new();
        for (&item, &part) in items.iter().zip(&parts) {
            let part = part.without(Evidence::HIDDEN_NIL);
            match self.tree[item] {
                Node::Splat(binding) => {
                    let is_array = whole.ty.class() == Some(Name::ARRAY);
                    let part = match rests {
                        1 => part,
                        _ if is_array => whole,
                        _ => Value::of(untyped_array()),
                    };
                    if let Some(binding) = binding {
                        self.match_pattern(binding, part);
                    }
                }
                _ => splits.push((part.ty, self.match_pattern(item, part))),
            }
        }
        if !fits || subject.ty.is_bot() || splits.iter().any(|(_, it)| it.matched.is_bot()) {
            return Split { matched: Type::BOT, left: subject.ty };
        }
        match length {
            Some(_) if rests == 0 => product(&splits, subject.ty, Type::tuple),
            _ => {
                let is_total = (length.is_some() || (fixed == 0 && rests > 0))
                    && rests < 2
                    && !subject.ty.is_dynamic()
                    && splits.iter().all(|(_, it)| it.left.is_bot());
                Split { matched: subject.ty, left: if is_total { Type::BOT } else { subject.ty } }
            }
        }
    }

    fn match_entries(&mut self, entries: &[NodeId], subject: Value) -> Split {
        let shape = if let Kind::Shape(shape) = subject.ty.kind() { Some(shape) } else { None };
        let mut is_certain = shape.is_some() && !entries.is_empty();
        let (mut keys, mut splits) = (Vec::new(), Vec::new());
        for &entry in entries {
            match self.tree[entry] {
                Node::Pair { key, value } => {
                    let key = self.eval(key).ty;
                    let field = shape.and_then(|shape| shape.field(key));
                    is_certain &= field.is_some_and(|field| field.required);
                    let held = match (field, shape) {
                        (Some(field), _) => field.value,
                        (None, Some(shape)) if !shape.open => Type::BOT,
                        _ if subject.ty.is_bot() => Type::BOT,
                        _ => subject.ty.nominal().argument(1),
                    };
                    keys.push(key);
                    splits.push((held, self.match_pattern(value, subject.part(held))));
                }
                Node::DoubleSplat(Some(rest)) if self.tree[rest] == Node::Nil => {
                    is_certain &= shape.is_some_and(|it| !it.open && it.fields.len() == keys.len());
                }
                Node::DoubleSplat(Some(rest)) => {
                    let others = match shape {
                        Some(shape) => Type::shape(
                            &Vec::from_iter(
                                shape.fields.iter().filter(|it| !keys.contains(&it.key)).copied(),
                            ),
                            shape.open,
                        ),
                        None if subject.ty.class() == Some(Name::HASH) => subject.ty.nominal(),
                        None => untyped_hash(),
                    };
                    self.match_pattern(rest, subject.part(others));
                }
                _ => {}
            }
        }
        if subject.ty.is_bot() || splits.iter().any(|(_, it)| it.matched.is_bot()) {
            return Split { matched: Type::BOT, left: subject.ty };
        }
        let Some(shape) = shape.filter(|_| is_certain) else {
            return Split { matched: subject.ty, left: subject.ty };
        };
        product(&splits, subject.ty, |values| {
            let narrowed = |field: &Field| match keys.iter().position(|&key| key == field.key) {
                Some(index) => Field { value: values[index], ..*field },
                None => *field,
            };
            Type::shape(&shape.fields.iter().map(narrowed).collect::<Vec<_>>(), shape.open)
        })
    }
}

/// Splits a tuple or shape by the splits of its parts, each given with the part's whole type. What
/// is left fails at the first part, or passes that and fails at the second, and so on.
fn product(parts: &[(Type, Split)], whole: Type, rebuild: impl Fn(&[Type]) -> Type) -> Split {
    let mut current: Vec<Type> = parts.iter().map(|&(ty, _)| ty).collect();
    let mut left = Vec::new();
    for (index, (_, split)) in parts.iter().enumerate() {
        if !split.left.is_bot() {
            current[index] = split.left;
            left.push(rebuild(&current));
        }
        current[index] = split.matched;
    }
    let left = if left.len() > MAX_LEFT_ARMS { whole } else { Type::union(left) };
    Split { matched: rebuild(&current), left }
}
