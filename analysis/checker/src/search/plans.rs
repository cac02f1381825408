//! The ways to go on from a goal that cannot be closed at once, each with how likely it is to be the one.

use super::backward::Solver;
use super::cases::Forms;
use super::forward::ROUNDS;
use super::library::{Library, Theory};
use super::meter::Meter;
use super::proof::{Step, Value};
use super::state::{Fact, Source, State};
use crate::core::{Arguments, Flavour, MetaType, Type};
use crate::totality::coverage::Alternative;
use crate::totality::{Relation, Shape};

/// How one goal comes from the one above it.
#[derive(Clone)]
pub(super) enum Move {
    Start,
    /// One case of a hypothesis. The measure is empty unless the split also chooses the induction.
    Case(usize, Alternative, Vec<u32>),
    /// An induction on arguments that have been taken apart already.
    Measure(Vec<u32>),
    Lemmas(usize),
    Premise(Type),
}

pub(super) struct Plan {
    /// Its share of the work, where that of closing the goal as it stands is 1.
    pub weight: f64,
    pub moves: Vec<Move>,
    /// What joins the proofs of the moves. It is `None` if they are cases.
    pub value: Option<Value>,
}

const LEMMA_ROUNDS: [f64; ROUNDS.len()] = [0.9, 0.4, 0.1];
const CONSTRUCTION: f64 = 2.0;
const INDUCTION: f64 = 1.5;
const AHEAD: f64 = 5.0;
const LEXICOGRAPHIC: f64 = 0.1;

impl Plan {
    fn single(weight: f64, only: Move) -> Plan {
        Plan { weight, moves: vec![only], value: Some(Value::Premise(0)) }
    }
}

/// Beluga has no induction on such a value, but only on its index.
fn is_stratified(theory: &Theory<'_>, ty: &Type) -> bool {
    matches!(ty, Type::Data(family, _) if theory.globals.flavour(*family) == Some(Flavour::Stratified))
}

fn split_weight(theory: &Theory<'_>, fact: &Fact, forms: &Forms, is_in_goal: bool) -> f64 {
    let (family, cases) = (fact.family.map(|family| theory.family(family)), forms.live.len());
    let is_index = fact.source == Source::Index;
    let kind = match (&fact.ty, &family) {
        (Type::Box(MetaType::Context(_)), _) if is_index => 0.03,
        (Type::Box(MetaType::Context(_)), _) => 0.4,
        (Type::Box(MetaType::Parameter(..)), _) => 0.8,
        (_, Some(family)) if is_index && family.is_recursive => 0.05,
        (_, Some(_)) if is_index => 0.15,
        (_, Some(family)) if !family.is_judgement => 0.5,
        (_, Some(_)) if fact.is_mentioned && !is_in_goal => 0.6,
        _ => 1.0,
    };
    // A part of a derivation is seldom split unless its indices rule out some of the cases.
    let is_free = family.as_ref().is_some_and(|family| family.is_recursive && cases >= family.len());
    let depth = match (is_free, fact.depth, fact.source) {
        (false, depth, _) => 0.85f64.powi(depth.into()),
        (true, 0, Source::Given | Source::Index) => 0.7,
        (true, 0, _) => 0.25,
        (true, depth, _) => 0.35f64.powi(depth.into()) * 0.5,
    };
    let source = match fact.source {
        Source::Lemma => 0.5,
        Source::Induction if family.is_some_and(|family| family.is_connective()) => 1.6,
        _ => 1.0,
    };
    kind * depth * source * (3.0 / (cases as f64 + 1.0)).sqrt()
}

impl State {
    /// The hypotheses before `settled` are split by the goal above, which is the same but for some results of lemmas.
    pub fn plans(
        &mut self,
        theory: &Theory<'_>,
        library: &Library,
        meter: &mut Meter<'_>,
        (settled, is_first): (usize, bool),
    ) -> Vec<Plan> {
        if self.is_term {
            return Vec::new();
        }
        let is_refined = |step: &Step| matches!(step, Step::Match(step) if step.refines.len() > 1);
        let settled = if self.steps.iter().any(is_refined) { 0 } else { settled };
        let candidates = if is_first && self.measure.is_empty() { self.parameters.len() } else { 0 };
        let relations = self.relations(theory.globals, library.function, 0..candidates);
        let plicities = theory.globals.type_of(library.function).into_iter().flat_map(Type::plicities);
        let explicit: Vec<u32> = (0..).zip(plicities).filter(|(_, implicit)| !implicit).map(|(it, _)| it).collect();
        // The measure on one argument, and those that go on to a second.
        let measures = |first: u32| {
            let is_explicit = explicit.contains(&first);
            let seconds = explicit.iter().filter(move |&&second| second != first && is_explicit);
            std::iter::once((1.0, vec![first])).chain(seconds.map(move |&second| (LEXICOGRAPHIC, vec![first, second])))
        };
        let (measured, mut plans) = (self.measured_object(), Vec::new());
        for index in 0..self.facts.len() {
            let fact = &self.facts[index];
            let is_in_goal = fact.variable().is_some_and(|own| self.store.mentions(&self.goal, &mut |it| it == own));
            if if fact.source == Source::Index { settled > 0 || !is_in_goal && !is_first } else { index < settled } {
                continue;
            }
            let Some(forms) = self.forms(theory, meter, index).filter(|it| it.live.len() > 1 || it.is_informative)
            else {
                continue;
            };
            let weight = split_weight(theory, &self.facts[index], &forms, is_in_goal);
            let position = relations.iter().position(|own| own[index] == Relation::NoLarger);
            let position = position.filter(|_| !is_stratified(theory, &self.facts[index].ty));
            let weight = weight * measured.map_or(1.0, |measured| if measured == index { AHEAD } else { 1.0 / AHEAD });
            let choices: Vec<_> = match position {
                Some(position) => {
                    measures(position as u32).map(|(share, measure)| (share * INDUCTION, measure)).collect()
                }
                None => vec![(1.0, Vec::new())],
            };
            for (share, measure) in choices {
                let moves = forms.live.iter().map(|&form| Move::Case(index, form, measure.clone())).collect();
                plans.push(Plan { weight: weight * share, moves, value: None });
            }
        }
        for (position, _) in (0..).zip(&relations).filter(|(_, own)| own.contains(&Relation::Smaller)) {
            let is_usual = match self.parameters[position as usize] {
                Shape::Variable(value) => !is_stratified(theory, &self.values[value.0 as usize]),
                _ => explicit.contains(&position),
            };
            let weight = if is_usual { INDUCTION } else { LEXICOGRAPHIC };
            plans.extend(
                measures(position).map(|(share, measure)| Plan::single(weight * share, Move::Measure(measure))),
            );
        }
        for (value, premises) in Solver::new(theory, library, meter, self).constructions(&self.goal) {
            let moves = premises.into_iter().map(Move::Premise).collect();
            plans.push(Plan { weight: CONSTRUCTION, moves, value: Some(value) });
        }
        plans.extend(LEMMA_ROUNDS.iter().enumerate().map(|(round, &weight)| Plan::single(weight, Move::Lemmas(round))));
        plans
    }

    /// The hypothesis that the measure starts with, if it is a meta-level argument that has not been split. Beluga
    /// takes a part of it for smaller only after a `case` on that argument itself.
    fn measured_object(&self) -> Option<usize> {
        let Shape::Box(object, _) = self.parameters.get(*self.measure.first()? as usize)? else { return None };
        self.facts.iter().position(|fact| {
            let own = fact.variable().filter(|_| fact.source != Source::Index && !fact.is_split);
            own.is_some_and(|own| self.store[own].value.is_none() && self.store.object(own) == *object)
        })
    }
}
