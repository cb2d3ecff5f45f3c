//! Generic traversal.

use super::{Arms, CallFlags, ConstantScope, Jump, Node, NodeId, Param, ParamKind, Pattern, Tree};

impl Tree {
    /// Visits the direct children of `node` in evaluation order. Parameter defaults and bodies are
    /// children of their def or block.
    pub fn for_each_child(&self, node: NodeId, mut visit: impl FnMut(NodeId)) {
        let mut all = |nodes: &[NodeId]| nodes.iter().copied().for_each(&mut visit);
        match self[node] {
            Node::Nil
            | Node::Bool(_)
            | Node::Integer(_)
            | Node::Float(_)
            | Node::String(_)
            | Node::Symbol(_)
            | Node::InstanceOf(_)
            | Node::ForwardedArguments
            | Node::SelfRef
            | Node::Local(_)
            | Node::InstanceVariable(_)
            | Node::ClassVariable(_)
            | Node::Global(_)
            | Node::Constant(ConstantScope::Lexical | ConstantScope::Root, _) => {}
            Node::Interpolated(_, list)
            | Node::Array(list)
            | Node::Hash(list)
            | Node::Keywords(list)
            | Node::Destructure(list)
            | Node::Yield(list)
            | Node::Sequence(list)
            | Node::Undef(list)
            | Node::Unknown(list) => all(&self[list]),
            Node::Splat(operand)
            | Node::DoubleSplat(operand)
            | Node::BlockPass(operand)
            | Node::Jump(_, operand)
            | Node::Pattern(Pattern::Bind(_, operand)) => all(operand.as_slice()),
            Node::Constant(ConstantScope::Within(operand), _) | Node::Defined(operand) => {
                all(&[operand]);
            }
            Node::Pair { key: first, value: second }
            | Node::Assign { value: first, target: second }
            | Node::Update { target: first, value: second, .. }
            | Node::And(first, second)
            | Node::Or(first, second)
            | Node::Match { value: first, pattern: second, .. }
            | Node::Alias { new: first, old: second }
            | Node::Pattern(Pattern::Either(first, second)) => all(&[first, second]),
            Node::Range { low, high, .. } => {
                all(low.as_slice());
                all(high.as_slice());
            }
            Node::Call(call) => {
                let call = &self[call];
                all(call.receiver.as_slice());
                all(&self[call.arguments]);
                all(call.block.as_slice());
            }
            Node::Block(block) | Node::Lambda(block) => {
                visit_defaults(&self[block].params, &mut all);
                all(self[block].body.as_slice());
            }
            Node::If { condition, then, otherwise } => {
                all(&[condition]);
                all(then.as_slice());
                all(otherwise.as_slice());
            }
            Node::Case { subject, arms } => {
                all(subject.as_slice());
                self.visit_arms(arms, &mut all);
            }
            Node::CaseIn { subject, arms } => {
                all(&[subject]);
                self.visit_arms(arms, &mut all);
            }
            Node::MatchCaptures { call, targets } => {
                all(&[call]);
                all(&self[targets]);
            }
            Node::Pattern(Pattern::Array(constant, parts) | Pattern::Hash(constant, parts)) => {
                all(constant.as_slice());
                all(&self[parts]);
            }
            Node::While { condition, body, body_first: true, .. } => {
                all(body.as_slice());
                all(&[condition]);
            }
            Node::While { condition, body, body_first: false, .. } => {
                all(&[condition]);
                all(body.as_slice());
            }
            Node::For { target, collection, body } => {
                all(&[collection, target]);
                all(body.as_slice());
            }
            Node::Begin(begin) => {
                let begin = &self[begin];
                all(begin.body.as_slice());
                for rescue in &begin.rescues {
                    all(&self[rescue.exceptions]);
                    all(rescue.target.as_slice());
                    all(rescue.body.as_slice());
                }
                all(begin.otherwise.as_slice());
                all(begin.ensure.as_slice());
            }
            Node::Def(def) => {
                let def = &self[def];
                all(def.receiver.as_slice());
                visit_defaults(&def.params, &mut all);
                all(def.body.as_slice());
            }
            Node::Namespace(namespace) => {
                let namespace = &self[namespace];
                all(&[namespace.path]);
                all(namespace.superclass.as_slice());
                all(namespace.body.as_slice());
            }
        }
    }

    /// Visits the children that are evaluated whenever `node` is, unless something raises first.
    /// It may leave some out.
    pub fn for_each_certain_child(&self, node: NodeId, mut visit: impl FnMut(NodeId)) {
        match self[node] {
            Node::If { condition: first, .. }
            | Node::While { condition: first, body_first: false, .. }
            | Node::Case { subject: Some(first), .. }
            | Node::CaseIn { subject: first, .. }
            | Node::Match { value: first, .. }
            | Node::And(first, _)
            | Node::Or(first, _) => visit(first),
            Node::Begin(begin) if self[begin].rescues.is_empty() => {
                self[begin].body.into_iter().for_each(visit)
            }
            Node::Call(call) if self[call].flags.contains(CallFlags::SAFE_NAVIGATION) => {
                self[call].receiver.into_iter().for_each(visit)
            }
            Node::Sequence(_)
            | Node::Call(_)
            | Node::Assign { .. }
            | Node::Jump(Jump::Return, _)
            | Node::Array(_)
            | Node::Hash(_)
            | Node::Keywords(_)
            | Node::Pair { .. }
            | Node::Interpolated(..) => self.for_each_child(node, visit),
            _ => {}
        }
    }

    fn visit_arms(&self, arms: Arms, all: &mut impl FnMut(&[NodeId])) {
        for arm in &self[arms] {
            all(&self[arm.tests]);
            all(arm.guard.as_slice());
            all(arm.body.as_slice());
        }
    }
}

fn visit_defaults(params: &[Param], all: &mut impl FnMut(&[NodeId])) {
    for param in params {
        if let ParamKind::Destructured(node)
        | ParamKind::Optional(node)
        | ParamKind::Keyword(Some(node)) = param.kind
        {
            all(&[node]);
        }
    }
}
