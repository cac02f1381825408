//! The stages that a body goes through: reconstruction, the kernel, and the totality checks.

use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{self, CaseForm, Part};

use super::{Elaborator, Options, Summary};
use crate::core::{DeclId, Environment, Expr, Globals, MetaType, Span, Store, TermKind, Totality, Type, Var};
use crate::inspect::describe_hole;
use crate::kernel::{Fault, Kernel};
use crate::limits::within_limits;
use crate::totality::{Call, Gap, Walk};
use crate::unify::SCHEMA_SEARCH;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CheckedBody {
    pub summary: Summary,
    /// The input of [`crate::check_recursion`].
    pub calls: Vec<Call>,
}

/// How many missing patterns a message lists.
const LISTED: usize = 12;

/// Checks the body of `function`, one of the mutual `group`.
pub fn check_body(
    environment: &dyn Environment,
    function: DeclId,
    part: &Part<hir::Expr>,
    group: &[(DeclId, Totality)],
    options: Options,
) -> CheckedBody {
    let checked = within_limits(part.root.span, || {
        let globals = Globals::new(environment);
        let mut elaborator = Elaborator::new(&globals, &part.locals, options, false);
        let body = elaborate_body(&mut elaborator, function, part);
        let is_total = group.iter().any(|(id, totality)| *id == function && matches!(totality, Totality::Total(_)));
        let severity = if is_total || options.coverage { Severity::Error } else { Severity::Warning };
        let (gaps, calls) = elaborator.walk(&body, function, group);
        elaborator.report_gaps(&gaps, severity);
        CheckedBody { summary: elaborator.into_summary(), calls }
    });
    checked.unwrap_or_else(|summary| CheckedBody { summary, calls: Vec::new() })
}

/// Reconstructs a body, and has the kernel check it if it is complete.
pub(crate) fn elaborate_body(elaborator: &mut Elaborator<'_>, function: DeclId, part: &Part<hir::Expr>) -> Expr {
    let ty = elaborator.globals.type_of(function).cloned().unwrap_or(Type::Error);
    let body = elaborator.check(&part.root, &ty);
    if part.faulty {
        elaborator.fault();
    }
    elaborator.finish(elaborator.faults > 0 || elaborator.summary.has_holes);
    elaborator.certify(part.root.span, 0, |kernel| kernel.check(&body, &ty));
    body
}

impl Elaborator<'_> {
    /// Runs the kernel, unless there is a hole or there have been more than `faults` faults. It tells
    /// whether all is well.
    pub(super) fn certify(
        &mut self,
        span: Span,
        faults: u32,
        check: impl FnOnce(&mut Kernel<'_>) -> Result<(), Fault>,
    ) -> bool {
        if self.faults > faults || self.summary.has_holes {
            return false;
        }
        let mark = self.store().mark();
        let outcome = check(&mut Kernel::new(self.globals, &mut self.unifier.store, SCHEMA_SEARCH, span));
        self.unifier.store.rollback(mark);
        match outcome {
            Ok(()) => return true,
            Err(Fault::Unsolved(variable)) => self.report_unsolved(variable),
            Err(Fault::WiderContext(span, name)) => {
                let subject = if name.is_empty() { "this context".to_owned() } else { format!("`{name}`") };
                let message = format!(
                    "the schema of {subject} allows declarations that the schema expected here does not\n\
                     a function can ignore extra declarations only if they cannot occur in any object of its type"
                );
                self.error(span, "type/schema-mismatch", message);
            }
            Err(Fault::Ill(..)) if self.globals.met_fault() || self.summary.failed => self.fault(),
            Err(Fault::Ill(span, why)) => {
                let message = format!(
                    "the kernel refused what reconstruction made of this: {why}\n\
                     this is a bug in beluga-analyzer; a type annotation may avoid it"
                );
                self.error(span, "internal/kernel", message);
            }
        }
        false
    }

    fn report_unsolved(&mut self, variable: Var) {
        let entry = self.store()[variable].clone();
        let subject = match &entry.ty {
            MetaType::Context(_) => "a context".to_owned(),
            MetaType::Term(_, ty) if matches!(ty.kind(), TermKind::Type) => "a type".to_owned(),
            ty if entry.name.is_empty() => format!("an object of type `{}`", self.printer().meta_type(ty)),
            ty => format!("the implicit argument `{} : {}`", entry.name, self.printer().meta_type(ty)),
        };
        let message = format!(
            "{subject} cannot be inferred here\n\
             nothing determines it, so give it in a type annotation, as in `(e : [g |- A])`"
        );
        self.error(entry.origin, "type/cannot-infer", message);
    }

    /// Runs the totality checks on a copy of the store.
    pub(crate) fn walk(&self, body: &Expr, function: DeclId, group: &[(DeclId, Totality)]) -> (Vec<Gap>, Vec<Call>) {
        let names = |store: &Store, at: Span| self.scopes.get(&at).map(|scope| scope.names(store)).unwrap_or_default();
        let mut store = self.store().clone();
        store.freeze();
        let mut walk = Walk::new(self.globals, store, &names).within(function, group);
        walk.body(body);
        (walk.gaps, walk.calls)
    }

    pub(super) fn report_gaps(&mut self, gaps: &[Gap], severity: Severity) {
        for Gap { span, form, missing } in gaps {
            self.summary.has_gaps |= !missing.is_empty();
            let cases = if missing.len() == 1 { "a case".to_owned() } else { format!("{} cases", missing.len()) };
            let (code, mut message) = match form {
                Some(CaseForm::NotCovering) if missing.is_empty() => {
                    let message = "this match is marked `--not`, but its branches cover";
                    self.summary.diagnostics.push(Diagnostic::new(
                        severity,
                        *span,
                        "coverage/unexpectedly-covered",
                        message,
                    ));
                    continue;
                }
                Some(CaseForm::NotCovering) => continue,
                Some(CaseForm::Impossible) => {
                    ("coverage/not-impossible", "this is not impossible; it can be:".to_owned())
                }
                Some(CaseForm::Let) => {
                    ("coverage/missing-case", format!("this `let` may not match; it misses {cases}:"))
                }
                Some(CaseForm::Case) => ("coverage/missing-case", format!("this match misses {cases}:")),
                None => ("coverage/missing-case", format!("this `fun` misses {cases}:")),
            };
            missing.iter().take(LISTED).for_each(|pattern| message.push_str(&format!("\n| {pattern}")));
            if missing.len() > LISTED {
                message.push_str(&format!("\nand {} more", missing.len() - LISTED));
            }
            let severity = if *form == Some(CaseForm::Impossible) { Severity::Error } else { severity };
            self.summary.diagnostics.push(Diagnostic::new(severity, *span, code, message));
        }
    }

    pub(super) fn into_summary(mut self) -> Summary {
        for site in self.sites.iter().filter(|site| site.hole.is_some()) {
            let message = describe_hole(self.globals, &mut self.unifier.store, site);
            self.summary.diagnostics.push(Diagnostic::new(Severity::Info, site.span, "hole/goal", message));
        }
        let Summary { diagnostics, failed, .. } = &mut self.summary;
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        diagnostics.dedup();
        *failed |= self.faults > 0
            || self.globals.met_fault()
            || diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        self.summary
    }
}
