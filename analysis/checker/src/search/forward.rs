//! Reasons forwards: calls induction hypotheses and lemmas on what is known, and unpacks their results.

use std::sync::Arc;

use super::backward::{Reach, Solver};
use super::library::{Library, Rule, Theory};
use super::meter::Meter;
use super::proof::Value;
use super::state::{Source, State};
use super::terms::Digest;
use crate::core::{Ctx, Type};

/// How often the induction hypotheses are tried again on what unpacking their results has shown.
const INDUCTION_ROUNDS: usize = 3;
/// How many results of lemmas one round keeps.
const RESULTS: usize = 14;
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
            let found = consequences(&mut solver, &rule, ROUNDS[round]).into_iter().enumerate();
            calls.extend(found.map(|(place, call)| (rule.cost + (place as u32 + 1).ilog2(), call)));
        }
        calls.sort_by_key(|(cost, _)| *cost);
        self.record(theory, meter, calls.into_iter().map(|(_, call)| call).collect(), Source::Lemma)
    }

    fn record(
        &mut self,
        theory: &Theory<'_>,
        meter: &mut Meter<'_>,
        calls: Vec<(Value, Type)>,
        source: Source,
    ) -> Gain {
        let mut kept = 0;
        for (call, ty) in calls {
            let digest = Digest::of_type(&self.store, &ty);
            if self.known.contains(&digest)
                || self.facts.iter().any(|fact| fact.digest == digest && fact.source != Source::Index)
            {
                continue;
            }
            let (mark, sizes) = (self.store.mark(), self.sizes.mark());
            let lengths = (self.facts.len(), self.steps.len(), self.values.len());
            self.bind(theory.globals, call, ty, source);
            let is_new = |fact: &super::state::Fact| {
                self.facts[..lengths.0].iter().all(|old| old.digest != fact.digest || old.source == Source::Index)
            };
            let mut is_useful = self.facts[lengths.0..].iter().any(is_new);
            if is_useful && self.facts.len() == lengths.0 + 1 {
                let forms = self.forms(theory, meter, lengths.0);
                if forms.as_ref().is_some_and(|forms| forms.live.is_empty()) {
                    return Gain::Contradiction(Value::Absurd(Box::new(self.facts[lengths.0].value(&self.store))));
                }
                let fact = &self.facts[lengths.0];
                let family = fact.family.map(|family| theory.family(family));
                is_useful = match (forms, family) {
                    (Some(forms), Some(family)) if family.is_connective() => {
                        forms.live.len() > 1 || forms.is_informative
                    }
                    _ if source == Source::Induction => true,
                    (Some(forms), Some(_)) if forms.live.len() == 1 => forms.is_informative,
                    // A chain or a substitution can use a hypothesis, but not a call.
                    (_, family) => {
                        family.is_some_and(|family| family.relation.is_some())
                            || matches!(&fact.ty, Type::Box(boxed) if matches!(boxed.context(), Ctx::Snoc(_)))
                    }
                };
            }
            if is_useful && kept < RESULTS {
                kept += 1;
                self.known.push(digest);
            } else {
                self.store.rollback(mark);
                self.sizes.rollback(sizes);
                self.facts.truncate(lengths.0);
                self.steps.truncate(lengths.1);
                self.values.truncate(lengths.2);
            }
        }
        self.refresh();
        if kept == 0 { Gain::Nothing } else { Gain::Facts }
    }
}

fn consequences(solver: &mut Solver<'_, '_, '_>, rule: &Rule, (reach, work): (Reach, u64)) -> Vec<(Value, Type)> {
    solver.meter.allow(work);
    solver.consequences(rule, reach)
}
