//! The judgements for meta-objects, schemas and computation-level types.

use crate::*;

impl<N: Notes> Kernel<'_, N> {
    /// `Δ ⊢ U mtype`
    pub(crate) fn check_meta_type(&self, ty: &MetaType) -> Checked {
        match ty {
            MetaType::Term(context, ty) | MetaType::Parameter(context, ty) => {
                self.check_context(context)?;
                self.check_lf_type(context, ty)
            }
            MetaType::Substitution { range, domain, .. } => {
                self.check_context(range)?;
                self.check_context(domain)
            }
            MetaType::Context(schema) => {
                self.require(schema.is_none_or(|schema| self.globals.schema(schema).is_some()), "not a schema")
            }
        }
    }

    /// `Δ ⊢ C ⇐ U`
    pub fn check_object(&mut self, object: &Object, ty: &MetaType) -> Checked {
        match (object, ty) {
            (Object::Term(term), MetaType::Term(context, ty)) => self.check_term(context, term, ty),
            (Object::Term(term), MetaType::Parameter(context, ty)) => {
                self.check_term(context, term, ty)?;
                self.require(self.store.is_variable(term), "a parameter is not a variable")
            }
            (Object::Sub(sub), MetaType::Substitution { range, domain, renaming }) => {
                self.check_sub(range, sub, domain)?;
                self.require(!renaming || self.store.is_renaming(sub, domain), "not a renaming")
            }
            (Object::Ctx(context), MetaType::Context(schema)) => {
                self.check_context(context)?;
                schema.map_or(Ok(()), |schema| self.check_schema(context, schema, None))
            }
            _ => self.fail("a meta-object of the wrong sort"),
        }
    }

    /// `Δ ⊢ τ ctype`
    pub fn check_type(&mut self, ty: &Type) -> Checked {
        tick();
        match ty {
            Type::Box(boxed) => self.check_meta_type(boxed),
            Type::Data(family, indices) => {
                let Some(DeclarationKind::Data { kind, .. }) = self.globals.get(*family).map(|found| &found.kind)
                else {
                    return self.fail("not a data family");
                };
                let mut kind = Telescope::new(kind.clone());
                self.check_objects(indices, &mut kind)?;
                self.require(matches!(kind.rest(), Type::Sort), "a data family lacks indices")
            }
            Type::Arrow(domain, codomain) => {
                self.check_type(domain)?;
                self.check_type(codomain)
            }
            Type::Pi(..) => self.check_quantified(ty, Self::check_type),
            Type::Exists(binder, body) => self.check_type(&Type::Pi(binder.clone(), body.clone())),
            Type::Tuple(components) => components.iter().try_for_each(|component| self.check_type(component)),
            Type::Sort | Type::Error => self.fail("not a type"),
        }
    }

    /// Checks the Pi binders that a type or kind starts with, and has `check_end` check what follows them.
    pub(super) fn check_quantified(&mut self, ty: &Type, check_end: fn(&mut Self, &Type) -> Checked) -> Checked {
        let (mark, mut telescope) = (self.store.mark(), Telescope::new(ty.clone()));
        while let Some(Parameter::Meta(binder, domain)) = telescope.parameter() {
            self.check_meta_type(&domain)?;
            let variable = self.store.declare(binder.name.clone(), domain);
            telescope.supply(self.store.object(variable));
        }
        self.require(!self.store.mentions(ty, &mut |variable| mark.precedes(variable)), "a binder captures")?;
        check_end(self, &telescope.rest())?;
        self.store.rollback(mark);
        Ok(())
    }

    /// Checks the next arguments of `telescope`, and moves past them.
    pub(super) fn check_objects(&mut self, objects: &[Object], telescope: &mut Telescope) -> Checked {
        for object in objects {
            let Some(Parameter::Meta(_, domain)) = telescope.parameter() else {
                return self.fail("an unexpected meta-object");
            };
            self.check_object(object, &domain)?;
            telescope.supply(object.clone());
        }
        Ok(())
    }
}
