//! Class-body calls that a plugin explains.

use rbkind_hooks::{Additions, Declaration, DeclarationReceiver, Fact, MixinKind, Source as Layer};
use rbkind_signatures::Library;
use rbkind_types::{Field, Name, Type};
use rustc_hash::FxHashMap;

use super::calls::Message;
use super::frame::{Frame, Target};
use super::mixins::MixinApplication;
use super::value::Value;
use super::{Loader, Reachability};
use crate::model::{ClassId, Source};

/// Each plugin's declaration filters, by method name.
pub(super) struct Filters(FxHashMap<Name, Vec<(Name, DeclarationReceiver)>>);

impl Filters {
    pub(super) fn of(library: &Library) -> Self {
        let mut filters: FxHashMap<Name, Vec<_>> = FxHashMap::default();
        for overlay in library.overlays() {
            let Layer::Plugin { id, .. } = overlay.source else { continue };
            for filter in &overlay.declaration_filters {
                for &method in &filter.methods {
                    filters.entry(method).or_default().push((id, filter.receiver));
                }
            }
        }
        Self(filters)
    }
}

impl Loader<'_> {
    /// `None` if no plugin asked for this call.
    pub(super) fn ask_plugins(&mut self, message: &Message, frame: &Frame) -> Option<Value> {
        let filters = self.filters.0.get(&message.name)?;
        // What a script includes at its top level goes into Object.
        let is_script = matches!(frame.this, Value::Main) && message.mixed_in.is_some();
        let class = frame.this.as_class().or(is_script.then_some(ClassId::OBJECT))?;
        let receiver = message.receiver.as_class()?;
        if self.run.certainty == Reachability::Eventual {
            return None;
        }
        let matches = |filter: DeclarationReceiver| match filter {
            DeclarationReceiver::Constant(name) => {
                !message.is_to_self && self.model[receiver].name == name
            }
            DeclarationReceiver::Descendant(name) => {
                let chains = [class.instance(), class.singleton()].map(|it| self.model.chain(it));
                message.is_to_self
                    && chains
                        .into_iter()
                        .flatten()
                        .any(|it| self.model[it.table.class].name == name)
            }
        };
        let mut plugins: Vec<Name> =
            filters.iter().filter(|it| matches(it.1)).map(|it| it.0).collect();
        plugins.dedup();
        if plugins.is_empty() {
            return None;
        }

        let declaration = self.declaration(class, message);
        for plugin in plugins {
            match self.model.library.plugins().declaration(plugin, &declaration) {
                Some(additions) => self.add(plugin, class, additions, message, frame),
                None => self.open_by_macro(class.instance(), frame),
            }
        }
        Some(if message.mixed_in.is_some() { Value::Handled } else { Value::Unknown })
    }

    fn declaration(&self, class: ClassId, message: &Message) -> Declaration {
        let is_keyword = |(key, _): &(Value, Value)| matches!(key, Value::Symbol(_));
        let (positional, keywords) = match &message.arguments[..] {
            [positional @ .., Value::Hash(pairs)] if pairs.iter().all(is_keyword) => {
                (positional, &pairs[..])
            }
            all => (all, &[][..]),
        };
        Declaration {
            class: self.model[class].name,
            receiver: message
                .receiver
                .as_class()
                .filter(|_| !message.is_to_self)
                .map(|it| self.model[it].name),
            method: message.name,
            arguments: positional.iter().map(|it| self.literal_type(it, 0)).collect(),
            keywords: (keywords.iter())
                .filter_map(|(key, value)| {
                    Some((Name::new(key.exact_text()?), self.literal_type(value, 0)))
                })
                .collect(),
            mixed_in: message.mixed_in,
        }
    }

    fn literal_type(&self, value: &Value, depth: usize) -> Type {
        let inner = |value| self.literal_type(value, depth + 1);
        match value {
            _ if depth > 4 => Type::UNTYPED,
            Value::Nil => Type::NIL,
            &Value::Bool(value) => Type::boolean(value),
            &Value::Integer(value) => Type::integer(value),
            Value::String(_) => value.exact_text().map_or(Type::UNTYPED, Type::string),
            Value::Symbol(_) => value.exact_text().map_or(Type::UNTYPED, Type::symbol),
            Value::List(_) => value.exact_items().map_or(Type::UNTYPED, |items| {
                Type::tuple(&items.iter().map(inner).collect::<Vec<_>>())
            }),
            Value::Hash(pairs) => {
                let fields: Vec<Field> = pairs
                    .iter()
                    .map(|(key, value)| Field::required(inner(key), inner(value)))
                    .collect();
                if fields.iter().all(|field| field.key.is_literal()) {
                    Type::shape(&fields, false)
                } else {
                    Type::UNTYPED
                }
            }
            _ => value
                .as_class()
                .map_or(Type::UNTYPED, |class| Type::singleton(self.model[class].name)),
        }
    }

    fn add(
        &mut self,
        plugin: Name,
        class: ClassId,
        additions: Additions,
        message: &Message,
        frame: &Frame,
    ) {
        for mixin in additions.mixins {
            let table =
                if mixin.kind == MixinKind::Extend { class.singleton() } else { class.instance() };
            let module =
                self.model.class_named(mixin.module).filter(|&it| self.model[it].is_module);
            self.mix_in(MixinApplication {
                kind: mixin.kind,
                module: module.unwrap_or(ClassId::UNSEEN_MODULE),
                table,
            });
        }
        for method in additions.methods {
            let target = Target::Table(class.table(method.side));
            self.define(
                target,
                method.name.as_str(),
                Source::Added(method.ty),
                message.node,
                frame,
            );
        }
        let class = &mut self.model[class];
        let name = class.name;
        class
            .facts
            .extend(additions.facts.into_iter().map(|it| (plugin, Fact { class: name, ..it })));
    }
}
