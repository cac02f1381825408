//! Type checking. It infers nothing and solves nothing.
//!
//! Each judgement presupposes that the context and type that it is given are well formed.

mod declare;
mod expr;
mod lf;
mod meta;
mod schema;

use rustc_hash::FxHashMap;
pub use schema::{Group, Problem, Regroup, Regrouping};

use crate::*;

/// Why the kernel refuses something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A variable has neither a binder nor a definition.
    Unbound(Site, Var),
    /// A context can hold more or less than the schema that it is used at, and that matters.
    OtherSchema(Site, Var),
    /// The values at a leaf of a case tree do not make its branch match.
    Leaf(Site),
    Ill(Site, &'static str),
}

pub(crate) type Checked<T = ()> = Result<T, Fault>;

/// The kernel's word that the body of a function or value has the declared type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub(crate) owner: DeclId,
    pub(crate) calls: Vec<Call>,
    covers: bool,
}

impl Body {
    pub fn owner(&self) -> DeclId {
        self.owner
    }

    /// Every use of a function or top-level value.
    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    /// Whether every match covers.
    pub fn covers(&self) -> bool {
        self.covers
    }
}

/// One check. Whatever it assigns or declares in the store, it takes back when it is dropped.
pub struct Kernel<'a, N: Notes> {
    pub(crate) globals: &'a Globals<'a>,
    pub(crate) store: &'a mut Store<N>,
    regroup: Regroup<'a>,
    /// The store as it was given. Any later variable is the kernel's own, and in scope while it exists.
    given: Mark,
    in_scope: Vec<bool>,
    values: FxHashMap<ValueId, Type>,
    pub(crate) site: Site,
    calls: Vec<Call>,
    pub(crate) covers: bool,
}

impl<N: Notes> Drop for Kernel<'_, N> {
    fn drop(&mut self) {
        self.store.rollback(self.given);
    }
}

impl<'a, N: Notes> Kernel<'a, N> {
    pub fn new(globals: &'a Globals<'a>, store: &'a mut Store<N>, regroup: Regroup<'a>, site: Site) -> Self {
        let (given, in_scope) = (store.mark(), vec![false; store.variables().len()]);
        let (values, calls) = (FxHashMap::default(), Vec::new());
        Kernel { globals, store, regroup, given, in_scope, values, site, calls, covers: true }
    }

    pub(crate) fn require(&self, holds: bool, otherwise: &'static str) -> Checked {
        self.expect(holds.then_some(()), otherwise)
    }

    pub(crate) fn expect<T>(&self, found: Option<T>, otherwise: &'static str) -> Checked<T> {
        found.ok_or(Fault::Ill(self.site, otherwise))
    }

    fn fail<T>(&self, why: &'static str) -> Checked<T> {
        self.expect(None, why)
    }

    pub(crate) fn is_in_scope(&self, variable: Var) -> bool {
        self.in_scope.get(variable.index()).copied().unwrap_or_else(|| self.store.get(variable).is_some())
    }

    fn mention(&self, variable: Var) -> Checked {
        if self.is_in_scope(variable) { Ok(()) } else { Err(Fault::Unbound(self.site, variable)) }
    }

    /// Whether a variable of the given store can be bound here.
    pub(crate) fn is_free(&self, variable: Var) -> bool {
        self.in_scope.get(variable.index()) == Some(&false) && self.store[variable].value.is_none()
    }

    pub(crate) fn enter(&mut self, variable: Var) -> Checked {
        self.require(self.is_free(variable), "a bound meta-variable is not new")?;
        self.in_scope[variable.index()] = true;
        Ok(())
    }
}
