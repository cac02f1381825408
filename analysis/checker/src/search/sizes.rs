//! How the hypotheses compare in size with the arguments of the function.

use beluga_kernel::Facts;

use super::state::State;
use crate::core::{Arguments, DeclId, Globals, Type};
use crate::totality::{Relation, Shape, Sizes};

impl State {
    /// For each of these arguments of `function`, how each hypothesis compares with it.
    ///
    /// A recursive call packs an argument of an existential type anew, so what goes into it is compared with the
    /// components of that argument.
    pub fn relations(
        &self,
        globals: &Globals<'_>,
        function: DeclId,
        positions: impl Iterator<Item = usize>,
    ) -> Vec<Vec<Relation>> {
        let shapes: Vec<_> = self.facts.iter().map(|fact| self.shape_of(fact.local)).collect();
        let mut sizes = Sizes::new(globals, &self.store, &self.sizes);
        let relate = |position: usize| {
            let Some(whole) = self.parameters.get(position) else { return Vec::new() };
            let mut parts = Vec::new();
            match globals.type_of(function).and_then(|ty| ty.parameter(position)) {
                Some(ty @ Type::Exists(..)) => components(&self.sizes, whole, &ty, &mut parts),
                _ => parts.push(whole),
            }
            let relations = self.facts.iter().zip(&shapes).map(|(fact, shape)| match fact.ty {
                Type::Exists(..) => sizes.relate(shape, whole),
                _ => parts.iter().map(|part| sizes.relate(shape, part)).fold(Relation::Unknown, Relation::min),
            });
            relations.collect()
        };
        positions.map(relate).collect()
    }
}

/// What patterns have shown a value of type `ty` to be made of, without its witnesses.
fn components<'f>(facts: &'f Facts, value: &'f Shape, ty: &Type, found: &mut Vec<&'f Shape>) {
    let is_value = |other: &Shape| matches!((value, other), (Shape::Variable(a), Shape::Variable(b)) if a == b);
    let patterns = facts.matches.iter().filter(|(subject, _)| is_value(subject)).map(|(_, pattern)| pattern);
    let tuple = |shape: &'f Shape| if let Shape::Built(None, parts) = shape { Some(&**parts) } else { None };
    match (ty, std::iter::once(value).chain(patterns).find_map(tuple)) {
        (Type::Exists(_, body), Some([_, rest])) => components(facts, rest, body, found),
        (Type::Tuple(types), Some(parts)) => {
            parts.iter().zip(types.iter()).for_each(|(part, ty)| components(facts, part, ty, found));
        }
        _ => found.push(value),
    }
}
