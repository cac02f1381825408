//! The steps that take a hole apart: introducing arguments and splitting a variable.

use rustc_hash::FxHashMap;

use super::Inspection;
use super::goal::{meta_hypotheses, value_hypotheses};
use crate::core::{
    DeclId, Environment, Faulty, MetaType, Name, Parameter, Store, Telescope, Term, TermKind, Type, Var,
};
use crate::elaborate::{Scope, Subject};
use crate::print::{Names, Printer, binder_runs};
use crate::totality::Survey;
use crate::totality::coverage::Coverage;
use crate::unify::{Mode, Unifier};

/// What binds the arguments of a goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Introduction {
    /// Such as `mlam M ⇒ fn d, e ⇒ ` or `\x. `.
    pub binders: String,
    /// If the result is coinductive, a copattern for each way to observe it.
    pub observations: Vec<String>,
}

/// A match on a hypothesis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub variable: Name,
    pub scrutinee: String,
    /// One for each possible case.
    pub patterns: Vec<String>,
    /// The same, for use in place of the variable, so that they may take over its name.
    pub refinements: Vec<String>,
}

impl Inspection {
    /// It is `None` if the goal of the hole at `token` takes no argument and has no observation.
    pub fn introduction(&self, environment: &dyn Environment, token: u32) -> Option<Introduction> {
        let site = self.hole(token)?;
        let introduction = self.read(environment, |reader| {
            let mut unifier = reader.unifier(&site.scope, Mode::Split);
            let names = site.scope.names(&unifier.store);
            let mut printer = Printer::new(reader.globals, &mut unifier.store, names);
            match &site.subject {
                Subject::Goal(goal) => {
                    let mut goal = goal.clone();
                    while let Type::Exists(witness, body) = &goal
                        && witness.implicit
                    {
                        goal = printer.store.open(witness, body);
                    }
                    let (binders, result) = abstractions(&mut printer, &goal);
                    let names = printer.names.clone();
                    let coverage = Coverage::new(&mut unifier, &[], Box::new(|_| names.clone()));
                    Introduction { binders, observations: coverage.clauses(&result) }
                }
                Subject::LfGoal(context, ty) => {
                    let text = printer.term_at(context, &lambdas(&printer, ty), ty);
                    Introduction { binders: text.trim_end_matches('?').to_owned(), observations: Vec::new() }
                }
                _ => Introduction::default(),
            }
        });
        introduction.filter(|introduction| *introduction != Introduction::default())
    }

    /// The variables that can be split at the hole at `token`: values, derivations, indices and then contexts.
    pub fn splits(&self, environment: &dyn Environment, token: u32) -> Vec<Split> {
        self.matches(environment, token, |splitter| {
            let mut splits = splitter.values(|coverage, ty| coverage.cases_of_value(ty));
            let (store, scope) = (&splitter.unifier.store, splitter.scope);
            let mut variables: Vec<Var> = splitter.names.accessible().filter(|&it| !store[it].ty.has_error()).collect();
            let metas = meta_hypotheses(store, scope).into_iter().map(|other| Type::Box(store[other].ty.clone()));
            let types: Vec<Type> =
                metas.chain(value_hypotheses(scope).into_iter().map(|(.., ty)| ty.clone())).collect();
            variables.reverse();
            variables.sort_by_cached_key(|&variable| {
                let is_index = types.iter().any(|ty| store.mentions(ty, &mut |other| other == variable));
                (matches!(store[variable].ty, MetaType::Context(_)), is_index)
            });
            splits.extend(variables.into_iter().filter_map(|variable| {
                let mut printer =
                    Printer::new(splitter.unifier.globals, &mut splitter.unifier.store, splitter.names.clone());
                printer.accessible_only = true;
                let (name, scrutinee) = (printer.meta_name(variable), printer.variable_as_object(variable));
                splitter.split(name, scrutinee, |coverage| coverage.cases_of_variable(variable))
            }));
            splits
        })
    }

    /// For each boxed value at the hole at `token`, the one pattern that names its contents.
    pub fn unboxings(&self, environment: &dyn Environment, token: u32) -> Vec<Split> {
        self.matches(environment, token, |splitter| {
            splitter.values(|coverage, ty| match ty {
                Type::Box(MetaType::Context(_)) => None,
                Type::Box(_) => Some(vec![coverage.unboxing(ty)?]),
                _ => None,
            })
        })
    }

    fn matches(
        &self,
        environment: &dyn Environment,
        token: u32,
        find: impl FnOnce(&mut Splitter<'_, '_>) -> Vec<Split>,
    ) -> Vec<Split> {
        let site = self.hole(token).filter(|site| matches!(site.subject, Subject::Goal(_)));
        let splits = site.zip(self.body.as_ref()).and_then(|(site, (_, body))| {
            self.read(environment, |reader| {
                let survey = Survey::of(reader.globals, reader.store.clone(), body, &[], Some(site.span));
                let unifier = reader.unifier(&site.scope, Mode::Split);
                find(&mut Splitter {
                    names: site.scope.names(&unifier.store),
                    unifier,
                    scope: &site.scope,
                    survey,
                    habits: self.habits(&site.scope),
                })
            })
        });
        splits.unwrap_or_default()
    }
}

struct Splitter<'s, 'a> {
    unifier: Unifier<'a>,
    scope: &'s Scope,
    names: Names,
    survey: Survey,
    habits: FxHashMap<DeclId, Name>,
}

impl Splitter<'_, '_> {
    /// The latest value comes first. One that has been matched already is left out.
    fn values(&mut self, cases: impl Fn(Coverage<'_, '_>, &Type) -> Option<Vec<String>>) -> Vec<Split> {
        let mut values = value_hypotheses(self.scope);
        values.retain(|(value, _, ty)| !ty.has_error() && !self.survey.has_matched(*value));
        let split = |(value, _, ty)| {
            let name = self.names.values().find(|(other, _)| *other == value)?.1.clone();
            self.split(name.clone(), name.to_string(), |coverage| cases(coverage, ty))
        };
        values.into_iter().rev().filter_map(split).collect()
    }

    fn split(
        &mut self,
        variable: Name,
        scrutinee: String,
        cases: impl Fn(Coverage<'_, '_>) -> Option<Vec<String>>,
    ) -> Option<Split> {
        let (scope, hypotheses) = (self.scope, meta_hypotheses(&self.unifier.store, self.scope));
        let names = |store: &Store| scope.names(store).following(&self.habits);
        let patterns = cases(Coverage::new(&mut self.unifier, &hypotheses, Box::new(names)))?;
        let without_variable = Box::new(|store: &Store| names(store).without(&variable));
        let refinements = cases(Coverage::new(&mut self.unifier, &hypotheses, without_variable))?;
        Some(Split { variable, scrutinee, patterns, refinements })
    }
}

/// The `mlam` and `fn` binders for the explicit arguments of a type, and the type that they leave.
fn abstractions(printer: &mut Printer<'_>, ty: &Type) -> (String, Type) {
    let (mut telescope, mut binders) = (Telescope::new(ty.clone()), Vec::new());
    while let Some(parameter) = telescope.parameter() {
        match parameter {
            Parameter::Meta(binder, ty) => {
                let variable = printer.store.declare(binder.name.clone(), ty);
                telescope.supply(printer.store.object(variable));
                binders.extend((!binder.implicit).then(|| ("mlam", printer.introduce(variable))));
            }
            Parameter::Value(ty) => {
                telescope.skip();
                binders.push(("fn", printer.value_name(&ty)));
            }
        }
    }
    (binder_runs(&binders), telescope.rest())
}

/// A hole under a lambda for each argument of an LF type.
fn lambdas(printer: &Printer<'_>, ty: &Term) -> Term {
    match printer.store.whnf(ty).kind() {
        TermKind::Pi(name, _, codomain) => Term::lambda(name.clone(), lambdas(printer, codomain)),
        _ => Term::error(),
    }
}
