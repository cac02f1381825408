//! Small well-typed closed instances of a type.
//!
//! The search gives one unknown at a time a head, and lets unification build the indices. A derivation comes before
//! the objects that its type mentions, so those are chosen only where nothing determines them. It backtracks, in an
//! order that a seed fixes. It is not trusted: each instance is confirmed by the kernel before anyone sees it.

mod choice;
mod instance;
mod search;

use std::ops::ControlFlow;

use fastrand::Rng;

pub(crate) use instance::{Instance, argument_types, confirm_arguments, confirm_objects, is_opaque};
use search::Search;

use crate::core::{DeclId, Globals, Mark, Object, Store, Type, Var};
use crate::unify::{Mode, Unifier};

/// Which instances are looked for. A choice that has no alternative adds nothing to the depth.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    /// At this depth, only a head without premises may be chosen.
    pub depth: u32,
    /// Above this depth heads are tried in random order, and from it on the simplest first.
    pub free_depth: u32,
    /// The length of a context that nothing else determines.
    pub declarations: u32,
    /// How many heads are tried in all.
    pub tries: u32,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// Its visitor had enough.
    Stopped,
    /// There is no other instance of any size, unless unification is wrong.
    Exhausted,
    /// There may be others beyond the bounds.
    Cut,
}

/// What to find instances of.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'t> {
    /// All the arguments of a function of this closed type.
    Arguments(&'t Type),
    /// The meta-level arguments with which an observation applies to this closed type, and then the observed value.
    Observation(DeclId, &'t Type),
}

/// Visits the instances of a goal.
pub(crate) fn enumerate(
    globals: &Globals<'_>,
    goal: Goal<'_>,
    bounds: Bounds,
    random: &mut Rng,
    visit: &mut dyn FnMut(Vec<Instance>) -> ControlFlow<()>,
) -> End {
    let mut unifier = Unifier::new(globals, Store::default(), Mode::Split);
    let start = unifier.store.mark();
    let mut search = Search::new(&mut unifier, start, bounds, random);
    let (function, roots) = match goal {
        Goal::Arguments(function) => (function, Some(search.open_arguments(function, 0).0)),
        Goal::Observation(observation, observed) => {
            let function = globals.type_of(observation).unwrap_or(&Type::Error);
            (function, search.open_observation(function, observed))
        }
    };
    let Some(roots) = roots else { return End::Exhausted };
    search.run(&mut |search| {
        let arguments: Vec<_> = roots.clone().map(|slot| search.instance(slot)).collect();
        match confirm_arguments(globals, function, &arguments) {
            Some(_) => visit(arguments),
            None => ControlFlow::Continue(()),
        }
    })
}

/// Visits the closed values of `variables` that solve the waiting equations. It leaves the unifier as it was.
///
/// The unifier must be able to solve each variable made since `start`, and have no other unknown.
pub(crate) fn enumerate_solutions(
    unifier: &mut Unifier<'_>,
    start: Mark,
    variables: &[Var],
    bounds: Bounds,
    random: &mut Rng,
    visit: &mut dyn FnMut(Vec<Object>) -> ControlFlow<()>,
) -> End {
    Search::new(unifier, start, bounds, random).run(&mut |search| {
        let Unifier { globals, store, .. } = &*search.unifier;
        match confirm_objects(globals, store, variables) {
            Some(objects) => visit(objects),
            None => ControlFlow::Continue(()),
        }
    })
}
