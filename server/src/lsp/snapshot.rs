//! The state of the workspace at one moment, for a thread that reads it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_analysis::{Analysis, Diagnostic, FileSystem, Layout, Project, Text, TextRange, TextSize, Unit};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{
    DocumentChanges, Location, OneOf, OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit,
    TextEdit, Url, WorkspaceEdit,
};

use super::abilities::Abilities;
use super::convert;
use super::search::counterexamples::Findings;
use super::settings::Settings;
use crate::files::Files;

/// The next edit waits until this is dropped, so it is never stored or held across an `await`.
pub struct Snapshot {
    pub analysis: Analysis,
    pub settings: Arc<Settings>,
    pub abilities: Arc<Abilities>,
    /// The one changed last comes first.
    pub documents: Vec<Document>,
    pub assignment: Arc<Assignment>,
    /// Grows with each change of a file, a project or the settings.
    pub revision: u64,
    pub findings: Arc<Findings>,
}

/// A document that the client has open.
#[derive(Clone)]
pub struct Document {
    pub uri: Url,
    /// For a document that is not a file, its URI.
    pub path: Arc<Path>,
    pub text: Arc<Text>,
    pub version: i32,
    /// Grows with each open and change, whatever versions the client sends.
    pub serial: u64,
}

/// The projects in use, which are those of the open documents.
#[derive(Default)]
pub struct Assignment {
    pub projects: Vec<Loaded>,
    /// For each file of those projects, the one that it is shown in.
    pub owners: FxHashMap<Arc<Path>, usize>,
    /// Each workspace folder: its canonical path, and the client's spelling.
    pub folders: Vec<(PathBuf, PathBuf)>,
    /// For a source outside those folders, the symbolic link that leads to it.
    pub links: FxHashMap<PathBuf, PathBuf>,
}

impl Assignment {
    pub fn units(&self) -> usize {
        self.projects.iter().map(|loaded| loaded.layout.sources.len()).sum()
    }
}

pub struct Loaded {
    /// A `.cfg` file, or a source file that is checked alone.
    pub root: PathBuf,
    pub project: Project,
    pub layout: Arc<Layout>,
    /// Each `.cfg` file with its text and its problems.
    pub configs: Vec<(Arc<Path>, Arc<Text>, Vec<Diagnostic>)>,
}

impl Snapshot {
    /// The path by which the analysis knows a document, open or not.
    pub fn path(&self, uri: &Url) -> Option<Arc<Path>> {
        if let Some(document) = self.documents.iter().find(|document| document.uri == *uri) {
            return Some(document.path.clone());
        }
        Some(Files::default().identify(&uri.to_file_path().ok()?).into())
    }

    /// The URI of a file, as the client would spell it.
    pub fn uri(&self, path: &Path) -> Option<Url> {
        if let Some(document) = self.documents.iter().find(|document| *document.path == *path) {
            return Some(document.uri.clone());
        }
        let path = self.assignment.links.get(path).map_or(path, |link| link);
        let respelt = |(canonical, given): &(PathBuf, PathBuf)| Some(given.join(path.strip_prefix(canonical).ok()?));
        Url::from_file_path(self.assignment.folders.iter().find_map(respelt).as_deref().unwrap_or(path)).ok()
    }

    pub fn edit(&self, changes: BTreeMap<Url, Vec<TextEdit>>) -> WorkspaceEdit {
        workspace_edit(&self.abilities, &self.documents, changes)
    }

    /// The project that a file is shown in.
    pub fn project(&self, path: &Path) -> Option<&Loaded> {
        self.assignment.owners.get(path).map(|&index| &self.assignment.projects[index])
    }

    /// Each time that its project loads a source file.
    pub fn units(&self, path: &Path) -> Vec<Unit> {
        self.project(path).map_or_else(Vec::new, |loaded| self.analysis.units_of(loaded.project, path))
    }

    pub fn range_in(&self, text: &Text, range: TextRange) -> Range {
        convert::range(text, range, self.abilities.columns)
    }
}

impl Snapshot {
    pub fn offset(&self, unit: Unit, position: Position) -> TextSize {
        convert::offset(self.analysis.text(unit), position, self.abilities.columns)
    }

    pub fn text_range(&self, unit: Unit, range: Range) -> TextRange {
        convert::text_range(self.analysis.text(unit), range, self.abilities.columns)
    }

    pub fn range(&self, unit: Unit, range: TextRange) -> Range {
        self.range_in(self.analysis.text(unit), range)
    }

    pub fn location(&self, unit: Unit, range: TextRange) -> Option<Location> {
        Some(Location::new(self.uri(self.analysis.path(unit))?, self.range(unit, range)))
    }
}

/// Edits of several files. If the client takes versions, it can refuse those of a document that has moved on.
pub fn workspace_edit(
    abilities: &Abilities,
    documents: &[Document],
    changes: BTreeMap<Url, Vec<TextEdit>>,
) -> WorkspaceEdit {
    if !abilities.versioned_edits {
        return WorkspaceEdit::new(changes.into_iter().collect());
    }
    let versioned = |(uri, edits): (Url, Vec<TextEdit>)| {
        let version = documents.iter().find(|open| open.uri == uri).map(|open| open.version);
        TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        }
    };
    let changes = DocumentChanges::Edits(changes.into_iter().map(versioned).collect());
    WorkspaceEdit { document_changes: Some(changes), ..WorkspaceEdit::default() }
}
