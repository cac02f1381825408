//! The steps that take a hole apart: introducing arguments and splitting a variable.

use super::Inspection;
use super::goal::{meta_hypotheses, value_hypotheses};
use crate::core::{Environment, Mappable, MetaType, Name, Parameter, Telescope, Term, TermKind, Type};
use crate::elaborate::{Scope, Subject};
use crate::print::{Names, Printer};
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
                    let (binders, result) = abstractions(&mut printer, goal);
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

    /// The variables that can be split at the hole at `token`: values first, and the latest first.
    pub fn splits(&self, environment: &dyn Environment, token: u32) -> Vec<Split> {
        self.matches(environment, token, |unifier, scope, names| {
            let mut splits = value_splits(unifier, scope, names, |coverage, ty| coverage.cases_of_value(ty));
            for variable in names.accessible().collect::<Vec<_>>().into_iter().rev() {
                if unifier.store[variable].ty.has_error() {
                    continue;
                }
                let Some(patterns) = covering(unifier, scope, |coverage| coverage.cases_of_variable(variable)) else {
                    continue;
                };
                let mut printer = Printer::new(unifier.globals, &mut unifier.store, names.clone());
                printer.accessible_only = true;
                let scrutinee = printer.variable_as_object(variable);
                splits.push(Split { variable: printer.meta_name(variable), scrutinee, patterns });
            }
            splits
        })
    }

    /// For each boxed value at the hole at `token`, the one pattern that names its contents.
    pub fn unboxings(&self, environment: &dyn Environment, token: u32) -> Vec<Split> {
        self.matches(environment, token, |unifier, scope, names| {
            value_splits(unifier, scope, names, |coverage, ty| match ty {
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
        find: impl FnOnce(&mut Unifier<'_>, &Scope, &Names) -> Vec<Split>,
    ) -> Vec<Split> {
        let site = self.hole(token).filter(|site| matches!(site.subject, Subject::Goal(_)));
        let splits = site.and_then(|site| {
            self.read(environment, |reader| {
                let mut unifier = reader.unifier(&site.scope, Mode::Split);
                let names = site.scope.names(&unifier.store);
                find(&mut unifier, &site.scope, &names)
            })
        });
        splits.unwrap_or_default()
    }
}

/// Asks the coverage checker something in a scope, which must have been replayed.
pub(super) fn covering<T>(unifier: &mut Unifier<'_>, scope: &Scope, ask: impl FnOnce(Coverage<'_, '_>) -> T) -> T {
    let hypotheses = meta_hypotheses(&unifier.store, scope);
    ask(Coverage::new(unifier, &hypotheses, Box::new(|store| scope.names(store))))
}

fn value_splits(
    unifier: &mut Unifier<'_>,
    scope: &Scope,
    names: &Names,
    patterns: impl Fn(Coverage<'_, '_>, &Type) -> Option<Vec<String>>,
) -> Vec<Split> {
    let values = value_hypotheses(scope).into_iter().rev().filter(|(.., ty)| !ty.has_error());
    let split = |(value, _, ty)| {
        let (_, name) = names.values().find(|(other, _)| *other == value)?;
        let patterns = covering(unifier, scope, |coverage| patterns(coverage, ty))?;
        Some(Split { variable: name.clone(), scrutinee: name.to_string(), patterns })
    };
    values.filter_map(split).collect()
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
    let run = |run: &[(&str, Name)]| {
        format!("{} {} ⇒ ", run[0].0, run.iter().map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(", "))
    };
    (binders.chunk_by(|one, other| one.0 == other.0).map(run).collect(), telescope.rest())
}

/// A hole under a lambda for each argument of an LF type.
fn lambdas(printer: &Printer<'_>, ty: &Term) -> Term {
    match printer.store.whnf(ty).kind() {
        TermKind::Pi(name, _, codomain) => Term::lambda(name.clone(), lambdas(printer, codomain)),
        _ => Term::error(),
    }
}
