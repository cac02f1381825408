//! The sums of many trials.

use std::collections::BTreeMap;
use std::fmt;

use beluga_checker::Trial;

#[derive(Default)]
pub struct Tally {
    pub functions: u32,
    /// The functions with at least one run that ended well.
    pub run: u32,
    pub faulty: u32,
    pub runs: u32,
    pub regrouped: u32,
    pub branches: usize,
    pub taken: usize,
    /// Functions that were not run, and runs that were abandoned, by reason.
    not_run: BTreeMap<&'static str, u32>,
    abandoned: BTreeMap<&'static str, u32>,
}

/// Why a trial has neither a run nor a fault.
pub fn why_not_run(trial: &Trial) -> Option<&'static str> {
    (trial.runs == 0 && trial.fault.is_none()).then(|| match trial.abandoned.first() {
        Some(reason) => reason,
        None if trial.is_vacuous => "it has no arguments to be run on, or concludes an empty type",
        None => "no arguments were found",
    })
}

impl Tally {
    pub fn add(&mut self, trial: &Trial) {
        self.functions += 1;
        self.run += u32::from(trial.runs > 0);
        self.faulty += u32::from(trial.fault.is_some());
        self.runs += trial.runs;
        self.regrouped += trial.regrouped;
        self.branches += trial.branches.0;
        self.taken += trial.branches.1;
        why_not_run(trial).into_iter().for_each(|reason| *self.not_run.entry(reason).or_default() += 1);
        trial.abandoned.iter().for_each(|reason| *self.abandoned.entry(reason).or_default() += 1);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { functions, run, faulty, runs, regrouped, branches, taken, not_run, abandoned } = self;
        write!(out, "{run} of {functions} functions run, {faulty} with a fault; ")?;
        write!(out, "{runs} runs, {regrouped} with regrouping; {taken} of {branches} branches taken")?;
        not_run.iter().try_for_each(|(reason, count)| write!(out, "\n    {count} functions not run: {reason}"))?;
        abandoned.iter().try_for_each(|(reason, count)| write!(out, "\n    {count} runs abandoned: {reason}"))
    }
}
