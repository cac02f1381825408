//! Whether a context belongs to a schema.

use super::{Clash, Mode, Unifier};
use crate::core::{Ctx, DeclId, Globals, MetaType, MetaVar, SchemaElement, Store, Sub, Term, Var};

/// The part of a context that its schema does not allow.
pub(crate) enum Misfit {
    /// A declaration, with the context before it.
    Declaration(Ctx, Term),
    /// A context variable whose own schema allows more.
    Variable(Var),
}

/// Finds the instance of a schema element that a type is, for the kernel to check. It leaves the store as it was.
pub(crate) fn instantiate_element(
    globals: &Globals<'_>,
    store: &mut Store,
    context: &Ctx,
    ty: &Term,
    element: &SchemaElement,
) -> Option<Sub> {
    if element.some == Ctx::Empty {
        return Some(Sub::Empty);
    }
    let mark = store.mark();
    let mut unifier = Unifier::new(globals, std::mem::take(store), Mode::Reconstruct);
    unifier.level = u32::MAX;
    let instance = unifier.instance_of(context, ty, element).map(|instance| unifier.store.normalize(&instance));
    let new: Vec<Var> = unifier.store.declared_since(mark).collect();
    let instance =
        instance.filter(|instance| !unifier.store.mentions(instance, &mut |variable| new.contains(&variable)));
    unifier.store.rollback(mark);
    *store = unifier.store;
    instance
}

impl Unifier<'_> {
    fn instance_of(&mut self, context: &Ctx, ty: &Term, element: &SchemaElement) -> Option<Sub> {
        let mut instance = Sub::Empty;
        let outcome = self.attempt(|unifier| {
            let (waiting, blocked) = (unifier.postponed.len(), unifier.blockers.len());
            instance = unifier.fresh_instance(context, &element.some);
            unifier.terms(&element.body.substitute(&instance), ty)?;
            unifier.wake()?;
            unifier.blockers.truncate(blocked);
            if unifier.postponed.len() > waiting { Err(Clash) } else { Ok(()) }
        });
        outcome.ok().map(|()| instance)
    }

    /// `Δ ⊢ Ψ ⇐ G`. It may solve the unknown parts of the declarations.
    /// Outside coverage a context variable may have longer blocks than `G`, and the kernel decides if that does harm.
    pub fn fit_schema(&mut self, context: &Ctx, schema: DeclId) -> Result<(), Misfit> {
        let Some(elements) = self.globals.schema(schema) else { return Ok(()) };
        let fits = |unifier: &mut Self, context: &Ctx, ty: &Term| {
            elements.iter().any(|element| unifier.instance_of(context, ty, element).is_some())
        };
        match self.store.resolve_context(context).clone() {
            Ctx::Snoc(snoc) => {
                self.fit_schema(&snoc.rest, schema)?;
                let fits = fits(self, &snoc.rest, &snoc.ty);
                if fits { Ok(()) } else { Err(Misfit::Declaration(snoc.rest.clone(), snoc.ty.clone())) }
            }
            Ctx::Variable(MetaVar::Free(variable)) => match self.store[variable].ty {
                MetaType::Context(Some(own)) if own != schema => {
                    let own = self.globals.schema(own).unwrap_or_default();
                    let prefixes = if self.mode == Mode::Match { 1 } else { usize::MAX };
                    let fits = own.iter().all(|element| {
                        element.prefixes().take(prefixes).any(|(prefix, _)| fits(self, &element.some, &prefix))
                    });
                    if fits { Ok(()) } else { Err(Misfit::Variable(variable)) }
                }
                MetaType::Context(None) => {
                    self.store.retype(variable, MetaType::Context(Some(schema)));
                    Ok(())
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }
}
