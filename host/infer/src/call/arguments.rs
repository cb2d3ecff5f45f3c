//! A call's arguments, and how they line up with a parameter list.

use std::ops::Range;

use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Callable, Kind, Name, Params, Type};
use smallvec::SmallVec;

use crate::value::Value;
use crate::walk::{Usage, Walker, source_params};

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
    /// Whether `options` may hold more than `keywords` shows.
    pub has_hidden_keywords: bool,
    /// Whether `options` has only `**` entries, which pass nothing when they are empty.
    may_lack_options: bool,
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
    Count { given: usize, min: usize, max: Option<usize> },
    MissingKeyword(Name),
    UnknownKeyword(Name),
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
        let mut copy = self.clone();
        let keywords = copy.keywords.iter_mut().map(|(_, argument)| argument);
        let others = copy.positional.iter_mut().chain(&mut copy.unplaced).chain(&mut copy.options);
        others.chain(keywords).for_each(|it| *it = Argument::new(None, it.value));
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
        let fits = if self.has_splat {
            params.max_positional().is_none_or(|max| listed <= max)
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
        for (index, &(name, _)) in self.keywords.iter().enumerate() {
            let ty = params.keyword(name).ok_or(ArityProblem::UnknownKeyword(name))?;
            pairs.push((ty, Slot::Keyword(index)));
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
                Node::Splat(operand) => {
                    arguments.has_splat = true;
                    arguments.unplaced.extend(operand.map(|it| self.argument(it, Usage::Effect)));
                }
                Node::ForwardedArguments => {
                    (arguments.has_splat, arguments.has_hidden_keywords) = (true, true);
                }
                Node::Keywords(entries) => {
                    arguments.options = Some(self.argument(node, usage));
                    self.list_keywords(&self.tree[entries], &mut arguments);
                }
                _ if arguments.has_splat => arguments.unplaced.push(self.argument(node, usage)),
                Node::Lambda(block) if usage == Usage::Value => {
                    let params = source_params(self.tree, &self.tree[block].params);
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

    fn list_keywords(&self, entries: &[NodeId], arguments: &mut Arguments) {
        arguments.may_lack_options =
            entries.iter().all(|&it| matches!(self.tree[it], Node::DoubleSplat(_)));
        for &entry in entries {
            if let Node::Pair { key, value } = self.tree[entry]
                && let Kind::Symbol(name) = self.values.get(key).ty.kind()
            {
                arguments.keywords.push((name, Argument::new(Some(value), self.values.get(value))));
            } else {
                arguments.has_hidden_keywords = true;
            }
        }
    }
}
