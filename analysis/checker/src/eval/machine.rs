//! The abstract machine. Calls in tail position take no room, and the others take none of the native stack.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Clause, Code, Match, Operand, Program, Template};
use super::matching::{Verdict, match_clause};
use super::regroup::{Cast, belongs, regroup};
use super::value::{Bindings, Key, Value, Values};
use super::{Halt, Runtime};
use crate::core::{DeclId, DeclarationKind, Exhausted, Globals, Mark, Object, Span, Store, Type, Var, tick};
use crate::limits::STEPS_BETWEEN_POLLS;
use crate::unify::{Mode, Unifier};

pub(super) enum Stop {
    Halt(Halt),
    Unmatched(Failure),
    /// Matching in the body of this declaration could neither succeed nor fail.
    Undecided(DeclId),
    /// An object mentions a field that was left out when its context was regrouped.
    Misfit,
    Limit(Exhausted),
}

/// Takes over some steps of a run, in order to check them.
pub(super) trait Supervisor {
    /// What stands for a function that is named in `scope`.
    fn function(&mut self, function: DeclId, scope: &Bindings) -> Result<Reply, Stop>;
    /// Uses a [`Value::External`].
    fn apply(&mut self, external: usize, argument: Value) -> Result<Reply, Stop>;
    /// In place of [`super::matching::determine`].
    fn determine(
        &mut self,
        unifier: &mut Unifier<'_>,
        start: Mark,
        unknowns: &[Var],
        clause: &Clause,
    ) -> Result<Vec<Object>, Verdict>;
    /// Notes that a context was regrouped.
    fn regrouped(&mut self);
}

pub(super) enum Reply {
    Return(Value),
    /// Run the body of a function within these bindings, on these arguments.
    Enter(DeclId, Bindings, Values),
}

/// A match that has no clause for these uses of something of type `ty`.
pub(super) struct Failure {
    pub owner: DeclId,
    pub span: Span,
    pub uses: Vec<Value>,
    pub ty: Type,
}

/// What a program that has been checked never does, unless it rests on a fault.
pub(super) const FAULTY: Stop = Stop::Halt(Halt::Reported);

enum State {
    Evaluate(Arc<Code>, Bindings),
    Return(Value),
}

/// What to do with the next value.
enum Frame {
    /// Apply it to the operands from this one on.
    Operands(Arc<[Operand]>, usize, Bindings),
    /// Pass it to this function.
    Function(Value),
    /// Apply it to this.
    Use(Value),
    Tuple(Arc<[Arc<Code>]>, Vec<Value>, Bindings),
    Case(Arc<Match>, Bindings),
    Cast(Cast),
}

pub(super) struct Machine<'a, 's> {
    runtime: &'a dyn Runtime,
    unifier: Unifier<'a>,
    programs: FxHashMap<DeclId, Option<&'a Program>>,
    stack: Vec<Frame>,
    supervisor: Option<&'s mut dyn Supervisor>,
}

impl<'a, 's> Machine<'a, 's> {
    pub fn new(globals: &'a Globals<'a>, runtime: &'a dyn Runtime) -> Self {
        let unifier = Unifier::new(globals, Store::default(), Mode::Match);
        Machine { runtime, unifier, programs: FxHashMap::default(), stack: Vec::new(), supervisor: None }
    }

    pub fn supervised(globals: &'a Globals<'a>, runtime: &'a dyn Runtime, supervisor: &'s mut dyn Supervisor) -> Self {
        Machine { supervisor: Some(supervisor), ..Machine::new(globals, runtime) }
    }

    /// `e ⇓ v`
    pub fn run(&mut self, program: &Program) -> Result<Value, Stop> {
        self.finish(State::Evaluate(program.0.clone(), Bindings::default()))
    }

    pub fn call(&mut self, function: Value, uses: &[Value]) -> Result<Value, Stop> {
        self.push_uses(uses);
        self.finish(State::Return(function))
    }

    fn push_uses(&mut self, uses: &[Value]) {
        self.stack.extend(uses.iter().rev().cloned().map(Frame::Use));
    }

    fn finish(&mut self, mut state: State) -> Result<Value, Stop> {
        loop {
            self.unifier.globals.environment.check_cancelled();
            for _ in 0..STEPS_BETWEEN_POLLS {
                tick();
                state = match state {
                    State::Evaluate(code, bindings) => self.evaluate(&code, bindings)?,
                    State::Return(value) => match self.stack.pop() {
                        Some(frame) => self.resume(frame, value)?,
                        None => return Ok(value),
                    },
                };
            }
        }
    }

    fn evaluate(&mut self, code: &Arc<Code>, bindings: Bindings) -> Result<State, Stop> {
        Ok(match &**code {
            Code::Variable(value) => State::Return(bindings.get(Key::Value(*value)).ok_or(FAULTY)?.clone()),
            Code::Constant(constant) => self.constant(*constant, &bindings)?,
            Code::Fn(..) | Code::Mlam(..) => State::Return(Value::Closure(code.clone(), bindings)),
            Code::Fun(clauses) => State::Return(Value::Fun(clauses.clone(), bindings, Values::default())),
            Code::Case(scrutinee, clauses) => {
                self.stack.push(Frame::Case(clauses.clone(), bindings.clone()));
                State::Evaluate(scrutinee.clone(), bindings)
            }
            Code::Box(template) => State::Return(fill(template, &bindings)?),
            Code::Tuple(components) => self.tuple(components.clone(), Vec::new(), bindings),
            Code::Apply(head, operands) => {
                self.stack.push(Frame::Operands(operands.clone(), 0, bindings.clone()));
                State::Evaluate(head.clone(), bindings)
            }
            Code::Hole(owner) => return Err(Stop::Halt(Halt::Hole(*owner))),
        })
    }

    fn constant(&mut self, constant: DeclId, scope: &Bindings) -> Result<State, Stop> {
        let runtime = self.runtime;
        Ok(match self.unifier.globals.get(constant).ok_or(FAULTY)?.kind {
            DeclarationKind::Function(_) => {
                let reply = match &mut self.supervisor {
                    Some(supervisor) => supervisor.function(constant, scope)?,
                    None => Reply::Enter(constant, Bindings::default(), Values::default()),
                };
                self.follow(reply)?
            }
            DeclarationKind::Value(_) => {
                State::Return(runtime.evaluation(constant).ok_or(FAULTY)?.outcome.clone().map_err(Stop::Halt)?)
            }
            _ => State::Return(Value::Applied(constant, Values::default())),
        })
    }

    fn follow(&mut self, reply: Reply) -> Result<State, Stop> {
        let runtime = self.runtime;
        Ok(match reply {
            Reply::Return(value) => State::Return(value),
            Reply::Enter(function, bindings, arguments) => {
                self.push_uses(&arguments);
                let program = self.programs.entry(function).or_insert_with(|| runtime.program(function));
                State::Evaluate(program.ok_or(FAULTY)?.0.clone(), bindings)
            }
        })
    }

    fn tuple(&mut self, components: Arc<[Arc<Code>]>, done: Vec<Value>, bindings: Bindings) -> State {
        let Some(next) = components.get(done.len()).cloned() else {
            return State::Return(Value::Tuple(done.into_iter().collect()));
        };
        self.stack.push(Frame::Tuple(components, done, bindings.clone()));
        State::Evaluate(next, bindings)
    }

    fn resume(&mut self, frame: Frame, value: Value) -> Result<State, Stop> {
        match frame {
            Frame::Operands(operands, position, bindings) => {
                if position + 1 < operands.len() {
                    self.stack.push(Frame::Operands(operands.clone(), position + 1, bindings.clone()));
                }
                match operands.get(position) {
                    Some(Operand::Value(argument)) => {
                        self.stack.push(Frame::Function(value));
                        Ok(State::Evaluate(argument.clone(), bindings))
                    }
                    Some(Operand::Meta(template)) => self.apply(value, fill(template, &bindings)?),
                    Some(Operand::Regrouped(template, schema, occurrences)) => {
                        let Value::Object(Object::Ctx(mut context)) = fill(template, &bindings)? else {
                            return Err(FAULTY);
                        };
                        if !belongs(&mut self.unifier, &context, *schema) {
                            let cast;
                            (context, cast) = regroup(&mut self.unifier, &context, *schema, occurrences);
                            self.stack.push(Frame::Cast(cast));
                            self.supervisor.iter_mut().for_each(|supervisor| supervisor.regrouped());
                        }
                        self.apply(value, Value::Object(Object::Ctx(context)))
                    }
                    Some(Operand::Observe(observation, templates)) => {
                        let objects = templates.iter().map(|template| fill(template, &bindings));
                        self.apply(value, Value::Applied(*observation, objects.collect::<Result<_, _>>()?))
                    }
                    None => Ok(State::Return(value)),
                }
            }
            Frame::Function(function) => self.apply(function, value),
            Frame::Use(argument) => self.apply(value, argument),
            Frame::Tuple(components, mut done, bindings) => {
                done.push(value);
                Ok(self.tuple(components, done, bindings))
            }
            Frame::Case(clauses, bindings) => self.select(&clauses, &bindings, &[value])?.ok_or(FAULTY),
            Frame::Cast(cast) => cast.apply(value).map(State::Return).ok_or(Stop::Misfit),
        }
    }

    fn apply(&mut self, function: Value, argument: Value) -> Result<State, Stop> {
        Ok(match function {
            Value::Applied(constructor, earlier) => State::Return(Value::Applied(constructor, earlier.with(argument))),
            Value::Closure(code, bindings) => match &*code {
                Code::Fn(value, body) => State::Evaluate(body.clone(), bindings.with(Key::Value(*value), argument)),
                Code::Mlam(meta, body) => State::Evaluate(body.clone(), bindings.with(Key::Meta(*meta), argument)),
                _ => return Err(FAULTY),
            },
            Value::Fun(clauses, bindings, earlier) => {
                let uses = earlier.with(argument);
                let selected = match self.select(&clauses, &bindings, &uses) {
                    // Coverage may rely on a later use to rule this case out.
                    Err(Stop::Unmatched(_)) if clauses.can_wait(self.unifier.globals, &uses) => None,
                    selected => selected?,
                };
                selected.unwrap_or(State::Return(Value::Fun(clauses, bindings, uses)))
            }
            Value::Cast(cast) => {
                let (inward, outward) = cast.1.split().ok_or(FAULTY)?;
                self.stack.extend([Frame::Cast(outward), Frame::Function(cast.0.clone()), Frame::Cast(inward)]);
                State::Return(argument)
            }
            Value::External(external) => {
                let reply = self.supervisor.as_mut().ok_or(FAULTY)?.apply(external, argument)?;
                self.follow(reply)?
            }
            Value::Object(_) | Value::Tuple(_) => return Err(FAULTY),
        })
    }

    /// Enters the first clause that matches. It is `None` if more uses are needed to tell which that is.
    fn select(&mut self, own: &Match, bindings: &Bindings, uses: &[Value]) -> Result<Option<State>, Stop> {
        let hole = || Stop::Halt(Halt::Hole(own.owner));
        for clause in &own.clauses {
            match match_clause(&mut self.unifier, clause, bindings, uses, &mut self.supervisor) {
                Verdict::Fails => {}
                Verdict::Waits => return Ok(None),
                Verdict::Matches(bindings) => {
                    self.push_uses(&uses[clause.copatterns.len()..]);
                    return Ok(Some(State::Evaluate(clause.body.clone(), bindings)));
                }
                Verdict::Hole => return Err(hole()),
                Verdict::Undecided => return Err(Stop::Undecided(own.owner)),
            }
        }
        let ty = bindings.close(&own.ty).ok_or_else(hole)?;
        Err(Stop::Unmatched(Failure { owner: own.owner, span: own.span, uses: uses.to_vec(), ty }))
    }
}

fn fill(template: &Template, bindings: &Bindings) -> Result<Value, Stop> {
    bindings.close(&template.object).map(Value::Object).ok_or(Stop::Halt(Halt::Hole(template.owner)))
}
