//! η-expansion of variables. Sizes are those of η-long terms, so `f` must not pass for being as small as `x`.
//!
//! Only the arities of types matter here, so types are never instantiated or shifted.

use crate::core::{Ctx, Globals, Head, MetaType, Object, Root, Store, Sub, Term, TermKind, tick};

/// The object with each variable and parameter applied to all its arguments.
pub(super) fn expand_variables(globals: &Globals<'_>, store: &Store, object: &Object, ty: &MetaType) -> Object {
    let (Object::Term(term), Some(classifier)) = (object, ty.classifier()) else { return object.clone() };
    let scope = store.flatten(ty.context()).entries.into_iter().map(|(_, ty)| ty).collect();
    Object::Term(Expansion { globals, store, scope }.term(term, classifier))
}

struct Expansion<'a> {
    globals: &'a Globals<'a>,
    store: &'a Store,
    /// The types of the LF variables, the innermost last.
    scope: Vec<Term>,
}

impl Expansion<'_> {
    /// A part whose type is not known becomes an error, which is no smaller than anything.
    fn term(&mut self, term: &Term, ty: &Term) -> Term {
        tick();
        let (term, ty) = (self.store.whnf(term), self.store.whnf(ty));
        let stays = |root: &Root| !self.store.is_variable_head(&root.head);
        match (ty.kind(), term.as_root()) {
            (TermKind::Pi(name, domain, codomain), root) if !root.is_some_and(stays) => {
                self.scope.push(domain.clone());
                let body = self.term(&term.body(), codomain);
                self.scope.pop();
                Term::lambda(name.clone(), body)
            }
            (_, Some(root)) => self.root(root).unwrap_or_else(Term::error),
            _ => term,
        }
    }

    fn root(&mut self, root: &Root) -> Option<Term> {
        let mut ty = self.head_type(root)?;
        let argument = |argument: &Term| {
            let TermKind::Pi(_, domain, codomain) = self.store.whnf(&ty).kind().clone() else { return None };
            ty = codomain;
            Some(self.term(argument, &domain))
        };
        let spine = root.spine.iter().map(argument).collect::<Option<_>>()?;
        let head = match root.head.closure() {
            Some((variable, sub)) => root.head.with_sub(self.sub(sub, self.store[variable].ty.context())),
            None => root.head.clone(),
        };
        Some(Term::root(head, root.projection, spine))
    }

    fn head_type(&self, root: &Root) -> Option<Term> {
        let ty = match root.head {
            Head::Constant(constant) => self.globals.lf(constant)?.0.clone(),
            Head::Variable(index) => self.scope.iter().nth_back(index as usize)?.clone(),
            _ => self.store.head_type(&Ctx::Empty, &root.head, None)?,
        };
        match (root.projection, self.store.whnf(&ty).kind()) {
            (None, _) => Some(ty),
            (Some(field), TermKind::Sigma(fields)) => Some(fields.get(field as usize)?.1.clone()),
            _ => None,
        }
    }

    /// Only the entries of atomic type are ever compared by size.
    fn sub(&mut self, sub: &Sub, domain: &Ctx) -> Sub {
        let store = self.store;
        let (Sub::Dot(dot), Ctx::Snoc(snoc)) = (store.resolve_sub(sub), store.resolve_context(domain)) else {
            return sub.clone();
        };
        let last = if store.is_atomic(&snoc.ty) { self.term(&dot.term, &snoc.ty) } else { dot.term.clone() };
        self.sub(&dot.rest, &snoc.rest).dot(last)
    }
}
