//! Ruby that is evaluated from a string. With holes in it, it cannot be parsed, so it is scanned
//! for the words that define methods.

use rbkind_syntax::Node;

use super::Loader;
use super::calls::Message;
use super::frame::{Frame, Target};
use crate::model::{HOLE, OpenReason};

const BYTES_PER_FUEL: usize = 16;

impl Loader<'_> {
    pub(super) fn evaluate_string(&mut self, target: Target, message: &Message, frame: &Frame) {
        let code = if self.run.fuel > 0 { message.argument(0).to_text() } else { HOLE.into() };
        self.spend(code.len() / BYTES_PER_FUEL);
        let mut found = scan(&code);
        if found.has_unknown_code {
            // The pieces that it was put together from show which side it is for.
            let pieces = self.strings_of_running_method(frame);
            let (pieces, is_silent) = (scan(&pieces), !pieces.contains("def "));
            if is_silent || pieces.opens_singleton || pieces.methods.iter().any(|it| it.is_on_self)
            {
                self.open(target.singleton(), OpenReason::Computed, frame);
            }
            self.open(target, OpenReason::Computed, frame);
        }
        if found.has_mixin {
            self.open(target, OpenReason::Computed, frame);
            self.open(target.singleton(), OpenReason::Computed, frame);
        }
        if found.has_unknown_code || code.contains('@') || code.contains("attr_") {
            self.likely_tables(target)
                .into_iter()
                .for_each(|it| self.model[it].has_hidden_writes = true);
        }
        for ScannedMethod { name, is_on_self } in found.methods.drain(..) {
            if is_on_self || found.opens_singleton {
                self.define_possibly(target.singleton(), &name, frame);
            }
            if !is_on_self {
                self.define_possibly(target, &name, frame);
            }
        }
    }

    fn strings_of_running_method(&self, frame: &Frame) -> String {
        let Some(body) = frame.activation.as_ref().map(|it| it.body) else { return String::new() };
        let pieces = self.tree(body.file).nodes_in(body.def).filter_map(|(_, node)| match node {
            Node::String(text) => Some(text.as_str()),
            _ => None,
        });
        pieces.flat_map(|piece| [piece, "\0 "]).collect()
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Scanned {
    methods: Vec<ScannedMethod>,
    /// It has a `class << self`, so any of its methods may be a class method.
    opens_singleton: bool,
    has_mixin: bool,
    /// It starts with a hole, and so may be any code at all.
    has_unknown_code: bool,
}

#[derive(Debug, PartialEq, Eq)]
struct ScannedMethod {
    name: String,
    is_on_self: bool,
}

fn scan(code: &str) -> Scanned {
    let mut found = Scanned::default();
    let mut add = |name: &str, is_on_self| {
        found.methods.push(ScannedMethod { name: name.into(), is_on_self })
    };
    let (mut opens_singleton, mut has_mixin) = (false, false);
    for statement in code.split(['\n', ';']).map(str::trim).filter(|it| !it.starts_with('#')) {
        let mut words = statement.split([' ', '\t', '(', ')', ',']).filter(|word| !word.is_empty());
        let mut is_first = true;
        while let Some(word) = words.next() {
            match word.rsplit('.').next().unwrap_or(word) {
                "def" => match words.next().map(|name| name.split_once('.').ok_or(name)) {
                    Some(Ok((_, name))) => add(name, true),
                    Some(Err(name)) => add(name, false),
                    None => {}
                },
                "alias" | "alias_method" | "define_method" => {
                    words.next().into_iter().for_each(|it| add(unquote(it), false))
                }
                "define_singleton_method" => {
                    words.next().into_iter().for_each(|it| add(unquote(it), true))
                }
                "attr" | "attr_reader" | "attr_writer" | "attr_accessor" if is_first => {
                    for name in words.by_ref().map(unquote) {
                        add(name, false);
                        add(&format!("{name}="), false);
                    }
                }
                "class" => opens_singleton |= statement.contains("<<"),
                "module_function" => opens_singleton = true,
                "include" | "extend" | "prepend" => has_mixin |= is_first && !word.contains('.'),
                _ => {}
            }
            is_first = false;
        }
    }
    let has_unknown_code = code.trim_start().starts_with(HOLE) && found.methods.is_empty();
    Scanned { opens_singleton, has_mixin, has_unknown_code, ..found }
}

/// `name` from `:name`, `"name"` or `:"name"`.
fn unquote(word: &str) -> &str {
    word.trim_start_matches(':').trim_matches(['"', '\''])
}
