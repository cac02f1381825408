//! Branches: what a pattern says of the hypotheses, and the body under that refinement.

use beluga_resolve::hir::{self, LocalKind, PatternKind};

use super::naming::Naming;
use super::unknowns::Unknowns;
use super::{Elaborator, Entry, Phase};
use crate::core::{
    Argument, Case, Clause, Copattern, Expr, ExprKind, Faulty, Mappable, Mark, Object, Pattern, Span, Store, Sub, Term,
    Type, Var, for_each_object, tick,
};
use crate::unify::{Clash, Mode, Unifier};

/// A pattern's variables are not defined as parts of an object that unfolds to more nodes than this, beyond those of
/// its text. Each `let [ ⊢ U] = [ ⊢ node T T]` of a chain would otherwise double the work of everything after it.
const UNFOLDED_NODES: u32 = 10_000;
const NODES_PER_TOKEN: u32 = 16;

/// What becomes of the variables of a pattern that have no name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anonymous {
    Strengthened,
    /// A script goes on to state the context of each.
    Kept,
}

impl Elaborator<'_> {
    pub(super) fn fun(&mut self, span: Span, written: &[hir::Clause], ty: &Type) -> ExprKind {
        self.scopes.insert(span, self.scope.clone());
        ExprKind::Fun(written.iter().map(|clause| self.written_clause(clause, ty, None, false)).collect(), ty.clone())
    }

    pub(super) fn case(&mut self, written: &hir::Case, expected: &Type) -> ExprKind {
        if let (hir::CaseForm::Let | hir::CaseForm::Case, [clause]) = (written.form, written.branches.as_slice()) {
            let annotated = self.annotated_value(clause, &written.scrutinee);
            let named = annotated.as_ref().map(|(local, value)| (*local, value));
            if let Some((local, value)) = named.or(only_name(clause).map(|local| (local, &written.scrutinee))) {
                let naming = Naming { form: written.form, header: written.header, span: clause.span, local, value };
                return self.name(naming, expected, |this| this.check(&clause.body, expected));
            }
        }
        self.matching(written.form, written.header, &written.scrutinee, |this, scrutinee, ty| {
            let function = Type::arrow(ty.clone(), expected.clone());
            let branch = |clause: &hir::Clause| match only_name(clause) {
                Some(local) => this.naming(clause.span, local, ty, |this| this.check(&clause.body, expected)),
                None => {
                    only_pattern(clause).into_iter().for_each(|pattern| this.note_wider_context(pattern, ty));
                    this.written_clause(clause, &function, Some(scrutinee), written.form == hir::CaseForm::Let)
                }
            };
            written.branches.iter().map(branch).collect()
        })
    }

    /// Reads `let f : A -> B = e` as `let f = (e : A -> B)`, if the type binds no variable of the pattern. Likewise for
    /// an existential type.
    fn annotated_value(&self, clause: &hir::Clause, value: &hir::Expr) -> Option<(hir::LocalId, hir::Expr)> {
        let PatternKind::Annotated(inner, ty) = &only_pattern(clause)?.kind else { return None };
        let is_function = matches!(ty.kind, hir::TypeKind::Arrow(..) | hir::TypeKind::Pi { .. });
        let (PatternKind::Variable(local), true) = (&inner.kind, is_function || self.stated_witness(ty).is_some())
        else {
            return None;
        };
        let is_bound_here = |other: &hir::Local| other.kind == LocalKind::Free && ty.span.cover(other.span) == ty.span;
        let kind = hir::ExprKind::Annotated(Box::new(value.clone()), ty.clone());
        (!self.locals.iter().any(is_bound_here)).then_some((*local, hir::Expr { span: value.span, kind }))
    }

    /// A match on `scrutinee`, with the clauses that `branches` makes from it and its type.
    pub(super) fn matching(
        &mut self,
        form: hir::CaseForm,
        header: Span,
        scrutinee: &hir::Expr,
        branches: impl FnOnce(&mut Self, &Expr, &Type) -> Vec<Clause>,
    ) -> ExprKind {
        let faults = self.faults;
        let scrutinee = self.scrutinee(scrutinee);
        let scrutinee = if form == hir::CaseForm::Impossible { self.with_witnesses(scrutinee) } else { scrutinee };
        self.match_on(form, header, scrutinee, faults, branches)
    }

    pub(super) fn scrutinee(&mut self, written: &hir::Expr) -> (Expr, Type) {
        let inferred = self.infer(written);
        self.settled(inferred)
    }

    /// A value that is about to be matched, with its type as well known as it will be.
    pub(super) fn settled(&mut self, (scrutinee, ty): (Expr, Type)) -> (Expr, Type) {
        self.force_constraints();
        self.unifier.close_substitutions();
        (scrutinee, self.store().normalize(&ty))
    }

    /// As [`Elaborator::matching`], on a scrutinee before which there had been so many `faults`.
    pub(super) fn match_on(
        &mut self,
        form: hir::CaseForm,
        header: Span,
        (scrutinee, ty): (Expr, Type),
        faults: u32,
        branches: impl FnOnce(&mut Self, &Expr, &Type) -> Vec<Clause>,
    ) -> ExprKind {
        let is_open = self.summary.has_holes && ty.any_variable(&mut |variable| self.store()[variable].flexible);
        let faulty = self.faults != faults || ty.has_error() || is_open;
        self.scopes.insert(header, self.scope.clone());
        if form == hir::CaseForm::Impossible {
            self.trace_impossible(scrutinee.span, &ty);
        }
        let tainted = self.tainted;
        self.tainted |= faulty;
        let clauses = branches(self, &scrutinee, &ty);
        self.tainted = tainted;
        ExprKind::Case(Box::new(Case { form, header, scrutinee, ty, clauses, faulty }))
    }

    fn written_clause(&mut self, written: &hir::Clause, ty: &Type, scrutinee: Option<&Expr>, is_let: bool) -> Clause {
        let span = match written.copatterns.first() {
            Some(hir::Copattern::Pattern(pattern)) => pattern.span,
            _ => written.span,
        };
        let left = |this: &mut Self| {
            for (local, declared) in &written.declarations {
                let declared = this.meta_type(declared);
                this.free_variable(*local, declared);
            }
            let (copatterns, rest) = this.copatterns(&written.copatterns, ty);
            if let (Some(scrutinee), [Copattern::Argument(Argument::Value(pattern))]) = (scrutinee, &copatterns[..]) {
                this.identify(span, pattern, scrutinee, true);
            }
            (copatterns, rest)
        };
        let chain = self.chain;
        if !is_let {
            self.chain = self.unifier.level + 1;
        }
        let clause =
            self.clause(written.span, Anonymous::Strengthened, left, |this, rest| this.check(&written.body, rest));
        self.chain = chain;
        clause
    }

    /// Matching a box refines the meta-object in it, where that is a pattern equation.
    pub(super) fn identify(&mut self, span: Span, pattern: &Pattern, scrutinee: &Expr, must_fit: bool) {
        match (pattern, &scrutinee.bare().kind) {
            (Pattern::Box(_), ExprKind::Box(object, _)) if self.is_too_large(object, scrutinee.span) => {}
            (Pattern::Box(pattern), ExprKind::Box(object, ty)) => {
                let mut is_stuck = false;
                let outcome = self.unifier.attempt(|unifier| {
                    let waiting = unifier.postponed.len();
                    unifier.objects(pattern, object, ty)?;
                    unifier.wake()?;
                    is_stuck = unifier.postponed.len() > waiting;
                    if is_stuck { Err(Clash) } else { Ok(()) }
                });
                if outcome.is_err() && !is_stuck && must_fit {
                    let describe = |printer: &mut crate::print::Printer<'_>| {
                        format!(
                            "this pattern can never match, since the object is known to be `{}`",
                            printer.object(object, ty)
                        )
                    };
                    self.unify(span, "type/pattern-mismatch", |unifier| unifier.objects(pattern, object, ty), describe);
                }
            }
            (Pattern::Tuple(patterns), ExprKind::Tuple(components)) => {
                patterns
                    .iter()
                    .zip(components)
                    .for_each(|(pattern, component)| self.identify(span, pattern, component, false));
            }
            _ => {}
        }
    }

    /// Whether definitions make the object written at `span` much larger than its text.
    fn is_too_large(&self, object: &Object, span: Span) -> bool {
        let mut room = UNFOLDED_NODES + NODES_PER_TOKEN * (span.end - span.start);
        match object {
            Object::Term(term) => overflows(self.store(), term, &mut room),
            Object::Sub(sub) => entries_overflow(self.store(), sub, &mut room),
            Object::Ctx(_) => false,
        }
    }

    /// A clause whose copatterns `left` reads, and whose body `right` checks against what they leave.
    pub(super) fn clause<Rest>(
        &mut self,
        span: Span,
        anonymous: Anonymous,
        left: impl FnOnce(&mut Self) -> (Vec<Copattern>, Rest),
        right: impl FnOnce(&mut Self, &Rest) -> Expr,
    ) -> Clause {
        let (pending, outer, tainted) = (self.set_aside(), self.scope.clone(), self.tainted);
        let (mark, faults, first_site) = (self.store().mark(), self.faults, self.sites.len());
        self.unifier.level += 1;
        (self.phase, self.unifier.mode) = (Phase::Pattern, Mode::Refine);
        let (mut copatterns, rest) = left(self);
        self.narrow_late(Unifier::strengthen);
        self.finish(self.faults != faults);
        let (variables, refinement) =
            self.abstract_pattern(span, mark, anonymous, &mut copatterns, self.faults != faults);
        (self.phase, self.unifier.mode) = (Phase::Expression, Mode::Reconstruct);

        let unnamed = variables.iter().map(|&variable| Entry::Meta { variable, name: None });
        let entries = [Entry::Refinement(refinement.as_slice().into())]
            .into_iter()
            .chain(unnamed)
            .chain(self.introduced.drain(..));
        self.scope = entries.fold(outer.clone(), super::Scope::with);
        self.sites[first_site..].iter_mut().for_each(|site| site.scope = self.scope.clone());
        let faulty = self.faults != faults;
        self.tainted |= faulty;
        let body = right(self, &rest);
        self.finish(self.faults != faults || self.summary.has_holes);

        refinement.iter().for_each(|(variable, _)| self.unifier.store[*variable].value = None);
        self.unifier.level -= 1;
        (self.scope, self.tainted) = (outer, tainted);
        self.resume(pending);
        Clause { span, variables, refinement, copatterns, body, faulty }
    }

    /// Turns the unknowns of a pattern into hypotheses. It returns them, and what became of the earlier hypotheses.
    fn abstract_pattern(
        &mut self,
        span: Span,
        mark: Mark,
        anonymous: Anonymous,
        copatterns: &mut [Copattern],
        is_faulty: bool,
    ) -> (Vec<Var>, Vec<(Var, Object)>) {
        let refined: Vec<Var> =
            self.store().assigned_since(mark).filter(|&variable| !self.store()[variable].flexible).collect();
        let named: Vec<Var> = self
            .introduced
            .iter()
            .filter_map(|entry| match entry {
                Entry::Meta { variable, .. } => Some(*variable),
                _ => None,
            })
            .collect();
        let mut values: Vec<Object> =
            refined.iter().chain(&named).map(|&variable| self.store().object(variable)).collect();
        let mut collect = |this: &mut Self| {
            let mut found = Unknowns::new(&mut this.unifier.store, this.unifier.level);
            copatterns.iter_mut().for_each(|copattern| for_each_object(copattern, &mut |object| found.settle(object)));
            values.iter_mut().for_each(|value| found.settle(value));
            found.variables
        };
        let variables = if anonymous == Anonymous::Kept { collect(self) } else { self.strengthened(collect) };
        if !is_faulty && !self.tainted {
            self.check_abstractable(span, &variables);
        }
        for &variable in &variables {
            // After a fault they stay unknown, so that the body is not blamed for what the pattern left open.
            let entry = &mut self.unifier.store[variable];
            entry.flexible = is_faulty && !entry.named;
        }
        // Later patterns then share these normal forms, so a chain of `let`s takes linear space.
        for (&variable, value) in named.iter().zip(values.drain(refined.len()..)) {
            if let Some(own) = &mut self.unifier.store[variable].value {
                *own = value;
            }
        }
        (variables, refined.into_iter().zip(values).collect())
    }
}

/// Counts the nodes of a term, with its definitions unfolded, until there is no `room` left.
fn overflows(store: &Store, term: &Term, room: &mut u32) -> bool {
    tick();
    let Some(left) = room.checked_sub(1) else { return true };
    *room = left;
    let term = store.whnf(term);
    term.as_root().and_then(|root| root.head.closure()).is_some_and(|(_, sub)| entries_overflow(store, sub, room))
        || term.any_child(|child, _| overflows(store, child, room))
}

fn entries_overflow(store: &Store, sub: &Sub, room: &mut u32) -> bool {
    match store.resolve_sub(sub) {
        Sub::Dot(dot) => overflows(store, &dot.term, room) || entries_overflow(store, &dot.rest, room),
        Sub::Variable(closure) => entries_overflow(store, &closure.sub, room),
        Sub::Empty | Sub::Shift(_) => false,
    }
}

fn only_pattern(clause: &hir::Clause) -> Option<&hir::Pattern> {
    match (clause.declarations.as_slice(), clause.copatterns.as_slice()) {
        ([], [hir::Copattern::Pattern(pattern)]) => Some(pattern),
        _ => None,
    }
}

/// The variable that is the whole pattern of a branch.
fn only_name(clause: &hir::Clause) -> Option<hir::LocalId> {
    if let PatternKind::Variable(local) = only_pattern(clause)?.kind { Some(local) } else { None }
}
