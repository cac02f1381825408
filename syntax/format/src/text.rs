//! From the places of words to edits, and the check that those change nothing but blanks.

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{Parse, TextRange, TextSize, parse, tokenize};

use crate::page::Place;
use crate::source::Source;
use crate::{Altered, Edit};

/// The columns between two tab stops.
pub(crate) const TAB: usize = 8;

/// A text after edits.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for (range, replacement) in edits {
        result.extend([&text[copied..range.start().into()], replacement]);
        copied = range.end().into();
    }
    result + &text[copied..]
}

pub(crate) fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The first one in a text.
pub(crate) fn line_end(text: &str) -> Option<&'static str> {
    let rest = &text[text.find(['\n', '\r'])?..];
    ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end))
}

/// How many lines end in a text.
pub(crate) fn breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    (0..bytes.len())
        .filter(|&at| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')))
        .count()
}

/// A token, without the blanks that end a line comment.
pub(crate) fn trimmed(kind: SyntaxKind, token: &str) -> &str {
    if kind == LineComment { token.trim_end_matches([' ', '\t']) } else { token }
}

/// Whether two tokens are still read as two without a blank between them.
pub(crate) fn can_touch(left: &str, right: &str) -> bool {
    tokenize(&[left, right].concat()).first().is_some_and(|token| usize::from(token.range.end()) == left.len())
}

pub(crate) fn edits(source: &Source, places: &[Place], tabs: bool) -> Vec<Edit> {
    let (mut edits, mut new) = (Vec::new(), String::new());
    for (index, (word, place)) in source.words.iter().zip(places).enumerate().filter(|(_, (word, _))| !word.is_frozen) {
        let old = source.blank(index);
        // The line ends before the first line of a range are outside it.
        let outside = word.breaks - breaks(old);
        if place.breaks < outside.min(1) {
            continue;
        }
        if word.breaks + place.breaks == 0 && old.len() == place.blanks && matches!(old, "" | " ") {
            continue;
        }
        let tabs = if tabs && place.breaks > 0 { place.blanks / TAB } else { 0 };
        new.clear();
        if outside == 0 {
            new.extend(std::iter::repeat_n(line_end(old).unwrap_or(source.line_end), place.breaks));
        }
        new.extend(std::iter::repeat_n('\t', tabs).chain(std::iter::repeat_n(' ', place.blanks - tabs * TAB)));
        if new != old {
            edits.push((range(word.blank, word.range.start), new.clone()));
        }
    }
    edits
}

/// Requires the same tokens and comments. Recovery from a syntax error looks at the layout, so it must find the same
/// errors too.
pub(crate) fn guard(source: &Source, parsed: &Parse, output: &str) -> Result<(), Altered> {
    let before = (0..source.words.len() - 1).map(|word| (source.words[word].kind, source.spelling(word)));
    let tokens = tokenize(output).into_iter().filter(|token| token.kind != Whitespace);
    let after = tokens.map(|token| (token.kind, trimmed(token.kind, &output[token.range])));
    let codes = |parsed: &Parse| parsed.errors().iter().map(|error| error.code).collect::<Vec<_>>();
    let is_same = before.eq(after) && (parsed.errors().is_empty() || codes(parsed) == codes(&parse(output)));
    if is_same { Ok(()) } else { Err(Altered) }
}
