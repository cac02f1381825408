//! Takes hypotheses apart, by the kernel's own steps.

use std::sync::Arc;

use beluga_kernel::Step as Narrowing;

use super::library::Theory;
use super::meter::Meter;
use super::proof::{Local, Match, Step, Value};
use super::state::{Fact, Source, State};
use super::terms::{head_variable, is_ground, leaves, variable_of};
use crate::core::{
    Argument, Ctx, Globals, Mark, MetaType, Object, Parameter, Pattern, Store, Sub, Telescope, Term, Type, Var,
};
use crate::elaborate::alias_of;
use crate::totality::coverage::{Alternative, Goal, Unknown};

/// A hypothesis that is this many patterns deep is not inverted unasked, since that need not end.
const INVERSION_DEPTH: u8 = 6;

/// The cases of a hypothesis.
#[derive(Debug)]
pub(super) struct Forms {
    /// Those that need a branch.
    pub live: Vec<Alternative>,
    /// Whether the first of them refines an earlier variable or has premises.
    pub is_informative: bool,
    /// Whether it has premises, and gives a form to an index: those premises may then do the same, without end.
    pub is_generative: bool,
}

enum Narrowed {
    Empty,
    /// It leaves an equation that no pattern could state.
    Stuck,
    Live(Goal),
}

fn unknown(store: &mut Store, local: Local, ty: &Type) -> Option<(Goal, Unknown)> {
    match (local, ty) {
        (Local::Meta(variable), _) => Some((Goal::of_uses(Type::Sort), Unknown::Meta(alias_of(store, variable)?))),
        (Local::Value(_), Type::Data(..)) => Some((Goal::of_value(&mut **store, ty, None), Unknown::Slot(0))),
        _ => None,
    }
}

/// Drops from the contexts of some variables what cannot occur in them, as a pattern does.
fn strengthen(
    globals: &Globals<'_>,
    store: &mut Store,
    goal: &mut Goal,
    variables: impl IntoIterator<Item = Var>,
) -> bool {
    variables.into_iter().all(|variable| {
        let is_open = store[variable].value.is_none()
            && matches!(&store[variable].ty, MetaType::Term(context, _) if *store.resolve_context(context) != Ctx::Empty);
        !is_open || goal.step(globals, &mut **store, Narrowing::Strengthen(variable)).is_ok()
    })
}

fn narrow(globals: &Globals<'_>, store: &mut Store, (goal, unknown): &(Goal, Unknown), form: Alternative) -> Narrowed {
    let (mut goal, mark) = (goal.clone(), store.mark());
    let (entered, new) = (goal.enter(globals, &mut **store, *unknown, form), store.declared_since(mark));
    if entered.is_err() || !goal.equations.is_empty() && !strengthen(globals, store, &mut goal, new) {
        return Narrowed::Empty;
    }
    if goal.equations.is_empty() { Narrowed::Live(goal) } else { Narrowed::Stuck }
}

/// The variables that a pattern for an object would name: a parameter at its head, and its explicit arguments.
fn parts(globals: &Globals<'_>, store: &Store, subject: Var) -> Vec<Var> {
    let mut found = Vec::new();
    match &store[subject].value {
        Some(Object::Term(term)) => match term.as_root() {
            Some(root) => {
                found.extend(head_variable(term));
                let implicit = root.constant().and_then(|constant| globals.lf(constant)).map_or(0, |(_, count)| count);
                root.spine.iter().skip(implicit as usize).for_each(|argument| leaves(argument, &mut found));
            }
            None => leaves(term, &mut found),
        },
        Some(Object::Ctx(Ctx::Snoc(snoc))) => found.extend(store.flatten(&snoc.rest).head),
        _ => {}
    }
    found
}

fn variables(object: &Object, found: &mut Vec<Var>) {
    match object {
        Object::Term(term) => leaves(term, found),
        Object::Sub(_) => found.extend(variable_of(object)),
        Object::Ctx(_) => {}
    }
}

/// The earlier variables that have been defined as more than a new variable of their own.
fn refined(store: &Store, mark: Mark) -> Vec<Var> {
    let earlier: Vec<Var> = store.assigned_since(mark).filter(|&variable| !mark.precedes(variable)).collect();
    let aliases: Vec<_> = earlier.iter().map(|&it| alias_of(store, it).filter(|&new| mark.precedes(new))).collect();
    let is_refined = |alias: &Option<Var>| alias.is_none() || aliases.iter().filter(|it| *it == alias).count() > 1;
    earlier.into_iter().zip(&aliases).filter(|(_, alias)| is_refined(alias)).map(|(variable, _)| variable).collect()
}

/// Whether one split shows that an unknown has no value.
fn is_empty(globals: &Globals<'_>, store: &mut Store, meter: &mut Meter<'_>, split: (Goal, Unknown)) -> bool {
    let mark = store.mark();
    split.0.alternatives(globals, &**store, split.1).is_some_and(|forms| {
        forms.into_iter().all(|form| {
            meter.spend();
            let is_empty = matches!(narrow(globals, store, &split, form), Narrowed::Empty);
            store.rollback(mark);
            is_empty
        })
    })
}

impl State {
    /// It is `None` if the hypothesis cannot be split.
    pub fn forms(&mut self, theory: &Theory<'_>, meter: &mut Meter<'_>, index: usize) -> Option<Arc<Forms>> {
        let fact = &self.facts[index];
        if fact.is_split || fact.variable().is_some_and(|variable| alias_of(&self.store, variable).is_none()) {
            return None;
        } else if let Some((_, forms)) = fact.forms.as_ref().filter(|(digest, _)| *digest == fact.digest) {
            return forms.clone();
        }
        let mark = self.store.mark();
        let forms = examine(theory, &mut self.store, meter, fact).map(Arc::new);
        self.store.rollback(mark);
        self.facts[index].forms = Some((self.facts[index].digest, forms.clone()));
        forms
    }

    /// Goes into one case of a hypothesis.
    pub fn enter(&mut self, globals: &Globals<'_>, index: usize, form: Alternative) -> Option<()> {
        let (fact, before) = (self.facts[index].clone(), self.store.mark());
        let split = unknown(&mut self.store, fact.local, &fact.ty)?;
        let Narrowed::Live(mut goal) = narrow(globals, &mut self.store, &split, form) else { return None };
        // A pattern leaves the indices unnamed, and so strengthens them too.
        let is_index =
            |it: &Var| self.facts.iter().any(|own| own.source == Source::Index && own.variable() == Some(*it));
        let indices = self.store.variables_of(&fact.ty).into_iter().filter(is_index);
        let loose: Vec<Var> = self.store.declared_since(before).chain(indices).collect();
        strengthen(globals, &mut self.store, &mut goal, loose).then_some(())?;
        let (scrutinee, mut binds, mut variables) = (fact.value(&self.store), Vec::new(), Vec::new());
        let (pattern, ty) = match (split.1, &fact.naming, fact.local) {
            (Unknown::Meta(subject), naming, Local::Meta(own)) => {
                variables = parts(globals, &self.store, subject);
                match naming {
                    Some(naming) => (naming.pattern.clone(), naming.ty.clone()),
                    None => (Pattern::Box(self.store.object(own)), self.type_of(fact.local)),
                }
            }
            _ => {
                let pattern = self.with_values(globals, goal.slots[0].1.as_ref()?, &mut variables, &mut binds);
                self.learn(globals, &scrutinee, &pattern, &fact.ty);
                (pattern, self.type_of(fact.local))
            }
        };
        for variable in variables {
            // A variable that has only been strengthened or renamed is named in its final form.
            let last = match self.store.normalize(&self.store.object(variable)) {
                Object::Term(term) if term.as_root().is_some_and(|root| root.is_bare()) => head_variable(&term),
                _ => None,
            };
            let is_fresh = |&last: &Var| {
                before.precedes(last)
                    && !binds.contains(&Local::Meta(last))
                    && self.store[last].ty.holds_variables() == self.store[variable].ty.holds_variables()
            };
            let named = last.filter(is_fresh).unwrap_or(variable);
            self.store[named].is_declaration = self.store[named].ty.holds_variables() && binds.is_empty();
            binds.push(Local::Meta(named));
        }
        let (refines, marks) = (refined(&self.store, before), Some((before, self.store.mark())));
        let step = Arc::new(Match { scrutinee, ty, pattern, binds, refines, only_names: false, marks });
        self.facts[index].is_split = true;
        self.steps.push(Step::Match(step.clone()));
        let source = if fact.source == Source::Index { Source::Given } else { fact.source };
        step.binds.iter().for_each(|&local| self.receive(globals, local, source, fact.depth + 1));
        self.refresh();
        Some(())
    }

    /// The pattern of a constructor, with a new variable for each value that it takes.
    fn with_values(
        &mut self,
        globals: &Globals<'_>,
        pattern: &Pattern,
        found: &mut Vec<Var>,
        binds: &mut Vec<Local>,
    ) -> Pattern {
        let Pattern::Constructor(constructor, arguments) = pattern else { return Pattern::Wildcard };
        let mut telescope = Telescope::new(globals.type_of(*constructor).cloned().unwrap_or(Type::Error));
        let import = |argument: &Argument| match (argument, telescope.parameter()?) {
            (Argument::Meta(object), Parameter::Meta(binder, _)) => {
                if !binder.implicit {
                    variables(object, found);
                }
                telescope.supply(object.clone());
                Some(argument.clone())
            }
            // A box is opened by a pattern of its own, since Beluga's coverage fails on some that are nested.
            (_, Parameter::Value(ty)) => {
                telescope.skip();
                let value = self.new_value(ty);
                binds.push(Local::Value(value));
                Some(Argument::Value(Pattern::Variable(value)))
            }
            _ => None,
        };
        Pattern::Constructor(*constructor, arguments.iter().map_while(import).collect())
    }

    /// Inverts each hypothesis that has one case, which loses nothing. If one has none, the result is the proof.
    pub fn settle(&mut self, theory: &Theory<'_>, meter: &mut Meter<'_>) -> Option<Value> {
        loop {
            let mut inversion = None;
            for index in 0..self.facts.len() {
                let fact = &self.facts[index];
                let is_evidence = fact.family.is_some_and(|family| {
                    let family = theory.family(family);
                    family.is_judgement || family.is_connective()
                });
                let is_parameter = matches!(fact.ty, Type::Box(MetaType::Parameter(..)));
                if fact.source == Source::Index || !is_evidence && !is_parameter {
                    continue;
                }
                let depth = fact.depth;
                let Some(forms) = self.forms(theory, meter, index) else { continue };
                match forms.live[..] {
                    [] => return Some(Value::Absurd(Box::new(self.facts[index].value(&self.store)))),
                    [form] if forms.is_informative && depth < if forms.is_generative { 1 } else { INVERSION_DEPTH } => {
                        inversion = inversion.or(Some((index, form)))
                    }
                    _ => {}
                }
            }
            let (index, form) = inversion.filter(|_| !meter.was_interrupted)?;
            let mut inverted = self.clone();
            match inverted.enter(theory.globals, index, form) {
                Some(()) => *self = inverted,
                None => self.facts[index].is_split = true,
            }
        }
    }
}

fn examine(theory: &Theory<'_>, store: &mut Store, meter: &mut Meter<'_>, fact: &Fact) -> Option<Forms> {
    let (globals, start) = (theory.globals, store.mark());
    let split = unknown(store, fact.local, &fact.ty).filter(|_| is_ground(store, &fact.ty))?;
    if let (Unknown::Meta(variable), Type::Box(MetaType::Parameter(context, ty))) = (split.1, &fact.ty)
        && matches!(context, Ctx::Variable(_))
        && (store[variable].is_declaration || store.is_block(ty))
    {
        return None;
    }
    let (mark, mut live, mut hollow) = (store.mark(), Vec::new(), Vec::new());
    for form in split.0.alternatives(globals, &**store, split.1)? {
        meter.spend();
        let goal = match narrow(globals, store, &split, form) {
            Narrowed::Empty => {
                store.rollback(mark);
                continue;
            }
            Narrowed::Stuck => return None,
            Narrowed::Live(goal) => goal,
        };
        let is_premise = |store: &Store, variable: Var| {
            let family = store[variable].ty.classifier().and_then(|ty| store.target(ty));
            store[variable].value.is_none()
                && family.is_some_and(|family| theory.family(family).is_judgement || theory.family(family).len() == 0)
                && !store[variable].ty.holds_variables()
        };
        let metas = store.declared_since(mark).filter(|&variable| is_premise(store, variable)).map(Unknown::Meta);
        let premises: Vec<_> = metas.chain((1..goal.slots.len()).map(Unknown::Slot)).collect();
        let is_subject = |variable: &Var| split.1 == Unknown::Meta(*variable) && !fact.is_mentioned;
        let is_informative = match form {
            // Every term of a family without constants is a variable, which is not worth saying.
            Alternative::Parameter(..) if fact.is_mentioned => false,
            _ if matches!(split.1, Unknown::Slot(_))
                && store.declared_since(mark).any(|it| store[it].value.is_none()) =>
            {
                true
            }
            _ => !premises.is_empty() || !refined(store, start).iter().all(is_subject),
        };
        let is_formed = |&index: &Var| {
            split.1 != Unknown::Meta(index)
                && store.mentions(&store.object(index), &mut |part| mark.precedes(part))
                && store.whnf(&Term::meta(index, Sub::IDENTITY)).as_root().is_some_and(|root| root.constant().is_some())
        };
        let is_generative = !premises.is_empty() && refined(store, start).iter().any(is_formed);
        let is_hollow = premises.into_iter().any(|premise| is_empty(globals, store, meter, (goal.clone(), premise)));
        if is_hollow { &mut hollow } else { &mut live }.push((form, (is_informative, is_generative)));
        store.rollback(mark);
    }
    // A case with an empty premise needs no branch, but Beluga's `impossible` does not look that far.
    let live = if live.is_empty() { hollow } else { live };
    let (is_informative, is_generative) = live.first().map(|(_, own)| *own).unwrap_or_default();
    Some(Forms { live: live.into_iter().map(|(form, _)| form).collect(), is_informative, is_generative })
}
