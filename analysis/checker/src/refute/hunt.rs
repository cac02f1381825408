//! The search for a counterexample to one conjecture, in rounds of growing size.

use std::ops::ControlFlow::{self, Break, Continue};

use beluga_kernel::{Goal, Tree};
use rustc_hash::FxHashMap;

use super::certificate::{self, void};
use super::clock::Clock;
use super::conjecture::Conjecture;
use super::derive::{Derivation, Derived};
use super::emptiness::{Obstacle, emptiness};
use super::fingerprint::of_type;
use super::forms::Rules;
use super::generate::{End, Visitor, generate};
use crate::core::{Argument, Store, Type};
use crate::unify::{Mode, Unifier};

/// How many rules are tried on each conclusion when it is first met, for a derivation and then for a case tree.
const FIRST_LOOK: u64 = 100;
/// Each later look at a doubtful one is this many times as long, up to the last.
const GROWTH: u64 = 4;
const LAST_LOOK: u64 = FIRST_LOOK * GROWTH.pow(6);
/// One that has not had a look of this length is not worth mentioning.
const FAIR_LOOK: u64 = FIRST_LOOK * GROWTH.pow(4);
/// How many doubtful instances are kept.
const DOUBTS: usize = 16;
/// How many verdicts are remembered.
const MEMORY: usize = 1 << 20;

/// Arguments that the kernel has checked, and the conclusion for them.
#[derive(Clone)]
pub(super) struct Instance {
    pub arguments: Vec<Argument>,
    pub conclusion: Type,
}

/// An instance whose conclusion has been neither derived nor shown to be empty, in a search of this many steps.
pub(super) struct Doubt {
    pub instance: Instance,
    pub steps: u64,
}

enum Verdict {
    /// It has a derivation, or is among the doubts.
    Settled,
    Empty(Tree),
    Open,
}

pub(super) struct Hunt<'s, 'a> {
    rules: &'s Rules<'a>,
    clock: &'s Clock<'a>,
    pub conjecture: &'s Conjecture,
    /// The size of the next round, unless no instance is left.
    size: Option<u32>,
    verdicts: FxHashMap<u64, Verdict>,
    /// In the order of finding.
    doubts: Vec<Doubt>,
    /// The steps that have gone into instances, and into doubts.
    spent: [u64; 2],
    /// The kernel has checked that its conclusion is empty.
    pub found: Option<Instance>,
}

impl<'s, 'a> Hunt<'s, 'a> {
    pub fn new(rules: &'s Rules<'a>, clock: &'s Clock<'a>, conjecture: &'s Conjecture) -> Self {
        let (verdicts, doubts, spent, found) = Default::default();
        Hunt { rules, clock, conjecture, size: Some(0), verdicts, doubts, spent, found }
    }

    pub fn steps(&self) -> u64 {
        self.spent.iter().sum()
    }

    pub fn is_over(&self) -> bool {
        self.found.is_some() || self.size.is_none() && self.next_doubt().is_none()
    }

    /// The smallest instance that has resisted a fair search.
    pub fn doubt(&self) -> Option<&Doubt> {
        self.doubts.iter().find(|doubt| doubt.steps >= FAIR_LOOK)
    }

    /// An earlier doubt is smaller, so it gets a longer look than a later one.
    fn next_doubt(&self) -> Option<usize> {
        let open = self.doubts.iter().zip(0..).filter(|(doubt, _)| doubt.steps < LAST_LOOK);
        open.min_by_key(|&(doubt, position)| doubt.steps * (position as u64 + 1).pow(2)).map(|(_, position)| position)
    }

    /// Goes on with whichever has had fewer steps: larger instances, or the doubts.
    pub fn advance(&mut self) {
        let before = self.clock.steps();
        let doubt = self.next_doubt().filter(|_| self.size.is_none() || self.spent[1] <= self.spent[0]);
        match (doubt, self.size) {
            (Some(position), _) => self.look_again(position),
            (None, Some(size)) => {
                self.size = match generate(self.rules, self.clock, self.conjecture, size, self) {
                    End::Cut(next) => Some(next),
                    End::Exhausted | End::Stopped => None,
                };
            }
            (None, None) => {}
        }
        self.clock.step();
        self.spent[usize::from(doubt.is_some())] += self.clock.steps() - before;
    }

    fn look_again(&mut self, position: usize) {
        let Doubt { instance, steps } = &self.doubts[position];
        let (instance, steps) = (instance.clone(), steps * GROWTH);
        match self.judge(&instance.conclusion, steps) {
            Verdict::Open if self.clock.is_over() => {}
            Verdict::Open => self.doubts[position].steps = steps,
            Verdict::Empty(tree) if self.is_empty(&instance.conclusion, tree.clone()) => self.found = Some(instance),
            _ => drop(self.doubts.remove(position)),
        }
    }

    fn judge(&self, conclusion: &Type, steps: u64) -> Verdict {
        let (rules, clock, negation) = (self.rules, self.clock, self.conjecture.negation(conclusion, &Type::Sort));
        let unifier = &mut Unifier::new(rules.globals, Store::default(), Mode::Reconstruct);
        let derivation = Derivation { rules, clock, unifier, given: (&[], &Goal::of_uses(Type::Sort)) };
        if let Derived::Yes = derivation.search(&negation, steps) {
            return Verdict::Settled;
        }
        match emptiness(rules, clock, &negation, steps) {
            Ok(tree) => Verdict::Empty(tree),
            Err(Obstacle::Instance) => Verdict::Settled,
            Err(Obstacle::Limit) => Verdict::Open,
        }
    }

    fn is_empty(&self, conclusion: &Type, tree: Tree) -> bool {
        certificate::is_empty(self.rules.globals.environment, &self.conjecture.negation(conclusion, &void()), tree)
    }
}

impl Visitor for Hunt<'_, '_> {
    fn is_wanted(&mut self, conclusion: &Type) -> bool {
        let key = of_type(conclusion);
        if !self.verdicts.contains_key(&key) {
            if self.verdicts.len() == MEMORY {
                self.verdicts.clear();
            }
            self.verdicts.insert(key, self.judge(conclusion, FIRST_LOOK));
        }
        match self.verdicts[&key] {
            Verdict::Settled => false,
            Verdict::Empty(_) => true,
            Verdict::Open => self.doubts.len() < DOUBTS,
        }
    }

    fn visit(&mut self, arguments: Vec<Argument>, conclusion: &Type) -> ControlFlow<()> {
        let vacuity = |function: &Type| emptiness(self.rules, self.clock, function, FIRST_LOOK * GROWTH).ok();
        let Some(checked) = certificate::apply(self.rules.globals, self.conjecture, &arguments, &vacuity) else {
            return Continue(());
        };
        let instance = Instance { arguments, conclusion: checked };
        match self.verdicts.insert(of_type(conclusion), Verdict::Settled) {
            Some(Verdict::Empty(tree)) if self.is_empty(&instance.conclusion, tree.clone()) => {
                self.found = Some(instance);
                return Break(());
            }
            Some(Verdict::Open) => self.doubts.push(Doubt { instance, steps: FIRST_LOOK }),
            _ => {}
        }
        Continue(())
    }
}
