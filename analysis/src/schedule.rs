//! Runs the checks of many parts on all cores. The results land in the database, so their order does not matter.

use std::cmp::Reverse;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use beluga_resolve::PartKind;
use rustc_hash::FxHashSet;

use crate::db::parts::{lowered, outline, parts};
use crate::db::{Database, Project, Unit, checks, running};
use crate::panics::worker;
use crate::snapshot::Analysis;

/// Beyond this, starting a thread costs more than most checks gain from it.
const THREAD_LIMIT: usize = 8;

/// After an edit there is usually one part to check, and more threads would only slow that down. They start once a
/// check has taken this long.
const PATIENCE: Duration = Duration::from_millis(15);

static THREADS: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(THREAD_LIMIT)));

/// How many parts have been checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

impl Analysis {
    /// Checks a whole project, so that questions about it are then answered at once.
    pub fn check(&self, project: Project, progress: &(dyn Fn(Progress) + Sync)) {
        self.check_units(self.units(project), progress);
    }

    /// Checks some units, of any projects, and the signatures that are loaded before them.
    pub fn check_units(&self, units: &[Unit], progress: &(dyn Fn(Progress) + Sync)) {
        if units.is_empty() {
            return;
        }
        let mut projects: Vec<_> = units.iter().map(|&unit| self.project(unit)).collect();
        projects.dedup();
        let work = Work {
            wanted: units.iter().copied().collect(),
            loaded: projects.iter().flat_map(|&project| self.units(project)).copied().collect(),
            projects,
            tasks: OnceLock::new(),
            next_file: AtomicUsize::new(0),
            next_task: AtomicUsize::new(0),
            done: AtomicUsize::new(0),
            progress,
        };
        let is_cold = self.db.keys.load(Relaxed) == 0;
        let deadline = Instant::now() + if is_cold { Duration::ZERO } else { PATIENCE };
        std::thread::scope(|scope| {
            let start = |_| {
                let (db, work) = (self.db.clone(), &work);
                // A thread that cannot be started leaves its share to the others.
                worker().spawn_scoped(scope, move || crate::guard(|| work.run(&db, &mut || ()))).ok()
            };
            let mut helpers = None;
            work.run(&self.db, &mut || {
                if helpers.is_none() && Instant::now() >= deadline {
                    helpers = Some((1..*THREADS).filter_map(start).collect::<Vec<_>>());
                }
            });
            // Whatever interrupted a helper will meet this thread too, when it asks for that result.
            for helper in helpers.into_iter().flatten() {
                _ = helper.join().unwrap_or_else(|panic| resume_unwind(panic));
            }
        });
    }

    /// Checks the signatures up to the end of a unit on this thread. Asking for a late one first would recurse through
    /// all that it depends on.
    pub fn prepare(&self, unit: Unit) {
        let units = self.units(self.project(unit));
        let end = units.iter().position(|&other| other == unit).map_or(0, |position| position + 1);
        for part in units[..end].iter().flat_map(|&unit| self.parts(unit)) {
            if part.info().kind == PartKind::Signature {
                checks::signature(&self.db, part.node);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Check,
    Run,
}

struct Work<'a> {
    projects: Vec<Project>,
    wanted: FxHashSet<Unit>,
    loaded: Vec<Unit>,
    /// Each part to check, as its unit and its index there.
    tasks: OnceLock<Vec<(Unit, usize, Stage)>>,
    next_file: AtomicUsize,
    next_task: AtomicUsize,
    done: AtomicUsize,
    progress: &'a (dyn Fn(Progress) + Sync),
}

impl Work<'_> {
    fn run(&self, db: &Database, before_task: &mut dyn FnMut()) {
        while let Some(unit) = self.loaded.get(self.next_file.fetch_add(1, Relaxed)) {
            before_task();
            outline(db, unit.file(db));
        }
        let tasks = self.tasks.get_or_init(|| self.plan(db));
        while let Some(&(unit, index, stage)) = tasks.get(self.next_task.fetch_add(1, Relaxed)) {
            before_task();
            let part = parts(db, unit)[index];
            match part.info(db).kind {
                _ if stage == Stage::Run => _ = running::outcome(db, part),
                PartKind::Signature => _ = checks::signature(db, part),
                PartKind::Body => _ = checks::body(db, part),
                PartKind::Pragma | PartKind::Module => _ = lowered(db, part),
            }
            (self.progress)(Progress { done: self.done.fetch_add(1, Relaxed) + 1, total: tasks.len() });
        }
    }

    /// Signatures go in source order, to keep recursion shallow, and bodies longest first, so threads end together.
    /// Values and queries are run last, in source order.
    fn plan(&self, db: &Database) -> Vec<(Unit, usize, Stage)> {
        let (mut signatures, mut rest, mut runs) = (Vec::new(), Vec::new(), Vec::new());
        for project in &self.projects {
            let units = project.units(db);
            let end = units.iter().rposition(|unit| self.wanted.contains(unit)).map_or(0, |last| last + 1);
            for &unit in &units[..end] {
                let wanted = self.wanted.contains(&unit);
                for (index, part) in parts(db, unit).iter().enumerate() {
                    if part.info(db).kind == PartKind::Signature {
                        signatures.push((unit, index, Stage::Check));
                        if wanted && running::may_run(part.info(db)) {
                            runs.push((unit, index, Stage::Run));
                        }
                    } else if wanted {
                        rest.push((part.green(db).text_len(), (unit, index, Stage::Check)));
                    }
                }
            }
        }
        rest.sort_by_key(|&(length, _)| Reverse(length));
        signatures.extend(rest.into_iter().map(|(_, task)| task).chain(runs));
        signatures
    }
}
