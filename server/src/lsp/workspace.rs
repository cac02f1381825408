//! The thread that owns the database and the files. It applies events in order and never checks anything.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use beluga_analysis::{FileSystem, Host, Text, guard, is_config};
use rustc_hash::FxHashMap;
use tokio::sync::{oneshot, watch};
use tower_lsp::lsp_types::{FileChangeType, FileEvent, Url};

use super::abilities::Abilities;
use super::search::counterexamples::Findings;
use super::settings::Settings;
use super::snapshot::{Assignment, Document, Loaded, Snapshot};
use crate::files::Files;
use crate::files::discover::Projects;

/// Not every client reports changes on disk, and none reports those outside its workspace.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

pub enum Event {
    Initialized(Arc<Abilities>),
    Configured(serde_json::Value),
    Folders {
        added: Vec<Url>,
        removed: Vec<Url>,
    },
    /// A document was opened or changed.
    Edited {
        uri: Url,
        version: i32,
        text: Arc<Text>,
    },
    Closed(Url),
    Saved,
    /// Edits of closed files are about to be computed, which must fit what is on disk now.
    AboutToEdit,
    ChangedOnDisk(Vec<FileEvent>),
    /// The answer says whether the project loads the document.
    Selected {
        document: Url,
        project: Option<Url>,
        answer: oneshot::Sender<bool>,
    },
    /// Asks for the `.cfg` files that load a document, which takes a search of the whole workspace.
    Candidates {
        document: Url,
        answer: oneshot::Sender<Vec<PathBuf>>,
    },
    /// A search has found something to publish.
    Found,
    /// Must hand the snapshot to another thread.
    Read(Reach, Box<dyn FnOnce(Snapshot) + Send>),
}

/// Which projects a snapshot has.
#[derive(Clone, Copy)]
pub enum Reach {
    InUse,
    /// Also those that no open document is checked in.
    Workspace,
}

/// How much is out of date.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Stale {
    #[default]
    Nothing,
    /// The text of open source files, or the settings.
    Buffers,
    /// Which files are in which project, or files that are not open.
    Projects,
}

#[derive(Default)]
pub struct Workspace {
    host: Host,
    /// For requests that reach beyond the projects in use. Loading more into `host` would cancel its checks.
    wide_host: Host,
    files: Files,
    projects: Projects,
    folders: Vec<PathBuf>,
    documents: Vec<Document>,
    serial: u64,
    selections: FxHashMap<PathBuf, PathBuf>,
    settings: Arc<Settings>,
    abilities: Arc<Abilities>,
    assignment: Arc<Assignment>,
    stale: Stale,
    /// Whether something has changed since the last round of diagnostics was asked for.
    unchecked: bool,
    revision: watch::Sender<u64>,
    findings: Arc<Findings>,
}

impl Workspace {
    pub fn revisions(&self) -> watch::Receiver<u64> {
        self.revision.subscribe()
    }

    pub fn run(mut self, events: &Receiver<Event>, rounds: &Sender<Snapshot>) {
        let mut polled = Instant::now();
        loop {
            let first = match events.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            // A burst of edits gives one round, with no waiting for more.
            for event in first.into_iter().chain(events.try_iter()) {
                _ = guard(|| self.apply(event));
            }
            if polled.elapsed() >= POLL_INTERVAL {
                self.poll();
                polled = Instant::now();
            }
            if std::mem::take(&mut self.unchecked) {
                _ = guard(|| rounds.send(self.snapshot()).is_ok());
            }
        }
    }

    fn apply(&mut self, event: Event) {
        match event {
            Event::Initialized(abilities) => self.abilities = abilities,
            Event::Configured(settings) => {
                Arc::make_mut(&mut self.settings).update(&settings);
                self.invalidate(Stale::Buffers);
            }
            Event::Folders { added, removed } => {
                let paths = |uris: Vec<Url>| uris.into_iter().filter_map(|uri| uri.to_file_path().ok());
                paths(removed).for_each(|removed| self.folders.retain(|folder| *folder != removed));
                self.folders.extend(paths(added));
                self.projects = Projects::new(self.folders.iter().map(|folder| self.files.folder(folder)).collect());
                self.invalidate(Stale::Projects);
            }
            Event::Edited { uri, version, text } => self.edit(uri, version, text),
            Event::Closed(uri) => {
                if let Some(closed) = self.take_document(&uri) {
                    match self.documents.iter().find(|twin| twin.path == closed.path) {
                        Some(twin) => self.files.set_buffer(&twin.path, twin.text.clone()),
                        None => self.files.remove_buffer(&closed.path),
                    }
                    self.projects.forget_layouts();
                    self.invalidate(Stale::Projects);
                }
            }
            Event::Saved => self.look_at_disk(),
            Event::AboutToEdit => {
                self.projects.forget_folders();
                self.files.forget_different();
                self.follow_disk();
            }
            Event::ChangedOnDisk(changes) => changes.iter().for_each(|change| self.change_on_disk(change)),
            Event::Selected { document, project, answer } => _ = answer.send(self.select(&document, project)),
            Event::Candidates { document, answer } => {
                _ = answer.send(self.projects.candidates(&spelt(&document), &mut self.files));
            }
            Event::Found => self.unchecked = true,
            Event::Read(Reach::InUse, read) => read(self.snapshot()),
            Event::Read(Reach::Workspace, read) => read(self.wide_snapshot()),
        }
    }

    fn invalidate(&mut self, stale: Stale) {
        self.unchecked = true;
        self.revision.send_modify(|revision| *revision += 1);
        if stale > self.stale {
            self.stale = stale;
        }
    }

    fn path(&mut self, uri: &Url) -> PathBuf {
        let path = spelt(uri);
        if path.is_absolute() { self.files.identify(&path) } else { path }
    }

    fn take_document(&mut self, uri: &Url) -> Option<Document> {
        let index = self.documents.iter().position(|document| document.uri == *uri)?;
        Some(self.documents.remove(index))
    }

    fn edit(&mut self, uri: Url, version: i32, text: Arc<Text>) {
        let path = self.take_document(&uri).map(|document| document.path).unwrap_or_else(|| {
            self.look_at_disk();
            self.invalidate(Stale::Projects);
            self.path(&uri).into()
        });
        if is_config(&path) {
            self.projects.forget_layouts();
            self.invalidate(Stale::Projects);
        }
        self.invalidate(Stale::Buffers);
        self.files.set_buffer(&path, text.clone());
        self.serial += 1;
        self.documents.insert(0, Document { uri, path, text, version, serial: self.serial });
    }

    fn poll(&mut self) {
        if self.files.forget_changed() | self.projects.forget_changed_folders() {
            self.follow_disk();
        }
    }

    /// For when files have been forgotten. A link may now lead an open document to another file.
    fn follow_disk(&mut self) {
        let mut documents = std::mem::take(&mut self.documents);
        for document in &mut documents {
            self.files.remove_buffer(&document.path);
            document.path = self.path(&document.uri).into();
        }
        documents.iter().rev().for_each(|document| self.files.set_buffer(&document.path, document.text.clone()));
        self.documents = documents;
        self.projects.forget_layouts();
        self.invalidate(Stale::Projects);
    }

    /// Opening and saving are the moments to look for new `.cfg` files, if the client does not report them.
    fn look_at_disk(&mut self) {
        self.poll();
        if !self.abilities.watches_files {
            self.projects.forget_folders();
            self.invalidate(Stale::Projects);
        }
    }

    fn change_on_disk(&mut self, change: &FileEvent) {
        let path = self.files.name(&spelt(&change.uri));
        let was_read = self.files.forget(&path);
        let hidden = |folder: &PathBuf| {
            let inside =
                change.uri.to_file_path().ok().and_then(|path| Some(path.strip_prefix(folder).ok()?.to_owned()));
            inside.is_some_and(|inside| inside.iter().any(|name| name.as_encoded_bytes().starts_with(b".")))
        };
        // A folder that is moved in is reported without its files.
        let new_folder = change.typ == FileChangeType::CREATED && path.is_dir() && !self.folders.iter().any(hidden);
        if is_config(&path) || new_folder {
            self.projects.forget_folders();
        } else if !was_read {
            return;
        }
        self.follow_disk();
    }

    fn select(&mut self, document: &Url, project: Option<Url>) -> bool {
        let path = self.path(document);
        match project.map(|project| self.path(&project)) {
            Some(config) if !self.projects.layout(&config, &mut self.files).loads(&path) => return false,
            Some(config) => self.selections.insert(path, config),
            None => self.selections.remove(&path),
        };
        self.invalidate(Stale::Projects);
        true
    }

    fn snapshot(&mut self) -> Snapshot {
        let stale = std::mem::take(&mut self.stale);
        if stale != Stale::Nothing {
            self.host.cancel();
            for document in self.documents.iter().filter(|document| !is_config(&document.path)) {
                self.host.set_file(&document.path, self.files.read(&document.path));
            }
        }
        if stale == Stale::Projects || stale == Stale::Buffers && self.host.is_wasteful(self.assignment.units()) {
            self.assignment = Arc::new(self.reassign(&[]));
        }
        Snapshot {
            analysis: self.host.snapshot(),
            settings: self.settings.clone(),
            abilities: self.abilities.clone(),
            documents: self.documents.clone(),
            assignment: self.assignment.clone(),
            revision: *self.revision.borrow(),
            findings: self.findings.clone(),
        }
    }

    /// A snapshot that also has every other project that is in the workspace or loads an open document.
    fn wide_snapshot(&mut self) -> Snapshot {
        let snapshot = self.snapshot();
        let mut others = self.projects.in_workspace().to_vec();
        for document in &self.documents {
            others.extend(self.projects.candidates(&spelt(&document.uri), &mut self.files));
        }
        others.retain(|root| self.assignment.projects.iter().all(|loaded| loaded.root != *root));
        if others.is_empty() {
            return snapshot;
        }
        others.sort();
        others.dedup();
        std::mem::swap(&mut self.host, &mut self.wide_host);
        let assignment = Arc::new(self.reassign(&others));
        std::mem::swap(&mut self.host, &mut self.wide_host);
        Snapshot { analysis: self.wide_host.snapshot(), assignment, ..snapshot }
    }

    /// As [`Workspace::assign`], in a new database if the old one holds too much that is not in use.
    fn reassign(&mut self, others: &[PathBuf]) -> Assignment {
        let assignment = self.assign(others);
        if !self.host.is_wasteful(assignment.units()) {
            return assignment;
        }
        self.host = Host::default();
        self.assign(others)
    }

    /// Gives each open document its project, and brings those projects and some `others` up to date.
    fn assign(&mut self, others: &[PathBuf]) -> Assignment {
        let mut assignment = Assignment::default();
        let mut paths: Vec<_> = self.documents.iter().map(|it| (it.path.clone(), spelt(&it.uri))).collect();
        paths.sort();
        for (path, name) in paths {
            let selected = self.selections.get(&*path).cloned();
            let root = selected
                .filter(|config| self.projects.layout(config, &mut self.files).loads(&path))
                .or_else(|| self.projects.nearest(&name, &mut self.files))
                .unwrap_or_else(|| path.to_path_buf());
            let index = assignment.projects.iter().position(|loaded| loaded.root == root).unwrap_or_else(|| {
                assignment.projects.push(self.load(root));
                assignment.projects.len() - 1
            });
            assignment.owners.insert(path, index);
        }
        assignment.projects.extend(others.iter().map(|root| self.load(root.clone())));
        for (index, loaded) in assignment.projects.iter().enumerate() {
            let sources = loaded.layout.sources.iter().map(|source| Arc::<Path>::from(&**source));
            for path in sources.chain(loaded.layout.configs.iter().cloned()) {
                assignment.owners.entry(path).or_insert(index);
            }
        }
        assignment.folders = self.folders.iter().map(|folder| (self.files.folder(folder), folder.clone())).collect();
        let is_outside = |real: &Path| !assignment.folders.iter().any(|(folder, _)| real.starts_with(folder));
        let links = self.files.links().filter(|(_, real)| is_outside(real));
        assignment.links = links.map(|(link, real)| (real.clone(), link.clone())).collect();
        assignment
    }

    fn load(&mut self, root: PathBuf) -> Loaded {
        let layout = self.projects.layout(&root, &mut self.files);
        let project = self.host.set_project(&root, &layout.sources, &mut self.files);
        let problems = layout.diagnostics(&mut self.files);
        let configs = layout.configs.iter().map(|config| {
            let own = problems.iter().filter(|(path, _)| path == config).map(|(_, problem)| problem.clone());
            (config.clone(), self.files.read(config).unwrap_or_default(), own.collect())
        });
        Loaded { configs: configs.collect(), root, project, layout }
    }
}

/// The path in a URI, with no link followed. For a document that is not a file, it is the URI.
fn spelt(uri: &Url) -> PathBuf {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file").unwrap_or_else(|| uri.as_str().into())
}
