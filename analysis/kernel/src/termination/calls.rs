//! The check of what each call claims of its arguments. The body is known to be well typed.

use crate::*;

/// The claim that an argument of the callee is no larger than one of the caller. Positions count all arguments, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change {
    pub from: u32,
    pub to: u32,
    pub is_smaller: bool,
}

impl Change {
    /// The position of one more argument: how many observations of the result are asked for.
    pub const DEPTH: u32 = u32::MAX;
}

/// A use of a function or top-level value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub callee: DeclId,
    pub site: Site,
    pub changes: Vec<Change>,
}

/// Where an expression stands in the body.
#[derive(Clone, Copy)]
struct Position {
    /// Whether its abstractions bind the next arguments of the function.
    is_outermost: bool,
    /// How many observations of the function's result it answers, if it is part of that result.
    observations: Option<usize>,
}

const CONSUMED: Position = Position { is_outermost: false, observations: None };

pub(crate) fn check_claims(globals: &Globals, store: &mut Store<impl Notes>, body: &Expr) -> Checked {
    let mut claims = Claims { globals, store, parameters: Vec::new(), facts: Facts::default() };
    claims.expr(body, Position { is_outermost: true, observations: Some(0) })
}

struct Claims<'a, N> {
    globals: &'a Globals<'a>,
    store: &'a mut Store<N>,
    parameters: Vec<Shape>,
    facts: Facts,
}

impl<N: Notes> Claims<'_, N> {
    fn expr(&mut self, expr: &Expr, position: Position) -> Checked {
        tick();
        let in_constructor = Position { is_outermost: false, ..position };
        match &expr.kind {
            ExprKind::Variable(_) | ExprKind::Box(..) | ExprKind::Missing => Ok(()),
            ExprKind::Constant(..) => self.call(expr, &[], position),
            ExprKind::Annotated(inner, _) => self.expr(inner, position),
            ExprKind::Fn(value, body) => self.abstraction(Shape::Variable(*value), body, position),
            ExprKind::Mlam(variable, body) => {
                let parameter = Shape::Box(self.store.object(*variable), self.store[*variable].ty.clone());
                self.abstraction(parameter, body, position)
            }
            ExprKind::Tuple(components) => components.iter().try_for_each(|part| self.expr(part, in_constructor)),
            ExprKind::Apply(head, eliminations) => {
                let mut inner = CONSUMED;
                match head.kind {
                    ExprKind::Constant(constant, _) if self.globals.is_constructor(constant) => inner = in_constructor,
                    ExprKind::Constant(..) => self.call(head, eliminations, position)?,
                    _ => self.expr(head, CONSUMED)?,
                }
                eliminations.iter().try_for_each(|elimination| match elimination {
                    Elimination::Value(argument) => self.expr(argument, inner),
                    _ => Ok(()),
                })
            }
            ExprKind::Case(case) => {
                self.expr(&case.scrutinee, CONSUMED)?;
                let scrutinee = self.facts.shape(self.globals, self.store, &case.scrutinee);
                let ty = Type::arrow(case.ty.clone(), Type::Sort);
                case.clauses.iter().try_for_each(|clause| self.clause(clause, &ty, Some(&scrutinee), position))
            }
            ExprKind::Fun(clauses, ty, _) => {
                clauses.iter().try_for_each(|clause| self.clause(clause, ty, None, position))
            }
        }
    }

    fn abstraction(&mut self, parameter: Shape, body: &Expr, position: Position) -> Checked {
        let before = self.parameters.len();
        self.parameters.extend(position.is_outermost.then_some(parameter));
        self.expr(body, position)?;
        self.parameters.truncate(before);
        Ok(())
    }

    fn clause(&mut self, clause: &Clause, ty: &Type, scrutinee: Option<&Shape>, mut position: Position) -> Checked {
        let (mark, parameters, facts) = (self.store.mark(), self.parameters.len(), self.facts.mark());
        clause.refinement.iter().for_each(|(variable, value)| self.store.assign(*variable, value.clone()));
        let mut telescope = Telescope::new(ty.clone());
        for copattern in &clause.copatterns {
            match (copattern, scrutinee) {
                (Copattern::Argument(argument), Some(scrutinee)) if !matches!(scrutinee, Shape::Unknown) => {
                    self.facts.learn(scrutinee, &Shape::of_argument(self.globals, argument, &mut telescope));
                }
                (Copattern::Argument(argument), None) if position.is_outermost => {
                    self.parameters.push(Shape::of_argument(self.globals, argument, &mut telescope));
                }
                (Copattern::Argument(_), _) => {}
                (Copattern::Observe(..), _) => {
                    position = Position { is_outermost: false, observations: position.observations.map(|n| n + 1) };
                }
            }
        }
        self.expr(&clause.body, position)?;
        self.parameters.truncate(parameters);
        self.facts.rollback(facts);
        self.store.rollback(mark);
        Ok(())
    }

    fn call(&self, head: &Expr, eliminations: &[Elimination], position: Position) -> Checked {
        let (callee, changes) = match &head.kind {
            ExprKind::Constant(callee, changes) if !changes.is_empty() => (*callee, changes),
            _ => return Ok(()),
        };
        let arguments = self.facts.arguments(self.globals, self.store, (Some(callee), eliminations));
        let observed = eliminations.iter().filter(|step| matches!(step, Elimination::Observe(..))).count();
        let mut sizes = Sizes::new(self.globals, self.store, &self.facts);
        for &Change { from, to, is_smaller } in changes {
            let relation = match (arguments.get(to as usize), self.parameters.get(from as usize)) {
                (Some(argument), Some(parameter)) => sizes.relate(argument, parameter),
                _ if (from, to) != (Change::DEPTH, Change::DEPTH) => Relation::Unknown,
                _ => match position.observations {
                    Some(answered) if observed < answered => Relation::Smaller,
                    Some(answered) if observed == answered => Relation::NoLarger,
                    _ => Relation::Unknown,
                },
            };
            if relation > if is_smaller { Relation::Smaller } else { Relation::NoLarger } {
                return Err(Fault::Ill(head.site, "an argument of a call is not as small as is claimed"));
            }
        }
        Ok(())
    }
}
