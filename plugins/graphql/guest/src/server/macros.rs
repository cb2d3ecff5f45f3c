//! Calls such as `field` and `argument`, in a class body or in another one's block.

use rbkind_sdk::{Class, Field, Host, Node, NodeKind, Origin, Statement, Type};

/// A call, with its arguments as values. A constant is a class object, even if it is out of sight.
pub struct Macro {
    pub name: String,
    /// The class whose body has it.
    pub owner: String,
    pub arguments: Vec<Type>,
    pub options: Vec<(String, Type)>,
    /// Whether a splat or a passed block hides a part of it.
    pub is_partial: bool,
    /// The statements of its block. One that is no plain call has no name.
    pub block: Vec<Macro>,
    pub origin: Origin,
}

impl Macro {
    fn of_statement(owner: &str, Statement { declaration, tree }: &Statement) -> Self {
        let mut written = Self::of_node(owner, tree);
        written.name.clone_from(&declaration.method);
        // rbkind has followed loops and constants, and the tree has the constants that it lacks.
        for (written, value) in written.arguments.iter_mut().zip(&declaration.arguments) {
            refine(written, value);
        }
        for (key, written) in &mut written.options {
            refine(written, declaration.keyword(key).unwrap_or(&Type::untyped()));
        }
        written
    }

    fn of_node(owner: &str, node: &Node) -> Self {
        // A block may take what it defines as its parameter.
        let is_plain = node.receiver().is_none_or(|it| matches!(it.kind, NodeKind::Variable(_)));
        let is_hidden = |it: &Node| matches!(it.kind, NodeKind::Splat | NodeKind::BlockPass);
        let keywords = node.children.iter().filter(|it| it.kind == NodeKind::Keywords);
        let mut parts = node.children.iter().chain(keywords.flat_map(|it| &it.children));
        let option = |(key, value): (&Node, &Node)| {
            (key.text().unwrap_or_default().to_owned(), value_of(value))
        };
        let block = node.block().map_or(&[][..], Node::statements);
        Self {
            name: node.method().filter(|_| is_plain).unwrap_or_default().to_owned(),
            owner: owner.to_owned(),
            arguments: node.arguments().iter().map(value_of).collect(),
            options: node.pairs().map(option).collect(),
            is_partial: parts.any(|it| is_hidden(it) || it.kind == NodeKind::Omitted),
            block: block.iter().map(|it| Self::of_node(owner, it)).collect(),
            origin: node.arguments().first().unwrap_or(node).origin(),
        }
    }

    pub fn first_text(&self) -> Option<&str> {
        self.arguments.first()?.as_text()
    }

    pub fn option(&self, name: &str) -> Option<&Type> {
        self.options.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// Whether it has no options and no calls in its block but these, which are parted by spaces.
    pub fn has_only(&self, options: &str, calls: &str) -> bool {
        !self.is_partial
            && self.options.iter().all(|(key, _)| is_among(options, key))
            && self.block.iter().all(|call| is_among(calls, &call.name))
    }

    /// The type of a `field` or an `argument`, as it is written.
    pub fn written_type(&self) -> Option<&Type> {
        self.option("type").or(self.arguments.get(1))
    }
}

pub fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// The class's macros, after those of its ancestors.
pub fn macros_of(host: &dyn Host, class: &Class) -> Vec<Macro> {
    with_inherited(host, class, &host.statements(&class.name))
}

pub fn with_inherited(host: &dyn Host, class: &Class, own: &[Statement]) -> Vec<Macro> {
    let mut macros = Vec::new();
    for ancestor in Vec::from_iter(super::own_ancestors(class)).into_iter().rev() {
        macros.extend(host.statements(ancestor).iter().map(|it| Macro::of_statement(ancestor, it)));
    }
    macros.extend(own.iter().map(|it| Macro::of_statement(&class.name, it)));
    macros
}

fn value_of(node: &Node) -> Type {
    match (&node.kind, node.constant()) {
        (_, Some(constant)) => Type::Singleton(constant.to_owned()),
        (NodeKind::Literal(value), _) => value.clone(),
        (NodeKind::Array, _) => Type::Tuple(node.children.iter().map(value_of).collect()),
        (NodeKind::Hash | NodeKind::Keywords, _) => {
            Type::shape(node.pairs().map(|(key, it)| Field::required(value_of(key), value_of(it))))
        }
        _ => Type::untyped(),
    }
}

fn refine(written: &mut Type, value: &Type) {
    match (written, value) {
        (Type::Tuple(items), Type::Tuple(values)) if items.len() == values.len() => {
            items.iter_mut().zip(values).for_each(|(item, value)| refine(item, value));
        }
        (_, Type::Dynamic(_)) => {}
        (written, value) => *written = value.clone(),
    }
}
