//! Gives a file's new text the line ends of the old.

use similar::{Algorithm, DiffTag, capture_diff_slices};

const ENDS: [&str; 3] = ["\r", "\r\n", "\n"];

/// `new`, whatever its line ends, with those of `old`. Where they are mixed, a line that is still there keeps its own,
/// and the others get the commonest.
pub fn line_ends_like(old: &str, new: &str) -> String {
    let (old_lines, old_ends) = split(old);
    let (new_lines, new_ends) = split(new);
    let count = |end: &&str| old_ends.iter().filter(|other| *other == end).count();
    let commonest = ENDS.into_iter().max_by_key(count).unwrap_or("\n");
    let mut ends = vec![commonest; new_ends.len()];
    if count(&commonest) < old_ends.len() {
        for change in capture_diff_slices(Algorithm::Myers, &old_lines, &new_lines) {
            if let (DiffTag::Equal | DiffTag::Replace, from, to) = change.as_tag_tuple() {
                for (from, to) in from.zip(to).filter(|&(from, to)| from < old_ends.len() && to < new_ends.len()) {
                    ends[to] = old_ends[from];
                }
            }
        }
    }
    let mut text = String::with_capacity(new.len());
    for (line, end) in new_lines.into_iter().zip(ends.into_iter().chain([""])) {
        // A CR, an empty line and an LF would be read as one line end.
        let end = if line.is_empty() && end == "\n" && text.ends_with('\r') { "\r" } else { end };
        text.extend([line, end]);
    }
    text
}

/// The lines, and the line ends between them.
fn split(mut text: &str) -> (Vec<&str>, Vec<&str>) {
    let (mut lines, mut ends) = (Vec::new(), Vec::new());
    while let Some(at) = text.find(['\r', '\n']) {
        let next = at + if text[at..].starts_with("\r\n") { 2 } else { 1 };
        lines.push(&text[..at]);
        ends.push(&text[at..next]);
        text = &text[next..];
    }
    lines.push(text);
    (lines, ends)
}

#[cfg(test)]
mod tests {
    use super::line_ends_like;

    #[test]
    fn new_lines_end_as_the_old_did() {
        assert_eq!(line_ends_like("a\r\nb", "a\nc\r\n\nb"), "a\r\nc\r\n\r\nb");
        assert_eq!(line_ends_like("a\rb\r", "a\n\nb\n"), "a\r\rb\r");
        assert_eq!(line_ends_like("a", "a\r\n"), "a\n");
    }

    #[test]
    fn mixed_line_ends_stay_with_their_lines() {
        assert_eq!(line_ends_like("a\r\nb\nc\r\nd\r\n", "new\na\nb\nc\nd\n"), "new\r\na\r\nb\nc\r\nd\r\n");
        assert_eq!(line_ends_like("a\rb\nc\n", "a\n\nb\nc\n"), "a\r\rb\nc\n");
    }
}
