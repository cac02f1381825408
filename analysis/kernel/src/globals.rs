//! The declarations that one check can see.

use std::cell::Cell;
use std::sync::Arc;

use elsa::FrozenMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::*;

/// The rest of a development. It must give every check the same answers.
pub trait Signature {
    /// `None` if the declaration is faulty. Its whole group must have been through the kernel before.
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>>;
    /// All constructors or observations of a family, faulty ones included.
    fn members(&self, family: DeclId) -> Arc<[DeclId]>;
    /// The result of [`crate::subordination`], which is worth remembering.
    fn subordination(&self, family: DeclId) -> Arc<Subordination>;
}

/// Caches a signature, and adds the declarations of one group as they are checked.
pub struct Globals<'a> {
    signature: Box<dyn Signature + 'a>,
    declarations: FrozenMap<DeclId, Box<Option<Arc<Declaration>>>, FxBuildHasher>,
    members: FrozenMap<DeclId, Arc<[DeclId]>, FxBuildHasher>,
    subordination: FrozenMap<DeclId, Arc<Subordination>, FxBuildHasher>,
    /// The declarations of the group, about which the signature is never asked.
    pub(crate) own: FxHashSet<DeclId>,
    /// Where the next member is likely to stand in its list.
    next_member: Cell<usize>,
    met_fault: Cell<bool>,
}

impl<'a> Globals<'a> {
    pub fn new(signature: Box<dyn Signature + 'a>, own: impl IntoIterator<Item = DeclId>) -> Self {
        Globals {
            signature,
            declarations: FrozenMap::default(),
            members: FrozenMap::default(),
            subordination: FrozenMap::default(),
            own: own.into_iter().collect(),
            next_member: Cell::new(0),
            met_fault: Cell::new(false),
        }
    }

    /// Whether it belongs to the group and has not been checked yet.
    pub fn is_pending(&self, id: DeclId) -> bool {
        self.own.contains(&id) && self.declarations.get(&id).is_none()
    }

    /// Records a declaration of the group, or that it is faulty. The first record stands.
    pub fn define(&self, id: DeclId, declaration: Option<Arc<Declaration>>) {
        self.declarations.insert(id, Box::new(declaration));
    }

    pub fn get(&self, id: DeclId) -> Option<&Declaration> {
        let entry = match self.declarations.get(&id) {
            Some(entry) => entry,
            None if self.own.contains(&id) => &None,
            None => self.declarations.insert(id, Box::new(self.signature.declaration(id))),
        };
        let found = entry.as_deref().filter(|found| found.id == id);
        self.expect(found.is_some());
        found
    }

    fn expect(&self, holds: bool) -> bool {
        self.met_fault.set(self.met_fault.get() || !holds);
        holds
    }

    /// Whether anything that was looked up is faulty, so that no result built on it can be trusted.
    pub fn met_fault(&self) -> bool {
        self.met_fault.get()
    }

    pub fn members(&self, family: DeclId) -> &[DeclId] {
        self.members.get(&family).unwrap_or_else(|| self.members.insert(family, self.signature.members(family)))
    }

    /// The members that do build or observe the family. Any other is a fault.
    pub(crate) fn checked_members(&self, family: DeclId) -> impl Iterator<Item = &Declaration> {
        let declared = self.members(family).iter().filter_map(|&member| self.get(member));
        declared.filter(move |member| self.expect(member.family() == Some(family)))
    }

    pub(crate) fn is_member(&self, family: DeclId, id: DeclId) -> bool {
        let (members, likely) = (self.members(family), self.next_member.get());
        let position = (members.get(likely) == Some(&id)).then_some(likely);
        let position = position.or_else(|| members.iter().position(|&member| member == id));
        position.inspect(|position| self.next_member.set(position + 1)).is_some()
    }

    pub fn subordination(&self, family: DeclId) -> &Subordination {
        let found = (self.subordination.get(&family))
            .unwrap_or_else(|| self.subordination.insert(family, self.signature.subordination(family)));
        self.expect(found.subject == Some(family));
        found
    }

    /// The kind or type of an LF constant, and how many of its arguments are implicit.
    pub fn lf(&self, id: DeclId) -> Option<(&Term, u32)> {
        let DeclarationKind::Lf { classifier, implicit, .. } = &self.get(id)?.kind else { return None };
        Some((classifier, *implicit))
    }

    pub fn schema(&self, id: DeclId) -> Option<&[SchemaElement]> {
        if let DeclarationKind::Schema(elements) = &self.get(id)?.kind { Some(elements) } else { None }
    }

    pub fn type_of(&self, id: DeclId) -> Option<&Type> {
        self.get(id)?.computation_type()
    }

    pub fn is_constructor(&self, id: DeclId) -> bool {
        self.get(id).is_some_and(|found| matches!(found.kind, DeclarationKind::Constructor(_)))
    }

    pub fn flavour(&self, family: DeclId) -> Option<Flavour> {
        if let DeclarationKind::Data { flavour, .. } = self.get(family)?.kind { Some(flavour) } else { None }
    }

    /// For each index of a data family, whether it is implicit, and its type.
    pub fn index_types(&self, family: DeclId, indices: &[Object]) -> Vec<(bool, MetaType)> {
        let mut kind = Telescope::new(self.type_of(family).cloned().unwrap_or(Type::Error));
        let next = |index: &Object| {
            let Parameter::Meta(binder, ty) = kind.parameter()? else { return None };
            kind.supply(index.clone());
            Some((binder.implicit, ty))
        };
        indices.iter().map_while(next).collect()
    }
}
