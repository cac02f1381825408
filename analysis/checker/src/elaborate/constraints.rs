//! Unification on behalf of the author: the messages for a clash, and for what is left at the end of a scope.

use beluga_resolve::diagnostic::Diagnostic;

use super::{Elaborator, Phase};
use crate::core::{Ctx, DeclId, Faulty, MetaType, Object, Span, Term, Type, Var};
use crate::print::Printer;
use crate::unify::{Constraint, Equation, Misfit, Mode, Obligation, Unified, Unifier};

/// What an outer scope still has to settle, set aside while a branch refines its hypotheses.
pub(super) struct Pending {
    postponed: Vec<Constraint>,
    obligations: Vec<Obligation>,
    renamings: Vec<(Span, Object, MetaType)>,
}

impl Elaborator<'_> {
    /// Tries an equation. On a clash it reports `describe`'s message, unless an earlier fault may be the cause.
    pub(super) fn unify(
        &mut self,
        span: Span,
        code: &'static str,
        equate: impl Fn(&mut Unifier<'_>) -> Unified,
        describe: impl FnOnce(&mut Printer<'_>) -> String,
    ) -> bool {
        self.unifier.origin = span;
        if self.unifier.attempt(&equate).is_ok() {
            return true;
        }
        if self.tainted && self.holds_if_refined(&equate) {
            self.fault();
        } else {
            let message = describe(&mut self.printer());
            self.error(span, code, message);
        }
        false
    }

    fn holds_if_refined(&mut self, equate: impl Fn(&mut Unifier<'_>) -> Unified) -> bool {
        let (snapshot, mode) = (self.unifier.snapshot(), std::mem::replace(&mut self.unifier.mode, Mode::Split));
        let holds = equate(&mut self.unifier).is_ok();
        self.unifier.restore(snapshot);
        self.unifier.mode = mode;
        holds
    }

    /// The message for two things that differ. If they look the same, it shows their implicit arguments.
    pub(super) fn contrast(
        printer: &mut Printer<'_>,
        headline: &str,
        print: impl Fn(&mut Printer<'_>) -> (String, String),
    ) -> String {
        printer.marks_choices = true;
        let (mut expected, mut found) = print(printer);
        if expected == found {
            printer.show_implicit = true;
            (expected, found) = print(printer);
        }
        format!("{headline}\nexpected: {expected}\n   found: {found}")
    }

    fn mismatch(&self, noun: &str) -> (&'static str, String) {
        match self.phase {
            Phase::Pattern => {
                ("type/pattern-mismatch", "this pattern can never match a value of the expected type".into())
            }
            _ => ("type/mismatch", format!("this {noun} has the wrong type")),
        }
    }

    pub(super) fn expect_lf_type(&mut self, span: Span, context: &Ctx, found: &Term, expected: &Term) -> bool {
        let (code, headline) = self.mismatch("term");
        let print = |printer: &mut Printer<'_>| (printer.term_in(context, expected), printer.term_in(context, found));
        self.unify(
            span,
            code,
            |unifier| unifier.terms(found, expected),
            |printer| Self::contrast(printer, &headline, print),
        )
    }

    pub(super) fn expect_type(&mut self, span: Span, found: &Type, expected: &Type) -> bool {
        let (code, headline) = self.mismatch("expression");
        let print = |printer: &mut Printer<'_>| (printer.ty(expected), printer.ty(found));
        self.unify(
            span,
            code,
            |unifier| unifier.types(found, expected),
            |printer| Self::contrast(printer, &headline, print),
        )
    }

    pub(super) fn expect_context(&mut self, span: Span, headline: &str, found: &Ctx, expected: &Ctx) -> bool {
        let print = |printer: &mut Printer<'_>| {
            (format!("[{}]", printer.context(expected)), format!("[{}]", printer.context(found)))
        };
        let equate = |unifier: &mut Unifier<'_>| unifier.contexts(found, expected);
        self.unify(span, "type/context-mismatch", equate, |printer| Self::contrast(printer, headline, print))
    }

    /// Requires a context to belong to a schema, once the types in it are known.
    pub(super) fn require_schema(&mut self, origin: Span, context: &Ctx, schema: DeclId) {
        if let Some(head) = self.store().flatten(context).head
            && self.store()[head].ty == MetaType::Context(None)
        {
            self.unifier.store.retype(head, MetaType::Context(Some(schema)));
        }
        self.unifier.obligations.push(Obligation { context: context.clone(), schema, origin });
    }

    pub(super) fn set_aside(&mut self) -> Pending {
        Pending {
            postponed: std::mem::take(&mut self.unifier.postponed),
            obligations: std::mem::take(&mut self.unifier.obligations),
            renamings: std::mem::take(&mut self.renamings),
        }
    }

    pub(super) fn resume(&mut self, pending: Pending) {
        self.unifier.postponed = pending.postponed;
        self.unifier.obligations = pending.obligations;
        self.renamings = pending.renamings;
    }

    /// Solves stuck equations by the means that could lose a solution, now that nothing else will.
    pub(super) fn force_constraints(&mut self) {
        if self.unifier.postponed.is_empty() {
            return;
        }
        // A branch may have solved the unknowns of an equation that was set aside.
        let _ = self.unifier.attempt(Unifier::wake);
        // An LF declaration comes before the subordination of its families is final.
        if self.phase != Phase::Lf && self.options.strengthen {
            let _ = self.unifier.attempt(Unifier::strengthen_stuck);
        }
        self.unifier.guess();
    }

    /// Settles everything that the current scope has put off. What stays open is an error unless `is_excused`.
    pub(super) fn finish(&mut self, is_excused: bool) {
        self.force_constraints();
        let is_excused = is_excused || self.tainted;
        // Whether a context fits must not hang on equations that are stuck for another reason.
        let mode = std::mem::replace(&mut self.unifier.mode, Mode::Reconstruct);
        let stuck = std::mem::take(&mut self.unifier.postponed);
        while !self.unifier.obligations.is_empty() {
            let mut obligations = std::mem::take(&mut self.unifier.obligations);
            obligations.dedup_by(|one, other| one.schema == other.schema && one.context == other.context);
            obligations.iter().for_each(|obligation| self.check_obligation(obligation));
        }
        self.unifier.mode = mode;
        self.unifier.postponed.splice(..0, stuck);
        self.force_constraints();
        self.unifier.close_substitutions();
        let mut postponed = std::mem::take(&mut self.unifier.postponed);
        postponed.dedup_by_key(|constraint| constraint.origin);
        match postponed.first() {
            Some(_) if is_excused => self.summary.failed |= !self.summary.has_holes,
            Some(constraint) => self.report_stuck(constraint),
            None => {}
        }
        for (span, object, ty) in std::mem::take(&mut self.renamings) {
            self.check_renaming(span, &object, &ty);
        }
    }

    fn check_obligation(&mut self, Obligation { context, schema, origin }: &Obligation) {
        self.unifier.origin = *origin;
        let Err(misfit) = self.unifier.fit_schema(context, *schema) else { return };
        if self.tainted {
            return self.fault();
        }
        let mut printer = self.printer();
        let (whole, schema) = (printer.context(context), printer.meta_type(&MetaType::Context(Some(*schema))));
        let reason = match misfit {
            Misfit::Declaration(before, ty) => {
                format!("it allows no declaration of type `{}`", printer.term_in(&before, &ty))
            }
            Misfit::Variable(variable) => {
                format!("the schema of `{}` allows declarations that this one does not", printer.meta_name(variable))
            }
        };
        self.error(
            *origin,
            "type/schema-mismatch",
            format!("the context `[{whole}]` does not belong to the schema `{schema}`\n{reason}"),
        );
    }

    fn report_stuck(&mut self, constraint: &Constraint) {
        let advice = match self.phase {
            Phase::Pattern => {
                "match on the index first, or state the lemma with an equation in place of the substitution"
            }
            Phase::Expression => {
                "name the arguments written `_`, or state the type of this: in a declaration of its own, as in \
                 `rec d : [g |- A] = e;`, or, though Beluga refuses that, as in `(e : [g |- A])`"
            }
            Phase::Lf | Phase::Type => "bind the variables concerned with their types, as in `{X : A}`",
        };
        let (is_false, escaping) = (self.unifier.refutes(constraint), self.escaping(constraint));
        let mut printer = self.printer();
        printer.name_unknowns = true;
        let equation = match &constraint.equation {
            Equation::Terms(left, right) => {
                format!("`{}` = `{}`", printer.term_in(&Ctx::Empty, left), printer.term_in(&Ctx::Empty, right))
            }
            Equation::Subs(..) => "an equation between substitutions".to_owned(),
        };
        if is_false {
            let (code, headline) = self.mismatch("term");
            return self.error(constraint.origin, code, format!("{headline}\nit needs {equation}, which is false"));
        }
        if let Some(variable) = escaping {
            let message = format!(
                "`{}` would escape its scope\nthis needs {equation}, whose unknown is chosen before that variable is bound\n\
                 if it is the witness of an argument, name that argument with `let` before the call",
                printer.meta_name(variable)
            );
            return self.error(constraint.origin, "type/unsolved-constraint", message);
        }
        let message = format!("reconstruction cannot solve {equation}, which is not a pattern equation\n{advice}");
        self.report(Diagnostic::error(constraint.origin, "type/unsolved-constraint", message));
    }

    /// A hypothesis on one side of an equation that is bound further in than the unknown that is the other side.
    fn escaping(&self, constraint: &Constraint) -> Option<Var> {
        let (store, Equation::Terms(left, right)) = (self.store(), &constraint.equation) else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(unknown, value)| {
            let unknown = &store[store.whnf(unknown).leaf()?.0];
            let is_later = |other: &Var| !store[*other].flexible && store[*other].level > unknown.level;
            store.variables_of(value).into_iter().rfind(is_later).filter(|_| unknown.flexible)
        })
    }

    fn check_renaming(&mut self, span: Span, object: &Object, ty: &MetaType) {
        let store = self.store();
        let (holds, message) = match (object, ty) {
            (Object::Sub(sub), MetaType::Substitution { domain, .. }) => {
                (store.is_renaming(sub, domain), "a renaming is expected here, but this may give a term for a variable")
            }
            (Object::Term(term), _) => {
                (store.is_variable(term), "a parameter is expected here, but this need not be a variable")
            }
            _ => return,
        };
        let is_unknown = self.summary.has_holes && store.mentions(object, &mut |variable| store[variable].flexible);
        if !holds && !is_unknown && !self.tainted && !store.normalize(object).has_error() {
            self.error(span, "type/not-a-variable", message);
        }
    }
}
