//! Entering methods, and binding parameters.

use std::cell::RefCell;
use std::rc::Rc;

use rbkind_syntax::{Node, Param, ParamKind};
use rbkind_types::{Name, Side};

use super::calls::{Message, table_answering};
use super::evaluate::assign;
use super::frame::{Activation, Code, Frame, Target};
use super::value::{Value, fingerprint};
use super::{Loader, Reachability, Run};
use crate::Body;
use crate::model::{ClassId, TableId};

/// How many macros and blocks may be running inside each other.
pub(super) const MAX_DEPTH: usize = 12;
const MAX_ITERATOR_NODES: usize = 24;

impl Loader<'_> {
    /// Whether a method only returns a literal or a constant, which may be a list of names.
    pub(super) fn is_getter(&self, body: Body) -> bool {
        let tree = self.tree(body.file);
        let def = &tree[body.def];
        def.params.is_empty()
            && def.body.is_some_and(|it| {
                matches!(
                    tree[it],
                    Node::Array(_)
                        | Node::Constant(..)
                        | Node::Symbol(_)
                        | Node::InstanceVariable(_)
                )
            })
    }

    /// Whether a method is a short iterator, such as `def each_level = LEVELS.each { yield _1 }`.
    pub(super) fn is_iterator(&self, body: Body) -> bool {
        let nodes = || self.tree(body.file).nodes_in(body.def);
        nodes().nth(MAX_ITERATOR_NODES).is_none()
            && nodes().any(|(_, node)| matches!(node, Node::Yield(_) | Node::BlockPass(_)))
    }

    pub(super) fn invoke_macro(
        &mut self,
        body: Body,
        owner: TableId,
        message: &Message,
        frame: &Frame,
    ) -> Value {
        let outer = self.run.client;
        if outer.is_none()
            && self.run.certainty < Reachability::Eventual
            && message.receiver.as_class().is_some()
        {
            let passed =
                frame.this.as_class().filter(|&it| message.argument(0).as_class() == Some(it));
            self.run.client = passed.or(message.receiver.as_class().filter(|_| message.is_to_self));
        }
        let Message { receiver, arguments, block, .. } = message.clone();
        let result = self.invoke(body, Some(owner), receiver, arguments, block);
        self.run.client = outer;
        result
    }

    /// Calls `receiver.name(base)`, if the project defines it to change classes.
    pub(super) fn run_hook(&mut self, receiver: ClassId, name: Name, base: Value) {
        if !self.macros.has_name(name) {
            return;
        }
        let receiver = Value::class(receiver);
        let Some((body, owner)) = self.find(&receiver, name).found().and_then(|it| self.def_of(it))
        else {
            return;
        };
        if self.macros.contains(body) && !self.is_concern_helper(owner.class) {
            let client = base.as_class().filter(|_| self.run.certainty < Reachability::Eventual);
            let outer = std::mem::replace(&mut self.run.client, client);
            self.invoke(body, Some(owner), receiver, vec![base], Value::Nil);
            self.run.client = outer;
        }
    }

    pub(super) fn invoke_with_unknown_arguments(&mut self, body: Body) {
        let owner = self.model.def_owner(body);
        let this = match owner {
            Some(TableId { class, side: Side::Singleton }) => Value::class(class),
            Some(TableId { class, side: Side::Instance }) if !class.is_universal() => {
                Value::Instance(class)
            }
            _ => Value::Unknown,
        };
        self.invoke(body, owner, this, vec![Value::Many], Value::Unknown);
    }

    /// `arguments` is `None` for a bare `super`.
    pub(super) fn call_super(
        &mut self,
        arguments: Option<Vec<Value>>,
        block: Value,
        frame: &Frame,
    ) -> Value {
        let mut is_unseen = false;
        let next = frame.activation.as_ref().and_then(|activation| {
            let name = self.tree(activation.body.file)[activation.body.def].name;
            let chain = self.model.chain(table_answering(&frame.this)?);
            let position = chain.iter().position(|link| Some(link.table) == activation.owner)?;
            let rest = &chain[position + 1..];
            let Some(method) = self.model.search(rest, name).found() else {
                is_unseen = rest.iter().any(|it| it.table.class.is_unseen() && !it.is_universal);
                return None;
            };
            Some((activation, self.def_of(method).filter(|&(body, _)| self.macros.contains(body))?))
        });
        // A macro that wraps one of an unseen ancestor's is no better known than that one.
        if let Some(class) = frame.this.as_class().filter(|&it| self.run.client == Some(it))
            && is_unseen
        {
            self.open_by_macro(class.instance(), frame);
        }
        let literal = block.closure().cloned();
        let result = next.map(|(activation, (body, owner))| {
            let arguments = arguments.unwrap_or_else(|| activation.arguments.clone());
            let block = if matches!(block, Value::Nil) { activation.block.clone() } else { block };
            self.invoke(body, Some(owner), frame.this.clone(), arguments, block)
        });
        literal
            .filter(|it| !it.has_run.get())
            .into_iter()
            .for_each(|it| self.run_escaping_block(&it));
        result.unwrap_or_default()
    }

    /// Whether it is the `inherited` of a library's class, whose work a plugin describes.
    fn is_described_hook(&self, body: Body, owner: Option<TableId>, this: &Value) -> bool {
        let is_described = |table| {
            let own = self.model.before_described(self.model.chain(table));
            own.is_some_and(|own| own.iter().all(|link| Some(link.table) != owner))
        };
        self.model[body.file].is_foreign
            && self.tree(body.file)[body.def].name.as_str() == "inherited"
            && table_answering(this).is_some_and(is_described)
    }

    fn invoke(
        &mut self,
        body: Body,
        owner: Option<TableId>,
        this: Value,
        arguments: Vec<Value>,
        block: Value,
    ) -> Value {
        if self.is_described_hook(body, owner, &this) {
            return Value::Unknown;
        }
        let limit =
            if self.run.certainty == Reachability::Eventual { MAX_DEPTH / 2 } else { MAX_DEPTH };
        if self.run.depth >= limit || self.run.fuel == 0 {
            self.unfollowed.insert(body);
            return Value::Unknown;
        }
        // Outside the load, and deep in a macro, a call matters only for its effects, and a repeat
        // has no new ones.
        let Run { certainty, depth, client, .. } = self.run;
        let is_repeatable = (certainty == Reachability::Eventual
            || depth >= 2 && !matches!(block, Value::Closure(_)))
            && !self.is_getter(body);
        if is_repeatable
            && !self.calls_made.insert((body, certainty, client, fingerprint(&this, &arguments)))
        {
            return Value::Unknown;
        }
        self.entered.insert(body);

        let def = &self.tree(body.file)[body.def];
        let scope = self.model.def_scope(body);
        let definee =
            self.model[scope].owner.map_or(Target::Unknown(Side::Instance), Target::Table);
        let activation =
            Rc::new(Activation { body, owner, arguments, block, returned: RefCell::new(None) });
        let mut frame = Frame {
            definee,
            activation: Some(activation.clone()),
            ..Frame::new(body.file, scope, this, Code::Method)
        };
        self.run.depth += 1;
        self.bind(&def.params, &activation.arguments, &activation.block, &mut frame);
        let result = self.run_body(def.body, &mut frame);
        self.run.depth -= 1;
        frame.variables.clear();
        activation.returned.take().map_or(result.clone(), |returned| returned.join(&result))
    }

    pub(super) fn bind(
        &mut self,
        params: &[Param],
        arguments: &[Value],
        block: &Value,
        frame: &mut Frame,
    ) {
        let tree = self.tree(frame.file);
        let takes_keywords = params
            .iter()
            .any(|it| matches!(it.kind, ParamKind::Keyword(_) | ParamKind::KeywordRest));
        let (positional, keywords) = match arguments {
            [positional @ .., keywords @ Value::Hash(_)] if takes_keywords => {
                (positional, keywords.clone())
            }
            [.., Value::Many] => (arguments, Value::Unknown),
            _ => (arguments, Value::Hash([].into())),
        };
        let is_required =
            |it: &&Param| matches!(it.kind, ParamKind::Required | ParamKind::Destructured(_));
        let mut spare = positional.len().saturating_sub(params.iter().filter(is_required).count());
        let is_exact = !positional.iter().any(|it| matches!(it, Value::Many));
        let mut rest = positional;
        for param in params {
            let value = match param.kind {
                ParamKind::Optional(default) if spare == 0 && is_exact => {
                    self.evaluate(default, frame)
                }
                ParamKind::Required | ParamKind::Destructured(_) | ParamKind::Optional(_) => {
                    spare = spare
                        .saturating_sub(usize::from(matches!(param.kind, ParamKind::Optional(_))));
                    match rest {
                        [] | [Value::Many, ..] => Value::Unknown,
                        [first, others @ ..] => {
                            rest = others;
                            first.clone()
                        }
                    }
                }
                ParamKind::Rest => {
                    let (taken, others) =
                        rest.split_at(if is_exact { spare.min(rest.len()) } else { rest.len() });
                    rest = others;
                    Value::list(taken.iter().cloned())
                }
                ParamKind::Keyword(default) => {
                    let name = param.local.map_or("", |local| tree[local].as_str());
                    let absent = self.run_body(default, frame);
                    super::folding::fold(&keywords, "fetch", &[Value::symbol(name), absent])
                }
                ParamKind::KeywordRest => keywords.clone(),
                ParamKind::Block => block.clone(),
                ParamKind::NoKeywords | ParamKind::Forwarding => Value::Unknown,
            };
            match (param.kind, param.local) {
                (ParamKind::Destructured(target), _) => assign(tree, target, value, frame),
                (_, Some(local)) => frame.variables.set(local, value),
                (_, None) => {}
            }
        }
    }
}
