//! Unification of contexts, meta-objects and computation-level types.

use super::{Blocker, Clash, Mode, Obligation, Unified, Unifier};
use crate::core::{Ctx, Erroneous, Faulty, Mappable, MetaType, MetaVar, Object, Type, Var, Witness, tick};

impl Unifier<'_> {
    /// `Δ ⊢ Ψ ≐ Φ`
    pub fn contexts(&mut self, left: &Ctx, right: &Ctx) -> Unified {
        tick();
        let (left, right) = (self.store.resolve_context(left).clone(), self.store.resolve_context(right).clone());
        let variable = |context: &Ctx| match context {
            Ctx::Variable(MetaVar::Free(variable)) => Some(*variable),
            _ => None,
        };
        let unknown = |context: &Ctx| variable(context).filter(|&variable| self.is_flexible(variable));
        match (&left, &right, unknown(&left), unknown(&right)) {
            (Ctx::Snoc(left), Ctx::Snoc(right), ..) if std::sync::Arc::ptr_eq(left, right) => Ok(()),
            (Ctx::Snoc(left), Ctx::Snoc(right), ..) => {
                self.contexts(&left.rest, &right.rest)?;
                self.terms(&left.ty, &right.ty)
            }
            _ if left == right => Ok(()),
            (.., Some(first), Some(second)) if self.prefers(first, second) => self.solve_context(first, &right),
            (.., Some(second)) => self.solve_context(second, &left),
            (.., Some(first), _) => self.solve_context(first, &right),
            _ => {
                if let (Mode::Match, Some(hypothesis), None) | (Mode::Match, None, Some(hypothesis)) =
                    (self.mode, variable(&left), variable(&right))
                    && self.store.flatten(&left).head != self.store.flatten(&right).head
                {
                    self.blockers.push(Blocker::Form(hypothesis));
                }
                Err(Clash)
            }
        }
    }

    fn solve_context(&mut self, variable: Var, value: &Ctx) -> Unified {
        let head = self.store.flatten(value).head;
        if head == Some(variable) {
            return Err(Clash);
        }
        if !self.is_plain_solution(variable, value) {
            let level = self.scope_of(variable);
            for inner in self.store.variables_of(value) {
                if inner == variable || self.store[inner].level > level && !self.store[inner].flexible {
                    return Err(Clash);
                }
                if self.store[inner].level > level {
                    self.store.lower_level(inner, level);
                }
            }
        }
        self.store.assign(variable, Object::Ctx(value.clone()));
        let MetaType::Context(Some(schema)) = self.store[variable].ty else { return Ok(()) };
        if let Some(head) = head
            && self.store[head].ty == MetaType::Context(None)
        {
            self.store.retype(head, MetaType::Context(Some(schema)));
        }
        let is_settled = matches!(value, Ctx::Empty)
            || matches!((value, head), (Ctx::Variable(_), Some(head)) if self.store[head].ty == self.store[variable].ty);
        if !is_settled && self.mode != Mode::Split {
            self.obligations.push(Obligation { context: value.clone(), schema, origin: self.origin });
        }
        Ok(())
    }

    pub fn meta_types(&mut self, left: &MetaType, right: &MetaType) -> Unified {
        match (left, right) {
            _ if left.is_error() || right.is_error() => Ok(()),
            (MetaType::Term(context, ty), MetaType::Term(other_context, other))
            | (MetaType::Parameter(context, ty), MetaType::Parameter(other_context, other)) => {
                self.contexts(context, other_context)?;
                self.terms(ty, other)
            }
            (
                MetaType::Substitution { range, domain, renaming },
                MetaType::Substitution { range: other_range, domain: other_domain, renaming: other },
            ) if renaming == other => {
                self.contexts(range, other_range)?;
                self.contexts(domain, other_domain)
            }
            (MetaType::Context(left), MetaType::Context(right)) if left == right => Ok(()),
            _ => Err(Clash),
        }
    }

    pub fn objects(&mut self, left: &Object, right: &Object, ty: &MetaType) -> Unified {
        match (left, right, ty) {
            (Object::Term(left), Object::Term(right), _) => self.terms(left, right),
            (Object::Ctx(left), Object::Ctx(right), _) => self.contexts(left, right),
            (Object::Sub(left), Object::Sub(right), MetaType::Substitution { domain, .. }) => {
                self.subs(left, right, domain)
            }
            _ if left.has_error() || right.has_error() => Ok(()),
            _ => Err(Clash),
        }
    }

    /// `Δ ⊢ τ ≐ τ'`
    pub fn types(&mut self, left: &Type, right: &Type) -> Unified {
        tick();
        match (left, right) {
            (Type::Error, _) | (_, Type::Error) | (Type::Sort, Type::Sort) => Ok(()),
            _ if left.is(right) => Ok(()),
            (Type::Box(left), Type::Box(right)) => self.meta_types(left, right),
            (Type::Data(family, left), Type::Data(other, right)) if family == other => {
                let needs_types = left.iter().any(|index| matches!(index, Object::Sub(_)));
                let types = if needs_types { self.globals.index_types(*family, left) } else { Vec::new() };
                let unused = MetaType::Context(None);
                (left.iter().zip(right.iter()).enumerate()).try_for_each(|(position, (left, right))| {
                    self.objects(left, right, types.get(position).map_or(&unused, |(_, ty)| ty))
                })
            }
            (Type::Arrow(domain, codomain), Type::Arrow(other_domain, other_codomain)) => {
                self.types(domain, other_domain)?;
                self.types(codomain, other_codomain)
            }
            (Type::Pi(binder, codomain), Type::Pi(other, other_codomain)) if binder.implicit == other.implicit => {
                self.meta_types(&binder.domain, &other.domain)?;
                self.under_binder(&binder.domain, codomain, other_codomain)
            }
            (Type::Exists(binder, body), Type::Exists(other, other_body)) => {
                self.flows.extend(Witness::of(binder).zip(Witness::of(other)).map(<[_; 2]>::from));
                self.meta_types(&binder.domain, &other.domain)?;
                self.under_binder(&binder.domain, body, other_body)
            }
            (Type::Tuple(left), Type::Tuple(right)) if left.len() == right.len() => {
                left.iter().zip(right.iter()).try_for_each(|(left, right)| self.types(left, right))
            }
            _ => Err(Clash),
        }
    }

    /// Compares the bodies of two quantifiers. Neither may the bound variable be solved, nor a solution mention it.
    fn under_binder(&mut self, domain: &MetaType, left: &Type, right: &Type) -> Unified {
        let mark = self.store.mark();
        let bound = self.store.declare(Default::default(), domain.clone());
        self.store[bound].level = self.level + 1;
        let object = [self.store.object(bound)];
        self.types(&left.instantiate(&object), &right.instantiate(&object))?;
        let leaks = |variable: Var| {
            let value = self.store[variable].value.as_ref();
            variable == bound || value.is_some_and(|value| self.store.mentions(value, &mut |other| other == bound))
        };
        if self.store.assigned_since(mark).any(leaks) { Err(Clash) } else { Ok(()) }
    }
}
