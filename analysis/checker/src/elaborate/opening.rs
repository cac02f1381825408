//! Implicit witnesses come into scope by themselves: where their value gets a name, or is used at the type of its body.
//!
//! Each such opening is a `let` in the core, so the kernel sees to it that no witness escapes.

use std::cell::Cell;

use beluga_resolve::hir::{self, CaseForm, ExprKind as Written, LocalId};
use rustc_hash::FxHashSet;

use super::application::Spine;
use super::clause::Anonymous;
use super::packing::pair;
use super::{Binding, Elaborator, Entry, Role};
use crate::core::{
    Argument, Copattern, Expr, ExprKind, Object, Pattern, Span, Type, ValueId, at_witness, has_implicit_witness, tick,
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
    /// The pattern that is a variable, with that variable and its type. It opens the implicit witnesses of `ty`.
    pub(super) fn variable_pattern(&mut self, span: Span, local: Option<LocalId>, ty: &Type) -> (Pattern, Entry) {
        let (mut rest, mut witnesses) = (ty.clone(), Vec::new());
        self.unifier.origin = span;
        while let Type::Exists(binder, body) = &rest
            && binder.implicit
        {
            self.trace_step(span, if local.is_some() { Role::Names } else { Role::Opens }, binder);
            witnesses.push(self.unifier.fresh_object(&binder.name, &binder.domain));
            rest = at_witness(body, &witnesses[witnesses.len() - 1]);
        }
        let (value, entry) = self.name_value(local, &rest);
        let wrap = |inner, witness: &Object| Pattern::Tuple(vec![Pattern::Box(witness.clone()), inner]);
        let pattern = witnesses.iter().rev().fold(Pattern::Variable(value), wrap);
        if !witnesses.is_empty() {
            self.opened.insert(value, Opened { ty: ty.clone(), witnesses });
        }
        (pattern, entry)
    }

    /// `let local = value in body`. `body` is given the variable and its type, also if it has no name.
    fn open(
        &mut self,
        (value, ty): (Expr, Type),
        faults: u32,
        local: Option<LocalId>,
        body: impl FnOnce(&mut Self, (ValueId, Type)) -> Expr,
    ) -> ExprKind {
        let span = value.span;
        let branches = |this: &mut Self, _: &Expr, ty: &Type| {
            let bound = Cell::new((ValueId(0), Type::Error));
            let left = |this: &mut Self| {
                let (pattern, entry) = this.variable_pattern(span, local, ty);
                if let Entry::Value { value, ty, .. } = &entry {
                    bound.set((*value, ty.clone()));
                }
                this.introduced.extend(local.map(|_| entry));
                (vec![Copattern::Argument(Argument::Value(pattern))], Type::Sort)
            };
            let right = |this: &mut Self, _: &Type| body(this, bound.replace((ValueId(0), Type::Error)));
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
            return repacked(&ty, &witnesses, spine.head);
        }
        match expected {
            _ if self.agree(span, &found, expected) => {}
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

    /// Opens the arguments within `written` whose witnesses a callee takes as implicit arguments, around `body`.
    pub(super) fn with_arguments_opened(
        &mut self,
        span: Span,
        written: &hir::Expr,
        body: &mut dyn FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let mut searched = std::mem::take(&mut self.searched);
        let found = self.argument_to_open(written, &mut searched);
        self.searched = searched;
        let Some(argument) = found else { return body(self) };
        let faults = self.faults;
        let value = self.scrutinee(argument);
        let inner = |this: &mut Self, bound| {
            this.hoisted.insert(argument.span, bound);
            this.with_arguments_opened(span, written, body)
        };
        Expr::new(span, self.open(value, faults, None, inner))
    }

    /// The first such argument, an inner one before those around it. Declared types alone tell.
    fn argument_to_open<'h>(&self, written: &'h hir::Expr, searched: &mut FxHashSet<Span>) -> Option<&'h hir::Expr> {
        tick();
        let found = match &written.kind {
            Written::Tuple(_) | Written::Apply(..) if searched.contains(&written.span) => return None,
            Written::Tuple(components) => components.iter().find_map(|inner| self.argument_to_open(inner, searched)),
            Written::Apply(head, steps) => {
                let mut function = self.declared_type(head);
                steps.iter().find_map(|step| {
                    let domain;
                    (domain, function) = function.map_or((None, None), |function| self.past(function, step));
                    let hir::Elimination::Argument(argument) = step else { return None };
                    let is_plain = domain.is_some_and(|domain| !matches!(domain, Type::Exists(..) | Type::Error));
                    let is_packed = || self.declared_type(argument).is_some_and(has_implicit_witness);
                    self.argument_to_open(argument, searched).or_else(|| (is_plain && is_packed()).then_some(argument))
                })
            }
            _ => return None,
        };
        searched.extend(found.is_none().then_some(written.span));
        found
    }

    /// The type of a name or of an application, with variables loose in it.
    fn declared_type(&self, written: &hir::Expr) -> Option<&Type> {
        let binding = match &written.kind {
            _ if self.hoisted.contains_key(&written.span) => return Some(&self.hoisted[&written.span].1),
            Written::Variable(local) => self.binding(*local),
            Written::Constant(constant) if !self.globals.is_pending(*constant) => {
                return self.globals.type_of(*constant);
            }
            Written::Apply(head, steps) => {
                let result = steps.iter().try_fold(self.declared_type(head)?, |rest, step| self.past(rest, step).1);
                return result.map(explicit_part);
            }
            _ => return None,
        };
        if let Binding::Value(_, ty) = binding { Some(ty) } else { None }
    }

    /// The type of the value that one step passes, and the type that it leaves.
    fn past<'t>(&'t self, function: &'t Type, step: &hir::Elimination) -> (Option<&'t Type>, Option<&'t Type>) {
        match (step, explicit_part(function)) {
            (hir::Elimination::Argument(_), Type::Arrow(domain, codomain)) => (Some(domain), Some(codomain)),
            (hir::Elimination::Argument(_), Type::Pi(_, codomain)) => (None, Some(codomain)),
            (hir::Elimination::Observation(_, observation), _) => {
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

fn explicit_part(ty: &Type) -> &Type {
    match ty {
        Type::Pi(binder, codomain) if binder.implicit => explicit_part(codomain),
        _ => ty,
    }
}
