//! Telling a query with a mistake from a query for another service.

use super::document::{Document, Selection, SelectionKind};
use crate::schema::{Schema, TypeRef};
use crate::syntax::{self, Dialect};

/// Whether the schema has at least half of the fields that the text selects. Of a text that does
/// not parse, only the first field can tell.
pub fn is_for_schema(schema: &Schema<'_>, text: &str) -> bool {
    if super::is_too_long(text) || syntax::check_nesting(text, Dialect::Loose).is_err() {
        return false;
    }
    let Ok(document) = Document::parse(text, Dialect::Loose) else {
        return starts_with_root_field(schema, text);
    };
    let mut tally = Tally { schema, document: &document, known: 0, unknown: 0 };
    for operation in &document.operations {
        let root = schema.root(&operation.kind.text).unwrap_or_default();
        tally.count(&operation.selections, &root, true);
    }
    for fragment in &document.fragments {
        tally.known += usize::from(schema.named_type(&fragment.on.text).is_some());
        tally.count(&fragment.selections, &fragment.on.text, false);
    }
    tally.known >= tally.unknown.max(1)
}

fn starts_with_root_field(schema: &Schema<'_>, text: &str) -> bool {
    let root = syntax::tokens(text).next().and_then(|kind| schema.root(kind));
    let field = syntax::tokens(text).skip_while(|&it| it != "{").nth(1);
    root.zip(field).is_some_and(|(root, field)| schema.field(&root, field).is_some())
}

struct Tally<'a> {
    schema: &'a Schema<'a>,
    document: &'a Document,
    known: usize,
    unknown: usize,
}

impl Tally<'_> {
    /// Enough to tell, and it bounds the cost of searching for misspellings.
    const MAX_UNKNOWN: usize = 50;

    fn count(&mut self, selections: &[Selection], parent: &str, is_root: bool) {
        for selection in selections {
            match &selection.kind {
                _ if self.unknown > Self::MAX_UNKNOWN => return,
                SelectionKind::Field(field) if !self.document.is_hole(&field.name) => {
                    let name = &field.name.text;
                    let definition = self.schema.field(parent, name);
                    self.unknown += usize::from(definition.is_none());
                    // Every schema has the introspection fields.
                    self.known += usize::from(definition.is_some() && name != "__typename");
                    // What is selected from a misspelt root field shows which one was meant.
                    let meant = || {
                        let nearest =
                            is_root.then(|| self.schema.nearest_field(parent, name))??;
                        self.schema.field(parent, &nearest)
                    };
                    let ty = definition.or_else(meant);
                    let inner = ty.as_ref().map_or("", |it| TypeRef(&it.ty).name());
                    self.count(&field.selections, inner, false);
                }
                SelectionKind::Inline { on, selections } => {
                    self.count(selections, on.as_ref().map_or(parent, |it| &it.text), is_root);
                }
                _ => {}
            }
        }
    }
}
