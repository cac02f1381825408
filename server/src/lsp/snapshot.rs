//! The state of the workspace at one moment, for a thread that reads it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_analysis::{Analysis, Diagnostic, Layout, Project, Text, TextRange, TextSize, Unit};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{Location, Position, Range, Url};

use super::convert;
use super::settings::{Abilities, Settings};

/// The next edit waits until this is dropped, so it is never stored or held across an `await`.
pub struct Snapshot {
    pub analysis: Analysis,
    pub settings: Arc<Settings>,
    pub abilities: Arc<Abilities>,
    /// The one changed last comes first.
    pub documents: Vec<Document>,
    pub assignment: Arc<Assignment>,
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
        let path = uri.to_file_path().ok()?;
        Some(respell(&path, self.assignment.folders.iter().map(|(canonical, given)| (given, canonical))).into())
    }

    /// The URI of a file, as the client would spell it.
    pub fn uri(&self, path: &Path) -> Option<Url> {
        if let Some(document) = self.documents.iter().find(|document| *document.path == *path) {
            return Some(document.uri.clone());
        }
        Url::from_file_path(respell(path, self.assignment.folders.iter().map(|(canonical, given)| (canonical, given))))
            .ok()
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

fn respell<'a>(path: &Path, mut folders: impl Iterator<Item = (&'a PathBuf, &'a PathBuf)>) -> PathBuf {
    folders.find_map(|(from, to)| Some(to.join(path.strip_prefix(from).ok()?))).unwrap_or_else(|| path.to_owned())
}
