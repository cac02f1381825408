//! A bound on the work and the stack that one declaration may use.
//!
//! The count is thread-local because substitution, where terms can explode, has no other state to hand.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Stack that must remain for the frames between two looks at the stack.
const STACK_RESERVE: usize = 512 * 1024;
const RELEASE_RESERVE: usize = 64 * 1024;
const RELEASE_SEGMENT: usize = 4 << 20;
const STEPS_BETWEEN_LOOKS: u64 = 64;

thread_local! {
    static REMAINING: Cell<u64> = const { Cell::new(u64::MAX) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Steps,
    Stack,
}

/// Counts one step, and unwinds to the enclosing [`with_budget`] when there is none left.
#[inline]
pub fn tick() {
    let remaining = REMAINING.get();
    if remaining.is_multiple_of(STEPS_BETWEEN_LOOKS) {
        look(remaining);
    }
    REMAINING.set(remaining - 1);
}

#[cold]
fn look(remaining: u64) {
    if remaining == 0 {
        resume_unwind(Box::new(Exhausted::Steps));
    }
    if stacker::remaining_stack().is_some_and(|left| left < STACK_RESERVE) {
        resume_unwind(Box::new(Exhausted::Stack));
    }
}

/// For the `Drop` of a recursive type: if the stack is nearly used up, drops `field` on a new one.
///
/// Evaluation builds values of any depth, and whichever thread edits a file next frees them.
#[inline]
pub fn release<T>(field: &mut T, empty: T) {
    if stacker::remaining_stack().is_some_and(|left| left < RELEASE_RESERVE) {
        let contents = std::mem::replace(field, empty);
        stacker::grow(RELEASE_SEGMENT, || drop(contents));
    }
}

/// Runs `work` with `steps` steps of its own. Calls nest, since one query can start another.
pub fn with_budget<T>(steps: u64, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    let outer = REMAINING.replace(steps);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    REMAINING.set(outer);
    outcome.map_err(|payload| match payload.downcast::<Exhausted>() {
        Ok(exhausted) => *exhausted,
        Err(other) => resume_unwind(other),
    })
}
