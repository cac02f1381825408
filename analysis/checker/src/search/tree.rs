//! The goals that the search has met, and which of them gets the next piece of work.
//!
//! Each goal shares its work among its plans by their weights. A plan needs all its goals, so most of its work goes to
//! the first that is open: a wrong split then costs little more than its hardest case.

use std::sync::Arc;

use super::backward::Closed;
use super::plans::{Move, Plan};
use super::proof::{End, Proof, Value};
use super::state::State;
use super::task::{FIRST_ATTEMPT, Outcome, Task};
use crate::core::{Store, Type};

/// What opening a goal is expected to take.
const OPENING: u64 = 400;
/// How much more work each attempt to close a goal gets than the last.
const GROWTH: u64 = 3;
/// No attempt gets more work than this, since it remembers something of each step.
const LAST_ATTEMPT: u64 = 2_000_000;
/// How many proofs of one goal the checker may refuse before that goal is no longer closed as it stands.
const REFUSALS: u32 = 3;
/// A split of less weight than this is not offered with holes in it.
const PLAUSIBLE: f64 = 0.3;
/// The work that each other case of such a split gets once one is hopeless.
const LINGERING: u64 = 10_000;
/// How many variables and hypotheses the goals may hold in all, at about 150 bytes each.
const ROOM: usize = 5_000_000;

enum Solution {
    Value(Value, Box<Store>, Vec<Type>),
    Plan(usize),
}

struct Choice {
    plan: Plan,
    /// One for each move, once the plan has been taken up.
    goals: Vec<usize>,
    has_failed: bool,
}

#[derive(Default)]
struct Node {
    /// The goal above, and its plan that this belongs to.
    parent: Option<(usize, usize)>,
    state: Option<Arc<State>>,
    choices: Vec<Choice>,
    solution: Option<Solution>,
    has_failed: bool,
    /// Whether a task of its own is under way.
    is_busy: bool,
    /// The work of the next attempt to close it and the budget that this starts at, if there is to be one.
    attempt: Option<(u64, u32)>,
    refusals: u32,
    own_work: u64,
    /// Its own work, and that of the open goals below it.
    work: u64,
}

pub(super) struct Tree {
    start: Arc<State>,
    nodes: Vec<Node>,
    room: usize,
}

impl Tree {
    pub fn new(start: Arc<State>) -> Tree {
        Tree { start, nodes: vec![Node::default()], room: ROOM }
    }

    pub fn is_solved(&self) -> bool {
        self.nodes[0].solution.is_some()
    }

    fn open_goals<'t>(&'t self, choice: &'t Choice) -> impl Iterator<Item = usize> + 't {
        choice.goals.iter().copied().filter(|&goal| self.nodes[goal].solution.is_none())
    }

    /// Whether a plan is worth more work. A first split that has a hopeless case still is, since it may be offered.
    fn is_alive(&self, node: usize, choice: &Choice) -> bool {
        let is_induction = |(parent, own): (usize, usize)| {
            matches!(self.nodes[parent].choices[own].plan.moves[..], [Move::Measure(_)])
        };
        let is_pending = |goal: usize| !self.nodes[goal].has_failed && self.nodes[goal].work < LINGERING;
        !choice.has_failed
            || self.nodes[node].parent.is_none_or(is_induction)
                && choice.plan.value.is_none()
                && choice.plan.weight >= PLAUSIBLE
                && self.open_goals(choice).any(is_pending)
    }

    /// Whether work on a goal can still lead to a proof.
    pub fn is_wanted(&self, node: usize) -> bool {
        let own = &self.nodes[node];
        let is_live = |(parent, choice): (usize, usize)| {
            self.is_alive(parent, &self.nodes[parent].choices[choice]) && self.is_wanted(parent)
        };
        own.solution.is_none() && !own.has_failed && own.parent.is_none_or(is_live)
    }

    /// The next task, with its goal and the work that has been booked for it.
    pub fn next(&mut self) -> Option<(usize, Task, u64)> {
        let (node, task, booked) = self.pick(0)?;
        (self.nodes[node].is_busy, self.nodes[node].own_work) = (true, self.nodes[node].own_work + booked);
        self.update(node);
        Some((node, task, booked))
    }

    fn pick(&mut self, node: usize) -> Option<(usize, Task, u64)> {
        let own = &self.nodes[node];
        if own.solution.is_some() || own.has_failed {
            return None;
        }
        let Some(state) = own.state.clone() else {
            let (above, step) = match own.parent {
                Some((parent, choice)) => {
                    let (parent, choice) = (&self.nodes[parent], &self.nodes[parent].choices[choice]);
                    let position = choice.goals.iter().position(|&goal| goal == node)?;
                    (parent.state.clone()?, choice.plan.moves[position].clone())
                }
                None => (self.start.clone(), Move::Start),
            };
            return (!own.is_busy && self.room > 0).then_some((node, Task::Open(above, step), OPENING));
        };
        let attempt = own.attempt.filter(|_| !own.is_busy);
        let mut order: Vec<_> = attempt.map(|(work, _)| ((own.own_work + work / 2) as f64, None)).into_iter().collect();
        for (index, choice) in own.choices.iter().enumerate().filter(|(_, choice)| self.is_alive(node, choice)) {
            let solved = choice.goals.len() - self.open_goals(choice).count();
            let progress = solved as f64 / choice.plan.moves.len() as f64;
            let work = self.open_goals(choice).map(|goal| self.nodes[goal].work).sum::<u64>() + OPENING;
            order.push((work as f64 / (choice.plan.weight * (1.0 + 4.0 * progress * progress)), Some(index)));
        }
        order.sort_by(|one, other| one.0.total_cmp(&other.0));
        let passed_over = own.refusals;
        order.into_iter().find_map(|(_, choice)| match (choice, attempt) {
            (Some(choice), _) => self.pick_within(node, choice),
            (None, attempt) => {
                let (work, first) = attempt?;
                Some((node, Task::Close { state: state.clone(), work, first, passed_over }, work))
            }
        })
    }

    fn pick_within(&mut self, node: usize, choice: usize) -> Option<(usize, Task, u64)> {
        if self.nodes[node].choices[choice].goals.is_empty() {
            let goals = self.nodes.len()..self.nodes.len() + self.nodes[node].choices[choice].plan.moves.len();
            self.nodes.extend(goals.clone().map(|_| Node { parent: Some((node, choice)), ..Node::default() }));
            self.nodes[node].choices[choice].goals = goals.collect();
        }
        let open: Vec<_> = self.open_goals(&self.nodes[node].choices[choice]).collect();
        let turn = |(place, &goal): (usize, &usize)| {
            let others = if place == 0 { 1 } else { 2 * (open.len() as u64 - 1) };
            (self.nodes[goal].work * others + OPENING * place as u64, goal)
        };
        let mut order: Vec<_> = open.iter().enumerate().map(turn).collect();
        order.sort_unstable();
        order.into_iter().find_map(|(_, goal)| self.pick(goal))
    }

    /// Takes in what a task has found. One that was called off has no outcome.
    pub fn record(&mut self, node: usize, booked: u64, outcome: Option<(Outcome, u64)>) {
        let own = &mut self.nodes[node];
        (own.is_busy, own.own_work) = (false, own.own_work - booked + outcome.as_ref().map_or(0, |(_, work)| *work));
        let closed = match outcome {
            None => None,
            Some((Outcome::Failed, _)) => {
                own.has_failed = true;
                None
            }
            Some((Outcome::Closed(closed), _)) => Some(closed),
            Some((Outcome::Opened(state, closed, plans), _)) => {
                self.room = self.room.saturating_sub(state.store.len() + 2 * state.facts.len() + 2 * plans.len());
                own.choices =
                    plans.into_iter().map(|plan| Choice { plan, goals: Vec::new(), has_failed: false }).collect();
                (own.state, own.attempt) = (Some(state), Some((FIRST_ATTEMPT, 0)));
                Some(closed)
            }
        };
        match closed {
            Some(Closed::Found(value, store, values)) => own.solution = Some(Solution::Value(value, store, values)),
            Some(Closed::Beyond(first)) => {
                own.attempt =
                    own.attempt.map(|(work, _)| (work * GROWTH, first)).filter(|(work, _)| *work <= LAST_ATTEMPT);
            }
            Some(Closed::Never) => own.attempt = None,
            None => {}
        }
        self.update(node);
    }

    /// Works out again what is known of a goal and of those above it.
    fn update(&mut self, node: usize) {
        let mut next = Some(node);
        while let Some(node) = next {
            let (mut work, mut solution) = (self.nodes[node].own_work, None);
            for index in 0..self.nodes[node].choices.len() {
                let choice = &self.nodes[node].choices[index];
                work += self.open_goals(choice).map(|goal| self.nodes[goal].work).sum::<u64>();
                let has_failed = choice.has_failed || choice.goals.iter().any(|&goal| self.nodes[goal].has_failed);
                if !has_failed && !choice.goals.is_empty() && self.open_goals(choice).next().is_none() {
                    solution = solution.or(Some(Solution::Plan(index)));
                }
                self.nodes[node].choices[index].has_failed = has_failed;
            }
            let is_spent = !self.nodes[node].choices.iter().any(|choice| self.is_alive(node, choice));
            let own = &mut self.nodes[node];
            if !matches!(own.solution, Some(Solution::Value(..))) {
                own.solution = solution;
            }
            own.has_failed |= own.state.is_some() && own.solution.is_none() && own.attempt.is_none() && is_spent;
            (own.work, next) = (work, own.parent.map(|(parent, _)| parent));
        }
    }

    /// Takes back the proof of a goal, whose text the checker has refused.
    pub fn refuse(&mut self, node: usize) {
        let own = &mut self.nodes[node];
        match own.solution.take() {
            Some(Solution::Plan(choice)) => own.choices[choice].has_failed = true,
            Some(Solution::Value(..)) => {
                own.refusals += 1;
                own.attempt = own.attempt.map(|(work, _)| (work, 0)).filter(|_| own.refusals <= REFUSALS);
            }
            None => own.has_failed = true,
        }
        self.update(node);
    }

    /// The proof of a goal. Where there is none, it is the best split within `splits` more, or else a hole.
    pub fn proof(&self, node: usize, splits: u32) -> Option<Proof> {
        let (own, state) = (&self.nodes[node], self.nodes[node].state.as_ref()?);
        let (mut store, mut values) = (&state.store, &state.values);
        let choice = match own.solution {
            Some(Solution::Plan(choice)) => Some(&own.choices[choice]),
            _ => self.best_split(node).filter(|_| splits > 0).map(|(choice, _)| choice),
        };
        let end = match (&own.solution, choice) {
            (Some(Solution::Value(value, own_store, own_values)), _) => {
                (store, values) = (own_store, own_values);
                End::Value(value.clone(), Vec::new())
            }
            (_, Some(choice)) => {
                let splits = splits.saturating_sub(u32::from(choice.plan.value.is_none()));
                let proofs = choice.goals.iter().map(|&goal| self.proof(goal, splits)).collect::<Option<_>>()?;
                match &choice.plan.value {
                    Some(value) => End::Value(value.clone(), proofs),
                    None => End::Cases(proofs),
                }
            }
            (_, None) => End::Hole,
        };
        let (store, values) = (store.clone(), values.clone());
        Some(Proof { node, store, values, goal: state.goal.clone(), steps: state.steps.clone(), end })
    }

    /// The split that has the largest share of its cases solved, perhaps after the choice of a measure, and that share.
    fn best_split(&self, node: usize) -> Option<(&Choice, f64)> {
        let share = |choice: &Choice| match (&choice.plan.moves[..], &choice.goals[..]) {
            ([Move::Measure(_)], &[goal]) => self.best_split(goal).map(|(_, share)| share),
            ([Move::Case(..), ..], goals) if goals.iter().all(|&goal| self.nodes[goal].state.is_some()) => {
                let solutions = || goals.iter().filter_map(|&goal| self.nodes[goal].solution.as_ref());
                let is_progress = solutions().any(|it| !matches!(it, Solution::Value(Value::Absurd(_), ..)));
                let share = solutions().count() as f64 / goals.len() as f64 * choice.plan.weight.sqrt();
                (is_progress && choice.plan.weight >= PLAUSIBLE).then_some(share)
            }
            _ => None,
        };
        let shares = self.nodes[node].choices.iter().rev().filter_map(|choice| Some((choice, share(choice)?)));
        shares.max_by(|one, other| one.1.total_cmp(&other.1))
    }
}
