//! Variables at the head of an LF term, and the types of those that have no binder.

use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{self, HeadKind, LocalId, LocalKind, Projection, SubstitutionHead};

use super::lf::{LfScope, Typed};
use super::only_field::selects;
use super::{Binding, Elaborator, Entry, Phase, Subject};
use crate::core::{Ctx, Erroneous, Head, MetaType, MetaVar, Name, Span, Sub, Term, TermKind, Var};

impl Elaborator<'_> {
    /// A head other than a constant. It is `None` after a fault.
    pub(super) fn variable(
        &mut self,
        scope: &LfScope,
        head: &hir::Head,
        arity: usize,
        expected: Option<&Term>,
    ) -> Option<Typed> {
        let written = head.substitution.as_ref();
        let variable = match head.kind {
            HeadKind::Bound(local) => return self.bound_variable(scope, head, local),
            HeadKind::Meta(local) => match self.binding(local) {
                Binding::Meta(variable) => Some(*variable),
                Binding::Unbound if self.phase != Phase::Expression => {
                    self.new_type(scope, head, written, arity, expected).map(|ty| self.free_variable(local, ty))
                }
                _ => None,
            },
            HeadKind::Wildcard => {
                let ty = self.new_type(scope, head, written, arity, expected);
                ty.map(|ty| self.unifier.fresh_variable(Name::default(), ty))
            }
            HeadKind::Constant(_) | HeadKind::Error => None,
        };
        let Some(variable) = variable.filter(|&variable| !self.store()[variable].ty.is_error()) else {
            self.skip_substitution(scope, written);
            self.fault();
            return None;
        };
        self.record(head.span, || Subject::Meta(variable));
        let (MetaType::Term(domain, _) | MetaType::Parameter(domain, _)) = self.store()[variable].ty.clone() else {
            let message =
                format!("`{}` stands for a context or a substitution, not a term", self.store()[variable].name);
            self.error(head.span, "type/wrong-sort", message);
            return None;
        };
        let sub = if self.phase == Phase::Lf {
            Sub::Empty
        } else {
            self.closure(scope, head.span, variable, written, &domain)?
        };
        self.project(scope, head, Head::Meta(MetaVar::Free(variable), sub))
    }

    fn bound_variable(&mut self, scope: &LfScope, head: &hir::Head, local: LocalId) -> Option<Typed> {
        let index = match self.binding(local) {
            Binding::Lf(position) => scope.depth.checked_sub(position + 1),
            _ => None,
        };
        let (Some(index), None) = (index, &head.substitution) else {
            self.error(head.span, "type/wrong-sort", "a bound variable cannot be used like this");
            return None;
        };
        if self.recording {
            let ty = self.store().variable_type(&scope.context, index)?;
            self.record(head.span, || Subject::Bound(scope.context.clone(), ty));
        }
        self.project(scope, head, Head::Variable(index))
    }

    fn project(&mut self, scope: &LfScope, written: &hir::Head, head: Head) -> Option<Typed> {
        let ty = self.store().head_type(&scope.context, &head, None).unwrap_or_else(Term::error);
        let Some((span, projection)) = &written.projection else { return Some(Typed { head, projection: None, ty }) };
        let ty = self.store().whnf(&ty);
        let problem = match ty.kind() {
            TermKind::Sigma(fields) => match field_of(fields, projection) {
                Some(field) => {
                    let ty = Term::field_type(fields, field, &Term::head(head.clone()));
                    self.record(*span, || Subject::Bound(scope.context.clone(), ty.clone()));
                    return Some(Typed { head, projection: Some(field), ty });
                }
                None => "this block has no such field",
            },
            TermKind::Error => {
                self.fault();
                return None;
            }
            _ if self.tainted && self.store().target(&ty).is_none() => {
                self.fault();
                return None;
            }
            _ if self.store().target(&ty).is_none() => {
                "the block that this projects from is not known here; write its type in the context"
            }
            _ if self.has_only_field(written, projection) => {
                self.record(*span, || Subject::Bound(scope.context.clone(), ty.clone()));
                return Some(Typed { head, projection: None, ty });
            }
            _ => "only a block has fields",
        };
        let message = format!("{problem}\nits type is `{}`", self.printer().term_in(&scope.context, &ty));
        self.error(written.span.cover(*span), "type/bad-projection", message);
        None
    }

    /// Brings in a variable that has no binder. In a pattern it is solved for, and in a type it is abstracted.
    pub(super) fn free_variable(&mut self, local: LocalId, ty: MetaType) -> Var {
        let variable = self.name_variable(local, ty, self.phase == Phase::Pattern);
        self.introduced.push(self.meta_entry(local, variable));
        variable
    }

    /// The type of a variable at its first occurrence, with unknowns for what that occurrence will determine.
    fn new_type(
        &mut self,
        scope: &LfScope,
        head: &hir::Head,
        written: Option<&hir::Substitution>,
        arity: usize,
        expected: Option<&Term>,
    ) -> Option<MetaType> {
        if self.phase == Phase::Lf {
            return Some(MetaType::Term(Ctx::Empty, self.unifier.fresh_type(&Ctx::Empty)));
        }
        let name = match head.kind {
            HeadKind::Meta(local) => self.local(local).name.as_str(),
            _ => "_",
        };
        let expected = expected.map(|expected| self.store().whnf(expected));
        if expected.as_ref().is_some_and(Term::is_error) {
            return Some(MetaType::error());
        }
        let is_parameter = name.starts_with('#');
        if !is_parameter && (arity > 0 || expected.as_ref().is_some_and(|ty| matches!(ty.kind(), TermKind::Pi(..)))) {
            let message = format!(
                "`{name}` is not declared, and a meta-variable cannot have a function type\n\
                 if it is meant to be one, write `\\x. {name}` for the function and `{name}[.., N]` for its application"
            );
            self.error(head.span, "type/higher-order-variable", message);
            return Some(MetaType::error());
        }
        let written = written.filter(|written| !self.keeps_context(scope, name, written));
        let context = written.map_or_else(|| scope.context.clone(), |written| self.domain_like(scope, written));
        let ty = match expected {
            _ if is_parameter && (arity > 0 || head.projection.is_some()) => {
                self.schema_type(scope, &context, head, arity, expected.as_ref())
            }
            Some(expected) if written.is_none() && head.projection.is_none() => Some(expected),
            _ => Some(self.unifier.fresh_type(&context)),
        };
        Some(match ty {
            Some(ty) if is_parameter => MetaType::Parameter(context, ty),
            Some(ty) => MetaType::Term(context, ty),
            None => MetaType::error(),
        })
    }

    /// In Beluga, if a `let` reuses the name of a pattern variable of the same branch, that variable keeps its context.
    fn keeps_context(&mut self, scope: &LfScope, name: &str, written: &hir::Substitution) -> bool {
        let is_short =
            scope.depth > 0 && written.terms.is_empty() && !matches!(written.head, SubstitutionHead::Variable { .. });
        if self.phase != Phase::Pattern || !is_short || self.chain == self.unifier.level {
            return false;
        }
        let earlier = self.scope.nameable().find_map(|entry| match entry {
            Entry::Meta { variable, name: Some(own) } if own == name => Some(&self.store()[*variable]),
            _ => None,
        });
        let is_from_pattern =
            |origin: Span| self.locals.iter().any(|local| local.span == origin && local.kind == LocalKind::Free);
        let keeps = earlier.is_some_and(|earlier| {
            earlier.level >= self.chain
                && is_from_pattern(earlier.origin)
                && self.store().flatten(earlier.ty.context()).len() == self.store().flatten(&scope.context).len()
        });
        if keeps {
            let message =
                format!("`{name}` keeps the context of the earlier `{name}`; to strengthen it, give it another name");
            self.summary.diagnostics.push(Diagnostic::new(
                Severity::Warning,
                written.span,
                "type/short-substitution",
                message,
            ));
        }
        keeps
    }

    /// The first element of the schema of `context` that a projected or applied parameter can belong to.
    fn schema_type(
        &mut self,
        scope: &LfScope,
        context: &Ctx,
        head: &hir::Head,
        arity: usize,
        expected: Option<&Term>,
    ) -> Option<Term> {
        let flat = self.store().flatten(context);
        let elements = match flat.head.map(|variable| &self.store()[variable].ty) {
            Some(MetaType::Context(Some(schema))) => self.globals.schema(*schema).unwrap_or_default(),
            _ => &[],
        };
        let field_in = |element: &crate::core::SchemaElement| match (element.body.kind(), &head.projection) {
            (TermKind::Sigma(fields), Some((_, projection))) => field_of(fields, projection).map(Some),
            (TermKind::Sigma(_), None) => None,
            (_, Some((_, projection))) => selects(projection, element.only_field.as_ref()).then_some(None),
            (_, None) => Some(None),
        };
        let mut candidates: Vec<_> =
            elements.iter().filter_map(|element| Some((element, field_in(element)?))).collect();
        if arity > 0 {
            candidates
                .sort_by_key(|(element, field)| arity_of(&element.fields()[field.unwrap_or(0) as usize]) != arity);
        }
        let instance = |this: &mut Self, element: &crate::core::SchemaElement| {
            element.body.substitute(&this.unifier.fresh_instance(&flat.base(), &element.some))
        };
        let above = self.store().flatten(&scope.context);
        let mut fits = |(element, field): &&(&crate::core::SchemaElement, Option<u32>)| {
            let Some(expected) = expected.filter(|_| candidates.len() > 1 && above.head == flat.head) else {
                return true;
            };
            let snapshot = self.unifier.snapshot();
            let declared = MetaType::Parameter(flat.base(), instance(self, element));
            let parameter = MetaVar::Free(self.unifier.fresh_variable(Name::default(), declared));
            let ty = self.store().head_type(&scope.context, &Head::Meta(parameter, Sub::Shift(above.len())), *field);
            let fits = ty.is_some_and(|ty| {
                let (_, target) = self.unifier.fresh_spine(&scope.context, ty);
                self.unifier.terms(&target, expected).is_ok()
            });
            self.unifier.restore(snapshot);
            fits
        };
        if let Some((element, _)) = candidates.iter().find(&mut fits).or(candidates.first()) {
            return Some(instance(self, element).shifted(flat.len()));
        }
        let span: Span = head.projection.as_ref().map_or(head.span, |(span, _)| head.span.cover(*span));
        let message = match elements {
            [] if self.tainted => {
                self.fault();
                return None;
            }
            [] => "the type of this parameter is not known, since its context has no variable of a known schema",
            _ => "no element of the context's schema has this form",
        };
        self.error(span, "type/bad-projection", message);
        None
    }
}

fn arity_of(ty: &Term) -> usize {
    match ty.kind() {
        TermKind::Pi(_, _, codomain) => 1 + arity_of(codomain),
        _ => 0,
    }
}

fn field_of(fields: &[(Name, Term)], projection: &Projection) -> Option<u32> {
    let field = match projection {
        Projection::Position(position) => (*position as usize).checked_sub(1).filter(|&field| field < fields.len()),
        Projection::Field(name) => fields.iter().rposition(|(own, _)| own == name),
    };
    field.map(|field| field as u32)
}
