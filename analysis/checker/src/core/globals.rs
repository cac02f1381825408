//! The declarations that one part can see.

use std::cell::Cell;
use std::sync::Arc;

use beluga_resolve::hir::Fixity;
use elsa::FrozenMap;
use rustc_hash::FxBuildHasher;

use super::{
    DeclId, Declaration, DeclarationKind, Flavour, MetaType, Name, Object, Parameter, SchemaElement, Subordination,
    Telescope, Term, Type,
};

/// The checker's view of the rest of the project.
pub trait Environment {
    /// `None` if the declaration is faulty.
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>>;
    /// All constructors or observations of a family, in source order, faulty ones included.
    fn members(&self, family: DeclId) -> Arc<[DeclId]>;
    /// The result of [`crate::subordination`], which is worth remembering.
    fn subordination(&self, family: DeclId) -> Arc<Subordination>;
    /// How to print a name at the part being checked.
    fn notation(&self, id: DeclId) -> Notation;
    /// Whether a name is taken by a declaration in scope at the part being checked.
    fn is_declared(&self, name: &str) -> bool;
    /// Unwinds if the result is no longer wanted.
    fn check_cancelled(&self);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notation {
    /// Qualified, if need be.
    pub name: Name,
    pub fixity: Option<Fixity>,
    /// The two names of a `--name` pragma on a family.
    pub meta_hint: Option<Name>,
    pub bound_hint: Option<Name>,
}

/// Caches the environment, and adds the declarations of the part itself as they are checked.
pub(crate) struct Globals<'a> {
    pub environment: &'a dyn Environment,
    declarations: FrozenMap<DeclId, Box<Option<Arc<Declaration>>>, FxBuildHasher>,
    members: FrozenMap<DeclId, Arc<[DeclId]>, FxBuildHasher>,
    subordination: FrozenMap<DeclId, Arc<Subordination>, FxBuildHasher>,
    /// The declarations of the part itself, about which the environment is never asked.
    own: Vec<DeclId>,
    met_fault: Cell<bool>,
}

impl<'a> Globals<'a> {
    pub fn new(environment: &'a dyn Environment) -> Self {
        Globals {
            environment,
            declarations: FrozenMap::default(),
            members: FrozenMap::default(),
            subordination: FrozenMap::default(),
            own: Vec::new(),
            met_fault: Cell::new(false),
        }
    }

    pub fn declaring(self, own: Vec<DeclId>) -> Self {
        Globals { own, ..self }
    }

    /// Whether it belongs to the part itself and has not been checked yet.
    pub fn is_pending(&self, id: DeclId) -> bool {
        self.own.contains(&id) && self.declarations.get(&id).is_none()
    }

    /// Records a declaration of the part itself, or that it is faulty.
    pub fn define(&self, id: DeclId, declaration: Option<Arc<Declaration>>) {
        self.declarations.insert(id, Box::new(declaration));
    }

    pub fn get(&self, id: DeclId) -> Option<&Declaration> {
        let entry = match self.declarations.get(&id) {
            Some(entry) => entry,
            None if self.own.contains(&id) => &None,
            None => self.declarations.insert(id, Box::new(self.environment.declaration(id))),
        };
        if entry.is_none() {
            self.met_fault.set(true);
        }
        entry.as_deref()
    }

    /// Whether anything that was looked up is faulty, so that no result built on it can be trusted.
    pub fn met_fault(&self) -> bool {
        self.met_fault.get()
    }

    pub fn members(&self, family: DeclId) -> &[DeclId] {
        self.members.get(&family).unwrap_or_else(|| self.members.insert(family, self.environment.members(family)))
    }

    pub fn subordination(&self, family: DeclId) -> &Subordination {
        let found = (self.subordination.get(&family))
            .unwrap_or_else(|| self.subordination.insert(family, self.environment.subordination(family)));
        if found.rests_on_fault() {
            self.met_fault.set(true);
        }
        found
    }

    /// The kind or type of an LF constant, and how many of its arguments are implicit.
    pub fn lf(&self, id: DeclId) -> Option<(&Term, u32)> {
        match &self.get(id)?.kind {
            DeclarationKind::Lf { classifier, implicit, .. } => Some((classifier, *implicit)),
            _ => None,
        }
    }

    pub fn schema(&self, id: DeclId) -> Option<&[SchemaElement]> {
        match &self.get(id)?.kind {
            DeclarationKind::Schema(elements) => Some(elements),
            _ => None,
        }
    }

    pub fn type_of(&self, id: DeclId) -> Option<&Type> {
        self.get(id)?.computation_type()
    }

    pub fn is_constructor(&self, id: DeclId) -> bool {
        self.get(id).is_some_and(|found| matches!(found.kind, DeclarationKind::Constructor(_)))
    }

    pub fn flavour(&self, family: DeclId) -> Option<Flavour> {
        match self.get(family)?.kind {
            DeclarationKind::Data { flavour, .. } => Some(flavour),
            _ => None,
        }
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
