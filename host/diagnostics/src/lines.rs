//! Turning byte offsets into lines and columns, and back.

use std::sync::OnceLock;

/// On a line longer than this, characters are counted a block of this many bytes at a time.
const BLOCK: usize = 4096;

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Where each line of a text starts.
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// How many characters start before each block.
    blocks: OnceLock<Vec<usize>>,
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> Self {
        let after_newlines = memchr::memchr_iter(b'\n', text.as_bytes()).map(|offset| offset + 1);
        let starts = std::iter::once(0).chain(after_newlines).collect();
        Self { text, starts, blocks: OnceLock::new() }
    }

    /// An offset past the end or inside a character is moved back to the nearest boundary.
    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset);
        let start = self.starts[line - 1];
        let before = if offset - start <= BLOCK {
            self.text[start..offset].chars().count()
        } else {
            self.characters_before(offset) - self.characters_before(start)
        };
        Position { line: line as u32, column: before as u32 + 1 }
    }

    fn characters_before(&self, offset: usize) -> usize {
        let count = |from: usize, to: usize| {
            let boundary = |at| self.text.ceil_char_boundary(at);
            self.text[boundary(from)..boundary(to)].chars().count()
        };
        let blocks = self.blocks.get_or_init(|| {
            let mut totals = vec![0];
            for block in 0..self.text.len() / BLOCK {
                totals.push(totals[block] + count(block * BLOCK, (block + 1) * BLOCK));
            }
            totals
        });
        blocks[offset / BLOCK] + count(offset - offset % BLOCK, offset)
    }

    /// `None` if the text has no such line. A column past the end of its line is the line's end.
    pub fn offset(&self, position: Position) -> Option<u32> {
        let (start, text) = self.line(position.line)?;
        let skipped = position.column.saturating_sub(1) as usize;
        let within = text.char_indices().nth(skipped).map_or(text.len(), |(offset, _)| offset);
        Some(start + within as u32)
    }

    /// A line's offset, and its text without the line ending.
    pub fn line(&self, line: u32) -> Option<(u32, &'a str)> {
        let start = *self.starts.get((line as usize).checked_sub(1)?)?;
        let end = self.starts.get(line as usize).copied().unwrap_or(self.text.len());
        Some((start as u32, self.text[start..end].trim_end_matches(['\n', '\r'])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_is_counted_across_blocks() {
        let text = format!("é\n{}", "a€".repeat(BLOCK));
        let lines = LineIndex::new(&text);
        for ((offset, _), column) in text.char_indices().skip(2).zip(1..) {
            assert_eq!(lines.position(offset as u32), Position { line: 2, column });
        }
        assert_eq!(lines.position(u32::MAX).column as usize, 2 * BLOCK + 1);
    }

    #[test]
    fn columns_count_characters() {
        let lines = LineIndex::new("a\r\né = 🙂.b\n");
        let position = Position { line: 2, column: 7 };
        assert_eq!(lines.position(13), position);
        assert_eq!(lines.offset(position), Some(13));
        assert_eq!(lines.line(1), Some((0, "a")));
        assert_eq!(lines.offset(Position { line: 9, column: 1 }), None);
    }
}
