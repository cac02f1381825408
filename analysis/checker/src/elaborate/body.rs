//! Reconstruction of a body, and the handing of results to the kernel.

use beluga_kernel::{Fault, Kernel, Problem};
use beluga_resolve::hir::{self, Part};

use super::Elaborator;
use crate::core::{DeclId, Expr, MetaType, Notes, Span, TermKind, Type, Var, site_of, span_of};
use crate::totality::refusal;
use crate::unify::regroup;

pub(crate) fn elaborate_body(elaborator: &mut Elaborator<'_>, function: DeclId, part: &Part<hir::Expr>) -> Expr {
    let ty = elaborator.globals.type_of(function).cloned().unwrap_or(Type::Error);
    let body = elaborator.check(&part.root, &ty);
    if part.faulty {
        elaborator.fault();
    }
    elaborator.finish(elaborator.faults > 0 || elaborator.summary.has_holes);
    body
}

impl Elaborator<'_> {
    pub(crate) fn is_faulty(&self) -> bool {
        self.faults > 0
    }

    pub(crate) fn with_kernel<T>(&mut self, span: Span, check: impl FnOnce(Kernel<'_, Notes>) -> T) -> T {
        let globals = self.globals;
        let regroup = |problem: &Problem<'_>| regroup(globals, problem);
        check(Kernel::new(globals, &mut self.unifier.store, &regroup, site_of(span)))
    }

    /// Reports what the kernel refused. Two of its reasons are the author's to mend, and the rest are our bugs.
    pub(crate) fn refused(&mut self, fault: Fault) {
        let (site, why) = match fault {
            Fault::Unbound(_, variable) if self.store().get(variable).is_some_and(|entry| entry.flexible) => {
                return self.report_unsolved(variable);
            }
            Fault::OtherSchema(site, variable) => {
                let name = self.store().get(variable).map(|entry| entry.name.clone()).unwrap_or_default();
                let subject = if name.is_empty() { "this context".to_owned() } else { format!("`{name}`") };
                let message = format!(
                    "the schema of {subject} allows declarations that the schema expected here does not\n\
                     extra fields must not be able to occur in what the function takes, nor missing ones in what it gives"
                );
                return self.error(span_of(site), "type/schema-mismatch", message);
            }
            Fault::Unbound(site, _) => (site, "a meta-variable is out of scope"),
            Fault::Leaf(site) => (site, "a branch does not match what it is said to"),
            Fault::Ill(site, why) => (site, why),
        };
        if self.globals.met_fault() || self.summary.failed {
            self.fault();
        } else {
            self.report(refusal(span_of(site), why));
        }
    }

    pub(super) fn report_unsolved(&mut self, variable: Var) {
        let entry = self.store()[variable].clone();
        let subject = match &entry.ty {
            MetaType::Context(_) => "a context".to_owned(),
            MetaType::Term(_, ty) if matches!(ty.kind(), TermKind::Type) => "a type".to_owned(),
            ty if entry.name.is_empty() => format!("an object of type `{}`", self.printer().meta_type(ty)),
            ty => format!("the implicit argument `{} : {}`", entry.name, self.printer().meta_type(ty)),
        };
        let message = format!(
            "{subject} cannot be inferred here\n\
             nothing determines it, so state the type: in a declaration of its own, as in `rec d : [g |- A] = e;`, \
             or, though Beluga refuses that, as in `(e : [g |- A])`"
        );
        self.error(entry.origin, "type/cannot-infer", message);
    }
}
