//! Whether every cycle of calls in a mutual group decreases a measure or is guarded by an observation.

use std::sync::Arc;

use beluga_kernel::{Body, Change, Relation, descend, terminate};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::cyclic_edges;
use crate::core::{DeclId, Measured, Name, Span, Totality, with_budget};

/// Past this much work on a misstated measure, its errors stand.
const SIZE_CHANGE_STEPS: u64 = 2_000_000;
/// The work that the kernel may do on the cycles of a whole group.
const GROUP_STEPS: u64 = 50 * SIZE_CHANGE_STEPS;

/// A use, within a body, of a function of the same group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub(crate) callee: DeclId,
    pub(crate) callee_name: Name,
    pub(crate) span: Span,
    /// One for each position that both measures have.
    pub(crate) components: Vec<Component>,
    /// `Smaller` if the call only answers an observation, and `NoLarger` if it is just returned.
    pub(crate) guard: Relation,
    /// How its arguments compare with the caller's parameters.
    pub(crate) changes: Vec<Change>,
    /// The kernel's word on the whole body, if it has given one.
    pub(crate) body: Option<Arc<Body>>,
    /// Whether the callee's first measured argument is a proper part of any parameter.
    pub(crate) is_on_part: bool,
    /// Whether the caller measures a meta-level argument that nothing has been learnt about.
    pub(crate) is_unexamined: bool,
    /// What the author most likely meant, if the first measured argument does not get smaller.
    pub(crate) advice: Option<String>,
    /// Whether an error that is already reported may be why nothing is known about it.
    pub(crate) excused: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    pub relation: Relation,
    /// The argument, if the call has it in writing.
    pub argument: Option<Span>,
    /// The caller's measured argument, and the values in scope that are smaller. They are empty if it decreases.
    pub measured: String,
    pub smaller: Vec<String>,
}

#[derive(Clone, Copy)]
struct Edge<'a> {
    caller: usize,
    callee: usize,
    call: &'a Call,
}

impl Edge<'_> {
    fn relation(&self, level: usize) -> Relation {
        self.call.components.get(level).map_or(Relation::Unknown, |component| component.relation)
    }
}

/// Checks the termination of a group. `calls` has the calls in the body of each function of `group`.
pub fn check_recursion(group: &[(DeclId, Totality)], calls: &[&[Call]]) -> Vec<(DeclId, Diagnostic)> {
    // A faulty measure has its own error, so the cycles through its function are left out.
    let is_judged = |(index, _): &(usize, _)| group[*index].1 != Totality::Total(None);
    let mut edges = Vec::new();
    for (caller, calls) in calls.iter().enumerate().take(group.len()).filter(is_judged) {
        for call in calls.iter().filter(|call| !call.excused) {
            // To trust a function is to trust the cycles through it, so its callers are conditional. As in Beluga,
            // a function without a measure may be on no such cycle.
            let is_trusted =
                |callee: usize| group[callee].1 == Totality::Trusted && !group[caller].1.measure().is_empty();
            let callee = group.iter().position(|(id, _)| *id == call.callee).filter(|&callee| !is_trusted(callee));
            edges.extend(callee.map(|callee| Edge { caller, callee, call }));
        }
    }
    let (mut faults, mut pardoned) = (Vec::new(), FxHashSet::default());
    for cycle in cycles(edges) {
        let mut found = Vec::new();
        judge(group, cycle.clone(), 0, &mut found);
        let Some(slip) = found.first().and_then(|_| pardon(group, &cycle)) else {
            faults.append(&mut found);
            continue;
        };
        pardoned.extend(cycle.iter().map(|edge| group[edge.caller].0));
        let (caller, first) = found.swap_remove(0);
        let message = format!("the function terminates, but not by the measure that it states\n{slip}");
        faults.push((caller, Diagnostic::new(Severity::Warning, first.span, "termination/misstated-measure", message)));
    }
    let has_error =
        |index| faults.iter().any(|(own, found): &(_, Diagnostic)| *own == index && found.severity == Severity::Error);
    let is_claimed = |index: usize| matches!(group[index].1, Totality::Total(Some(_))) && !has_error(index);
    let claimed: Vec<(usize, &Call)> = (calls.iter().enumerate().take(group.len()))
        .filter_map(|(index, calls)| Some((index, calls.first().filter(|_| is_claimed(index))?)))
        .collect();
    let bodies: Vec<&Body> = claimed.iter().filter_map(|(_, call)| call.body.as_deref()).collect();
    if !certify(group, &bodies, &pardoned) {
        let refuse =
            |&(index, call): &(usize, &Call)| (index, super::refusal(call.span, "the group may not terminate"));
        faults.extend(claimed.iter().map(refuse));
    }
    faults.sort_by_key(|(caller, diagnostic): &(usize, Diagnostic)| (*caller, diagnostic.span));
    faults.into_iter().map(|(caller, diagnostic)| (group[caller].0, diagnostic)).collect()
}

/// Asks the kernel. Outside the `pardoned` cycles, the argument uses only the measures and the guards.
fn certify(group: &[(DeclId, Totality)], bodies: &[&Body], pardoned: &FxHashSet<DeclId>) -> bool {
    let measures: FxHashMap<_, _> = group.iter().map(|(id, totality)| (*id, totality.measure())).collect();
    let is_used = |caller: DeclId, call: &beluga_kernel::Call, change: &Change| {
        let Some((own, other)) = measures.get(&caller).zip(measures.get(&call.callee)) else { return false };
        let components = own.iter().zip(*other).map(|(own, other)| (own.position, other.position));
        let stays = |&(from, to): &_| call.changes.contains(&Change { from, to, is_smaller: false });
        let decisive = components.clone().take_while(stays).count();
        pardoned.contains(&caller)
            || change.from == Change::DEPTH
            || components.take(decisive + 1).any(|pair| pair == (change.from, change.to))
    };
    with_budget(GROUP_STEPS, || terminate(bodies, &is_used)) == Ok(true)
}

fn cycles(edges: Vec<Edge<'_>>) -> Vec<Vec<Edge<'_>>> {
    cyclic_edges(&edges, |edge| (edge.caller, edge.callee))
}

/// Judges calls that all lie on cycles, and along which the components before `level` stay the same.
fn judge(group: &[(DeclId, Totality)], edges: Vec<Edge<'_>>, level: usize, faults: &mut Vec<(usize, Diagnostic)>) {
    let is_total = |index: usize| matches!(group[index].1, Totality::Total(_));
    if edges.iter().any(|edge| !is_total(edge.callee)) {
        let culprits = edges.iter().filter(|edge| is_total(edge.caller) && !is_total(edge.callee));
        return faults.extend(culprits.map(|edge| (edge.caller, through_unchecked(edge))));
    }
    let guards = || edges.iter().map(|edge| edge.call.guard);
    if guards().all(|guard| guard != Relation::Unknown) && guards().any(|guard| guard == Relation::Smaller) {
        let unguarded = edges.iter().filter(|edge| edge.call.guard != Relation::Smaller).copied().collect();
        return cycles(unguarded).into_iter().for_each(|cycle| judge(group, cycle, level, faults));
    }
    let mut level_edges = Vec::new();
    for edge in edges {
        match edge.relation(level) {
            Relation::Smaller => {}
            Relation::NoLarger => level_edges.push(edge),
            Relation::Unknown => faults.push((edge.caller, explain(group, &edge, level))),
        }
    }
    cycles(level_edges).into_iter().for_each(|cycle| judge(group, cycle, level + 1, faults));
}

/// What is wrong with the measures of a cycle, if it is a slip that Beluga lets pass and the cycle terminates anyway.
fn pardon(group: &[(DeclId, Totality)], cycle: &[Edge<'_>]) -> Option<&'static str> {
    let measure = |edge: &Edge<'_>| group[edge.caller].1.measure();
    let has_implicit = |edge: &Edge<'_>| measure(edge).iter().any(|measured| measured.is_implicit);
    let is_cross_call = |edge: &Edge<'_>| edge.caller != edge.callee && edge.call.is_on_part && !has_implicit(edge);
    let skips = |is_skipped: fn(&Measured) -> bool| {
        let mut concerned = cycle.iter().filter(|edge| measure(edge).iter().any(is_skipped));
        concerned.clone().any(|edge| edge.call.is_unexamined)
            && concerned.all(|edge| edge.call.is_unexamined || edge.relation(0) == Relation::Smaller)
    };
    let is_total = |edge: &Edge<'_>| matches!(group[edge.caller].1, Totality::Total(_));
    let unmeasured: Vec<Edge<'_>> = cycle.iter().filter(|edge| measure(edge).is_empty()).copied().collect();
    let slip = if !cycle.iter().all(is_total) || !cycles(unmeasured.clone()).is_empty() {
        return None;
    } else if !unmeasured.is_empty() {
        "a function on this cycle has no measure; name the argument that it passes on"
    } else if skips(|measured| measured.is_implicit) {
        "the measure is at the position of an implicit argument; those come first, after the contexts"
    } else if skips(|measured| measured.is_meta) {
        "the measure is at the position of a context, or of an object that is passed on untouched"
    } else if cycle
        .iter()
        .all(|edge| edge.call.components.iter().any(|component| component.relation == Relation::Smaller))
    {
        "the components of the measure are in the wrong order"
    } else if cycle.iter().all(|edge| edge.relation(0) == Relation::Smaller || is_cross_call(edge)) {
        "the measures of the functions of the group are not about the same value"
    } else {
        return None;
    };
    let calls = cycle.iter().map(|edge| (group[edge.caller].0, edge.call.callee, edge.call.changes.clone()));
    (with_budget(SIZE_CHANGE_STEPS, || descend(calls)) == Ok(true)).then_some(slip)
}

fn through_unchecked(edge: &Edge<'_>) -> Diagnostic {
    let callee = &edge.call.callee_name;
    let message = format!(
        "this call to `{callee}` leads back here, and `{callee}` is not checked for termination\n\
         give every function on the cycle a `/ total ... /` annotation with a measure"
    );
    Diagnostic::error(edge.call.span, "termination/unchecked-cycle", message)
}

fn explain(group: &[(DeclId, Totality)], edge: &Edge<'_>, level: usize) -> Diagnostic {
    let Call { callee_name, span, components, guard, advice, .. } = edge.call;
    let Some(blamed) = components.get(level).or(components.last()) else {
        let subject = if group[edge.caller].1.measure().is_empty() { "this function" } else { "that function" };
        let mut message = format!(
            "this call to `{callee_name}` is recursive, but {subject} has no measure\n\
             name the argument that gets smaller, as in `/ total x (f _ x) /`"
        );
        if *guard == Relation::Smaller {
            message.push_str("\nit is guarded by an observation, but another call on its cycle is not");
        }
        return Diagnostic::error(*span, "termination/no-measure", message);
    };
    let Component { relation, argument, measured, .. } = blamed;
    let mut message = match (relation, components.len()) {
        (Relation::Unknown, _) => format!("this call to `{callee_name}` does not make {measured} smaller"),
        (_, 1) => format!("this call to `{callee_name}` leaves {measured} the same, but it must get smaller"),
        _ => format!("this call to `{callee_name}` leaves every measured argument the same, but one must get smaller"),
    };
    for Component { measured, smaller, .. } in components.iter().take(level + 1) {
        message.push_str(&match smaller.as_slice() {
            [] if advice.is_some() => String::new(),
            [] => format!("\nnothing in scope is known to be smaller than {measured}; match on it to expose its parts"),
            smaller => format!("\nsmaller than {measured} here: `{}`", smaller.join("`, `")),
        });
    }
    message.extend(advice.iter().map(|advice| format!("\n{advice}")));
    let diagnostic = Diagnostic::error(*span, "termination/not-decreasing", message);
    match argument {
        Some(argument) => diagnostic.with_related(*argument, format!("this is not a proper part of {measured}")),
        None => diagnostic,
    }
}
