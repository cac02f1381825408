//! The names that variables are printed with.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Printer;
use crate::core::{DeclId, MetaType, Name, Term, TermKind, ValueId, Var};

/// The author's names at some place, and those made up since.
#[derive(Clone, Default)]
pub(crate) struct Names {
    metas: FxHashMap<Var, Name>,
    accessible: Vec<Var>,
    values: Vec<(ValueId, Name)>,
    taken: FxHashSet<Name>,
    /// What the author likes to call the meta-variables of a family.
    habits: FxHashMap<DeclId, Name>,
}

impl Names {
    /// Claims a name, and tells whether it was free. Inner binders come first, since they shadow.
    pub fn reserve(&mut self, name: &Name) -> bool {
        self.taken.insert(name.clone())
    }

    /// Notes that the author can write `name` for `variable`.
    pub fn add_meta(&mut self, variable: Var, name: Name) {
        if let Entry::Vacant(entry) = self.metas.entry(variable) {
            entry.insert(name);
            self.accessible.push(variable);
        }
    }

    /// Keeps the name that a type gave to an implicit argument, which the author cannot write in a body.
    pub fn add_hidden(&mut self, variable: Option<Var>, name: &Name) {
        if let (true, Some(variable)) = (self.reserve(name), variable) {
            self.metas.entry(variable).or_insert_with(|| name.clone());
        }
    }

    /// Frees the name of a variable that is about to go.
    pub fn without(mut self, name: &Name) -> Names {
        self.taken.remove(name);
        self.metas.retain(|_, own| own != name);
        self
    }

    pub fn following(self, habits: &FxHashMap<DeclId, Name>) -> Names {
        Names { habits: habits.clone(), ..self }
    }

    pub fn is_accessible(&self, variable: Var) -> bool {
        self.accessible.contains(&variable)
    }

    pub fn add_value(&mut self, value: ValueId, name: Name) {
        self.values.push((value, name));
    }

    /// The meta-level variables that the author can name, outermost first.
    pub fn accessible(&self) -> impl Iterator<Item = Var> {
        self.accessible.iter().rev().copied()
    }

    pub fn name_of(&self, variable: Var) -> Option<&Name> {
        self.metas.get(&variable)
    }

    pub fn values(&self) -> impl Iterator<Item = (ValueId, &Name)> {
        self.values.iter().rev().map(|(value, name)| (*value, name))
    }
}

fn capitalized(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Printer<'_> {
    /// `wanted`, or failing that its stem with a number, such that nothing in scope has that name.
    fn unused(&self, wanted: &str) -> Name {
        let is_free = |name: &str| {
            !self.names.taken.contains(name)
                && !self.bound.iter().any(|other| other == name)
                && !self.globals.environment.is_declared(name)
        };
        if is_free(wanted) {
            return wanted.into();
        }
        let (unprimed, primes) = wanted.split_at(wanted.trim_end_matches('\'').len());
        let stem = unprimed.trim_end_matches(|letter: char| letter.is_ascii_digit());
        (1..).map(|number| format!("{stem}{number}{primes}")).find(|name| is_free(name)).unwrap_or_default().into()
    }

    /// A name for a new variable, which nothing else printed afterwards will get.
    pub fn fresh_name(&mut self, wanted: &str) -> Name {
        let name = self.unused(wanted);
        self.names.reserve(&name);
        name
    }

    /// The name of a meta-level variable. One that has none gets one.
    pub fn meta_name(&mut self, variable: Var) -> Name {
        if let Some(name) = self.names.metas.get(&variable) {
            return name.clone();
        }
        let entry = &self.store[variable];
        let own = Some(entry.name.trim_start_matches(['#', '$'])).filter(|name| !matches!(*name, "" | "_"));
        let wanted = match &entry.ty {
            MetaType::Context(_) => own.unwrap_or("g").to_owned(),
            MetaType::Parameter(..) => format!("#{}", own.filter(|_| entry.name.starts_with('#')).unwrap_or("p")),
            MetaType::Substitution { .. } => format!("${}", own.unwrap_or("S")),
            MetaType::Term(_, ty) => own.map(capitalized).unwrap_or_else(|| self.hint(ty, true)),
        };
        let mark = if self.marks_choices && entry.flexible { "?" } else { "" };
        let name = self.fresh_name(&format!("{mark}{wanted}"));
        self.names.metas.insert(variable, name.clone());
        name
    }

    /// Gives a binder's variable exactly the name that it is printed with, until [`Printer::forget`].
    pub fn introduce(&mut self, variable: Var) -> Name {
        let own = self.store[variable].name.clone();
        if matches!(own.as_str(), "" | "_") {
            return self.meta_name(variable);
        }
        let name = self.fresh_name(&own);
        self.names.metas.insert(variable, name.clone());
        name
    }

    pub(super) fn forget(&mut self, variable: Var) {
        if let Some(name) = self.names.metas.remove(&variable) {
            self.names.taken.remove(&name);
        }
    }

    /// What the author's habit, a `--name` pragma, or else the family suggests for a variable of this type.
    pub(super) fn hint(&self, ty: &Term, is_meta: bool) -> String {
        let Some(family) = self.store.target(ty) else {
            let is_block = matches!(self.store.whnf(ty).kind(), TermKind::Sigma(_));
            return if is_meta {
                "X"
            } else if is_block {
                "b"
            } else {
                "x"
            }
            .to_owned();
        };
        if let Some(habit) = self.names.habits.get(&family).filter(|_| is_meta) {
            return habit.to_string();
        }
        let notation = self.globals.environment.notation(family);
        let is_judgement = self.globals.lf(family).is_some_and(|(kind, _)| matches!(kind.kind(), TermKind::Pi(..)));
        let own =
            self.globals.get(family).and_then(|found| found.name.chars().next()).filter(char::is_ascii_alphabetic);
        match (is_meta, notation.meta_hint, notation.bound_hint) {
            (true, Some(hint), _) | (false, _, Some(hint)) => hint.to_string(),
            (true, ..) if is_judgement => "D".to_owned(),
            (true, ..) => own.unwrap_or('X').to_ascii_uppercase().to_string(),
            (false, ..) => if is_judgement { "u" } else { "x" }.to_owned(),
        }
    }

    /// Brings an LF variable into scope, and returns its name.
    pub fn bind(&mut self, name: &Name, ty: Option<&Term>) -> Name {
        let name = match (name.as_str(), ty) {
            ("" | "_", Some(ty)) => self.unused(&self.hint(ty, false)),
            ("" | "_", None) => self.unused("x"),
            // No LF term can mention a computation-level variable, so one of those may be shadowed.
            (own, _) if self.names.values().any(|(_, value)| value == own) && !self.bound.contains(name) => own.into(),
            (own, _) => self.unused(own),
        };
        self.bound.push(name.clone());
        name
    }
}
