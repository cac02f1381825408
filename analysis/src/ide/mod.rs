//! The editor features, one to a file. Each returns plain data.

use beluga_checker::Inspection;

use crate::db::checks;
use crate::snapshot::Part;

impl<'a> Part<'a> {
    /// What was inferred where. It is `None` for a part with nothing to check, and past a limit.
    pub(crate) fn inspection(self) -> Option<&'a Inspection> {
        self.analysis.prepare(self.unit);
        checks::inspection(self.db(), self.node).as_ref()
    }
}
