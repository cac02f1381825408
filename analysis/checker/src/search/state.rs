//! A goal with its hypotheses, and the steps that add to those.

use std::sync::Arc;

use beluga_kernel::Facts;
use rustc_hash::FxHashSet;

use super::cases::Forms;
use super::proof::{Callee, Local, Match, Step, Value};
use super::terms::{Digest, family_of, head_variable, mentions_witness, variable_of};
use crate::core::{
    Argument, DeclId, Globals, Mark, MetaType, Name, Object, Parameter, Pattern, Store, Telescope, TermKind, Type,
    ValueId, Var, at_witness,
};
use crate::elaborate::alias_of;
use crate::totality::Shape;
use crate::unify::{Mode, Unifier};

/// Where a hypothesis comes from, the likeliest to be taken apart first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Given,
    Induction,
    Lemma,
    /// No pattern binds it: it is only mentioned in types.
    Index,
}

#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub local: Local,
    /// With no definitions left in it.
    pub ty: Type,
    pub family: Option<DeclId>,
    pub digest: u64,
    pub source: Source,
    /// How many patterns lie between it and an argument or the result of a call.
    pub depth: u8,
    /// The step that names it, if it is all of a value.
    pub naming: Option<Arc<Match>>,
    /// Whether a pattern has taken it apart.
    pub is_split: bool,
    /// Whether some type mentions it.
    pub is_mentioned: bool,
    /// Its cases, and the digest that its type had then.
    pub forms: Option<(u64, Option<Arc<Forms>>)>,
}

impl Fact {
    pub fn new(store: &Store, local: Local, ty: &Type, source: Source) -> Fact {
        let ty = store.normalize(ty);
        Fact {
            local,
            family: family_of(store, &ty),
            digest: Digest::of_type(store, &ty),
            ty,
            source,
            depth: 0,
            naming: None,
            is_split: false,
            is_mentioned: false,
            forms: None,
        }
    }

    pub fn variable(&self) -> Option<Var> {
        if let Local::Meta(variable) = self.local { Some(variable) } else { None }
    }

    pub fn value(&self, store: &Store) -> Value {
        match (&self.naming, self.local) {
            (Some(naming), _) => Value::Named(naming.clone()),
            (None, Local::Value(value)) => Value::Variable(value),
            (None, Local::Meta(variable)) => Value::Box(store.object(variable), store[variable].ty.clone()),
        }
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub store: Store,
    /// The type of each computation-level variable, as it was bound.
    pub values: Vec<Type>,
    pub facts: Vec<Fact>,
    /// The digests of the types of the calls that have been made.
    pub known: Vec<u64>,
    pub goal: Type,
    /// Whether the hole is within a box, where only an LF term can stand.
    pub is_term: bool,
    /// The arguments of the function, and what patterns have shown of their sizes.
    pub parameters: Vec<Shape>,
    pub sizes: Facts,
    /// The measured positions among the arguments. It is empty until an induction has been chosen.
    pub measure: Vec<u32>,
    /// Those taken since the goal above this one.
    pub steps: Vec<Step>,
}

/// Declares a hypothesis that the unification variables of lower levels cannot mention.
pub(super) fn hypothesis(store: &mut Store, name: Name, ty: MetaType, level: u32) -> Var {
    let variable = store.declare(name, ty);
    store[variable].level = level;
    variable
}

/// Whether a type has only implicit witnesses, and after them one value whose type mentions them.
fn hides_one_value(ty: &Type) -> bool {
    match ty {
        Type::Exists(binder, body) => binder.implicit && mentions_witness(body) && hides_one_value(body),
        _ => !matches!(ty, Type::Tuple(_)),
    }
}

/// What a pattern binds.
struct Bound {
    /// The store before it.
    mark: Mark,
    locals: Vec<Local>,
    /// The witnesses among them that count only as indices of the others.
    indices: Vec<Local>,
}

impl Bound {
    fn new(store: &Store) -> Bound {
        Bound { mark: store.mark(), locals: Vec::new(), indices: Vec::new() }
    }
}

impl State {
    pub fn type_of(&self, local: Local) -> Type {
        match local {
            Local::Meta(variable) => Type::Box(self.store[variable].ty.clone()),
            Local::Value(value) => self.values[value.0 as usize].clone(),
        }
    }

    pub fn shape_of(&self, local: Local) -> Shape {
        match local {
            Local::Meta(variable) => Shape::Box(self.store.object(variable), self.store[variable].ty.clone()),
            Local::Value(value) => self.sizes.variable(value),
        }
    }

    pub fn new_value(&mut self, ty: Type) -> ValueId {
        self.values.push(ty);
        ValueId(self.values.len() as u32 - 1)
    }

    pub fn assume(&mut self, local: Local, source: Source) -> &mut Fact {
        self.facts.push(Fact::new(&self.store, local, &self.type_of(local), source));
        let last = self.facts.len() - 1;
        &mut self.facts[last]
    }

    /// Binds the arguments of the goal. They are arguments of the function too if `are_parameters`.
    pub fn introduce(&mut self, globals: &Globals<'_>, are_parameters: bool) {
        let (mut telescope, mut explicit) = (Telescope::new(self.goal.clone()), Vec::new());
        while let Some(parameter) = telescope.parameter() {
            let (local, is_explicit) = match parameter {
                Parameter::Meta(binder, ty) => {
                    let variable = self.store.declare(binder.name.clone(), ty);
                    telescope.supply(self.store.object(variable));
                    (Local::Meta(variable), !binder.implicit)
                }
                Parameter::Value(ty) => {
                    telescope.skip();
                    (Local::Value(self.new_value(ty)), true)
                }
            };
            self.parameters.extend(are_parameters.then(|| self.shape_of(local)));
            explicit.extend(is_explicit.then_some(local));
        }
        self.steps.extend(explicit.iter().copied().map(Step::Introduce));
        explicit.into_iter().for_each(|local| self.receive(globals, local, Source::Given, 0));
        self.goal = telescope.rest();
    }

    /// Assumes a new variable, or else the contents of its box or its components.
    pub fn receive(&mut self, globals: &Globals<'_>, local: Local, source: Source, depth: u8) {
        let before = self.facts.len();
        match (local, self.type_of(local)) {
            (Local::Value(value), ty @ (Type::Box(MetaType::Term(..) | MetaType::Parameter(..)) | Type::Tuple(_))) => {
                self.bind(globals, Value::Variable(value), ty, source);
            }
            // As in reconstruction, the variable stands for the body, so that a `case` can be on it.
            (Local::Value(value), ref ty @ Type::Exists(ref binder, ref body)) if hides_one_value(ty) => {
                let witness = self.contents(globals, &binder.name, &binder.domain, &mut Bound::new(&self.store));
                self.values[value.0 as usize] = at_witness(body, &witness);
                self.receive(globals, local, source, depth);
            }
            _ => {
                self.assume(local, source);
                self.unpack(globals, before);
            }
        }
        self.facts[before..].iter_mut().for_each(|fact| fact.depth = depth);
    }

    /// The step that names a value, or its components. One of an existential type gets both.
    pub fn bind(&mut self, globals: &Globals<'_>, scrutinee: Value, ty: Type, source: Source) {
        let (first, mut bound) = (self.facts.len(), Bound::new(&self.store));
        let pattern = match ty {
            Type::Exists(..) => self.variable_pattern(&ty, &mut bound),
            _ => self.naming_pattern(globals, &ty, &mut bound),
        };
        self.take_step(globals, (scrutinee, ty), (pattern, bound), source);
        self.unpack(globals, first);
    }

    /// Assumes the components of a hypothesis, if it has an existential type. It can still be passed on as it is.
    fn unpack(&mut self, globals: &Globals<'_>, index: usize) {
        let Some(fact) = self.facts.get(index).filter(|fact| matches!(fact.ty, Type::Exists(..))) else { return };
        let (scrutinee, ty, source) = (fact.value(&self.store), self.type_of(fact.local), fact.source);
        let mut bound = Bound::new(&self.store);
        let pattern = self.naming_pattern(globals, &ty, &mut bound);
        self.take_step(globals, (scrutinee, ty), (pattern, bound), source);
    }

    fn take_step(
        &mut self,
        globals: &Globals<'_>,
        (scrutinee, ty): (Value, Type),
        (pattern, bound): (Pattern, Bound),
        source: Source,
    ) {
        self.learn(globals, &scrutinee, &pattern, &ty);
        let (only_names, marks) = (!matches!(pattern, Pattern::Tuple(_)), Some((bound.mark, self.store.mark())));
        let binds = bound.locals;
        let step = Arc::new(Match { scrutinee, ty, pattern, binds, refines: Vec::new(), only_names, marks });
        for &local in step.binds.iter().filter(|local| !bound.indices.contains(local)) {
            self.assume(local, source).naming = only_names.then(|| step.clone());
        }
        self.steps.push(Step::Match(step));
    }

    fn naming_pattern(&mut self, globals: &Globals<'_>, ty: &Type, bound: &mut Bound) -> Pattern {
        match ty {
            Type::Tuple(components) => {
                Pattern::Tuple(components.iter().map(|ty| self.naming_pattern(globals, ty, bound)).collect())
            }
            Type::Exists(binder, body) => {
                let first = bound.locals.len();
                let witness = self.contents(globals, &binder.name, &binder.domain, bound);
                let own = at_witness(body, &witness);
                let kind = binder.domain.classifier().and_then(|ty| globals.lf(self.store.target(ty)?));
                let is_syntax = kind.is_some_and(|(kind, _)| matches!(kind.kind(), TermKind::Type));
                if binder.implicit || is_syntax && mentions_witness(body) {
                    bound.indices.extend(&bound.locals[first..]);
                }
                Pattern::Tuple(vec![Pattern::Box(witness), self.naming_pattern(globals, &own, bound)])
            }
            Type::Box(boxed @ (MetaType::Term(..) | MetaType::Parameter(..))) => {
                Pattern::Box(self.contents(globals, &Name::default(), boxed, bound))
            }
            _ => self.variable_pattern(ty, bound),
        }
    }

    fn variable_pattern(&mut self, ty: &Type, bound: &mut Bound) -> Pattern {
        let value = self.new_value(ty.clone());
        bound.locals.push(Local::Value(value));
        Pattern::Variable(value)
    }

    /// The contents of a box are named in as small a context as they can be, without blocks.
    fn contents(&mut self, globals: &Globals<'_>, name: &Name, ty: &MetaType, bound: &mut Bound) -> Object {
        let mut unifier = Unifier::new(globals, std::mem::take(&mut self.store), Mode::Split);
        let mut object = unifier.fresh_object(name, ty);
        if let (Object::Term(term), MetaType::Term(..)) = (&object, ty)
            && let Some(mut variable) = head_variable(term)
        {
            let store = &unifier.store;
            if store.flatten(store[variable].ty.context()).entries.iter().any(|(_, ty)| store.is_block(ty)) {
                variable = unifier.flatten_blocks(variable).unwrap_or(variable);
            }
            unifier.strengthen(variable);
            object = unifier.store.normalize(&object);
        }
        self.store = unifier.store;
        bound.locals.extend(variable_of(&object).map(Local::Meta));
        object
    }

    /// Notes what a match shows of sizes.
    pub fn learn(&mut self, globals: &Globals<'_>, scrutinee: &Value, pattern: &Pattern, ty: &Type) {
        let subject = match scrutinee {
            Value::Variable(value) => self.sizes.variable(*value),
            Value::Call(Callee::Variable(function), _) => match self.sizes.variable(*function) {
                Shape::Variable(function) | Shape::Result(function) => Shape::Result(function),
                _ => return,
            },
            Value::Named(naming) => return self.learn(globals, &naming.scrutinee, pattern, ty),
            _ => return,
        };
        let mut function = Telescope::new(Type::arrow(ty.clone(), Type::Sort));
        self.sizes.learn(&subject, &Shape::of_argument(globals, &Argument::Value(pattern.clone()), &mut function));
    }

    /// Brings the types of the hypotheses up to date with the store, and lists the variables that they mention.
    pub fn refresh(&mut self) {
        let store = &self.store;
        self.facts.retain(|fact| fact.source != Source::Index);
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        store.collect(&self.goal, &mut seen, &mut found);
        for fact in &mut self.facts {
            fact.ty = store.normalize(&fact.ty);
            fact.digest = Digest::of_type(store, &fact.ty);
            store.collect(&fact.ty, &mut seen, &mut found);
        }
        let mentioned = seen.clone();
        let mut named = FxHashSet::default();
        for fact in &mut self.facts {
            let Some(variable) = fact.variable() else { continue };
            let alias = alias_of(store, variable);
            fact.is_mentioned = alias.is_some_and(|alias| mentioned.contains(&alias));
            // Of two that have become one, only the first is taken apart.
            fact.is_split |= alias.is_some_and(|alias| !named.insert(alias));
            if !fact.is_split {
                store.collect(&store.object(variable), &mut seen, &mut found);
            }
        }
        found.retain(|variable| !named.contains(variable) && !store[*variable].flexible);
        for variable in found {
            self.assume(Local::Meta(variable), Source::Index).is_mentioned = mentioned.contains(&variable);
        }
    }
}
