//! A guest's names and types, checked and counted before they are interned.

use rbkind_diagnostics::FileId;
use rbkind_types::{
    BlockParam, Callable, Field, IntRange, Keyword, Name, Params, Quantified, Refinement, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bindings::rbkind::plugin0_1_0::types::{self as wit, Node, Parameter};
use crate::failure::Failure;
use crate::text::is_unprintable;

const NODE_BYTES: usize = 32;
const REFERENCE_BYTES: usize = 8;
const MAX_NAME_BYTES: usize = 1024;

pub(crate) type Decoded<T> = Result<T, Failure>;

/// Holds what is left of one call's output limit.
pub(crate) struct Decoder {
    limit: usize,
    spent: usize,
    /// The files that the host has named to the guest in this call, by their paths.
    shown_files: FxHashMap<&'static str, FileId>,
}

impl Decoder {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, spent: 0, shown_files: FxHashMap::default() }
    }

    /// Lets the guest point into these files.
    pub(crate) fn show(&mut self, files: impl IntoIterator<Item = FileId>) {
        self.shown_files.extend(files.into_iter().map(|file| (file.path(), file)));
    }

    pub(super) fn shown_file(&self, path: &str) -> Option<FileId> {
        self.shown_files.get(path).copied()
    }

    pub(crate) fn spent(&self) -> usize {
        self.spent
    }

    pub(crate) fn spend(&mut self, bytes: usize) -> Decoded<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > self.limit { Err(Failure::Output) } else { Ok(()) }
    }

    /// Any text: it is quoted wherever it is shown.
    pub(crate) fn literal(&mut self, text: &str) -> Decoded<Name> {
        self.spend(NODE_BYTES + text.len())?;
        Ok(Name::new(text))
    }

    /// Text that messages show as it is.
    pub(crate) fn name(&mut self, text: &str) -> Decoded<Name> {
        if text.is_empty() || text.len() > MAX_NAME_BYTES || text.contains(is_unprintable) {
            return Err(Failure::invalid(format!("an invalid name: \"{text}\"")));
        }
        self.literal(text)
    }

    pub(crate) fn names(&mut self, texts: &[String]) -> Decoded<Vec<Name>> {
        texts.iter().map(|text| self.name(text)).collect()
    }

    pub(crate) fn class(&mut self, text: &str) -> Decoded<Name> {
        self.name(text.strip_prefix("::").unwrap_or(text))
    }

    pub(crate) fn ty(&mut self, nodes: &[Node]) -> Decoded<Type> {
        let mut table = Table { decoder: self, built: Vec::new(), extent: Extent::LEAF };
        for node in nodes {
            table.extent = Extent::LEAF;
            table.decoder.spend(NODE_BYTES)?;
            let ty = table.build(node)?;
            table.built.push((ty, table.extent));
        }
        table.built.last().map(|&(ty, _)| ty).ok_or_else(|| Failure::invalid("an empty type"))
    }
}

/// How large a type is when written out, shared nodes counted each time.
#[derive(Clone, Copy)]
struct Extent {
    nodes: u32,
    depth: u16,
    text_bytes: usize,
}

impl Extent {
    const LEAF: Self = Self { nodes: 1, depth: 1, text_bytes: 0 };
}

struct Table<'a> {
    decoder: &'a mut Decoder,
    built: Vec<(Type, Extent)>,
    /// Of the node being built.
    extent: Extent,
}

impl Table<'_> {
    fn build(&mut self, node: &Node) -> Decoded<Type> {
        Ok(match node {
            Node::Top => Type::TOP,
            Node::Bot => Type::BOT,
            Node::Nil => Type::NIL,
            Node::Boolean(value) => Type::boolean(*value),
            Node::Integer(value) => Type::integer(*value),
            Node::Float(value) => Type::float(*value),
            Node::String(text) => Type::string(self.literal(text)?),
            Node::Symbol(text) => Type::symbol(self.literal(text)?),
            Node::Instance(named) => self.named(named, Type::instance)?,
            Node::Singleton(class) => Type::singleton(self.name(class)?),
            Node::IntRange((min, max)) => Type::int_range(IntRange::new(*min, *max)),
            Node::Refined((kind, base)) => Type::refined(refinement(*kind), self.child(*base)?),
            Node::Tuple(items) => Type::tuple(&self.children(items)?),
            Node::Shape(shape) => self.shape(shape)?,
            Node::Proc(callable) => self.proc(callable)?,
            Node::Interface(named) => self.named(named, Type::interface)?,
            Node::Alias(named) => self.named(named, Type::alias)?,
            Node::App(named) => self.named(named, Type::app)?,
            Node::Applied((head, rest)) => Type::applied(self.part(*head)?, &self.children(rest)?),
            Node::Variable(name) => Type::var(self.name(name)?),
            Node::Opaque(it) => Type::opaque(self.name(&it.name)?, self.child(it.bound)?),
            Node::Forall((variables, body)) => {
                let variables = variables.iter().map(|it| {
                    Ok(Quantified { name: self.name(&it.name)?, bound: self.child(it.bound)? })
                });
                Type::forall(&variables.collect::<Decoded<Vec<_>>>()?, self.child(*body)?)
            }
            Node::SelfType => Type::SELF,
            Node::InstanceType => Type::INSTANCE,
            Node::ClassType => Type::CLASS,
            Node::Wildcard => Type::WILDCARD,
            Node::Intersection(parts) => Type::intersection(self.parts(parts)?),
            Node::Difference((base, removed)) => {
                let (base, removed) = (self.part(*base)?, self.part(*removed)?);
                self.decoder.spend(base.size() as usize * removed.arms().len())?;
                Type::difference(base, removed)
            }
            Node::Union(arms) => Type::union(self.parts(arms)?),
            Node::Dynamic(guess) => Type::dynamic(self.child(*guess)?),
        })
    }

    fn child(&mut self, index: u32) -> Decoded<Type> {
        let Some(&(ty, extent)) = self.built.get(index as usize) else {
            let position = self.built.len();
            return Err(Failure::invalid(format!(
                "a cyclic or dangling type: node {position} refers to node {index}"
            )));
        };
        self.extent.nodes += extent.nodes;
        self.extent.depth = self.extent.depth.max(extent.depth + 1);
        if self.extent.nodes > Type::MAX_SIZE {
            return Err(Failure::invalid(format!("a type of over {} nodes", Type::MAX_SIZE)));
        }
        if self.extent.depth > Type::MAX_DEPTH {
            return Err(Failure::invalid(format!("a type nested over {} deep", Type::MAX_DEPTH)));
        }
        self.count_text(extent.text_bytes)?;
        self.decoder.spend(REFERENCE_BYTES)?;
        Ok(ty)
    }

    fn children(&mut self, indices: &[u32]) -> Decoded<Vec<Type>> {
        indices.iter().map(|&index| self.child(index)).collect()
    }

    /// A child whose own children its parent may copy, as a union does a union's.
    fn part(&mut self, index: u32) -> Decoded<Type> {
        let ty = self.child(index)?;
        let mut copied = 0;
        ty.guess().kind().for_each_child(|_| copied += REFERENCE_BYTES);
        self.decoder.spend(copied)?;
        Ok(ty)
    }

    fn parts(&mut self, indices: &[u32]) -> Decoded<Vec<Type>> {
        indices.iter().map(|&index| self.part(index)).collect()
    }

    fn count_text(&mut self, bytes: usize) -> Decoded<()> {
        self.extent.text_bytes += bytes;
        if self.extent.text_bytes > self.decoder.limit { Err(Failure::Output) } else { Ok(()) }
    }

    fn literal(&mut self, text: &str) -> Decoded<Name> {
        self.count_text(text.len())?;
        self.decoder.literal(text)
    }

    fn name(&mut self, text: &str) -> Decoded<Name> {
        self.count_text(text.len())?;
        self.decoder.class(text)
    }

    fn named(&mut self, named: &wit::Named, make: fn(Name, &[Type]) -> Type) -> Decoded<Type> {
        Ok(make(self.name(&named.name)?, &self.children(&named.arguments)?))
    }

    fn shape(&mut self, shape: &wit::Shape) -> Decoded<Type> {
        let mut keys = FxHashSet::default();
        let fields = shape.fields.iter().map(|field| {
            let key = self.child(field.key)?;
            if !key.is_literal() {
                return Err(Failure::invalid(format!("a shape whose key {key} is no literal")));
            }
            if !keys.insert(key) {
                return Err(Failure::invalid(format!("a shape with the key {key} twice")));
            }
            Ok(Field { key, value: self.child(field.value)?, required: field.required })
        });
        Ok(Type::shape(&fields.collect::<Decoded<Vec<_>>>()?, shape.open))
    }

    fn proc(&mut self, proc: &wit::Callable) -> Decoded<Type> {
        let params = Params { unchecked: proc.unchecked, ..Params::default() };
        let mut callable = Callable::new(params, self.child(proc.returns)?);
        let params = &mut callable.params;
        for (kind, index) in &proc.parameters {
            let ty = self.child(*index)?;
            let required = matches!(kind, Parameter::RequiredKeyword(_) | Parameter::RequiredBlock);
            match kind {
                Parameter::Required => params.required.push(ty),
                Parameter::Optional => params.optional.push(ty),
                Parameter::Rest => params.rest = Some(ty),
                Parameter::Trailing => params.trailing.push(ty),
                Parameter::RequiredKeyword(name) | Parameter::OptionalKeyword(name) => {
                    params.keywords.push(Keyword { name: self.name(name)?, ty, required });
                }
                Parameter::KeywordRest => params.keyword_rest = Some(ty),
                Parameter::RequiredBlock | Parameter::OptionalBlock => {
                    callable.block = Some(BlockParam { ty, required });
                }
                Parameter::SelfBinding => callable.self_type = Some(ty),
            }
        }
        Ok(Type::proc(&callable))
    }
}

fn refinement(refinement: wit::Refinement) -> Refinement {
    match refinement {
        wit::Refinement::NonEmpty => Refinement::NonEmpty,
        wit::Refinement::Numeric => Refinement::Numeric,
        wit::Refinement::Literal => Refinement::Literal,
        wit::Refinement::NonZero => Refinement::NonZero,
    }
}
