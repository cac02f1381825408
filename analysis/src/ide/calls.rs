//! Which lemmas use which. A top-level value counts as a lemma, and any use as a call.

use beluga_resolve::{Occurrence, Target};
use beluga_syntax::{TextRange, TextSize};

use super::names::{Indexed, NameKind, Place};
use super::symbols::{Symbol, symbol};
use crate::db::{Project, Unit};
use crate::snapshot::Analysis;

/// A caller or a callee, and the calls between the two. Those are in the caller's file.
pub struct Calls {
    pub function: Symbol,
    pub ranges: Vec<TextRange>,
}

fn is_callable(kind: NameKind) -> bool {
    matches!(kind, NameKind::Function | NameKind::Value)
}

fn grouped(calls: impl Iterator<Item = (Symbol, TextRange)>) -> Vec<Calls> {
    let mut groups: Vec<Calls> = Vec::new();
    for (function, range) in calls {
        match groups.iter_mut().rfind(|group| group.function == function) {
            Some(group) => group.ranges.push(range),
            None => groups.push(Calls { function, ranges: vec![range] }),
        }
    }
    groups
}

impl Analysis {
    /// The function that is named at an offset.
    pub fn callable(&self, unit: Unit, offset: TextSize) -> Option<Symbol> {
        let place = self.definition(unit, offset)?;
        self.function_around(place).filter(|function| function.name_range == place.range)
    }

    /// The functions in `projects` that use the one named at an offset.
    pub fn incoming_calls(&self, unit: Unit, offset: TextSize, projects: &[Project]) -> Vec<Calls> {
        let references = self.references(unit, offset, projects).unwrap_or_default();
        let places = references.into_iter().filter(|found| !found.is_binder).map(|found| found.place);
        // A measure names its function without calling it.
        let in_measure = |place: &Place| {
            self.part_at(place.unit, place.range.start())
                .is_some_and(|part| part.green().kind() == beluga_syntax::SyntaxKind::Signature.into())
        };
        let calls = places.filter(|place| !in_measure(place));
        grouped(calls.filter_map(|place| Some((self.function_around(place)?, place.range))))
    }

    /// The functions that the one named at an offset uses.
    pub fn outgoing_calls(&self, unit: Unit, offset: TextSize) -> Vec<Calls> {
        let body = self.name_at(unit, offset).and_then(|(_, occurrence)| {
            let Target::Declaration(id) = occurrence.target else { return None };
            let info = self.scopes(self.project(unit)).declaration(id)?;
            self.part(self.project(unit), info.body.unwrap_or(info.part))
        });
        let Some(body) = body.map(Indexed::new) else { return Vec::new() };
        let is_call = |found: &&Occurrence| !found.is_binder && body.kind(found.target).is_some_and(is_callable);
        let calls = body.index.occurrences.iter().filter(is_call);
        grouped(
            calls.filter_map(|call| {
                Some((self.function_around(body.definition(call.target)?)?, body.range(call.token)))
            }),
        )
    }

    fn function_around(&self, Place { unit, range }: Place) -> Option<Symbol> {
        let token = self.token_near(unit, range.start(), |token| token.kind().is_name())?;
        token.parent_ancestors().find_map(|node| symbol(unit, &node)).filter(|found| is_callable(found.kind))
    }
}
