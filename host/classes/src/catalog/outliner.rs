//! The one walk that makes an [`Outline`].

use rbkind_syntax::{
    Call, ConstantScope, DefId, Factory, Namespace, NamespaceKind, Node, NodeId, Reflection,
    SourceFile, Tree,
};
use rbkind_types::Name;
use rustc_hash::FxHashMap;

use super::outline::{Definition, Outline, Reference};
use super::words::{Usage, Word};
use crate::queries::affixes_of;

/// How many full names are tried for one `class A::B`.
const MAX_CANDIDATES: usize = 8;

pub(super) struct Outliner<'a> {
    tree: &'a Tree,
    reflective_defs: &'a [DefId],
    outline: Outline,
    words: FxHashMap<Word, Usage>,
    /// For each namespace around the node, innermost last, the definitions that it may be.
    nesting: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, Default)]
struct Context {
    def: Option<DefId>,
    is_in_block: bool,
    /// A `def` here may end up on any class.
    is_mixin: bool,
    /// A method here may have a class as its `self`.
    is_class_side: bool,
    /// Every constant here is needed.
    needs_all: bool,
}

impl<'a> Outliner<'a> {
    pub(super) fn outline(source: &'a SourceFile) -> Outline {
        let mut outliner = Self {
            tree: &source.tree,
            reflective_defs: &source.declarations.reflective_defs,
            outline: Outline::default(),
            words: FxHashMap::default(),
            nesting: Vec::new(),
        };
        if let Some(root) = source.tree.root() {
            outliner.visit(root, Context::default());
        }
        for write in &source.declarations.variable_writes {
            if let Node::InstanceVariable(name) | Node::Symbol(name) | Node::String(name) =
                source.tree[write.item.variable]
            {
                outliner.note(name.as_str(), Usage::VARIABLE);
            }
        }
        let mut outline =
            Outline { words: outliner.words.into_iter().collect(), ..outliner.outline };
        let Outline { patches, ancestors, requires, deferred_requires, .. } = &mut outline;
        for names in [patches, ancestors, requires, deferred_requires] {
            names.sort_unstable();
            names.dedup();
        }
        outline.needs.sort_unstable();
        outline.needs.dedup();
        outline.results.sort_unstable();
        outline.results.dedup();
        outline
    }

    fn note(&mut self, word: &str, usage: Usage) {
        *self.words.entry(Word::of(word)).or_default() |= usage;
    }

    fn note_method(&mut self, name: &str, context: Context) {
        let is_floating = context.is_mixin || context.is_in_block || context.def.is_some();
        self.note(name, if is_floating { Usage::METHOD | Usage::FLOATING } else { Usage::METHOD });
    }

    fn visit(&mut self, node: NodeId, mut context: Context) {
        let tree = self.tree;
        match tree[node] {
            Node::Namespace(id) => return self.namespace(tree[id], context),
            Node::Call(call) => return self.call(&tree[call], context),
            Node::Def(def) => context = self.def(def, context),
            Node::Block(_) | Node::Lambda(_) => context.is_in_block = true,
            Node::Splat(Some(list)) if context.def.is_none() => self.need(list),
            Node::Assign { target, value } | Node::Update { target, value, .. } => {
                if matches!(tree[target], Node::Constant(..)) {
                    return self.constant_write(target, Some(value), context);
                }
                self.assignment(target, context);
            }
            Node::Alias { new, .. } => {
                tree.literal_name(new).inspect(|it| self.note_method(it.as_str(), context));
                self.note_content(context);
            }
            Node::Constant(..) if context.needs_all => {
                self.outline.needs.extend(Reference::at(tree, node))
            }
            Node::Symbol(name) => self.note(name.as_str(), Usage::SYMBOL),
            Node::String(text) => self.code_string(text.as_str()),
            Node::Pair { key, value } if let Node::Symbol(name) = tree[key] => {
                self.note(name.as_str(), Usage::KEY);
                return self.visit(value, context);
            }
            Node::Array(items) => {
                for name in tree[items].iter().filter_map(|&item| tree.literal_name(item)) {
                    if is_identifier(name.as_str()) {
                        self.note(name.as_str(), Usage::SYMBOL);
                    }
                }
            }
            _ => {}
        }
        tree.for_each_child(node, |child| self.visit(child, context));
    }

    fn namespace(&mut self, namespace: Namespace, outer: Context) {
        let inside = Context { is_in_block: false, ..outer };
        if namespace.kind == NamespaceKind::SingletonClass {
            self.patch(namespace.path);
            let is_own = self.tree[namespace.path] == Node::SelfRef && !outer.is_in_block;
            let inside = Context { is_mixin: !is_own, is_class_side: true, ..inside };
            return namespace.body.into_iter().for_each(|body| self.visit(body, inside));
        }
        if let Some(superclass) = namespace.superclass {
            self.ancestor(superclass);
            self.visit(superclass, inside);
        }
        let is_module = namespace.kind == NamespaceKind::Module;
        let has_content = namespace.superclass.is_some() || namespace.body.is_none();
        let candidates = self.define(namespace.path, true, has_content);
        self.nesting.push(candidates);
        let inside = Context { is_mixin: is_module, is_class_side: is_module, ..inside };
        namespace.body.into_iter().for_each(|body| self.visit(body, inside));
        self.nesting.pop();
    }

    fn constant_write(&mut self, target: NodeId, value: Option<NodeId>, context: Context) {
        let factory = value.and_then(|value| Factory::at(self.tree, value));
        let candidates = self.define(target, factory.is_some(), true);
        let Some(value) = value else { return };
        self.need(value);
        if let Some(constant) = Reference::at(self.tree, target) {
            self.note_result(constant.name, value);
        }
        if factory == Some(Factory::Class) {
            let arguments = self.tree.call(value).map_or(&[][..], |it| &self.tree[it.arguments]);
            arguments.iter().for_each(|&superclass| self.ancestor(superclass));
        }
        // What the value's blocks define belongs to the value, but their constants do not.
        let before: Vec<_> = self.innermost().map(|it| (it, self.has_content(it))).collect();
        self.visit(value, context);
        for (definition, had_content) in before.into_iter().filter(|_| !candidates.is_empty()) {
            self.outline.definitions[definition].has_content = had_content;
        }
    }

    fn assignment(&mut self, target: NodeId, context: Context) {
        let tree = self.tree;
        match tree[target] {
            Node::Constant(..) => self.constant_write(target, None, context),
            Node::Destructure(_) | Node::Splat(_) => {
                tree.for_each_child(target, |inner| self.assignment(inner, context));
            }
            Node::InstanceVariable(_) if !self.nesting.is_empty() => self.note_content(context),
            _ => {}
        }
    }

    fn innermost(&self) -> impl Iterator<Item = usize> {
        self.nesting.last().into_iter().flatten().copied()
    }

    fn has_content(&self, definition: usize) -> bool {
        self.outline.definitions[definition].has_content
    }

    /// Adds a definition for each full name that the path may have, and gives their positions.
    fn define(&mut self, path: NodeId, is_class: bool, has_content: bool) -> Vec<usize> {
        let (names, is_rooted) = names_of(self.tree, path);
        let Some((&name, outer)) = names.split_last() else { return Vec::new() };
        names.iter().for_each(|it| self.note(it.as_str(), Usage::CONSTANT));
        self.outline.needs.extend(Reference::path(self.tree, path).skip(1));

        let levels = if outer.is_empty() { 1 } else { MAX_CANDIDATES };
        let around = self.nesting.iter().rev().take(if is_rooted { 0 } else { levels }).flatten();
        let mut starts: Vec<Name> =
            around.take(MAX_CANDIDATES).map(|&it| self.outline.definitions[it].full_name).collect();
        let is_at_top = starts.is_empty();
        starts.extend((is_at_top || !outer.is_empty()).then_some(Name::OBJECT));

        let mut positions = Vec::new();
        for mut container in starts {
            for &segment in outer {
                // It must exist, though perhaps only a compiled extension defines it.
                if is_at_top {
                    self.add(container, segment, true, false);
                }
                container = container.child(segment);
            }
            positions.push(self.add(container, name, is_class, has_content));
        }
        positions
    }

    fn add(&mut self, container: Name, name: Name, is_class: bool, has_content: bool) -> usize {
        let full_name = container.child(name);
        let definitions = &mut self.outline.definitions;
        definitions.push(Definition { container, name, full_name, is_class, has_content });
        definitions.len() - 1
    }

    /// The code at hand changes the class that it is written in.
    fn note_content(&mut self, context: Context) {
        match self.nesting.last() {
            _ if context.def.is_some() => {}
            Some(candidates) => {
                candidates.iter().for_each(|&it| self.outline.definitions[it].has_content = true);
            }
            None if context.is_in_block || context.is_class_side => {}
            None => self.outline.patches.push(Name::OBJECT),
        }
    }

    /// Gives the context inside it.
    fn def(&mut self, id: DefId, context: Context) -> Context {
        let def = &self.tree[id];
        let is_own = def.receiver.is_some_and(|it| self.tree[it] == Node::SelfRef);
        self.note_method(
            def.name.as_str(),
            Context { is_mixin: context.is_mixin && !is_own, ..context },
        );
        def.receiver.into_iter().for_each(|receiver| self.patch(receiver));
        if def.receiver.is_none() || !self.nesting.is_empty() {
            self.note_content(context);
        }
        def.body.into_iter().for_each(|body| self.note_result(def.name, body));
        let is_class_side = context.is_class_side || def.receiver.is_some();
        let needs_all = is_class_side && self.reflective_defs.contains(&id);
        Context { def: Some(id), is_class_side, needs_all, ..context }
    }

    /// Notes the classes whose instances the expression, the value of `giver`, may start from.
    fn note_result(&mut self, giver: Name, node: NodeId) {
        let tree = self.tree;
        let parts = match tree[node] {
            Node::Call(call) => match tree[call].receiver {
                Some(class) if matches!(tree[class], Node::Constant(..)) => {
                    let made =
                        Reference::path(tree, class).map(|it| (Word::of(giver.as_str()), it));
                    return self.outline.results.extend(made);
                }
                receiver => [receiver, None],
            },
            Node::Sequence(statements) => [tree[statements].last().copied(), None],
            Node::Assign { value, .. } | Node::Update { value, .. } => [Some(value), None],
            Node::If { then, otherwise, .. } => [then, otherwise],
            Node::Begin(begin) => [tree[begin].body, None],
            _ => return,
        };
        parts.into_iter().flatten().for_each(|part| self.note_result(giver, part));
    }

    fn need(&mut self, path: NodeId) {
        self.outline.needs.extend(Reference::path(self.tree, path));
    }

    fn call(&mut self, call: &Call, mut context: Context) {
        let tree = self.tree;
        let (mut name, mut arguments) = (call.name(), &tree[call.arguments]);
        if name.and_then(Reflection::of) == Some(Reflection::Send)
            && let Some((&first, rest)) = arguments.split_first()
        {
            (name, arguments) = (tree.literal_name(first), rest);
        }
        let text = name.map_or("", Name::as_str);
        let is_to_self = call.receiver.is_none_or(|it| tree[it] == Node::SelfRef);
        let passes_a_class = arguments.iter().any(|&it| self.may_be_the_class(it, context));
        if (is_to_self || passes_a_class) && self.changes_its_class(name, call) {
            self.note_content(context);
        }
        match (text, arguments) {
            ("require" | "autoload", [.., last]) if let Node::String(feature) = tree[*last] => {
                let Outline { requires, deferred_requires, .. } = &mut self.outline;
                let is_deferred = context.def.is_some() || text == "autoload";
                if is_deferred { deferred_requires } else { requires }.push(feature);
            }
            ("raise" | "fail", _) => context.needs_all = false,
            _ => {}
        }
        if let Some(reflection) = name.and_then(Reflection::of) {
            self.reflection(reflection, call.receiver, arguments, context);
        }
        if let Some(receiver) = call.receiver {
            if passes_a_class || call.block.is_some() && context.def.is_none() {
                self.need(receiver);
            }
            // `[Array, Hash].each { |it| it.include(Deep) }`.
            if let (Node::Array(items), Some(block)) = (tree[receiver], call.block)
                && is_reflective(tree, block)
            {
                tree[items].iter().for_each(|&item| self.patch(item));
            }
        }
        let children = call.receiver.iter().chain(&tree[call.arguments]).chain(&call.block);
        children.for_each(|&child| self.visit(child, context));
    }

    /// Whether a call on `self`, outside any method, can give its class methods or ancestors.
    fn changes_its_class(&self, name: Option<Name>, call: &Call) -> bool {
        let tree = self.tree;
        let is_path =
            |&it: &NodeId| matches!(tree[it], Node::String(it) if it.as_str().ends_with(".rb"));
        match name.map_or("", Name::as_str) {
            "include" => true,
            "private_constant" | "deprecate_constant" | "raise" | "warn" => false,
            method => {
                !self.nesting.is_empty()
                    && !method.starts_with("require")
                    && !tree[call.arguments].first().is_some_and(is_path)
            }
        }
    }

    /// Whether an argument is `self`, or the `base` that a hook or a macro's helper is given.
    fn may_be_the_class(&self, argument: NodeId, context: Context) -> bool {
        match (self.tree[argument], context.def) {
            (Node::SelfRef, def) => def.is_none() || context.is_class_side,
            (Node::Local(local), Some(def)) => {
                let def = &self.tree[def];
                matches!(def.name.as_str(), "included" | "extended" | "prepended" | "inherited")
                    && def.params.first().is_some_and(|it| it.local == Some(local))
            }
            _ => false,
        }
    }

    fn reflection(
        &mut self,
        reflection: Reflection,
        receiver: Option<NodeId>,
        arguments: &[NodeId],
        context: Context,
    ) {
        use Reflection as R;
        let tree = self.tree;
        arguments.iter().for_each(|&argument| self.need(argument));
        let names = arguments.iter().filter_map(|&it| tree.literal_name(it)).map(Name::as_str);
        match reflection {
            R::Include | R::Prepend | R::Extend => {
                arguments.iter().for_each(|&it| self.ancestor(it))
            }
            R::Refine => arguments.iter().for_each(|&it| self.patch(it)),
            R::Attribute { .. } | R::SharedAttribute => names.for_each(|name| {
                self.note_method(name, context);
                self.note_method(&format!("{name}="), context);
                self.note(&format!("@{name}"), Usage::VARIABLE);
            }),
            R::DefineMethod | R::DefineSingletonMethod | R::AliasMethod => {
                names.take(1).for_each(|name| self.note_method(name, context));
            }
            R::Delegate | R::DelegateOne { .. } | R::DelegateMany { .. } => {
                names.for_each(|name| self.note_method(name, context));
            }
            R::ConstSet | R::Autoload => {
                names.take(1).for_each(|it| self.note(it, Usage::CONSTANT))
            }
            R::Send | R::Eval | R::InstanceVariableSet => return,
            _ => {}
        }
        receiver.into_iter().for_each(|receiver| self.patch(receiver));
    }

    fn ancestor(&mut self, node: NodeId) {
        self.outline.ancestors.extend(Reference::at(self.tree, node).map(|it| it.name));
        self.need(node);
    }

    /// The object at `node` is changed, which matters if it is a constant or its singleton class.
    fn patch(&mut self, node: NodeId) {
        let opened = self.tree.call(node).filter(|it| it.name() == Some("singleton_class".into()));
        let node = opened.and_then(|it| it.receiver).unwrap_or(node);
        if let Some(path) = names_of(self.tree, node).0.into_iter().reduce(Name::child) {
            self.outline.patches.push(path);
            self.need(node);
        }
    }

    /// Text with a `def` in it is most likely evaluated.
    fn code_string(&mut self, text: &str) {
        affixes_of(text).for_each(|affix| self.note(affix, Usage::AFFIX));
        for (position, _) in text.match_indices("def ") {
            let rest = text[position + "def ".len()..].trim_start_matches("self.");
            let name = rest.split(['(', ' ', ';', '\n']).next().unwrap_or(rest);
            self.note(name, Usage::METHOD | Usage::FLOATING);
        }
    }
}

/// The names of a constant path, outermost first, and whether it starts with `::`. There are none if
/// it is not made of constants alone.
fn names_of(tree: &Tree, mut node: NodeId) -> (Vec<Name>, bool) {
    let mut names = Vec::new();
    while let Node::Constant(scope, name) = tree[node] {
        names.push(name);
        match scope {
            ConstantScope::Within(outer) if tree[outer] != Node::SelfRef => node = outer,
            _ => {
                names.reverse();
                return (names, scope == ConstantScope::Root);
            }
        }
    }
    (Vec::new(), false)
}

fn is_reflective(tree: &Tree, block: NodeId) -> bool {
    let Node::Block(block) = tree[block] else { return false };
    tree.nodes_in_block(block).iter().any(|node| {
        matches!(*node, Node::Call(it) if tree[it].name().and_then(Reflection::of).is_some())
    })
}

fn is_identifier(text: &str) -> bool {
    text.trim_end_matches(['?', '!', '='])
        .bytes()
        .all(|it| it.is_ascii_alphanumeric() || it == b'_')
}
