//! What a filter leaves in a collection, and what a test of its elements rules out.

use rbkind_syntax::{Jump, Node, NodeId, ParamKind};
use rbkind_types::{Field, Kind, Name, Type};

use super::enumerators::is_enumerator;
use crate::call::{BlockArgument, Message};
use crate::flow::Flow;
use crate::method_effects::MethodEffects;
use crate::subtree::subtree;
use crate::value::{Evidence, Value, has_nil, without_nil};
use crate::walk::Walker;

/// What a method does with the elements that its block is true of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Filter {
    /// It gives a collection of those for which the block has this outcome.
    Keeps(bool),
    /// It gives the first of them.
    Finds,
    /// It sorts them out in a way that the types do not follow.
    Sorts,
    /// It says whether there are any, so that the receiver may be known to have no other.
    Asks,
}

impl Filter {
    fn of(message: &Message) -> Option<Self> {
        let has_nil_argument = message.arguments.all().any(|it| it.value.ty == Type::NIL);
        Some(match (message.name.as_str(), message.may_have_block()) {
            (
                "filter" | "filter!" | "find_all" | "keep_if" | "select" | "select!" | "take_while",
                true,
            ) => Self::Keeps(true),
            ("delete_if" | "reject" | "reject!", true) => Self::Keeps(false),
            ("detect" | "find", true) => Self::Finds,
            ("chunk" | "drop_while" | "filter_map" | "group_by" | "partition" | "tap", true) => {
                Self::Sorts
            }
            ("all?", _) | ("any?" | "count" | "none?", true) => Self::Asks,
            (
                "any?" | "count" | "delete" | "has_value?" | "include?" | "none?" | "value?",
                false,
            ) if has_nil_argument => Self::Asks,
            _ => return None,
        })
    }
}

impl Walker<'_> {
    /// `result`, of a core method on `arm`, with what its filter has ruled out.
    pub(super) fn filtered(&mut self, arm: Type, message: &Message, result: Value) -> Value {
        let is_compact = matches!(message.name.as_str(), "compact" | "compact!");
        let Some(filter) = Filter::of(message).or(is_compact.then_some(Filter::Keeps(true))) else {
            return result;
        };
        let Some(elements) = elements_of(arm).map(|it| self.lattice.expand(it)) else {
            return if message.name.as_str() == "tap" {
                result
            } else {
                result.with(Evidence::FILTERED)
            };
        };
        let kept = match filter {
            _ if elements.is_dynamic() => elements,
            _ if is_compact => without_nil(elements),
            Filter::Keeps(outcome) => self.elements_where(arm, elements, message, outcome),
            Filter::Finds => self.elements_where(arm, elements, message, true),
            Filter::Sorts | Filter::Asks => elements,
        };
        // A filter that keeps nothing is there for a case that the types do not show.
        let kept = if kept.is_bot() && !is_compact { elements } else { kept };
        let mark = match has_nil(kept) || self.may_test_for_nil(elements, message) {
            true => Evidence::FILTERED,
            false => Evidence::empty(),
        };
        let narrowed = |value: Value| {
            let narrow = |part: Type| match part.kind() {
                _ if kept == elements => part,
                Kind::Shape(_) if is_compact => compacted(part),
                _ => with_elements(part, kept),
            };
            Value { ty: value.ty.map_arms(narrow), ..value }.with(mark)
        };
        let is_in_place = message.effects.has(MethodEffects::MUTATES);
        if (is_in_place || filter == Filter::Asks)
            && message.receiver.ty == arm
            && let Some(place) = message.receiver_node.and_then(|it| self.place_of(it))
        {
            // A mutation has just updated the place, if anything was known of it.
            let now = self.flow.current(&place).unwrap_or(message.receiver.loosened());
            if elements_of(now.ty).is_some_and(|it| !it.is_dynamic()) && narrowed(now) != now {
                self.flow.refine(place, narrowed(now));
            }
        }
        match filter {
            Filter::Keeps(_) => narrowed(result),
            Filter::Finds if kept != elements && message.arguments.is_empty() => {
                Value { ty: kept.or_nil(), ..result }.with(mark)
            }
            Filter::Finds | Filter::Sorts => result.with(mark),
            // A Set's `delete` gives the Set.
            Filter::Asks if result.ty.class() == arm.class() => result.with(mark),
            Filter::Asks => result,
        }
    }

    /// The arms of `elements` for which the block, which has just been walked, may have `outcome`.
    fn elements_where(&self, arm: Type, elements: Type, message: &Message, outcome: bool) -> Type {
        let is_hash = arm.class() == Some(Name::HASH);
        let block = match message.block {
            BlockArgument::Literal(node) => self.tree.closure(node),
            BlockArgument::Symbol(_, name) if !is_hash => {
                return match name.as_str() {
                    "nil?" => elements.filter_arms(|it| (it == Type::NIL) == outcome),
                    "itself" if outcome => {
                        elements.filter_arms(|it| it != Type::NIL && it != Type::FALSE)
                    }
                    _ => elements,
                };
            }
            _ => None,
        };
        let Some((body, params)) = block.and_then(|it| Some((it.body?, &it.params))) else {
            return elements;
        };
        let param = params.last().filter(|it| {
            params.len() == 1 + usize::from(is_hash) && it.kind == ParamKind::Required
        });
        let is_untouched =
            |&local: &_| self.task.analysis.local_usage(self.file).last_write(local).is_none();
        let has_next = || {
            subtree(self.tree, body).any(|it| matches!(self.tree[it], Node::Jump(Jump::Next, _)))
        };
        let is_plain = elements.arms().len() > 1;
        let Some(local) =
            param.and_then(|it| it.local).filter(|it| is_plain && is_untouched(it) && !has_next())
        else {
            return elements;
        };
        let mut flow = Flow::default();
        flow.assign_local(local, Value::of(elements));
        let flow = self.assuming_outcome(body, outcome, flow);
        let left = flow.local(local).filter(|_| flow.is_reachable).map_or(elements, |it| it.ty);
        elements.filter_arms(|it| !self.lattice.disjoint(it, left))
    }

    /// Whether the block may look at a `nil` that one of `elements` holds.
    fn may_test_for_nil(&self, elements: Type, message: &Message) -> bool {
        let reads_optional = |owner: Type, name| {
            owner.arms().iter().any(|&it| !self.optional_members_behind(it, name).is_empty())
        };
        let looks = |node: NodeId| match self.tree[node] {
            Node::Call(call) => {
                let call = &self.tree[call];
                let is_local = |&it: &NodeId| matches!(self.tree[it], Node::Local(_));
                let owner = call.receiver.map(|it| self.values.get(it).ty);
                has_nil(self.values.get(node).ty)
                    || self.tree[call.arguments].iter().any(is_local)
                    || owner
                        .zip(call.name())
                        .is_some_and(|(owner, name)| reads_optional(owner, name))
            }
            Node::Local(_) => self.values.get(node).has(Evidence::NIL_PROVED),
            Node::Pattern(_) => true,
            _ => false,
        };
        self.is_checking()
            && match message.block {
                BlockArgument::None => false,
                BlockArgument::Literal(node) => subtree(self.tree, node).any(looks),
                BlockArgument::Symbol(_, name) => {
                    matches!(name.as_str(), "all?" | "first" | "last")
                        || reads_optional(elements, name)
                }
                BlockArgument::Method(..) | BlockArgument::Other(_) => true,
            }
    }
}

/// What a collection holds: of a Hash, its values.
fn elements_of(collection: Type) -> Option<Type> {
    match collection.nominal().kind() {
        Kind::Instance(Name::HASH, &[_, values]) => Some(values),
        Kind::Instance(Name::ARRAY | Name::SET, &[elements]) => Some(elements),
        Kind::Instance(_, &[elements, ..]) if is_enumerator(collection) => Some(elements),
        _ => None,
    }
}

fn with_elements(collection: Type, elements: Type) -> Type {
    match collection.nominal().kind() {
        _ if elements_of(collection).is_none_or(Type::is_dynamic) => collection,
        Kind::Instance(Name::HASH, &[keys, _]) => Type::hash_of(keys, elements),
        Kind::Instance(class, [_, others @ ..]) => {
            Type::instance(class, &[&[elements], others].concat())
        }
        _ => collection,
    }
}

/// A shape without its `nil` values.
pub(super) fn compacted(hash: Type) -> Type {
    let Kind::Shape(shape) = hash.kind() else { return hash };
    let fields = shape.fields.iter().filter(|it| it.value != Type::NIL).map(|it| Field {
        key: it.key,
        value: without_nil(it.value),
        required: it.required && !has_nil(it.value) && !it.value.is_dynamic(),
    });
    Type::shape(&fields.collect::<Vec<_>>(), shape.open)
}
