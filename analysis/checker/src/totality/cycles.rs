//! The cycles of a graph that is given by its edges.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

/// The edges of each strongly connected component that has any. `ends` gives where an edge starts and where it leads.
pub(crate) fn cyclic_edges<E: Copy>(edges: &[E], ends: impl Fn(&E) -> (usize, usize)) -> Vec<Vec<E>> {
    let graph: DiGraphMap<usize, ()> = edges.iter().map(&ends).collect();
    let inside = |nodes: Vec<usize>| -> Vec<E> {
        let is_inside = |edge: &&E| {
            let (from, to) = ends(edge);
            nodes.contains(&from) && nodes.contains(&to)
        };
        edges.iter().filter(is_inside).copied().collect()
    };
    tarjan_scc(&graph).into_iter().map(inside).filter(|edges| !edges.is_empty()).collect()
}
