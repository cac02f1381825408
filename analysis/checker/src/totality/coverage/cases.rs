//! The patterns that one split gives, for an editor to write down.

use super::{Alternative, Coverage, Goal, Unknown};
use crate::core::{Argument, Copattern, Pattern, Type, Var};

impl Coverage<'_, '_> {
    /// The patterns for a value of type `ty`, or `None` if it cannot be split.
    pub fn cases_of_value(self, ty: &Type) -> Option<Vec<String>> {
        self.matching(ty, |coverage, goal| {
            let [Copattern::Argument(Argument::Value(pattern))] = &goal.copatterns[..] else { return None };
            match pattern {
                Pattern::Box(object) => {
                    let variable = *coverage.unifier.store.variables_of(object).last()?;
                    coverage.record_each(goal, Unknown::Meta(variable))
                }
                Pattern::Variable(slot) => coverage.record_each(goal, Unknown::Slot(slot.0 as usize)),
                _ => coverage.emptiness(goal, false).map(drop).or_else(|| coverage.record_whole(goal)),
            }
        })
    }

    /// The pattern that names the contents of a box.
    pub fn unboxing(self, ty: &Type) -> Option<String> {
        self.matching(ty, Self::record_whole)?.pop()
    }

    /// The patterns for a meta-level variable in a box, or `None` if it cannot be split.
    pub fn cases_of_variable(mut self, variable: Var) -> Option<Vec<String>> {
        let store = &self.unifier.store;
        let pattern = Copattern::Argument(Argument::Value(Pattern::Box(store.object(variable))));
        (self.ty, self.is_case) = (Type::arrow(Type::Box(store[variable].ty.clone()), Type::Sort), true);
        self.record_each(&Goal { copatterns: vec![pattern], ..Goal::of_uses(Type::Sort) }, Unknown::Meta(variable))?;
        Some(self.missing)
    }

    /// The left sides of a `fun` of type `ty`: all the arguments, then each observation if there are any.
    pub fn clauses(mut self, ty: &Type) -> Vec<String> {
        self.ty = ty.clone();
        self.record_uses(&Goal::of_uses(ty.clone()));
        self.missing.retain(|copatterns| !copatterns.is_empty());
        self.missing
    }

    fn record_uses(&mut self, goal: &Goal) {
        if matches!(goal.rest, Type::Arrow(..) | Type::Pi(..)) {
            self.within(goal, Unknown::Use, Alternative::Only, Self::record_uses);
        } else if self.record_each(goal, Unknown::Use).is_none() {
            self.record(goal);
        }
    }

    fn matching(mut self, ty: &Type, record: impl FnOnce(&mut Self, &Goal) -> Option<()>) -> Option<Vec<String>> {
        (self.ty, self.is_case) = (Type::arrow(ty.clone(), Type::Sort), true);
        self.within(&Goal::of_uses(self.ty.clone()), Unknown::Use, Alternative::Only, record)??;
        Some(self.missing)
    }

    fn record_whole(&mut self, goal: &Goal) -> Option<()> {
        self.record(goal);
        Some(())
    }

    /// A case that has no instance, as when one of its premises is empty, is left out.
    fn record_each(&mut self, goal: &Goal, unknown: Unknown) -> Option<()> {
        if matches!(unknown, Unknown::Meta(variable) if self.is_settled(variable)) {
            return None;
        }
        let alternatives = self.alternatives(goal, unknown)?;
        self.all_within(goal, unknown, &alternatives, |coverage, goal, _| {
            coverage.emptiness(goal, false).or_else(|| coverage.record(goal))
        });
        Some(())
    }
}
