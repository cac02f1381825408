//! The checker: reconstruction, the kernel and the totality checks, as pure functions of resolved syntax.
//!
//! It recurses on the native stack, and reports `limit/depth` before that runs out.

mod core;
mod elaborate;
mod enumerate;
mod eval;
mod inspect;
mod kernel;
mod limits;
mod print;
mod query;
mod totality;
mod unify;

pub use crate::core::{Declaration, Environment, Measured, Notation, Subordination, Totality, subordination};
pub use elaborate::{CheckedBody, CheckedSignature, Options, Summary, check_body, check_signature};
#[doc(hidden)]
pub use eval::trial::{Claim, Trial, try_function};
pub use eval::{Evaluation, Program, Runtime, compile, evaluate};
pub use inspect::{BlockOrigin, Candidate, Fit, Inferred, Rating};
pub use inspect::{
    GoalView, Hypothesis, HypothesisKind, InferredMeasure, Inspection, Introduction, MissingCases, Split, describe,
    infer_measures,
};
pub use query::run_query;
pub use totality::{Call, check_recursion};
