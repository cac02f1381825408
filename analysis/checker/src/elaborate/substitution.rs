//! Substitutions, checked against their domain.

use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{self, SubstitutionHead};

use super::lf::LfScope;
use super::{Binding, Elaborator, Phase, Subject};
use crate::core::{Ctx, Erroneous, MetaType, MetaVar, Name, Span, Sub, Term, Var};
use crate::print::Printer;
use crate::unify::Unifier;

impl Elaborator<'_> {
    /// The substitution on a variable that lives in `domain`. If none is written, it is the identity.
    pub(super) fn closure(
        &mut self,
        scope: &LfScope,
        span: Span,
        variable: Var,
        written: Option<&hir::Substitution>,
        domain: &Ctx,
    ) -> Option<Sub> {
        if let Some(written) = written {
            // In a pattern this would otherwise be a claim that the context is empty.
            if let (SubstitutionHead::Empty, Some(head)) = (&written.head, self.store().flatten(domain).head)
                && self.store()[head].named
            {
                let mut printer = self.printer();
                let (name, domain) = (printer.meta_name(variable), printer.context(domain));
                let message = format!(
                    "`{name}` lives in `[{domain}]`, so its substitution must start with `..` or a \
                     substitution variable"
                );
                let error = Diagnostic::error(written.span, "type/context-mismatch", message);
                let error = if written.terms.is_empty() { self.with_closing_advice(error, variable) } else { error };
                self.report(error);
                self.skip_substitution(scope, Some(written));
                return None;
            }
            return self.substitution(scope, written, domain, false);
        }
        let equate = |unifier: &mut Unifier<'_>| unifier.contexts(&scope.context, domain);
        self.unifier.origin = span;
        if self.unifier.attempt(equate).is_ok() {
            return Some(Sub::IDENTITY);
        }
        let (name, own) = (self.store()[variable].name.clone(), self.store().flatten(domain));
        if own.head.is_some() && scope.base.is_none() && self.is_unbound(variable) && !self.tainted {
            let domain = self.printer().context(domain);
            let message = format!("`{name}` lives in `[{domain}]`, but this context has no context variable");
            self.report(self.with_closing_advice(Diagnostic::error(span, "type/context-mismatch", message), variable));
            return None;
        }
        let mut entries: Vec<String> = own.head.map(|_| "..".to_owned()).into_iter().collect();
        let in_scope = self.store().flatten(&scope.context).entries;
        entries.extend(own.entries.iter().map(|(own, _)| {
            if !own.is_empty() && in_scope.iter().any(|(other, _)| other == own) { own.as_str() } else { "_" }
                .to_owned()
        }));
        let advice = format!("`{name}[{}]`", entries.join(", "));
        let headline = format!("`{name}` lives in another context, so it needs a substitution, such as {advice}");
        self.expect_context(span, &headline, domain, &scope.context);
        None
    }

    /// Whether a variable has no binder, so that its first occurrence has decided its context.
    fn is_unbound(&self, variable: Var) -> bool {
        let origin = self.store()[variable].origin;
        self.locals.iter().any(|local| local.span == origin && local.kind == hir::LocalKind::Free)
    }

    /// A variable that is used as if it were closed was most likely meant to be.
    fn with_closing_advice(&self, mut error: Diagnostic, variable: Var) -> Diagnostic {
        if !self.is_unbound(variable) {
            return error;
        }
        let (name, origin) = (&self.store()[variable].name, self.store()[variable].origin);
        error.message += &format!("\nif it is meant to be closed, write `{name}[]` where it first occurs");
        error.with_related(origin, format!("`{name}` gets its context here"))
    }

    /// Reads the terms of a substitution that cannot be checked, for the variables and holes in them.
    pub(super) fn skip_substitution(&mut self, scope: &LfScope, written: Option<&hir::Substitution>) {
        for term in written.iter().flat_map(|written| &written.terms) {
            self.term(scope, term, &Term::error());
        }
    }

    /// A context with as many declarations as the substitution has terms, and unknowns for their types.
    pub(super) fn domain_like(&mut self, scope: &LfScope, written: &hir::Substitution) -> Ctx {
        let base = match &written.head {
            SubstitutionHead::Empty | SubstitutionHead::Error => Ctx::Empty,
            SubstitutionHead::Identity => scope.base.clone().unwrap_or(Ctx::Empty),
            SubstitutionHead::Variable { .. } => {
                Ctx::of(self.unifier.fresh_variable(Name::default(), MetaType::Context(None)))
            }
        };
        written.terms.iter().fold(base, |context, term| {
            let name = match &term.kind {
                hir::LfKind::Apply { head, .. } if head.projection.is_none() => match head.kind {
                    hir::HeadKind::Bound(local) => self.local(local).name.clone(),
                    _ => Name::default(),
                },
                _ => Name::default(),
            };
            let ty = self.unifier.fresh_type(&context);
            context.extend(name, ty)
        })
    }

    /// `Ψ ⊢ σ ⇐ domain`. `renaming` tells what a substitution variable is if this is its first occurrence.
    pub(super) fn substitution(
        &mut self,
        scope: &LfScope,
        written: &hir::Substitution,
        domain: &Ctx,
        renaming: bool,
    ) -> Option<Sub> {
        let count = written.terms.len() as u32;
        let has_room = self.store().prefix(domain, count).is_some() || {
            let like = self.domain_like(scope, written);
            self.expect_context(written.span, "this substitution has too many terms for its domain", &like, domain)
        };
        let rest = self.store().prefix(domain, count).filter(|_| has_room).cloned();
        let Some(mut sub) = rest.and_then(|rest| self.substitution_head(scope, written, &rest, domain, renaming))
        else {
            self.skip_substitution(scope, Some(written));
            return None;
        };
        let declarations = self.store().flatten(domain).entries;
        for (term, (_, ty)) in written.terms.iter().zip(&declarations[declarations.len() - count as usize..]) {
            let term = self.term(scope, term, &ty.substitute(&sub));
            sub = sub.dot(term);
        }
        Some(sub)
    }

    /// `..` for a domain with `missing` more declarations than it covers. Beluga gives each the last variable in scope.
    fn padded_identity(&mut self, scope: &LfScope, span: Span, shift: u32, domain: &Ctx, missing: u32) -> Option<Sub> {
        let base = &self.store().prefix(&scope.context, shift)?.clone();
        let (covered, last) =
            (self.store().prefix(domain, missing)?.clone(), self.store().variable_type(&scope.context, 0)?);
        let declarations = self.store().flatten(domain).entries;
        let padded = |count: usize| (0..count).fold(Sub::Shift(shift), |sub, _| sub.dot(Term::variable(0)));
        let equate = |unifier: &mut Unifier<'_>| {
            unifier.contexts(base, &covered)?;
            (declarations[declarations.len() - missing as usize..].iter().enumerate())
                .try_for_each(|(position, (_, ty))| unifier.terms(&last, &ty.substitute(&padded(position))))
        };
        let describe = |printer: &mut Printer<'_>| {
            format!("this substitution has too few terms for its domain `[{}]`", printer.context(domain))
        };
        if !self.unify(span, "type/context-mismatch", equate, describe) {
            return None;
        }
        if (missing, shift) != (1, 1) {
            let last = self.printer().term_in(&scope.context, &Term::variable(0));
            let message = format!(
                "this substitution has too few terms, so `{last}` is used for each that is missing; write them out"
            );
            self.summary.diagnostics.push(Diagnostic::new(Severity::Warning, span, "type/short-substitution", message));
        }
        Some(padded(missing as usize))
    }

    /// The part of a substitution before its terms, for the part `rest` of its `domain`.
    fn substitution_head(
        &mut self,
        scope: &LfScope,
        written: &hir::Substitution,
        rest: &Ctx,
        domain: &Ctx,
        renaming: bool,
    ) -> Option<Sub> {
        let (sub, covered) = match &written.head {
            SubstitutionHead::Empty => (Sub::Empty, Ctx::Empty),
            SubstitutionHead::Identity => {
                let Some(base) = &scope.base else {
                    let message = "`..` stands for a context variable, but this context has none\nleave it out, as in `X[]` or `X[x]`";
                    self.error(written.span, "type/context-mismatch", message);
                    return None;
                };
                let (own, wanted) = (self.store().flatten(base), self.store().flatten(rest));
                let is_same = wanted.head.is_some() && wanted.head == own.head;
                // After `_` it stands for the context variable alone, however much `_` turns out to be.
                let covered = if scope.is_inferred { 0 } else { own.len() };
                let shift = scope.depth + own.len() - covered;
                if (is_same || scope.is_inferred && wanted.head.is_some()) && wanted.len() > covered && shift > 0 {
                    return self.padded_identity(scope, written.span, shift, rest, wanted.len() - covered);
                }
                // A pattern may have shown that the context variable ends in declarations that the domain lacks.
                let is_known = is_same || wanted.head.is_some_and(|head| !self.store()[head].flexible);
                let surplus = if is_known { own.len().saturating_sub(wanted.len()) } else { 0 };
                (Sub::Shift(scope.depth + surplus), self.store().prefix(base, surplus)?.clone())
            }
            SubstitutionHead::Variable { span, local, closure } => {
                let variable = match self.binding(*local) {
                    Binding::Meta(variable) => *variable,
                    Binding::Unbound if matches!(self.phase, Phase::Type | Phase::Pattern) => {
                        let range = closure
                            .as_ref()
                            .map_or_else(|| scope.context.clone(), |inner| self.domain_like(scope, inner));
                        self.free_variable(*local, MetaType::Substitution { range, domain: rest.clone(), renaming })
                    }
                    _ => {
                        self.fault();
                        return None;
                    }
                };
                self.record(*span, || Subject::Meta(variable));
                let ty = self.store()[variable].ty.clone();
                let MetaType::Substitution { range, domain, .. } = &ty else {
                    if ty.is_error() {
                        self.fault();
                    } else {
                        self.error(*span, "type/wrong-sort", "a substitution variable is expected here");
                    }
                    return None;
                };
                let inner = self.closure(scope, *span, variable, closure.as_deref(), range)?;
                (Sub::variable(MetaVar::Free(variable), 0, inner), domain.clone())
            }
            SubstitutionHead::Error => {
                self.fault();
                return None;
            }
        };
        let describe = |printer: &mut Printer<'_>| {
            let (domain, covered) = (printer.context(domain), printer.context(&covered));
            let terms =
                if written.terms.len() == 1 { "1 term".to_owned() } else { format!("{} terms", written.terms.len()) };
            let gives =
                if covered.is_empty() { terms } else { format!("a substitution for `[{covered}]` and then {terms}") };
            format!(
                "this substitution does not fit its domain\nit must replace all of `[{domain}]`, but it has {gives}"
            )
        };
        let equate = |unifier: &mut Unifier<'_>| unifier.contexts(&covered, rest);
        self.unify(written.span, "type/context-mismatch", equate, describe).then_some(sub)
    }
}
