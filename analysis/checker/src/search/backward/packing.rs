//! Existential types. A goal of one gets unknowns for its witnesses, and a lemma that gives one solves unknowns.

use std::sync::Arc;

use super::calls::Argument;
use super::options::{Next, Way};
use super::{Goal, Hoisted, Role, Solver, Wanted};
use crate::core::{DeclId, MetaType, Name, Pattern, Sub, Term, Type, Var, at_witness};
use crate::inspect::holds;
use crate::search::library::Rule;
use crate::search::proof::{Value, Witness};
use crate::search::state::hypothesis;
use crate::search::terms::{factors, family_of, may_match_type, mentions_witness};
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
                let (value, is_inferable) = (self.packed(goal, &body, leader, goals), mentions_witness(quantified));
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

    /// The components of the existential results of lemmas that may be of the `wanted` type, with their costs.
    pub(super) fn unpackings(&self, family: DeclId, wanted: &Type) -> Vec<(Way, u32)> {
        let store = &self.unifier.store;
        let ways = |rule: &Arc<Rule>| {
            let fits = |own: &Type| {
                matches!(own, Type::Box(MetaType::Term(..)))
                    && family_of(store, own) == Some(family)
                    && may_match_type(store, wanted, own)
            };
            let fitting = factors(rule.ty.result()).iter().enumerate().filter(|(_, own)| fits(own));
            fitting.map(|(factor, _)| (Way::Unpack(rule.clone(), factor), 3 + rule.cost)).collect::<Vec<_>>()
        };
        let lemmas = self.library.concluding(None).iter();
        lemmas.filter(|rule| matches!(rule.ty.result(), Type::Exists(..))).flat_map(ways).collect()
    }

    /// Solves an LF goal with one component of the result of a call. The goal must determine the arguments of that
    /// call, so that none of them can come to mention a witness that is not yet bound.
    pub(super) fn unpack(&mut self, next: Next<'_>, rule: &Rule, factor: usize) -> bool {
        let Wanted::Term { term, context, ty, .. } = &next.goal.wanted else { return false };
        self.attempt(next.goal.frame, |solver| {
            let (instance, mut variables) = (solver.instantiate(rule), Vec::new());
            let pattern = solver.pattern_for(&instance.result, factor, &mut variables);
            let Some(&component) = variables.last() else { return false };
            let (own, wanted) =
                (solver.unifier.store[component].ty.clone(), MetaType::Term(context.clone(), ty.clone()));
            if !holds(&mut solver.unifier, |unifier| unifier.types(&Type::Box(own), &Type::Box(wanted))) {
                return false;
            }
            let store = &solver.unifier.store;
            let is_open = &mut |variable: Var| store[variable].flexible || variables.contains(&variable);
            if instance
                .arguments
                .iter()
                .any(|it| matches!(it, Argument::Meta { object, .. } if store.mentions(object, is_open)))
            {
                return false;
            }
            let (call, goals) = solver.call(rule, &instance, next.goal.frame, None);
            solver.hoisted.push(Hoisted { variables, pattern, ty: instance.result, call });
            solver.fill(term, Term::meta(component, Sub::IDENTITY)) && next.go_on(solver, goals)
        })
    }

    /// A pattern with new hypotheses for the witnesses of a type, and then for one of its factors.
    fn pattern_for(&mut self, ty: &Type, factor: usize, variables: &mut Vec<Var>) -> Pattern {
        let mut bind = |name: Name, ty: &MetaType| {
            let variable = hypothesis(&mut self.unifier.store, name, ty.clone(), self.unifier.level);
            variables.push(variable);
            ty.object(variable)
        };
        match ty {
            Type::Exists(binder, body) => {
                let witness = bind(binder.name.clone(), &binder.domain);
                let rest = self.pattern_for(&at_witness(body, &witness), factor, variables);
                Pattern::Tuple(vec![Pattern::Box(witness), rest])
            }
            Type::Tuple(components) => {
                let mut parts = vec![Pattern::Wildcard; components.len()];
                parts[factor] = self.pattern_for(&components[factor], 0, variables);
                Pattern::Tuple(parts)
            }
            Type::Box(boxed) => Pattern::Box(bind(Name::default(), boxed)),
            _ => Pattern::Wildcard,
        }
    }
}
