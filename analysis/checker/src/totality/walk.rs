//! One pass over a checked body that finds its coverage gaps and measures its recursive calls.

mod calls;
mod survey;

use beluga_resolve::hir::CaseForm;
pub(crate) use survey::{Matched, Survey, SurveyedCall};

use super::coverage::Coverage;
use super::recursion::Call;
use super::size::{Facts, Shape};
use crate::core::{
    Clause, Copattern, DeclId, Elimination, Expr, ExprKind, Globals, Mappable, Measured, Span, Store, Totality, Var,
    tick,
};
use crate::print::Names;
use crate::unify::{Mode, Unifier};

/// The outcome of checking one match. `form` is `None` for a `fun`.
pub(crate) struct Gap {
    pub span: Span,
    pub form: Option<CaseForm>,
    /// Patterns for the values that no branch matches. It is empty only for a match marked `--not`.
    pub missing: Vec<String>,
}

/// Where an expression stands in the body.
#[derive(Clone, Copy)]
struct Position {
    /// Whether its abstractions bind the next arguments of the function.
    is_outermost: bool,
    /// How many observations of the function's result it answers, if it is part of that result.
    observations: Option<u32>,
    /// Whether an enclosing pattern has an error.
    excused: bool,
}

impl Position {
    fn in_constructor(self) -> Position {
        Position { is_outermost: false, ..self }
    }

    fn consumed(self) -> Position {
        Position { is_outermost: false, observations: None, ..self }
    }
}

pub(crate) struct Walk<'a> {
    unifier: Unifier<'a>,
    /// The names in scope at a match or a call.
    names: &'a dyn Fn(&Store, Span) -> Names,
    group: &'a [(DeclId, Totality)],
    function: Option<DeclId>,
    measure: &'a [Measured],
    hypotheses: Vec<Var>,
    parameters: Vec<Shape>,
    facts: Facts,
    /// If present, it is taken in place of the coverage checks.
    survey: Option<Survey>,
    pub gaps: Vec<Gap>,
    pub calls: Vec<Call>,
}

impl<'a> Walk<'a> {
    /// `store` must have no unification variables left.
    pub fn new(globals: &'a Globals<'a>, store: Store, names: &'a dyn Fn(&Store, Span) -> Names) -> Self {
        Walk {
            unifier: Unifier::new(globals, store, Mode::Split),
            names,
            group: &[],
            function: None,
            measure: &[],
            hypotheses: Vec::new(),
            parameters: Vec::new(),
            facts: Facts::default(),
            survey: None,
            gaps: Vec::new(),
            calls: Vec::new(),
        }
    }

    pub fn within(self, function: DeclId, group: &'a [(DeclId, Totality)]) -> Self {
        let own = group.iter().find(|(id, _)| *id == function);
        Walk { group, function: Some(function), measure: own.map_or(&[], |(_, totality)| totality.measure()), ..self }
    }

    pub fn body(&mut self, body: &Expr) {
        self.expr(body, Position { is_outermost: true, observations: Some(0), excused: false });
    }

    fn expr(&mut self, expr: &Expr, position: Position) {
        tick();
        self.note(expr);
        match &expr.kind {
            ExprKind::Variable(_) | ExprKind::Box(..) | ExprKind::Hole | ExprKind::Error => {}
            ExprKind::Constant(callee) => self.call(expr, *callee, &[], position),
            ExprKind::Annotated(inner, _) => self.expr(inner, position),
            ExprKind::Fn(value, body) => self.abstraction(Shape::Variable(*value), body, position),
            ExprKind::Mlam(variable, body) => {
                self.hypotheses.push(*variable);
                self.abstraction(Shape::Box(self.unifier.store.object(*variable)), body, position);
                self.hypotheses.pop();
            }
            ExprKind::Tuple(components) => {
                components.iter().for_each(|component| self.expr(component, position.in_constructor()));
            }
            ExprKind::Apply(head, eliminations) => {
                let mut inner = position.consumed();
                match head.kind {
                    ExprKind::Constant(constructor) if self.unifier.globals.is_constructor(constructor) => {
                        inner = position.in_constructor();
                    }
                    ExprKind::Constant(callee) => self.call(expr, callee, eliminations, position),
                    _ => self.expr(head, inner),
                }
                for elimination in eliminations {
                    if let Elimination::Value(argument) = elimination {
                        self.expr(argument, inner);
                    }
                }
            }
            ExprKind::Case(case) => {
                self.expr(&case.scrutinee, position.consumed());
                let excused = position.excused || case.faulty;
                if self.survey.is_none() && !excused && !case.clauses.iter().any(|clause| clause.faulty) {
                    let missing = self.coverage(case.header).case(case);
                    self.report(case.header, Some(case.form), missing);
                }
                let scrutinee = self.facts.shape(self.unifier.globals, &self.unifier.store, &case.scrutinee);
                for clause in &case.clauses {
                    self.clause(clause, Some(&scrutinee), Position { excused, ..position });
                }
            }
            ExprKind::Fun(clauses, ty) => {
                if self.survey.is_none()
                    && !position.excused
                    && !ty.has_error()
                    && !clauses.iter().any(|clause| clause.faulty)
                {
                    let keyword = Span { start: expr.span.start, end: expr.span.start + 1 };
                    let missing = self.coverage(expr.span).fun(clauses, ty);
                    self.report(keyword, None, missing);
                }
                clauses.iter().for_each(|clause| self.clause(clause, None, position));
            }
        }
    }

    fn coverage(&mut self, at: Span) -> Coverage<'_, 'a> {
        let names = self.names;
        Coverage::new(&mut self.unifier, &self.hypotheses, Box::new(move |store| names(store, at)))
    }

    fn report(&mut self, span: Span, form: Option<CaseForm>, missing: Vec<String>) {
        if !missing.is_empty() || form == Some(CaseForm::NotCovering) {
            self.gaps.push(Gap { span, form, missing });
        }
    }

    fn abstraction(&mut self, parameter: Shape, body: &Expr, position: Position) {
        let before = self.parameters.len();
        if position.is_outermost {
            self.parameters.push(parameter);
        }
        self.expr(body, position);
        self.parameters.truncate(before);
    }

    fn clause(&mut self, clause: &Clause, scrutinee: Option<&Shape>, mut position: Position) {
        let mark = self.unifier.store.mark();
        let (hypotheses, parameters, facts) = (self.hypotheses.len(), self.parameters.len(), self.facts.len());
        for (variable, value) in &clause.refinement {
            self.unifier.store.assign(*variable, value.clone());
        }
        self.hypotheses.extend(&clause.variables);
        position.excused |= clause.faulty;
        for copattern in &clause.copatterns {
            match (copattern, scrutinee) {
                (Copattern::Argument(argument), Some(scrutinee)) => {
                    self.facts.learn(&self.unifier.store, scrutinee, &Shape::of_argument(argument));
                }
                (Copattern::Argument(argument), None) if position.is_outermost => {
                    self.parameters.push(Shape::of_argument(argument));
                }
                (Copattern::Argument(_), None) => {}
                (Copattern::Observe(..), _) => {
                    position.is_outermost = false;
                    position.observations = position.observations.map(|count| count + 1);
                }
            }
        }
        self.expr(&clause.body, position);
        self.hypotheses.truncate(hypotheses);
        self.parameters.truncate(parameters);
        self.facts.truncate(facts);
        self.unifier.store.rollback(mark);
    }
}
