//! The search for a case tree: the goal is split until each piece matches a clause or has no instance.
//!
//! The steps are the kernel's own, so that it meets the same goals when it checks the tree. Only the choice of steps,
//! and the values at the leaves, come from here.

mod cases;
mod emptiness;
mod gaps;
mod matching;
mod reach;

pub(crate) use beluga_kernel::{Alternative, Goal, Unknown};
use beluga_kernel::{Case, Clause, Expr, ExprKind, Kernel, Site, Step, Tree};
pub(crate) use gaps::filled;
use matching::{Match, demand, match_clause};
use reach::Reach;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Ctx, DeclId, MetaType, Store, Sub, Term, Type, Var, tick};
use crate::print::Names;
use crate::unify::{Blocker, Unifier};

/// How many nested splits may be spent on showing that a variable does not use part of its context.
const SPECULATION: u32 = 3;

pub(crate) struct Coverage<'c, 'a> {
    unifier: &'c mut Unifier<'a>,
    hypotheses: &'c [Var],
    names: Box<dyn Fn(&Store) -> Names + 'c>,
    clauses: &'c [Clause],
    /// The type of which the goals are uses.
    ty: Type,
    is_case: bool,
    /// Whether the kernel is asked about each leaf as it is found.
    is_careful: bool,
    /// Unknowns whose emptiness does not count until the scrutinee has been split.
    indices: Vec<Var>,
    missing: Vec<String>,
    recorded: FxHashSet<String>,
    reach: Reach,
    /// Above 0 while only the verdict is wanted, so that the first gap ends the search.
    speculation: u32,
}

/// What the search found for one match.
pub(crate) struct Covered {
    pub tree: Tree,
    pub is_dependent: bool,
    pub missing: Vec<String>,
    /// The clauses that earlier ones leave nothing to, by position.
    pub unreachable: Vec<usize>,
}

/// The next thing to do to a goal that no clause covers yet.
enum Move {
    Split(Unknown, Vec<Alternative>),
    Strengthen(Var),
}

impl<'c, 'a> Coverage<'c, 'a> {
    /// `unifier` has no flexible variables, and is left as it was.
    pub fn new(unifier: &'c mut Unifier<'a>, hypotheses: &'c [Var], names: Box<dyn Fn(&Store) -> Names + 'c>) -> Self {
        Coverage {
            unifier,
            hypotheses,
            names,
            clauses: &[],
            ty: Type::Error,
            is_case: false,
            is_careful: false,
            indices: Vec::new(),
            missing: Vec::new(),
            recorded: FxHashSet::default(),
            reach: Reach::default(),
            speculation: 0,
        }
    }

    pub fn careful(self, is_careful: bool) -> Self {
        Coverage { is_careful, ..self }
    }

    /// Searches for a `fun` of type `ty`.
    pub fn fun(mut self, clauses: &'c [Clause], ty: &Type) -> Covered {
        self.ty = ty.clone();
        self.search(clauses, |coverage, all| (coverage.cover(&Goal::of_uses(ty.clone()), all), false))
    }

    /// Searches for a `case`, `let` or `impossible`.
    pub fn case(mut self, case: &'c Case, is_impossible: bool) -> Covered {
        if case.is_naming() {
            let (missing, unreachable) = Default::default();
            return Covered { tree: Tree::Leaf(0, Vec::new()), is_dependent: false, missing, unreachable };
        }
        (self.ty, self.is_case) = (Type::arrow(case.ty.clone(), Type::Sort), true);
        if is_impossible {
            self.indices = self.unifier.store.variables_of(&case.ty);
        }
        self.search(&case.clauses, |coverage, all| {
            let attempt = |coverage: &mut Self, scrutinee: Option<&Expr>| {
                let mark = coverage.unifier.store.mark();
                let goal = Goal::of_value(&mut coverage.unifier.store, &case.ty, scrutinee);
                let tree = if is_impossible { coverage.impossible(&goal) } else { coverage.cover(&goal, all) };
                coverage.unifier.store.rollback(mark);
                tree
            };
            match attempt(coverage, Some(&case.scrutinee)) {
                // Branches that suit any value of the type also suit the scrutinee, whose own form may resist splitting.
                None if has_object(&case.scrutinee) => {
                    coverage.speculation += SPECULATION;
                    (attempt(coverage, None), false)
                }
                tree => (tree, true),
            }
        })
    }

    /// Runs `find` on all the clauses, while their variables are flexible.
    fn search(
        mut self,
        clauses: &'c [Clause],
        find: impl FnOnce(&mut Self, &[usize]) -> (Option<Tree>, bool),
    ) -> Covered {
        (self.clauses, self.reach) = (clauses, Reach::new(clauses.len()));
        let variables = || clauses.iter().flat_map(|clause| &clause.variables);
        variables().for_each(|&variable| self.unifier.store[variable].flexible = true);
        let (tree, is_dependent) = find(&mut self, &(0..clauses.len()).collect::<Vec<_>>());
        variables().for_each(|&variable| self.unifier.store[variable].flexible = false);
        let missing = if tree.is_some() { Vec::new() } else { self.missing };
        Covered { tree: tree.unwrap_or(Tree::Gap), is_dependent, missing, unreachable: self.reach.unreachable() }
    }

    fn alternatives(&self, goal: &Goal, unknown: Unknown) -> Option<Vec<Alternative>> {
        goal.alternatives(self.unifier.globals, &self.unifier.store, unknown)
    }

    /// Runs `inner` on one alternative of a goal. It is `None` if that alternative has no instance.
    fn within<T>(
        &mut self,
        goal: &Goal,
        unknown: Unknown,
        alternative: Alternative,
        inner: impl FnOnce(&mut Self, &Goal) -> T,
    ) -> Option<T> {
        let (store, mut goal) = (&mut self.unifier.store, goal.clone());
        let mark = store.mark();
        let entered = goal.enter(self.unifier.globals, store, unknown, alternative);
        if let (Unknown::Meta(variable), Alternative::Parameter(..), Ok(())) = (unknown, alternative, entered) {
            let value = store.whnf(&Term::meta(variable, Sub::IDENTITY));
            let head = value.as_root().and_then(|root| root.head.closure()).map(|(parameter, _)| parameter);
            head.filter(|&head| mark.precedes(head)).into_iter().for_each(|head| store[head].is_declaration = true);
        }
        let indices = std::mem::take(&mut self.indices);
        let outcome = entered.ok().map(|()| inner(self, &goal));
        self.indices = indices;
        self.unifier.store.rollback(mark);
        outcome
    }

    /// The split of an unknown, if `inner` finds a tree for every alternative.
    fn all_within(
        &mut self,
        goal: &Goal,
        unknown: Unknown,
        alternatives: &[Alternative],
        mut inner: impl FnMut(&mut Self, &Goal, Alternative) -> Option<Tree>,
    ) -> Option<Tree> {
        let mut trees = Some(Vec::new());
        for &alternative in alternatives {
            match self.within(goal, unknown, alternative, |coverage, goal| inner(coverage, goal, alternative)) {
                None => {}
                Some(None) if self.speculation > 0 && !self.reach.is_probing() => return None,
                Some(None) => trees = None,
                Some(Some(tree)) => _ = trees.as_mut().map(|trees| trees.push(tree)),
            }
        }
        Some(Tree::Split(unknown, trees?))
    }

    /// Covers the goal after a step. The outer `None` means that the step changes nothing.
    fn after(&mut self, goal: &Goal, step: Step, clauses: &[usize]) -> Option<Option<Tree>> {
        let (mark, mut goal) = (self.unifier.store.mark(), goal.clone());
        let tree = match goal.step(self.unifier.globals, &mut self.unifier.store, step) {
            Ok(changed) => changed.then(|| self.cover(&goal, clauses)),
            Err(_) => Some(Some(Tree::Gap)),
        };
        self.unifier.store.rollback(mark);
        Some(tree?.map(|tree| Tree::Step(step, Box::new(tree))))
    }

    /// Why the scrutinee itself has no value. An empty hypothesis elsewhere is not what `impossible` claims.
    fn impossible(&mut self, goal: &Goal) -> Option<Tree> {
        self.emptiness(goal, false).or_else(|| {
            let first = self.unknowns(goal, &[]).0.first().copied();
            match first.and_then(|unknown| Some((unknown, self.alternatives(goal, unknown)?))) {
                Some((unknown, alternatives)) => self.all_within(goal, unknown, &alternatives, |coverage, goal, _| {
                    coverage.emptiness(goal, false).or_else(|| coverage.record(goal))
                }),
                None => self.record(goal),
            }
        })
    }

    /// Why the clauses at these positions cover the goal. Each piece that they leave out is recorded.
    fn cover(&mut self, goal: &Goal, clauses: &[usize]) -> Option<Tree> {
        tick();
        self.unifier.globals.environment.check_cancelled();
        let (mut viable, mut next, mut dependencies) = (Vec::new(), None, Vec::new());
        for (position, &clause) in clauses.iter().enumerate() {
            // A clause that asks for one constructor of what is about to be split cannot cover yet.
            let waits = matches!(next, Some(Move::Split(unknown, _)) if self.demand(goal, clause, unknown).is_some());
            match if waits { Match::Blocked(Vec::new()) } else { self.try_clause(goal, clause) } {
                Match::Covers(values) => {
                    self.note_leaf(goal, &viable, clause, &clauses[position + 1..]);
                    return Some(Tree::Leaf(clause, values));
                }
                Match::Never => continue,
                Match::Needs(unknown) if next.is_none() => next = self.split(goal, unknown),
                Match::Blocked(blockers) if next.is_none() => next = self.choose(goal, &blockers, &mut dependencies),
                Match::Needs(_) | Match::Blocked(_) => {}
            }
            viable.push(clause);
        }
        match next.filter(|_| self.reach.may_split()) {
            Some(Move::Split(unknown, alternatives)) => self.cover_each(goal, unknown, &alternatives, &viable),
            Some(Move::Strengthen(variable)) => self.after(goal, Step::Strengthen(variable), &viable).flatten(),
            None => {
                self.reach.allow(&viable);
                if self.reach.is_probing() {
                    return None;
                }
                self.emptiness(goal, true)
                    .or_else(|| self.detach(goal, &viable, &dependencies))
                    .or_else(|| self.speculate(goal, &viable, &dependencies))
                    .or_else(|| self.record(goal))
            }
        }
    }

    fn try_clause(&mut self, goal: &Goal, clause: usize) -> Match {
        let (globals, clause) = (self.unifier.globals, &self.clauses[clause]);
        let outcome = match_clause(self.unifier, goal, clause);
        let Match::Covers(values) = &outcome else { return outcome };
        let kernel = |store| Kernel::new(globals, store, &|_| None, Site::default());
        let is_taken = !self.is_careful || kernel(&mut *self.unifier.store).would_take(goal, clause, values);
        if is_taken { outcome } else { Match::Blocked(Vec::new()) }
    }

    fn demand(&self, goal: &Goal, clause: usize, unknown: Unknown) -> Option<DeclId> {
        demand(&self.unifier.store, goal, &self.clauses[clause], unknown)
    }

    /// Covers each alternative with the clauses that do not ask for another, so that a wide match takes linear time.
    fn cover_each(
        &mut self,
        goal: &Goal,
        unknown: Unknown,
        alternatives: &[Alternative],
        clauses: &[usize],
    ) -> Option<Tree> {
        let mut asking: FxHashMap<Option<DeclId>, Vec<usize>> = FxHashMap::default();
        for &clause in clauses {
            asking.entry(self.demand(goal, clause, unknown)).or_default().push(clause);
        }
        self.all_within(goal, unknown, alternatives, |coverage, goal, alternative| {
            let own =
                if let Alternative::Constant(constant) = alternative { asking.get(&Some(constant)) } else { None };
            let mut clauses: Vec<usize> = own.into_iter().chain(asking.get(&None)).flatten().copied().collect();
            clauses.sort_unstable();
            coverage.cover(goal, &clauses)
        })
    }

    fn split(&self, goal: &Goal, unknown: Unknown) -> Option<Move> {
        Some(Move::Split(unknown, self.alternatives(goal, unknown)?))
    }

    /// Picks what to do about the hypotheses that block a clause. Dependencies that it cannot remove are set aside.
    fn choose(&mut self, goal: &Goal, blockers: &[Blocker], dependencies: &mut Vec<Var>) -> Option<Move> {
        let (mut forms, mut strengthened) = (Vec::new(), None);
        for &blocker in blockers {
            match blocker {
                Blocker::Form(variable) | Blocker::Dependency(variable) if self.is_settled(variable) => {}
                Blocker::Form(variable) => forms.push(variable),
                Blocker::Dependency(variable) if self.unifier.store[variable].ty.holds_variables() => {
                    forms.push(variable)
                }
                Blocker::Dependency(variable) if strengthened.is_none() && self.can_strengthen(goal, variable) => {
                    strengthened = Some(Move::Strengthen(variable));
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
            && (store.is_block(ty)
                || store[variable].is_declaration
                || !self
                    .alternatives(&Goal::of_uses(Type::Sort), Unknown::Meta(variable))
                    .is_some_and(|alternatives| alternatives.iter().any(is_projection)))
    }

    fn can_strengthen(&mut self, goal: &Goal, variable: Var) -> bool {
        let mark = self.unifier.store.mark();
        let outcome = goal.clone().step(self.unifier.globals, &mut self.unifier.store, Step::Strengthen(variable));
        self.unifier.store.rollback(mark);
        outcome != Ok(false)
    }

    /// Covers the goal after dropping a declaration that a derivation in it provably never mentions.
    fn detach(&mut self, goal: &Goal, clauses: &[usize], dependencies: &[Var]) -> Option<Tree> {
        let &variable = dependencies.first()?;
        let length = self.unifier.store.flatten(self.unifier.store[variable].ty.context()).len();
        self.speculation += 1;
        let tree = (0..length).find_map(|index| self.after(goal, Step::Detach(variable, index), clauses));
        self.speculation -= 1;
        tree?
    }

    /// Splits a variable that a clause wants to be independent of part of its context. Its cases may well be.
    fn speculate(&mut self, goal: &Goal, clauses: &[usize], dependencies: &[Var]) -> Option<Tree> {
        let unknown = Unknown::Meta(*dependencies.first().filter(|_| self.speculation < SPECULATION)?);
        let alternatives = self.alternatives(goal, unknown)?;
        self.speculation += 1;
        let tree = self.cover_each(goal, unknown, &alternatives, clauses);
        self.speculation -= 1;
        tree
    }
}

fn has_object(scrutinee: &Expr) -> bool {
    match scrutinee.bare() {
        ExprKind::Box(..) => true,
        ExprKind::Tuple(components) => components.iter().any(has_object),
        _ => false,
    }
}
