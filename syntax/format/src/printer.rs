//! The means with which `layout` builds a document: words, the gaps between them, and groups.
//!
//! Formatting is idempotent because a line break is kept wherever the printer could have made it.

use beluga_syntax::SyntaxKind::*;
use pretty::{Arena, Doc, DocAllocator, RefDoc};

use crate::habits::Habits;
use crate::page::{Indent, Page, Pen, Place, Shift};
use crate::source::{Node, Source};
use crate::text::can_touch;

type Piece<'a> = RefDoc<'a, ()>;

/// What comes between two tokens. Comments there keep their lines, whatever it is.
#[derive(Clone, Copy)]
pub(crate) enum Gap {
    Blanks(usize),
    /// A blank, or a line break if the author made one.
    Kept(Indent),
    /// The same, but it also breaks if its group does not fit on the line.
    Soft(Indent),
    Hard(Indent),
}

pub(crate) const TIGHT: Gap = Gap::Blanks(0);
pub(crate) const SPACE: Gap = Gap::Blanks(1);

pub(crate) struct Printer<'a> {
    pub source: &'a Source<'a>,
    pub habits: &'a Habits,
    pub width: usize,
    /// How many branches are around the node that is being written.
    pub branch_depth: usize,
    arena: &'a Arena<'a>,
    page: &'a Page,
    shifts: Vec<Shift>,
    /// The group that is being built.
    document: Piece<'a>,
    /// The first word that is not in the document.
    next: usize,
    /// For each word, how many blanks before it or earlier words are not frozen.
    thawed: &'a [usize],
    nothing: Piece<'a>,
    space: Piece<'a>,
    line_end: Piece<'a>,
}

/// The place of each word. Each declaration is a document of its own, so that a long file takes little memory.
pub(crate) fn print(source: &Source, width: usize, habits: &Habits) -> Vec<Place> {
    let thawed = source.words.iter().scan(0, |count, word| {
        *count += usize::from(!word.is_frozen);
        Some(*count)
    });
    let (page, thawed) = (Page::default(), thawed.collect::<Vec<_>>());
    let mut pen = Pen::new(source, &page);
    for run in source.runs(&source.items).map(Some).chain([None]) {
        let arena = Arena::new();
        let text = |text| arena.alloc(Doc::BorrowedText(text));
        let mut printer = Printer {
            source,
            habits,
            width,
            branch_depth: 0,
            arena: &arena,
            page: &page,
            shifts: std::mem::take(&mut pen.shifts),
            document: arena.alloc(Doc::RenderLen(pen.column(), text(""))),
            next: page.places.borrow().len(),
            thawed: &thawed,
            nothing: arena.alloc(Doc::Nil),
            space: text(" "),
            // `pretty` takes the indentation from what follows the line end.
            line_end: arena.alloc(Doc::Append(arena.alloc(Doc::Hardline), text(""))),
        };
        match run {
            Some(run) => printer.run(run, Indent::Fixed(0)),
            None => printer.end_of_file(),
        }
        pen.shifts = printer.shifts;
        let Ok(()) = printer.document.render_raw(width, &mut pen);
    }
    pen.word();
    page.places.take()
}

impl<'a> Printer<'a> {
    fn push(&mut self, piece: Piece<'a>) {
        self.document = match *self.document {
            Doc::Nil => piece,
            _ => self.arena.alloc(Doc::Append(self.document, piece)),
        };
    }

    fn apart(&mut self, contents: impl FnOnce(&mut Self)) -> Piece<'a> {
        let outer = std::mem::replace(&mut self.document, self.nothing);
        contents(self);
        std::mem::replace(&mut self.document, outer)
    }

    /// Its soft gaps all break, unless it fits on the line with what follows up to the next gap that could.
    pub fn group(&mut self, contents: impl FnOnce(&mut Self)) {
        let inner = self.apart(contents);
        self.push(self.arena.alloc(Doc::Group(inner)));
    }

    pub fn shift(&mut self, word: usize, shift: Shift) {
        self.shifts[word] = shift;
    }

    /// One level in from the margin of a word.
    pub fn deeper(&self, word: usize) -> Indent {
        Indent::Margin(word, self.habits.step)
    }

    /// Writes the next word.
    pub fn word(&mut self) {
        self.word_of_width(self.source.width(self.next));
    }

    fn word_of_width(&mut self, width: usize) {
        let (spelling, arena) = (self.source.spelling(self.next), self.arena);
        let text = arena.alloc(Doc::BorrowedText(spelling));
        self.push(if width == spelling.len() { text } else { arena.alloc(Doc::RenderLen(width, text)) });
        self.next += 1;
    }

    /// A piece that is chosen when the words before it have their places.
    fn late(&self, choose: impl Fn(&Page) -> Piece<'a> + 'a) -> Piece<'a> {
        let page = self.page;
        self.arena.alloc(Doc::Nesting(self.arena.alloc_column_fn(move |_| choose(page))))
    }

    fn new_line(&self, indent: Indent) -> Piece<'a> {
        let (arena, line_end) = (self.arena, self.line_end);
        self.late(move |page| arena.alloc(Doc::Nest(page.columns(indent) as isize, line_end)))
    }

    fn lines(&mut self, count: usize, indent: Indent) {
        (1..count).for_each(|_| self.push(self.line_end));
        self.push(self.new_line(indent));
    }

    fn blanks(&mut self, count: usize) {
        (0..count).for_each(|_| self.push(self.space));
    }

    /// The blank before the next word, as it is.
    fn frozen(&mut self) {
        match self.source.words[self.next].breaks {
            0 => self.blanks(self.source.blank(self.next).chars().count()),
            breaks => self.lines(breaks, Indent::Fixed(self.source.column(self.next))),
        }
    }

    pub fn has_written(&self, node: &Node) -> bool {
        node.last < self.next
    }

    pub fn is_frozen_within(&self, node: &Node) -> bool {
        self.thawed[node.first] == self.thawed[node.last]
    }

    /// Writes a node with the blanks that it has.
    pub fn verbatim(&mut self, node: &Node) {
        self.word();
        while self.next <= node.last {
            self.frozen();
            self.word();
        }
    }

    /// Writes what comes before the next token, comments included.
    pub fn gap(&mut self, gap: Gap) {
        self.spaced_gap(gap, 0);
    }

    /// The same, keeping some empty lines. Beside a comment, one is always kept.
    pub fn spaced_gap(&mut self, gap: Gap, empty_lines: usize) {
        let indent = match gap {
            Gap::Blanks(_) => self.deeper(self.next.saturating_sub(1)),
            Gap::Kept(indent) | Gap::Soft(indent) | Gap::Hard(indent) => indent,
        };
        self.gap_with(gap, empty_lines, indent);
    }

    /// The same, with comments at an indentation of their own.
    pub fn gap_with(&mut self, gap: Gap, empty_lines: usize, comments: Indent) {
        let (source, start) = (self.source, self.next);
        let is_broken = self.comments(comments, empty_lines.max(1));
        let (word, has_comments) = (&source.words[self.next], self.next > start);
        let lines = word.breaks.clamp(1, 1 + empty_lines.max(usize::from(has_comments)));
        match gap {
            _ if word.is_frozen => self.frozen(),
            _ if self.next == 0 => {}
            Gap::Hard(_) if word.kind == EndOfInput => self.lines(1, Indent::Fixed(0)),
            Gap::Blanks(_) if has_comments && word.breaks > 0 => self.lines(lines, comments),
            Gap::Blanks(_) if has_comments => self.blanks(1),
            Gap::Blanks(0) if !self.can_touch_previous() => self.blanks(1),
            Gap::Blanks(count) => self.blanks(count),
            Gap::Kept(indent) | Gap::Soft(indent) | Gap::Hard(indent) if word.breaks > 0 => self.lines(lines, indent),
            Gap::Hard(indent) if has_comments && source.is_tall(self.next - 1) => self.lines(1, indent),
            _ if is_broken || (has_comments && start == 0) => self.blanks(1),
            Gap::Kept(_) => self.blanks(1),
            Gap::Soft(indent) => self.push(self.arena.alloc(Doc::FlatAlt(self.new_line(indent), self.space))),
            Gap::Hard(indent) => self.lines(1, indent),
        }
    }

    fn can_touch_previous(&self) -> bool {
        let (source, word) = (self.source, self.next);
        source.blank(word).is_empty() || can_touch(source.spelling(word - 1), source.spelling(word))
    }

    /// Writes the comments that come next, and says whether one starts a line.
    fn comments(&mut self, indent: Indent, empty_lines: usize) -> bool {
        let (source, mut is_broken) = (self.source, false);
        while source.is_comment(self.next) {
            let (word, ends_line) = (&source.words[self.next], source.words[self.next + 1].breaks > 0);
            is_broken |= word.breaks > 0;
            // Its other lines cannot move, so neither does its first.
            let own = source.is_tall(self.next).then(|| source.column(self.next));
            match word.breaks {
                _ if word.is_frozen && (word.breaks > 0 || !ends_line) => self.frozen(),
                _ if self.next == 0 => self.blanks(own.unwrap_or(0)),
                // Code is not broken to make room for a comment after it. `comments::align` sets that apart.
                0 if ends_line => {}
                0 => self.blanks(1),
                breaks => self.lines(breaks.min(1 + empty_lines), own.map_or(indent, Indent::Fixed)),
            }
            if ends_line { self.word_of_width(0) } else { self.word() }
        }
        is_broken
    }

    /// The first of two gaps if something holds of the page so far, and otherwise the second.
    pub fn gap_if(&mut self, holds: impl Fn(&Page) -> bool + 'a, first: Gap, second: Gap) {
        let start = self.next;
        let first = self.apart(|printer| printer.gap(first));
        self.next = start;
        let second = self.apart(|printer| printer.gap(second));
        self.push(self.late(move |page| if holds(page) { first } else { second }));
    }

    /// A soft gap that also breaks if the words from `first` on have taken several lines.
    pub fn gap_after(&mut self, first: usize, indent: Indent) {
        let last = self.next - 1;
        if first == last {
            return self.gap(Gap::Soft(indent));
        }
        let is_tall = move |page: &Page| page.place(first).zip(page.place(last)).is_some_and(|(a, b)| a.line < b.line);
        self.gap_if(is_tall, Gap::Hard(indent), Gap::Soft(indent));
    }

    /// The indentation of the last of some words that starts a line and must stay where it is.
    pub fn level_of(&self, words: impl DoubleEndedIterator<Item = usize>) -> Option<Indent> {
        let is_fixed = |&word: &usize| self.source.words[word].is_frozen && self.source.words[word].breaks > 0;
        words.rev().find(is_fixed).map(|word| Indent::Fixed(self.source.column(word)))
    }
}
