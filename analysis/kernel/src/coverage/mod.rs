//! Coverage: a case tree splits a goal until each piece matches a branch or has no instance.
//!
//! An *instance* of a goal gives each variable in scope a closed value of its type, such that all definitions and
//! equations of the goal hold. Every step here keeps every instance, by extending it to the variables that it adds.

mod goal;
mod independence;
mod invert;
mod prune;
mod solve;
mod split;
mod tree;

pub use goal::{Goal, Step, Unknown};
pub use prune::erases_nothing;
pub(crate) use solve::propose_instance;
pub use solve::{Clash, Equation};
pub use split::Alternative;
pub use tree::{Tree, matches};
