//! The recursive calls that the measure allows at a place: the induction hypotheses.

use super::fill::holds;
use super::goal::{meta_hypotheses, value_hypotheses};
use super::inspection::Reader;
use crate::core::{
    Ctx, DeclId, Expr, Measured, MetaType, Name, Object, Parameter, Plicities, SchemaElement, Sub, Telescope, Term,
    TermKind, Totality, Type, Var,
};
use crate::elaborate::Site;
use crate::print::{Names, Printer};
use crate::totality::{Relation, Shape, Sizes, Survey};
use crate::unify::{Mode, Unifier};

/// Something that could be passed as a measured argument.
#[derive(Clone)]
enum Candidate {
    Value(Name, Type),
    /// Whatever this function returns.
    Result(Name, Type),
    Object(Object, MetaType),
}

/// A call's argument as it is shown.
enum Shown {
    /// A variable with its arguments, if any.
    Value(Name, Vec<Shown>),
    Object(Object, MetaType),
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
    let candidates = candidates(&mut unifier, site, names, &survey);
    let related = |measured: &Measured, relation: Relation| -> Vec<Candidate> {
        let Some(bound) = survey.parameters.get(measured.position as usize) else { return Vec::new() };
        let mut sizes = Sizes::new(reader.globals, &unifier.store, &survey.facts);
        let fitting = candidates.iter().filter(|(shape, _)| sizes.relate(shape, bound) == relation);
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
                let count = given.iter().map(|(position, _)| position + 1).max().unwrap_or_default();
                let applied = reader.globals.type_of(*callee).and_then(|ty| apply(&mut unifier, ty, count, &given));
                if let Some((arguments, rest)) = applied {
                    let mut printer = Printer::new(reader.globals, &mut unifier.store, names.clone());
                    (printer.show_implicit, printer.marks_choices) = (show_implicit, true);
                    let name = reader.globals.environment.notation(*callee).name;
                    let call = print_application(&mut printer, &name, &arguments) + " : " + &printer.ty(&rest);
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

fn candidates(unifier: &mut Unifier<'_>, site: &Site, names: &Names, survey: &Survey) -> Vec<(Shape, Candidate)> {
    let (store, mut found) = (&unifier.store, Vec::new());
    for (value, _, ty) in value_hypotheses(&site.scope) {
        let Some((_, name)) = names.values().find(|(other, _)| *other == value) else { continue };
        let shape = survey.facts.variable(value);
        if let (Shape::Variable(function), Type::Arrow(..) | Type::Pi(..)) = (&shape, ty) {
            found.push((Shape::Result(*function), Candidate::Result(name.clone(), ty.clone())));
        }
        found.push((shape, Candidate::Value(name.clone(), ty.clone())));
    }
    let mut variables = meta_hypotheses(store, &site.scope);
    // An argument that has been refined can still be passed on unchanged.
    for parameter in &survey.parameters {
        if let Shape::Box(Object::Term(term), _) = parameter {
            let head = term.as_root().and_then(|root| root.head.closure());
            variables.extend(head.map(|(variable, _)| variable).filter(|&variable| store[variable].value.is_some()));
        }
    }
    for variable in variables {
        let (object, ty) = (unifier.store.object(variable), unifier.store[variable].ty.clone());
        let shape = Shape::Box(object.clone(), ty.clone());
        for (passed, ty) in [(object, ty)].into_iter().chain(in_blocks(unifier, variable)) {
            found.push((shape.clone(), Candidate::Object(passed, ty)));
        }
    }
    found
}

/// A meta-variable whose own declarations have become fields of blocks, as the schema of its context wants them.
fn in_blocks(unifier: &mut Unifier<'_>, variable: Var) -> Option<(Object, MetaType)> {
    let MetaType::Term(context, ty) = unifier.store[variable].ty.clone() else { return None };
    let flat = unifier.store.flatten(&context);
    let MetaType::Context(Some(schema)) = unifier.store[flat.head?].ty else { return None };
    let elements = unifier.globals.schema(schema)?;
    let (mut context, mut sub, mut rest) = (flat.base(), Sub::IDENTITY, flat.entries.as_slice());
    let mut has_block = false;
    while let Some((own, declared)) = rest.first() {
        let mut taken_by = |element| {
            let snapshot = unifier.snapshot();
            let (.., taken) = embed(unifier, element, (&context, &sub), rest);
            unifier.restore(snapshot);
            (taken, element)
        };
        let (name, entry, taken);
        ((name, entry), sub, taken) = match elements.iter().rev().map(&mut taken_by).max_by_key(|(taken, _)| *taken) {
            Some((1.., element)) => {
                has_block = true;
                let (block, sub, taken) = embed(unifier, element, (&context, &sub), rest);
                ((Name::default(), block), sub, taken)
            }
            _ => ((own.clone(), declared.substitute(&sub)), sub.shifted(1).dot(Term::variable(0)), 1),
        };
        (context, rest) = (context.extend(name, entry), &rest[taken..]);
    }
    has_block.then(|| (Object::Term(Term::meta(variable, sub.clone())), MetaType::Term(context, ty.substitute(&sub))))
}

/// An instance of a schema element that extends a context, the substitution that goes on to take as many of the
/// `declarations` as it can to its fields, and how many those are.
fn embed(
    unifier: &mut Unifier<'_>,
    element: &SchemaElement,
    (context, sub): (&Ctx, &Sub),
    declarations: &[(Name, Term)],
) -> (Term, Sub, usize) {
    let block = element.body.substitute(&unifier.fresh_instance(context, &element.some));
    let (whole, mut sub, mut taken) = (Term::variable(0), sub.shifted(1), 0);
    if let TermKind::Sigma(fields) = block.shifted(1).kind() {
        for field in 0..fields.len() as u32 {
            let Some((_, declared)) = declarations.get(taken) else { break };
            if holds(unifier, |unifier| {
                unifier.terms(&Term::field_type(fields, field, &whole), &declared.substitute(&sub))
            }) {
                (sub, taken) = (sub.dot(whole.project(field)), taken + 1);
            }
        }
    }
    (block, sub, taken)
}

/// Gives a function of type `ty` its first `count` arguments. At a `given` position, that is the first candidate that fits.
fn apply(
    unifier: &mut Unifier<'_>,
    ty: &Type,
    count: u32,
    given: &[(u32, &[Candidate])],
) -> Option<(Vec<Shown>, Type)> {
    let (mut telescope, mut shown) = (Telescope::new(ty.clone()), Vec::new());
    for position in 0..count {
        let candidates = given.iter().rfind(|(other, _)| *other == position).map(|(_, candidates)| *candidates);
        match telescope.parameter()? {
            Parameter::Meta(binder, ty) => {
                let object = unifier.fresh_object(&binder.name, &ty);
                let fits = |candidate: &Candidate| {
                    let Candidate::Object(own, own_type) = candidate else { return false };
                    holds(unifier, |unifier| {
                        if !matches!(ty, MetaType::Context(_)) {
                            unifier.meta_types(own_type, &ty)?;
                        }
                        unifier.objects(&object, own, &ty)
                    })
                };
                if candidates.is_some_and(|candidates| !candidates.iter().any(fits)) {
                    return None;
                }
                telescope.supply(object.clone());
                shown.extend((!binder.implicit).then_some(Shown::Object(object, ty)));
            }
            Parameter::Value(ty) => {
                telescope.skip();
                shown.push(match candidates {
                    Some(candidates) => candidates.iter().find_map(|candidate| pass(unifier, candidate, &ty))?,
                    None => Shown::Open(ty),
                });
            }
        }
    }
    Some((shown, telescope.rest()))
}

/// A candidate as a value of type `wanted`, if it can be one.
fn pass(unifier: &mut Unifier<'_>, candidate: &Candidate, wanted: &Type) -> Option<Shown> {
    let (shown, ty) = match candidate {
        Candidate::Value(name, ty) => (Shown::Value(name.clone(), Vec::new()), ty.clone()),
        Candidate::Result(name, ty) => {
            let (arguments, result) = apply(unifier, ty, ty.plicities().count() as u32, &[])?;
            (Shown::Value(name.clone(), arguments), result)
        }
        Candidate::Object(object, ty) => (Shown::Object(object.clone(), ty.clone()), Type::Box(ty.clone())),
    };
    holds(unifier, |unifier| unifier.types(&ty, wanted)).then_some(shown)
}

fn print_application(printer: &mut Printer<'_>, head: &str, arguments: &[Shown]) -> String {
    let print = |argument: &Shown| match argument {
        Shown::Value(name, arguments) if arguments.is_empty() => format!(" {name}"),
        Shown::Value(name, arguments) => format!(" ({})", print_application(printer, name, arguments)),
        Shown::Object(object, ty) => {
            printer.accessible_only = true;
            let text = format!(" {}", printer.object(object, ty));
            printer.accessible_only = false;
            text
        }
        Shown::Open(ty) => format!(" (? : {})", printer.ty(ty)),
    };
    head.to_owned() + &arguments.iter().map(print).collect::<String>()
}
