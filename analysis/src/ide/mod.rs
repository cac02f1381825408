//! The editor features, one to a file. Each returns plain data.

mod actions;
mod calls;
mod completion;
mod fields;
mod folding;
mod goal;
mod highlighting;
mod hover;
mod inductive;
mod inlay_hints;
mod names;
#[cfg(test)]
mod navigation_tests;
#[cfg(test)]
mod proving_tests;
mod references;
mod refute;
mod rename;
mod sequent;
mod signature_help;
mod style;
mod symbols;

pub use actions::{Action, ActionKind, Effort, Found};
pub use calls::Calls;
pub use completion::{Completion, Completions};
pub use folding::Fold;
pub use goal::Goal;
pub use highlighting::Highlight;
pub use hover::Hover;
pub use inductive::Refactoring;
pub use inlay_hints::{Hint, HintKind};
pub use names::{NameKind, Place};
pub use references::Reference;
pub use sequent::Mention;
pub use signature_help::SignatureHelp;
pub(crate) use style::Habits;
pub use symbols::Symbol;

use beluga_checker::Inspection;

use crate::db::checks;
use crate::snapshot::Part;

impl<'a> Part<'a> {
    /// What was inferred where. It is `None` for a part with nothing to check, and past a limit.
    pub(crate) fn inspection(self) -> Option<&'a Inspection> {
        // Preparing visits every signature, and one request may inspect every part.
        if !self.analysis.prepared.borrow().contains(&self.unit) {
            self.analysis.prepare(self.unit);
            self.analysis.prepared.borrow_mut().insert(self.unit);
        }
        checks::inspection(self.db(), self.node).as_ref()
    }
}
