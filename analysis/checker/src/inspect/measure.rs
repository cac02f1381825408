//! The search for measures under which a mutual group terminates.
//!
//! Each round picks one argument of every function such that no remaining call makes it grow, and sets aside the
//! calls that make it smaller. Setting calls aside never harms a later round, so no round is taken back.

use super::Inspection;
use crate::core::{Arguments, DeclId, Environment, Flavour, Globals, Name, Totality, Type};
use crate::elaborate::{Entry, Subject};
use crate::totality::{Relation, Shape, Survey, SurveyedCall, cyclic_edges};

/// How many choices of an argument one round may try.
const CHOICE_LIMIT: u32 = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InferredMeasure {
    /// For each argument of the function, whether it is implicit.
    pub plicities: Vec<bool>,
    /// The position of each measured argument, with a name for it. The most significant comes first.
    pub components: Vec<(usize, Name)>,
    /// Whether the function's annotation says this already.
    pub is_declared: bool,
    /// Whether the function lies on a cycle of calls.
    pub is_recursive: bool,
}

#[derive(Clone, Copy)]
struct Edge<'a> {
    caller: usize,
    callee: usize,
    call: &'a SurveyedCall,
}

/// A measure for each function of `group`, whose bodies are given in the same order.
pub fn infer_measures(
    environment: &dyn Environment,
    group: &[(DeclId, Totality)],
    bodies: &[&Inspection],
) -> Option<Vec<InferredMeasure>> {
    let ids: Vec<DeclId> = group.iter().map(|(id, _)| *id).collect();
    let survey = |inspection: &&Inspection| {
        let (function, body) = inspection.body.as_ref()?;
        inspection.read(environment, |reader| {
            let ty = reader.globals.type_of(*function)?.clone();
            let measurable = [false, true].map(|with_implicit| measurable(reader.globals, &ty, with_implicit));
            Some((Survey::of(reader.globals, std::mem::take(&mut reader.store), body, &ids, None), (ty, measurable)))
        })?
    };
    let (surveys, (types, allowed)): (Vec<Survey>, (Vec<Type>, Vec<_>)) =
        bodies.iter().map(survey).collect::<Option<_>>()?;
    let mut edges = Vec::new();
    for (caller, survey) in surveys.iter().enumerate() {
        for call in survey.calls.iter().filter(|surveyed| !surveyed.call.excused) {
            edges.push(Edge { caller, callee: ids.iter().position(|id| *id == call.call.callee)?, call });
        }
    }
    let recursive = cycles(edges.clone()).concat();
    let unproductive = on_unguarded_cycles(edges.clone());
    // Beluga wants every call within a group to decrease, so a measure that also suits it is tried first.
    let attempts = [(true, false), (true, true), (false, false), (false, true)].into_iter();
    let positions = attempts.filter(|(every_call, _)| !every_call || !unproductive.is_empty()).find_map(
        |(every_call, with_implicit)| {
            search(
                &edges,
                &allowed.iter().map(|own| own[usize::from(with_implicit)].clone()).collect::<Vec<_>>(),
                every_call,
            )
        },
    )?;
    let measure = |(index, positions): (usize, Vec<usize>)| {
        let (totality, declared) = (&group[index].1, group[index].1.measure().iter().map(|it| it.position as usize));
        let mut components: Vec<(usize, Name)> = Vec::new();
        for &position in &positions {
            let name = argument_name(bodies[index], &surveys[index], &types[index], position);
            let clashes = components.iter().any(|(other, taken)| *other != position && *taken == name);
            components.push((position, if clashes { format!("{name}{position}").into() } else { name }));
        }
        InferredMeasure {
            plicities: types[index].plicities().collect(),
            is_declared: matches!(totality, Totality::Total(Some(_))) && declared.eq(positions),
            is_recursive: recursive.iter().any(|edge| edge.caller == index),
            components,
        }
    };
    Some(positions.into_iter().enumerate().map(measure).collect())
}

/// The positions of the arguments, in the order of preference. A derivation is a better measure than its indices,
/// unless it is of a stratified type, on which Beluga has no induction.
fn measurable(globals: &Globals<'_>, ty: &Type, with_implicit: bool) -> Vec<usize> {
    let rank = |(position, rest): (usize, &Type)| match rest {
        Type::Arrow(domain, _) => match **domain {
            Type::Data(family, _) if globals.flavour(family) == Some(Flavour::Stratified) => {
                with_implicit.then_some((3, position))
            }
            _ => Some((0, position)),
        },
        Type::Pi(binder, _) if with_implicit || !binder.implicit => Some((1 + u8::from(binder.implicit), position)),
        _ => None,
    };
    let mut ranked: Vec<_> = ty.remainders().enumerate().filter_map(rank).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, position)| position).collect()
}

/// What the body, or else the type, calls an argument.
fn argument_name(inspection: &Inspection, survey: &Survey, ty: &Type, position: usize) -> Name {
    let goals = inspection.sites.iter().filter(|site| matches!(site.subject, Subject::Goal(_)));
    let bound = match survey.binders.get(position) {
        Some(Shape::Variable(wanted)) => goals.flat_map(|site| site.scope.entries()).find_map(|entry| match entry {
            Entry::Value { value, name, .. } if value == wanted || survey.opened.contains(&(*wanted, *value)) => {
                name.clone()
            }
            _ => None,
        }),
        _ => None,
    };
    let declared = match ty.remainders().nth(position) {
        Some(Type::Pi(binder, _)) => Some(binder.name.trim_start_matches(['#', '$']).into()),
        _ => None,
    };
    bound.or(declared).filter(|name| !matches!(name.as_str(), "" | "_")).unwrap_or_else(|| "x".into())
}

fn cycles(edges: Vec<Edge<'_>>) -> Vec<Vec<Edge<'_>>> {
    cyclic_edges(&edges, |edge| (edge.caller, edge.callee))
}

/// The calls on cycles that observations do not make productive.
fn on_unguarded_cycles(edges: Vec<Edge<'_>>) -> Vec<Edge<'_>> {
    let mut found = Vec::new();
    for mut cycle in cycles(edges) {
        let has = |guard: Relation| cycle.iter().any(|edge| edge.call.call.guard == guard);
        if has(Relation::Smaller) && !has(Relation::Unknown) {
            cycle.retain(|edge| edge.call.call.guard != Relation::Smaller);
            cycle = on_unguarded_cycles(cycle);
        }
        found.extend(cycle);
    }
    found
}

/// The measured positions of each function, from those `allowed`.
fn search(edges: &[Edge<'_>], allowed: &[Vec<usize>], every_call: bool) -> Option<Vec<Vec<usize>>> {
    let (mut edges, mut measures) = (edges.to_vec(), vec![Vec::new(); allowed.len()]);
    loop {
        if !every_call {
            edges = on_unguarded_cycles(edges);
        }
        if edges.is_empty() {
            return Some(measures);
        }
        let mut functions = Vec::new();
        for end in edges.iter().flat_map(|edge| [edge.caller, edge.callee]) {
            if !functions.contains(&end) {
                functions.push(end);
            }
        }
        let chosen = vec![None; allowed.len()];
        let mut round = Round { edges: &edges, allowed, chosen, best: (edges.len(), None), choices: CHOICE_LIMIT };
        round.choose(&functions);
        let chosen = round.best.1?;
        measures.iter_mut().zip(&chosen).for_each(|(measure, position)| measure.extend(position));
        edges.retain(|edge| edge.relation(&chosen) != Some(Relation::Smaller));
    }
}

impl Edge<'_> {
    /// It is `None` until an argument has been chosen for both ends.
    fn relation(&self, chosen: &[Option<usize>]) -> Option<Relation> {
        let (parameter, argument) = chosen[self.caller].zip(chosen[self.callee])?;
        Some(self.call.relations.get(argument).and_then(|row| row.get(parameter)).copied().unwrap_or(Relation::Unknown))
    }
}

/// A branch-and-bound search for the choice that leaves the fewest calls.
struct Round<'r, 'a> {
    edges: &'r [Edge<'a>],
    allowed: &'r [Vec<usize>],
    chosen: Vec<Option<usize>>,
    best: (usize, Option<Vec<Option<usize>>>),
    choices: u32,
}

impl Round<'_, '_> {
    fn choose(&mut self, functions: &[usize]) {
        let count = |relation| self.edges.iter().filter(|edge| edge.relation(&self.chosen) == Some(relation)).count();
        let left = count(Relation::NoLarger);
        if self.choices == 0 || left >= self.best.0 || count(Relation::Unknown) > 0 {
            return;
        }
        let Some((&function, rest)) = functions.split_first() else {
            return self.best = (left, Some(self.chosen.clone()));
        };
        for &position in &self.allowed[function] {
            self.choices = self.choices.saturating_sub(1);
            self.chosen[function] = Some(position);
            self.choose(rest);
        }
        self.chosen[function] = None;
    }
}
