//! The first goal of a search: what is in scope at a hole, copied to a store of its own.
//!
//! Every goal has a copy of the store, so it must not hold the variables of the rest of a long function.

use beluga_kernel::Facts;
use rustc_hash::{FxHashMap, FxHashSet};

use super::backward::LEVEL;
use super::proof::Local;
use super::state::{Source, State};
use crate::core::{
    Arguments, Faulty, Globals, Mappable, MetaVar, Name, Object, Replacement, Store, TermKind, Type, ValueId, Var,
};
use crate::elaborate::Entry;
use crate::inspect::Situation;
use crate::totality::Shape;

struct Importer<'s> {
    old: &'s Store,
    state: State,
    variables: FxHashMap<Var, Var>,
    values: FxHashMap<ValueId, ValueId>,
}

impl Importer<'_> {
    fn import<T: Mappable>(&mut self, subject: &T) -> T {
        self.old.normalize(subject).map_free(|variable, _| Replacement::Rename(MetaVar::Free(self.variable(variable))))
    }

    fn variable(&mut self, variable: Var) -> Var {
        if let Some(&known) = self.variables.get(&variable) {
            return known;
        }
        let entry = &self.old[variable];
        let (ty, value) = (self.import(&entry.ty), entry.value.as_ref().map(|value| self.import(value)));
        let store = &mut self.state.store;
        let new = store.declare(entry.name.clone(), ty);
        (store[new].named, store[new].is_declaration) = (entry.named, entry.is_declaration);
        match value {
            Some(value) => store.assign(new, value),
            None if entry.flexible => (store[new].flexible, store[new].level) = (true, LEVEL),
            None => {}
        }
        self.variables.insert(variable, new);
        new
    }

    fn value(&mut self, value: ValueId) -> ValueId {
        *self.values.entry(value).or_insert_with(|| self.state.new_value(Type::Error))
    }

    fn shape(&mut self, shape: &Shape) -> Shape {
        crate::core::tick();
        match shape {
            Shape::Unknown => Shape::Unknown,
            Shape::Variable(value) => Shape::Variable(self.value(*value)),
            Shape::Result(value) => Shape::Result(self.value(*value)),
            Shape::Box(object, ty) => Shape::Box(self.import(object), self.import(ty)),
            Shape::Built(head, parts) => Shape::Built(*head, parts.iter().map(|part| self.shape(part)).collect()),
        }
    }
}

/// The goal, and the names that the author has given to its hypotheses.
pub(super) fn start(globals: &Globals<'_>, situation: &Situation) -> (State, Vec<(Name, Local)>) {
    let state = State {
        store: Store::default(),
        values: Vec::new(),
        facts: Vec::new(),
        known: Vec::new(),
        goal: Type::Error,
        is_term: situation.is_term,
        parameters: Vec::new(),
        sizes: Facts::default(),
        measure: Vec::new(),
        steps: Vec::new(),
    };
    let mut importer =
        Importer { old: &situation.store, state, variables: FxHashMap::default(), values: FxHashMap::default() };
    let (mut taken, mut visible) = (FxHashSet::default(), Vec::new());
    for entry in situation.scope.nameable() {
        if let Entry::Meta { name: Some(name), .. } | Entry::Value { name: Some(name), .. } = entry
            && name.trim_start_matches(['#', '$']) != "_"
            && taken.insert(name)
        {
            visible.push((name, entry));
        }
    }
    let (survey, mut names) = (&situation.survey, Vec::new());
    for (name, entry) in visible.into_iter().rev() {
        let local = match entry {
            Entry::Meta { variable, .. } => Local::Meta(importer.variable(*variable)),
            Entry::Value { value, ty, .. } => {
                let (new, shape) = (importer.value(*value), importer.shape(&survey.facts.variable(*value)));
                importer.state.values[new.0 as usize] = importer.import(ty);
                importer.state.sizes.learn(&shape, &Shape::Variable(new));
                Local::Value(new)
            }
            _ => continue,
        };
        names.push((name.clone(), local));
    }
    importer.state.goal = importer.import(&situation.goal);
    importer.state.parameters = survey.parameters.iter().map(|shape| importer.shape(shape)).collect();
    let matches = survey.facts.matches.iter().map(|(value, pattern)| (importer.shape(value), importer.shape(pattern)));
    importer.state.sizes.matches = matches.collect();

    let mut state = importer.state;
    for &(_, local) in &names {
        if (!state.is_term || matches!(local, Local::Meta(_))) && !state.type_of(local).has_error() {
            assume(globals, &mut state, local, &names);
        }
    }
    if !state.is_term {
        let count = |ty: &Type| ty.plicities().count();
        let arguments = globals.type_of(situation.function).map_or(0, count);
        state.introduce(globals, state.parameters.len() + count(&state.goal) == arguments);
    }
    (state, names)
}

/// A value that the author has matched is not taken apart again, and one that they have unboxed is left out.
fn assume(globals: &Globals<'_>, state: &mut State, local: Local, names: &[(Name, Local)]) {
    let (mut is_split, mut is_unboxed) = (false, false);
    if let Shape::Variable(value) = state.shape_of(local) {
        let is_about = |subject: &Shape| matches!(subject, Shape::Variable(other) if *other == value);
        for (_, pattern) in state.sizes.matches.iter().filter(|(subject, _)| is_about(subject)) {
            let Shape::Box(Object::Term(term), _) = pattern else {
                is_split = true;
                continue;
            };
            let head = super::terms::head_variable(term).filter(|&head| !state.store[head].ty.holds_variables());
            is_split |= head.is_none() && matches!(term.kind(), TermKind::Root(_));
            is_unboxed |= names.iter().any(|(_, other)| Some(*other) == head.map(Local::Meta));
        }
    }
    if is_split && matches!(state.type_of(local), Type::Exists(..)) {
        // Opening it again would give other witnesses than the author's.
        state.assume(local, Source::Given);
    } else if !is_unboxed {
        let before = state.facts.len();
        state.receive(globals, local, Source::Given, 0);
        state.facts[before..].iter_mut().for_each(|fact| fact.is_split = is_split);
    }
}
