//! Strict positivity of inductive and coinductive families, and stratification, over a whole mutual group.

use beluga_resolve::diagnostic::Diagnostic;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::expansion::expand_variables;
use super::size::{Relation, relate_objects};
use crate::core::{DeclId, Flavour, Globals, Mappable, Name, Object, Span, Store, Type, tick};

/// A family of the group, where a constructor or observation of `owner` mentions it.
struct Occurrence {
    owner: DeclId,
    member: Name,
    span: Span,
    family: DeclId,
    is_strictly_positive: bool,
    /// How each index of the occurrence compares with each index of the member's own type.
    relations: Vec<Vec<Relation>>,
}

#[derive(Default)]
pub(crate) struct Occurrences(Vec<Occurrence>);

impl Occurrences {
    /// Adds those of one constructor or observation, of type `ty`.
    pub fn add(
        &mut self,
        globals: &Globals<'_>,
        group: &[DeclId],
        flavour: Flavour,
        member: &Name,
        span: Span,
        ty: &Type,
    ) {
        let mut store = Store::default();
        let (mut rest, mut contents) = (ty.clone(), Vec::new());
        let subject = loop {
            rest = match rest {
                Type::Pi(..) => open(&mut store, &rest),
                Type::Arrow(observed, result) if flavour == Flavour::Coinductive => {
                    contents.push(Type::clone(&result));
                    break Type::clone(&observed);
                }
                Type::Arrow(argument, codomain) => {
                    contents.push(Type::clone(&argument));
                    Type::clone(&codomain)
                }
                target => break target,
            };
        };
        let Type::Data(owner, own) = subject else { return };
        let mut note = |store: &Store, family: DeclId, indices: &[Object], is_strictly_positive: bool| {
            if group.contains(&family) {
                let row = |(index, (_, ty))| {
                    let index = expand_variables(globals, store, index, &ty);
                    own.iter().map(|own| relate_objects(store, &index, own)).collect()
                };
                let relations = indices.iter().zip(globals.index_types(family, indices)).map(row).collect();
                let member = member.clone();
                self.0.push(Occurrence { owner, member, span, family, is_strictly_positive, relations });
            }
        };
        contents.iter().for_each(|ty| visit(&mut store, ty, true, &mut note));
    }
}

fn open(store: &mut Store, ty: &Type) -> Type {
    let Type::Pi(binder, codomain) = ty else { return ty.clone() };
    let variable = store.declare(binder.name.clone(), binder.domain.clone());
    codomain.instantiate(&[store.object(variable)])
}

/// Calls `note` on each family in `ty`, with its indices and whether it is strictly positive there.
fn visit(store: &mut Store, ty: &Type, positive: bool, note: &mut impl FnMut(&Store, DeclId, &[Object], bool)) {
    tick();
    match ty {
        Type::Data(family, indices) => note(store, *family, indices, positive),
        Type::Arrow(domain, codomain) => {
            visit(store, domain, false, note);
            visit(store, codomain, positive, note);
        }
        Type::Pi(..) => {
            let codomain = open(store, ty);
            visit(store, &codomain, positive, note);
        }
        Type::Tuple(components) => components.iter().for_each(|component| visit(store, component, positive, note)),
        Type::Box(_) | Type::Sort | Type::Error => {}
    }
}

pub(crate) fn check_positivity(globals: &Globals<'_>, occurrences: &Occurrences) -> Vec<Diagnostic> {
    let graph: DiGraphMap<DeclId, ()> = occurrences.0.iter().map(|found| (found.owner, found.family)).collect();
    let name = |family: DeclId| globals.get(family).map(|found| found.name.clone()).unwrap_or_default();
    let mut faults = Vec::new();
    for families in tarjan_scc(&graph) {
        let inside = |found: &&Occurrence| families.contains(&found.owner) && families.contains(&found.family);
        let cycle: Vec<&Occurrence> = occurrences.0.iter().filter(inside).collect();
        let is_stratified = |family: DeclId| globals.flavour(family) == Some(Flavour::Stratified);
        if !families.iter().copied().any(is_stratified) {
            faults.extend(cycle.iter().filter(|found| !found.is_strictly_positive).map(|found| {
                let message = format!(
                    "`{}` occurs to the left of an arrow within `{}`, so `{}` is not strictly positive\n\
                     if an index is smaller there, declare the family `stratified`",
                    name(found.family),
                    found.member,
                    name(found.owner)
                );
                Diagnostic::error(found.span, "positivity/negative-occurrence", message)
            }));
            continue;
        }
        let mut search = Strata { cycle: &cycle, is_stratified: &is_stratified, chosen: Vec::new(), furthest: 0 };
        if !search.extend(0) {
            let found = cycle[search.furthest];
            let message = format!(
                "`{}` is not stratified: `{}` mentions `{}` at an index that is not smaller than its own\n\
                 one index must get smaller in every recursive occurrence, the same one for all constructors",
                name(found.owner),
                found.member,
                name(found.family)
            );
            faults.push(Diagnostic::error(found.span, "positivity/not-stratified", message));
        }
    }
    faults.sort_by_key(|fault| fault.span);
    faults.dedup();
    faults
}

/// The search for some indices of each family, the largest of which decreases.
struct Strata<'a> {
    cycle: &'a [&'a Occurrence],
    is_stratified: &'a dyn Fn(DeclId) -> bool,
    /// A set of positions for each family met so far, as bits.
    chosen: Vec<(DeclId, u64)>,
    /// The last occurrence that some choice of indices got as far as.
    furthest: usize,
}

/// How many of a family's last indices are tried together. Any one index is tried alone.
const COMBINED: usize = 8;

impl Strata<'_> {
    fn extend(&mut self, position: usize) -> bool {
        tick();
        let Some(found) = self.cycle.get(position) else { return true };
        self.furthest = self.furthest.max(position);
        let chosen = |family: DeclId| self.chosen.iter().find(|(other, _)| *other == family).map(|(_, set)| *set);
        let (family, arity) = match (chosen(found.family), chosen(found.owner)) {
            (None, _) => (found.family, found.relations.len()),
            (_, None) => (found.owner, found.relations.first().map_or(0, Vec::len)),
            (Some(indices), Some(own)) => return self.decreases(found, indices, own) && self.extend(position + 1),
        };
        let arity = arity.min(u64::BITS as usize);
        let combined = (1..1u64 << arity.min(COMBINED)).map(|set| set << arity.saturating_sub(COMBINED));
        (0..arity).map(|index| 1 << index).chain(combined.filter(|set| set.count_ones() > 1)).any(|set| {
            self.chosen.push((family, set));
            let fits = self.extend(position);
            self.chosen.pop();
            fits
        })
    }

    fn decreases(&self, found: &Occurrence, indices: u64, own: u64) -> bool {
        let may_stay = found.is_strictly_positive && !(self.is_stratified)(found.owner);
        let enough = if may_stay { Relation::NoLarger } else { Relation::Smaller };
        let has = |set: u64, position: usize| set.checked_shr(position as u32).is_some_and(|set| set & 1 == 1);
        let mut rows = found.relations.iter().enumerate().filter(|(index, _)| has(indices, *index));
        rows.all(|(_, row)| row.iter().enumerate().any(|(index, relation)| has(own, index) && *relation <= enough))
    }
}
