//! Shares tasks among threads so that the result does not depend on how many there are, or on which is faster.
//!
//! A few tasks are under way at a time, and their outcomes are taken in the order in which they were handed out.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::library::{Library, Theory};
use super::meter::Meter;
use super::task::{Outcome, Task};
use super::tree::Tree;
use crate::core::{Environment, Globals};

/// The most tasks that are under way. Early on there are fewer, since each outcome then changes what is best to do.
const WINDOW: usize = 12;
const TASKS_PER_WIDENING: usize = 6;

struct Job {
    task: Task,
    library: Arc<Library>,
    is_called_off: AtomicBool,
    /// Set once it has ended. It has no outcome if it was interrupted.
    result: Mutex<Option<Option<(Outcome, u64)>>>,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Arc<Job>>,
    is_closed: bool,
}

/// The threads of one search. Each but the first calls [`Crew::assist`].
#[derive(Default)]
pub struct Crew {
    queue: Mutex<Queue>,
    changed: Condvar,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends a job, also if its thread unwinds.
struct Running<'r>(&'r Crew, &'r Job, Option<(Outcome, u64)>);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        *locked(&self.1.result) = Some(self.2.take());
        let _queue = locked(&self.0.queue);
        self.0.changed.notify_all();
    }
}

/// Why a search has stopped.
#[derive(PartialEq)]
pub(super) enum Stop {
    Solved,
    /// Nothing is left to try, or no work or time to try it with.
    Spent,
}

/// The tasks that are under way for one tree.
#[derive(Default)]
pub(super) struct Shift {
    under_way: VecDeque<(usize, u64, Arc<Job>)>,
    finished: usize,
    pub work: u64,
}

impl Drop for Shift {
    fn drop(&mut self) {
        self.under_way.iter().for_each(|(.., job)| job.is_called_off.store(true, Relaxed));
    }
}

impl Crew {
    /// Does tasks until [`Crew::dismiss`] is called.
    pub fn assist(&self, environment: &dyn Environment, is_over: &dyn Fn() -> bool) {
        let globals = Globals::new(environment);
        self.work_until(&Theory::new(&globals), is_over, &|queue| queue.is_closed);
    }

    pub fn dismiss(&self) {
        locked(&self.queue).is_closed = true;
        self.changed.notify_all();
    }

    fn work_until(&self, theory: &Theory<'_>, is_over: &dyn Fn() -> bool, is_done: &dyn Fn(&Queue) -> bool) {
        let mut queue = locked(&self.queue);
        while !is_done(&queue) {
            let Some(job) = queue.waiting.pop_front() else {
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(queue);
            let mut running = Running(self, &job, None);
            let is_interrupted = || {
                theory.globals.environment.check_cancelled();
                job.is_called_off.load(Relaxed) || is_over()
            };
            if !is_interrupted() {
                let mut meter = Meter::new(&is_interrupted);
                let outcome = job.task.run(theory, &job.library, &mut meter);
                running.2 = (!meter.was_interrupted).then_some((outcome, meter.spent));
            }
            drop(running);
            queue = locked(&self.queue);
        }
    }

    /// Works on a tree until it is solved, or until the shift has done `limit` work.
    pub(super) fn grow(
        &self,
        (theory, library): (&Theory<'_>, &Arc<Library>),
        (tree, shift): (&mut Tree, &mut Shift),
        limit: u64,
        is_over: &dyn Fn() -> bool,
    ) -> Stop {
        while !tree.is_solved() {
            while shift.under_way.len() < WINDOW.min(1 + shift.finished / TASKS_PER_WIDENING)
                && let Some((node, task, booked)) = tree.next()
            {
                let (library, is_called_off, result) = (library.clone(), AtomicBool::new(false), Mutex::default());
                let job = Arc::new(Job { task, library, is_called_off, result });
                shift.under_way.push_back((node, booked, job.clone()));
                locked(&self.queue).waiting.push_back(job);
                self.changed.notify_all();
            }
            let Some((node, booked, job)) = shift.under_way.front().cloned() else { return Stop::Spent };
            self.work_until(theory, is_over, &|_| locked(&job.result).is_some());
            shift.under_way.pop_front();
            // A task that was called off may have ended in time, which must make no difference.
            let is_called_off = job.is_called_off.load(Relaxed);
            let outcome = locked(&job.result).take().flatten().filter(|_| !is_called_off);
            if outcome.is_none() && !is_called_off {
                return Stop::Spent;
            }
            (shift.finished, shift.work) = (shift.finished + 1, shift.work + outcome.as_ref().map_or(0, |it| it.1));
            tree.record(node, booked, outcome);
            for (_, _, job) in shift.under_way.iter().filter(|(node, ..)| !tree.is_wanted(*node)) {
                job.is_called_off.store(true, Relaxed);
            }
            if shift.work > limit && !tree.is_solved() {
                return Stop::Spent;
            }
        }
        Stop::Solved
    }
}
