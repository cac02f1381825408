//! Whether a context belongs to a schema.

use super::{Clash, Mode, Unifier};
use crate::core::{Ctx, DeclId, MetaType, MetaVar, SchemaElement, Term, Var};

/// The part of a context that its schema does not allow.
pub(crate) enum Misfit {
    /// A declaration, with the context before it.
    Declaration(Ctx, Term),
    /// A context variable whose own schema allows more.
    Variable(Var),
}

impl Unifier<'_> {
    /// `Δ; Ψ ⊢ A ∈ G`
    fn is_element(&mut self, context: &Ctx, ty: &Term, elements: &[SchemaElement]) -> bool {
        // The values of the `some` variables may mention any hypothesis, wherever the context is checked.
        let level = std::mem::replace(&mut self.level, u32::MAX);
        let fits = elements.iter().any(|element| {
            let outcome = self.attempt(|unifier| {
                let (waiting, blocked) = (unifier.postponed.len(), unifier.blockers.len());
                let instance = unifier.fresh_instance(context, &element.some);
                unifier.terms(&element.body.substitute(&instance), ty)?;
                unifier.wake()?;
                unifier.blockers.truncate(blocked);
                if unifier.postponed.len() > waiting { Err(Clash) } else { Ok(()) }
            });
            outcome.is_ok()
        });
        self.level = level;
        fits
    }

    fn schema_of(&self, variable: Option<Var>) -> Option<DeclId> {
        if let MetaType::Context(schema) = self.store[variable?].ty { schema } else { None }
    }

    /// `Δ ⊢ Ψ ⇐ G`. It may solve the unknown parts of the declarations.
    /// Outside coverage a context may be of a related schema, and the kernel decides if that does harm.
    pub fn fit_schema(&mut self, context: &Ctx, schema: DeclId) -> Result<(), Misfit> {
        let Some(elements) = self.globals.schema(schema) else { return Ok(()) };
        let own = self.schema_of(self.store.flatten(context).head).filter(|&own| own != schema);
        let own = own.and_then(|own| self.globals.schema(own)).unwrap_or_default();
        match self.store.resolve_context(context).clone() {
            Ctx::Snoc(snoc) => {
                self.fit_schema(&snoc.rest, schema)?;
                let fits = [elements, own].iter().any(|elements| self.is_element(&snoc.rest, &snoc.ty, elements));
                if fits { Ok(()) } else { Err(Misfit::Declaration(snoc.rest.clone(), snoc.ty.clone())) }
            }
            Ctx::Variable(MetaVar::Free(variable)) => {
                if self.store[variable].ty == MetaType::Context(None) {
                    self.store.retype(variable, MetaType::Context(Some(schema)));
                }
                let fits = own.iter().all(|element| self.is_element(&element.some, &element.body, elements))
                    || self.mode != Mode::Match
                        && families(own).any(|own| families(elements).any(|other| own == other));
                if fits { Ok(()) } else { Err(Misfit::Variable(variable)) }
            }
            _ => Ok(()),
        }
    }
}

fn families(elements: &[SchemaElement]) -> impl Iterator<Item = DeclId> {
    elements.iter().flat_map(SchemaElement::fields).filter_map(|field| field.target())
}
