//! What is shown beside the text: hovers, completions, signatures, hints, lenses and colours.

use beluga_analysis::{Function, HintKind, NameKind, Status, TextRange, TextSize, Unit};
use tower_lsp::lsp_types::*;

use super::abilities::Kinds;
use super::commands;
use super::markup::Markup;
use super::snapshot::Snapshot;

/// A longer hint is cut, and its tooltip has all of it.
const HINT_LENGTH: usize = 60;
/// How many of the things that a theorem rests on its lens names.
const LENS_CAUSES: usize = 3;

fn documentation(is_markdown: bool, comment: Option<String>) -> Option<Documentation> {
    if !is_markdown {
        return comment.map(Documentation::String);
    }
    let mut markup = Markup::new(true);
    markup.text(&comment?);
    Some(Documentation::MarkupContent(markup.finish()))
}

/// A function's status in a sentence.
fn status(function: &Function) -> String {
    let meaning = match function.status {
        Status::Proved => "it is total, has no error or hole, and uses only proved functions",
        Status::Conditional => "it would be proved if what it uses were",
        Status::Partial => "it is not known to be total",
        Status::Trusted => "its totality is assumed",
        Status::Incomplete => "it has a hole",
        Status::Failed => "it has an error, or needs a declaration that has one",
    };
    let sentence = format!("{} is {}: {meaning}.", function.name, function.status.as_str());
    let causes: Vec<_> =
        function.rests_on.iter().map(|(name, status)| format!("{name} ({})", status.as_str())).collect();
    if causes.is_empty() { sentence } else { format!("{sentence} It rests on {}.", causes.join(", ")) }
}

pub fn hover(snapshot: &Snapshot, unit: Unit, position: Position) -> Option<Hover> {
    let hover = snapshot.analysis.hover(unit, snapshot.offset(unit, position))?;
    let mut markup = Markup::new(snapshot.abilities.markdown_hovers);
    markup.code(&hover.declaration);
    hover.documentation.iter().for_each(|comment| markup.text(comment));
    hover.function.iter().for_each(|function| markup.text(&status(function)));
    if let Some(instance) = hover.instance {
        let arguments: Vec<_> = hover.implicit.iter().map(|(name, value)| format!("{name} := {value}")).collect();
        markup.text("Implicit arguments here:");
        markup.code(&arguments.join("\n"));
        markup.text("Type here:");
        markup.code(&instance);
    }
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(snapshot.range(unit, hover.range)) })
}

fn completion_kind(kinds: &Kinds, kind: NameKind) -> CompletionItemKind {
    match kind {
        NameKind::Module => CompletionItemKind::MODULE,
        NameKind::Schema => CompletionItemKind::INTERFACE,
        NameKind::LfFamily => CompletionItemKind::ENUM,
        NameKind::LfConstant => kinds.known_or(CompletionItemKind::ENUM_MEMBER, CompletionItemKind::CONSTRUCTOR),
        NameKind::Type => kinds.known_or(CompletionItemKind::STRUCT, CompletionItemKind::CLASS),
        NameKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        NameKind::Observation | NameKind::Field => CompletionItemKind::FIELD,
        NameKind::Function => CompletionItemKind::FUNCTION,
        NameKind::Value => kinds.known_or(CompletionItemKind::CONSTANT, CompletionItemKind::VALUE),
        NameKind::MetaVariable | NameKind::BoundVariable | NameKind::Variable => CompletionItemKind::VARIABLE,
    }
}

/// A dot also ends declarations and binders, so when typing one has asked for completions, only members are given.
pub fn completion(snapshot: &Snapshot, unit: Unit, position: Position, by_dot: bool) -> Option<CompletionResponse> {
    let found = snapshot.analysis.completions(unit, snapshot.offset(unit, position));
    if found.items.is_empty() || by_dot && !found.are_members {
        return None;
    }
    let (range, kinds) = (snapshot.range(unit, found.range), &snapshot.abilities.completion_kinds);
    let items = found.items.into_iter().enumerate().map(|(rank, item)| CompletionItem {
        kind: Some(item.kind.map_or(CompletionItemKind::KEYWORD, |kind| completion_kind(kinds, kind))),
        detail: item.ty,
        documentation: documentation(snapshot.abilities.markdown_completions, item.documentation),
        sort_text: Some(format!("{rank:03}")),
        text_edit: Some(TextEdit::new(range, item.label.clone()).into()),
        label: item.label,
        ..CompletionItem::default()
    });
    // The list depends on what has been typed, so the client must ask again.
    Some(CompletionList { is_incomplete: true, items: items.collect() }.into())
}

pub fn signature_help(snapshot: &Snapshot, unit: Unit, position: Position) -> Option<SignatureHelp> {
    let help = snapshot.analysis.signature_help(unit, snapshot.offset(unit, position))?;
    // These offsets are in UTF-16, whatever encoding positions have.
    let column = |byte: usize| help.label[..byte].encode_utf16().count() as u32;
    let parameters = help.parameters.into_iter().map(|bytes| ParameterInformation {
        label: match snapshot.abilities.parameter_offsets {
            true => ParameterLabel::LabelOffsets([column(bytes.start), column(bytes.end)]),
            false => ParameterLabel::Simple(help.label[bytes].to_owned()),
        },
        documentation: None,
    });
    let signature = SignatureInformation {
        parameters: Some(parameters.collect()),
        label: help.label,
        documentation: documentation(snapshot.abilities.markdown_signatures, help.documentation),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(help.active as u32),
    })
}

pub fn inlay_hints(snapshot: &Snapshot, unit: Unit, range: Range) -> Option<Vec<InlayHint>> {
    let implicit = snapshot.settings.implicit_argument_hints.then_some(HintKind::ImplicitArguments);
    let kinds: Vec<_> =
        implicit.into_iter().chain(snapshot.settings.pattern_type_hints.then_some(HintKind::PatternType)).collect();
    let hints = snapshot.analysis.inlay_hints(unit, snapshot.text_range(unit, range), &kinds).into_iter().map(|hint| {
        let cut = hint.text.char_indices().nth(HINT_LENGTH).map(|(end, _)| format!("{}…", &hint.text[..end]));
        let is_type = hint.kind == HintKind::PatternType;
        InlayHint {
            position: snapshot.range(unit, TextRange::empty(hint.offset)).start,
            kind: Some(if is_type { InlayHintKind::TYPE } else { InlayHintKind::PARAMETER }),
            tooltip: cut.is_some().then(|| hint.text.clone().into()),
            label: cut.unwrap_or(hint.text).into(),
            padding_left: Some(true),
            padding_right: None,
            text_edits: None,
            data: None,
        }
    });
    Some(hints.collect())
}

pub fn code_lenses(snapshot: &Snapshot, unit: Unit) -> Option<Vec<CodeLens>> {
    let functions = if snapshot.settings.code_lens { snapshot.analysis.functions(unit) } else { Vec::new() };
    let lenses = functions.iter().map(|function| {
        let mut title = function.status.as_str().to_owned();
        if function.status == Status::Conditional {
            let names: Vec<_> = function.rests_on.iter().take(LENS_CAUSES).map(|(name, _)| name.as_str()).collect();
            title +=
                &format!(" on {}{}", names.join(", "), if function.rests_on.len() > LENS_CAUSES { ", …" } else { "" });
        }
        let command = commands::show_status(&snapshot.abilities, title, status(function));
        CodeLens { range: snapshot.range(unit, function.range), command: Some(command), data: None }
    });
    Some(lenses.collect())
}

const TOKEN_TYPES: [(SemanticTokenType, &[NameKind]); 10] = [
    (SemanticTokenType::NAMESPACE, &[NameKind::Module]),
    (SemanticTokenType::INTERFACE, &[NameKind::Schema]),
    (SemanticTokenType::TYPE, &[NameKind::LfFamily]),
    (SemanticTokenType::STRUCT, &[NameKind::Type]),
    (SemanticTokenType::ENUM_MEMBER, &[NameKind::LfConstant, NameKind::Constructor]),
    (SemanticTokenType::PROPERTY, &[NameKind::Observation, NameKind::Field]),
    (SemanticTokenType::FUNCTION, &[NameKind::Function]),
    (SemanticTokenType::TYPE_PARAMETER, &[NameKind::MetaVariable]),
    (SemanticTokenType::PARAMETER, &[NameKind::BoundVariable]),
    (SemanticTokenType::VARIABLE, &[NameKind::Variable, NameKind::Value]),
];

pub fn token_legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.into_iter().map(|(name, _)| name).collect(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

/// Those of a range, or of the whole document.
pub fn semantic_tokens(snapshot: &Snapshot, unit: Unit, range: Option<Range>) -> SemanticTokens {
    let whole = TextRange::up_to(TextSize::of(snapshot.analysis.text(unit).as_str()));
    let range = range.map_or(whole, |range| snapshot.text_range(unit, range));
    let mut previous = Position::default();
    let tokens = snapshot.analysis.highlighting(unit, range).into_iter().filter_map(|name| {
        let token_type = TOKEN_TYPES.iter().position(|(_, kinds)| kinds.contains(&name.kind))? as u32;
        let Range { start, end } = snapshot.range(unit, name.range);
        let Position { line, character } = std::mem::replace(&mut previous, start);
        Some(SemanticToken {
            delta_line: start.line - line,
            delta_start: if start.line == line { start.character - character } else { start.character },
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: u32::from(name.is_binder),
        })
    });
    SemanticTokens { result_id: None, data: tokens.collect() }
}
