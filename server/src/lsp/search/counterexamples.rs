//! Counterexamples: the searches for them, and the results, which last as long as what they are about.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use beluga_analysis::{Assignment, Counterexample, Diagnostic, Function, Interrupted, Status, TextRange, Unit, guard};
use serde::Serialize;
use tower_lsp::lsp_types::Position;

use super::background::{BRIEF, Background, Stop};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace::Event;

/// How long typing must pause before a search starts by itself.
const PAUSE: Duration = Duration::from_millis(500);

/// A function with a file and a key, which together say all that a search of it depends on.
#[derive(Clone, PartialEq)]
struct Subject {
    path: Arc<Path>,
    name: String,
    key: u64,
}

struct Entry {
    subject: Subject,
    /// How long it has been searched.
    time: Duration,
    is_asked_for: bool,
    found: Vec<Counterexample>,
}

/// The functions that were changed last come first.
#[derive(Default)]
pub struct Findings(Mutex<Vec<Entry>>);

impl Findings {
    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A longer search finds whatever a shorter one does, unless the machine was busier.
    fn record(&self, subject: Subject, time: Duration, is_asked_for: bool, found: Vec<Counterexample>) {
        let mut entries = self.entries();
        let Some(entry) = entries.iter_mut().find(|entry| entry.subject == subject) else {
            return entries.insert(0, Entry { subject, time, is_asked_for, found });
        };
        if time >= entry.time && !found.is_empty() || entry.found.is_empty() {
            entry.found = found;
        }
        entry.time = entry.time.max(time);
        entry.is_asked_for |= is_asked_for;
    }
}

fn subject(snapshot: &Snapshot, unit: Unit, function: &Function) -> Option<Subject> {
    let key = snapshot.analysis.refutation_key(unit, function.id)?;
    Some(Subject { path: snapshot.analysis.path(unit).clone(), name: function.name.to_string(), key })
}

/// What is known of the functions of a unit as they are now. It costs nothing where nothing has been found.
fn known(snapshot: &Snapshot, unit: Unit) -> Vec<(Function, Counterexample, Diagnostic)> {
    let (analysis, mut known) = (&snapshot.analysis, Vec::new());
    let is_shown = |entry: &&Entry| {
        let is_wanted = entry.is_asked_for || snapshot.settings.automatic_counterexamples;
        is_wanted && !entry.found.is_empty() && entry.subject.path == *analysis.path(unit)
    };
    let copy = |entry: &Entry| (entry.subject.clone(), entry.found.clone());
    let entries: Vec<_> = snapshot.findings.entries().iter().filter(is_shown).map(copy).collect();
    for function in if entries.is_empty() { Vec::new() } else { analysis.unproved(unit) } {
        let named = entries.iter().filter(|(old, _)| old.name == *function.name);
        let current = named.filter(|(old, _)| analysis.refutation_key(unit, function.id) == Some(old.key));
        for found in current.flat_map(|(_, found)| found) {
            let diagnostic = analysis.counterexample_diagnostic(unit, function.id, found);
            known.extend(diagnostic.map(|diagnostic| (function.clone(), found.clone(), diagnostic)));
        }
    }
    known
}

pub fn diagnostics(snapshot: &Snapshot, path: &Path) -> Vec<Diagnostic> {
    let known = snapshot.units(path).first().map_or_else(Vec::new, |&unit| known(snapshot, unit));
    known.into_iter().map(|(.., diagnostic)| diagnostic).collect()
}

/// The function whose statement or body has some text, unless it is proved.
pub fn unproved_at(snapshot: &Snapshot, unit: Unit, range: TextRange) -> Option<Function> {
    let declared = &snapshot.analysis.part_at(unit, range.start())?.info().declared.first()?.id;
    snapshot.analysis.unproved(unit).into_iter().find(|function| function.id == *declared)
}

/// A counterexample for a panel to show.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shown {
    hole: Option<String>,
    is_certain: bool,
    variables: Vec<Value>,
    premises: Vec<Value>,
    conclusion: String,
    verdict: String,
}

#[derive(Serialize)]
struct Value {
    name: String,
    r#type: String,
    value: String,
}

/// That of the hole at `goal`, or else that of the statement.
pub fn shown(snapshot: &Snapshot, unit: Unit, goal: TextRange) -> Option<Shown> {
    let known = known(snapshot, unit);
    let around = (!known.is_empty()).then(|| unproved_at(snapshot, unit, goal))??;
    let applies = |(function, found, diagnostic): &(Function, Counterexample, Diagnostic)| {
        function.id == around.id && (found.hole.is_none() || diagnostic.range.intersect(goal) == Some(goal))
    };
    let (_, found, _) = known.into_iter().rfind(applies)?;
    let values = |all: Vec<Assignment>| {
        all.into_iter().map(|it| Value { name: it.name.into(), r#type: it.ty, value: it.value }).collect()
    };
    Some(Shown {
        hole: found.hole.map(Into::into),
        is_certain: found.is_certain,
        variables: values(found.variables),
        premises: values(found.premises),
        conclusion: found.conclusion,
        verdict: found.verdict,
    })
}

/// The long search. It gives a sentence for the user, and leaves what it finds for the next round of diagnostics.
pub fn refute(snapshot: &Snapshot, unit: Unit, position: Position, stop: &Stop) -> String {
    let function = unproved_at(snapshot, unit, TextRange::empty(snapshot.offset(unit, position)));
    let Some((subject, function)) = function.and_then(|it| Some((subject(snapshot, unit, &it)?, it))) else {
        return "There is no unproved function here.".to_owned();
    };
    let (name, time) = (function.name, snapshot.settings.counterexample_time);
    let found = snapshot.analysis.refute(unit, function.id, time, stop);
    let summary = match found.iter().find(|it| it.is_certain).or(found.first()) {
        None => format!("No counterexample to `{name}` was found. That does not prove it."),
        Some(first) => {
            let verdict = if first.is_certain { "is false" } else { "may be false" };
            format!("{}`{name}` {verdict}.", if first.hole.is_some() { "A goal in " } else { "" })
        }
    };
    if !stop.load(Ordering::Relaxed) {
        snapshot.findings.record(subject, time, true, found);
    }
    summary
}

/// Forgets what is out of date, and briefly searches each function with a hole that is new to the open documents.
fn sweep(snapshot: &Snapshot, stop: &Stop, announce: impl Fn()) {
    let (analysis, findings) = (&snapshot.analysis, &snapshot.findings);
    let is_automatic = snapshot.settings.automatic_counterexamples;
    if !is_automatic && findings.entries().is_empty() {
        return;
    }
    snapshot.assignment.projects.iter().for_each(|loaded| analysis.check(loaded.project, &|_| {}));
    let asked_for: Vec<_> = findings.entries().iter().map(|entry| entry.subject.name.clone()).collect();
    let mut current = Vec::new();
    for unit in snapshot.documents.iter().filter_map(|document| snapshot.units(&document.path).first().copied()) {
        for function in analysis.unproved(unit) {
            if function.status == Status::Incomplete || asked_for.iter().any(|name| *name == *function.name) {
                current.extend(subject(snapshot, unit, &function).map(|subject| (subject, unit, function)));
            }
        }
    }
    findings.entries().retain(|entry| current.iter().any(|(subject, ..)| *subject == entry.subject));
    current.retain(|(.., function)| is_automatic && function.status == Status::Incomplete);
    current.iter().rev().for_each(|(subject, ..)| findings.record(subject.clone(), Duration::ZERO, false, Vec::new()));
    let next = || {
        let unsearched = |entry: &Entry| current.iter().find(|it| entry.time.is_zero() && it.0 == entry.subject);
        findings.entries().iter().find_map(unsearched)
    };
    while let Some((subject, unit, function)) = next() {
        let found = match guard(|| analysis.refute(*unit, function.id, BRIEF, stop)) {
            Ok(found) if !stop.load(Ordering::Relaxed) => found,
            // The user has not asked for this, and the command would report it.
            Err(Interrupted::Panicked(_)) => Vec::new(),
            _ => return,
        };
        let is_news = !found.is_empty();
        findings.record(subject.clone(), BRIEF, false, found);
        if is_news {
            announce();
        }
    }
}

/// Sweeps whenever the workspace has changed and then been still for a moment.
pub async fn search_as_needed(background: Background) {
    let mut revisions = background.revisions.clone();
    while revisions.changed().await.is_ok() {
        while let Ok(Ok(())) = tokio::time::timeout(PAUSE, revisions.changed()).await {}
        let events = background.events.clone();
        let announce = move || _ = events.send(Event::Found);
        _ = background.run(move |snapshot, stop| sweep(&snapshot, stop, announce)).await;
    }
}
