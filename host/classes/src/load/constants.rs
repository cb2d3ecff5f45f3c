//! `const_set`, `private_constant` and `public_constant`.

use rbkind_types::{Name, Visibility};

use super::calls::Message;
use super::frame::{Frame, Target};
use super::value::names_in;
use super::{Loader, Reachability};
use crate::model::{Binding, ClassId};

impl Loader<'_> {
    /// Notes where a `const_set` may put a constant whose name or place cannot be told.
    pub(super) fn note_computed_constant(&mut self, message: &Message, frame: &Frame) {
        let tables = self.likely_tables(Target::methods_of(&message.receiver));
        let name = message.argument(0).exact_text().map(Name::new);
        let is_foreign = self.model[frame.file].is_foreign;
        if tables.is_empty() && name.is_none() && !is_foreign {
            self.model[ClassId::UNSEEN_CLASS].has_computed_constants = true;
        }
        for class in tables.into_iter().map(|table| table.class) {
            match name {
                Some(name) => {
                    self.model.constants.entry((class, name)).or_insert(Binding::Unknown);
                }
                None if is_foreign && class.is_universal() => {}
                None => self.model[class].has_computed_constants = true,
            }
        }
    }

    /// A constant that is ever made public, or only sometimes private, counts as public.
    pub(super) fn set_constant_visibility(&mut self, message: &Message, visibility: Visibility) {
        let Some(class) = message.receiver.as_class() else { return };
        let is_private = visibility == Visibility::Private;
        if is_private && self.run.certainty != Reachability::Certain {
            return;
        }
        for name in names_in(&message.arguments) {
            *self.model.private_constants.entry((class, Name::new(&name))).or_insert(true) &=
                is_private;
        }
    }
}
