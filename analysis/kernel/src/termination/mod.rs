//! Termination and productivity: sizes, the claims at each call, and the cycles of a group.

mod calls;
mod cycles;
mod shape;
mod size;

pub(crate) use calls::check_claims;
pub use calls::{Call, Change};
pub use cycles::{descend, terminate};
pub use shape::{Facts, Shape};
pub use size::{Relation, Sizes};
