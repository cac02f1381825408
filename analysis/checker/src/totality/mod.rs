//! The searches for certificates of coverage, termination and positivity, and the messages for when there are none.

pub(crate) mod coverage;
mod cycles;
mod positivity;
mod recursion;
mod walk;

pub(crate) use beluga_kernel::{Relation, Shape, Sizes};
use beluga_resolve::diagnostic::Diagnostic;
pub(crate) use cycles::cyclic_edges;
pub(crate) use positivity::check_positivity;
pub use recursion::{Call, check_recursion};
pub(crate) use walk::{Gap, Matched, Survey, SurveyedCall, Walk};

/// The error for something that passed every check outside the kernel.
pub(crate) fn refusal(span: crate::core::Span, why: &str) -> Diagnostic {
    let message = format!(
        "the kernel refused what reconstruction made of this: {why}\n\
         this is a bug in beluga-analyzer; a type annotation may avoid it"
    );
    Diagnostic::error(span, "internal/kernel", message)
}
