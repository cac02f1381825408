//! Expressions.

use beluga_resolve::hir::{self, ExprKind as Written};

use super::{Elaborator, Entry, Subject};
use crate::core::{Binder, Erroneous, Expr, ExprKind, Mappable, MetaType, Span, Type, Var, tick};
use crate::print::outline;

impl Elaborator<'_> {
    /// `Δ; Γ ⊢ e ⇐ τ`
    pub(super) fn check(&mut self, written: &hir::Expr, expected: &Type) -> Expr {
        tick();
        self.globals.environment.check_cancelled();
        let span = written.span;
        if let Written::Proof(proof) = &written.kind {
            return self.proof(proof, expected);
        }
        if let Type::Pi(binder, codomain) = expected
            && binder.implicit
        {
            return self.mlam(span, None, binder, codomain, |this, expected| this.check(written, expected));
        }
        if !matches!(written.kind, Written::Hole(_)) {
            self.record(span, || Subject::Goal(expected.clone()));
        }
        let kind = match (&written.kind, expected) {
            (Written::Fn(..) | Written::Mlam(..) | Written::Fun(_) | Written::Box(_), Type::Exists(binder, body))
                if binder.implicit =>
            {
                return self.pack(span, (binder, body), |this, body| this.check(written, body));
            }
            (Written::Fn(local, body), Type::Arrow(domain, codomain)) => {
                let (value, body) = self.bind_value(*local, domain, |this| this.check(body, codomain));
                ExprKind::Fn(value, Box::new(body))
            }
            (Written::Mlam(local, body), Type::Pi(binder, codomain)) => {
                return self.mlam(span, Some(*local), binder, codomain, |this, expected| this.check(body, expected));
            }
            (Written::Fn(local, body) | Written::Mlam(local, body), _) => {
                self.misplaced_abstraction(written, *local, body, expected)
            }
            (Written::Fun(clauses), _) => self.fun(span, clauses, expected),
            (Written::Case(case), _) => {
                let mut body = |this: &mut Self| Expr::new(span, this.case(case, expected));
                return self.with_parts_opened(span, (&case.scrutinee, None), &mut body);
            }
            (Written::Box(object), Type::Box(boxed)) => ExprKind::Box(self.object(object, boxed), boxed.clone()),
            (Written::Box(object), _) => {
                self.wrong_form(span, "a boxed object", expected);
                self.skip_object(object);
                ExprKind::Error
            }
            (Written::Tuple(components), _) => {
                return self.with_parts_opened(span, (written, Some(expected)), &mut |this| {
                    this.check_tuple(span, components, expected)
                });
            }
            (Written::Hole(name), _) => {
                self.hole(span, name, Subject::Goal(expected.clone()));
                ExprKind::Hole
            }
            _ => {
                return self.with_parts_opened(span, (written, Some(expected)), &mut |this| {
                    this.check_application(written, expected)
                });
            }
        };
        Expr::new(span, kind)
    }

    /// Reports that something of this form cannot have the expected type, unless that type is faulty.
    pub(super) fn wrong_form(&mut self, span: Span, form: &str, expected: &Type) {
        if matches!(expected, Type::Error) || matches!(expected, Type::Box(boxed) if boxed.is_error()) {
            return self.fault();
        }
        let mut message = format!("this is {form}, but the expected type is `{}`", self.printer().ty(expected));
        if matches!(expected, Type::Exists(..)) {
            message += &match outline(expected, "witness", "value").as_str() {
                "value" => "\nits witness is implicit, so its values are those of its body".to_owned(),
                form => format!("\na value of that type has the form `{form}`"),
            };
        }
        self.error(span, "type/mismatch", message);
    }

    fn misplaced_abstraction(
        &mut self,
        written: &hir::Expr,
        local: hir::LocalId,
        body: &hir::Expr,
        expected: &Type,
    ) -> ExprKind {
        let (binder, is_fn) = (self.local(local), matches!(written.kind, Written::Fn(..)));
        let name = &binder.name;
        match expected {
            Type::Arrow(..) | Type::Pi(..) => {
                let (sort, keyword) = if is_fn { ("a meta-level object", "mlam") } else { ("a value", "fn") };
                let expected = self.printer().ty(expected);
                let message = format!(
                    "the next argument is {sort}, so `{name}` must be bound with `{keyword}`\n\
                     the expected type is `{expected}`"
                );
                self.error(binder.span, "type/wrong-abstraction", message);
            }
            _ => self.wrong_form(binder.span, &format!("a function of one more argument, `{name}`"), expected),
        }
        let entry = if is_fn {
            self.name_value(Some(local), &Type::Error).1
        } else {
            let variable = self.name_variable(local, MetaType::error(), false);
            self.meta_entry(local, variable)
        };
        let tainted = std::mem::replace(&mut self.tainted, true);
        self.under(entry, |this| this.check(body, &Type::Error));
        self.tainted = tainted;
        ExprKind::Error
    }

    /// Binds a meta-level argument, under the author's name if there is one.
    pub(super) fn mlam(
        &mut self,
        span: Span,
        local: Option<hir::LocalId>,
        binder: &Binder,
        codomain: &Type,
        body: impl FnOnce(&mut Self, &Type) -> Expr,
    ) -> Expr {
        self.unifier.level += 1;
        let variable: Var = match local {
            Some(local) => self.name_variable(local, binder.domain.clone(), false),
            None => self.hypothesis(binder.name.clone(), binder.domain.clone()),
        };
        if !self.store()[variable].named {
            self.unifier.store[variable].name = binder.name.clone();
        }
        let entry = Entry::Meta { variable, name: local.map(|local| self.local(local).name.clone()) };
        let codomain = codomain.instantiate(&[self.store().object(variable)]);
        let body = self.under(entry, |this| body(this, &codomain));
        self.unifier.level -= 1;
        Expr::new(span, ExprKind::Mlam(variable, Box::new(body)))
    }

    /// `Δ; Γ ⊢ e ⇒ τ`
    pub(super) fn infer(&mut self, written: &hir::Expr) -> (Expr, Type) {
        tick();
        let (kind, ty) = match &written.kind {
            Written::Variable(_)
            | Written::Constant(_)
            | Written::Apply(..)
            | Written::Annotated(..)
            | Written::Error => {
                let spine = self.spine(written);
                return self.complete(written.span, spine, None);
            }
            Written::Box(object) => match self.infer_object(object) {
                (_, ty) if ty.is_error() => (ExprKind::Error, Type::Error),
                (object, ty) => (ExprKind::Box(object, ty.clone()), Type::Box(ty)),
            },
            Written::Tuple(components) => {
                let (components, types): (Vec<Expr>, Vec<Type>) =
                    components.iter().map(|inner| self.infer(inner)).unzip();
                (ExprKind::Tuple(components), Type::Tuple(types.into()))
            }
            Written::Hole(name) => {
                self.hole(written.span, name, Subject::Goal(Type::Error));
                (ExprKind::Hole, Type::Error)
            }
            Written::Fn(..) | Written::Mlam(..) | Written::Fun(_) | Written::Case(_) | Written::Proof(_) => {
                let message = "the type of this expression cannot be inferred\n\
                               state it in a declaration of its own, as in `rec f : T = e;`, \
                               or, though Beluga refuses that, as in `(e : T)`";
                self.error(written.span, "type/cannot-infer", message);
                self.check(written, &Type::Error);
                (ExprKind::Error, Type::Error)
            }
        };
        (Expr::new(written.span, kind), ty)
    }
}
