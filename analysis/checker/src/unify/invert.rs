//! The application of the inverse of a pattern substitution, with the occurs and scope checks.

use smallvec::SmallVec;

use super::prune::{Plan, Retain, keeps_all};
use super::{Blocker, Mode, Unifier};
use crate::core::{Ctx, Head, Mappable, MetaType, MetaVar, Root, Spine, Sub, Term, TermKind, Var, tick};

/// A variable, or one field of it.
type Place = (u32, Option<u32>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// Every instance of the term mentions a variable that the solution cannot.
    Escape,
    /// Every instance of the term contains the variable being solved.
    Occurs,
    Stuck,
}

type Inverted<T> = Result<T, Failure>;

pub(super) struct Inverse {
    /// Where each place of the range comes from. A place that is listed twice has no unique inverse.
    places: SmallVec<[(Place, Place); 4]>,
    /// What follows the listed entries, and how many those are.
    tail: Sub,
    entries: u32,
}

impl Inverse {
    /// Whether the solution that it gives is the only one. A substitution variable need not be injective.
    pub fn is_exact(&self) -> bool {
        !matches!(self.tail, Sub::Variable(_))
    }

    pub fn is_injective(&self) -> bool {
        self.is_exact() && self.places.iter().all(|&(place, _)| self.preimage(place).is_ok())
    }

    /// The variables of the domain that share their image with another.
    fn merged(&self) -> impl Iterator<Item = u32> {
        let ambiguous = self.places.iter().filter(|&&(place, _)| self.preimage(place).is_err());
        ambiguous.flat_map(|&((index, _), _)| {
            let listed = self.places.iter().filter(move |((other, _), _)| *other == index).map(|(_, own)| own.0);
            listed.chain(self.in_tail(index))
        })
    }

    fn in_tail(&self, index: u32) -> Option<u32> {
        match self.tail {
            Sub::Shift(shift) => Some(index.checked_sub(shift)? + self.entries),
            _ => None,
        }
    }

    fn preimage(&self, (index, field): Place) -> Inverted<Place> {
        let listed = self.places.iter().filter(|((other, _), _)| *other == index).filter_map(|&((_, own), source)| {
            match (own, field) {
                (None, Some(_)) => Some(if source.1.is_none() { Ok((source.0, field)) } else { Err(Failure::Stuck) }),
                (Some(_), None) => Some(Err(Failure::Stuck)),
                _ => (own == field).then_some(Ok(source)),
            }
        });
        let mut sources = listed.chain(self.in_tail(index).map(|source| Ok((source, field))));
        match (sources.next(), sources.next()) {
            (Some(source), None) => source,
            (None, _) => Err(Failure::Escape),
            _ => Err(Failure::Stuck),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Inversion<'a> {
    pub inverse: &'a Inverse,
    pub solving: Option<Var>,
    /// Whether the position is rigid, so that other variables may be pruned.
    pub prune: bool,
}

impl Unifier<'_> {
    /// The inverse of a substitution that gives variables and projections.
    pub(super) fn inverse(&self, sub: &Sub, domain: &Ctx) -> Option<Inverse> {
        let mut inverse = Inverse { places: SmallVec::new(), tail: self.store.resolve_sub(sub), entries: 0 };
        while let Sub::Dot(dot) = &inverse.tail {
            match self.store.whnf(&dot.term).kind() {
                TermKind::Tuple(terms) => {
                    for (term, field) in terms.iter().zip(0..) {
                        inverse.places.push((self.store.as_variable(term)?, (inverse.entries, Some(field))));
                    }
                }
                _ => inverse.places.push((self.store.as_variable(&dot.term)?, (inverse.entries, None))),
            }
            inverse.entries += 1;
            inverse.tail = self.store.resolve_sub(&dot.rest);
        }
        if matches!(self.store.prefix(domain, inverse.entries), Some(Ctx::Empty)) {
            inverse.tail = Sub::Empty;
        }
        if let Sub::Variable(_) = &inverse.tail {
            let is_open = self.store.mentions(&inverse.tail, &mut |variable| self.is_flexible(variable));
            if is_open && !(self.guessing && self.solves_hypotheses()) {
                return None;
            }
        }
        Some(inverse)
    }

    /// Whether the preimage of `value` has the type `ty` of the variable being solved. That can fail where a
    /// substitution merges variables that types tell apart, or fields of blocks, and where a type itself mentions the
    /// substitution variable that is being inverted: `$S` takes both `N` and `N[$S[]]` to `N[$S]`.
    pub(super) fn keeps_types<T: Mappable>(&self, inverse: &Inverse, ty: &MetaType, value: &T) -> bool {
        let context = ty.context();
        let merges_nothing_typed = inverse.merged().all(|merged| {
            let is_single = self.store.variable_type(context, merged).and_then(|own| self.store.target(&own)).is_some();
            let later = (0..merged).filter_map(|index| self.store.variable_type(context, index));
            is_single && !later.chain(ty.classifier().cloned()).any(|ty| self.store.uses(&ty, merged))
        });
        let Sub::Variable(tail) = &inverse.tail else { return merges_nothing_typed };
        let mentions_tail = |ty: &MetaType| self.store.mentions(ty, &mut |other| MetaVar::Free(other) == tail.variable);
        merges_nothing_typed
            && !mentions_tail(ty)
            && !self.store.variables_of(value).iter().any(|&variable| mentions_tail(&self.store[variable].ty))
    }

    pub(super) fn invert(&mut self, inversion: Inversion<'_>, term: &Term, depth: u32) -> Inverted<Term> {
        if term.flags().loose <= depth && !term.flags().free {
            return Ok(term.clone());
        }
        tick();
        let term = self.store.whnf(term);
        if self.expand(&term) {
            return self.invert(inversion, &term, depth);
        }
        let TermKind::Root(root) = term.kind() else {
            return term.try_map_children(|child, binders| self.invert(inversion, child, depth + binders));
        };
        let (head, projection) = match root.head {
            Head::Constant(_) => (root.head.clone(), None),
            Head::Variable(index) if index < depth => (root.head.clone(), root.projection),
            Head::Variable(index) => {
                let (index, projection) = inversion.inverse.preimage((index - depth, root.projection))?;
                (Head::Variable(index + depth), projection)
            }
            _ => match self.invert_closure(inversion, root, depth)? {
                Some(head) => (head, root.projection),
                None => return self.invert(inversion, &term, depth),
            },
        };
        let is_rigid = root.head.closure().is_none_or(|(variable, _)| {
            self.mode == Mode::Reconstruct && !self.is_flexible(variable) || self.store.is_variable_head(&root.head)
        });
        let inversion = Inversion { prune: inversion.prune && is_rigid, ..inversion };
        let (mut spine, mut is_stuck) = (Spine::new(), false);
        for argument in &root.spine {
            match self.invert(inversion, argument, depth) {
                Ok(argument) => spine.push(argument),
                Err(failure) if is_rigid && failure != Failure::Stuck => return Err(failure),
                Err(_) => is_stuck = true,
            }
        }
        if is_stuck { Err(Failure::Stuck) } else { Ok(Term::root(head, projection, spine)) }
    }

    /// Inverts a head that is a meta-level variable. It is `None` if the variable was pruned instead.
    fn invert_closure(&mut self, inversion: Inversion<'_>, root: &Root, depth: u32) -> Inverted<Option<Head>> {
        let (variable, sub) = root.head.closure().ok_or(Failure::Stuck)?;
        let context = self.store[variable].ty.context().clone();
        if inversion.solving == Some(variable) {
            // An instance of the variable is no smaller than the variable, if its substitution erases nothing.
            let is_smaller = root.is_bare()
                && self.erases_nothing(sub, &context)
                && self.unknown(&Term::head(root.head.clone())).is_some();
            return Err(if is_smaller { Failure::Occurs } else { Failure::Stuck });
        }
        self.check_scope(inversion, variable)?;
        let is_flexible = self.is_flexible(variable);
        let inner = Inversion { prune: inversion.prune && !is_flexible && self.mode != Mode::Match, ..inversion };
        match self.invert_sub(inner, sub, &context, depth) {
            Ok(sub) => Ok(Some(root.head.with_sub(sub))),
            Err(_) if is_flexible => {
                if !inversion.prune || !inversion.inverse.is_exact() && self.solves_hypotheses() {
                    return Err(Failure::Stuck);
                }
                let plan = self.plan_pruning(inner, variable, root, depth).ok_or(Failure::Stuck)?;
                self.prune(variable, &plan).map(|()| None)
            }
            Err(_) if self.mode == Mode::Match => {
                self.blockers.push(Blocker::Dependency(variable));
                Err(Failure::Stuck)
            }
            Err(failure) => Err(failure),
        }
    }

    /// A solution cannot mention a hypothesis that is bound further in than the variable that it solves.
    fn check_scope(&mut self, inversion: Inversion<'_>, variable: Var) -> Inverted<()> {
        let level = inversion.solving.map_or(u32::MAX, |solving| self.scope_of(solving));
        if self.store[variable].level <= level {
            return Ok(());
        }
        if !self.store[variable].flexible {
            return Err(Failure::Stuck);
        }
        for inner in self.store.variables_of(&self.store[variable].ty) {
            self.check_scope(inversion, inner)?;
        }
        self.store.lower_level(variable, level);
        Ok(())
    }

    /// Whether every part of a term survives the substitution: no entry is a function that could drop its argument.
    pub(super) fn erases_nothing(&self, sub: &Sub, domain: &Ctx) -> bool {
        let keeps = |term: &Term, ty: &Term| self.store.is_atomic(ty) || self.store.is_variable(term);
        let entry_keeps = |term: &Term, ty: &Term| match (self.store.whnf(term).kind(), self.store.whnf(ty).kind()) {
            (TermKind::Tuple(terms), TermKind::Sigma(fields)) => {
                terms.iter().zip(fields).all(|(term, (_, ty))| keeps(term, ty))
            }
            _ => keeps(term, ty),
        };
        match (self.store.resolve_sub(sub), self.store.resolve_context(domain)) {
            (Sub::Dot(dot), Ctx::Snoc(snoc)) => {
                (self.is_first_order(&snoc.ty) || entry_keeps(&dot.term, &snoc.ty))
                    && self.erases_nothing(&dot.rest, &snoc.rest)
            }
            (rest, domain) => self.store.is_renaming(&rest, domain) || self.declares_no_function(domain),
        }
    }

    /// Whether a type is atomic, or a block of such.
    fn is_first_order(&self, ty: &Term) -> bool {
        match self.store.whnf(ty).kind() {
            TermKind::Sigma(fields) => fields.iter().all(|(_, field)| self.store.is_atomic(field)),
            _ => self.store.is_atomic(ty),
        }
    }

    fn declares_no_function(&self, context: &Ctx) -> bool {
        let flat = self.store.flatten(context);
        flat.entries.iter().all(|(_, ty)| self.is_first_order(ty))
            && flat.head.is_none_or(|head| match self.store[head].ty {
                MetaType::Context(Some(schema)) => (self.globals.schema(schema))
                    .is_some_and(|elements| elements.iter().all(|element| self.is_first_order(&element.body))),
                _ => false,
            })
    }

    /// Which parts of its context the variable at the head of `root` must give up.
    fn plan_pruning(&mut self, inversion: Inversion<'_>, variable: Var, root: &Root, depth: u32) -> Option<Plan> {
        let mut sub = root.head.closure()?.1.clone();
        let ty = self.store[variable].ty.clone();
        let is_parameter = matches!(ty, MetaType::Parameter(..));
        let is_sure = match ty {
            MetaType::Term(..) => root.is_bare() && self.erases_nothing(&sub, ty.context()),
            MetaType::Parameter(..) => self.store.is_renaming(&sub, ty.context()),
            _ => false,
        };
        // Reconstruction treats a substitution variable as opaque, so it erases nothing. As a last resort a pattern
        // does too, and coverage then reports the instances that this loses.
        if !is_sure && (self.solves_hypotheses() && !self.guessing || !root.is_bare()) {
            return None;
        }
        let flat = self.store.flatten(ty.context());
        let mut entries = Vec::new();
        for (_, declared) in flat.entries.iter().rev() {
            let last;
            (sub, last) = self.store.split_last(&sub);
            let escapes =
                |unifier: &mut Self, term: &Term| unifier.invert(inversion, term, depth).err() == Some(Failure::Escape);
            entries.push(match self.store.whnf(declared).kind() {
                TermKind::Sigma(fields) => {
                    let kept: Vec<bool> =
                        (0..fields.len() as u32).map(|field| !escapes(self, &last.project(field))).collect();
                    match Retain::of_fields(kept) {
                        Retain::Fields(_) if is_parameter => Retain::All,
                        retain => retain,
                    }
                }
                _ if escapes(self, &last) => Retain::Nothing,
                _ => Retain::All,
            });
        }
        entries.reverse();
        let head = self.invert_sub(inversion, &sub, &flat.base(), depth).err() != Some(Failure::Escape);
        let plan = Plan { head, entries };
        (!keeps_all(&plan, &flat)).then_some(plan)
    }

    pub(super) fn invert_sub(
        &mut self,
        inversion: Inversion<'_>,
        sub: &Sub,
        domain: &Ctx,
        depth: u32,
    ) -> Inverted<Sub> {
        tick();
        let (inverse, sub) = (inversion.inverse, self.store.resolve_sub(sub));
        let domain = self.store.resolve_context(domain).clone();
        match (&sub, &inverse.tail, &domain) {
            (Sub::Empty, ..) | (_, _, Ctx::Empty) => Ok(Sub::Empty),
            (Sub::Shift(shift), Sub::Shift(own), _)
                if *shift >= own + depth && inverse.places.iter().all(|((index, _), _)| index + depth < *shift) =>
            {
                Ok(Sub::Shift(shift - own + inverse.entries))
            }
            (Sub::Variable(closure), tail, _) => {
                if let Sub::Variable(own) = tail
                    && own.variable == closure.variable
                    && let Some(dropped) = closure.dropped.checked_sub(own.dropped)
                    && self.store.equal_subs(&tail.without(dropped).shifted(depth), &sub, &domain)
                {
                    return Ok(Sub::Shift(depth + inverse.entries + dropped));
                }
                let MetaVar::Free(variable) = closure.variable else { return Err(Failure::Stuck) };
                if inversion.solving == Some(variable) {
                    return Err(Failure::Stuck);
                }
                self.check_scope(inversion, variable)?;
                let range = self.store[variable].ty.context().clone();
                match self.invert_sub(Inversion { prune: false, ..inversion }, &closure.sub, &range, depth) {
                    Ok(inner) => Ok(Sub::variable(closure.variable, closure.dropped, inner)),
                    Err(_) if self.is_flexible(variable) => Err(Failure::Stuck),
                    Err(failure) => Err(failure),
                }
            }
            (_, _, Ctx::Snoc(snoc)) => {
                let (rest, last) = self.store.split_last(&sub);
                let rest = self.invert_sub(inversion, &rest, &snoc.rest, depth);
                let last = match (self.invert(inversion, &last, depth), self.store.whnf(&snoc.ty).kind()) {
                    // The fields of a block may be there although the block as a whole is not.
                    (Err(Failure::Stuck), TermKind::Sigma(fields)) => (0..fields.len() as u32)
                        .map(|field| self.invert(inversion, &last.project(field), depth))
                        .collect::<Inverted<_>>()
                        .map(|terms| Term::new(TermKind::Tuple(terms))),
                    (last, _) => last,
                };
                match (rest, last) {
                    (Ok(rest), Ok(last)) => Ok(rest.dot(last)),
                    (Err(Failure::Stuck), Err(failure)) | (Err(failure), _) | (_, Err(failure)) => Err(failure),
                }
            }
            (Sub::Shift(_), Sub::Empty | Sub::Variable(_), _) => Err(Failure::Escape),
            _ => Err(Failure::Stuck),
        }
    }
}
