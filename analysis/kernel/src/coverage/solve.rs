//! The equations of a goal. Each step keeps every instance, and what no step applies to stays stuck.
//!
//! Every variable may be solved, the newest first. The steps speak of closed β-normal terms up to η, not of their types,
//! so they stay right while a stuck equation keeps the goal from being well typed as it is written.

use super::invert::{Failure, Inversion};
use super::split::fresh_instance;
use crate::*;

/// The goal has no instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clash;

pub type Solved<T = ()> = Result<T, Clash>;

#[derive(Clone, Debug)]
pub enum Equation {
    Terms(Term, Term),
    /// Two substitutions, and their domain.
    Subs(Sub, Sub, Ctx),
    Contexts(Ctx, Ctx),
}

pub(crate) struct Solver<'a, N> {
    pub globals: &'a Globals<'a>,
    pub store: &'a mut Store<N>,
    pub equations: &'a mut Vec<Equation>,
}

impl<N: Notes> Solver<'_, N> {
    /// Values for the `some` variables that may make an element equal to `ty`. Whoever asks must check them.
    pub fn propose_instance(mut self, context: &Ctx, ty: &Term, element: &SchemaElement) -> Option<Sub> {
        if element.some == Ctx::Empty {
            return Some(Sub::Empty);
        }
        let (mark, instance) = (self.store.mark(), fresh_instance(self.store, context, element));
        self.equations.push(Equation::Terms(element.body.substitute(&instance), ty.clone()));
        let instance = self.solve().ok().map(|()| self.store.unfold_since(mark, &instance));
        self.store.rollback(mark);
        instance.filter(|instance| !instance.any_variable(&mut |variable| mark.precedes(variable)))
    }

    /// Solves what it can, and then again after strengthening the variables of what is stuck.
    pub fn simplify(&mut self) -> Solved {
        self.solve()?;
        let mut stuck = Vec::new();
        for equation in self.equations.iter() {
            if let Equation::Terms(left, right) = equation {
                for side in [left, right] {
                    // Typing never saw the entries that a definition discards, so their variables may be out of scope.
                    self.store.unfold_since(Mark::default(), side).any_variable(&mut |own| (stuck.push(own), false).1);
                }
            }
        }
        if stuck.into_iter().fold(false, |changed, variable| self.strengthen(variable) | changed) {
            self.solve()?;
        }
        Ok(())
    }

    fn solve(&mut self) -> Solved {
        loop {
            let version = self.store.version();
            for equation in std::mem::take(self.equations) {
                match &equation {
                    Equation::Terms(left, right) => self.terms(left, right)?,
                    Equation::Subs(left, right, domain) => self.subs(left, right, domain)?,
                    Equation::Contexts(left, right) => self.contexts(left, right)?,
                }
            }
            if self.equations.is_empty() || self.store.version() == version {
                return Ok(());
            }
        }
    }

    fn contexts(&mut self, left: &Ctx, right: &Ctx) -> Solved {
        tick();
        let (left, right) = (self.store.resolve_context(left).clone(), self.store.resolve_context(right).clone());
        if let (Ctx::Snoc(left), Ctx::Snoc(right)) = (&left, &right) {
            self.contexts(&left.rest, &right.rest)?;
            return self.terms(&left.ty, &right.ty);
        }
        let variable = |context: &Ctx| if let Ctx::Variable(MetaVar::Free(own)) = context { Some(*own) } else { None };
        let (unknown, value) = if variable(&left) > variable(&right) { (left, right) } else { (right, left) };
        match variable(&unknown) {
            _ if unknown == value => Ok(()),
            Some(unknown) if self.store.flatten(&value).head != Some(unknown) => {
                self.store.assign(unknown, Object::Ctx(value));
                Ok(())
            }
            _ => Err(Clash),
        }
    }

    /// Unfolds and expands the head of a term, until a meta-variable there has an atomic type and no arguments.
    pub fn expose(&mut self, term: &Term) -> Term {
        let term = self.store.whnf(term);
        match term.as_root().and_then(|root| root.head.closure()) {
            Some((variable, _)) if self.expand(variable) => self.expose(&term),
            _ => term,
        }
    }

    /// The meta-variable that a root is, with its substitution. A parameter does not count.
    pub fn unknown<'r>(&self, root: &'r Root) -> Option<(Var, &'r Sub)> {
        let is_term = |variable| matches!(&self.store[variable].ty, MetaType::Term(_, ty) if self.store.is_atomic(ty));
        root.head.closure().filter(|(variable, _)| root.is_bare() && is_term(*variable))
    }

    /// `Ψ ⊢ M ≐ N`, for two terms or two types.
    fn terms(&mut self, left: &Term, right: &Term) -> Solved {
        if left.is(right) {
            return Ok(());
        }
        tick();
        let (left, right) = (self.expose(left), self.expose(right));
        // Expanding the right side may have defined the head of the left.
        let left = self.store.unfold(&left).map_or(left, |left| self.expose(&left));
        let is_settled = match (left.kind(), right.kind()) {
            (TermKind::Root(one), TermKind::Root(other)) => self.roots([(&left, one), (&right, other)])?,
            (TermKind::Lambda(..), TermKind::Lambda(..) | TermKind::Root(_))
            | (TermKind::Root(_), TermKind::Lambda(..)) => return self.terms(&left.body(), &right.body()),
            (TermKind::Tuple(terms), _) | (_, TermKind::Tuple(terms)) => {
                let mut fields = 0..terms.len() as u32;
                return fields.try_for_each(|field| self.terms(&left.project(field), &right.project(field)));
            }
            (TermKind::Pi(_, domain, codomain), TermKind::Pi(_, other_domain, other_codomain)) => {
                self.terms(domain, other_domain)?;
                return self.terms(codomain, other_codomain);
            }
            (TermKind::Sigma(left), TermKind::Sigma(right)) if left.len() == right.len() => {
                return left.iter().zip(right).try_for_each(|((_, left), (_, right))| self.terms(left, right));
            }
            _ if [&left, &right].iter().all(|ty| self.store.target(ty).is_some() || self.store.is_block(ty)) => {
                return Err(Clash);
            }
            _ => false,
        };
        if !is_settled && !self.store.equal_terms(&left, &right) {
            self.equations.push(Equation::Terms(left, right));
        }
        Ok(())
    }

    /// It tells whether the equation was solved, or reduced to others.
    fn roots(&mut self, mut sides: [(&Term, &Root); 2]) -> Solved<bool> {
        let variable = |root: &Root| root.head.closure().map(|(variable, _)| variable);
        if variable(sides[0].1) < variable(sides[1].1) {
            sides.reverse();
        }
        let [(_, first), (_, second)] = sides;
        if variable(first).is_none() {
            let agree = first.head == second.head && first.projection == second.projection;
            return if agree { self.spines(first, second) } else { Err(Clash) };
        }
        let directions = [[sides[0], sides[1]], [sides[1], sides[0]]];
        match (self.unknown(first), self.unknown(second)) {
            (None, None) => return self.parameters(first, second),
            (Some((one, left)), Some((other, right))) if one == other => return Ok(self.intersect(one, left, right)),
            _ => {}
        }
        // Pruning makes new variables, so first see whether either direction does without.
        let version = self.store.version();
        for prune in [false, true] {
            for [(_, unknown), (value, _)] in directions {
                if self.store.version() == version
                    && let Some((variable, sub)) = self.unknown(unknown)
                    && self.assign(variable, sub, value, prune)?
                {
                    return Ok(true);
                }
            }
        }
        if self.store.version() == version {
            directions.iter().any(|[(_, unknown), (value, _)]| self.imitate(unknown, value));
        }
        Ok(false)
    }

    fn spines(&mut self, left: &Root, right: &Root) -> Solved<bool> {
        (left.spine.len() == right.spine.len()).then_some(()).ok_or(Clash)?;
        left.spine.iter().zip(&right.spine).try_for_each(|(left, right)| self.terms(left, right)).map(|()| true)
    }

    /// Solves `X[σ] ≐ value` for a meta- or parameter variable, if `σ` gives only variables.
    fn assign(&mut self, variable: Var, sub: &Sub, value: &Term, prune: bool) -> Solved<bool> {
        let ty = self.store[variable].ty.clone();
        let solution = if sub.is_identity() && !self.store.mentions(value, &mut |other| other == variable) {
            value.clone()
        } else {
            let Some(inverse) = self.inverse(sub, ty.context()) else { return Ok(false) };
            match self.invert(Inversion { inverse: &inverse, solving: variable, prune }, value, 0) {
                Ok(solution) => solution,
                Err(Failure::Escape | Failure::Occurs) => return Err(Clash),
                Err(Failure::Stuck) => return Ok(false),
            }
        };
        // Pruning another variable can have defined this one, through a type.
        if self.store[variable].value.is_some() || ty.holds_variables() && !self.store.is_variable(&solution) {
            return Ok(false);
        }
        self.store.assign(variable, Object::Term(solution.clone()));
        // A variable's type is not visible in the term, so nothing else would make the types agree.
        if let (MetaType::Parameter(context, ty), Some(root)) = (&ty, self.store.whnf(&solution).as_root())
            && let Some(found) = self.store.head_type(context, &root.head, root.projection)
        {
            self.terms(ty, &found)?;
        }
        Ok(true)
    }

    /// `X[σ] ≐ X[τ]`: `X` mentions no variable to which the two give different variables.
    fn intersect(&mut self, variable: Var, left: &Sub, right: &Sub) -> bool {
        let context = self.store[variable].ty.context().clone();
        let (flat, mut entries) = (self.store.flatten(&context), Vec::new());
        for index in (0..flat.len()).rev() {
            let (one, other) = (left.lookup(index), right.lookup(index));
            entries.push(match (self.store.as_variable(&one), self.store.as_variable(&other)) {
                (Some(one), Some(other)) if one != other => Retain::Nothing,
                _ if self.store.equal_terms(&one, &other) => Retain::All,
                _ => return false,
            });
        }
        entries.contains(&Retain::Nothing)
            && erases_nothing(self.globals, self.store, left, &context)
            && self.store.equal_subs(&left.without(flat.len()), &right.without(flat.len()), &flat.base())
            && self.prune(variable, &Plan { head: true, entries }, false).is_ok()
    }

    /// `X[σ] ≐ c M̄` or `X[σ] ≐ x`, for a renaming `σ`: then `X` starts with that constant, or is a variable too.
    fn imitate(&mut self, unknown: &Root, value: &Term) -> bool {
        let (Some((variable, sub)), Some(root)) = (self.unknown(unknown), value.as_root()) else { return false };
        let MetaType::Term(context, ty) = self.store[variable].ty.clone() else { return false };
        if !self.store.is_renaming(sub, &context)
            || self.inverse(sub, &context).is_some_and(|inverse| inverse.is_injective())
            || self.store.mentions(value, &mut |other| other == variable)
        {
            return false;
        }
        if let Some(constant) = root.constant() {
            self.assume(variable, Alternative::Constant(constant));
        } else if root.spine.is_empty() && self.store.is_variable_head(&root.head) {
            let parameter = self.store.declare(Default::default(), MetaType::Parameter(context, ty));
            self.store.assign(variable, self.store.object(parameter));
        }
        self.store[variable].value.is_some()
    }

    /// `first` has a parameter at its head, and `second` a constant, a bound variable or a parameter that is no newer.
    fn parameters(&mut self, first: &Root, second: &Root) -> Solved<bool> {
        if !self.store.is_variable_head(&first.head) {
            return Ok(false);
        } else if second.constant().is_some() {
            return Err(Clash);
        } else if !self.store.is_variable_head(&second.head) {
            return Ok(false);
        }
        match (first.projection, second.projection, &second.head) {
            (Some(one), Some(other), _) if one != other => return Err(Clash),
            (Some(_), None, Head::Variable(_)) => return Err(Clash),
            (one, other, _) if first.head.is_same_variable(&second.head) => {
                let is_same = one == other && self.store.equal_heads(&first.head, &second.head);
                return if is_same { self.spines(first, second) } else { Ok(false) };
            }
            _ => {}
        }
        let version = self.store.version();
        for prune in [false, true] {
            for (unknown, other) in [(first, second), (second, first)] {
                let Head::Meta(MetaVar::Free(variable), sub) = &unknown.head else { continue };
                let projection = match (unknown.projection, other.projection) {
                    (None, projection) => projection,
                    (Some(_), Some(_)) => None,
                    (Some(_), None) => continue,
                };
                let value = Term::root(other.head.clone(), projection, Spine::new());
                if self.store.version() == version && self.assign(*variable, sub, &value, prune)? {
                    return self.spines(first, second);
                }
            }
        }
        Ok(false)
    }

    /// `Ψ ⊢ σ ≐ τ : domain`. At a context variable it never clashes, since that may be empty.
    fn subs(&mut self, left: &Sub, right: &Sub, domain: &Ctx) -> Solved {
        tick();
        let mut sides = [self.store.resolve_sub(left), self.store.resolve_sub(right)];
        let variable = |sub: &Sub| if let Sub::Variable(closure) = sub { closure.variable.free() } else { None };
        sides.sort_by_key(|sub| std::cmp::Reverse(variable(sub)));
        let [first, second] = &sides;
        if self.store.equal_subs(first, second, domain)
            || self.assign_sub(first, second, domain)
            || self.assign_sub(second, first, domain)
        {
            return Ok(());
        }
        if let Ctx::Snoc(snoc) = self.store.resolve_context(domain).clone() {
            self.subs(&first.without(1), &second.without(1), &snoc.rest)?;
            return self.terms(&first.lookup(0), &second.lookup(0));
        }
        if sides.iter().filter_map(variable).any(|own| self.store[own].value.is_none() && self.expand(own)) {
            return self.subs(first, second, domain);
        }
        self.equations.push(Equation::Subs(first.clone(), second.clone(), domain.clone()));
        Ok(())
    }

    /// Solves `$S[σ] ≐ value`, if `σ` gives only variables.
    fn assign_sub(&mut self, unknown: &Sub, value: &Sub, domain: &Ctx) -> bool {
        let Sub::Variable(closure) = unknown else { return false };
        let (MetaVar::Free(variable), 0) = (closure.variable, closure.dropped) else { return false };
        let ty = self.store[variable].ty.clone();
        let Some(inverse) = self.inverse(&closure.sub, ty.context()) else { return false };
        let inversion = Inversion { inverse: &inverse, solving: variable, prune: false };
        let Ok(solution) = self.invert_sub(inversion, value, domain, 0) else { return false };
        let fits = self.store[variable].value.is_none()
            && (!ty.holds_variables() || self.store.is_renaming(&solution, domain));
        fits.then(|| self.store.assign(variable, Object::Sub(solution))).is_some()
    }
}
