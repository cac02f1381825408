//! The action that replaces an existential type with a declared one. It is also the quick fix of a warning.

use beluga_analysis::{TextSize, Unit};
use serde_json::Value;
use tower_lsp::lsp_types::*;

use super::actions::{is_wanted, offered};
use super::snapshot::Snapshot;
use super::{formatting, navigation};

pub const KIND: CodeActionKind = CodeActionKind::new("refactor.rewrite.beluga.inductive");

/// Where the keyword of the type is that a request is about, and the warning there if the client has sent it.
pub fn subject(snapshot: &Snapshot, unit: Unit, params: &CodeActionParams) -> Option<(TextSize, Option<Diagnostic>)> {
    let code = Some(NumberOrString::String("portable/existential".to_owned()));
    let (warnings, cursor) = (params.context.diagnostics.iter().filter(|it| it.code == code), params.range.start);
    let is_around = |warning: &Diagnostic| warning.range.start <= cursor && cursor <= warning.range.end;
    // Some clients send the warnings of the whole line.
    let warning = warnings.max_by_key(|it| (is_around(it), it.range.start));
    let places =
        [(cursor, warning.filter(|it| is_around(it)))].into_iter().chain(warning.map(|it| (it.range.start, warning)));
    let mut places = places.map(|(position, warning)| (snapshot.offset(unit, position), warning.cloned()));
    let is_wanted = is_wanted(params, &KIND) || is_wanted(params, &CodeActionKind::QUICKFIX);
    places.find(|&(offset, _)| is_wanted && snapshot.analysis.is_at_existential(unit, offset))
}

/// The snapshot should have every project of the workspace, since any may load a file that is edited.
pub fn action(snapshot: &Snapshot, unit: Unit, params: &CodeActionParams) -> Option<Value> {
    let (offset, warning) = subject(snapshot, unit, params)?;
    formatting::adopt_settings(snapshot, unit);
    let found = snapshot.analysis.declare_inductive(unit, offset, &navigation::projects(snapshot))?;
    let changes = found.files.into_iter().map(|(unit, edits)| {
        let edits = edits.into_iter().map(|(range, text)| TextEdit::new(snapshot.range(unit, range), text));
        Some((snapshot.uri(snapshot.analysis.path(unit))?, edits.collect()))
    });
    let is_fix = is_wanted(params, &CodeActionKind::QUICKFIX) && (warning.is_some() || !is_wanted(params, &KIND));
    let action = CodeAction {
        title: found.title,
        kind: Some(if is_fix { CodeActionKind::QUICKFIX } else { KIND }),
        edit: Some(snapshot.edit(changes.collect::<Option<_>>()?)),
        is_preferred: (is_fix && warning.is_some() && snapshot.abilities.preferred_actions).then_some(true),
        diagnostics: warning.map(|warning| vec![warning]),
        ..Default::default()
    };
    Some(offered(&snapshot.abilities, action))
}
