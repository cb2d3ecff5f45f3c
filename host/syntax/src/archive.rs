//! A parsed file as bytes, which are several times faster to read than its text.

use rbkind_diagnostics::FileId;

use crate::SourceFile;

impl SourceFile {
    /// For a file that parses and is never reported on: it keeps no comment and no error. The format
    /// holds for one build of rbkind.
    pub fn to_archive(&self) -> Vec<u8> {
        let Self { tree, declarations, requires, frozen_string_literal, .. } = self;
        let parts = (tree, declarations, requires, frozen_string_literal);
        // Only a sequence of unknown length can fail, and no bytes are no archive.
        postcard::to_stdvec(&parts).unwrap_or_default()
    }

    /// Ids are not checked against the tree, so `bytes` must be known to be intact.
    pub fn from_archive(id: FileId, bytes: &[u8]) -> Option<Self> {
        let (tree, declarations, requires, frozen_string_literal) =
            postcard::from_bytes(bytes).ok()?;
        Some(Self {
            id,
            tree,
            diagnostics: Vec::new(),
            declarations,
            requires,
            comments: Vec::new(),
            inline: Default::default(),
            frozen_string_literal,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_archive_gives_back_the_same_file() {
        let text = "require 'a'\nclass A < B\n  def c(d = 1.5, *e) = @f = d&.g { |h| h }\nend\n";
        let file = SourceFile::parse(FileId::new("a.rb"), text);
        let restored = SourceFile::from_archive(file.id, &file.to_archive()).unwrap();
        assert_eq!(format!("{restored:?}"), format!("{file:?}"));
    }
}
