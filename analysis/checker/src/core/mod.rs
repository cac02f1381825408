//! The kernel's terms, with what only reconstruction and messages need: notes on variables, notation and positions.

mod expr;
mod extras;
mod globals;
mod store;
mod totality;
mod witness;

pub(crate) use beluga_kernel::{
    Argument, Binder, Copattern, Ctx, DeclarationKind, Exhausted, Flat, Head, LfTelescope, Mappable, Mark, MetaType,
    MetaVar, Object, Parameter, Pattern, Relevance, Replacement, Root, SchemaElement, Spine, Sub, Telescope, Term,
    TermKind, Type, ValueId, Var, release, tick, with_budget,
};
pub use beluga_kernel::{Declaration, Subordination};
pub(crate) use beluga_resolve::hir::{DeclId, Flavour, Name, Span};
pub(crate) use expr::{Case, Clause, Elimination, Expr, ExprKind, site_of, span_of};
pub(crate) use extras::{
    Arguments, Erroneous, Faulty, at_witness, close, for_each_object, has_implicit_witness, next_implicit,
    result_after, written_components,
};
pub(crate) use globals::Globals;
pub use globals::{Environment, Notation, subordination};
pub(crate) use store::{Notes, Store};
pub use totality::{Measured, Totality};
pub use witness::Witness;
