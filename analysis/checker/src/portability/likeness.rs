//! When Beluga takes one object for another, and a part for an argument of a function.

use crate::core::{
    Arguments, Ctx, Head, Mappable, Mark, MetaType, Object, Store, Sub, Term, TermKind, Type, Var, tick,
};

/// The variable that an object is, under some substitution.
pub(super) fn variable_of(store: &Store, object: &Object) -> Option<Var> {
    match object {
        Object::Term(term) => match store.whnf(term).as_root()? {
            root if root.spine.is_empty() => root.head.closure().map(|(variable, _)| variable),
            _ => None,
        },
        Object::Ctx(context) => Some(store.flatten(context)).filter(|flat| flat.entries.is_empty())?.head,
        // Beluga reads `$[Ψ ⊢ M]` as a term.
        Object::Sub(Sub::Dot(dot)) if dot.rest == Sub::Empty => variable_of(store, &Object::Term(dot.term.clone())),
        Object::Sub(_) => None,
    }
}

/// Whether two terms are the same but for their substitutions and bound variables.
pub(super) fn are_alike(store: &Store, one: &Term, other: &Term) -> bool {
    tick();
    match (store.whnf(one).kind(), store.whnf(other).kind()) {
        (TermKind::Root(one), TermKind::Root(other)) => match (&one.head, &other.head) {
            (Head::Variable(_), Head::Variable(_)) => true,
            (Head::Constant(own), Head::Constant(constant)) => {
                own == constant && one.spine.iter().zip(&other.spine).all(|(one, other)| are_alike(store, one, other))
            }
            (one, other) => one.closure().zip(other.closure()).is_some_and(|((one, _), (other, _))| one == other),
        },
        (TermKind::Lambda(_, one), TermKind::Lambda(_, other)) => are_alike(store, one, other),
        (TermKind::Pi(_, _, one), TermKind::Pi(_, _, other)) => are_alike(store, one, other),
        (TermKind::Pi(..), TermKind::Root(_)) | (TermKind::Root(_), TermKind::Pi(..)) => false,
        (TermKind::Lambda(_, body), _) => are_alike(store, body, other),
        (_, TermKind::Lambda(_, body)) => are_alike(store, one, body),
        _ => true,
    }
}

/// Whether an object is what has become of a variable, whatever its substitution.
pub(super) fn is_like(store: &Store, object: &Object, variable: Var) -> bool {
    match (object, &store.object(variable)) {
        (Object::Term(term), Object::Term(part)) => are_alike(store, term, part),
        (Object::Ctx(context), Object::Ctx(part)) => store.flatten(context).head == store.flatten(part).head,
        _ => false,
    }
}

/// Whether Beluga takes `X[sub]`, in `context`, for `X` itself.
///
/// It finds places for the variables of `X` by their types. The last ones go to the last declarations as long as those
/// fit, which must be so for all that the function's type has `stated`. For the others it flattens the blocks.
pub(super) fn is_passed_as_it_is(store: &Store, variable: Var, sub: &Sub, context: &Ctx, stated: u32) -> bool {
    let MetaType::Term(own, _) = &store[variable].ty else { return true };
    let (own, context, sub) = (store.flatten(own), store.flatten(context), store.resolve_sub(sub));
    if own.head.is_none() && own.entries.is_empty() {
        return context.head.is_none() && context.entries.is_empty();
    } else if matches!(store.resolve_sub(&sub.without(own.len())), Sub::Variable(_)) {
        return false;
    }
    let entries = (0..own.len()).rev().map(|index| store.as_variable(&sub.lookup(index)));
    let Some(mut entries) = entries.collect::<Option<Vec<_>>>() else { return true };
    let mut kept = 0;
    while entries.pop_if(|last| *last == (kept, None)).is_some() {
        kept += 1;
    }
    if kept < stated || entries.is_empty() {
        return kept >= stated;
    }
    let mut flat = Vec::new();
    for (index, (_, ty)) in (kept..context.len()).rev().zip(&context.entries) {
        match store.whnf(ty).kind() {
            TermKind::Sigma(fields) => {
                flat.extend((0..).zip(fields).map(|(field, (_, ty))| ((index, Some(field)), ty.clone())))
            }
            _ => flat.push(((index, None), ty.clone())),
        }
    }
    let places = entries.iter().map(|entry| flat.iter().position(|(place, _)| place == entry));
    places.collect::<Option<Vec<_>>>().is_some_and(|places| are_chosen(store, &flat, &places))
}

/// A variable of a context, or a field of one.
type Place = (u32, Option<u32>);

/// Whether Beluga sends variables to these `places` of a flattened context: to the first ones if the types fit, and
/// otherwise each to the last one of its type.
fn are_chosen(store: &Store, flat: &[(Place, Term)], places: &[usize]) -> bool {
    let have_one_type =
        |one: usize, other: usize| flat.get(one).is_some_and(|(_, ty)| are_alike(store, ty, &flat[other].1));
    let is_field = |((_, field), _): &(Place, Term)| field.is_some();
    let are_last = places.iter().all(|&place| (place + 1..flat.len()).all(|later| !have_one_type(later, place)));
    if places.last().is_some_and(|&last| !flat.last().is_some_and(is_field) && have_one_type(flat.len() - 1, last)) {
        false
    } else if places.iter().enumerate().all(|(first, &place)| have_one_type(first, place)) {
        places.iter().copied().eq(0..places.len()) && (are_last || flat.iter().any(is_field))
    } else {
        are_last
    }
}

/// How the type of a part compares with that of an argument.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Never,
    /// The part is a function, and an index of the argument would have to be built from what that is applied to.
    Open,
    Fits,
}

/// Compares the result of `part` with an argument of `function`. Substitutions are ignored, so it errs towards a fit.
pub(super) fn fit(store: &mut Store, part: &Type, function: &Type, position: usize) -> Fit {
    let own = store.mark();
    let part = opened(store, part, usize::MAX);
    let unknown = store.mark();
    let parameter = opened(store, function, position).parameter(0);
    let fit = parameter.map_or(Fit::Never, |parameter| Fitting { store, own, unknown }.types(&part, &parameter));
    store.rollback(own);
    fit
}

/// Whether a function takes a parameter variable before an argument whose type does not mention it.
pub(super) fn has_open_parameter(store: &mut Store, function: &Type, position: usize) -> bool {
    let mark = store.mark();
    let mentioned =
        opened(store, function, position).parameter(0).map(|ty| store.variables_of(&ty)).unwrap_or_default();
    let is_open = |variable| matches!(store[variable].ty, MetaType::Parameter(..)) && !mentioned.contains(&variable);
    let found = store.declared_since(mark).any(is_open);
    store.rollback(mark);
    found
}

/// The variables that a type has in a larger context than their own, other than by adding declarations after theirs.
pub(super) fn strengthened_in(store: &Store, ty: &Type) -> Vec<Var> {
    fn collect(store: &Store, term: &Term, found: &mut Vec<Var>) {
        tick();
        let term = store.whnf(term);
        if let Some((variable, sub)) = term.as_root().and_then(|root| root.head.closure()) {
            let is_closed = *store.resolve_context(store[variable].ty.context()) == Ctx::Empty;
            match store.resolve_sub(sub) {
                Sub::Shift(count) if count == 0 || !is_closed => {}
                _ => found.push(variable),
            }
        }
        term.any_child(|child, _| {
            collect(store, child, found);
            false
        });
    }
    let (mut found, mut types) = (Vec::new(), vec![ty.clone()]);
    types.extend(store.variables_of(ty).into_iter().map(|variable| Type::Box(store[variable].ty.clone())));
    while let Some(ty) = types.pop() {
        match &ty {
            Type::Box(boxed) => {
                let declared = store.flatten(boxed.context()).entries;
                declared
                    .iter()
                    .map(|(_, ty)| ty)
                    .chain(boxed.classifier())
                    .for_each(|it| collect(store, it, &mut found));
            }
            Type::Data(_, indices) => indices.iter().for_each(|index| {
                if let Object::Term(term) = index {
                    collect(store, term, &mut found);
                }
            }),
            Type::Tuple(factors) => types.extend(factors.iter().cloned()),
            _ => {}
        }
    }
    found
}

/// What is left of a type after `count` arguments, with a new variable for each meta-level one.
fn opened(store: &mut Store, ty: &Type, count: usize) -> Type {
    let mut rest = ty.clone();
    for _ in 0..count {
        rest = match &rest {
            Type::Pi(binder, body) => store.open(binder, body),
            Type::Arrow(_, body) => Type::clone(body),
            _ => break,
        };
    }
    rest
}

struct Fitting<'s> {
    store: &'s Store,
    /// The variables that a function binds come after this, and those that the callee binds after `unknown`.
    own: Mark,
    unknown: Mark,
}

impl Fitting<'_> {
    fn types(&self, part: &Type, parameter: &Type) -> Fit {
        match (part, parameter) {
            (Type::Box(MetaType::Context(own)), Type::Box(MetaType::Context(other))) if own == other => Fit::Fits,
            (Type::Box(MetaType::Substitution { .. }), Type::Box(MetaType::Substitution { .. })) => Fit::Fits,
            (Type::Box(part), Type::Box(parameter)) => match (part.classifier(), parameter.classifier()) {
                (Some(own), Some(other)) => {
                    self.contexts(part.context(), parameter.context()).min(self.terms(own, other))
                }
                _ => Fit::Never,
            },
            (Type::Data(own, indices), Type::Data(family, others)) if own == family => {
                let each = indices.iter().zip(others.iter()).map(|pair| match pair {
                    (Object::Term(own), Object::Term(other)) => self.terms(own, other),
                    (Object::Ctx(own), Object::Ctx(other)) => self.contexts(own, other),
                    (own, _) => self.as_a_whole(own, variable_of(self.store, own)),
                });
                each.min().unwrap_or(Fit::Fits)
            }
            _ => Fit::Never,
        }
    }

    /// An unknown of the callee takes `value`, which may be a `variable`.
    fn as_a_whole(&self, value: &impl Mappable, variable: Option<Var>) -> Fit {
        let is_own = |variable| self.own.precedes(variable);
        if variable.is_some_and(is_own) || !value.any_variable(&mut |it| is_own(it)) { Fit::Fits } else { Fit::Open }
    }

    /// Beluga weakens a part, and may gather its variables into blocks, so the number of declarations says little.
    fn contexts(&self, part: &Ctx, parameter: &Ctx) -> Fit {
        let (own, other) = (self.store.flatten(part), self.store.flatten(parameter));
        let is_general = own.head.is_some_and(|head| self.own.precedes(head));
        if other.head.is_some_and(|head| self.unknown.precedes(head)) {
            let whole = own.head.filter(|_| own.entries.len() <= other.entries.len());
            let is_short = !is_general && own.entries.is_empty() && !other.entries.is_empty();
            return if is_short { Fit::Never } else { self.as_a_whole(part, whole) };
        }
        let has_head = is_general || own.head.is_none() || own.head == other.head;
        if has_head && (own.entries.is_empty() || !other.entries.is_empty()) { Fit::Fits } else { Fit::Never }
    }

    fn terms(&self, part: &Term, parameter: &Term) -> Fit {
        tick();
        let (part, parameter) = (self.store.whnf(part), self.store.whnf(parameter));
        let (own, other) = match (part.kind(), parameter.kind()) {
            (TermKind::Root(own), TermKind::Root(other)) => (own, other),
            (TermKind::Lambda(_, own), TermKind::Lambda(_, other)) => return self.terms(own, other),
            (TermKind::Lambda(_, own), _) => return self.terms(own, &parameter),
            (_, TermKind::Lambda(_, other)) => return self.terms(&part, other),
            _ => return Fit::Fits,
        };
        match (own.head.closure(), other.head.closure()) {
            (Some((variable, _)), _) if self.own.precedes(variable) => Fit::Fits,
            (_, Some((variable, _))) if self.unknown.precedes(variable) => self.as_a_whole(&part, None),
            (Some((variable, _)), Some((other, _))) if variable == other => Fit::Fits,
            (None, None) if own.constant() == other.constant() => {
                let each = own.spine.iter().zip(&other.spine).map(|(own, other)| self.terms(own, other));
                each.min().unwrap_or(Fit::Fits)
            }
            _ => Fit::Never,
        }
    }
}
