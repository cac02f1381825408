//! Higher-order pattern unification, with pruning and postponement.
//!
//! Terms are compared without their types: contexts and types are unified before the terms that they classify.
//! Each equation is solved, clashes, or is stuck and waits in `postponed`.

mod fresh;
mod invert;
mod meta;
mod prune;
mod regroup;
mod schema;
mod solve;
mod split;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use regroup::regroup;
use rustc_hash::FxHashSet;
pub(crate) use schema::Misfit;
pub(crate) use terms::may_unify;

use crate::core::{Ctx, DeclId, Globals, Mappable, Mark, Span, Store, Sub, Term, Var, Witness};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Only unification variables are solved. Hypotheses are opaque.
    Reconstruct,
    /// For patterns: hypotheses are solved too. A solution need not be the most general.
    Refine,
    /// For enumeration: hypotheses are solved too, every step keeps all instances, and a clash means there is none.
    Split,
    /// For coverage: as `Reconstruct`, but a hypothesis that is in the way is recorded in `blockers`.
    Match,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash;

pub(crate) type Unified = Result<(), Clash>;

#[derive(Clone, Debug)]
pub(crate) enum Equation {
    Terms(Term, Term),
    /// Two substitutions, and their domain.
    Subs(Sub, Sub, Ctx),
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub equation: Equation,
    pub origin: Span,
}

/// A hypothesis that keeps a pattern from matching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blocker {
    /// The pattern needs to know its form.
    Form(Var),
    /// The pattern needs it not to depend on part of its context.
    Dependency(Var),
}

/// A context that must belong to a schema.
#[derive(Clone, Debug)]
pub(crate) struct Obligation {
    pub context: Ctx,
    pub schema: DeclId,
    pub origin: Span,
}

pub(crate) struct Snapshot {
    pub mark: Mark,
    postponed: Vec<Constraint>,
    obligations: usize,
    flows: usize,
}

pub(crate) struct Unifier<'a> {
    pub globals: &'a Globals<'a>,
    pub store: Store,
    pub mode: Mode,
    pub postponed: Vec<Constraint>,
    pub obligations: Vec<Obligation>,
    pub blockers: Vec<Blocker>,
    /// The marked binders of existential types that have been made equal.
    pub flows: Vec<[Witness; 2]>,
    /// The level and origin of the variables and constraints made from now on.
    pub level: u32,
    pub origin: Span,
    /// The substitution variables made so far that may still be unsolved.
    substitutions: Vec<Var>,
    /// Whether a stuck equation may be given one of several solutions.
    guessing: bool,
    /// How many unknown types have been given a form in the current attempt.
    imitated_types: u32,
    /// For each variable, the last scan that went through its definition.
    scanned: Vec<u32>,
    scan: u32,
    /// The schemas and families for which strengthening has found that a context variable stays.
    dependent: FxHashSet<(DeclId, DeclId)>,
}

impl<'a> Unifier<'a> {
    pub fn new(globals: &'a Globals<'a>, store: Store, mode: Mode) -> Self {
        Unifier {
            globals,
            store,
            mode,
            postponed: Vec::new(),
            obligations: Vec::new(),
            blockers: Vec::new(),
            flows: Vec::new(),
            level: 0,
            origin: Span::default(),
            substitutions: Vec::new(),
            guessing: false,
            imitated_types: 0,
            scanned: Vec::new(),
            scan: 0,
            dependent: FxHashSet::default(),
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let (obligations, flows) = (self.obligations.len(), self.flows.len());
        Snapshot { mark: self.store.mark(), postponed: self.postponed.clone(), obligations, flows }
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.store.rollback(snapshot.mark);
        self.postponed = snapshot.postponed;
        self.obligations.truncate(snapshot.obligations);
        self.flows.truncate(snapshot.flows);
    }

    /// Runs `unify` and then the constraints that it wakes. On a clash it leaves no trace.
    pub fn attempt(&mut self, unify: impl FnOnce(&mut Self) -> Unified) -> Unified {
        if !self.guessing {
            self.imitated_types = 0;
        }
        let (snapshot, version) = (self.snapshot(), self.store.version());
        let outcome = unify(self).and_then(|()| if self.store.version() == version { Ok(()) } else { self.wake() });
        if outcome.is_err() {
            self.restore(snapshot);
        }
        outcome
    }

    /// Retries the postponed equations until none makes progress.
    pub fn wake(&mut self) -> Unified {
        let origin = self.origin;
        let mut outcome = Ok(());
        while outcome.is_ok() && !self.postponed.is_empty() {
            let version = self.store.version();
            outcome = std::mem::take(&mut self.postponed).iter().try_for_each(|constraint| self.retry(constraint));
            if self.store.version() == version {
                break;
            }
        }
        self.origin = origin;
        outcome
    }

    fn retry(&mut self, constraint: &Constraint) -> Unified {
        self.origin = constraint.origin;
        match &constraint.equation {
            Equation::Terms(left, right) => self.terms(left, right),
            Equation::Subs(left, right, domain) => self.subs(left, right, domain),
        }
    }

    /// Whether an equation that had to wait has turned out to be false.
    pub fn refutes(&mut self, constraint: &Constraint) -> bool {
        let (snapshot, origin) = (self.snapshot(), self.origin);
        let clashes = self.retry(constraint).is_err();
        self.restore(snapshot);
        self.origin = origin;
        clashes
    }

    /// The undefined variables of the postponed equations.
    pub fn stuck_variables(&self) -> Vec<Var> {
        let mut found = Vec::new();
        let note = &mut |variable| {
            if !found.contains(&variable) {
                found.push(variable);
            }
            false
        };
        for constraint in &self.postponed {
            match &constraint.equation {
                Equation::Terms(left, right) => self.store.mentions(left, note) || self.store.mentions(right, note),
                Equation::Subs(left, right, _) => self.store.mentions(left, note) || self.store.mentions(right, note),
            };
        }
        found
    }

    /// Strengthens the variables of stuck equations, which can make those equations patterns.
    /// That costs a variable its name, so the anonymous ones go first and the hypotheses last.
    pub fn strengthen_stuck(&mut self) -> Unified {
        for round in 0..3 {
            let mut changed = false;
            for variable in self.stuck_variables() {
                let entry = &self.store[variable];
                let turn = if entry.flexible { u8::from(entry.named) } else { 2 };
                if self.mode == Mode::Split || self.is_flexible(variable) && turn <= round {
                    changed |= self.strengthen(variable);
                }
            }
            if changed {
                self.wake()?;
            }
            if self.mode == Mode::Split {
                break;
            }
        }
        Ok(())
    }

    /// Gives stuck equations their most obvious solution, one at a time. Not for `Split`.
    pub fn guess(&mut self) {
        let mut index = 0;
        while index < self.postponed.len() {
            let version = self.store.version();
            let outcome = self.attempt(|unifier| {
                let constraint = unifier.postponed.remove(index);
                let (origin, before) = (unifier.origin, std::mem::replace(&mut unifier.guessing, true));
                let outcome = unifier.retry(&constraint);
                (unifier.origin, unifier.guessing) = (origin, before);
                if unifier.store.version() == version { Err(Clash) } else { outcome }
            });
            index = if outcome.is_ok() { 0 } else { index + 1 };
        }
    }

    fn postpone(&mut self, equation: Equation) -> Unified {
        self.postponed.push(Constraint { equation, origin: self.origin });
        Ok(())
    }

    fn solves_hypotheses(&self) -> bool {
        matches!(self.mode, Mode::Refine | Mode::Split)
    }

    pub fn is_flexible(&self, variable: Var) -> bool {
        self.solves_hypotheses() || self.store[variable].flexible
    }

    /// Whether to solve `first` rather than `second` when either would do. It keeps what is older or has a name.
    fn prefers(&self, first: Var, second: Var) -> bool {
        let rank = |variable: Var| {
            let entry = &self.store[variable];
            (entry.flexible, entry.level, !entry.named, variable)
        };
        rank(first) > rank(second)
    }

    /// Whether `value` can define `variable` as it stands: it mentions neither that variable nor a deeper one.
    fn is_plain_solution<T: Mappable>(&mut self, variable: Var, value: &T) -> bool {
        self.scan += 1;
        self.scanned.resize(self.scanned.len().max(self.store.len()), 0);
        let level = self.scope_of(variable);
        !offends(&self.store, &mut self.scanned, self.scan, (variable, level), value)
    }

    /// The deepest level that a solution of `variable` may mention. A refinement lasts only for its branch.
    fn scope_of(&self, variable: Var) -> u32 {
        let is_scoped = self.store[variable].flexible && matches!(self.mode, Mode::Reconstruct | Mode::Refine);
        if is_scoped { self.store[variable].level } else { u32::MAX }
    }
}

fn offends<T: Mappable>(store: &Store, scanned: &mut [u32], scan: u32, (solved, level): (Var, u32), value: &T) -> bool {
    value.any_variable(&mut |variable| {
        let entry = &store[variable];
        match &entry.value {
            None => variable == solved || entry.level > level,
            Some(_) if scanned[variable.index()] == scan => false,
            Some(_) if !entry.flexible && entry.level > level => true,
            Some(definition) => {
                scanned[variable.index()] = scan;
                // A refined hypothesis is in scope whatever the branch says of it.
                let level = if entry.flexible { level } else { u32::MAX };
                offends(store, scanned, scan, (solved, level), definition)
            }
        }
    })
}
