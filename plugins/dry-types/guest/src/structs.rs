//! The readers and keys of a `Dry::Struct`, and the classes that its nested attributes make.

use rbkind_sdk::{
    Call, Changes, Class, ClassChanges, Field, Host, Node, NodeKind, Opinion, Origin, Shape,
    Statement, Type,
};

use crate::types::{Reader, put, read};
use crate::{KEYS, keys_of};

pub const STRUCT: &str = "Dry::Struct";

/// The key of a fact that the class changes its attributes' types, and its subclasses' too.
const TRANSFORMS_TYPES: &str = "transforms-types";

pub fn define(host: &dyn Host, class: &Class, statements: &[Statement], changes: &mut Changes) {
    let inherited = class.superclass.as_deref();
    let mut definition = Definition::below(host, &class.name, inherited.unwrap_or(STRUCT));
    for Statement { declaration, tree } in statements {
        definition.read(tree, declaration.arguments.first().and_then(Type::as_text), changes);
    }
    definition.finish(&mut changes.own, &class.origin);
}

/// `struct[:name]`.
pub fn lookup(host: &dyn Host, call: &Call) -> Option<Opinion> {
    let (Type::Instance(class, _), [key]) = (&call.receiver, &call.arguments[..]) else {
        return None;
    };
    let Type::Shape(shape) = keys_of(host, class)? else { return None };
    Some(Opinion::returns(read(shape.field(key)?)))
}

struct Definition<'a> {
    reader: Reader<'a>,
    class: String,
    /// With those that it inherits.
    attributes: Shape,
    own: Vec<(Field, Origin)>,
    transforms_types: bool,
    is_open: bool,
}

impl<'a> Definition<'a> {
    fn below(host: &'a dyn Host, class: &str, superclass: &str) -> Self {
        let attributes = match keys_of(host, superclass) {
            Some(Type::Shape(shape)) => shape,
            // A value of the class may be of a subclass that has more.
            _ => Shape { fields: Vec::new(), open: true },
        };
        Self {
            reader: Reader::new(host),
            class: class.to_owned(),
            attributes,
            own: Vec::new(),
            transforms_types: host.class_fact(superclass, TRANSFORMS_TYPES).is_some(),
            is_open: false,
        }
    }

    /// `first` is the text of the call's first argument.
    fn read(&mut self, call: &Node, first: Option<&str>, changes: &mut Changes) {
        match (call.method(), first) {
            (Some(method @ ("attribute" | "attribute?")), Some(name)) => {
                let written = call.arguments().get(1);
                let mut ty = written.map_or_else(Type::untyped, |it| self.reader.type_of(it));
                if call.block().is_some() {
                    ty = self.nested(call, name.trim_end_matches('?'), &ty, changes);
                }
                let is_omittable = method == "attribute?"
                    || written.is_some_and(|it| self.reader.is_omittable(it));
                self.add(name, ty, is_omittable, call.arguments().first().unwrap_or(call));
            }
            (Some("attributes"), _) => self.read_table(call),
            (Some("attributes_from"), _) => self.copy(call),
            (Some("transform_types"), _) => self.transforms_types = true,
            (Some("transform_keys"), _) => {}
            _ => self.is_open = true,
        }
    }

    fn read_table(&mut self, call: &Node) {
        let table = call
            .children
            .last()
            .filter(|it| matches!(it.kind, NodeKind::Hash | NodeKind::Keywords));
        let Some(table) = table else { return self.is_open = true };
        for entry in &table.children {
            match &entry.children[..] {
                [key, value] if let Some(name) = key.text() => {
                    self.add(
                        name,
                        self.reader.type_of(value),
                        self.reader.is_omittable(value),
                        key,
                    );
                }
                _ => self.is_open = true,
            }
        }
    }

    /// The other struct's own callback may not have run yet.
    fn copy(&mut self, call: &Node) {
        let host = self.reader.host;
        let Some(other) = call.arguments().first().and_then(|it| host.class(it.constant()?)) else {
            return self.is_open = true;
        };
        self.is_open |= other.superclass.as_deref() != Some(STRUCT);
        let mut copied = Definition::below(host, &other.name, STRUCT);
        for Statement { declaration, tree } in host.statements(&other.name) {
            match tree.method() {
                Some("attributes_from") => copied.is_open = true,
                _ => copied.read(
                    &tree,
                    declaration.arguments.first().and_then(Type::as_text),
                    &mut Changes::default(),
                ),
            }
        }
        self.is_open |= copied.is_open;
        self.own.append(&mut copied.own);
    }

    fn add(&mut self, name: &str, ty: Type, is_omittable: bool, place: &Node) {
        let key = Type::Symbol(name.trim_end_matches('?').to_owned());
        let field = match self.transforms_types {
            true => Field::optional(key, Type::dynamic(ty)),
            false => Field { key, value: ty, required: !is_omittable && !name.ends_with('?') },
        };
        self.own.push((field, place.origin()));
    }

    /// `attribute :address do … end` makes the struct `Address`. `written` is the type before the block.
    fn nested(&self, call: &Node, name: &str, written: &Type, changes: &mut Changes) -> Type {
        let list = written.guess().arms().iter().find_map(|it| it.as_instance_of("Array")?.first());
        let base = list.unwrap_or(written).guess().arms().iter().find_map(|it| match it {
            Type::Instance(class, _) if class != "Hash" => Some(class.as_str()),
            _ => None,
        });
        let name = if list.is_some() { singular(name) } else { name.to_owned() };
        let class = format!("{}::{}", self.class, camel_case(&name));
        let mut inner = Definition::below(self.reader.host, &class, STRUCT);
        inner.is_open = base.is_some_and(|it| it != STRUCT);
        for statement in call.statements() {
            inner.read(statement, statement.arguments().first().and_then(Node::text), changes);
        }
        inner.finish(changes.other(&class, Some(base.unwrap_or(STRUCT))), &call.origin());
        let ty = if list.is_some() { Type::array(Type::class(class)) } else { Type::class(class) };
        match call.arguments().get(1) {
            Some(_) if written.is_untyped() => Type::untyped(),
            _ if written.guess().arms().contains(&Type::Nil) => ty.or_nil(),
            _ => ty,
        }
    }

    fn finish(mut self, changes: &mut ClassChanges, origin: &Origin) {
        changes.is_open |= self.is_open;
        if self.transforms_types {
            changes.fact(TRANSFORMS_TYPES, "");
        }
        if self.own.is_empty() {
            return;
        }
        for (field, place) in std::mem::take(&mut self.own) {
            if let Some(name) = field.key.as_text().filter(|it| self.gets_reader(it)) {
                changes.method(name, Type::proc([], read(&field)), place);
            }
            put(&mut self.attributes, field);
        }
        let plain = |it: &Field| Field { value: it.value.map_arms(hashified), ..it.clone() };
        let hash = Shape { fields: self.attributes.fields.iter().map(plain).collect(), open: true };
        let attributes = Type::Shape(self.attributes);
        changes.method("to_h", Type::proc([], Type::Shape(hash)), origin.clone());
        changes.method(
            "deconstruct_keys",
            Type::proc([Type::untyped()], attributes.clone()),
            origin.clone(),
        );
        changes.fact(KEYS, attributes.to_fact());
    }

    /// The gem leaves alone a method that every struct has, such as `hash` or `class`.
    fn gets_reader(&self, name: &str) -> bool {
        let found = self.reader.host.method(&Type::class(STRUCT), name).found();
        found.is_none_or(|it| !it.is_public)
    }
}

/// `to_h` turns nested structs into hashes, at any depth.
fn hashified(ty: &Type) -> Type {
    let is_scalar = |class: &str| {
        ["String", "Symbol", "Integer", "Float", "BigDecimal", "Date", "DateTime", "Time"]
            .contains(&class)
    };
    match ty {
        Type::Instance(class, items) if class == "Array" => {
            Type::array(items.first().map_or_else(Type::untyped, |it| it.map_arms(hashified)))
        }
        Type::Instance(class, _) if is_scalar(class) => ty.clone(),
        _ if ty.is_literal() => ty.clone(),
        _ => Type::untyped(),
    }
}

fn camel_case(name: &str) -> String {
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters
            .next()
            .map(|it| it.to_ascii_uppercase())
            .into_iter()
            .chain(letters)
            .collect::<String>()
    };
    name.split('_').map(capitalized).collect()
}

fn singular(name: &str) -> String {
    const ENDINGS: [(&str, &str); 10] = [
        ("children", "child"),
        ("people", "person"),
        ("statuses", "status"),
        ("ies", "y"),
        ("sses", "ss"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("xes", "x"),
        ("ss", "ss"),
        ("s", ""),
    ];
    let replaced = ENDINGS
        .iter()
        .find_map(|(plural, singular)| Some(name.strip_suffix(plural)?.to_owned() + singular));
    replaced.unwrap_or_else(|| name.to_owned())
}
