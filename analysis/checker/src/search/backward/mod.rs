//! Closes a goal without splitting: a depth-first search that deepens by cost.
//!
//! A choice costs about the logarithm of how many there were, so a step that the goal dictates is nearly free. A goal
//! without unknowns is solved once, apart from the others, and remembered if it fails.

mod assemble;
mod calls;
mod chains;
mod construct;
mod heads;
mod links;
mod options;
mod packing;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::calls::Reach;
use self::chains::Chains;
use self::options::{Choice, Options};
use super::library::{Library, Rule, Size, Theory};
use super::meter::Meter;
use super::proof::{Callee, Local, Value};
use super::state::{Fact, State};
use super::terms::{is_function, leaves};
use crate::core::{Arguments, Ctx, Mark, MetaType, Object, Pattern, Sub, Term, Type, Var};
use crate::totality::Relation;
use crate::unify::{Mode, Snapshot, Unifier};

/// The level of unknowns that may mention every hypothesis of the goal.
pub(super) const LEVEL: u32 = u32::MAX / 2;

/// The hypotheses at a place within the value that is being built.
struct Frame {
    facts: Vec<Fact>,
    /// Those that are functions, and the induction hypotheses.
    rules: Vec<Arc<Rule>>,
    level: u32,
}

/// What a goal may be solved with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Any,
    /// Other goals mention it, so that one solution is not as good as another.
    Shared,
    Hypothesis,
    /// A hypothesis that compares so with a component of the measure.
    Sized(usize, Relation),
    Variable,
}

#[derive(Clone)]
enum Wanted {
    /// An LF term of atomic type, and whether it is all that its box holds.
    Term { term: Term, context: Ctx, ty: Term, is_whole: bool },
    /// A value that is no box, to be logged under this number.
    Value(usize, Type),
    /// A context or a substitution.
    Object(Object, MetaType),
    /// An explicit argument, which needs solving only if unification leaves some of it unknown.
    Argument(Object),
}

#[derive(Clone)]
struct Goal {
    wanted: Wanted,
    frame: usize,
    role: Role,
}

/// Where a search began, and whether its solutions are those of the whole task.
#[derive(Clone, Copy)]
struct Scope {
    mark: Mark,
    postponed: usize,
    is_outermost: bool,
}

/// A call whose result an LF term mentions, so that a `let` must name it.
#[derive(Clone)]
struct Hoisted {
    /// The contents of its box, or its witnesses and one of its components.
    variables: Vec<Var>,
    pattern: Pattern,
    ty: Type,
    call: Value,
}

struct Point {
    snapshot: Snapshot,
    log: usize,
    hoisted: usize,
}

/// What becomes of a solution.
enum Aim {
    /// The search ends, once it has passed over this many.
    First(u32),
    /// The call and its type are noted, and the search goes on until there are this many.
    All { call: Value, ty: Type, limit: usize },
}

pub(super) struct Solver<'s, 'a, 'm> {
    theory: &'s Theory<'a>,
    library: &'s Library,
    pub meter: &'s mut Meter<'m>,
    unifier: Unifier<'a>,
    values: Vec<Type>,
    frames: Vec<Rc<Frame>>,
    /// For each component of the measure, how each hypothesis of the goal compares with it.
    relations: Vec<Vec<Relation>>,
    log: Vec<(usize, Value)>,
    slots: usize,
    hoisted: Vec<Hoisted>,
    /// For a goal without unknowns, the least budget at which it has not failed.
    failures: FxHashMap<u64, u32>,
    chains: Chains,
    /// Whether some choice was left out for its cost.
    was_cut_off: bool,
    is_term: bool,
    may_use_lemmas: bool,
    aim: Aim,
    found: Vec<(Value, Type)>,
}

/// How a search for one value ended.
pub(super) enum Closed {
    /// With the store and the types of values that it is to be read with.
    Found(Value, Box<crate::core::Store>, Vec<Type>),
    /// There is none below this budget.
    Beyond(u32),
    Never,
}

impl<'s, 'a, 'm> Solver<'s, 'a, 'm> {
    pub fn new(theory: &'s Theory<'a>, library: &'s Library, meter: &'s mut Meter<'m>, state: &State) -> Self {
        let mut rules: Vec<_> = state.facts.iter().filter_map(|fact| function_rule(&state.store, fact)).collect();
        rules.extend(induction_rules(theory, library, state));
        Solver {
            theory,
            library,
            meter,
            relations: state.relations(theory.globals, library.function, state.measure.iter().map(|&it| it as usize)),
            unifier: Unifier::new(theory.globals, state.store.clone(), Mode::Reconstruct),
            values: state.values.clone(),
            frames: vec![Rc::new(Frame { facts: state.facts.clone(), rules, level: LEVEL })],
            log: Vec::new(),
            slots: 0,
            hoisted: Vec::new(),
            failures: FxHashMap::default(),
            chains: Chains::default(),
            was_cut_off: false,
            is_term: state.is_term,
            may_use_lemmas: !state.is_term,
            aim: Aim::First(0),
            found: Vec::new(),
        }
    }

    /// The hypotheses that are functions, and the induction hypotheses.
    pub fn own_rules(&self) -> Vec<Arc<Rule>> {
        self.frames[0].rules.clone()
    }

    /// Searches for a value of type `goal`, or for a contradiction, at ever larger budgets from `first`.
    pub fn close(mut self, goal: &Type, first: u32, passed_over: u32) -> Closed {
        self.chains.allow(self.meter.limit - self.meter.spent);
        let is_absurd = |rule: &&Arc<Rule>| {
            rule.family.map(|it| self.theory.family(it)).is_some_and(|it| it.len() == 0 && !it.is_coinductive)
                && rule.premises().chain([&rule.ty]).any(|ty| is_function(ty) || !matches!(ty, Type::Box(_)))
        };
        let rules = self.frames[0].rules.iter().chain(&self.library.lemmas).filter(|_| !self.is_term);
        let absurdities: Vec<_> = rules.filter(is_absurd).cloned().collect();
        let mut budget = first;
        loop {
            (self.was_cut_off, self.aim) = (false, Aim::First(passed_over));
            let (point, scope, mut goals) = (self.point(), self.scope(true), Vec::new());
            let draft = self.demand(goal, 0, Role::Any, &mut goals);
            if self.solve(goals, budget, scope) {
                return self.into_found(&draft);
            }
            self.back(point);
            for rule in &absurdities {
                if let Some(call) = self.refute_with(rule, budget) {
                    return self.into_found(&Value::Absurd(Box::new(call)));
                }
            }
            if self.meter.is_out() {
                // Chains may be longer next time, at any budget.
                return Closed::Beyond(if self.chains.were_cut_off { first } else { budget });
            } else if !self.was_cut_off {
                return if self.chains.were_cut_off { Closed::Beyond(first) } else { Closed::Never };
            }
            budget += 1 + budget / 6;
        }
    }

    fn into_found(self, draft: &Value) -> Closed {
        let value = self.assemble(draft);
        Closed::Found(value, Box::new(self.unifier.store), self.values)
    }

    fn scope(&self, is_outermost: bool) -> Scope {
        Scope { mark: self.unifier.store.mark(), postponed: self.unifier.postponed.len(), is_outermost }
    }

    fn point(&self) -> Point {
        Point { snapshot: self.unifier.snapshot(), log: self.log.len(), hoisted: self.hoisted.len() }
    }

    fn back(&mut self, point: Point) {
        self.unifier.restore(point.snapshot);
        self.log.truncate(point.log);
        self.hoisted.truncate(point.hoisted);
    }

    /// Runs one attempt in a frame, and takes it back if it fails.
    fn attempt(&mut self, frame: usize, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        if !self.meter.spend() {
            return false;
        }
        let point = self.point();
        self.unifier.level = self.frames[frame].level;
        let succeeded = attempt(self);
        if !succeeded {
            self.back(point);
        }
        succeeded
    }

    /// What is left of a budget after a cost.
    fn afford(&mut self, budget: u32, cost: u32) -> Option<u32> {
        self.was_cut_off |= cost > budget;
        budget.checked_sub(cost)
    }

    fn is_collecting(&self) -> bool {
        matches!(self.aim, Aim::All { .. })
    }

    /// The draft of a value of type `ty`, whose unknown parts become goals.
    fn demand(&mut self, ty: &Type, frame: usize, role: Role, goals: &mut Vec<Goal>) -> Value {
        self.unifier.level = self.frames[frame].level;
        match ty {
            Type::Box(boxed) => {
                let object = self.unifier.fresh_object(&Default::default(), boxed);
                self.demand_object(&object, boxed, frame, role, goals);
                if let (Some(Goal { wanted: Wanted::Term { is_whole, term, .. }, .. }), Object::Term(whole)) =
                    (goals.last_mut(), &object)
                {
                    *is_whole = term == whole;
                }
                Value::Box(object, boxed.clone())
            }
            Type::Tuple(components) => {
                Value::Tuple(components.iter().map(|ty| self.demand(ty, frame, role, goals)).collect())
            }
            _ => {
                self.slots += 1;
                goals.push(Goal { wanted: Wanted::Value(self.slots, ty.clone()), frame, role });
                Value::Premise(self.slots)
            }
        }
    }

    /// Makes goals of an unknown object.
    fn demand_object(&self, object: &Object, ty: &MetaType, frame: usize, role: Role, goals: &mut Vec<Goal>) {
        match object {
            Object::Term(term) => self.demand_term(term, frame, role, goals),
            _ => goals.push(Goal { wanted: Wanted::Object(object.clone(), ty.clone()), frame, role }),
        }
    }

    fn demand_term(&self, term: &Term, frame: usize, role: Role, goals: &mut Vec<Goal>) {
        let mut variables = Vec::new();
        leaves(term, &mut variables);
        for variable in variables {
            let own = &self.unifier.store[variable].ty;
            let Some(ty) = own.classifier().cloned() else { continue };
            let role = if own.holds_variables() && !matches!(role, Role::Sized(..)) { Role::Variable } else { role };
            let (term, context) = (Term::meta(variable, Sub::IDENTITY), own.context().clone());
            goals.push(Goal { wanted: Wanted::Term { term, context, ty, is_whole: false }, frame, role });
        }
    }

    /// Whether all the goals can be solved. If so, the solution stays in the store.
    fn solve(&mut self, mut goals: Vec<Goal>, budget: u32, scope: Scope) -> bool {
        let (index, options) = match self.choose(&goals) {
            Choice::None => return self.finish(goals, budget, scope),
            Choice::Hopeless => return false,
            Choice::Goal(index, options) => (index, options),
        };
        let goal = goals.remove(index);
        match options.key {
            Some(key) => self.attempt(goal.frame, |solver| {
                solver.solve_alone(&goal, &options, key, budget) && solver.solve(goals, budget, scope)
            }),
            None => self.try_options(&goal, &options, &goals, budget, scope),
        }
    }

    /// Finds the cheapest solution of a goal that has no unknowns.
    fn solve_alone(&mut self, goal: &Goal, options: &Options, key: u64, budget: u32) -> bool {
        // A goal that is met within itself fails at once.
        let mut allowed = self.failures.insert(key, u32::MAX).unwrap_or(0);
        let (scope, mut outer_cut_off) = (self.scope(false), self.was_cut_off);
        let mut is_solved = false;
        while allowed <= budget && !is_solved && !self.meter.is_out() {
            let step = (allowed + 1 + allowed / 4).min(budget);
            self.was_cut_off = false;
            is_solved = self.try_options(goal, options, &[], step, scope);
            allowed = match (is_solved, self.was_cut_off) {
                (true, _) => allowed,
                (false, true) => step + 1,
                (false, false) => u32::MAX,
            };
        }
        outer_cut_off |= !is_solved && allowed != u32::MAX;
        self.was_cut_off = outer_cut_off;
        self.failures.insert(key, allowed);
        is_solved
    }

    /// Solves what is still unknown in the explicit arguments. No other unknown may be left, since none can be written.
    fn finish(&mut self, mut goals: Vec<Goal>, budget: u32, scope: Scope) -> bool {
        if scope.is_outermost && self.unifier.postponed.len() > scope.postponed {
            self.unifier.guess();
        }
        let store = &self.unifier.store;
        let is_open = |&variable: &Var| store[variable].flexible && store[variable].value.is_none();
        let in_argument = goals.iter().find_map(|goal| {
            let Wanted::Argument(object) = &goal.wanted else { return None };
            store.variables_of(object).into_iter().rfind(is_open).map(|variable| (variable, goal.frame))
        });
        let is_guessable = |variable: &Var| store[*variable].ty.classifier().is_none();
        let left_over = || store.declared_since(scope.mark).filter(is_open);
        if let Some((variable, frame)) = in_argument.or_else(|| Some((left_over().find(is_guessable)?, 0))) {
            self.demand_object(&store.object(variable), &store[variable].ty, frame, Role::Shared, &mut goals);
            // A term that nothing asks for is seldom part of the proof that a person would write.
            let cost = if self.is_collecting() || is_guessable(&variable) { 0 } else { 2 };
            return self.afford(budget, cost).is_some_and(|budget| self.solve(goals, budget, scope));
        }
        if left_over().next().is_some() || self.unifier.postponed.len() > scope.postponed {
            return false;
        }
        match &mut self.aim {
            _ if !scope.is_outermost => true,
            Aim::First(0) => true,
            Aim::First(passed_over) => {
                *passed_over -= 1;
                false
            }
            Aim::All { call, ty, limit } => {
                let (call, ty, limit) = (call.clone(), self.unifier.store.normalize(ty), *limit);
                if !self.found.iter().any(|(_, known)| *known == ty) {
                    self.found.push((self.assemble(&call), ty));
                }
                self.found.len() >= limit
            }
        }
    }
}

fn function_rule(store: &crate::core::Store, fact: &Fact) -> Option<Arc<Rule>> {
    let Local::Value(value) = fact.local else { return None };
    is_function(&fact.ty).then(|| Arc::new(Rule::new(store, Callee::Variable(value), fact.ty.clone(), 0)))
}

/// For each function of the group, a rule for each way in which its measure can be below the caller's.
fn induction_rules(theory: &Theory<'_>, library: &Library, state: &State) -> Vec<Arc<Rule>> {
    let mut rules = Vec::new();
    let mut measures = vec![(library.function, state.measure.clone())];
    for (partner, positions) in &library.partners {
        // One that has no measure yet may get any argument for it.
        let plicities = theory.globals.type_of(*partner).into_iter().flat_map(Type::plicities);
        let explicit = (0..).zip(plicities).filter(|(_, implicit)| !implicit && positions.is_empty());
        measures
            .extend(explicit.map(|(position, _)| (*partner, vec![position])).chain([(*partner, positions.clone())]));
    }
    for (callee, positions) in measures.iter().filter(|_| !state.is_term) {
        let Some(ty) = theory.globals.type_of(*callee) else { continue };
        for last in 0..positions.len().min(state.measure.len()) {
            let size = |(component, &position): (usize, &u32)| {
                let relation = if component == last { Relation::Smaller } else { Relation::NoLarger };
                Size { position, component, relation }
            };
            let sizes = positions[..=last].iter().enumerate().map(size).collect();
            rules.push(Arc::new(Rule { sizes, ..Rule::new(&state.store, Callee::Constant(*callee), ty.clone(), 0) }));
        }
    }
    rules
}
