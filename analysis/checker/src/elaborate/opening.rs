//! Implicit witnesses come into scope by themselves: where their value gets a name, or is used at the type of its body.
//!
//! Each such opening is a `let` in the core, so the kernel sees to it that no witness escapes.

use beluga_resolve::hir::{CaseForm, LocalId};

use super::application::Spine;
use super::clause::Anonymous;
use super::packing::pair;
use super::{Elaborator, Entry, Role};
use crate::core::{
    Argument, Copattern, Expr, ExprKind, Object, Pattern, Span, Type, ValueId, at_witness, has_implicit_witness,
};

/// What a variable was opened from, so that it can be passed on even where nothing would determine its witnesses.
#[derive(Clone)]
pub(super) struct Opened {
    ty: Type,
    witnesses: Vec<Object>,
}

/// `(witness, …, value)` at the type `ty`.
fn repacked(ty: &Type, witnesses: &[Object], value: Expr) -> Expr {
    let (Type::Exists(binder, body), [witness, rest @ ..]) = (ty, witnesses) else { return value };
    pair(value.span, binder, witness.clone(), repacked(&at_witness(body, witness), rest, value))
}

impl Elaborator<'_> {
    /// The pattern that is a variable, its entry, and that variable with its type. It opens the implicit witnesses.
    pub(super) fn variable_pattern(
        &mut self,
        span: Span,
        local: Option<LocalId>,
        ty: &Type,
    ) -> (Pattern, Entry, (ValueId, Type)) {
        let (mut rest, mut witnesses) = (ty.clone(), Vec::new());
        while let Type::Exists(binder, body) = &rest
            && binder.implicit
        {
            self.trace_step(span, if local.is_some() { Role::Names } else { Role::Opens }, binder);
            witnesses.push(self.unknown_witness(span, binder));
            rest = at_witness(body, &witnesses[witnesses.len() - 1]);
        }
        let (value, entry) = self.name_value(local, &rest);
        let wrap = |inner, witness: &Object| Pattern::Tuple(vec![Pattern::Box(witness.clone()), inner]);
        let pattern = witnesses.iter().rev().fold(Pattern::Variable(value), wrap);
        if !witnesses.is_empty() {
            self.opened.insert(value, Opened { ty: ty.clone(), witnesses });
        }
        (pattern, entry, (value, rest))
    }

    /// `let local = value in body`. `body` is given the variable and its type, also if it has no name.
    pub(super) fn open(
        &mut self,
        (value, ty): (Expr, Type),
        faults: u32,
        local: Option<LocalId>,
        body: impl FnOnce(&mut Self, (ValueId, Type)) -> Expr,
    ) -> ExprKind {
        let span = value.span;
        let branches = |this: &mut Self, _: &Expr, ty: &Type| {
            let left = |this: &mut Self| {
                let (pattern, entry, bound) = this.variable_pattern(span, local, ty);
                this.introduced.extend(local.map(|_| entry));
                (vec![Copattern::Argument(Argument::Value(pattern))], bound)
            };
            let right = |this: &mut Self, bound: &(ValueId, Type)| body(this, bound.clone());
            vec![this.clause(span, Anonymous::Strengthened, left, right)]
        };
        self.match_on(CaseForm::Let, span, (value, ty), faults, branches)
    }

    /// A variable for a value of type `ty`, and the `body` in which `local` names that value.
    pub(super) fn bind_value(
        &mut self,
        local: LocalId,
        ty: &Type,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> (ValueId, Expr) {
        let is_opened = has_implicit_witness(ty);
        let (value, entry) = self.name_value((!is_opened).then_some(local), ty);
        if !is_opened {
            return (value, self.under(entry, body));
        }
        let (span, mut whole) = (self.local(local).span, Span::default());
        let body = |this: &mut Self, _| {
            let body = body(this);
            whole = span.cover(body.span);
            body
        };
        let kind = self.open((Expr::new(span, ExprKind::Variable(value)), ty.clone()), self.faults, Some(local), body);
        (value, Expr::new(whole, kind))
    }

    /// A variable that was opened as the package that it came from, if its type does not show all its witnesses.
    pub(super) fn with_witnesses(&self, (value, ty): (Expr, Type)) -> (Expr, Type) {
        let (store, ExprKind::Variable(variable)) = (self.store(), &value.kind) else { return (value, ty) };
        let Some(opened) = self.opened.get(variable) else { return (value, ty) };
        let shown = store.variables_of(&ty);
        let is_unseen = |witness: &Object| store.variables_of(witness).iter().any(|own| !shown.contains(own));
        if !opened.witnesses.iter().any(is_unseen) {
            return (value, ty);
        }
        let (span, package) = (value.span, repacked(&opened.ty, &opened.witnesses, value));
        (Expr::new(span, ExprKind::Annotated(package.into(), opened.ty.clone())), store.normalize(&opened.ty))
    }

    /// Finishes an application that, or whose goal, has an implicit witness.
    pub(super) fn coerce(&mut self, span: Span, spine: Spine<'_>, expected: &Type) -> Expr {
        let (found, faults) = (spine.telescope.rest(), self.faults);
        if let (ExprKind::Variable(value), []) = (&spine.head.kind, &spine.eliminations[..])
            && let Some(Opened { ty, witnesses }) = self.opened.get(value).cloned()
            && self.agree(span, &ty, expected)
        {
            if let Type::Exists(binder, _) = &ty {
                self.trace_step(span, Role::Passes, binder);
            }
            self.trace_flow(span, &ty, expected);
            return repacked(&ty, &witnesses, spine.head);
        }
        match expected {
            _ if self.agree(span, &found, expected) => self.trace_flow(span, &found, expected),
            _ if has_implicit_witness(&found) => {
                let (value, _) = self.complete(span, spine, None);
                let body = |this: &mut Self, (value, ty)| {
                    this.coerce(span, Spine::new(Expr::new(span, ExprKind::Variable(value)), ty), expected)
                };
                return Expr::new(span, self.open((value, found), faults, None, body));
            }
            Type::Exists(binder, body) if binder.implicit => {
                return self.pack(span, (binder, body), |this, body| this.coerce(span, spine, body));
            }
            _ => {}
        }
        self.complete(span, spine, Some(expected)).0
    }
}
