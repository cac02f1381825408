//! Fully explicit terms, with substitution and equality.
//!
//! LF variables are de Bruijn indices. Meta-level variables are locally nameless: an index under a
//! computation-level Pi type, and otherwise an entry of the [`Store`].

mod budget;
mod context;
mod declaration;
mod equality;
mod expr;
mod globals;
mod mapping;
mod meta;
mod store;
mod subordination;
mod substitution;
mod telescope;
mod term;

pub(crate) use beluga_resolve::hir::{DeclId, Flavour, Name, Span};
pub(crate) use budget::{Exhausted, release, tick, with_budget};
pub(crate) use context::{Ctx, Flat};
pub use declaration::{Declaration, Measured, Totality};
pub(crate) use declaration::{DeclarationKind, Regrouping, SchemaElement};
pub(crate) use expr::{Argument, Case, Clause, Copattern, Elimination, Expr, ExprKind, Pattern, ValueId};
pub(crate) use globals::Globals;
pub use globals::{Environment, Notation};
pub(crate) use mapping::{Mappable, Replacement};
pub(crate) use meta::{Binder, MetaType, Object, Type};
pub(crate) use store::{Mark, Store, Var};
pub(crate) use subordination::Relevance;
pub use subordination::{Subordination, subordination};
pub(crate) use substitution::Sub;
pub(crate) use telescope::{LfTelescope, Parameter, Telescope};
pub(crate) use term::{Flags, Head, MetaVar, Root, Spine, Term, TermKind, map_spine};
