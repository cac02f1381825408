//! Items, scopes, modules and fixity: from syntax trees to resolved syntax.
//!
//! A file is cut into parts: each function signature, function body, other declaration, pragma and module name.
//! [`outline`] sums up what a file declares, [`Scopes`] joins the outlines of a project, and [`lower`] resolves one
//! part. None of their results holds a byte offset, so they stay equal when text moves.

pub mod diagnostic;
mod documentation;
pub mod hir;
mod index;
mod lower;
mod names;
mod outline;
mod parts;
mod scopes;

pub use documentation::documentation;
pub use index::{Expectation, Index, Occurrence, Target};
pub use lower::{Hir, Lowered, Wanted, index, lower};
pub use names::{DeclKind, Definition, ModuleId, Names};
pub use outline::{Outline, outline};
pub use parts::{PartSource, SourceMap, part_sources};
pub use scopes::{DeclInfo, Member, ModuleInfo, PartId, PartInfo, PartKind, Scope, Scopes};
