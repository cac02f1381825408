//! Coverage, termination, productivity, positivity and stratification, on core terms.

pub(crate) mod coverage;
mod cycles;
mod expansion;
mod positivity;
mod recursion;
mod size;
mod size_change;
mod walk;

pub(crate) use cycles::cyclic_edges;
pub(crate) use positivity::{Occurrences, check_positivity};
pub use recursion::{Call, check_recursion};
pub(crate) use size::{Relation, Shape};
pub(crate) use walk::{Gap, Matched, Survey, SurveyedCall, Walk};
