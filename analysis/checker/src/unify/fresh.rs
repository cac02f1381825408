//! New variables, and the expansion of a variable into the only form that its type allows.

use super::{Mode, Unifier};
use crate::core::{Ctx, DeclId, Head, LfTelescope, MetaType, Name, Object, Spine, Sub, Term, TermKind, Var};

impl Unifier<'_> {
    /// A unification variable, or a hypothesis when splitting.
    pub fn fresh_variable(&mut self, name: Name, ty: MetaType) -> Var {
        let is_substitution = matches!(ty, MetaType::Substitution { .. });
        let variable = self.store.declare(name, ty);
        if is_substitution && self.mode != Mode::Split {
            self.substitutions.push(variable);
        }
        let entry = &mut self.store[variable];
        (entry.flexible, entry.level, entry.origin) = (self.mode != Mode::Split, self.level, self.origin);
        variable
    }

    /// Solves the unknown substitutions of the current level whose domain is empty. No equation ever needs to.
    pub fn close_substitutions(&mut self) {
        for variable in std::mem::take(&mut self.substitutions) {
            let Some(entry) = self.store.get(variable).filter(|entry| entry.flexible && entry.value.is_none()) else {
                continue;
            };
            if !matches!(entry.ty, MetaType::Substitution { .. }) {
                continue;
            }
            if entry.level >= self.level && self.store.is_empty_substitution(&entry.ty) {
                self.store.assign(variable, Object::Sub(Sub::Empty));
            } else {
                self.substitutions.push(variable);
            }
        }
    }

    /// Runs `make` so that the variables it creates take over the scope of `original`.
    pub(super) fn in_place_of<T>(&mut self, original: Var, make: impl FnOnce(&mut Self) -> T) -> T {
        let (level, origin) = (self.level, self.origin);
        if self.store[original].flexible {
            (self.level, self.origin) = (self.store[original].level, self.store[original].origin);
        }
        let made = make(self);
        (self.level, self.origin) = (level, origin);
        made
    }

    /// A variable that stands for `original` at another type.
    pub(super) fn successor(&mut self, original: Var, ty: MetaType) -> Var {
        let name = self.store[original].name.clone();
        let variable = self.in_place_of(original, |unifier| unifier.fresh_variable(name, ty));
        self.store[variable].named = self.store[original].named;
        self.store[variable].is_declaration = self.store[original].is_declaration;
        variable
    }

    /// An unknown term, η-expanded so that its variables have atomic types.
    pub fn fresh_term(&mut self, name: &Name, context: &Ctx, ty: &Term) -> Term {
        let ty = self.store.whnf(ty);
        match ty.kind() {
            TermKind::Pi(binder, domain, codomain) => {
                let body = self.fresh_term(name, &context.extend(binder.clone(), domain.clone()), codomain);
                Term::lambda(binder.clone(), body)
            }
            TermKind::Sigma(fields) => {
                let (mut earlier, mut terms) = (Sub::IDENTITY, Vec::new());
                for (_, field) in fields {
                    let term = self.fresh_term(name, context, &field.substitute(&earlier));
                    earlier = earlier.dot(term.clone());
                    terms.push(term);
                }
                Term::new(TermKind::Tuple(terms))
            }
            TermKind::Error => ty,
            _ => Term::meta(self.fresh_variable(name.clone(), MetaType::Term(context.clone(), ty)), Sub::IDENTITY),
        }
    }

    /// An unknown LF type.
    pub fn fresh_type(&mut self, context: &Ctx) -> Term {
        self.fresh_term(&Name::default(), context, &Term::sort())
    }

    pub fn fresh_object(&mut self, name: &Name, ty: &MetaType) -> Object {
        if let MetaType::Term(context, ty) = ty {
            return Object::Term(self.fresh_term(name, context, ty));
        }
        let variable = self.fresh_variable(name.clone(), ty.clone());
        ty.object(variable)
    }

    /// An unknown substitution from a context that has no context variable.
    pub fn fresh_instance(&mut self, context: &Ctx, domain: &Ctx) -> Sub {
        self.store.flatten(domain).entries.iter().fold(Sub::Empty, |sub, (name, ty)| {
            let term = self.fresh_term(name, context, &ty.substitute(&sub));
            sub.dot(term)
        })
    }

    /// Unknown arguments for a head of type `ty`, and the type of the application.
    pub fn fresh_spine(&mut self, context: &Ctx, ty: Term) -> (Spine, Term) {
        let (mut telescope, mut spine) = (LfTelescope::new(ty), Spine::new());
        while let Some((name, domain)) = telescope.domain(&self.store) {
            let argument = self.fresh_term(&name, context, &domain);
            telescope.supply(argument.clone());
            spine.push(argument);
        }
        (spine, telescope.rest())
    }

    /// A constant applied to unknown arguments, and its type.
    pub fn fresh_application(&mut self, context: &Ctx, constant: DeclId) -> Option<(Term, Term)> {
        let (spine, ty) = self.fresh_spine(context, self.globals.lf(constant)?.0.clone());
        Some((Term::root(Head::Constant(constant), None, spine), ty))
    }

    /// Defines a meta-variable of function or block type as a lambda or a tuple. It is false for any other.
    pub fn lower(&mut self, variable: Var) -> bool {
        let MetaType::Term(context, ty) = self.store[variable].ty.clone() else { return false };
        let is_compound = matches!(self.store.whnf(&ty).kind(), TermKind::Pi(..) | TermKind::Sigma(_));
        if is_compound {
            let name = self.store[variable].name.clone();
            let value = self.in_place_of(variable, |unifier| unifier.fresh_term(&name, &context, &ty));
            self.store.assign(variable, Object::Term(value));
        }
        is_compound
    }

    /// Defines a substitution variable whose domain has a declaration as a shorter one and a last entry.
    pub fn expand_sub(&mut self, variable: Var) -> bool {
        let MetaType::Substitution { range, domain, renaming } = self.store[variable].ty.clone() else { return false };
        let Ctx::Snoc(snoc) = self.store.resolve_context(&domain).clone() else { return false };
        let shorter = MetaType::Substitution { range: range.clone(), domain: snoc.rest.clone(), renaming };
        let rest = match self.store.resolve_context(&snoc.rest) {
            Ctx::Empty => Sub::Empty,
            _ => Sub::of(self.successor(variable, shorter)),
        };
        let ty = snoc.ty.substitute(&rest);
        let last = if renaming { MetaType::Parameter(range, ty) } else { MetaType::Term(range, ty) };
        let last = self.in_place_of(variable, |unifier| unifier.fresh_object(&Name::default(), &last));
        let Object::Term(last) = last else { return false };
        self.store.assign(variable, Object::Sub(rest.dot(last)));
        true
    }
}
