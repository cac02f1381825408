//! Fully explicit terms, with substitution.
//!
//! LF variables are de Bruijn indices. Meta-level variables are locally nameless: an index under a computation-level
//! Pi type, and otherwise an entry of the store.

mod context;
mod expr;
mod mapping;
mod meta;
mod substitution;
mod telescope;
mod term;

pub use context::{Ctx, Flat};
pub use expr::{Argument, Case, Clause, Copattern, Elimination, Expr, ExprKind, Pattern, Site, ValueId};
pub use mapping::{Mappable, Replacement};
pub use meta::{Binder, MetaType, Object, Type};
pub use substitution::Sub;
pub use telescope::{LfTelescope, Parameter, Telescope};
pub use term::{Flags, Head, MetaVar, Root, Spine, Term, TermKind, map_spine};

pub type Name = smol_str::SmolStr;
