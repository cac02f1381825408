//! The declarations that one part can see.

use std::sync::Arc;

use beluga_resolve::hir::Fixity;

use super::{DeclId, Declaration, Name, Subordination};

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
    /// Whether a name is taken by a declaration or a module in scope at the part being checked.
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

/// Computes the families that terms of `family` can contain. Its constructors must all be declared.
pub fn subordination(environment: &dyn Environment, family: DeclId) -> Subordination {
    beluga_kernel::subordination(&Globals::new(environment), family)
}

/// The part of an environment that the kernel may ask about.
struct Signature<'a>(&'a dyn Environment);

impl beluga_kernel::Signature for Signature<'_> {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        self.0.declaration(id)
    }

    fn members(&self, family: DeclId) -> Arc<[DeclId]> {
        self.0.members(family)
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        self.0.subordination(family)
    }
}

/// The kernel's cache of the declarations, with the environment that they come from.
pub(crate) struct Globals<'a> {
    pub environment: &'a dyn Environment,
    declarations: beluga_kernel::Globals<'a>,
}

impl<'a> Globals<'a> {
    pub fn new(environment: &'a dyn Environment) -> Self {
        Globals::declaring(environment, [])
    }

    /// For a part that makes the declarations `own`, about which the environment is never asked.
    pub fn declaring(environment: &'a dyn Environment, own: impl IntoIterator<Item = DeclId>) -> Self {
        Globals { environment, declarations: beluga_kernel::Globals::new(Box::new(Signature(environment)), own) }
    }
}

impl<'a> std::ops::Deref for Globals<'a> {
    type Target = beluga_kernel::Globals<'a>;

    fn deref(&self) -> &Self::Target {
        &self.declarations
    }
}
