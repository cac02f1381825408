//! Whether a context belongs to a schema.
//!
//! A function over contexts of one schema also serves for other contexts, if their declarations can be regrouped into
//! elements of that schema and what is left over cannot occur anywhere in its type. The call then stands for
//! strengthening the arguments and weakening the result.

use super::{Checked, Fault, Kernel};
use crate::core::{
    Ctx, DeclId, Mappable, MetaType, MetaVar, Regrouping, Relevance, SchemaElement, Telescope, Term, Type, Var, tick,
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
            self.is_element(&element.some, &element.body, elements)
                || function.is_some_and(|function| {
                    self.left_over(element, elements)
                        .is_some_and(|extra| self.ignores(&function.rest(), elements, &extra))
                })
        });
        if is_allowed { Ok(()) } else { Err(Fault::WiderContext(self.span, self.store[variable].name.clone())) }
    }

    /// `Δ; Ψ ⊢ A ∈ G`
    fn is_element(&mut self, context: &Ctx, ty: &Term, elements: &[SchemaElement]) -> bool {
        elements.iter().any(|element| {
            (self.search.instantiate)(self.globals, self.store, context, ty, element).is_some_and(|instance| {
                self.check_sub(context, &instance, &element.some).is_ok()
                    && self.store.equal_terms(&element.body.substitute(&instance), ty)
            })
        })
    }

    /// The types of the fields of `own` that remain when the others are regrouped into instances of `elements`.
    fn left_over(&mut self, own: &SchemaElement, elements: &[SchemaElement]) -> Option<Vec<Term>> {
        let (context, mut unused) = (own.unpacked(), (0..own.fields().len() as u32).collect::<Vec<_>>());
        for Regrouping { element, fields, instance } in (self.search.regroup)(self.globals, self.store, own, elements) {
            let (element, mut earlier) = (elements.get(element)?, instance);
            self.check_sub(&context, &earlier, &element.some).ok()?;
            let wanted = element.fields();
            for (position, wanted) in wanted.iter().enumerate() {
                let (field, wanted) = (*fields.get(position)?, wanted.substitute(&earlier));
                let is_ordered = !unused.iter().any(|&later| self.store.uses(&wanted, later));
                (is_ordered && self.store.equal_terms(&self.store.variable_type(&context, field)?, &wanted))
                    .then_some(())?;
                unused.remove(unused.iter().position(|&other| other == field)?);
                earlier = earlier.dot(Term::variable(field));
            }
        }
        unused.into_iter().map(|field| self.store.variable_type(&context, field)).collect()
    }

    /// Whether the `extra` fields can occur neither in what `function` takes and gives nor in the schema's `elements`.
    fn ignores(&mut self, function: &Type, elements: &[SchemaElement], extra: &[Term]) -> bool {
        let Type::Pi(binder, codomain) = function else { return false };
        let context = self.store.declare(binder.name.clone(), binder.domain.clone());
        let mut uses: Vec<_> = elements.iter().map(|element| (Ctx::of(context), element.body.clone())).collect();
        self.gather_uses(&codomain.instantiate(&[self.store.object(context)]), context, &mut uses)
            && uses.iter().all(|(context, ty)| {
                Relevance::of(self.globals, self.store, context, ty)
                    .is_some_and(|relevance| !extra.iter().any(|field| relevance.admits(self.store, field)))
            })
    }

    /// Gathers the contextual types over `context`. It is false if that is used in a way that shows its grouping: as an
    /// index, by a substitution, or by a parameter for a whole block.
    fn gather_uses(&mut self, ty: &Type, context: Var, uses: &mut Vec<(Ctx, Term)>) -> bool {
        tick();
        let is_context = &mut |variable: Var| variable == context;
        match ty {
            Type::Box(MetaType::Parameter(own, ty)) if self.is_block(ty) => !self.store.mentions(own, is_context),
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
