//! The search for a proof that a goal has no instance.

use beluga_kernel::Tree;
use rustc_hash::FxHashSet;

use super::{Coverage, Goal, Unknown, filled};
use crate::core::{MetaType, Var, for_each_object};

/// How many nested splits may be spent on one goal.
const DEPTH: u32 = 3;
/// A split with more live alternatives than this is not pursued further down.
const BREADTH: usize = 2;
/// How many splits may be tried for one goal, over all depths.
const ATTEMPTS: u32 = 400;

impl Coverage<'_, '_> {
    /// A tree without leaves, if splitting finds one. The hypotheses in scope count if `with_hypotheses`.
    pub(super) fn emptiness(&mut self, goal: &Goal, with_hypotheses: bool) -> Option<Tree> {
        let hypotheses = if with_hypotheses { self.hypotheses } else { &[] };
        let mut attempts = ATTEMPTS;
        (1..=DEPTH).find_map(|depth| self.refute(goal, hypotheses, depth, &mut attempts))
    }

    fn refute(&mut self, goal: &Goal, hypotheses: &[Var], depth: u32, attempts: &mut u32) -> Option<Tree> {
        let (own, others) = self.unknowns(goal, hypotheses);
        // Only the goal's own unknowns are split in depth, though a hypothesis may then turn out empty.
        let candidates = own.iter().chain(others.iter().filter(|_| depth == 1));
        for &unknown in candidates {
            let Some(alternatives) = self.alternatives(goal, unknown) else { continue };
            if depth > 1 {
                *attempts = attempts.checked_sub(1)?;
            }
            let limit = if depth == 1 { 0 } else { BREADTH };
            let is_live = |alternative: &_| self.within(goal, unknown, *alternative, |_, _| ()).is_some();
            let live: Vec<_> = alternatives.into_iter().filter(is_live).take(limit + 1).collect();
            let refute = |&alternative| {
                let inner = |coverage: &mut Self, goal: &Goal| {
                    (1..depth).find_map(|depth| coverage.refute(goal, hypotheses, depth, attempts))
                };
                self.within(goal, unknown, alternative, inner).flatten()
            };
            if live.len() <= limit
                && let Some(trees) = live.iter().map(refute).collect()
            {
                return Some(Tree::Split(unknown, trees));
            }
        }
        None
    }

    /// The unknowns of the goal, innermost first, and those that only the hypotheses mention.
    pub(super) fn unknowns(&self, goal: &Goal, hypotheses: &[Var]) -> (Vec<Unknown>, Vec<Unknown>) {
        let store = &self.unifier.store;
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        for mut copattern in filled(goal) {
            for_each_object(&mut copattern, &mut |object| store.collect(object, &mut seen, &mut found));
        }
        let open = goal.slots.iter().enumerate().filter(|(_, (_, value))| value.is_none());
        open.clone().for_each(|(_, (ty, _))| store.collect(ty, &mut seen, &mut found));
        let own = found.len();
        hypotheses.iter().for_each(|&variable| store.collect(&store.object(variable), &mut seen, &mut found));
        let metas = |variables: &[Var]| -> Vec<Unknown> {
            let can_be_empty = |variable: &&Var| {
                !matches!(store[**variable].ty, MetaType::Context(_)) && !self.indices.contains(variable)
            };
            variables.iter().rev().filter(can_be_empty).copied().map(Unknown::Meta).collect()
        };
        (open.map(|(slot, _)| Unknown::Slot(slot)).chain(metas(&found[..own])).collect(), metas(&found[own..]))
    }
}
