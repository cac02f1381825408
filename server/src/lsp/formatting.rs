//! Document, range and on-type formatting, and the actions that respell symbols.

use std::sync::Arc;

use beluga_analysis::{FileSystem, Text, Unit, is_config};
use beluga_format::{Altered, Edit, Formatted, Settings, Symbols, format, format_ended, format_range, then_format};
use tower_lsp::lsp_types::*;

use super::convert;
use super::snapshot::Snapshot;
use crate::files::Files;
use crate::format_settings;

pub const TO_UNICODE: CodeActionKind = CodeActionKind::new("source.beluga.unicode");
pub const TO_ASCII: CodeActionKind = CodeActionKind::new("source.beluga.ascii");

/// The edits, or why there can be none. There is no answer for a document that is no source file.
type Answer = Option<Result<Vec<TextEdit>, String>>;

/// Only the end of a declaration is a trigger. Indenting a line as it is typed is left to the editor.
pub fn on_type_capability() -> DocumentOnTypeFormattingOptions {
    DocumentOnTypeFormattingOptions { first_trigger_character: ";".to_owned(), more_trigger_character: None }
}

pub fn document(snapshot: &Snapshot, uri: &Url) -> Answer {
    answer(snapshot, uri, |text, settings| format(text.as_str(), settings))
}

pub fn range(snapshot: &Snapshot, uri: &Url, range: Range) -> Answer {
    let columns = snapshot.abilities.columns;
    answer(snapshot, uri, |text, settings| {
        format_range(text.as_str(), convert::text_range(text, range, columns), settings)
    })
}

/// A refusal would interrupt typing, so there is none.
pub fn on_type(snapshot: &Snapshot, uri: &Url, position: Position) -> Option<Vec<TextEdit>> {
    let columns = snapshot.abilities.columns;
    answer(snapshot, uri, |text, settings| {
        format_ended(text.as_str(), convert::offset(text, position, columns), settings)
    })?
    .ok()
}

fn answer(snapshot: &Snapshot, uri: &Url, run: impl FnOnce(&Text, Settings) -> Result<Formatted, Altered>) -> Answer {
    let path = snapshot.path(uri).filter(|path| !is_config(path))?;
    let open = snapshot.documents.iter().find(|document| document.path == path);
    let text: Arc<Text> = open.map(|document| document.text.clone()).or_else(|| Files::default().read(&path).ok())?;
    Some(format_settings::for_file(&path).and_then(|settings| {
        let formatted = run(&text, settings).map_err(|altered| format!("the text is left as it is: {altered}"))?;
        Ok(text_edits(snapshot, &text, formatted.edits))
    }))
}

fn text_edits(snapshot: &Snapshot, text: &Text, edits: Vec<Edit>) -> Vec<TextEdit> {
    edits.into_iter().map(|(range, new)| TextEdit::new(snapshot.range_in(text, range), new)).collect()
}

/// Makes the snapshot generate text with the settings of a file, and gives those. A faulty settings file is reported
/// by formatting, and counts as none here.
pub fn adopt_settings(snapshot: &Snapshot, unit: Unit) -> Settings {
    let settings = format_settings::for_file(snapshot.analysis.path(unit)).unwrap_or_default();
    snapshot.analysis.set_format(settings);
    settings
}

/// The actions that respell a whole file. Unless they are asked for by kind, the selection must touch a symbol.
pub fn conversions(
    snapshot: &Snapshot,
    unit: Unit,
    params: &CodeActionParams,
    wanted: &dyn Fn(CodeActionKind) -> bool,
) -> Vec<CodeAction> {
    let (text, selection) = (snapshot.analysis.text(unit), snapshot.text_range(unit, params.range));
    let action = |(kind, symbols, title): (CodeActionKind, Symbols, &str)| {
        let is_asked = params.context.only.is_some() || symbols.differ_at(snapshot.analysis.parse(unit), selection);
        let edits = (is_asked && wanted(kind.clone())).then(|| beluga_format::convert(text.as_str(), symbols))?;
        let mut edits = edits.ok().filter(|edits| !edits.is_empty())?;
        let settings = adopt_settings(snapshot, unit);
        if beluga_format::is_formatted(text.as_str(), settings) {
            edits = then_format(text.as_str(), &edits, settings);
        }
        let changes = [(params.text_document.uri.clone(), text_edits(snapshot, text, edits))];
        let edit = Some(snapshot.edit(changes.into()));
        Some(CodeAction { title: title.to_owned(), kind: Some(kind), edit, ..Default::default() })
    };
    let all = [
        (TO_UNICODE, Symbols::Unicode, "Write ⊢, → and ⇒ throughout the file"),
        (TO_ASCII, Symbols::Ascii, "Write |-, -> and => throughout the file"),
    ];
    all.into_iter().filter_map(action).collect()
}
