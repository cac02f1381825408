//! Which clauses are never the first to match.

use super::matching::Match;
use super::{Coverage, Goal};

/// A clause counts as unreachable only if it was seen to be hidden, and never seen to have a chance.
#[derive(Default)]
pub(super) struct Reach {
    is_allowed: Vec<bool>,
    is_hidden: Vec<bool>,
}

impl Reach {
    pub fn new(clauses: usize) -> Reach {
        Reach { is_allowed: vec![false; clauses], is_hidden: vec![false; clauses] }
    }

    pub fn allow(&mut self, clauses: &[usize]) {
        clauses.iter().for_each(|&clause| self.is_allowed[clause] = true);
    }

    pub fn unreachable(&self) -> Vec<usize> {
        (0..self.is_hidden.len()).filter(|&clause| self.is_hidden[clause] && !self.is_allowed[clause]).collect()
    }
}

impl Coverage<'_, '_> {
    /// The last of `viable` covers the goal, so none of the `later` clauses gets any of it.
    pub(super) fn note_leaf(&mut self, goal: &Goal, viable: &[usize], later: &[usize]) {
        self.reach.allow(viable);
        for &clause in later {
            if !self.reach.is_allowed[clause] && !self.reach.is_hidden[clause] {
                self.reach.is_hidden[clause] = !matches!(self.try_clause(goal, clause), Match::Never);
            }
        }
    }
}
