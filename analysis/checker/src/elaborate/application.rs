//! Applications and observations, with their implicit arguments.

use beluga_resolve::diagnostic::Diagnostic;
use beluga_resolve::hir::{self, ExprKind as Written};

use super::hoisting::head_and_steps;
use super::{Binding, Elaborator, Subject};
use crate::core::{
    Arguments, DeclId, DeclarationKind, Elimination, Erroneous, Expr, ExprKind, MetaType, Name, Object, Parameter,
    Span, Telescope, Type, has_implicit_witness,
};

/// An application whose last steps are still to come.
pub(super) struct Spine<'h> {
    pub head: Expr,
    pub telescope: Telescope,
    pub eliminations: Vec<Elimination>,
    /// Arguments that bind or match. They are checked last, when their types are best known.
    deferred: Vec<(usize, &'h hir::Expr, Type)>,
}

impl Spine<'_> {
    pub fn new(head: Expr, ty: Type) -> Self {
        Spine { head, telescope: Telescope::new(ty), eliminations: Vec::new(), deferred: Vec::new() }
    }
}

impl Elaborator<'_> {
    /// A head with its arguments, possibly none.
    pub(super) fn check_application(&mut self, written: &hir::Expr, expected: &Type) -> Expr {
        let spine = self.spine(written);
        if matches!(expected, Type::Exists(..)) || has_implicit_witness(&spine.telescope.rest) {
            return self.coerce(written.span, spine, expected);
        }
        self.complete(written.span, spine, Some(expected)).0
    }

    pub(super) fn spine<'h>(&mut self, written: &'h hir::Expr) -> Spine<'h> {
        self.partial_spine(written, head_and_steps(written).1.len())
    }

    /// The head with its first `count` steps.
    pub(super) fn partial_spine<'h>(&mut self, written: &'h hir::Expr, count: usize) -> Spine<'h> {
        let (head, steps) = head_and_steps(written);
        let ((head, ty), steps) = match self.hoisted.opened.get(&written.span).cloned() {
            Some((taken, value, ty)) => {
                ((Expr::new(written.span, ExprKind::Variable(value)), ty), &steps[taken..count])
            }
            None => (self.head(head, written.span), &steps[..count]),
        };
        let mut spine = Spine::new(head, ty);
        let mut subject = match spine.head.kind {
            ExprKind::Constant(constant) => Some((spine.head.span, constant)),
            _ => None,
        };
        for step in steps {
            self.pass_implicit(&mut spine);
            match step {
                hir::Elimination::Argument(argument) => self.argument(&mut spine, argument),
                hir::Elimination::Observation(span, observation) => {
                    self.record_use(subject.replace((*span, *observation)), &spine.telescope);
                    let (objects, result) = self.observe(*span, *observation, &spine.telescope.rest());
                    spine.telescope = result;
                    spine.eliminations.push(Elimination::Observe(*observation, objects));
                }
            }
        }
        self.pass_implicit(&mut spine);
        self.record_use(subject, &spine.telescope);
        spine
    }

    pub(super) fn complete(&mut self, span: Span, mut spine: Spine<'_>, expected: Option<&Type>) -> (Expr, Type) {
        let ty = spine.telescope.rest();
        let fits = expected.is_none_or(|expected| self.expect_result(span, &ty, expected));
        for (position, argument, ty) in spine.deferred {
            self.force_constraints();
            let tainted = std::mem::replace(&mut self.tainted, !fits);
            self.tainted |= tainted;
            spine.eliminations[position] = Elimination::Value(self.check(argument, &ty));
            self.tainted = tainted;
        }
        if let ExprKind::Variable(name) = spine.head.kind
            && let Some(alias) = self.aliases.get(&name)
        {
            (spine.head.kind, spine.eliminations) = alias.expand(self.store(), spine.eliminations);
            self.scopes.insert(span, self.scope.clone());
        }
        if spine.eliminations.is_empty() {
            return (spine.head, ty);
        }
        if !fits {
            spine.eliminations.push(Elimination::Meta(Object::error()));
        }
        (Expr::new(span, ExprKind::Apply(Box::new(spine.head), spine.eliminations)), ty)
    }

    fn expect_result(&mut self, span: Span, found: &Type, expected: &Type) -> bool {
        let missing =
            found.plicities().filter(|implicit| !implicit).count().saturating_sub(expected.plicities().count());
        if missing == 0 || matches!(expected.result(), Type::Error) {
            return self.expect_type(span, found, expected);
        }
        let count = if missing == 1 { "an argument".to_owned() } else { format!("{missing} arguments") };
        let print = |printer: &mut crate::print::Printer<'_>| (printer.ty(expected), printer.ty(found));
        let message = Self::contrast(&mut self.printer(), &format!("this call lacks {count}"), print);
        self.error(span, "type/missing-arguments", message);
        false
    }

    pub(super) fn record_use(&mut self, subject: Option<(Span, DeclId)>, telescope: &Telescope) {
        if let Some((span, constant)) = subject {
            self.record(span, || Subject::Use(constant, telescope.objects().to_vec()));
        }
    }

    fn head(&mut self, written: &hir::Expr, call: Span) -> (Expr, Type) {
        let span = written.span;
        let (kind, ty) = match &written.kind {
            Written::Variable(local) => match self.binding(*local).clone() {
                Binding::Value(value, ty) => {
                    self.record(span, || Subject::Value(ty.clone()));
                    (ExprKind::Variable(value), ty)
                }
                _ => (ExprKind::Error, Type::Error),
            },
            Written::Constant(constant) => self.constant(*constant, span, call),
            Written::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation);
                (ExprKind::Annotated(Box::new(self.check(inner, &ty)), ty.clone()), ty)
            }
            Written::Error => (ExprKind::Error, Type::Error),
            _ => return self.infer(written),
        };
        if matches!(ty, Type::Error) && !self.summary.has_holes || matches!(kind, ExprKind::Error) {
            self.fault();
        }
        (Expr::new(span, kind), ty)
    }

    fn constant(&mut self, constant: DeclId, span: Span, call: Span) -> (ExprKind, Type) {
        match self.declaration(constant, span).map(|found| &found.kind) {
            Some(DeclarationKind::Constructor(ty)) => (ExprKind::Constant(constant), ty.clone()),
            Some(DeclarationKind::Function(ty) | DeclarationKind::Value(ty)) => {
                if !self.summary.uses.iter().any(|(used, _)| *used == constant) {
                    self.summary.uses.push((constant, span));
                }
                self.scopes.insert(call, self.scope.clone());
                (ExprKind::Constant(constant), ty.clone())
            }
            Some(_) => {
                self.error(span, "type/wrong-sort", "a function, value or constructor is expected here");
                (ExprKind::Error, Type::Error)
            }
            None => (ExprKind::Error, Type::Error),
        }
    }

    pub(super) fn pass_implicit(&mut self, spine: &mut Spine<'_>) {
        let count = self.supply_implicit(spine.head.span, &mut spine.telescope);
        let objects = spine.telescope.objects();
        spine.eliminations.extend(objects[objects.len() - count..].iter().cloned().map(Elimination::Meta));
    }

    fn argument<'h>(&mut self, spine: &mut Spine<'h>, argument: &'h hir::Expr) {
        let ty = match spine.telescope.parameter() {
            Some(Parameter::Meta(_, ty)) => {
                let object = self.meta_argument(argument, &ty);
                spine.telescope.supply(object.clone());
                return spine.eliminations.push(Elimination::Meta(object));
            }
            Some(Parameter::Value(ty)) => ty,
            None => {
                let rest = spine.telescope.rest();
                if !matches!(rest, Type::Error) {
                    let note =
                        format!("with the arguments before it, this is already of type `{}`", self.printer().ty(&rest));
                    let error =
                        Diagnostic::error(argument.span, "type/too-many-arguments", "this argument is one too many");
                    self.report(error.with_related(spine.head.span, note));
                }
                spine.telescope = Telescope::new(Type::Error);
                self.check(argument, &Type::Error);
                return spine.eliminations.push(Elimination::Meta(Object::error()));
            }
        };
        spine.telescope.skip();
        let checked =
            if matches!(argument.kind, Written::Fn(..) | Written::Mlam(..) | Written::Fun(_) | Written::Case(_)) {
                spine.deferred.push((spine.eliminations.len(), argument, ty));
                Expr::new(argument.span, ExprKind::Error)
            } else {
                self.check(argument, &ty)
            };
        spine.eliminations.push(Elimination::Value(checked));
    }

    pub(super) fn meta_argument(&mut self, argument: &hir::Expr, ty: &MetaType) -> Object {
        match &argument.kind {
            Written::Box(object) => {
                self.record(argument.span, || Subject::Goal(Type::Box(ty.clone())));
                self.object(object, ty)
            }
            Written::Hole(name) => {
                self.hole(argument.span, name, Subject::Goal(Type::Box(ty.clone())));
                self.unifier.fresh_object(&Name::default(), ty)
            }
            Written::Annotated(inner, annotation) => {
                let written = self.annotation(annotation);
                self.expect_type(argument.span, &written, &Type::Box(ty.clone()));
                self.meta_argument(inner, ty)
            }
            _ => {
                if matches!(argument.kind, Written::Error) || ty.is_error() {
                    self.fault();
                } else {
                    let message = format!(
                        "a meta-object of type `{}` is expected here, written in brackets\n\
                         to pass a value, unbox it first, as in `let [g |- X] = e in ...`",
                        self.printer().meta_type(ty)
                    );
                    self.error(argument.span, "type/mismatch", message);
                }
                self.check(argument, &Type::Error);
                Object::error()
            }
        }
    }

    /// The meta-level arguments of an observation of a value of type `observed`, and what it yields.
    pub(super) fn observe(&mut self, span: Span, observation: DeclId, observed: &Type) -> (Vec<Object>, Telescope) {
        let failed = || (Vec::new(), Telescope::new(Type::Error));
        let mut telescope = match self.declaration(observation, span).map(|found| &found.kind) {
            Some(DeclarationKind::Observation(ty)) => Telescope::new(ty.clone()),
            Some(_) => {
                self.error(span, "type/wrong-sort", "an observation is expected here");
                return failed();
            }
            None => return failed(),
        };
        self.unifier.origin = span;
        while let Some(Parameter::Meta(binder, ty)) = telescope.parameter() {
            telescope.supply(self.unifier.fresh_object(&binder.name, &ty));
        }
        let Some(Parameter::Value(domain)) = telescope.parameter() else { return failed() };
        telescope.skip();
        let describe = |printer: &mut crate::print::Printer<'_>| {
            Self::contrast(printer, "this observation is for another type", |printer| {
                (printer.ty(&domain), printer.ty(observed))
            })
        };
        let fits = self.unify(span, "type/mismatch", |unifier| unifier.types(&domain, observed), describe);
        if fits { (telescope.objects().to_vec(), telescope) } else { failed() }
    }
}
