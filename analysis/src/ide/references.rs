//! All the occurrences of a name.

use beluga_resolve::{Occurrence, Target};
use beluga_syntax::{TextRange, TextSize};

use super::names::{Indexed, Place};
use crate::db::{Project, Unit};
use crate::snapshot::Analysis;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Reference {
    pub place: Place,
    /// Whether the name is declared or bound there.
    pub is_binder: bool,
}

impl Indexed<'_> {
    fn references(&self, target: Target) -> Vec<Reference> {
        let reference = |&Occurrence { token, is_binder, .. }: &Occurrence| Reference {
            place: Place { unit: self.part.unit, range: self.range(token) },
            is_binder,
        };
        self.index.occurrences.iter().filter(|occurrence| occurrence.target == target).map(reference).collect()
    }
}

impl Analysis {
    /// The occurrences of the name at an offset within its own file.
    pub fn highlights(&self, unit: Unit, offset: TextSize) -> Option<Vec<Reference>> {
        if let Some(field) = self.field_at(unit, offset) {
            return Some(self.uses_of_field(field, &[unit]));
        }
        let (indexed, Occurrence { target, .. }) = self.name_at(unit, offset)?;
        Some(if indexed.local(target).is_some() { indexed.references(target) } else { self.uses_in(unit, target) })
    }

    /// The occurrences of the name at an offset in all of `projects` that load its declaration, by file and position.
    pub fn references(&self, unit: Unit, offset: TextSize, projects: &[Project]) -> Option<Vec<Reference>> {
        if let Some(field) = self.field_at(unit, offset) {
            let loading = projects.iter().filter(|&&project| !self.units_of(project, self.path(field.unit)).is_empty());
            let units: Vec<_> = loading.flat_map(|&project| self.units(project)).copied().collect();
            return Some(self.uses_of_field(field, &units));
        }
        let (indexed, Occurrence { target, .. }) = self.name_at(unit, offset)?;
        if indexed.local(target).is_some() {
            return Some(indexed.references(target));
        }
        let origin = indexed.definition(target)?;
        let mut found = Vec::new();
        // Each loading of the file declares the name anew.
        for &project in projects {
            for loading in self.units_of(project, self.path(origin.unit)) {
                let Some((_, own)) = self.name_at(loading, origin.range.start()) else { continue };
                found.extend(self.units(project).iter().flat_map(|&unit| self.uses_in(unit, own.target)));
            }
        }
        Some(self.in_order(found))
    }

    fn in_order(&self, mut found: Vec<Reference>) -> Vec<Reference> {
        let key = |reference: &Reference| (self.path(reference.place.unit), reference.place.range.start());
        found.sort_by_key(key);
        found.dedup_by_key(|reference| key(reference));
        found
    }

    /// The declaration of the name at an offset, if that is the field of a block.
    fn field_at(&self, unit: Unit, offset: TextSize) -> Option<Place> {
        self.definition(unit, offset).filter(|&place| self.field_number(place).is_some())
    }

    /// A field is a variable in the rest of its block, and is projected elsewhere.
    fn uses_of_field(&self, field: Place, units: &[Unit]) -> Vec<Reference> {
        let own = self.name_at(field.unit, field.range.start()).filter(|_| units.contains(&field.unit));
        let mut found = own.map_or_else(Vec::new, |(indexed, name)| indexed.references(name.target));
        for &unit in units {
            let projections = self.projections(unit, field).into_iter();
            found.extend(projections.map(|range| Reference { place: Place { unit, range }, is_binder: false }));
        }
        self.in_order(found)
    }

    /// Only the parts that hold the name's text are resolved. A module may go by other names, so it has none to look for.
    fn uses_in(&self, unit: Unit, target: Target) -> Vec<Reference> {
        let name = match target {
            Target::Declaration(id) => self.scopes(self.project(unit)).declaration(id).map_or("", |info| &info.name),
            Target::Module(_) | Target::Local(_) => "",
        };
        let parts = self.parts(unit).filter(|part| part.source().contains(name));
        parts.flat_map(|part| Indexed::new(part).references(target)).collect()
    }

    pub(super) fn spelling(&self, unit: Unit, range: TextRange) -> &str {
        &self.text(unit).as_str()[range]
    }
}
