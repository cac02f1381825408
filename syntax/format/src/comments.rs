//! Lines up the comments that end consecutive lines of code.

use crate::page::Place;
use crate::source::Source;

/// A comment is not moved further than this from its code.
const REACH: usize = 40;

/// A comment after code, with those that go on below it.
struct Remark {
    first: usize,
    last: usize,
    /// The first column in which it could start.
    column: usize,
    /// That of its longest line that is not too long in any case.
    width: usize,
}

fn remarks(source: &Source, places: &[Place], width: usize) -> Vec<Remark> {
    let ends_line = |word: usize| places[word + 1].breaks > 0;
    let is_movable = |word: usize| source.is_comment(word) && !source.words[word].is_frozen && ends_line(word);
    let remark = |first: usize| {
        let goes_on = |&word: &usize| {
            is_movable(word)
                && !source.is_tall(word)
                && source.words[word].breaks == 1
                && source.column(word) == source.column(first)
        };
        let last = (first + 1..places.len()).take_while(goes_on).last().unwrap_or(first);
        let column = places[first].column - places[first].blanks + 1;
        let widths = (first..=last).map(|word| source.width(word));
        Remark { first, last, column, width: widths.filter(|own| column + own <= width).max().unwrap_or(0) }
    };
    (1..places.len()).filter(|&word| places[word].breaks == 0 && is_movable(word)).map(remark).collect()
}

pub(crate) fn align(source: &Source, places: &mut [Place], width: usize) {
    let remarks = remarks(source, places, width);
    let mut rest = &remarks[..];
    while let Some(first) = rest.first() {
        let (mut least, mut column, mut widest, mut count) = (first.column, first.column, first.width, 1);
        for (previous, next) in rest.iter().zip(&rest[1..]) {
            let joined = (least.min(next.column), column.max(next.column), widest.max(next.width));
            let is_adjacent = places[next.first].line == places[previous.last].line + 1;
            let is_tall = source.is_tall(previous.first) || source.is_tall(next.first);
            if !is_adjacent || is_tall || joined.1 - joined.0 > REACH || joined.1 + joined.2 > width {
                break;
            }
            ((least, column, widest), count) = (joined, count + 1);
        }
        // A comment that only happened to land under one of these would be taken for its continuation.
        let is_under = |remark: &Remark, column| {
            source.is_comment(remark.last + 1)
                && places[remark.last + 1].breaks == 1
                && places[remark.last + 1].column == column
        };
        while rest[..count].iter().any(|remark| is_under(remark, column)) {
            column += 1;
        }
        for remark in &rest[..count] {
            places[remark.first].blanks = column - remark.column + 1;
            places[remark.first + 1..=remark.last].iter_mut().for_each(|place| place.blanks = column);
        }
        rest = &rest[count..];
    }
}
