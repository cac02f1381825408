//! Whether the families of a mutual group are well founded: strictly positive, or stratified by their indices.

use rustc_hash::FxHashMap;

use crate::*;

/// A family of the group, where a constructor or observation of `owner` mentions it.
pub struct Occurrence {
    pub owner: DeclId,
    pub family: DeclId,
    pub is_strictly_positive: bool,
    /// How each index of the occurrence compares with each index of the member's own type.
    pub relations: Vec<Vec<Relation>>,
}

/// The certificate for a family: it is defined by recursion on `rank`, and then on the largest of some `indices`.
#[derive(Clone, Debug, Default)]
pub struct Stratum {
    pub rank: usize,
    pub indices: Vec<usize>,
}

/// Those in the arguments of a constructor, or in the result of an observation.
pub fn occurrences(globals: &Globals, member: &Declaration) -> Vec<Occurrence> {
    let (mut store, mut found) = (Store::default(), Vec::new());
    let mut rest = member.computation_type().cloned().unwrap_or(Type::Error);
    let subject = loop {
        rest = match rest {
            Type::Pi(binder, codomain) => store.open(&binder, &codomain),
            Type::Arrow(observed, result) if matches!(member.kind, DeclarationKind::Observation(_)) => {
                visit(&mut store, &result, true, &mut found);
                break Type::clone(&observed);
            }
            Type::Arrow(argument, codomain) => {
                visit(&mut store, &argument, true, &mut found);
                Type::clone(&codomain)
            }
            target => break target,
        };
    };
    let Type::Data(owner, own) = subject else { return Vec::new() };
    let shapes = |family: DeclId, indices: &[Object]| -> Vec<Shape> {
        let typed = indices.iter().zip(globals.index_types(family, indices));
        typed.map(|(index, (_, ty))| Shape::Box(index.clone(), ty)).collect()
    };
    let (own, facts) = (shapes(owner, &own), Facts::default());
    let relate = |(ty, is_strictly_positive): (Type, bool)| {
        let Type::Data(family, indices) = ty else { return None };
        let indices = globals.own.contains(&family).then(|| shapes(family, &indices))?;
        let mut sizes = Sizes::new(globals, &store, &facts);
        let relations = indices.iter().map(|index| own.iter().map(|own| sizes.relate(index, own)).collect()).collect();
        Some(Occurrence { owner, family, is_strictly_positive, relations })
    };
    found.into_iter().filter_map(relate).collect()
}

/// Notes each data type in `ty`, and whether it is strictly positive there.
fn visit(store: &mut Store<()>, ty: &Type, is_positive: bool, found: &mut Vec<(Type, bool)>) {
    tick();
    match ty {
        Type::Data(..) => found.push((ty.clone(), is_positive)),
        Type::Arrow(domain, codomain) => {
            visit(store, domain, false, found);
            visit(store, codomain, is_positive, found);
        }
        Type::Pi(binder, body) | Type::Exists(binder, body) => {
            let body = store.open(binder, body);
            visit(store, &body, is_positive, found);
        }
        Type::Tuple(components) => components.iter().for_each(|ty| visit(store, ty, is_positive, found)),
        Type::Box(_) | Type::Sort | Type::Error => {}
    }
}

/// Whether no family of the group that `globals` declares mentions a higher stratum, nor its own to the left of an arrow.
pub fn check_strata(globals: &Globals, strata: &FxHashMap<DeclId, Stratum>) -> bool {
    let holds = |found: &Occurrence| {
        let (Some(own), Some(other)) = (strata.get(&found.owner), strata.get(&found.family)) else { return false };
        let enough = if found.is_strictly_positive { Relation::NoLarger } else { Relation::Smaller };
        let is_below = |&index: &usize| {
            let relation = |&own: &usize| found.relations.get(index).and_then(|row| row.get(own)).copied();
            own.indices.iter().filter_map(relation).any(|relation| relation <= enough)
        };
        let is_witnessed = found.is_strictly_positive || !other.indices.is_empty();
        other.rank < own.rank || other.rank == own.rank && is_witnessed && other.indices.iter().all(is_below)
    };
    let families = globals.own.iter().copied().filter(|&id| globals.flavour(id).is_some());
    let mut members = families.flat_map(|family| globals.checked_members(family));
    members.all(|member| occurrences(globals, member).iter().all(holds)) && !globals.met_fault()
}
