//! The check of a case tree.

use crate::*;

/// Why the clauses of a match cover a goal. The kernel numbers new variables as [`Goal`] does on the same store.
#[derive(Clone, Debug)]
pub enum Tree {
    /// A clause, by its position, and a value for each of its variables.
    Leaf(usize, Vec<Object>),
    /// A tree for each alternative that does not clash, in order.
    Split(Unknown, Vec<Tree>),
    /// The tree is not looked at if the step ends in a clash.
    Step(Step, Box<Tree>),
    /// No claim: the match does not count as covering.
    Gap,
}

impl<N: Notes> Kernel<'_, N> {
    /// Whether it would take a leaf, were all variables in scope but those of its clause. This is for searches.
    pub fn would_take(mut self, goal: &Goal, clause: &Clause, values: &[Object]) -> bool {
        let others = self.store.variables().filter(|variable| !clause.variables.contains(variable));
        others.for_each(|variable| _ = self.enter(variable));
        self.is_leaf(goal, clause, values)
    }

    /// Every instance of `goal` matches one of `clauses`, which are well typed.
    pub(crate) fn check_tree(&mut self, goal: &Goal, clauses: &[Clause], tree: &Tree) -> Checked {
        tick();
        let mark = self.store.mark();
        match tree {
            Tree::Gap => self.covers = false,
            Tree::Leaf(clause, values) => {
                if !clauses.get(*clause).is_some_and(|clause| self.is_leaf(goal, clause, values)) {
                    return Err(Fault::Leaf(self.site));
                }
            }
            Tree::Step(step @ (Step::Strengthen(variable) | Step::Detach(variable, _)), tree) => {
                let is_open = self.is_in_scope(*variable) && self.store[*variable].value.is_none();
                self.require(is_open, "a case tree strengthens what is no hypothesis")?;
                let mut goal = goal.clone();
                let outcome = goal.step(self.globals, self.store, *step);
                if self.has_instances(mark, outcome)? {
                    self.check_tree(&goal, clauses, tree)?;
                }
            }
            Tree::Split(unknown, trees) => {
                let is_in_scope = !matches!(*unknown, Unknown::Meta(variable) if !self.is_in_scope(variable));
                let alternatives = is_in_scope.then(|| goal.alternatives(self.globals, self.store, *unknown));
                let mut trees = trees.iter();
                for alternative in self.expect(alternatives.flatten(), "a case tree splits what cannot be split")? {
                    let mut goal = goal.clone();
                    let outcome = goal.enter(self.globals, self.store, *unknown, alternative);
                    if self.has_instances(mark, outcome)? {
                        self.check_tree(&goal, clauses, self.expect(trees.next(), "a case tree lacks a case")?)?;
                    }
                    self.store.rollback(mark);
                }
                self.require(trees.next().is_none(), "a case tree has a case too many")?;
            }
        }
        self.store.rollback(mark);
        Ok(())
    }

    /// New variables count as in scope, so they must come from variables that are.
    fn has_instances<T>(&self, before: Mark, outcome: Solved<T>) -> Checked<bool> {
        let is_scoped = self.store.assigned_since(before).all(|variable| self.is_in_scope(variable));
        self.require(is_scoped, "a case tree defines what is no hypothesis").map(|()| outcome.is_ok())
    }

    /// Whether `values` are well typed, satisfy the refinement of `clause`, and make its copatterns those of `goal`.
    fn is_leaf(&mut self, goal: &Goal, clause: &Clause, values: &[Object]) -> bool {
        // Each value is checked before its variable is defined, so it mentions only the goal's and the earlier ones.
        let define = |(&variable, value): (_, &Object)| {
            self.is_free(variable) && self.check_object(value, &self.store[variable].ty.clone()).is_ok() && {
                self.store.assign(variable, value.clone());
                true
            }
        };
        if values.len() != clause.variables.len() || !clause.variables.iter().zip(values).all(define) {
            return false;
        }
        let store = &*self.store;
        let holds = |(variable, value): &(_, Object)| {
            store.equal_objects(&store.object(*variable), value, &store[*variable].ty)
        };
        let agrees = |value: &Copattern, pattern: &Copattern| match (value, pattern) {
            (Copattern::Argument(value), Copattern::Argument(pattern)) => same_argument(store, goal, value, pattern),
            (Copattern::Observe(one, values), Copattern::Observe(other, patterns)) => {
                one == other && pairwise(values, patterns, |value, pattern| same_object(store, value, pattern))
            }
            _ => false,
        };
        clause.refinement.iter().all(holds)
            && (goal.copatterns.get(..clause.copatterns.len()))
                .is_some_and(|uses| pairwise(uses, &clause.copatterns, agrees))
    }
}

fn pairwise<T>(values: &[T], patterns: &[T], agree: impl Fn(&T, &T) -> bool) -> bool {
    values.len() == patterns.len() && values.iter().zip(patterns).all(|(value, pattern)| agree(value, pattern))
}

fn same_object(store: &Store<impl Notes>, value: &Object, pattern: &Object) -> bool {
    let Object::Sub(Sub::Variable(closure)) = value else {
        return store.equal_objects(value, pattern, &MetaType::Context(None));
    };
    closure.variable.free().is_some_and(|variable| store.equal_objects(value, pattern, &store[variable].ty))
}

fn same_argument(store: &Store<impl Notes>, goal: &Goal, value: &Argument, pattern: &Argument) -> bool {
    match (value, pattern) {
        (Argument::Value(value), Argument::Value(pattern)) => same_pattern(store, goal, value, pattern),
        (Argument::Meta(value), Argument::Meta(pattern)) => same_object(store, value, pattern),
        _ => false,
    }
}

fn same_pattern(store: &Store<impl Notes>, goal: &Goal, value: &Pattern, pattern: &Pattern) -> bool {
    tick();
    match (goal.resolve(value), pattern) {
        (_, Pattern::Variable(_) | Pattern::Wildcard) => true,
        (Pattern::Box(value), Pattern::Box(pattern)) => same_object(store, value, pattern),
        (Pattern::Constructor(one, values), Pattern::Constructor(other, patterns)) => {
            one == other && pairwise(values, patterns, |value, pattern| same_argument(store, goal, value, pattern))
        }
        (Pattern::Tuple(values), Pattern::Tuple(patterns)) => {
            pairwise(values, patterns, |value, pattern| same_pattern(store, goal, value, pattern))
        }
        _ => false,
    }
}
