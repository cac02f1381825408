//! Which clauses are never the first to match.

use super::matching::Match;
use super::{Coverage, Goal};

/// How many splits may be spent on what earlier clauses take from a more general one, and from each other.
const PROBE: u32 = 64;

/// A clause counts as unreachable only if it was seen to be hidden, and never seen to have a chance.
#[derive(Default)]
pub(super) struct Reach {
    is_allowed: Vec<bool>,
    is_hidden: Vec<bool>,
    /// The splits that are left, during such a probe.
    probe: Option<u32>,
}

impl Reach {
    pub fn new(clauses: usize) -> Reach {
        Reach { is_allowed: vec![false; clauses], is_hidden: vec![false; clauses], probe: None }
    }

    pub fn allow(&mut self, clauses: &[usize]) {
        clauses.iter().for_each(|&clause| self.is_allowed[clause] = true);
    }

    pub fn is_probing(&self) -> bool {
        self.probe.is_some()
    }

    pub fn may_split(&mut self) -> bool {
        self.probe = self.probe.map(|left| left.saturating_sub(1));
        self.probe != Some(0)
    }

    pub fn unreachable(&self) -> Vec<usize> {
        (0..self.is_hidden.len()).filter(|&clause| self.is_hidden[clause] && !self.is_allowed[clause]).collect()
    }
}

impl Coverage<'_, '_> {
    /// `clause` covers the goal. The `earlier` ones may take some of it, and none of the `later` ones gets any.
    pub(super) fn note_leaf(&mut self, goal: &Goal, earlier: &[usize], clause: usize, later: &[usize]) {
        if earlier.is_empty() || self.reach.is_probing() {
            self.reach.allow(earlier);
            self.reach.allow(&[clause]);
        } else if earlier.iter().chain([&clause]).any(|&clause| !self.reach.is_allowed[clause]) {
            self.reach.probe = Some(PROBE);
            let is_hidden = self.cover(goal, earlier).is_some();
            self.reach.probe = None;
            *if is_hidden { &mut self.reach.is_hidden[clause] } else { &mut self.reach.is_allowed[clause] } = true;
        }
        for &clause in later {
            if !self.reach.is_allowed[clause] && !self.reach.is_hidden[clause] {
                self.reach.is_hidden[clause] = !matches!(self.try_clause(goal, clause), Match::Never);
            }
        }
    }
}
