//! Calls at another schema. The callee gets the context regrouped, its arguments strengthened and its result weakened.

use std::sync::Arc;

use beluga_kernel::Families;

use super::value::Value;
use crate::core::{
    Ctx, DeclId, Faulty, Head, MetaType, MetaVar, Name, Object, Relevance, SchemaElement, Sub, Term, TermKind, Type,
    tick,
};
use crate::unify::Unifier;

/// Where a type mentions one context variable.
pub(super) enum Occurrences {
    Nowhere,
    /// It is a box over that variable and these declarations, of this type.
    Box(Vec<Term>, Term),
    Tuple(Vec<Arc<Occurrences>>),
    Function(Arc<Occurrences>, Arc<Occurrences>),
}

impl Occurrences {
    /// Those of the bound variable `index`.
    pub fn of(ty: &Type, index: u32) -> Arc<Occurrences> {
        Arc::new(match ty {
            Type::Box(MetaType::Term(context, ty) | MetaType::Parameter(context, ty)) => {
                let (mut base, mut declarations) = (context, Vec::new());
                while let Ctx::Snoc(snoc) = base {
                    declarations.insert(0, snoc.ty.clone());
                    base = &snoc.rest;
                }
                let is_over = *base == Ctx::Variable(MetaVar::Bound(index));
                if is_over { Occurrences::Box(declarations, ty.clone()) } else { Occurrences::Nowhere }
            }
            Type::Tuple(types) => Occurrences::Tuple(types.iter().map(|ty| Occurrences::of(ty, index)).collect()),
            Type::Arrow(domain, codomain) => {
                Occurrences::Function(Occurrences::of(domain, index), Occurrences::of(codomain, index))
            }
            Type::Pi(binder, codomain) => Occurrences::Function(
                Occurrences::of(&Type::Box(binder.domain.clone()), index),
                Occurrences::of(codomain, index + 1),
            ),
            Type::Exists(binder, body) => Occurrences::Tuple(vec![
                Occurrences::of(&Type::Box(binder.domain.clone()), index),
                Occurrences::of(body, index + 1),
            ]),
            _ => Occurrences::Nowhere,
        })
    }

    /// Gathers the families that can occur in the boxes that are given and taken, if the variable stands for `context`.
    fn gather(&self, unifier: &Unifier<'_>, context: &Ctx, gives: &mut Families, takes: &mut Families) {
        match self {
            Occurrences::Nowhere => {}
            Occurrences::Box(declarations, ty) => {
                let context =
                    declarations.iter().fold(context.clone(), |all, ty| all.extend(Name::default(), ty.clone()));
                let relevance = Relevance::of(unifier.globals, &unifier.store, &context, ty);
                gives.extend(relevance.iter().flat_map(Relevance::families));
            }
            Occurrences::Tuple(all) => all.iter().for_each(|inner| inner.gather(unifier, context, gives, takes)),
            Occurrences::Function(domain, codomain) => {
                domain.gather(unifier, context, takes, gives);
                codomain.gather(unifier, context, gives, takes);
            }
        }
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
            (Occurrences::Box(declarations, _), Value::Object(Object::Term(term))) => {
                let sub = declarations.iter().fold(self.forth.clone(), |sub, _| sub.shifted(1).dot(Term::variable(0)));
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
    let (mut visible, mut needed) = Default::default();
    occurrences.gather(unifier, context, &mut visible, &mut needed);
    let declarations = unifier.store.flatten(context).entries;
    let (own, groups) = Default::default();
    let mut regrouping = Regrouping { unifier, elements: &elements, visible, needed, context: Ctx::Empty, own, groups };
    for (name, declared) in declarations {
        regrouping.own.push(Block::new(&declared));
        // If there is no way, the declaration is left out, and a cast fails where that matters.
        regrouping.add_groups(&name, &Ctx::Empty.extend(name.clone(), declared));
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

fn is_outside(families: &Families, ty: Option<Term>) -> bool {
    ty.and_then(|ty| ty.target()).is_some_and(|family| !families.contains(&family))
}

struct Regrouping<'r, 'a> {
    unifier: &'r mut Unifier<'a>,
    elements: &'r [&'a SchemaElement],
    /// The families of which no field is made up, and those of which none is left out.
    visible: Families,
    needed: Families,
    /// The new context so far.
    context: Ctx,
    own: Vec<Block>,
    groups: Vec<Block>,
}

impl Regrouping<'_, '_> {
    /// The type of a field of the last declaration of `context`, which `blocks` describe.
    fn field_type(&self, context: &Ctx, blocks: &[Block], field: usize) -> Option<Term> {
        self.unifier.store.head_type(context, &Head::Variable(0), blocks.last()?.projection(field))
    }

    /// Makes as many groups as it can of the unused fields of the declaration that ends `own`. It is false, and has
    /// made none, if a needed field would remain.
    fn add_groups(&mut self, name: &Name, own: &Ctx) -> bool {
        tick();
        let fields = self.own.last().map_or(&[][..], |block| &block.fields);
        let unused: Vec<usize> = (0..fields.len()).filter(|&field| fields[field].is_none()).collect();
        let elements = if unused.is_empty() { &[] } else { self.elements };
        let mut ways = [false, true].into_iter().flat_map(|may_pad| elements.iter().map(move |it| (it, may_pad)));
        ways.any(|(element, may_pad)| {
            let snapshot = self.unifier.snapshot();
            let ty = element.body.substitute(&self.unifier.fresh_instance(&self.context, &element.some));
            self.groups.push(Block::new(&ty));
            let is_found = self.fill(name, [own, &self.context.extend(name.clone(), ty)], 0, may_pad);
            if !is_found {
                self.groups.pop();
            }
            self.unifier.restore(snapshot);
            is_found
        }) || unused.iter().all(|&field| is_outside(&self.needed, self.field_type(own, &self.own, field)))
    }

    /// Finds the fields of the latest group from `field` on, and then the other groups. `contexts` end in the latest
    /// declaration and in that group.
    fn fill(&mut self, name: &Name, contexts: [&Ctx; 2], field: usize, may_pad: bool) -> bool {
        let (own, group) = (self.own.len() - 1, self.groups.len() - 1);
        if field == self.groups[group].fields.len() {
            if self.groups[group].fields.iter().all(Option::is_none) || !self.unifier.inhabit(contexts[1]) {
                return false;
            }
            let before = std::mem::replace(&mut self.context, self.unifier.store.normalize(contexts[1]));
            let is_found = self.add_groups(name, contexts[0]);
            if !is_found {
                self.context = before;
            }
            return is_found;
        }
        let wanted = self.field_type(contexts[1], &self.groups, field);
        for candidate in 0..self.own[own].fields.len() {
            if self.own[own].fields[candidate].is_some() {
                continue;
            }
            let found = self.field_type(contexts[0], &self.own, candidate);
            let found = found.map(|ty| ty.substitute(&images(&self.own, &self.groups))).filter(|ty| !ty.has_error());
            let (Some(found), Some(wanted), snapshot) = (found, &wanted, self.unifier.snapshot()) else { continue };
            self.own[own].fields[candidate] = Some((group, field));
            self.groups[group].fields[field] = Some((own, candidate));
            if self.unifier.attempt(|it| it.terms(&found, wanted)).is_ok()
                && self.fill(name, contexts, field + 1, may_pad)
            {
                return true;
            }
            (self.own[own].fields[candidate], self.groups[group].fields[field]) = (None, None);
            self.unifier.restore(snapshot);
        }
        may_pad && is_outside(&self.visible, wanted) && self.fill(name, contexts, field + 1, may_pad)
    }
}
