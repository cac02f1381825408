//! What the checker can tell an editor about a part.

mod fit;
mod goal;
mod inferred;
mod inspection;

pub use fit::{Candidate, Fit, Rating};
pub(crate) use goal::describe_hole;
pub use inferred::Inferred;
pub use inspection::Inspection;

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
