//! The recursive calls that the measure allows at a place: the induction hypotheses.

use super::fill::holds;
use super::goal::{meta_hypotheses, value_hypotheses};
use super::inspection::Reader;
use crate::core::{
    DeclId, Expr, Measured, MetaType, Name, Object, Parameter, Store, Sub, Telescope, Term, TermKind, Totality, Type,
    Var,
};
use crate::elaborate::Site;
use crate::print::{Names, Printer};
use crate::totality::{Relation, Shape, Survey};
use crate::unify::{Mode, Unifier};

/// Something that could be passed as a measured argument.
#[derive(Clone)]
enum Candidate {
    Value(Name, Type),
    Object(Object, MetaType),
}

/// A call's argument as it is shown.
enum Shown {
    Given(Candidate),
    Open(Type),
}

pub(super) fn recursive_calls(
    reader: &Reader<'_>,
    site: &Site,
    (function, body): (DeclId, &Expr),
    group: &[(DeclId, Totality)],
    names: &Names,
    show_implicit: bool,
) -> Vec<String> {
    let own = group.iter().find(|(id, _)| *id == function).map_or(&[][..], |(_, totality)| totality.measure());
    if own.is_empty() {
        return Vec::new();
    }
    let survey = Survey::of(reader.globals, reader.store.clone(), body, &[], Some(site.span));
    let mut unifier = reader.unifier(&site.scope, Mode::Reconstruct);
    unifier.store.freeze();
    let candidates = candidates(&unifier.store, site, names, &survey);
    let related = |measured: &Measured, relation: Relation| -> Vec<Candidate> {
        let Some(bound) = survey.parameters.get(measured.position as usize) else { return Vec::new() };
        let fitting =
            candidates.iter().filter(|(shape, _)| survey.facts.relate(&unifier.store, shape, bound) == relation);
        fitting.map(|(_, candidate)| candidate.clone()).collect()
    };
    let levels: Vec<_> =
        own.iter().map(|it| (related(it, Relation::Smaller), related(it, Relation::NoLarger))).collect();

    let mut calls = Vec::new();
    for (callee, totality) in group {
        let mut unchanged: Vec<(u32, &[Candidate])> = Vec::new();
        for (measured, (smaller, same)) in totality.measure().iter().zip(&levels) {
            for candidate in smaller {
                let given = [&unchanged[..], &[(measured.position, std::slice::from_ref(candidate))]].concat();
                let snapshot = unifier.snapshot();
                let mark = unifier.store.mark();
                if let Some((arguments, rest)) = instantiate(&mut unifier, *callee, &given) {
                    let choices: Vec<Var> = unifier.store.declared_since(mark).collect();
                    let mut printer = Printer::new(reader.globals, &mut unifier.store, names.clone());
                    printer.show_implicit = show_implicit;
                    let call = print_call(&mut printer, *callee, &arguments, &rest, &choices);
                    if !calls.contains(&call) {
                        calls.push(call);
                    }
                }
                unifier.restore(snapshot);
            }
            unchanged.push((measured.position, same));
        }
    }
    calls
}

fn candidates(store: &Store, site: &Site, names: &Names, survey: &Survey) -> Vec<(Shape, Candidate)> {
    let mut found = Vec::new();
    for (value, _, ty) in value_hypotheses(&site.scope) {
        if let Some((_, name)) = names.values().find(|(other, _)| *other == value) {
            found.push((survey.facts.variable(value), Candidate::Value(name.clone(), ty.clone())));
        }
    }
    let mut variables = meta_hypotheses(store, &site.scope);
    // An argument that has been refined can still be passed on unchanged.
    for parameter in &survey.parameters {
        if let Shape::Box(Object::Term(term)) = parameter {
            let head = term.as_root().and_then(|root| root.head.closure());
            variables.extend(head.map(|(variable, _)| variable).filter(|&variable| store[variable].value.is_some()));
        }
    }
    for variable in variables {
        let (object, ty) = (store.object(variable), store[variable].ty.clone());
        let packed = packings(store, variable).into_iter();
        found.extend(
            [(object.clone(), ty)]
                .into_iter()
                .chain(packed)
                .map(|(passed, ty)| (Shape::Box(object.clone()), Candidate::Object(passed, ty))),
        );
    }
    found
}

/// A meta-variable with the last declarations of its context gathered in a block, as a schema may want them.
fn packings(store: &Store, variable: Var) -> Vec<(Object, MetaType)> {
    let MetaType::Term(context, ty) = &store[variable].ty else { return Vec::new() };
    let flat = store.flatten(context);
    let is_plain = |(_, ty): &&(Name, Term)| !matches!(store.whnf(ty).kind(), TermKind::Sigma(_));
    let plain = flat.entries.iter().rev().take_while(is_plain).count();
    let pack = |count: usize| {
        let block = Term::new(TermKind::Sigma(flat.entries[flat.entries.len() - count..].to_vec()));
        let context = store.prefix(context, count as u32)?.extend(Name::default(), block);
        let sub = (0..count as u32).fold(Sub::Shift(1), |sub, field| sub.dot(Term::variable(0).project(field)));
        Some((Object::Term(Term::meta(variable, sub.clone())), MetaType::Term(context, ty.substitute(&sub))))
    };
    (2..=plain).filter(|_| flat.head.is_some()).filter_map(pack).collect()
}

/// Applies a function as far as the last of the `given` positions, each to the first of its candidates that fits.
fn instantiate(unifier: &mut Unifier<'_>, callee: DeclId, given: &[(u32, &[Candidate])]) -> Option<(Vec<Shown>, Type)> {
    let mut telescope = Telescope::new(unifier.globals.type_of(callee)?.clone());
    let mut shown = Vec::new();
    for position in 0..=given.iter().map(|(position, _)| *position).max()? {
        let candidates = given.iter().rfind(|(other, _)| *other == position).map(|(_, candidates)| *candidates);
        match telescope.parameter()? {
            Parameter::Meta(binder, ty) => {
                let object = unifier.fresh_object(&binder.name, &ty);
                let fits = |candidate: &Candidate| match candidate {
                    Candidate::Object(own, own_type) => holds(unifier, |unifier| {
                        if !matches!(ty, MetaType::Context(_)) {
                            unifier.meta_types(own_type, &ty)?;
                        }
                        unifier.objects(&object, own, &ty)
                    }),
                    Candidate::Value(..) => false,
                };
                if candidates.is_some_and(|candidates| !candidates.iter().any(fits)) {
                    return None;
                }
                telescope.supply(object.clone());
                shown.extend((!binder.implicit).then_some(Shown::Given(Candidate::Object(object, ty))));
            }
            Parameter::Value(ty) => {
                telescope.skip();
                let fits = |candidate: &&Candidate| {
                    holds(unifier, |unifier| match candidate {
                        Candidate::Value(_, own) => unifier.types(own, &ty),
                        Candidate::Object(_, own) => unifier.types(&Type::Box(own.clone()), &ty),
                    })
                };
                shown.push(match candidates {
                    Some(candidates) => Shown::Given(candidates.iter().find(fits)?.clone()),
                    None => Shown::Open(ty),
                });
            }
        }
    }
    Some((shown, telescope.rest()))
}

fn print_call(printer: &mut Printer<'_>, callee: DeclId, arguments: &[Shown], rest: &Type, choices: &[Var]) -> String {
    printer.name_unknowns = true;
    for &variable in choices {
        if printer.store[variable].value.is_none() {
            printer.name_choice(variable);
        }
    }
    let mut pieces = vec![printer.globals.environment.notation(callee).name.to_string()];
    pieces.extend(arguments.iter().map(|argument| match argument {
        Shown::Given(Candidate::Value(name, _)) => name.to_string(),
        Shown::Given(Candidate::Object(object, ty)) => printer.object(object, ty),
        Shown::Open(ty) => format!("(? : {})", printer.ty(ty)),
    }));
    format!("{} : {}", pieces.join(" "), printer.ty(rest))
}
