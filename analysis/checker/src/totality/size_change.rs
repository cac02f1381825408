//! The size-change principle (Lee, Jones and Ben-Amram, 2001), for groups whose stated measure is beside the point.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::core::tick;

/// A parameter of the caller, an argument of the callee that is no larger, and whether it is smaller.
pub(crate) type Change = (u32, u32, bool);

/// A path of calls from one function to another, with its changes in order and each pair of positions once.
type Graph = (usize, usize, Vec<Change>);

fn graph(caller: usize, callee: usize, changes: impl Iterator<Item = Change>) -> Graph {
    let mut best: BTreeMap<(u32, u32), bool> = BTreeMap::new();
    for (from, to, is_smaller) in changes {
        tick();
        *best.entry((from, to)).or_default() |= is_smaller;
    }
    (caller, callee, best.into_iter().map(|((from, to), is_smaller)| (from, to, is_smaller)).collect())
}

fn compose(first: &Graph, second: &Graph) -> Graph {
    tick();
    let through = |&(from, middle, early): &Change| {
        second.2.iter().filter(move |next| next.0 == middle).map(move |&(_, to, late)| (from, to, early || late))
    };
    graph(first.0, second.1, first.2.iter().flat_map(through))
}

/// Whether every endless sequence of these calls would make some value smaller endlessly.
pub(super) fn terminates<'a>(calls: impl Iterator<Item = (usize, usize, &'a [Change])>) -> bool {
    let calls: FxHashSet<Graph> =
        calls.map(|(caller, callee, changes)| graph(caller, callee, changes.iter().copied())).collect();
    let (mut paths, mut pending): (_, Vec<Graph>) = (calls.clone(), calls.iter().cloned().collect());
    while let Some(path) = pending.pop() {
        let descends = path.2.iter().any(|&(from, to, is_smaller)| from == to && is_smaller);
        if path.0 == path.1 && !descends && compose(&path, &path) == path {
            return false;
        }
        let longer = calls.iter().filter(|call| call.0 == path.1).map(|call| compose(&path, call));
        pending.extend(longer.filter(|longer| paths.insert(longer.clone())));
    }
    true
}
