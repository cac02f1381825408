//! The search for strata under which a mutual group is well founded, and what to say if there are none.

use beluga_kernel::{Occurrence, Relation, Stratum, check_strata, occurrences};
use beluga_resolve::diagnostic::Diagnostic;
use beluga_resolve::hir::{DataFamily, Declared};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use crate::core::{DeclId, Flavour, Globals, Span, tick};

/// An occurrence, with the member that has it and where that stands.
type Placed<'a> = (Occurrence, &'a Declared, Span);
type Strata = FxHashMap<DeclId, Stratum>;

/// It is empty only if the kernel finds the group well founded, or a member is faulty.
pub(crate) fn check_positivity(globals: &Globals<'_>, group: &[DataFamily]) -> Vec<Diagnostic> {
    let mut all: Vec<Placed<'_>> = Vec::new();
    for (member, written) in group.iter().flat_map(|family| &family.members) {
        let found = globals.get(member.id).map(|declaration| occurrences(globals, declaration)).unwrap_or_default();
        all.extend(found.into_iter().map(|found| (found, member, member.span.cover(written.span))));
    }
    let graph: DiGraphMap<DeclId, ()> = all.iter().map(|(found, ..)| (found.owner, found.family)).collect();
    let name = |family: DeclId| globals.get(family).map(|found| found.name.clone()).unwrap_or_default();
    let is_stratified = |family: DeclId| globals.flavour(family) == Some(Flavour::Stratified);
    let (mut faults, mut strata) = (Vec::new(), Strata::default());
    // A component comes after all that it mentions.
    for (rank, families) in tarjan_scc(&graph).into_iter().enumerate() {
        strata.extend(families.iter().map(|&family| (family, Stratum { rank, indices: Vec::new() })));
        let is_inside = |family: DeclId| strata.get(&family).is_some_and(|stratum| stratum.rank == rank);
        let cycle: Vec<&Placed<'_>> =
            all.iter().filter(|(found, ..)| is_inside(found.owner) && is_inside(found.family)).collect();
        if !families.iter().copied().any(is_stratified) {
            faults.extend(cycle.iter().filter(|(found, ..)| !found.is_strictly_positive).map(
                |(found, member, span)| {
                    let message = format!(
                        "`{}` occurs to the left of an arrow within `{}`, so `{}` is not strictly positive\n\
                     if an index is smaller there, declare the family `stratified`",
                        name(found.family),
                        member.name,
                        name(found.owner)
                    );
                    Diagnostic::error(*span, "positivity/negative-occurrence", message)
                },
            ));
        } else if let Err((found, member, span)) = choose_indices(&cycle, &mut strata, is_stratified) {
            let message = format!(
                "`{}` is not stratified: `{}` mentions `{}` at an index that is not smaller than its own\n\
                 one index must get smaller in every recursive occurrence, the same one for all constructors",
                name(found.owner),
                member.name,
                name(found.family)
            );
            faults.push(Diagnostic::error(*span, "positivity/not-stratified", message));
        }
    }
    if faults.is_empty() && !check_strata(globals, &strata) && !globals.met_fault() {
        let span = group.first().map(|family| family.declared.span).unwrap_or_default();
        faults.push(super::refusal(span, "these families are not well founded"));
    }
    faults.sort_by_key(|fault| fault.span);
    faults.dedup();
    faults
}

/// Finds for each family the most indices whose largest decreases. It starts from all, and gives up each index that
/// some occurrence has above all that are left of its owner's. It fails at the occurrence that takes a family's last.
fn choose_indices<'p, 'a>(
    cycle: &[&'p Placed<'a>],
    strata: &mut Strata,
    is_stratified: impl Fn(DeclId) -> bool,
) -> Result<(), &'p Placed<'a>> {
    for (found, ..) in cycle {
        strata.entry(found.family).or_default().indices = (0..found.relations.len()).collect();
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &placed in cycle {
            tick();
            let found = &placed.0;
            let may_stay = found.is_strictly_positive && !is_stratified(found.owner);
            let enough = if may_stay { Relation::NoLarger } else { Relation::Smaller };
            let own = strata[&found.owner].indices.clone();
            let indices = &mut strata.entry(found.family).or_default().indices;
            let before = indices.len();
            indices.retain(|&index| own.iter().any(|&own| found.relations[index][own] <= enough));
            if indices.is_empty() {
                return Err(placed);
            }
            changed |= indices.len() < before;
        }
    }
    Ok(())
}
