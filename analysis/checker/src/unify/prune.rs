//! Shrinking the context of a variable: pruning, and strengthening by subordination.

pub(super) use beluga_kernel::{Plan, Retain};

use super::invert::{Failure, Inversion};
use super::{Mode, Unifier};
use crate::core::{Ctx, DeclId, Flat, MetaType, MetaVar, Object, Relevance, Sub, Term, TermKind, Var};

pub(super) fn keeps_all(plan: &Plan, context: &Flat) -> bool {
    (plan.head || context.head.is_none()) && plan.entries.iter().all(|retain| *retain == Retain::All)
}

/// Where the variables of a variable's own type may be pruned along with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum InTypes {
    AtomicType,
    AtomicTypeAndContext,
    Everywhere,
}

impl Unifier<'_> {
    /// Defines a meta- or parameter variable as a new one that lives in part of its context.
    pub(super) fn prune(&mut self, variable: Var, plan: &Plan) -> Result<(), Failure> {
        // The variable need not use a declaration that stays, so a split learns nothing about that one's type.
        self.shrink(variable, plan, if self.mode == Mode::Split { InTypes::AtomicType } else { InTypes::Everywhere })
    }

    /// As [`Unifier::prune`].
    fn shrink(&mut self, variable: Var, plan: &Plan, in_types: InTypes) -> Result<(), Failure> {
        let in_context = in_types != InTypes::AtomicType;
        let ty = self.store[variable].ty.clone();
        let flat = self.store.flatten(ty.context());
        let is_parameter = matches!(ty, MetaType::Parameter(..));
        let keeps_head = plan.head && flat.head.is_some();
        if is_parameter && !keeps_head && plan.entries.iter().all(|retain| *retain == Retain::Nothing) {
            return Err(Failure::Escape);
        }
        let (mut context, mut weakening) =
            if keeps_head { (flat.base(), Sub::IDENTITY) } else { (Ctx::Empty, Sub::Empty) };
        for ((name, declared), retain) in flat.entries.iter().zip(&plan.entries) {
            weakening = weakening.shifted(1);
            let (declared, whole) = (self.store.whnf(declared).shifted(1), Term::variable(0));
            let mut keep = |unifier: &mut Self, name: &crate::core::Name, ty: &Term, term: Term| {
                context =
                    context.extend(name.clone(), unifier.restrict(variable, ty, &weakening, &context, in_context)?);
                weakening = weakening.clone().dot(term);
                Ok(())
            };
            match (retain, declared.kind()) {
                (Retain::Nothing, _) => {}
                (Retain::Fields(kept), TermKind::Sigma(fields)) => {
                    for (((name, _), _), field) in fields.iter().zip(kept).zip(0..).filter(|((_, kept), _)| **kept) {
                        keep(self, name, &Term::field_type(fields, field, &whole), whole.project(field))?;
                    }
                }
                _ => keep(self, name, &declared, whole)?,
            }
        }
        // A function need not use its argument, so its domain may mention what the function itself does not.
        let classifier = ty.classifier().ok_or(Failure::Stuck)?;
        let in_classifier = is_parameter
            || !matches!(self.store.whnf(classifier).kind(), TermKind::Pi(..) | TermKind::Sigma(_))
            || in_types == InTypes::Everywhere;
        let classifier = self.restrict(variable, classifier, &weakening, &context, in_classifier)?;
        if self.store[variable].value.is_some() {
            return Err(Failure::Stuck);
        }
        let ty =
            if is_parameter { MetaType::Parameter(context, classifier) } else { MetaType::Term(context, classifier) };
        let pruned = self.successor(variable, ty);
        self.store.assign(variable, Object::Term(Term::meta(pruned, weakening)));
        Ok(())
    }

    /// Makes a variable independent of its whole context, if its type is. It tells whether anything was dropped.
    pub fn detach(&mut self, variable: Var) -> bool {
        let flat = self.store.flatten(self.store[variable].ty.context());
        let (plan, snapshot) =
            (Plan { head: false, entries: vec![Retain::Nothing; flat.entries.len()] }, self.snapshot());
        !keeps_all(&plan, &flat) && self.prune(variable, &plan).inspect_err(|_| self.restore(snapshot)).is_ok()
    }

    /// Defines a meta-variable as a new one, whose context has a declaration for each field of each block.
    pub fn flatten_blocks(&mut self, variable: Var) -> Option<Var> {
        let retain = |(_, declared): &(_, Term)| match self.store.whnf(declared).kind() {
            TermKind::Sigma(fields) => Retain::Fields(vec![true; fields.len()]),
            _ => Retain::All,
        };
        let entries = self.store.flatten(self.store[variable].ty.context()).entries.iter().map(retain).collect();
        let snapshot = self.snapshot();
        self.prune(variable, &Plan { head: true, entries }).inspect_err(|_| self.restore(snapshot)).ok()?;
        let Some(Object::Term(value)) = &self.store[variable].value else { return None };
        Some(value.as_root()?.head.closure()?.0)
    }

    /// Moves a type back along a weakening from `domain`.
    fn restrict(
        &mut self,
        variable: Var,
        ty: &Term,
        weakening: &Sub,
        domain: &Ctx,
        prune: bool,
    ) -> Result<Term, Failure> {
        let inverse = self.inverse(weakening, domain).ok_or(Failure::Stuck)?;
        let inversion = Inversion { inverse: &inverse, solving: Some(variable), prune };
        self.invert(inversion, ty, 0).map_err(|_| Failure::Stuck)
    }

    /// All that strengthening depends on, if the context is a variable and the type is atomic.
    fn schema_and_family(&self, context: &Ctx, ty: &Term) -> Option<(DeclId, DeclId)> {
        let Ctx::Variable(MetaVar::Free(head)) = *context else { return None };
        let MetaType::Context(schema) = self.store[head].ty else { return None };
        schema.zip(ty.as_root()?.constant())
    }

    /// Drops from the context of a variable what cannot occur in a term of its type. It tells whether anything did.
    pub fn strengthen(&mut self, variable: Var) -> bool {
        let (MetaType::Term(context, ty), None) = (&self.store[variable].ty, &self.store[variable].value) else {
            return false;
        };
        let context = self.store.resolve_context(context);
        let key = self.schema_and_family(context, ty);
        if matches!(context, Ctx::Empty)
            || matches!(ty.kind(), TermKind::Type)
            || key.is_some_and(|key| self.dependent.contains(&key))
        {
            return false;
        }
        let Some(relevance) = Relevance::of(self.globals, &self.store, context, ty) else { return false };
        let admits = |ty: &Term| relevance.admits(&self.store, ty);
        let flat = self.store.flatten(context);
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
        if keeps_all(&plan, &flat) {
            self.dependent.extend(key);
            return false;
        }
        // A pattern is not to refine a hypothesis only because an anonymous variable can be strengthened.
        let mode = self.mode;
        if mode == Mode::Refine {
            self.mode = Mode::Reconstruct;
        }
        let snapshot = self.snapshot();
        let outcome =
            self.shrink(variable, &plan, InTypes::AtomicTypeAndContext).inspect_err(|_| self.restore(snapshot));
        self.mode = mode;
        outcome.is_ok()
    }
}
