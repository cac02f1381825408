//! LF kinds, types and terms.

use beluga_resolve::hir::{self, HeadKind, Lf, LfKind, LocalId};

use super::{Binding, Elaborator, Phase, Subject};
use crate::core::{
    Ctx, DeclarationKind, Erroneous, Head, LfTelescope, MetaType, Name, Root, Span, Spine, Sub, Term, TermKind,
    result_after, tick,
};
use crate::print::Printer;

/// An LF context as the author wrote it.
#[derive(Clone)]
pub(super) struct LfScope {
    pub context: Ctx,
    /// What was written before the declarations: a context variable, `_`, or with `None` nothing.
    pub base: Option<Ctx>,
    /// Whether that was `_`.
    pub is_inferred: bool,
    /// How many declarations follow the base.
    pub depth: u32,
}

impl LfScope {
    pub const EMPTY: LfScope = LfScope { context: Ctx::Empty, base: None, is_inferred: false, depth: 0 };
}

/// A head with its type.
pub(super) struct Typed {
    pub head: Head,
    pub projection: Option<u32>,
    pub ty: Term,
}

impl Elaborator<'_> {
    pub(super) fn extend(&mut self, scope: &LfScope, binder: Option<LocalId>, ty: Term) -> (Name, LfScope) {
        let name = binder.map(|local| self.local(local).name.clone()).unwrap_or_default();
        if let Some(local) = binder {
            self.bind(local, Binding::Lf(scope.depth));
            self.record(self.local(local).span, || Subject::Bound(scope.context.clone(), ty.clone()));
        }
        let context = scope.context.extend(name.clone(), ty);
        (name, LfScope { context, depth: scope.depth + 1, ..scope.clone() })
    }

    /// `Ψ ⊢ K kind`
    pub(super) fn lf_kind(&mut self, scope: &LfScope, kind: &Lf) -> Term {
        match &kind.kind {
            LfKind::Type => Term::sort(),
            LfKind::Pi { binder, domain, codomain } => {
                self.pi(scope, *binder, domain.as_deref(), |this, inner| this.lf_kind(inner, codomain))
            }
            _ => self.misplaced(kind, "a kind must end in `type`"),
        }
    }

    fn pi(
        &mut self,
        scope: &LfScope,
        binder: Option<LocalId>,
        domain: Option<&Lf>,
        codomain: impl FnOnce(&mut Self, &LfScope) -> Term,
    ) -> Term {
        tick();
        let domain = match domain {
            Some(domain) => self.lf_type(scope, domain),
            None => self.unifier.fresh_type(&scope.context),
        };
        if binder.is_none() {
            // What is inferred to the right of an arrow does not depend on what is to its left.
            return Term::pi(Name::default(), domain, codomain(self, scope).shifted(1));
        }
        let (name, inner) = self.extend(scope, binder, domain.clone());
        Term::pi(name, domain, codomain(self, &inner))
    }

    fn misplaced(&mut self, lf: &Lf, message: &str) -> Term {
        match &lf.kind {
            LfKind::Error => self.fault(),
            LfKind::Apply { head, .. } if head.kind == HeadKind::Error => self.fault(),
            _ => self.error(lf.span, "type/wrong-sort", message),
        }
        Term::error()
    }

    /// The type of a declaration in a context, which may be a block. A block of one field is that field.
    pub(super) fn assumption(&mut self, scope: &LfScope, ty: &Lf) -> Term {
        let LfKind::Block(fields) = &ty.kind else { return self.lf_type(scope, ty) };
        if let [(binder, field)] = fields.as_slice() {
            let field = self.lf_type(scope, field);
            self.extend(scope, Some(*binder), field.clone());
            return field;
        }
        let mut scope = scope.clone();
        let mut field = |(binder, ty): &(LocalId, Lf)| {
            let (ty, name) = (self.lf_type(&scope, ty), self.local(*binder).name.clone());
            scope = self.extend(&scope, Some(*binder), ty.clone()).1;
            (name, ty)
        };
        Term::new(TermKind::Sigma(fields.iter().map(&mut field).collect()))
    }

    /// `Ψ ⊢ A ⇐ type`
    pub(super) fn lf_type(&mut self, scope: &LfScope, ty: &Lf) -> Term {
        self.unifier.origin = ty.span;
        match &ty.kind {
            LfKind::Pi { binder, domain, codomain } => {
                self.pi(scope, *binder, domain.as_deref(), |this, inner| this.lf_type(inner, codomain))
            }
            LfKind::Block(_) => self.misplaced(ty, "a block can only be the type of a declaration in a context"),
            LfKind::Apply { head, arguments } if head.kind == HeadKind::Wildcard && arguments.is_empty() => {
                self.unifier.fresh_type(&scope.context)
            }
            LfKind::Apply { head, arguments } if matches!(head.kind, HeadKind::Constant(_) | HeadKind::Error) => {
                let (family, kind) = self.application(scope, head, arguments, None);
                match kind.kind() {
                    TermKind::Type => family,
                    TermKind::Error => Term::error(),
                    _ => {
                        let kind = self.printer().term_in(&scope.context, &kind);
                        let message =
                            format!("this family needs more arguments to be a type\nit still has the kind `{kind}`");
                        self.error(ty.span, "type/missing-arguments", message);
                        Term::error()
                    }
                }
            }
            _ => self.misplaced(ty, "a type is expected here"),
        }
    }

    /// `Ψ ⊢ M ⇐ A`
    pub(super) fn term(&mut self, scope: &LfScope, term: &Lf, expected: &Term) -> Term {
        tick();
        self.unifier.origin = term.span;
        if self.phase == Phase::Expression && !matches!(term.kind, LfKind::Hole(_)) {
            self.record(term.span, || Subject::LfGoal(scope.context.clone(), expected.clone()));
        }
        match &term.kind {
            LfKind::Apply { head, arguments } => {
                self.application(scope, head, arguments, Some((term.span, expected))).0
            }
            LfKind::Lambda { binder, annotation, body } => {
                let function = self.function_type(&scope.context, expected);
                if function.is_none() {
                    let expected = self.printer().term_in(&scope.context, expected);
                    self.error(
                        term.span,
                        "type/mismatch",
                        format!("this is a function, but a term of type `{expected}` is expected"),
                    );
                }
                let (domain, codomain) = function.clone().unwrap_or_else(|| (Term::error(), Term::error()));
                if let Some(annotation) = annotation {
                    let written = self.lf_type(scope, annotation);
                    self.expect_lf_type(annotation.span, &scope.context, &written, &domain);
                }
                let (name, inner) = self.extend(scope, Some(*binder), domain);
                let body = self.term(&inner, body, &codomain);
                if function.is_some() { Term::lambda(name, body) } else { Term::error() }
            }
            LfKind::Tuple(components) => self.tuple(scope, term.span, components, expected),
            LfKind::Annotated { term: inner, annotation } => {
                let written = self.assumption(scope, annotation);
                let fits = self.expect_lf_type(term.span, &scope.context, &written, expected);
                let inner = self.term(scope, inner, &written);
                if fits { inner } else { Term::error() }
            }
            LfKind::Hole(name) if self.phase == Phase::Expression => {
                self.hole(term.span, name, Subject::LfGoal(scope.context.clone(), expected.clone()));
                self.unifier.fresh_term(&Name::default(), &scope.context, expected)
            }
            LfKind::Hole(_) => {
                let expected = self.printer().term_in(&scope.context, expected);
                let message = format!(
                    "a hole cannot be left in a type or a pattern\na term of type `{expected}` is expected here"
                );
                self.error(term.span, "type/misplaced-hole", message);
                Term::error()
            }
            _ => self.misplaced(term, "a term is expected here"),
        }
    }

    /// The domain and codomain of a type, which is made a function type if it is unknown.
    fn function_type(&mut self, context: &Ctx, ty: &Term) -> Option<(Term, Term)> {
        let ty = self.store().whnf(ty);
        match ty.kind() {
            TermKind::Pi(_, domain, codomain) => Some((domain.clone(), codomain.clone())),
            TermKind::Error => Some((ty.clone(), ty)),
            TermKind::Root(root) if root.constant().is_none() => {
                let domain = self.unifier.fresh_type(context);
                let codomain = self.unifier.fresh_type(&context.extend(Name::default(), domain.clone()));
                let function = Term::pi(Name::new_static("x"), domain.clone(), codomain.clone());
                self.unifier.attempt(|unifier| unifier.terms(&ty, &function)).ok().map(|()| (domain, codomain))
            }
            _ => None,
        }
    }

    fn tuple(&mut self, scope: &LfScope, span: Span, components: &[Lf], expected: &Term) -> Term {
        let expected = self.store().whnf(expected);
        let fields = match expected.kind() {
            TermKind::Sigma(fields) if fields.len() == components.len() => fields.as_slice(),
            _ if components.len() == 1 => return self.term(scope, &components[0], &expected),
            TermKind::Error => &[],
            _ => {
                let (count, expected) = (components.len(), self.printer().term_in(&scope.context, &expected));
                self.error(
                    span,
                    "type/mismatch",
                    format!("this is a tuple of {count}, but a term of type `{expected}` is expected"),
                );
                &[]
            }
        };
        let mut terms = Vec::new();
        for (component, field) in components.iter().zip(0..) {
            let ty = Term::field_type(fields, field, &Term::new(TermKind::Tuple(terms.clone())));
            terms.push(self.term(scope, component, &ty));
        }
        if fields.is_empty() { Term::error() } else { Term::new(TermKind::Tuple(terms)) }
    }

    /// `Ψ ⊢ R ⇐ A` for the term at the span in `goal`, or with no goal `Ψ ⊢ P ⇒ K` for an applied family.
    pub(super) fn application(
        &mut self,
        scope: &LfScope,
        head: &hir::Head,
        arguments: &[Lf],
        goal: Option<(Span, &Term)>,
    ) -> (Term, Term) {
        let (expected, is_type) = (goal.map(|(_, expected)| expected), goal.is_none());
        self.unifier.origin = head.span;
        if let (HeadKind::Wildcard, Some(expected), [], None, None) =
            (head.kind, expected, arguments, &head.substitution, &head.projection)
        {
            let unknown = if self.phase == Phase::Lf {
                let ty = MetaType::Term(scope.context.clone(), expected.clone());
                let variable = self.unifier.fresh_variable(Name::default(), ty);
                self.to_narrow.push(variable);
                Term::meta(variable, Sub::IDENTITY)
            } else {
                self.anonymous(&Name::default(), &scope.context, expected)
            };
            self.record(head.span, || Subject::LfUse(scope.context.clone(), unknown.clone(), expected.clone()));
            return (unknown, expected.clone());
        }
        let mut implicit = 0;
        let typed = match head.kind {
            HeadKind::Constant(constant) => match self.declaration(constant, head.span).map(|found| &found.kind) {
                Some(DeclarationKind::Lf { classifier, implicit: count, is_family })
                    if *is_family == is_type && head.projection.is_none() && head.substitution.is_none() =>
                {
                    implicit = *count;
                    Some(Typed { head: Head::Constant(constant), projection: None, ty: classifier.clone() })
                }
                Some(_) => {
                    let wanted = if is_type { "an LF type family" } else { "an LF term" };
                    self.error(head.span, "type/wrong-sort", format!("{wanted} is expected here"));
                    None
                }
                None => None,
            },
            _ => self.variable(scope, head, arguments.len(), expected),
        };
        let mut telescope = LfTelescope::new(typed.as_ref().map_or_else(Term::error, |typed| typed.ty.clone()));
        let mut spine = Spine::with_capacity(implicit as usize + arguments.len());
        self.unifier.origin = head.span;
        while spine.len() < implicit as usize
            && let Some((name, domain)) = telescope.domain(self.store())
        {
            spine.push(self.anonymous(&name, &scope.context, &domain));
            telescope.supply(spine[spine.len() - 1].clone());
        }
        // Where it can, the goal goes first: then the arguments have known types, and a slip is blamed where it is.
        let early = goal.zip(result_after(&telescope, arguments.len()));
        let early =
            early.map(|((span, expected), found)| (self.expect_result_type(span, scope, &found, expected), found));
        for argument in arguments {
            let domain = match telescope.domain(self.store()) {
                Some((_, domain)) => domain,
                None => self.surplus_domain(scope, head.span, argument.span, &mut telescope),
            };
            spine.push(self.term(scope, argument, &domain));
            telescope.supply(spine[spine.len() - 1].clone());
        }
        let (fits, ty) = early.unwrap_or_else(|| {
            let found = telescope.rest();
            let fits = goal.is_none_or(|(span, expected)| {
                self.expect_arguments(span, scope, head, &found, expected)
                    && self.expect_result_type(span, scope, &found, expected)
            });
            (fits, found)
        });
        let Some(Typed { head: elaborated, projection, .. }) = typed.filter(|_| !ty.is_error()) else {
            return (Term::error(), Term::error());
        };
        let applied = Term::root(elaborated, projection, spine);
        if let HeadKind::Constant(_) = head.kind {
            self.record(head.span, || Subject::LfUse(scope.context.clone(), applied.clone(), ty.clone()));
        }
        (if fits { applied } else { Term::error() }, ty)
    }

    /// How many arguments a term of this type takes, unless that is still unknown.
    fn arity(&self, ty: &Term) -> Option<usize> {
        match self.store().whnf(ty).kind() {
            TermKind::Pi(_, _, codomain) => Some(self.arity(codomain)? + 1),
            TermKind::Root(root) => root.constant().map(|_| 0),
            _ => None,
        }
    }

    /// Reports a constant that takes more arguments than a term of the expected type does.
    fn expect_arguments(
        &mut self,
        span: Span,
        scope: &LfScope,
        head: &hir::Head,
        found: &Term,
        expected: &Term,
    ) -> bool {
        let (HeadKind::Constant(constant), TermKind::Pi(..)) = (head.kind, found.kind()) else { return true };
        let count = match self.arity(found).zip(self.arity(expected)).map(|(own, wanted)| own.saturating_sub(wanted)) {
            None | Some(0) => return true,
            Some(1) => "one more argument".to_owned(),
            Some(missing) => format!("{missing} more arguments"),
        };
        let headline = format!("`{}` needs {count}", self.globals.environment.notation(constant).name);
        let print = |printer: &mut Printer<'_>| {
            (printer.term_in(&scope.context, expected), printer.term_in(&scope.context, found))
        };
        let message = Self::contrast(&mut self.printer(), &headline, print);
        self.error(span, "type/missing-arguments", message);
        false
    }

    fn expect_result_type(&mut self, span: Span, scope: &LfScope, found: &Term, expected: &Term) -> bool {
        let families = found
            .as_root()
            .and_then(Root::constant)
            .zip(self.store().peek(expected).as_root().and_then(Root::constant));
        let Some((own, wanted)) = families.filter(|(own, wanted)| own != wanted) else {
            return self.expect_lf_type(span, &scope.context, found, expected);
        };
        let [own, wanted] = [own, wanted].map(|family| self.globals.environment.notation(family).name);
        let print = |printer: &mut Printer<'_>| {
            (printer.term_in(&scope.context, expected), printer.term_in(&scope.context, found))
        };
        let message = Self::contrast(
            &mut self.printer(),
            &format!("this belongs to the family `{own}`, not to `{wanted}`"),
            print,
        );
        self.error(span, if self.phase == Phase::Pattern { "type/pattern-mismatch" } else { "type/mismatch" }, message);
        false
    }

    /// An implicit argument or a `_`.
    /// In a pattern it is strengthened at once, which also strengthens the hypothesis that it turns out to be.
    fn anonymous(&mut self, name: &Name, context: &Ctx, ty: &Term) -> Term {
        let mark = self.store().mark();
        let unknown = self.unifier.fresh_term(name, context, ty);
        if self.phase == Phase::Pattern && self.options.strengthen {
            let has_schema =
                self.store().flatten(context).head.is_none_or(|head| self.store()[head].ty != MetaType::Context(None));
            for variable in self.store().declared_since(mark) {
                if has_schema {
                    self.unifier.strengthen(variable);
                } else {
                    self.to_narrow.push(variable);
                }
            }
        }
        unknown
    }

    /// The type of an argument that the head is not known to take.
    fn surplus_domain(&mut self, scope: &LfScope, head: Span, argument: Span, telescope: &mut LfTelescope) -> Term {
        let rest = telescope.rest();
        let (domain, codomain) = self.function_type(&scope.context, &rest).unwrap_or_else(|| {
            let ty = self.printer().term_in(&scope.context, &rest);
            let error = beluga_resolve::diagnostic::Diagnostic::error(
                argument,
                "type/too-many-arguments",
                "this argument is one too many",
            );
            self.report(
                error.with_related(head, format!("with the arguments before it, this is already of type `{ty}`")),
            );
            (Term::error(), Term::error())
        });
        *telescope = LfTelescope::new(Term::pi(Name::new_static("x"), domain.clone(), codomain));
        domain
    }
}
