//! The thread that checks the projects in use and publishes their diagnostics.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use beluga_analysis::{Diagnostic, Interrupted, Text, guard, is_config};
use rustc_hash::{FxHashMap, FxHashSet};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::{self as lsp, MessageType, Url, notification::Notification};

use super::abilities::Abilities;
use super::convert;
use super::progress::{Meter, Showing};
use super::search::counterexamples;
use super::snapshot::{Document, Loaded, Snapshot};

enum Checked {}

impl Notification for Checked {
    type Params = serde_json::Map<String, serde_json::Value>;
    const METHOD: &'static str = "beluga/checked";
}

/// What the client was last told of a file.
#[derive(Default, PartialEq)]
struct Published {
    /// See [`plain_spelling`].
    file: PathBuf,
    /// That of the document, if it was open.
    serial: Option<u64>,
    diagnostics: Vec<lsp::Diagnostic>,
}

pub struct Publisher {
    client: Client,
    runtime: Handle,
    published: FxHashMap<Url, Published>,
    finished: watch::Sender<Arc<Abilities>>,
}

impl Publisher {
    pub fn new(client: Client, runtime: Handle) -> Publisher {
        let (finished, rounds) = watch::channel(Arc::default());
        runtime.spawn(refresh_views(client.clone(), rounds));
        Publisher { client, runtime, published: FxHashMap::default(), finished }
    }

    pub fn run(mut self, rounds: &Receiver<Snapshot>) {
        let mut checked = None;
        while let Ok(snapshot) = rounds.recv() {
            let outcome = loop {
                match guard(|| self.round(&snapshot)) {
                    Err(Interrupted::Cancelled) if !snapshot.analysis.is_cancelled() => {}
                    outcome => break outcome,
                }
            };
            let (abilities, revision) = (snapshot.abilities.clone(), snapshot.revision);
            drop(snapshot);
            match outcome {
                Ok(()) => {}
                // Whatever cancelled this round asks for the next.
                Err(Interrupted::Cancelled) => continue,
                Err(Interrupted::Panicked(reason)) => {
                    let message = format!("Checking stopped because of an internal error: {reason}");
                    self.runtime.block_on(self.client.show_message(MessageType::ERROR, message));
                }
            }
            // A round that only adds what a search has found leaves every other answer as it was.
            if checked.replace(revision) != Some(revision) {
                self.runtime.block_on(self.client.send_notification::<Checked>(Default::default()));
                self.finished.send_replace(abilities);
            }
        }
    }

    /// Open documents come first, starting with the one changed last, then the rest of their projects.
    fn round(&mut self, snapshot: &Snapshot) {
        let creates_token = snapshot.abilities.progress;
        let showing = Showing { title: "Checking", token: None, creates_token, cancellations: None };
        let meter = Meter::start(&self.client, &self.runtime, showing);
        let gauge = meter.gauge();
        let mut current = FxHashSet::default();
        for document in &snapshot.documents {
            snapshot.analysis.check_units(&snapshot.units(&document.path), &|progress| gauge.set(progress));
            let mut diagnostics = diagnostics(snapshot, &document.path);
            diagnostics.extend(counterexamples::diagnostics(snapshot, &document.path));
            self.publish(snapshot, &document.uri, Some(document), &document.text, diagnostics);
            current.insert(document.uri.clone());
        }
        let mut done: FxHashSet<&Path> = snapshot.documents.iter().map(|document| &*document.path).collect();
        for (index, loaded) in snapshot.assignment.projects.iter().enumerate() {
            snapshot.analysis.check(loaded.project, &|progress| gauge.set(progress));
            for (path, text) in texts(snapshot, loaded) {
                if snapshot.assignment.owners.get(path) != Some(&index) || !done.insert(path) {
                    continue;
                }
                let diagnostics = diagnostics(snapshot, path);
                if let Some(uri) = (!diagnostics.is_empty()).then(|| snapshot.uri(path)).flatten() {
                    self.publish(snapshot, &uri, None, text, diagnostics);
                    current.insert(uri);
                }
            }
        }
        let gone = self.published.extract_if(|uri, _| !current.contains(uri)).collect();
        self.clear(gone);
    }

    fn clear(&self, files: Vec<(Url, Published)>) {
        for (uri, _) in files.into_iter().filter(|(_, published)| !published.diagnostics.is_empty()) {
            self.runtime.block_on(self.client.publish_diagnostics(uri, Vec::new(), None));
        }
    }

    fn publish(
        &mut self,
        snapshot: &Snapshot,
        uri: &Url,
        open: Option<&Document>,
        text: &Text,
        found: Vec<Diagnostic>,
    ) {
        let diagnostics = found.into_iter().map(|it| convert::diagnostic(uri, text, it, &snapshot.abilities));
        let serial = open.map(|document| document.serial);
        let new = Published { file: plain_spelling(uri), serial, diagnostics: diagnostics.collect() };
        // To most clients another spelling is the same file, so clearing that afterwards would erase what is sent now.
        let is_open = |uri: &Url| snapshot.documents.iter().any(|document| document.uri == *uri);
        let is_outdated =
            |other: &Url, old: &mut Published| old.file.as_os_str() == new.file && other != uri && !is_open(other);
        let outdated: Vec<_> = self.published.extract_if(is_outdated).collect();
        let is_news = !outdated.is_empty() || self.published.get(uri) != Some(&new);
        self.clear(outdated);
        if is_news {
            let version = open.map(|document| document.version);
            self.runtime.block_on(self.client.publish_diagnostics(uri.clone(), new.diagnostics.clone(), version));
            self.published.insert(uri.clone(), new);
        }
    }
}

/// What is left of a URI without the choices that clients make differently: escapes, and the case of a drive letter.
fn plain_spelling(uri: &Url) -> PathBuf {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    let Some(path) = path else { return uri.as_str().into() };
    let has_drive = |text: &&str| text.trim_start_matches('/').get(1..2) == Some(":");
    match path.to_str().filter(has_drive).and_then(|text| text.split_once(':')) {
        Some((drive, rest)) => format!("{}:{rest}", drive.to_ascii_lowercase()).into(),
        None => path,
    }
}

/// Lenses, hints and colours depend on other files too, so the client is told to ask again when typing pauses.
async fn refresh_views(client: Client, mut rounds: watch::Receiver<Arc<Abilities>>) {
    while rounds.changed().await.is_ok() {
        while let Ok(Ok(())) = tokio::time::timeout(Duration::from_millis(300), rounds.changed()).await {}
        let abilities = rounds.borrow().clone();
        tokio::join!(
            async { abilities.refreshes_code_lenses && client.code_lens_refresh().await.is_ok() },
            async { abilities.refreshes_inlay_hints && client.inlay_hint_refresh().await.is_ok() },
            async { abilities.refreshes_semantic_tokens && client.semantic_tokens_refresh().await.is_ok() },
        );
    }
}

fn texts<'a>(snapshot: &'a Snapshot, loaded: &'a Loaded) -> impl Iterator<Item = (&'a Path, &'a Arc<Text>)> {
    let analysis = &snapshot.analysis;
    let sources = analysis.units(loaded.project).iter().map(|&unit| (&**analysis.path(unit), analysis.text(unit)));
    loaded.configs.iter().map(|(path, text, _)| (&**path, text)).chain(sources)
}

fn diagnostics(snapshot: &Snapshot, path: &Path) -> Vec<Diagnostic> {
    snapshot.project(path).map_or_else(Vec::new, |loaded| diagnostics_in(snapshot, loaded, path))
}

/// The diagnostics of a source or `.cfg` file, once each however often the project loads it.
pub fn diagnostics_in(snapshot: &Snapshot, loaded: &Loaded, path: &Path) -> Vec<Diagnostic> {
    let policy = &snapshot.settings.policy;
    let mut found = Vec::new();
    if is_config(path) {
        let own = loaded.configs.iter().filter(|(config, ..)| **config == *path);
        found.extend(own.flat_map(|(_, _, problems)| problems).cloned());
        found.iter_mut().for_each(|problem| policy.apply(problem));
    }
    if snapshot.settings.selection.portable
        && let Some((_, text)) = texts(snapshot, loaded).find(|(own, _)| *own == path)
    {
        let is_root = loaded.configs.first().is_some_and(|(root, ..)| **root == *path);
        found.extend(crate::files::portable::portability(path, text, is_root));
    }
    let mut seen = FxHashSet::default();
    for unit in snapshot.analysis.units_of(loaded.project, path) {
        let own = snapshot.analysis.selected_diagnostics(unit, policy, &snapshot.settings.selection);
        found.extend(own.into_iter().filter(|it| seen.insert(it.clone())));
    }
    found
}
