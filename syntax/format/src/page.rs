//! Where the words land. `pretty` writes here, and the indentation of each new line is worked out from it.
//!
//! A line is indented from the *margin* of an earlier word: the indentation of that word's line, as the words before
//! it have shifted it. So constructs that open on one line do not add up their indentation.

use std::cell::RefCell;
use std::convert::Infallible;

use crate::source::Source;

#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// The line ends before the word, and the blanks after those.
    pub breaks: usize,
    pub blanks: usize,
    pub line: usize,
    pub column: usize,
    pub margin: usize,
    /// Whether it starts its line, but for words that shift the margin.
    pub leads: bool,
}

/// What a word does to the margin of those after it on its line.
#[derive(Clone, Copy)]
pub(crate) enum Shift {
    None,
    /// If the word leads, the margin is this far from its column. Otherwise it moves in by the second number.
    By(usize, usize),
    /// The margin is this far from its column.
    Align(usize),
    /// The margin is that of an earlier word again, if that is on the same line.
    Back(usize),
}

/// The indentation of a new line.
#[derive(Clone, Copy)]
pub(crate) enum Indent {
    Fixed(usize),
    /// From the margin of a word.
    Margin(usize, usize),
    /// The margin of a word if that leads, and otherwise further in.
    Hanging(usize, usize),
    /// The column of a word.
    Under(usize),
}

#[derive(Default)]
pub(crate) struct Page {
    pub places: RefCell<Vec<Place>>,
}

impl Page {
    /// Nothing, if the word has not been written yet.
    pub fn place(&self, word: usize) -> Option<Place> {
        self.places.borrow().get(word).copied()
    }

    pub fn columns(&self, indent: Indent) -> usize {
        let place = |word| self.place(word).unwrap_or_default();
        match indent {
            Indent::Fixed(columns) => columns,
            Indent::Margin(word, step) => place(word).margin + step,
            Indent::Hanging(word, step) => place(word).margin + if place(word).leads { 0 } else { step },
            Indent::Under(word) => place(word).column,
        }
    }
}

pub(crate) struct Pen<'a> {
    source: &'a Source<'a>,
    page: &'a Page,
    /// That of each word.
    pub shifts: Vec<Shift>,
    /// That of the next word, as far as it is known.
    next: Place,
}

impl<'a> Pen<'a> {
    pub fn new(source: &'a Source<'a>, page: &'a Page) -> Self {
        Pen { source, page, shifts: vec![Shift::None; source.words.len()], next: Place::default() }
    }

    /// Where the last word ends.
    pub fn column(&self) -> usize {
        self.next.column
    }

    /// Writes the next word.
    pub fn word(&mut self) {
        let (word, mut place) = (self.page.places.borrow().len(), self.next);
        place.column += place.blanks;
        if place.breaks > 0 || word == 0 {
            (place.margin, place.leads) = (place.column, true);
        }
        let (margin, leads) = match self.shifts[word] {
            Shift::None => (place.margin, place.leads && self.source.is_comment(word)),
            Shift::By(step, _) if place.leads => (place.column + step, true),
            Shift::By(_, step) => (place.margin + step, false),
            Shift::Align(step) => (place.column + step, true),
            Shift::Back(other) => {
                (self.page.place(other).filter(|other| other.line == place.line).unwrap_or(place).margin, false)
            }
        };
        let column = place.column + self.source.width(word);
        self.next = Place { breaks: 0, blanks: 0, line: place.line, column, margin, leads };
        self.page.places.borrow_mut().push(place);
    }
}

impl pretty::Render for Pen<'_> {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        match text.as_bytes().first() {
            None => {}
            Some(b'\n') => {
                self.next = Place { breaks: self.next.breaks + 1, line: self.next.line + 1, ..Place::default() }
            }
            Some(b' ') => self.next.blanks += text.len(),
            Some(_) => self.word(),
        }
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("no document of the printer fails")
    }
}

impl pretty::RenderAnnotated<'_, ()> for Pen<'_> {
    fn push_annotation(&mut self, (): &()) -> Result<(), Infallible> {
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
