//! The lemmas, and the search for the least answers that they can have.

use std::collections::BTreeSet;

use beluga_kernel::{Alternative, Equation, Goal, Tree, Unknown};
use rustc_hash::FxHashMap;

use super::outline::{Outline, quantify};
use crate::core::{Ctx, DeclId, Globals, Mark, MetaType, Object, Parameter, Store, Sub, Telescope, Term, Type};
use crate::refute::certificate::{RESERVED, own_id};
use crate::refute::clock::Clock;
use crate::refute::conjecture::{arguments, arity};
use crate::refute::emptiness::Obstacle;
use crate::refute::fingerprint::of_type;
use crate::refute::forms::{Fit, Rules, stuck_head};
use crate::unify::{Mode, Unifier};

/// How many nested splits may go into solving the equations of one rule.
const STUCK_SPLITS: u32 = 6;
/// Making a pattern and looking it up takes about as long as trying this many rules.
const STEPS_PER_CASE: u32 = 3;

/// `Π X̄. premise → F X̄`, where the data family `F` has a constructor for each answer.
/// The first lemma is what is to be shown, and ends in the empty type.
pub(super) struct Lemma {
    pub ty: Type,
    /// That of `F`.
    pub kind: Type,
    /// The types of the constructors.
    pub answers: Vec<Type>,
    /// The lemmas that must be gone through again when it gains an answer.
    users: BTreeSet<usize>,
}

pub(super) fn family_id(lemma: usize) -> DeclId {
    own_id(RESERVED + 2 * lemma)
}

pub(super) fn function_id(lemma: usize) -> DeclId {
    own_id(RESERVED + 2 * lemma + 1)
}

/// The use of a lemma on one of the premises that are left.
pub(super) struct Use {
    pub position: usize,
    /// `Π X̄. premise`, and the values of `X̄`.
    pub pattern: Type,
    pub values: Vec<Object>,
    /// The derivation, with its type, if the premise is a box.
    pub derivation: Option<(Term, MetaType)>,
    is_exact: bool,
}

pub(super) struct Table<'s, 'a> {
    pub rules: &'s Rules<'a>,
    pub clock: &'s Clock<'a>,
    pub lemmas: Vec<Lemma>,
    /// The lemmas by the fingerprints of their patterns.
    pub keys: FxHashMap<u64, usize>,
    /// The depths at which answers and premises are cut off.
    depths: (u32, u32),
    /// Whether nothing has been cut off or left out, so that each answer has a derivation.
    pub is_exact: bool,
    stale: BTreeSet<usize>,
    end: u64,
}

/// What is done with one case of a lemma, given its premises.
pub(super) type Case<'c, 'a> = &'c mut dyn FnMut(&mut Unifier<'a>, &Goal, Vec<Unknown>) -> Option<Tree>;

impl<'s, 'a> Table<'s, 'a> {
    pub fn new(rules: &'s Rules<'a>, clock: &'s Clock<'a>, negation: &Type, answers: u32, premises: u32) -> Self {
        let first = Lemma { ty: negation.clone(), kind: Type::Sort, answers: Vec::new(), users: BTreeSet::new() };
        let (lemmas, keys, stale) = (vec![first], FxHashMap::default(), BTreeSet::from([0]));
        Table { rules, clock, lemmas, keys, depths: (answers, premises), is_exact: true, stale, end: 0 }
    }

    /// Gathers answers until there are no more, or the first lemma would need one.
    pub fn complete(&mut self, steps: u64) -> Result<(), Obstacle> {
        self.end = self.clock.steps() + steps;
        let mut unifier = Unifier::new(self.rules.globals, Store::default(), Mode::Reconstruct);
        // The lemmas take turns, since those below one may never end, and the first may fail without them.
        let mut last = 0;
        while let Some(&lemma) = self.stale.range(..last).next_back().or(self.stale.last()) {
            self.stale.remove(&lemma);
            let (rules, clock, ty, mut obstacle) = (self.rules, self.clock, self.lemmas[lemma].ty.clone(), None);
            let case: Case<'_, 'a> = &mut |unifier, goal, premises| {
                self.is_exact &= goal.equations.is_empty();
                self.solve(lemma, unifier, goal, premises).map_err(|met| obstacle = Some(met)).ok().map(|()| Tree::Gap)
            };
            cases(rules, clock, &mut unifier, (lemma, &ty), case).ok_or(obstacle.unwrap_or(Obstacle::Limit))?;
            last = lemma;
        }
        Ok(())
    }

    fn solve(
        &mut self,
        lemma: usize,
        unifier: &mut Unifier<'a>,
        goal: &Goal,
        mut premises: Vec<Unknown>,
    ) -> Result<(), Obstacle> {
        if !(0..STEPS_PER_CASE).all(|_| self.clock.step_before(self.end)) {
            return Err(Obstacle::Limit);
        } else if self.answer(lemma, unifier, goal).is_some() {
            return Ok(());
        }
        let Some(next) = self.next_use(&mut unifier.store, goal, &premises) else {
            self.is_exact &= premises.is_empty();
            return self.add_answer(lemma, &mut unifier.store, goal);
        };
        premises.remove(next.position);
        self.is_exact &= next.is_exact;
        let used = self.intern(&mut unifier.store, &next.pattern);
        self.lemmas[used].users.insert(lemma);
        for answer in self.lemmas[used].answers.clone() {
            self.clock.step();
            let (mark, mut goal) = (unifier.store.mark(), goal.clone());
            if assume(unifier.globals, &mut unifier.store, &mut goal, &answer, &next.values) {
                self.is_exact &= std::mem::take(&mut goal.equations).is_empty();
                self.solve(lemma, unifier, &goal, premises.clone())?;
            }
            unifier.store.rollback(mark);
        }
        Ok(())
    }

    fn intern(&mut self, store: &mut Store, pattern: &Type) -> usize {
        let lemma = *self.keys.entry(of_type(pattern)).or_insert(self.lemmas.len());
        if lemma == self.lemmas.len() {
            let mark = store.mark();
            let premise = arguments(self.rules.globals, store, pattern, arity(pattern)).rest;
            let variables: Vec<_> = store.declared_since(mark).collect();
            let result = Type::Data(family_id(lemma), variables.iter().map(|&it| store.object(it)).collect());
            let [ty, kind] = [Type::arrow(premise, result), Type::Sort].map(|body| quantify(store, &variables, &body));
            store.rollback(mark);
            self.lemmas.push(Lemma { ty, kind, answers: Vec::new(), users: BTreeSet::new() });
            self.stale.insert(lemma);
        }
        lemma
    }

    fn add_answer(&mut self, lemma: usize, store: &mut Store, goal: &Goal) -> Result<(), Obstacle> {
        let (Type::Data(family, indices), 1..) = (&goal.rest, lemma) else { return Err(Obstacle::Instance) };
        let (mark, own) = (store.mark(), &mut self.lemmas[lemma]);
        let mut outline = Outline::new(self.rules.globals, store);
        let indices = outline.indices(&own.kind, indices, self.depths.0).ok_or(Obstacle::Limit)?;
        self.is_exact &= outline.cuts.is_empty();
        let answer = Type::Data(*family, indices.into());
        own.answers.push(quantify(store, &store.variables_of(&answer), &answer));
        store.rollback(mark);
        self.stale.extend(&own.users);
        Ok(())
    }

    /// An answer of which the goal's result is an instance, with the values of its variables.
    pub fn answer(&self, lemma: usize, unifier: &mut Unifier<'_>, goal: &Goal) -> Option<(usize, Vec<Object>)> {
        let Type::Data(_, wanted) = &goal.rest else { return None };
        self.lemmas[lemma].answers.iter().enumerate().rev().find_map(|(position, answer)| {
            may_give(Fit { store: &unifier.store, is_rigid: true }, answer, wanted).then_some(())?;
            self.clock.step();
            let snapshot = unifier.snapshot();
            let values = instance(unifier, answer, wanted);
            unifier.restore(snapshot);
            Some((position, values?))
        })
    }

    /// A known subject and few rules go first. A premise about which nothing is known is not worth a lemma.
    pub fn next_use(&self, store: &mut Store, goal: &Goal, premises: &[Unknown]) -> Option<Use> {
        let forms = |&premise: &Unknown| self.rules.forms(store, goal, premise, false);
        let mut candidates: Vec<_> = premises.iter().map(forms).enumerate().collect();
        let is_blind = |position: usize| self.rules.is_blind(store, goal, premises[position], false);
        candidates.sort_by_key(|(position, forms)| (!forms.is_empty() && is_blind(*position), forms.len()));
        candidates.into_iter().find_map(|(position, forms)| {
            let (ty, derivation) = match premises[position] {
                Unknown::Meta(variable) if store[variable].value.is_none() => {
                    let (sub, ty) = self.contracted(store, &store[variable].ty)?;
                    (Type::Box(ty.clone()), Some((Term::meta(variable, sub), ty)))
                }
                Unknown::Slot(slot) => (goal.slots[slot].0.clone(), None),
                _ => return None,
            };
            if is_general(store, &ty) && forms.iter().filter(|form| form.arguments > 0).count() > 1 {
                return None;
            }
            let (mark, mut outline) = (store.mark(), Outline::new(self.rules.globals, store));
            let found = outline.premise(&ty, self.depths.1).and_then(|premise| {
                let (store, is_exact) = (&*outline.store, outline.cuts.is_empty());
                let variables = store.variables_of(&premise);
                let values: Vec<_> = variables.iter().map(|&variable| outline.value(variable)).collect();
                let has_equations = values.iter().all(|value| !matches!(value, Object::Sub(_)));
                let pattern = quantify(store, &variables, &premise);
                has_equations.then_some(Use { position, pattern, values, derivation, is_exact })
            });
            store.rollback(mark);
            found
        })
    }

    /// A judgement without the assumptions that repeat earlier ones, and the renaming that takes a derivation there.
    fn contracted(&self, store: &Store, ty: &MetaType) -> Option<(Sub, MetaType)> {
        let flat = store.flatten(ty.context());
        let (mut context, mut length, mut sub) = (flat.base(), 0, Sub::IDENTITY);
        for (name, declared) in &flat.entries {
            let declared = declared.substitute(&sub);
            let repeats = |&index: &u32| {
                store.variable_type(&context, index).is_some_and(|earlier| store.equal_terms(&earlier, &declared))
            };
            match (0..length).filter(|_| !self.rules.is_plain(store, &declared)).find(repeats) {
                Some(index) => sub = sub.dot(Term::variable(index)),
                None => {
                    (context, length) = (context.extend(name.clone(), declared), length + 1);
                    sub = sub.shifted(1).dot(Term::variable(0));
                }
            }
        }
        let contracted = MetaType::Term(context, ty.classifier()?.substitute(&sub));
        Some((sub, contracted))
    }
}

/// The tree for the arguments of a lemma: it splits the derivation, unless the lemma is the first.
pub(super) fn cases<'a>(
    rules: &Rules<'a>,
    clock: &Clock<'_>,
    unifier: &mut Unifier<'a>,
    (lemma, ty): (usize, &Type),
    case: Case<'_, 'a>,
) -> Option<Tree> {
    let start = unifier.store.mark();
    let goal = arguments(unifier.globals, &mut unifier.store, ty, arity(ty));
    let subject = match goal.slots.is_empty() {
        _ if lemma == 0 => None,
        true => unifier.store.declared_since(start).last().map(Unknown::Meta),
        false => Some(Unknown::Slot(0)),
    };
    let tree = Cases { rules, clock, start, case }.split(unifier, &goal, subject, STUCK_SPLITS);
    unifier.store.rollback(start);
    tree
}

struct Cases<'c, 'a> {
    rules: &'c Rules<'a>,
    clock: &'c Clock<'c>,
    start: Mark,
    case: Case<'c, 'a>,
}

impl<'a> Cases<'_, 'a> {
    fn split(&mut self, unifier: &mut Unifier<'a>, goal: &Goal, first: Option<Unknown>, more: u32) -> Option<Tree> {
        let (globals, store) = (unifier.globals, &unifier.store);
        let mut unknowns = self.rules.unknowns(store, goal, self.start);
        let stuck = || stuck_head(store, goal).filter(|_| more > 0).map(Unknown::Meta);
        let Some(unknown) = first.or_else(|| self.rules.formless(store, goal, &unknowns.objects)).or_else(stuck) else {
            // While an equation is stuck, no well-typed pattern gives names to the premises.
            unknowns.premises.retain(|&premise| goal.equations.is_empty() && !self.rules.is_codata(goal, premise));
            return (self.case)(unifier, goal, unknowns.premises);
        };
        let mut trees = Vec::new();
        for alternative in goal.alternatives(globals, store, unknown)? {
            self.clock.step().then_some(())?;
            let (mark, mut goal) = (unifier.store.mark(), goal.clone());
            if goal.enter(globals, &mut unifier.store, unknown, alternative).is_ok() {
                trees.push(self.split(unifier, &goal, None, more.saturating_sub(u32::from(first.is_none())))?);
            }
            unifier.store.rollback(mark);
        }
        Some(Tree::Split(unknown, trees))
    }
}

/// Whether it has indices, and each is a variable.
fn is_general(store: &Store, ty: &Type) -> bool {
    let is_unknown = |term: &Term| store.whnf(term).as_root().is_some_and(|root| root.head.closure().is_some());
    match ty {
        Type::Box(MetaType::Term(_, ty)) => {
            store.whnf(ty).as_root().is_some_and(|root| !root.spine.is_empty() && root.spine.iter().all(is_unknown))
        }
        Type::Data(_, indices) if !indices.is_empty() => indices.iter().all(|index| match index {
            Object::Term(term) => is_unknown(term),
            Object::Ctx(context) => matches!(store.resolve_context(context), Ctx::Variable(_)),
            Object::Sub(_) => true,
        }),
        _ => false,
    }
}

fn may_give(fit: Fit<'_>, answer: &Type, wanted: &[Object]) -> bool {
    matches!(answer.result(), Type::Data(_, own) if own.iter().zip(wanted).all(|(own, wanted)| fit.index(own, wanted)))
}

/// Narrows a goal to where `values` are an instance of an answer, as splitting a result of the lemma would.
fn assume(globals: &Globals<'_>, store: &mut Store, goal: &mut Goal, answer: &Type, values: &[Object]) -> bool {
    if !may_give(Fit { store, is_rigid: false }, answer, values) {
        return false;
    }
    let Type::Data(_, own) = arguments(globals, store, answer, arity(answer)).rest else { return false };
    goal.equations.extend(own.iter().zip(values).filter_map(|pair| match pair {
        (Object::Term(own), Object::Term(value)) => Some(Equation::Terms(own.clone(), value.clone())),
        (Object::Ctx(own), Object::Ctx(value)) => Some(Equation::Contexts(own.clone(), value.clone())),
        _ => None,
    }));
    // No argument is left to take, so this only solves the equations.
    goal.enter(globals, store, Unknown::Use, Alternative::Only).is_ok()
}

/// The arguments with which the constructor of type `answer` gives these indices.
fn instance(unifier: &mut Unifier<'_>, answer: &Type, wanted: &[Object]) -> Option<Vec<Object>> {
    let (start, mut telescope) = (unifier.store.mark(), Telescope::new(answer.clone()));
    while let Some(Parameter::Meta(binder, ty)) = telescope.parameter() {
        telescope.supply(unifier.fresh_object(&binder.name, &ty));
    }
    let Type::Data(_, own) = telescope.rest() else { return None };
    for pair in own.iter().zip(wanted) {
        match pair {
            (Object::Term(own), Object::Term(wanted)) => unifier.terms(own, wanted).ok()?,
            (Object::Ctx(own), Object::Ctx(wanted)) => unifier.contexts(own, wanted).ok()?,
            _ => return None,
        }
    }
    unifier.wake().ok().filter(|()| unifier.postponed.is_empty())?;
    let store = &unifier.store;
    let is_solved = |value: &Object| !store.mentions(value, &mut |variable| start.precedes(variable));
    telescope.objects().iter().map(|value| is_solved(value).then(|| store.normalize(value))).collect()
}
