//! Depth-first proof search with backtracking.
//!
//! A goal is a unification variable of atomic type. Its context holds the parameters and hypotheses that the goal
//! lies under, and solving it defines it, so the proof term needs no other record.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::{Ctx, DeclId, Head, LfTelescope, MetaType, Object, Spine, Store, Term, TermKind, Var, tick};
use crate::limits::{SEARCH_DEPTH, STEPS_BETWEEN_POLLS};
use crate::unify::{Clash, Snapshot, Unifier, may_unify};

/// The proof being built has more than [`SEARCH_DEPTH`] rules.
pub(super) struct TooDeep;

/// The goals that are left, as the index of the first in [`Search::goals`].
type Agenda = Option<usize>;

/// A goal, and how to go on with its next candidate.
struct Choice {
    goal: Var,
    rest: Agenda,
    /// The length of [`Search::goals`] and the state of the unifier before any candidate was tried.
    goals: usize,
    snapshot: Option<Snapshot>,
    /// The hypotheses of its context come first, innermost first, and then the constants.
    tried: usize,
}

/// A constant or a hypothesis, as a rule.
struct Rule {
    /// For each argument, whether nothing depends on it, so that it must be searched for.
    is_premise: Vec<bool>,
    conclusion: Term,
}

impl Rule {
    fn new(store: &Store, ty: &Term) -> Rule {
        let mut rule = Rule { is_premise: Vec::new(), conclusion: store.whnf(ty) };
        while let TermKind::Pi(_, _, codomain) = rule.conclusion.kind() {
            rule.is_premise.push(!store.uses(codomain, 0));
            rule.conclusion = store.whnf(codomain);
        }
        rule
    }
}

pub(super) struct Search<'a> {
    pub unifier: Unifier<'a>,
    /// Linked lists that share their tails.
    goals: Vec<(Var, Agenda)>,
    choices: Vec<Choice>,
    rules: FxHashMap<DeclId, Rc<Rule>>,
    steps: u32,
}

/// The variable under the lambdas of an unknown term.
pub(super) fn unknown_of(term: &Term) -> Option<Var> {
    match term.kind() {
        TermKind::Lambda(_, body) => unknown_of(body),
        _ => Some(term.as_root()?.head.closure()?.0),
    }
}

impl<'a> Search<'a> {
    pub fn new(unifier: Unifier<'a>, goal: Var) -> Self {
        let choices = vec![Choice { goal, rest: None, goals: 0, snapshot: None, tried: 0 }];
        Search { unifier, goals: Vec::new(), choices, rules: FxHashMap::default(), steps: 0 }
    }

    /// Finds the next proof and leaves it in the unifier. It tells whether there was one.
    pub fn advance(&mut self) -> Result<bool, TooDeep> {
        while let Some(mut choice) = self.choices.pop() {
            let Some(agenda) = self.resolve(&mut choice) else { continue };
            self.choices.push(choice);
            let Some(next) = agenda else { return Ok(true) };
            if self.choices.len() >= SEARCH_DEPTH {
                return Err(TooDeep);
            }
            let (goal, rest) = self.goals[next];
            self.choices.push(Choice { goal, rest, goals: self.goals.len(), snapshot: None, tried: 0 });
        }
        Ok(false)
    }

    /// Applies the next rule that fits the goal, and returns the goals that are then left.
    fn resolve(&mut self, choice: &mut Choice) -> Option<Agenda> {
        if let Some(snapshot) = choice.snapshot.take() {
            self.unifier.restore(snapshot);
        }
        let MetaType::Term(context, goal) = self.unifier.store[choice.goal].ty.clone() else { return None };
        let family = self.unifier.store.target(&goal)?;
        let hypotheses = self.unifier.store.flatten(&context).entries;
        let constants = self.unifier.globals.members(family);
        let shape = self.shape(&goal);
        loop {
            self.step();
            let position = choice.tried;
            choice.tried += 1;
            let (head, ty, rule) = if let Some((_, declared)) = hypotheses.iter().nth_back(position) {
                if self.unifier.store.target(declared) != Some(family) {
                    continue;
                }
                let rule = Rc::new(Rule::new(&self.unifier.store, declared));
                (Head::Variable(position as u32), declared.shifted(position as u32 + 1), rule)
            } else {
                let constant = *constants.get(position - hypotheses.len())?;
                let (ty, _) = self.unifier.globals.lf(constant)?;
                let rule = self.rules.entry(constant).or_insert_with(|| Rc::new(Rule::new(&self.unifier.store, ty)));
                (Head::Constant(constant), ty.clone(), rule.clone())
            };
            if !may_unify(&rule.conclusion, &shape) {
                continue;
            }
            let snapshot = self.unifier.snapshot();
            self.goals.truncate(choice.goals);
            if let Ok(agenda) = self.apply(choice, &context, &goal, (head, ty), &rule) {
                choice.snapshot = Some(snapshot);
                return Some(agenda);
            }
            self.unifier.restore(snapshot);
        }
    }

    /// A goal with the heads of its arguments exposed, by which most rules are passed over at no cost.
    fn shape(&self, goal: &Term) -> Term {
        self.unifier.store.whnf(goal).map_children(|argument, _| self.unifier.store.whnf(argument))
    }

    fn step(&mut self) {
        tick();
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_BETWEEN_POLLS) {
            self.unifier.globals.environment.check_cancelled();
        }
    }

    /// The premise nearest to the conclusion becomes the first goal.
    fn apply(
        &mut self,
        choice: &Choice,
        context: &Ctx,
        goal: &Term,
        (head, ty): (Head, Term),
        rule: &Rule,
    ) -> Result<Agenda, Clash> {
        let (mut telescope, mut spine, mut agenda) = (LfTelescope::new(ty), Spine::new(), choice.rest);
        for &is_premise in &rule.is_premise {
            tick();
            let (name, domain) = telescope.domain(&self.unifier.store).ok_or(Clash)?;
            let argument = self.unifier.fresh_term(&name, context, &domain);
            if is_premise {
                self.goals.push((unknown_of(&argument).ok_or(Clash)?, agenda));
                agenda = Some(self.goals.len() - 1);
            }
            telescope.supply(argument.clone());
            spine.push(argument);
        }
        self.unifier.terms(&telescope.rest(), goal)?;
        self.unifier.wake()?;
        self.unifier.store.assign(choice.goal, Object::Term(Term::root(head, None, spine)));
        Ok(agenda)
    }
}
