//! Type checking of core terms. It infers nothing and solves nothing.
//!
//! A solved unification variable is a definition that the kernel unfolds, and it checks what it finds there.
//! An unsolved one is refused. Refinements are taken as given: coverage shows that each value satisfies one.

mod expr;
mod lf;
mod meta;
mod schema;

use rustc_hash::FxHashMap;

use crate::core::{Ctx, Globals, SchemaElement, Span, Store, Sub, Term, Type, ValueId, Var};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Unsolved(Var),
    /// A context variable has longer blocks than the schema that it is used at, and the extra fields matter.
    WiderContext(Span, Var),
    Ill(Span, &'static str),
}

type Checked<T = ()> = Result<T, Fault>;

/// Proposes values for the `some` variables that make a schema element equal to a type. It is not trusted.
pub(crate) type Instantiate = fn(&Globals<'_>, &mut Store, &Ctx, &Term, &SchemaElement) -> Option<Sub>;

pub(crate) struct Kernel<'a> {
    globals: &'a Globals<'a>,
    store: &'a mut Store,
    instantiate: Instantiate,
    in_scope: Vec<bool>,
    values: FxHashMap<ValueId, Type>,
    span: Span,
}

impl<'a> Kernel<'a> {
    pub fn new(globals: &'a Globals<'a>, store: &'a mut Store, instantiate: Instantiate, span: Span) -> Self {
        let (in_scope, values) = (vec![false; store.len()], FxHashMap::default());
        Kernel { globals, store, instantiate, in_scope, values, span }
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
