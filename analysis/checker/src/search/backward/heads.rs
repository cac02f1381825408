//! Solves an LF goal with a constant, a bound variable, or a hypothesis under some substitution.

use super::options::Next;
use super::{Goal, Role, Solver, Wanted};
use crate::core::{Ctx, DeclId, Flat, Head, LfTelescope, MetaVar, Object, Spine, Sub, Term, Var};
use crate::inspect::{holds, in_blocks};
use crate::search::state::Fact;
use crate::search::terms::head_variable;

impl Solver<'_, '_, '_> {
    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> bool {
        self.unifier.terms(left, right).and_then(|()| self.unifier.wake()).is_ok()
    }

    /// Gives the unknown of a goal its solution, which stays as it is written if nothing is known of the unknown.
    pub(super) fn fill(&mut self, unknown: &Term, solution: Term) -> bool {
        let store = &mut self.unifier.store;
        match head_variable(unknown).filter(|&it| store[it].value.is_none()) {
            Some(variable) => {
                store.assign(variable, Object::Term(solution));
                self.unifier.wake().is_ok()
            }
            None => self.unify(unknown, &solution),
        }
    }

    /// Applies a head to unknowns, of which all but the first `implicit` join the `premises`.
    fn apply(&mut self, next: Next<'_>, head: Head, field: Option<u32>, mut premises: Vec<Goal>) -> bool {
        let Goal { wanted: Wanted::Term { term, context, ty, .. }, frame, role } = next.goal else { return false };
        let own = match head {
            Head::Constant(constant) => self.theory.globals.lf(constant).map(|(ty, implicit)| (ty.clone(), implicit)),
            _ => self.unifier.store.head_type(context, &head, field).map(|ty| (ty, 0)),
        };
        let Some((own, implicit)) = own else { return false };
        let (mut telescope, mut spine) = (LfTelescope::new(own), Spine::new());
        while let Some((name, domain)) = telescope.domain(&self.unifier.store).filter(|_| *role != Role::Variable) {
            let argument = self.unifier.fresh_term(&name, context, &domain);
            match name.as_str() {
                _ if spine.len() < implicit as usize => {}
                "" | "_" if *role != Role::Shared => self.demand_term(&argument, *frame, Role::Any, &mut premises),
                _ => premises.push(late(argument.clone(), *frame)),
            }
            telescope.supply(argument.clone());
            spine.push(argument);
        }
        // Without a charge, a hypothesis with premises could be applied for ever.
        let cost = u32::from(!matches!(head, Head::Constant(_)) && !spine.is_empty());
        let Some(budget) = self.afford(next.budget, cost) else { return false };
        self.unify(&telescope.rest(), ty)
            && self.fill(term, Term::root(head, field, spine))
            && Next { budget, ..next }.go_on(self, premises)
    }

    pub(super) fn use_constant(&mut self, next: Next<'_>, constant: DeclId) -> bool {
        self.attempt(next.goal.frame, |solver| solver.apply(next, Head::Constant(constant), None, Vec::new()))
    }

    pub(super) fn use_variable(&mut self, next: Next<'_>, index: u32, field: Option<u32>) -> bool {
        self.attempt(next.goal.frame, |solver| solver.apply(next, Head::Variable(index), field, Vec::new()))
    }

    pub(super) fn use_fact(&mut self, next: Next<'_>, fact: &Fact, field: Option<u32>) -> bool {
        let (Wanted::Term { context, .. }, Some(variable)) = (&next.goal.wanted, fact.variable()) else { return false };
        let (store, frame) = (&self.unifier.store, next.goal.frame);
        let own_context = store[variable].ty.context().clone();
        let (own, wanted) = (store.flatten(&own_context), store.flatten(context));
        let under = |sub| Head::Meta(MetaVar::Free(variable), sub);
        // With `sub`, provided that two contexts are the same.
        let provided = |solver: &mut Self, left: &Ctx, right: &Ctx, sub| {
            holds(&mut solver.unifier, |unifier| unifier.contexts(left, right))
                && solver.apply(next, under(sub), field, Vec::new())
        };
        if own.head.is_none() && own.entries.is_empty() {
            return self.attempt(frame, |solver| solver.apply(next, under(Sub::Empty), field, Vec::new()));
        }
        if wanted.head.is_some_and(|head| store[head].flexible) {
            let is_sized = matches!(next.goal.role, Role::Sized(..));
            let mut exchanges = exchanges(&own).filter(|_| !wanted.entries.is_empty());
            return self.attempt(frame, |solver| provided(solver, context, &own_context, Sub::IDENTITY))
                || !own.entries.is_empty()
                    && self.attempt(frame, |solver| {
                        let Some((Object::Term(term), ty)) = in_blocks(&mut solver.unifier, variable) else {
                            return false;
                        };
                        let sub = term.as_root().and_then(|root| root.head.closure()).map(|(_, sub)| sub.clone());
                        sub.is_some_and(|sub| provided(solver, context, ty.context(), sub))
                    })
                || exchanges.any(|(exchanged, sub)| self.attempt(frame, |it| provided(it, context, &exchanged, sub)))
                || !wanted.entries.is_empty()
                    && (!is_sized || own.entries.is_empty())
                    && self.attempt(frame, |it| provided(it, &wanted.base(), &own_context, Sub::Shift(wanted.len())));
        }
        let extra = wanted.len().checked_sub(own.len()).filter(|_| own.head == wanted.head);
        if let Some((extra, prefix)) = extra.and_then(|extra| Some((extra, store.prefix(context, extra)?.clone()))) {
            if self.attempt(frame, |solver| provided(solver, &prefix, &own_context, Sub::Shift(extra))) {
                return true;
            } else if own.entries.is_empty() {
                return false;
            }
        }
        let Some(budget) = self.afford(next.budget, 1) else { return false };
        self.bases(next.goal, &own, &wanted).into_iter().any(|base| {
            self.attempt(frame, |solver| {
                let mut premises = Vec::new();
                let sub = solver.instance(next.goal, variable, base, &mut premises);
                solver.apply(Next { budget, ..next }, under(sub), field, premises)
            })
        })
    }

    /// The substitutions that lead from the context variable of a hypothesis into the context of a goal.
    fn bases(&self, goal: &Goal, own: &Flat, wanted: &Flat) -> Vec<Sub> {
        if own.head.is_none() {
            return vec![Sub::Empty];
        } else if own.head == wanted.head {
            return vec![Sub::Shift(wanted.len())];
        }
        let Wanted::Term { context, .. } = &goal.wanted else { return Vec::new() };
        let keeps_size =
            |sub: &Sub| !matches!(goal.role, Role::Sized(..)) || self.unifier.store.is_renaming(sub, &own.base());
        let found = self.substitutions(goal.frame, context, 2).into_iter();
        found
            .filter(|(sub, domain)| *self.unifier.store.resolve_context(domain) == own.base() && keeps_size(sub))
            .map(|(sub, _)| sub)
            .collect()
    }

    /// Extends `base` with an unknown for each declaration in the context of a hypothesis.
    fn instance(&mut self, goal: &Goal, variable: Var, base: Sub, premises: &mut Vec<Goal>) -> Sub {
        let Wanted::Term { context, .. } = &goal.wanted else { return base };
        let store = &self.unifier.store;
        let own = store[variable].ty.clone();
        let entries = store.flatten(own.context()).entries;
        let keeps_size = matches!(goal.role, Role::Sized(..) | Role::Variable);
        entries.iter().enumerate().fold(base, |sub, (position, (name, ty))| {
            let store = &self.unifier.store;
            let later = entries[position + 1..].iter().map(|(_, ty)| ty).chain(own.classifier());
            let is_mentioned = later.zip(0..).any(|(ty, index)| store.uses(ty, index));
            let is_judgement = store.target(ty).is_some_and(|family| self.theory.family(family).is_judgement);
            let entry = self.unifier.fresh_term(name, context, &ty.substitute(&sub));
            if keeps_size {
                self.demand_term(&entry, goal.frame, Role::Variable, premises);
            } else if is_judgement && !is_mentioned {
                self.demand_term(&entry, goal.frame, Role::Any, premises);
            } else {
                premises.push(late(entry.clone(), goal.frame));
            }
            sub.dot(entry)
        })
    }
}

/// A context whose types mention none of its variables, with each of those in turn moved to the end, and the
/// substitution that leads there.
fn exchanges(flat: &Flat) -> impl Iterator<Item = (Ctx, Sub)> {
    let (count, are_closed) = (flat.entries.len(), flat.entries.iter().all(|(_, ty)| ty.flags().loose == 0));
    (0..count.saturating_sub(1)).filter(move |_| are_closed).map(move |moved| {
        let order = (0..count).filter(|&position| position != moved).chain([moved]);
        let context = order
            .fold(flat.base(), |context, it| context.extend(flat.entries[it].0.clone(), flat.entries[it].1.clone()));
        let index =
            |position: usize| if position == moved { 0 } else { count - position - usize::from(position < moved) };
        (
            context,
            (0..count).fold(Sub::Shift(flat.len()), |sub, position| sub.dot(Term::variable(index(position) as u32))),
        )
    })
}

fn late(term: Term, frame: usize) -> Goal {
    Goal { wanted: Wanted::Argument(Object::Term(term)), frame, role: Role::Shared }
}
