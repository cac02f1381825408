//! Lays out Beluga source text.
//!
//! The printer chooses the blank before each token, and nothing else. A blank can be *frozen*, and the rest are then
//! laid out around it: that is how a range, generated text and a file with a syntax error are formatted.
//!
//! Like the parser, it recurses as deeply as the text nests, so give it a large stack.

mod comments;
mod frozen;
mod generated;
mod habits;
mod layout;
mod page;
mod printer;
mod source;
mod symbols;
mod text;

use std::fmt;

use beluga_syntax::{Parse, TextRange, TextSize, parse};

pub use generated::{format_fragment, format_fragments, then_format};
use habits::Habits;
use source::Source;
pub use symbols::{Symbols, convert};
pub use text::apply;

/// A range of a text and what replaces it. Those of a list are in source order, and do not overlap.
pub type Edit = (TextRange, String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The number of characters that a line should not exceed.
    pub width: usize,
    /// The number of blanks in one level of indentation.
    pub indent: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { width: 100, indent: 2 }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Formatted {
    pub edits: Vec<Edit>,
    /// The first syntax error of each declaration that was left as it is because of one.
    pub errors: Vec<beluga_syntax::SyntaxError>,
}

/// The result would not have had the tokens and comments of the input. This is a fault of the formatter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Altered;

impl fmt::Display for Altered {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("formatting would change how the text is read, which is a fault of the formatter")
    }
}

impl std::error::Error for Altered {}

/// Formats a file.
pub fn format(text: &str, settings: Settings) -> Result<Formatted, Altered> {
    format_range(text, TextRange::up_to(TextSize::of(text)), settings)
}

/// Whether a file has no syntax error, and formatting would not change it.
pub fn is_formatted(text: &str, settings: Settings) -> bool {
    format(text, settings).is_ok_and(|formatted| formatted == Formatted::default())
}

/// Formats the lines that a range touches, at the indentation of those around them.
pub fn format_range(text: &str, range: TextRange, settings: Settings) -> Result<Formatted, Altered> {
    let parsed = parse(text);
    let mut source = Source::new(text, &parsed);
    source.thaw_lines(range.into());
    finish(source, &parsed, settings)
}

/// Formats the declaration that ends with a `;` just before an offset, if there is one.
pub fn format_ended(text: &str, offset: TextSize, settings: Settings) -> Result<Formatted, Altered> {
    let parsed = parse(text);
    let mut source = Source::new(text, &parsed);
    source.thaw_ended(offset.into());
    finish(source, &parsed, settings)
}

fn finish(mut source: Source, parsed: &Parse, settings: Settings) -> Result<Formatted, Altered> {
    let errors = source.freeze_exempt(parsed.errors());
    let edits = edits(&source, settings.width, &Habits::standard(settings));
    if !edits.is_empty() {
        text::guard(&source, parsed, &apply(source.text, &edits))?;
    }
    Ok(Formatted { edits, errors })
}

fn edits(source: &Source, width: usize, habits: &Habits) -> Vec<Edit> {
    let mut places = printer::print(source, width, habits);
    comments::align(source, &mut places, width);
    text::edits(source, &places, habits.tabs)
}
