//! The type of a proc, a block or one overload of a method.

use crate::{Name, Type};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Callable {
    pub params: Params,
    pub block: Option<BlockParam>,
    /// RBS's `[self: T]`: what `self` is while the proc runs.
    pub self_type: Option<Type>,
    pub result: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Params {
    pub required: Vec<Type>,
    pub optional: Vec<Type>,
    pub rest: Option<Type>,
    pub trailing: Vec<Type>,
    pub keywords: Vec<Keyword>,
    pub keyword_rest: Option<Type>,
    /// RBS's `(?)`: any arguments at all.
    pub unchecked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Keyword {
    pub name: Name,
    pub ty: Type,
    pub required: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockParam {
    /// A proc type, or a `forall` around one.
    pub ty: Type,
    pub required: bool,
}

impl Callable {
    pub fn new(params: Params, result: Type) -> Self {
        Self { params, block: None, self_type: None, result }
    }

    pub fn map(&self, mut f: impl FnMut(Type) -> Type) -> Self {
        Self {
            params: self.params.map(&mut f),
            block: self.block.map(|block| BlockParam { ty: f(block.ty), ..block }),
            self_type: self.self_type.map(&mut f),
            result: f(self.result),
        }
    }

    pub fn types(&self) -> impl Iterator<Item = Type> {
        let block = self.block.map(|block| block.ty);
        self.params.types().chain(block).chain(self.self_type).chain([self.result])
    }
}

impl Params {
    pub fn positional(required: impl Into<Vec<Type>>) -> Self {
        Self { required: required.into(), ..Self::default() }
    }

    pub fn unchecked() -> Self {
        Self { unchecked: true, ..Self::default() }
    }

    pub fn min_positional(&self) -> usize {
        self.required.len() + self.trailing.len()
    }

    /// `None` when there is no limit.
    pub fn max_positional(&self) -> Option<usize> {
        (self.rest.is_none() && !self.unchecked)
            .then(|| self.min_positional() + self.optional.len())
    }

    pub fn accepts_count(&self, count: usize) -> bool {
        count >= self.min_positional() && self.max_positional().is_none_or(|max| count <= max)
    }

    pub fn takes_keywords(&self) -> bool {
        !self.keywords.is_empty() || self.keyword_rest.is_some()
    }

    /// The parameter that receives argument `index` of `count`.
    pub fn at(&self, index: usize, count: usize) -> Option<Type> {
        if self.unchecked {
            return Some(Type::UNTYPED);
        }
        let Some(past_required) = index.checked_sub(self.required.len()) else {
            return Some(self.required[index]);
        };
        let first_trailing = count.saturating_sub(self.trailing.len()).max(self.required.len());
        match index.checked_sub(first_trailing) {
            Some(position) => self.trailing.get(position).copied(),
            None => self.optional.get(past_required).copied().or(self.rest),
        }
    }

    /// The parameter that receives the keyword `name`.
    pub fn keyword(&self, name: Name) -> Option<Type> {
        let named = self.keywords.iter().find(|keyword| keyword.name == name);
        named.map(|keyword| keyword.ty).or(self.keyword_rest)
    }

    pub fn map(&self, mut f: impl FnMut(Type) -> Type) -> Self {
        Self {
            required: self.required.iter().copied().map(&mut f).collect(),
            optional: self.optional.iter().copied().map(&mut f).collect(),
            rest: self.rest.map(&mut f),
            trailing: self.trailing.iter().copied().map(&mut f).collect(),
            keywords: self.keywords.iter().map(|k| Keyword { ty: f(k.ty), ..*k }).collect(),
            keyword_rest: self.keyword_rest.map(&mut f),
            unchecked: self.unchecked,
        }
    }

    pub fn types(&self) -> impl Iterator<Item = Type> {
        let leading = self.required.iter().chain(&self.optional).chain(&self.rest);
        let keywords = self.keywords.iter().map(|keyword| &keyword.ty).chain(&self.keyword_rest);
        leading.chain(&self.trailing).chain(keywords).copied()
    }
}
