//! The forms that reconstruction has noted on its way.

use super::Review;
use super::terms::RECONSTRUCTION;
use crate::core::Span;
use crate::elaborate::Liberty;

impl Review<'_> {
    pub(super) fn liberties(&mut self) {
        for (span, liberty) in std::mem::take(&mut self.liberties) {
            match liberty {
                Liberty::Rearranged => {
                    let message = "Beluga wants every hypothesis listed here, in the order that Harpoon prints\n\
                                   A refined variable gives its place to the variables of its value.";
                    self.refuse(Span { start: span.start, end: span.start + 1 }, "portable/script", message);
                }
                Liberty::BareWildcard(boxed) => {
                    let message = "Beluga wants a box as the pattern for a meta-level argument\nPut the `_` in one.";
                    self.refuse(span, RECONSTRUCTION, message).fill(Span::default(), boxed.map(str::to_owned));
                }
                Liberty::WiderContext => {
                    let message = "Beluga does not let a context variable or `_` of a pattern stand for known declarations, \
                                   or for none\nWrite the context as the type of the value has it.";
                    self.refuse(span, "portable/match", message);
                }
            }
        }
    }
}
