//! Whether a context belongs to a schema.
//!
//! A function over contexts of one schema also serves for contexts whose blocks have further fields, if those fields
//! cannot occur anywhere in its type: the call then stands for strengthening the arguments and weakening the result.

use super::{Checked, Fault, Kernel};
use crate::core::{
    Ctx, DeclId, Mappable, MetaType, MetaVar, Name, Relevance, SchemaElement, Telescope, Term, Type, Var, tick,
};

impl Kernel<'_> {
    /// `Δ ⊢ Ψ ⇐ G`. `function` is the type of the function that is about to take the context, if there is one.
    pub(super) fn check_schema(&mut self, context: &Ctx, schema: DeclId, function: Option<&Telescope>) -> Checked {
        let elements = self.expect(self.globals.schema(schema), "not a schema")?;
        let variable = match self.store.resolve_context(context).clone() {
            Ctx::Empty => return Ok(()),
            Ctx::Snoc(snoc) => {
                self.check_schema(&snoc.rest, schema, function)?;
                let is_allowed = self.is_element(&snoc.rest, &snoc.ty, elements);
                return self.require(is_allowed, "a declaration is not in the schema");
            }
            Ctx::Variable(MetaVar::Free(variable)) => variable,
            Ctx::Variable(MetaVar::Bound(_)) => return self.fail("a loose context variable"),
        };
        let own = match self.store[variable].ty {
            MetaType::Context(Some(own)) if own == schema => return Ok(()),
            MetaType::Context(Some(own)) => self.expect(self.globals.schema(own), "not a schema")?,
            _ => return self.fail("a context variable has no schema"),
        };
        let is_allowed = own.iter().all(|element| {
            element.prefixes().any(|(prefix, extra)| {
                self.is_element(&element.some, &prefix, elements)
                    && (extra.is_empty()
                        || function.is_some_and(|function| self.ignores(&function.rest(), elements, extra)))
            })
        });
        if is_allowed { Ok(()) } else { Err(Fault::WiderContext(self.span, variable)) }
    }

    /// `Δ; Ψ ⊢ A ∈ G`
    fn is_element(&mut self, context: &Ctx, ty: &Term, elements: &[SchemaElement]) -> bool {
        elements.iter().any(|element| {
            (self.instantiate)(self.globals, self.store, context, ty, element).is_some_and(|instance| {
                self.check_sub(context, &instance, &element.some).is_ok()
                    && self.store.equal_terms(&element.body.substitute(&instance), ty)
            })
        })
    }

    /// Whether the `extra` fields can occur neither in what `function` takes and gives nor in the schema's `elements`.
    fn ignores(&mut self, function: &Type, elements: &[SchemaElement], extra: &[(Name, Term)]) -> bool {
        let Type::Pi(binder, codomain) = function else { return false };
        let context = self.store.declare(binder.name.clone(), binder.domain.clone());
        let mut uses: Vec<_> = elements.iter().map(|element| (Ctx::of(context), element.body.clone())).collect();
        self.gather_uses(&codomain.instantiate(&[self.store.object(context)]), context, &mut uses)
            && uses.iter().all(|(context, ty)| {
                Relevance::of(self.globals, self.store, context, ty)
                    .is_some_and(|relevance| !extra.iter().any(|(_, field)| relevance.admits(self.store, field)))
            })
    }

    /// Gathers the contextual types over `context`. It is false if that is used otherwise: as an index or by a substitution.
    fn gather_uses(&mut self, ty: &Type, context: Var, uses: &mut Vec<(Ctx, Term)>) -> bool {
        tick();
        let is_context = &mut |variable: Var| variable == context;
        match ty {
            Type::Box(MetaType::Term(own, ty) | MetaType::Parameter(own, ty)) => {
                if self.store.mentions(own, is_context) {
                    uses.push((own.clone(), ty.clone()));
                }
                true
            }
            Type::Arrow(domain, codomain) => {
                self.gather_uses(domain, context, uses) && self.gather_uses(codomain, context, uses)
            }
            Type::Tuple(components) => components.iter().all(|component| self.gather_uses(component, context, uses)),
            Type::Pi(binder, codomain) => {
                let variable = self.store.declare(binder.name.clone(), binder.domain.clone());
                self.gather_uses(&Type::Box(binder.domain.clone()), context, uses)
                    && self.gather_uses(&codomain.instantiate(&[self.store.object(variable)]), context, uses)
            }
            _ => !self.store.variables_of(ty).contains(&context),
        }
    }
}
