//! Contexts, meta-types and meta-objects.

use beluga_resolve::hir::{self, ContextHead, HeadKind, LfKind, MetaObjectKind, MetaTypeKind, SubstitutionHead};

use super::lf::LfScope;
use super::{Binding, Elaborator, Entry, Phase, Subject};
use crate::core::{
    Ctx, DeclarationKind, Erroneous, Faulty, MetaType, MetaVar, Name, Object, Span, Sub, Term, TermKind, Var,
};

const WRONG_CONTEXT: &str = "this is not the expected context";

impl Elaborator<'_> {
    fn context_head(&mut self, written: &hir::Context) -> Result<Option<Ctx>, ()> {
        let variable = match written.head {
            ContextHead::Empty => return Ok(None),
            ContextHead::Wildcard => {
                self.unifier.origin = written.span;
                return Ok(Some(Ctx::of(self.unifier.fresh_variable(Name::default(), MetaType::Context(None)))));
            }
            ContextHead::Variable(span, local) => match self.binding(local) {
                Binding::Meta(variable) => Some((span, *variable)),
                Binding::Unbound if self.phase != Phase::Expression => {
                    Some((span, self.free_variable(local, MetaType::Context(None))))
                }
                _ => None,
            },
            ContextHead::Error => None,
        };
        match variable.map(|(span, variable)| (span, variable, &self.store()[variable])) {
            Some((span, variable, entry)) if matches!(entry.ty, MetaType::Context(_)) => {
                self.record(span, || Subject::Meta(variable));
                return Ok(Some(Ctx::of(variable)));
            }
            Some((span, _, entry)) if !entry.ty.is_error() => {
                self.error(span, "type/wrong-sort", format!("`{}` is not a context variable", entry.name));
            }
            _ => self.fault(),
        }
        Err(())
    }

    /// `Δ ⊢ Ψ ctx`, unified with `expected` if there is one. It also tells whether that went well.
    fn context(&mut self, written: &hir::Context, expected: Option<&Ctx>) -> (LfScope, bool) {
        let faults = self.faults;
        let base = self
            .context_head(written)
            .unwrap_or_else(|()| Some(Ctx::of(self.unifier.fresh_variable(Name::default(), MetaType::Context(None)))));
        let mut scope = LfScope {
            context: base.clone().unwrap_or(Ctx::Empty),
            base,
            is_inferred: written.head == ContextHead::Wildcard,
            depth: 0,
        };
        // Going from left to right lets a declaration use what the expected context says of the earlier ones.
        let count = written.entries.len() as u32;
        if let (ContextHead::Variable(span, _), Some(expected), Phase::Pattern) = (written.head, expected, self.phase) {
            self.check_one_name(span, &scope.context, expected, count);
        }
        let prefix = expected.and_then(|expected| self.store().prefix(expected, count)).cloned();
        self.unifier.origin = written.span;
        let mut is_aligned = prefix
            .is_some_and(|prefix| self.unifier.attempt(|unifier| unifier.contexts(&scope.context, &prefix)).is_ok());
        let declarations =
            expected.filter(|_| count > 0).map(|expected| self.store().flatten(expected).entries).unwrap_or_default();
        for (position, (binder, annotation)) in written.entries.iter().enumerate() {
            let known = is_aligned.then(|| &declarations[declarations.len() - count as usize + position].1);
            let ty = match (annotation, known) {
                (Some(annotation), _) => self.assumption(&scope, annotation),
                (None, Some(known)) => known.clone(),
                (None, None) => {
                    self.unifier.origin = self.local(*binder).span;
                    self.unifier.fresh_type(&scope.context)
                }
            };
            self.note_declaration(*binder, annotation.as_ref());
            is_aligned = known.is_some_and(|known| self.unifier.attempt(|unifier| unifier.terms(&ty, known)).is_ok());
            scope = self.extend(&scope, Some(*binder), ty).1;
        }
        if let (Some(expected), false) = (expected, is_aligned) {
            self.expect_context(written.span, WRONG_CONTEXT, &scope.context, expected);
        }
        (scope, self.faults == faults)
    }

    /// A pattern must use one name for a context that its own type mentions twice.
    fn check_one_name(&mut self, span: Span, written: &Ctx, expected: &Ctx, count: u32) {
        let is_own = |variable: Var| {
            self.introduced.iter().any(|entry| matches!(entry, Entry::Meta { variable: own, .. } if *own == variable))
        };
        let (mut rest, mut count) = (expected, count);
        let earlier = loop {
            rest = match rest {
                Ctx::Snoc(snoc) if count > 0 => {
                    count -= 1;
                    &snoc.rest
                }
                Ctx::Variable(MetaVar::Free(variable)) if is_own(*variable) => break *variable,
                Ctx::Variable(MetaVar::Free(variable)) if self.store()[*variable].flexible => {
                    match &self.store()[*variable].value {
                        Some(Object::Ctx(value)) => value,
                        _ => return,
                    }
                }
                _ => return,
            };
        };
        if count == 0 && *written != Ctx::of(earlier) {
            let message = format!(
                "this pattern has already named this context `{}`; use that name here too",
                self.store()[earlier].name
            );
            self.error(span, "type/context-mismatch", message);
        }
    }

    /// `Δ ⊢ U mtype`
    pub(super) fn meta_type(&mut self, written: &hir::MetaType) -> MetaType {
        let faults = self.faults;
        let ty = match &written.kind {
            MetaTypeKind::Schema(schema) => match self.declaration(*schema, written.span).map(|found| &found.kind) {
                Some(DeclarationKind::Schema(_)) => MetaType::Context(Some(*schema)),
                Some(_) => {
                    self.error(written.span, "type/wrong-sort", "a schema is expected here");
                    MetaType::error()
                }
                None => MetaType::error(),
            },
            MetaTypeKind::Term(context, ty) | MetaTypeKind::Parameter(context, ty) => {
                let (scope, _) = self.context(context, None);
                let ty = self.assumption(&scope, ty);
                let is_term = matches!(written.kind, MetaTypeKind::Term(..));
                if is_term { MetaType::Term(scope.context, ty) } else { MetaType::Parameter(scope.context, ty) }
            }
            MetaTypeKind::Substitution { range, domain, renaming } => MetaType::Substitution {
                range: self.context(range, None).0.context,
                domain: self.context(domain, None).0.context,
                renaming: *renaming,
            },
            MetaTypeKind::Error => {
                self.fault();
                MetaType::error()
            }
        };
        if self.faults == faults { ty } else { MetaType::error() }
    }

    /// `Δ ⊢ C ⇐ U`
    pub(super) fn object(&mut self, written: &hir::MetaObject, expected: &MetaType) -> Object {
        self.unifier.origin = written.span;
        let faults = self.faults;
        let object = match (&written.kind, expected) {
            (MetaObjectKind::Wildcard, _) => return self.unifier.fresh_object(&Name::default(), expected),
            _ if expected.is_error() => return self.skip_object(written),
            (MetaObjectKind::Context(context), MetaType::Context(schema)) => {
                let (scope, is_sound) = self.context(context, None);
                if let (Some(schema), true) = (schema, is_sound) {
                    self.require_schema(written.span, &scope.context, *schema);
                }
                Object::Ctx(scope.context)
            }
            (MetaObjectKind::Term(context, term), MetaType::Term(own, ty) | MetaType::Parameter(own, ty)) => {
                let (scope, is_sound) = self.context(context, Some(own));
                match &term.kind {
                    LfKind::Apply { head, arguments }
                        if is_sound
                            && expected.holds_variables()
                            && head.kind == HeadKind::Wildcard
                            && arguments.is_empty() =>
                    {
                        self.unifier.fresh_object(&Name::default(), expected)
                    }
                    _ => Object::Term(self.term(&scope, term, &if is_sound { ty.clone() } else { Term::error() })),
                }
            }
            (MetaObjectKind::Substitution(context, sub), MetaType::Substitution { .. }) => {
                self.substitution_object(context, sub, expected)
            }
            (MetaObjectKind::Term(context, term), MetaType::Substitution { .. }) => {
                let sub =
                    hir::Substitution { span: term.span, head: SubstitutionHead::Empty, terms: vec![term.clone()] };
                self.substitution_object(context, &sub, expected)
            }
            // Beluga reads `$[Ψ ⊢ M]` as a term where one is expected.
            (MetaObjectKind::Substitution(context, sub), MetaType::Term(..) | MetaType::Parameter(..))
                if sub.head == SubstitutionHead::Empty && sub.terms.len() == 1 =>
            {
                let kind = MetaObjectKind::Term(context.clone(), sub.terms[0].clone());
                return self.object(&hir::MetaObject { span: written.span, kind }, expected);
            }
            (MetaObjectKind::Error, _) => return self.skip_object(written),
            (MetaObjectKind::Context(_), _) => {
                let message = format!(
                    "this box has no `|-`, so it holds a context\nthe expected type is `{}`",
                    self.printer().meta_type(expected)
                );
                self.error(written.span, "type/mismatch", message);
                return self.skip_object(written);
            }
            _ => {
                let wanted = match expected {
                    MetaType::Context(_) => "a context",
                    MetaType::Substitution { .. } => "a substitution",
                    MetaType::Term(..) | MetaType::Parameter(..) => "a term",
                };
                let message = format!("{wanted} of type `{}` is expected here", self.printer().meta_type(expected));
                self.error(written.span, "type/mismatch", message);
                return self.skip_object(written);
            }
        };
        if self.faults != faults && !matches!(object, Object::Term(_)) {
            return Object::error();
        }
        if expected.holds_variables() && self.faults == faults {
            self.renamings.push((written.span, object.clone(), expected.clone()));
        }
        if self.faults != faults && !object.has_error() { Object::error() } else { object }
    }

    fn substitution_object(&mut self, context: &hir::Context, sub: &hir::Substitution, expected: &MetaType) -> Object {
        let MetaType::Substitution { range, domain, renaming } = expected else { return Object::error() };
        let (scope, is_sound) = self.context(context, Some(range));
        if !is_sound {
            self.skip_substitution(&scope, Some(sub));
            return Object::error();
        }
        self.substitution(&scope, sub, domain, *renaming).map_or_else(Object::error, Object::Sub)
    }

    /// Reads a meta-object whose type is not known, for the variables and holes in it.
    pub(super) fn skip_object(&mut self, written: &hir::MetaObject) -> Object {
        self.fault();
        match &written.kind {
            MetaObjectKind::Context(context) => drop(self.context(context, None)),
            MetaObjectKind::Term(context, term) => {
                let (scope, _) = self.context(context, None);
                self.term(&scope, term, &Term::error());
            }
            MetaObjectKind::Substitution(context, sub) => {
                let (scope, _) = self.context(context, None);
                self.skip_substitution(&scope, Some(sub));
            }
            MetaObjectKind::Wildcard | MetaObjectKind::Error => {}
        }
        Object::error()
    }

    /// Where no type is expected, a constant or bound variable that lacks arguments is a slip and not a function.
    fn check_saturated(&mut self, context: &Ctx, written: &hir::Lf, ty: &Term) {
        if matches!(&written.kind, LfKind::Apply { head, .. } if matches!(head.kind, HeadKind::Constant(_) | HeadKind::Bound(_)))
            && matches!(self.store().whnf(ty).kind(), TermKind::Pi(..))
        {
            let ty = self.printer().term_in(context, ty);
            let message = format!("this needs more arguments\nit still has the type `{ty}`");
            self.error(written.span, "type/missing-arguments", message);
        }
    }

    /// `Δ ⊢ C ⇒ U`
    pub(super) fn infer_object(&mut self, written: &hir::MetaObject) -> (Object, MetaType) {
        let faults = self.faults;
        let inferred = match &written.kind {
            MetaObjectKind::Context(context) => {
                let context = self.context(context, None).0.context;
                let head = self.store().flatten(&context).head;
                let ty = head.map_or(MetaType::Context(None), |head| self.store()[head].ty.clone());
                if let MetaType::Context(Some(schema)) = ty {
                    self.require_schema(written.span, &context, schema);
                }
                (Object::Ctx(context), ty)
            }
            MetaObjectKind::Term(context, term) => {
                let (scope, _) = self.context(context, None);
                self.unifier.origin = term.span;
                let ty = self.unifier.fresh_type(&scope.context);
                let object = Object::Term(self.term(&scope, term, &ty));
                self.check_saturated(&scope.context, term, &ty);
                (object, MetaType::Term(scope.context, ty))
            }
            MetaObjectKind::Substitution(context, sub) => {
                let (scope, _) = self.context(context, None);
                let domain = self.domain_like(&scope, sub);
                let sub = self.substitution(&scope, sub, &domain, false).unwrap_or(Sub::Empty);
                let is_renaming =
                    |variable| matches!(variable, MetaVar::Free(own) if self.store()[own].ty.holds_variables());
                let renaming = matches!(&sub, Sub::Variable(closure) if is_renaming(closure.variable))
                    && self.store().is_renaming(&sub, &domain);
                (Object::Sub(sub), MetaType::Substitution { range: scope.context, domain, renaming })
            }
            MetaObjectKind::Wildcard => {
                self.error(written.span, "type/cannot-infer", "the type of `_` is not known here");
                (Object::error(), MetaType::error())
            }
            MetaObjectKind::Error => (self.skip_object(written), MetaType::error()),
        };
        if self.faults == faults { inferred } else { (Object::error(), MetaType::error()) }
    }
}
