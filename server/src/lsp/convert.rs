//! Between the analysis's plain data and the protocol's.

use beluga_analysis::{Columns, Diagnostic, Position, Severity, Text, TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::abilities::Abilities;

pub fn offset(text: &Text, position: lsp::Position, columns: Columns) -> TextSize {
    text.offset(Position { line: position.line, column: position.character }, columns)
}

/// Both ends are clamped to the text, and put in order.
pub fn text_range(text: &Text, range: lsp::Range, columns: Columns) -> TextRange {
    let (start, end) = (offset(text, range.start, columns), offset(text, range.end, columns));
    TextRange::new(start.min(end), start.max(end))
}

pub fn position(text: &Text, offset: TextSize, columns: Columns) -> lsp::Position {
    let Position { line, column } = text.position(offset, columns);
    lsp::Position::new(line, column)
}

pub fn range(text: &Text, range: TextRange, columns: Columns) -> lsp::Range {
    lsp::Range::new(position(text, range.start(), columns), position(text, range.end(), columns))
}

pub fn edited(text: &Text, change: lsp::TextDocumentContentChangeEvent, columns: Columns) -> Text {
    let Some(range) = change.range else { return Text::new(change.text) };
    let range = text_range(text, range, columns);
    let old = text.as_str();
    Text::new([&old[..range.start().into()], &change.text, &old[range.end().into()..]].concat())
}

pub fn diagnostic(uri: &lsp::Url, text: &Text, mut diagnostic: Diagnostic, abilities: &Abilities) -> lsp::Diagnostic {
    let columns = abilities.columns;
    if !abilities.related_information {
        for (place, note) in diagnostic.related.drain(..) {
            diagnostic.message += &format!("\nLine {}: {note}", text.position(place.start(), columns).line + 1);
        }
    }
    let related = diagnostic.related.into_iter().map(|(place, message)| lsp::DiagnosticRelatedInformation {
        location: lsp::Location::new(uri.clone(), range(text, place, columns)),
        message,
    });
    lsp::Diagnostic {
        range: range(text, diagnostic.range, columns),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("beluga".to_owned()),
        message: diagnostic.message,
        related_information: Some(related.collect()).filter(|related: &Vec<_>| !related.is_empty()),
        ..lsp::Diagnostic::default()
    }
}
