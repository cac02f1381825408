//! Quick questions about terms and types, which spare the search most unification.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::core::{
    Ctx, DeclId, Erroneous, Head, Mappable, MetaType, MetaVar, Object, Replacement, Root, Store, Sub, Term, TermKind,
    Type, Var, at_witness, tick,
};

/// The LF or data family that a value of this type belongs to, or that a function of this type ends in.
pub(super) fn family_of(store: &Store, ty: &Type) -> Option<DeclId> {
    match ty.result() {
        Type::Box(boxed) => store.target(boxed.classifier()?),
        Type::Data(family, _) => Some(*family),
        _ => None,
    }
}

pub(super) fn is_function(ty: &Type) -> bool {
    matches!(ty, Type::Arrow(..) | Type::Pi(..))
}

/// Whether it has no unsolved unification variable.
pub(super) fn is_ground<T: Mappable>(store: &Store, subject: &T) -> bool {
    !store.mentions(subject, &mut |variable| store[variable].flexible)
}

/// Unfolds the solutions of unification variables, and keeps the hypotheses that patterns have refined.
pub(super) fn solved<T: Mappable>(store: &Store, subject: &T) -> T {
    subject.map_free(|variable, _| match &store[variable].value {
        Some(value) if store[variable].flexible => Replacement::Object(solved(store, value)),
        _ => Replacement::Keep,
    })
}

/// The variable at the head of a term, under its lambdas. No definition is unfolded.
pub(super) fn head_variable(term: &Term) -> Option<Var> {
    match term.kind() {
        TermKind::Lambda(_, body) => head_variable(body),
        _ => Some(term.as_root()?.head.closure()?.0),
    }
}

/// The variable that an object names, as a pattern.
pub(super) fn variable_of(object: &Object) -> Option<Var> {
    match object {
        Object::Term(term) => head_variable(term),
        Object::Ctx(Ctx::Variable(MetaVar::Free(variable))) => Some(*variable),
        Object::Sub(Sub::Variable(closure)) => match closure.variable {
            MetaVar::Free(variable) => Some(variable),
            MetaVar::Bound(_) => None,
        },
        Object::Ctx(_) | Object::Sub(_) => None,
    }
}

/// The types of what follows the witnesses in a value of an existential type. The witnesses are loose in them.
pub(super) fn factors(ty: &Type) -> &[Type] {
    match ty {
        Type::Exists(_, body) => factors(body),
        Type::Tuple(components) => components,
        _ => std::slice::from_ref(ty),
    }
}

/// Whether the body of an existential type mentions its witness, so that a value of it may determine that.
pub(super) fn mentions_witness(body: &Type) -> bool {
    at_witness(body, &Object::error()) != *body
}

/// Whether a value of this type has witnesses to write, and its body mentions each of them.
pub(super) fn has_inferable_witnesses(mut ty: &Type) -> bool {
    let mut are_mentioned = Vec::new();
    while let Type::Exists(binder, body) = ty {
        are_mentioned.extend((!binder.implicit).then(|| mentions_witness(body)));
        ty = body;
    }
    are_mentioned.into_iter().min() == Some(true)
}

/// The variables of an η-expanded unknown: one, or one for each field.
pub(super) fn leaves(term: &Term, found: &mut Vec<Var>) {
    match term.kind() {
        TermKind::Lambda(_, body) => leaves(body, found),
        TermKind::Tuple(fields) => fields.iter().for_each(|field| leaves(field, found)),
        _ => found.extend(head_variable(term)),
    }
}

/// Unfolds the one definition at the head of a term.
pub(super) fn unfold_once(store: &Store, root: &Root) -> Option<Term> {
    let Head::Meta(MetaVar::Free(variable), sub) = &root.head else { return None };
    let Some(Object::Term(value)) = &store[*variable].value else { return None };
    Some(value.substitute(sub).eliminate(root.projection, &root.spine))
}

#[derive(PartialEq)]
enum Sort {
    Open,
    Constant(DeclId),
    Hypothesis(Var),
    Parameter,
    Variable,
}

fn sort(store: &Store, root: &Root) -> Sort {
    match &root.head {
        Head::Constant(constant) => Sort::Constant(*constant),
        Head::Variable(_) => Sort::Variable,
        Head::Meta(MetaVar::Free(variable), sub) if !store[*variable].flexible => match (&store[*variable].ty, sub) {
            (MetaType::Term(..), _) => Sort::Hypothesis(*variable),
            (_, Sub::Shift(_)) => Sort::Parameter,
            _ => Sort::Open,
        },
        _ => Sort::Open,
    }
}

/// False only if no instance of `own`, or of its target, is `wanted`. Any variable that is bound in `own` is unknown.
pub(super) fn may_match(store: &Store, wanted: &Term, own: &Term) -> bool {
    if let Some(wanted) = store.unfold(wanted) {
        return may_match(store, &wanted, own);
    } else if let Some(own) = store.unfold(own) {
        return may_match(store, wanted, &own);
    }
    match (wanted.kind(), own.kind()) {
        (TermKind::Lambda(_, wanted), TermKind::Lambda(_, own)) => may_match(store, wanted, own),
        (TermKind::Root(_), TermKind::Pi(_, _, own)) => may_match(store, wanted, own),
        (TermKind::Root(wanted), TermKind::Root(own)) => match (sort(store, wanted), sort(store, own)) {
            (Sort::Open, _) | (_, Sort::Open | Sort::Variable) => true,
            (one @ Sort::Constant(_), other) => {
                one == other && wanted.spine.iter().zip(&own.spine).all(|(wanted, own)| may_match(store, wanted, own))
            }
            (one, other) => one == other,
        },
        _ => true,
    }
}

/// As [`may_match`], for types of one family, or of none.
pub(super) fn may_match_type(store: &Store, wanted: &Type, own: &Type) -> bool {
    match (wanted, own) {
        (Type::Box(wanted), Type::Box(own)) => {
            wanted.classifier().zip(own.classifier()).is_none_or(|(wanted, own)| may_match(store, wanted, own))
        }
        (Type::Data(_, wanted), Type::Data(_, own)) => wanted.iter().zip(own.iter()).all(|pair| match pair {
            (Object::Term(wanted), Object::Term(own)) => may_match(store, wanted, own),
            _ => true,
        }),
        (Type::Exists(_, wanted), Type::Exists(_, own)) => {
            let fits = |(wanted, own): (&Type, &Type)| {
                family_of(store, wanted) == family_of(store, own) && may_match_type(store, wanted, own)
            };
            match (&**wanted, &**own) {
                (Type::Tuple(wanted), Type::Tuple(own)) => {
                    wanted.len() == own.len() && wanted.iter().zip(own.iter()).all(fits)
                }
                pair => fits(pair),
            }
        }
        (Type::Exists(..), _) | (_, Type::Exists(..)) => false,
        _ => true,
    }
}

/// Whether a term is an unknown, under its lambdas.
pub(super) fn is_unknown(store: &Store, term: &Term) -> bool {
    let term = store.whnf(term);
    match term.kind() {
        TermKind::Lambda(_, body) => is_unknown(store, body),
        _ => head_variable(&term).is_some_and(|variable| store[variable].flexible),
    }
}

/// A hash of terms and types that have no definitions left in them. It ignores the names of binders.
pub(super) struct Digest<'s> {
    store: &'s Store,
    hasher: FxHasher,
    /// How many heads have been read.
    pub size: u32,
}

impl<'s> Digest<'s> {
    pub fn new(store: &'s Store) -> Self {
        Digest { store, hasher: FxHasher::default(), size: 0 }
    }

    pub fn of_type(store: &Store, ty: &Type) -> u64 {
        Digest::new(store).ty(ty).finish()
    }

    pub fn finish(&self) -> u64 {
        self.hasher.finish()
    }

    pub fn number(&mut self, tag: u64, number: u64) -> &mut Self {
        // The multiplicative hash alone lets small numbers cancel out.
        let mixed = (self.hasher.finish().rotate_left(23) ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.hasher.write_u64(mixed ^ (mixed >> 32) ^ tag);
        self
    }

    fn variable(&mut self, variable: MetaVar) -> &mut Self {
        match variable {
            MetaVar::Bound(index) => self.number(1, index.into()),
            MetaVar::Free(variable) => self.number(2, variable.index() as u64),
        }
    }

    pub fn term(&mut self, term: &Term) -> &mut Self {
        tick();
        let Some(root) = term.as_root() else {
            self.number(3, matches!(term.kind(), TermKind::Lambda(..)).into());
            term.any_child(|child, _| self.term(child).size == u32::MAX);
            return self;
        };
        self.size += 1;
        match &root.head {
            Head::Constant(constant) => self.number(4, constant.0),
            Head::Variable(index) => self.number(5, (*index).into()),
            Head::Meta(variable, sub) => self.variable(*variable).closure(*variable, sub),
            Head::Entry(variable, index, sub) => {
                self.variable(*variable).number(6, (*index).into()).closure(*variable, sub)
            }
        };
        if let Some(field) = root.projection {
            self.number(7, field.into());
        }
        root.spine.iter().fold(self, |digest, argument| digest.term(argument))
    }

    /// One substitution has several forms, so it is read by the declarations of its domain.
    fn closure(&mut self, variable: MetaVar, sub: &Sub) -> &mut Self {
        let MetaVar::Free(variable) = variable else { return self.sub(sub) };
        let (store, mut sub) = (self.store, sub.clone());
        let mut domain = store.resolve_context(store[variable].ty.context());
        while let Ctx::Snoc(snoc) = domain {
            self.term(&sub.lookup(0));
            (sub, domain) = (sub.without(1), store.resolve_context(&snoc.rest));
        }
        if matches!(domain, Ctx::Empty) { self } else { self.sub(&sub) }
    }

    fn sub(&mut self, sub: &Sub) -> &mut Self {
        match sub {
            Sub::Empty => self.number(8, 0),
            Sub::Shift(shift) => self.number(9, (*shift).into()),
            Sub::Variable(closure) => {
                self.variable(closure.variable).number(10, closure.dropped.into()).sub(&closure.sub)
            }
            Sub::Dot(dot) => self.sub(&dot.rest).term(&dot.term),
        }
    }

    pub fn context(&mut self, context: &Ctx) -> &mut Self {
        match context {
            Ctx::Empty => self.number(11, 0),
            Ctx::Variable(variable) => self.variable(*variable),
            Ctx::Snoc(snoc) => self.context(&snoc.rest).term(&snoc.ty),
        }
    }

    fn meta_type(&mut self, ty: &MetaType) -> &mut Self {
        self.context(ty.context());
        match ty {
            MetaType::Term(_, ty) => self.number(12, 0).term(ty),
            MetaType::Parameter(_, ty) => self.number(13, 0).term(ty),
            MetaType::Substitution { domain, renaming, .. } => self.number(14, (*renaming).into()).context(domain),
            MetaType::Context(schema) => self.number(15, schema.map_or(0, |schema| schema.0)),
        }
    }

    pub fn ty(&mut self, ty: &Type) -> &mut Self {
        tick();
        match ty {
            Type::Box(boxed) => self.meta_type(boxed),
            Type::Data(family, indices) => {
                indices.iter().fold(self.number(16, family.0), |digest, index| match index {
                    Object::Term(term) => digest.term(term),
                    Object::Sub(sub) => digest.sub(sub),
                    Object::Ctx(context) => digest.context(context),
                })
            }
            Type::Arrow(domain, codomain) => self.number(17, 0).ty(domain).ty(codomain),
            Type::Pi(binder, codomain) => self.number(18, 0).meta_type(&binder.domain).ty(codomain),
            Type::Exists(binder, body) => self.number(21, 0).meta_type(&binder.domain).ty(body),
            Type::Tuple(components) => components.iter().fold(self.number(19, 0), |digest, ty| digest.ty(ty)),
            Type::Sort | Type::Error => self.number(20, 0),
        }
    }
}
