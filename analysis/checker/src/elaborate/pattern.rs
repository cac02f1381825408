//! Patterns and copatterns. They are read in `Mode::Refine`, so their equations refine the hypotheses.

use beluga_resolve::diagnostic::Diagnostic;
use beluga_resolve::hir::{self, ContextHead, MetaObjectKind, PatternKind};

use super::{Elaborator, Liberty};
use crate::core::{
    Argument, Arguments, Copattern, Ctx, DeclId, DeclarationKind, Erroneous, MetaType, Name, Object, Parameter,
    Pattern, Span, Telescope, Type, tick,
};

impl Elaborator<'_> {
    /// The copatterns of a clause that defines something of type `ty`, and the type that is left for its body.
    pub(super) fn copatterns(&mut self, written: &[hir::Copattern], ty: &Type) -> (Vec<Copattern>, Type) {
        let (mut telescope, mut copatterns) = (Telescope::new(ty.clone()), Vec::new());
        for copattern in written {
            let span = match copattern {
                hir::Copattern::Pattern(pattern) => pattern.span,
                hir::Copattern::Observation(span, _) => *span,
            };
            copatterns.extend(self.implicit_patterns(span, &mut telescope).into_iter().map(Copattern::Argument));
            copatterns.push(match copattern {
                hir::Copattern::Pattern(pattern) => {
                    Copattern::Argument(self.argument_pattern(pattern, &mut telescope, None))
                }
                hir::Copattern::Observation(span, observation) => {
                    let objects;
                    (objects, telescope) = self.observe(*span, *observation, &telescope.rest());
                    self.record_use(Some((*span, *observation)), &telescope);
                    Copattern::Observe(*observation, objects)
                }
            });
        }
        (copatterns, telescope.rest())
    }

    fn implicit_patterns(&mut self, span: Span, telescope: &mut Telescope) -> Vec<Argument> {
        let count = self.supply_implicit(span, telescope);
        let objects = telescope.objects();
        objects[objects.len() - count..].iter().cloned().map(Argument::Meta).collect()
    }

    fn argument_pattern(&mut self, written: &hir::Pattern, telescope: &mut Telescope, head: Option<Span>) -> Argument {
        match telescope.parameter() {
            Some(Parameter::Meta(_, ty)) => {
                let object = self.meta_pattern(written, &ty);
                telescope.supply(object.clone());
                Argument::Meta(object)
            }
            Some(Parameter::Value(ty)) => {
                telescope.skip();
                Argument::Value(self.pattern(written, &ty))
            }
            None => {
                let rest = std::mem::replace(telescope, Telescope::new(Type::Error)).rest();
                if !matches!(rest, Type::Error) {
                    let message = format!(
                        "this pattern is one too many\nwhat comes before it is already of type `{}`",
                        self.printer().ty(&rest)
                    );
                    let error = Diagnostic::error(written.span, "type/too-many-arguments", message);
                    self.report(
                        head.into_iter()
                            .fold(error, |error, head| error.with_related(head, "this takes fewer arguments")),
                    );
                }
                self.fault();
                Argument::Value(self.pattern(written, &Type::Error))
            }
        }
    }

    pub(super) fn meta_pattern(&mut self, written: &hir::Pattern, ty: &MetaType) -> Object {
        match &written.kind {
            PatternKind::Box(object) => self.object(object, ty),
            PatternKind::Wildcard => {
                let boxed = match ty {
                    MetaType::Context(_) => Some("[_]"),
                    MetaType::Term(Ctx::Empty, _) => Some("[ |- _]"),
                    MetaType::Term(Ctx::Variable(_), _) => Some("[_ |- _]"),
                    _ => None,
                };
                self.liberties.push((written.span, Liberty::BareWildcard(boxed)));
                self.unifier.fresh_object(&Name::default(), ty)
            }
            PatternKind::Annotated(inner, annotation) => {
                let annotated = self.annotation(annotation);
                self.expect_type(annotation.span, &annotated, &Type::Box(ty.clone()));
                self.meta_pattern(inner, ty)
            }
            _ => {
                if !matches!(written.kind, PatternKind::Error) && !ty.is_error() {
                    let message = format!(
                        "a meta-object of type `{}` is expected here, written in brackets",
                        self.printer().meta_type(ty)
                    );
                    self.error(written.span, "type/mismatch", message);
                }
                self.fault();
                self.pattern(written, &Type::Error);
                Object::error()
            }
        }
    }

    /// `Δ ⊢ p ⇐ τ`
    pub(super) fn pattern(&mut self, written: &hir::Pattern, ty: &Type) -> Pattern {
        tick();
        match (&written.kind, ty) {
            (PatternKind::Variable(local), _) => {
                let (pattern, entry, _) = self.variable_pattern(written.span, Some(*local), ty);
                self.introduced.push(entry);
                pattern
            }
            (PatternKind::Wildcard, _) => Pattern::Wildcard,
            (PatternKind::Box(_) | PatternKind::Constructor { .. }, Type::Exists(binder, body)) if binder.implicit => {
                self.packed_pattern(written.span, (binder, body), |this, body| this.pattern(written, body))
            }
            (PatternKind::Box(object), Type::Box(boxed)) => {
                self.check_context_variable(object, boxed);
                Pattern::Box(self.object(object, boxed))
            }
            (PatternKind::Box(object), _) => {
                self.wrong_form(written.span, "a pattern for a boxed object", ty);
                Pattern::Box(self.skip_object(object))
            }
            (PatternKind::Tuple(components), _) => self.tuple_pattern(written.span, components, ty),
            (PatternKind::Constructor { constructor, name, arguments }, _) => {
                self.constructor_pattern(written.span, *constructor, *name, arguments, ty)
            }
            (PatternKind::Annotated(inner, annotation), _) => {
                let annotated = self.annotation(annotation);
                self.annotated_pattern(inner, (annotation.span, &annotated), ty)
            }
            (PatternKind::Error, _) => {
                self.fault();
                Pattern::Wildcard
            }
        }
    }

    /// Looks at the whole pattern of a branch for a value of type `ty`.
    pub(super) fn note_wider_context(&mut self, written: &hir::Pattern, ty: &Type) {
        let (PatternKind::Box(object), Type::Box(boxed), true) = (&written.kind, ty, self.recording) else { return };
        let MetaObjectKind::Term(context, _) = &object.kind else { return };
        let prefix = self.store().prefix(boxed.context(), context.entries.len() as u32);
        if context.head != ContextHead::Empty
            && prefix.is_some_and(|prefix| !matches!(self.store().resolve_context(prefix), Ctx::Variable(_)))
        {
            self.liberties.push((context.span, Liberty::WiderContext));
        }
    }

    /// A pattern's context variable must stand for something: naming the empty context is nearly always a slip.
    fn check_context_variable(&mut self, written: &hir::MetaObject, ty: &MetaType) {
        let MetaObjectKind::Term(context, _) = &written.kind else { return };
        let ContextHead::Variable(span, local) = context.head else { return };
        if self.store().prefix(ty.context(), context.entries.len() as u32) == Some(&Ctx::Empty)
            && !ty.is_error()
            && !self.tainted
        {
            let (name, ty) = (&self.local(local).name, self.printer().meta_type(ty));
            let message = format!(
                "the context of this value has no context variable for `{name}` to stand for\nits type is `{ty}`"
            );
            self.error(span, "type/context-mismatch", message);
        }
    }

    fn constructor_pattern(
        &mut self,
        span: Span,
        constructor: DeclId,
        name: Span,
        written: &[hir::Pattern],
        ty: &Type,
    ) -> Pattern {
        let mut telescope = Telescope::new(match self.declaration(constructor, name).map(|found| &found.kind) {
            Some(DeclarationKind::Constructor(own)) => own.clone(),
            Some(_) => {
                self.error(name, "type/wrong-sort", "a constructor is expected here");
                Type::Error
            }
            None => Type::Error,
        });
        let mut arguments = self.implicit_patterns(name, &mut telescope);
        for pattern in written {
            arguments.push(self.argument_pattern(pattern, &mut telescope, Some(name)));
            arguments.extend(self.implicit_patterns(name, &mut telescope));
        }
        self.record_use(Some((name, constructor)), &telescope);
        let missing = telescope.rest().plicities().filter(|implicit| !implicit).count();
        if missing > 0 {
            self.error(
                span,
                "type/missing-arguments",
                format!(
                    "this constructor has {} arguments, but the pattern gives {}",
                    written.len() + missing,
                    written.len()
                ),
            );
        } else {
            self.expect_type(span, &telescope.rest(), ty);
        }
        Pattern::Constructor(constructor, arguments)
    }
}
