//! The trusted kernel: core terms, their typing, and a checker for each kind of certificate.
//!
//! It searches for nothing that a verdict depends on. Only it makes a [`Declaration`] or a [`Body`], and only it says
//! that bodies [terminate](terminate) or that families are [well founded](check_strata). `docs/kernel.md` has its rules.
//! Names on binders are hints for printing, which no rule reads.
//!
//! Its items are public for the other crates of this workspace, and are no stable interface.
#![forbid(unsafe_code)]

mod budget;
mod coverage;
mod equality;
mod positivity;
mod signature;
mod store;
mod syntax;
mod termination;
mod typing;

pub use budget::{Exhausted, release, tick, with_budget};
pub use coverage::{Alternative, Clash, Equation, Goal, Step, Tree, Unknown, erases_nothing, matches};
pub use positivity::{Occurrence, Stratum, check_strata, occurrences};
pub use signature::{
    DeclId, Declaration, DeclarationKind, Flavour, Globals, Relevance, SchemaElement, Signature, Statement,
    Subordination, subordination,
};
pub use store::{Mark, Notes, Store, Var, Variable};
pub use syntax::*;
pub use termination::{Call, Change, Facts, Relation, Shape, Sizes, descend, terminate};
pub use typing::{Body, Fault, Group, Kernel, Problem, Regroup, Regrouping};
