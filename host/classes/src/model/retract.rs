//! Taking one file back out of the model, so that another version of it can be loaded.

use std::sync::Arc;

use rbkind_syntax::SourceFile;

use super::{Binding, Definition, Entry, Model, Source};
use crate::FileIndex;

const OPAQUE: Definition = Definition::Own(Source::Opaque);

impl Model {
    /// Afterwards nothing points into the old tree. Only what the file's own statements made is
    /// removed, since only they are sure to run again; its classes, mixins and gaps all stay.
    pub(crate) fn replace_source(&mut self, file: FileIndex, new: Arc<SourceFile>) {
        let id = self[file].source.id;
        self.retract_plugin_records(file);
        for class in &mut self.classes {
            class.bodies.retain(|site| site.file != file);
            for table in &mut class.tables {
                table.methods.retain(|_, entry| {
                    // An opaque entry may stand for a rival in another file too.
                    let is_removed = entry.location.file == id
                        && entry.is_written_out
                        && entry.definition != OPAQUE;
                    if entry.code_file() == Some(file) {
                        entry.definition = OPAQUE;
                    }
                    !is_removed
                });
            }
        }
        self.constants.retain(|_, binding| {
            if let Binding::Declared(_, sites) | Binding::Assigned(sites) = binding {
                sites.retain(|site| site.file != file);
            }
            !matches!(binding, Binding::Assigned(sites) if sites.is_empty())
        });
        self.body_scopes.retain(|&(of, _), _| of != file);
        self[file] = self.lay_out(file, new, self[file].provenance);
    }
}

impl Entry {
    /// The file that has the method's def or block.
    fn code_file(&self) -> Option<FileIndex> {
        match self.definition {
            Definition::Own(Source::Def(body)) => Some(body.file),
            Definition::Own(Source::Block(site)) => Some(site.file),
            _ => None,
        }
    }
}
