//! Class-body calls that a plugin explains.

use rbkind_diagnostics::Location;
use rbkind_hooks::{
    Additions, CallDetails, Declaration, DeclarationAction, DeclarationFilter, DeclarationReceiver,
    EarlyOracle, Fact, MixinKind,
};
use rbkind_signatures::Library;
use rbkind_syntax::{Node, NodeId, Reflection};
use rbkind_types::{Field, Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Message;
use super::frame::{Code, Frame, Target};
use super::mixins::MixinApplication;
use super::value::Value;
use super::{Loader, Reachability};
use crate::model::{ClassId, Source};
use crate::plugins::{WrittenAncestor, overlays};
use crate::{FileIndex, Site};

#[derive(Clone, Copy)]
struct Filter {
    plugin: Name,
    receiver: DeclarationReceiver,
    action: DeclarationAction,
    location: Location,
}

#[derive(Default)]
pub(super) struct Filters {
    by_method: FxHashMap<Name, Vec<Filter>>,
    /// Those for any method that the receiver lacks.
    fallbacks: Vec<Filter>,
    /// The ancestors that any filter names.
    ancestors: FxHashSet<Name>,
    /// How many classes each file's macros have made of their blocks.
    pub(super) subclass_counts: FxHashMap<FileIndex, usize>,
}

impl Filters {
    pub(super) fn of(library: &Library) -> Self {
        let mut all = Self::default();
        for (plugin, overlay) in overlays(library) {
            all.ancestors.extend(overlay.filters.ancestors.iter().map(|it| it.0));
            for filter in &overlay.filters.declarations {
                if let DeclarationReceiver::Descendant(ancestor) = filter.receiver {
                    all.ancestors.insert(ancestor);
                }
                let &DeclarationFilter { receiver, action, location, .. } = filter;
                for &method in &filter.methods {
                    all.by_method.entry(method).or_default().push(Filter {
                        plugin,
                        receiver,
                        action,
                        location,
                    });
                }
            }
        }
        all.fallbacks = all.by_method.remove(&Name::ANY_METHOD).unwrap_or_default();
        all
    }

    /// Whether plugins know a macro of this name, and say that it adds nothing to its class.
    pub(super) fn adds_nothing(&self, method: Name) -> bool {
        let is_plain = |it: &Filter| it.action == DeclarationAction::Macro(None);
        self.by_method.get(&method).is_some_and(|all| all.iter().all(is_plain))
    }
}

impl Loader<'_> {
    /// `None` if no plugin asked for this call.
    pub(super) fn ask_plugins(&mut self, message: &Message, frame: &Frame) -> Option<Value> {
        let named = self.filters.by_method.get(&message.name).map_or(&[][..], Vec::as_slice);
        if named.is_empty() && self.filters.fallbacks.is_empty()
            || self.run.certainty == Reachability::Eventual
        {
            return None;
        }
        // What a script includes at its top level goes into Object.
        let class = frame
            .this
            .as_class()
            .or(matches!(frame.this, Value::Main).then_some(ClassId::OBJECT))?;
        let lacks_method = || self.find(&message.receiver, message.name).found().is_none();
        let mut matched = self.matching(named, class, message, frame);
        if matched.is_empty()
            && frame.code == Code::ClassBody
            && Reflection::of(message.name).is_none()
        {
            matched = self.matching(&self.filters.fallbacks, class, message, frame);
            matched.retain(|_| lacks_method());
            // An application adds macros to a library's class in files that have yet to run.
            let chain = self.model.chain(class.singleton());
            if !matched.is_empty()
                && self.model.before_described(chain).is_some()
                && self.postponed.is_some()
            {
                return None;
            }
        }
        if matched.is_empty() {
            return None;
        }
        if let Some(receiver) = message.receiver.as_class().filter(|_| lacks_method()) {
            self.define_possibly(Target::Table(receiver.singleton()), message.name.as_str(), frame);
        } else if matches!(message.receiver, Value::Main) && lacks_method() {
            self.model.unowned_names.insert(message.name);
        }
        for Filter { plugin, action, location, .. } in matched {
            self.model.plugins.matches.push((frame.site(message.node), location));
            self.act(plugin, action, class, message, frame);
        }
        Some(if message.mixed_in.is_some() { Value::Handled } else { Value::Unknown })
    }

    /// `self.names += list` in a class body calls `names=`, with a value that only its tree shows.
    pub(super) fn show_update_to_plugins(&mut self, node: NodeId, target: NodeId, frame: &Frame) {
        let tree = self.tree(frame.file);
        if frame.code == Code::ClassBody
            && let Some(call) = tree.call(target)
            && call.receiver.is_some_and(|it| tree[it] == Node::SelfRef)
            && let Some(reader) = call.name()
        {
            let message = Message {
                node,
                receiver: frame.this.clone(),
                is_to_self: true,
                name: Name::new(&format!("{}=", reader.as_str().trim_end_matches('='))),
                arguments: vec![Value::Unknown],
                block: Value::Nil,
                mixed_in: None,
            };
            if self.filters.by_method.contains_key(&message.name) {
                self.ask_plugins(&message, frame);
            }
        }
    }

    /// Each plugin acts once, as its first filter that matches says.
    fn matching(
        &self,
        filters: &[Filter],
        class: ClassId,
        message: &Message,
        frame: &Frame,
    ) -> Vec<Filter> {
        let is_possible = |action| match action {
            DeclarationAction::Macro(_) => true,
            _ if matches!(frame.this, Value::Main) => {
                message.mixed_in.is_some() && action != DeclarationAction::Collect
            }
            DeclarationAction::Callback { .. } => true,
            DeclarationAction::Collect => self.model.is_projects_class(class),
        };
        let holds =
            |it: &Filter| is_possible(it.action) && self.is_on(it.receiver, class, message, frame);
        let mut matched: Vec<_> = filters.iter().copied().filter(holds).collect();
        matched.dedup_by_key(|it| it.plugin);
        matched
    }

    fn is_on(
        &self,
        receiver: DeclarationReceiver,
        class: ClassId,
        message: &Message,
        frame: &Frame,
    ) -> bool {
        let is_top_level = matches!(message.receiver, Value::Main);
        match receiver {
            DeclarationReceiver::TopLevel => is_top_level,
            DeclarationReceiver::Descendant(ancestor) => {
                message.is_to_self
                    && !is_top_level
                    && self.model.ancestor_names(class).any(|it| it == ancestor)
            }
            DeclarationReceiver::Constant(name) => self.receiver_name(message, frame) == Some(name),
            DeclarationReceiver::AnyValue(last) => {
                let has_it = |path: Name| {
                    last.is_none_or(|it| path.as_str().rsplit("::").next() == Some(it.as_str()))
                };
                message.mixed_in.is_some()
                    && message.receiver.as_class().is_none()
                    && self.receiver_name(message, frame).is_some_and(has_it)
            }
        }
    }

    /// The full name of the constant that the call is on, or else its path as written.
    fn receiver_name(&self, message: &Message, frame: &Frame) -> Option<Name> {
        let tree = self.tree(frame.file);
        let node = tree.call(message.node)?.receiver.filter(|_| !message.is_to_self)?;
        let class = message.receiver.as_class().map(|it| self.model[it].name);
        class
            .or_else(|| self.model.full_name(frame.site(node)))
            .or_else(|| Some(Name::new(tree.constant_path(node)?.trim_start_matches("::"))))
    }

    /// Of the names that the constant at `site` may have, it takes one that a filter asks for.
    pub(super) fn note_written_ancestor(
        &mut self,
        class: ClassId,
        site: Site,
        is_superclass: bool,
    ) {
        let Some(path) = self.tree(site.file).constant_path(site.node) else { return };
        let written = Name::new(path.trim_start_matches("::"));
        let around = self.model.nesting(site.scope).filter(|_| !path.starts_with("::"));
        let asked = around
            .map(|it| self.model[it].name.child(written))
            .find(|it| self.filters.ancestors.contains(it));
        let name = asked.unwrap_or(written);
        let ancestor = WrittenAncestor {
            name,
            is_superclass,
            is_asked_for: self.filters.ancestors.contains(&name),
        };
        let known = &mut self.model[class].written_ancestors;
        if !known.contains(&ancestor) {
            known.insert(0, ancestor);
        }
    }

    fn act(
        &mut self,
        plugin: Name,
        action: DeclarationAction,
        class: ClassId,
        message: &Message,
        frame: &Frame,
    ) {
        let site = frame.site(message.node);
        match action {
            DeclarationAction::Macro(None) => {}
            DeclarationAction::Macro(Some(role)) => {
                self.run_macro_block(role, class, message, frame)
            }
            DeclarationAction::Collect => {
                let declaration = self.declaration(class, message, frame);
                self.model
                    .plugins
                    .statements
                    .entry((class, plugin))
                    .or_default()
                    .push((declaration, site));
            }
            DeclarationAction::Callback { with_tree } => {
                let mut declaration = self.declaration(class, message, frame);
                declaration.details.tree = with_tree.then(|| self.model.excerpt(site));
                let is_own = !self.model[frame.file].is_foreign;
                let mut oracle =
                    EarlyOracle(is_own.then(|| self.model.location(frame.file, message.node)));
                match self.model.library.plugins().declaration(plugin, &declaration, &mut oracle) {
                    Some(additions) => self.add(plugin, class, additions, message, frame),
                    None => self.open_by_macro(class.instance(), frame),
                }
            }
        }
    }

    fn declaration(&self, class: ClassId, message: &Message, frame: &Frame) -> Declaration {
        let tree = self.tree(frame.file);
        let last = tree.call(message.node).and_then(|call| tree[call.arguments].last());
        // A splat may pass on the keywords that its method was given.
        let may_be_keywords = last.is_some_and(|&it| {
            matches!(tree[it], Node::Keywords(_) | Node::Splat(_) | Node::ForwardedArguments)
        });
        let is_keyword = |(key, _): &(Value, Value)| matches!(key, Value::Symbol(_));
        let (positional, keywords) = match &message.arguments[..] {
            [positional @ .., Value::Hash(pairs)]
                if may_be_keywords && pairs.iter().all(is_keyword) =>
            {
                (positional, &pairs[..])
            }
            all => (all, &[][..]),
        };
        Declaration {
            class: self.model[class].name,
            receiver: self.receiver_name(message, frame),
            method: message.name,
            arguments: positional.iter().map(|it| self.literal_type(it, 0)).collect(),
            keywords: (keywords.iter())
                .filter_map(|(key, value)| {
                    Some((Name::new(key.exact_text()?), self.literal_type(value, 0)))
                })
                .collect(),
            mixed_in: message.mixed_in,
            details: CallDetails::default(),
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
            self.model.note_generated(plugin, (self.model[class].name, method.side, method.name));
        }
        let class = &mut self.model[class];
        let name = class.name;
        class
            .facts
            .extend(additions.facts.into_iter().map(|it| (plugin, Fact { class: name, ..it })));
    }
}
