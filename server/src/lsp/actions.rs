//! `textDocument/codeAction`.

use beluga_analysis::{Action, ActionKind, TextRange, Unit};
use serde_json::{Value, json};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::search::{counterexamples, proofs};
use super::snapshot::Snapshot;
use super::{commands, formatting, inductive, migration};

/// What `frames` renames the request to. tower-lsp's type for its answer has no room for what [`offered`] adds.
pub const METHOD: &str = "beluga/codeAction";

/// These actions come apart from the rest, since `ActionKind` cannot grow without breaking those who match on it.
const INDUCTION: CodeActionKind = CodeActionKind::new("refactor.rewrite.beluga.induction");

/// These carry a command and no edit, so they are not under `refactor.rewrite.beluga`.
const SEARCH: CodeActionKind = CodeActionKind::new("refactor.beluga.search");
const SEARCH_FILE: CodeActionKind = CodeActionKind::new("source.beluga.search");
const REFUTE: CodeActionKind = CodeActionKind::new("source.beluga.refute");

fn name(kind: ActionKind) -> CodeActionKind {
    CodeActionKind::new(match kind {
        ActionKind::Introduce => "refactor.rewrite.beluga.introduce",
        ActionKind::Split => "refactor.rewrite.beluga.split",
        ActionKind::Unbox => "refactor.rewrite.beluga.unbox",
        ActionKind::Fill => "refactor.rewrite.beluga.fill",
        ActionKind::QuickFix => "quickfix",
    })
}

pub fn capability(abilities: &Abilities) -> CodeActionProviderCapability {
    if !abilities.action_literals {
        return true.into();
    }
    let kinds = [ActionKind::QuickFix, ActionKind::Introduce, ActionKind::Split, ActionKind::Unbox, ActionKind::Fill];
    let others =
        [INDUCTION, inductive::KIND, formatting::TO_UNICODE, formatting::TO_ASCII, SEARCH, SEARCH_FILE, REFUTE];
    CodeActionOptions {
        code_action_kinds: Some(kinds.map(name).into_iter().chain(others).collect()),
        ..Default::default()
    }
    .into()
}

/// An action in the form that the client takes.
pub fn offered(abilities: &Abilities, action: CodeAction) -> Value {
    let Some(edit) = action.edit.as_ref().filter(|_| !abilities.action_literals) else { return json!(action) };
    let command = commands::apply_edit(action.title.clone(), edit);
    if abilities.applies_edits {
        return json!(command);
    }
    // The command cannot change this client's text, so the fields of the action stay for it to read if it can.
    let mut both = json!(action);
    (both["command"], both["arguments"]) = (json!(command.command), json!(command.arguments));
    both
}

/// The searches that can start at a hole. A client that asks for their kind gets the last two elsewhere too.
fn searches(
    snapshot: &Snapshot,
    unit: Unit,
    params: &CodeActionParams,
    range: TextRange,
    wanted: impl Fn(CodeActionKind) -> bool,
) -> Vec<Value> {
    if !snapshot.abilities.applies_edits || ![SEARCH, SEARCH_FILE, REFUTE].into_iter().any(&wanted) {
        return Vec::new();
    }
    let is_at_hole = proofs::hole_at(&snapshot.analysis, unit, range).is_some();
    let asks = |kind| wanted(kind) && (is_at_hole || params.context.only.is_some());
    let file = json!({ "textDocument": params.text_document });
    let here = json!({ "textDocument": params.text_document, "position": snapshot.range(unit, range).start });
    let mut found = Vec::new();
    if asks(SEARCH) && is_at_hole {
        found.push((SEARCH, "Search for a proof", commands::SEARCH, here.clone()));
    }
    if asks(SEARCH_FILE) && !snapshot.analysis.holes_to_search(unit).is_empty() {
        found.push((SEARCH_FILE, "Search at every hole in this file", commands::SEARCH, file));
    }
    if asks(REFUTE) && counterexamples::unproved_at(snapshot, unit, range).is_some() {
        found.push((REFUTE, "Search for a counterexample", commands::REFUTE, here));
    }
    let offer = |(kind, title, command, argument): (CodeActionKind, &str, &str, Value)| {
        let command = Command::new(title.to_owned(), command.to_owned(), Some(vec![argument]));
        match snapshot.abilities.action_literals {
            true => json!({ "title": title, "kind": kind, "command": command }),
            false => json!(command),
        }
    };
    found.into_iter().map(offer).collect()
}

pub fn is_wanted(params: &CodeActionParams, kind: &CodeActionKind) -> bool {
    let includes = |only: &CodeActionKind| {
        only.as_str().is_empty() || format!("{}.", kind.as_str()).starts_with(&format!("{}.", only.as_str()))
    };
    params.context.only.as_ref().is_none_or(|only| only.iter().any(includes))
}

pub fn actions(snapshot: &Snapshot, unit: Unit, params: &CodeActionParams) -> Vec<Value> {
    let range = snapshot.text_range(unit, params.range);
    let wanted = |kind: CodeActionKind| is_wanted(params, &kind);
    // The best quick fix comes first.
    let migration = wanted(CodeActionKind::QUICKFIX).then(|| migration::action(snapshot, unit, params)).flatten();
    let mut awaits_best = !matches!(migration, Some((_, true)));
    let convert = |(name, Action { title, kind, edits, mends })| {
        let edits = edits.into_iter().map(|(range, text)| TextEdit::new(snapshot.range(unit, range), text));
        let is_mended = |diagnostic: &&Diagnostic| match &diagnostic.code {
            Some(NumberOrString::String(code)) => code.split_once('/').is_some_and(|(group, _)| mends.contains(&group)),
            _ => false,
        };
        let mended: Vec<_> = params.context.diagnostics.iter().filter(is_mended).cloned().collect();
        let is_preferred = kind == ActionKind::QuickFix && std::mem::take(&mut awaits_best);
        let action = CodeAction {
            title,
            kind: Some(name),
            edit: Some(snapshot.edit([(params.text_document.uri.clone(), edits.collect())].into())),
            diagnostics: Some(mended).filter(|mended| !mended.is_empty()),
            is_preferred: (is_preferred && snapshot.abilities.preferred_actions).then_some(true),
            ..Default::default()
        };
        offered(&snapshot.abilities, action)
    };
    formatting::adopt_settings(snapshot, unit);
    let mut actions = snapshot.analysis.actions(unit, range, &|kind| wanted(name(kind)));
    if snapshot.settings.selection.portable && wanted(CodeActionKind::QUICKFIX) {
        let mut fixes = snapshot.analysis.portability_fixes(unit, range);
        fixes.retain(|fix| actions.iter().all(|action| action.edits != fix.edits));
        let position = actions.iter().take_while(|action| action.kind == ActionKind::QuickFix).count();
        actions.splice(position..position, fixes);
    }
    let inductions = if wanted(INDUCTION) { snapshot.analysis.induction_actions(unit, range) } else { Vec::new() };
    let actions = actions.into_iter().map(|action| (name(action.kind), action));
    let conversions = formatting::conversions(snapshot, unit, params, &wanted);
    let conversions = conversions.into_iter().map(|action| offered(&snapshot.abilities, action));
    let actions = actions.chain(inductions.into_iter().map(|action| (INDUCTION, action)));
    let searches = searches(snapshot, unit, params, range, wanted);
    let mut all: Vec<_> = actions.map(convert).chain(searches).chain(conversions).collect();
    if let Some((action, is_best)) = migration {
        all.insert(if is_best { 0 } else { all.len() }, offered(&snapshot.abilities, action));
    }
    all
}
