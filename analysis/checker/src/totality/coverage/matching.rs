//! Whether one clause matches every instance of a goal, and if not, what to split.

use beluga_kernel::Clause;

use super::{Goal, Unknown};
use crate::core::{
    Argument, Copattern, DeclId, Mappable, Mark, MetaType, MetaVar, Object, Pattern, Replacement, Store, Sub, Term,
    TermKind, Var, tick,
};
use crate::unify::{Blocker, Clash, Mode, Unified, Unifier};

/// The kernel checks `Covers`, and the others can at worst cause a false alarm.
pub(super) enum Match {
    /// With a value for each variable of the clause.
    Covers(Vec<Object>),
    Never,
    Needs(Unknown),
    /// It may match once these hypotheses are better known.
    Blocked(Vec<Blocker>),
}

/// The variables of `clause` must be flexible, and no others.
pub(super) fn match_clause(unifier: &mut Unifier<'_>, goal: &Goal, clause: &Clause) -> Match {
    let mut structure = Structure { goal, pairs: Vec::new(), needs: None, demands: Vec::new() };
    if !structure.copatterns(&clause.copatterns) {
        return Match::Never;
    }
    if let Some(unknown) = structure.needs {
        return Match::Needs(unknown);
    }
    let (snapshot, mode) = (unifier.snapshot(), std::mem::replace(&mut unifier.mode, Mode::Match));
    unifier.blockers.clear();
    let outcome = match solve(unifier, &structure.pairs, clause) {
        Ok(()) if is_solved(unifier, clause, snapshot.mark) => {
            let (store, mark) = (&unifier.store, snapshot.mark);
            let is_own = |variable: Var| store[variable].flexible || mark.precedes(variable);
            Match::Covers(clause.variables.iter().map(|&variable| value_of(store, variable, &is_own)).collect())
        }
        Err(Clash) if !is_blocked_on_context(unifier) => Match::Never,
        _ => Match::Blocked(std::mem::take(&mut unifier.blockers)),
    };
    unifier.restore(snapshot);
    unifier.mode = mode;
    outcome
}

/// The solution of a variable, in terms of the goal alone. Only an empty substitution can be unsolved.
fn value_of(store: &Store, variable: Var, is_own: &dyn Fn(Var) -> bool) -> Object {
    let Some(value) = &store[variable].value else { return Object::Sub(Sub::Empty) };
    if !value.any_variable(&mut |inner| is_own(inner)) {
        return value.clone();
    }
    value.map_free(|inner, _| match is_own(inner) {
        true => Replacement::Object(value_of(store, inner, is_own)),
        false => Replacement::Keep,
    })
}

/// The constructor or observation that a clause needs an unknown to be, if it plainly needs one.
pub(super) fn demand(store: &Store, goal: &Goal, clause: &Clause, unknown: Unknown) -> Option<DeclId> {
    let mut structure = Structure { goal, pairs: Vec::new(), needs: None, demands: Vec::new() };
    structure.copatterns(&clause.copatterns);
    match (unknown, clause.copatterns.get(goal.copatterns.len())) {
        (Unknown::Use, Some(Copattern::Observe(observation, _))) => Some(*observation),
        (Unknown::Use, _) => None,
        (Unknown::Slot(slot), _) => structure.demands.iter().find(|(own, _)| *own == slot).map(|(_, wanted)| *wanted),
        (Unknown::Meta(variable), _) => structure.pairs.iter().find_map(|pair| match pair {
            (Object::Term(value), Object::Term(pattern)) => opposite(store, variable, value, pattern),
            _ => None,
        }),
    }
}

/// The constant that `pattern` has where `value` has `variable` under a renaming.
fn opposite(store: &Store, variable: Var, value: &Term, pattern: &Term) -> Option<DeclId> {
    tick();
    let (value, pattern) = (store.whnf(value), store.whnf(pattern));
    if let (TermKind::Lambda(_, value), TermKind::Lambda(_, pattern)) = (value.kind(), pattern.kind()) {
        return opposite(store, variable, value, pattern);
    }
    let (value, pattern) = (value.as_root()?, pattern.as_root()?);
    let (constant, ty) = (pattern.constant()?, &store[variable].ty);
    match value.head.closure() {
        Some((own, sub)) if own == variable && ty.classifier().is_some_and(|ty| store.is_atomic(ty)) => {
            store.is_renaming(sub, ty.context()).then_some(constant)
        }
        _ if value.constant() != Some(constant) => None,
        _ => value
            .spine
            .iter()
            .zip(&pattern.spine)
            .find_map(|(value, pattern)| opposite(store, variable, value, pattern)),
    }
}

fn is_blocked_on_context(unifier: &Unifier<'_>) -> bool {
    let is_context = |variable: Var| matches!(unifier.store[variable].ty, MetaType::Context(_));
    matches!(unifier.blockers.last(), Some(Blocker::Form(variable)) if is_context(*variable))
}

fn solve(unifier: &mut Unifier<'_>, pairs: &[(&Object, &Object)], clause: &Clause) -> Unified {
    let refine = |unifier: &mut Unifier<'_>, contexts: bool| {
        let wanted = clause.refinement.iter().filter(|(_, value)| matches!(value, Object::Ctx(_)) == contexts);
        wanted.into_iter().try_for_each(|(variable, value)| {
            let ty = unifier.store[*variable].ty.clone();
            unifier.objects(&ty.object(*variable), value, &ty)
        })
    };
    // Terms can be compared only once their contexts agree.
    refine(unifier, true)?;
    for (value, pattern) in pairs {
        // A substitution in a goal is a variable, perhaps with a definition, and that variable has its type.
        let ty = match value {
            Object::Sub(Sub::Variable(closure)) => match closure.variable {
                MetaVar::Free(variable) => unifier.store[variable].ty.clone(),
                MetaVar::Bound(_) => return Err(Clash),
            },
            _ => MetaType::Context(None),
        };
        unifier.objects(value, pattern, &ty)?;
    }
    if unifier.blockers.iter().any(|blocker| matches!(blocker, Blocker::Form(_))) && !unifier.postponed.is_empty() {
        return Ok(());
    }
    refine(unifier, false)?;
    unifier.wake()?;
    unifier.guess();
    Ok(())
}

/// Whether every equation holds, and every variable of the clause has a value of its type.
fn is_solved(unifier: &mut Unifier<'_>, clause: &Clause, mark: Mark) -> bool {
    let obligations = std::mem::take(&mut unifier.obligations);
    let variables = clause.variables.iter().copied().chain(unifier.store.declared_since(mark));
    unifier.postponed.is_empty()
        && obligations.iter().all(|obligation| unifier.fit_schema(&obligation.context, obligation.schema).is_ok())
        && variables.into_iter().all(|variable| {
            let entry = &unifier.store[variable];
            entry.value.is_some() || unifier.store.is_empty_substitution(&entry.ty)
        })
}

/// Compares the computation-level structure, and gathers the meta-objects that must then agree.
struct Structure<'a> {
    goal: &'a Goal,
    pairs: Vec<(&'a Object, &'a Object)>,
    needs: Option<Unknown>,
    /// The constructor that the clause has for each slot that is not split yet.
    demands: Vec<(usize, DeclId)>,
}

impl<'a> Structure<'a> {
    fn copatterns(&mut self, copatterns: &'a [Copattern]) -> bool {
        let agree = self.goal.copatterns.iter().zip(copatterns).all(|pair| match pair {
            (Copattern::Argument(value), Copattern::Argument(pattern)) => self.argument(value, pattern),
            (Copattern::Observe(one, values), Copattern::Observe(other, patterns)) if one == other => {
                self.pairs.extend(values.iter().zip(patterns));
                true
            }
            _ => false,
        });
        if copatterns.len() > self.goal.copatterns.len() {
            self.needs = Some(Unknown::Use);
        }
        agree
    }

    fn argument(&mut self, value: &'a Argument, pattern: &'a Argument) -> bool {
        match (value, pattern) {
            (Argument::Value(value), Argument::Value(pattern)) => self.pattern(value, pattern),
            (Argument::Meta(value), Argument::Meta(pattern)) => {
                self.pairs.push((value, pattern));
                true
            }
            _ => false,
        }
    }

    fn pattern(&mut self, value: &'a Pattern, pattern: &'a Pattern) -> bool {
        match (self.goal.resolve(value), pattern) {
            (_, Pattern::Variable(_) | Pattern::Wildcard) => true,
            (Pattern::Box(value), Pattern::Box(pattern)) => {
                self.pairs.push((value, pattern));
                true
            }
            (Pattern::Variable(slot), Pattern::Constructor(constructor, _)) => {
                self.demands.push((slot.0 as usize, *constructor));
                self.needs.get_or_insert(Unknown::Slot(slot.0 as usize));
                true
            }
            (Pattern::Constructor(one, values), Pattern::Constructor(other, patterns)) => {
                one == other
                    && values.len() == patterns.len()
                    && values.iter().zip(patterns).all(|(value, pattern)| self.argument(value, pattern))
            }
            (Pattern::Tuple(values), Pattern::Tuple(patterns)) => {
                values.len() == patterns.len()
                    && values.iter().zip(patterns).all(|(value, pattern)| self.pattern(value, pattern))
            }
            _ => false,
        }
    }
}
