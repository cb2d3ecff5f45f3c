//! What is assumed of a gem's code where it cannot be followed.
//!
//! A gem's macro often only notes its arguments, and other objects define methods from them later.
//! Opening the class for that would leave nearly nothing closed, so it admits the names that can be
//! made from those arguments.

use rbkind_syntax::{Node, ParamKind};
use rbkind_types::{Name, Side};

use super::calls::{Message, is_non_defining_name};
use super::frame::{Code, Frame};
use super::value::Value;
use super::{Loader, Reachability};
use crate::Body;
use crate::model::{HOLE, Source, TableId};

/// How deep in lists and hashes a macro's words are looked for.
const MAX_NESTING: usize = 3;

impl Loader<'_> {
    /// Whether the run started in a library's code.
    pub(super) fn is_foreign_run(&self) -> bool {
        self.run.file.is_some_and(|file| self.model[file].is_foreign)
    }

    /// No gem opens one of Ruby's own classes. It admits the words of that gem instead.
    pub(super) fn may_open(&mut self, table: TableId, frame: &Frame) -> bool {
        let provenance = self.model[frame.file].provenance;
        let Some(gem) = provenance.filter(|_| self.model[table.class].is_sealed()) else {
            return true;
        };
        let extended_by = &mut self.model[table].extended_by;
        if !gem.is_described && !extended_by.contains(&gem.package) {
            extended_by.push(gem.package);
        }
        false
    }

    /// Whether a name that the code gives to an unknown object should be excused on every object.
    /// A library has too many, and they stay among its own classes.
    pub(super) fn may_reach_any_object(&self, pattern: &str, frame: &Frame) -> bool {
        !self.model[frame.file].is_foreign
            || !pattern.contains(HOLE) && (!self.is_foreign_run() || self.run.depth == 0)
    }

    /// Whether a gem's macro makes names from its arguments, and so does nothing unless it is called.
    pub(super) fn is_idle_gem_macro(&self, body: Body) -> bool {
        if !self.model[body.file].is_foreign {
            return false;
        }
        let Some(owner) = self.model.def_owner(body) else { return true };
        let is_class_side = owner.side == Side::Singleton
            || owner.class.is_universal()
            || self.extenders.contains_key(&owner.class);
        let params = &self.tree(body.file)[body.def].params;
        let takes_names = params.iter().any(|param| param.kind != ParamKind::Block);
        self.is_concern_helper(owner.class) || is_class_side && takes_names
    }

    pub(super) fn count_escape(&mut self, message: &Message) {
        let is_followed = matches!(message.receiver, Value::Class(_)) && message.name != Name::NEW;
        if let Some(client) = self.run.client.filter(|_| !is_followed) {
            let passes_client = message.arguments.iter().any(|it| it.as_class() == Some(client));
            self.escapes += usize::from(passes_client);
        }
    }

    /// Whether a class calls a method of a gem's on itself, as if to declare something.
    pub(super) fn is_gem_declaration(&self, message: &Message, frame: &Frame) -> bool {
        let is_written_here = frame.code == Code::ClassBody
            || frame.code == Code::Method && !self.model[frame.file].is_foreign;
        message.is_to_self
            && is_written_here
            && self.run.certainty < Reachability::Eventual
            && (!message.arguments.is_empty() || message.closure().is_some())
            && !is_non_defining_name(message.name.as_str())
            && self.find(&message.receiver, message.name).found().is_some_and(|method| {
                matches!(method.source, Source::Def(body)
                    if self.model[body.file].is_foreign && !self.model.is_standard(body.file))
            })
    }

    pub(super) fn call_gem_macro(&mut self, message: Message, frame: &mut Frame) -> Option<Value> {
        let (definitions_made, escapes) = (self.definitions_made, self.escapes);
        let result = self.call_object(message.clone(), frame);
        let was_followed = self.definitions_made != definitions_made && self.escapes == escapes;
        if let Value::Class(table) = message.receiver
            && !was_followed
            && !self.model[table.class].is_sealed()
        {
            if self.has_unknown_name(&message, frame) {
                self.open_by_macro(table, frame);
            }
            let words = self.words_in(&message);
            for table in self.model[table.class].tables.iter_mut().filter(|_| !words.is_empty()) {
                let possible = table.possible.get_or_insert_default();
                words.iter().for_each(|&word| possible.insert_stem(word));
            }
        }
        result
    }

    /// As in `names.each { |name| field name }`.
    fn has_unknown_name(&self, message: &Message, frame: &Frame) -> bool {
        let tree = self.tree(frame.file);
        let first = tree.call(message.node).and_then(|call| tree[call.arguments].first());
        match message.arguments.first() {
            Some(Value::Unknown) => first.is_some_and(|&it| matches!(tree[it], Node::Local(_))),
            Some(Value::Symbol(text)) => text.contains(HOLE),
            Some(Value::Many) => true,
            _ => false,
        }
    }

    /// Those of its arguments, and the Symbols in its block.
    fn words_in(&self, message: &Message) -> Vec<Name> {
        let mut words = Vec::new();
        // After a name, the keys are options.
        let has_keys = matches!(message.argument(0), Value::Hash(_));
        message.arguments.iter().for_each(|it| gather_words(it, has_keys, 0, &mut words));
        if let Some(block) = message.closure() {
            let nodes = self.tree(block.frame.file).nodes_in_block(block.block);
            words.extend(nodes.iter().filter_map(|node| match *node {
                Node::Symbol(name) => Some(name),
                _ => None,
            }));
        }
        words.retain(|word| word.as_str().starts_with(char::is_alphabetic));
        words
    }
}

fn gather_words(value: &Value, has_keys: bool, depth: usize, words: &mut Vec<Name>) {
    match value {
        _ if depth > MAX_NESTING => {}
        Value::List(items) => items.iter().for_each(|it| gather_words(it, true, depth + 1, words)),
        Value::Hash(pairs) => {
            for (key, value) in pairs.iter() {
                if has_keys {
                    gather_words(key, true, depth + 1, words);
                }
                gather_words(value, true, depth + 1, words);
            }
        }
        _ => words.extend(value.exact_text().filter(|it| !it.contains(' ')).map(Name::new)),
    }
}
