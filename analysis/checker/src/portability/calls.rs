//! The calls within a mutual group for which Beluga has no induction hypothesis.

use beluga_resolve::hir::{self, CaseForm};
use rustc_hash::FxHashSet;

use super::Review;
use super::induction::{Hypotheses, are_alike, head_value, is_passed_as_it_is, remainders, variable_of};
use super::order::{Component, Part, family, finds_smaller};
use super::written::Event;
use crate::core::{
    Argument, Case, Clause, Copattern, Ctx, DeclId, Elimination, Expr, ExprKind, Head, Measured, MetaVar, Object,
    Parameter, Pattern, Plicities, Span, Telescope, Totality, Type, tick,
};

const RECURSION: &str = "portable/recursion";

struct Calls<'r, 'a> {
    review: &'r mut Review<'a>,
    group: &'r [(DeclId, Totality)],
    measure: &'r [Measured],
    /// Where the functions of the group are named. Beluga does not check a call through another name.
    named: FxHashSet<u32>,
    /// The uses of names that Beluga does not take for the parts that they equal.
    aliases: Vec<Span>,
    /// Where the calls start that have been met. A partial application that `let` names leaves none behind.
    met: FxHashSet<u32>,
    /// The functions of those, whose calls through another name are checked too.
    split: Vec<DeclId>,
}

/// What is known at a place in the body.
#[derive(Clone, Default)]
struct Known {
    hypotheses: Hypotheses,
    /// The position of the next argument, while abstractions bind those of the function.
    next: Option<u32>,
    /// The keyword of an enclosing `fun` that takes a measured argument, and whether it takes nothing else.
    fun: Option<(Span, bool)>,
    is_observed: bool,
}

/// Why an argument is no induction hypothesis.
#[derive(Clone, Copy)]
enum Reason {
    NoPart,
    Rebuilt,
    Substituted,
    Order,
    /// The part has come by a way that Beluga follows only at times.
    Indirect,
}

impl Review<'_> {
    pub(super) fn recursion(&mut self, function: DeclId, group: &[(DeclId, Totality)], body: &Expr, events: &[Event]) {
        let totality = |function| group.iter().find(|(id, _)| *id == function).map(|(_, totality)| totality);
        let Some(own) = totality(function).filter(|own| **own != Totality::Partial) else { return };
        let has_no_measure = |totality: &Totality| matches!(totality, Totality::Total(Some(it)) if it.is_empty());
        let mut named = FxHashSet::default();
        for event in events {
            let Event::Constant(span, callee) = *event else { continue };
            let Some(other) = totality(callee) else { continue };
            let name = || self.globals.environment.notation(callee).name;
            let message = if has_no_measure(own) {
                format!(
                    "a function that is `/ total /` without a measure may not use `{}`, of its own group, in Beluga\n\
                     Give it a measure, or declare it apart. Beluga has no guarded corecursion, so that needs `/ trust /`.",
                    name()
                )
            } else if has_no_measure(other) {
                format!(
                    "Beluga allows no call within the group to `{}`, which has no measure\n\
                     Declare it before the group.",
                    name()
                )
            } else {
                named.extend(span.start..span.end);
                continue;
            };
            self.refuse(span, RECURSION, message);
        }
        let aliases = self.aliases(events);
        let mut calls = Calls {
            review: self,
            group,
            measure: own.measure(),
            named,
            aliases,
            met: FxHashSet::default(),
            split: Vec::new(),
        };
        calls.expr(body, &Known { next: Some(0), ..Known::default() });
        calls.split_applications(body, events);
    }
}

impl<'r> Calls<'r, '_> {
    fn measure_of(&self, function: DeclId) -> &'r [Measured] {
        self.group.iter().find(|(id, _)| *id == function).map_or(&[], |(_, totality)| totality.measure())
    }

    /// The partial applications that have got a name, and the calls through those names.
    fn split_applications(&mut self, body: &Expr, events: &[Event]) {
        for event in events {
            let Event::Applied(&hir::Expr { span, kind: hir::ExprKind::Constant(callee) }, count) = *event else {
                continue;
            };
            if !self.named.contains(&span.start) || self.met.contains(&span.start) {
                continue;
            }
            let reach = self.measure_of(callee).iter().map(|it| it.position as usize + 1).max().unwrap_or(0);
            let plicities = self.review.globals.type_of(callee).into_iter().flat_map(|ty| ty.plicities());
            if count < plicities.take(reach).filter(|implicit| !implicit).count() {
                let message = "Beluga may refuse a recursive call that stops before its measured argument\n\
                               Give the function all its arguments in one place.";
                self.review.refuse(span, RECURSION, message);
            } else {
                self.split.push(callee);
            }
        }
        if !self.split.is_empty() {
            self.expr(body, &Known { next: Some(0), ..Known::default() });
        }
    }

    fn is_measured(&self, position: Option<u32>) -> Option<u32> {
        position.filter(|&position| self.measure.iter().any(|measured| measured.position == position))
    }

    fn expr(&mut self, expr: &Expr, known: &Known) {
        tick();
        let inner = || Known { next: None, ..known.clone() };
        let bound = || Known { next: known.next.map(|position| position + 1), ..known.clone() };
        match &expr.kind {
            ExprKind::Fn(value, body) => {
                let mut inner = bound();
                inner.hypotheses.measured_values.extend(self.is_measured(known.next).map(|it| (*value, it)));
                self.expr(body, &inner);
            }
            ExprKind::Mlam(variable, body) => {
                let mut inner = bound();
                inner.hypotheses.context.push(*variable);
                inner.hypotheses.measured.extend(self.is_measured(known.next).map(|_| *variable));
                self.expr(body, &inner);
            }
            ExprKind::Fun(clauses, _) => self.fun(expr.span, clauses, known),
            ExprKind::Case(case) => self.case(case, known),
            ExprKind::Annotated(body, _) => self.expr(body, known),
            ExprKind::Tuple(components) => components.iter().for_each(|component| self.expr(component, &inner())),
            ExprKind::Apply(head, steps) => {
                let inner = inner();
                match head.kind {
                    ExprKind::Constant(callee)
                        if self.named.contains(&head.span.start) || self.split.contains(&callee) =>
                    {
                        self.met.insert(head.span.start);
                        self.call(expr.span, callee, steps, known);
                    }
                    _ => self.expr(head, &inner),
                }
                for step in steps {
                    if let Elimination::Value(argument) = step {
                        self.expr(argument, &inner);
                    }
                }
            }
            ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Box(..) | ExprKind::Hole | ExprKind::Error => {}
        }
    }

    /// Runs `inner` under the refinement of a clause.
    fn refined(&mut self, clause: &Clause, inner: impl FnOnce(&mut Self)) {
        let mark = self.review.store.mark();
        clause.refinement.iter().for_each(|(variable, value)| self.review.store.assign(*variable, value.clone()));
        inner(self);
        self.review.store.rollback(mark);
    }

    fn case(&mut self, case: &Case, known: &Known) {
        self.expr(&case.scrutinee, &Known { next: None, ..known.clone() });
        let is_inductive = known.hypotheses.is_inductive(&self.review.store, &case.scrutinee)
            && !matches!(&case.scrutinee.bare().kind, ExprKind::Box(it, _) if self.is_alias(case.scrutinee.span, it));
        let positions: FxHashSet<u32> = self.measure.iter().map(|measured| measured.position).collect();
        if is_inductive
            && positions.len() < self.measure.len()
            && matches!((&case.ty, &case.scrutinee.kind), (Type::Box(_), ExprKind::Variable(_)))
        {
            let message = "Beluga fails on this match, since the measure names an argument twice\nName each once.";
            self.review.refuse(case.header, "portable/measure", message);
        }
        let (store, mut unsplit) = (&self.review.store, known.hypotheses.measured.clone());
        unsplit.retain(|&variable| variable_of(store, &store.object(variable)).is_some());
        for clause in &case.clauses {
            let unsettles = !self.only_names(case, clause)
                && known.hypotheses.unsettles(&self.review.store, &case.scrutinee, clause, self.measure.len() > 1);
            self.refined(clause, |this| {
                let mut inner = known.clone();
                inner.hypotheses.is_unsettled |= unsettles;
                inner.hypotheses.measured.clone_from(&unsplit);
                if !this.only_names(case, clause) {
                    inner.hypotheses.enter(this.review.globals, &this.review.store, case, clause, is_inductive);
                } else if let [Copattern::Argument(Argument::Value(Pattern::Variable(name)))] = clause.copatterns[..]
                    && known.hypotheses.is_smaller_value(&case.scrutinee)
                {
                    inner.hypotheses.renamed.push(name);
                    inner
                        .hypotheses
                        .doubtful
                        .extend(matches!(case.scrutinee.kind, ExprKind::Variable(_)).then_some(name));
                    let own = known.hypotheses.families.iter().find(|it| Some(it.0) == head_value(&case.scrutinee));
                    inner.hypotheses.families.extend(own.map(|it| (name, it.1)));
                }
                this.expr(&clause.body, &inner);
            });
        }
    }

    /// Whether an object is written, within `span`, as a variable of a tuple or a script.
    fn is_alias(&self, span: Span, object: &Object) -> bool {
        let store = &self.review.store;
        let within = self.aliases.iter().filter(|alias| span.cover(**alias) == span);
        let mut written = within.filter_map(|alias| self.review.variable(*alias));
        let Object::Term(own) = object else { return false };
        written.any(|variable| matches!(store.object(variable), Object::Term(term) if are_alike(store, &term, own)))
    }

    /// Whether a match is `let x = e`, with no type written for `x`.
    fn only_names(&self, case: &Case, clause: &Clause) -> bool {
        let is_name = matches!(
            clause.copatterns[..],
            [Copattern::Argument(Argument::Value(Pattern::Variable(_) | Pattern::Wildcard))]
        );
        let is_annotated = case.header.start + 3 < case.scrutinee.span.start;
        case.form == CaseForm::Let && is_name && !is_annotated
    }

    /// The patterns of a `fun` give no hypothesis, and its clauses lose the marks of the values outside.
    fn fun(&mut self, span: Span, clauses: &[Clause], known: &Known) {
        let keyword = Span { start: span.start, end: span.start + 1 };
        let is_unary = clauses.iter().all(|it| matches!(it.copatterns[..], [Copattern::Argument(Argument::Value(_))]));
        for clause in clauses {
            let mut inner = known.clone();
            inner.hypotheses.measured_values.clear();
            inner.hypotheses.outside.extend(&known.hypotheses.smaller_values);
            for copattern in &clause.copatterns {
                match copattern {
                    Copattern::Observe(..) => {
                        (inner.next, inner.is_observed) = (None, true);
                        inner.hypotheses.smaller_values.clear();
                    }
                    Copattern::Argument(argument) if self.is_measured(inner.next).is_some() => {
                        inner.fun = Some((keyword, is_unary));
                        if let Argument::Value(Pattern::Box(_)) = argument {
                            self.refuse_fun(keyword, is_unary);
                        }
                    }
                    Copattern::Argument(_) => {}
                }
                inner.next = inner.next.map(|position| position + 1);
            }
            self.refined(clause, |this| this.expr(&clause.body, &inner));
        }
    }

    fn refuse_fun(&mut self, keyword: Span, is_unary: bool) {
        let name = self.review.fresh_name("x");
        let message = format!(
            "Beluga has no induction on the patterns of a `fun`\n\
             Bind the measured argument with `fn` or `mlam` and match on it, as in `fn {name} => case {name} of`."
        );
        let refusal = self.review.refuse(keyword, RECURSION, message);
        if is_unary {
            refusal.fix("Use fn and case", [(keyword, format!("fn {name} ⇒ case {name} of"))]);
        }
    }

    fn call(&mut self, span: Span, callee: DeclId, steps: &[Elimination], known: &Known) {
        let measure = self.measure_of(callee);
        // An existential type has its own warning, and the type that replaces it may well suit Beluga.
        if measure.iter().any(|it| matches!(self.parameter(callee, it.position as usize), Some(Type::Exists(..)))) {
            return;
        }
        let Some(reason) = self.refusal(span, callee, measure, steps, &known.hypotheses) else { return };
        let name = self.review.globals.environment.notation(callee).name;
        if let (Some((keyword, is_unary)), Reason::NoPart, false) = (known.fun, reason, known.is_observed) {
            return self.refuse_fun(keyword, is_unary);
        } else if let Some(implicit) = measure.first().filter(|first| first.is_implicit && self.measure == measure) {
            let message = format!(
                "Beluga refuses this call, since the measure makes `{}` an implicit argument\n\
                 A measure lists the implicit arguments too, and those come first.",
                implicit.name.as_deref().unwrap_or("_")
            );
            self.review.refuse(span, "portable/measure", message);
            return;
        }
        let advice = match reason {
            Reason::NoPart if known.is_observed => {
                "An observation does not count as progress there. Match on the measured argument inside the clause, \
                 or write `/ trust /`."
            }
            Reason::NoPart => {
                "Pass a variable from a pattern of a `case` on the measured argument itself. A tuple, a `let` or a \
                 match on another argument gives none, and every call within a group must get smaller."
            }
            Reason::Rebuilt => "Pass a variable of the pattern, and match further on that variable if need be.",
            Reason::Substituted => {
                "Pass the part in its own context, or with new variables before its own. Beluga does not follow \
                 other substitutions."
            }
            Reason::Order => {
                "It offers the first part that a match exposes for any measured argument of that family. List the \
                 measure, and match, in the order of the function's type, and write `_` or a box for other parts."
            }
            Reason::Indirect => {
                "Take the part from a `case` on the measured argument or on a part of it, and pass it under that name, \
                 with no tuple, `let`, `fun` or unboxing in between."
            }
        };
        let message = match reason {
            Reason::Order | Reason::Indirect => {
                format!("Beluga may refuse this call to `{name}` as not on something smaller\n{advice}")
            }
            _ => format!("Beluga does not see that this call to `{name}` is on something smaller\n{advice}"),
        };
        self.review.refuse(span, RECURSION, message);
    }

    /// Beluga takes a call in which any component is smaller, if that is the one which it picks.
    fn refusal(
        &self,
        span: Span,
        callee: DeclId,
        measure: &[Measured],
        steps: &[Elimination],
        known: &Hypotheses,
    ) -> Option<Reason> {
        let store = &self.review.store;
        let (mut reasons, mut components) = (Vec::new(), Vec::new());
        for &Measured { position, .. } in measure {
            let step = steps.get(position as usize);
            let (part, is_indirect) = step.map_or((None, false), |step| self.passed(span, step, known));
            let reason = steps.get(..=position as usize).and_then(|steps| self.argument(callee, steps, known));
            let reason = reason.or((is_indirect || known.is_unsettled).then_some(Reason::Indirect));
            let family = self.parameter(callee, position as usize).and_then(|ty| family(store, &ty));
            components.push(Component { position, family, is_smaller: reason.is_none(), part });
            reasons.push(reason);
        }
        if reasons.iter().all(Option::is_some) {
            return reasons.iter().flatten().find(|it| matches!(it, Reason::Indirect)).copied().or(*reasons.first()?);
        }
        (!finds_smaller(store, known, &components)).then_some(Reason::Order)
    }

    /// The variable that an argument of the call at `span` is, and whether it has come there indirectly.
    fn passed(&self, span: Span, step: &Elimination, known: &Hypotheses) -> (Option<Part>, bool) {
        let boxed =
            |span, object| (variable_of(&self.review.store, object).map(Part::Meta), self.is_alias(span, object));
        match step {
            Elimination::Meta(object) => boxed(span, object),
            Elimination::Value(value) => match (&value.bare().kind, head_value(value)) {
                (ExprKind::Box(object, _), _) => boxed(value.span, object),
                (ExprKind::Apply(head, _), _) if self.aliases.contains(&head.span) => (None, true),
                (_, head) => (head.map(Part::Value), head.is_some_and(|it| known.doubtful.contains(&it))),
            },
            Elimination::Observe(..) => (None, false),
        }
    }

    /// Why the last of `steps` is no hypothesis.
    fn argument(&self, callee: DeclId, steps: &[Elimination], known: &Hypotheses) -> Option<Reason> {
        let (store, (step, earlier)) = (&self.review.store, steps.split_last()?);
        let (object, ty) = match step {
            Elimination::Value(value) => match &value.bare().kind {
                ExprKind::Box(object, ty) => (object, ty.clone()),
                ExprKind::Hole | ExprKind::Error => return None,
                ExprKind::Variable(_) => return (!known.is_smaller_value(value)).then_some(Reason::NoPart),
                _ => return (!known.is_smaller_value(value)).then_some(Reason::Rebuilt),
            },
            Elimination::Meta(object) => {
                let mut telescope = Telescope::new(self.review.globals.type_of(callee)?.clone());
                earlier.iter().for_each(|step| match step {
                    Elimination::Meta(object) => telescope.supply(object.clone()),
                    _ => telescope.skip(),
                });
                let Parameter::Meta(_, ty) = telescope.parameter()? else { return None };
                (object, ty)
            }
            Elimination::Observe(..) => return None,
        };
        let root = if let Object::Term(term) = object { term.as_root() } else { None };
        if !known.is_part(store, object) {
            let is_built = root.is_some_and(|root| root.head.closure().is_none());
            return Some(if is_built { Reason::Rebuilt } else { Reason::NoPart });
        }
        let Head::Meta(MetaVar::Free(variable), sub) = &root?.head else { return None };
        let own = store[*variable].ty.context();
        if !store[*variable].named || !known.parts.contains(variable) || store[*variable].value.is_some() {
            return None;
        }
        let Type::Box(stated) = self.parameter(callee, earlier.len())? else { return None };
        let is_too_short = store.flatten(own).entries.len() < declarations(stated.context());
        let is_moved = !is_passed_as_it_is(store, *variable, sub, ty.context());
        (is_too_short || is_moved).then_some(Reason::Substituted)
    }

    /// The type of an argument of a function, in which the earlier ones are loose. That of a meta-level one is boxed.
    fn parameter(&self, function: DeclId, position: usize) -> Option<Type> {
        match remainders(self.review.globals.type_of(function)).nth(position)? {
            Type::Pi(binder, _) => Some(Type::Box(binder.domain.clone())),
            Type::Arrow(domain, _) => Some(Type::clone(domain)),
            _ => None,
        }
    }
}

/// How many declarations a context has after its variable, which may be loose.
fn declarations(context: &Ctx) -> usize {
    if let Ctx::Snoc(snoc) = context { 1 + declarations(&snoc.rest) } else { 0 }
}
