//! Types as trees, and as the interface's flat tables.

use super::types::{self as wit, FlatType, Node};
use crate::{Callable, Field, Parameter, Refinement, Shape, Type};

pub(super) fn flatten(ty: &Type) -> FlatType {
    let mut table = Table(Vec::new());
    table.add(ty);
    table.0
}

pub(super) fn unflatten(nodes: &[Node]) -> Type {
    Tree(nodes).at(nodes.len() as u32 - 1)
}

struct Table(FlatType);

impl Table {
    fn add(&mut self, ty: &Type) -> u32 {
        let node = match ty {
            Type::Top => Node::Top,
            Type::Bot => Node::Bot,
            Type::Nil => Node::Nil,
            Type::Bool(value) => Node::Boolean(*value),
            Type::Integer(value) => Node::Integer(*value),
            Type::Float(value) => Node::Float(*value),
            Type::String(text) => Node::String(text.clone()),
            Type::Symbol(text) => Node::Symbol(text.clone()),
            Type::Instance(name, arguments) => Node::Instance(self.named(name, arguments)),
            Type::Singleton(name) => Node::Singleton(name.clone()),
            Type::IntRange(min, max) => Node::IntRange((*min, *max)),
            Type::Refined(refinement, base) => {
                Node::Refined(((*refinement).into(), self.add(base)))
            }
            Type::Tuple(items) => Node::Tuple(self.each(items)),
            Type::Shape(shape) => Node::Shape(self.shape(shape)),
            Type::Proc(callable) => Node::Proc(self.callable(callable)),
            Type::Interface(name, arguments) => Node::Interface(self.named(name, arguments)),
            Type::Alias(name, arguments) => Node::Alias(self.named(name, arguments)),
            Type::App(uri, arguments) => Node::App(self.named(uri, arguments)),
            Type::Applied(head, arguments) => Node::Applied((self.add(head), self.each(arguments))),
            Type::Var(name) => Node::Variable(name.clone()),
            Type::Opaque(name, bound) => Node::Opaque(self.bounded(name, bound)),
            Type::Forall(variables, body) => {
                let variables = variables.iter().map(|(name, bound)| self.bounded(name, bound));
                Node::Forall((variables.collect(), self.add(body)))
            }
            Type::SelfType => Node::SelfType,
            Type::InstanceType => Node::InstanceType,
            Type::ClassType => Node::ClassType,
            Type::Wildcard => Node::Wildcard,
            Type::Intersection(parts) => Node::Intersection(self.each(parts)),
            Type::Difference(base, removed) => {
                Node::Difference((self.add(base), self.add(removed)))
            }
            Type::Union(arms) => Node::Union(self.each(arms)),
            Type::Dynamic(guess) => Node::Dynamic(self.add(guess)),
        };
        self.0.push(node);
        self.0.len() as u32 - 1
    }

    fn each(&mut self, types: &[Type]) -> Vec<u32> {
        types.iter().map(|ty| self.add(ty)).collect()
    }

    fn named(&mut self, name: &str, arguments: &[Type]) -> wit::Named {
        wit::Named { name: name.to_owned(), arguments: self.each(arguments) }
    }

    fn bounded(&mut self, name: &str, bound: &Type) -> wit::Bounded {
        wit::Bounded { name: name.to_owned(), bound: self.add(bound) }
    }

    fn shape(&mut self, shape: &Shape) -> wit::Shape {
        let fields = shape.fields.iter().map(|field| wit::Field {
            key: self.add(&field.key),
            value: self.add(&field.value),
            required: field.required,
        });
        wit::Shape { fields: fields.collect(), open: shape.open }
    }

    fn callable(&mut self, callable: &Callable) -> wit::Callable {
        let parameters = callable.parameters.iter();
        wit::Callable {
            parameters: parameters.map(|(kind, ty)| (kind.clone().into(), self.add(ty))).collect(),
            unchecked: callable.unchecked,
            returns: self.add(&callable.result),
        }
    }
}

struct Tree<'a>(&'a [Node]);

impl Tree<'_> {
    fn at(&self, index: u32) -> Type {
        match &self.0[index as usize] {
            Node::Top => Type::Top,
            Node::Bot => Type::Bot,
            Node::Nil => Type::Nil,
            Node::Boolean(value) => Type::Bool(*value),
            Node::Integer(value) => Type::Integer(*value),
            Node::Float(value) => Type::Float(*value),
            Node::String(text) => Type::String(text.clone()),
            Node::Symbol(text) => Type::Symbol(text.clone()),
            Node::Instance(it) => Type::Instance(it.name.clone(), self.each(&it.arguments)),
            Node::Singleton(name) => Type::Singleton(name.clone()),
            Node::IntRange((min, max)) => Type::IntRange(*min, *max),
            Node::Refined((kind, base)) => Type::Refined((*kind).into(), self.boxed(*base)),
            Node::Tuple(items) => Type::Tuple(self.each(items)),
            Node::Shape(shape) => Type::Shape(self.shape(shape)),
            Node::Proc(callable) => Type::Proc(Box::new(self.callable(callable))),
            Node::Interface(it) => Type::Interface(it.name.clone(), self.each(&it.arguments)),
            Node::Alias(it) => Type::Alias(it.name.clone(), self.each(&it.arguments)),
            Node::App(it) => Type::App(it.name.clone(), self.each(&it.arguments)),
            Node::Applied((head, rest)) => Type::Applied(self.boxed(*head), self.each(rest)),
            Node::Variable(name) => Type::Var(name.clone()),
            Node::Opaque(it) => Type::Opaque(it.name.clone(), self.boxed(it.bound)),
            Node::Forall((variables, body)) => {
                let variables = variables.iter().map(|it| (it.name.clone(), self.at(it.bound)));
                Type::Forall(variables.collect(), self.boxed(*body))
            }
            Node::SelfType => Type::SelfType,
            Node::InstanceType => Type::InstanceType,
            Node::ClassType => Type::ClassType,
            Node::Wildcard => Type::Wildcard,
            Node::Intersection(parts) => Type::Intersection(self.each(parts)),
            Node::Difference((base, removed)) => {
                Type::Difference(self.boxed(*base), self.boxed(*removed))
            }
            Node::Union(arms) => Type::Union(self.each(arms)),
            Node::Dynamic(guess) => Type::Dynamic(self.boxed(*guess)),
        }
    }

    fn boxed(&self, index: u32) -> Box<Type> {
        Box::new(self.at(index))
    }

    fn each(&self, indices: &[u32]) -> Vec<Type> {
        indices.iter().map(|&index| self.at(index)).collect()
    }

    fn shape(&self, shape: &wit::Shape) -> Shape {
        let fields = shape.fields.iter().map(|field| Field {
            key: self.at(field.key),
            value: self.at(field.value),
            required: field.required,
        });
        Shape { fields: fields.collect(), open: shape.open }
    }

    fn callable(&self, callable: &wit::Callable) -> Callable {
        let parameters = callable.parameters.iter();
        Callable {
            parameters: parameters.map(|(kind, ty)| (kind.clone().into(), self.at(*ty))).collect(),
            unchecked: callable.unchecked,
            result: self.at(callable.returns),
        }
    }
}

mirror!(Refinement = wit::Refinement { NonEmpty, Numeric, Literal, NonZero });
mirror!(Parameter = wit::Parameter {
    Required, Optional, Rest, Trailing, RequiredKeyword(name), OptionalKeyword(name), KeywordRest,
    RequiredBlock, OptionalBlock, SelfBinding
});
