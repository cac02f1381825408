//! The quick fix that brings an old project up to date.

use beluga_analysis::{Migration, Unit};
use tower_lsp::lsp_types::*;

use super::snapshot::Snapshot;

/// The fix, if the range touches the diagnostic that points to it, and whether it should come before the others.
pub fn action(snapshot: &Snapshot, unit: Unit, params: &CodeActionParams) -> Option<(CodeAction, bool)> {
    let analysis = &snapshot.analysis;
    let (advice, is_best) = analysis.migration_advice(unit, snapshot.text_range(unit, params.range))?;
    let mut files = analysis.migration(analysis.project(unit));
    files.retain(|file| !file.edits.is_empty());
    let title = match files.len() {
        0 => return None,
        1 => "Migrate to the syntax of Beluga 1.1".to_owned(),
        count => format!("Migrate the project to the syntax of Beluga 1.1 ({count} files)"),
    };
    let changes = files.into_iter().map(|Migration { path, old, edits, .. }| {
        let edits = edits.into_iter().map(|(range, text)| TextEdit::new(snapshot.range_in(&old, range), text));
        Some((snapshot.uri(&path)?, edits.collect()))
    });
    let range = snapshot.range(unit, advice.range);
    let mended: Vec<_> = params.context.diagnostics.iter().filter(|it| it.range == range).cloned().collect();
    let action = CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(snapshot.edit(changes.collect::<Option<_>>()?)),
        diagnostics: Some(mended).filter(|mended| !mended.is_empty()),
        is_preferred: (is_best && snapshot.abilities.preferred_actions).then_some(true),
        ..Default::default()
    };
    Some((action, is_best))
}
