//! Names: new ones, the ones in scope, and the `let` that gives one to a variable that has none.

use super::Writer;
use crate::core::{Ctx, Mappable, MetaType, Name, Object, Sub, Term, Type, ValueId, Var};
use crate::elaborate::{alias_of, namesake};
use crate::print::{Names, Printer, Text};
use crate::search::proof::{Local, Value};

impl Writer<'_, '_> {
    /// A printer that knows the names in scope, and writes `_` for any other variable.
    pub(super) fn printer(&mut self) -> Printer<'_> {
        let mut names = Names::default().following(self.manner.habits);
        for (name, local) in self.scope.names.iter().rev() {
            names.reserve(name);
            match *local {
                Local::Meta(variable) => {
                    self.stand_ins.get(&variable).into_iter().for_each(|&own| names.add_meta(own, name.clone()));
                    // A term is printed by way of its stand-in, which has no definition to unfold.
                    let is_term = self.store.get(variable).is_none_or(|entry| entry.ty.classifier().is_some());
                    let namesake = (!is_term).then(|| namesake(&self.store, variable)).flatten();
                    namesake.into_iter().for_each(|namesake| names.add_meta(namesake, name.clone()));
                }
                Local::Value(value) => names.add_value(value, name.clone()),
            }
        }
        let mut printer = Printer::new(self.globals, &mut self.store, names);
        printer.accessible_only = true;
        printer
    }

    /// Brings a variable into scope under a new name.
    pub(super) fn name(&mut self, local: Local) -> Name {
        let name = match local {
            Local::Meta(variable) => {
                // The printer would give it the name of a variable that it stands for.
                let entry = &self.store[variable];
                let (hint, ty) = (entry.name.clone(), entry.ty.clone());
                let fresh = self.store.declare(hint, ty);
                self.printer().meta_name(fresh)
            }
            Local::Value(value) => {
                let ty = self.values[value.0 as usize].clone();
                // A context keeps the name that the statement gave it, though no pattern may have shown that yet.
                let contexts = self.store.variables().filter(|&it| matches!(self.store[it].ty, MetaType::Context(_)));
                let taken: Vec<Name> = contexts.map(|context| self.store[context].name.clone()).collect();
                let mut printer = self.printer();
                taken.iter().for_each(|name| _ = printer.names.reserve(name));
                printer.value_name(&ty)
            }
        };
        self.scope.names.push((name.clone(), local));
        name
    }

    pub(super) fn name_of(&self, value: ValueId) -> Text {
        let found = self.scope.names.iter().rfind(|(_, other)| *other == Local::Value(value));
        Text::atom(found.map_or("_", |(name, _)| name))
    }

    /// The variable with a name that is, or else stands for, `variable`.
    fn named(&self, variable: Var) -> Option<Var> {
        let named = |test: &dyn Fn(Var) -> bool| {
            self.scope.names.iter().find_map(|(_, local)| match *local {
                Local::Meta(other) if test(other) => Some(other),
                _ => None,
            })
        };
        named(&|other| other == variable).or_else(|| {
            named(&|other| self.store[other].value.is_some() && alias_of(&self.store, other) == Some(variable))
        })
    }

    /// A variable without a definition that is printed with the name of `variable`.
    pub(super) fn stand_in(&mut self, variable: Var) -> Option<Var> {
        let named = self.named(variable)?;
        let ty = self.store[named].ty.clone();
        Some(*self.stand_ins.entry(named).or_insert_with(|| self.store.declare(Name::default(), ty)))
    }

    /// The substitution on the name of a variable, for one on the variable itself.
    pub(super) fn reordered(&self, variable: Var, sub: &Sub) -> Sub {
        let exchange = self.scope.exchanged.iter().find(|(other, _)| *other == variable);
        exchange.map_or_else(|| sub.clone(), |(_, inverse)| inverse.then(sub))
    }

    /// Prints something, after a `let` for each variable that it needs and that has no name.
    pub(super) fn prepared<T>(&mut self, print: impl Fn(&mut Self) -> T) -> (Vec<String>, T) {
        let outer = std::mem::take(&mut self.missing);
        let mut text = print(self);
        let mut prelude = Vec::new();
        if !self.missing.is_empty() {
            let mut wanted = std::mem::take(&mut self.missing);
            // Any other pattern names the context on the way.
            wanted.sort_by_key(|&variable| matches!(self.store[variable].ty, MetaType::Context(_)));
            while let Some(&variable) = wanted.first() {
                prelude.extend(self.opening(variable).or_else(|| self.annotation(variable, &wanted)));
                wanted.retain(|&other| other != variable && self.named(other).is_none());
            }
            text = print(self);
        }
        self.missing = outer;
        (prelude, text)
    }

    /// The `let` that opens the box whose contents are `variable`.
    fn opening(&mut self, variable: Var) -> Option<String> {
        let step = self.scope.closed.iter().find(|step| step.binds == [Local::Meta(variable)])?.clone();
        let scrutinee = self.value(&step.scrutinee).loose();
        Some(format!("let {} = {scrutinee} in", self.pattern(&step)))
    }

    /// A `let` that names `variable`, and perhaps more that are `wanted`, in the value or type of a hypothesis.
    fn annotation(&mut self, variable: Var, wanted: &[Var]) -> Option<String> {
        let locals: Vec<Local> = self.scope.names.iter().rev().map(|(_, local)| *local).collect();
        let candidates = [false, true].into_iter().flat_map(|in_value| locals.iter().map(move |&it| (it, in_value)));
        for (local, in_value) in candidates {
            let (scrutinee, ty) = match local {
                Local::Meta(own) if self.store[own].ty.classifier().is_none() => continue,
                Local::Meta(own) => {
                    let ty = self.store[own].ty.clone();
                    (Value::Box(self.store.object(own), ty.clone()), Type::Box(ty))
                }
                Local::Value(value) => (Value::Variable(value), self.values[value.0 as usize].clone()),
            };
            let (ty, mut found) = (self.store.normalize(&ty), Vec::new());
            let contents = match &scrutinee {
                Value::Box(Object::Term(term), _) if in_value => Some(self.store.normalize(term)),
                _ if in_value => continue,
                _ => None,
            };
            match &contents {
                Some(term) => _ = self.outline(term, wanted, &mut found),
                None => _ = self.outline_type(&ty, wanted, &mut found),
            }
            if !found.contains(&variable) {
                continue;
            }
            let scrutinee = self.value(&scrutinee).loose();
            found.iter().for_each(|&variable| _ = self.name(Local::Meta(variable)));
            self.name_contexts(&ty);
            let pattern = match (&ty, contents) {
                (Type::Box(boxed), Some(term)) => {
                    let (term, boxed) = (self.outline(&term, &found, &mut Vec::new()), self.blanked(boxed));
                    self.printer().object(&Object::Term(term), &boxed)
                }
                (ty, _) => {
                    let (outline, unknown) = (self.outline_type(ty, &found, &mut Vec::new()), self.blank());
                    let shown = self.printer().ty(&outline);
                    match &outline {
                        Type::Box(boxed) => {
                            format!("{} : {shown}", self.printer().object(&Object::Term(unknown), boxed))
                        }
                        _ => format!("(_ : {shown})"),
                    }
                }
            };
            return Some(format!("let {pattern} = {scrutinee} in"));
        }
        None
    }

    /// Names the context variables that a pattern of this type shows.
    pub(super) fn name_contexts<T: Mappable>(&mut self, subject: &T) {
        for variable in self.store.variables_of(subject) {
            if matches!(self.store[variable].ty, MetaType::Context(_)) && self.named(variable).is_none() {
                self.name(Local::Meta(variable));
            }
        }
    }

    /// A term that is printed as `_`.
    pub(super) fn blank(&mut self) -> Term {
        Term::meta(self.store.declare(Name::default(), MetaType::Term(Ctx::Empty, Term::sort())), Sub::Empty)
    }
}
