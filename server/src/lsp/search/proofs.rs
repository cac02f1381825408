//! Proof search at one hole, or at every hole of a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use beluga_analysis::{Analysis, Contents, Effort, FileSystem, Found, Host, Progress, Text, TextRange, TextSize, Unit};
use beluga_format::Settings;
use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices};
use tower_lsp::lsp_types::{TextEdit, WorkspaceEdit};

use super::SearchParams;
use super::background::{BRIEF, Stop};
use crate::lsp::progress::Gauge;
use crate::lsp::snapshot::{Snapshot, workspace_edit};
use crate::lsp::{convert, formatting};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Outcome {
    /// One or two sentences for the user.
    pub summary: String,
    /// Whether all that was asked for is proved, from proved lemmas.
    pub is_complete: bool,
    pub edit: Option<WorkspaceEdit>,
    /// What takes the place of a single hole.
    text: Option<String>,
}

impl Outcome {
    fn empty(summary: impl Into<String>) -> Outcome {
        Outcome { summary: summary.into(), ..Outcome::default() }
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn effort(time: Duration, stop: &Stop) -> Effort {
    let mut effort = Effort::new(time);
    effort.stop = stop.clone();
    effort
}

/// The sentence that names the unproved lemmas which some proofs use.
fn caveat(found: &[Found]) -> String {
    let mut names: Vec<_> = found.iter().flat_map(|it| &it.rests_on).map(|name| format!("`{name}`")).collect();
    names.sort();
    names.dedup();
    if names.is_empty() { String::new() } else { format!(" It rests on what is not proved: {}.", names.join(", ")) }
}

/// The sentence for a search that has panicked.
fn apology(reason: &str) -> String {
    format!(" An internal error of beluga-analyzer ended a search: {reason}.")
}

/// The hole of a function's body that a range lies within or touches.
pub fn hole_at(analysis: &Analysis, unit: Unit, range: TextRange) -> Option<TextRange> {
    analysis.holes_to_search(unit).into_iter().map(|(hole, _)| hole).find(|hole| hole.contains_range(range))
}

pub fn search(snapshot: Snapshot, unit: Unit, params: &SearchParams, stop: &Stop, gauge: &Gauge) -> Outcome {
    let mut effort = effort(if params.brief { BRIEF } else { snapshot.settings.search_time }, stop);
    if params.brief {
        effort.all_cores = false;
        snapshot.analysis.check(snapshot.analysis.project(unit), &|_| {});
    }
    let format = formatting::adopt_settings(&snapshot, unit);
    let Some(position) = params.position else { return everywhere(snapshot, unit, params, &effort, format, gauge) };
    let Some(hole) = hole_at(&snapshot.analysis, unit, TextRange::empty(snapshot.offset(unit, position))) else {
        return Outcome::empty("There is no hole of a proof here.");
    };
    let found = match snapshot.analysis.search(unit, hole.start(), &effort) {
        Ok(Some(found)) => found,
        Ok(None) => return Outcome::empty("No proof was found."),
        Err(reason) => return Outcome::empty(format!("No proof was found.{}", apology(&reason))),
    };
    let edits = found.edits.iter().map(|(range, text)| TextEdit::new(snapshot.range(unit, *range), text.clone()));
    let summary = match found.holes {
        0 => "Found a proof.".to_owned(),
        holes => format!("Found only part of a proof, with {} left.", count(holes, "hole")),
    };
    Outcome {
        summary: summary + &caveat(std::slice::from_ref(&found)),
        is_complete: found.holes == 0 && found.rests_on.is_empty(),
        edit: Some(snapshot.edit([(params.text_document.uri.clone(), edits.collect())].into())),
        text: Some(found.text),
    }
}

/// The sources of a project, in the order of loading.
struct Sources(Vec<(Arc<Path>, Arc<Text>)>);

impl FileSystem for Sources {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn read(&mut self, path: &Path) -> Contents {
        Ok(self.0.iter().find(|(other, _)| **other == *path).map(|it| it.1.clone()).unwrap_or_default())
    }
}

/// Each proof must fit those before it, as when two cases need one measure. So they are written one after another into
/// a copy of the project, and the client gets one edit.
fn everywhere(
    snapshot: Snapshot,
    unit: Unit,
    params: &SearchParams,
    effort: &Effort,
    format: Settings,
    gauge: &Gauge,
) -> Outcome {
    let (analysis, uri) = (&snapshot.analysis, &params.text_document.uri);
    let total = analysis.holes_to_search(unit).len();
    if total == 0 {
        return Outcome::empty("The proofs of this file have no holes.");
    }
    let units = analysis.units(analysis.project(unit));
    let index = units.iter().take_while(|&&other| other != unit).count();
    let mut sources = Sources(units.iter().map(|&it| (analysis.path(it).clone(), analysis.text(it).clone())).collect());
    let paths: Vec<_> = sources.0.iter().map(|(path, _)| path.to_path_buf()).collect();
    let (path, original) = sources.0[index].clone();
    let (abilities, documents) = (snapshot.abilities.clone(), snapshot.documents.clone());
    drop(snapshot);

    let mut host = Host::default();
    let project = host.set_project(&path, &paths, &mut sources);
    let (mut text, mut found, mut fault) = (original.as_str().to_owned(), Vec::new(), String::new());
    for done in (0..total).take_while(|_| !effort.stop.load(Ordering::Relaxed)) {
        gauge.set(Progress { done, total });
        host.set_file(&path, Ok(Arc::new(Text::new(text.clone()))));
        let analysis = host.snapshot();
        let unit = analysis.units(project)[index];
        analysis.set_format(format);
        analysis.prepare(unit);
        // Counted from the end, a hole keeps its number whatever the earlier ones have become.
        let hole = analysis.holes_to_search(unit).into_iter().nth_back(total - done - 1);
        let outcome = hole.map_or(Ok(None), |(hole, _)| analysis.search(unit, hole.start(), effort));
        let Ok(Some(proof)) = outcome.inspect_err(|reason| fault = apology(reason)) else { continue };
        text = proof.applied_to(&text);
        found.push(proof);
    }
    if found.is_empty() {
        return Outcome::empty(format!("No proof was found, at {}.{fault}", count(total, "hole")));
    }
    let filled = found.iter().filter(|proof| proof.holes == 0).count();
    let partly = match found.len() - filled {
        0 => String::new(),
        partial => format!(", and part of one for {partial}"),
    };
    let edits = changed_lines(original.as_str(), &text).into_iter();
    let edits = edits.map(|(range, new)| TextEdit::new(convert::range(&original, range, abilities.columns), new));
    Outcome {
        summary: format!("Found a proof for {filled} of {}{partly}.{}{fault}", count(total, "hole"), caveat(&found)),
        is_complete: filled == total && found.iter().all(|proof| proof.rests_on.is_empty()),
        edit: Some(workspace_edit(&abilities, &documents, [(uri.clone(), edits.collect())].into())),
        text: None,
    }
}

fn changed_lines(old: &str, new: &str) -> Vec<(TextRange, String)> {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let (mut edits, mut start) = (Vec::new(), TextSize::new(0));
    for change in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, from, to) = change.as_tag_tuple();
        let range = TextRange::at(start, old[from].iter().map(|&line| TextSize::of(line)).sum());
        edits.extend((tag != DiffTag::Equal).then(|| (range, new[to].concat())));
        start = range.end();
    }
    edits
}
