//! What a statement, or the goal at a hole, claims: closed types of the form premises → conclusion.

use beluga_kernel::{Alternative, Goal, Unknown};
use rustc_hash::FxHashSet;

use crate::core::{Binder, Expr, ExprKind, Faulty, Globals, MetaType, Name, Store, Type, Var, close, tick};
use crate::elaborate::{Site, Subject};
use crate::inspect::{meta_hypotheses, value_hypotheses};
use crate::print::Printer;

/// A statement with more conclusions than this is searched for the first ones only.
const CONCLUSIONS: usize = 32;

#[derive(Clone)]
pub(super) struct Conjecture {
    /// After the premises come the `choices`, as further binders, and then the conclusion.
    pub ty: Type,
    /// How many arguments are premises and their variables.
    pub arity: usize,
    /// How many objects a proof of the conclusion may still choose.
    pub choices: usize,
    /// The names of the first few arguments that are values.
    pub values: Vec<Name>,
}

impl Conjecture {
    /// One for each component of the conclusion. The premises of a component join those of the statement.
    pub fn of_statement(ty: &Type) -> Vec<Conjecture> {
        let conjecture = |ty| Conjecture { arity: arity(&ty), ty, choices: 0, values: Vec::new() };
        components(ty).into_iter().map(conjecture).collect()
    }

    /// There are none if the type of a hypothesis is not yet known. The store is left as it was.
    pub fn of_hole(globals: &Globals<'_>, store: &mut Store, site: &Site) -> Vec<Conjecture> {
        let mark = store.mark();
        site.scope.replay(store);
        let conjectures = Conjecture::in_scope(globals, store, site);
        store.rollback(mark);
        conjectures.unwrap_or_default()
    }

    fn in_scope(globals: &Globals<'_>, store: &mut Store, site: &Site) -> Option<Vec<Conjecture>> {
        let goal = store.normalize(&match &site.subject {
            Subject::Goal(ty) => ty.clone(),
            Subject::LfGoal(context, ty) => Type::Box(MetaType::Term(context.clone(), ty.clone())),
            _ => return None,
        });
        let (values, mut seen, mut metas) = (value_hypotheses(&site.scope), FxHashSet::default(), Vec::new());
        for variable in meta_hypotheses(store, &site.scope) {
            store.collect(&store.object(variable), &mut seen, &mut metas);
        }
        values.iter().for_each(|(_, _, ty)| store.collect(*ty, &mut seen, &mut metas));
        let (choices, fixed): (Vec<Var>, Vec<Var>) =
            store.variables_of(&goal).into_iter().filter(|it| !seen.contains(it)).partition(|&it| store[it].flexible);
        fixed.iter().for_each(|&variable| store.collect(&store.object(variable), &mut seen, &mut metas));
        if metas.iter().any(|&variable| store[variable].flexible) {
            return None;
        }

        let names = site.scope.names(store);
        let mut printer = Printer::new(globals, store, names);
        let mut bind = |variables: &[Var], inner: Type| {
            let names: Vec<Name> = variables.iter().map(|&variable| printer.meta_name(variable)).collect();
            variables.iter().zip(names).rfold(inner, |inner, (&variable, name)| {
                let domain = printer.store.normalize(&printer.store[variable].ty);
                let inner = printer.store.normalize(&inner);
                Type::Pi(Binder { name, implicit: false, domain }.into(), close(&inner, &[variable]).into())
            })
        };
        bind(&metas, Type::Sort);
        let conclusion = bind(&choices, goal);
        let ty = bind(&metas, values.iter().rfold(conclusion, |inner, (_, _, ty)| Type::arrow((*ty).clone(), inner)));
        if ty.has_error() {
            return None;
        }
        let values: Vec<Name> = values.iter().map(|(_, name, _)| name.cloned().unwrap_or_default()).collect();
        if choices.is_empty() {
            let named = |conjecture| Conjecture { values: values.clone(), ..conjecture };
            return Some(Conjecture::of_statement(&ty).into_iter().map(named).collect());
        }
        Some(vec![Conjecture { ty, arity: metas.len() + values.len(), choices: choices.len(), values }])
    }

    /// A function that takes the choices and the conclusion to `result`, given what follows the premises.
    pub fn negation(&self, rest: &Type, result: &Type) -> Type {
        fn under(binders: usize, rest: &Type, result: &Type) -> Type {
            match rest {
                Type::Pi(binder, inner) if binders > 0 => {
                    Type::Pi(binder.clone(), under(binders - 1, inner, result).into())
                }
                _ => Type::arrow(rest.clone(), result.clone()),
            }
        }
        under(self.choices, rest, result)
    }
}

/// Whether a body is a hole under abstractions, so that its goal is the statement.
pub(super) fn is_unstarted(body: &Expr) -> bool {
    match &body.bare().kind {
        ExprKind::Fn(_, inner) | ExprKind::Mlam(_, inner) => is_unstarted(inner),
        kind => matches!(kind, ExprKind::Hole),
    }
}

pub(super) fn arity(ty: &Type) -> usize {
    if let Type::Arrow(_, rest) | Type::Pi(_, rest) = ty { 1 + arity(rest) } else { 0 }
}

/// The goal of all the ways to give a function its first `count` arguments.
pub(super) fn arguments(globals: &Globals<'_>, store: &mut Store, function: &Type, count: usize) -> Goal {
    let mut goal = Goal::of_uses(function.clone());
    (0..count).for_each(|_| goal.assume(globals, store, Unknown::Use, Alternative::Only));
    goal
}

/// An existential type stays whole, since its factors share their witness.
fn components(ty: &Type) -> Vec<Type> {
    tick();
    match ty {
        Type::Arrow(domain, rest) => {
            components(rest).into_iter().map(|rest| Type::Arrow(domain.clone(), rest.into())).collect()
        }
        Type::Pi(binder, rest) => {
            components(rest).into_iter().map(|rest| Type::Pi(binder.clone(), rest.into())).collect()
        }
        Type::Tuple(parts) => parts.iter().flat_map(components).take(CONCLUSIONS).collect(),
        _ => vec![ty.clone()],
    }
}
