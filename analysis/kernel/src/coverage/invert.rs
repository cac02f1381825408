//! The preimage of a term under a substitution that gives only variables, with the occurs check.

use smallvec::SmallVec;

use crate::*;

/// A variable, or one field of it.
type Place = (u32, Option<u32>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Every instance of the term mentions a variable that the substitution does not give.
    Escape,
    /// Every instance of the term is larger than the variable being solved.
    Occurs,
    Stuck,
}

pub(crate) type Inverted<T> = Result<T, Failure>;

pub(crate) struct Inverse {
    /// Where each place of the range comes from. A place that is listed twice has no preimage that is certain.
    places: SmallVec<[(Place, Place); 4]>,
    /// The shift that follows the listed entries, and how many those are.
    shift: Option<u32>,
    entries: u32,
}

impl Inverse {
    pub fn is_injective(&self) -> bool {
        self.places.iter().all(|&(place, _)| self.preimage(place).is_ok())
    }

    fn preimage(&self, (index, field): Place) -> Inverted<Place> {
        let listed = self.places.iter().filter(|((other, _), _)| *other == index).filter_map(|&((_, own), source)| {
            match (own, field) {
                (None, Some(_)) => Some(if source.1.is_none() { Ok((source.0, field)) } else { Err(Failure::Stuck) }),
                (Some(_), None) => Some(Err(Failure::Stuck)),
                _ => (own == field).then_some(Ok(source)),
            }
        });
        let shifted = self.shift.and_then(|shift| index.checked_sub(shift));
        let mut sources = listed.chain(shifted.map(|source| Ok((source + self.entries, field))));
        match (sources.next(), sources.next()) {
            (Some(source), None) => source,
            (None, _) => Err(Failure::Escape),
            _ => Err(Failure::Stuck),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Inversion<'a> {
    pub inverse: &'a Inverse,
    pub solving: Var,
    /// Whether every instance of this position is known to have a preimage, so that variables here may be pruned.
    pub prune: bool,
}

impl<N: Notes> Solver<'_, N> {
    pub fn inverse(&self, sub: &Sub, domain: &Ctx) -> Option<Inverse> {
        let (mut places, mut entries, mut tail) = (SmallVec::new(), 0, self.store.resolve_sub(sub));
        while let Sub::Dot(dot) = &tail {
            match self.store.whnf(&dot.term).kind() {
                TermKind::Tuple(terms) => {
                    for (term, field) in terms.iter().zip(0..) {
                        places.push((self.store.as_variable(term)?, (entries, Some(field))));
                    }
                }
                _ => places.push((self.store.as_variable(&dot.term)?, (entries, None))),
            }
            (entries, tail) = (entries + 1, self.store.resolve_sub(&dot.rest));
        }
        let shift = match (self.store.prefix(domain, entries)?, tail) {
            (Ctx::Empty, _) => None,
            (_, Sub::Shift(shift)) => Some(shift),
            _ => return None,
        };
        Some(Inverse { places, shift, entries })
    }

    /// The preimage of a term under `depth` binders.
    pub fn invert(&mut self, inversion: Inversion<'_>, term: &Term, depth: u32) -> Inverted<Term> {
        if term.flags().loose <= depth && !term.flags().free {
            return if term.flags().error { Err(Failure::Stuck) } else { Ok(term.clone()) };
        }
        tick();
        let term = self.expose(term);
        let TermKind::Root(root) = term.kind() else {
            (!term.flags().error).then_some(()).ok_or(Failure::Stuck)?;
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
        // Any other head may turn out to be a function that drops its arguments.
        let is_rigid = root.head.closure().is_none() || self.store.is_variable_head(&root.head);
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

    /// Inverts a head that is a meta-level variable. It is `None` if the variable has been defined instead.
    fn invert_closure(&mut self, inversion: Inversion<'_>, root: &Root, depth: u32) -> Inverted<Option<Head>> {
        let (variable, sub) = root.head.closure().ok_or(Failure::Stuck)?;
        let ty = self.store[variable].ty.clone();
        // Whether each variable of its context that it mentions leaves a trace in the instance.
        let is_faithful = |this: &Self| match ty {
            MetaType::Parameter(..) => this.store.is_renaming(sub, ty.context()),
            _ => this.unknown(root).is_some() && erases_nothing(this.globals, this.store, sub, ty.context()),
        };
        if variable == inversion.solving {
            return Err(if !ty.holds_variables() && is_faithful(self) { Failure::Occurs } else { Failure::Stuck });
        }
        let inner = Inversion { prune: false, ..inversion };
        if let Ok(sub) = self.invert_sub(inner, sub, ty.context(), depth) {
            return Ok(Some(root.head.with_sub(sub)));
        } else if !inversion.prune || !is_faithful(self) {
            return Err(Failure::Stuck);
        }
        let (flat, mut entries) = (self.store.flatten(ty.context()), Vec::new());
        for ((_, declared), index) in flat.entries.iter().zip((0..flat.len()).rev()) {
            let (entry, declared) = (sub.lookup(index), self.store.whnf(declared));
            let mut stays = |term: &Term| self.invert(inner, term, depth).err() != Some(Failure::Escape);
            let kept = match declared.kind() {
                TermKind::Sigma(fields) => (0..fields.len() as u32).map(|field| stays(&entry.project(field))).collect(),
                _ => vec![stays(&entry)],
            };
            entries.push(match Retain::of_fields(kept) {
                Retain::Fields(_) if ty.holds_variables() => Retain::All,
                retain => retain,
            });
        }
        let head = self.invert_sub(inner, &sub.without(flat.len()), &flat.base(), depth).err() != Some(Failure::Escape);
        self.prune(variable, &Plan { head, entries }, false).map(|()| None)
    }

    pub fn invert_sub(&mut self, inversion: Inversion<'_>, sub: &Sub, domain: &Ctx, depth: u32) -> Inverted<Sub> {
        tick();
        let (inverse, sub) = (inversion.inverse, self.store.resolve_sub(sub));
        match (&sub, inverse.shift, self.store.resolve_context(domain).clone()) {
            (_, _, Ctx::Empty) => Ok(Sub::Empty),
            (&Sub::Shift(shift), Some(own), _)
                if shift >= own + depth && inverse.places.iter().all(|((index, _), _)| index + depth < shift) =>
            {
                Ok(Sub::Shift(shift - own + inverse.entries))
            }
            (Sub::Variable(closure), ..) => {
                let variable = closure.variable.free().filter(|&own| own != inversion.solving).ok_or(Failure::Stuck)?;
                let range = self.store[variable].ty.context().clone();
                let inner = self.invert_sub(inversion, &closure.sub, &range, depth).or(Err(Failure::Stuck))?;
                Ok(Sub::variable(closure.variable, closure.dropped, inner))
            }
            (_, _, Ctx::Snoc(snoc)) => {
                let (rest, last) = (self.invert_sub(inversion, &sub.without(1), &snoc.rest, depth), sub.lookup(0));
                let last = match (self.invert(inversion, &last, depth), self.store.whnf(&snoc.ty).kind()) {
                    // The fields of a block may be there although the block as a whole is not.
                    (Err(Failure::Stuck), TermKind::Sigma(fields)) => (0..fields.len() as u32)
                        .map(|field| self.invert(inversion, &last.project(field), depth))
                        .collect::<Inverted<_>>()
                        .map(|terms| Term::new(TermKind::Tuple(terms))),
                    (last, _) => last,
                };
                rest.and_then(|rest| Ok(rest.dot(last?))).or(Err(Failure::Stuck))
            }
            (Sub::Shift(_), None, _) => Err(Failure::Escape),
            _ => Err(Failure::Stuck),
        }
    }
}
