//! Which blanks the printer may change.

use std::ops::{Range, RangeInclusive};

use beluga_syntax::SyntaxError;
use beluga_syntax::SyntaxKind::*;

use crate::source::{Node, Source};
use crate::text;

/// The declarations that are no modules, and the modules that are not `entered`.
fn declarations<'a>(items: &'a [Node], entered: &impl Fn(&Node) -> bool, found: &mut Vec<&'a Node>) {
    for item in items.iter().filter(|item| item.kind > EndOfInput && item.kind != Name) {
        if item.kind == Module && entered(item) {
            declarations(&item.children, entered, found);
        } else {
            found.push(item);
        }
    }
}

impl Source<'_> {
    /// Thaws the blanks within and between the lines that a range touches, and the indentation of the first.
    pub fn thaw_lines(&mut self, range: Range<usize>) {
        let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let bytes = self.text.as_bytes();
        let (start, end) = (range.start.min(bytes.len()), range.end.min(bytes.len()));
        let reaches_end = end == bytes.len();
        let start = bytes[..start].iter().rposition(is_line_end).map_or(0, |at| at + 1);
        let end = if end > start && is_line_end(&bytes[end - 1]) { end - 1 } else { end };
        let end = bytes[end..].iter().position(is_line_end).map_or(bytes.len(), |at| end + at);
        let mut first = None;
        for (index, word) in self.words.iter_mut().enumerate() {
            word.is_frozen =
                if word.kind == EndOfInput { !reaches_end } else { !(start..end).contains(&word.range.start) };
            first = first.or((!word.is_frozen).then_some(index));
        }
        if let Some(word) = first.map(|first| &mut self.words[first]) {
            word.blank = word.blank.max(start);
        }
    }

    /// Thaws the inside of the declaration whose final `;` ends at an offset.
    pub fn thaw_ended(&mut self, offset: usize) {
        let mut found = Vec::new();
        declarations(&self.items, &|_| true, &mut found);
        let is_ended =
            |item: &&Node| self.words[item.last].kind == Semicolon && self.words[item.last].range.end == offset;
        if let Some(words) = found.into_iter().find(is_ended).map(|item| item.first + 1..=item.last) {
            self.words[words].iter_mut().for_each(|word| word.is_frozen = false);
        }
    }

    /// Thaws the blanks before the words of some ranges, as far as they lie in those.
    pub fn thaw_fragments(&mut self, fragments: &[Range<usize>]) {
        for word in &mut self.words {
            let Some(fragment) = fragments.iter().find(|it| it.contains(&word.range.start)) else { continue };
            let breaks = text::breaks(&self.text[word.blank.max(fragment.start)..word.range.start]);
            if breaks > 0 || (word.blank >= fragment.start && word.range.start > fragment.start) {
                (word.blank, word.breaks, word.is_frozen) = (word.blank.max(fragment.start), breaks, false);
            }
        }
    }

    /// Freezes the declarations that have an error or are marked by a comment. It gives the first error of each.
    pub fn freeze_exempt(&mut self, errors: &[SyntaxError]) -> Vec<SyntaxError> {
        let (exempt, mut reported) = self.exempt(errors);
        if let Some(error) = errors.iter().find(|error| error.code == "syntax/unclosed-comment") {
            self.words.last_mut().into_iter().for_each(|end| end.is_frozen = true);
            reported.push(error.clone());
        }
        for words in exempt {
            // What follows on its last line belongs to that line.
            let rest = usize::from(self.words.get(words.end() + 1).is_some_and(|word| word.breaks == 0));
            self.words[*words.start()..=words.end() + rest].iter_mut().for_each(|word| word.is_frozen = true);
        }
        reported
    }

    /// The words of those declarations, and their errors.
    pub fn exempt(&self, errors: &[SyntaxError]) -> (Vec<RangeInclusive<usize>>, Vec<SyntaxError>) {
        let error_in = |first: usize, last: usize| {
            let next = errors.partition_point(|error| usize::from(error.range.start()) < self.words[first].range.start);
            errors.get(next).filter(|error| usize::from(error.range.start()) < self.words[last].range.end)
        };
        let is_entered = |module: &Node| {
            let header = module.all(StructKeyword).next();
            header.is_some_and(|it| error_in(module.first, it.last).is_none()) && !self.is_skipped(module.first)
        };
        let mut found = Vec::new();
        declarations(&self.items, &is_entered, &mut found);
        let (mut exempt, mut reported) = (self.turned_off(), Vec::new());
        for item in found {
            let error = error_in(item.first, item.last);
            if error.is_some() || matches!(item.kind, Error | Module) || self.is_skipped(item.first) {
                exempt.push(item.first..=item.last);
                reported.extend(error.cloned());
                continue;
            }
            let members = item.children.chunk_by(|_, next| next.kind != AndKeyword).skip(1);
            let skipped = members.filter(|member| member.iter().take(2).any(|node| self.is_skipped(node.first)));
            exempt.extend(skipped.map(|member| member[0].first..=member[member.len() - 1].last));
        }
        (exempt, reported)
    }

    /// The word after `% fmt:`.
    fn directive(&self, word: usize) -> Option<&str> {
        let comment = (self.words[word].kind == LineComment).then(|| self.spelling(word))?;
        comment.trim_start_matches(['%', ' ', '\t']).strip_prefix("fmt:")?.split_whitespace().next()
    }

    fn is_skipped(&self, word: usize) -> bool {
        self.comments_before(word).any(|comment| self.directive(comment) == Some("skip"))
    }

    /// From each `% fmt: off` to the next `% fmt: on`.
    fn turned_off(&self) -> Vec<RangeInclusive<usize>> {
        let (mut regions, mut start) = (Vec::new(), None);
        for word in 0..self.words.len() {
            match self.directive(word) {
                Some("off") => start = start.or(Some(word)),
                Some("on") => regions.extend(start.take().map(|start| start..=word)),
                _ => {}
            }
        }
        regions.extend(start.map(|start| start..=self.words.len() - 1));
        regions
    }
}
