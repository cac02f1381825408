//! How much work one part may take.

use beluga_resolve::diagnostic::Diagnostic;

use crate::Summary;
use crate::core::{Exhausted, Span, with_budget};

/// A fuzzer would otherwise spend nearly all its time on the few inputs that never end.
const SHORTENING: u64 = if cfg!(fuzzing) { 50 } else { 1 };

/// Steps of substitution, unification and splitting that every part gets.
const BASE_STEPS: u64 = 20_000_000 / SHORTENING;
/// Further steps for each token, so that a long proof is not refused for its length.
const STEPS_PER_TOKEN: u64 = 5_000 / SHORTENING;

/// Steps of one top-level `let` or one `--query`.
pub(crate) const RUN_STEPS: u64 = 10_000_000 / SHORTENING;
/// Rules in the proof that a query is building, each of which holds memory until the search backs out of it.
pub(crate) const SEARCH_DEPTH: usize = 100_000;
/// How often evaluation and search ask whether they have been cancelled.
pub(crate) const STEPS_BETWEEN_POLLS: u32 = 256;

/// Runs the checks of the part at `span`. Past a limit, the part has failed and the error says why.
pub(crate) fn within_limits<T>(span: Span, work: impl FnOnce() -> T) -> Result<T, Summary> {
    let steps = BASE_STEPS + STEPS_PER_TOKEN * u64::from(span.end);
    with_budget(steps, work).map_err(|exhausted| {
        let (code, reason) = match exhausted {
            Exhausted::Steps => ("limit/work", format!("unification and coverage took more than {steps} steps")),
            Exhausted::Stack => ("limit/depth", "its terms are nested too deeply".to_owned()),
        };
        let message = format!("this declaration could not be checked: {reason}\nsplit it into smaller lemmas");
        let first = Span { start: span.start, end: span.start + 1 };
        Summary { diagnostics: vec![Diagnostic::error(first, code, message)], failed: true, ..Summary::default() }
    })
}
