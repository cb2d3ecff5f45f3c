//! The edit that carries out a finding's suggestion.
//!
//! Plugins have only the message to suggest with, so all suggestions are read from there. One that
//! ends in "did you mean `b`?" replaces the last name that it quotes and that the finding points at.

use rbkind_diagnostics::Span;
use rbkind_project::{Finding, Project};
use rbkind_syntax::{Node, NodeId, Tree};

const LEAD_IN: &str = "; did you mean ";

#[derive(Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub span: Span,
    pub replacement: String,
}

/// `text` is that of the finding's file.
pub fn quick_fix(project: &Project, finding: &Finding, text: &str) -> Option<QuickFix> {
    let file = project.path_of(finding.location.file).and_then(|path| project.index_of(&path));
    let tree = file.map(|file| &project.environment().file(file).tree);
    Site { text, tree, span: finding.location.span }.fix(&finding.message)
}

/// What a finding points at.
struct Site<'a> {
    text: &'a str,
    /// `None` in a file that is not Ruby.
    tree: Option<&'a Tree>,
    span: Span,
}

impl Site<'_> {
    fn fix(&self, message: &str) -> Option<QuickFix> {
        let (problem, suggestion) = message.strip_suffix('?')?.rsplit_once(LEAD_IN)?;
        let Some(meant) = suggestion.strip_prefix('`').and_then(|it| it.strip_suffix('`')) else {
            return self.replace_literal(suggestion);
        };
        let quoted = Vec::from_iter(problem.split('`').skip(1).step_by(2));
        let fix = quoted.into_iter().rev().find_map(|written| {
            let keywords = written.strip_suffix(':').zip(meant.strip_suffix(':'));
            match keywords {
                Some((written, meant)) => self.rename_keyword(written, meant),
                None => self
                    .rename_constant(written, meant)
                    .or_else(|| self.rename_key_nearby(written, meant))
                    .or_else(|| self.rename(written, meant)),
            }
        })?;
        (self.text.get(fix.span.range())? != fix.replacement).then_some(fix)
    }

    /// A key is suggested as a literal. One that a variable holds is not written here.
    fn replace_literal(&self, literal: &str) -> Option<QuickFix> {
        let is_literal = |text: &str| text.starts_with([':', '"', '\'']);
        (is_literal(literal) && is_literal(self.text.get(self.span.range())?))
            .then(|| QuickFix { span: self.span, replacement: literal.to_owned() })
    }

    /// The finding is at the method's name, and the keyword among its arguments.
    fn rename_keyword(&self, written: &str, meant: &str) -> Option<QuickFix> {
        let tree = self.tree?;
        let mut calls = tree.nodes().filter_map(|(node, _)| tree.call(node));
        let arguments = calls.find(|call| call.name_span == self.span)?.arguments;
        let mut pairs = tree[arguments].iter().flat_map(|&argument| match tree[argument] {
            Node::Keywords(pairs) => &tree[pairs],
            _ => &[],
        });
        pairs.find_map(|&pair| self.rename_key(pair, written, meant))
    }

    /// A plugin can point only at the value of a key that it finds wrong, or at the whole Hash.
    fn rename_key_nearby(&self, written: &str, meant: &str) -> Option<QuickFix> {
        let tree = self.tree?;
        let mut pairs = tree.nodes().filter(|&(node, kind)| {
            matches!(kind, Node::Pair { value, .. }
                if tree.span(value) == self.span || self.span.covers(tree.span(node)))
        });
        pairs.find_map(|(pair, _)| self.rename_key(pair, written, meant))
    }

    fn rename_key(&self, pair: NodeId, written: &str, meant: &str) -> Option<QuickFix> {
        let tree = self.tree?;
        let Node::Pair { key, value } = tree[pair] else { return None };
        tree.literal_name(key).filter(|name| name.as_str() == written)?;
        let (key, value) = (tree.span(key), tree.span(value));
        // `colour:` alone also names the variable that it passes.
        if value.start < key.end {
            return Some(QuickFix { span: key, replacement: format!("{meant}: {written}") });
        }
        Some(QuickFix { span: self.find(written, key)?, replacement: meant.to_owned() })
    }

    /// A suggestion is either the last name spelt otherwise, or that name in another namespace.
    fn rename_constant(&self, written: &str, meant: &str) -> Option<QuickFix> {
        let tree = self.tree?;
        let is_here = |(node, it)| matches!(it, Node::Constant(..)) && tree.span(node) == self.span;
        tree.nodes().any(is_here).then_some(())?;
        let (name, meant_name) = (written.rsplit("::").next()?, meant.rsplit("::").next()?);
        let before_name = self.text.get(self.span.range())?.strip_suffix(name)?;
        let kept = if name == meant_name { 0 } else { before_name.len() as u32 };
        let span = Span { start: self.span.start + kept, end: self.span.end };
        Some(QuickFix { span, replacement: meant.to_owned() })
    }

    fn rename(&self, written: &str, meant: &str) -> Option<QuickFix> {
        // The `=` of a writer stands apart from its name, and no other method can take its place.
        let (written, meant) = match (writer_name(written), writer_name(meant)) {
            (Some(written), Some(meant)) => (written, meant),
            (None, None) => (written, meant),
            _ => return None,
        };
        let is_sigil = |it: char| it == '$' || it == '@';
        let written = if meant.starts_with(is_sigil) {
            written
        } else {
            written.trim_start_matches(is_sigil)
        };
        let mut span = self.find(written, self.span)?;
        if meant.starts_with('@') && self.text[..span.start as usize].ends_with("self.") {
            span.start -= "self.".len() as u32;
        }
        Some(QuickFix { span, replacement: meant.to_owned() })
    }

    /// Where `name` stands as a whole word: first of all the words in `within`, or just once.
    fn find(&self, name: &str, within: Span) -> Option<Span> {
        let text = self.text.get(within.range()).filter(|_| !name.is_empty())?;
        let starts = text.match_indices(name).map(|(start, _)| start);
        let mut words = starts.filter(|&start| {
            !text[..start].ends_with(is_in_name)
                && !text[start + name.len()..].starts_with(is_in_name)
        });
        let start = words.next()?;
        let is_clear = !text[..start].contains(is_in_name) || words.next().is_none();
        is_clear.then(|| within.within(Span::new(start, start + name.len())))
    }
}

fn writer_name(name: &str) -> Option<&str> {
    name.strip_suffix('=').filter(|stem| stem.ends_with(is_in_name))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text after the fix, for a finding at what is between the bars.
    fn fixed(marked: &str, message: &str) -> Option<String> {
        let mut text = marked.replace('|', "");
        let span = Span::new(marked.find('|').unwrap(), marked.rfind('|').unwrap() - 1);
        let fix = Site { text: &text, tree: None, span }.fix(message)?;
        text.replace_range(fix.span.range(), &fix.replacement);
        Some(text)
    }

    #[test]
    fn a_plugin_may_quote_other_names_too() {
        let message = "no column `nme` in `users`; did you mean `name`?";
        assert_eq!(fixed("f(|nme: nme|)", message).unwrap(), "f(name: nme)");
        assert_eq!(fixed("f(|nme_id: :nme|)", message).unwrap(), "f(nme_id: :name)");
        assert_eq!(fixed("|$nme|", "no `$nme`; did you mean `name`?").unwrap(), "$name");
    }

    #[test]
    fn a_name_that_cannot_be_placed_is_not_replaced() {
        let message = "no column `nme`; did you mean `name`?";
        assert_eq!(fixed("f(|column|)", message), None);
        assert_eq!(fixed("f(|a: nme, nme: 1|)", message), None);
        assert_eq!(fixed("a.|nme| = 1", "no `nme=`; did you mean `nme?`?"), None);
        assert_eq!(fixed("h[|key|]", "no key :a; did you mean \"a\"?"), None);
    }
}
