//! A part, reconstructed to learn what it does with existential types.

use std::sync::Arc;

use beluga_resolve::hir::{self, Part, Signature};

use super::family::Family;
use super::inspection::Inspection;
use crate::Options;
use crate::core::{DeclId, Declaration, Environment, Faulty, MetaType, Object, Span, Store, Type, Var, Witness};
use crate::elaborate::{Step, Subject};
use crate::print::{Names, Printer};
use crate::totality::coverage::Coverage;
use crate::unify::{Clash, Mode, Unified, Unifier};

/// It follows a type only through declarations that the environment has from [`Traced::declarations`].
pub struct Traced(Inspection);

/// An existential type where it is written. Every variable around it is a hypothesis.
struct Occurrence<'a> {
    unifier: Unifier<'a>,
    names: Names,
    ty: Type,
    /// Those that it mentions: the contexts, and then the others, each after those of its type.
    variables: Vec<Var>,
}

impl Traced {
    /// `number` marks the part's own binders. It is `None` past a limit.
    pub fn signature(
        environment: &dyn Environment,
        number: u32,
        part: &Part<Signature>,
        options: Options,
    ) -> Option<Traced> {
        Inspection::tracing_signature(environment, part, options, Some(number)).map(Traced)
    }

    pub fn body(
        environment: &dyn Environment,
        number: u32,
        (function, part): (DeclId, &Part<hir::Expr>),
        options: Options,
    ) -> Option<Traced> {
        Inspection::tracing_body(environment, function, part, options, Some(number)).map(Traced)
    }

    /// Those of a signature that are not faulty, with marks on their existential binders.
    pub fn declarations(&self) -> impl Iterator<Item = (DeclId, Arc<Declaration>)> {
        self.0.own.iter().filter_map(|(id, declaration)| Some((*id, declaration.clone()?)))
    }

    pub fn steps(&self) -> &[Step] {
        &self.0.trace.steps
    }

    /// The binders whose types had to be equal, since a value goes from one to the other.
    pub fn flows(&self) -> &[[Witness; 2]] {
        &self.0.flows
    }

    /// The family for the type that starts at one of the part's binders. If `hides`, an index that occurs in the type
    /// of another is implicit, and otherwise only such a context is.
    pub fn family(&self, environment: &dyn Environment, witness: Witness, hides: bool) -> Option<Family> {
        self.at(environment, witness, |Occurrence { mut unifier, names, ty, variables }| {
            let mut printer = Printer::new(unifier.globals, &mut unifier.store, names);
            for &variable in &variables {
                printer.store[variable].named = printer.names.is_accessible(variable);
                printer.store[variable].name = printer.meta_name(variable);
            }
            Some(Family::over(&unifier.store, &variables, &ty, hides))
        })
    }

    /// The explicit indices at which `family` is the type that starts at one of the part's binders, if there are any.
    pub fn indices(&self, environment: &dyn Environment, witness: Witness, family: &Family) -> Option<Vec<String>> {
        self.at(environment, witness, |Occurrence { mut unifier, names, ty, variables }| {
            let mut indices = Vec::new();
            // Outside the pattern fragment, unification may not find that two types differ only in their variables.
            let same = |unifier: &mut Unifier<'_>| instance(unifier, family, Some(&variables), &ty, &mut indices);
            if unifier.attempt(same).is_err() {
                instance(&mut unifier, family, None, &ty, &mut indices).ok()?;
            }
            let mut printer = Printer::new(unifier.globals, &mut unifier.store, names);
            printer.accessible_only = true;
            Some(indices.iter().map(|(index, ty)| printer.object(index, ty)).collect())
        })
    }

    /// Whether the type that starts at one of the part's binders is `family` at distinct variables of the same types.
    pub fn is_variant(&self, environment: &dyn Environment, witness: Witness, family: &Family) -> bool {
        let compare = |Occurrence { mut unifier, ty, variables, .. }: Occurrence<'_>| {
            instance(&mut unifier, family, Some(&variables), &ty, &mut Vec::new()).ok()
        };
        self.at(environment, witness, compare).is_some()
    }

    /// Which of its witnesses and then factors shows that the expression after an `impossible` has no value.
    pub fn empty_component(&self, environment: &dyn Environment, span: Span) -> Option<usize> {
        let (_, ty, scope) = self.0.trace.refuted.iter().find(|(own, ..)| *own == span)?;
        self.0.read(environment, |reader| {
            let mut unifier = reader.unifier(scope, Mode::Split);
            let (mut rest, mut components) = (Witness::erased(ty), Vec::new());
            while let Type::Exists(binder, body) = &rest {
                components.push(Type::Box(binder.domain.clone()));
                rest = unifier.store.open(binder, body);
            }
            components.extend(if let Type::Tuple(factors) = &rest { factors.to_vec() } else { vec![rest] });
            components.iter().position(|ty| {
                let coverage = Coverage::new(&mut unifier, &[], Box::new(|_: &Store| Names::default()));
                coverage.cases_of_value(ty).is_some_and(|cases| cases.is_empty())
            })
        })?
    }

    fn at<T>(
        &self,
        environment: &dyn Environment,
        witness: Witness,
        work: impl FnOnce(Occurrence<'_>) -> Option<T>,
    ) -> Option<T> {
        let (_, variable, draft) = self.0.trace.written.iter().rfind(|(own, ..)| *own == witness)?;
        let site = self.0.sites.iter().find(|site| {
            site.span.start == witness.token && matches!(site.subject, Subject::Meta(own) if own == *variable)
        })?;
        self.0.read(environment, |reader| {
            let mut unifier = reader.unifier(&site.scope, Mode::Reconstruct);
            let store = &mut unifier.store;
            store.freeze();
            store.variables().for_each(|variable| store[variable].name = Witness::unmarked(&store[variable].name));
            let ty = Some(Witness::erased(&draft.close(store, &mut Vec::new()))).filter(|ty| !ty.has_error())?;
            let mut variables = store.variables_of(&ty);
            variables.sort_by_key(|&variable| !matches!(store[variable].ty, MetaType::Context(_)));
            work(Occurrence { names: site.scope.names(store), unifier, ty, variables })
        })?
    }
}

/// Finds the explicit `indices` at which `family` is `ty`. If there are `given` variables, they are all its indices.
fn instance(
    unifier: &mut Unifier<'_>,
    family: &Family,
    given: Option<&[Var]>,
    ty: &Type,
    indices: &mut Vec<(Object, MetaType)>,
) -> Unified {
    indices.clear();
    let mut given = given.map(<[Var]>::iter);
    let mut telescope = family.telescope();
    while let Some((binder, domain)) = Family::next_index(&telescope) {
        let index = match &mut given {
            Some(given) => {
                let variable = *given.next().ok_or(Clash)?;
                unifier.meta_types(&domain, &unifier.store[variable].ty.clone())?;
                unifier.store.object(variable)
            }
            None => unifier.fresh_object(&binder.name, &domain),
        };
        indices.extend((!binder.implicit).then(|| (index.clone(), domain)));
        telescope.supply(index);
    }
    unifier.attempt(|unifier| unifier.types(&telescope.rest(), ty))?;
    unifier.guess();
    unifier.close_substitutions();
    if unifier.postponed.is_empty() { Ok(()) } else { Err(Clash) }
}
