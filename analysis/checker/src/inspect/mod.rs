//! What the checker can tell an editor about a part.

mod blocks;
mod calls;
mod existentials;
mod family;
mod fill;
mod fit;
mod gaps;
mod goal;
mod inferred;
mod inspection;
mod measure;
mod situation;
mod steps;

pub use blocks::BlockOrigin;
pub use calls::Induction;
pub(crate) use calls::in_blocks;
pub use existentials::Traced;
pub use family::{Family, FamilyText, Shape};
pub(crate) use fill::holds;
pub use fit::{Candidate, Fit, Rating};
pub use gaps::MissingCases;
pub use goal::{GoalView, Hypothesis, HypothesisKind, Sequent, goal_in_message};
pub(crate) use goal::{describe_hole, meta_hypotheses, value_hypotheses};
pub use inferred::Inferred;
pub use inspection::Inspection;
pub use measure::{InferredMeasure, infer_measures};
pub(crate) use situation::Situation;
pub use steps::{Introduction, Split};

use crate::core::{DeclId, Environment, Globals, Span, Store};
use crate::limits::within_limits;
use crate::print::{Names, Printer};

/// `name : type` in source syntax, or `None` for a faulty declaration.
pub fn describe(environment: &dyn Environment, id: DeclId, show_implicit: bool) -> Option<String> {
    let (globals, mut store) = (Globals::new(environment), Store::default());
    let mut printer = Printer::new(&globals, &mut store, Names::default());
    printer.show_implicit = show_implicit;
    within_limits(Span::default(), || Some(printer.declaration(id, globals.get(id)?))).ok()?
}
