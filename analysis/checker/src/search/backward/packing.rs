//! Solves a goal of an existential type with unknowns for its witnesses, which its components then determine.

use super::options::{Next, Way};
use super::{Goal, Role, Solver, Wanted};
use crate::core::{Type, at_witness};
use crate::search::proof::{Value, Witness};
use crate::search::terms::factors;
use crate::totality::Relation;

/// The ways to pack a value of type `ty`. If it must be a hypothesis, or smaller, any one of its components may be.
pub(super) fn ways(role: Role, ty: &Type) -> impl Iterator<Item = Way> {
    let count = match role {
        Role::Any | Role::Shared => 1,
        Role::Hypothesis | Role::Sized(_, Relation::Smaller) => factors(ty).len(),
        Role::Sized(..) | Role::Variable => 0,
    };
    (0..count).map(Way::Pack)
}

impl Solver<'_, '_, '_> {
    /// The component numbered `leader` takes the role of the goal.
    pub(super) fn pack(&mut self, next: Next<'_>, leader: usize) -> bool {
        let Wanted::Value(slot, ty) = &next.goal.wanted else { return false };
        self.attempt(next.goal.frame, |solver| {
            let mut goals = Vec::new();
            let value = solver.packed(next.goal, ty, leader, &mut goals);
            solver.log.push((*slot, value));
            next.go_on(solver, goals)
        })
    }

    fn packed(&mut self, goal: &Goal, ty: &Type, leader: usize, goals: &mut Vec<Goal>) -> Value {
        let frame = goal.frame;
        match ty {
            Type::Exists(binder, quantified) => {
                let object = self.unifier.fresh_object(&binder.name, &binder.domain);
                goals.push(Goal { wanted: Wanted::Argument(object.clone()), frame, role: Role::Shared });
                let body = at_witness(quantified, &object);
                let (value, is_inferable) = (self.packed(goal, &body, leader, goals), body != **quantified);
                let (ty, is_implicit) = (binder.domain.clone(), binder.implicit);
                Value::Packed(Witness { object, ty, is_implicit, is_inferable, body }, Box::new(value))
            }
            Type::Tuple(components) => {
                // A tuple is smaller only if none of its components grows.
                let others = if matches!(goal.role, Role::Sized(..)) { Role::Hypothesis } else { Role::Any };
                let role = |index| if index == leader { goal.role } else { others };
                let parts = components.iter().enumerate().map(|(index, ty)| self.demand(ty, frame, role(index), goals));
                Value::Tuple(parts.collect())
            }
            _ => self.demand(ty, frame, goal.role, goals),
        }
    }
}
