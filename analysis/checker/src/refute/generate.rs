//! The instances of a conjecture's premises, by size.
//!
//! Derivations are built rule by rule, and unification builds the terms. The search leaves a branch as soon as the
//! conclusion follows from what is there, and otherwise splits the premise that the conclusion is waiting for.

use std::ops::ControlFlow::{self, Break, Continue};

use beluga_kernel::{Alternative, Goal, Unknown};

use super::clock::{Clock, TICKS_PER_STEP};
use super::conjecture::{Conjecture, arguments};
use super::derive::{Derivation, Derived};
use super::forms::{Form, Rules, Unknowns, mentions, stuck_head};
use crate::core::{
    Argument, Copattern, Ctx, DeclId, Mark, MetaType, Object, Store, Type, Var, for_each_object, with_budget,
};
use crate::totality::coverage::filled;
use crate::unify::{Mode, Unifier};

/// How many rules are tried, at each choice, to see whether the conclusion follows already.
const GLANCE: u64 = 40;
/// The size of a rule in a derivation, and of a declaration in a context.
const RULE: u32 = 2;
const TICKS_PER_CHOICE: u64 = 200 * TICKS_PER_STEP;

/// Whoever looks at the instances.
pub(super) trait Visitor {
    /// Whether this closed conclusion is worth finding premises for.
    fn is_wanted(&mut self, conclusion: &Type) -> bool;
    fn visit(&mut self, arguments: Vec<Argument>, conclusion: &Type) -> ControlFlow<()>;
}

/// Why a search ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Stopped,
    Exhausted,
    /// The next instances have at least this size.
    Cut(u32),
}

/// Visits the instances up to `size`: that of the derivations, the contexts and the syntax that they leave open.
pub(super) fn generate<'a>(
    rules: &Rules<'a>,
    clock: &Clock<'a>,
    conjecture: &Conjecture,
    size: u32,
    visitor: &mut dyn Visitor,
) -> End {
    let mut unifier = Unifier::new(rules.globals, Store::default(), Mode::Reconstruct);
    unifier.level = 1;
    let goal = arguments(rules.globals, &mut unifier.store, &conjecture.ty, conjecture.arity);
    let mut generator = Generator { rules, clock, conjecture, unifier, size, next: None, visitor };
    match generator.descend(&goal, 0) {
        Break(()) => End::Stopped,
        Continue(()) => generator.next.map_or(End::Exhausted, End::Cut),
    }
}

struct Generator<'s, 'a> {
    rules: &'s Rules<'a>,
    clock: &'s Clock<'a>,
    conjecture: &'s Conjecture,
    unifier: Unifier<'a>,
    size: u32,
    /// The least size that has been cut off.
    next: Option<u32>,
    visitor: &'s mut dyn Visitor,
}

type Choice = (Unknown, Vec<Form>);

impl Generator<'_, '_> {
    fn fits(&mut self, size: u32) -> bool {
        if size > self.size {
            self.next = Some(self.next.map_or(size, |next| next.min(size)));
        }
        size <= self.size
    }

    fn descend(&mut self, goal: &Goal, spent: u32) -> ControlFlow<()> {
        let unknowns = self.rules.unknowns(&self.unifier.store, goal, Mark::default());
        let least = spent + RULE * unknowns.premises.len() as u32;
        if !self.fits(least) {
            return Continue(());
        }
        let Some((unknown, forms)) = self.choose(goal, &unknowns, self.size - least) else {
            let mut copatterns = filled(goal);
            let store = &self.unifier.store;
            copatterns.iter_mut().for_each(|it| for_each_object(it, &mut |object| *object = store.normalize(object)));
            let argument =
                |copattern| if let Copattern::Argument(argument) = copattern { Some(argument) } else { None };
            let arguments = copatterns.into_iter().filter_map(argument).collect();
            return self.visitor.visit(arguments, &store.normalize(&goal.rest));
        };
        let is_premise = unknowns.premises.contains(&unknown);
        let simplest = forms.iter().position(|form| form.arguments == 0);
        for (position, form) in forms.into_iter().enumerate() {
            // Syntax that nothing determines seldom matters, so its simplest form is free and the others are dear.
            let cost = match is_premise {
                true => RULE,
                false if Some(position) == simplest => 0,
                false => 1 + form.arguments,
            };
            if !self.fits(least + if is_premise { RULE * form.premises } else { cost }) {
                continue;
            } else if !self.clock.step() {
                return Break(());
            }
            let (mark, mut goal) = (self.unifier.store.mark(), goal.clone());
            let flow = with_budget(TICKS_PER_CHOICE, || match self.enter(&mut goal, unknown, form.alternative) {
                true => self.descend(&goal, spent + cost),
                false => Continue(()),
            });
            self.unifier.store.rollback(mark);
            flow.unwrap_or(Continue(()))?;
        }
        Continue(())
    }

    fn enter(&mut self, goal: &mut Goal, unknown: Unknown, alternative: Alternative) -> bool {
        let store = &mut self.unifier.store;
        goal.enter(self.rules.globals, store, unknown, alternative).is_ok()
            && !matches!(unknown, Unknown::Meta(variable) if store[variable].value.is_none())
    }

    fn choice(&self, goal: &Goal, unknown: Unknown) -> Choice {
        (unknown, self.rules.forms(&self.unifier.store, goal, unknown, false))
    }

    /// What to split next. It has no forms if the branch holds no counterexample, and is `None` if nothing is unknown.
    fn choose(&mut self, goal: &Goal, unknowns: &Unknowns, room: u32) -> Option<Choice> {
        let leave = Some((Unknown::Use, Vec::new()));
        if let Some(&context) = unknowns.contexts.first() {
            return Some(self.context(goal, unknowns, context));
        } else if let Some(&compound) = unknowns.compounds.first() {
            return Some(self.choice(goal, Unknown::Meta(compound)));
        } else if self.rules.formless(&self.unifier.store, goal, &unknowns.objects).is_some() {
            return leave;
        }
        let mut premises: Vec<Choice> = unknowns.premises.iter().map(|&premise| self.choice(goal, premise)).collect();
        premises.sort_by_key(|(_, forms)| forms.len());
        if premises.first().is_some_and(|(_, forms)| forms.len() <= 1) {
            return premises.into_iter().next();
        } else if let Some(head) = stuck_head(&self.unifier.store, goal) {
            return Some(self.choice(goal, Unknown::Meta(head)));
        }
        // Near the bound, going through the rest costs less than trying to avoid it.
        let is_near = room < if premises.is_empty() { 1 } else { 2 * RULE };
        let Some(blockers) = self.blockers(goal, unknowns, is_near) else { return leave };

        let store = &self.unifier.store;
        let concerns = |&blocker: &Var| {
            premises.iter().position(|&(premise, _)| mentions(store, goal, premise, &mut |other| other == blocker))
        };
        if !premises.is_empty() {
            let position = blockers.iter().find_map(concerns).unwrap_or(0);
            return Some(premises.swap_remove(position));
        }
        let is_typed =
            |&variable: &Var| store[variable].ty.classifier().is_some_and(|ty| !self.rules.is_plain(store, ty));
        let needed = store.variables_of(&goal.rest);
        let object = (unknowns.objects.iter().rev().copied().find(is_typed))
            .or_else(|| blockers.first().or(needed.first()).or(unknowns.objects.first()).copied());
        object.map(|object| self.choice(goal, Unknown::Meta(object)))
    }

    /// The variables of a context must be known before any term in it, and a value may determine them.
    fn context(&mut self, goal: &Goal, unknowns: &Unknowns, context: Var) -> Choice {
        let store = &self.unifier.store;
        let is_open = |index: &Object| matches!(index, Object::Ctx(own) if store.flatten(own).head.is_some());
        let is_about_contexts = |&&premise: &&Unknown| {
            let Unknown::Slot(slot) = premise else { return false };
            let Type::Data(family, indices) = &goal.slots[slot].0 else { return false };
            indices.iter().any(is_open) && self.determines_contexts(*family)
        };
        if let Some(&premise) = unknowns.premises.iter().find(is_about_contexts) {
            return self.choice(goal, premise);
        } else if store[context].ty == MetaType::Context(None) {
            return (Unknown::Meta(context), vec![Form::new(Alternative::EmptyContext, 0)]);
        }
        self.choice(goal, Unknown::Meta(context))
    }

    /// Whether some constructor of a family concludes it for a context of a particular form.
    fn determines_contexts(&self, family: DeclId) -> bool {
        let globals = self.rules.globals;
        let mut results = globals.members(family).iter().filter_map(|&member| Some(globals.type_of(member)?.result()));
        let is_particular = |index: &Object| matches!(index, Object::Ctx(Ctx::Empty | Ctx::Snoc(_)));
        results.any(|result| matches!(result, Type::Data(_, indices) if indices.iter().any(is_particular)))
    }

    /// The unknowns that keep the conclusion from following. It is `None` if that is not worth going on for.
    fn blockers(&mut self, goal: &Goal, unknowns: &Unknowns, is_near: bool) -> Option<Vec<Var>> {
        let store = &self.unifier.store;
        if !store.mentions(&goal.rest, &mut |_| true) {
            return self.visitor.is_wanted(&store.normalize(&goal.rest)).then(Vec::new);
        } else if is_near {
            return Some(Vec::new());
        }
        let (rules, clock, given) = (self.rules, self.clock, (&unknowns.premises[..], goal));
        let negation = self.conjecture.negation(&goal.rest, &Type::Sort);
        match (Derivation { rules, clock, unifier: &mut self.unifier, given }).search(&negation, GLANCE) {
            Derived::Yes => None,
            Derived::No(blockers) => Some(blockers),
        }
    }
}
