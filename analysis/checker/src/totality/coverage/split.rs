//! The alternatives that an unknown value has, and the instance that each one gives.

use crate::core::{
    Argument, Copattern, Ctx, DeclId, Flavour, Head, MetaType, MetaVar, Name, Object, Parameter, Pattern,
    SchemaElement, Spine, Sub, Telescope, Term, TermKind, Type, ValueId, Var, tick,
};
use crate::unify::{Clash, Unified, Unifier};

/// Something unknown that can be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    Meta(Var),
    /// A computation-level value, by its place in [`Goal::slots`].
    Slot(usize),
    /// What is done next with the function or coinductive value being defined.
    Use,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alternative {
    /// An LF constant, a constructor or an observation.
    Constant(DeclId),
    /// A declaration of the context, by its de Bruijn index, or a field of it.
    Bound(u32, Option<u32>),
    /// A declaration within the context variable, by its schema element, or a field of it.
    Parameter(usize, Option<u32>),
    EmptyContext,
    Extended(usize),
    /// The one form that the type allows: a lambda, a tuple, a substitution entry or a further argument.
    Only,
}

/// A set of values, or of ways to use a value, written as copatterns whose variables are unknown.
#[derive(Clone)]
pub(crate) struct Goal {
    /// `Pattern::Variable` refers to a slot.
    pub copatterns: Vec<Copattern>,
    /// The type of each computation-level unknown, and what it was split into.
    pub slots: Vec<(Type, Option<Pattern>)>,
    /// The type that remains after the copatterns.
    pub rest: Type,
}

impl Goal {
    /// All the ways to use a value of type `ty`.
    pub fn new(ty: Type) -> Goal {
        Goal { copatterns: Vec::new(), slots: Vec::new(), rest: ty }
    }

    /// The pattern with its outermost slots filled in.
    pub fn resolve<'a>(&'a self, pattern: &'a Pattern) -> &'a Pattern {
        match pattern {
            Pattern::Variable(slot) => self.slots[slot.0 as usize].1.as_ref().unwrap_or(pattern),
            _ => pattern,
        }
    }

    /// The copatterns with every slot filled in.
    pub fn filled(&self) -> Vec<Copattern> {
        let fill = |copattern: &Copattern| match copattern {
            Copattern::Argument(argument) => Copattern::Argument(self.fill_argument(argument)),
            observation => observation.clone(),
        };
        self.copatterns.iter().map(fill).collect()
    }

    fn fill_argument(&self, argument: &Argument) -> Argument {
        match argument {
            Argument::Value(pattern) => Argument::Value(self.fill(pattern)),
            meta => meta.clone(),
        }
    }

    fn fill(&self, pattern: &Pattern) -> Pattern {
        match self.resolve(pattern) {
            Pattern::Constructor(constructor, arguments) => {
                Pattern::Constructor(*constructor, arguments.iter().map(|inner| self.fill_argument(inner)).collect())
            }
            Pattern::Tuple(components) => Pattern::Tuple(components.iter().map(|inner| self.fill(inner)).collect()),
            other => other.clone(),
        }
    }

    fn fresh_pattern(&mut self, unifier: &mut Unifier<'_>, ty: &Type) -> Pattern {
        match ty {
            Type::Box(boxed) => Pattern::Box(unifier.fresh_object(&Name::default(), boxed)),
            Type::Tuple(types) => Pattern::Tuple(types.iter().map(|ty| self.fresh_pattern(unifier, ty)).collect()),
            _ => {
                self.slots.push((ty.clone(), None));
                Pattern::Variable(ValueId(self.slots.len() as u32 - 1))
            }
        }
    }

    fn fresh_argument(&mut self, unifier: &mut Unifier<'_>, telescope: &mut Telescope) -> Option<Argument> {
        Some(match telescope.parameter()? {
            Parameter::Meta(binder, ty) => {
                let object = unifier.fresh_object(&binder.name, &ty);
                telescope.supply(object.clone());
                Argument::Meta(object)
            }
            Parameter::Value(ty) => {
                telescope.skip();
                Argument::Value(self.fresh_pattern(unifier, &ty))
            }
        })
    }

    /// Every form that `unknown` can have, or `None` if its type does not tell.
    pub fn alternatives(&self, unifier: &Unifier<'_>, unknown: Unknown) -> Option<Vec<Alternative>> {
        let members = |ty: &Type, is_wanted: fn(Flavour) -> bool| match ty {
            Type::Data(family, _) if unifier.globals.flavour(*family).is_some_and(is_wanted) => {
                Some(unifier.globals.members(*family).iter().copied().map(Alternative::Constant).collect())
            }
            _ => None,
        };
        match unknown {
            Unknown::Meta(variable) => meta_alternatives(unifier, variable),
            Unknown::Slot(slot) => members(&self.slots[slot].0, |flavour| flavour != Flavour::Coinductive),
            Unknown::Use if matches!(self.rest, Type::Arrow(..) | Type::Pi(..)) => Some(vec![Alternative::Only]),
            Unknown::Use => members(&self.rest, |flavour| flavour == Flavour::Coinductive),
        }
    }

    /// Narrows the goal and the store to one alternative. A clash means that no value has that form.
    pub fn enter(&mut self, unifier: &mut Unifier<'_>, unknown: Unknown, alternative: Alternative) -> Unified {
        tick();
        let member = |id: DeclId| unifier.globals.type_of(id).cloned().map(Telescope::new).ok_or(Clash);
        match (unknown, alternative) {
            (Unknown::Meta(variable), _) => enter_meta(unifier, variable, alternative)?,
            (Unknown::Slot(slot), Alternative::Constant(constructor)) => {
                let mut telescope = member(constructor)?;
                let arguments = std::iter::from_fn(|| self.fresh_argument(unifier, &mut telescope)).collect();
                self.slots[slot].1 = Some(Pattern::Constructor(constructor, arguments));
                unifier.types(&telescope.rest(), &self.slots[slot].0)?;
            }
            (Unknown::Use, Alternative::Constant(observation)) => {
                let mut telescope = member(observation)?;
                while let Some(Parameter::Meta(binder, ty)) = telescope.parameter() {
                    telescope.supply(unifier.fresh_object(&binder.name, &ty));
                }
                self.copatterns.push(Copattern::Observe(observation, telescope.objects().to_vec()));
                let Type::Arrow(observed, result) = telescope.rest() else { return Ok(()) };
                unifier.types(&observed, &std::mem::replace(&mut self.rest, Type::clone(&result)))?;
            }
            _ => {
                let mut telescope = Telescope::new(self.rest.clone());
                let argument = self.fresh_argument(unifier, &mut telescope);
                self.copatterns.extend(argument.map(Copattern::Argument));
                self.rest = telescope.rest();
            }
        }
        unifier.wake()
    }
}

fn schema_of<'a>(unifier: &Unifier<'a>, context_variable: Var) -> Option<&'a [SchemaElement]> {
    let MetaType::Context(Some(schema)) = unifier.store[context_variable].ty else { return None };
    unifier.globals.schema(schema)
}

fn meta_alternatives(unifier: &Unifier<'_>, variable: Var) -> Option<Vec<Alternative>> {
    let store = &unifier.store;
    let (context, ty, is_parameter) = match &store[variable].ty {
        MetaType::Context(_) => {
            let extended = (0..schema_of(unifier, variable)?.len()).map(Alternative::Extended);
            return Some(std::iter::once(Alternative::EmptyContext).chain(extended).collect());
        }
        MetaType::Substitution { domain, .. } => {
            return (!matches!(store.resolve_context(domain), Ctx::Variable(_))).then(|| vec![Alternative::Only]);
        }
        MetaType::Term(context, ty) => (context, store.whnf(ty), false),
        MetaType::Parameter(context, ty) => (context, store.whnf(ty), true),
    };
    let is_block = matches!(ty.kind(), TermKind::Sigma(_));
    if !is_parameter && (is_block || matches!(ty.kind(), TermKind::Pi(..))) {
        return Some(vec![Alternative::Only]);
    }
    let family = if is_block { None } else { Some(store.target(&ty)?) };
    let mut alternatives = Vec::new();
    if let (Some(family), false) = (family, is_parameter) {
        let may_fit =
            |constant: &DeclId| unifier.globals.lf(*constant).is_some_and(|(own, _)| may_produce(unifier, own, &ty));
        alternatives.extend(unifier.globals.members(family).iter().copied().filter(may_fit).map(Alternative::Constant));
    }
    // The places within a declaration whose family can be the wanted one.
    let places = |declared: &Term| -> Vec<Option<u32>> {
        let may_be = |ty: &Term| store.target(ty).is_none_or(|own| Some(own) == family);
        match store.whnf(declared).kind() {
            TermKind::Sigma(_) if is_block => vec![None],
            TermKind::Sigma(fields) => {
                fields.iter().zip(0..).filter(|((_, ty), _)| may_be(ty)).map(|(_, field)| Some(field)).collect()
            }
            _ if may_be(declared) => vec![None],
            _ => Vec::new(),
        }
    };
    let flat = store.flatten(context);
    if let Some(head) = flat.head {
        for (position, element) in schema_of(unifier, head)?.iter().enumerate() {
            alternatives.extend(places(&element.body).into_iter().map(|field| Alternative::Parameter(position, field)));
        }
    }
    for ((_, declared), index) in flat.entries.iter().zip((0..flat.len()).rev()) {
        alternatives.extend(places(declared).into_iter().map(|field| Alternative::Bound(index, field)));
    }
    Some(alternatives)
}

/// False only if the target of a constant's type and `wanted` have different constants at some position.
/// It spares most constructors the creation of their arguments.
fn may_produce(unifier: &Unifier<'_>, own: &Term, wanted: &Term) -> bool {
    if let TermKind::Pi(_, _, codomain) = own.kind() {
        return may_produce(unifier, codomain, wanted);
    }
    let Some((own, constant)) = own.as_root().and_then(|root| Some((root, root.constant()?))) else { return true };
    match unifier.store.whnf(wanted).as_root().and_then(|root| Some((root, root.constant()?))) {
        Some((wanted, other)) => {
            constant == other
                && own.spine.iter().zip(&wanted.spine).all(|(own, wanted)| may_produce(unifier, own, wanted))
        }
        None => true,
    }
}

fn enter_meta(unifier: &mut Unifier<'_>, variable: Var, alternative: Alternative) -> Unified {
    let ty = unifier.store[variable].ty.clone();
    let context = ty.context();
    let (head, projection) = match alternative {
        Alternative::Only => {
            if !unifier.lower(variable) && !unifier.expand_sub(variable) {
                unifier.store.assign(variable, Object::Sub(Sub::Empty));
            }
            return Ok(());
        }
        Alternative::EmptyContext => return unifier.contexts(&Ctx::of(variable), &Ctx::Empty),
        Alternative::Extended(element) => {
            let element = schema_of(unifier, variable).and_then(|elements| elements.get(element)).ok_or(Clash)?;
            let name = unifier.store[variable].name.clone();
            let rest = Ctx::of(unifier.fresh_variable(name, ty.clone()));
            let declared = element.body.substitute(&unifier.fresh_instance(&rest, &element.some));
            unifier.store.assign(variable, Object::Ctx(rest.extend(Name::default(), declared)));
            return Ok(());
        }
        Alternative::Constant(constant) => (Head::Constant(constant), None),
        Alternative::Bound(index, field) => (Head::Variable(index), field),
        Alternative::Parameter(element, field) => {
            let flat = unifier.store.flatten(context);
            let element = flat.head.and_then(|head| schema_of(unifier, head)?.get(element)).ok_or(Clash)?;
            let declared = element.body.substitute(&unifier.fresh_instance(&flat.base(), &element.some));
            let parameter = unifier.fresh_variable(Name::default(), MetaType::Parameter(flat.base(), declared));
            unifier.store[parameter].is_declaration = true;
            (Head::Meta(MetaVar::Free(parameter), Sub::Shift(flat.len())), field)
        }
    };
    let head_type = match head {
        Head::Constant(constant) => unifier.globals.lf(constant).map(|(ty, _)| ty.clone()),
        _ => unifier.store.head_type(context, &head, projection),
    };
    let head_type = head_type.ok_or(Clash)?;
    let (spine, found) = match ty {
        MetaType::Parameter(..) => (Spine::new(), head_type),
        _ => unifier.fresh_spine(context, head_type),
    };
    let value = Term::root(head, projection, spine);
    unifier.store.assign(variable, Object::Term(value));
    unifier.terms(&found, ty.classifier().ok_or(Clash)?)
}
