//! What the walk knows of sizes whatever the measure is, for an editor that suggests calls and measures.

use beluga_kernel::{Facts, Relation, Shape};

use super::Walk;
use crate::core::{
    Argument, Copattern, DeclId, Expr, ExprKind, Faulty, Globals, Pattern, Span, Store, Totality, Type, ValueId,
    has_implicit_witness,
};
use crate::print::{Names, parts};
use crate::totality::recursion::Call;

#[derive(Default)]
pub(crate) struct Survey {
    target: Option<Span>,
    /// The arguments of the function, as far as they are bound at the innermost expression around the target.
    pub parameters: Vec<Shape>,
    /// What is known there.
    pub facts: Facts,
    /// The tuple that the target lies in, if no other expression lies between them, as for a witness.
    pub tuple: Option<Span>,
    /// It is present if the target is the header of a `case`, or a `fun`.
    pub matched: Option<Matched>,
    relations: Vec<Vec<Vec<Relation>>>,
    /// The arguments of the function where the most of them are bound.
    pub binders: Vec<Shape>,
    /// Each argument that has implicit witnesses, with the variable that the body names in its place.
    pub opened: Vec<(ValueId, ValueId)>,
    pub calls: Vec<SurveyedCall>,
}

/// What the clauses of a match must cover.
pub(crate) enum Matched {
    /// The values of this type.
    Value(Type),
    /// The ways to use a value of this type.
    Uses(Type),
}

pub(crate) struct SurveyedCall {
    pub call: Call,
    /// For each argument of the call, how it compares with each argument of the caller.
    pub relations: Vec<Vec<Relation>>,
}

impl Survey {
    /// Whether a pattern around the target has taken this variable apart.
    pub fn has_matched(&self, value: ValueId) -> bool {
        let Shape::Variable(value) = self.facts.variable(value) else { return false };
        let mut subjects = self.facts.matches.iter().map(|(subject, _)| subject);
        subjects.any(|subject| matches!(subject, Shape::Variable(other) | Shape::Result(other) if *other == value))
    }

    /// Walks a body, and notes its calls to the functions of `group`.
    pub fn of(globals: &Globals<'_>, mut store: Store, body: &Expr, group: &[DeclId], target: Option<Span>) -> Survey {
        store.freeze();
        let names = |_: &Store, _| Names::default();
        let group: Vec<_> = group.iter().map(|&id| (id, Totality::Partial)).collect();
        let survey = Some(Survey { target, ..Survey::default() });
        let mut walk = Walk { group: &group, survey, ..Walk::new(globals, store, &names) };
        walk.body(body);
        let mut survey = walk.survey.unwrap_or_default();
        let calls = walk.calls.into_iter().zip(std::mem::take(&mut survey.relations));
        Survey { calls: calls.map(|(call, relations)| SurveyedCall { call, relations }).collect(), ..survey }
    }
}

/// The two variables of `let (X, …, inner) = outer`, where each `X` is an implicit witness.
fn opening(expr: &Expr) -> Option<(ValueId, ValueId)> {
    let ExprKind::Case(case) = &expr.kind else { return None };
    let (ExprKind::Variable(outer), [clause]) = (&case.scrutinee.kind, &case.clauses[..]) else { return None };
    let [Copattern::Argument(Argument::Value(pattern))] = &clause.copatterns[..] else { return None };
    let bodies = std::iter::successors(Some(pattern), |pattern| parts(pattern)?.last());
    let Pattern::Variable(inner) = bodies.last()? else { return None };
    has_implicit_witness(&case.ty).then_some((*outer, *inner))
}

impl Walk<'_> {
    pub(super) fn note(&mut self, expr: &Expr) {
        let Some(survey) = &mut self.survey else { return };
        if self.parameters.len() > survey.binders.len() {
            survey.binders = self.parameters.clone();
        }
        if survey.target.is_some_and(|target| expr.span.cover(target) == expr.span) {
            (survey.parameters, survey.facts) = (self.parameters.clone(), self.facts.clone());
            // The box of a witness has the span of its tuple.
            let is_tuple = matches!(expr.kind, ExprKind::Tuple(_)) || survey.tuple == Some(expr.span);
            survey.tuple = is_tuple.then_some(expr.span);
        }
        survey.opened.extend(opening(expr));
        match &expr.kind {
            ExprKind::Case(case) if survey.target == Some(case.header) && !case.faulty => {
                survey.matched = Some(Matched::Value(case.ty.clone()));
            }
            ExprKind::Fun(_, ty) if survey.target == Some(expr.span) && !ty.has_error() => {
                survey.matched = Some(Matched::Uses(ty.clone()));
            }
            _ => {}
        }
    }

    pub(super) fn note_call(&mut self, arguments: &[Shape]) {
        let Some(mut survey) = self.survey.take() else { return };
        let mut sizes = self.sizes();
        let relate = |argument| self.parameters.iter().map(|bound| sizes.relate(argument, bound)).collect();
        survey.relations.push(arguments.iter().map(relate).collect());
        self.survey = Some(survey);
    }
}
