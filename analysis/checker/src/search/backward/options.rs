//! The ways in which a goal might be solved, and which goal to take next.

use std::rc::Rc;
use std::sync::Arc;

use super::{Goal, Role, Scope, Solver, Wanted, packing};
use crate::core::{Ctx, DeclId, MetaType, Object, Store, Term, TermKind, Type, Var};
use crate::search::library::{Family, Rule};
use crate::search::relation::sides;
use crate::search::state::{Fact, Source};
use crate::search::terms::{Digest, family_of, is_function, is_ground, is_unknown, may_match, may_match_type};
use crate::totality::Relation;

pub(super) enum Way {
    /// A hypothesis of the frame, or a field of it.
    Fact(usize, Option<u32>),
    /// A declaration of the LF context, or a field of it.
    Variable(u32, Option<u32>),
    Constant(DeclId),
    Rule(Arc<Rule>),
    Chain(Rc<Family>),
    Introduce,
    /// Witnesses and components, of which the one with this number takes the role of the goal.
    Pack(usize),
    /// The component with this number, of the existential result of a lemma.
    Unpack(Arc<Rule>, usize),
    /// The empty context, or a substitution that only weakens.
    Plain,
}

#[derive(Default)]
pub(super) struct Options {
    /// Each with its cost.
    ways: Vec<(Way, u32)>,
    /// Present if any solution is as good as another.
    pub key: Option<u64>,
    /// The goal with the least goes first.
    rank: u32,
}

pub(super) enum Choice {
    None,
    Hopeless,
    Goal(usize, Options),
}

/// What is added to the rank of a goal that is put off: a chain with one end, a goal that says nothing, a function.
const CHAIN: u32 = 200;
const OPEN: u32 = 400;
const FUNCTION: u32 = 600;
/// What is added for each unknown index but one, if a lemma could give witnesses once its arguments are known.
const UNKNOWN: u32 = 30;

pub(super) fn logarithm(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

/// The parts of a declaration that can be of the `wanted` type.
fn places(store: &Store, wanted: &Term, declared: &Term) -> Vec<Option<u32>> {
    let fits = |own: &Term| may_match(store, wanted, own);
    match store.whnf(declared).kind() {
        TermKind::Sigma(_) if store.is_block(wanted) => vec![None],
        TermKind::Sigma(fields) => {
            fields.iter().zip(0..).filter(|((_, own), _)| fits(own)).map(|(_, field)| Some(field)).collect()
        }
        _ if fits(declared) => vec![None],
        _ => Vec::new(),
    }
}

impl Solver<'_, '_, '_> {
    pub(super) fn choose(&self, goals: &[Goal]) -> Choice {
        let mut best: Option<(usize, Options)> = None;
        for (index, goal) in goals.iter().enumerate() {
            let mut options = match &goal.wanted {
                Wanted::Argument(_) => continue,
                Wanted::Term { context, ty, is_whole, .. } => self.term_options(goal, context, ty, *is_whole),
                Wanted::Value(_, ty) => self.value_options(goal, ty),
                Wanted::Object(_, ty) => self.object_options(goal, ty),
            };
            if options.ways.is_empty() {
                return Choice::Hopeless;
            } else if matches!(goal.role, Role::Hypothesis | Role::Sized(..)) {
                options.rank = 0;
            }
            if best.as_ref().is_none_or(|(_, best)| options.rank < best.rank) {
                best = Some((index, options));
            }
        }
        best.map_or(Choice::None, |(index, options)| Choice::Goal(index, options))
    }

    /// Whether the role of a goal lets this hypothesis solve it.
    fn admits(&self, goal: &Goal, index: usize, fact: &Fact) -> bool {
        match goal.role {
            Role::Sized(component, wanted) => {
                let relation = self.relations[component].get(index).copied().unwrap_or(Relation::Unknown);
                relation == wanted
            }
            Role::Variable => matches!(&fact.ty, Type::Box(boxed) if boxed.holds_variables()),
            _ => true,
        }
    }

    /// The functions that can give a value of type `ty`, with their costs.
    fn rules(&self, goal: &Goal, family: Option<DeclId>, ty: &Type) -> Vec<(Way, u32)> {
        let (frame, store) = (&self.frames[goal.frame], &self.unifier.store);
        let fits = |rule: &&Arc<Rule>| rule.family == family && may_match_type(store, ty, rule.ty.result());
        let is_admitted = |rule: &&Arc<Rule>| match goal.role {
            Role::Any | Role::Shared => true,
            // What a smaller function returns is smaller.
            Role::Sized(..) => frame.facts.iter().enumerate().any(|(index, fact)| {
                super::function_rule(store, fact).is_some_and(|own| own.callee == rule.callee)
                    && self.admits(goal, index, fact)
            }),
            Role::Hypothesis | Role::Variable => false,
        };
        let own = frame.rules.iter().filter(fits).filter(is_admitted).map(|rule| (Way::Rule(rule.clone()), 2));
        let mut ways: Vec<_> = own.collect();
        if self.may_use_lemmas && matches!(goal.role, Role::Any | Role::Shared) {
            let lemmas = self.library.concluding(family).iter().filter(fits).enumerate();
            ways.extend(
                lemmas.map(|(place, rule)| (Way::Rule(rule.clone()), 2 + rule.cost + logarithm(place + 1) / 2)),
            );
        }
        ways
    }

    /// Puts the ways together: the hypotheses, and then the `rest`, which cost more if the goal says nothing.
    fn options(mut ways: Vec<(Way, u32)>, mut rest: Vec<(Way, u32)>, is_open: bool, key: Option<u64>) -> Options {
        let choice = ways.len().max(1).ilog2();
        ways.iter_mut().for_each(|(_, cost)| *cost += choice);
        rest.iter_mut().for_each(|(_, cost)| *cost += 2 * u32::from(is_open));
        rest.sort_by_key(|(_, cost)| *cost);
        let constants = rest.iter().filter(|(way, _)| matches!(way, Way::Constant(_))).count();
        let breadth = (2 * (ways.len() + constants) + rest.len()).min(90) as u32;
        let rank = match (is_open && !rest.is_empty(), key) {
            (true, _) => OPEN + breadth,
            (false, Some(_)) => 1 + breadth / 2,
            (false, None) => 4 + breadth,
        };
        ways.extend(rest);
        Options { ways, key, rank }
    }

    fn key(&self, goal: &Goal, ty: &Type, is_whole: bool) -> Option<u64> {
        let store = &self.unifier.store;
        (goal.role == Role::Any && is_ground(store, ty))
            .then(|| Digest::new(store).number(is_whole.into(), goal.frame as u64).ty(ty).finish())
    }

    fn term_options(&self, goal: &Goal, context: &Ctx, ty: &Term, is_whole: bool) -> Options {
        let store = &self.unifier.store;
        let (context, ty) = (store.normalize(context), store.normalize(ty));
        let (id, mut ways) = (ty.target(), Vec::new());
        for (index, fact) in self.frames[goal.frame].facts.iter().enumerate() {
            let Type::Box(own) = &fact.ty else { continue };
            let is_candidate = (fact.family == id || fact.family.is_none()) && fact.variable().is_some();
            if let Some(own) = own.classifier().filter(|_| is_candidate && self.admits(goal, index, fact)) {
                let cost = u32::from(fact.source == Source::Index);
                ways.extend(places(store, &ty, own).into_iter().map(|field| (Way::Fact(index, field), cost)));
            }
        }
        ways.sort_by_key(|(_, cost)| *cost);
        let entries =
            std::iter::successors(Some(&context), |it| if let Ctx::Snoc(it) = it { Some(&it.rest) } else { None });
        for (entry, index) in entries.zip(0..).filter(|_| !matches!(goal.role, Role::Sized(..))) {
            if let Ctx::Snoc(snoc) = entry {
                ways.extend(places(store, &ty, &snoc.ty).into_iter().map(|field| (Way::Variable(index, field), 0)));
            }
        }
        let (Some(id), Some(root)) = (id, ty.as_root()) else { return Self::options(ways, Vec::new(), false, None) };
        let (family, boxed) = (self.theory.family(id), Type::Box(MetaType::Term(context.clone(), ty.clone())));
        let key = self.key(goal, &boxed, is_whole);
        let indices = root.spine.get(family.implicit..).unwrap_or_default();
        let is_open = key.is_none() && indices.iter().all(|index| is_unknown(store, index));
        let is_free = matches!(goal.role, Role::Any | Role::Shared);
        // A function that computes some syntax is no reason to want that syntax.
        let may_call = if self.is_collecting() { is_whole } else { family.is_judgement || goal.role == Role::Any };
        let mut rest = if may_call && !self.is_term { self.rules(goal, Some(id), &boxed) } else { Vec::new() };
        if !is_free || goal.role == Role::Shared && self.is_collecting() && !family.is_judgement {
            return Self::options(ways, rest, is_open, key);
        }
        let fitting = family.constants.iter().filter(|(_, target)| may_match(store, &ty, target));
        let mut constants: Vec<_> = fitting.map(|(constant, _)| *constant).collect();
        let mut delay = 0;
        if let (Some(relation), Some(sides)) = (&family.relation, sides(&ty)) {
            let has_end = sides.iter().any(|side| is_ground(store, *side)) && is_ground(store, &context);
            let chains = has_end && goal.role == Role::Any && !self.is_collecting();
            // No link of a chain is a lemma or one of the other rules, so with those the plain search is needed too.
            let is_partial = !relation.others.is_empty() || !rest.is_empty();
            let is_link = |it: &mut DeclId| *it == relation.transitivity || chains && !relation.others.contains(it);
            let links = constants.extract_if(.., is_link).filter(|it| Some(*it) != relation.reflexivity);
            let links: Vec<_> =
                links.map(|it| (Way::Constant(it), if it == relation.transitivity { 4 } else { 3 })).collect();
            rest.extend(links.into_iter().filter(|_| is_partial || !chains));
            if chains {
                ways.retain(|(way, _)| key.is_some() || !matches!(way, Way::Fact(..)));
                rest.push((Way::Chain(family.clone()), u32::from(sides.iter().any(|side| is_unknown(store, side)))));
            }
            delay = match (chains, key) {
                (true, Some(_)) => CHAIN / 2,
                (true, None) => CHAIN,
                (false, _) => OPEN + CHAIN / 2,
            };
        }
        if key.is_none() && goal.role == Role::Any && self.may_use_lemmas && !self.is_collecting() {
            let unpackings = self.unpackings(id, &boxed);
            let unknowns = indices.iter().filter(|index| !unpackings.is_empty() && !is_ground(store, *index)).count();
            delay += UNKNOWN * (unknowns as u32).saturating_sub(1);
            rest.extend(unpackings);
        }
        let cost = 1 + logarithm(constants.len());
        rest.extend(constants.into_iter().map(|constant| (Way::Constant(constant), cost)));
        let options = Self::options(ways, rest, is_open, key);
        Options { rank: options.rank + delay, ..options }
    }

    fn value_options(&self, goal: &Goal, ty: &Type) -> Options {
        let store = &self.unifier.store;
        let ty = store.normalize(ty);
        let (id, key) = (family_of(store, &ty), self.key(goal, &ty, true));
        let facts = self.frames[goal.frame].facts.iter().enumerate().rev().filter(|&(index, fact)| {
            fact.family == id
                && fact.variable().is_none()
                && is_function(&fact.ty) == is_function(&ty)
                && may_match_type(store, ty.result(), fact.ty.result())
                && self.admits(goal, index, fact)
        });
        let ways = facts.map(|(index, _)| (Way::Fact(index, None), 0)).collect();
        if let Type::Exists(..) = ty {
            let mut rest = self.rules(goal, None, &ty);
            rest.extend(packing::ways(goal.role, &ty).map(|way| (way, 1)));
            let is_known = &mut |variable: Var| !store[variable].flexible && store[variable].ty.classifier().is_some();
            return Self::options(ways, rest, key.is_none() && !store.mentions(&ty, is_known), key);
        }
        let is_free = matches!(goal.role, Role::Any | Role::Shared);
        let Type::Data(id, indices) = &ty else {
            let introduces = is_function(&ty) && is_free && !self.is_collecting();
            let options =
                Self::options(ways, introduces.then_some((Way::Introduce, 1)).into_iter().collect(), false, key);
            return Options { rank: options.rank + FUNCTION * u32::from(introduces), ..options };
        };
        let (family, mut rest) = (self.theory.family(*id), self.rules(goal, Some(*id), &ty));
        let fits = |rule: &&Arc<Rule>| is_free && may_match_type(store, &ty, rule.ty.result());
        let constructors: Vec<_> = family.constructors.iter().filter(fits).cloned().collect();
        let cost = 1 + logarithm(constructors.len());
        rest.extend(constructors.into_iter().map(|rule| (Way::Rule(rule), cost)));
        let says_nothing = |index: &Object| match index {
            Object::Term(term) => is_unknown(store, term),
            _ => !is_ground(store, index),
        };
        Self::options(ways, rest, key.is_none() && indices.iter().all(says_nothing), key)
    }

    fn object_options(&self, goal: &Goal, ty: &MetaType) -> Options {
        let facts = self.frames[goal.frame].facts.iter().enumerate().filter(|&(index, fact)| {
            matches!(&fact.ty, Type::Box(own) if std::mem::discriminant(own) == std::mem::discriminant(ty))
                && self.admits(goal, index, fact)
        });
        let ways = facts.map(|(index, _)| (Way::Fact(index, None), 0)).collect();
        let plain = (!matches!(goal.role, Role::Sized(..))).then_some((Way::Plain, 0));
        Self::options(ways, plain.into_iter().collect(), false, None)
    }

    /// Tries each way that the budget allows, and after it the `rest` of the goals.
    pub(super) fn try_options(
        &mut self,
        goal: &Goal,
        options: &Options,
        rest: &[Goal],
        budget: u32,
        scope: Scope,
    ) -> bool {
        let frame = self.frames[goal.frame].clone();
        options.ways.iter().any(|(way, cost)| {
            let Some(budget) = self.afford(budget, *cost) else { return false };
            let next = Next { goal, rest, budget, scope };
            match (way, &goal.wanted) {
                (Way::Fact(index, field), Wanted::Term { .. }) => self.use_fact(next, &frame.facts[*index], *field),
                (Way::Fact(index, _), _) => self.pass_fact(next, &frame.facts[*index]),
                (Way::Variable(index, field), _) => self.use_variable(next, *index, *field),
                (Way::Constant(constant), _) => self.use_constant(next, *constant),
                (Way::Rule(rule), _) => self.use_rule(next, rule),
                (Way::Chain(family), _) => self.use_chain(next, family),
                (Way::Introduce, _) => self.introduce(next),
                (Way::Pack(leader), _) => self.pack(next, *leader),
                (Way::Unpack(rule, factor), _) => self.unpack(next, rule, *factor),
                (Way::Plain, _) => self.use_plain_object(next),
            }
        })
    }
}

/// A goal that is being solved, and all that comes after it.
#[derive(Clone, Copy)]
pub(super) struct Next<'n> {
    pub goal: &'n Goal,
    pub rest: &'n [Goal],
    pub budget: u32,
    pub scope: Scope,
}

impl Next<'_> {
    /// Solves the premises of a step, and then the other goals.
    pub fn go_on(self, solver: &mut Solver<'_, '_, '_>, mut premises: Vec<Goal>) -> bool {
        premises.extend_from_slice(self.rest);
        solver.solve(premises, self.budget, self.scope)
    }
}
