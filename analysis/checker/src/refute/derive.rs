//! A bounded search for a derivation of a conclusion, from the premises that are still unknown.
//!
//! If there is one, no way to complete those premises is a counterexample. A mistake here can only lose one.

use beluga_kernel::{Goal, Unknown};

use super::clock::{Clock, TICKS_PER_STEP};
use super::conjecture::{arguments, arity};
use super::forms::{Fit, Form, Rules, mentions};
use crate::core::{Mark, MetaType, Name, Object, Pattern, Sub, Term, Type, Var, with_budget};
use crate::unify::{Clash, Equation, Unified, Unifier};

/// No derivation has more rules than this.
const DEPTH: u32 = 300;
const BLOCKERS: usize = 4;

pub(super) enum Derived {
    Yes,
    /// With the hypotheses that were in the way, the likeliest first.
    No(Vec<Var>),
}

#[derive(Clone, Copy)]
enum Way {
    Rule(Form),
    Given(Unknown),
}

pub(super) struct Derivation<'s, 'a> {
    pub rules: &'s Rules<'a>,
    pub clock: &'s Clock<'a>,
    pub unifier: &'s mut Unifier<'a>,
    /// The unknown premises, and the goal that they belong to.
    pub given: (&'s [Unknown], &'s Goal),
}

struct Attempt<'s, 'a> {
    within: Derivation<'s, 'a>,
    start: Mark,
    end: u64,
    is_cut: bool,
    blockers: Vec<Var>,
}

impl Derivation<'_, '_> {
    /// Looks for the arguments of `negation`, trying at most `steps` rules. It leaves the unifier as it was.
    pub fn search(self, negation: &Type, steps: u64) -> Derived {
        let (snapshot, end) = (self.unifier.snapshot(), self.clock.steps() + steps);
        let mut attempt = Attempt { start: snapshot.mark, within: self, end, is_cut: false, blockers: Vec::new() };
        let is_found = with_budget(steps * TICKS_PER_STEP, || attempt.deepen(negation));
        attempt.within.unifier.restore(snapshot);
        if is_found == Ok(true) { Derived::Yes } else { Derived::No(attempt.blockers) }
    }
}

impl Attempt<'_, '_> {
    fn deepen(&mut self, negation: &Type) -> bool {
        let unifier = &mut *self.within.unifier;
        let goal = arguments(unifier.globals, &mut unifier.store, negation, arity(negation));
        for variable in unifier.store.declared_since(self.start) {
            (unifier.store[variable].flexible, unifier.store[variable].level) = (true, unifier.level);
        }
        for guesses in 0.. {
            self.is_cut = false;
            if self.descend(&goal, guesses, DEPTH) {
                return true;
            } else if !self.is_cut || !self.within.clock.step_before(self.end) {
                break;
            }
        }
        false
    }

    /// `guesses` is how many more rules may be used that need not bring the goal nearer.
    fn descend(&mut self, goal: &Goal, guesses: u32, depth: u32) -> bool {
        let (rules, store) = (self.within.rules, &self.within.unifier.store);
        let unknowns = rules.unknowns(store, goal, self.start);
        let mut best: Option<((bool, usize), Unknown, Vec<Way>)> = None;
        // No case tree can show that there is no coinductive value, so one counts as given.
        for &unknown in unknowns.premises.iter().rev().filter(|&&unknown| !rules.is_codata(goal, unknown)) {
            let ways = self.ways(goal, unknown);
            let rank = (ways.len() > 1 && rules.is_blind(store, goal, unknown, true), ways.len());
            if best.as_ref().is_none_or(|(least, ..)| rank < *least) {
                best = Some((rank, unknown, ways));
            }
            if rank.1 <= 1 {
                break;
            }
        }
        let best = best.map(|(_, unknown, ways)| (unknown, ways));
        let stuck = || Some(Unknown::Meta(self.stuck_head()?)).map(|unknown| (unknown, self.ways(goal, unknown)));
        let Some((unknown, ways)) = best.or_else(stuck) else {
            return self.within.unifier.postponed.is_empty()
                && rules.formless(store, goal, &unknowns.objects).is_none();
        };
        let (is_blind, mut is_dead_end) = (ways.len() > 1 && rules.is_blind(store, goal, unknown, true), true);
        for way in ways {
            let is_guess = matches!(way, Way::Rule(form) if form.is_loose || is_blind && form.arguments > 0);
            let Some(guesses) = guesses.checked_sub(u32::from(is_guess)) else {
                self.is_cut = true;
                continue;
            };
            if depth == 0 || !self.within.clock.step_before(self.end) {
                return false;
            }
            let (snapshot, mut goal) = (self.within.unifier.snapshot(), goal.clone());
            let entered = match way {
                Way::Rule(form) => self.within.unifier.enter(&mut goal, unknown, form.alternative),
                Way::Given(premise) => self.assume(&mut goal, unknown, premise),
            };
            is_dead_end &= entered.is_err();
            if entered.is_ok() && self.descend(&goal, guesses, depth - 1) {
                return true;
            }
            self.within.unifier.restore(snapshot);
        }
        if is_dead_end {
            self.blame(goal, unknown);
        }
        false
    }

    fn blame(&mut self, goal: &Goal, unknown: Unknown) {
        let store = &self.within.unifier.store;
        mentions(store, goal, unknown, &mut |variable| {
            if !self.start.precedes(variable) && self.blockers.len() < BLOCKERS && !self.blockers.contains(&variable) {
                self.blockers.push(variable);
            }
            self.blockers.len() == BLOCKERS
        });
    }

    fn stuck_head(&self) -> Option<Var> {
        let store = &self.within.unifier.store;
        let head = |term: &Term| Some(store.whnf(term).as_root()?.head.closure()?.0).filter(|&it| store[it].flexible);
        self.within.unifier.postponed.iter().find_map(|constraint| match &constraint.equation {
            Equation::Terms(left, right) => head(left).or(head(right)),
            Equation::Subs(..) => None,
        })
    }

    fn ways(&self, goal: &Goal, unknown: Unknown) -> Vec<Way> {
        let (store, (premises, outer)) = (&self.within.unifier.store, self.within.given);
        let fit = Fit { store, is_rigid: true };
        let may_serve = |premise: &&Unknown| match (**premise, unknown) {
            (Unknown::Meta(own), Unknown::Meta(wanted)) => (store[own].ty.classifier())
                .zip(store[wanted].ty.classifier())
                .is_some_and(|(own, wanted)| fit.terms(own, None, wanted)),
            (Unknown::Slot(own), Unknown::Slot(wanted)) => {
                matches!((&outer.slots[own].0, &goal.slots[wanted].0), (Type::Data(a, _), Type::Data(b, _)) if a == b)
            }
            _ => false,
        };
        let given = premises.iter().filter(may_serve).map(|&premise| Way::Given(premise));
        given.chain(self.within.rules.forms(store, goal, unknown, true).into_iter().map(Way::Rule)).collect()
    }

    /// Solves an unknown by a premise. What that assumes beyond their common context becomes unknown in its turn.
    fn assume(&mut self, goal: &mut Goal, unknown: Unknown, premise: Unknown) -> Unified {
        let unifier = &mut *self.within.unifier;
        match (unknown, premise) {
            (Unknown::Slot(wanted), Unknown::Slot(own)) => {
                goal.slots[wanted].1 = Some(Pattern::Wildcard);
                unifier.types(&self.within.given.1.slots[own].0, &goal.slots[wanted].0)?;
            }
            (Unknown::Meta(variable), Unknown::Meta(premise)) => {
                let (MetaType::Term(context, wanted), MetaType::Term(assumed, own)) =
                    (unifier.store[variable].ty.clone(), unifier.store[premise].ty.clone())
                else {
                    return Err(Clash);
                };
                let (range, domain) = (unifier.store.flatten(&context), unifier.store.flatten(&assumed));
                let pairs = range.entries.iter().zip(&domain.entries);
                let common = pairs.take_while(|((_, a), (_, b))| unifier.store.equal_terms(a, b)).count();
                let mut sub = if common == 0 { Sub::Empty } else { Sub::Shift(range.len() - common as u32) };
                for (_, ty) in &domain.entries[common..] {
                    let entry = unifier.fresh_term(&Name::new_static("x"), &context, &ty.substitute(&sub));
                    sub = sub.dot(entry);
                }
                unifier.terms(&own.substitute(&sub), &wanted)?;
                unifier.store.assign(variable, Object::Term(Term::meta(premise, sub)));
            }
            _ => return Err(Clash),
        }
        unifier.wake()
    }
}
