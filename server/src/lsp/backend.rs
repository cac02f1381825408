//! The handlers. Each one queues its event before its first `await`, so events keep the order of the messages.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};

use beluga_analysis::{Interrupted, Text, Unit, guard, worker};
use dashmap::DashMap;
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use super::abilities::Abilities;
use super::goal::{self, Goal, GoalParams, Hole, HolesParams};
use super::projects::{self, DocumentParams, ProjectStatus, SelectProjectParams};
use super::publish::Publisher;
use super::search::proofs::Outcome;
use super::search::{Background, SearchParams, Searches, internal_error};
use super::snapshot::Snapshot;
use super::workspace::{Event, Reach, Workspace};
use super::{actions, assistance, commands, convert, formatting, inductive, navigation};

pub struct Backend {
    client: Client,
    events: Sender<Event>,
    /// The newest text of each open document. The workspace may still be at an older one.
    documents: Arc<DashMap<Url, Arc<Text>>>,
    abilities: OnceLock<Arc<Abilities>>,
    searches: Searches,
}

/// Starts the server's threads.
pub fn service() -> std::io::Result<(LspService<Backend>, ClientSocket)> {
    let (events, event_queue) = channel();
    let (rounds, round_queue) = channel();
    let (workspace, documents) = (Workspace::default(), Arc::<DashMap<_, _>>::default());
    let background =
        Background { events: events.clone(), revisions: workspace.revisions(), documents: documents.clone() };
    let backend = |client: Client| {
        let searches = Searches::new(client.clone(), background);
        Backend { client, events, documents, abilities: OnceLock::new(), searches }
    };
    let (service, socket) = LspService::build(backend)
        .custom_method("beluga/goal", Backend::goal)
        .custom_method("beluga/holes", Backend::holes)
        .custom_method("beluga/projectStatus", Backend::project_status)
        .custom_method("beluga/selectProject", Backend::select_project)
        .custom_method("beluga/search", Backend::search)
        .custom_method("beluga/refute", Backend::refute)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .custom_method(actions::METHOD, Backend::code_actions)
        .finish();
    let publisher = Publisher::new(service.inner().client.clone(), Handle::current());
    worker().spawn(move || publisher.run(&round_queue))?;
    worker().spawn(move || workspace.run(&event_queue, &rounds))?;
    Ok((service, socket))
}

fn capabilities(abilities: &Abilities) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: abilities.encoding(),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match abilities.prepares_renames {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        folding_range_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(vec![" ".into()]),
            ..Default::default()
        }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        semantic_tokens_provider: Some(SemanticTokensServerCapabilities::from(SemanticTokensOptions {
            legend: assistance::token_legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        })),
        code_action_provider: Some(actions::capability(abilities)),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        document_on_type_formatting_provider: Some(formatting::on_type_capability()),
        execute_command_provider: Some(commands::capability(abilities)),
        document_link_provider: Some(DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        ..Default::default()
    }
}

impl Backend {
    fn queue(&self, event: Event) {
        _ = self.events.send(event);
    }

    fn abilities(&self) -> &Abilities {
        self.abilities.get_or_init(Arc::default)
    }

    fn text(&self, uri: &Url) -> Option<Arc<Text>> {
        self.documents.get(uri).map(|text| text.clone())
    }

    fn edit(&self, uri: Url, version: i32, text: Arc<Text>) {
        self.documents.insert(uri.clone(), text.clone());
        self.queue(Event::Edited { uri, version, text });
    }

    /// Answers a request on another thread, from the state that the messages before it have left.
    ///
    /// An edit cancels `answer`. It then runs again, unless the edit was to `document`, which makes the request's
    /// positions meaningless.
    async fn read<T: Send + 'static>(
        &self,
        document: Option<&Url>,
        answer: impl Fn(&Snapshot) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        self.read_within(Reach::InUse, document, answer).await
    }

    async fn read_within<T: Send + 'static>(
        &self,
        reach: Reach,
        document: Option<&Url>,
        answer: impl Fn(&Snapshot) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let asked_about = document.and_then(|uri| self.text(uri));
        let answer = Arc::new(answer);
        loop {
            let (sender, receiver) = oneshot::channel();
            let (answer, runtime) = (answer.clone(), Handle::current());
            self.queue(Event::Read(
                reach,
                Box::new(move |snapshot| {
                    runtime.spawn_blocking(move || {
                        // It is closed if the client has cancelled the request.
                        if !sender.is_closed() {
                            _ = sender.send(guard(|| answer(&snapshot)));
                        }
                    });
                }),
            ));
            match receiver.await.map_err(|_| Error::internal_error())? {
                Ok(answer) => return Ok(answer),
                Err(Interrupted::Panicked(reason)) => return Err(internal_error(&reason)),
                Err(Interrupted::Cancelled) if document.and_then(|uri| self.text(uri)) != asked_about => {
                    return Err(Error::content_modified());
                }
                Err(Interrupted::Cancelled) => {}
            }
        }
    }

    /// Answers a request about a source file, open or not, or gives `None` if no project in use loads it.
    async fn read_source<T: Send + 'static>(
        &self,
        uri: Url,
        answer: impl Fn(&Snapshot, Unit) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.read(Some(&uri.clone()), move |snapshot| {
            let unit = *snapshot.units(&snapshot.path(&uri)?).first()?;
            snapshot.analysis.prepare(unit);
            answer(snapshot, unit)
        })
        .await
    }

    /// As [`Backend::read_source`], for a question about names alone, which need not wait for any check.
    async fn read_names<T: Send + 'static>(
        &self,
        reach: Reach,
        uri: Url,
        answer: impl Fn(&Snapshot, Unit) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Option<T>> {
        self.read_within(reach, Some(&uri.clone()), move |snapshot| {
            answer(snapshot, *snapshot.units(&snapshot.path(&uri)?).first()?)
        })
        .await
    }

    async fn goal(&self, params: GoalParams) -> Result<Option<Goal>> {
        self.read_source(params.text_document.uri.clone(), move |snapshot, unit| goal::goal(snapshot, unit, &params))
            .await
    }

    async fn holes(&self, params: HolesParams) -> Result<Vec<Hole>> {
        let uri = params.text_document.uri.clone();
        let holes = self.read_source(uri, move |snapshot, unit| Some(goal::holes(snapshot, unit, &params)));
        Ok(holes.await?.unwrap_or_default())
    }

    async fn search(&self, params: SearchParams) -> Result<Outcome> {
        self.searches.proof(params, false).await
    }

    async fn refute(&self, params: SearchParams) -> Result<Value> {
        Ok(json!({ "summary": self.searches.counterexample(params, false).await? }))
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.searches.cancel(params.token);
    }

    async fn code_actions(&self, params: CodeActionParams) -> Result<Option<Vec<Value>>> {
        let uri = params.text_document.uri.clone();
        if !self.documents.contains_key(&uri) {
            self.queue(Event::AboutToEdit);
        }
        let (asked, text) = (params.clone(), self.text(&uri));
        let usual = move |snapshot: &Snapshot, unit| {
            Some((actions::actions(snapshot, unit, &asked), inductive::subject(snapshot, unit, &asked).is_some()))
        };
        let Some((mut all, is_at_existential)) = self.read_source(uri.clone(), usual).await? else { return Ok(None) };
        // Only this action needs the files on disk and the projects that are not in use.
        if is_at_existential {
            self.queue(Event::AboutToEdit);
            let action = move |snapshot: &Snapshot, unit| inductive::action(snapshot, unit, &params);
            all.extend(self.read_names(Reach::Workspace, uri.clone(), action).await?);
            if self.text(&uri) != text {
                return Err(Error::content_modified());
            }
        }
        Ok(Some(all))
    }

    async fn project_status(&self, params: DocumentParams) -> Result<ProjectStatus> {
        let (uri, (answer, candidates)) = (params.text_document.uri, oneshot::channel());
        self.queue(Event::Candidates { document: uri.clone(), answer });
        let candidates = candidates.await.unwrap_or_default();
        self.read(None, move |snapshot| projects::status(snapshot, &uri, &candidates).unwrap_or_default()).await
    }

    async fn select_project(&self, params: SelectProjectParams) -> Result<()> {
        let (answer, accepted) = oneshot::channel();
        self.queue(Event::Selected { document: params.text_document.uri, project: params.project, answer });
        match accepted.await {
            Ok(true) => Ok(()),
            Ok(false) => Err(Error::invalid_params("that project does not load this file")),
            Err(_) => Err(Error::internal_error()),
        }
    }
}

/// A request that was understood but cannot be granted, with the reason to show the user.
fn refusal(reason: String) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error { code: REQUEST_FAILED.into(), message: reason.into(), data: None }
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = self.abilities.get_or_init(|| Arc::new(Abilities::of(&params)));
        self.queue(Event::Initialized(abilities.clone()));
        self.queue(Event::Configured(params.initialization_options.unwrap_or_default()));
        let folders = params.workspace_folders.filter(|folders| !folders.is_empty());
        let added = folders.map_or_else(|| params.root_uri.into_iter().collect(), uris);
        self.queue(Event::Folders { added, removed: Vec::new() });
        Ok(InitializeResult {
            capabilities: capabilities(abilities),
            server_info: Some(ServerInfo {
                name: env!("CARGO_PKG_NAME").to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.abilities().watches_files {
            // A `.cfg` file may list files of any extension.
            let watcher = Registration {
                id: "beluga/files".to_owned(),
                method: "workspace/didChangeWatchedFiles".to_owned(),
                register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![watcher]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.edit(uri, version, Arc::new(Text::new(text)));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        let Some(mut text) = self.text(&uri) else { return };
        for change in params.content_changes {
            text = Arc::new(convert::edited(&text, change, self.abilities().columns));
        }
        self.edit(uri, version, text);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.queue(Event::Saved);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.documents.remove(&params.text_document.uri);
        self.queue(Event::Closed(params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.queue(Event::Configured(params.settings));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.queue(Event::ChangedOnDisk(params.changes));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.queue(Event::Folders { added: uris(params.event.added), removed: uris(params.event.removed) });
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.read_source(text_document.uri, move |snapshot, unit| assistance::hover(snapshot, unit, position)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        let by_dot = params.context.is_some_and(|context| context.trigger_character.is_some());
        self.read_source(text_document.uri, move |snapshot, unit| {
            assistance::completion(snapshot, unit, position, by_dot)
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.read_source(text_document.uri, move |snapshot, unit| assistance::signature_help(snapshot, unit, position))
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.read_source(params.text_document.uri, move |snapshot, unit| {
            assistance::inlay_hints(snapshot, unit, params.range)
        })
        .await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read_source(params.text_document.uri, assistance::code_lenses).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.read_names(Reach::InUse, params.text_document.uri, move |snapshot, unit| {
            Some(assistance::semantic_tokens(snapshot, unit, None).into())
        })
        .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.read_names(Reach::InUse, params.text_document.uri, move |snapshot, unit| {
            Some(assistance::semantic_tokens(snapshot, unit, Some(params.range)).into())
        })
        .await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.read_names(Reach::InUse, text_document.uri, move |snapshot, unit| {
            navigation::definition(snapshot, unit, position)
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        self.read_names(Reach::Workspace, text_document.uri, move |snapshot, unit| {
            navigation::references(snapshot, unit, position, params.context.include_declaration)
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.read_names(Reach::InUse, text_document.uri, move |snapshot, unit| {
            navigation::highlights(snapshot, unit, position)
        })
        .await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let TextDocumentPositionParams { text_document, position } = params;
        self.read_names(Reach::InUse, text_document.uri, move |snapshot, unit| {
            Some(navigation::prepare_rename(snapshot, unit, position))
        })
        .await?
        .transpose()
        .map_err(refusal)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        self.queue(Event::AboutToEdit);
        self.read_names(Reach::Workspace, text_document.uri, move |snapshot, unit| {
            Some(navigation::rename(snapshot, unit, position, &params.new_name))
        })
        .await?
        .transpose()
        .map_err(refusal)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.read_names(Reach::InUse, params.text_document.uri, navigation::document_symbols).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read_names(Reach::InUse, params.text_document.uri, navigation::folds).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.read_within(Reach::Workspace, None, move |snapshot| {
            Some(navigation::workspace_symbols(snapshot, &params.query))
        })
        .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.read_names(Reach::InUse, text_document.uri, move |snapshot, unit| {
            navigation::prepare_calls(snapshot, unit, position)
        })
        .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        let (uri, name) = (params.item.uri, params.item.selection_range.start);
        self.read_names(Reach::Workspace, uri, move |snapshot, unit| {
            Some(navigation::incoming_calls(snapshot, unit, name))
        })
        .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        let (uri, name) = (params.item.uri, params.item.selection_range.start);
        self.read_names(Reach::Workspace, uri, move |snapshot, unit| {
            Some(navigation::outgoing_calls(snapshot, unit, name))
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let uri = params.text_document.uri;
        let answer = self.read(Some(&uri.clone()), move |snapshot| formatting::document(snapshot, &uri)).await;
        answer?.transpose().map_err(refusal)
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let uri = params.text_document.uri;
        let answer =
            self.read(Some(&uri.clone()), move |snapshot| formatting::range(snapshot, &uri, params.range)).await;
        answer?.transpose().map_err(refusal)
    }

    async fn on_type_formatting(&self, params: DocumentOnTypeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        let uri = text_document.uri;
        let answer = self.read(Some(&uri.clone()), move |snapshot| formatting::on_type(snapshot, &uri, position)).await;
        // The next key overtakes many of these, which is no fault to show.
        Ok(answer.unwrap_or_default())
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.client, self.abilities(), &self.searches, params).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        let uri = params.text_document.uri;
        self.read(Some(&uri.clone()), move |snapshot| projects::links(snapshot, &uri)).await
    }
}
