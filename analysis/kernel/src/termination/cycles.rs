//! The size-change principle (Lee, Jones and Ben-Amram, 2001). A lexicographic order is a special case of it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::*;

/// A path of calls from one function to another, with its changes in order and each pair of positions once.
type Graph = (DeclId, DeclId, Vec<Change>);

fn graph(caller: DeclId, callee: DeclId, changes: impl Iterator<Item = Change>) -> Graph {
    tick();
    let mut changes: Vec<Change> = changes.collect();
    changes.sort_unstable_by_key(|change| (change.from, change.to, !change.is_smaller));
    changes.dedup_by_key(|change| (change.from, change.to));
    (caller, callee, changes)
}

fn compose(first: &Graph, second: &Graph) -> Graph {
    let through = |&Change { from, to: middle, is_smaller }: &Change| {
        tick();
        let next = second.2.iter().filter(move |next| next.from == middle);
        next.map(move |next| Change { from, to: next.to, is_smaller: is_smaller || next.is_smaller })
    };
    graph(first.0, second.1, first.2.iter().flat_map(through))
}

/// Whether no endless sequence of calls stays among `bodies`.
///
/// `is_used` is the certificate: which changes of a call, in the body of some function, the argument relies on.
pub fn terminate(bodies: &[&Body], is_used: &dyn Fn(DeclId, &Call, &Change) -> bool) -> bool {
    descend(bodies.iter().flat_map(|body| body.calls.iter().map(|call| (body.owner, call))).map(|(caller, call)| {
        (caller, call.callee, call.changes.iter().copied().filter(|change| is_used(caller, call, change)).collect())
    }))
}

/// Whether every endless sequence of these calls, each from a caller to a callee, makes some value smaller endlessly.
pub fn descend(all: impl Iterator<Item = (DeclId, DeclId, Vec<Change>)>) -> bool {
    let mut calls: FxHashMap<DeclId, FxHashSet<Graph>> = FxHashMap::default();
    for (caller, callee, changes) in all {
        calls.entry(caller).or_default().insert(graph(caller, callee, changes.into_iter()));
    }
    // Of the functions that an endless sequence keeps coming back to, one is the least.
    calls.iter().all(|(start, first)| {
        let (mut paths, mut pending): (_, Vec<Graph>) = (first.clone(), first.iter().cloned().collect());
        while let Some(path) = pending.pop() {
            let descends = path.2.iter().any(|change| change.from == change.to && change.is_smaller);
            if path.1 == *start && !descends && compose(&path, &path) == path {
                return false;
            } else if path.1 >= *start {
                let longer = calls.get(&path.1).into_iter().flatten().map(|call| compose(&path, call));
                pending.extend(longer.filter(|longer| paths.insert(longer.clone())));
            }
        }
        true
    })
}
