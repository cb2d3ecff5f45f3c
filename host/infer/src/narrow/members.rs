//! An object's own readers, and the methods that look after what they hold.

use rbkind_classes::{Body, Source};
use rbkind_syntax::{Node, NodeId, Tree};
use rbkind_types::{Name, Side, Type, Visibility};
use smallvec::SmallVec;

use crate::call::{Message, Target, dispatch_class};
use crate::flow::{Flow, Place, Root, Step};
use crate::value::{Evidence, Value, has_nil};
use crate::walk::{Walker, with_stack};

/// How many methods of `self` are followed from the one that is called, and how much of each is read.
const MAX_METHODS: usize = 8;
const MAX_NODES: usize = 300;

/// The names of readers, or of instance variables without their `@`.
type Members = SmallVec<[Name; 2]>;

impl Walker<'_> {
    /// The instance variable that the method `name` of `self` does nothing but read.
    pub(crate) fn variable_read_by(&self, name: Name) -> Option<Name> {
        let (class, side) = dispatch_class(self.context.self_value.ty)?;
        let method = self.task.method(class, side, name).found()?;
        let variable = match method.source {
            Source::Reader(variable) => variable,
            Source::Def(body) => match self.env.file(body.file).tree[self.env.def(body).body?] {
                Node::InstanceVariable(variable) => variable,
                _ => return None,
            },
            Source::None if method.is_attribute() => Name::new(&format!("@{name}")),
            _ => return None,
        };
        let is_sure = method.is_certain && self.env.overriders(class, side, name).next().is_none();
        is_sure.then_some(variable)
    }

    /// The members of `owner` that are declared optional and that its method `name` is, tests, or
    /// sets. A method tests what it reads if it is a predicate, or may raise.
    pub(crate) fn optional_members_behind(&self, owner: Type, name: Name) -> Members {
        self.optional_members(owner, name, name.as_str().ends_with('?'), name)
    }

    /// With `is_test`, all that the method reads counts. The body of `skipped` is not followed.
    fn optional_members(
        &self,
        owner: Type,
        name: Name,
        mut is_test: bool,
        skipped: Name,
    ) -> Members {
        let is_declared = |&(class, _): &(Name, Side)| {
            self.env.library().has_project_signatures() && self.env.has_declared_ancestor(class)
        };
        let Some((class, side)) = dispatch_class(owner).filter(is_declared) else {
            return Members::new();
        };
        let body_of = |name| match self.task.method(class, side, name).found()?.source {
            Source::Def(body) => Some(body),
            _ => None,
        };
        let (mut read, mut written) = (Members::new(), Members::from_elem(name, 1));
        let mut bodies: SmallVec<[Body; 4]> = body_of(name).into_iter().collect();
        let mut next = 0;
        while let Some(&body) = bodies.get(next).filter(|_| next < MAX_METHODS) {
            let tree = &self.env.file(body.file).tree;
            let member = |variable: Name| Name::new(&variable.as_str()[1..]);
            for (_, node) in tree.nodes_in(body.def).take(MAX_NODES) {
                match node {
                    Node::InstanceVariable(variable) => read.push(member(variable)),
                    Node::Assign { target, value } | Node::Update { target, value, .. } => {
                        match tree[target] {
                            _ if tree[value] == Node::Nil => {}
                            Node::InstanceVariable(variable) => written.push(member(variable)),
                            _ => written.extend(tree.call(target).and_then(|it| it.name())),
                        }
                    }
                    Node::Call(call)
                        if tree[call].receiver.is_none_or(|it| tree[it] == Node::SelfRef) =>
                    {
                        let Some(called) = tree[call].name() else { continue };
                        is_test |= next == 0
                            && matches!(called.as_str(), "raise" | "fail" | "throw" | "abort");
                        written.extend(crate::reader_of(called));
                        read.push(called);
                        bodies.extend(
                            body_of(called).filter(|it| called != skipped && !bodies.contains(it)),
                        );
                    }
                    _ => {}
                }
            }
            next += 1;
        }
        written.extend(read.into_iter().filter(|_| is_test));
        written.sort_unstable();
        written.dedup();
        written.retain(|member| self.is_declared_optional(class, side, *member));
        written
    }

    fn is_declared_optional(&self, class: Name, side: Side, member: Name) -> bool {
        let may_be_nil = |ty| has_nil(self.lattice.expand(ty));
        let reader = self.task.method(class, side, member).found().and_then(|it| it.signature);
        let variable = Name::new(&format!("@{member}"));
        reader.is_some_and(|it| it.overloads.iter().any(|it| may_be_nil(it.callable.result)))
            || self.env.library().declares_variable(variable)
                && self
                    .env
                    .instance_variable(class, side, variable)
                    .declared
                    .is_some_and(|it| may_be_nil(it.0))
    }

    /// The receiver of `message`. A private method may rely on its callers to have tested or set a
    /// member of `self`, whose `nil` is then not proved.
    pub(crate) fn with_callers_care(&self, message: &Message) -> Value {
        let is_looked_after = || {
            let place = self.place_of(message.receiver_node?)?;
            let member = match (place.root, &place.steps[..]) {
                (Root::InstanceVariable(variable), []) => Name::new(&variable.as_str()[1..]),
                (Root::SelfRef, &[Step::Reader(reader)]) => reader,
                _ => return None,
            };
            let (own, owner) =
                (self.tree[self.method.as_ref()?.body.def].name, self.context.self_value.ty);
            self.method_of(owner, own).filter(|it| it.visibility != Visibility::Public)?;
            let calls_it = |def| {
                self.tree
                    .nodes_in(def)
                    .any(|(node, _)| self.tree.call(node).is_some_and(|it| it.name() == Some(own)))
            };
            let mut callers = self
                .tree
                .defs()
                .filter(|&(def, _)| calls_it(def))
                .map(|(def, _)| self.tree[def].name);
            callers.find(|&it| {
                it != own && self.optional_members(owner, it, true, own).contains(&member)
            })
        };
        let receiver = message.receiver;
        let is_excused = receiver.has(Evidence::NIL_DECLARED) && is_looked_after().is_some();
        if is_excused { receiver.without(Evidence::NIL_PROVED) } else { receiver }
    }

    /// After a call that may have tested or set some of its receiver's members, their `nil` is no
    /// longer proved.
    pub(crate) fn excuse_members(&mut self, targets: &[Target<'_>], message: &Message) {
        let is_tested = self.values.tested == Some(message.node);
        if !self.is_checking() || is_tested || !self.env.library().has_project_signatures() {
            return;
        }
        for target in targets
            .iter()
            .filter(|it| it.method.is_some_and(|it| matches!(it.source, Source::Def(_))))
        {
            let members = self.optional_members_behind(target.arm, message.name);
            for member in members.into_iter().filter(|&it| it != message.name) {
                self.places_of_member(message.receiver_node, member)
                    .for_each(|it| self.flow.excuse_nil(it));
            }
        }
    }

    /// As [`Walker::excuse_members`], for a call that is a condition, and its truthy and falsy
    /// flows. An outcome that shows a member to be nil does not excuse it.
    pub(super) fn excuse_tested_members(&self, test: NodeId, [truthy, falsy]: [&mut Flow; 2]) {
        let Some((call, name)) = self.tree.call(test).and_then(|it| Some((it, it.name()?))) else {
            return;
        };
        let owner = call.receiver.map_or(self.read_self(), |it| self.values.get(it)).ty;
        for &arm in owner.arms().iter().take(MAX_METHODS) {
            let Some(Source::Def(body)) = self.method_of(arm, name).map(|it| it.source) else {
                continue;
            };
            let (tree, code) = (&self.env.file(body.file).tree, self.env.def(body).body);
            let members = self.optional_members(arm, name, true, name);
            for member in members.into_iter().filter(|&it| it != name) {
                for (flow, outcome) in [(&mut *truthy, true), (&mut *falsy, false)] {
                    if !code.is_some_and(|it| shows_nil(tree, it, outcome, member)) {
                        self.places_of_member(call.receiver, member)
                            .for_each(|it| flow.excuse_nil(it));
                    }
                }
            }
        }
    }

    /// The reader of `member` on `owner`, and if that is `self`, its instance variable too.
    fn places_of_member(
        &self,
        owner: Option<NodeId>,
        member: Name,
    ) -> impl Iterator<Item = Place> + use<> {
        let owner = owner.map_or(Some(Place::new(Root::SelfRef)), |it| self.place_of(it));
        let variable = (owner == Some(Place::new(Root::SelfRef)))
            .then(|| Place::new(Root::InstanceVariable(Name::new(&format!("@{member}")))));
        let reader = owner.map(|mut place| {
            place.steps.push(Step::Reader(member));
            place
        });
        variable.into_iter().chain(reader)
    }
}

/// Whether `member` of `self` must be nil or false where the condition at `node` has `outcome`.
fn shows_nil(tree: &Tree, node: NodeId, outcome: bool, member: Name) -> bool {
    let either = |left, right| [left, right].iter().any(|&it| shows_nil(tree, it, outcome, member));
    with_stack(|| match tree[node] {
        Node::InstanceVariable(variable) => !outcome && variable.as_str()[1..] == *member.as_str(),
        Node::And(left, right) => outcome && either(left, right),
        Node::Or(left, right) => !outcome && either(left, right),
        Node::Call(call) => match (tree[call].receiver, tree[call].name()) {
            (None, name) => !outcome && name == Some(member),
            (Some(operand), Some(name)) if name == Name::NOT => {
                shows_nil(tree, operand, !outcome, member)
            }
            (Some(operand), Some(name)) if name.as_str() == "nil?" => {
                outcome && shows_nil(tree, operand, false, member)
            }
            _ => false,
        },
        _ => false,
    })
}
