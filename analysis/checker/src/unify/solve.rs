//! Equations with a flexible meta-, parameter or substitution variable at the head of one side.

use super::invert::{Failure, Inversion};
use super::prune::{Plan, Retain};
use super::{Blocker, Clash, Mode, Unified, Unifier};
use crate::core::{Ctx, Head, MetaType, Name, Object, Root, Spine, Sub, Term, TermKind, Var};

/// Whether an equation was solved, or at least reduced to others.
type Progress = Result<bool, Clash>;

/// A type that would have to contain itself hides from the occurs check if its cycle runs through a postponed equation,
/// and imitation would unfold it for ever. One equation may build types of this many nodes.
const IMITATED_TYPES: u32 = 200;

impl Unifier<'_> {
    /// At least one side has a flexible meta-variable at its head.
    pub(super) fn flexible(&mut self, left: &Term, right: &Term) -> Unified {
        let (first, second) = match (self.unknown(left), self.unknown(right)) {
            (Some(first), Some(second)) if first == second => return self.intersect(first, left, right),
            (Some(first), Some(second)) if self.prefers(first, second) => (left, right),
            (_, Some(_)) => (right, left),
            _ => (left, right),
        };
        // `X[$S] ≐ Y` has many solutions for `X`, but one for `Y`.
        let is_inexact = |term: &Term| {
            let closure = term.as_root().and_then(|root| root.head.closure());
            closure.is_some_and(|(_, sub)| self.ends_in_variable(sub))
        };
        let turns =
            self.mode != Mode::Split && self.unknown(second).is_some() && is_inexact(first) && !is_inexact(second);
        let (first, second) = if turns { (second, first) } else { (first, second) };
        // Pruning loses a variable's name, so first see whether the other direction does without.
        let is_two_sided = self.unknown(second).is_some();
        if is_two_sided && (self.solve(first, second, false)? || self.solve(second, first, false)?) {
            return Ok(());
        }
        if self.solve(first, second, true)?
            || is_two_sided && self.solve(second, first, true)?
            || self.imitate(first, second)?
            || self.guessing && (self.identify(first, second)? || is_two_sided && self.identify(second, first)?)
        {
            return Ok(());
        }
        self.postpone_terms(left, right)
    }

    fn ends_in_variable(&self, sub: &Sub) -> bool {
        match self.store.resolve_sub(sub) {
            Sub::Dot(dot) => self.ends_in_variable(&dot.rest),
            rest => matches!(rest, Sub::Variable(_)),
        }
    }

    /// Solves `X[σ] ≐ value` if `σ` is a pattern. `X` is a flexible meta- or parameter variable.
    fn solve(&mut self, unknown: &Term, value: &Term, prune: bool) -> Progress {
        let Some(root) = unknown.as_root().filter(|root| root.is_bare()) else { return Ok(false) };
        let Some((variable, sub)) = root.head.closure() else { return Ok(false) };
        if self.store[variable].value.is_some() {
            return self.terms(unknown, value).map(|()| true);
        }
        let solution = if sub.is_identity() && self.is_plain_solution(variable, value) {
            value.clone()
        } else {
            let Some(inverse) = self.inverse(sub, &self.store[variable].ty.context().clone()) else { return Ok(false) };
            // A split needs only that every instance has this form. A parameter's type is compared below.
            if let ty @ MetaType::Term(..) = &self.store[variable].ty
                && self.mode != Mode::Split
                && !self.keeps_types(&inverse, ty, value)
            {
                return Ok(false);
            }
            let inversion = Inversion { inverse: &inverse, solving: Some(variable), prune };
            match self.invert(inversion, value, 0) {
                // Pruning another variable can have pruned this one, through a type.
                Ok(_) if self.store[variable].value.is_some() => return self.terms(unknown, value).map(|()| true),
                Ok(solution) => solution,
                Err(Failure::Stuck) => return Ok(false),
                Err(Failure::Escape | Failure::Occurs) if inverse.is_exact() || self.mode != Mode::Refine => {
                    return Err(Clash);
                }
                Err(_) => return Ok(false),
            }
        };
        if self.store[variable].ty.holds_variables() && !self.store.is_variable(&solution) {
            return Ok(false);
        }
        self.store.assign(variable, Object::Term(solution.clone()));
        if let MetaType::Parameter(context, ty) = self.store[variable].ty.clone()
            && let Some(root) = self.store.whnf(&solution).as_root()
        {
            // A variable's type is not visible in the term, so nothing else would make the types agree.
            let found = self.store.head_type(&context, &root.head, root.projection).ok_or(Clash)?;
            self.terms(&ty, &found)?;
        }
        Ok(true)
    }

    /// `X[σ] ≐ X[τ]`: if both give variables, `X` cannot depend on those where they differ.
    fn intersect(&mut self, variable: Var, left: &Term, right: &Term) -> Unified {
        let closure = |term: &Term| Some(term.as_root().filter(|root| root.is_bare())?.head.closure()?.1.clone());
        let (Some(mut first), Some(mut second)) = (closure(left), closure(right)) else {
            return self.postpone_terms(left, right);
        };
        let context = self.store[variable].ty.context().clone();
        if self.store.equal_subs(&first, &second, &context) {
            return Ok(());
        }
        if self.guessing {
            return self.subs(&first, &second, &context);
        }
        let flat = self.store.flatten(&context);
        let mut entries = Vec::new();
        for _ in &flat.entries {
            let (last, other);
            ((first, last), (second, other)) = (self.store.split_last(&first), self.store.split_last(&second));
            let is_block = |ty: &Term| !self.store.is_atomic(ty) && self.store.target(ty).is_none();
            let is_block = is_block(&flat.entries[flat.entries.len() - 1 - entries.len()].1);
            match (self.store.as_variable(&last), self.store.as_variable(&other)) {
                (Some(last), Some(other)) if last == other => entries.push(Retain::All),
                (Some(_), Some(_)) => entries.push(Retain::Nothing),
                _ if (is_block || self.store.is_variable(&last)) && self.store.equal_terms(&last, &other) => {
                    entries.push(Retain::All);
                }
                _ => return self.postpone_terms(left, right),
            }
        }
        entries.reverse();
        let erases_nothing = |term: &Term| closure(term).is_some_and(|sub| self.erases_nothing(&sub, &context));
        if erases_nothing(left)
            && self.store.equal_subs(&first, &second, &flat.base())
            && self.prune(variable, &Plan { head: true, entries }).is_ok()
        {
            return Ok(());
        }
        self.postpone_terms(left, right)
    }

    /// Gives `X` the head of `value` where its substitution cannot have supplied that head.
    fn imitate(&mut self, unknown: &Term, value: &Term) -> Progress {
        let Some((variable, sub)) =
            unknown.as_root().filter(|root| root.is_bare()).and_then(|root| root.head.closure())
        else {
            return Ok(false);
        };
        let MetaType::Term(context, ty) = self.store[variable].ty.clone() else { return Ok(false) };
        let is_type = matches!(ty.kind(), TermKind::Type);
        if self.store[variable].value.is_some() || self.lower(variable) {
            return self.terms(unknown, value).map(|()| true);
        }
        if !is_type
            && (!self.store.is_renaming(sub, &context)
                || self.inverse(sub, &context).is_some_and(|inverse| inverse.is_injective()))
        {
            return Ok(false);
        }
        if self.store.mentions(value, &mut |other| other == variable) {
            return Ok(false);
        }
        self.imitated_types += u32::from(is_type);
        if is_type && self.imitated_types > IMITATED_TYPES {
            // Reconstruction may refuse what it cannot solve, but for coverage a clash would be a claim.
            return if matches!(self.mode, Mode::Reconstruct | Mode::Refine) { Err(Clash) } else { Ok(false) };
        }
        let imitation = self.in_place_of(variable, |unifier| unifier.same_form(&context, &ty, value));
        let Some((solution, found)) = imitation else { return Ok(false) };
        self.store.assign(variable, Object::Term(solution));
        self.terms(&ty, &found)?;
        self.terms(unknown, value).map(|()| true)
    }

    /// The most general term with the outermost form of `value`, and its type.
    fn same_form(&mut self, context: &Ctx, ty: &Term, value: &Term) -> Option<(Term, Term)> {
        let term = match value.kind() {
            TermKind::Root(root) => match root.head {
                Head::Constant(constant) => return self.fresh_application(context, constant),
                _ if root.spine.is_empty() && self.store.is_variable_head(&root.head) => {
                    let parameter = MetaType::Parameter(context.clone(), ty.clone());
                    Term::meta(self.fresh_variable(Name::default(), parameter), Sub::IDENTITY)
                }
                _ => return None,
            },
            TermKind::Pi(name, ..) => {
                let domain = self.fresh_type(context);
                let codomain = self.fresh_type(&context.extend(name.clone(), domain.clone()));
                // Only an arrow, whose variable is unused, goes without a name.
                Term::pi(if name.is_empty() { Name::new_static("_") } else { name.clone() }, domain, codomain)
            }
            TermKind::Sigma(fields) => {
                let mut context = context.clone();
                let mut field = |name: &Name| {
                    let ty = self.fresh_type(&context);
                    context = context.extend(name.clone(), ty.clone());
                    (name.clone(), ty)
                };
                Term::new(TermKind::Sigma(fields.iter().map(|(name, _)| field(name)).collect()))
            }
            _ => return None,
        };
        Some((term, ty.clone()))
    }

    /// Guesses that `X[σ] ≐ Y[τ]` holds because `X` is `Y` and `σ` is `τ`.
    fn identify(&mut self, unknown: &Term, value: &Term) -> Progress {
        let bare = |term: &Term| term.as_root().filter(|root| root.is_bare())?.head.closure().map(|found| found.0);
        let (Some(variable), Some(other)) = (bare(unknown), bare(value)) else { return Ok(false) };
        let (ty, other_ty) = (self.store[variable].ty.clone(), self.store[other].ty.clone());
        let (Some(classifier), Some(other_classifier)) = (ty.classifier(), other_ty.classifier()) else {
            return Ok(false);
        };
        let (blockers, guessing) = (self.blockers.len(), std::mem::replace(&mut self.guessing, false));
        let outcome = self.attempt(|unifier| {
            unifier.contexts(ty.context(), other_ty.context())?;
            unifier.terms(classifier, other_classifier)?;
            unifier.terms(&Term::meta(variable, Sub::IDENTITY), &Term::meta(other, Sub::IDENTITY))?;
            if unifier.store[variable].value.is_none() && unifier.store[other].value.is_none() {
                return Err(Clash);
            }
            unifier.guessing = guessing;
            unifier.terms(unknown, value)
        });
        self.blockers.truncate(blockers);
        self.guessing = guessing;
        Ok(outcome.is_ok())
    }

    /// At least one side has a flexible parameter variable at its head, and neither a flexible meta-variable.
    pub(super) fn parameters(&mut self, left: &Term, left_root: &Root, right: &Term, right_root: &Root) -> Unified {
        let open = |root: &Root| root.head.closure().map(|found| found.0).filter(|&found| self.is_flexible(found));
        let mut sides = [(left_root, right_root), (right_root, left_root)];
        match (open(left_root), open(right_root)) {
            (Some(first), Some(second)) if first == second => return self.same_parameter(first, left, right),
            (Some(first), Some(second)) if self.prefers(first, second) => {}
            (_, Some(_)) => sides.reverse(),
            _ => {}
        }
        let count = if open(sides[1].0).is_some() { 2 } else { 1 };
        let are_variables = sides.map(|(root, _)| self.store.is_variable_head(&root.head));
        let is_rigid = |root: &Root| open(root).is_none();
        if are_variables[0] && !are_variables[1] && is_rigid(sides[1].0) {
            return self.mismatch(left, left_root, right, right_root);
        }
        for prune in [false, true] {
            for (side, (parameter, other)) in sides.into_iter().enumerate().take(count) {
                // Whatever substitution is on the other head, it must be a variable for the solution to be one.
                let is_parameter =
                    other.head.closure().is_some_and(|(found, _)| self.store[found].ty.holds_variables());
                if !are_variables[1 - side] && (are_variables[side] || !is_parameter || self.mode == Mode::Split) {
                    continue;
                }
                let projection = match (parameter.projection, other.projection) {
                    (None, projection) => projection,
                    (Some(field), Some(same)) if field == same => None,
                    (Some(_), None) if other.head.closure().is_some() => continue,
                    _ if are_variables[side] => return Err(Clash),
                    _ => continue,
                };
                let value = Term::root(other.head.clone(), projection, Spine::new());
                let unknown = Term::head(parameter.head.clone());
                if self.solve(&unknown, &value, prune)? || prune && self.guessing && self.identify(&unknown, &value)? {
                    return self.spines(left_root, right_root);
                }
            }
        }
        if self.mode == Mode::Match {
            let hypothesis = sides[1].0.head.closure().filter(|_| count == 1);
            self.blockers.extend(hypothesis.map(|(variable, _)| Blocker::Form(variable)));
        }
        self.postpone_terms(left, right)
    }

    fn same_parameter(&mut self, variable: Var, left: &Term, right: &Term) -> Unified {
        let (Some(left_root), Some(right_root)) = (left.as_root(), right.as_root()) else { return Err(Clash) };
        let are_variables =
            self.store.is_variable_head(&left_root.head) && self.store.is_variable_head(&right_root.head);
        if are_variables && left_root.projection != right_root.projection {
            return Err(Clash);
        }
        if left_root.projection == right_root.projection {
            if are_variables && self.store.equal_heads(&left_root.head, &right_root.head) {
                return self.spines(left_root, right_root);
            }
            if let (true, Some((_, sub)), Some((_, other))) =
                (self.guessing, left_root.head.closure(), right_root.head.closure())
            {
                self.subs(sub, other, &self.store[variable].ty.context().clone())?;
                return self.spines(left_root, right_root);
            }
        }
        self.postpone_terms(left, right)
    }

    /// Solves an equation between substitutions by defining a flexible variable on one side.
    pub(super) fn solve_either_sub(&mut self, left: &Sub, right: &Sub, domain: &Ctx) -> bool {
        let (first, second) = match (self.unknown_sub(left), self.unknown_sub(right)) {
            (Some((first, _)), Some((second, _))) if self.prefers(first, second) => (left, right),
            (_, Some(_)) => (right, left),
            _ => (left, right),
        };
        self.solve_sub(first, second, domain) || self.solve_sub(second, first, domain)
    }

    fn solve_sub(&mut self, unknown: &Sub, value: &Sub, domain: &Ctx) -> bool {
        let (Some((variable, 0)), Sub::Variable(closure)) = (self.unknown_sub(unknown), unknown) else { return false };
        let ty = self.store[variable].ty.clone();
        let solution = if closure.sub.is_identity() && self.is_plain_solution(variable, value) {
            value.clone()
        } else {
            let Some(inverse) = self.inverse(&closure.sub, ty.context()) else { return false };
            if self.mode != Mode::Split && !self.keeps_types(&inverse, &ty, value) {
                return false;
            }
            let inversion = Inversion { inverse: &inverse, solving: Some(variable), prune: false };
            let Ok(solution) = self.invert_sub(inversion, value, domain, 0) else { return false };
            solution
        };
        if ty.holds_variables() && !self.store.is_renaming(&solution, domain) {
            return false;
        }
        self.store.assign(variable, Object::Sub(solution));
        true
    }
}
