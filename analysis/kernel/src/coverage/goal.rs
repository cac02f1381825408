//! Goals, and the steps that narrow one.

use super::independence::is_independent;
use super::split::{Alternatives, alternatives_of, fresh_object};
use crate::*;

/// Something unknown that can be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Meta(Var),
    /// A computation-level value, by its place in [`Goal::slots`].
    Slot(usize),
    /// What is done next with the function or coinductive value being defined.
    Use,
}

/// A step that loses no instance, and so has one successor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Drops from the context of a variable what subordination shows that it cannot mention.
    Strengthen(Var),
    /// Drops the declaration with this index, if an induction on derivations shows as much.
    Detach(Var, u32),
}

/// A set of values, or of ways to use a value, written as copatterns whose variables are unknown.
#[derive(Clone)]
pub struct Goal {
    /// `Pattern::Variable` refers to a slot. A substitution is always a variable, perhaps with a definition.
    pub copatterns: Vec<Copattern>,
    /// The type of each computation-level unknown, and what it was split into.
    pub slots: Vec<(Type, Option<Pattern>)>,
    /// The type that remains after the copatterns.
    pub rest: Type,
    /// What every instance satisfies, beyond the definitions in the store.
    pub equations: Vec<Equation>,
}

impl Goal {
    /// All the ways to use a value of type `ty`.
    pub fn of_uses(ty: Type) -> Goal {
        Goal { copatterns: Vec::new(), slots: Vec::new(), rest: ty, equations: Vec::new() }
    }

    /// All the values of type `ty` that agree with the boxes of `scrutinee`.
    pub fn of_value(store: &mut Store<impl Notes>, ty: &Type, scrutinee: Option<&Expr>) -> Goal {
        let mut goal = Goal::of_uses(Type::Sort);
        let pattern = goal.fresh_pattern(store, ty, scrutinee);
        Goal { copatterns: vec![Copattern::Argument(Argument::Value(pattern))], ..goal }
    }

    /// The pattern with its outermost slot filled in.
    pub fn resolve<'a>(&'a self, pattern: &'a Pattern) -> &'a Pattern {
        let Pattern::Variable(slot) = pattern else { return pattern };
        self.slots[slot.0 as usize].1.as_ref().unwrap_or(pattern)
    }

    fn fresh_pattern(&mut self, store: &mut Store<impl Notes>, ty: &Type, known: Option<&Expr>) -> Pattern {
        tick();
        let part = |index| if let ExprKind::Tuple(parts) = known?.bare() { parts.get(index) } else { None };
        match ty {
            Type::Box(boxed) => Pattern::Box(contents(store, &Name::default(), boxed, known)),
            Type::Exists(binder, body) => {
                let witness = contents(store, &binder.name, &binder.domain, part(0));
                let body = body.instantiate(std::slice::from_ref(&witness));
                Pattern::Tuple(vec![Pattern::Box(witness), self.fresh_pattern(store, &body, part(1))])
            }
            Type::Tuple(types) => {
                let types = types.iter().enumerate();
                Pattern::Tuple(types.map(|(index, ty)| self.fresh_pattern(store, ty, part(index))).collect())
            }
            _ => {
                self.slots.push((ty.clone(), None));
                Pattern::Variable(ValueId(self.slots.len() as u32 - 1))
            }
        }
    }

    fn fresh_argument(&mut self, store: &mut Store<impl Notes>, telescope: &mut Telescope) -> Option<Argument> {
        Some(match telescope.parameter()? {
            Parameter::Meta(binder, ty) => {
                let object = fresh_object(store, &binder.name, &ty);
                telescope.supply(object.clone());
                Argument::Meta(object)
            }
            Parameter::Value(ty) => {
                telescope.skip();
                Argument::Value(self.fresh_pattern(store, &ty, None))
            }
        })
    }

    /// Every form that `unknown` can have.
    pub fn alternatives(&self, globals: &Globals, store: &Store<impl Notes>, unknown: Unknown) -> Alternatives {
        let ty = match unknown {
            Unknown::Meta(variable) => return alternatives_of(globals, store, variable),
            Unknown::Slot(slot) => &self.slots.get(slot).filter(|(_, value)| value.is_none())?.0,
            Unknown::Use if matches!(self.rest, Type::Arrow(..) | Type::Pi(..)) => {
                return Some(vec![Alternative::Only]);
            }
            Unknown::Use => &self.rest,
        };
        let Type::Data(family, _) = *ty else { return None };
        let is_observed = globals.flavour(family)? == Flavour::Coinductive;
        let members = globals.checked_members(family).map(|member| Alternative::Constant(member.id));
        (is_observed == (unknown == Unknown::Use)).then(|| members.collect())
    }

    /// Narrows the goal and the store to one of its alternatives. A clash means that no instance has that form.
    pub fn enter(&mut self, globals: &Globals, store: &mut Store<impl Notes>, of: Unknown, to: Alternative) -> Solved {
        self.assume(globals, store, of, to);
        Solver { globals, store, equations: &mut self.equations }.simplify()
    }

    /// As [`Goal::enter`], but it leaves the equations unsolved.
    pub fn assume(&mut self, globals: &Globals, store: &mut Store<impl Notes>, unknown: Unknown, form: Alternative) {
        tick();
        let member = |id| Telescope::new(globals.type_of(id).cloned().unwrap_or(Type::Error));
        let (found, expected) = match (unknown, form) {
            (Unknown::Meta(variable), _) => {
                Solver { globals, store, equations: &mut self.equations }.assume(variable, form);
                return;
            }
            (Unknown::Slot(slot), Alternative::Constant(constructor)) => {
                let mut telescope = member(constructor);
                let arguments = std::iter::from_fn(|| self.fresh_argument(store, &mut telescope)).collect();
                self.slots[slot].1 = Some(Pattern::Constructor(constructor, arguments));
                (telescope.rest(), self.slots[slot].0.clone())
            }
            (Unknown::Use, Alternative::Constant(observation)) => {
                let mut telescope = member(observation);
                while let Some(Parameter::Meta(binder, ty)) = telescope.parameter() {
                    telescope.supply(fresh_object(store, &binder.name, &ty));
                }
                self.copatterns.push(Copattern::Observe(observation, telescope.objects().to_vec()));
                let Type::Arrow(observed, result) = telescope.rest() else { return };
                (Type::clone(&observed), std::mem::replace(&mut self.rest, Type::clone(&result)))
            }
            _ => {
                let mut telescope = Telescope::new(self.rest.clone());
                let argument = self.fresh_argument(store, &mut telescope);
                self.copatterns.extend(argument.map(Copattern::Argument));
                return self.rest = telescope.rest();
            }
        };
        let (Type::Data(family, found), Type::Data(_, expected)) = (found, expected) else { return };
        let needs_types = found.iter().any(|index| matches!(index, Object::Sub(_)));
        let mut types = if needs_types { globals.index_types(family, &expected) } else { Vec::new() }.into_iter();
        for (left, right) in found.iter().cloned().zip(expected.iter().cloned()) {
            self.equations.push(match (left, right, types.next()) {
                (Object::Term(left), Object::Term(right), _) => Equation::Terms(left, right),
                (Object::Ctx(left), Object::Ctx(right), _) => Equation::Contexts(left, right),
                (Object::Sub(left), Object::Sub(right), Some((_, MetaType::Substitution { domain, .. }))) => {
                    Equation::Subs(left, right, domain)
                }
                _ => continue,
            });
        }
    }

    /// Takes a step, and tells whether it changed anything.
    pub fn step(&mut self, globals: &Globals, store: &mut Store<impl Notes>, step: Step) -> Solved<bool> {
        let mut solver = Solver { globals, store, equations: &mut self.equations };
        let changed = match step {
            Step::Strengthen(variable) => solver.strengthen(variable),
            Step::Detach(variable, index) => {
                is_independent(globals, solver.store, variable, index) && solver.drop_declaration(variable, index)
            }
        };
        solver.simplify().map(|()| changed)
    }
}

/// What a box holds: an unknown, or a variable that is defined as the object in `known`.
fn contents(store: &mut Store<impl Notes>, hint: &Name, ty: &MetaType, known: Option<&Expr>) -> Object {
    let Some(object) = known.and_then(Expr::object) else { return fresh_object(store, hint, ty) };
    let variable = store.declare(Name::default(), ty.clone());
    store.assign(variable, object.clone());
    store.object(variable)
}
