//! What a type of dry-types gives, from the code that builds it. Anything custom is untyped.

use rbkind_sdk::{Constant, Field, Host, Node, NodeKind, Shape, Type};

use crate::structs::STRUCT;

pub const NAMESPACES: &str = "Dry::Types::Namespaces";

/// One constant may lead to another this many times.
const MAX_DEPTH: u8 = 8;

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub host: &'a dyn Host,
    depth: u8,
}

impl<'a> Reader<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self { host, depth: 0 }
    }

    /// The expression that the constant at `node` is given, with a reader for it.
    pub fn follow(self, node: &Node) -> Option<(Self, Node)> {
        let Constant::Value(_, value) = self.host.resolve(node.constant()?, None)? else {
            return None;
        };
        (self.depth < MAX_DEPTH).then_some((Self { depth: self.depth + 1, ..self }, value))
    }

    pub fn type_of(self, node: &Node) -> Type {
        let ty = match &node.kind {
            NodeKind::Literal(Type::String(key)) => self.registered(key.split('.')),
            NodeKind::Constant { .. } => self.constant(node),
            NodeKind::Call { method, .. } => self.built(node, method),
            _ => None,
        };
        ty.unwrap_or_else(Type::untyped)
    }

    /// Whether its key may be left out.
    pub fn is_omittable(self, node: &Node) -> bool {
        let chain = node.chain();
        let omits = |link: &&Node| {
            matches!(link.method(), Some("omittable" | "required"))
                || link.keyword("omittable").or_else(|| link.keyword("required")).is_some()
        };
        let root = chain.first().map_or(Some(node), |it| it.receiver());
        chain.iter().any(omits)
            || root
                .and_then(|it| self.follow(it))
                .is_some_and(|(inner, it)| inner.is_omittable(&it))
    }

    /// `date_time`, or `DateTime`.
    pub fn primitive(self, name: &str) -> Option<Type> {
        let class = |name: &str| self.host.class(name).map(|it| Type::class(it.name));
        match name.replace('_', "").to_ascii_lowercase().as_str() {
            "array" => Some(Type::array(Type::untyped())),
            "bool" => Some(Type::boolean()),
            "class" => class("Class"),
            "date" => class("Date"),
            "datetime" => class("DateTime"),
            "decimal" => class("BigDecimal"),
            "false" => Some(Type::Bool(false)),
            "float" => Some(Type::float()),
            "hash" => Some(Type::hash(Type::untyped(), Type::untyped())),
            "integer" => Some(Type::integer()),
            "nil" => Some(Type::Nil),
            "range" => Some(Type::instance("Range", [Type::untyped()])),
            "string" => Some(Type::string()),
            "symbol" => Some(Type::symbol()),
            "time" => class("Time"),
            "true" => Some(Type::Bool(true)),
            _ => None,
        }
    }

    /// By the parts of its key, such as `optional`, `strict` and `string`.
    fn registered<'k>(self, key: impl Iterator<Item = &'k str>) -> Option<Type> {
        let parts: Vec<_> = key.collect();
        let (name, namespaces) = parts.split_last()?;
        namespaces.iter().try_fold(self.primitive(name)?, |ty, namespace| {
            match namespace.to_ascii_lowercase().as_str() {
                "strict" | "coercible" | "params" | "json" => Some(ty),
                "optional" => Some(ty.or_nil()),
                // It checks nothing.
                "nominal" => Some(Type::dynamic(ty)),
                _ => None,
            }
        })
    }

    fn constant(self, node: &Node) -> Option<Type> {
        let name = node.constant()?;
        if let Some(key) = name.strip_prefix(NAMESPACES) {
            return self.registered(key.split("::").skip(1));
        }
        match self.follow(node) {
            Some((inner, value)) => Some(inner.type_of(&value)),
            None => self
                .host
                .class(name)
                .filter(|it| it.descends_from(STRUCT))
                .map(|it| Type::class(it.name)),
        }
    }

    fn built(self, call: &Node, method: &str) -> Option<Type> {
        let base = || call.receiver().map(|it| self.type_of(it));
        let argument = |index: usize| call.arguments().get(index).map(|it| self.type_of(it));
        let instance =
            || Some(Type::class(self.host.class(call.arguments().first()?.constant()?)?.name));
        match method {
            "[]" if call.receiver()?.constant() == Some("Dry::Types") => argument(0),
            "Array" => Some(Type::array(argument(0)?)),
            "Hash" => self.with_keys(&Type::untyped(), call),
            "Instance" | "Strict" => instance(),
            "Constructor" | "Nominal" => instance().map(Type::dynamic),
            "Map" | "map" => Some(Type::hash(argument(0)?, argument(1)?)),
            "constrained" | "default" | "fallback" | "freeze" | "meta" | "omittable"
            | "required" | "strict" | "with_key_transform" | "constructor" | "prepend" | "<<" => {
                base()
            }
            "enum" => Some(enumerated(base()?, call.arguments())),
            "lax" | "with_type_transform" => base().map(Type::dynamic),
            "of" => Some(like(&base()?, Type::array(argument(0)?))),
            "optional" => base().map(Type::or_nil),
            "schema" => self.with_keys(&base()?, call),
            "|" => Some(base()?.or(argument(0)?)),
            _ => None,
        }
    }

    /// `Hash.schema(name: String, age?: Integer)`, which drops other keys.
    fn with_keys(self, base: &Type, call: &Node) -> Option<Type> {
        let table = call.arguments().first().unwrap_or(call);
        let written = if table.kind == NodeKind::Hash { table } else { call.children.last()? };
        if !matches!(written.kind, NodeKind::Hash | NodeKind::Keywords) {
            return None;
        }
        let mut shape =
            if let Type::Shape(it) = base.guess() { it.clone() } else { Shape::default() };
        shape.open |= written.children.iter().any(|it| it.kind != NodeKind::Pair);
        for (key, value) in written.pairs() {
            let key = key.text()?;
            let name = Type::Symbol(key.trim_end_matches('?').to_owned());
            let required = !key.ends_with('?') && !self.is_omittable(value);
            put(&mut shape, Field { key: name, value: self.type_of(value), required });
        }
        Some(if call.method() == Some("Hash") {
            Type::Shape(shape)
        } else {
            like(base, Type::Shape(shape))
        })
    }
}

/// `ty`, as sure as the `base` that it refines, and nil where that may be.
fn like(base: &Type, ty: Type) -> Type {
    let ty = if base.guess().arms().contains(&Type::Nil) { ty.or_nil() } else { ty };
    if base.is_dynamic() { Type::dynamic(ty) } else { ty }
}

fn enumerated(base: Type, values: &[Node]) -> Type {
    let literals: Option<Vec<_>> = values.iter().map(|it| it.literal().cloned()).collect();
    match literals {
        Some(literals) if !literals.is_empty() => like(&base, Type::union(literals)),
        _ => base,
    }
}

/// Adds the field, in place of any with its key.
pub fn put(shape: &mut Shape, field: Field) {
    shape.fields.retain(|it| it.key != field.key);
    shape.fields.push(field);
}

/// What reading the key gives.
pub fn read(field: &Field) -> Type {
    if field.required { field.value.clone() } else { field.value.clone().or_nil() }
}
