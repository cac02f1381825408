//! The text of a file, and the conversion between its byte offsets and positions.

use std::sync::OnceLock;

use beluga_syntax::TextSize;

/// The largest file that is read, in bytes.
pub const FILE_SIZE_LIMIT: usize = 32 << 20;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Columns {
    Bytes,
    Utf16,
    Characters,
}

impl Columns {
    fn width(self, character: char) -> u32 {
        match self {
            Columns::Bytes => character.len_utf8() as u32,
            Columns::Utf16 => character.len_utf16() as u32,
            Columns::Characters => 1,
        }
    }
}

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The contents of a file. A line ends with LF, CRLF or CR.
#[derive(Debug, Default)]
pub struct Text {
    text: String,
    /// Found on demand: a file with nothing to report never needs them.
    line_starts: OnceLock<Vec<u32>>,
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        self.text == other.text
    }
}

impl Eq for Text {}

impl Text {
    pub fn new(text: impl Into<String>) -> Text {
        Text { text: text.into(), line_starts: OnceLock::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
            std::iter::once(0)
                .chain(memchr::memchr2_iter(b'\n', b'\r', bytes).filter(ends_line).map(|at| at as u32 + 1))
                .collect()
        })
    }

    /// Where a line starts, and its text without the line break.
    pub fn line(&self, line: u32) -> Option<(TextSize, &str)> {
        let starts = self.line_starts();
        let start = *starts.get(line as usize)?;
        let end = starts.get(line as usize + 1).map_or(self.text.len(), |&end| end as usize);
        Some((start.into(), self.text[start as usize..end].trim_end_matches(['\r', '\n'])))
    }

    pub fn position(&self, offset: TextSize, columns: Columns) -> Position {
        let mut end = usize::from(offset).min(self.text.len());
        while !self.text.is_char_boundary(end) {
            end -= 1;
        }
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start as usize <= end) - 1;
        let before = &self.text[starts[line] as usize..end];
        // Counting in bulk keeps a very long line with many diagnostics quick.
        let column = match columns {
            Columns::Bytes => before.len(),
            Columns::Characters => before.chars().count(),
            Columns::Utf16 => before.chars().count() + before.bytes().filter(|&byte| byte >= 0xf0).count(),
        };
        Position { line: line as u32, column: column as u32 }
    }

    /// A position past the end of its line or of the text means that end; one inside a character means its start.
    pub fn offset(&self, position: Position, columns: Columns) -> TextSize {
        let Some((start, line)) = self.line(position.line) else { return TextSize::of(&self.text) };
        let mut column = 0;
        let found = line.char_indices().find(|&(_, character)| {
            column += columns.width(character);
            column > position.column
        });
        start + TextSize::new(found.map_or(line.len(), |(at, _)| at) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_boundary_survives_a_round_trip() {
        let text = Text::new("a ⊢ 𝟘\nb\rc\r\n\nlast");
        for columns in [Columns::Bytes, Columns::Utf16, Columns::Characters] {
            for (at, _) in
                text.as_str().char_indices().filter(|&(at, _)| !text.as_str().as_bytes()[..=at].ends_with(b"\r\n"))
            {
                let offset = TextSize::new(at as u32);
                assert_eq!(text.offset(text.position(offset, columns), columns), offset);
            }
        }
    }

    #[test]
    fn columns_count_what_was_asked() {
        let text = Text::new("\r\n\r⊢𝟘x");
        let column = |columns| text.position(TextSize::new(10), columns);
        assert_eq!(column(Columns::Bytes), Position { line: 2, column: 7 });
        assert_eq!(column(Columns::Utf16), Position { line: 2, column: 3 });
        assert_eq!(column(Columns::Characters), Position { line: 2, column: 2 });
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Text::new("𝟘b\r\ncd");
        let offset = |line, column| u32::from(text.offset(Position { line, column }, Columns::Utf16));
        assert_eq!([offset(0, 1), offset(0, 99), offset(7, 0)], [0, 5, 9]);
    }
}
