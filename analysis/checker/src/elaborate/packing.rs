//! Values of existential types, which in the core are pairs of a witness and a value.

use beluga_resolve::hir::{self, ExprKind as Written, PatternKind};

use super::{Elaborator, Role};
use crate::core::{Binder, Erroneous, Expr, ExprKind, Object, Pattern, Span, Type, at_witness, tick};
use crate::print::outline;

/// Whether a tuple of `count` components can have this type. The last can stand for all that follows some witnesses,
/// unless it is a box.
fn takes(ty: &Type, count: usize, ends_in_box: bool) -> bool {
    match ty {
        Type::Tuple(_) if count == 1 => !ends_in_box,
        Type::Exists(binder, _) if count == 1 && !binder.implicit => !ends_in_box,
        Type::Exists(binder, body) => takes(body, count - usize::from(!binder.implicit), ends_in_box),
        _ if count == 1 => true,
        Type::Tuple(types) => types.len() == count,
        _ => matches!(ty, Type::Error),
    }
}

pub(super) fn pair(span: Span, binder: &Binder, witness: Object, value: Expr) -> Expr {
    let witness = Expr::new(span, ExprKind::Box(witness, binder.domain.clone()));
    Expr::new(span, ExprKind::Tuple(vec![witness, value]))
}

impl Elaborator<'_> {
    /// A witness that is left to unification.
    pub(super) fn unknown_witness(&mut self, span: Span, binder: &Binder) -> Object {
        self.unifier.origin = span;
        self.unifier.fresh_object(&binder.name, &binder.domain)
    }

    /// A value of `∃binder. body` whose witness is inferred. `value` makes the rest from its type.
    pub(super) fn pack(
        &mut self,
        span: Span,
        (binder, body): (&Binder, &Type),
        value: impl FnOnce(&mut Self, &Type) -> Expr,
    ) -> Expr {
        self.trace_step(span, Role::Packs, binder);
        let witness = self.unknown_witness(span, binder);
        let value = value(self, &at_witness(body, &witness));
        pair(span, binder, witness, value)
    }

    /// `Δ; Γ ⊢ (e, …) ⇐ τ`
    pub(super) fn check_tuple(&mut self, span: Span, components: &[hir::Expr], expected: &Type) -> Expr {
        tick();
        let ends_in_box = matches!(components, [.., hir::Expr { kind: Written::Box(_), .. }]);
        match (components, expected) {
            ([only], _) => self.check(only, expected),
            ([first, rest @ ..], Type::Exists(binder, body)) if takes(expected, components.len(), ends_in_box) => {
                if binder.implicit {
                    return self.pack(span, (binder, body), |this, body| this.check_tuple(span, components, body));
                }
                self.trace_step(span, Role::Packs, binder);
                let witness = self.meta_argument(first, &binder.domain);
                let value = self.check_tuple(span, rest, &at_witness(body, &witness));
                pair(span, binder, witness, value)
            }
            (_, Type::Tuple(types)) if components.len() == types.len() => {
                let components = components.iter().zip(types.iter()).map(|(inner, ty)| self.check(inner, ty));
                Expr::new(span, ExprKind::Tuple(components.collect()))
            }
            _ => {
                self.wrong_form(span, &format!("a tuple of {}", components.len()), expected);
                components.iter().for_each(|inner| drop(self.check(inner, &Type::Error)));
                Expr::new(span, ExprKind::Error)
            }
        }
    }

    /// A pattern for `∃binder. body` that gives its witness no name. `value` makes the rest from its type.
    pub(super) fn packed_pattern(
        &mut self,
        span: Span,
        (binder, body): (&Binder, &Type),
        value: impl FnOnce(&mut Self, &Type) -> Pattern,
    ) -> Pattern {
        self.trace_step(span, Role::Matches, binder);
        let witness = self.unknown_witness(span, binder);
        let value = value(self, &at_witness(body, &witness));
        Pattern::Tuple(vec![Pattern::Box(witness), value])
    }

    /// `Δ ⊢ (p, …) ⇐ τ`
    pub(super) fn tuple_pattern(&mut self, span: Span, components: &[hir::Pattern], ty: &Type) -> Pattern {
        tick();
        let ends_in_box = matches!(components, [.., hir::Pattern { kind: PatternKind::Box(_), .. }]);
        match (components, ty) {
            ([only], _) => self.pattern(only, ty),
            ([first, rest @ ..], Type::Exists(binder, body)) if takes(ty, components.len(), ends_in_box) => {
                if binder.implicit {
                    let value = |this: &mut Self, body: &Type| this.tuple_pattern(span, components, body);
                    return self.packed_pattern(span, (binder, body), value);
                }
                self.trace_step(span, Role::Matches, binder);
                let witness = match first.kind {
                    PatternKind::Wildcard => self.unknown_witness(first.span, binder),
                    PatternKind::Variable(_) => {
                        let message = format!(
                            "a witness is written as a box, or as `_`\nthis pattern must have the form `{}`",
                            outline(ty, "[... |- X]", "pattern")
                        );
                        self.error(first.span, "type/mismatch", message);
                        self.pattern(first, &Type::Error);
                        Object::error()
                    }
                    _ => self.meta_pattern(first, &binder.domain),
                };
                let value = self.tuple_pattern(span, rest, &at_witness(body, &witness));
                Pattern::Tuple(vec![Pattern::Box(witness), value])
            }
            (_, Type::Tuple(types)) if components.len() == types.len() => {
                Pattern::Tuple(components.iter().zip(types.iter()).map(|(inner, ty)| self.pattern(inner, ty)).collect())
            }
            _ => {
                self.wrong_form(span, &format!("a pattern for a tuple of {}", components.len()), ty);
                Pattern::Tuple(components.iter().map(|inner| self.pattern(inner, &Type::Error)).collect())
            }
        }
    }

    /// `Δ ⊢ (p : stated) ⇐ τ`. The annotation may leave out implicit witnesses, and so give them names.
    pub(super) fn annotated_pattern(&mut self, inner: &hir::Pattern, stated: (Span, &Type), ty: &Type) -> Pattern {
        let (span, annotated) = stated;
        if let Type::Exists(binder, body) = ty
            && binder.implicit
            && !self.agree(span, annotated, ty)
        {
            return self.packed_pattern(span, (binder, body), |this, body| this.annotated_pattern(inner, stated, body));
        }
        let fits = self.expect_type(span, annotated, ty);
        self.pattern(inner, if fits && matches!(annotated, Type::Error) { ty } else { annotated })
    }

    /// Unifies two types if that can be done, and otherwise leaves no trace.
    pub(super) fn agree(&mut self, span: Span, found: &Type, expected: &Type) -> bool {
        self.unifier.origin = span;
        self.unifier.attempt(|unifier| unifier.types(found, expected)).is_ok()
    }
}
