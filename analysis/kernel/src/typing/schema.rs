//! Whether a context belongs to a schema, or can serve at it.
//!
//! A function over contexts of one schema also takes a context whose declarations can be regrouped into elements of that
//! schema, if no field that this drops can occur in what it takes, and none that this adds in what it gives. The call then stands
//! for translating the arguments to the regrouped context, and the result back.

use crate::*;

/// What a [`Regrouping`] must do.
pub struct Problem<'a> {
    pub own: &'a SchemaElement,
    pub elements: &'a [SchemaElement],
    /// The families of which no field may be added.
    pub visible: &'a Families,
    /// The families of which no field may be dropped.
    pub needed: &'a Families,
}

/// The declarations that stand for one element of another schema.
pub type Regrouping = Vec<Group>;

/// An instance of an element, in the context of the `some` variables of `own` and the fields of the earlier groups.
#[derive(Clone, Debug)]
pub struct Group {
    pub element: usize,
    pub instance: Sub,
    /// For each of its fields, which field of `own` it is, if any.
    pub fields: Vec<Option<usize>>,
}

/// Where certificates for contexts come from. It sees only closed declarations, and its answer is checked.
pub type Regroup<'a> = &'a dyn Fn(&Problem<'_>) -> Option<Regrouping>;

impl<N: Notes> Kernel<'_, N> {
    /// `Δ ⊢ Ψ ⇐ G`. `function` is the type of the function that is about to take the context, if there is one.
    pub(super) fn check_schema(&mut self, context: &Ctx, schema: DeclId, function: Option<&Telescope>) -> Checked {
        let elements = self.expect(self.globals.schema(schema), "not a schema")?;
        let flat = self.store.flatten(context);
        let own = match flat.head.map(|head| &self.store[head].ty) {
            None => &[],
            Some(MetaType::Context(Some(own))) if *own == schema => &[],
            Some(MetaType::Context(Some(own))) => self.expect(self.globals.schema(*own), "not a schema")?,
            Some(_) => return self.fail("a context variable has no schema"),
        };
        if let Some(head) = flat.head
            && !own.iter().all(|element| self.is_element(&element.some, &element.body, elements))
            && !function.is_some_and(|function| self.can_regroup(own, elements, &function.rest()))
        {
            return Err(Fault::OtherSchema(self.site, head));
        }
        let mut before = flat.base();
        for (name, ty) in flat.entries {
            let is_allowed = self.is_element(&before, &ty, elements) || self.is_element(&before, &ty, own);
            self.require(is_allowed, "a declaration is not in the schema")?;
            before = before.extend(name, ty);
        }
        Ok(())
    }

    /// `Δ; Ψ ⊢ A ∈ G`
    fn is_element(&mut self, context: &Ctx, ty: &Term, elements: &[SchemaElement]) -> bool {
        elements.iter().any(|element| {
            let solver = Solver { globals: self.globals, store: self.store, equations: &mut Vec::new() };
            solver.propose_instance(context, ty, element).is_some_and(|instance| {
                self.check_sub(context, &instance, &element.some).is_ok()
                    && self.store.equal_terms(&element.body.substitute(&instance), ty)
            })
        })
    }

    /// Whether contexts of the elements `own` can stand for contexts of `elements`, as far as `function` can tell.
    fn can_regroup(&mut self, own: &[SchemaElement], elements: &[SchemaElement], function: &Type) -> bool {
        let mark = self.store.mark();
        let families = self.families_of(function, elements);
        self.store.rollback(mark);
        let Some((visible, needed)) = &families else { return false };
        own.iter().all(|own| {
            let problem = Problem { own, elements, visible, needed };
            self.is_element(&own.some, &own.body, elements)
                || (self.regroup)(&problem).is_some_and(|groups| self.check_regrouping(&problem, &groups).is_some())
        })
    }

    /// The families that can occur in what `function` gives, and those that can in what it takes or in a `some`.
    fn families_of(&mut self, function: &Type, elements: &[SchemaElement]) -> Option<(Families, Families)> {
        let Type::Pi(binder, codomain) = function else { return None };
        let context = self.store.declare(Name::default(), binder.domain.clone());
        let (mut visible, mut needed) = Default::default();
        self.gather(&codomain.instantiate(&[self.store.object(context)]), context, &mut visible, &mut needed)?;
        for (_, ty) in elements.iter().flat_map(|element| self.store.flatten(&element.some).entries) {
            needed.extend(Relevance::of(self.globals, self.store, &Ctx::of(context), &ty)?.families());
        }
        Some((visible, needed))
    }

    /// Gathers what can occur in the objects over `context` that a value gives and takes. It is `None` if a use shows
    /// the grouping: as an index, by a substitution, or by a parameter for a whole block.
    fn gather(&mut self, ty: &Type, context: Var, gives: &mut Families, takes: &mut Families) -> Option<()> {
        tick();
        if !self.store.mentions(ty, &mut |variable| variable == context) {
            return Some(());
        }
        match ty {
            Type::Box(MetaType::Parameter(_, ty)) if self.store.is_block(ty) => return None,
            Type::Box(MetaType::Term(own, ty) | MetaType::Parameter(own, ty)) => {
                gives.extend(Relevance::of(self.globals, self.store, own, ty)?.families());
            }
            Type::Arrow(domain, codomain) => {
                self.gather(domain, context, takes, gives)?;
                self.gather(codomain, context, gives, takes)?;
            }
            Type::Tuple(components) => components.iter().try_for_each(|ty| self.gather(ty, context, gives, takes))?,
            Type::Pi(binder, body) | Type::Exists(binder, body) => {
                let (bound, body) = (Type::Box(binder.domain.clone()), self.store.open(binder, body));
                let plain =
                    if let Type::Pi(..) = ty { Type::arrow(bound, body) } else { Type::Tuple([bound, body].into()) };
                self.gather(&plain, context, gives, takes)?;
            }
            _ => return None,
        }
        Some(())
    }

    /// Builds the regrouped context field by field, so that each group is an instance over what comes before it.
    fn check_regrouping(&self, problem: &Problem<'_>, groups: &[Group]) -> Option<()> {
        let (own, mut context) = (problem.own.fields(), problem.own.some.clone());
        // For each field so far, which of `own` it is.
        let mut placed: Vec<Option<usize>> = Vec::new();
        for Group { element, instance, fields } in groups {
            let (element, mut earlier) = (problem.elements.get(*element)?, instance.clone());
            let is_closed = !instance.any_variable(&mut |_| true);
            (is_closed && fields.len() == element.fields().len() && fields.iter().any(Option::is_some)).then_some(())?;
            self.check_sub(&context, instance, &element.some).ok()?;
            for (wanted, &field) in element.fields().iter().zip(fields) {
                let wanted = wanted.substitute(&earlier);
                let fits = match field {
                    None => !problem.visible.contains(&wanted.target()?),
                    Some(field) => {
                        let found = own.get(field)?.substitute(&Group::embedding(&placed, field));
                        !placed.contains(&Some(field)) && self.store.equal_terms(&found, &wanted)
                    }
                };
                fits.then_some(())?;
                (context, earlier) =
                    (context.extend(Name::default(), wanted), earlier.shifted(1).dot(Term::variable(0)));
                placed.push(field);
            }
        }
        let is_spared = |ty: &Term| ty.target().is_some_and(|family| !problem.needed.contains(&family));
        own.iter().enumerate().all(|(field, ty)| placed.contains(&Some(field)) || is_spared(ty)).then_some(())
    }
}

impl Group {
    /// The substitution from the `some` variables and the first `count` fields of an element into a regrouped context.
    /// A field that is not `placed` there goes to the error term, which equals nothing.
    pub fn embedding(placed: &[Option<usize>], count: usize) -> Sub {
        (0..count).fold(Sub::Shift(placed.len() as u32), |sub, field| {
            let index = placed.iter().rev().position(|&other| other == Some(field));
            sub.dot(index.map_or_else(Term::error, |index| Term::variable(index as u32)))
        })
    }
}
