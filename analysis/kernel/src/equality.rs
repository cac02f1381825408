//! Definitional equality, up to η and the definitions in the store, and the recognition of variables.

use crate::*;

impl<N: Notes> Store<N> {
    /// `Ψ ⊢ M ≡ N`, for terms of one type.
    pub fn equal_terms(&self, left: &Term, right: &Term) -> bool {
        if left.is(right) {
            return !left.flags().error;
        }
        tick();
        let (left, right) = (&*self.peek(left), &*self.peek(right));
        match (left.kind(), right.kind()) {
            _ if left.is(right) => !left.flags().error,
            (TermKind::Root(left), TermKind::Root(right)) => self.equal_roots(left, right),
            (TermKind::Lambda(..), TermKind::Lambda(..) | TermKind::Root(_))
            | (TermKind::Root(_), TermKind::Lambda(..)) => self.equal_terms(&left.body(), &right.body()),
            (TermKind::Tuple(one), TermKind::Tuple(other)) if one.len() != other.len() => false,
            (TermKind::Tuple(terms), _) | (_, TermKind::Tuple(terms)) if !terms.is_empty() => {
                (0..terms.len() as u32).all(|field| self.equal_terms(&left.project(field), &right.project(field)))
            }
            _ => self.equal_lf_types(left, right),
        }
    }

    /// `Ψ ⊢ A ≡ B`. Types have no η, so whatever equals a well-formed type has its arity.
    fn equal_lf_types(&self, left: &Term, right: &Term) -> bool {
        tick();
        match (self.peek(left).kind(), self.peek(right).kind()) {
            _ if left.is(right) => !left.flags().error,
            (TermKind::Root(left), TermKind::Root(right)) => self.equal_roots(left, right),
            (TermKind::Pi(_, domain, codomain), TermKind::Pi(_, other_domain, other_codomain)) => {
                self.equal_lf_types(domain, other_domain) && self.equal_lf_types(codomain, other_codomain)
            }
            (TermKind::Sigma(left), TermKind::Sigma(right)) => {
                left.len() == right.len() && left.iter().zip(right).all(|((_, a), (_, b))| self.equal_lf_types(a, b))
            }
            (left, right) => matches!((left, right), (TermKind::Type, TermKind::Type)),
        }
    }

    fn equal_roots(&self, left: &Root, right: &Root) -> bool {
        left.projection == right.projection
            && left.spine.len() == right.spine.len()
            && self.equal_heads(&left.head, &right.head)
            && left.spine.iter().zip(&right.spine).all(|(left, right)| self.equal_terms(left, right))
    }

    pub fn equal_heads(&self, left: &Head, right: &Head) -> bool {
        let (Some((variable, sub)), Some((_, other))) = (left.closure(), right.closure()) else { return left == right };
        left.is_same_variable(right) && self.equal_subs(sub, other, self[variable].ty.context())
    }

    /// `Ψ ⊢ σ ≡ τ : domain`.
    pub fn equal_subs(&self, left: &Sub, right: &Sub, domain: &Ctx) -> bool {
        if matches!((left, right), (Sub::Shift(left), Sub::Shift(right)) if left == right) {
            return true;
        }
        match self.resolve_context(domain) {
            Ctx::Empty => true,
            Ctx::Snoc(snoc) => {
                self.equal_terms(&left.lookup(0), &right.lookup(0))
                    && self.equal_subs(&left.without(1), &right.without(1), &snoc.rest)
            }
            Ctx::Variable(_) => match (self.resolve_sub(left), self.resolve_sub(right)) {
                (Sub::Shift(left), Sub::Shift(right)) => left == right,
                (Sub::Variable(left), Sub::Variable(right)) => {
                    let MetaVar::Free(variable) = left.variable else { return false };
                    (left.variable, left.dropped) == (right.variable, right.dropped)
                        && self.equal_subs(&left.sub, &right.sub, self[variable].ty.context())
                }
                _ => false,
            },
        }
    }

    pub fn equal_contexts(&self, left: &Ctx, right: &Ctx) -> bool {
        match (self.resolve_context(left), self.resolve_context(right)) {
            (Ctx::Snoc(left), Ctx::Snoc(right)) => {
                std::sync::Arc::ptr_eq(left, right)
                    || self.equal_contexts(&left.rest, &right.rest) && self.equal_lf_types(&left.ty, &right.ty)
            }
            (left, right) => left == right,
        }
    }

    pub fn equal_meta_types(&self, left: &MetaType, right: &MetaType) -> bool {
        match (left, right) {
            (MetaType::Term(context, ty), MetaType::Term(other_context, other))
            | (MetaType::Parameter(context, ty), MetaType::Parameter(other_context, other)) => {
                self.equal_contexts(context, other_context) && self.equal_lf_types(ty, other)
            }
            (
                MetaType::Substitution { range, domain, renaming },
                MetaType::Substitution { range: other_range, domain: other_domain, renaming: other },
            ) => {
                renaming == other
                    && self.equal_contexts(range, other_range)
                    && self.equal_contexts(domain, other_domain)
            }
            (MetaType::Context(left), MetaType::Context(right)) => left == right,
            _ => false,
        }
    }

    pub fn equal_objects(&self, left: &Object, right: &Object, ty: &MetaType) -> bool {
        match (left, right, ty) {
            (Object::Term(left), Object::Term(right), _) => self.equal_terms(left, right),
            (Object::Ctx(left), Object::Ctx(right), _) => self.equal_contexts(left, right),
            (Object::Sub(left), Object::Sub(right), MetaType::Substitution { domain, .. }) => {
                self.equal_subs(left, right, domain)
            }
            _ => false,
        }
    }

    /// `Δ ⊢ τ ≡ τ'`
    pub fn equal_types(&mut self, globals: &crate::Globals<'_>, left: &Type, right: &Type) -> bool {
        match (left, right) {
            _ if left.is(right) => true,
            (Type::Box(left), Type::Box(right)) => self.equal_meta_types(left, right),
            (Type::Data(family, left), Type::Data(other, right)) => {
                // Only a substitution needs its type.
                let needs_types = left.iter().any(|index| matches!(index, Object::Sub(_)));
                let types = if needs_types { globals.index_types(*family, left) } else { Vec::new() };
                let types = types.iter().map(|(_, ty)| ty).chain(std::iter::repeat(&MetaType::Context(None)));
                family == other
                    && left.len() == right.len()
                    && (left.iter().zip(right.iter()).zip(types)).all(|((a, b), ty)| self.equal_objects(a, b, ty))
            }
            (Type::Arrow(domain, codomain), Type::Arrow(other_domain, other_codomain)) => {
                self.equal_types(globals, domain, other_domain) && self.equal_types(globals, codomain, other_codomain)
            }
            (Type::Pi(binder, one), Type::Pi(other, two)) | (Type::Exists(binder, one), Type::Exists(other, two)) => {
                self.equal_meta_types(&binder.domain, &other.domain) && {
                    let (mark, variable) = (self.mark(), self.declare(binder.name.clone(), binder.domain.clone()));
                    let bodies = [one, two].map(|body| body.instantiate(&[self.object(variable)]));
                    let equal = self.equal_types(globals, &bodies[0], &bodies[1]);
                    self.rollback(mark);
                    equal
                }
            }
            (Type::Tuple(left), Type::Tuple(right)) => {
                left.len() == right.len() && left.iter().zip(right.iter()).all(|(a, b)| self.equal_types(globals, a, b))
            }
            (Type::Sort, Type::Sort) => true,
            _ => false,
        }
    }

    /// The body of a term that is the η-expansion of its head, and how many lambdas that body is under.
    pub fn eta_contract(&self, term: &Term) -> Option<(Term, u32)> {
        let mut body = self.whnf(term);
        let mut binders = 0;
        while let TermKind::Lambda(_, inner) = body.kind() {
            body = self.whnf(inner);
            binders += 1;
        }
        let spine = &body.as_root()?.spine;
        let expands = spine.len() == binders as usize
            && (spine.iter().rev().zip(0..)).all(|(argument, index)| self.as_variable(argument) == Some((index, None)));
        expands.then_some((body, binders))
    }

    /// The bound variable, with its projection, that a term is η-equal to.
    pub fn as_variable(&self, term: &Term) -> Option<(u32, Option<u32>)> {
        let (body, binders) = self.eta_contract(term)?;
        let root = body.as_root()?;
        let Head::Variable(index) = root.head else { return None };
        Some((index.checked_sub(binders)?, root.projection))
    }

    /// Whether a head is a variable in every instance: a bound variable, or a parameter under a renaming.
    pub fn is_variable_head(&self, head: &Head) -> bool {
        let Some((variable, sub)) = head.closure() else { return matches!(head, Head::Variable(_)) };
        self[variable].ty.holds_variables() && self.is_renaming(sub, self[variable].ty.context())
    }

    /// Whether a term is η-equal to a variable, or a projection of one, in every instance.
    pub fn is_variable(&self, term: &Term) -> bool {
        let Some((body, binders)) = self.eta_contract(term) else { return false };
        match body.as_root().map(|root| &root.head) {
            Some(Head::Variable(index)) => *index >= binders,
            Some(head) => self.is_variable_head(head) && (0..binders).all(|index| !self.head_uses(head, index)),
            None => false,
        }
    }

    /// Whether a substitution gives a variable for each variable of `domain`, in every instance.
    pub fn is_renaming(&self, sub: &Sub, domain: &Ctx) -> bool {
        self.all_entries(sub, domain, &|term, _| self.is_variable(term))
    }

    /// Whether each entry passes `test`, which is given its declared type, and the rest is a renaming.
    pub fn all_entries(&self, sub: &Sub, domain: &Ctx, test: &dyn Fn(&Term, &Term) -> bool) -> bool {
        tick();
        match (self.resolve_sub(sub), self.resolve_context(domain)) {
            (Sub::Shift(_) | Sub::Empty, _) | (_, Ctx::Empty) => true,
            (Sub::Dot(dot), Ctx::Snoc(snoc)) => {
                test(&dot.term, &snoc.ty) && self.all_entries(&dot.rest, &snoc.rest, test)
            }
            (Sub::Variable(closure), _) => {
                self.is_variable_head(&Head::Entry(closure.variable, 0, closure.sub.clone()))
            }
            (Sub::Dot(_), Ctx::Variable(_)) => false,
        }
    }

    /// Whether the LF variable `index` can occur in a term.
    pub fn uses(&self, term: &Term, index: u32) -> bool {
        if term.flags().loose <= index && !term.flags().error {
            return false;
        }
        tick();
        let term = self.peek(term);
        term.flags().error
            || term.as_root().is_some_and(|root| self.head_uses(&root.head, index))
            || term.any_child(|child, binders| self.uses(child, index + binders))
    }

    fn head_uses(&self, head: &Head, index: u32) -> bool {
        match head {
            Head::Constant(_) => false,
            Head::Variable(other) => *other == index,
            Head::Meta(_, sub) | Head::Entry(_, _, sub) => self.sub_uses(sub, index),
        }
    }

    fn sub_uses(&self, sub: &Sub, index: u32) -> bool {
        match self.resolve_sub(sub) {
            Sub::Empty => false,
            Sub::Shift(shift) => shift <= index,
            Sub::Variable(closure) => self.sub_uses(&closure.sub, index),
            Sub::Dot(dot) => self.uses(&dot.term, index) || self.sub_uses(&dot.rest, index),
        }
    }

    pub fn is_block(&self, ty: &Term) -> bool {
        matches!(self.peek(ty).kind(), TermKind::Sigma(_))
    }

    /// Whether a type is neither a function type nor a block.
    pub fn is_atomic(&self, ty: &Term) -> bool {
        self.peek(ty).as_root().is_some_and(|root| root.constant().is_some())
    }
}
