//! One bounded piece of work on one goal. Any thread may do it, and it has the same outcome on each.

use std::sync::Arc;

use super::backward::{Closed, Solver};
use super::forward::Gain;
use super::library::{Library, Theory};
use super::meter::Meter;
use super::plans::{Move, Plan};
use super::proof::Value;
use super::state::{Source, State};
use crate::core::with_budget;

/// The work of the first attempt to close a goal.
pub(super) const FIRST_ATTEMPT: u64 = 250;
/// A term that explodes ends its task: these are steps of substitution and unification, on top of the task's work.
const STEPS: u64 = 30_000_000;
const STEPS_PER_ATTEMPT: u64 = 1_000;
/// What copying and reading a goal counts as, for each of its hypotheses.
const UPKEEP: u64 = 3;

pub(super) enum Task {
    /// Makes a goal from the one above it, and tries briefly to close it.
    Open(Arc<State>, Move),
    Close {
        state: Arc<State>,
        work: u64,
        first: u32,
        passed_over: u32,
    },
}

pub(super) enum Outcome {
    /// The move leads nowhere.
    Failed,
    Opened(Arc<State>, Closed, Vec<Plan>),
    Closed(Closed),
}

impl Task {
    pub fn run(&self, theory: &Theory<'_>, library: &Library, meter: &mut Meter<'_>) -> Outcome {
        match self {
            Task::Open(parent, step) => with_budget(STEPS, || open(theory, library, meter, parent, step))
                .ok()
                .flatten()
                .unwrap_or(Outcome::Failed),
            Task::Close { state, work, first, passed_over } => {
                meter.allow(*work);
                let close = || Solver::new(theory, library, meter, state).close(&state.goal, *first, *passed_over);
                Outcome::Closed(with_budget(STEPS + STEPS_PER_ATTEMPT * work, close).unwrap_or(Closed::Never))
            }
        }
    }
}

fn open(theory: &Theory<'_>, library: &Library, meter: &mut Meter<'_>, parent: &State, step: &Move) -> Option<Outcome> {
    let (mut state, mut settled, mut absurdity) = (parent.clone(), 0, None);
    if !matches!(step, Move::Start) {
        state.steps.clear();
    }
    match step {
        Move::Start => state.refresh(),
        Move::Case(fact, form, measure) => {
            state.enter(theory.globals, *fact, *form)?;
            state.measure.extend(measure);
        }
        Move::Measure(measure) => state.measure.extend(measure),
        Move::Lemmas(round) => {
            state.facts.retain(|fact| fact.source != Source::Index);
            settled = state.facts.len();
            state.refresh();
            match state.extend(theory, library, meter, *round) {
                Gain::Nothing => return None,
                Gain::Facts => {}
                Gain::Contradiction(value) => absurdity = Some(value),
            }
        }
        Move::Premise(ty) => {
            state.goal = ty.clone();
            state.introduce(theory.globals, false);
            state.refresh();
        }
    }
    meter.spent += UPKEEP * state.facts.len() as u64;
    let absurdity: Option<Value> =
        absurdity.or_else(|| state.saturate(theory, library, meter)).filter(|_| !state.is_term);
    let closed = match absurdity {
        Some(value) => Closed::Found(value, Box::new(state.store.clone()), state.values.clone()),
        None => {
            meter.allow(FIRST_ATTEMPT);
            Solver::new(theory, library, meter, &state).close(&state.goal, 0, 0)
        }
    };
    let plans = state.plans(theory, library, meter, (settled, matches!(step, Move::Start)));
    Some(Outcome::Opened(Arc::new(state), closed, plans))
}
