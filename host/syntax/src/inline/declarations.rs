//! The walk that pairs annotations with classes, methods, attributes, constants and expressions.

use rbkind_diagnostics::Span;
use rustc_hash::FxHashMap;

use super::annotations::{Annotation, Comments, Marker};
use super::{Assertion, InlineItem, InlineRbs, MappedText, methods};
use crate::{Call, CallFlags, ConstantScope, DefId, Namespace, NamespaceKind, Node, NodeId, Tree};

/// What a `def` at some point defines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    TopLevel,
    Class,
    SingletonClass,
    /// Inside a method or a block.
    Unknown,
}

struct Walk<'a> {
    source: &'a str,
    tree: &'a Tree,
    comments: &'a Comments<'a>,
    /// The trailing `#:` annotations that no expression has taken, by where their code ends.
    unclaimed: FxHashMap<u32, &'a Annotation<'a>>,
    asserted_types: usize,
    found: InlineRbs,
}

pub(super) fn gather<'a>(source: &'a str, tree: &'a Tree, comments: &'a Comments<'a>) -> InlineRbs {
    let trailing = comments.trailing.iter().filter(|(_, it)| it.marker == Marker::Colon);
    let code_end = |end: usize| source[..end].trim_end_matches([',', ')', ' ']).len() as u32;
    let unclaimed = trailing.map(|(&end, it)| (code_end(end), it)).collect();
    let found = InlineRbs::default();
    let mut walk = Walk { source, tree, comments, unclaimed, asserted_types: 0, found };
    walk.body(tree.root(), Span::new(0, source.len() + 1), Owner::TopLevel);
    walk.found.assertions.sort_by_key(|&(node, _)| node);
    walk.found
}

impl<'a> Walk<'a> {
    /// Reads the statements of a class or a file, and the annotations that stand between them.
    fn body(&mut self, body: Option<NodeId>, whole: Span, owner: Owner) {
        let tree = self.tree;
        let statements = match body.map(|it| tree[it]) {
            Some(Node::Sequence(list)) => &tree[list],
            _ => body.as_slice(),
        };
        let mut start = whole.start;
        for &statement in statements {
            self.free_members(start, tree.span(statement).start, owner);
            self.visit(statement, owner);
            start = tree.span(statement).end;
        }
        self.free_members(start, whole.end, owner);
    }

    fn free_members(&mut self, start: u32, end: u32, owner: Owner) {
        for annotation in self.comments.between(start, end) {
            let first = annotation.start();
            let is_variable = first.starts_with('@') || first.starts_with("self.@");
            let is_member = match annotation.marker {
                Marker::Embedded => true,
                Marker::Tag => is_variable && owner == Owner::Class,
                Marker::Colon => first.starts_with("type ") && annotation.contains("="),
                Marker::Application => false,
            };
            if is_member && owner != Owner::Unknown {
                self.add(annotation.text());
            }
        }
    }

    fn add(&mut self, member: MappedText) {
        self.found.items.push(InlineItem::Member(member));
    }

    fn visit(&mut self, node: NodeId, mut owner: Owner) {
        let tree = self.tree;
        match tree[node] {
            Node::Namespace(namespace) => return self.namespace(node, tree[namespace], owner),
            Node::Def(def) => {
                self.method(node, def, owner);
                owner = Owner::Unknown;
            }
            Node::Block(_) => owner = Owner::Unknown,
            Node::Call(call) if owner != Owner::Unknown && tree[call].receiver.is_none() => {
                self.macro_call(node, &tree[call], owner);
            }
            Node::Assign { target, .. } if matches!(owner, Owner::TopLevel | Owner::Class) => {
                self.constant(node, target);
            }
            _ => {}
        }
        if let Some(annotation) = self.claim(node) {
            self.assert(node, annotation);
        }
        tree.for_each_child(node, |child| self.visit(child, owner));
    }

    /// Takes the annotation that `node` ends at. An outer node asks before those inside it.
    fn claim(&mut self, node: NodeId) -> Option<&'a Annotation<'a>> {
        let code = self.source.get(self.tree.span(node).range())?;
        let end = self.tree.span(node).start + code.trim_end_matches([',', ')', ' ']).len() as u32;
        self.unclaimed.remove(&end)
    }

    fn namespace(&mut self, node: NodeId, namespace: Namespace, outer: Owner) {
        let (tree, whole) = (self.tree, self.tree.span(node));
        let above = self.comments.above(whole.start);
        if above.iter().any(|it| it.start() == "skip") {
            return;
        }
        if namespace.kind == NamespaceKind::SingletonClass {
            let is_own = outer == Owner::Class && tree[namespace.path] == Node::SelfRef;
            let owner = if is_own { Owner::SingletonClass } else { Owner::Unknown };
            return self.body(namespace.body, whole, owner);
        }
        let is_plain = matches!(outer, Owner::TopLevel | Owner::Class);
        let Some(path) = tree.constant_path(namespace.path).filter(|_| is_plain) else {
            return self.body(namespace.body, whole, Owner::Unknown);
        };
        let mut annotations = MappedText::default();
        for directive in above.iter().filter(|it| it.start().starts_with("%a")) {
            annotations.append(&directive.text());
        }
        let header = self.header(namespace, above);
        let is_bare = annotations.is_empty() && header.is_empty();
        let (is_module, span) =
            (namespace.kind == NamespaceKind::Module, tree.span(namespace.path));
        self.found.items.push(InlineItem::Open { is_module, path, span, annotations, header });
        let opened = self.found.items.len();
        self.body(namespace.body, whole, Owner::Class);
        if is_bare && self.found.items.len() == opened {
            self.found.items.pop();
        } else {
            self.found.items.push(InlineItem::Close);
        }
    }

    fn header(&self, namespace: Namespace, above: &[Annotation<'_>]) -> MappedText {
        let mut header = MappedText::default();
        let mut list = |prefix: &str, opening: &str, closing: &str| {
            let entries = Vec::from_iter(above.iter().filter_map(|it| it.tagged(prefix)));
            for (index, entry) in entries.iter().enumerate() {
                header.push(if index == 0 { opening } else { ", " });
                header.append(&entry.text());
            }
            header.push(if entries.is_empty() { "" } else { closing });
        };
        list("generic ", "[", "]");
        list("module-self ", " : ", "");
        list("inherits ", " < ", "");
        let is_params =
            |it: &&Annotation| it.marker == Marker::Colon && it.start().starts_with('[');
        if let Some(params) = above.iter().find(is_params).filter(|_| header.is_empty()) {
            header = params.text();
        }
        if let Some(superclass) = namespace.superclass.and_then(|it| self.application(it)) {
            header.push(" < ");
            header.append(&superclass);
        }
        header
    }

    /// `Name[T]`, for the constant `Name` that is followed by `#[T]`.
    fn application(&self, node: NodeId) -> Option<MappedText> {
        let span = self.tree.span(node);
        let arguments = self.comments.trailing.get(&(span.end as usize))?;
        let mut text = MappedText::default();
        text.push_for(&self.tree.constant_path(node)?, span);
        text.append(&arguments.text());
        (arguments.marker == Marker::Application).then_some(text)
    }

    fn method(&mut self, node: NodeId, id: DefId, owner: Owner) {
        let (tree, def) = (self.tree, &self.tree[id]);
        let head_end = def.params.last().map_or(def.name_span.end, |it| it.span.end);
        let after = self.comments.after(head_end);
        if let Some((end, _)) = after {
            let code = self.source[..end].trim_end_matches([',', ')', ' ']);
            self.unclaimed.remove(&(code.len() as u32));
        }
        // In a list of parameters that goes on, the annotation is not about the result.
        let is_whole = |&(end, _): &(usize, _)| {
            let code = &self.source[def.name_span.end as usize..end];
            code.matches('(').count() == code.matches(')').count() && !code.ends_with(',')
        };
        let after = after.filter(is_whole).map(|(_, annotation)| annotation);
        let is_singleton = match (owner, def.receiver.map(|it| tree[it])) {
            (Owner::TopLevel | Owner::Class, None) => false,
            (Owner::SingletonClass, None) | (Owner::Class, Some(Node::SelfRef)) => true,
            _ => return,
        };
        let above = self.comments.above(tree.span(node).start);
        let Some(signature) = methods::signature(tree, def, is_singleton, above, after) else {
            return;
        };
        if owner != Owner::TopLevel {
            return self.add(signature);
        }
        let object = InlineItem::Open {
            is_module: false,
            path: "::Object".to_owned(),
            span: def.name_span,
            annotations: MappedText::default(),
            header: MappedText::default(),
        };
        self.found.items.extend([object, InlineItem::Member(signature), InlineItem::Close]);
    }

    fn macro_call(&mut self, node: NodeId, call: &Call, owner: Owner) {
        let (tree, span) = (self.tree, self.tree.span(node));
        let Some(keyword) = call.name().filter(|_| owner != Owner::TopLevel) else { return };
        match (keyword.as_str(), &tree[call.arguments]) {
            ("include" | "extend" | "prepend", &[module]) if owner == Owner::Class => {
                let Some(application) = self.application(module) else { return };
                let mut text = MappedText::default();
                text.push_for(&format!("{keyword} "), call.name_span);
                text.append(&application);
                self.add(text);
            }
            ("attr_reader" | "attr_writer" | "attr_accessor", names) => {
                let above = self.comments.above(span.start);
                let is_type = |it: &&Annotation| it.marker == Marker::Colon;
                let trailing = self.comments.trailing.get(&(span.end as usize)).filter(is_type);
                self.claim(node);
                let Some(ty) = trailing.or_else(|| above.iter().rfind(is_type)) else { return };
                let receiver = if owner == Owner::SingletonClass { "self." } else { "" };
                for &argument in names {
                    let Node::Symbol(name) = tree[argument] else { continue };
                    let mut text = MappedText::default();
                    for directive in above.iter().filter(|it| it.tagged("%a").is_some()) {
                        text.append(&directive.text());
                    }
                    text.push_for(&format!("{keyword} {receiver}{name}: "), tree.span(argument));
                    text.append(&ty.text());
                    self.add(text);
                }
            }
            _ => {}
        }
    }

    fn constant(&mut self, assignment: NodeId, target: NodeId) {
        let Node::Constant(ConstantScope::Lexical, name) = self.tree[target] else { return };
        let Some(ty) = self.claim(assignment) else { return };
        if ty.start().starts_with("as ") {
            return self.assert(assignment, ty);
        }
        // What an alias stands for is plain from the Ruby.
        if !["class-alias", "module-alias"].iter().any(|it| ty.start().starts_with(it)) {
            let mut text = MappedText::default();
            text.push_for(&format!("{name}: "), self.tree.span(target));
            text.append(&ty.text());
            self.add(text);
        }
    }

    fn assert(&mut self, statement: NodeId, annotation: &Annotation<'_>) {
        let tree = self.tree;
        let value_of = |&node: &NodeId| match tree[node] {
            Node::Assign { value, .. } | Node::Update { value, .. } | Node::Pair { value, .. } => {
                Some(value)
            }
            Node::Jump(_, inner) | Node::Splat(inner) | Node::DoubleSplat(inner) => inner,
            Node::BlockPass(inner) => inner,
            Node::Keywords(list) | Node::Sequence(list) => tree[list].last().copied(),
            Node::Call(call) if tree[call].flags.contains(CallFlags::ASSIGNMENT) => {
                tree[tree[call].arguments].last().copied()
            }
            _ => None,
        };
        let node = std::iter::successors(Some(statement), value_of).last().unwrap_or(statement);
        let ty = annotation.strip("as ").unwrap_or_else(|| annotation.clone());
        // A lone capital is a type variable of the method, which is not in scope where this goes.
        let is_variable = |word: &str| word.len() == 1 && word.starts_with(char::is_uppercase);
        let assertion = match ty.start().split(" #").next().unwrap_or_default().trim_end() {
            "!nil" => Assertion::NotNil,
            "untyped" => Assertion::Untyped,
            _ if ty.words().any(is_variable) => Assertion::Untyped,
            _ => {
                self.found.items.push(InlineItem::AssertedType(ty.text()));
                self.asserted_types += 1;
                Assertion::Type(self.asserted_types - 1)
            }
        };
        self.found.assertions.push((node, assertion));
    }
}
