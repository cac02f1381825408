//! Solves a goal with a call, a constructor or an abstraction, and finds the calls that the hypotheses allow.

use std::rc::Rc;
use std::sync::Arc;

use super::options::Next;
use super::{Aim, Frame, Goal, Hoisted, Role, Solver, Wanted, function_rule};
use crate::core::{Ctx, Mappable, MetaType, Name, Object, Parameter, Pattern, Sub, Telescope, Term, Type, ValueId};
use crate::inspect::{holds, in_blocks};
use crate::search::library::Rule;
use crate::search::proof::{Local, Match, Operand, Step, Value};
use crate::search::state::{Fact, Source, hypothesis};
use crate::search::terms::{factors, family_of, head_variable, is_function, may_match_type};

/// A rule with unknowns for its meta-level arguments.
pub(super) struct Instance {
    pub arguments: Vec<Argument>,
    pub result: Type,
}

pub(super) enum Argument {
    Meta { object: Object, ty: MetaType, is_implicit: bool },
    Value(Type),
}

/// How a call is to be made from the hypotheses alone.
#[derive(Clone, Copy)]
pub(in crate::search) struct Reach {
    /// What its premises may cost.
    pub budget: u32,
    pub may_use_lemmas: bool,
    /// How many results are wanted at most.
    pub limit: usize,
}

impl Solver<'_, '_, '_> {
    pub(super) fn instantiate(&mut self, rule: &Rule) -> Instance {
        let (mut telescope, mut arguments) = (Telescope::new(rule.ty.clone()), Vec::new());
        while let Some(parameter) = telescope.parameter() {
            arguments.push(match parameter {
                Parameter::Meta(binder, ty) => {
                    let object = self.unifier.fresh_object(&binder.name, &ty);
                    telescope.supply(object.clone());
                    Argument::Meta { object, ty, is_implicit: binder.implicit }
                }
                Parameter::Value(ty) => {
                    telescope.skip();
                    Argument::Value(ty)
                }
            });
        }
        Instance { arguments, result: telescope.rest() }
    }

    /// The draft of a call, and its goals. The value numbered `trigger` must be a hypothesis.
    pub(super) fn call(
        &mut self,
        rule: &Rule,
        instance: &Instance,
        frame: usize,
        trigger: Option<usize>,
    ) -> (Value, Vec<Goal>) {
        let (mut operands, mut goals, mut values) = (Vec::new(), Vec::new(), 0);
        for (argument, position) in instance.arguments.iter().zip(0..) {
            let size = rule.sizes.iter().find(|size| size.position == position);
            let sized = size.map(|size| Role::Sized(size.component, size.relation));
            match argument {
                Argument::Meta { object, ty, is_implicit } => {
                    sized.into_iter().for_each(|role| self.demand_object(object, ty, frame, role, &mut goals));
                    if !is_implicit {
                        goals.push(Goal { wanted: Wanted::Argument(object.clone()), frame, role: Role::Shared });
                        let mentions = |ty: &Type| ty.any_variable(&mut |it| object.any_variable(&mut |own| own == it));
                        let is_inferable =
                            instance.arguments[position as usize + 1..].iter().any(|later| match later {
                                Argument::Meta { ty, is_implicit, .. } => {
                                    !is_implicit && mentions(&Type::Box(ty.clone()))
                                }
                                Argument::Value(ty) => mentions(ty),
                            });
                        // Beluga has to see a measured argument, and all that the type of an abstraction mentions.
                        let is_inferable = is_inferable && sized.is_none() && !rule.premises().any(is_function);
                        operands.push(Operand::Object { object: object.clone(), ty: ty.clone(), is_inferable });
                    }
                }
                Argument::Value(ty) => {
                    let role = sized.unwrap_or(if trigger == Some(values) { Role::Hypothesis } else { Role::Any });
                    operands.push(Operand::Value(self.demand(ty, frame, role, &mut goals)));
                    values += 1;
                }
            }
        }
        (Value::Call(rule.callee, operands), goals)
    }

    pub(super) fn use_rule(&mut self, next: Next<'_>, rule: &Rule) -> bool {
        let frame = next.goal.frame;
        let Wanted::Value(slot, ty) = &next.goal.wanted else { return self.hoist(next, rule) };
        self.attempt(frame, |solver| {
            let instance = solver.instantiate(rule);
            holds(&mut solver.unifier, |unifier| unifier.types(&instance.result, ty)) && {
                let (call, goals) = solver.call(rule, &instance, frame, None);
                solver.log.push((*slot, call));
                next.go_on(solver, goals)
            }
        })
    }

    /// Solves an LF goal with the result of a call: in the goal's context, in that with its declarations gathered into
    /// blocks, or else without those declarations.
    fn hoist(&mut self, next: Next<'_>, rule: &Rule) -> bool {
        let (Wanted::Term { term, context, ty, .. }, frame) = (&next.goal.wanted, next.goal.frame) else {
            return false;
        };
        let Type::Box(MetaType::Term(own, _)) = rule.ty.result() else { return false };
        let flat = self.unifier.store.flatten(context);
        let (is_closed, is_extended) = (*own == Ctx::Empty, !flat.entries.is_empty() && !self.is_collecting());
        let mut was_placed = false;
        (0..if is_extended && !is_closed { 3 } else { 1 }).any(|placement| {
            !was_placed
                && self.attempt(frame, |solver| {
                    let instance = solver.instantiate(rule);
                    let Type::Box(result @ MetaType::Term(own, found)) = &instance.result else { return false };
                    let weakening = match placement {
                        0 if is_closed && !solver.is_collecting() => Some((Ctx::Empty, Sub::Empty)),
                        2 => Some((flat.base(), Sub::Shift(flat.len()))),
                        _ => None,
                    };
                    let declared =
                        if weakening.is_some() { result.clone() } else { MetaType::Term(context.clone(), ty.clone()) };
                    let variable =
                        hypothesis(&mut solver.unifier.store, Name::default(), declared.clone(), solver.unifier.level);
                    let placed = match placement {
                        1 => in_blocks(&mut solver.unifier, variable),
                        _ => Some((declared.object(variable), declared)),
                    };
                    let Some((pattern, placed)) = placed else { return false };
                    let (place, sub) = weakening.clone().unwrap_or_else(|| (placed.context().clone(), Sub::IDENTITY));
                    was_placed = holds(&mut solver.unifier, |unifier| unifier.contexts(own, &place));
                    let wanted = placed.classifier().filter(|_| weakening.is_none()).unwrap_or(ty);
                    if !was_placed || !solver.unify(&found.substitute(&sub), wanted) {
                        return false;
                    }
                    let (call, goals) = solver.call(rule, &instance, frame, None);
                    let (pattern, ty) = (Pattern::Box(pattern), Type::Box(placed));
                    solver.hoisted.push(Hoisted { variables: vec![variable], pattern, ty, call });
                    solver.fill(term, Term::meta(variable, sub)) && next.go_on(solver, goals)
                })
        })
    }

    /// Solves a goal that is no LF term with a hypothesis as it stands.
    pub(super) fn pass_fact(&mut self, next: Next<'_>, fact: &Fact) -> bool {
        self.attempt(next.goal.frame, |solver| {
            let fits = match (&next.goal.wanted, fact.local) {
                (Wanted::Value(slot, ty), _) => {
                    solver.log.push((*slot, fact.value(&solver.unifier.store)));
                    holds(&mut solver.unifier, |unifier| unifier.types(&fact.ty, ty))
                }
                (Wanted::Object(object, ty), Local::Meta(variable)) => holds(&mut solver.unifier, |unifier| {
                    let own = unifier.store[variable].ty.clone();
                    unifier.contexts(own.context(), ty.context())?;
                    if let (MetaType::Substitution { domain, .. }, MetaType::Substitution { domain: wanted, .. }) =
                        (&own, ty)
                    {
                        unifier.contexts(domain, wanted)?;
                    }
                    unifier.objects(object, &own.object(variable), ty)
                }),
                _ => false,
            };
            fits && next.go_on(solver, Vec::new())
        })
    }

    /// The substitutions into a context that weaken, after at most `depth` of the hypotheses, each with its domain.
    pub(super) fn substitutions(&self, frame: usize, range: &Ctx, depth: u32) -> Vec<(Sub, Ctx)> {
        let store = &self.unifier.store;
        let mut found: Vec<_> =
            (0..).map_while(|extra| Some((Sub::Shift(extra), store.prefix(range, extra)?.clone()))).collect();
        for place in (0..found.len()).filter(|_| depth > 0) {
            let (weakening, start) = found[place].clone();
            for fact in &self.frames[frame].facts {
                if let (Some(variable), Type::Box(MetaType::Substitution { range, domain, .. })) =
                    (fact.variable(), &fact.ty)
                    && store.equal_contexts(range, &start)
                {
                    let last = Sub::of(variable).then(&weakening);
                    let earlier = self.substitutions(frame, domain, depth - 1).into_iter();
                    found.extend(earlier.map(|(first, domain)| (first.then(&last), domain)));
                }
            }
        }
        found
    }

    /// The empty context, or a substitution that is made of weakenings and hypotheses.
    pub(super) fn use_plain_object(&mut self, next: Next<'_>) -> bool {
        let Wanted::Object(object, ty) = &next.goal.wanted else { return false };
        let MetaType::Substitution { range, domain, .. } = ty else {
            return self.attempt(next.goal.frame, |solver| {
                holds(&mut solver.unifier, |unifier| unifier.objects(object, &Object::Ctx(Ctx::Empty), ty))
                    && next.go_on(solver, Vec::new())
            });
        };
        let candidates = match self.unifier.store.is_empty_substitution(ty) {
            true => vec![(Sub::Empty, Ctx::Empty)],
            false => self.substitutions(next.goal.frame, range, 2),
        };
        let unknown = self.unifier.store.variables_of(object).pop();
        unknown.is_some_and(|unknown| {
            candidates.into_iter().any(|(sub, own)| {
                self.attempt(next.goal.frame, |solver| {
                    // Unification sees nothing to solve between substitutions from the empty context.
                    holds(&mut solver.unifier, |unifier| {
                        unifier.contexts(domain, &own)?;
                        unifier.store[unknown].value.is_none().then(|| unifier.store.assign(unknown, Object::Sub(sub)));
                        Ok(())
                    }) && next.go_on(solver, Vec::new())
                })
            })
        })
    }

    /// Solves a goal of function type in a frame with its arguments.
    pub(super) fn introduce(&mut self, next: Next<'_>) -> bool {
        let Wanted::Value(slot, ty) = &next.goal.wanted else { return false };
        let outer = self.frames[next.goal.frame].clone();
        self.attempt(next.goal.frame, |solver| {
            let mut frame = Frame { facts: outer.facts.clone(), rules: outer.rules.clone(), level: outer.level + 1 };
            let (mut telescope, mut steps) = (Telescope::new(ty.clone()), Vec::new());
            while let Some(parameter) = telescope.parameter() {
                let store = &mut solver.unifier.store;
                let fact = match parameter {
                    Parameter::Meta(binder, ty) => {
                        let variable = hypothesis(store, binder.name.clone(), ty.clone(), frame.level);
                        telescope.supply(store.object(variable));
                        steps.extend((!binder.implicit).then_some(Step::Introduce(Local::Meta(variable))));
                        let source = if binder.implicit { Source::Index } else { Source::Given };
                        Fact::new(store, Local::Meta(variable), &Type::Box(ty), source)
                    }
                    Parameter::Value(ty) => {
                        telescope.skip();
                        let value = ValueId(solver.values.len() as u32);
                        solver.values.push(ty.clone());
                        steps.push(Step::Introduce(Local::Value(value)));
                        let fact = received(store, value, ty, frame.level);
                        steps.extend(fact.naming.clone().map(Step::Match));
                        fact
                    }
                };
                frame.rules.extend(function_rule(store, &fact));
                frame.facts.push(fact);
            }
            solver.frames.push(Rc::new(frame));
            let mut goals = Vec::new();
            let body = solver.demand(&telescope.rest(), solver.frames.len() - 1, Role::Any, &mut goals);
            solver.log.push((*slot, Value::Block(steps, Box::new(body))));
            next.go_on(solver, goals)
        })
    }

    /// The premises of a rule that some hypothesis may fit, or `None` once if no premise has to be one.
    fn triggers(&self, rule: &Rule) -> Vec<Option<usize>> {
        let store = &self.unifier.store;
        let fits = |premise: &Type| {
            let family = family_of(store, premise);
            self.frames[0].facts.iter().any(|fact| {
                (fact.family == family || fact.family.is_none())
                    && is_function(&fact.ty) == is_function(premise)
                    && may_match_type(store, fact.ty.result(), premise.result())
            })
        };
        if !rule.sizes.is_empty() || rule.premises().next().is_none() || takes_derivation(self, rule) {
            return vec![None];
        }
        let is_packable = |premise: &Type| matches!(premise, Type::Exists(..)) && factors(premise).iter().any(fits);
        let premises = rule.premises().enumerate();
        premises.filter(|(_, premise)| fits(premise) || is_packable(premise)).map(|(index, _)| Some(index)).collect()
    }

    /// A call of a function whose result is empty. If there is one, it stays in the store.
    pub(super) fn refute_with(&mut self, rule: &Rule, budget: u32) -> Option<Value> {
        let (budget, mut found) = (self.afford(budget, 1 + rule.cost)?, None);
        let succeeded = self.triggers(rule).into_iter().any(|trigger| {
            let scope = self.scope(true);
            self.attempt(0, |solver| {
                let instance = solver.instantiate(rule);
                let (call, goals) = solver.call(rule, &instance, 0, trigger);
                found = Some(call);
                solver.solve(goals, budget, scope)
            })
        });
        found.filter(|_| succeeded)
    }

    /// The calls of a rule that the hypotheses allow, each with its type.
    pub(in crate::search) fn consequences(&mut self, rule: &Rule, reach: Reach) -> Vec<(Value, Type)> {
        if std::mem::replace(&mut self.may_use_lemmas, reach.may_use_lemmas) != reach.may_use_lemmas {
            self.failures.clear();
        }
        let point = self.point();
        for trigger in self.triggers(rule) {
            let scope = self.scope(true);
            let is_full = self.attempt(0, |solver| {
                let instance = solver.instantiate(rule);
                let (call, goals) = solver.call(rule, &instance, 0, trigger);
                solver.aim = Aim::All { call, ty: instance.result, limit: reach.limit };
                // The cheap ones come first, in case there are too many.
                (0..=reach.budget)
                    .rev()
                    .step_by(3)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev()
                    .any(|budget| solver.solve(goals.clone(), budget, scope))
            });
            if is_full {
                break;
            }
        }
        self.back(point);
        std::mem::take(&mut self.found)
    }
}

/// Whether an explicit meta-level argument is a derivation, which a hypothesis may then be.
fn takes_derivation(solver: &Solver<'_, '_, '_>, rule: &Rule) -> bool {
    let mut rest = &rule.ty;
    while let Type::Pi(binder, codomain) = rest {
        let family = binder.domain.classifier().and_then(Term::target);
        if !binder.implicit && family.is_some_and(|family| solver.theory.family(family).is_judgement) {
            return true;
        }
        rest = codomain;
    }
    false
}

/// An argument as a hypothesis: the contents of its box, if it is one.
fn received(store: &mut crate::core::Store, value: ValueId, ty: Type, level: u32) -> Fact {
    let Type::Box(boxed @ MetaType::Term(..)) = &ty else {
        return Fact::new(store, Local::Value(value), &ty, Source::Given);
    };
    let variable = hypothesis(store, Name::default(), boxed.clone(), level);
    let (pattern, binds) = (Pattern::Box(store.object(variable)), vec![Local::Meta(variable)]);
    let fact = Fact::new(store, Local::Meta(variable), &ty, Source::Given);
    let scrutinee = Value::Variable(value);
    let naming = Match { scrutinee, ty, pattern, binds, refines: Vec::new(), only_names: true, marks: None };
    Fact { naming: Some(Arc::new(naming)), ..fact }
}

impl Hoisted {
    /// Whether a box holds just the result of this call.
    pub fn is_all_of(&self, store: &crate::core::Store, term: &Term, ty: &MetaType) -> bool {
        let (Pattern::Box(pattern), Type::Box(own)) = (&self.pattern, &self.ty) else { return false };
        head_variable(term).as_slice() == self.variables
            && super::assemble::is_same_box(store, (term, ty), (pattern, own))
    }
}
