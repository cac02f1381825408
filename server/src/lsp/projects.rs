//! Requests about projects.

use std::path::{Path, PathBuf};

use beluga_analysis::{Severity, Status, is_config};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{DocumentLink, TextDocumentIdentifier, Url};

use super::publish::diagnostics_in;
use super::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentParams {
    pub text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SelectProjectParams {
    pub text_document: TextDocumentIdentifier,
    pub project: Option<Url>,
}

#[derive(Default, Serialize)]
pub struct ProjectStatus {
    project: Option<Url>,
    candidates: Vec<Url>,
    proved: usize,
    theorems: usize,
    holes: usize,
    errors: usize,
}

pub fn status(snapshot: &Snapshot, uri: &Url, candidates: &[PathBuf]) -> Option<ProjectStatus> {
    let path = snapshot.path(uri)?;
    let loaded = snapshot.project(&path)?;
    let analysis = &snapshot.analysis;
    analysis.check(loaded.project, &|_| {});

    // A theorem that is loaded twice counts once, and must hold both times.
    let mut theorems = FxHashMap::default();
    for &unit in analysis.units(loaded.project) {
        for function in analysis.functions(unit).into_iter().filter(|function| function.total) {
            *theorems.entry((analysis.path(unit), function.range)).or_insert(true) &= function.status == Status::Proved;
        }
    }
    let sources = loaded.layout.sources.iter().map(|source| &**source);
    let paths: FxHashSet<&Path> = sources.chain(loaded.layout.configs.iter().map(|config| &**config)).collect();
    let diagnostics: Vec<_> = paths.into_iter().flat_map(|path| diagnostics_in(snapshot, loaded, path)).collect();
    // A `.cfg` file is a candidate for itself, and the user may have picked one from outside the workspace.
    let mut candidates: Vec<&Path> = candidates.iter().map(|config| &**config).collect();
    for config in [&*loaded.root, &*path] {
        if is_config(config) && !candidates.contains(&config) {
            candidates.push(config);
        }
    }
    Some(ProjectStatus {
        project: snapshot.uri(&loaded.root).filter(|_| is_config(&loaded.root)),
        candidates: candidates.into_iter().filter_map(|config| snapshot.uri(config)).collect(),
        proved: theorems.values().filter(|&&proved| proved).count(),
        theorems: theorems.len(),
        holes: diagnostics.iter().filter(|diagnostic| diagnostic.group() == "hole").count(),
        errors: diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count(),
    })
}

/// The entries of a `.cfg` file.
pub fn links(snapshot: &Snapshot, uri: &Url) -> Option<Vec<DocumentLink>> {
    let path = snapshot.path(uri)?;
    let loaded = snapshot.project(&path)?;
    let (_, text, _) = loaded.configs.iter().find(|(config, ..)| *config == path)?;
    let links = loaded.layout.entries.iter().filter(|entry| entry.config == path).map(|entry| DocumentLink {
        range: snapshot.range_in(text, entry.range),
        target: snapshot.uri(&entry.target),
        tooltip: None,
        data: None,
    });
    Some(links.collect())
}
