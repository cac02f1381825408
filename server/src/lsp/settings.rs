//! What the user has set, and what the client can do.

use beluga_analysis::{Columns, Policy};
use serde_json::Value;
use tower_lsp::lsp_types::{ClientCapabilities, MarkupKind, PositionEncodingKind};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub policy: Policy,
    pub implicit_argument_hints: bool,
    pub pattern_type_hints: bool,
    pub code_lens: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { policy: Policy::default(), implicit_argument_hints: true, pattern_type_hints: true, code_lens: true }
    }
}

impl Settings {
    /// Reads the section `beluga`, wrapped or bare. A value that is absent or of the wrong type stays as it was.
    pub fn update(&mut self, settings: &Value) {
        let section = settings.get("beluga").unwrap_or(settings);
        for (pointer, flag) in [
            ("/check/strict", &mut self.policy.strict),
            ("/inlayHints/implicitArguments", &mut self.implicit_argument_hints),
            ("/inlayHints/patternTypes", &mut self.pattern_type_hints),
            ("/codeLens/enable", &mut self.code_lens),
        ] {
            *flag = section.pointer(pointer).and_then(Value::as_bool).unwrap_or(*flag);
        }
        if let Some(codes) = section.pointer("/check/warn").and_then(Value::as_array) {
            self.policy.warn = codes.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        }
    }
}

/// What was agreed at `initialize`.
#[derive(Clone, Debug)]
pub struct Abilities {
    pub columns: Columns,
    pub progress: bool,
    pub watches_files: bool,
    pub refreshes_code_lenses: bool,
    pub refreshes_inlay_hints: bool,
    pub refreshes_semantic_tokens: bool,
    pub renders_markdown: bool,
    pub nests_symbols: bool,
    /// Whether a parameter may be given by its place in a signature, rather than by its text.
    pub parameter_offsets: bool,
}

const ENCODINGS: [(PositionEncodingKind, Columns); 3] = [
    (PositionEncodingKind::UTF8, Columns::Bytes),
    (PositionEncodingKind::UTF16, Columns::Utf16),
    (PositionEncodingKind::UTF32, Columns::Characters),
];

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Abilities {
        let offered = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        let mut known = offered.filter_map(|offer| ENCODINGS.into_iter().find(|(kind, _)| kind == offer));
        let workspace = client.workspace.clone().unwrap_or_default();
        let document = client.text_document.clone().unwrap_or_default();
        let formats = document.hover.and_then(|it| it.content_format);
        let parameters = document.signature_help.and_then(|it| it.signature_information?.parameter_information);
        Abilities {
            renders_markdown: formats.is_none_or(|formats| formats.contains(&MarkupKind::Markdown)),
            nests_symbols: document.document_symbol.and_then(|it| it.hierarchical_document_symbol_support)
                == Some(true),
            parameter_offsets: parameters.and_then(|it| it.label_offset_support) == Some(true),
            columns: known.next().map_or(Columns::Utf16, |(_, columns)| columns),
            progress: client.window.as_ref().and_then(|window| window.work_done_progress) == Some(true),
            watches_files: workspace.did_change_watched_files.and_then(|it| it.dynamic_registration) == Some(true),
            refreshes_code_lenses: workspace.code_lens.and_then(|it| it.refresh_support) == Some(true),
            refreshes_inlay_hints: workspace.inlay_hint.and_then(|it| it.refresh_support) == Some(true),
            refreshes_semantic_tokens: workspace.semantic_tokens.and_then(|it| it.refresh_support) == Some(true),
        }
    }

    pub fn encoding(&self) -> Option<PositionEncodingKind> {
        ENCODINGS.into_iter().find(|&(_, columns)| columns == self.columns).map(|(kind, _)| kind)
    }
}

impl Default for Abilities {
    fn default() -> Abilities {
        Abilities::of(&ClientCapabilities::default())
    }
}
