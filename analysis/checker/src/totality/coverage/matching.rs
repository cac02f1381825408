//! Whether one clause matches every instance of a goal, and if not, what to split.

use super::split::{Goal, Unknown};
use crate::core::{Argument, Clause, Copattern, MetaType, MetaVar, Object, Pattern, Sub, Var};
use crate::unify::{Blocker, Clash, Mode, Unified, Unifier};

/// Only `Covers` has to be right: the other two can at worst cause a false alarm.
pub(super) enum Match {
    Covers,
    Never,
    Needs(Unknown),
    /// It may match once these hypotheses are better known.
    Blocked(Vec<Blocker>),
}

/// The variables of `clause` must be flexible, and no others.
pub(super) fn match_clause(unifier: &mut Unifier<'_>, goal: &Goal, clause: &Clause) -> Match {
    let mut structure = Structure { goal, pairs: Vec::new(), needs: None };
    if !structure.copatterns(&clause.copatterns) {
        return Match::Never;
    }
    if let Some(unknown) = structure.needs {
        return Match::Needs(unknown);
    }
    let waiting = std::mem::take(&mut unifier.postponed);
    let snapshot = unifier.snapshot();
    unifier.mode = Mode::Match;
    unifier.blockers.clear();
    let outcome = match solve(unifier, &structure.pairs, clause) {
        Ok(()) if is_solved(unifier, clause, snapshot.mark) => Match::Covers,
        Err(Clash) if !is_blocked_on_context(unifier) => Match::Never,
        _ => Match::Blocked(std::mem::take(&mut unifier.blockers)),
    };
    unifier.restore(snapshot);
    (unifier.mode, unifier.postponed) = (Mode::Split, waiting);
    outcome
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
fn is_solved(unifier: &mut Unifier<'_>, clause: &Clause, mark: crate::core::Mark) -> bool {
    let obligations = std::mem::take(&mut unifier.obligations);
    unifier.postponed.is_empty()
        && obligations.iter().all(|obligation| unifier.fit_schema(&obligation.context, obligation.schema).is_ok())
        && (clause.variables.iter().copied().chain(unifier.store.declared_since(mark))).all(|variable| {
            let entry = &unifier.store[variable];
            entry.value.is_some() || unifier.store.is_empty_substitution(&entry.ty)
        })
}

/// Compares the computation-level structure, and gathers the meta-objects that must then agree.
struct Structure<'a> {
    goal: &'a Goal,
    pairs: Vec<(&'a Object, &'a Object)>,
    needs: Option<Unknown>,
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
            (Pattern::Variable(slot), Pattern::Constructor(..)) => {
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
