//! What a container's `register` calls put under each key.

use rbkind_sdk::{Class, ClassChanges, Constant, Host, Node, NodeKind, Statement, Type};

/// One key may stand for another, or a constant for another, this many times.
const MAX_DEPTH: u8 = 8;
/// A container with more keys than this does not have `[]` typed.
const MAX_LOOKUPS: usize = 200;

#[derive(Default)]
pub struct Container<'a> {
    /// Each key with its `register` call.
    items: Vec<(String, &'a Node)>,
}

impl<'a> Container<'a> {
    pub fn of(statements: &'a [Statement]) -> Self {
        let mut container = Self::default();
        for Statement { declaration, tree } in statements {
            if let Some(key) = declaration.arguments.first().and_then(Type::as_text) {
                container.read(tree, key.to_owned());
            }
        }
        container
    }

    fn read(&mut self, call: &'a Node, key: String) {
        match call.method() {
            Some("register") => self.items.push((key, call)),
            Some("namespace") => {
                for inner in call.statements() {
                    if let Some(name) = inner.arguments().first().and_then(Node::text) {
                        self.read(inner, format!("{key}.{name}"));
                    }
                }
            }
            _ => {}
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.items.iter().any(|(name, _)| name == key)
    }

    /// A guess, or untyped.
    pub fn resolve(&self, host: &dyn Host, key: &str) -> Type {
        self.item(host, key, 0).map_or_else(Type::untyped, Type::dynamic)
    }

    /// The guess at a value that is written out, or that a proc gives.
    pub fn guess(&self, host: &dyn Host, value: &Node) -> Type {
        self.called(host, value, 0).map_or_else(Type::untyped, Type::dynamic)
    }

    fn item(&self, host: &dyn Host, key: &str, depth: u8) -> Option<Type> {
        let types = self.items.iter().filter(|(name, _)| name == key).map(|(_, register)| {
            let is_called =
                register.keyword("call").is_none_or(|it| it.literal() == Some(&Type::Bool(true)));
            match (register.block(), register.arguments().get(1)) {
                (Some(block), _) if is_called => self.result_of(host, block, depth),
                (None, Some(item)) if is_called => self.called(host, item, depth),
                (None, Some(item)) => self.value(host, item, depth),
                _ => None,
            }
        });
        types.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()).map(Type::union)
    }

    fn called(&self, host: &dyn Host, item: &Node, depth: u8) -> Option<Type> {
        match (&item.kind, item.method()) {
            (NodeKind::Lambda, _) => self.result_of(host, item, depth),
            (_, Some("proc" | "lambda")) => self.result_of(host, item.block()?, depth),
            _ => self.value(host, item, depth),
        }
    }

    fn result_of(&self, host: &dyn Host, closure: &Node, depth: u8) -> Option<Type> {
        self.value(
            host,
            closure.statements().last().filter(|_| closure.parameters().is_empty())?,
            depth,
        )
    }

    fn value(&self, host: &dyn Host, node: &Node, depth: u8) -> Option<Type> {
        let deeper = Some(depth + 1).filter(|&it| it <= MAX_DEPTH)?;
        if let Some(constant) = node.constant() {
            return match host.resolve(constant, None)? {
                Constant::Class(class) => Some(Type::Singleton(class)),
                Constant::Value(_, value) => self.value(host, &value, deeper),
            };
        }
        let receiver = node.receiver().filter(|it| it.kind != NodeKind::SelfReference);
        match (node.method()?, receiver) {
            ("new", Some(class)) => match self.value(host, class, deeper)? {
                Type::Singleton(class) => Some(Type::class(class)),
                _ => None,
            },
            ("dup" | "freeze" | "tap", Some(object)) => self.value(host, object, deeper),
            ("[]" | "resolve", None) => self.item(host, node.arguments().first()?.text()?, deeper),
            _ => None,
        }
    }
}

/// Types `Container["key"]`, by an overload for each key.
pub fn add_lookups(
    host: &dyn Host,
    class: &Class,
    statements: &[Statement],
    changes: &mut ClassChanges,
) {
    let container = Container::of(statements);
    let mut overloads = Vec::new();
    for (key, _) in container.items.iter().filter(|_| container.items.len() <= MAX_LOOKUPS) {
        let item = container.resolve(host, key);
        if !item.is_untyped() {
            let key = Type::String(key.clone()).or(Type::Symbol(key.clone()));
            overloads.push(Type::proc([key], item));
        }
    }
    if !overloads.is_empty() {
        overloads.push(Type::proc([Type::untyped()], Type::untyped()));
        changes.singleton_method("[]", Type::Intersection(overloads), class.origin.clone());
    }
}
