//! Text that an action or a search is about to put into a file.

use std::ops::Range;

use beluga_syntax::{TextRange, parse};

use crate::habits::Habits;
use crate::source::Source;
use crate::text::{self, apply};
use crate::{Edit, Settings, format};

/// Formats text that is to replace a range of a file: an expression, branches, an LF term or a script.
///
/// The result is indented for its place, in the way of the declarations around it. Its line breaks are kept, and more
/// are added where the style or the width asks for them. If it starts with a blank, that may become a line break.
pub fn format_fragment(text: &str, range: TextRange, fragment: &str, settings: Settings) -> String {
    format_fragments(text, &[(range, fragment.to_owned())], settings).remove(0).1
}

/// As [`format_fragment`], for several edits that make sense only together. Their ranges stay as they are.
pub fn format_fragments(text: &str, given: &[Edit], settings: Settings) -> Vec<Edit> {
    let given = &with_line_ends_of(text, given);
    let (edited, fragments) = (apply(text, given), places(given));
    let parsed = parse(&edited);
    let mut source = Source::new(&edited, &parsed);
    source.thaw_fragments(&fragments);
    let changes = crate::edits(&source, settings.width, &Habits::around(&source, settings));
    if text::guard(&source, &parsed, &apply(&edited, &changes)).is_err() {
        return given.to_vec();
    }
    let formatted = |((range, _), place): (&Edit, Range<usize>)| (*range, changed(&edited, place, &changes));
    given.iter().zip(fragments).map(formatted).collect()
}

/// Edits that do what the given ones do, and then format the file. They may reach further, and be more.
pub fn then_format(text: &str, given: &[Edit], settings: Settings) -> Vec<Edit> {
    let given = &with_line_ends_of(text, given);
    let (edited, fragments) = (apply(text, given), places(given));
    let changes = format(&edited, settings).unwrap_or_default().edits;
    let mut spans: Vec<Range<usize>> = changes.iter().map(|(blank, _)| (*blank).into()).collect();
    spans.extend(fragments.iter().cloned());
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, span| {
        let touches = next.start <= span.end;
        span.end = if touches { span.end.max(next.end) } else { span.end };
        touches
    });
    // The offset in the old text of one that lies after some of the fragments.
    let old = |offset: usize, passed: usize| match passed.checked_sub(1) {
        Some(last) => offset - fragments[last].end + usize::from(given[last].0.end()),
        None => offset,
    };
    let edit = |span: Range<usize>| {
        let start = old(span.start, fragments.partition_point(|fragment| fragment.start < span.start));
        let end = old(span.end, fragments.partition_point(|fragment| fragment.end <= span.end));
        (text::range(start, end), changed(&edited, span, &changes))
    };
    spans.into_iter().map(edit).collect()
}

fn with_line_ends_of(text: &str, edits: &[Edit]) -> Vec<Edit> {
    let line_end = text::line_end(text).unwrap_or("\n");
    edits.iter().map(|(range, new)| (*range, new.replace("\r\n", "\n").replace('\n', line_end))).collect()
}

/// Where the text of each edit is once all are made.
fn places(edits: &[Edit]) -> Vec<Range<usize>> {
    let (mut removed, mut added) = (0, 0);
    let place = |(range, fragment): &Edit| {
        let start = usize::from(range.start()) + added - removed;
        (removed, added) = (removed + usize::from(range.len()), added + fragment.len());
        start..start + fragment.len()
    };
    edits.iter().map(place).collect()
}

/// A part of a text, after those of some edits that lie within it.
fn changed(text: &str, part: Range<usize>, edits: &[Edit]) -> String {
    let whole = text::range(part.start, part.end);
    let later = &edits[edits.partition_point(|(range, _)| range.start() < whole.start())..];
    let within = later.iter().take_while(|(range, _)| range.end() <= whole.end());
    apply(&text[part], &within.map(|(range, new)| (*range - whole.start(), new.clone())).collect::<Vec<_>>())
}
