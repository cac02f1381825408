//! The handlers. Each one queues its event before its first `await`, so events keep the order of the messages.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};

use beluga_analysis::{Interrupted, Text, Unit, guard, worker};
use dashmap::DashMap;
use serde_json::json;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService};

use super::convert;
use super::projects::{self, DocumentParams, ProjectStatus, SelectProjectParams};
use super::publish::Publisher;
use super::settings::Abilities;
use super::snapshot::Snapshot;
use super::workspace::{Event, Workspace};

pub struct Backend {
    client: Client,
    events: Sender<Event>,
    /// The newest text of each open document. The workspace may still be at an older one.
    documents: DashMap<Url, Arc<Text>>,
    abilities: OnceLock<Arc<Abilities>>,
}

/// Starts the server's threads.
pub fn service() -> std::io::Result<(LspService<Backend>, ClientSocket)> {
    let (events, event_queue) = channel();
    let (rounds, round_queue) = channel();
    let backend = |client| Backend { client, events, documents: DashMap::new(), abilities: OnceLock::new() };
    let (service, socket) = LspService::build(backend)
        .custom_method("beluga/projectStatus", Backend::project_status)
        .custom_method("beluga/selectProject", Backend::select_project)
        .finish();
    let publisher = Publisher::new(service.inner().client.clone(), Handle::current());
    worker().spawn(move || publisher.run(&round_queue))?;
    worker().spawn(move || Workspace::default().run(&event_queue, &rounds))?;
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
        let asked_about = document.and_then(|uri| self.text(uri));
        let answer = Arc::new(answer);
        loop {
            let (sender, receiver) = oneshot::channel();
            let (answer, runtime) = (answer.clone(), Handle::current());
            self.queue(Event::Read(Box::new(move |snapshot| {
                runtime.spawn_blocking(move || {
                    // It is closed if the client has cancelled the request.
                    if !sender.is_closed() {
                        _ = sender.send(guard(|| answer(&snapshot)));
                    }
                });
            })));
            match receiver.await.map_err(|_| Error::internal_error())? {
                Ok(answer) => return Ok(answer),
                Err(Interrupted::Panicked(reason)) => {
                    return Err(Error {
                        message: format!("internal error: {reason}").into(),
                        ..Error::internal_error()
                    });
                }
                Err(Interrupted::Cancelled) if document.and_then(|uri| self.text(uri)) != asked_about => {
                    return Err(Error::content_modified());
                }
                Err(Interrupted::Cancelled) => {}
            }
        }
    }

    /// Answers a request about a source file, open or not, or gives `None` if no project in use loads it.
    #[expect(dead_code, reason = "for the editor features")]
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

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = self.abilities.get_or_init(|| Arc::new(Abilities::of(&params.capabilities)));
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

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        let uri = params.text_document.uri;
        self.read(Some(&uri.clone()), move |snapshot| projects::links(snapshot, &uri)).await
    }
}
