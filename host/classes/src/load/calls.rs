//! Deciding what a call is: reflection, a macro, a loop, or nothing that matters.

use std::rc::Rc;

use rbkind_hooks::MixinKind;
use rbkind_signatures::Origin;
use rbkind_syntax::{Call, Callee, Node, NodeId, Reflection, is_mutator};
use rbkind_types::{Name, Side};

use super::evaluate::closure;
use super::folding::shorten;
use super::frame::{Code, Frame, Target};
use super::value::{Closure, Value};
use super::{Loader, Postponed, Reachability};
use crate::model::{ClassId, Lookup, Method, OpenReason, Source, TableId};
use crate::{Body, Site};

/// A call with its parts evaluated.
#[derive(Clone)]
pub(super) struct Message {
    pub(super) node: NodeId,
    pub(super) receiver: Value,
    /// It is written with no receiver, or on `self`.
    pub(super) is_to_self: bool,
    pub(super) name: Name,
    pub(super) arguments: Vec<Value>,
    /// `Nil` if there is none.
    pub(super) block: Value,
    /// How its result is mixed in, if it is the argument of `include` or its kin.
    pub(super) mixed_in: Option<MixinKind>,
}

impl Message {
    pub(super) fn closure(&self) -> Option<&Rc<Closure>> {
        self.block.closure()
    }

    pub(super) fn argument(&self, index: usize) -> &Value {
        self.arguments.get(index).unwrap_or(&Value::Unknown)
    }
}

impl Loader<'_> {
    pub(super) fn call(
        &mut self,
        node: NodeId,
        call: &Call,
        mixed_in: Option<MixinKind>,
        frame: &mut Frame,
    ) -> Value {
        let tree = self.tree(frame.file);
        let receiver = match call.receiver {
            Some(receiver) => self.evaluate(receiver, frame),
            None => frame.this.clone(),
        };
        let arguments = self.arguments(call, frame);
        let block = match call.block.map(|block| (block, tree[block])) {
            Some((node, Node::Block(block))) => Value::Closure(closure(node, block, frame)),
            Some((_, Node::BlockPass(Some(operand)))) => self.evaluate(operand, frame),
            Some(_) => frame.activation.as_ref().map(|it| it.block.clone()).unwrap_or_default(),
            None => Value::Nil,
        };
        let Callee::Method(name) = call.callee else {
            let arguments = (call.callee == Callee::Super).then_some(arguments);
            return self.call_super(arguments, block, frame);
        };

        if let Some(Node::Local(local)) = call.receiver.map(|receiver| tree[receiver]) {
            if let Some((result, rest)) =
                shorten(&receiver, name.as_str()).filter(|_| arguments.is_empty())
            {
                frame.variables.set(local, rest);
                return result;
            }
            if receiver.is_mutable() && is_mutator(name) {
                frame.variables.forget(&[local]);
            }
        }
        let is_to_self = call.receiver.is_none_or(|receiver| tree[receiver] == Node::SelfRef);
        self.send(Message { node, receiver, is_to_self, name, arguments, block, mixed_in }, frame)
    }

    fn arguments(&mut self, call: &Call, frame: &mut Frame) -> Vec<Value> {
        let tree = self.tree(frame.file);
        let nodes = &tree[call.arguments];
        let (reflection, leading) = match call.name().and_then(Reflection::of) {
            Some(Reflection::Send) if let Some(&name) = nodes.first() => {
                (tree.literal_name(name).and_then(Reflection::of), 1)
            }
            direct => (direct, 0),
        };
        if let Some(kind) = reflection.and_then(super::mixins::kind_of)
            && let &[only] = &nodes[leading..]
            && let Some(inner) = tree.call(only)
        {
            let mut arguments = self.items(&nodes[..leading], frame);
            arguments.push(self.call(only, inner, Some(kind), frame));
            return arguments;
        }
        self.items(nodes, frame)
    }

    pub(super) fn send(&mut self, message: Message, frame: &mut Frame) -> Value {
        let block = message.closure().cloned();
        let is_literal = |block: &Closure| {
            let written = self.tree(frame.file).call(message.node).and_then(|call| call.block);
            block.frame.file == frame.file && written == Some(block.node)
        };
        let block = block.filter(|block| is_literal(block));
        let Some(result) = self.dispatch(message, frame) else { return Value::Unknown };
        if let Some(block) = block.filter(|block| !block.has_run.get()) {
            self.run_escaping_block(&block);
        }
        result
    }

    /// `None` if the call is postponed.
    fn dispatch(&mut self, mut message: Message, frame: &mut Frame) -> Option<Value> {
        if Reflection::of(message.name) == Some(Reflection::Send)
            && let Some(name) = message.argument(0).exact_text()
        {
            message.name = Name::new(name);
            message.arguments.remove(0);
        }
        if let Some(result) = self.ask_plugins(&message, frame) {
            return Some(result);
        }
        if let Some(reflection) = Reflection::of(message.name) {
            // The project's own method of that name may do more, or something else altogether.
            let own = self.own_version(&message);
            let is_replaced = own.is_some() && matches!(message.receiver, Value::Instance(_));
            let may_do_more = |&(body, _): &(Body, TableId)| {
                self.macros.contains(body) && !self.model.is_standard(body.file)
            };
            if let Some((body, owner)) = own.filter(may_do_more) {
                self.invoke_macro(body, owner, &message, frame);
            }
            if let Some(result) =
                (!is_replaced).then(|| self.reflect(reflection, &message, frame)).flatten()
            {
                return Some(result);
            }
        }
        self.count_escape(&message);
        match message.receiver {
            Value::Class(_) if self.is_gem_declaration(&message, frame) => {
                self.call_gem_macro(message, frame)
            }
            Value::Class(_) | Value::Instance(_) | Value::Main => self.call_object(message, frame),
            _ => Some(self.call_value(&message, frame)),
        }
    }

    /// A def by which a class of the project's replaces one of Module's or Kernel's methods.
    fn own_version(&mut self, message: &Message) -> Option<(Body, TableId)> {
        if !self.macros.has_name(message.name) && !matches!(message.receiver, Value::Instance(_)) {
            return None;
        }
        let method = self.find(&message.receiver, message.name).found()?;
        let (body, owner) = self.def_of(method)?;
        (!owner.class.is_universal()).then_some((body, owner))
    }

    pub(super) fn def_of(&self, method: Method<'_>) -> Option<(Body, TableId)> {
        let Source::Def(body) = method.source else { return None };
        Some((body, self.model.class_named(method.owner)?.table(method.side)))
    }

    pub(super) fn find(&self, receiver: &Value, name: Name) -> Lookup<'_> {
        match table_answering(receiver) {
            Some(table) => self.model.search(self.model.chain(table), name),
            None => Lookup::Open,
        }
    }

    /// `Unseen.enhance(self)` in a class body may do anything to the class.
    pub(super) fn note_escape(&mut self, message: &Message, frame: &Frame) {
        let tree = self.tree(frame.file);
        if frame.code == Code::ClassBody
            && matches!(message.receiver, Value::Unknown)
            && let Some(class) = frame.this.as_class()
            && message.argument(0).as_class() == Some(class)
            && let Some(node) = tree.call(message.node).and_then(|call| call.receiver)
            && matches!(tree[node], Node::Constant(..))
        {
            let search = self.model.search_constants();
            if search.at(Site { file: frame.file, node, scope: frame.scope }).is_none() {
                self.open_by_macro(class.instance(), frame);
            }
        }
    }

    /// A call on a class, or on an instance of one. `None` if it is postponed.
    pub(super) fn call_object(&mut self, message: Message, frame: &mut Frame) -> Option<Value> {
        if let Some(result) = self.call_builtin(&message, frame) {
            return Some(result);
        }
        if let Some(class) = message.receiver.as_class()
            && self.is_static(frame)
            && self.model[class.singleton()].methods.contains_key(&message.name)
        {
            self.called.insert((class, message.name));
        }
        let is_declaration = message.is_to_self
            && frame.code == Code::ClassBody
            && matches!(message.receiver, Value::Class(_));
        let is_macro = self.macros.has_name(message.name);
        let may_give_names =
            self.run.depth > 0 && message.is_to_self && message.arguments.is_empty();
        let may_iterate =
            self.is_static(frame) && message.closure().is_some_and(|it| self.defines_methods(it));
        if !is_declaration && !is_macro && !may_give_names && !may_iterate {
            return Some(Value::Unknown);
        }
        if let Value::Class(table) = message.receiver {
            self.load(table.class);
        }

        let is_understood = match self.find(&message.receiver, message.name) {
            Lookup::Found(method) => match self.def_of(method) {
                Some((body, owner))
                    if self.macros.contains(body)
                        || self.is_getter(body)
                        || may_iterate && self.is_iterator(body) =>
                {
                    return Some(self.invoke_macro(body, owner, &message, frame));
                }
                Some((body, _)) => {
                    !is_declaration || !self.may_reach_unseen(body, &message.receiver)
                }
                None => self.defines_nothing(method),
            },
            _ if !is_declaration && !is_macro || self.is_generated(&message) => true,
            _ => {
                if self.postpone(Postponed::Call(frame.clone(), message.clone())) {
                    return None;
                }
                false
            }
        };
        if let Value::Class(table) = message.receiver
            && !is_understood
            && !is_non_defining_name(message.name.as_str())
            && (is_declaration || message.is_to_self && self.run.certainty < Reachability::Eventual)
        {
            self.open_by_macro(table, frame);
        }
        Some(Value::Unknown)
    }

    /// Whether a method that has no def to follow can be trusted to be no macro.
    fn defines_nothing(&self, method: Method<'_>) -> bool {
        if method.source == Source::None {
            // The signatures of a library do not say what its macros define.
            return method.signature.is_some_and(|it| it.origin == Origin::Core || it.is_attribute);
        }
        self.model.is_from_object(method)
            || !self.rival_macros.contains(&(method.owner, method.name))
    }

    /// Whether the method is one that a macro or a string has defined by name.
    fn is_generated(&self, message: &Message) -> bool {
        let chain = table_answering(&message.receiver)
            .map(|table| self.model.chain(table))
            .unwrap_or_default();
        chain
            .iter()
            .filter_map(|link| self.model[link.table].possible.as_ref())
            .any(|names| names.lists(message.name))
    }

    /// Whether one of a block's own statements is a reflective call.
    fn defines_methods(&self, block: &Closure) -> bool {
        let tree = self.tree(block.frame.file);
        let is_reflective = |&node: &NodeId| {
            tree.call(node).and_then(Call::name).and_then(Reflection::of).is_some()
        };
        tree[block.block].body.is_some_and(|body| match tree[body] {
            Node::Sequence(statements) => tree[statements].iter().any(is_reflective),
            _ => is_reflective(&body),
        })
    }

    /// Whether a class method, which defines nothing itself, may call a macro that cannot be seen.
    fn may_reach_unseen(&self, body: Body, receiver: &Value) -> bool {
        let Some(table) = table_answering(receiver) else { return false };
        let chain = self.model.chain(table);
        let tree = self.tree(body.file);
        chain.iter().any(|link| link.table.class.is_unseen() && !link.is_universal)
            && tree.nodes_in(body.def).any(|(node, _)| {
                let call = tree.call(node).filter(|call| call.receiver.is_none());
                let is_unseen = |name| {
                    self.model.search(chain, name).found().is_none()
                        && !(self.filters.adds_nothing(name)
                            && self.model.before_described(chain).is_some())
                };
                call.is_some_and(|call| call.name().is_none_or(is_unseen))
            })
    }

    /// An unknown macro may add to both sides of its class.
    pub(super) fn open_by_macro(&mut self, table: TableId, frame: &Frame) {
        self.open(Target::Table(table), OpenReason::Computed, frame);
        self.model[table].has_hidden_writes = true;
        if table.side == Side::Instance {
            self.open(Target::Table(table.class.singleton()), OpenReason::Computed, frame);
        }
    }
}

/// A setter, a question, `require_dependency` or `deprecate_constant` makes no methods.
pub(super) fn is_non_defining_name(name: &str) -> bool {
    name.ends_with(['=', '?']) || name.starts_with("require") || name.ends_with("_constant")
}

/// The table whose chain answers calls on `receiver`.
pub(super) fn table_answering(receiver: &Value) -> Option<TableId> {
    match *receiver {
        Value::Class(table) if table.side == Side::Instance => Some(table.class.singleton()),
        Value::Class(_) => Some(ClassId::CLASS.instance()),
        Value::Instance(class) => Some(class.instance()),
        Value::Main => Some(ClassId::OBJECT.instance()),
        _ => None,
    }
}
