//! Expressions other than calls.

use std::cell::Cell;
use std::rc::Rc;

use rbkind_syntax::{
    Arms, BlockId, Factory, Interpolation, Jump, List, NamespaceKind, Node, NodeId, SourceFile,
    Tree,
};
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::value::{Closure, Text, Value};
use super::{Loader, Reachability};
use crate::Site;

impl Loader<'_> {
    pub(super) fn evaluate(&mut self, node: NodeId, frame: &mut Frame) -> Value {
        let tree = self.tree(frame.file);
        self.spend(1);
        match tree[node] {
            Node::Nil => Value::Nil,
            Node::Bool(value) => Value::Bool(value),
            Node::Integer(value) => Value::Integer(value),
            Node::String(text) => Value::String(Text::Literal(text)),
            Node::Symbol(text) => Value::Symbol(Text::Literal(text)),
            Node::Interpolated(Interpolation::String, parts) => {
                Value::string(&self.interpolate(parts, frame))
            }
            Node::Interpolated(Interpolation::Symbol, parts) => {
                Value::symbol(&self.interpolate(parts, frame))
            }
            Node::Array(items) => Value::list(self.items(&tree[items], frame)),
            Node::Hash(pairs) | Node::Keywords(pairs) => self.hash(pairs, frame),
            Node::SelfRef => frame.this.clone(),
            Node::Local(local) => frame.variables.get(local),
            Node::InstanceVariable(name) => {
                let list =
                    frame.this.as_class().and_then(|class| self.class_lists.get(&(class, name)));
                list.cloned().unwrap_or_default()
            }
            Node::Constant(..) => {
                self.constant(Site { file: frame.file, node, scope: frame.scope }, None)
            }
            Node::Assign { target, value } => self.assignment(target, value, frame),
            Node::Update { target, operator, value } => {
                self.show_update_to_plugins(node, target, frame);
                self.update(target, operator.as_str(), value, frame)
            }
            Node::Call(call) => self.call(node, &tree[call], None, frame),
            Node::Lambda(block) => {
                let closure = closure(node, block, frame);
                self.run_escaping_block(&closure);
                Value::Closure(closure)
            }
            Node::Yield(arguments) => {
                let arguments = self.items(&tree[arguments], frame);
                match frame.activation.as_ref().map(|it| it.block.clone()) {
                    Some(Value::Closure(block)) => self.call_block(&block, &arguments),
                    _ => Value::Unknown,
                }
            }
            Node::Sequence(statements) => {
                tree[statements].iter().fold(Value::Nil, |_, &next| self.evaluate(next, frame))
            }
            Node::And(left, right) => self.short_circuit(left, right, true, frame),
            Node::Or(left, right) => self.short_circuit(left, right, false, frame),
            Node::If { condition, then, otherwise } => {
                match self.evaluate(condition, frame).truth() {
                    Some(truth) => self.run_body(if truth { then } else { otherwise }, frame),
                    None => self.one_of([then, otherwise], frame),
                }
            }
            Node::Case { subject, arms } => self.case(subject, arms, frame),
            Node::Begin(begin) => {
                let begin = &tree[begin];
                let value = self.run_body(begin.body, frame);
                self.run_body(begin.otherwise, frame);
                self.one_of(begin.rescues.iter().map(|rescue| rescue.body).chain([None]), frame);
                self.run_body(begin.ensure, frame);
                if begin.rescues.is_empty() { value } else { Value::Unknown }
            }
            Node::For { target, collection, body } => {
                self.for_loop(target, collection, body, frame)
            }
            Node::While { .. } | Node::CaseIn { .. } | Node::MatchCaptures { .. } => {
                frame.variables.clear();
                self.at_most(Reachability::Conditional, |this| {
                    tree.for_each_child(node, |child| {
                        this.evaluate(child, frame);
                        frame.variables.clear();
                    });
                });
                Value::Unknown
            }
            Node::Jump(jump, value) => self.jump(jump, value, frame),
            Node::Def(def) => self.def(node, def, frame),
            Node::Namespace(id) if tree[id].kind == NamespaceKind::SingletonClass => {
                self.singleton_body(node, tree[id], frame)
            }
            Node::Alias { new, old } => {
                let (new, old) = (self.evaluate(new, frame), self.evaluate(old, frame));
                self.alias(frame.definee, &new, &old, node, frame);
                Value::Nil
            }
            Node::Undef(names) => {
                let names = self.items(&tree[names], frame);
                self.undefine(frame.definee, &names, node, frame);
                Value::Nil
            }
            // A nested class is loaded in its own turn.
            Node::Namespace(_) | Node::Defined(_) => Value::Unknown,
            _ => {
                tree.for_each_child(node, |child| drop(self.evaluate(child, frame)));
                Value::Unknown
            }
        }
    }

    fn interpolate(&mut self, parts: List, frame: &mut Frame) -> String {
        let mut text = String::new();
        for &part in &self.tree(frame.file)[parts] {
            self.evaluate(part, frame).write_to(&mut text);
        }
        text
    }

    /// The items of an array, or a call's arguments, with splats spread.
    pub(super) fn items(&mut self, nodes: &[NodeId], frame: &mut Frame) -> Vec<Value> {
        let mut items = Vec::with_capacity(nodes.len());
        for &node in nodes {
            match self.tree(frame.file)[node] {
                Node::Splat(Some(operand)) => match self.evaluate(operand, frame) {
                    Value::List(spread) => items.extend(spread.iter().cloned()),
                    Value::Nil => {}
                    single @ (Value::String(_) | Value::Symbol(_)) => items.push(single),
                    _ => items.push(Value::Many),
                },
                Node::Splat(None) | Node::ForwardedArguments => items.push(Value::Many),
                _ => items.push(self.evaluate(node, frame)),
            }
        }
        items
    }

    fn hash(&mut self, nodes: List, frame: &mut Frame) -> Value {
        let tree = self.tree(frame.file);
        let mut pairs = Vec::with_capacity(nodes.len());
        for &node in &tree[nodes] {
            match tree[node] {
                Node::Pair { key, value } => {
                    pairs.push((self.evaluate(key, frame), self.evaluate(value, frame)))
                }
                Node::DoubleSplat(Some(operand)) => match self.evaluate(operand, frame) {
                    Value::Hash(spread) if spread.len() < 256 => {
                        pairs.extend(spread.iter().cloned())
                    }
                    _ => pairs.push((Value::Unknown, Value::Unknown)),
                },
                _ => pairs.push((Value::Unknown, Value::Unknown)),
            }
        }
        Value::Hash(pairs.into())
    }

    fn assignment(&mut self, target: NodeId, value: NodeId, frame: &mut Frame) -> Value {
        let tree = self.tree(frame.file);
        // A class that it makes is loaded in its own turn, and a table is read when it is needed.
        if matches!(tree[target], Node::Constant(..))
            && (Factory::at(tree, value).is_some() || is_table(tree, value))
        {
            return Value::Unknown;
        }
        let value = self.evaluate(value, frame);
        if let Node::InstanceVariable(name) = tree[target] {
            self.note_class_list(name, &value, frame);
        }
        assign(tree, target, value.clone(), frame);
        value
    }

    /// `@levels = %i[debug info]` in a class body is as good as a constant, if nothing changes it.
    fn note_class_list(&mut self, name: Name, value: &Value, frame: &Frame) {
        let (Some(class), Value::List(items)) = (frame.this.as_class(), value) else { return };
        if !self.is_static(frame) || items.is_empty() || self.mutated.contains(&name) {
            return;
        }
        let source = &self.sources[frame.file.index()];
        let counts = self.write_counts.entry(frame.file).or_insert_with(|| count_writes(source));
        if counts.get(&name) == Some(&1) {
            self.class_lists.insert((class, name), value.clone());
        }
    }

    fn update(
        &mut self,
        target: NodeId,
        operator: &str,
        value: NodeId,
        frame: &mut Frame,
    ) -> Value {
        let tree = self.tree(frame.file);
        if matches!(tree[target], Node::Constant(..)) {
            return self.assignment(target, value, frame);
        }
        let result = match operator {
            "||" | "&&" => self.short_circuit(target, value, operator == "&&", frame),
            _ => {
                let (old, operand) = (self.evaluate(target, frame), self.evaluate(value, frame));
                super::folding::fold(&old, operator, &[operand])
            }
        };
        assign(tree, target, result.clone(), frame);
        result
    }

    /// `&&` goes on when the left is true, and `||` when it is false.
    fn short_circuit(
        &mut self,
        left: NodeId,
        right: NodeId,
        goes_on: bool,
        frame: &mut Frame,
    ) -> Value {
        let left = self.evaluate(left, frame);
        match left.truth() {
            Some(truth) if truth == goes_on => self.evaluate(right, frame),
            Some(_) => left,
            None => {
                self.one_of([Some(right), None], frame);
                Value::Unknown
            }
        }
    }

    /// Runs every branch, each from the same start.
    fn one_of(
        &mut self,
        branches: impl IntoIterator<Item = Option<NodeId>>,
        frame: &mut Frame,
    ) -> Value {
        let start = frame.variables.snapshot();
        let mut joined: Option<Value> = None;
        for branch in branches {
            let so_far = frame.variables.restore(start.clone());
            let value =
                self.at_most(Reachability::Conditional, |this| this.run_body(branch, frame));
            joined = Some(match joined {
                Some(joined) => {
                    frame.variables.join(&so_far);
                    joined.join(&value)
                }
                None => value,
            });
        }
        joined.unwrap_or_default()
    }

    fn case(&mut self, subject: Option<NodeId>, arms: Arms, frame: &mut Frame) -> Value {
        let tree = self.tree(frame.file);
        let subject = subject.map_or(Value::Unknown, |subject| self.evaluate(subject, frame));
        let mut possible = Vec::new();
        let mut is_settled = false;
        for arm in &tree[arms] {
            let tests = self.items(&tree[arm.tests], frame);
            let verdicts = || tests.iter().map(|test| self.case_equals(test, &subject));
            is_settled = tests.is_empty() || verdicts().any(|verdict| verdict == Some(true));
            if is_settled || verdicts().any(|verdict| verdict.is_none()) {
                possible.push(arm.body);
            }
            if is_settled {
                break;
            }
        }
        if !is_settled {
            possible.push(None);
        }
        match possible[..] {
            [only] => self.run_body(only, frame),
            _ => self.one_of(possible, frame),
        }
    }

    pub(super) fn case_equals(&self, test: &Value, subject: &Value) -> Option<bool> {
        match test.as_class() {
            Some(class) => super::folding::is_a(subject, self.model[class].name),
            None => test.equals(subject),
        }
    }

    fn for_loop(
        &mut self,
        target: NodeId,
        collection: NodeId,
        body: Option<NodeId>,
        frame: &mut Frame,
    ) -> Value {
        let tree = self.tree(frame.file);
        let items: Rc<[Value]> = match self.evaluate(collection, frame) {
            Value::List(items) => items,
            _ => Rc::new([Value::Unknown]),
        };
        for item in items.iter() {
            let is_last = self.run.fuel == 0;
            assign(tree, target, if is_last { Value::Unknown } else { item.clone() }, frame);
            self.run_body(body, frame);
            if is_last {
                break;
            }
        }
        Value::Unknown
    }

    /// Code after a jump is run all the same: it can only add methods that are not there.
    fn jump(&mut self, jump: Jump, value: Option<NodeId>, frame: &mut Frame) -> Value {
        let value = self.run_body(value, frame);
        if let (Jump::Return, Some(activation)) = (jump, &frame.activation) {
            let earlier = activation.returned.take();
            activation.returned.replace(Some(earlier.map_or(value.clone(), |it| it.join(&value))));
            return value;
        }
        Value::Unknown
    }
}

pub(super) fn closure(node: NodeId, block: BlockId, frame: &Frame) -> Rc<Closure> {
    Rc::new(Closure {
        node,
        block,
        frame: frame.clone(),
        has_run: Cell::new(false),
        is_running: Cell::new(false),
    })
}

pub(super) fn assign(tree: &Tree, target: NodeId, value: Value, frame: &Frame) {
    match tree[target] {
        Node::Local(local) => frame.variables.set(local, value),
        Node::Splat(Some(inner)) => assign(tree, inner, Value::Unknown, frame),
        Node::Destructure(targets) => {
            let mut items = value.exact_items();
            for (index, &target) in tree[targets].iter().enumerate() {
                items = items.filter(|_| !matches!(tree[target], Node::Splat(_)));
                let item = items.map(|items| items.get(index).cloned().unwrap_or(Value::Nil));
                assign(tree, target, item.unwrap_or_default(), frame);
            }
        }
        // `options[:name] ||= value` changes the hash.
        Node::Call(call) => {
            if let Some(Node::Local(local)) = tree[call].receiver.map(|receiver| tree[receiver])
                && matches!(frame.variables.get(local), Value::Hash(_) | Value::List(_))
            {
                frame.variables.forget(&[local]);
            }
        }
        _ => {}
    }
}

fn count_writes(source: &SourceFile) -> FxHashMap<Name, usize> {
    let mut counts = FxHashMap::default();
    for write in &source.declarations.variable_writes {
        if let Node::InstanceVariable(name) = source.tree[write.item.variable] {
            *counts.entry(name).or_default() += 1;
        }
    }
    counts
}

/// A literal collection or string, perhaps frozen.
fn is_table(tree: &Tree, node: NodeId) -> bool {
    match tree[node] {
        Node::Array(_) | Node::Hash(_) | Node::String(_) | Node::Interpolated(..) => true,
        Node::Call(call) if tree[call].block.is_none() && tree[call].arguments.is_empty() => {
            tree[call].receiver.is_some_and(|receiver| is_table(tree, receiver))
        }
        _ => false,
    }
}
