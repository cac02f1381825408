//! Emptiness by induction on derivations, for the rules that a case tree would follow for ever, such as transitivity.
//!
//! Each premise that is met gives a lemma: "a derivation of this pattern has one of these forms of indices". The forms
//! are gathered until every rule keeps to them, as in tabled resolution. Terms are cut off at some depth, so that there
//! are finitely many. The lemmas are then written as recursive functions, for the kernel to check.

mod outline;
mod proof;
mod table;
#[cfg(test)]
mod tests;

use table::Table;

use super::clock::{Clock, TICKS_PER_STEP};
use super::emptiness::Obstacle;
use super::forms::Rules;
use crate::core::{Type, with_budget};

/// The kernel's steps for writing and checking one proof.
const PROOF_TICKS: u64 = 20_000_000;

/// The attempts to write a total function of a closed type that ends in the empty type.
pub(super) struct Induction {
    negation: Type,
    /// The depths at which answers may be cut off, without those that have turned out too coarse.
    depths: Vec<u32>,
}

impl Induction {
    pub fn new(negation: Type) -> Induction {
        let own = outline::depth(&negation);
        Induction { depths: (1..=3).chain((own >= 3).then_some(own + 1)).collect(), negation }
    }

    /// It is `Ok` if the kernel has checked such a function. Each depth gets this many `steps`.
    pub fn attempt(&mut self, rules: &Rules<'_>, clock: &Clock<'_>, steps: u64) -> Result<(), Obstacle> {
        let own = outline::depth(&self.negation);
        for depth in std::mem::take(&mut self.depths) {
            let mut table = Table::new(rules, clock, &self.negation, depth, own + depth);
            match with_budget(steps * TICKS_PER_STEP, || table.complete(steps)) {
                Ok(Ok(())) if with_budget(PROOF_TICKS, || proof::check(&table)) == Ok(Some(())) => return Ok(()),
                Ok(Err(Obstacle::Instance)) if table.is_exact => return Err(Obstacle::Instance),
                Ok(Err(Obstacle::Limit)) | Err(_) => self.depths.push(depth),
                _ => {}
            }
        }
        Err(Obstacle::Limit)
    }
}
