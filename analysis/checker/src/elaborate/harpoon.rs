//! Harpoon scripts, as the expressions that they stand for.
//!
//! After each directive a script restates its hypotheses under names of its own. Those are matched with the real ones.

use beluga_resolve::hir::{self, Boxity, CaseForm, CaseLabel, Hypothetical, Proof, ProofKind};
use rustc_hash::FxHashSet;

use super::{Binding, Elaborator, Entry, Phase, Subject};
use crate::core::{
    Argument, Clause, Copattern, Ctx, Elimination, Expr, ExprKind, MetaType, Name, Object, Parameter, Pattern, Span,
    Type, ValueId, Var, tick,
};
use crate::totality::coverage::{Alternative, Goal, Unknown};
use crate::unify::{Clash, Unified, Unifier};

impl Elaborator<'_> {
    pub(super) fn proof(&mut self, proof: &Proof, goal: &Type) -> Expr {
        tick();
        if !matches!(proof.kind, ProofKind::Hole(_)) {
            self.record(proof.span, || Subject::Goal(goal.clone()));
        }
        let kind = match &proof.kind {
            ProofKind::Hole(name) => {
                self.hole(proof.span, name, Subject::Goal(goal.clone()));
                ExprKind::Hole
            }
            ProofKind::Solve(solution) => return self.check(solution, goal),
            ProofKind::Intros(hypothetical) => return self.intros(proof.span, hypothetical, goal),
            ProofKind::Bind { value, binder, boxity, rest } => {
                self.matching(CaseForm::Let, value.span, value, |this, value, ty| {
                    vec![match boxity {
                        Boxity::Boxed => this.naming(proof.span, *binder, ty, |this| this.proof(rest, goal)),
                        _ => {
                            let left = |this: &mut Self| (vec![this.unbox(value, ty, *binder, *boxity)], goal.clone());
                            this.clause(proof.span, left, |this, goal| this.proof(rest, goal))
                        }
                    }]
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
    fn unbox(&mut self, value: &Expr, ty: &Type, binder: hir::LocalId, boxity: Boxity) -> Copattern {
        let boxed = match ty {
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
        self.identify(value.span, &pattern, value, false);
        Copattern::Argument(Argument::Value(pattern))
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
        self.clause(*span, left, |this, goal| this.restate(hypothetical, goal))
    }

    /// The most general pattern of the form that a label names.
    fn labelled_pattern(&mut self, label: CaseLabel, scrutinee: &Expr, ty: &Type) -> Option<Pattern> {
        // A parameter is split into the variables that it can be, and no constructor.
        let ty = match (ty, &scrutinee.bare().kind) {
            (Type::Box(MetaType::Term(context, ty)), ExprKind::Box(Object::Term(term), _))
                if self.store().is_variable(term) =>
            {
                Type::Box(MetaType::Parameter(context.clone(), ty.clone()))
            }
            _ => ty.clone(),
        };
        let mut goal = Goal::new(Type::arrow(ty, Type::Sort));
        goal.enter(&mut self.unifier, Unknown::Use, Alternative::Only).ok()?;
        let unknown = match goal.copatterns.first()? {
            Copattern::Argument(Argument::Value(Pattern::Box(object))) => {
                Unknown::Meta(self.store().variables_of(object).pop()?)
            }
            Copattern::Argument(Argument::Value(Pattern::Variable(_))) => Unknown::Slot(0),
            _ => return None,
        };
        let is_named = |alternative: &Alternative| match (label, *alternative) {
            (CaseLabel::Constant(named), Alternative::Constant(constant)) => named == constant,
            (CaseLabel::EmptyContext, Alternative::EmptyContext)
            | (CaseLabel::HeadVariable, Alternative::Bound(0, _)) => true,
            (CaseLabel::ExtendedBy(named), Alternative::Extended(element)) => named as usize == element + 1,
            (CaseLabel::Parameter { element: named, projection }, Alternative::Parameter(element, field)) => {
                named.is_none_or(|named| named as usize == element + 1) && projection == field.map(|field| field + 1)
            }
            _ => false,
        };
        let alternatives = goal.alternatives(&self.unifier, unknown)?;
        let goal = alternatives.into_iter().filter(is_named).find_map(|alternative| {
            let mut goal = goal.clone();
            self.unifier.attempt(|unifier| goal.enter(unifier, unknown, alternative)).ok().map(|()| goal)
        })?;
        let Copattern::Argument(Argument::Value(pattern)) = goal.filled().pop()? else { return None };
        Some(self.bind_arguments(pattern))
    }

    /// Gives each value that a constructor holds a variable.
    fn bind_arguments(&mut self, pattern: Pattern) -> Pattern {
        let Pattern::Constructor(constructor, arguments) = pattern else { return pattern };
        let mut telescope =
            crate::core::Telescope::new(self.globals.type_of(constructor).cloned().unwrap_or(Type::Error));
        let bind = |argument: Argument| match (argument, telescope.parameter()) {
            (Argument::Meta(object), _) => {
                telescope.supply(object.clone());
                Argument::Meta(object)
            }
            (_, Some(Parameter::Value(ty))) => {
                telescope.skip();
                let (value, entry) = self.name_value(None, &ty);
                self.introduced.push(entry);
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
                    subgoals.push((spine.eliminations.len(), proof, ty));
                    spine.eliminations.push(Elimination::Value(Expr::new(proof.span, ExprKind::Error)));
                }
            }
        }
        if let Some((stated, _)) = premises.next() {
            self.error(stated.span, "type/too-many-arguments", "the lemma has no premise left for this subgoal");
        }
        let (mut applied, _) = self.complete(lemma.span, spine, Some(goal));
        if let ExprKind::Apply(_, eliminations) = &mut applied.kind {
            for (position, proof, ty) in subgoals {
                eliminations[position] = Elimination::Value(self.proof(proof, &ty));
            }
        }
        applied
    }

    /// Gives the hypotheses in scope the names that a hypothetical states, and checks its proof.
    fn restate(&mut self, hypothetical: &Hypothetical, goal: &Type) -> Expr {
        let (outer, tainted, faults, first_site) = (self.scope.clone(), self.tainted, self.faults, self.sites.len());
        let mut search = Search::new(self);
        self.phase = Phase::Pattern;
        for (local, stated) in &hypothetical.meta_context {
            let stated = self.meta_type(stated);
            search.metas.push(self.free_variable(*local, stated));
        }
        for (local, stated) in &hypothetical.context {
            search.values.push((self.local(*local).name.clone(), self.annotation(stated)));
        }
        self.phase = Phase::Expression;
        let mut entries = vec![Entry::Barrier];
        entries.append(&mut self.introduced);
        let is_matched = self.faults == faults && search.extend(&mut self.unifier);
        if !is_matched && self.faults == faults && !tainted {
            let stated = match search.furthest.checked_sub(search.values.len()) {
                Some(position) => hypothetical.meta_context[position].0,
                None => hypothetical.context[search.furthest].0,
            };
            let stated = self.local(stated);
            self.error(
                stated.span,
                "type/hypothesis-mismatch",
                format!("no hypothesis here has the type stated for `{}`", stated.name),
            );
        } else if !is_matched {
            self.fault();
        }
        for (position, (local, _)) in hypothetical.context.iter().enumerate() {
            let (name, ty) = search.values[position].clone();
            match search.chosen.get(position).filter(|_| is_matched) {
                Some(&value) => {
                    self.bind(*local, Binding::Value(value, ty.clone()));
                    self.record(self.local(*local).span, || Subject::Value(ty.clone()));
                    entries.push(Entry::Value { value, name: Some(name), ty });
                }
                None => entries.push(self.name_value(Some(*local), &ty).1),
            }
        }
        self.scope = entries.into_iter().fold(outer.clone(), super::Scope::with);
        self.sites[first_site..].iter_mut().for_each(|site| site.scope = self.scope.clone());
        self.tainted |= !is_matched;
        let mut body = self.proof(&hypothetical.proof, goal);
        if !is_matched {
            body.kind = ExprKind::Error;
        }
        (self.scope, self.tainted) = (outer, tainted);
        body
    }
}

/// The search for a real hypothesis for each stated one. Among those of the right type it tries the same name first.
struct Search {
    values: Vec<(Name, Type)>,
    metas: Vec<Var>,
    real_values: Vec<(ValueId, Option<Name>, Type)>,
    real_metas: Vec<(Var, Option<Name>)>,
    chosen: Vec<ValueId>,
    settled: usize,
    furthest: usize,
}

impl Search {
    fn new(elaborator: &Elaborator<'_>) -> Search {
        let (store, names) = (elaborator.store(), elaborator.scope.names(elaborator.store()));
        let entries: Vec<&Entry> = elaborator.scope.entries().collect();
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        let mut real_values: Vec<(ValueId, Option<Name>, Type)> = Vec::new();
        for entry in entries.into_iter().rev() {
            match entry {
                Entry::Meta { variable, .. } if store[*variable].value.is_none() && seen.insert(*variable) => {
                    variables.push(*variable)
                }
                Entry::Value { value, ty, .. } if !real_values.iter().any(|(other, ..)| other == value) => {
                    let name = names.values().find(|(other, _)| other == value).map(|(_, name)| name.clone());
                    real_values.push((*value, name, ty.clone()));
                }
                _ => {}
            }
        }
        let name_of = |variable: Var| {
            names
                .name_of(variable)
                .cloned()
                .or_else(|| Some(store[variable].name.clone()).filter(|_| store[variable].named))
        };
        let real_metas = variables.into_iter().map(|variable| (variable, name_of(variable))).collect();
        Search {
            values: Vec::new(),
            metas: Vec::new(),
            real_values,
            real_metas,
            chosen: Vec::new(),
            settled: 0,
            furthest: 0,
        }
    }

    fn extend(&mut self, unifier: &mut Unifier<'_>) -> bool {
        tick();
        let position = self.chosen.len();
        self.furthest =
            self.furthest.max(position + self.settled).min((self.values.len() + self.metas.len()).saturating_sub(1));
        if let Some((name, stated)) = self.values.get(position).cloned() {
            let mut candidates = self.real_values.clone();
            candidates.retain(|(value, ..)| !self.chosen.contains(value));
            candidates.sort_by_key(|(_, own, _)| (own.as_ref() != Some(&name), own.is_some()));
            return candidates.into_iter().any(|(value, _, ty)| {
                self.chosen.push(value);
                let found = self.then(unifier, |unifier| unifier.types(&stated, &ty));
                self.chosen.truncate(position + usize::from(found) * self.values.len());
                found
            });
        }
        let Some(&stated) = self.metas.get(self.settled) else { return true };
        self.settled += 1;
        let (object, ty) = (unifier.store.object(stated), unifier.store[stated].ty.clone());
        let found = if !unifier.store.mentions(&object, &mut |variable| unifier.store[variable].flexible) {
            self.extend(unifier)
        } else {
            let is_taken = |real: Var| {
                self.metas
                    .iter()
                    .any(|&other| other != stated && super::scope::alias_of(&unifier.store, other) == Some(real))
            };
            let mut candidates: Vec<_> = self.real_metas.iter().filter(|(real, _)| !is_taken(*real)).cloned().collect();
            candidates.sort_by_key(|(_, own)| (own.as_ref() != Some(&unifier.store[stated].name), own.is_some()));
            candidates.into_iter().any(|(real, _)| {
                let own = unifier.store[real].ty.clone();
                self.then(unifier, |unifier| {
                    unifier.meta_types(&ty, &own)?;
                    unifier.objects(&object, &own.object(real), &own)
                })
            }) || is_closed_sub(unifier, &ty) && self.extend(unifier)
        };
        self.settled -= usize::from(!found);
        found
    }

    /// Makes a choice and goes on. If that leads nowhere, the choice is undone.
    fn then(&mut self, unifier: &mut Unifier<'_>, choice: impl FnOnce(&mut Unifier<'_>) -> Unified) -> bool {
        let go_on = |unifier: &mut Unifier<'_>| {
            choice(unifier)?;
            unifier.wake()?;
            if self.extend(unifier) { Ok(()) } else { Err(Clash) }
        };
        unifier.attempt(go_on).is_ok()
    }
}

/// A substitution from the empty context says nothing, so a script may state one that has been refined away.
fn is_closed_sub(unifier: &Unifier<'_>, ty: &MetaType) -> bool {
    matches!(ty, MetaType::Substitution { domain, .. } if *unifier.store.resolve_context(domain) == Ctx::Empty)
}
