//! How the arguments of a recursive call compare with the caller's, and what to say if they do not get smaller.

use beluga_kernel::{Change, Elimination, Relation, Shape, Sizes};

use super::{Pairs, Position, Walk};
use crate::core::{
    Arguments, Ctx, DeclId, Expr, Mappable, Measured, Name, Notes, Object, Span, Term, ValueId, Var, span_of,
};
use crate::print::{Names, Printer};
use crate::totality::recursion::{Call, Component};

impl Walk<'_> {
    /// Notes a use of a constant, if that belongs to the group, and returns what can be claimed of its arguments.
    pub(super) fn call(
        &mut self,
        expr: &Expr,
        callee: DeclId,
        steps: &[Elimination],
        position: Position,
    ) -> Vec<Change> {
        let Some((_, totality)) = self.group.iter().find(|(id, _)| *id == callee) else { return Vec::new() };
        if let Some(found) = self.found.next() {
            let changes = found.changes.clone();
            self.calls.push(found);
            return changes;
        }
        // Only an error needs words, and a trial that finds one is followed by another.
        let explains = self.trial.is_none_or(|pairs| pairs == Pairs::All);
        let arguments = self.facts.arguments(self.unifier.globals, &self.unifier.store, (Some(callee), steps));
        self.note_call(&arguments);
        let mut changes = self.changes(callee, totality.measure(), &arguments);
        let is_kept = |position: &u32| changes.iter().any(|change| (change.from, change.to) == (*position, *position));
        self.growing.extend((0..arguments.len() as u32).filter(|position| !is_kept(position)));
        let mut components: Vec<Component> = Vec::new();
        for (own, other) in self.measure.iter().zip(totality.measure()) {
            let relation =
                match changes.iter().find(|change| (change.from, change.to) == (own.position, other.position)) {
                    Some(Change { is_smaller: true, .. }) => Relation::Smaller,
                    Some(_) => Relation::NoLarger,
                    None => Relation::Unknown,
                };
            let is_decided = components.iter().any(|earlier| earlier.relation != Relation::NoLarger);
            let (measured, smaller) = match relation {
                Relation::Smaller => Default::default(),
                _ if is_decided || !explains => Default::default(),
                _ => self.describe(own, expr.span),
            };
            let argument = match steps.get(other.position as usize) {
                Some(Elimination::Value(argument)) => Some(span_of(argument.site)),
                _ => None,
            };
            components.push(Component { relation, argument, measured, smaller });
        }
        let observed = steps.iter().filter(|step| matches!(step, Elimination::Observe(..))).count() as u32;
        let guard = match position.observations.and_then(|count| count.checked_sub(observed)) {
            None => Relation::Unknown,
            Some(0) => Relation::NoLarger,
            Some(_) => Relation::Smaller,
        };
        changes.extend(change(Change::DEPTH, Change::DEPTH, guard));
        let callee_name = self.unifier.globals.get(callee).map(|found| found.name.clone()).unwrap_or_default();
        let excused = position.excused || expr.is_faulty();
        let is_fine = components
            .iter()
            .find(|component| component.relation != Relation::NoLarger)
            .is_some_and(|first| first.relation == Relation::Smaller);
        let advice = if is_fine || !explains { None } else { self.advise(callee, &arguments, expr.span) };
        let first = self.measure.first().zip(totality.measure().first()).zip(components.first());
        let is_unexamined = first.is_some_and(|((own, other), component)| {
            self.is_unexamined(own, arguments.get(other.position as usize), component.relation)
        });
        let is_on_part = (totality.measure().first())
            .is_some_and(|first| changes.iter().any(|change| change.to == first.position && change.is_smaller));
        let (span, body) = (expr.span, None);
        self.calls.push(Call {
            callee,
            callee_name,
            span,
            components,
            guard,
            changes: changes.clone(),
            is_on_part,
            is_unexamined,
            advice,
            excused,
            body,
        });
        changes
    }

    /// Whether a measured argument is meta-level, and is passed on without having been taken apart. A context may also
    /// be extended, unless it is explicit and the measure calls it by its name, which shows that it is meant.
    fn is_unexamined(&self, measured: &Measured, argument: Option<&Shape>, relation: Relation) -> bool {
        let store = &self.unifier.store;
        let is_variable = |term: &Term| store.whnf(term).as_root().is_none_or(|root| root.head.closure().is_some());
        let is_named =
            |context: &Ctx| context.any_variable(&mut |own| Some(&store[own].name) == measured.name.as_ref());
        match (self.parameters.get(measured.position as usize).filter(|_| measured.is_meta), argument) {
            (Some(Shape::Box(Object::Term(term), ty)), _) => {
                let is_split = ty.holds_variables() && !measured.is_implicit && store.unfold(term).is_some();
                relation == Relation::NoLarger && is_variable(term) && !is_split
            }
            (Some(Shape::Box(Object::Ctx(own), _)), Some(Shape::Box(Object::Ctx(passed), _))) => {
                store.flatten(own).head == store.flatten(passed).head
                    && (relation != Relation::Unknown || measured.is_implicit || !is_named(own))
            }
            // In a mutual group, the callee's measure need not have slipped in the same way.
            (Some(Shape::Box(Object::Ctx(_), _)), _) => true,
            (other, _) => other.is_some() && measured.is_implicit && relation == Relation::NoLarger,
        }
    }

    /// What the body calls one of its arguments.
    fn name_at(&self, names: &Names, position: usize) -> Option<Name> {
        match self.parameters.get(position)? {
            Shape::Variable(_) => Some(self.variable_at(names, position)?.1.clone()),
            Shape::Box(object, _) => {
                let mut name = None;
                object.any_variable(&mut |variable| name.replace(self.unifier.store[variable].name.clone()).is_none());
                name
            }
            _ => None,
        }
    }

    /// The variable that names an argument, or its body if that has implicit witnesses.
    fn variable_at<'n>(&self, names: &'n Names, position: usize) -> Option<(ValueId, &'n Name)> {
        let &Shape::Variable(value) = self.parameters.get(position)? else { return None };
        let named = |value: ValueId| names.values().find(|(id, _)| *id == value);
        named(value).or_else(|| {
            let is_own = |subject: &Shape| matches!(subject, Shape::Variable(other) if *other == value);
            let mut body = &self.facts.matches.iter().find(|(subject, _)| is_own(subject))?.1;
            while let Shape::Built(None, parts) = body
                && let [Shape::Box(..), rest] = &parts[..]
            {
                body = rest;
            }
            if let Shape::Variable(opened) = body { named(*opened) } else { None }
        })
    }

    /// Why the measure may not be about the argument that its author had in mind.
    fn advise(&self, callee: DeclId, arguments: &[Shape], at: Span) -> Option<String> {
        let (names, ty) = ((self.names)(&self.unifier.store, at), self.unifier.globals.type_of(self.function?)?);
        let name_at = |position: usize| self.name_at(&names, position);
        let plicities: Vec<bool> = ty.plicities().collect();
        let explicit = (0..plicities.len()).filter(|&position| !plicities[position]);
        let misplaced = self.measure.iter().find_map(|measured| {
            let (name, stated) = (measured.name.as_ref()?, measured.position as usize);
            let is_named = |position: usize| name_at(position).is_some_and(|own| own.eq_ignore_ascii_case(name));
            let meant = explicit.clone().find(|&position| is_named(position));
            let meant = meant.filter(|_| measured.is_implicit || !is_named(stated))?;
            let (sort, found) = (if measured.is_implicit { "the implicit argument " } else { "" }, name_at(stated));
            Some(format!(
                "the measure lists {stated} arguments before `{name}`, which makes it {sort}`{}`; it should list {meant}",
                found.unwrap_or_default()
            ))
        });
        misplaced.or_else(|| {
            let mut sizes = self.sizes();
            let shrinks = |&position: &usize| {
                let pair = arguments.get(position).zip(self.parameters.get(position));
                pair.is_some_and(|(argument, parameter)| sizes.relate(argument, parameter) == Relation::Smaller)
            };
            let position = explicit.clone().find(shrinks).filter(|_| Some(callee) == self.function)?;
            Some(format!("`{}` does get smaller in this call; the measure could be about that", name_at(position)?))
        })
    }

    /// How the arguments of a call compare with the parameters, as far as the measures, or a slip in them, could need it.
    fn changes(&self, callee: DeclId, measure: &[Measured], arguments: &[Shape]) -> Vec<Change> {
        let mut sizes = self.sizes();
        let compare = |(from, to): (u32, u32)| {
            change(from, to, sizes.relate(arguments.get(to as usize)?, self.parameters.get(from as usize)?))
        };
        self.pairs(callee, measure, arguments).into_iter().filter_map(compare).collect()
    }

    pub(super) fn sizes(&self) -> Sizes<'_, Notes> {
        Sizes::new(self.unifier.globals, &self.unifier.store, &self.facts)
    }

    /// What to call a measured argument, and the values in scope at `at` that are smaller than it.
    fn describe(&mut self, measured: &Measured, at: Span) -> (String, Vec<String>) {
        let (store, position) = (&self.unifier.store, measured.position as usize);
        let (names, mark) = ((self.names)(store, at), store.mark());
        let binder = self.name_at(&names, position).filter(|name| !measured.is_implicit && !name.is_empty());
        let binder = binder.filter(|_| measured.is_meta || matches!(self.parameters[position], Shape::Variable(_)));
        let label = match binder.as_ref().or(measured.name.as_ref()) {
            Some(name) => format!("the measured argument `{name}`"),
            None => "the measured argument".to_owned(),
        };
        let Some(bound) = self.parameters.get(position) else { return (label, Vec::new()) };
        let own = self.variable_at(&names, position).map(|(value, _)| value);
        let others = names.values().filter(|(value, _)| Some(*value) != own);
        let values: Vec<_> = others.map(|(value, name)| (self.facts.variable(value), name)).collect();
        let object = |variable: Var| (Shape::Box(store.object(variable), store[variable].ty.clone()), variable);
        let (objects, mut sizes): (Vec<_>, _) = (names.accessible().map(object).collect(), self.sizes());
        let mut is_smaller = |shape| sizes.relate(shape, bound) == Relation::Smaller;
        let mut smaller: Vec<String> =
            values.iter().filter(|(shape, _)| is_smaller(shape)).map(|(_, name)| name.to_string()).collect();
        let parts: Vec<Var> = objects.iter().filter(|(shape, _)| is_smaller(shape)).map(|(_, part)| *part).collect();
        let mut printer = Printer::new(self.unifier.globals, &mut self.unifier.store, names);
        smaller.extend(parts.into_iter().map(|variable| printer.variable_as_object(variable)));
        self.unifier.store.rollback(mark);
        (label, smaller)
    }
}

fn change(from: u32, to: u32, relation: Relation) -> Option<Change> {
    (relation != Relation::Unknown).then_some(Change { from, to, is_smaller: relation == Relation::Smaller })
}
