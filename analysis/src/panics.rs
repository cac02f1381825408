//! Threads for checking, and what becomes of their panics.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The checker and salsa recurse on the native stack. Only the pages that they touch cost memory.
pub const STACK_SIZE: usize = 256 << 20;

/// A thread with room for checking. Every method of [`crate::Analysis`] needs one.
pub fn worker() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_SIZE)
}

/// Why some work did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Interrupted {
    /// The files are about to change, or the work was waiting for a thread that was interrupted.
    Cancelled,
    Panicked(String),
}

thread_local! {
    /// Whether a panic on this thread would be caught and reported.
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    /// Where the last such panic came from.
    static ORIGIN: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps panics that become diagnostics off standard error, unless `RUST_BACKTRACE` is `full`.
pub fn silence_caught_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        ORIGIN.set(panic.location().map(|place| format!(" ({}:{})", place.file(), place.line())));
        if !GUARDED.get() || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value == "full") {
            print(panic);
        }
    }));
}

fn catch<T>(work: impl FnOnce() -> T) -> Result<Result<T, String>, Box<salsa::Cancelled>> {
    let outer = GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    let payload = match outcome.map_err(|payload| payload.downcast()) {
        Ok(value) => return Ok(Ok(value)),
        Err(Ok(cancelled)) => return Err(cancelled),
        Err(Err(payload)) => payload,
    };
    let reason = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    Ok(Err(reason.unwrap_or("unknown cause").to_owned() + &ORIGIN.take().unwrap_or_default()))
}

/// Runs work on an [`crate::Analysis`], which unwinds when it is cancelled.
pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, Interrupted> {
    match catch(work) {
        Ok(outcome) => outcome.map_err(Interrupted::Panicked),
        Err(_) => Err(Interrupted::Cancelled),
    }
}

/// Within a query: turns a panic into its message, and lets cancellation through.
pub(crate) fn isolate<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch(work).unwrap_or_else(|cancelled| resume_unwind(cancelled))
}
