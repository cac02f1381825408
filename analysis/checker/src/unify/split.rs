//! The forms that the kernel gives an unknown, with unification variables for their parts.

use beluga_kernel::{Alternative, Equation, Goal, Unknown};

use super::{Mode, Unified, Unifier};
use crate::core::MetaType;

impl Unifier<'_> {
    /// Narrows a goal to one alternative. The equations are this unifier's to solve.
    pub fn enter(&mut self, goal: &mut Goal, unknown: Unknown, alternative: Alternative) -> Unified {
        let mark = self.store.mark();
        goal.assume(self.globals, &mut self.store, unknown, alternative);
        for variable in self.store.declared_since(mark) {
            let entry = &mut self.store[variable];
            (entry.flexible, entry.level, entry.origin) = (self.mode != Mode::Split, self.level, self.origin);
            entry.named = false;
            if matches!(entry.ty, MetaType::Substitution { .. }) {
                self.substitutions.push(variable);
            }
        }
        std::mem::take(&mut goal.equations).iter().try_for_each(|equation| match equation {
            Equation::Terms(left, right) => self.terms(left, right),
            Equation::Subs(left, right, domain) => self.subs(left, right, domain),
            Equation::Contexts(left, right) => self.contexts(left, right),
        })?;
        self.wake()
    }
}
