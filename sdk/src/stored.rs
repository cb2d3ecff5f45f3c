//! Types as the text of a fact.
//!
//! A type is a letter, then its parts. A word is its length in bytes, `:` and itself; a list is its
//! length as a word, then its items. Only the plugin that wrote a fact reads it.

use std::fmt::Write;
use std::str::FromStr;

use crate::{Callable, Field, Parameter, Refinement, Shape, Type};

const REFINEMENTS: [Refinement; 4] =
    [Refinement::NonEmpty, Refinement::Numeric, Refinement::Literal, Refinement::NonZero];

impl Type {
    /// Text that [`Type::from_fact`] turns back into this very type.
    ///
    /// ```
    /// use rbkind_sdk::Type;
    ///
    /// let ty = Type::array(Type::string().or_nil());
    /// assert_eq!(Type::from_fact(&ty.to_fact()), Some(ty));
    /// ```
    pub fn to_fact(&self) -> String {
        let mut writer = Writer(String::new());
        writer.ty(self);
        writer.0
    }

    /// `None` if the text is not from [`Type::to_fact`].
    pub fn from_fact(text: &str) -> Option<Self> {
        let mut reader = Reader(text);
        reader.ty().filter(|_| reader.0.is_empty())
    }
}

struct Writer(String);

impl Writer {
    fn tag(&mut self, letter: char) -> &mut Self {
        self.0.push(letter);
        self
    }

    fn word(&mut self, word: impl ToString) -> &mut Self {
        let word = word.to_string();
        write!(self.0, "{}:{word}", word.len()).ok();
        self
    }

    fn list<T>(
        &mut self,
        items: &[T],
        write: impl for<'w> Fn(&'w mut Self, &T) -> &'w mut Self,
    ) -> &mut Self {
        items.iter().fold(self.word(items.len()), write)
    }

    fn types(&mut self, types: &[Type]) -> &mut Self {
        self.list(types, Self::ty)
    }

    fn ty(&mut self, ty: &Type) -> &mut Self {
        match ty {
            Type::Top => self.tag('T'),
            Type::Bot => self.tag('B'),
            Type::Nil => self.tag('n'),
            Type::Bool(value) => self.tag('b').word(value),
            Type::Integer(value) => self.tag('i').word(value),
            Type::Float(value) => self.tag('f').word(value.to_bits()),
            Type::String(text) => self.tag('s').word(text),
            Type::Symbol(text) => self.tag('y').word(text),
            Type::Instance(name, arguments) => self.tag('I').word(name).types(arguments),
            Type::Singleton(name) => self.tag('S').word(name),
            Type::IntRange(min, max) => self.tag('r').word(min).word(max),
            Type::Refined(kind, base) => self.tag('R').word(*kind as usize).ty(base),
            Type::Tuple(items) => self.tag('t').types(items),
            Type::Shape(Shape { fields, open }) => (self.tag('h').word(open))
                .list(fields, |this, it| this.ty(&it.key).ty(&it.value).word(it.required)),
            Type::Proc(it) => (self.tag('p').word(it.unchecked).ty(&it.result))
                .list(&it.parameters, |this, (kind, ty)| this.parameter(kind).ty(ty)),
            Type::Interface(name, arguments) => self.tag('F').word(name).types(arguments),
            Type::Alias(name, arguments) => self.tag('a').word(name).types(arguments),
            Type::App(uri, arguments) => self.tag('A').word(uri).types(arguments),
            Type::Applied(head, arguments) => self.tag('P').ty(head).types(arguments),
            Type::Var(name) => self.tag('v').word(name),
            Type::Opaque(name, bound) => self.tag('o').word(name).ty(bound),
            Type::Forall(variables, body) => self
                .tag('V')
                .list(variables, |this, (name, bound)| this.word(name).ty(bound))
                .ty(body),
            Type::SelfType => self.tag('e'),
            Type::InstanceType => self.tag('N'),
            Type::ClassType => self.tag('C'),
            Type::Wildcard => self.tag('_'),
            Type::Intersection(parts) => self.tag('&').types(parts),
            Type::Difference(base, removed) => self.tag('-').ty(base).ty(removed),
            Type::Union(arms) => self.tag('|').types(arms),
            Type::Dynamic(guess) => self.tag('?').ty(guess),
        }
    }

    fn parameter(&mut self, parameter: &Parameter) -> &mut Self {
        match parameter {
            Parameter::Required => self.tag('r'),
            Parameter::Optional => self.tag('o'),
            Parameter::Rest => self.tag('*'),
            Parameter::Trailing => self.tag('t'),
            Parameter::RequiredKeyword(name) => self.tag('K').word(name),
            Parameter::OptionalKeyword(name) => self.tag('k').word(name),
            Parameter::KeywordRest => self.tag('+'),
            Parameter::RequiredBlock => self.tag('B'),
            Parameter::OptionalBlock => self.tag('b'),
            Parameter::SelfBinding => self.tag('s'),
        }
    }
}

struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn tag(&mut self) -> Option<char> {
        let mut letters = self.0.chars();
        letters.next().inspect(|_| self.0 = letters.as_str())
    }

    fn word<T: FromStr>(&mut self) -> Option<T> {
        let (length, rest) = self.0.split_once(':')?;
        let (word, rest) = rest.split_at_checked(length.parse().ok()?)?;
        self.0 = rest;
        word.parse().ok()
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.word::<usize>()?).map(|_| read(self)).collect()
    }

    fn types(&mut self) -> Option<Vec<Type>> {
        self.list(Self::ty)
    }

    fn boxed(&mut self) -> Option<Box<Type>> {
        self.ty().map(Box::new)
    }

    fn ty(&mut self) -> Option<Type> {
        Some(match self.tag()? {
            'T' => Type::Top,
            'B' => Type::Bot,
            'n' => Type::Nil,
            'b' => Type::Bool(self.word()?),
            'i' => Type::Integer(self.word()?),
            'f' => Type::Float(f64::from_bits(self.word()?)),
            's' => Type::String(self.word()?),
            'y' => Type::Symbol(self.word()?),
            'I' => Type::Instance(self.word()?, self.types()?),
            'S' => Type::Singleton(self.word()?),
            'r' => Type::IntRange(self.word()?, self.word()?),
            'R' => Type::Refined(*REFINEMENTS.get(self.word::<usize>()?)?, self.boxed()?),
            't' => Type::Tuple(self.types()?),
            'h' => Type::Shape(Shape {
                open: self.word()?,
                fields: self.list(|it| {
                    Some(Field { key: it.ty()?, value: it.ty()?, required: it.word()? })
                })?,
            }),
            'p' => Type::Proc(Box::new(Callable {
                unchecked: self.word()?,
                result: self.ty()?,
                parameters: self.list(|it| Some((it.parameter()?, it.ty()?)))?,
            })),
            'F' => Type::Interface(self.word()?, self.types()?),
            'a' => Type::Alias(self.word()?, self.types()?),
            'A' => Type::App(self.word()?, self.types()?),
            'P' => Type::Applied(self.boxed()?, self.types()?),
            'v' => Type::Var(self.word()?),
            'o' => Type::Opaque(self.word()?, self.boxed()?),
            'V' => Type::Forall(self.list(|it| Some((it.word()?, it.ty()?)))?, self.boxed()?),
            'e' => Type::SelfType,
            'N' => Type::InstanceType,
            'C' => Type::ClassType,
            '_' => Type::Wildcard,
            '&' => Type::Intersection(self.types()?),
            '-' => Type::Difference(self.boxed()?, self.boxed()?),
            '|' => Type::Union(self.types()?),
            '?' => Type::Dynamic(self.boxed()?),
            _ => return None,
        })
    }

    fn parameter(&mut self) -> Option<Parameter> {
        Some(match self.tag()? {
            'r' => Parameter::Required,
            'o' => Parameter::Optional,
            '*' => Parameter::Rest,
            't' => Parameter::Trailing,
            'K' => Parameter::RequiredKeyword(self.word()?),
            'k' => Parameter::OptionalKeyword(self.word()?),
            '+' => Parameter::KeywordRest,
            'B' => Parameter::RequiredBlock,
            'b' => Parameter::OptionalBlock,
            's' => Parameter::SelfBinding,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_type_comes_back() {
        use Parameter::*;
        let (name, one) = (|| "é:1".to_owned(), || Box::new(Type::Integer(-1)));
        let kinds = [
            Required,
            Optional,
            Rest,
            Trailing,
            RequiredKeyword(name()),
            OptionalKeyword(name()),
            KeywordRest,
            RequiredBlock,
            OptionalBlock,
            SelfBinding,
        ];
        let parameters = kinds.into_iter().map(|kind| (kind, Type::Top)).collect();
        let mut all = vec![
            Type::Proc(Box::new(Callable { parameters, unchecked: true, result: Type::Bot })),
            Type::shape([Field::optional(Type::Symbol(name()), Type::boolean().or_nil())]),
            Type::Float(0.1),
            Type::String(String::new()),
            Type::hash(Type::Singleton(name()), Type::IntRange(i64::MIN, 3)),
            Type::Interface(name(), vec![Type::SelfType]),
            Type::Alias(name(), vec![Type::InstanceType]),
            Type::app("a::b", [Type::ClassType, Type::Wildcard]),
            Type::Applied(Box::new(Type::Var(name())), vec![Type::Opaque(name(), one())]),
            Type::Forall(vec![(name(), Type::untyped())], one()),
            Type::Intersection(vec![Type::Difference(one(), one())]),
        ];
        all.extend(REFINEMENTS.map(|kind| Type::Refined(kind, one())));
        let (ty, text) = (Type::Tuple(all.clone()), Type::Tuple(all).to_fact());
        assert_eq!(Type::from_fact(&text), Some(ty));
        assert_eq!(Type::from_fact(&text[..text.len() - 1]), None);
        assert_eq!(Type::from_fact("nn"), None);
    }
}
