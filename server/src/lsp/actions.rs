//! `textDocument/codeAction`.

use beluga_analysis::{Action, ActionKind, Unit};
use tower_lsp::lsp_types::*;

use super::snapshot::Snapshot;

fn name(kind: ActionKind) -> CodeActionKind {
    CodeActionKind::new(match kind {
        ActionKind::Introduce => "refactor.rewrite.beluga.introduce",
        ActionKind::Split => "refactor.rewrite.beluga.split",
        ActionKind::Unbox => "refactor.rewrite.beluga.unbox",
        ActionKind::Fill => "refactor.rewrite.beluga.fill",
        ActionKind::QuickFix => "quickfix",
    })
}

pub fn capability() -> CodeActionProviderCapability {
    let kinds = [ActionKind::QuickFix, ActionKind::Introduce, ActionKind::Split, ActionKind::Unbox, ActionKind::Fill];
    CodeActionOptions { code_action_kinds: Some(kinds.map(name).into()), ..Default::default() }.into()
}

pub fn actions(snapshot: &Snapshot, unit: Unit, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let range = snapshot.text_range(unit, params.range);
    let wanted = |kind| {
        let includes = |only: &CodeActionKind| {
            only.as_str().is_empty() || format!("{}.", name(kind).as_str()).starts_with(&format!("{}.", only.as_str()))
        };
        params.context.only.as_ref().is_none_or(|only| only.iter().any(includes))
    };
    let convert = |Action { title, kind, edits, mends }| {
        let edits = edits.into_iter().map(|(range, text)| TextEdit::new(snapshot.range(unit, range), text));
        let is_mended = |diagnostic: &&Diagnostic| match &diagnostic.code {
            Some(NumberOrString::String(code)) => code.split_once('/').is_some_and(|(group, _)| mends.contains(&group)),
            _ => false,
        };
        let mended: Vec<_> = params.context.diagnostics.iter().filter(is_mended).cloned().collect();
        CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(name(kind)),
            edit: Some(WorkspaceEdit::new([(params.text_document.uri.clone(), edits.collect())].into())),
            diagnostics: Some(mended).filter(|mended| !mended.is_empty()),
            ..Default::default()
        })
    };
    Some(snapshot.analysis.actions(unit, range, &wanted).into_iter().map(convert).collect())
}
