//! Between the protocol's URIs and UTF-16 positions, and paths and byte offsets.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, Uri};
use rbkind_diagnostics::{LineIndex, Span};
use rbkind_files::paths;

/// `None` for a document that is no file.
pub(crate) fn path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let decoded = uri.path().as_estr().decode().into_string_lossy();
    let path = if cfg!(windows) { decoded.trim_start_matches('/') } else { &decoded };
    Some(paths::absolute(Path::new(path), Path::new("")))
}

pub(crate) fn uri(path: &Path) -> Option<Uri> {
    paths::to_uri(&path.to_string_lossy()).parse().ok()
}

pub(crate) fn range(lines: &LineIndex, span: Span) -> Range {
    Range::new(position(lines, span.start), position(lines, span.end))
}

pub(crate) fn position(lines: &LineIndex, offset: u32) -> Position {
    let place = lines.position(offset);
    let (_, line) = lines.line(place.line).unwrap_or_default();
    let units: usize = line.chars().take(place.column as usize - 1).map(char::len_utf16).sum();
    Position::new(place.line - 1, units as u32)
}

pub(crate) fn offset(lines: &LineIndex, position: Position) -> Option<u32> {
    let (start, line) = lines.line(position.line.checked_add(1)?)?;
    let mut units = 0;
    let within = line.find(|c: char| {
        units += c.len_utf16();
        units > position.character as usize
    });
    Some(start + within.unwrap_or(line.len()) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_emoji_is_two_units() {
        let lines = LineIndex::new("\r\n'🙂'.b\n");
        assert_eq!(position(&lines, 9), Position::new(1, 5));
        assert_eq!(offset(&lines, Position::new(1, 5)), Some(9));
        assert_eq!(offset(&lines, Position::new(1, 2)), Some(3));
        assert_eq!(offset(&lines, Position::new(1, 99)), Some(10));
        assert_eq!(offset(&lines, Position::new(u32::MAX, 0)), None);
    }

    #[test]
    fn any_name_survives_a_uri() {
        let original = Path::new("/my app/100%/é#.rb");
        assert_eq!(path(&uri(original).unwrap()).unwrap(), original);
    }
}
