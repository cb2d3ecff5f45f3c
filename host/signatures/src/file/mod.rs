//! One RBS file, parsed but not yet resolved.

pub(crate) mod ast;
mod inline;
mod lower;
mod lower_types;
mod parser;
mod salvage;
mod scan;

use rbkind_diagnostics::{Diagnostic, FileId};

use crate::SYNTAX_ERROR;
use ast::Contents;
pub use scan::MAX_NESTING;

const ERRATA_PATH: &str = "<core>/errata.rbs";
const RUBY_4_0_PATH: &str = "<core>/ruby-4.0.rbs";
const CORRECTIONS_PATH: &str = "<core>/corrections.rbs";

/// Where a signature comes from. Of two that declare one method, the later in this list wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    Core,
    Stdlib,
    Plugin,
    /// A gem's own `sig/`, or an rbs collection.
    Gem,
    Project,
}

#[derive(Debug)]
pub struct SignatureFile {
    pub id: FileId,
    pub origin: Origin,
    pub(crate) contents: Contents,
}

impl SignatureFile {
    /// A file that does not parse still declares its URIs, and its classes as incomplete ones.
    pub fn parse(id: FileId, text: &str, origin: Origin) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let contents = parser::parse(id, text, None).unwrap_or_else(|fault| {
            let mut contents = salvage::salvage(text);
            contents.diagnostics.push(Diagnostic::new(
                &SYNTAX_ERROR,
                id.at(fault.span),
                fault.message,
            ));
            contents
        });
        Self { id, origin, contents }
    }

    /// What Ruby accepts beyond the core signatures, and the results that they have wrong. Load
    /// these beside them.
    pub fn errata() -> [Self; 2] {
        let files = [
            (ERRATA_PATH, include_str!("../errata.rbs")),
            (CORRECTIONS_PATH, include_str!("../corrections.rbs")),
        ];
        files.map(|(path, text)| Self::parse(FileId::new(path), text, Origin::Core))
    }

    /// Further errata for a project on this release of Ruby, by its major and minor number.
    pub fn additions_of_ruby(version: (u32, u32)) -> Option<Self> {
        let text = include_str!("../ruby-4.0.rbs");
        (version >= (4, 0)).then(|| Self::parse(FileId::new(RUBY_4_0_PATH), text, Origin::Core))
    }

    pub(crate) fn is_errata(&self) -> bool {
        self.origin == Origin::Core
            && matches!(self.id.path(), ERRATA_PATH | CORRECTIONS_PATH | RUBY_4_0_PATH)
    }

    /// Whether its methods replace the installed ones.
    pub(crate) fn is_corrections(&self) -> bool {
        self.origin == Origin::Core && self.id.path() == CORRECTIONS_PATH
    }

    /// A syntax error, or the annotations that cannot be read.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.contents.diagnostics
    }
}
