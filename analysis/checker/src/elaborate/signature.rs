//! Declarations, other than the bodies of functions.

use std::sync::Arc;

use beluga_kernel::Statement;
use beluga_resolve::hir::{self, Declared, Part, Signature};

use super::draft::Draft;
use super::lf::LfScope;
use super::{Elaborator, Phase};
use crate::core::{
    Ctx, DeclarationKind, Environment, Expr, Faulty, Flavour, Globals, Mappable, SchemaElement, Span, Sub, Term,
    TermKind, Totality, Type,
};

/// What reconstruction made of a part.
pub(crate) struct Elaborated {
    pub totality: Totality,
    /// The body of a top-level `let`.
    pub value: Option<Expr>,
}

/// A span that reaches to about the end of the part, which is all that its size is needed for.
pub(crate) fn part_span(part: &Part<Signature>) -> Span {
    let names = declared_by(&part.root).into_iter().map(|declared| declared.span);
    names.chain(part.locals.iter().map(|local| local.span)).reduce(Span::cover).unwrap_or_default()
}

pub(crate) fn declared_by(signature: &Signature) -> Vec<&Declared> {
    match signature {
        Signature::LfFamilies(families) => (families.iter())
            .flat_map(|family| {
                std::iter::once(&family.declared).chain(family.constructors.iter().map(|member| &member.0))
            })
            .collect(),
        Signature::DataFamilies(families) => (families.iter())
            .flat_map(|family| std::iter::once(&family.declared).chain(family.members.iter().map(|member| &member.0)))
            .collect(),
        Signature::LfConstant(declared, _)
        | Signature::Schema(declared, _)
        | Signature::Typedef { declared, .. }
        | Signature::Function { declared, .. }
        | Signature::Value { declared, .. } => vec![declared],
        Signature::Query(_) => Vec::new(),
    }
}

impl<'a> Globals<'a> {
    pub(crate) fn for_signature(environment: &'a dyn Environment, signature: &Signature) -> Self {
        Globals::declaring(environment, declared_by(signature).iter().map(|declared| declared.id))
    }
}

/// Reconstructs a part, and defines in the elaborator's globals each declaration that the kernel accepts.
pub(crate) fn elaborate_signature(elaborator: &mut Elaborator<'_>, part: &Part<Signature>) -> Elaborated {
    let mut elaborated = Elaborated { totality: Totality::Partial, value: None };
    elaborator.summary.failed |= part.faulty;
    match &part.root {
        Signature::LfFamilies(families) => {
            for family in families {
                elaborator.lf_declaration(&family.declared, &family.kind, true, None);
            }
            for (family, (declared, ty)) in
                families.iter().flat_map(|family| family.constructors.iter().map(move |member| (family, member)))
            {
                elaborator.lf_declaration(declared, ty, false, Some(&family.declared));
            }
        }
        Signature::LfConstant(declared, ty) => elaborator.lf_declaration(declared, ty, false, None),
        Signature::Schema(declared, elements) => {
            let elements: Vec<_> = elements.iter().map(|element| elaborator.schema_elements(element)).collect();
            let elements = elements.into_iter().collect::<Option<Vec<_>>>();
            elaborator.define(declared, elements.map(|elements| DeclarationKind::Schema(elements.concat())));
        }
        Signature::DataFamilies(families) => elaborator.data_families(families),
        Signature::Typedef { declared, kind, definition } => {
            // The tuple keeps implicit arguments out of the definition's own binders.
            let both = elaborator.closed_type(declared.span, |this| {
                this.kind(kind, &mut |this| Draft::Tuple(vec![this.draft(definition)]))
            });
            let both = both.filter(|both| {
                let checked = elaborator.with_kernel(declared.span, |mut kernel| kernel.check_type(both));
                checked.map_err(|fault| elaborator.refused(fault)).is_ok()
            });
            elaborator.define(
                declared,
                both.map(|both| split_typedef(&both))
                    .map(|(kind, definition)| DeclarationKind::Typedef { kind, definition }),
            );
        }
        Signature::Function { declared, annotation, totality } => {
            let ty = elaborator.closed_type(annotation.span, |this| this.draft(annotation));
            elaborated.totality = match totality {
                hir::Totality::Partial => Totality::Partial,
                hir::Totality::Trusted(_) => Totality::Trusted,
                hir::Totality::Total(span, measure) => {
                    Totality::Total(ty.as_ref().and_then(|ty| elaborator.measure(*span, measure, ty)))
                }
            };
            elaborator.define(declared, ty.map(DeclarationKind::Function));
        }
        Signature::Value { declared, annotation, body } => {
            elaborated.value = Some(elaborator.value(declared, annotation.as_ref(), body))
        }
        Signature::Query(query) => drop(elaborator.query_goal(query)),
    }
    if part.faulty {
        elaborator.fault();
    }
    elaborated
}

fn split_typedef(both: &Type) -> (Type, Type) {
    match both {
        Type::Pi(binder, codomain) => {
            let (kind, definition) = split_typedef(codomain);
            (Type::Pi(binder.clone(), Arc::new(kind)), definition)
        }
        Type::Tuple(definition) => (Type::Sort, definition[0].clone()),
        _ => (Type::Error, Type::Error),
    }
}

impl Elaborator<'_> {
    /// Has the kernel check a declaration, and records it, or that it is faulty.
    fn define(&mut self, declared: &Declared, kind: Option<DeclarationKind>) {
        let declaration = kind.and_then(|kind| {
            let statement = Statement { id: declared.id, name: declared.name.clone(), kind };
            self.with_kernel(declared.span, |kernel| kernel.declare(statement))
                .map_err(|fault| self.refused(fault))
                .ok()
        });
        self.globals.define(declared.id, declaration.map(Arc::new));
    }

    /// Reads one classifier, whose free variables are its own. It is `None` after a fault.
    fn isolated<T>(&mut self, phase: Phase, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (faults, first_site) = (self.faults, self.sites.len());
        self.phase = phase;
        self.to_narrow.clear();
        let outcome = read(self);
        self.finish(self.faults != faults);
        for site in &mut self.sites[first_site..] {
            site.scope = self.introduced.iter().cloned().fold(site.scope.clone(), super::Scope::with);
        }
        self.introduced.clear();
        (self.faults == faults).then_some(outcome)
    }

    /// An LF classifier closed over its free variables, and how many those are. The kernel has not seen it yet.
    pub(crate) fn closed_lf(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Term) -> Option<(Term, u32)> {
        let open = self.isolated(Phase::Lf, read)?;
        self.generalize_lf(span, &open)
    }

    /// The goal of a query closed over its free variables, and for each of those whether the author named it.
    pub(crate) fn query_goal(&mut self, query: &hir::Query) -> Option<(Term, Vec<bool>)> {
        let open = self.isolated(Phase::Lf, |this| this.lf_type(&LfScope::EMPTY, &query.goal))?;
        let (closed, _) = self.generalize_lf(query.goal.span, &open)?;
        let is_named = |variable| {
            let entry = &self.store()[variable];
            self.locals.iter().any(|local| local.span == entry.origin && local.name == entry.name)
        };
        Some((closed, self.store().variables_of(&open).into_iter().map(is_named).collect()))
    }

    fn closed_type(&mut self, span: Span, read: impl FnOnce(&mut Self) -> Draft) -> Option<Type> {
        let draft = self.isolated(Phase::Type, read)?;
        self.generalize(span, draft)
    }

    fn lf_declaration(&mut self, declared: &Declared, written: &hir::Lf, is_family: bool, family: Option<&Declared>) {
        let read = |this: &mut Self| {
            if is_family { this.lf_kind(&LfScope::EMPTY, written) } else { this.lf_type(&LfScope::EMPTY, written) }
        };
        let closed = self.closed_lf(written.span, read).filter(|(classifier, _)| {
            if let Some(family) = family.filter(|family| classifier.target() != Some(family.id)) {
                let message = format!("a constructor of `{0}` must have a type that ends in `{0}`", family.name);
                self.error(written.span, "type/wrong-target", message);
                return false;
            }
            true
        });
        self.define(
            declared,
            closed.map(|(classifier, implicit)| DeclarationKind::Lf { classifier, implicit, is_family }),
        );
    }

    fn schema_elements(&mut self, written: &hir::SchemaElement) -> Option<Vec<SchemaElement>> {
        let (some, body) = match written {
            hir::SchemaElement::Element { some, body } => (some, body),
            hir::SchemaElement::Schema(span, schema) => {
                self.declaration(*schema, *span)?;
                return self.globals.schema(*schema).map(<[_]>::to_vec);
            }
        };
        let (closed, implicit) = self.closed_lf(body.span, |this| {
            let mut scope = LfScope::EMPTY;
            for (binder, ty) in some {
                let ty = this.lf_type(&scope, ty);
                scope = this.extend(&scope, Some(*binder), ty).1;
            }
            let body = this.assumption(&scope, body);
            let binders = this.store().flatten(&scope.context).entries;
            binders.into_iter().rev().fold(body, |codomain, (name, domain)| Term::pi(name, domain, codomain))
        })?;
        let (mut context, (mut rest, count)) = (Ctx::Empty, self.without_unused(&closed, implicit + some.len() as u32));
        for _ in 0..count {
            let TermKind::Pi(name, domain, codomain) = rest.kind().clone() else { return None };
            (context, rest) = (context.extend(name, domain), codomain);
        }
        Some(vec![SchemaElement { some: context, body: rest, only_field: self.only_field(body).cloned() }])
    }

    /// Drops the unused ones among the first `count` binders, which no declaration could give a value for.
    fn without_unused(&self, ty: &Term, count: u32) -> (Term, u32) {
        let (TermKind::Pi(name, domain, codomain), 1..) = (ty.kind(), count) else { return (ty.clone(), 0) };
        let (codomain, kept) = self.without_unused(codomain, count - 1);
        if self.store().uses(&codomain, 0) {
            (Term::pi(name.clone(), domain.clone(), codomain), kept + 1)
        } else {
            (codomain.substitute(&Sub::IDENTITY.dot(Term::error())), kept)
        }
    }

    fn data_families(&mut self, families: &[hir::DataFamily]) {
        for hir::DataFamily { declared, flavour, kind, .. } in families {
            let kind = self.closed_type(kind.span, |this| this.kind(kind, &mut |_| Draft::Closed(Type::Sort)));
            self.define(declared, kind.map(|kind| DeclarationKind::Data { flavour: *flavour, kind }));
        }
        for family in families {
            for (declared, written) in &family.members {
                let ty = self.closed_type(written.span, |this| this.draft(written));
                let ty = ty.filter(|ty| self.check_subject(family, written.span, ty));
                let is_observation = family.flavour == Flavour::Coinductive;
                self.define(
                    declared,
                    ty.map(if is_observation { DeclarationKind::Observation } else { DeclarationKind::Constructor }),
                );
            }
        }
    }

    /// Checks that a constructor builds its family, or that an observation observes it.
    fn check_subject(&mut self, family: &hir::DataFamily, span: Span, ty: &Type) -> bool {
        let name = &family.declared.name;
        let (subject, message) = if family.flavour == Flavour::Coinductive {
            let mut rest = ty;
            while let Type::Pi(_, codomain) = rest {
                rest = codomain;
            }
            let observed = if let Type::Arrow(observed, _) = rest { observed } else { &Type::Error };
            (observed, format!("an observation of `{name}` must have `{name}` before its `::`"))
        } else {
            (ty.result(), format!("a constructor of `{name}` must have a type that ends in `{name}`"))
        };
        let is_own = matches!(subject, Type::Data(own, _) if *own == family.declared.id);
        if !is_own {
            self.error(span, "type/wrong-target", message);
        }
        is_own
    }

    fn value(&mut self, declared: &Declared, annotation: Option<&hir::Type>, written: &hir::Expr) -> Expr {
        let stated = annotation.map(|annotation| self.closed_type(annotation.span, |this| this.draft(annotation)));
        self.phase = Phase::Expression;
        let (body, ty) = match &stated {
            Some(stated) => {
                let ty = stated.clone().unwrap_or(Type::Error);
                (self.check(written, &ty), ty)
            }
            None => self.infer_named(written),
        };
        self.finish(self.faults > 0 || self.summary.has_holes);
        let ty = self.store().normalize(&ty);
        if let (Some(&unsolved), 0, false) =
            (self.store().variables_of(&ty).first(), self.faults, self.summary.has_holes)
        {
            self.report_unsolved(unsolved);
        }
        let is_known = !ty.has_error() && !ty.any_variable(&mut |_| true);
        self.summary.failed |= self.faults > 0;
        self.define(declared, is_known.then_some(DeclarationKind::Value(ty)));
        body
    }
}
