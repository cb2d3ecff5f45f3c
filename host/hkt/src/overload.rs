//! One way to call a method.

use std::fmt;

use rbkind_types::{Callable, Kind, Name, Params, Quantified, Substitution, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overload {
    pub type_params: Vec<TypeParam>,
    pub callable: &'static Callable,
    /// In order: required, optional, rest, trailing.
    pub positional_names: Vec<Option<Name>>,
    /// The result may also be nil, though the signature leaves that out.
    pub implicitly_returns_nil: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeParam {
    pub name: Name,
    pub bound: Option<Type>,
    pub traits: Vec<Name>,
    /// How many arguments it is applied to; 0 for a plain variable.
    pub arity: usize,
}

impl Overload {
    pub fn new(callable: &Callable) -> Self {
        Self {
            type_params: Vec::new(),
            callable: interned(callable),
            positional_names: Vec::new(),
            implicitly_returns_nil: false,
        }
    }

    /// The inverse of [`Overload::to_type`]; `None` for a type that is no function.
    pub fn from_type(ty: Type) -> Option<Self> {
        let (variables, body) = match ty.kind() {
            Kind::Forall(variables, body) => (variables, body),
            _ => (&[][..], ty),
        };
        let Kind::Proc(callable) = body.kind() else { return None };
        let param = |it: &Quantified| TypeParam {
            name: it.name,
            bound: Some(it.bound).filter(|&bound| bound != Type::TOP),
            traits: Vec::new(),
            arity: 0,
        };
        Some(Self { type_params: variables.iter().map(param).collect(), ..Self::new(callable) })
    }

    /// Takes anything and gives an untyped result.
    pub fn untyped() -> Self {
        Self::new(&Callable::new(Params::unchecked(), Type::UNTYPED))
    }

    /// A proc type, inside a `forall` if the overload is generic.
    pub fn to_type(&self) -> Type {
        let quantified =
            |it: &TypeParam| Quantified { name: it.name, bound: it.bound.unwrap_or(Type::TOP) };
        let variables: Vec<_> = self.type_params.iter().map(quantified).collect();
        Type::forall(&variables, Type::proc(self.callable))
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut Callable)) {
        let mut callable = self.callable.clone();
        change(&mut callable);
        self.callable = interned(&callable);
    }

    /// Replaces free variables. Its own are renamed where they would capture one.
    pub fn substituted(&self, substitution: &Substitution) -> Self {
        let mut result = self.clone();
        let mut body = substitution.apply(self.to_type());
        if let Kind::Forall(variables, inner) = body.kind() {
            for (param, variable) in result.type_params.iter_mut().zip(variables) {
                param.name = variable.name;
                param.bound = param.bound.and(Some(variable.bound));
            }
            body = inner;
        }
        result.callable = callable_of(body);
        result
    }
}

fn interned(callable: &Callable) -> &'static Callable {
    callable_of(Type::proc(callable))
}

/// A proc past the size limit is built as untyped, and then takes and gives anything.
fn callable_of(proc: Type) -> &'static Callable {
    match proc.kind() {
        Kind::Proc(callable) => callable,
        _ => Overload::untyped().callable,
    }
}

impl fmt::Display for Overload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.type_params.is_empty() {
            let params: Vec<_> = self.type_params.iter().map(ToString::to_string).collect();
            write!(f, "[{}] ", params.join(", "))?;
        }
        f.write_str(Type::proc(self.callable).to_string().trim_start_matches('^'))
    }
}

impl fmt::Display for TypeParam {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let traits: Vec<_> = self.traits.iter().map(|name| name.as_str()).collect();
        match self.bound {
            Some(bound) => write!(f, "{} < {bound}", self.name),
            None if traits.is_empty() => self.name.fmt(f),
            None => write!(f, "{}: {}", self.name, traits.join(" & ")),
        }
    }
}
