//! `let x = e in ...`, which only names a value. Each use of `x` has implicit arguments of its own.

use beluga_resolve::hir::{self, CaseForm, LocalId};

use super::draft::Draft;
use super::{Binding, Elaborator};
use crate::core::{
    Argument, Clause, Copattern, DeclId, Elimination, Expr, ExprKind, Mark, MetaType, Pattern, Plicities, Span,
    TermKind, Type, ValueId, Var,
};

#[derive(Clone, Copy)]
pub(super) enum Aliased {
    Constant(DeclId),
    Variable(ValueId),
}

/// `let local = value`. `header` runs to the end of the value, and `span` covers the name and what follows.
pub(super) struct Naming<'h> {
    pub header: Span,
    pub span: Span,
    pub local: LocalId,
    pub value: &'h hir::Expr,
}

impl Elaborator<'_> {
    pub(super) fn name(&mut self, naming: Naming<'_>, goal: &Type, body: impl FnOnce(&mut Self) -> Expr) -> ExprKind {
        let Naming { header, span, local, value } = naming;
        if let Some((aliased, ty)) = self.aliased(value) {
            let (alias, entry) = self.name_value(Some(local), &ty);
            self.aliases.insert(alias, aliased);
            return ExprKind::Annotated(Box::new(self.under(entry, body)), goal.clone());
        }
        let (mark, faults) = (self.store().mark(), self.faults);
        let (mut scrutinee, mut ty) = self.scrutinee(value);
        if self.faults == faults && self.unifier.postponed.is_empty() {
            self.generalize_value(mark, &mut scrutinee, &mut ty);
        }
        self.match_on(CaseForm::Let, header, (scrutinee, ty), faults, |this, _, ty| {
            vec![this.naming(span, local, ty, body)]
        })
    }

    /// What a bare name of a function stands for. A call through the new name is then a call like any other.
    fn aliased(&mut self, value: &hir::Expr) -> Option<(Aliased, Type)> {
        let ty = match value.kind {
            hir::ExprKind::Constant(constant) => self.globals.type_of(constant)?,
            hir::ExprKind::Variable(local) => match self.binding(local) {
                Binding::Value(_, ty) => ty,
                _ => return None,
            },
            _ => return None,
        };
        // A constructor such as `Nil` has nothing but implicit arguments, which its uses are to share.
        if ty.plicities().all(|implicit| implicit) {
            return None;
        }
        match self.head(value, value.span) {
            (Expr { kind: ExprKind::Constant(constant), .. }, ty) => Some((Aliased::Constant(constant), ty)),
            (Expr { kind: ExprKind::Variable(variable), .. }, ty) => Some((Aliased::Variable(variable), ty)),
            _ => None,
        }
    }

    /// A branch that only names the value. It refines nothing, so the unknowns around it stay open.
    pub(super) fn naming(
        &mut self,
        span: Span,
        local: LocalId,
        ty: &Type,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Clause {
        let (value, entry) = self.name_value(Some(local), ty);
        let copatterns = vec![Copattern::Argument(Argument::Value(Pattern::Variable(value)))];
        let body = self.under(entry, body);
        Clause { span, variables: Vec::new(), refinement: Vec::new(), copatterns, body, faulty: false }
    }

    /// Makes the unknowns in the type of a partial application, all made since `mark`, its implicit arguments.
    fn generalize_value(&mut self, mark: Mark, value: &mut Expr, ty: &mut Type) {
        let (ExprKind::Apply(head, eliminations), Type::Arrow(..) | Type::Pi(..)) = (&value.kind, &*ty) else { return };
        // The results of a function from inside a constructor count as its parts, which an abstraction would hide.
        let may_be_part = matches!(head.kind, ExprKind::Variable(_))
            && !eliminations.iter().any(|step| matches!(step, Elimination::Observe(..)));
        let store = self.store();
        let Some(first) = store.declared_since(mark).next().filter(|_| !may_be_part) else { return };
        let mut unknowns = store.variables_of(ty);
        unknowns.retain(|&variable| store[variable].flexible);
        let is_abstractable = |&variable: &Var| match &store[variable].ty {
            MetaType::Context(schema) => schema.is_some(),
            MetaType::Term(_, ty) => !matches!(ty.kind(), TermKind::Type),
            _ => true,
        };
        let is_own = unknowns.iter().copied().chain(store.assigned_since(mark)).all(|variable| variable >= first);
        if unknowns.is_empty() || !is_own || self.summary.has_holes || !unknowns.iter().all(is_abstractable) {
            return;
        }
        let mut draft = Draft::Closed(ty.clone());
        for &variable in unknowns.iter().rev() {
            let entry = &mut self.unifier.store[variable];
            (entry.flexible, entry.level) = (false, self.unifier.level + 1);
            draft = Draft::Pi { variable, implicit: true, codomain: Box::new(draft) };
            let inner = std::mem::replace(value, Expr::new(value.span, ExprKind::Error));
            value.kind = ExprKind::Mlam(variable, Box::new(inner));
        }
        *ty = draft.close(self.store(), &mut Vec::new());
        let inner = std::mem::replace(value, Expr::new(value.span, ExprKind::Error));
        value.kind = ExprKind::Annotated(Box::new(inner), ty.clone());
    }
}
