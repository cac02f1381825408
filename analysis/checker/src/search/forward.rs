//! Reasons forwards: calls induction hypotheses and lemmas on what is known, and unpacks their results.

use std::sync::Arc;

use super::backward::{Reach, Solver};
use super::library::{Library, Rule, Theory};
use super::meter::Meter;
use super::proof::Value;
use super::state::{Fact, Source, State};
use super::terms::Digest;
use crate::core::Type;

/// How often the induction hypotheses are tried again on what unpacking their results has shown.
const INDUCTION_ROUNDS: usize = 3;
/// How many results of lemmas one round keeps to unpack, and how many others.
const RESULTS: usize = 14;
const PLAIN_RESULTS: usize = 5;
/// How many lemmas an induction hypothesis counts for in a round.
const INDUCTION_SHARE: usize = 4;
/// The rounds of lemmas, from the cheapest. Each has the work that one lemma may take.
pub(super) const ROUNDS: [(Reach, u64); 3] = [
    (Reach { budget: 3, may_use_lemmas: false, limit: 16 }, 120),
    (Reach { budget: 7, may_use_lemmas: true, limit: 8 }, 400),
    (Reach { budget: 12, may_use_lemmas: true, limit: 8 }, 3_000),
];

/// What a round of calls has led to.
pub(super) enum Gain {
    Nothing,
    Facts,
    Contradiction(Value),
}

enum Worth {
    Nothing,
    /// Backward search could make the call too, but might not know what to ask for.
    Plain,
    Unpacking,
    Contradiction,
}

impl State {
    /// Takes the steps that lose nothing, and calls the induction hypotheses. A contradiction is the proof.
    pub fn saturate(&mut self, theory: &Theory<'_>, library: &Library, meter: &mut Meter<'_>) -> Option<Value> {
        for round in 0.. {
            if let Some(absurdity) = self.settle(theory, meter) {
                return Some(absurdity);
            } else if round == INDUCTION_ROUNDS {
                break;
            }
            let mut solver = Solver::new(theory, library, meter, self);
            let reach = Reach { budget: 4, may_use_lemmas: false, limit: 8 };
            let rules = solver.own_rules().into_iter().filter(|rule| !rule.sizes.is_empty());
            let calls: Vec<_> = rules.flat_map(|rule| consequences(&mut solver, &rule, (reach, 200))).collect();
            match self.record(theory, meter, calls, Source::Induction) {
                Gain::Nothing => break,
                Gain::Facts => {}
                Gain::Contradiction(absurdity) => return Some(absurdity),
            }
        }
        None
    }

    /// Calls the lemmas whose results are worth taking apart. A later round looks further for their premises.
    pub fn extend(&mut self, theory: &Theory<'_>, library: &Library, meter: &mut Meter<'_>, round: usize) -> Gain {
        let mut solver = Solver::new(theory, library, meter, self);
        let is_wanted = |rule: &Arc<Rule>| round == 0 || rule.family.is_none_or(|it| theory.family(it).is_connective());
        let rules = solver.own_rules().into_iter().chain(library.lemmas.iter().cloned()).filter(is_wanted);
        let mut calls = Vec::new();
        for rule in rules {
            let ((reach, work), share) = (ROUNDS[round], if rule.sizes.is_empty() { 1 } else { INDUCTION_SHARE });
            let effort = (Reach { limit: reach.limit * share, ..reach }, work * share as u64);
            let found = consequences(&mut solver, &rule, effort).into_iter().enumerate();
            calls.extend(found.map(|(place, call)| (rule.cost + (place as u32 + 1).ilog2(), call)));
        }
        calls.sort_by_key(|(cost, _)| *cost);
        self.record(theory, meter, calls.into_iter().map(|(_, call)| call).collect(), Source::Lemma)
    }

    /// Makes those of the calls whose results say something new.
    fn record(
        &mut self,
        theory: &Theory<'_>,
        meter: &mut Meter<'_>,
        calls: Vec<(Value, Type)>,
        source: Source,
    ) -> Gain {
        let mut room = [RESULTS, PLAIN_RESULTS];
        let before = self.steps.len();
        for (call, ty) in calls {
            let digest = Digest::of_type(&self.store, &ty);
            if self.known.contains(&digest) || is_among(&self.facts, digest) {
                continue;
            }
            let (mark, sizes) = (self.store.mark(), self.sizes.mark());
            let (facts, steps, values) = (self.facts.len(), self.steps.len(), self.values.len());
            self.bind(theory.globals, call, ty, source);
            let room = match self.worth(theory, meter, facts) {
                Worth::Contradiction => {
                    return Gain::Contradiction(Value::Absurd(Box::new(self.facts[facts].value(&self.store))));
                }
                Worth::Nothing => &mut 0,
                Worth::Plain if source == Source::Lemma => &mut room[1],
                Worth::Plain | Worth::Unpacking => &mut room[0],
            };
            if *room > 0 {
                *room -= 1;
                self.known.push(digest);
            } else {
                self.store.rollback(mark);
                self.sizes.rollback(sizes);
                self.facts.truncate(facts);
                self.steps.truncate(steps);
                self.values.truncate(values);
            }
        }
        self.refresh();
        if self.steps.len() == before { Gain::Nothing } else { Gain::Facts }
    }

    /// What the hypotheses from `first` on, which are the result of one call, are good for.
    fn worth(&mut self, theory: &Theory<'_>, meter: &mut Meter<'_>, first: usize) -> Worth {
        let (earlier, new) = self.facts.split_at(first);
        let family = match new {
            _ if new.iter().all(|fact| is_among(earlier, fact.digest)) => return Worth::Nothing,
            [only] => only.family.map(|family| theory.family(family)),
            _ => return Worth::Unpacking,
        };
        let Some((forms, family)) = self.forms(theory, meter, first).zip(family) else { return Worth::Plain };
        match forms.live.len() {
            0 => Worth::Contradiction,
            1 if forms.is_informative => Worth::Unpacking,
            1 if family.is_connective() => Worth::Nothing,
            _ if family.is_connective() || family.relation.is_some() => Worth::Unpacking,
            _ => Worth::Plain,
        }
    }
}

fn is_among(facts: &[Fact], digest: u64) -> bool {
    facts.iter().any(|fact| fact.digest == digest && fact.source != Source::Index)
}

fn consequences(solver: &mut Solver<'_, '_, '_>, rule: &Rule, (reach, work): (Reach, u64)) -> Vec<(Value, Type)> {
    solver.meter.allow(work);
    solver.consequences(rule, reach)
}
