//! The judgements for declarations and bodies. Each uses up its kernel, and first drops what a failed check left in it.

use crate::*;

impl<N: Notes> Kernel<'_, N> {
    /// `Σ ⊢ c : classifier`
    pub fn declare(mut self, statement: Statement) -> Checked<Declaration> {
        self.store.rollback(self.given);
        self.require(self.globals.is_pending(statement.id), "a name is declared twice")?;
        match &statement.kind {
            DeclarationKind::Lf { classifier, is_family: true, .. } => {
                self.closed(classifier).and_then(|()| self.check_lf_kind(&Ctx::Empty, classifier))?;
            }
            DeclarationKind::Lf { classifier, .. } => {
                self.closed(classifier)?;
                self.check_lf_type(&Ctx::Empty, classifier)?;
                self.check_member(&statement)?;
            }
            DeclarationKind::Schema(elements) => {
                for element in elements {
                    self.closed(&element.some).and(self.closed(&element.body))?;
                    self.check_context(&element.some)?;
                    self.check_lf_type(&element.some, &element.body)?;
                }
            }
            DeclarationKind::Data { kind, .. } => {
                self.closed(kind)?;
                self.check_quantified(kind, |kernel, end| kernel.require(*end == Type::Sort, "not a kind"))?;
            }
            DeclarationKind::Typedef { .. } => {}
            DeclarationKind::Constructor(ty) | DeclarationKind::Observation(ty) => {
                self.check_closed_type(ty)?;
                let family = self.check_member(&statement)?;
                let is_coinductive = self.globals.flavour(family) == Some(Flavour::Coinductive);
                let is_observation = matches!(statement.kind, DeclarationKind::Observation(_));
                self.require(is_coinductive == is_observation, "a member of the wrong sort of family")?;
                self.require(self.globals.own.contains(&family), "a member of another group's family")?;
            }
            DeclarationKind::Function(ty) | DeclarationKind::Value(ty) => self.check_closed_type(ty)?,
        }
        Ok(Declaration(statement))
    }

    fn closed(&self, subject: &impl Mappable) -> Checked {
        self.require(!subject.any_variable(&mut |_| true), "a declaration has a free variable")
    }

    fn check_closed_type(&mut self, ty: &Type) -> Checked {
        self.closed(ty).and_then(|()| self.check_type(ty))
    }

    /// A constant that its family's list left out would be missing from every split.
    fn check_member(&self, statement: &Statement) -> Checked<DeclId> {
        let family = statement.family().filter(|&family| self.globals.is_member(family, statement.id));
        self.expect(family, "a constant is not listed under the family that its type ends in")
    }

    /// `Σ; ·; · ⊢ e ⇐ τ`, where `τ` is the declared type of `owner`, with the certificates in `e`.
    pub fn check_body(mut self, owner: DeclId, body: &Expr) -> Checked<Body> {
        self.store.rollback(self.given);
        let Some(DeclarationKind::Function(ty) | DeclarationKind::Value(ty)) =
            self.globals.get(owner).map(|found| &found.kind)
        else {
            return self.fail("not a function or value");
        };
        self.check(body, ty)?;
        if self.calls.iter().any(|call| !call.changes.is_empty()) {
            check_claims(self.globals, self.store, body)?;
        }
        self.require(!self.globals.met_fault(), "it rests on a faulty declaration")?;
        Ok(Body { owner, calls: std::mem::take(&mut self.calls), covers: self.covers })
    }
}
