//! What is used at the body of its existential type is opened before the application or tuple that it is part of.
//!
//! The implicit arguments of a call are made before its arguments are read, and could not mention a witness that came
//! into scope only then. So declared types alone must tell what to open.

use std::borrow::Cow;

use beluga_resolve::hir::{self, Elimination, ExprKind as Written, TypeKind};
use rustc_hash::FxHashSet;

use super::{Binding, Elaborator};
use crate::core::{Expr, Span, Type, ValueId, has_implicit_witness, tick};

/// An expression as a head and its steps, possibly none.
fn parts(written: &hir::Expr) -> (&hir::Expr, &[Elimination]) {
    if let Written::Apply(head, steps) = &written.kind { (head, steps) } else { (written, &[]) }
}

/// The span of an application with only its first `count` steps.
fn prefix_span(written: &hir::Expr, count: usize) -> Span {
    let (head, steps) = parts(written);
    let end = match steps[..count].last() {
        _ if count == steps.len() => written.span.end,
        Some(Elimination::Argument(argument)) => argument.span.end,
        Some(Elimination::Observation(span, _)) => span.end,
        None => head.span.end,
    };
    Span { end, ..written.span }
}

fn prefix(written: &hir::Expr, count: usize) -> hir::Expr {
    let (head, steps) = parts(written);
    let kind = if count == 0 { head.kind.clone() } else { Written::Apply(head.clone().into(), steps[..count].into()) };
    hir::Expr { span: prefix_span(written, count), kind }
}

fn explicit_part(ty: &Type) -> &Type {
    match ty {
        Type::Pi(binder, codomain) if binder.implicit => explicit_part(codomain),
        _ => ty,
    }
}

/// The type of one of `count` written components of a tuple, with variables loose in it. A witness has none.
fn component_type(ty: &Type, position: usize, count: usize) -> Option<&Type> {
    match ty {
        _ if count == 1 => Some(ty),
        Type::Exists(binder, body) if binder.implicit => component_type(body, position, count),
        Type::Exists(_, body) => component_type(body, position.checked_sub(1)?, count - 1),
        Type::Tuple(types) => types.get(position),
        _ => None,
    }
}

impl Elaborator<'_> {
    /// Opens, around `body`, the parts of `written` that need it. `expected` is the type of `written`, if it has one.
    pub(super) fn with_parts_opened(
        &mut self,
        span: Span,
        (written, expected): (&hir::Expr, Option<&Type>),
        body: &mut dyn FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let mut searched = std::mem::take(&mut self.searched);
        let found = self.part_to_open(written, expected, &mut searched);
        self.searched = searched;
        let Some(part) = found else { return body(self) };
        let faults = self.faults;
        let value = self.scrutinee(&part);
        let inner = |this: &mut Self, bound| {
            this.hoisted.insert(part.span, bound);
            this.with_parts_opened(span, (written, expected), body)
        };
        Expr::new(span, self.open(value, faults, None, inner))
    }

    /// The variable that stands for the longest beginning of `written` that has been opened, and the steps after that.
    pub(super) fn opened_prefix<'h>(&self, written: &'h hir::Expr) -> Option<(&(ValueId, Type), &'h [Elimination])> {
        let steps = (!self.hoisted.is_empty()).then(|| parts(written).1)?;
        (0..=steps.len())
            .rev()
            .find_map(|count| Some((self.hoisted.get(&prefix_span(written, count))?, &steps[count..])))
    }

    /// The first such part, an inner one before those around it.
    fn part_to_open<'h>(
        &self,
        written: &'h hir::Expr,
        expected: Option<&Type>,
        searched: &mut FxHashSet<Span>,
    ) -> Option<Cow<'h, hir::Expr>> {
        tick();
        if !matches!(written.kind, Written::Tuple(_) | Written::Apply(..)) || searched.contains(&written.span) {
            return None;
        }
        let mut within = |part: &'h hir::Expr, expected: Option<&Type>| {
            let is_plain = expected.is_some_and(|ty| !matches!(ty, Type::Exists(..) | Type::Error));
            let inner = self.part_to_open(part, expected, searched);
            inner.or_else(|| (is_plain && self.is_packed(part)).then_some(Cow::Borrowed(part)))
        };
        let found = if let Written::Tuple(components) = &written.kind {
            let expected = |position| component_type(expected?, position, components.len());
            components.iter().enumerate().find_map(|(position, component)| within(component, expected(position)))
        } else {
            let (mut function, steps) = self.declared_head(written);
            steps.iter().enumerate().find_map(|(position, step)| {
                if function.map(explicit_part).is_some_and(has_implicit_witness) {
                    return Some(Cow::Owned(prefix(written, parts(written).1.len() - steps.len() + position)));
                }
                let domain;
                (domain, function) = function.map_or((None, None), |function| self.past(function, step));
                if let Elimination::Argument(argument) = step { within(argument, domain) } else { None }
            })
        };
        searched.extend(found.is_none().then_some(written.span));
        found
    }

    /// Whether an expression has a type with an implicit witness, and has not been opened.
    fn is_packed(&self, written: &hir::Expr) -> bool {
        if let (Written::Annotated(_, annotation), None) = (&written.kind, self.opened_prefix(written)) {
            let TypeKind::Tuple(factors) = &annotation.kind else { return false };
            return matches!(factors[..], [hir::Type { kind: TypeKind::Pi { implicit: true, .. }, .. }]);
        }
        let (head, steps) = self.declared_head(written);
        let result = head.and_then(|head| steps.iter().try_fold(head, |rest, step| self.past(rest, step).1));
        result.map(explicit_part).is_some_and(has_implicit_witness)
    }

    /// The type of the head of an expression, if that is a name or has been opened, and the steps that follow it.
    fn declared_head<'h>(&self, written: &'h hir::Expr) -> (Option<&Type>, &'h [Elimination]) {
        if let Some(((_, ty), steps)) = self.opened_prefix(written) {
            return (Some(ty), steps);
        }
        let (head, steps) = parts(written);
        let ty = match head.kind {
            Written::Variable(local) => match self.binding(local) {
                Binding::Value(_, ty) => Some(ty),
                _ => None,
            },
            Written::Constant(constant) if !self.globals.is_pending(constant) => self.globals.type_of(constant),
            _ => None,
        };
        (ty, steps)
    }

    /// The type of the value that one step passes, and the type that it leaves. Variables are loose in both.
    fn past<'t>(&'t self, function: &'t Type, step: &Elimination) -> (Option<&'t Type>, Option<&'t Type>) {
        match (step, explicit_part(function)) {
            (Elimination::Argument(_), Type::Arrow(domain, codomain)) => (Some(domain), Some(codomain)),
            (Elimination::Argument(_), Type::Pi(_, codomain)) => (None, Some(codomain)),
            (Elimination::Observation(_, observation), _) => {
                let mut own = self.globals.type_of(*observation);
                while let Some(Type::Pi(_, rest)) = own {
                    own = Some(rest);
                }
                (None, if let Some(Type::Arrow(_, result)) = own { Some(result) } else { None })
            }
            _ => (None, None),
        }
    }
}
