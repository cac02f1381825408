//! A block of one field is the same as that field, so core types never hold one. Its projection is still allowed.

use beluga_resolve::hir::{self, HeadKind, LfKind, LocalId, Projection};

use super::Elaborator;
use crate::core::Name;

/// How a variable of a context was written.
pub(super) enum Declared {
    WithField(Name),
    WithoutType,
}

/// Whether a projection is that of a block whose only field has this name.
pub(super) fn selects(projection: &Projection, field: Option<&Name>) -> bool {
    field.is_some_and(|field| match projection {
        Projection::Position(position) => *position == 1,
        Projection::Field(name) => name == field,
    })
}

impl<'a> Elaborator<'a> {
    /// The name of the field, if the type is written as a block of one.
    pub(super) fn only_field(&self, ty: &hir::Lf) -> Option<&'a Name> {
        match &ty.kind {
            LfKind::Block(fields) if fields.len() == 1 => Some(&self.local(fields[0].0).name),
            _ => None,
        }
    }

    pub(super) fn note_declaration(&mut self, variable: LocalId, ty: Option<&hir::Lf>) {
        let declared = match ty {
            Some(ty) => self.only_field(ty).cloned().map(Declared::WithField),
            None => Some(Declared::WithoutType),
        };
        self.only_fields.extend(declared.map(|declared| (variable, declared)));
    }

    /// Whether a variable whose type is no block can have been declared as one with this field.
    pub(super) fn has_only_field(&self, head: &hir::Head, projection: &Projection) -> bool {
        let is_possible = matches!(projection, Projection::Position(1) | Projection::Field(_));
        match head.kind {
            HeadKind::Bound(local) => match self.only_fields.get(&local) {
                Some(Declared::WithField(name)) => selects(projection, Some(name)),
                Some(Declared::WithoutType) => is_possible,
                None => false,
            },
            HeadKind::Meta(local) => is_possible && self.local(local).name.starts_with('#'),
            _ => false,
        }
    }
}
