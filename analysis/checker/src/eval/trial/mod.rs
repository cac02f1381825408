//! Tests a claim of totality against what the function does: runs it on small instances of its type.
//!
//! It shares nothing with the checks of coverage and termination, so a fault in a proved function is a fault in those.

mod calls;
mod size;
mod watch;

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::code::{Code, Operand, Program};
use super::machine::{Machine, Stop};
use super::value::Value;
use super::{Runtime, show, shown};
use crate::core::{DeclId, Environment, Globals, Term, Totality, Type, with_budget};
use crate::enumerate::{Bounds, End, Goal, Instance, argument_types, enumerate, is_opaque};
use watch::Watch;

/// Steps of one run, and of one search for its arguments.
const RUN_STEPS: u64 = 3_000_000;
const SEARCH_STEPS: u64 = 100_000;
/// A trial ends once this many runs have used up their steps.
const LONG_RUNS: usize = 2;
const TOO_LONG: &str = "it took too many steps";
/// Searches for each run that is asked for.
const SEARCHES_PER_RUN: u32 = 3;
/// How often in a row a result that is a function or codata is used in its turn.
const USES_OF_A_RESULT: u32 = 3;

/// What a function claims of its recursion.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// Its mutual group.
    pub group: &'a [(DeclId, Totality)],
    /// Whether the group is said to terminate for another reason than its measures.
    pub is_misstated: bool,
}

/// What came of running one function.
#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// Runs that ended in a well-typed value. No two have the same arguments.
    pub runs: u32,
    /// Those of them in which a context was regrouped for another schema.
    pub regrouped: u32,
    /// For each run that showed nothing either way, why.
    pub abandoned: Vec<&'static str>,
    /// The kind and the description of the fault that ended the trial.
    pub fault: Option<(&'static str, String)>,
    /// How many branches its matches with several have, and how many of those were taken.
    pub branches: (usize, usize),
    /// Whether it has no arguments to be run on, or would be wrong if it had: it concludes an empty type.
    pub is_vacuous: bool,
}

/// Runs a function on arguments that `seed` determines, until `patience` runs in a row have taken no new branch.
pub fn try_function<'a>(
    environment: &dyn Environment,
    runtime: &dyn Runtime,
    claims: &dyn Fn(DeclId) -> Option<Claim<'a>>,
    function: DeclId,
    patience: u32,
    seed: u64,
) -> Trial {
    let (globals, mut trial) = (Globals::new(environment), Trial::default());
    let (Some(ty), Some(program)) = (globals.type_of(function), runtime.program(function)) else {
        return Trial { abandoned: vec!["it has an error"], ..trial };
    };
    let (mut watch, mut seen) = (Watch::new(&globals, claims, Rng::with_seed(seed)), Vec::new());
    // The searches and the runs since a branch was last taken for the first time, and the failed searches in a row.
    let (mut searches, mut dull_runs, mut misses, mut has_none) = (0, 0, 0, false);
    while dull_runs < patience && searches < patience * SEARCHES_PER_RUN && !has_none && trial.fault.is_none() {
        searches += 1;
        match sample(&globals, Goal::Arguments(ty), 1 + (misses / 2).min(3), &mut watch.random, &seen) {
            Ok(arguments) => {
                let taken = watch.taken.len();
                run(&mut watch, runtime, (function, ty), &arguments, &mut trial);
                seen.push(arguments);
                (searches, dull_runs) = if watch.taken.len() > taken { (0, 0) } else { (searches, dull_runs + 1) };
                misses = 0;
                if trial.abandoned.iter().filter(|&&reason| reason == TOO_LONG).count() == LONG_RUNS {
                    break;
                }
            }
            Err(End::Exhausted) => has_none = true,
            Err(_) => misses += 1,
        }
    }
    let mut branches = FxHashSet::default();
    gather_branches(&program.0, &mut branches);
    trial.branches = (branches.len(), branches.intersection(&watch.taken).count());
    trial.is_vacuous = seen.is_empty() && (has_none || is_empty(&globals, ty.result()));
    trial
}

/// Whether a type is a family without constructors.
fn is_empty(globals: &Globals<'_>, ty: &Type) -> bool {
    let family = match ty {
        Type::Box(boxed) => boxed.classifier().and_then(Term::target),
        Type::Data(family, _) if !is_opaque(globals, ty) => Some(*family),
        _ => None,
    };
    family.is_some_and(|family| globals.members(family).is_empty())
}

/// An instance that is not among those `seen`, within bounds that are chosen at random and grow with `effort`.
fn sample(
    globals: &Globals<'_>,
    goal: Goal<'_>,
    effort: u32,
    random: &mut Rng,
    seen: &[Vec<Instance>],
) -> Result<Vec<Instance>, End> {
    let free_depth = random.u32(1..=3);
    let (depth, declarations) = (free_depth + random.u32(0..=effort + 1), random.u32(0..=3));
    let (bounds, mut found) = (Bounds { depth, free_depth, declarations, tries: 100 * effort }, None);
    let mut visit = |instance| {
        found = Some(instance).filter(|instance| !seen.contains(instance));
        if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let end = with_budget(SEARCH_STEPS, || enumerate(globals, goal, bounds, random, &mut visit));
    found.ok_or(end.unwrap_or(End::Cut))
}

fn run(
    watch: &mut Watch<'_, '_>,
    runtime: &dyn Runtime,
    (function, ty): (DeclId, &Type),
    arguments: &[Instance],
    trial: &mut Trial,
) {
    let globals = watch.globals;
    watch.reset();
    let (values, result) = watch.values(ty, arguments, 0);
    let outcome = with_budget(RUN_STEPS, || {
        let head = Machine::supervised(globals, runtime, watch).run(&Program(Arc::new(Code::Constant(function))))?;
        exercise(watch, runtime, head, &values, &result, USES_OF_A_RESULT)
    });
    let name = |id| globals.environment.notation(id).name;
    let (kind, what) = match (outcome.unwrap_or_else(|limit| Err(Stop::Limit(limit))), watch.fault.take()) {
        (_, Some(fault)) => fault,
        (Ok(()), _) => {
            trial.runs += 1;
            return trial.regrouped += u32::from(watch.has_regrouped);
        }
        (Err(Stop::Unmatched(failure)), _) => {
            let subject = shown(globals, &|printer| show::uses(printer, &failure.uses, &failure.ty));
            ("failed-match", format!("no branch in `{}` matches `{subject}`", name(failure.owner)))
        }
        (Err(Stop::Misfit), _) => ("ill-typed", "an object needs a field that regrouping leaves out".to_owned()),
        (Err(Stop::Undecided(_)), _) => return trial.abandoned.push("a match could not be decided"),
        (Err(Stop::Limit(_)), _) => return trial.abandoned.push(TOO_LONG),
        (Err(Stop::Halt(_)), _) => {
            return trial.abandoned.push(watch.excuse.unwrap_or("it reached an error or a hole"));
        }
    };
    let given = shown(globals, &|printer| show::uses(printer, &values, ty));
    trial.fault = Some((kind, format!("{what}\nin `{} {given}`", name(function))));
}

/// Applies a value and checks the result against `ty`.
fn exercise(
    watch: &mut Watch<'_, '_>,
    runtime: &dyn Runtime,
    head: Value,
    uses: &[Value],
    ty: &Type,
    depth: u32,
) -> Result<(), Stop> {
    let result = Machine::supervised(watch.globals, runtime, watch).call(head, uses)?;
    if !watch.instance(&result).has_type(watch.globals, ty) {
        let ty = shown(watch.globals, &|printer| printer.ty(ty));
        return Err(watch.blame("ill-typed", format!("the result does not have the type `{ty}`")));
    }
    if depth == 0 { Ok(()) } else { use_parts(watch, runtime, &result, ty, depth - 1) }
}

/// Applies each function within a value to some arguments, and observes each piece of codata.
fn use_parts(
    watch: &mut Watch<'_, '_>,
    runtime: &dyn Runtime,
    value: &Value,
    ty: &Type,
    depth: u32,
) -> Result<(), Stop> {
    let globals = watch.globals;
    if !is_opaque(globals, ty) {
        return parts(globals, value, ty).try_for_each(|(part, ty)| use_parts(watch, runtime, part, &ty, depth));
    }
    let goals = match ty {
        _ if watch.generation(value).is_some() => Vec::new(),
        Type::Data(family, _) => globals.members(*family).iter().map(|&id| Goal::Observation(id, ty)).collect(),
        _ => vec![Goal::Arguments(ty)],
    };
    for goal in goals {
        let Ok(arguments) = sample(globals, goal, 1, &mut watch.random, &[]) else { continue };
        let (uses, result) = match goal {
            Goal::Arguments(_) => watch.values(ty, &arguments, 0),
            Goal::Observation(observation, _) => {
                let (mut objects, result) =
                    watch.values(globals.type_of(observation).unwrap_or(&Type::Error), &arguments, 0);
                objects.pop();
                (vec![Value::Applied(observation, objects.into_iter().collect())], result)
            }
        };
        match exercise(watch, runtime, value.clone(), &uses, &result, depth) {
            // The function under test has done its part, and an assumed one had no result to give.
            Err(_) if watch.excuse.take().is_some() => {}
            outcome => outcome?,
        }
    }
    Ok(())
}

/// The components of a tuple or the arguments of a constructor, with their types.
fn parts<'v>(globals: &Globals<'_>, value: &'v Value, ty: &Type) -> impl Iterator<Item = (&'v Value, Type)> + use<'v> {
    let (parts, types) = match (value, ty) {
        (Value::Tuple(components), _) => {
            (&components[..], ty.components(components.first().and_then(Value::object)).map(|types| types.to_vec()))
        }
        (Value::Applied(constructor, arguments), _) => {
            let own = globals.type_of(*constructor);
            (&arguments[..], own.and_then(|own| Some(argument_types(own, arguments.iter().map(Value::object))?.0)))
        }
        _ => (&[][..], None),
    };
    parts.iter().zip(types.unwrap_or_default())
}

/// Whether every way through it ends in `impossible`.
fn is_absurd(code: &Code) -> bool {
    matches!(code, Code::Case(_, own) if own.clauses.iter().all(|clause| is_absurd(&clause.body)))
}

/// Gathers the bodies of the branches of each match that has several, except the absurd ones.
fn gather_branches(code: &Code, found: &mut FxHashSet<*const Code>) {
    if let Code::Case(_, own) | Code::Fun(own) = code {
        let live = own.clauses.iter().filter(|clause| own.clauses.len() > 1 && !is_absurd(&clause.body));
        found.extend(live.map(|clause| Arc::as_ptr(&clause.body)));
        own.clauses.iter().for_each(|clause| gather_branches(&clause.body, found));
    }
    match code {
        Code::Fn(_, inner) | Code::Mlam(_, inner) | Code::Case(inner, _) => gather_branches(inner, found),
        Code::Tuple(components) => components.iter().for_each(|inner| gather_branches(inner, found)),
        Code::Apply(head, operands) => {
            gather_branches(head, found);
            for operand in operands.iter() {
                if let Operand::Value(inner) = operand {
                    gather_branches(inner, found);
                }
            }
        }
        _ => {}
    }
}
