//! The calls within a mutual group for which Beluga has no induction hypothesis.

use beluga_resolve::hir;
use rustc_hash::FxHashSet;

use super::Review;
use super::binders::{Binder, Binders};
use super::choice::Call;
use super::induction::{Hypotheses, Split, Target};
use super::reason::Reason;
use super::written::Event;
use crate::core::{
    Argument, Arguments, Case, Clause, Copattern, DeclId, Elimination, Expr, ExprKind, Measured, Pattern, Span,
    Totality, Type, tick,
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
    binders: Binders,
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

impl Review<'_> {
    pub(super) fn recursion(&mut self, function: DeclId, group: &[(DeclId, Totality)], body: &Expr, events: &[Event]) {
        let totality = |function| group.iter().find(|(id, _)| *id == function).map(|(_, totality)| totality);
        let Some(own) = totality(function).filter(|own| **own != Totality::Partial) else { return };
        let has_no_measure = |totality: &Totality| matches!(totality, Totality::Total(Some(it)) if it.is_empty());
        let mut named = FxHashSet::default();
        for event in events {
            let Event::Constant(span, callee) = *event else { continue };
            let Some(other) = totality(callee) else {
                self.namesake(span, callee, group, has_no_measure(own));
                continue;
            };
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
            binders: Binders::new(events),
            met: FxHashSet::default(),
            split: Vec::new(),
        };
        calls.body(body);
        calls.split_applications(body, events);
    }

    /// Beluga knows the functions of a group by their names, whatever the module.
    fn namesake(&mut self, span: Span, used: DeclId, group: &[(DeclId, Totality)], is_certain: bool) {
        let name = |id| self.globals.environment.notation(id).name.rsplit('.').next().unwrap_or_default().to_owned();
        let own = name(used);
        let is_namesake =
            |(member, totality): &(DeclId, Totality)| matches!(totality, Totality::Total(_)) && name(*member) == own;
        if !self.globals.is_constructor(used) && group.iter().any(is_namesake) {
            let verb = if is_certain { "refuses" } else { "may refuse" };
            let message = format!(
                "Beluga {verb} this use of `{own}`, since it takes that for the `{own}` which is being defined\n\
                 Rename one of the two."
            );
            self.refuse(span, RECURSION, message).is_doubtful = !is_certain;
        }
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
                self.review.refuse(span, RECURSION, message).is_doubtful = true;
            } else {
                self.split.push(callee);
            }
        }
        if !self.split.is_empty() {
            self.body(body);
        }
    }

    fn body(&mut self, body: &Expr) {
        let targets = self.group.iter().flat_map(|&(function, ref totality)| {
            totality.measure().iter().map(move |measured| Target { function, position: measured.position as usize })
        });
        self.expr(body, &Known { hypotheses: Hypotheses::new(targets), next: Some(0), ..Known::default() });
    }

    fn is_measured(&self, position: Option<u32>) -> bool {
        self.measure.iter().any(|measured| Some(measured.position) == position)
    }

    fn expr(&mut self, expr: &Expr, known: &Known) {
        tick();
        let inner = || Known { next: None, ..known.clone() };
        let bound = || Known { next: known.next.map(|position| position + 1), ..known.clone() };
        match &expr.kind {
            ExprKind::Fn(value, body) => {
                let mut inner = bound();
                inner.hypotheses.bind_value(*value, self.is_measured(known.next));
                self.expr(body, &inner);
            }
            ExprKind::Mlam(variable, body) => {
                let mut inner = bound();
                inner.hypotheses.bind_meta(*variable, self.is_measured(known.next));
                self.expr(body, &inner);
            }
            ExprKind::Fun(clauses, _) => self.fun(expr.span, clauses, known),
            ExprKind::Case(case) => self.case(case, known),
            ExprKind::Annotated(body, _) => {
                let mut inner = known.clone();
                if let Some(binder) = self.binders.before(body) {
                    inner.hypotheses.bind_function(
                        self.review.globals,
                        &mut self.review.store,
                        binder == Binder::Branch,
                    );
                }
                self.expr(body, &inner);
            }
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
            ExprKind::Constant(callee) if self.named.contains(&expr.span.start) => {
                self.call(expr.span, *callee, &[], known)
            }
            ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Box(..) | ExprKind::Hole | ExprKind::Error => {}
        }
    }

    /// Runs `inner` under the refinement of a clause.
    fn refined(&mut self, clause: &Clause, inner: impl FnOnce(&mut Self)) {
        let mark = self.review.refine(&clause.refinement);
        inner(self);
        self.review.store.rollback(mark);
    }

    fn case(&mut self, case: &Case, known: &Known) {
        self.expr(&case.scrutinee, &Known { next: None, ..known.clone() });
        let is_indirect = self.review.is_indirect(&case.scrutinee, &self.aliases);
        let induction = known.hypotheses.induction(&self.review.store, &case.scrutinee).filter(|_| !is_indirect);
        let positions: FxHashSet<u32> = self.measure.iter().map(|measured| measured.position).collect();
        if induction.is_some()
            && positions.len() < self.measure.len()
            && matches!((&case.ty, &case.scrutinee.kind), (Type::Box(_), ExprKind::Variable(_)))
        {
            let message = "Beluga fails on this match, since the measure names an argument twice\nName each once.";
            self.review.refuse(case.header, "portable/measure", message);
        }
        let mut approached = None;
        for clause in &case.clauses {
            let (binder, is_script) = self.binders.of_clause(case.form, clause);
            let split = Split { ty: &case.ty, induction, is_script };
            let approach = || {
                let mut known = known.clone();
                known.hypotheses.approach(&self.review.store, case);
                known
            };
            let mut inner =
                if binder == Binder::Branch { approached.get_or_insert_with(approach) } else { known }.clone();
            self.refined(clause, |this| {
                let review = &mut *this.review;
                match binder {
                    Binder::Branch => inner.hypotheses.enter(review.globals, &mut review.store, clause, split),
                    Binder::Names(count) => inner.hypotheses.bind_clause(review.globals, clause, count),
                }
                this.expr(&clause.body, &inner);
            });
        }
    }

    /// The patterns of a `fun` give no hypothesis, and Beluga takes each clause to bind one value.
    fn fun(&mut self, span: Span, clauses: &[Clause], known: &Known) {
        let keyword = Span { start: span.start, end: span.start + 1 };
        let is_unary = clauses.iter().all(|it| matches!(it.copatterns[..], [Copattern::Argument(Argument::Value(_))]));
        for clause in clauses {
            let mut inner = known.clone();
            inner.hypotheses.unmark();
            inner.hypotheses.bind_clause(self.review.globals, clause, 1);
            for copattern in &clause.copatterns {
                match copattern {
                    Copattern::Observe(..) => (inner.next, inner.is_observed) = (None, true),
                    Copattern::Argument(argument) if self.is_measured(inner.next) => {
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
        let Some(ty) = self.review.globals.type_of(callee) else { return };
        // An existential type has its own warning, and the type that replaces it may well suit Beluga.
        if measure.iter().any(|it| matches!(ty.parameter(it.position as usize), Some(Type::Exists(..)))) {
            return;
        }
        let call = Call { span, function: callee, ty, measure, steps };
        let Some(reason) = self.review.objection(&call, &known.hypotheses, &self.aliases) else { return };
        let name = self.review.globals.environment.notation(callee).name;
        if let (Some((keyword, is_unary)), Reason::NoPart, false) = (known.fun, reason, known.is_observed) {
            return self.refuse_fun(keyword, is_unary);
        } else if let Some(implicit) = measure.first().filter(|first| first.is_implicit && self.measure == measure) {
            let message = format!(
                "Beluga refuses this call, since the measure makes `{}` an implicit argument\n\
                 A measure lists the implicit arguments too, and those come first.",
                implicit.name.as_deref().unwrap_or("_")
            );
            self.review.refuse(span, "portable/measure", message).is_doubtful = reason.is_doubtful();
            return;
        }
        let message = reason.message(&name, known.is_observed);
        self.review.refuse(span, RECURSION, message).is_doubtful = reason.is_doubtful();
    }
}
