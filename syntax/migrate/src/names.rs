//! What names meant when each sort of thing had a namespace of its own, and where one namespace changes that.

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Family,
    Constant,
    Bound,
    Meta,
    Context,
    Schema,
    Type,
    Constructor,
    Observation,
    Value,
    Module,
}

/// An index into [`Names::bindings`]. A later binding has a greater one.
pub type Id = usize;

pub struct Binding<'a> {
    pub name: &'a str,
    pub class: Class,
    /// For each explicit argument, whether it is a substitution.
    pub parameters: Vec<bool>,
    pub members: Vec<Id>,
    /// For an LF variable, whether it may have fields.
    pub is_block: bool,
    /// For an old-style family, the declaration after which it takes no more constants.
    pub frozen: Option<Freeze>,
}

#[derive(Clone, Copy)]
pub struct Freeze {
    pub place: Place,
    /// The first binding that is not in scope there.
    pub bindings: Id,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub file: usize,
    pub token: usize,
}

#[derive(Default)]
pub struct Names<'a> {
    pub bindings: Vec<Binding<'a>>,
    pub occurrences: Vec<(Place, Id)>,
    /// Each binding that must be renamed, and a place that shows why.
    pub clashes: Vec<(Place, Id)>,
    pub infix: FxHashSet<&'a str>,
    pub fields: FxHashSet<&'a str>,
    /// The old-style families that still take constants.
    pub open_families: Vec<Id>,
    visible: FxHashMap<&'a str, Vec<Id>>,
    /// What is in scope, outermost first.
    trail: Vec<Id>,
}

impl<'a> Names<'a> {
    /// A binding that is not in scope yet.
    pub fn create(&mut self, name: &'a str, class: Class) -> Id {
        let (parameters, members) = (Vec::new(), Vec::new());
        self.bindings.push(Binding { name, class, parameters, members, is_block: false, frozen: None });
        self.bindings.len() - 1
    }

    pub fn reveal(&mut self, id: Id) {
        self.visible.entry(self.bindings[id].name).or_default().push(id);
        self.trail.push(id);
    }

    pub fn depth(&self) -> usize {
        self.trail.len()
    }

    pub fn since(&self, depth: usize) -> &[Id] {
        &self.trail[depth..]
    }

    /// Takes what was revealed since `depth` out of scope.
    pub fn leave(&mut self, depth: usize) {
        for id in self.trail.drain(depth..) {
            self.visible.get_mut(self.bindings[id].name).and_then(Vec::pop);
        }
    }

    /// The bindings of a name, the innermost first.
    pub fn all(&self, name: &str) -> impl Iterator<Item = Id> {
        self.visible.get(name).into_iter().flatten().rev().copied()
    }

    pub fn find(&self, name: &str, classes: &[Class]) -> Option<Id> {
        self.all(name).find(|&id| classes.contains(&self.bindings[id].class))
    }

    /// Notes a use of a binding. Whatever hides it today is a clash.
    pub fn refer(&mut self, place: Place, id: Id) {
        let hiding: Vec<_> = self.all(self.bindings[id].name).take_while(|&other| other != id).collect();
        self.clashes.extend(hiding.into_iter().map(|other| (place, other)));
        self.occurrences.push((place, id));
    }
}
