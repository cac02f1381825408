//! The supervisor of a run. It holds back each function until it has all its arguments, checks the variables of each
//! branch, and stands in for the functions and codata among the arguments by making up a result whenever one is due.

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::calls::Call;
use super::{Claim, sample};
use crate::core::{Arguments, DeclId, Globals, Mark, Object, Type, Var};
use crate::enumerate::{Bounds, End, Goal, Instance, argument_types, confirm_objects, enumerate_solutions, is_opaque};
use crate::eval::code::{Clause, Code};
use crate::eval::machine::{FAULTY, Reply, Stop, Supervisor};
use crate::eval::matching::{Verdict, determine};
use crate::eval::value::{Bindings, Key, Value, Values};
use crate::unify::Unifier;

/// How deep assumed functions may lie within the results of assumed functions. This keeps them well founded.
pub(super) const GENERATIONS: u32 = 5;
/// Searches for the result of an assumed function.
const SEARCHES_PER_RESULT: u32 = 4;
/// For the variables of a pattern that unification does not determine.
const MATCHING: Bounds = Bounds { depth: 64, free_depth: 0, declarations: 1, tries: 2_000 };

#[derive(Clone)]
enum External {
    /// A function that lacks some arguments, and the call whose body has it in writing.
    Waiting(DeclId, Values, Option<usize>),
    /// An assumed function or coinductive value of this type, and its generation.
    Assumed(Type, u32),
}

pub(super) struct Watch<'w, 'a> {
    pub globals: &'w Globals<'w>,
    pub claims: &'w dyn Fn(DeclId) -> Option<Claim<'a>>,
    pub random: Rng,
    /// The bodies of the branches taken in any run.
    pub taken: FxHashSet<*const Code>,
    externals: Vec<External>,
    pub calls: Vec<Call>,
    pub has_regrouped: bool,
    /// Why it stopped the run, if that was for a fault, and if it was not.
    pub fault: Option<(&'static str, String)>,
    pub excuse: Option<&'static str>,
}

impl<'w, 'a> Watch<'w, 'a> {
    pub fn new(globals: &'w Globals<'w>, claims: &'w dyn Fn(DeclId) -> Option<Claim<'a>>, random: Rng) -> Self {
        let (taken, externals, calls) = Default::default();
        Watch { globals, claims, random, taken, externals, calls, has_regrouped: false, fault: None, excuse: None }
    }

    /// Forgets the last run.
    pub fn reset(&mut self) {
        self.externals.clear();
        self.calls.clear();
        (self.has_regrouped, self.excuse) = (false, None);
    }

    pub fn blame(&mut self, kind: &'static str, description: String) -> Stop {
        self.fault = Some((kind, description));
        FAULTY
    }

    fn external(&mut self, external: External) -> Value {
        self.externals.push(external);
        Value::External(self.externals.len() - 1)
    }

    /// That of an assumed function or coinductive value.
    pub fn generation(&self, value: &Value) -> Option<u32> {
        let Value::External(index) = value else { return None };
        let External::Assumed(_, generation) = self.externals[*index] else { return None };
        Some(generation)
    }

    /// The confirmed arguments of a function as values, and the type of its result.
    pub fn values(&mut self, function: &Type, arguments: &[Instance], generation: u32) -> (Vec<Value>, Type) {
        let (types, result) =
            argument_types(function, arguments.iter().map(Instance::object)).unwrap_or((Vec::new(), Type::Error));
        (arguments.iter().zip(&types).map(|(argument, ty)| self.value(argument, ty, generation)).collect(), result)
    }

    fn value(&mut self, instance: &Instance, ty: &Type, generation: u32) -> Value {
        match (instance, ty) {
            (Instance::Object(object), _) => Value::Object(object.clone()),
            (Instance::Constructor(constructor, arguments), _) => {
                let own = self.globals.type_of(*constructor).unwrap_or(&Type::Error);
                Value::Applied(*constructor, self.values(own, arguments, generation).0.into_iter().collect())
            }
            (Instance::Tuple(components), _) => {
                let types = ty.components(components.first().and_then(Instance::object)).unwrap_or_default();
                let typed = components.iter().zip(types.iter());
                Value::Tuple(typed.map(|(inner, ty)| self.value(inner, ty, generation)).collect())
            }
            _ => self.external(External::Assumed(ty.clone(), generation)),
        }
    }

    /// What can be checked of a value without using it.
    pub fn instance(&self, value: &Value) -> Instance {
        let all = |values: &[Value]| values.iter().map(|inner| self.instance(inner)).collect();
        match value {
            Value::Object(object) => Instance::Object(object.clone()),
            Value::Applied(constructor, arguments) => Instance::Constructor(*constructor, all(arguments)),
            Value::Tuple(components) => Instance::Tuple(all(components)),
            _ => Instance::Opaque,
        }
    }

    fn collect(&mut self, function: DeclId, arguments: Values, caller: Option<usize>) -> Result<Reply, Stop> {
        if arguments.len() < self.globals.type_of(function).ok_or(FAULTY)?.plicities().count() {
            return Ok(Reply::Return(self.external(External::Waiting(function, arguments, caller))));
        }
        let call = self.enter(function, arguments.clone(), caller)?;
        Ok(Reply::Enter(function, Bindings::default().with(Key::Supervisor, Value::External(call)), arguments))
    }

    /// Any value of the right type will do as a result, since no type depends on which it is.
    fn make_up(&mut self, ty: &Type, generation: u32, argument: &Value) -> Option<Value> {
        let (_, result) = match (ty, argument) {
            (Type::Data(..), Value::Applied(observation, objects)) => {
                argument_types(self.globals.type_of(*observation)?, objects.iter().map(Value::object).chain([None]))?
            }
            _ => argument_types(ty, std::iter::once(argument.object()))?,
        };
        if is_opaque(self.globals, &result) {
            return Some(self.external(External::Assumed(result, generation)));
        }
        let consumer = Type::arrow(result, Type::Sort);
        for effort in (1..=SEARCHES_PER_RESULT).filter(|_| generation < GENERATIONS) {
            match sample(self.globals, Goal::Arguments(&consumer), effort, &mut self.random, &[]) {
                Ok(found) => return self.values(&consumer, &found, generation + 1).0.pop(),
                Err(End::Exhausted) => break,
                Err(_) => {}
            }
        }
        None
    }
}

impl Supervisor for Watch<'_, '_> {
    fn function(&mut self, function: DeclId, scope: &Bindings) -> Result<Reply, Stop> {
        let caller = match scope.get(Key::Supervisor) {
            Some(Value::External(call)) => Some(*call),
            _ => None,
        };
        self.collect(function, Values::default(), caller)
    }

    fn apply(&mut self, external: usize, argument: Value) -> Result<Reply, Stop> {
        match self.externals[external].clone() {
            External::Waiting(function, earlier, caller) => self.collect(function, earlier.with(argument), caller),
            External::Assumed(ty, generation) => {
                let result = self.make_up(&ty, generation, &argument);
                self.excuse = result.is_none().then_some("no result was found for an assumed function");
                result.map(Reply::Return).ok_or(FAULTY)
            }
        }
    }

    fn determine(
        &mut self,
        unifier: &mut Unifier<'_>,
        start: Mark,
        unknowns: &[Var],
        clause: &Clause,
    ) -> Result<Vec<Object>, Verdict> {
        // With no equation waiting, what unification has found is the only solution.
        let (is_unique, snapshot) = (unifier.postponed.is_empty(), unifier.snapshot());
        let found =
            determine(unifier, start, unknowns).map(|_| confirm_objects(self.globals, &unifier.store, unknowns));
        let objects = match found {
            Ok(Some(objects)) => objects,
            Ok(None) if is_unique => {
                self.blame("ill-typed", "a match gives ill-typed values to the variables of a branch".to_owned());
                return Err(Verdict::Undecided);
            }
            Err(Verdict::Fails) if is_unique => return Err(Verdict::Fails),
            _ => {
                unifier.restore(snapshot);
                let mut found = None;
                let end = enumerate_solutions(unifier, start, unknowns, MATCHING, &mut self.random, &mut |objects| {
                    found = Some(objects);
                    ControlFlow::Break(())
                });
                found.ok_or(if end == End::Exhausted { Verdict::Fails } else { Verdict::Undecided })?
            }
        };
        self.taken.insert(Arc::as_ptr(&clause.body));
        Ok(objects)
    }

    fn regrouped(&mut self) {
        self.has_regrouped = true;
    }
}
