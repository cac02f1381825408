//! The recursive calls that the measure allows at a place: the induction hypotheses.

use rustc_hash::FxHashMap;

use super::fill::holds;
use super::goal::{meta_hypotheses, value_hypotheses};
use super::inspection::Reader;
use crate::core::{
    Arguments, Ctx, DeclId, Expr, MetaType, Name, Object, Parameter, SchemaElement, Store, Sub, Telescope, Term,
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

/// An induction hypothesis: a recursive call on something smaller, with all its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Induction {
    /// An expression, with a hole for each value that is yet to be given.
    pub call: String,
    /// The types of those holes.
    pub premises: Vec<String>,
    pub conclusion: String,
}

/// Without a measure, any argument may turn out to be the one, so only this many calls are guessed.
const GUESSES: usize = 6;

/// Which calls are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    /// All that the measure allows, as far as their measured arguments.
    Allowed,
    /// Whole calls that the author can write, also if there is no measure yet.
    Writable,
}

/// The place from which calls are made.
pub(super) struct Caller<'c, 'a> {
    pub reader: &'c Reader<'a>,
    pub site: &'c Site,
    /// The function, and its body.
    pub body: &'c (DeclId, Expr),
    pub group: &'c [(DeclId, Totality)],
    pub names: &'c Names,
}

/// A call's function, its arguments, and the type that they leave.
type Call<'c> = (&'c str, &'c [Shown], &'c Type);

pub(super) fn inductions(caller: &Caller<'_, '_>, show_implicit: bool) -> Vec<Induction> {
    calls(caller, Wanted::Writable, |printer, (name, arguments, rest)| {
        let mut open = Vec::new();
        printer.parts_operators = true;
        let call = print_application(printer, name, arguments, &mut |_, ty| {
            open.push(ty.clone());
            "?".to_owned()
        });
        (printer.show_implicit, printer.marks_choices) = (show_implicit, true);
        Induction { call, premises: open.iter().map(|ty| printer.ty(ty)).collect(), conclusion: printer.ty(rest) }
    })
}

pub(super) fn recursive_calls(caller: &Caller<'_, '_>, show_implicit: bool) -> Vec<String> {
    calls(caller, Wanted::Allowed, |printer, (name, arguments, rest)| {
        (printer.show_implicit, printer.marks_choices) = (show_implicit, true);
        let call = print_application(printer, name, arguments, &mut |printer, ty| format!("(? : {})", printer.ty(ty)));
        call + " : " + &printer.ty(rest)
    })
}

/// The orders in which a call may go down: each is a callee, with pairs of the caller's position and its own.
fn descents(reader: &Reader<'_>, function: DeclId, group: &[(DeclId, Totality)]) -> Vec<(DeclId, Vec<(u32, u32)>)> {
    let positions = |totality: &Totality| totality.measure().iter().map(|it| it.position).collect::<Vec<_>>();
    let own: Vec<_> = group.iter().filter(|(id, _)| *id == function).flat_map(|(_, own)| positions(own)).collect();
    if !own.is_empty() {
        return group.iter().map(|(id, other)| (*id, own.iter().copied().zip(positions(other)).collect())).collect();
    }
    let explicit = |id| {
        let plicities = reader.globals.type_of(id).into_iter().flat_map(Type::plicities);
        (0..).zip(plicities).filter(|(_, implicit)| !implicit).map(|(position, _)| position)
    };
    let mut guesses: Vec<_> = explicit(function).map(|position| (function, vec![(position, position)])).collect();
    for &(callee, _) in group.iter().filter(|(id, _)| *id != function) {
        guesses.extend(explicit(function).flat_map(|from| explicit(callee).map(move |to| (callee, vec![(from, to)]))));
    }
    guesses
}

fn calls<T: PartialEq>(
    &Caller { reader, site, body: (function, body), group, names }: &Caller<'_, '_>,
    wanted: Wanted,
    print: impl Fn(&mut Printer<'_>, Call<'_>) -> T,
) -> Vec<T> {
    let function = *function;
    let is_guess = group.iter().all(|(id, totality)| *id != function || totality.measure().is_empty());
    if group.is_empty() || is_guess && wanted == Wanted::Allowed {
        return Vec::new();
    }
    let survey = Survey::of(reader.globals, reader.store.clone(), body, &[], Some(site.span));
    let mut unifier = reader.unifier(&site.scope, Mode::Reconstruct);
    unifier.store.freeze();
    let candidates = candidates(&mut unifier, site, names, &survey);
    let related = |position: u32, relation: Relation| -> Vec<Candidate> {
        let Some(bound) = survey.parameters.get(position as usize) else { return Vec::new() };
        let mut sizes = Sizes::new(reader.globals, &unifier.store, &survey.facts);
        let fitting = candidates.iter().filter(|(shape, _)| sizes.relate(shape, bound) == relation);
        fitting.map(|(_, candidate)| candidate.clone()).collect()
    };
    let descents = descents(reader, function, group);
    let mut levels = FxHashMap::default();
    for &(from, _) in descents.iter().flat_map(|(_, pairs)| pairs) {
        levels.entry(from).or_insert_with(|| (related(from, Relation::Smaller), related(from, Relation::NoLarger)));
    }

    let mut calls = Vec::new();
    for (callee, pairs) in descents {
        let Some(ty) = reader.globals.type_of(callee) else { continue };
        let name = reader.globals.environment.notation(callee).name;
        let mut unchanged: Vec<(u32, &[Candidate])> = Vec::new();
        for (from, to) in pairs {
            let (smaller, same) = &levels[&from];
            for candidate in smaller {
                let given = [&unchanged[..], &[(to, std::slice::from_ref(candidate))]].concat();
                let count = match wanted {
                    Wanted::Allowed => given.iter().map(|(position, _)| position + 1).max().unwrap_or_default(),
                    Wanted::Writable if candidate.is_writable(&unifier.store, names) => ty.plicities().count() as u32,
                    Wanted::Writable => continue,
                };
                let snapshot = unifier.snapshot();
                if let Some((arguments, rest)) = apply(&mut unifier, ty, count, &given) {
                    let mut printer = Printer::new(reader.globals, &mut unifier.store, names.clone());
                    let call = print(&mut printer, (&name, &arguments, &rest));
                    if !calls.contains(&call) {
                        calls.push(call);
                    }
                }
                unifier.restore(snapshot);
            }
            unchanged.push((to, same));
        }
    }
    calls.truncate(if is_guess { GUESSES } else { usize::MAX });
    calls
}

impl Candidate {
    /// Whether it would be printed as more than `_`.
    fn is_writable(&self, store: &Store, names: &Names) -> bool {
        match self {
            Candidate::Object(object, _) => store.mentions(object, &mut |variable| names.is_accessible(variable)),
            Candidate::Value(..) | Candidate::Result(..) => true,
        }
    }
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
pub(crate) fn in_blocks(unifier: &mut Unifier<'_>, variable: Var) -> Option<(Object, MetaType)> {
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

/// `open` prints a value that is yet to be given, from its type.
fn print_application(
    printer: &mut Printer<'_>,
    head: &str,
    arguments: &[Shown],
    open: &mut dyn FnMut(&mut Printer<'_>, &Type) -> String,
) -> String {
    let print = |argument: &Shown| match argument {
        Shown::Value(name, arguments) if arguments.is_empty() => format!(" {name}"),
        Shown::Value(name, arguments) => format!(" ({})", print_application(printer, name, arguments, open)),
        Shown::Object(object, ty) => {
            printer.accessible_only = true;
            let text = format!(" {}", printer.object(object, ty));
            printer.accessible_only = false;
            text
        }
        Shown::Open(ty) => format!(" {}", open(printer, ty)),
    };
    head.to_owned() + &arguments.iter().map(print).collect::<String>()
}
