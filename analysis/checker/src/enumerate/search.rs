//! Backtracking over the forms of the unknowns.
//!
//! A meta-level unknown is an unsolved variable of the store, whose level is its depth. Unification makes some of them,
//! so the search keeps no list of its own.

use std::ops::{ControlFlow, Range};

use fastrand::Rng;

use super::choice::{Alternative, Choice, Slot, Unknown, choose};
use super::instance::{Instance, is_opaque};
use super::{Bounds, End};
use crate::core::{
    Ctx, DeclId, Head, LfTelescope, Mark, MetaType, Name, Object, Parameter, Spine, Sub, Telescope, Term, Type, Var,
};
use crate::unify::{Clash, Unified, Unifier};

/// The outermost form of a computation-level value. Its parts are a range of slots.
pub(super) enum Form {
    Object(Object),
    Constructor(DeclId, Range<usize>),
    Tuple(Range<usize>),
    Opaque,
}

pub(super) struct Search<'s, 'a> {
    pub unifier: &'s mut Unifier<'a>,
    start: Mark,
    slots: Vec<Slot<Form>>,
    bounds: Bounds,
    random: &'s mut Rng,
    is_cut: bool,
    /// The unknown whose alternatives have just run out.
    failed: Option<Var>,
}

type Visitor<'v, 's, 'a> = &'v mut dyn FnMut(&Search<'s, 'a>) -> ControlFlow<()>;

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(unifier: &'s mut Unifier<'a>, start: Mark, bounds: Bounds, random: &'s mut Rng) -> Self {
        Search { unifier, start, slots: Vec::new(), bounds, random, is_cut: false, failed: None }
    }

    /// Makes unknown arguments for a function, and gives the type of its result.
    pub fn open_arguments(&mut self, function: &Type, depth: u32) -> (Range<usize>, Type) {
        let (mut telescope, first) = (Telescope::new(function.clone()), self.slots.len());
        while self.open_argument(&mut telescope, depth).is_some() {}
        (first..self.slots.len(), telescope.rest())
    }

    /// Makes unknown arguments for an observation of type `function`, up to the observed value.
    pub fn open_observation(&mut self, function: &Type, observed: &Type) -> Option<Range<usize>> {
        let (mut telescope, first) = (Telescope::new(function.clone()), self.slots.len());
        loop {
            if let Parameter::Value(own) = self.open_argument(&mut telescope, 0)? {
                self.unifier.attempt(|unifier| unifier.types(&own, observed)).ok()?;
                return Some(first..self.slots.len());
            }
        }
    }

    fn open_argument(&mut self, telescope: &mut Telescope, depth: u32) -> Option<Parameter> {
        let parameter = telescope.parameter()?;
        match &parameter {
            Parameter::Meta(binder, ty) => {
                self.unifier.level = self.depth_of_argument(depth, true);
                let object = self.unifier.fresh_object(&binder.name, ty);
                telescope.supply(object.clone());
                self.slots.push(Slot { ty: Type::Box(ty.clone()), depth, form: Some(Form::Object(object)) });
            }
            Parameter::Value(ty) => {
                telescope.skip();
                self.open_value(ty, depth);
            }
        }
        Some(parameter)
    }

    fn open_value(&mut self, ty: &Type, depth: u32) {
        self.unifier.level = depth;
        let form = match ty {
            Type::Box(boxed) => Some(Form::Object(self.unifier.fresh_object(&Name::default(), boxed))),
            _ => is_opaque(self.unifier.globals, ty).then_some(Form::Opaque),
        };
        self.slots.push(Slot { ty: ty.clone(), depth, form });
    }

    /// The indices of a deep derivation still get room for their simplest terms.
    fn depth_of_argument(&self, depth: u32, is_index: bool) -> u32 {
        if is_index { depth.min(self.bounds.free_depth) } else { depth }
    }

    /// The value of a slot, once no unknown is left.
    pub fn instance(&self, slot: usize) -> Instance {
        let all = |slots: &Range<usize>| slots.clone().map(|slot| self.instance(slot)).collect();
        match &self.slots[slot].form {
            Some(Form::Object(object)) => Instance::Object(self.unifier.store.normalize(object)),
            Some(Form::Constructor(constructor, arguments)) => Instance::Constructor(*constructor, all(arguments)),
            Some(Form::Tuple(components)) => Instance::Tuple(all(components)),
            Some(Form::Opaque) | None => Instance::Opaque,
        }
    }

    /// Visits each state in which no unknown is left.
    pub fn run(mut self, visit: Visitor<'_, 's, 'a>) -> End {
        let level = self.unifier.level;
        let flow = self.descend(visit);
        self.unifier.level = level;
        match flow {
            ControlFlow::Break(end) => end,
            ControlFlow::Continue(()) if self.is_cut => End::Cut,
            ControlFlow::Continue(()) => End::Exhausted,
        }
    }

    fn descend(&mut self, visit: Visitor<'_, 's, 'a>) -> ControlFlow<End> {
        let Some(Choice { unknown, depth, alternatives }) =
            choose(self.unifier, self.start, &self.slots, self.failed.take())
        else {
            self.is_cut |= !self.unifier.postponed.is_empty();
            let is_solved = self.unifier.postponed.is_empty();
            return if is_solved { visit(self).map_break(|()| End::Stopped) } else { ControlFlow::Continue(()) };
        };
        self.unifier.globals.environment.check_cancelled();
        let below = depth + u32::from(alternatives.len() > 1);
        for alternative in self.arrange(alternatives, depth) {
            let Some(tries) = self.bounds.tries.checked_sub(1) else { return ControlFlow::Break(End::Cut) };
            self.bounds.tries = tries;
            let (snapshot, slots) = (self.unifier.snapshot(), self.slots.len());
            let entered = self.enter(unknown, alternative, below).and_then(|()| self.unifier.wake());
            let flow = if entered.is_ok() { self.descend(visit) } else { ControlFlow::Continue(()) };
            self.unifier.restore(snapshot);
            self.slots.truncate(slots);
            if let Unknown::Slot(slot) = unknown {
                self.slots[slot].form = None;
            }
            flow?;
        }
        if let Unknown::Meta(variable) = unknown {
            self.failed = Some(variable);
        }
        ControlFlow::Continue(())
    }

    /// The alternatives that the bounds allow, in the order to try them. Each comes with its cost.
    fn arrange(&mut self, mut alternatives: Vec<(Alternative, u32)>, depth: u32) -> Vec<Alternative> {
        let count = alternatives.len();
        self.random.shuffle(&mut alternatives);
        if alternatives.iter().any(|(alternative, _)| matches!(alternative, Alternative::EmptyContext)) {
            alternatives.retain(|&(_, cost)| cost == 0 || depth < self.bounds.declarations);
            alternatives.sort_by_key(|&(_, cost)| cost == 0);
        } else if depth >= self.bounds.free_depth && count > 1 {
            alternatives.retain(|&(_, cost)| cost == 0 || depth < self.bounds.depth);
            alternatives.sort_by_key(|&(_, cost)| cost);
        }
        self.is_cut |= alternatives.len() < count;
        alternatives.into_iter().map(|(alternative, _)| alternative).collect()
    }

    /// Gives an unknown its outermost form, with unknown parts at `depth`.
    fn enter(&mut self, unknown: Unknown, alternative: Alternative, depth: u32) -> Unified {
        self.unifier.level = depth;
        match unknown {
            Unknown::Meta(variable) => self.enter_meta(variable, alternative, depth),
            Unknown::Slot(slot) => self.enter_slot(slot, alternative, depth),
        }
    }

    fn enter_slot(&mut self, slot: usize, alternative: Alternative, depth: u32) -> Unified {
        let (ty, first) = (self.slots[slot].ty.clone(), self.slots.len());
        self.slots[slot].form = Some(match (alternative, &ty) {
            (Alternative::Constant(constructor), _) => {
                let (arguments, found) =
                    self.open_arguments(self.unifier.globals.type_of(constructor).ok_or(Clash)?, depth);
                self.unifier.types(&found, &ty)?;
                Form::Constructor(constructor, arguments)
            }
            (_, Type::Tuple(types)) => {
                types.iter().for_each(|ty| self.open_value(ty, depth));
                Form::Tuple(first..self.slots.len())
            }
            (_, Type::Exists(binder, body)) => {
                let mut telescope = Telescope::new(Type::Pi(binder.clone(), body.clone()));
                self.open_argument(&mut telescope, depth);
                self.open_value(&telescope.rest(), depth);
                Form::Tuple(first..self.slots.len())
            }
            _ => return Err(Clash),
        });
        Ok(())
    }

    fn enter_meta(&mut self, variable: Var, alternative: Alternative, depth: u32) -> Unified {
        let (globals, ty) = (self.unifier.globals, self.unifier.store[variable].ty.clone());
        let value = match alternative {
            Alternative::Only if self.unifier.lower(variable) || self.unifier.expand_sub(variable) => return Ok(()),
            Alternative::Only => Object::Sub(Sub::Empty),
            Alternative::EmptyContext => Object::Ctx(Ctx::Empty),
            Alternative::Extended(schema, element) => {
                let element = globals.schema(schema).and_then(|elements| elements.get(element)).ok_or(Clash)?;
                let rest = Ctx::of(self.unifier.fresh_variable(Name::default(), ty));
                self.unifier.level = self.bounds.free_depth.saturating_sub(1);
                let declared = element.body.substitute(&self.unifier.fresh_instance(&rest, &element.some));
                Object::Ctx(rest.extend(Name::default(), declared))
            }
            Alternative::Constant(constant) => {
                let (own, _) = globals.lf(constant).ok_or(Clash)?;
                let (spine, found) = self.open_spine(ty.context(), own.clone(), depth);
                return self.define(variable, Term::root(Head::Constant(constant), None, spine), &found);
            }
            Alternative::Variable(index, field) => {
                let own = self.unifier.store.head_type(ty.context(), &Head::Variable(index), field).ok_or(Clash)?;
                let (spine, found) = match ty {
                    MetaType::Parameter(..) => (Spine::new(), own),
                    _ => self.open_spine(ty.context(), own, depth),
                };
                return self.define(variable, Term::root(Head::Variable(index), field, spine), &found);
            }
        };
        self.unifier.store.assign(variable, value);
        Ok(())
    }

    /// Unknown arguments for a head of type `ty`, and the type of the application.
    fn open_spine(&mut self, context: &Ctx, ty: Term, depth: u32) -> (Spine, Term) {
        let family = ty.target();
        let (mut telescope, mut spine) = (LfTelescope::new(ty), Spine::new());
        while let Some((name, domain)) = telescope.domain(&self.unifier.store) {
            self.unifier.level = self.depth_of_argument(depth, !name.is_empty() && domain.target() != family);
            spine.push(self.unifier.fresh_term(&name, context, &domain));
            telescope.supply(spine[spine.len() - 1].clone());
        }
        (spine, telescope.rest())
    }

    /// Solves a variable by a term of type `found`.
    fn define(&mut self, variable: Var, value: Term, found: &Term) -> Unified {
        let wanted = self.unifier.store[variable].ty.classifier().ok_or(Clash)?.clone();
        self.unifier.store.assign(variable, Object::Term(value));
        self.unifier.terms(found, &wanted)
    }
}
