//! What is used at the body of its existential type is opened before the application or tuple that it is part of.
//!
//! The implicit arguments of a call are made before its arguments are read, and could not mention a witness that came
//! into scope only then. So declared types alone must tell what to open.

use beluga_resolve::hir::{self, Elimination, ExprKind as Written, TypeKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Elaborator};
use crate::core::{DeclarationKind, Expr, Span, Type, ValueId, has_implicit_witness, tick};

#[derive(Default)]
pub(super) struct Hoisted {
    /// For an expression, how many of its steps have been taken, and the variable for what they gave.
    pub opened: FxHashMap<Span, (usize, ValueId, Type)>,
    /// The applications and tuples whose parts have been gathered, so that nested ones are searched once.
    searched: FxHashSet<Span>,
}

/// An expression with only so many of its steps.
type Part<'h> = (&'h hir::Expr, usize);

/// An expression as a head and its steps, possibly none.
pub(super) fn head_and_steps(written: &hir::Expr) -> (&hir::Expr, &[Elimination]) {
    if let Written::Apply(head, steps) = &written.kind { (head, steps) } else { (written, &[]) }
}

fn span_of((written, count): Part<'_>) -> Span {
    let (head, steps) = head_and_steps(written);
    let end = match steps[..count].last() {
        _ if count == steps.len() => written.span.end,
        Some(Elimination::Argument(argument)) => argument.span.end,
        Some(Elimination::Observation(span, _)) => span.end,
        None => head.span.end,
    };
    Span { end, ..written.span }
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
        let (mut searched, mut parts) = (std::mem::take(&mut self.hoisted.searched), Vec::new());
        if !searched.contains(&written.span) {
            self.gather(written, expected, &mut searched, &mut parts);
        }
        self.hoisted.searched = searched;
        self.open_all(span, &parts, body)
    }

    fn open_all(&mut self, span: Span, parts: &[Part<'_>], body: &mut dyn FnMut(&mut Self) -> Expr) -> Expr {
        let [(written, count), rest @ ..] = parts else { return body(self) };
        tick();
        let (faults, spine) = (self.faults, self.partial_spine(written, *count));
        let value = self.complete(span_of(parts[0]), spine, None);
        let value = self.settled(value);
        let inner = |this: &mut Self, (value, ty)| {
            this.hoisted.opened.insert(written.span, (*count, value, ty));
            this.open_all(span, rest, body)
        };
        Expr::new(span, self.open(value, faults, None, inner))
    }

    /// Appends the parts to open, an inner one before those around it. It tells whether the whole has an implicit witness.
    fn gather<'h>(
        &self,
        written: &'h hir::Expr,
        expected: Option<&Type>,
        searched: &mut FxHashSet<Span>,
        parts: &mut Vec<Part<'h>>,
    ) -> bool {
        tick();
        searched.extend(matches!(written.kind, Written::Tuple(_) | Written::Apply(..)).then_some(written.span));
        let mut within = |inner: &'h hir::Expr, expected: Option<&Type>, parts: &mut Vec<Part<'h>>| {
            let is_plain = expected.is_some_and(|ty| !matches!(ty, Type::Exists(..) | Type::Error));
            if self.gather(inner, expected, searched, parts) && is_plain {
                parts.push((inner, head_and_steps(inner).1.len()));
            }
        };
        let (head, steps) = head_and_steps(written);
        let mut function = match &head.kind {
            Written::Tuple(components) if steps.is_empty() => {
                for (position, component) in components.iter().enumerate() {
                    within(component, expected.and_then(|ty| component_type(ty, position, components.len())), parts);
                }
                return false;
            }
            Written::Annotated(_, stated) if steps.is_empty() => return self.stated_witness(stated) == Some(true),
            &Written::Variable(local) => match self.binding(local) {
                Binding::Value(_, ty) => Some(ty),
                _ => None,
            },
            &Written::Constant(constant) if !self.globals.is_pending(constant) => self.globals.type_of(constant),
            _ => None,
        };
        for (position, step) in steps.iter().enumerate() {
            function = function.map(explicit_part);
            parts.extend(function.is_some_and(has_implicit_witness).then_some((written, position)));
            while let Some(Type::Exists(binder, body)) = function
                && binder.implicit
            {
                function = Some(body);
            }
            let domain;
            (domain, function) = function.map_or((None, None), |function| self.past(function, step));
            if let Elimination::Argument(argument) = step {
                within(argument, domain, parts);
            }
        }
        function.map(explicit_part).is_some_and(has_implicit_witness)
    }

    /// Whether the first witness of a written type is implicit, if that type is existential.
    pub(super) fn stated_witness(&self, stated: &hir::Type) -> Option<bool> {
        match &stated.kind {
            TypeKind::Tuple(factors) => match factors[..] {
                [hir::Type { kind: TypeKind::Pi { implicit, .. }, .. }] => Some(implicit),
                _ => None,
            },
            TypeKind::Apply { family, .. } => match &self.globals.get(*family)?.kind {
                DeclarationKind::Typedef { definition: Type::Exists(binder, _), .. } => Some(binder.implicit),
                _ => None,
            },
            _ => None,
        }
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
