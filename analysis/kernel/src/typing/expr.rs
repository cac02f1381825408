//! The judgements for expressions and patterns.

use std::{slice::from_ref, sync::Arc};

use crate::*;

impl<N: Notes> Kernel<'_, N> {
    /// `Δ; Γ ⊢ e ⇐ τ`
    pub(super) fn check(&mut self, expr: &Expr, ty: &Type) -> Checked {
        tick();
        self.site = expr.site;
        match (&expr.kind, ty) {
            (ExprKind::Fn(value, body), Type::Arrow(domain, codomain)) => {
                self.bind(*value, domain)?;
                self.check(body, codomain)?;
                self.values.remove(value);
                Ok(())
            }
            (ExprKind::Mlam(variable, body), Type::Pi(binder, codomain)) => {
                self.check_meta_type(&self.store[*variable].ty)?;
                let agrees = self.store.equal_meta_types(&self.store[*variable].ty, &binder.domain);
                self.require(agrees, "a bound meta-variable has the wrong type")?;
                self.enter(*variable)?;
                self.check(body, &codomain.instantiate(&[self.store.object(*variable)]))?;
                self.in_scope[variable.index()] = false;
                Ok(())
            }
            (ExprKind::Fun(clauses, own, tree), _) => {
                self.check_type(own).and_then(|()| self.same_type(own, ty))?;
                clauses.iter().try_for_each(|clause| self.check_clause(clause, ty))?;
                self.site = expr.site;
                self.check_tree(&Goal::of_uses(ty.clone()), clauses, tree)
            }
            (ExprKind::Case(case), _) => {
                let scrutinee = self.infer(&case.scrutinee)?;
                let function = Type::arrow(scrutinee.clone(), ty.clone());
                for clause in &case.clauses {
                    let is_value = matches!(clause.copatterns[..], [Copattern::Argument(Argument::Value(_))]);
                    self.require(is_value, "a branch has no single pattern")?;
                    self.check_clause(clause, &function)?;
                }
                self.site = expr.site;
                if case.is_naming() {
                    return Ok(());
                }
                self.same_type(&scrutinee, &case.ty)?;
                let mark = self.store.mark();
                let goal = Goal::of_value(self.store, &scrutinee, case.is_dependent.then_some(&case.scrutinee));
                self.check_tree(&goal, &case.clauses, &case.tree)?;
                self.store.rollback(mark);
                Ok(())
            }
            (ExprKind::Box(object, own), Type::Box(boxed)) => {
                self.require(self.store.equal_meta_types(own, boxed), "a box has the wrong type")?;
                self.check_object(object, boxed)
            }
            (ExprKind::Tuple(components), _) => {
                let types = self.component_types(ty, components.len(), components.first().and_then(Expr::object))?;
                components.iter().zip(types.iter()).try_for_each(|(component, ty)| self.check(component, ty))
            }
            _ => {
                let inferred = self.infer(expr)?;
                self.site = expr.site;
                self.same_type(&inferred, ty)
            }
        }
    }

    fn same_type(&mut self, left: &Type, right: &Type) -> Checked {
        let equal = self.store.equal_types(self.globals, left, right);
        self.require(equal, "an expression has the wrong type")
    }

    fn component_types(&self, ty: &Type, count: usize, first: Option<&Object>) -> Checked<Arc<[Type]>> {
        self.expect(ty.components(first).filter(|types| types.len() == count), "a tuple has the wrong form")
    }

    fn bind(&mut self, value: ValueId, ty: &Type) -> Checked {
        let is_new = self.values.insert(value, ty.clone()).is_none();
        self.require(is_new, "a variable is bound twice")
    }

    /// `Δ; Γ ⊢ e ⇒ τ`
    fn infer(&mut self, expr: &Expr) -> Checked<Type> {
        tick();
        self.site = expr.site;
        match &expr.kind {
            ExprKind::Variable(value) => self.expect(self.values.get(value).cloned(), "an unbound variable"),
            ExprKind::Constant(constant, changes) => match self.globals.get(*constant).map(|found| &found.kind) {
                Some(DeclarationKind::Constructor(ty)) => Ok(ty.clone()),
                Some(DeclarationKind::Function(ty) | DeclarationKind::Value(ty)) => {
                    self.calls.push(Call { callee: *constant, site: expr.site, changes: changes.clone() });
                    Ok(ty.clone())
                }
                _ => self.fail("not a function, value or constructor"),
            },
            ExprKind::Box(object, ty) => {
                self.check_meta_type(ty)?;
                self.check_object(object, ty)?;
                Ok(Type::Box(ty.clone()))
            }
            ExprKind::Tuple(components) => {
                Ok(Type::Tuple(components.iter().map(|component| self.infer(component)).collect::<Checked<_>>()?))
            }
            ExprKind::Annotated(inner, ty) => {
                self.check_type(ty)?;
                self.check(inner, ty)?;
                Ok(ty.clone())
            }
            ExprKind::Apply(head, eliminations) => {
                let mut telescope = Telescope::new(self.infer(head)?);
                for elimination in eliminations {
                    self.site = expr.site;
                    match elimination {
                        Elimination::Value(argument) => {
                            let domain = self.value_parameter(&mut telescope)?;
                            self.check(argument, &domain)?;
                        }
                        Elimination::Meta(Object::Ctx(context)) => self.supply_context(context, &mut telescope)?,
                        Elimination::Meta(object) => self.check_objects(from_ref(object), &mut telescope)?,
                        Elimination::Observe(observation, objects) => {
                            telescope = self.observe(&telescope.rest(), *observation, objects)?;
                        }
                    }
                }
                Ok(telescope.rest())
            }
            _ => self.fail("an expression has the wrong form for its type"),
        }
    }

    fn supply_context(&mut self, context: &Ctx, function: &mut Telescope) -> Checked {
        let Some(Parameter::Meta(_, MetaType::Context(Some(schema)))) = function.parameter() else {
            return self.fail("an unexpected context");
        };
        self.check_context(context)?;
        self.check_schema(context, schema, Some(function))?;
        function.supply(Object::Ctx(context.clone()));
        Ok(())
    }

    fn value_parameter(&self, telescope: &mut Telescope) -> Checked<Type> {
        let Some(Parameter::Value(domain)) = telescope.parameter() else { return self.fail("an unexpected argument") };
        telescope.skip();
        Ok(domain)
    }

    fn observe(&mut self, observed: &Type, observation: DeclId, objects: &[Object]) -> Checked<Telescope> {
        let Some(DeclarationKind::Observation(ty)) = self.globals.get(observation).map(|found| &found.kind) else {
            return self.fail("not an observation");
        };
        let mut telescope = Telescope::new(ty.clone());
        self.check_objects(objects, &mut telescope)?;
        let domain = self.value_parameter(&mut telescope)?;
        self.same_type(&domain, observed)?;
        Ok(telescope)
    }

    /// `Δ; Γ ⊢ (Δ' ⊢ θ). q̄ ↦ e ⇐ τ`
    fn check_clause(&mut self, clause: &Clause, ty: &Type) -> Checked {
        let mark = self.store.mark();
        for (variable, value) in &clause.refinement {
            let is_open = self.is_in_scope(*variable) && self.store[*variable].value.is_none();
            self.require(is_open, "a refined variable is not a hypothesis")?;
            self.require(!self.store.mentions(value, &mut |other| other == *variable), "a circular refinement")?;
            self.store.assign(*variable, value.clone());
        }
        for &variable in &clause.variables {
            self.check_meta_type(&self.store[variable].ty)?;
            self.enter(variable)?;
        }
        for (variable, value) in &clause.refinement {
            self.check_object(value, &self.store[*variable].ty.clone())?;
        }
        let mut bound = Vec::new();
        let mut telescope = Telescope::new(ty.clone());
        for copattern in &clause.copatterns {
            match copattern {
                Copattern::Argument(argument) => self.check_argument(argument, &mut telescope, &mut bound)?,
                Copattern::Observe(observation, objects) => {
                    telescope = self.observe(&telescope.rest(), *observation, objects)?;
                }
            }
        }
        self.check(&clause.body, &telescope.rest())?;
        for value in &bound {
            self.values.remove(value);
        }
        clause.variables.iter().for_each(|variable| self.in_scope[variable.index()] = false);
        self.store.rollback(mark);
        Ok(())
    }

    fn check_argument(&mut self, argument: &Argument, telescope: &mut Telescope, bound: &mut Vec<ValueId>) -> Checked {
        match argument {
            Argument::Meta(object) => self.check_objects(from_ref(object), telescope),
            Argument::Value(pattern) => {
                let domain = self.value_parameter(telescope)?;
                self.check_pattern(pattern, &domain, bound)
            }
        }
    }

    /// `Δ ⊢ p ⇐ τ ↝ Γ`
    fn check_pattern(&mut self, pattern: &Pattern, ty: &Type, bound: &mut Vec<ValueId>) -> Checked {
        tick();
        match (pattern, ty) {
            (Pattern::Variable(value), _) => {
                bound.push(*value);
                self.bind(*value, ty)
            }
            (Pattern::Wildcard, _) => Ok(()),
            (Pattern::Box(object), Type::Box(boxed)) => self.check_object(object, boxed),
            (Pattern::Tuple(components), _) => {
                let types = self.component_types(ty, components.len(), components.first().and_then(Pattern::object))?;
                components.iter().zip(types.iter()).try_for_each(|(inner, ty)| self.check_pattern(inner, ty, bound))
            }
            (Pattern::Constructor(constructor, arguments), Type::Data(..)) => {
                let Some(DeclarationKind::Constructor(own)) = self.globals.get(*constructor).map(|found| &found.kind)
                else {
                    return self.fail("not a constructor");
                };
                let mut telescope = Telescope::new(own.clone());
                for argument in arguments {
                    self.check_argument(argument, &mut telescope, bound)?;
                }
                self.same_type(&telescope.rest(), ty)
            }
            _ => self.fail("a pattern has the wrong form for its type"),
        }
    }
}
