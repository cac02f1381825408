//! The search for a case tree without leaves: every way to derive something fails after finitely many rules.
//!
//! Its steps are the kernel's own, on a store of its own, so the kernel meets the same variables in the tree.

use beluga_kernel::{Goal, Tree, Unknown};

use super::clock::{Clock, TICKS_PER_STEP};
use super::conjecture::{arguments, arity};
use super::forms::{Rules, stuck_head};
use crate::core::{Mark, Store, Type, with_budget};

const DEPTH: u32 = 400;
/// An unknown waits while it has more forms than another, until that one lies below this many more splits for each.
/// So an endless derivation does not hide a premise that fails.
const PATIENCE: u32 = 24;
/// A split with several forms counts as this many.
const BRANCHING: u32 = 16;
/// A premise whose subject is unknown counts as having this many more forms.
const BLINDNESS: usize = 3;

/// Why there is no tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// A case is left in which there is nothing more to derive.
    Instance,
    Limit,
}

/// Why a function of the closed type `function` needs no clause: it cannot be given all its arguments.
pub(super) fn emptiness(rules: &Rules<'_>, clock: &Clock<'_>, function: &Type, steps: u64) -> Result<Tree, Obstacle> {
    let mut search = Emptiness { rules, clock, store: Store::default(), end: clock.steps() + steps };
    let tree = with_budget(steps * TICKS_PER_STEP, || {
        let goal = arguments(rules.globals, &mut search.store, function, arity(function));
        search.descend(&goal, &vec![0; goal.slots.len()], DEPTH)
    });
    Ok(after_arguments(function, tree.unwrap_or(Err(Obstacle::Limit))?))
}

/// The tree that takes all the arguments of a function, and goes on with `tree`.
pub(super) fn after_arguments(function: &Type, tree: Tree) -> Tree {
    (0..arity(function)).fold(tree, |tree, _| Tree::Split(Unknown::Use, vec![tree]))
}

struct Emptiness<'s, 'a> {
    rules: &'s Rules<'a>,
    clock: &'s Clock<'a>,
    store: Store,
    end: u64,
}

impl Emptiness<'_, '_> {
    /// `levels` has the level of each slot: how many splits lie above it.
    fn descend(&mut self, goal: &Goal, levels: &[u32], depth: u32) -> Result<Tree, Obstacle> {
        let globals = self.rules.globals;
        let (unknown, forms) = self.choose(goal, levels).ok_or(Obstacle::Instance)?;
        let level = self.level(levels, unknown) + if forms > 1 { BRANCHING } else { 1 };
        let mut trees = Vec::new();
        for alternative in goal.alternatives(globals, &self.store, unknown).ok_or(Obstacle::Instance)? {
            if depth == 0 || !self.clock.step_before(self.end) {
                return Err(Obstacle::Limit);
            }
            let (mark, mut goal) = (self.store.mark(), goal.clone());
            if goal.enter(globals, &mut self.store, unknown, alternative).is_ok() {
                self.store.declared_since(mark).for_each(|variable| self.store[variable].level = level);
                let mut levels = levels.to_vec();
                levels.resize(goal.slots.len(), level);
                trees.push(self.descend(&goal, &levels, depth - 1)?);
            }
            self.store.rollback(mark);
        }
        Ok(Tree::Split(unknown, trees))
    }

    fn level(&self, levels: &[u32], unknown: Unknown) -> u32 {
        match unknown {
            Unknown::Meta(variable) => self.store[variable].level,
            Unknown::Slot(slot) => levels[slot],
            Unknown::Use => 0,
        }
    }

    /// What to split, and about how many forms it has.
    fn choose(&self, goal: &Goal, levels: &[u32]) -> Option<(Unknown, usize)> {
        let (rules, store) = (self.rules, &self.store);
        let unknowns = rules.unknowns(store, goal, Mark::default());
        if let Some(formless) = rules.formless(store, goal, &unknowns.objects) {
            return Some((formless, 0));
        }
        let premises = unknowns.premises.into_iter().filter(|&unknown| !rules.is_codata(goal, unknown));
        let counted = premises.map(|unknown| {
            let forms = rules.forms(store, goal, unknown, false).len();
            (unknown, if forms > 1 && rules.is_blind(store, goal, unknown, false) { forms + BLINDNESS } else { forms })
        });
        let stuck = stuck_head(store, goal).map(|head| (Unknown::Meta(head), 2));
        let urgency = |&(it, forms): &(Unknown, usize)| (forms > 0, forms as u32 * PATIENCE + self.level(levels, it));
        counted.chain(stuck).min_by_key(urgency)
    }
}
