//! The trusted kernel: core terms, their typing, and a checker for each kind of certificate.
//!
//! It searches for nothing that a verdict depends on. Only it makes a [`Declaration`] or a [`Body`], and only it says
//! that bodies [terminate](terminate) or that families are [well founded](check_strata). `docs/kernel.md` has its rules.
//! Names on binders are hints for printing, which no rule reads.
//!
//! Its items are public for the other crates of this workspace, and are no stable interface.
#![forbid(unsafe_code)]

mod budget;
mod declaration;
mod equality;
mod globals;
mod positivity;
mod store;
mod subordination;
mod typing;

/// Fully explicit terms. LF variables are de Bruijn indices. A meta-level variable is an index under a
/// computation-level quantifier, and otherwise an entry of the store.
mod syntax {
    pub(crate) mod context;
    pub(crate) mod expr;
    pub(crate) mod mapping;
    pub(crate) mod meta;
    pub(crate) mod substitution;
    pub(crate) mod telescope;
    pub(crate) mod term;
}

/// An *instance* of a goal gives each variable in scope a closed value of its type, such that all definitions and
/// equations of the goal hold. Every step here keeps every instance, by extending it to the variables that it adds.
mod coverage {
    pub(crate) mod goal;
    pub(crate) mod independence;
    pub(crate) mod invert;
    pub(crate) mod prune;
    pub(crate) mod solve;
    pub(crate) mod split;
    pub(crate) mod tree;
}

mod termination {
    pub(crate) mod calls;
    pub(crate) mod cycles;
    pub(crate) mod shape;
    pub(crate) mod size;
}

pub use coverage::{goal::*, prune::*, solve::*, split::Alternative, tree::*};
pub use syntax::{context::*, expr::*, mapping::*, meta::*, substitution::*, telescope::*, term::*};
pub use termination::{calls::*, cycles::*, shape::*, size::*};
pub use {budget::*, declaration::*, globals::*, positivity::*, store::*, subordination::*, typing::*};

pub type Name = smol_str::SmolStr;
