//! What each name stands for, which a grammar alone cannot tell.

use beluga_syntax::TextRange;

use super::names::{Indexed, NameKind};
use crate::db::Unit;
use crate::snapshot::Analysis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub kind: NameKind,
    pub is_binder: bool,
}

impl Analysis {
    /// The resolved names that touch a range, in source order.
    pub fn highlighting(&self, unit: Unit, range: TextRange) -> Vec<Highlight> {
        let mut found = Vec::new();
        for indexed in self.parts_in(unit, range).map(Indexed::new) {
            found.extend(indexed.index.occurrences.iter().filter_map(|name| {
                let own =
                    Some(indexed.range(name.token)).filter(|own| !own.is_empty() && own.intersect(range).is_some());
                Some(Highlight { range: own?, kind: indexed.kind(name.target)?, is_binder: name.is_binder })
            }));
        }
        found
    }
}
