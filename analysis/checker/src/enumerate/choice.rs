//! Which unknown to give a form next, and the forms that it may have.

use rustc_hash::FxHashSet;

use crate::core::{DeclId, Globals, Head, Mark, MetaType, Object, Store, Term, TermKind, Type, Var, tick};
use crate::unify::{Equation, Unifier};

/// A computation-level value. It is an unknown until it has a form.
pub(super) struct Slot<Form> {
    pub ty: Type,
    pub depth: u32,
    pub form: Option<Form>,
}

#[derive(Clone, Copy)]
pub(super) enum Unknown {
    Meta(Var),
    Slot(usize),
}

#[derive(Clone, Copy)]
pub(super) enum Alternative {
    /// An LF constant or a constructor.
    Constant(DeclId),
    /// A declaration of the context, by its de Bruijn index, or a field of it.
    Variable(u32, Option<u32>),
    EmptyContext,
    /// A context that ends in this element of this schema.
    Extended(DeclId, usize),
    /// The one form that the type allows: a lambda, a tuple, or the last entry of a substitution.
    Only,
}

pub(super) struct Choice {
    pub unknown: Unknown,
    pub depth: u32,
    /// Each with its cost, which is 0 if it has no premise.
    pub alternatives: Vec<(Alternative, u32)>,
}

/// Values come first, since their types can determine contexts; then contexts, without which the variables are not
/// known; then terms. Among those, the one that `failed` last is tried again before the others, which spares going
/// through choices that have no bearing on it. It is `None` if no unknown is left.
pub(super) fn choose<Form>(
    unifier: &Unifier<'_>,
    start: Mark,
    slots: &[Slot<Form>],
    failed: Option<Var>,
) -> Option<Choice> {
    let (globals, store) = (unifier.globals, &unifier.store);
    let values = slots.iter().enumerate().filter(|(_, slot)| slot.form.is_none()).map(|(index, slot)| Choice {
        unknown: Unknown::Slot(index),
        depth: slot.depth,
        alternatives: constructors(globals, store, &slot.ty),
    });
    if let Some(value) = values.min_by_key(|choice| choice.alternatives.len()) {
        return Some(value);
    }
    let is_open = |&variable: &Var| store[variable].value.is_none();
    let open: Vec<Var> = store.declared_since(start).filter(is_open).collect();
    let choice = |variable: Var, alternatives| Choice {
        unknown: Unknown::Meta(variable),
        depth: store[variable].level,
        alternatives,
    };
    if let Some(&context) = open.iter().find(|&&variable| matches!(store[variable].ty, MetaType::Context(_))) {
        return Some(choice(context, contexts(globals, &store[context].ty)));
    }
    let is_compound = |&&variable: &&Var| match &store[variable].ty {
        MetaType::Term(_, ty) => !store.is_atomic(ty),
        ty => matches!(ty, MetaType::Substitution { .. }),
    };
    if let Some(&compound) = open.iter().find(is_compound) {
        return Some(choice(compound, vec![(Alternative::Only, 0)]));
    }
    if let Some(&empty) = open.iter().find(|&&variable| heads(globals, store, variable).next().is_none()) {
        return Some(choice(empty, Vec::new()));
    }
    if let Some(urgent) = failed.filter(|failed| open.contains(failed)).or_else(|| stuck_head(unifier)) {
        return Some(choice(urgent, heads(globals, store, urgent).collect()));
    }
    let mut indices = FxHashSet::default();
    for &variable in &open {
        store.mentions(&store[variable].ty, &mut |index| {
            indices.insert(index);
            false
        });
    }
    // What is most likely to fail comes first: a derivation before a plain term, and the one with the fewest rules.
    let is_plain = |variable: Var| {
        let ty = store[variable].ty.classifier().map(|ty| store.whnf(ty));
        ty.is_some_and(|ty| ty.as_root().is_some_and(|root| root.spine.is_empty()))
    };
    let (plain, derivations): (Vec<Var>, Vec<Var>) =
        open.iter().rev().filter(|variable| !indices.contains(variable)).partition(|&&variable| is_plain(variable));
    let candidates = if derivations.is_empty() { &plain[..plain.len().min(1)] } else { &derivations };
    let mut best: Option<Choice> = None;
    for &variable in candidates {
        let fewest = best.as_ref().map_or(usize::MAX, |best| best.alternatives.len());
        let alternatives: Vec<_> = heads(globals, store, variable).take(fewest).collect();
        if alternatives.len() < fewest {
            best = Some(choice(variable, alternatives));
        }
        if fewest == 1 {
            break;
        }
    }
    // While an equation waits, the types of some unknowns can mention each other.
    best.or_else(|| open.last().map(|&variable| choice(variable, heads(globals, store, variable).collect())))
}

/// An unknown that a waiting equation compares with a rigid term, which leaves it few heads.
fn stuck_head(unifier: &Unifier<'_>) -> Option<Var> {
    let head = |term: &Term| Some(unifier.store.whnf(term).as_root()?.head.closure()?.0);
    unifier.postponed.iter().find_map(|constraint| match &constraint.equation {
        Equation::Terms(left, right) => head(left).xor(head(right)),
        Equation::Subs(..) => None,
    })
}

fn contexts(globals: &Globals<'_>, ty: &MetaType) -> Vec<(Alternative, u32)> {
    let mut alternatives = vec![(Alternative::EmptyContext, 0)];
    if let MetaType::Context(Some(schema)) = *ty {
        let elements = 0..globals.schema(schema).map_or(0, <[_]>::len);
        alternatives.extend(elements.map(|element| (Alternative::Extended(schema, element), 1)));
    }
    alternatives
}

fn constructors(globals: &Globals<'_>, store: &Store, ty: &Type) -> Vec<(Alternative, u32)> {
    let Type::Data(family, wanted) = ty else { return vec![(Alternative::Only, 0)] };
    let fitting = globals.members(*family).iter().filter_map(|&constructor| {
        let mut own = globals.type_of(constructor)?;
        let mut cost = 0;
        while let Type::Arrow(_, rest) | Type::Pi(_, rest) = own {
            cost += u32::from(matches!(own, Type::Arrow(domain, _) if matches!(**domain, Type::Data(..))));
            own = rest;
        }
        let Type::Data(_, own) = own else { return None };
        let agrees = |pair: (&Object, &Object)| match pair {
            (Object::Term(own), Object::Term(wanted)) => may_fit(store, own, wanted),
            _ => true,
        };
        own.iter().zip(wanted.iter()).all(agrees).then_some((Alternative::Constant(constructor), cost))
    });
    fitting.collect()
}

/// The heads that a meta- or parameter variable may have, with their costs. Its context must have no context variable.
fn heads<'s>(globals: &'s Globals<'_>, store: &'s Store, variable: Var) -> impl Iterator<Item = (Alternative, u32)> {
    let ty = &store[variable].ty;
    let wanted = ty.classifier().map_or_else(Term::error, |wanted| store.whnf(wanted));
    let (family, is_block) = (store.target(&wanted), matches!(wanted.kind(), TermKind::Sigma(_)));
    let cost = move |own: &Term| {
        may_fit(store, conclusion(own), conclusion(&wanted)).then(|| {
            let (mut own, mut cost) = (own, 0);
            while let TermKind::Pi(name, domain, codomain) = own.kind() {
                cost += if domain.target() == family { 3 } else { u32::from(name.is_empty()) };
                own = codomain;
            }
            cost
        })
    };
    let (of_constant, of_variable) = (cost.clone(), cost);
    let members = family.filter(|_| !ty.holds_variables()).map_or(&[][..], |family| globals.members(family));
    let constants = members
        .iter()
        .filter_map(move |&constant| Some((Alternative::Constant(constant), of_constant(globals.lf(constant)?.0)?)));
    let declarations = std::iter::once(()).flat_map(|()| store.flatten(ty.context()).entries.into_iter().rev());
    let places = declarations.zip(0..).flat_map(move |((_, declared), index)| match declared.kind() {
        TermKind::Sigma(fields) if !is_block => {
            fields.iter().zip(0..).map(|((_, own), field)| (own.clone(), index, Some(field))).collect()
        }
        _ => vec![(declared, index, None)],
    });
    constants.chain(
        places.filter_map(move |(own, index, field)| Some((Alternative::Variable(index, field), of_variable(&own)?))),
    )
}

fn conclusion(ty: &Term) -> &Term {
    match ty.kind() {
        TermKind::Pi(_, _, codomain) => conclusion(codomain),
        _ => ty,
    }
}

/// False only if the conclusion of a rule has a constant where `wanted` has another, or a variable.
fn may_fit(store: &Store, own: &Term, wanted: &Term) -> bool {
    let Some((own, constant)) = own.as_root().and_then(|root| Some((root, root.constant()?))) else { return true };
    tick();
    match store.whnf(wanted).as_root().map(|root| (&root.head, &root.spine)) {
        Some((Head::Constant(other), spine)) => {
            constant == *other && own.spine.iter().zip(spine).all(|(own, wanted)| may_fit(store, own, wanted))
        }
        Some((Head::Variable(_), _)) => false,
        _ => true,
    }
}
