//! A call's arguments, and how they line up with a parameter list.

use std::ops::Range;

use rbkind_diagnostics::nearest;
use rbkind_syntax::{Node, NodeId, ParamKind};
use rbkind_types::{Callable, Kind, Name, Params, Type};
use smallvec::SmallVec;

use crate::value::{Value, untyped_hash};
use crate::walk::{Usage, Walker};

#[derive(Clone)]
pub(crate) struct Argument {
    pub node: Option<NodeId>,
    pub value: Value,
    /// The reads that its value may share objects with.
    pub reads: Range<usize>,
    /// A lambda literal whose body waits for the types of its parameters.
    pub is_pending: bool,
}

impl Argument {
    pub(crate) fn new(node: Option<NodeId>, value: Value) -> Self {
        Self { node, value, reads: 0..0, is_pending: false }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Arguments {
    /// Those before any splat.
    pub positional: SmallVec<[Argument; 3]>,
    /// The braceless hash at the end, whole.
    pub options: Option<Argument>,
    /// Its entries with Symbol keys.
    pub keywords: Vec<(Name, Argument)>,
    /// Those whose position is not known.
    pub unplaced: Vec<Argument>,
    pub has_splat: bool,
    /// How many plain arguments follow a splat.
    after_splat: usize,
    /// Whether `options` may hold more than `keywords` shows.
    pub has_hidden_keywords: bool,
    /// Whether `options` has only `**` entries, which pass nothing when they are empty.
    may_lack_options: bool,
    /// A literal key of `options` that is no Symbol, and so fits no named keyword.
    odd_key: Option<Type>,
}

/// Which argument a parameter receives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    Positional(usize),
    Keyword(usize),
    Options,
}

pub(crate) type Alignment = SmallVec<[(Type, Slot); 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ArityProblem {
    Count {
        given: usize,
        min: usize,
        max: Option<usize>,
    },
    MissingKeyword(Name),
    /// With the keyword that it is most likely a slip for.
    UnknownKeyword {
        key: Type,
        nearest: Option<Name>,
    },
}

impl Arguments {
    pub(crate) fn of(values: &[Value]) -> Self {
        let positional = values.iter().map(|&value| Argument::new(None, value)).collect();
        Self { positional, ..Self::default() }
    }

    pub(crate) fn unknown() -> Self {
        Self { has_splat: true, has_hidden_keywords: true, ..Self::default() }
    }

    /// The same values, with no tie to the code that gave them.
    pub(crate) fn detached(&self) -> Self {
        self.mapped(|it| it.value)
    }

    /// Other values in the same places, with no tie to any code.
    pub(crate) fn mapped(&self, value_of: impl Fn(&Argument) -> Value) -> Self {
        let mut copy = self.clone();
        let keywords = copy.keywords.iter_mut().map(|(_, argument)| argument);
        let others = copy.positional.iter_mut().chain(&mut copy.unplaced).chain(&mut copy.options);
        others.chain(keywords).for_each(|it| *it = Argument::new(None, value_of(it)));
        copy
    }

    pub(crate) fn get(&self, slot: Slot) -> Option<&Argument> {
        match slot {
            Slot::Positional(index) => self.positional.get(index),
            Slot::Keyword(index) => self.keywords.get(index).map(|(_, argument)| argument),
            Slot::Options => self.options.as_ref(),
        }
    }

    pub(crate) fn keyword(&self, name: Name) -> Option<&Argument> {
        self.keywords.iter().rev().find(|(own, _)| *own == name).map(|(_, argument)| argument)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Argument> {
        self.positional.iter().chain(&self.unplaced).chain(&self.options)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all().next().is_none()
    }

    fn add_keyword(&mut self, key: Type, argument: Argument) {
        match key.kind() {
            Kind::Symbol(name) => {
                self.keywords.retain(|&(earlier, _)| earlier != name);
                self.keywords.push((name, argument));
            }
            _ if key.is_literal() => self.odd_key = self.odd_key.or(Some(key)),
            _ => self.has_hidden_keywords = true,
        }
    }

    pub(crate) fn has_only_keywords(&self) -> bool {
        self.options.is_some() && self.positional.is_empty() && !self.has_splat
    }

    /// The types of the arguments, if they are all plainly positional.
    pub(crate) fn plain_types(&self) -> Option<SmallVec<[Type; 3]>> {
        (!self.has_splat && self.options.is_none())
            .then(|| self.positional.iter().map(|argument| argument.value.ty).collect())
    }

    /// Pairs each argument with its parameter's type, by Ruby 3's rules.
    pub(crate) fn align(&self, params: &Params) -> Result<Alignment, ArityProblem> {
        let mut pairs = Alignment::new();
        if params.unchecked {
            return Ok(pairs);
        }
        let options_are_positional = self.options.is_some() && !params.takes_keywords();
        let listed = self.positional.len();
        let are_options_dropped = self.may_lack_options && !params.accepts_count(listed + 1);
        let count = listed + usize::from(options_are_positional && !are_options_dropped);
        if options_are_positional
            && params.max_positional() == Some(listed)
            && let Some(&(name, _)) = self.keywords.first()
        {
            return Err(ArityProblem::UnknownKeyword { key: Type::symbol(name), nearest: None });
        }
        let count = count + self.after_splat;
        let fits = if self.has_splat {
            params.max_positional().is_none_or(|max| listed + self.after_splat <= max)
        } else {
            params.accepts_count(count)
        };
        if !fits {
            let (min, max) = (params.min_positional(), params.max_positional());
            return Err(ArityProblem::Count { given: count, min, max });
        }

        let placed = if self.has_splat { listed.min(params.required.len()) } else { count };
        for index in 0..placed {
            let slot = if index < listed { Slot::Positional(index) } else { Slot::Options };
            pairs.extend(params.at(index, count).map(|ty| (ty, slot)));
        }
        if params.takes_keywords() {
            self.align_keywords(params, &mut pairs)?;
        }
        Ok(pairs)
    }

    fn align_keywords(&self, params: &Params, pairs: &mut Alignment) -> Result<(), ArityProblem> {
        let unknown = |name: Name, key| {
            let unused = || {
                params.keywords.iter().map(|it| it.name).filter(|&it| self.keyword(it).is_none())
            };
            let near = || nearest(name.as_str(), unused().map(Name::as_str)).map(Name::new);
            ArityProblem::UnknownKeyword {
                key,
                nearest: unused().find(|&it| it == name).or_else(near),
            }
        };
        for (index, &(name, _)) in self.keywords.iter().enumerate() {
            let ty = params.keyword(name).ok_or_else(|| unknown(name, Type::symbol(name)))?;
            pairs.push((ty, Slot::Keyword(index)));
        }
        if let Some(key) = self.odd_key.filter(|_| params.keyword_rest.is_none()) {
            let text = if let Kind::String(text) = key.kind() { text } else { Name::new("") };
            return Err(unknown(text, key));
        }
        let is_missing =
            |name| !self.has_hidden_keywords && !self.has_splat && self.keyword(name).is_none();
        match params.keywords.iter().find(|it| it.required && is_missing(it.name)) {
            Some(missing) => Err(ArityProblem::MissingKeyword(missing.name)),
            None => Ok(()),
        }
    }
}

impl Walker<'_> {
    pub(super) fn arguments(&mut self, nodes: &[NodeId], usage: Usage) -> Arguments {
        let mut arguments = Arguments::default();
        for &node in nodes {
            match self.tree[node] {
                Node::Splat(Some(operand)) => self.spread(operand, &mut arguments),
                Node::Splat(None) => arguments.has_splat = true,
                Node::ForwardedArguments => {
                    (arguments.has_splat, arguments.has_hidden_keywords) = (true, true);
                }
                Node::Keywords(entries) => {
                    let is_splat = |&it: &NodeId| matches!(self.tree[it], Node::DoubleSplat(_));
                    let shows_keys = self.is_checking() && self.tree[entries].iter().any(is_splat);
                    let usage = if shows_keys { Usage::Value } else { usage };
                    arguments.options = Some(self.argument(node, usage));
                    self.list_keywords(&self.tree[entries], &mut arguments);
                }
                _ if arguments.has_splat => {
                    arguments.unplaced.push(self.argument(node, usage));
                    arguments.after_splat += 1;
                }
                Node::Lambda(block) if usage == Usage::Value => {
                    let params = self.tree.accepted_calls(&self.tree[block].params);
                    let value = Value::exact(Type::proc(&Callable::new(params, Type::UNTYPED)));
                    arguments
                        .positional
                        .push(Argument { is_pending: true, ..Argument::new(Some(node), value) });
                }
                _ => arguments.positional.push(self.argument(node, usage)),
            }
        }
        arguments
    }

    fn argument(&mut self, node: NodeId, usage: Usage) -> Argument {
        let first_read = self.reads.mark();
        let value = self.eval_for(node, usage);
        Argument { reads: first_read..self.reads.mark(), ..Argument::new(Some(node), value) }
    }

    /// `*operand` gives plain arguments if it is a tuple.
    fn spread(&mut self, operand: NodeId, arguments: &mut Arguments) {
        let list = self.argument(operand, Usage::Value);
        match list.value.ty.kind() {
            Kind::Tuple(items)
                if !arguments.has_splat && (!items.is_empty() || self.is_in_sight(operand)) =>
            {
                let item = |&ty: &Type| Argument {
                    reads: list.reads.clone(),
                    ..Argument::new(None, list.value.part(ty))
                };
                arguments.positional.extend(items.iter().map(item));
            }
            _ => {
                arguments.has_splat = true;
                arguments.unplaced.push(list);
            }
        }
    }

    /// An empty collection that comes from elsewhere is there to be filled, or overridden.
    fn is_in_sight(&self, collection: NodeId) -> bool {
        matches!(self.tree[collection], Node::Local(_) | Node::Array(_) | Node::Hash(_))
    }

    fn list_keywords(&self, entries: &[NodeId], arguments: &mut Arguments) {
        for &entry in entries {
            match self.tree[entry] {
                Node::Pair { key, value } => {
                    let argument = Argument::new(Some(value), self.values.get(value));
                    arguments.add_keyword(self.values.get(key).ty, argument);
                }
                Node::DoubleSplat(Some(operand)) => {
                    let hash = self.values.get(operand);
                    let Kind::Shape(shape) = hash.ty.kind() else {
                        arguments.has_hidden_keywords = true;
                        continue;
                    };
                    arguments.has_hidden_keywords |=
                        shape.open || shape.fields.is_empty() && !self.is_in_sight(operand);
                    for field in shape.fields {
                        if field.required {
                            arguments.add_keyword(
                                field.key,
                                Argument::new(None, hash.part(field.value)),
                            );
                        } else {
                            arguments.has_hidden_keywords = true;
                        }
                    }
                }
                _ => arguments.has_hidden_keywords = true,
            }
        }
        arguments.may_lack_options = arguments.keywords.is_empty()
            && entries.iter().all(|&it| matches!(self.tree[it], Node::DoubleSplat(_)));
    }

    /// What a bare `super` passes: the method's parameters, as they are now.
    pub(super) fn forwarded_arguments(&self) -> Arguments {
        let Some(method) = &self.method else { return Arguments::unknown() };
        let mut arguments = Arguments::default();
        for param in &self.tree[method.body.def].params {
            // Several parameters may be named `_`, and each is passed on as it came.
            let local = param.local.filter(|&it| !self.tree[it].as_str().starts_with('_'));
            let value = local.and_then(|it| self.flow.local(it)).unwrap_or(Value::UNTYPED);
            let argument = Argument::new(None, value);
            match param.kind {
                ParamKind::Rest => arguments.has_splat = true,
                ParamKind::KeywordRest => arguments.has_hidden_keywords = true,
                ParamKind::Forwarding => {
                    return Arguments { positional: arguments.positional, ..Arguments::unknown() };
                }
                ParamKind::Keyword(_) => {
                    arguments.keywords.extend(param.local.map(|it| (self.tree[it], argument)));
                }
                ParamKind::NoKeywords | ParamKind::Block => {}
                _ if arguments.has_splat => arguments.unplaced.push(argument),
                _ => arguments.positional.push(argument),
            }
        }
        if arguments.has_hidden_keywords || !arguments.keywords.is_empty() {
            arguments.options = Some(Argument::new(None, Value::of(untyped_hash())));
            arguments.may_lack_options = arguments.keywords.is_empty();
        }
        arguments
    }
}
