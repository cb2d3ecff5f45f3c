//! Running blocks: where they are called, as class bodies, or at some unknown time.

use rbkind_syntax::{Node, Reflection, is_mutator};
use rbkind_types::Side;

use super::frame::{Access, Code, Frame, Target};
use super::value::{Closure, Value};
use super::{Loader, Reachability};
use crate::model::Scope;

/// What a block is run as, when it is not simply called.
pub(super) struct Rebinding {
    pub(super) this: Value,
    pub(super) definee: Target,
}

impl Rebinding {
    pub(super) fn class_body(this: Value) -> Self {
        Self { definee: Target::methods_of(&this), this }
    }
}

impl Loader<'_> {
    /// `yield` or `call`.
    pub(super) fn call_block(&mut self, closure: &Closure, arguments: &[Value]) -> Value {
        if self.run.fuel == 0 {
            // Whoever wrote the block now runs it loosely.
            closure.has_run.set(false);
            return Value::Unknown;
        }
        self.run_block(closure, arguments, None)
    }

    pub(super) fn run_block(
        &mut self,
        closure: &Closure,
        arguments: &[Value],
        rebinding: Option<Rebinding>,
    ) -> Value {
        let mut frame = closure.frame.clone();
        if let Some(Rebinding { this, definee }) = rebinding {
            let is_known = matches!(this, Value::Class(_));
            frame = Frame { this, definee, default_access: Access::PUBLIC, ..frame };
            if definee
                .table()
                .is_some_and(|table| Target::methods_of(&frame.this) == Target::Table(table))
                && is_known
            {
                frame.code = Code::ClassBody;
                self.scope_block(closure, &mut frame);
            } else if frame.code == Code::ClassBody {
                frame.code = Code::Method;
            }
        }
        self.enter_block(closure, arguments, frame)
    }

    /// Records that a block is a class body, if it is only ever one class's.
    fn scope_block(&mut self, closure: &Closure, frame: &mut Frame) {
        if self.is_static(frame) {
            let owner = frame.definee.table();
            frame.scope = self.model.add_scope(Scope { owner, ..Scope::inside(frame.scope) });
            if let Some(earlier) =
                self.model.body_scopes.insert((frame.file, closure.node), frame.scope)
                && self.model[earlier].owner != owner
            {
                let shared = self.model.add_scope(Scope { owner: None, ..self.model[earlier] });
                self.model.body_scopes.insert((frame.file, closure.node), shared);
            }
        }
    }

    /// Runs a block that something unknown may call, at any time and under any `self`.
    pub(super) fn run_escaping_block(&mut self, closure: &Closure) {
        let this = if matches!(closure.frame.this, Value::Main) {
            Value::Unknown
        } else {
            closure.frame.this.clone()
        };
        self.run_later(closure, this, Code::LooseBlock);
    }

    /// Runs a block that has become the body of a method.
    pub(super) fn run_as_method(&mut self, closure: &Closure, this: Value) {
        self.run_later(closure, this, Code::Method);
    }

    /// Whether a block holds nothing that could change a class, as most do.
    fn is_inert(&self, closure: &Closure) -> bool {
        let tree = self.tree(closure.frame.file);
        tree.nodes_in_block(closure.block).iter().all(|node| match *node {
            Node::Call(call) => tree[call]
                .name()
                .is_none_or(|name| Reflection::of(name).is_none() && !self.macros.has_name(name)),
            Node::Def(_) | Node::Alias { .. } | Node::Undef(_) => false,
            _ => true,
        })
    }

    /// Forgets the lists and strings that a block changes in place.
    fn forget_mutated(&self, closure: &Closure) {
        let tree = self.tree(closure.frame.file);
        if tree[closure.block].reads.is_empty() {
            return;
        }
        for node in tree.nodes_in_block(closure.block) {
            if let &Node::Call(call) = node
                && let Some(Node::Local(local)) = tree[call].receiver.map(|receiver| tree[receiver])
                && tree[call].name().is_some_and(is_mutator)
                && closure.frame.variables.get(local).is_mutable()
            {
                closure.frame.variables.forget(&[local]);
            }
        }
    }

    fn run_later(&mut self, closure: &Closure, this: Value, code: Code) {
        if self.is_inert(closure) {
            let block = &self.tree(closure.frame.file)[closure.block];
            closure.has_run.set(true);
            closure.frame.variables.forget(&block.assigns);
            return self.forget_mutated(closure);
        }
        let frame =
            Frame { this, code, definee: Target::Unknown(Side::Instance), ..closure.frame.clone() };
        let before = frame.variables.snapshot();
        let client = self.run.client.take();
        self.at_most(Reachability::Eventual, |this| {
            this.enter_block(closure, &[Value::Many], frame)
        });
        self.run.client = client;
        closure.frame.variables.join(&before);
        closure.frame.variables.forget(&self.tree(closure.frame.file)[closure.block].assigns);
    }

    fn enter_block(&mut self, closure: &Closure, arguments: &[Value], mut frame: Frame) -> Value {
        // A block that calls itself has nothing new to show.
        if closure.is_running.replace(true) {
            return Value::Unknown;
        }
        closure.has_run.set(true);
        let block = &self.tree(frame.file)[closure.block];
        let spread = match arguments {
            [Value::List(items)] if block.params.len() > 1 => &items[..],
            [Value::Unknown] => &[Value::Many],
            _ => arguments,
        };
        self.bind(&block.params, spread, &Value::Unknown, &mut frame);
        let result = self.run_body(block.body, &mut frame);
        closure.is_running.set(false);
        result
    }
}
