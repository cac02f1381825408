//! Coverage: the goal is split until each piece matches a clause or has no instance.
//!
//! A split drops an alternative only on a clash. Stuck equations stay with the goal, in case a later split decides them.

mod cases;
mod emptiness;
mod independence;
mod matching;
mod split;

use beluga_resolve::hir::CaseForm;
use matching::{Match, match_clause};
pub(crate) use split::{Alternative, Goal, Unknown};

use crate::core::{
    Argument, Case, Clause, Copattern, Ctx, Expr, ExprKind, MetaType, Pattern, Store, TermKind, Type, Var, tick,
};
use crate::print::{Names, Printer};
use crate::unify::{Blocker, Unifier};

/// How many nested splits may be spent on showing that a variable does not use part of its context.
const SPECULATION: u32 = 3;

pub(crate) struct Coverage<'c, 'a> {
    unifier: &'c mut Unifier<'a>,
    hypotheses: &'c [Var],
    names: Box<dyn Fn(&Store) -> Names + 'c>,
    /// The type of which the goals are uses.
    ty: Type,
    is_case: bool,
    /// Unknowns whose emptiness does not count.
    indices: Vec<Var>,
    missing: Vec<String>,
    /// Above 0 while only the verdict is wanted, so that the first gap ends the search.
    speculation: u32,
}

/// The next thing to do to a goal that no clause covers yet.
enum Step {
    Split(Unknown, Vec<Alternative>),
    Strengthen(Var),
}

impl<'c, 'a> Coverage<'c, 'a> {
    /// `unifier` is in `Mode::Split`, and is left as it was.
    pub fn new(unifier: &'c mut Unifier<'a>, hypotheses: &'c [Var], names: Box<dyn Fn(&Store) -> Names + 'c>) -> Self {
        Coverage {
            unifier,
            hypotheses,
            names,
            ty: Type::Error,
            is_case: false,
            indices: Vec::new(),
            missing: Vec::new(),
            speculation: 0,
        }
    }

    /// The patterns that a `fun` of type `ty` lacks.
    pub fn fun(mut self, clauses: &[Clause], ty: &Type) -> Vec<String> {
        self.ty = ty.clone();
        self.with_open(clauses, |coverage, clauses| coverage.cover(&Goal::new(ty.clone()), clauses));
        self.missing
    }

    /// The patterns that a `case`, `let` or `impossible` lacks.
    pub fn case(mut self, case: &Case) -> Vec<String> {
        let is_irrefutable = |clause: &Clause| {
            let binds = matches!(clause.copatterns[..], [Copattern::Argument(Argument::Value(Pattern::Variable(_)))]);
            binds && clause.refinement.is_empty() && clause.variables.is_empty()
        };
        if case.clauses.iter().any(is_irrefutable) {
            return Vec::new();
        }
        (self.ty, self.is_case) = (Type::arrow(case.ty.clone(), Type::Sort), true);
        if case.form == CaseForm::Impossible {
            self.indices = self.unifier.store.variables_of(&case.ty);
        }
        let start = Goal::new(self.ty.clone());
        self.with_open(&case.clauses, |coverage, clauses| {
            let attempt = |coverage: &mut Self, is_dependent: bool| {
                coverage.within(&start, Unknown::Use, Alternative::Only, |coverage, goal| {
                    if let (true, [Copattern::Argument(Argument::Value(value))]) = (is_dependent, &goal.copatterns[..])
                    {
                        coverage.identify(value, &case.scrutinee);
                    }
                    if case.form == CaseForm::Impossible {
                        coverage.impossible(goal)
                    } else {
                        coverage.cover(goal, clauses)
                    }
                })
            };
            // Branches that suit any value of the type also suit the scrutinee, whose own form may resist splitting.
            if attempt(coverage, true) == Some(false) && has_object(&case.scrutinee) {
                coverage.speculation += SPECULATION;
                if attempt(coverage, false) == Some(true) {
                    coverage.missing.clear();
                }
            }
        });
        self.missing
    }

    /// Runs `check` while the variables of the clauses are flexible.
    fn with_open<T>(&mut self, clauses: &[Clause], check: impl FnOnce(&mut Self, &[&Clause]) -> T) -> T {
        let variables = || clauses.iter().flat_map(|clause| &clause.variables);
        variables().for_each(|&variable| self.unifier.store[variable].flexible = true);
        let outcome = check(self, &clauses.iter().collect::<Vec<_>>());
        variables().for_each(|&variable| self.unifier.store[variable].flexible = false);
        outcome
    }

    /// Narrows the goal to the meta-objects that the scrutinee is made of.
    fn identify(&mut self, value: &Pattern, scrutinee: &Expr) {
        match (value, &scrutinee.bare().kind) {
            (Pattern::Box(value), ExprKind::Box(object, ty)) => {
                // Failing to narrow the goal only leaves more to cover.
                let _ = self.unifier.attempt(|unifier| unifier.objects(value, object, ty));
            }
            (Pattern::Tuple(values), ExprKind::Tuple(components)) => {
                values.iter().zip(components).for_each(|(value, component)| self.identify(value, component));
            }
            _ => {}
        }
    }

    /// Runs `inner` on one alternative of a goal. It is `None` if that alternative has no instance.
    fn within<T>(
        &mut self,
        goal: &Goal,
        unknown: Unknown,
        alternative: Alternative,
        inner: impl FnOnce(&mut Self, &Goal) -> T,
    ) -> Option<T> {
        let (snapshot, mut goal) = (self.unifier.snapshot(), goal.clone());
        let entered = goal.enter(self.unifier, unknown, alternative).and_then(|()| self.unifier.strengthen_stuck());
        let outcome = entered.ok().map(|()| inner(self, &goal));
        self.unifier.restore(snapshot);
        outcome
    }

    /// Runs `inner` on every alternative, and tells whether it held of each.
    fn all_within(
        &mut self,
        goal: &Goal,
        unknown: Unknown,
        alternatives: &[Alternative],
        mut inner: impl FnMut(&mut Self, &Goal) -> bool,
    ) -> bool {
        let mut holds = true;
        for &alternative in alternatives {
            holds &= self.within(goal, unknown, alternative, &mut inner).unwrap_or(true);
            if !holds && self.speculation > 0 {
                break;
            }
        }
        holds
    }

    /// Whether the scrutinee itself has no value. An empty hypothesis elsewhere is not what `impossible` claims.
    fn impossible(&mut self, goal: &Goal) -> bool {
        if self.is_empty(goal, false) {
            return true;
        }
        let first = self.unknowns(goal, &[]).0.first().copied();
        match first.and_then(|unknown| Some((unknown, goal.alternatives(self.unifier, unknown)?))) {
            Some((unknown, alternatives)) => self.all_within(goal, unknown, &alternatives, |coverage, goal| {
                coverage.is_empty(goal, false) || coverage.record(goal)
            }),
            None => self.record(goal),
        }
    }

    /// Whether the clauses cover the goal. Each piece that they leave out is recorded.
    fn cover(&mut self, goal: &Goal, clauses: &[&Clause]) -> bool {
        tick();
        self.unifier.globals.environment.check_cancelled();
        let (mut viable, mut step, mut dependencies) = (Vec::new(), None, Vec::new());
        for &clause in clauses {
            match match_clause(self.unifier, goal, clause) {
                Match::Covers => return true,
                Match::Never => continue,
                Match::Needs(unknown) if step.is_none() => step = self.split(goal, unknown),
                Match::Blocked(blockers) if step.is_none() => step = self.choose(goal, &blockers, &mut dependencies),
                Match::Needs(_) | Match::Blocked(_) => {}
            }
            viable.push(clause);
        }
        match step {
            Some(Step::Split(unknown, alternatives)) => {
                self.all_within(goal, unknown, &alternatives, |coverage, goal| coverage.cover(goal, &viable))
            }
            Some(Step::Strengthen(variable)) => {
                let snapshot = self.unifier.snapshot();
                self.unifier.strengthen(variable);
                let covers = self.unifier.wake().is_err() || self.cover(goal, &viable);
                self.unifier.restore(snapshot);
                covers
            }
            None => {
                self.is_empty(goal, true)
                    || self.detach(goal, &viable, &dependencies)
                    || self.speculate(goal, &viable, &dependencies)
                    || self.record(goal)
            }
        }
    }

    fn split(&self, goal: &Goal, unknown: Unknown) -> Option<Step> {
        Some(Step::Split(unknown, goal.alternatives(self.unifier, unknown)?))
    }

    /// Picks what to do about the hypotheses that block a clause. Dependencies that it cannot remove are set aside.
    fn choose(&mut self, goal: &Goal, blockers: &[Blocker], dependencies: &mut Vec<Var>) -> Option<Step> {
        let (mut forms, mut strengthened) = (Vec::new(), None);
        for &blocker in blockers {
            match blocker {
                Blocker::Form(variable) | Blocker::Dependency(variable) if self.is_settled(variable) => {}
                Blocker::Form(variable) => forms.push(variable),
                Blocker::Dependency(variable) if self.unifier.store[variable].ty.holds_variables() => {
                    forms.push(variable)
                }
                Blocker::Dependency(variable) if strengthened.is_none() && self.can_strengthen(variable) => {
                    strengthened = Some(Step::Strengthen(variable));
                }
                Blocker::Dependency(variable) => dependencies.push(variable),
            }
        }
        // Splitting a derivation determines its indices, whereas splitting an index first multiplies the cases.
        let store = &self.unifier.store;
        let is_index =
            |variable: Var| forms.iter().any(|&other| store.mentions(&store[other].ty, &mut |inner| inner == variable));
        let (indices, others): (Vec<Var>, Vec<Var>) = forms.iter().partition(|&&variable| is_index(variable));
        let split = others.into_iter().chain(indices).find_map(|variable| self.split(goal, Unknown::Meta(variable)));
        split.or(strengthened)
    }

    /// Whether splitting a variable would only give one like it: a parameter for a whole declaration of a context variable.
    fn is_settled(&self, variable: Var) -> bool {
        let store = &self.unifier.store;
        let MetaType::Parameter(context, ty) = &store[variable].ty else { return false };
        let is_projection = |alternative: &Alternative| matches!(alternative, Alternative::Parameter(_, Some(_)));
        matches!(store.resolve_context(context), Ctx::Variable(_))
            && (matches!(store.whnf(ty).kind(), TermKind::Sigma(_))
                || store[variable].is_declaration
                || !Goal::new(Type::Sort)
                    .alternatives(self.unifier, Unknown::Meta(variable))
                    .is_some_and(|alternatives| alternatives.iter().any(is_projection)))
    }

    fn can_strengthen(&mut self, variable: Var) -> bool {
        let snapshot = self.unifier.snapshot();
        let changed = self.unifier.strengthen(variable);
        self.unifier.restore(snapshot);
        changed
    }

    /// Covers the goal after dropping a declaration that a derivation in it provably never mentions.
    fn detach(&mut self, goal: &Goal, clauses: &[&Clause], dependencies: &[Var]) -> bool {
        let Some(&variable) = dependencies.first() else { return false };
        let length = self.unifier.store.flatten(self.unifier.store[variable].ty.context()).len();
        let snapshot = self.unifier.snapshot();
        let is_dropped = (0..length).any(|index| {
            independence::is_independent(self.unifier.globals, &self.unifier.store, variable, index)
                && self.unifier.drop_declaration(variable, index)
        });
        self.speculation += 1;
        let covers = is_dropped && (self.unifier.wake().is_err() || self.cover(goal, clauses));
        self.speculation -= 1;
        self.unifier.restore(snapshot);
        covers
    }

    /// Splits a variable that a clause wants to be independent of part of its context. Its cases may well be.
    fn speculate(&mut self, goal: &Goal, clauses: &[&Clause], dependencies: &[Var]) -> bool {
        let Some(&variable) = dependencies.first().filter(|_| self.speculation < SPECULATION) else { return false };
        let Some(alternatives) = goal.alternatives(self.unifier, Unknown::Meta(variable)) else { return false };
        self.speculation += 1;
        let covers = self
            .all_within(goal, Unknown::Meta(variable), &alternatives, |coverage, goal| coverage.cover(goal, clauses));
        self.speculation -= 1;
        covers
    }

    /// Notes a goal as missing. It is always false.
    fn record(&mut self, goal: &Goal) -> bool {
        if self.speculation > 0 {
            return false;
        }
        let snapshot = self.unifier.snapshot();
        for unknown in self.unknowns(goal, &[]).0 {
            if let Unknown::Meta(variable) = unknown
                && !self.hypotheses.contains(&variable)
            {
                self.unifier.strengthen(variable);
            }
        }
        let names = (self.names)(&self.unifier.store);
        let mut printer = Printer::new(self.unifier.globals, &mut self.unifier.store, names);
        let pattern = printer.copatterns(&goal.filled(), &self.ty, self.is_case);
        self.unifier.restore(snapshot);
        if !self.missing.contains(&pattern) {
            self.missing.push(pattern);
        }
        false
    }
}

fn has_object(scrutinee: &Expr) -> bool {
    match &scrutinee.bare().kind {
        ExprKind::Box(..) => true,
        ExprKind::Tuple(components) => components.iter().any(has_object),
        _ => false,
    }
}
