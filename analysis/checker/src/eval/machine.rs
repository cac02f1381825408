//! The abstract machine. Calls in tail position take no room, and the others take none of the native stack.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Code, Match, Operand, Program, Template};
use super::matching::{Verdict, match_clause};
use super::value::{Bindings, Key, Value, Values};
use super::{Halt, Runtime};
use crate::core::{DeclId, DeclarationKind, Exhausted, Globals, Span, Store, Type, tick};
use crate::limits::STEPS_BETWEEN_POLLS;
use crate::unify::{Mode, Unifier};

pub(super) enum Stop {
    Halt(Halt),
    Unmatched(Failure),
    /// Matching in the body of this declaration could neither succeed nor fail.
    Undecided(DeclId),
    Limit(Exhausted),
}

/// A match that has no clause for these uses of something of type `ty`.
pub(super) struct Failure {
    pub owner: DeclId,
    pub span: Span,
    pub uses: Vec<Value>,
    pub ty: Type,
}

/// What a program that has been checked never does, unless it rests on a fault.
const FAULTY: Stop = Stop::Halt(Halt::Reported);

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
}

pub(super) struct Machine<'a> {
    runtime: &'a dyn Runtime,
    unifier: Unifier<'a>,
    programs: FxHashMap<DeclId, Option<&'a Program>>,
    stack: Vec<Frame>,
}

impl<'a> Machine<'a> {
    pub fn new(globals: &'a Globals<'a>, runtime: &'a dyn Runtime) -> Self {
        let unifier = Unifier::new(globals, Store::default(), Mode::Match);
        Machine { runtime, unifier, programs: FxHashMap::default(), stack: Vec::new() }
    }

    /// `e ⇓ v`
    pub fn run(&mut self, program: &Program) -> Result<Value, Stop> {
        let mut state = State::Evaluate(program.0.clone(), Bindings::default());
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
            Code::Constant(constant) => self.constant(*constant)?,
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

    fn constant(&mut self, constant: DeclId) -> Result<State, Stop> {
        let runtime = self.runtime;
        Ok(match self.unifier.globals.get(constant).ok_or(FAULTY)?.kind {
            DeclarationKind::Function(_) => {
                let program = self.programs.entry(constant).or_insert_with(|| runtime.program(constant));
                State::Evaluate(program.ok_or(FAULTY)?.0.clone(), Bindings::default())
            }
            DeclarationKind::Value(_) => {
                State::Return(runtime.evaluation(constant).ok_or(FAULTY)?.outcome.clone().map_err(Stop::Halt)?)
            }
            _ => State::Return(Value::Applied(constant, Values::default())),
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
                let selected = self.select(&clauses, &bindings, &uses)?;
                selected.unwrap_or(State::Return(Value::Fun(clauses, bindings, uses)))
            }
            Value::Object(_) | Value::Tuple(_) => return Err(FAULTY),
        })
    }

    /// Enters the first clause that matches. It is `None` if more uses are needed to tell which that is.
    fn select(&mut self, own: &Match, bindings: &Bindings, uses: &[Value]) -> Result<Option<State>, Stop> {
        let hole = || Stop::Halt(Halt::Hole(own.owner));
        for clause in &own.clauses {
            match match_clause(&mut self.unifier, clause, bindings, uses) {
                Verdict::Fails => {}
                Verdict::Waits => return Ok(None),
                Verdict::Matches(bindings) => {
                    self.stack.extend(uses[clause.copatterns.len()..].iter().rev().cloned().map(Frame::Use));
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
