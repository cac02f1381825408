//! The order in which a part goes through reconstruction, the searches for certificates, and the kernel.

mod body;
mod gaps;
mod signature;
#[cfg(test)]
pub(crate) mod tests;

use beluga_resolve::diagnostic::{Diagnostic, Severity};
pub use body::{CheckedBody, check_body};
pub use signature::{CheckedSignature, check_signature};

use crate::elaborate::{Elaborator, Summary};
use crate::inspect::describe_hole;

/// What is left to say of a part once all its checks have run.
fn summarize(mut elaborator: Elaborator<'_>) -> Summary {
    let (globals, is_faulty) = (elaborator.unifier.globals, elaborator.is_faulty());
    let mut summary = std::mem::take(&mut elaborator.summary);
    for site in elaborator.sites.iter().filter(|site| site.hole.is_some()) {
        let message = describe_hole(globals, &mut elaborator.unifier.store, site);
        summary.diagnostics.push(Diagnostic::new(Severity::Info, site.span, "hole/goal", message));
    }
    summary.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    summary.diagnostics.dedup();
    summary.failed |= is_faulty
        || globals.met_fault()
        || summary.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    summary
}
