//! How the arguments of a recursive call compare with the caller's, and what to say if they do not get smaller.

use super::{Position, Walk};
use crate::core::{DeclId, Elimination, Expr, Mappable, Measured, Object, Span, Term, Totality, Type, Var};
use crate::print::Printer;
use crate::totality::recursion::{Call, Component};
use crate::totality::size::{Relation, Shape};
use crate::totality::size_change::Change;

impl Walk<'_> {
    pub(super) fn call(&mut self, expr: &Expr, callee: DeclId, eliminations: &[Elimination], position: Position) {
        let Some((_, totality)) = self.group.iter().find(|(id, _)| *id == callee) else { return };
        let arguments = self.facts.arguments(self.unifier.globals, &self.unifier.store, Some(callee), eliminations);
        let mut components: Vec<Component> = Vec::new();
        for (own, other) in self.measure.iter().zip(totality.measure()) {
            let argument = arguments.get(other.position as usize);
            let relation = argument.map_or(Relation::Unknown, |argument| self.relate(argument, own.position));
            let is_decided = components.iter().any(|earlier| earlier.relation != Relation::NoLarger);
            let (measured, smaller) = match relation {
                Relation::Smaller => Default::default(),
                _ if is_decided => Default::default(),
                _ => self.describe(own, expr.span),
            };
            let argument = match eliminations.get(other.position as usize) {
                Some(Elimination::Value(argument)) => Some(argument.span),
                _ => None,
            };
            components.push(Component { relation, argument, measured, smaller });
        }
        let observed = eliminations.iter().filter(|step| matches!(step, Elimination::Observe(..))).count() as u32;
        let guard = match position.observations.and_then(|count| count.checked_sub(observed)) {
            None => Relation::Unknown,
            Some(0) => Relation::NoLarger,
            Some(_) => Relation::Smaller,
        };
        let callee_name = self.unifier.globals.get(callee).map(|found| found.name.clone()).unwrap_or_default();
        let excused = position.excused || expr.is_faulty();
        let is_fine = components
            .iter()
            .find(|component| component.relation != Relation::NoLarger)
            .is_some_and(|first| first.relation == Relation::Smaller);
        let advice = if is_fine { None } else { self.advise(callee, &arguments, expr.span) };
        let is_unexamined = self
            .measure
            .first()
            .zip(components.first())
            .is_some_and(|(first, component)| self.is_unexamined(first, component.relation));
        let changes = self.changes(callee, totality, &arguments);
        let is_on_part = totality
            .measure()
            .first()
            .is_some_and(|first| changes.iter().any(|change| change.1 == first.position && change.2));
        self.calls.push(Call {
            callee,
            callee_name,
            span: expr.span,
            components,
            guard,
            changes,
            is_on_part,
            is_unexamined,
            advice,
            excused,
        });
    }

    /// Whether a measured argument is implicit, and either a context or a term that is passed on untouched.
    fn is_unexamined(&self, measured: &Measured, relation: Relation) -> bool {
        let is_variable =
            |term: &Term| self.unifier.store.whnf(term).as_root().is_none_or(|root| root.head.closure().is_some());
        match self.parameters.get(measured.position as usize).filter(|_| measured.is_implicit) {
            Some(Shape::Box(Object::Term(term))) => relation == Relation::NoLarger && is_variable(term),
            Some(Shape::Box(Object::Ctx(_))) => true,
            other => other.is_some() && relation == Relation::NoLarger,
        }
    }

    /// Why the measure may not be about the argument that its author had in mind.
    fn advise(&self, callee: DeclId, arguments: &[Shape], at: Span) -> Option<String> {
        let (store, ty) = (&self.unifier.store, self.unifier.globals.type_of(self.function?)?);
        let names = (self.names)(store, at);
        let name_at = |position: usize| match self.parameters.get(position)? {
            Shape::Variable(value) => names.values().find(|(id, _)| id == value).map(|(_, name)| name.clone()),
            Shape::Box(object) => {
                let mut name = None;
                object.any_variable(&mut |variable| name.replace(store[variable].name.clone()).is_none());
                name
            }
            _ => None,
        };
        let plicities: Vec<bool> = ty.plicities().collect();
        let explicit = (0..plicities.len()).filter(|&position| !plicities[position]);
        let misplaced = self.measure.iter().filter(|measured| measured.is_implicit).find_map(|measured| {
            let (name, stated) = (measured.name.as_ref()?, measured.position as usize);
            let meant = explicit
                .clone()
                .find(|&position| name_at(position).is_some_and(|own| own.eq_ignore_ascii_case(name)))?;
            let implicit = name_at(stated).unwrap_or_default();
            Some(format!(
                "the measure lists {stated} arguments before `{name}`, which makes it the implicit argument \
                 `{implicit}`; it should list {meant}"
            ))
        });
        misplaced.or_else(|| {
            let shrinks = |&position: &usize| {
                arguments
                    .get(position)
                    .is_some_and(|argument| self.relate(argument, position as u32) == Relation::Smaller)
            };
            let position = explicit.clone().find(shrinks).filter(|_| Some(callee) == self.function)?;
            Some(format!("`{}` does get smaller in this call; the measure could be about that", name_at(position)?))
        })
    }

    /// How the arguments of a call compare with the parameters, as far as a misstated measure could need it.
    fn changes(&self, callee: DeclId, totality: &Totality, arguments: &[Shape]) -> Vec<Change> {
        let has_implicit =
            self.group.iter().flat_map(|(_, totality)| totality.measure()).any(|measured| measured.is_implicit);
        if !has_implicit && self.group.len() == 1 && self.measure.len() < 2 {
            return Vec::new();
        }
        let compared = |function: DeclId, measure: &[Measured]| -> Vec<u32> {
            let plicities = self.unifier.globals.type_of(function).into_iter().flat_map(Type::plicities);
            let is_measured = |position: u32| measure.iter().any(|measured| measured.position == position);
            (0..)
                .zip(plicities)
                .filter(|&(position, implicit)| has_implicit || !implicit || is_measured(position))
                .map(|found| found.0)
                .collect()
        };
        let (own, mut changes) =
            (self.function.map(|function| compared(function, self.measure)).unwrap_or_default(), Vec::new());
        for to in compared(callee, totality.measure()) {
            for (&from, argument) in own.iter().zip(arguments.get(to as usize).into_iter().cycle()) {
                match self.relate(argument, from) {
                    Relation::Unknown => {}
                    relation => changes.push((from, to, relation == Relation::Smaller)),
                }
            }
        }
        changes
    }

    pub(super) fn relate(&self, value: &Shape, position: u32) -> Relation {
        let parameter = self.parameters.get(position as usize);
        parameter.map_or(Relation::Unknown, |parameter| self.facts.relate(&self.unifier.store, value, parameter))
    }

    /// What to call a measured argument, and the values in scope at `at` that are smaller than it.
    fn describe(&mut self, measured: &Measured, at: Span) -> (String, Vec<String>) {
        let names = (self.names)(&self.unifier.store, at);
        let binder = match self.parameters.get(measured.position as usize) {
            Some(Shape::Variable(value)) => names.values().find(|(id, _)| id == value).map(|(_, name)| name),
            _ => None,
        };
        let label = match measured.name.as_ref().or(binder) {
            Some(name) => format!("the measured argument `{name}`"),
            None => "the measured argument".to_owned(),
        };
        let is_smaller = |shape: Shape| self.relate(&shape, measured.position) == Relation::Smaller;
        let mut smaller: Vec<String> = (names.values())
            .filter(|(value, _)| is_smaller(self.facts.variable(*value)))
            .map(|(_, name)| name.to_string())
            .collect();
        let parts: Vec<Var> = names
            .accessible()
            .filter(|&variable| is_smaller(Shape::Box(self.unifier.store.object(variable))))
            .collect();
        let mut printer = Printer::new(self.unifier.globals, &mut self.unifier.store, names);
        smaller.extend(parts.into_iter().map(|variable| printer.variable_as_object(variable)));
        (label, smaller)
    }
}
