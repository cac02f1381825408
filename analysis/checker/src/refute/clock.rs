//! The work that a search has done, and the time at which it must stop.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::core::Environment;

const STEPS_BETWEEN_LOOKS: u64 = 32;

/// How many of the kernel's steps one step of a search may take, on average. Terms can grow exponentially.
pub(super) const TICKS_PER_STEP: u64 = 5_000;

/// Only steps decide what is tried next, so the time decides no more than where a fixed sequence ends.
pub(super) struct Clock<'a> {
    environment: &'a dyn Environment,
    deadline: Option<Instant>,
    stop: &'a AtomicBool,
    steps: Cell<u64>,
    is_over: Cell<bool>,
}

impl<'a> Clock<'a> {
    pub fn new(environment: &'a dyn Environment, time: Duration, stop: &'a AtomicBool) -> Self {
        Clock {
            environment,
            deadline: Instant::now().checked_add(time),
            stop,
            steps: Cell::new(0),
            is_over: Cell::new(false),
        }
    }

    /// Counts one rule tried. It is false once the time is up, or the search has been told to stop.
    pub fn step(&self) -> bool {
        if self.steps.get().is_multiple_of(STEPS_BETWEEN_LOOKS) {
            self.environment.check_cancelled();
            let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            self.is_over.set(is_late || self.stop.load(Ordering::Relaxed));
        }
        self.steps.set(self.steps.get() + 1);
        !self.is_over.get()
    }

    /// As [`Clock::step`], for a search that must end at the step `end`.
    pub fn step_before(&self, end: u64) -> bool {
        self.steps.get() < end && self.step()
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub fn is_over(&self) -> bool {
        self.is_over.get()
    }
}
