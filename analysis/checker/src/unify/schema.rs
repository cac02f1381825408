//! Whether a context belongs to a schema.

use super::{Clash, Mode, Unified, Unifier};
use crate::core::{Ctx, DeclId, Globals, Mark, MetaType, MetaVar, Regrouping, SchemaElement, Store, Sub, Term, Var};
use crate::kernel::SchemaSearch;

/// The part of a context that its schema does not allow.
pub(crate) enum Misfit {
    /// A declaration, with the context before it.
    Declaration(Ctx, Term),
    /// A context variable whose own schema allows more.
    Variable(Var),
}

/// The searches whose results the kernel checks. They leave the store as it was.
pub(crate) const SCHEMA_SEARCH: SchemaSearch = SchemaSearch { instantiate, regroup };

fn searching<T>(globals: &Globals<'_>, store: &mut Store, search: impl FnOnce(&mut Unifier<'_>) -> T) -> T {
    let mark = store.mark();
    let mut unifier = Unifier::new(globals, std::mem::take(store), Mode::Reconstruct);
    unifier.level = u32::MAX;
    let found = search(&mut unifier);
    unifier.store.rollback(mark);
    *store = unifier.store;
    found
}

fn instantiate(
    globals: &Globals<'_>,
    store: &mut Store,
    context: &Ctx,
    ty: &Term,
    element: &SchemaElement,
) -> Option<Sub> {
    if element.some == Ctx::Empty {
        return Some(Sub::Empty);
    }
    searching(globals, store, |unifier| {
        let mark = unifier.store.mark();
        let instance = unifier.instance_of(context, ty, element)?;
        unifier.determined(&instance, mark)
    })
}

fn regroup(
    globals: &Globals<'_>,
    store: &mut Store,
    own: &SchemaElement,
    elements: &[SchemaElement],
) -> Vec<Regrouping> {
    searching(globals, store, |unifier| unifier.regroup(own, elements))
}

impl Unifier<'_> {
    /// The normal form of an instance, if it mentions no variable made since `mark`.
    fn determined(&self, instance: &Sub, mark: Mark) -> Option<Sub> {
        let is_open =
            self.store.mentions(instance, &mut |variable| self.store.declared_since(mark).any(|new| new == variable));
        (!is_open).then(|| self.store.normalize(instance))
    }

    /// Gathers as many fields of `own` as it can into instances of `elements`, the longest first.
    fn regroup(&mut self, own: &SchemaElement, elements: &[SchemaElement]) -> Vec<Regrouping> {
        let (context, mut unused) = (own.unpacked(), (0..own.fields().len() as u32).rev().collect::<Vec<_>>());
        let mut order: Vec<usize> = (0..elements.len()).collect();
        order.sort_by_key(|&element| std::cmp::Reverse(elements[element].fields().len()));
        let mut groups = Vec::new();
        loop {
            let group = order.iter().find_map(|&element| {
                let snapshot = self.snapshot();
                let (instance, mut fields) = (self.fresh_instance(&context, &elements[element].some), Vec::new());
                let is_found =
                    self.choose_fields(&context, &elements[element].fields(), instance.clone(), &unused, &mut fields);
                let instance = self.determined(&instance, snapshot.mark).filter(|_| is_found.is_ok());
                self.restore(snapshot);
                Some(Regrouping { element, fields, instance: instance? })
            });
            let Some(group) = group else { return groups };
            unused.retain(|field| !group.fields.contains(field));
            groups.push(group);
        }
    }

    /// Extends `chosen` by an unused variable for each of the `wanted` types, which are under `earlier`.
    fn choose_fields(
        &mut self,
        context: &Ctx,
        wanted: &[Term],
        earlier: Sub,
        unused: &[u32],
        chosen: &mut Vec<u32>,
    ) -> Unified {
        let Some((first, rest)) = wanted.split_first() else { return Ok(()) };
        let length = chosen.len();
        let is_chosen = unused.iter().any(|&candidate| {
            chosen.truncate(length);
            let choose = |unifier: &mut Self| {
                let ty = unifier.store.variable_type(context, candidate).filter(|_| !chosen.contains(&candidate));
                unifier.terms(&first.substitute(&earlier), &ty.ok_or(Clash)?)?;
                chosen.push(candidate);
                unifier.choose_fields(context, rest, earlier.clone().dot(Term::variable(candidate)), unused, chosen)
            };
            self.attempt(choose).is_ok()
        });
        if is_chosen { Ok(()) } else { Err(Clash) }
    }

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
    /// Outside coverage a context variable may have more in it than `G` allows, and the kernel decides if that does harm.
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
                    let fits = own.iter().all(|element| fits(self, &element.some, &element.body))
                        || self.mode != Mode::Match
                            && own.iter().any(|element| !self.regroup(element, elements).is_empty());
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
