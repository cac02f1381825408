//! Shrinking the context of a variable that is known not to mention part of it.

use super::invert::{Failure, Inversion, Inverted};
use crate::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Retain {
    All,
    Nothing,
    /// Some fields of a block, which become declarations of their own.
    Fields(Vec<bool>),
}

impl Retain {
    pub fn of_fields(kept: Vec<bool>) -> Retain {
        match (kept.contains(&true), kept.contains(&false)) {
            (true, true) => Retain::Fields(kept),
            (true, false) => Retain::All,
            (false, _) => Retain::Nothing,
        }
    }
}

/// What stays of a context: its context variable, and each declaration from the outermost.
pub struct Plan {
    pub head: bool,
    pub entries: Vec<Retain>,
}

/// Whether every part of a term survives the substitution: no entry can be a function that drops its argument.
pub fn erases_nothing(globals: &Globals, store: &Store<impl Notes>, sub: &Sub, domain: &Ctx) -> bool {
    tick();
    let keeps = |term: &Term, ty: &Term| match store.whnf(ty).kind() {
        TermKind::Sigma(fields) => (fields.iter().zip(0..))
            .all(|((_, ty), field)| store.is_atomic(ty) || store.is_variable(&store.whnf(term).project(field))),
        _ => store.is_atomic(ty) || store.is_variable(term),
    };
    match store.resolve_context(domain) {
        _ if store.is_renaming(sub, domain) => true,
        Ctx::Snoc(snoc) => {
            keeps(&sub.lookup(0), &snoc.ty) && erases_nothing(globals, store, &sub.without(1), &snoc.rest)
        }
        domain => match store.flatten(domain).head.map(|head| &store[head].ty) {
            Some(MetaType::Context(Some(schema))) => (globals.schema(*schema))
                .is_some_and(|elements| elements.iter().all(|element| keeps(&Term::error(), &element.body))),
            _ => false,
        },
    }
}

impl<N: Notes> Solver<'_, N> {
    /// Defines a parameter, or a meta-variable of atomic type, as a new one that lives in part of its context.
    ///
    /// Once the types of what stays are free of what goes, so is the variable's own type, which may thus be pruned.
    /// Those types may be pruned too if `is_by_subordination`, and must otherwise be free of it as they stand.
    pub fn prune(&mut self, variable: Var, plan: &Plan, is_by_subordination: bool) -> Inverted<()> {
        let ty = self.store[variable].ty.clone();
        let (flat, classifier) = (self.store.flatten(ty.context()), ty.classifier().ok_or(Failure::Stuck)?);
        let keeps_head = plan.head && flat.head.is_some();
        let keeps_all = keeps_head == flat.head.is_some() && plan.entries.iter().all(|retain| *retain == Retain::All);
        if ty.holds_variables() && !keeps_head && plan.entries.iter().all(|retain| *retain == Retain::Nothing) {
            return Err(Failure::Escape);
        } else if keeps_all || !ty.holds_variables() && !self.store.is_atomic(classifier) {
            return Err(Failure::Stuck);
        }
        let (mut context, mut weakening) =
            if keeps_head { (flat.base(), Sub::IDENTITY) } else { (Ctx::Empty, Sub::Empty) };
        for ((name, declared), retain) in flat.entries.iter().zip(&plan.entries) {
            weakening = weakening.shifted(1);
            let (declared, whole) = (self.store.whnf(declared).shifted(1), Term::variable(0));
            let kept = match (retain, declared.kind()) {
                (Retain::Nothing, _) => Vec::new(),
                (Retain::Fields(kept), TermKind::Sigma(fields)) => (fields.iter().zip(kept).zip(0..))
                    .filter(|((_, kept), _)| **kept)
                    .map(|(((name, _), _), field)| {
                        (name, Term::field_type(fields, field, &whole), whole.project(field))
                    })
                    .collect(),
                _ => vec![(name, declared.clone(), whole)],
            };
            for (name, ty, term) in kept {
                let ty = self.restrict(variable, &ty, &weakening, &context, is_by_subordination)?;
                (context, weakening) = (context.extend(name.clone(), ty), weakening.dot(term));
            }
        }
        let classifier = self.restrict(variable, classifier, &weakening, &context, true)?;
        if self.store[variable].value.is_some() {
            return Err(Failure::Stuck);
        }
        let make = if ty.holds_variables() { MetaType::Parameter } else { MetaType::Term };
        let pruned = self.store.successor(variable, make(context, classifier));
        self.store.assign(variable, Object::Term(Term::meta(pruned, weakening)));
        Ok(())
    }

    /// Moves a type back along a weakening from `domain`.
    fn restrict(&mut self, solving: Var, ty: &Term, weakening: &Sub, domain: &Ctx, prune: bool) -> Inverted<Term> {
        let inverse = self.inverse(weakening, domain).ok_or(Failure::Stuck)?;
        self.invert(Inversion { inverse: &inverse, solving, prune }, ty, 0).or(Err(Failure::Stuck))
    }

    /// Prunes a meta-variable, or else leaves the store as it was. It tells which.
    fn try_prune(&mut self, variable: Var, plan: &Plan, is_by_subordination: bool) -> bool {
        let mark = self.store.mark();
        self.prune(variable, plan, is_by_subordination).inspect_err(|_| self.store.rollback(mark)).is_ok()
    }

    pub fn drop_declaration(&mut self, variable: Var, index: u32) -> bool {
        let length = self.store.flatten(self.store[variable].ty.context()).len();
        let retain = |own: u32| if own == index { Retain::Nothing } else { Retain::All };
        self.try_prune(variable, &Plan { head: true, entries: (0..length).rev().map(retain).collect() }, false)
    }

    /// Drops from the context of a variable what cannot occur in a term of its type. It tells whether anything changed.
    pub fn strengthen(&mut self, variable: Var) -> bool {
        let (MetaType::Term(context, ty), None) = (&self.store[variable].ty, &self.store[variable].value) else {
            return false;
        };
        if !self.store.is_atomic(ty) {
            return self.expand(variable);
        }
        let flat = self.store.flatten(context);
        let is_closed = flat.head.is_none() && flat.entries.is_empty();
        let relevance = (!is_closed).then(|| Relevance::of(self.globals, self.store, context, ty));
        let Some(relevance) = relevance.flatten() else { return false };
        let admits = |ty: &Term| relevance.admits(self.store, ty);
        let head = flat.head.is_some_and(|head| match self.store[head].ty {
            MetaType::Context(Some(schema)) => {
                self.globals.schema(schema).is_none_or(|elements| elements.iter().any(|element| admits(&element.body)))
            }
            _ => true,
        });
        let retain = |(_, declared): &(_, Term)| match self.store.whnf(declared).kind() {
            TermKind::Sigma(fields) => Retain::of_fields(fields.iter().map(|(_, field)| admits(field)).collect()),
            _ => Retain::of_fields(vec![admits(declared)]),
        };
        let plan = Plan { head, entries: flat.entries.iter().map(retain).collect() };
        self.try_prune(variable, &plan, true)
    }
}
