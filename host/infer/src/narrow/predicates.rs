//! The core methods whose answer says something about an operand.

use rbkind_classes::Lookup;
use rbkind_syntax::{Call, CallFlags, Node, NodeId};
use rbkind_types::{IntRange, Kind, Name, Side, Type};
use smallvec::SmallVec;

use super::{Constraint, Implication};
use crate::value::{Evidence, has_nil};
use crate::walk::Walker;

/// What holds if a test succeeds, and if it fails.
type Outcomes = (Constraint, Constraint);

const UNINFORMATIVE: Outcomes = (Constraint::Anything, Constraint::Anything);

impl Walker<'_> {
    /// What the test at `node`, already evaluated, says of its operands.
    pub(super) fn implications(&self, node: NodeId) -> SmallVec<[Implication; 2]> {
        let Node::Call(call) = self.tree[node] else { return SmallVec::new() };
        let declared =
            self.values.traces.get(&node).into_iter().flat_map(|trace| &trace.implications);
        let call = &self.tree[call];
        let built_in = self.predicate(call).filter(|(_, outcomes)| *outcomes != UNINFORMATIVE);
        let built_in = built_in.map(|(subject, (if_truthy, if_falsy))| {
            // `x&.empty?` is also falsy when there is no `x`.
            let is_skippable = call.flags.contains(CallFlags::SAFE_NAVIGATION)
                && !matches!(
                    if_falsy,
                    Constraint::NotEmpty | Constraint::Outside(_) | Constraint::Within(_)
                );
            let if_falsy = if is_skippable { Constraint::Anything } else { if_falsy };
            Implication { subject, if_truthy, if_falsy }
        });
        declared.copied().chain(built_in).collect()
    }

    fn predicate(&self, call: &Call) -> Option<(NodeId, Outcomes)> {
        let receiver = call.receiver.filter(|_| call.block.is_none())?;
        let ty = |node: NodeId| self.values.get(node).ty;
        let outcomes = match (call.name()?.as_str(), &self.tree[call.arguments]) {
            ("nil?", []) => (Constraint::Is(Type::NIL), Constraint::IsNot(Type::NIL)),
            ("empty?", []) => (Constraint::Empty, Constraint::NotEmpty),
            ("any?", []) => (Constraint::NotEmpty, Constraint::Anything),
            ("zero?", []) => split_at(IntRange::new(0, 0)),
            ("positive?", []) => split_at(IntRange::POSITIVE),
            ("negative?", []) => split_at(IntRange::NEGATIVE),
            ("is_a?" | "kind_of?", &[class]) => self.class_test(class),
            ("instance_of?", &[class]) => match (self.class_test(class), ty(class).kind()) {
                (outcomes, Kind::Singleton(class)) if !self.env.has_descendants(class) => outcomes,
                ((if_truthy, _), _) => (if_truthy, Constraint::Anything),
            },
            ("respond_to?", &[name, ..]) => match ty(name).kind() {
                Kind::Symbol(name) | Kind::String(name) => {
                    (Constraint::RespondsTo(name), Constraint::DoesNotRespondTo(name))
                }
                _ => (Constraint::Unknown, Constraint::Anything),
            },
            ("===", &[subject]) => return Some((subject, self.case_equality(receiver))),
            ("==" | "eql?" | "equal?", &[other]) => return self.equality(receiver, other),
            ("!=", &[other]) => {
                return self
                    .equality(receiver, other)
                    .map(|(subject, (yes, no))| (subject, (no, yes)));
            }
            (operator @ ("<" | "<=" | ">" | ">="), &[other]) => {
                return self.comparison(receiver, operator, other);
            }
            ("between?", &[low, high]) => {
                split_at(IntRange::new(integer(ty(low))?, integer(ty(high))?))
            }
            ("key?" | "has_key?", &[key]) if ty(key).is_literal() => {
                (Constraint::HasKey(ty(key)), Constraint::LacksKey(ty(key)))
            }
            ("include?" | "member?" | "cover?", &[subject]) => {
                return Some((subject, self.membership(receiver)?));
            }
            ("match?" | "match" | "=~", &[subject])
                if ty(receiver).class() == Some(Name::REGEXP) =>
            {
                return Some((subject, (Constraint::IsNot(Type::NIL), Constraint::Anything)));
            }
            _ => return None,
        };
        Some((receiver, outcomes))
    }

    fn class_test(&self, class: NodeId) -> Outcomes {
        let tested = self.values.get(class);
        match tested.ty.kind() {
            Kind::Singleton(name) => {
                let instance = Type::instance(name, &[]);
                // A class held in a variable may be a subclass, which rules out less.
                let is_that_class = tested.has(Evidence::EXACT);
                (
                    Constraint::Is(instance),
                    if is_that_class { Constraint::IsNot(instance) } else { Constraint::Anything },
                )
            }
            _ => (Constraint::Unknown, Constraint::Anything),
        }
    }

    pub(crate) fn has_own_case_equality(&self, class: Name) -> bool {
        matches!(
            self.task.method(class, Side::Singleton, Name::CASE_EQUAL),
            Lookup::Found(method) if method.owner != Name::MODULE
        )
    }

    /// What `test === subject` says of the subject. `test` must have been evaluated.
    pub(crate) fn case_equality(&self, test: NodeId) -> Outcomes {
        let ty = self.values.get(test).ty;
        match ty.kind() {
            Kind::Singleton(class) if !self.has_own_case_equality(class) => self.class_test(test),
            Kind::Symbol(_) | Kind::Bool(_) | Kind::Nil => {
                (Constraint::Is(ty), Constraint::IsNot(ty))
            }
            _ if ty.is_literal() => (Constraint::Equals(ty), Constraint::IsNot(ty)),
            Kind::Instance(Name::RANGE, _) => self.membership(test).unwrap_or(UNINFORMATIVE),
            Kind::Instance(Name::REGEXP, _) => (Constraint::IsNot(Type::NIL), Constraint::Anything),
            Kind::Singleton(_) | Kind::Dynamic(_) => (Constraint::Unknown, Constraint::Anything),
            _ => UNINFORMATIVE,
        }
    }

    /// What `when *list` says of the subject.
    pub(crate) fn case_equality_with_any(&self, list: Type) -> Outcomes {
        let unknown = (Constraint::Unknown, Constraint::Anything);
        let Kind::Tuple(tests @ [_, ..]) = list.kind() else { return unknown };
        if tests.iter().all(|test| test.is_literal()) {
            let literals = Type::union(tests.iter().copied());
            return (Constraint::Equals(literals), Constraint::IsNot(literals));
        }
        let instances = tests.iter().map(|test| match test.kind() {
            Kind::Singleton(class) if !self.has_own_case_equality(class) => {
                Some(Type::instance(class, &[]))
            }
            _ => None,
        });
        // Each class may stand for a subclass, so a miss rules nothing out.
        let instances: Option<Vec<Type>> = instances.collect();
        instances.map_or(unknown, |it| (Constraint::Is(Type::union(it)), Constraint::Anything))
    }

    fn equality(&self, left: NodeId, right: NodeId) -> Option<(NodeId, Outcomes)> {
        let ty = |node: NodeId| self.values.get(node).ty;
        let (subject, other) = if ty(left).is_literal() { (right, left) } else { (left, right) };
        if let (Some(object), Kind::Singleton(_)) =
            (self.object_of_class_call(subject), ty(other).kind())
        {
            return Some((object, (self.class_test(other).0, Constraint::Anything)));
        }
        let outcomes = match ty(other) {
            other if other.is_literal() => (Constraint::Equals(other), Constraint::IsNot(other)),
            other if other.is_dynamic() || has_nil(other) => return None,
            _ => (Constraint::IsNot(Type::NIL), Constraint::Anything),
        };
        Some((subject, outcomes))
    }

    /// The `x` of `x.class`.
    fn object_of_class_call(&self, node: NodeId) -> Option<NodeId> {
        self.tree
            .call(node)
            .filter(|it| it.name().is_some_and(|it| it.as_str() == "class"))?
            .receiver
    }

    fn comparison(
        &self,
        left: NodeId,
        operator: &str,
        right: NodeId,
    ) -> Option<(NodeId, Outcomes)> {
        let bound = |node| integer(self.values.get(node).ty);
        let is_upper_bound = operator.starts_with('<');
        let (subject, bound, is_upper_bound) = match (bound(left), bound(right)) {
            (_, Some(bound)) => (left, bound, is_upper_bound),
            (Some(bound), None) => (right, bound, !is_upper_bound),
            (None, None) => return None,
        };
        let gap = i64::from(!operator.ends_with('='));
        let range = if is_upper_bound {
            IntRange::at_most(bound.checked_sub(gap)?)
        } else {
            IntRange::at_least(bound.checked_add(gap)?)
        };
        Some((subject, split_at(range)))
    }

    /// What being in `collection` says of a value.
    fn membership(&self, collection: NodeId) -> Option<Outcomes> {
        if let Node::Range { low, high, exclusive } = self.tree[collection] {
            let end = |end: Option<NodeId>, open| {
                end.map_or(Some(open), |it| integer(self.values.get(it).ty))
            };
            let gap = i64::from(exclusive && high.is_some());
            let range = IntRange::new(end(low, i64::MIN)?, end(high, i64::MAX)?.checked_sub(gap)?);
            return Some((Constraint::NumberWithin(range), Constraint::Outside(range)));
        }
        let held = self.values.get(collection).ty;
        let element = held.nominal().argument(0);
        match held.kind() {
            Kind::Tuple(items) if items.iter().all(|item| item.is_literal()) => {
                Some((Constraint::Equals(element), Constraint::IsNot(element)))
            }
            _ if element.is_dynamic() || has_nil(element) => None,
            _ => Some((Constraint::IsNot(Type::NIL), Constraint::Anything)),
        }
    }
}

fn integer(ty: Type) -> Option<i64> {
    if let Kind::Integer(value) = ty.kind() { Some(value) } else { None }
}

fn split_at(range: IntRange) -> Outcomes {
    (Constraint::Within(range), Constraint::Outside(range))
}
