//! Calls at another schema. The callee gets the context regrouped, its arguments strengthened and its result weakened.

use std::sync::Arc;

use super::value::Value;
use crate::core::{
    Ctx, DeclId, Faulty, Head, MetaType, MetaVar, Name, Object, SchemaElement, Sub, Term, TermKind, Type, tick,
};
use crate::unify::{Clash, Unifier};

/// Where a type mentions one context variable.
pub(super) enum Occurrences {
    Nowhere,
    /// It is a box, over that variable and this many declarations.
    Box(u32),
    Tuple(Vec<Arc<Occurrences>>),
    Function(Arc<Occurrences>, Arc<Occurrences>),
}

impl Occurrences {
    /// Those of the bound variable `index`.
    pub fn of(ty: &Type, index: u32) -> Arc<Occurrences> {
        Arc::new(match ty {
            Type::Box(MetaType::Term(context, _) | MetaType::Parameter(context, _)) => {
                let (mut base, mut declarations) = (context, 0);
                while let Ctx::Snoc(snoc) = base {
                    (base, declarations) = (&snoc.rest, declarations + 1);
                }
                let is_over = *base == Ctx::Variable(MetaVar::Bound(index));
                if is_over { Occurrences::Box(declarations) } else { Occurrences::Nowhere }
            }
            Type::Tuple(types) => Occurrences::Tuple(types.iter().map(|ty| Occurrences::of(ty, index)).collect()),
            Type::Arrow(domain, codomain) => {
                Occurrences::Function(Occurrences::of(domain, index), Occurrences::of(codomain, index))
            }
            Type::Pi(binder, codomain) => Occurrences::Function(
                Occurrences::of(&Type::Box(binder.domain.clone()), index),
                Occurrences::of(codomain, index + 1),
            ),
            _ => Occurrences::Nowhere,
        })
    }
}

/// Moves the values of one type from one context to another.
#[derive(Clone)]
pub(super) struct Cast {
    occurrences: Arc<Occurrences>,
    /// Each gives an error term for a field that the other context lacks.
    forth: Sub,
    back: Sub,
}

impl Cast {
    fn at(&self, occurrences: &Arc<Occurrences>) -> Cast {
        Cast { occurrences: occurrences.clone(), ..self.clone() }
    }

    /// It is `None` if the value mentions a field that the other context lacks.
    pub fn apply(&self, value: Value) -> Option<Value> {
        Some(match (&*self.occurrences, &value) {
            (Occurrences::Box(declarations), Value::Object(Object::Term(term))) => {
                let sub = (0..*declarations).fold(self.forth.clone(), |sub, _| sub.shifted(1).dot(Term::variable(0)));
                Value::Object(Object::Term(Some(term.substitute(&sub)).filter(|moved| !moved.has_error())?))
            }
            (Occurrences::Tuple(all), Value::Tuple(components)) => {
                let moved = all.iter().zip(components.iter()).map(|(own, inner)| self.at(own).apply(inner.clone()));
                Value::Tuple(moved.collect::<Option<_>>()?)
            }
            (Occurrences::Function(..), _) => Value::Cast(Arc::new((value, self.clone()))),
            _ => value,
        })
    }

    /// For a function, the casts of its argument and of its result.
    pub fn split(&self) -> Option<(Cast, Cast)> {
        let Occurrences::Function(domain, codomain) = &*self.occurrences else { return None };
        let argument = Cast { occurrences: domain.clone(), forth: self.back.clone(), back: self.forth.clone() };
        Some((argument, self.at(codomain)))
    }
}

/// Whether a context is known to belong to a schema as it is.
pub(super) fn belongs(unifier: &mut Unifier<'_>, context: &Ctx, schema: DeclId) -> bool {
    let snapshot = unifier.snapshot();
    let fits = unifier.fit_schema(context, schema).is_ok();
    unifier.restore(snapshot);
    fits
}

/// The context of `schema` that stands for a closed one, and the cast of what the callee makes of it.
pub(super) fn regroup(
    unifier: &mut Unifier<'_>,
    context: &Ctx,
    schema: DeclId,
    occurrences: &Arc<Occurrences>,
) -> (Ctx, Cast) {
    let mut elements: Vec<_> = unifier.globals.schema(schema).unwrap_or_default().iter().collect();
    elements.sort_by_key(|element| std::cmp::Reverse(element.fields().len()));
    let mut regrouping = Regrouping { unifier, context: Ctx::Empty, own: Vec::new(), groups: Vec::new() };
    for (name, declared) in regrouping.unifier.store.flatten(context).entries {
        regrouping.own.push(Block::new(&declared));
        // Fields are made up only for a declaration that would otherwise be lost altogether.
        let before = regrouping.groups.len();
        while elements.iter().any(|element| regrouping.add_group(&name, &declared, element, false)) {}
        if regrouping.groups.len() == before {
            while elements.iter().rev().any(|element| regrouping.add_group(&name, &declared, element, true)) {}
        }
    }
    let Regrouping { context, own, groups, .. } = regrouping;
    (context, Cast { occurrences: occurrences.clone(), forth: images(&groups, &own), back: images(&own, &groups) })
}

/// A declaration, and for each of its fields the same field in the other context: by its declaration's position there,
/// and its own within that.
struct Block {
    is_sigma: bool,
    fields: Vec<Option<(usize, usize)>>,
}

impl Block {
    fn new(ty: &Term) -> Block {
        match ty.kind() {
            TermKind::Sigma(fields) => Block { is_sigma: true, fields: vec![None; fields.len()] },
            _ => Block { is_sigma: false, fields: vec![None] },
        }
    }

    fn projection(&self, field: usize) -> Option<u32> {
        self.is_sigma.then_some(field as u32)
    }
}

/// `range ⊢ σ : domain`
fn images(domain: &[Block], range: &[Block]) -> Sub {
    let image = |place: &Option<(usize, usize)>| {
        let Some((position, field)) = *place else { return Term::error() };
        Term::variable((range.len() - 1 - position) as u32).eliminate(range[position].projection(field), &[])
    };
    domain.iter().fold(Sub::Empty, |sub, block| {
        tick();
        sub.dot(match block.fields.as_slice() {
            [only] if !block.is_sigma => image(only),
            fields => Term::new(TermKind::Tuple(fields.iter().map(image).collect())),
        })
    })
}

struct Regrouping<'r, 'a> {
    unifier: &'r mut Unifier<'a>,
    /// The new context so far.
    context: Ctx,
    own: Vec<Block>,
    groups: Vec<Block>,
}

impl Regrouping<'_, '_> {
    /// Makes an instance of `element` from unused fields of the latest declaration, if it can.
    fn add_group(&mut self, name: &Name, declared: &Term, element: &SchemaElement, may_pad: bool) -> bool {
        let snapshot = self.unifier.snapshot();
        let ty = element.body.substitute(&self.unifier.fresh_instance(&self.context, &element.some));
        self.groups.push(Block::new(&ty));
        let contexts = [Ctx::Empty.extend(name.clone(), declared.clone()), self.context.extend(name.clone(), ty)];
        let is_found = self.fill(&contexts, 0, may_pad);
        if is_found {
            self.context = self.unifier.store.normalize(&contexts[1]);
        } else {
            self.groups.pop();
        }
        self.unifier.restore(snapshot);
        is_found
    }

    /// Finds the fields of the latest group from `field` on. `contexts` end in the latest declaration and that group.
    fn fill(&mut self, contexts: &[Ctx; 2], field: usize, may_pad: bool) -> bool {
        let (own, group) = (self.own.len() - 1, self.groups.len() - 1);
        if field == self.groups[group].fields.len() {
            let is_closed = !self.unifier.store.mentions(&contexts[1], &mut |_| true);
            return is_closed && self.groups[group].fields.iter().any(Option::is_some);
        }
        for candidate in 0..self.own[own].fields.len() {
            if self.own[own].fields[candidate].is_some() {
                continue;
            }
            let type_of = |context, projection| self.unifier.store.head_type(context, &Head::Variable(0), projection);
            let found = type_of(&contexts[0], self.own[own].projection(candidate));
            let found = found.map(|ty| ty.substitute(&images(&self.own, &self.groups))).filter(|ty| !ty.has_error());
            let types = found.zip(type_of(&contexts[1], self.groups[group].projection(field))).ok_or(Clash);
            let snapshot = self.unifier.snapshot();
            self.own[own].fields[candidate] = Some((group, field));
            self.groups[group].fields[field] = Some((own, candidate));
            let agrees = types.and_then(|(found, wanted)| self.unifier.attempt(|it| it.terms(&found, &wanted)));
            if agrees.is_ok() && self.fill(contexts, field + 1, may_pad) {
                return true;
            }
            (self.own[own].fields[candidate], self.groups[group].fields[field]) = (None, None);
            self.unifier.restore(snapshot);
        }
        may_pad && self.fill(contexts, field + 1, may_pad)
    }
}
