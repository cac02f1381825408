//! Quick fixes for slips. Each module proposes edits for a problem, likeliest first, and checking them picks the best.

mod boxes;
mod branches;
mod declarations;
mod names;
mod punctuation;
mod remedies;
mod site;
mod substitutions;
#[cfg(test)]
mod tests;

use beluga_resolve::diagnostic::Severity;
use beluga_syntax::TextRange;
use rustc_hash::FxHashSet;

use self::site::Site;
use super::trial::{Faults, Trial};
use super::{Action, ActionKind, Edits, Place};
use crate::db::Unit;
use crate::diagnostic::{Diagnostic, groups};
use crate::ide::style::Style;
use crate::report::owner;
use crate::snapshot::Analysis;

/// A selection may cover many problems. Only the first few get fixes.
const PROBLEMS: usize = 3;
/// How many fixes are offered that mend as much as the best.
const ALTERNATIVES: usize = 3;
/// How many bytes are checked for one problem, and within what number of checks.
const CHECKED_BYTES: usize = 1_500_000;
const CHECKS: (usize, usize) = (8, 250);
/// Most proposals for a syntax error do not parse, which is cheaper to find out.
const PARSES_PER_CHECK: usize = 4;
/// How many more proposals are checked once one leaves no error.
const SECOND_THOUGHTS: usize = 12;

struct Proposal {
    title: String,
    edits: Edits,
    standing: Standing,
}

/// What a proposal must achieve to be offered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// Nothing, since the message advises it.
    Advised,
    /// Fewer errors at some stage, and no more at an earlier one.
    Guess,
    /// Fewer errors, with no new gap or warning: it changes what the author wrote.
    LastResort,
}

impl Proposal {
    fn new(title: impl Into<String>, edits: impl IntoIterator<Item = (TextRange, String)>) -> Proposal {
        let mut edits: Edits = edits.into_iter().collect();
        edits.sort_by_key(|(range, _)| (range.start(), range.end()));
        Proposal { title: title.into(), edits, standing: Standing::Guess }
    }

    fn change(range: TextRange, text: impl Into<String>) -> Proposal {
        let text = text.into();
        Proposal::new(format!("Change to {text}"), [(range, text)])
    }

    fn advised(self) -> Proposal {
        Proposal { standing: Standing::Advised, ..self }
    }

    fn is_advised(&self) -> bool {
        self.standing == Standing::Advised
    }

    fn fits(&self, range: TextRange) -> bool {
        let is_ordered = self.edits.windows(2).all(|pair| pair[0].0.end() <= pair[1].0.start());
        is_ordered && self.edits.iter().all(|(edited, _)| range.contains_range(*edited))
    }
}

impl Analysis {
    /// The fixes for the problems that a range touches. Those for one problem come best first.
    pub(super) fn mends(&self, unit: Unit, range: TextRange) -> Vec<Action> {
        let (parsed, text) = (self.parsed(unit), self.text(unit).as_str());
        let touches = |other: TextRange| range.intersect(other).is_some();
        let stray = parsed.diagnostics.iter().filter(|it| owner(parsed, text, it).is_none());
        let owners: Vec<_> =
            parsed.diagnostics.iter().filter(|it| touches(it.range)).filter_map(|it| owner(parsed, text, it)).collect();
        let own = self.parts(unit).filter(|part| touches(part.range()) || owners.contains(&part.index));
        let own = own.flat_map(|part| part.problems().into_iter().map(move |problem| (Some(part), problem)));
        let mut problems: Vec<_> = own.chain(stray.map(|problem| (None, problem.clone()))).collect();
        problems.retain(|(_, it)| {
            let is_hopeless = matches!(it.group(), "limit" | "internal" | "trust" | "eval" | "query");
            touches(it.range) && it.severity != Severity::Info && !is_hopeless
        });
        problems.sort_by_key(|(_, it)| (it.range != range, it.severity, it.range.len()));
        let mut actions = Vec::new();
        for (part, problem) in problems.iter().take(PROBLEMS) {
            let (root, style) = (self.parse(unit).syntax(), Style::of(self, unit));
            let part = part.filter(|_| !declarations::needs_whole_file(problem.code));
            let trial = part.map_or_else(|| Trial::of_syntax(text), Trial::of);
            let site = Site::new(text, root.clone(), trial.range, problem, &style);
            let place = part.map(|part| Place { part, map: part.map(), root, style: Style::of(self, unit), range });
            actions.extend(best(self, &trial, problem, propose(&site, place.as_ref())));
        }
        actions
    }
}

fn propose(site: &Site<'_>, place: Option<&Place<'_>>) -> Vec<Proposal> {
    let mut proposals = remedies::propose(site);
    proposals.extend(declarations::propose(site, place));
    let is_unparsed = matches!(site.problem.code, "syntax/unexpected-token" | "syntax/unclosed-bracket");
    if let Some(place) = place {
        proposals.extend(names::propose(site, place));
        proposals.extend(boxes::propose(site, place));
        if !is_unparsed && site.problem.group() != "lint" {
            proposals.extend(branches::propose(site));
            proposals.extend(substitutions::propose(site, place));
        }
    }
    if is_unparsed || site.problem.code == "syntax/old-syntax" {
        proposals.extend(punctuation::propose(site));
    } else {
        proposals.extend(
            remedies::last_resorts(site).into_iter().map(|it| Proposal { standing: Standing::LastResort, ..it }),
        );
    }
    proposals
}

/// The proposals that leave the fewest faults if that is an improvement, and then the advised ones.
fn best(analysis: &Analysis, trial: &Trial<'_>, problem: &Diagnostic, mut proposals: Vec<Proposal>) -> Vec<Action> {
    let mut seen = FxHashSet::default();
    proposals.retain(|proposal| proposal.fits(trial.range) && seen.insert(proposal.edits.clone()));
    let Some(before) = proposals.first().and_then(|_| trial.faults(&Vec::new())) else { return Vec::new() };
    let mut checks = (CHECKED_BYTES / usize::from(trial.range.len()).max(1)).clamp(CHECKS.0, CHECKS.1);
    let mut parses = checks * PARSES_PER_CHECK;
    let mut judged: Vec<(Faults, Proposal)> = Vec::new();
    for proposal in proposals {
        if !proposal.is_advised() && (checks == 0 || parses == 0) {
            continue;
        }
        salsa::Database::unwind_if_revision_cancelled(&analysis.db);
        let parse = trial.parse(&proposal.edits);
        parses = parses.saturating_sub(1);
        let allowed = before.syntax.saturating_sub(usize::from(!proposal.is_advised() && is_from_parser(problem)));
        if parse.errors().len() > allowed {
            continue;
        }
        checks = checks.saturating_sub(1);
        let Some(faults) = trial.check(&parse) else { continue };
        let adds_doubts = faults.coverage > before.coverage || faults.warnings > before.warnings;
        if proposal.standing == Standing::LastResort && adds_doubts {
            continue;
        }
        if faults.errors() == [0; 5] {
            checks = checks.min(if faults.warnings == 0 { 0 } else { SECOND_THOUGHTS });
        }
        judged.push((faults, proposal));
    }
    judged.sort_by_key(|(faults, _)| *faults);
    let least = judged.first().map(|(faults, _)| *faults);
    let is_better = |faults: Faults| match problem.severity {
        Severity::Error => faults.errors() < before.errors(),
        _ => faults < before,
    };
    let mends = groups().find(|group| **group == problem.group()).map(std::slice::from_ref).unwrap_or_default();
    let mut titles = FxHashSet::default();
    let chosen = judged.into_iter().enumerate().filter(|(rank, (faults, proposal))| {
        proposal.is_advised() || *rank < ALTERNATIVES && Some(*faults) == least && is_better(*faults)
    });
    let chosen = chosen.map(|(_, (_, proposal))| proposal).filter(|proposal| titles.insert(proposal.title.clone()));
    chosen.map(|Proposal { title, edits, .. }| Action { title, kind: ActionKind::QuickFix, edits, mends }).collect()
}

fn is_from_parser(problem: &Diagnostic) -> bool {
    let is_unclosed = problem.group() == "syntax" && problem.code.contains("unclosed");
    is_unclosed || matches!(problem.code, "syntax/unexpected-token" | "syntax/old-syntax")
}
