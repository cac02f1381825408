//! The checker: reconstruction, and the searches for the kernel's certificates, as pure functions of resolved syntax.
//!
//! It recurses on the native stack, and reports `limit/depth` before that runs out.

mod core;
mod elaborate;
mod enumerate;
mod eval;
mod inspect;
mod limits;
mod pipeline;
mod portability;
mod print;
mod query;
mod refute;
mod search;
mod totality;
mod unify;

/// What the action that declares an inductive type for an existential one learns from the checker.
#[doc(hidden)]
pub mod existentials {
    pub use crate::core::Witness;
    pub use crate::elaborate::{Role, Step};
    pub use crate::inspect::{Family, FamilyText, Shape, Traced};
}

pub use crate::core::{Declaration, Environment, Measured, Notation, Subordination, Totality, subordination};
pub use elaborate::{Options, Summary};
#[doc(hidden)]
pub use eval::trial::{Claim, Trial, try_function};
pub use eval::{Evaluation, Program, Runtime, compile, evaluate};
pub use inspect::{BlockOrigin, Candidate, Fit, Induction, Inferred, Rating, Sequent, goal_in_message};
pub use inspect::{
    GoalView, Hypothesis, HypothesisKind, InferredMeasure, Inspection, Introduction, MissingCases, Split, describe,
    infer_measures,
};
pub use pipeline::{CheckedBody, CheckedSignature, check_body, check_signature};
#[doc(hidden)]
pub use portability::{Refusal, count_arguments, refusals};
pub use query::run_query;
pub use refute::{Assignment, Counterexample, fingerprint, refute};
#[doc(hidden)]
pub use search::{Crew, Lemma, Request, Script, Verdict};
pub use totality::{Call, check_recursion};
