//! The decomposition of equations between terms and between substitutions.

use super::{Blocker, Clash, Equation, Mode, Unified, Unifier};
use crate::core::{Ctx, Head, MetaType, MetaVar, Root, Sub, Term, TermKind, Var, tick};

/// A quick test that allocates nothing. It is false only if two different constants stand at the same rigid place.
pub(crate) fn may_unify(left: &Term, right: &Term) -> bool {
    let (Some(left), Some(right)) = (left.as_root(), right.as_root()) else { return true };
    let (Some(constant), Some(other)) = (left.constant(), right.constant()) else { return true };
    tick();
    constant == other && left.spine.iter().zip(&right.spine).all(|(left, right)| may_unify(left, right))
}

impl Unifier<'_> {
    /// `Ψ ⊢ M ≐ N`, for terms of one type, or for two types.
    pub fn terms(&mut self, left: &Term, right: &Term) -> Unified {
        if left.is(right) {
            return Ok(());
        }
        tick();
        if let Some(left) = self.store.unfold(left) {
            return self.terms(&left, right);
        }
        if let Some(right) = self.store.unfold(right) {
            return self.terms(left, &right);
        }
        if self.expand(left) || self.expand(right) {
            return self.terms(left, right);
        }
        match (left.kind(), right.kind()) {
            (TermKind::Error, _) | (_, TermKind::Error) => Ok(()),
            _ if self.unknown(left).is_some() || self.unknown(right).is_some() => self.flexible(left, right),
            (TermKind::Root(left_root), TermKind::Root(right_root)) => self.roots(left, left_root, right, right_root),
            (TermKind::Lambda(..), TermKind::Lambda(..) | TermKind::Root(_))
            | (TermKind::Root(_), TermKind::Lambda(..)) => self.terms(&left.body(), &right.body()),
            (TermKind::Tuple(terms), _) | (_, TermKind::Tuple(terms)) => {
                (0..terms.len() as u32).try_for_each(|field| self.terms(&left.project(field), &right.project(field)))
            }
            (TermKind::Pi(_, domain, codomain), TermKind::Pi(_, other_domain, other_codomain)) => {
                self.terms(domain, other_domain)?;
                self.terms(codomain, other_codomain)
            }
            (TermKind::Sigma(left), TermKind::Sigma(right)) if left.len() == right.len() => {
                left.iter().zip(right).try_for_each(|((_, left), (_, right))| self.terms(left, right))
            }
            (TermKind::Type, TermKind::Type) => Ok(()),
            _ => Err(Clash),
        }
    }

    /// Expands a flexible head that is applied, projected or looked up in.
    pub(super) fn expand(&mut self, term: &Term) -> bool {
        let Some(root) = term.as_root() else { return false };
        match root.head {
            Head::Meta(MetaVar::Free(variable), _) => {
                !root.is_bare() && self.is_flexible(variable) && self.lower(variable)
            }
            Head::Entry(MetaVar::Free(variable), ..) => self.is_flexible(variable) && self.expand_sub(variable),
            _ => false,
        }
    }

    /// The flexible meta-variable at the head of a term. A parameter variable does not count.
    pub(super) fn unknown(&self, term: &Term) -> Option<Var> {
        let (variable, _) = term.as_root()?.head.closure()?;
        (self.is_flexible(variable) && matches!(self.store[variable].ty, MetaType::Term(..))).then_some(variable)
    }

    pub(super) fn postpone_terms(&mut self, left: &Term, right: &Term) -> Unified {
        if self.store.equal_terms(left, right) {
            return Ok(());
        }
        self.postpone(Equation::Terms(left.clone(), right.clone()))
    }

    fn roots(&mut self, left: &Term, left_root: &Root, right: &Term, right_root: &Root) -> Unified {
        let is_open = |root: &Root| root.head.closure().is_some_and(|(variable, _)| self.is_flexible(variable));
        if is_open(left_root) || is_open(right_root) {
            return self.parameters(left, left_root, right, right_root);
        }
        let same_head = left_root.head.is_same_variable(&right_root.head);
        if !same_head || left_root.projection != right_root.projection {
            return self.mismatch(left, left_root, right, right_root);
        }
        if let (Some((variable, sub)), Some((_, other))) = (left_root.head.closure(), right_root.head.closure()) {
            let domain = self.store[variable].ty.context().clone();
            let outcome = self.attempt_if_matching(|unifier| unifier.subs(sub, other, &domain));
            if outcome.is_err() && self.mode == Mode::Match {
                // The two may yet be equal, if the variable does not depend on where they differ.
                self.blockers.push(Blocker::Dependency(variable));
                return self.postpone_terms(left, right);
            }
            outcome?;
        }
        self.spines(left_root, right_root)
    }

    fn attempt_if_matching(&mut self, unify: impl FnOnce(&mut Self) -> Unified) -> Unified {
        if self.mode != Mode::Match {
            return unify(self);
        }
        let snapshot = self.snapshot();
        unify(self).inspect_err(|_| self.restore(snapshot))
    }

    pub(super) fn spines(&mut self, left: &Root, right: &Root) -> Unified {
        if left.spine.len() != right.spine.len() {
            return Err(Clash);
        }
        left.spine.iter().zip(&right.spine).try_for_each(|(left, right)| self.terms(left, right))
    }

    /// Two different rigid heads. When matching, splitting a hypothesis among them may make them agree.
    pub(super) fn mismatch(&mut self, left: &Term, left_root: &Root, right: &Term, right_root: &Root) -> Unified {
        if self.mode != Mode::Match {
            return Err(Clash);
        }
        let mut may_agree = false;
        for (root, other, other_root) in [(left_root, right, right_root), (right_root, left, left_root)] {
            let Some((variable, _)) = root.head.closure().filter(|(variable, _)| !self.is_flexible(*variable)) else {
                continue;
            };
            let is_variable = self.store.is_variable_head(&root.head);
            if is_variable && other_root.constant().is_some() {
                return Err(Clash);
            }
            may_agree = true;
            let other_has_form = other_root.constant().is_some() || self.store.is_variable_head(&other_root.head);
            if other_has_form && !self.store.mentions(other, &mut |inner| inner == variable) {
                self.blockers.push(Blocker::Form(variable));
            }
        }
        if may_agree { self.postpone_terms(left, right) } else { Err(Clash) }
    }

    /// `Ψ ⊢ σ ≐ τ : domain`
    pub fn subs(&mut self, left: &Sub, right: &Sub, domain: &Ctx) -> Unified {
        tick();
        let (left, right) = (self.store.resolve_sub(left), self.store.resolve_sub(right));
        let domain = self.store.resolve_context(domain).clone();
        match (&left, &right, &domain) {
            (_, _, Ctx::Empty) => return Ok(()),
            (Sub::Shift(left), Sub::Shift(right), _) if left == right => return Ok(()),
            (Sub::Variable(_), _, _) | (_, Sub::Variable(_), _)
                if self.store.equal_subs(&left, &right, &domain) || self.solve_either_sub(&left, &right, &domain) =>
            {
                return Ok(());
            }
            _ => {}
        }
        if let Ctx::Snoc(snoc) = &domain {
            let ((left, last), (right, other_last)) = (self.store.split_last(&left), self.store.split_last(&right));
            self.subs(&left, &right, &snoc.rest)?;
            return self.terms(&last, &other_last);
        }
        for sub in [&left, &right] {
            if let Some((variable, dropped)) = self.unknown_sub(sub)
                && dropped > 0
                && self.expand_sub(variable)
            {
                return self.subs(&left, &right, &domain);
            }
        }
        let is_open = self.unknown_sub(&left).is_some() || self.unknown_sub(&right).is_some();
        match (&left, &right) {
            (Sub::Variable(first), Sub::Variable(second))
                if (first.variable, first.dropped) == (second.variable, second.dropped)
                    && (!is_open || self.guessing) =>
            {
                let MetaVar::Free(variable) = first.variable else { return Err(Clash) };
                self.subs(&first.sub, &second.sub, &self.store[variable].ty.context().clone())
            }
            // Any two substitutions agree if the context variable turns out to be empty.
            _ if is_open || matches!(domain, Ctx::Variable(MetaVar::Free(head)) if self.is_flexible(head)) => {
                self.postpone(Equation::Subs(left, right, domain))
            }
            _ => Err(Clash),
        }
    }

    pub(super) fn unknown_sub(&self, sub: &Sub) -> Option<(Var, u32)> {
        let Sub::Variable(closure) = sub else { return None };
        let MetaVar::Free(variable) = closure.variable else { return None };
        self.is_flexible(variable).then_some((variable, closure.dropped))
    }
}
