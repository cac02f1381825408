//! Searches for a proof at a hole.

mod judge;
mod lemmas;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use beluga_checker::{Crew, Lemma, Request, Script};
use beluga_resolve::PartKind;
use beluga_resolve::hir::Name;
use beluga_syntax::{SyntaxNode, TextRange, TextSize};

use self::judge::Judge;
use super::Place;
use crate::db::Unit;
use crate::ide::goal::hole_at;
use crate::ide::style::Style;
use crate::panics::{Interrupted, guard, isolate, worker};
use crate::snapshot::Analysis;
use crate::status::Status;

/// More threads than this would find nothing to do.
const THREAD_LIMIT: usize = 12;
/// A proof that rests on an unproved lemma is kept unless this many times its work, and a little more, finds another.
const PATIENCE: (u64, u64) = (4, 20_000);

/// How hard to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Effort {
    pub time: Duration,
    pub all_cores: bool,
    /// Setting it ends the search without a result.
    pub stop: Arc<AtomicBool>,
}

impl Effort {
    /// On all cores.
    pub fn new(time: Duration) -> Effort {
        Effort { time, all_cores: true, stop: Arc::default() }
    }
}

/// What a search has found. The checker has accepted it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// What takes the place of the hole.
    pub text: String,
    /// For the hole, and for the measures if there were none. They are in source order and do not overlap.
    pub edits: Vec<(TextRange, String)>,
    /// How many cases are left open.
    pub holes: usize,
    /// The lemmas that it uses and that are not proved.
    pub rests_on: Vec<Name>,
}

impl Found {
    /// The text of the file with the proof in it.
    pub fn applied_to(&self, text: &str) -> String {
        super::edited(text, TextRange::up_to(TextSize::of(text)), &self.edits)
    }
}

/// Sends the other threads home, also if this one unwinds.
struct Dismissal<'c>(&'c Crew);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.dismiss();
    }
}

impl Analysis {
    /// Each hole in the body of a function, with the name of that function.
    pub fn holes_to_search(&self, unit: Unit) -> Vec<(TextRange, Name)> {
        let owner = |(range, _): (TextRange, _)| {
            let part = self.part_at(unit, range.start())?;
            let function = part.info().declared.first().filter(|_| part.info().kind == PartKind::Body)?;
            (!part.info().negated).then(|| (range, self.qualified_name(part.project(), function.id)))
        };
        self.holes(unit).into_iter().filter_map(owner).collect()
    }

    fn place_to_search(&self, unit: Unit, hole: TextSize) -> Option<(Place<'_>, SyntaxNode)> {
        let root = self.parse(unit).syntax();
        let hole = hole_at(&root, TextRange::empty(hole))?.parent()?;
        let range = hole.text_range();
        let part = self.part_at(unit, range.start()).filter(|part| part.info().kind == PartKind::Body)?;
        let place = Place { part, map: part.map(), root, style: Style::of(self, unit), range };
        part.inspection().map(|_| (place, hole))
    }

    /// A proof for the hole at an offset, or else a split with some of its cases proved.
    /// The error is the reason for a panic.
    pub fn search(&self, unit: Unit, hole: TextSize, effort: &Effort) -> Result<Option<Found>, String> {
        let Some((place, hole)) = self.place_to_search(unit, hole) else { return Ok(None) };
        let deadline = Instant::now().checked_add(effort.time);
        let is_over = || effort.stop.load(Relaxed) || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let (crew, index) = (Crew::default(), place.part.index);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(THREAD_LIMIT));
        let found = std::thread::scope(|scope| {
            let (dismissal, mut helpers) = (Dismissal(&crew), Vec::new());
            for _ in 1..if effort.all_cores { cores } else { 1 } {
                let (analysis, crew, is_over) = (Analysis::new(self.db.clone()), &crew, &is_over);
                let assist = move || analysis.parts(unit).nth(index).map(|it| crew.assist(&it.environment(), is_over));
                // A thread that cannot be started leaves its share to the others.
                helpers.extend(worker().spawn_scoped(scope, move || guard(assist)));
            }
            let found = isolate(|| place.search(&Judge::new(&place, &hole)?, &crew, &is_over));
            drop(dismissal);
            let panic = helpers.into_iter().find_map(|helper| match helper.join() {
                Ok(Err(Interrupted::Panicked(reason))) => Some(reason),
                _ => None,
            });
            // A proof stands whatever became of a task that it did not need.
            let is_proved = matches!(found, Ok(Some(Found { holes: 0, .. })));
            panic.filter(|_| !is_proved).map_or(found, Err)
        });
        Ok(found?.filter(|_| !effort.stop.load(Relaxed)))
    }
}

impl Place<'_> {
    /// Whether a lemma is proved is asked only once a proof uses it, since that checks all that it rests on.
    fn search(&self, judge: &Judge<'_, '_>, crew: &Crew, is_over: &dyn Fn() -> bool) -> Option<Found> {
        let (part, token) = (self.part, self.map.token_at(self.range.start())?);
        #[cfg(test)]
        assert_ne!(&part.analysis.text(part.unit).as_str()[self.range], "?explode", "the search exploded");
        let is_misstated = part.termination().any(|it| it.code == "termination/misstated-measure");
        let corrections = &is_misstated.then(|| self.inferred_measures(0, None)).flatten().unwrap_or_default();
        let run = |lemmas: &[Lemma], work| {
            let (group, is_nested, check) = (part.group(), judge.is_nested(), &|text: &str| judge.verdict(text));
            let request = Request { token, group, corrections, lemmas, is_nested, work, is_over, check };
            crew.search(&part.environment(), part.inspection()?, &request)
        };
        let mut lemmas = lemmas::in_scope(part);
        let mut script = run(&lemmas, u64::MAX)?;
        let worst = |script: &Script| lemmas::unproved(part, &script.called).into_iter().map(|it| it.status).max();
        if worst(&script) == Some(Status::Failed) {
            lemmas.retain(|lemma| lemmas::status(part, lemma.id) != Status::Failed);
            script = run(&lemmas, u64::MAX)?;
        }
        if worst(&script).is_some() {
            lemmas.retain(|lemma| lemmas::status(part, lemma.id) == Status::Proved);
            let work = PATIENCE.0 * script.work + PATIENCE.1;
            script = run(&lemmas, work).filter(|other| other.holes <= script.holes).unwrap_or(script);
        }
        let unproved = lemmas::unproved(part, &script.called);
        let mut statuses =
            unproved.iter().flat_map(|it| it.rests_on.iter().map(|(_, status)| status).chain([&it.status]));
        let may_be_total = !statuses.any(|status| matches!(status, Status::Partial | Status::Trusted));
        let (text, edits) = judge.edits(&script.text, may_be_total)?;
        Some(Found { text, edits, holes: script.holes, rests_on: unproved.iter().map(|it| it.name.clone()).collect() })
    }
}
