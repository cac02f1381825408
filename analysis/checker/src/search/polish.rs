//! From a proof to text that checks: with as little written out, and as few steps, as the checker allows.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::proof::{Local, Proof, Step};
use super::uses::{Needs, StepId};
use super::write::{Detail, Line, Manner, write};
use super::{Request, Verdict};
use crate::core::{DeclId, Globals, Name};

/// A line that the checker refuses: its goal, and the step above it that was left out on trial.
type Fault = (usize, Option<StepId>);

pub(super) struct Polisher<'p, 'a> {
    pub globals: &'p Globals<'a>,
    pub request: &'p Request<'p>,
    pub names: &'p [(Name, Local)],
    pub habits: &'p FxHashMap<DeclId, Name>,
    pub is_term: bool,
}

/// The lines as one text. A `let` that follows another starts a line, and the formatter lays out the rest.
fn joined(lines: &[Line]) -> (String, Vec<usize>) {
    let (mut text, mut starts) = (String::new(), Vec::new());
    for line in lines {
        if text.ends_with(" in") {
            text.push('\n');
        } else if !text.is_empty()
            && !text.ends_with(' ')
            && !line.text.starts_with([' ', ',', ')'])
            && !line.text.is_empty()
        {
            text.push(' ');
        }
        starts.push(text.len());
        text.push_str(&line.text);
    }
    (text, starts)
}

/// The last doubtful step of each path that has not been tried, so that no two lie on one path.
fn next_trials(proof: &Proof, is_untried: &dyn Fn(StepId) -> bool, trials: &mut FxHashSet<StepId>) {
    let before = trials.len();
    proof.children().iter().for_each(|child| next_trials(child, is_untried, trials));
    let steps = proof
        .steps
        .iter()
        .rev()
        .filter_map(|step| if let Step::Match(step) = step { Some(Arc::as_ptr(step)) } else { None });
    if trials.len() == before {
        trials.extend(steps.filter(|&step| is_untried(step)).take(1));
    }
}

impl Polisher<'_, '_> {
    /// The text, and the lines that the checker refuses. They are `None` if the fault lies with the whole.
    fn check(
        &self,
        proof: &Proof,
        needs: &Needs,
        details: &FxHashMap<usize, Detail>,
        trials: &FxHashSet<StepId>,
    ) -> (String, Option<Vec<Fault>>) {
        let (names, habits, is_nested, is_term) = (self.names, self.habits, self.request.is_nested, self.is_term);
        let lines = write(self.globals, proof, &Manner { needs, details, trials, names, habits, is_nested, is_term });
        let (text, starts) = joined(&lines);
        let faulty = match (self.request.check)(&text) {
            Verdict::Accepted => Some(Vec::new()),
            Verdict::FaultsAt(offsets) => {
                let line = |offset: &usize| &lines[starts.partition_point(|start| start <= offset).saturating_sub(1)];
                Some(offsets.iter().map(line).map(|line| (line.node, line.trial)).collect())
            }
            Verdict::Refused => None,
        };
        (text, faulty)
    }

    /// The text with the functions that it calls, or else the goals whose proofs cannot be written.
    pub fn polish(&self, proof: &Proof) -> Result<(String, Vec<DeclId>), Vec<usize>> {
        let (mut details, mut dropped) = (FxHashMap::default(), FxHashSet::default());
        let mut needs = Needs::of(self.globals, proof, &dropped);
        let mut text = loop {
            let (text, faulty) = self.check(proof, &needs, &details, &FxHashSet::default());
            let mut nodes: Vec<usize> =
                faulty.ok_or_else(|| vec![culprit(proof)])?.into_iter().map(|(node, _)| node).collect();
            nodes.sort_unstable();
            nodes.dedup();
            let hopeless: Vec<_> =
                nodes.iter().copied().filter(|node| details.get(node) == Some(&Detail::Types)).collect();
            if nodes.is_empty() {
                break text;
            } else if !hopeless.is_empty() || (self.request.is_over)() && details.len() > 8 {
                return Err(hopeless);
            }
            for node in nodes {
                details.entry(node).and_modify(|detail| *detail = Detail::Types).or_insert(Detail::Arguments);
            }
        };
        let mut tried = FxHashSet::default();
        loop {
            let mut trials = FxHashSet::default();
            next_trials(proof, &|step| needs.doubtful.contains(&step) && !tried.contains(&step), &mut trials);
            if trials.is_empty() {
                return Ok((text, needs.called));
            }
            tried.extend(trials.iter().copied());
            // Those that lead to a fault are put back, and the others tried again.
            while !trials.is_empty() {
                let without: FxHashSet<_> = dropped.union(&trials).copied().collect();
                let fewer = Needs::of(self.globals, proof, &without);
                match self.check(proof, &fewer, &details, &trials) {
                    (shorter, Some(faulty)) if faulty.is_empty() => {
                        (text, needs, dropped) = (shorter, fewer, without);
                        break;
                    }
                    (_, Some(faulty)) if faulty.iter().any(|(_, trial)| trial.is_some()) => {
                        faulty.iter().filter_map(|(_, trial)| *trial).for_each(|trial| _ = trials.remove(&trial));
                    }
                    _ => break,
                }
            }
        }
    }
}

/// The goal to give up when a proof is refused as a whole, as for its measure: the first that has several below it.
fn culprit(proof: &Proof) -> usize {
    match proof.children() {
        [only] => culprit(only),
        _ => proof.node,
    }
}
