//! Type checking of core terms. It infers nothing and solves nothing.
//!
//! A solved unification variable is a definition that the kernel unfolds, and it checks what it finds there.
//! An unsolved one is refused. Refinements are taken as given: coverage shows that each value satisfies one.

mod expr;
mod lf;
mod meta;
mod schema;

use rustc_hash::FxHashMap;

use crate::core::{Ctx, Globals, Name, Regrouping, SchemaElement, Span, Store, Sub, Term, Type, ValueId, Var};

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Unsolved(Var),
    /// A context variable can hold more than the schema that it is used at allows, and that matters.
    WiderContext(Span, Name),
    Ill(Span, &'static str),
}

type Checked<T = ()> = Result<T, Fault>;

/// Searches that need unification. The kernel checks what they propose.
#[derive(Clone, Copy)]
pub(crate) struct SchemaSearch {
    /// Values for the `some` variables that make a schema element equal to a type.
    pub instantiate: fn(&Globals<'_>, &mut Store, &Ctx, &Term, &SchemaElement) -> Option<Sub>,
    /// Instances of the elements of a schema among the fields of another element.
    pub regroup: fn(&Globals<'_>, &mut Store, &SchemaElement, &[SchemaElement]) -> Vec<Regrouping>,
}

pub(crate) struct Kernel<'a> {
    globals: &'a Globals<'a>,
    store: &'a mut Store,
    search: SchemaSearch,
    in_scope: Vec<bool>,
    values: FxHashMap<ValueId, Type>,
    span: Span,
}

impl<'a> Kernel<'a> {
    pub fn new(globals: &'a Globals<'a>, store: &'a mut Store, search: SchemaSearch, span: Span) -> Self {
        let (in_scope, values) = (vec![false; store.len()], FxHashMap::default());
        Kernel { globals, store, search, in_scope, values, span }
    }

    fn require(&self, holds: bool, otherwise: &'static str) -> Checked {
        self.expect(holds.then_some(()), otherwise)
    }

    fn expect<T>(&self, found: Option<T>, otherwise: &'static str) -> Checked<T> {
        found.ok_or(Fault::Ill(self.span, otherwise))
    }

    fn fail<T>(&self, why: &'static str) -> Checked<T> {
        self.expect(None, why)
    }

    fn is_in_scope(&self, variable: Var) -> bool {
        self.in_scope.get(variable.index()) == Some(&true)
    }

    /// Checks a use of a variable that has no definition.
    fn mention(&self, variable: Var) -> Checked {
        match self.store[variable].flexible {
            true => Err(Fault::Unsolved(variable)),
            false => self.require(self.is_in_scope(variable), "a meta-variable is out of scope"),
        }
    }

    fn enter(&mut self, variable: Var) -> Checked {
        let entry = &self.store[variable];
        let is_new = !entry.flexible && entry.value.is_none() && !self.is_in_scope(variable);
        self.require(is_new, "a bound meta-variable is not new")?;
        self.in_scope.resize(self.in_scope.len().max(variable.index() + 1), false);
        self.in_scope[variable.index()] = true;
        Ok(())
    }

    fn leave(&mut self, variable: Var) {
        self.in_scope[variable.index()] = false;
    }
}
