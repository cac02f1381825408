//! How one diagnostic is printed.

use annotate_snippets::{Annotation, AnnotationKind, Level, Origin, Renderer, Snippet};
use beluga_analysis::{Columns, Diagnostic, Position, Severity, Text, TextRange};
use serde::Serialize;

/// A longer line is not shown: the renderer would go through all of it for each of its diagnostics.
const LINE_LIMIT: usize = 4_000;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data has a JSON form") + "\n"
}

pub fn json(file: &str, text: &Text, diagnostic: &Diagnostic) -> String {
    #[derive(Serialize)]
    struct Row<'a> {
        file: &'a str,
        line: u32,
        column: u32,
        end_line: u32,
        end_column: u32,
        severity: &'a str,
        code: &'a str,
        message: &'a str,
        declaration: Option<&'a str>,
    }
    let start = text.position(diagnostic.range.start(), Columns::Characters);
    let end = text.position(diagnostic.range.end(), Columns::Characters);
    json_line(&Row {
        file,
        line: start.line + 1,
        column: start.column + 1,
        end_line: end.line + 1,
        end_column: end.column + 1,
        severity: match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
        },
        code: diagnostic.code,
        message: &diagnostic.message,
        declaration: diagnostic.declaration.as_deref(),
    })
}

/// In the style of rustc, with colours.
pub fn excerpt(file: &str, text: &Text, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
    };
    let (title, detail) = diagnostic.message.split_once('\n').unwrap_or((&diagnostic.message, ""));
    let title = level.primary_title(title).id(diagnostic.code);
    let mut group = match snippet(file, text, diagnostic) {
        Some(snippet) => title.element(snippet),
        None => {
            let Position { line, column } = text.position(diagnostic.range.start(), Columns::Characters);
            title.element(Origin::path(file).line(line as usize + 1).char_column(column as usize + 1))
        }
    };
    if !detail.is_empty() {
        // Unlike titles and source lines, messages reach the terminal as they are.
        let detail = detail.replace(|character: char| character.is_control() && character != '\n', " ");
        group = group.element(Level::NOTE.no_name().message(detail));
    }
    Renderer::styled().render(&[group]) + "\n\n"
}

/// Only the lines concerned, as the renderer reads all that it is given and knows no CR line ends.
fn snippet<'a>(file: &'a str, text: &Text, diagnostic: &'a Diagnostic) -> Option<Snippet<'a, Annotation<'a>>> {
    let whole = diagnostic.related.iter().fold(diagnostic.range, |whole, (range, _)| whole.cover(*range));
    let line_of = |offset| text.position(offset, Columns::Bytes).line;
    let (first, last) = (line_of(whole.start()), line_of(whole.end()));
    if (first..=last).filter_map(|line| text.line(line)).any(|(_, line)| line.len() > LINE_LIMIT) {
        return None;
    }
    let start = usize::from(text.line(first)?.0);
    let end = text.line(last + 1).map_or(text.as_str().len(), |(end, _)| usize::from(end));
    let source = text.as_str()[start..end].replace("\r\n", " \n").replace('\r', "\n");
    let within = |range: TextRange| usize::from(range.start()) - start..usize::from(range.end()) - start;
    let related =
        diagnostic.related.iter().map(|(range, note)| AnnotationKind::Context.span(within(*range)).label(note));
    let snippet = Snippet::source(source).path(file).line_start(first as usize + 1);
    Some(snippet.annotation(AnnotationKind::Primary.span(within(diagnostic.range))).annotations(related))
}
