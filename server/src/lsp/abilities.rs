//! What the client has declared that it can do. Nothing else is used.

use beluga_analysis::Columns;
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{InitializeParams, PositionEncodingKind, Url, WorkspaceFolder};

#[derive(Clone, Debug)]
pub struct Abilities {
    pub columns: Columns,
    pub progress: bool,
    pub watches_files: bool,
    pub refreshes_code_lenses: bool,
    pub refreshes_inlay_hints: bool,
    pub refreshes_semantic_tokens: bool,
    pub markdown_hovers: bool,
    pub markdown_completions: bool,
    pub markdown_signatures: bool,
    pub completion_kinds: Kinds,
    pub document_symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    pub nests_symbols: bool,
    /// Whether a parameter may be given by its place in a signature, rather than by its text.
    pub parameter_offsets: bool,
    pub related_information: bool,
    pub prepares_renames: bool,
    /// Whether a code action may be more than a command.
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub applies_edits: bool,
    pub versioned_edits: bool,
    /// Whether it is VS Code's client library, or one derived from it.
    pub is_like_vscode: bool,
}

/// The kinds of symbols or completions that a client knows, by number.
#[derive(Clone, Debug)]
pub struct Kinds(Vec<Value>);

impl Kinds {
    /// Every client knows these, which the first version of the protocol had.
    const ORIGINAL: u64 = 18;

    pub fn known_or<Kind: Serialize>(&self, wanted: Kind, fallback: Kind) -> Kind {
        let number = json!(wanted);
        let is_original = number.as_u64().is_some_and(|number| number <= Kinds::ORIGINAL);
        if is_original || self.0.contains(&number) { wanted } else { fallback }
    }
}

const ENCODINGS: [(PositionEncodingKind, Columns); 3] = [
    (PositionEncodingKind::UTF8, Columns::Bytes),
    (PositionEncodingKind::UTF16, Columns::Utf16),
    (PositionEncodingKind::UTF32, Columns::Characters),
];

/// The parameters of `initialize`, in a form that tower-lsp cannot refuse for a value that it does not know.
///
/// What the server does not read is dropped, and the capabilities pass as experimental ones, which have no type.
pub fn tolerated(parameters: &Value) -> Value {
    let folders = parameters["workspaceFolders"].as_array().into_iter().flatten();
    let folder = |folder: &Value| Some(WorkspaceFolder { uri: folder["uri"].as_str()?.parse().ok()?, name: "".into() });
    json!({
        "processId": parameters["processId"].as_u64().and_then(|id| u32::try_from(id).ok()),
        "rootUri": parameters["rootUri"].as_str().and_then(|uri| Url::parse(uri).ok()),
        "workspaceFolders": folders.filter_map(folder).collect::<Vec<_>>(),
        "initializationOptions": parameters["initializationOptions"],
        "capabilities": { "experimental": parameters["capabilities"] },
    })
}

impl Abilities {
    /// The parameters must be [`tolerated`] ones.
    pub fn of(parameters: &InitializeParams) -> Abilities {
        let at = |pointer| parameters.capabilities.experimental.as_ref()?.pointer(pointer);
        let has = |pointer| at(pointer).is_some_and(|value| value == true);
        let list = |pointer| at(pointer).and_then(Value::as_array).cloned().unwrap_or_default();
        let markdown = |pointer| list(pointer).contains(&"markdown".into());
        let known = |offer: &Value| ENCODINGS.into_iter().find(|(kind, _)| offer == kind.as_str());
        Abilities {
            columns: list("/general/positionEncodings").iter().find_map(known).map_or(Columns::Utf16, |it| it.1),
            progress: has("/window/workDoneProgress"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_code_lenses: has("/workspace/codeLens/refreshSupport"),
            refreshes_inlay_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_semantic_tokens: has("/workspace/semanticTokens/refreshSupport"),
            markdown_hovers: markdown("/textDocument/hover/contentFormat"),
            markdown_completions: markdown("/textDocument/completion/completionItem/documentationFormat"),
            markdown_signatures: markdown("/textDocument/signatureHelp/signatureInformation/documentationFormat"),
            completion_kinds: Kinds(list("/textDocument/completion/completionItemKind/valueSet")),
            document_symbol_kinds: Kinds(list("/textDocument/documentSymbol/symbolKind/valueSet")),
            workspace_symbol_kinds: Kinds(list("/workspace/symbol/symbolKind/valueSet")),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            action_literals: at("/textDocument/codeAction/codeActionLiteralSupport").is_some_and(Value::is_object),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            applies_edits: has("/workspace/applyEdit"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            is_like_vscode: at("/general/markdown/parser").is_some_and(|parser| parser == "marked"),
        }
    }

    pub fn encoding(&self) -> Option<PositionEncodingKind> {
        ENCODINGS.into_iter().find(|&(_, columns)| columns == self.columns).map(|(kind, _)| kind)
    }
}

impl Default for Abilities {
    fn default() -> Abilities {
        Abilities::of(&InitializeParams::default())
    }
}
