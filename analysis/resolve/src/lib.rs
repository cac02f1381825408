//! Items, scopes, modules and fixity: from syntax trees to resolved syntax.

pub mod diagnostic;
pub mod hir;
