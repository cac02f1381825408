//! Declarations, and the view that one check has of them.

mod declaration;
mod globals;
mod subordination;

pub use declaration::{DeclId, Declaration, DeclarationKind, Flavour, SchemaElement, Statement};
pub use globals::{Globals, Signature};
pub use subordination::{Relevance, Subordination, subordination};
