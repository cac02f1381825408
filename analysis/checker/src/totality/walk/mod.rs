//! One pass over a reconstructed body that turns it into the kernel's form. On the way it finds the certificates, the
//! coverage gaps, and how the arguments of each recursive call compare.

mod calls;
mod pairs;
mod survey;

use beluga_kernel::{self as kernel, Facts, Shape, Tree};
use beluga_resolve::hir::CaseForm;
use pairs::Pairs;
use rustc_hash::FxHashSet;
pub(crate) use survey::{Matched, Survey, SurveyedCall};

use super::coverage::{Coverage, Covered};
use super::recursion::Call;
use crate::core::{
    Case, Clause, Copattern, DeclId, Elimination, Expr, ExprKind, Faulty, Globals, Measured, Span, Store, Telescope,
    Totality, Type, Var, site_of, tick,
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
    const BODY: Position = Position { is_outermost: true, observations: Some(0), excused: false };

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
    /// Whether to ask the kernel about each leaf, since matching does not look at types.
    pub checks_leaves: bool,
    /// It is present in a walk that only looks at the calls.
    trial: Option<Pairs>,
    /// The calls that such a walk has found, as far as this one has yet to meet them.
    found: std::vec::IntoIter<Call>,
    /// The arguments that some call so far may have made larger. They are compared no more.
    growing: FxHashSet<u32>,
    pub gaps: Vec<Gap>,
    pub calls: Vec<Call>,
    /// The branches that are never the first to match.
    pub unreachable: Vec<Span>,
}

impl<'a> Walk<'a> {
    /// `store` must have no unification variables left.
    pub fn new(globals: &'a Globals<'a>, store: Store, names: &'a dyn Fn(&Store, Span) -> Names) -> Self {
        Walk {
            unifier: Unifier::new(globals, store, Mode::Match),
            names,
            group: &[],
            function: None,
            measure: &[],
            hypotheses: Vec::new(),
            parameters: Vec::new(),
            facts: Facts::default(),
            survey: None,
            checks_leaves: false,
            trial: None,
            found: Vec::new().into_iter(),
            growing: FxHashSet::default(),
            gaps: Vec::new(),
            calls: Vec::new(),
            unreachable: Vec::new(),
        }
    }

    pub fn within(self, function: DeclId, group: &'a [(DeclId, Totality)]) -> Self {
        let own = group.iter().find(|(id, _)| *id == function);
        Walk { group, function: Some(function), measure: own.map_or(&[], |(_, totality)| totality.measure()), ..self }
    }

    /// The store, as it was given.
    pub fn take_store(&mut self) -> Store {
        std::mem::take(&mut self.unifier.store)
    }

    pub fn body(&mut self, body: &Expr) -> kernel::Expr {
        self.found = self.settle_calls(body).into_iter();
        self.expr(body, Position::BODY)
    }

    fn expr(&mut self, expr: &Expr, position: Position) -> kernel::Expr {
        tick();
        self.note(expr);
        let kind = match &expr.kind {
            ExprKind::Hole | ExprKind::Error => kernel::ExprKind::Missing,
            ExprKind::Variable(value) => kernel::ExprKind::Variable(*value),
            ExprKind::Box(object, ty) => kernel::ExprKind::Box(object.clone(), ty.clone()),
            ExprKind::Constant(callee) => kernel::ExprKind::Constant(*callee, self.call(expr, *callee, &[], position)),
            ExprKind::Annotated(inner, ty) => {
                kernel::ExprKind::Annotated(Box::new(self.expr(inner, position)), ty.clone())
            }
            ExprKind::Fn(value, body) => {
                kernel::ExprKind::Fn(*value, self.abstraction(Shape::Variable(*value), body, position))
            }
            &ExprKind::Mlam(variable, ref body) => {
                let store = &self.unifier.store;
                let parameter = Shape::Box(store.object(variable), store[variable].ty.clone());
                self.hypotheses.push(variable);
                let body = self.abstraction(parameter, body, position);
                self.hypotheses.pop();
                kernel::ExprKind::Mlam(variable, body)
            }
            ExprKind::Tuple(components) => kernel::ExprKind::Tuple(
                components.iter().map(|component| self.expr(component, position.in_constructor())).collect(),
            ),
            ExprKind::Apply(head, eliminations) => self.application(expr, head, eliminations, position),
            ExprKind::Case(case) => kernel::ExprKind::Case(Box::new(self.case(case, position))),
            ExprKind::Fun(written, ty) => {
                let (mut clauses, mut tree) = (left_sides(written), Tree::Gap);
                if self.is_checked(written, position.excused || ty.has_error()) {
                    let keyword = Span { start: expr.span.start, end: expr.span.start + 1 };
                    let covered = self.coverage(expr.span).fun(&clauses, ty);
                    tree = self.report(keyword, None, written, covered);
                }
                for (clause, written) in clauses.iter_mut().zip(written) {
                    clause.body = self.clause(written, ty, None, position);
                }
                kernel::ExprKind::Fun(clauses, ty.clone(), tree)
            }
        };
        kernel::Expr { site: site_of(expr.span), kind }
    }

    fn application(
        &mut self,
        whole: &Expr,
        head: &Expr,
        steps: &[Elimination],
        position: Position,
    ) -> kernel::ExprKind {
        let builds = matches!(head.kind, ExprKind::Constant(head) if self.unifier.globals.is_constructor(head));
        let inner = if builds { position.in_constructor() } else { position.consumed() };
        let step = |step: &Elimination| match step {
            Elimination::Value(argument) => kernel::Elimination::Value(self.expr(argument, inner)),
            Elimination::Meta(object) => kernel::Elimination::Meta(object.clone()),
            Elimination::Observe(observation, objects) => kernel::Elimination::Observe(*observation, objects.clone()),
        };
        let steps: Vec<_> = steps.iter().map(step).collect();
        let head = match head.kind {
            ExprKind::Constant(callee) => {
                let changes = self.call(whole, callee, &steps, position);
                kernel::Expr { site: site_of(head.span), kind: kernel::ExprKind::Constant(callee, changes) }
            }
            _ => self.expr(head, inner),
        };
        kernel::ExprKind::Apply(Box::new(head), steps)
    }

    fn case(&mut self, written: &Case, position: Position) -> kernel::Case {
        let (scrutinee, clauses) = (self.expr(&written.scrutinee, position.consumed()), left_sides(&written.clauses));
        let mut case =
            kernel::Case { scrutinee, ty: written.ty.clone(), clauses, is_dependent: false, tree: Tree::Gap };
        let excused = position.excused || written.faulty;
        if self.is_checked(&written.clauses, excused) {
            let covered = self.coverage(written.header).case(&case, written.form == CaseForm::Impossible);
            case.is_dependent = covered.is_dependent;
            case.tree = self.report(written.header, Some(written.form), &written.clauses, covered);
        }
        let scrutinee = self.facts.shape(self.unifier.globals, &self.unifier.store, &case.scrutinee);
        let ty = Type::arrow(written.ty.clone(), Type::Sort);
        for (clause, written) in case.clauses.iter_mut().zip(&written.clauses) {
            clause.body = self.clause(written, &ty, Some(&scrutinee), Position { excused, ..position });
        }
        case
    }

    fn is_checked(&self, clauses: &[Clause], excused: bool) -> bool {
        self.survey.is_none() && self.trial.is_none() && !excused && !clauses.iter().any(|clause| clause.faulty)
    }

    fn coverage(&mut self, at: Span) -> Coverage<'_, 'a> {
        let names = self.names;
        Coverage::new(&mut self.unifier, &self.hypotheses, Box::new(move |store| names(store, at)))
            .careful(self.checks_leaves)
    }

    fn report(&mut self, span: Span, form: Option<CaseForm>, clauses: &[Clause], covered: Covered) -> Tree {
        if !covered.missing.is_empty() || form == Some(CaseForm::NotCovering) {
            self.gaps.push(Gap { span, form, missing: covered.missing });
        }
        self.unreachable.extend(covered.unreachable.into_iter().map(|clause| clauses[clause].span));
        covered.tree
    }

    fn abstraction(&mut self, parameter: Shape, body: &Expr, position: Position) -> Box<kernel::Expr> {
        let before = self.parameters.len();
        self.parameters.extend(position.is_outermost.then_some(parameter));
        let body = self.expr(body, position);
        self.parameters.truncate(before);
        Box::new(body)
    }

    /// The body of a clause that defines something of type `ty`.
    fn clause(
        &mut self,
        clause: &Clause,
        ty: &Type,
        scrutinee: Option<&Shape>,
        mut position: Position,
    ) -> kernel::Expr {
        let mark = self.unifier.store.mark();
        let (hypotheses, parameters, facts) = (self.hypotheses.len(), self.parameters.len(), self.facts.mark());
        for (variable, value) in &clause.refinement {
            self.unifier.store.assign(*variable, value.clone());
        }
        self.hypotheses.extend(&clause.variables);
        position.excused |= clause.faulty;
        let (globals, mut telescope) = (self.unifier.globals, Telescope::new(ty.clone()));
        for copattern in &clause.copatterns {
            match (copattern, scrutinee) {
                (Copattern::Argument(argument), Some(scrutinee)) if !matches!(scrutinee, Shape::Unknown) => {
                    self.facts.learn(scrutinee, &Shape::of_argument(globals, argument, &mut telescope));
                }
                (Copattern::Argument(argument), None) if position.is_outermost => {
                    self.parameters.push(Shape::of_argument(globals, argument, &mut telescope));
                }
                (Copattern::Argument(_), _) => {}
                (Copattern::Observe(..), _) => {
                    position.is_outermost = false;
                    position.observations = position.observations.map(|count| count + 1);
                }
            }
        }
        let body = self.expr(&clause.body, position);
        self.hypotheses.truncate(hypotheses);
        self.parameters.truncate(parameters);
        self.facts.rollback(facts);
        self.unifier.store.rollback(mark);
        body
    }
}

/// The clauses without their bodies.
fn left_sides(clauses: &[Clause]) -> Vec<kernel::Clause> {
    let left_side = |clause: &Clause| kernel::Clause {
        variables: clause.variables.clone(),
        refinement: clause.refinement.clone(),
        copatterns: clause.copatterns.clone(),
        body: kernel::Expr { site: site_of(clause.span), kind: kernel::ExprKind::Missing },
    };
    clauses.iter().map(left_side).collect()
}
