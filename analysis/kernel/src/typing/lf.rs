//! The judgements of contextual LF.

use std::borrow::Cow;

use crate::*;

impl<N: Notes> Kernel<'_, N> {
    /// `Δ ⊢ Ψ ctx`
    pub(crate) fn check_context(&self, context: &Ctx) -> Checked {
        match self.store.resolve_context(context) {
            Ctx::Empty => Ok(()),
            Ctx::Variable(MetaVar::Free(variable)) => {
                self.mention(*variable)?;
                self.require(matches!(self.store[*variable].ty, MetaType::Context(_)), "not a context variable")
            }
            Ctx::Variable(MetaVar::Bound(_)) => self.fail("a loose context variable"),
            Ctx::Snoc(snoc) => {
                tick();
                self.check_context(&snoc.rest)?;
                self.check_lf_type(&snoc.rest, &snoc.ty)
            }
        }
    }

    /// `Δ; Ψ ⊢ K kind`
    pub(crate) fn check_lf_kind(&self, context: &Ctx, kind: &Term) -> Checked {
        let TermKind::Pi(name, domain, codomain) = kind.kind() else {
            return self.require(matches!(kind.kind(), TermKind::Type), "not a kind");
        };
        self.check_lf_type(context, domain)?;
        self.require(!self.store.is_block(domain), "a block within a kind")?;
        self.check_lf_kind(&context.extend(name.clone(), domain.clone()), codomain)
    }

    /// `Δ; Ψ ⊢ A ⇐ type`
    pub(crate) fn check_lf_type(&self, context: &Ctx, ty: &Term) -> Checked {
        tick();
        match self.store.peek(ty).kind() {
            TermKind::Pi(name, domain, codomain) => {
                self.check_lf_type(context, domain)?;
                self.require(
                    !self.store.is_block(domain) && !self.store.is_block(codomain),
                    "a block within a function type",
                )?;
                self.check_lf_type(&context.extend(name.clone(), domain.clone()), codomain)
            }
            TermKind::Sigma(fields) => {
                let mut context = context.clone();
                for (name, field) in fields {
                    self.check_lf_type(&context, field)?;
                    self.require(!self.store.is_block(field), "a block within a block")?;
                    context = context.extend(name.clone(), field.clone());
                }
                self.require(!fields.is_empty(), "an empty block")
            }
            TermKind::Root(root) => {
                let kind = self.infer_root(context, root)?;
                self.require(matches!(kind.kind(), TermKind::Type), "not a type")
            }
            _ => self.fail("not a type"),
        }
    }

    /// `Δ; Ψ ⊢ M ⇐ A`
    pub fn check_term(&self, context: &Ctx, term: &Term, ty: &Term) -> Checked {
        tick();
        if let TermKind::Root(root) = term.kind() {
            // A hypothesis has its declared type, whatever it has been refined to. Any other definition is unfolded.
            let is_defined = |variable| self.store.get(variable).is_some_and(|entry| entry.value.is_some());
            if root.head.closure().is_some_and(|(variable, _)| !self.is_in_scope(variable) && is_defined(variable)) {
                self.require(root.is_bare() || !self.store.is_block(ty), "a function or a field gives a block")?;
                return self.check_term(context, &self.store.peek(term), ty);
            }
            let inferred = self.infer_root(context, root)?;
            return self.require(self.store.equal_terms(&inferred, ty), "a term has the wrong type");
        }
        match (term.kind(), self.store.peek(ty).kind()) {
            (TermKind::Lambda(name, body), TermKind::Pi(_, domain, codomain)) => {
                self.check_term(&context.extend(name.clone(), domain.clone()), body, codomain)
            }
            (TermKind::Tuple(terms), TermKind::Sigma(fields)) if terms.len() == fields.len() => (terms.iter().zip(0..))
                .try_for_each(|(part, field)| self.check_term(context, part, &Term::field_type(fields, field, term))),
            _ => self.fail("a term has the wrong form for its type"),
        }
    }

    /// `Δ; Ψ ⊢ R ⇒ A`. Most types are closed, and borrowing those spares their reference counts.
    fn infer_root(&self, context: &Ctx, root: &Root) -> Checked<Cow<'_, Term>> {
        let mut spine = root.spine.as_slice();
        let ty = if let Head::Constant(constant) = root.head {
            self.require(root.projection.is_none(), "a projection of a constant")?;
            let mut ty = self.expect(self.globals.lf(constant), "not an LF constant")?.0;
            while let (TermKind::Pi(_, domain, codomain), [argument, rest @ ..]) = (ty.kind(), spine)
                && codomain.flags().loose == 0
            {
                self.check_term(context, argument, domain)?;
                (ty, spine) = (codomain, rest);
            }
            Cow::Borrowed(ty)
        } else {
            let mut closed = None;
            if let Some((variable, sub)) = root.head.closure() {
                self.mention(variable)?;
                let declared = &self.store[variable].ty;
                self.check_sub(context, sub, declared.context())?;
                closed = declared.classifier().filter(|ty| ty.flags().loose == 0 || sub.is_identity());
            }
            match (closed, &root.head, root.projection) {
                (Some(ty), Head::Meta(..), None) => Cow::Borrowed(ty),
                _ => Cow::Owned(
                    self.expect(self.store.head_type(context, &root.head, root.projection), "a head has no type")?,
                ),
            }
        };
        if spine.is_empty() {
            return Ok(ty);
        }
        let mut telescope = LfTelescope::new(ty.into_owned());
        for argument in spine {
            let (_, domain) = self.expect(telescope.domain(self.store), "too many arguments")?;
            self.check_term(context, argument, &domain)?;
            telescope.supply(argument.clone());
        }
        Ok(Cow::Owned(telescope.rest()))
    }

    /// `Δ; Ψ ⊢ σ ⇐ Φ`
    pub(crate) fn check_sub(&self, context: &Ctx, sub: &Sub, domain: &Ctx) -> Checked {
        tick();
        if sub.is_identity() {
            return self.require(self.store.equal_contexts(context, domain), "a substitution has the wrong domain");
        }
        let found = match (self.store.resolve_sub(sub), self.store.resolve_context(domain)) {
            (Sub::Dot(dot), Ctx::Snoc(snoc)) => {
                self.check_sub(context, &dot.rest, &snoc.rest)?;
                return self.check_term(context, &dot.term, &snoc.ty.substitute(&dot.rest));
            }
            (Sub::Dot(_), _) => None,
            (Sub::Empty, _) => Some(&Ctx::Empty),
            (Sub::Shift(shift), _) => self.store.prefix(context, shift),
            (Sub::Variable(closure), _) => {
                let MetaVar::Free(variable) = closure.variable else { return self.fail("a loose variable") };
                self.mention(variable)?;
                let MetaType::Substitution { range, domain, .. } = &self.store[variable].ty else {
                    return self.fail("not a substitution variable");
                };
                self.check_sub(context, &closure.sub, range)?;
                self.store.prefix(domain, closure.dropped)
            }
        };
        let fits = found.is_some_and(|found| self.store.equal_contexts(found, domain));
        self.require(fits, "a substitution has the wrong domain")
    }
}
