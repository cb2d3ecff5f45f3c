//! A type as the interface's flat table.

use rbkind_types::{Callable, Kind, Name, Refinement, Shape, Term, Type};
use rustc_hash::FxHashMap;

use super::bindings::rbkind::plugin0_1_0::types::{self as wit, FlatType, Node, Parameter};

pub(crate) fn encode(ty: Type) -> FlatType {
    let mut table = Table::default();
    let root = table.node(ty);
    table.nodes.push(root);
    table.nodes
}

#[derive(Default)]
struct Table {
    nodes: FlatType,
    positions: FxHashMap<Type, u32>,
}

impl Table {
    fn add(&mut self, ty: Type) -> u32 {
        if let Some(&position) = self.positions.get(&ty) {
            return position;
        }
        let node = self.node(ty);
        let position = self.nodes.len() as u32;
        self.nodes.push(node);
        self.positions.insert(ty, position);
        position
    }

    fn node(&mut self, ty: Type) -> Node {
        match ty.kind() {
            Kind::Top => Node::Top,
            Kind::Bot => Node::Bot,
            Kind::Nil => Node::Nil,
            Kind::Bool(value) => Node::Boolean(value),
            Kind::Integer(value) => Node::Integer(value),
            Kind::Float(bits) => Node::Float(bits.value()),
            Kind::String(text) => Node::String(owned(text)),
            Kind::Symbol(text) => Node::Symbol(owned(text)),
            Kind::Instance(class, arguments) => Node::Instance(self.named(class, arguments)),
            Kind::Singleton(class) => Node::Singleton(owned(class)),
            Kind::IntRange(range) => Node::IntRange((range.min, range.max)),
            Kind::Refined(kind, base) => Node::Refined((refinement(kind), self.add(base))),
            Kind::Tuple(items) => Node::Tuple(self.each(items)),
            Kind::Shape(shape) => Node::Shape(self.shape(shape)),
            Kind::Proc(callable) => Node::Proc(self.callable(callable)),
            Kind::Interface(name, arguments) => Node::Interface(self.named(name, arguments)),
            Kind::Alias(name, arguments) => Node::Alias(self.named(name, arguments)),
            Kind::App(uri, arguments) => Node::App(self.named(uri, arguments)),
            Kind::Applied(head, arguments) => Node::Applied((self.add(head), self.each(arguments))),
            Kind::Var(name) => Node::Variable(owned(name)),
            Kind::Opaque(name, bound) => Node::Opaque(self.bounded(name, bound)),
            Kind::Forall(variables, body) => {
                let variables = variables.iter().map(|it| self.bounded(it.name, it.bound));
                Node::Forall((variables.collect(), self.add(body)))
            }
            Kind::SelfType => Node::SelfType,
            Kind::InstanceType => Node::InstanceType,
            Kind::ClassType => Node::ClassType,
            Kind::Term(Term::Wildcard) => Node::Wildcard,
            // The rest of a type function's syntax is gone once a type is reduced.
            Kind::Term(_) => self.node(Type::UNTYPED),
            Kind::Intersection(parts) => Node::Intersection(self.each(parts)),
            Kind::Difference(base, removed) => {
                Node::Difference((self.add(base), self.add(removed)))
            }
            Kind::Union(arms) => Node::Union(self.each(arms)),
            Kind::Dynamic(guess) => Node::Dynamic(self.add(guess)),
        }
    }

    fn each(&mut self, types: &[Type]) -> Vec<u32> {
        types.iter().map(|&ty| self.add(ty)).collect()
    }

    fn named(&mut self, name: Name, arguments: &[Type]) -> wit::Named {
        wit::Named { name: owned(name), arguments: self.each(arguments) }
    }

    fn bounded(&mut self, name: Name, bound: Type) -> wit::Bounded {
        wit::Bounded { name: owned(name), bound: self.add(bound) }
    }

    fn shape(&mut self, shape: Shape<'_>) -> wit::Shape {
        let fields = shape.fields.iter().map(|field| wit::Field {
            key: self.add(field.key),
            value: self.add(field.value),
            required: field.required,
        });
        wit::Shape { fields: fields.collect(), open: shape.open }
    }

    fn callable(&mut self, callable: &Callable) -> wit::Callable {
        let params = &callable.params;
        let keywords = params.keywords.iter().map(|keyword| {
            let kind = if keyword.required {
                Parameter::RequiredKeyword
            } else {
                Parameter::OptionalKeyword
            };
            (kind(owned(keyword.name)), keyword.ty)
        });
        let block = callable.block.map(|block| {
            (
                if block.required { Parameter::RequiredBlock } else { Parameter::OptionalBlock },
                block.ty,
            )
        });
        let parameters = (params.required.iter().map(|&ty| (Parameter::Required, ty)))
            .chain(params.optional.iter().map(|&ty| (Parameter::Optional, ty)))
            .chain(params.rest.map(|ty| (Parameter::Rest, ty)))
            .chain(params.trailing.iter().map(|&ty| (Parameter::Trailing, ty)))
            .chain(keywords)
            .chain(params.keyword_rest.map(|ty| (Parameter::KeywordRest, ty)))
            .chain(block)
            .chain(callable.self_type.map(|ty| (Parameter::SelfBinding, ty)));
        wit::Callable {
            parameters: parameters.map(|(kind, ty)| (kind, self.add(ty))).collect(),
            unchecked: params.unchecked,
            returns: self.add(callable.result),
        }
    }
}

pub(super) fn owned(name: Name) -> String {
    name.as_str().to_owned()
}

fn refinement(refinement: Refinement) -> wit::Refinement {
    match refinement {
        Refinement::NonEmpty => wit::Refinement::NonEmpty,
        Refinement::Numeric => wit::Refinement::Numeric,
        Refinement::Literal => wit::Refinement::Literal,
        Refinement::NonZero => wit::Refinement::NonZero,
    }
}
