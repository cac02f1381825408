//! Whether Beluga finds a hypothesis for a call.
//!
//! Each part is offered for every measured argument that its type fits. Beluga reads a call from left to right, and
//! drops the offers that it departs from. It stops only where the newest one that is left is for the argument at hand.

use super::Review;
use super::induction::{Hypotheses, Mark, Part, Target, head_value};
use super::likeness::{Fit, fit, has_open_parameter, is_like, is_passed_as_it_is, variable_of};
use super::reason::Reason;
use crate::core::{
    Arguments, Ctx, DeclId, Elimination, Expr, ExprKind, Head, Mappable, Measured, MetaType, MetaVar, Object,
    Parameter, Span, Store, Telescope, Type,
};

pub(super) struct Call<'c> {
    pub span: Span,
    pub function: DeclId,
    /// That of the function.
    pub ty: &'c Type,
    pub measure: &'c [Measured],
    pub steps: &'c [Elimination],
}

impl Call<'_> {
    fn target(&self, position: usize) -> Target {
        Target { function: self.function, position }
    }

    /// Whether an argument before `position` has a form that Beluga cannot compare with an offer. It does not look at
    /// the subproofs of a `suffices`, which stand after the call.
    fn has_compound(&self, position: usize) -> bool {
        self.steps.iter().take(position).any(|step| {
            let Elimination::Value(value) = step else { return false };
            let is_compound = matches!(
                value.bare().kind,
                ExprKind::Tuple(_) | ExprKind::Fn(..) | ExprKind::Mlam(..) | ExprKind::Fun(..) | ExprKind::Case(_)
            );
            is_compound && self.span.cover(value.span) == self.span
        })
    }

    /// What is left of the function's type after so many arguments.
    fn after(&self, count: usize) -> Telescope {
        let mut telescope = Telescope::new(self.ty.clone());
        self.steps.iter().take(count).for_each(|step| match step {
            Elimination::Meta(object) => telescope.supply(object.clone()),
            _ => telescope.skip(),
        });
        telescope
    }
}

impl Review<'_> {
    /// `None` if Beluga takes the call. Any component of the measure will do for it.
    pub(super) fn objection(&mut self, call: &Call<'_>, known: &Hypotheses, aliases: &[Span]) -> Option<Reason> {
        let mut reasons = Vec::new();
        for rank in 0..call.measure.len() {
            let position = call.measure[rank].position as usize;
            let reason = match self.offer_for(call, position, known, aliases) {
                Ok(_) if call.has_compound(position) => Reason::Compound,
                Ok(_) if has_open_parameter(&mut self.store, call.ty, position) => Reason::Parameter,
                Ok(age) => self.is_outbid(call, rank, age, known).then_some(Reason::Order)?,
                Err(reason) => reason,
            };
            reasons.push(reason);
        }
        reasons.iter().find(|reason| reason.is_doubtful()).or(reasons.first()).copied()
    }

    /// How many offers are newer than the one that the argument at `position` answers.
    fn offer_for(
        &mut self,
        call: &Call<'_>,
        position: usize,
        known: &Hypotheses,
        aliases: &[Span],
    ) -> Result<usize, Reason> {
        let (span, object, ty) = match (call.steps.get(position), call.after(position).parameter()) {
            (Some(Elimination::Meta(object)), Some(Parameter::Meta(_, ty))) => (call.span, object, ty),
            (Some(Elimination::Value(value)), _) => match &value.bare().kind {
                ExprKind::Box(object, ty) => (value.span, object, ty.clone()),
                ExprKind::Error => return Ok(0),
                _ if self.is_indirect(value, aliases) => return Err(Reason::Indirect),
                _ => return self.offer_of_value(call, position, value, known),
            },
            _ => return Err(Reason::Partial),
        };
        let store = &self.store;
        let answered = |is_certain| {
            let is_answered = |mark: Mark| mark.is_certain == is_certain && is_like(store, object, mark.variable);
            known.offers().position(|(part, offer)| {
                matches!(part, Part::Meta(mark) if is_answered(mark)) && offer.fit(call.target(position)) != Fit::Never
            })
        };
        let age = answered(true).ok_or_else(|| match object {
            _ if answered(false).is_some() => Reason::Unmarked,
            Object::Term(term) if term.as_root().is_some_and(|root| root.head.closure().is_none()) => Reason::Rebuilt,
            _ => Reason::NoPart,
        })?;
        if call.ty.parameter(position).is_some_and(|stated| is_moved(store, object, &ty, &stated)) {
            Err(Reason::Substituted)
        } else if self.is_alias(span, object, aliases) {
            Err(Reason::Indirect)
        } else {
            Ok(age)
        }
    }

    fn offer_of_value(
        &mut self,
        call: &Call<'_>,
        position: usize,
        value: &Expr,
        known: &Hypotheses,
    ) -> Result<usize, Reason> {
        let (name, rest) = (head_value(value).map(Part::Value), call.after(position).rest());
        let mut reason = if let ExprKind::Variable(_) | ExprKind::Hole = value.bare().kind {
            Reason::NoPart
        } else {
            Reason::Rebuilt
        };
        let is_hole = matches!(value.bare().kind, ExprKind::Hole);
        for (age, (_, offer)) in known.offers().enumerate().filter(|(_, (part, _))| is_hole || Some(*part) == name) {
            match offer.fit(call.target(position)).min(fit(&mut self.store, &offer.ty, &rest, 0)) {
                Fit::Fits => return Ok(age),
                Fit::Open => reason = Reason::Instantiated,
                Fit::Never => {}
            }
        }
        Err(reason)
    }

    /// Whether an offer for a later argument may come before the one of this `age` for the component of this `rank`.
    fn is_outbid(&mut self, call: &Call<'_>, rank: usize, age: usize, known: &Hypotheses) -> bool {
        let read = call.measure[rank].position as usize + 1;
        let rest = call.after(read).rest();
        known.offers().take(age + 1).enumerate().any(|(own, (_, offer))| {
            let rivals = if own == age { &call.measure[..rank] } else { call.measure };
            rivals.iter().map(|rival| rival.position as usize).filter(|&position| position >= read).any(|position| {
                match (offer.fit(call.target(position)), fit(&mut self.store, &offer.ty, &rest, position - read)) {
                    // The index that is left open is one that the call has already given.
                    (Fit::Open, Fit::Fits) | (Fit::Never, _) | (_, Fit::Never) => false,
                    _ => true,
                }
            })
        })
    }

    /// Whether a value is written with one of the `aliases`, which reconstruction has seen through.
    pub(super) fn is_indirect(&self, value: &Expr, aliases: &[Span]) -> bool {
        match &value.bare().kind {
            ExprKind::Box(object, _) => self.is_alias(value.span, object, aliases),
            ExprKind::Apply(head, _) => aliases.contains(&head.span),
            _ => false,
        }
    }

    /// Whether an object is written, within `span`, with a variable of a tuple or a script.
    fn is_alias(&self, span: Span, object: &Object, aliases: &[Span]) -> bool {
        let (store, own) = (&self.store, self.store.normalize(object));
        let mut written =
            aliases.iter().filter(|alias| span.cover(**alias) == span).filter_map(|it| self.variable(*it));
        written.any(|alias| {
            let is_within = |variable| own.any_variable(&mut |other| other == variable);
            is_like(store, object, alias) || variable_of(store, &store.object(alias)).is_some_and(is_within)
        })
    }
}

/// Whether a part is passed at `ty` under a substitution that Beluga does not follow. The callee has `stated` for it.
fn is_moved(store: &Store, object: &Object, ty: &MetaType, stated: &Type) -> bool {
    let (Object::Term(term), Type::Box(stated)) = (object, stated) else { return false };
    let Some(Head::Meta(MetaVar::Free(variable), sub)) = term.as_root().map(|root| &root.head) else { return false };
    let entry = &store[*variable];
    if !entry.named || entry.value.is_some() {
        return false;
    }
    !is_passed_as_it_is(store, *variable, sub, ty.context(), declarations(stated.context()))
}

/// How many declarations a context has after its variable, which may be loose.
fn declarations(context: &Ctx) -> u32 {
    if let Ctx::Snoc(snoc) = context { 1 + declarations(&snoc.rest) } else { 0 }
}
