//! How well names would fit at a place, for ranking completions.

use super::inspection::{Inspection, Reader};
use crate::core::{
    Arguments, Ctx, DeclId, Environment, MetaType, Name, Parameter, Span, Store, Telescope, Term, TermKind, Type,
    at_witness, has_implicit_witness, next_implicit,
};
use crate::elaborate::{Site, Subject};
use crate::print::Printer;
use crate::unify::{Mode, Unified, Unifier};

#[derive(Clone, Debug)]
pub enum Candidate {
    Declaration(DeclId),
    /// A variable, with the token that binds it.
    Local(Name, u32),
}

/// From best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It has the expected type.
    Exact,
    /// It has that type once it is given arguments.
    Applied,
    /// It yields something of the expected family, but the indices or the context differ.
    Family,
    #[default]
    Unrelated,
}

#[derive(Clone, Debug, Default)]
pub struct Rating {
    pub fit: Fit,
    /// The type of a variable.
    pub ty: Option<String>,
    pub is_context: bool,
}

enum Goal {
    Computation(Type),
    Lf(Ctx, Term),
}

impl Inspection {
    /// Rates each candidate as a replacement for the name that ends `place`, which has the parentheses before it too.
    pub fn rate(&self, environment: &dyn Environment, place: Span, candidates: &[Candidate]) -> Vec<Rating> {
        let (token, binders) = (place.end - 1, self.name_sites());
        let goals = self.sites.iter().filter(|site| matches!(site.subject, Subject::Goal(_) | Subject::LfGoal(..)));
        let around = goals.filter(|site| site.span.contains(token)).min_by_key(|site| site.span.end - site.span.start);
        // In a pattern or a declaration, the unknown name has become a variable.
        let variable = binders.get(&token).copied();
        let site = variable.or(around);
        let rate = |reader: &mut Reader<'_>| {
            let scope = site.map(|site| site.scope.clone()).unwrap_or_default();
            scope.replay(&mut reader.store);
            let goal = site.filter(|site| place.contains(site.span.start)).and_then(|site| goal(&reader.store, site));
            let mode = if variable.is_some() { Mode::Refine } else { Mode::Reconstruct };
            let mut unifier = Unifier::new(reader.globals, std::mem::take(&mut reader.store), mode);
            // What a candidate is applied to may mention any hypothesis.
            unifier.level = u32::MAX / 2;
            let names = scope.names(&unifier.store);
            let rate = |candidate: &Candidate| {
                let subject = match candidate {
                    Candidate::Local(_, binder) => binders.get(binder).map(|site| &site.subject),
                    Candidate::Declaration(_) => None,
                };
                let snapshot = unifier.snapshot();
                let fit = goal.as_ref().and_then(|goal| fit(&mut unifier, candidate, subject, goal));
                unifier.restore(snapshot);
                let Some(subject) = subject else {
                    return Rating { fit: fit.unwrap_or_default(), ..Rating::default() };
                };
                let meta_type =
                    if let Subject::Meta(own) = subject { Some(unifier.store[*own].ty.clone()) } else { None };
                let mut printer = Printer::new(reader.globals, &mut unifier.store, names.clone());
                let ty = match subject {
                    Subject::Value(ty) => Some(printer.ty(ty)),
                    Subject::Bound(context, ty) => Some(printer.term_in(context, ty)),
                    _ => meta_type.as_ref().map(|ty| printer.meta_type(ty)),
                };
                Rating { fit: fit.unwrap_or_default(), ty, is_context: matches!(meta_type, Some(MetaType::Context(_))) }
            };
            candidates.iter().map(rate).collect()
        };
        self.read(environment, rate).unwrap_or_else(|| vec![Rating::default(); candidates.len()])
    }
}

fn goal(store: &Store, site: &Site) -> Option<Goal> {
    match &site.subject {
        Subject::Goal(ty) | Subject::Value(ty) => Some(Goal::Computation(ty.clone())),
        Subject::LfGoal(context, ty) => Some(Goal::Lf(context.clone(), ty.clone())),
        Subject::Meta(variable) => {
            let ty = &store[*variable].ty;
            Some(Goal::Lf(ty.context().clone(), ty.classifier()?.clone()))
        }
        _ => None,
    }
}

fn fit(unifier: &mut Unifier<'_>, candidate: &Candidate, subject: Option<&Subject>, goal: &Goal) -> Option<Fit> {
    match (candidate, subject, goal) {
        (Candidate::Declaration(id), _, Goal::Computation(goal)) => {
            computation_fit(unifier, unifier.globals.type_of(*id)?, goal)
        }
        (_, Some(Subject::Value(ty)), Goal::Computation(goal)) => computation_fit(unifier, ty, goal),
        (Candidate::Declaration(id), _, Goal::Lf(context, goal)) => {
            let (ty, implicit) = unifier.globals.lf(*id)?;
            lf_fit(unifier, context, ty, implicit as usize, goal)
        }
        (Candidate::Local(name, _), Some(Subject::Bound(..)), Goal::Lf(context, goal)) => {
            let index = unifier.store.flatten(context).entries.iter().rev().position(|(own, _)| own == name)?;
            let ty = unifier.store.variable_type(context, index as u32)?;
            lf_fit(unifier, context, &ty, 0, goal)
        }
        (_, Some(Subject::Meta(variable)), Goal::Lf(context, goal)) => {
            let own = unifier.store[*variable].ty.clone();
            same_family(&unifier.store, own.classifier()?, goal)?;
            Some(verdict(unifier, false, |unifier| {
                unifier.contexts(own.context(), context)?;
                own.classifier().map_or(Ok(()), |ty| unifier.terms(ty, goal))
            }))
        }
        _ => None,
    }
}

/// Most candidates fail this test, which spares them unification.
fn same_family(store: &Store, ty: &Term, goal: &Term) -> Option<()> {
    (store.target(ty)? == store.target(goal)?).then_some(())
}

fn verdict(unifier: &mut Unifier<'_>, applied: bool, unify: impl FnOnce(&mut Unifier<'_>) -> Unified) -> Fit {
    match unifier.attempt(|unifier| unify(unifier).and_then(|()| unifier.wake())) {
        Ok(()) if applied => Fit::Applied,
        Ok(()) => Fit::Exact,
        Err(_) => Fit::Family,
    }
}

fn lf_fit(unifier: &mut Unifier<'_>, context: &Ctx, ty: &Term, implicit: usize, goal: &Term) -> Option<Fit> {
    same_family(&unifier.store, ty, goal)?;
    if matches!(unifier.store.whnf(goal).kind(), TermKind::Pi(..)) {
        return Some(verdict(unifier, false, |unifier| unifier.terms(ty, goal)));
    }
    let (arguments, result) = unifier.fresh_spine(context, ty.clone());
    Some(verdict(unifier, arguments.len() > implicit, |unifier| unifier.terms(&result, goal)))
}

fn computation_fit(unifier: &mut Unifier<'_>, ty: &Type, goal: &Type) -> Option<Fit> {
    match (ty.result(), goal.result()) {
        (Type::Exists(..), Type::Exists(..)) => {}
        _ if has_implicit_witness(goal) => {
            let Type::Exists(binder, body) = goal else { return None };
            let witness = unifier.fresh_object(&binder.name, &binder.domain);
            return computation_fit(unifier, ty, &at_witness(body, &witness));
        }
        (Type::Box(own), Type::Box(wanted)) => same_family(&unifier.store, own.classifier()?, wanted.classifier()?)?,
        (Type::Data(own, _), Type::Data(wanted, _)) if own == wanted => {}
        (Type::Tuple(own), Type::Tuple(wanted)) if own.len() == wanted.len() => {}
        _ => return None,
    }
    let explicit = |ty: &Type| ty.plicities().filter(|implicit| !implicit).count();
    let arguments = explicit(ty).checked_sub(explicit(goal))?;
    let (mut telescope, mut left) = (Telescope::new(ty.clone()), arguments);
    while let Some(parameter) = telescope.parameter() {
        if next_implicit(&telescope).is_none() {
            let Some(fewer) = left.checked_sub(1) else { break };
            left = fewer;
        }
        match parameter {
            Parameter::Meta(binder, domain) => telescope.supply(unifier.fresh_object(&binder.name, &domain)),
            Parameter::Value(_) => telescope.skip(),
        }
    }
    Some(verdict(unifier, arguments > 0, |unifier| unifier.types(&telescope.rest(), goal)))
}
