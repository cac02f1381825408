//! Harpoon scripts, as the expressions that they stand for.

use beluga_resolve::hir::{self, Boxity, CaseForm, CaseLabel, Hypothetical, Proof, ProofKind};

use super::application::Spine;
use super::clause::Anonymous;
use super::naming::Naming;
use super::{Binding, Elaborator, Subject};
use crate::core::{
    Argument, Clause, Copattern, Elimination, Erroneous, Expr, ExprKind, MetaType, Object, Parameter, Pattern, Span,
    Type, at_witness, tick,
};
use crate::totality::coverage::{Alternative, Goal, Unknown, filled};

impl Elaborator<'_> {
    pub(super) fn proof(&mut self, proof: &Proof, goal: &Type) -> Expr {
        tick();
        if !matches!(proof.kind, ProofKind::Hole(_)) {
            self.record(proof.span, || Subject::Goal(goal.clone()));
        }
        match &proof.kind {
            ProofKind::Bind { value, .. } | ProofKind::Split { scrutinee: value, .. } => {
                self.with_parts_opened(proof.span, (value, None), &mut |this| this.directive(proof, goal))
            }
            _ => self.directive(proof, goal),
        }
    }

    fn directive(&mut self, proof: &Proof, goal: &Type) -> Expr {
        let kind = match &proof.kind {
            ProofKind::Hole(name) => {
                self.hole(proof.span, name, Subject::Goal(goal.clone()));
                ExprKind::Hole
            }
            ProofKind::Solve(solution) => return self.check(solution, goal),
            ProofKind::Intros(hypothetical) => return self.intros(proof.span, hypothetical, goal),
            ProofKind::Bind { value, binder, boxity: Boxity::Boxed, rest } => {
                let naming =
                    Naming { form: CaseForm::Let, header: value.span, span: proof.span, local: *binder, value };
                self.name(naming, goal, |this| this.proof(rest, goal))
            }
            ProofKind::Bind { value, binder, boxity, rest } => {
                self.matching(CaseForm::Let, value.span, value, |this, value, ty| {
                    let left = |this: &mut Self| {
                        let pattern = this.unbox(value, ty, *binder, *boxity, rest);
                        (vec![Copattern::Argument(Argument::Value(pattern))], goal.clone())
                    };
                    vec![this.clause(proof.span, Anonymous::Kept, left, |this, goal| this.proof(rest, goal))]
                })
            }
            ProofKind::Split { header, scrutinee, cases } => {
                let form = if cases.is_empty() { CaseForm::Impossible } else { CaseForm::Case };
                self.matching(form, *header, scrutinee, |this, scrutinee, ty| {
                    cases.iter().map(|case| this.split_case(case, scrutinee, ty, goal)).collect()
                })
            }
            ProofKind::Suffices { lemma, premises } => return self.suffices(lemma, premises, goal),
            ProofKind::Error => {
                self.fault();
                ExprKind::Error
            }
        };
        Expr::new(proof.span, kind)
    }

    fn intros(&mut self, span: Span, hypothetical: &Hypothetical, goal: &Type) -> Expr {
        match goal {
            Type::Exists(binder, body) if is_function_with_implicit_witnesses(goal) => {
                self.pack(span, (binder, body), |this, goal| this.intros(span, hypothetical, goal))
            }
            Type::Pi(binder, codomain) => {
                self.mlam(span, None, binder, codomain, |this, goal| this.intros(span, hypothetical, goal))
            }
            Type::Arrow(domain, codomain) => {
                let (value, entry) = self.name_value(None, domain);
                let body = self.under(entry, |this| this.intros(span, hypothetical, codomain));
                Expr::new(span, ExprKind::Fn(value, Box::new(body)))
            }
            _ => self.restate(hypothetical, goal),
        }
    }

    /// The pattern that binds the contents of a box.
    fn unbox(&mut self, value: &Expr, ty: &Type, binder: hir::LocalId, boxity: Boxity, rest: &Proof) -> Pattern {
        let boxed = match ty {
            Type::Exists(witness, body) if witness.implicit => {
                let inner = |this: &mut Self, body: &Type| this.unbox(value, body, binder, boxity, rest);
                return self.packed_pattern(value.span, (witness, body), inner);
            }
            Type::Box(boxed) => boxed.clone(),
            _ => {
                self.wrong_form(value.span, "unboxed", ty);
                MetaType::error()
            }
        };
        let variable = self.free_variable(binder, boxed);
        let pattern = Pattern::Box(self.store().object(variable));
        if boxity == Boxity::Strengthened && self.unifier.strengthen(variable) {
            let strengthened = self.store().variables_of(&self.store().object(variable)).pop().unwrap_or(variable);
            self.bind(binder, Binding::Meta(strengthened));
            self.introduced.push(self.meta_entry(binder, strengthened));
        }
        // To Harpoon the new variable is one more hypothesis, even if the box held a known term.
        if !restates(rest) {
            self.identify(value.span, &pattern, value, false);
        }
        pattern
    }

    fn split_case(
        &mut self,
        (span, label, hypothetical): &(Span, CaseLabel, Hypothetical),
        scrutinee: &Expr,
        ty: &Type,
        goal: &Type,
    ) -> Clause {
        let left = |this: &mut Self| {
            this.unifier.origin = *span;
            let pattern = this.labelled_pattern(*label, scrutinee, ty).unwrap_or_else(|| {
                if *label == CaseLabel::Error || this.tainted {
                    this.fault();
                } else {
                    let message = format!("no value of type `{}` has this form", this.printer().ty(ty));
                    this.error(*span, "type/pattern-mismatch", message);
                }
                Pattern::Wildcard
            });
            this.identify(*span, &pattern, scrutinee, true);
            (vec![Copattern::Argument(Argument::Value(pattern))], goal.clone())
        };
        self.clause(*span, Anonymous::Kept, left, |this, goal| this.restate(hypothetical, goal))
    }

    /// The most general pattern of the form that a label names.
    fn labelled_pattern(&mut self, label: CaseLabel, scrutinee: &Expr, ty: &Type) -> Option<Pattern> {
        if let Type::Exists(binder, body) = ty
            && binder.implicit
        {
            let witness = self.unifier.fresh_object(&binder.name, &binder.domain);
            let value = self.labelled_pattern(label, scrutinee, &at_witness(body, &witness))?;
            return Some(Pattern::Tuple(vec![Pattern::Box(witness), value]));
        }
        // A parameter is split into the variables that it can be, and no constructor.
        let ty = match (ty, &scrutinee.bare().kind) {
            (Type::Box(MetaType::Term(context, ty)), ExprKind::Box(Object::Term(term), _))
                if self.store().is_variable(term) =>
            {
                Type::Box(MetaType::Parameter(context.clone(), ty.clone()))
            }
            _ => ty.clone(),
        };
        let head = if let Type::Box(boxed) = &ty { self.store().flatten(boxed.context()).head } else { None };
        let elements = match head.map(|head| &self.store()[head].ty) {
            Some(MetaType::Context(Some(schema))) => self.globals.schema(*schema).unwrap_or_default(),
            _ => &[],
        };
        let mut goal = Goal::of_uses(Type::arrow(ty, Type::Sort));
        self.unifier.enter(&mut goal, Unknown::Use, Alternative::Only).ok()?;
        let unknown = match goal.copatterns.first()? {
            Copattern::Argument(Argument::Value(Pattern::Box(object))) => {
                Unknown::Meta(self.store().variables_of(object).pop()?)
            }
            Copattern::Argument(Argument::Value(Pattern::Variable(_))) => Unknown::Slot(0),
            _ => return None,
        };
        let has_only_field = |element: usize| elements.get(element).is_some_and(|found| found.only_field.is_some());
        let is_named = |alternative: &Alternative| match (label, *alternative) {
            (CaseLabel::Constant(named), Alternative::Constant(constant)) => named == constant,
            (CaseLabel::EmptyContext, Alternative::EmptyContext)
            | (CaseLabel::HeadVariable, Alternative::Bound(0, _)) => true,
            (CaseLabel::ExtendedBy(named), Alternative::Extended(element)) => named as usize == element + 1,
            (CaseLabel::Parameter { element: named, projection }, Alternative::Parameter(element, field)) => {
                named.is_none_or(|named| named as usize == element + 1)
                    && (projection == field.map(|field| field + 1)
                        || (projection, field) == (Some(1), None) && has_only_field(element))
            }
            _ => false,
        };
        let alternatives = goal.alternatives(self.globals, self.store(), unknown)?;
        let goal = alternatives.into_iter().filter(is_named).find_map(|alternative| {
            let mut goal = goal.clone();
            self.unifier.attempt(|unifier| unifier.enter(&mut goal, unknown, alternative)).ok().map(|()| goal)
        })?;
        let Copattern::Argument(Argument::Value(pattern)) = filled(&goal).pop()? else { return None };
        Some(self.bind_arguments(pattern))
    }

    /// Gives each value that a constructor holds a variable. Harpoon lists the last one first.
    fn bind_arguments(&mut self, pattern: Pattern) -> Pattern {
        let Pattern::Constructor(constructor, arguments) = pattern else { return pattern };
        let mut telescope =
            crate::core::Telescope::new(self.globals.type_of(constructor).cloned().unwrap_or(Type::Error));
        let first = self.introduced.len();
        let bind = |argument: Argument| match (argument, telescope.parameter()) {
            (Argument::Meta(object), _) => {
                telescope.supply(object.clone());
                Argument::Meta(object)
            }
            (_, Some(Parameter::Value(ty))) => {
                telescope.skip();
                let (value, entry) = self.name_value(None, &ty);
                self.introduced.insert(first, entry);
                Argument::Value(Pattern::Variable(value))
            }
            (argument, _) => argument,
        };
        Pattern::Constructor(constructor, arguments.into_iter().map(bind).collect())
    }

    fn suffices(&mut self, lemma: &hir::Expr, premises: &[(hir::Type, Proof)], goal: &Type) -> Expr {
        let mut spine = self.spine(lemma);
        let (mut premises, mut subgoals) = (premises.iter(), Vec::new());
        while let Some(parameter) = spine.telescope.parameter() {
            match (parameter, &mut premises) {
                (Parameter::Meta(binder, ty), _) => {
                    let object = self.unifier.fresh_object(&binder.name, &ty);
                    spine.telescope.supply(object.clone());
                    spine.eliminations.push(Elimination::Meta(object));
                }
                (Parameter::Value(ty), premises) => {
                    let Some((stated, proof)) = premises.next() else { break };
                    let annotated = self.annotation(stated);
                    let ty = if self.expect_type(stated.span, &annotated, &ty) { ty } else { annotated };
                    spine.telescope.skip();
                    subgoals.push((proof, ty));
                    spine.eliminations.push(Elimination::Value(Expr::new(proof.span, ExprKind::Hole)));
                }
            }
        }
        if let Some((stated, _)) = premises.next() {
            self.error(stated.span, "type/too-many-arguments", "the lemma has no premise left for this subgoal");
        }
        self.conclude(lemma.span, spine, subgoals, goal)
    }

    /// Finishes the call of a lemma whose last premises are `subgoals`.
    fn conclude(&mut self, span: Span, spine: Spine<'_>, subgoals: Vec<(&Proof, Type)>, goal: &Type) -> Expr {
        if let Type::Exists(binder, body) = goal
            && binder.implicit
            && !self.agree(span, &spine.telescope.rest(), goal)
        {
            return self.pack(span, (binder, body), |this, goal| this.conclude(span, spine, subgoals, goal));
        }
        let (mut applied, _) = self.complete(span, spine, Some(goal));
        if let ExprKind::Apply(_, eliminations) = &mut applied.kind {
            let is_open =
                |step: &&mut Elimination| matches!(step, Elimination::Value(Expr { kind: ExprKind::Hole, .. }));
            let mut open: Vec<_> = eliminations.iter_mut().filter(is_open).collect();
            for (step, (proof, ty)) in open.drain(open.len() - subgoals.len()..).zip(subgoals) {
                *step = Elimination::Value(self.proof(proof, &ty));
            }
        }
        applied
    }
}

fn is_function_with_implicit_witnesses(ty: &Type) -> bool {
    match ty {
        Type::Exists(binder, body) => binder.implicit && is_function_with_implicit_witnesses(body),
        _ => matches!(ty, Type::Arrow(..) | Type::Pi(..)),
    }
}

/// Whether a proof lists its hypotheses anywhere.
fn restates(mut proof: &Proof) -> bool {
    loop {
        proof = match &proof.kind {
            ProofKind::Bind { rest, .. } => rest,
            ProofKind::Intros(_) => return true,
            ProofKind::Split { cases, .. } => return !cases.is_empty(),
            ProofKind::Suffices { premises, .. } => return premises.iter().any(|(_, proof)| restates(proof)),
            ProofKind::Hole(_) | ProofKind::Solve(_) | ProofKind::Error => return false,
        }
    }
}
