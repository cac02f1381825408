//! Which hypothesis Beluga picks under a lexicographic measure.
//!
//! It offers each part for every measured argument of that part's family, and reads a call from left to right. At each
//! argument it commits to the first offer that is either that argument, or for a later one. Values are offered first,
//! oldest first, and then meta-level variables in the order of their context.

use super::induction::Hypotheses;
use crate::core::{DeclId, Store, Type, ValueId, Var};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Value(ValueId),
    Meta(Var),
}

/// A measured argument of a call.
pub(super) struct Component {
    pub position: u32,
    pub family: Option<DeclId>,
    pub is_smaller: bool,
    /// The variable that is passed.
    pub part: Option<Part>,
}

/// The family of a type, or of its result.
pub(super) fn family(store: &Store, mut ty: &Type) -> Option<DeclId> {
    while let Type::Arrow(_, rest) | Type::Pi(_, rest) = ty {
        ty = rest;
    }
    match ty {
        Type::Box(boxed) => store.target(boxed.classifier()?),
        Type::Data(family, _) => Some(*family),
        _ => None,
    }
}

fn offers(store: &Store, known: &Hypotheses) -> Vec<(Part, DeclId)> {
    let values = known.families.iter().filter(|(value, _)| known.smaller_values.contains(value));
    let context = known.context.iter().flat_map(|&variable| store.variables_of(&store.object(variable)));
    let variables = context
        .filter(|&variable| known.is_part(store, &store.object(variable)))
        .filter_map(|variable| Some((Part::Meta(variable), store.target(store[variable].ty.classifier()?)?)));
    values.map(|&(value, family)| (Part::Value(value), family)).chain(variables).collect()
}

/// Whether Beluga picks an argument that is smaller. The components are in the order of the measure.
pub(super) fn finds_smaller(store: &Store, known: &Hypotheses, components: &[Component]) -> bool {
    let offers = offers(store, known);
    components.iter().enumerate().any(|(rank, own)| {
        let is_for_later = |family: DeclId, among: &[Component]| {
            among.iter().any(|other| other.position > own.position && other.family == Some(family))
        };
        let mut earlier = offers.iter().take_while(|(part, _)| Some(*part) != own.part);
        let is_offered_alike =
            !matches!(own.part, Some(Part::Value(_))) || offers.iter().any(|(it, _)| Some(*it) == own.part);
        own.is_smaller
            && !earlier.any(|(_, family)| is_for_later(*family, components))
            && !own.family.is_some_and(|family| is_offered_alike && is_for_later(family, &components[..rank]))
    })
}
