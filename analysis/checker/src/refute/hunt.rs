//! The search for a counterexample to one conjecture, in rounds of growing size.

use std::collections::VecDeque;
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
use super::induction::Induction;
use crate::core::{Argument, Store, Type, with_budget};
use crate::unify::{Mode, Unifier};

/// How many rules are tried on each conclusion when it is first met, for a derivation and then for a case tree.
const FIRST_LOOK: u64 = 100;
/// Each further look at a doubtful one is this many times as long as the one before.
const GROWTH: u64 = 4;
const LOOKS: usize = 6;
/// A doubt is worth mentioning after this many more looks than any derivation has needed. Where derivations are hard to
/// find, as with an equivalence, an instance that resists a little longer than the others says nothing.
const MARGIN: usize = 3;
/// How many doubtful instances may wait for their first further look.
const DOUBTS: usize = 1_000;
/// How many verdicts are remembered.
const MEMORY: usize = 1 << 20;
const TICKS_PER_ROUND: u64 = 20_000_000;

/// Arguments that the kernel has checked, and the conclusion for them.
#[derive(Clone)]
pub(super) struct Instance {
    pub arguments: Vec<Argument>,
    pub conclusion: Type,
}

struct Doubt {
    instance: Instance,
    induction: Induction,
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
    /// The instances whose conclusions have been neither derived nor shown to be empty, by how many further looks they
    /// have had. Each queue is in the order of finding.
    doubts: [VecDeque<Doubt>; LOOKS + 1],
    /// The most further looks that a derivation has needed.
    hardest: usize,
    /// The steps that have gone into finding instances, and into each queue.
    generating: u64,
    looking: [u64; LOOKS],
    /// The kernel has checked that its conclusion is empty.
    pub found: Option<Instance>,
}

fn length(looks: usize) -> u64 {
    FIRST_LOOK * GROWTH.pow(looks as u32)
}

impl<'s, 'a> Hunt<'s, 'a> {
    pub fn new(rules: &'s Rules<'a>, clock: &'s Clock<'a>, conjecture: &'s Conjecture) -> Self {
        let (verdicts, doubts, generating, looking, found) = Default::default();
        Hunt { rules, clock, conjecture, size: Some(0), verdicts, doubts, hardest: 1, generating, looking, found }
    }

    pub fn steps(&self) -> u64 {
        self.generating + self.looking.iter().sum::<u64>()
    }

    pub fn is_over(&self) -> bool {
        self.found.is_some() || self.size.is_none() && self.next_queue().is_none()
    }

    /// The smallest instance that has resisted a fair search for a derivation, and the steps of that search.
    pub fn doubt(&self) -> Option<(&Instance, u64)> {
        let mut fair = (self.hardest + MARGIN..=LOOKS).rev();
        fair.find_map(|looks| Some((&self.doubts[looks].front()?.instance, length(looks))))
    }

    /// The queues get equal shares, so that many instances have a short look and the smallest a long one.
    fn next_queue(&self) -> Option<usize> {
        let waiting = (0..LOOKS).filter(|&looks| !self.doubts[looks].is_empty());
        waiting.min_by_key(|&looks| self.looking[looks] + length(looks + 1))
    }

    /// Each search has a budget of its own. What lies between them can still run out, on types that are huge unfolded.
    pub fn advance(&mut self) {
        if with_budget(TICKS_PER_ROUND, || self.round()).is_err() {
            (self.size, self.doubts) = Default::default();
        }
    }

    /// Goes on with whichever has had fewer steps: larger instances, or the doubts.
    fn round(&mut self) {
        let before = self.clock.steps();
        let queue = self.next_queue().filter(|_| self.size.is_none() || self.steps() <= 2 * self.generating);
        match (queue, self.size) {
            (Some(looks), _) => self.look_again(looks),
            (None, Some(size)) => {
                self.size = match generate(self.rules, self.clock, self.conjecture, size, self) {
                    End::Cut(next) => Some(next),
                    End::Exhausted | End::Stopped => None,
                };
            }
            (None, None) => {}
        }
        self.clock.step();
        *queue.map_or(&mut self.generating, |looks| &mut self.looking[looks]) += self.clock.steps() - before;
    }

    fn look_again(&mut self, looks: usize) {
        let Some(mut doubt) = self.doubts[looks].pop_front() else { return };
        let (steps, conclusion) = (length(looks + 1), &doubt.instance.conclusion);
        let outcome = match self.judge(conclusion, steps) {
            Verdict::Empty(tree) if self.is_empty(conclusion, tree.clone()) => Ok(()),
            Verdict::Open => doubt.induction.attempt(self.rules, self.clock, steps),
            _ => Err(Obstacle::Instance),
        };
        match outcome {
            Ok(()) => self.found = Some(doubt.instance),
            Err(Obstacle::Limit) if self.clock.is_over() => self.doubts[looks].push_front(doubt),
            Err(Obstacle::Limit) => self.doubts[looks + 1].push_back(doubt),
            Err(Obstacle::Instance) => self.hardest = self.hardest.max(looks + 1),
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
            Verdict::Open => self.doubts[0].len() < DOUBTS,
        }
    }

    fn visit(&mut self, arguments: Vec<Argument>, conclusion: &Type) -> ControlFlow<()> {
        let vacuity = |function: &Type| emptiness(self.rules, self.clock, function, length(1)).ok();
        let Some(checked) = certificate::apply(self.rules.globals, self.conjecture, &arguments, &vacuity) else {
            return Continue(());
        };
        let instance = Instance { arguments, conclusion: checked };
        match self.verdicts.insert(of_type(conclusion), Verdict::Settled) {
            Some(Verdict::Empty(tree)) if self.is_empty(&instance.conclusion, tree.clone()) => {
                self.found = Some(instance);
                return Break(());
            }
            Some(Verdict::Open) => {
                let induction = Induction::new(self.conjecture.negation(&instance.conclusion, &void()));
                self.doubts[0].push_back(Doubt { instance, induction });
            }
            _ => {}
        }
        Continue(())
    }
}
