//! What plugins watch besides calls: dropped values and String literals.

use rbkind_hooks::{CallDetails, CallSite, Enclosing, FindingPlace, STATEMENT, STRING, Source};
use rbkind_syntax::{CallFlags, Interpolation, Node, NodeId};
use rbkind_types::{Kind, Name, Type};
use rustc_hash::FxHashSet;

use super::{Addressing, Message};
use crate::facts::FactKind;
use crate::value::Value;
use crate::walk::{Purpose, Usage, Walker};

impl Walker<'_> {
    /// Runs a statement whose value is dropped.
    pub(crate) fn eval_statement(&mut self, node: NodeId) {
        if !(self.task.analysis.watches_statements && self.is_watched_statement(node)) {
            self.eval_for(node, Usage::Effect);
            return;
        }
        let dropped = self.eval(node);
        if dropped.ty != Type::UNTYPED && !dropped.ty.is_bot() {
            let mut message =
                self.message(node, self.read_self(), Name::new(STATEMENT), &[dropped]);
            message.addressing = Addressing::OnSelf;
            self.overridden_yield(&message, Value::UNTYPED);
        }
    }

    fn is_watched_statement(&self, node: NodeId) -> bool {
        let is_call =
            self.tree.call(node).is_some_and(|it| !it.flags.contains(CallFlags::ASSIGNMENT));
        is_call && self.purpose != Purpose::Summarise && {
            let this = self.read_self().ty.guess();
            let overrides = self.env.library().overrides(Name::new(STATEMENT));
            overrides.iter().any(|it| self.is_receiver_of(it, this))
        }
    }

    pub(super) fn note_strings_given(&mut self, plugin: Name, message: &Message) {
        for argument in message.arguments.all() {
            let text = match argument.value.ty.kind() {
                Kind::String(text) => Some(text),
                _ => argument.node.and_then(|node| self.tree.string_text(node)),
            };
            self.output.strings_given.extend(text.map(|text| (plugin, text)));
        }
    }

    /// Shows each plugin the file's String literals that it watches, but for those that a call in
    /// the file has given it, where it knew more.
    pub(crate) fn show_strings_to_plugins(&mut self) {
        for overlay in self.env.library().overlays() {
            let prefixes = &overlay.filters.string_prefixes;
            if let (Source::Plugin { id, .. }, false) = (&overlay.source, prefixes.is_empty()) {
                let is_watched =
                    |text: &str| prefixes.iter().any(|it| text.trim_start().starts_with(&it.0));
                for node in self.strings_that(is_watched) {
                    self.show_string(*id, node);
                }
            }
        }
    }

    fn strings_that(&self, is_watched: impl Fn(&str) -> bool) -> Vec<NodeId> {
        let tree = self.tree;
        let starts_well =
            |node: NodeId| matches!(tree[node], Node::String(text) if is_watched(text.as_str()));
        let (mut found, mut pieces) = (Vec::new(), FxHashSet::<NodeId>::default());
        for (id, node) in tree.nodes() {
            match node {
                Node::String(_) if starts_well(id) => found.push(id),
                Node::Interpolated(kind, parts) => {
                    pieces.extend(tree[parts].iter().filter(|&&it| starts_well(it)));
                    let has_text = |&&it: &&NodeId| matches!(tree[it], Node::String(text) if !text.as_str().trim().is_empty());
                    let is_wanted =
                        tree[parts].iter().find(has_text).is_some_and(|&it| starts_well(it));
                    found.extend((kind == Interpolation::String && is_wanted).then_some(id));
                }
                _ => {}
            }
        }
        found.retain(|node| !pieces.contains(node));
        found
    }

    fn show_string(&mut self, plugin: Name, node: NodeId) {
        let (Some(text), file) = (self.tree.string_text(node), self.env.file(self.file).id) else {
            return;
        };
        if self.output.strings_given.contains(&(plugin, text)) {
            return;
        }
        let site = CallSite {
            receiver: Type::NIL,
            method: Name::new(STRING),
            arguments: vec![Type::string(text)],
            keywords: Vec::new(),
            has_splat: false,
            block_result: None,
            declared_result: Type::STRING,
            enclosing: Enclosing::default(),
            details: CallDetails { file: Some(file), ..CallDetails::default() },
        };
        let whole = file.at(self.tree.span(node));
        let (opinion, _) = self.consult(plugin, &site, node, Some(whole));
        for finding in opinion.into_iter().flat_map(|it| it.findings) {
            let inside = match finding.place {
                FindingPlace::InsideArgument(_, inner) => {
                    self.locate_in_literal(self.file, node, inner)
                }
                _ => None,
            };
            let location = inside.unwrap_or(whole);
            self.record(FactKind::PluginFinding { plugin, finding, location });
        }
    }
}
