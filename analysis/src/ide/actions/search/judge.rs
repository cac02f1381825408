//! Checks the text of a proof in the place of its hole, as if the author had typed it there.

use beluga_checker::{Inspection, Totality, Verdict};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::{Hir, SourceMap, lower, part_sources};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange, TextSize};

use super::super::nesting::Reach;
use super::super::trial::{Faults, Trial};
use super::super::{Edits, Place, edited};
use crate::db::checks;
use crate::diagnostic::group;

/// What stands for the proof while the text around it is worked out. No source has this character.
const PROOF: char = '\u{e000}';

pub(super) struct Judge<'j, 'a> {
    place: &'j Place<'a>,
    hole: &'j SyntaxNode,
    trial: Trial<'a>,
    before: Faults,
    /// The function's place in its group, and whether it is yet to be given a measure.
    position: usize,
    lacks_measure: bool,
}

/// What is wrong with a proof, even where it is only a warning in a function that is not total.
fn is_fault(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
        || diagnostic.severity == Severity::Warning && matches!(group(diagnostic.code), "coverage" | "type" | "lint")
}

impl<'j, 'a> Judge<'j, 'a> {
    pub fn new(place: &'j Place<'a>, hole: &'j SyntaxNode) -> Option<Self> {
        let (part, trial) = (place.part, Trial::of(place.part));
        let own = part.info().declared.first()?.id;
        let position = part.group().iter().position(|(id, _)| *id == own)?;
        let is_unmeasured = match &part.group()[position].1 {
            Totality::Total(measure) => measure.as_ref().is_some_and(Vec::is_empty),
            other => *other == Totality::Partial,
        };
        // A function that recurses in a way that no measure allows is left without one.
        let uses = &checks::body(part.db(), part.node).outcome.summary.uses;
        let is_recursive = uses.iter().any(|(used, _)| *used == own);
        let lacks_measure = is_unmeasured && (!is_recursive || place.measures(position, None).is_some());
        Some(Judge { place, hole, before: trial.faults(&Vec::new())?, trial, position, lacks_measure })
    }

    pub fn is_nested(&self) -> bool {
        Reach::Branching.needs_parentheses(self.hole) && !Reach::Open.needs_parentheses(self.hole)
    }

    /// The edit that puts a proof in the place of the hole, and where in it the proof starts.
    fn edit(&self, proof: &str) -> ((TextRange, String), usize) {
        let reach = match Reach::of(proof) {
            Reach::Atom => Reach::Atom,
            _ if ["let ", "case ", "fn ", "mlam ", "impossible ", "\\"].iter().any(|it| proof.starts_with(it)) => {
                Reach::Open
            }
            reach => reach,
        };
        let (range, around) = self.place.replacing(self.hole, (reach, PROOF.to_string()));
        ((range, around.replace(PROOF, proof)), around.find(PROOF).unwrap_or(0))
    }

    /// The measures that the group needs with this body, which are none if it has them. It is `None` if there are none
    /// under which it terminates.
    fn measures(&self, body: impl FnOnce() -> Option<Hir>) -> Option<Edits> {
        let part = self.place.part;
        if !self.lacks_measure {
            return Some(Vec::new());
        }
        let Hir::Body(body) = body()? else { return None };
        let (environment, own) = (part.environment(), part.group()[self.position].0);
        let draft = Inspection::of_body(&environment, own, &body, part.options())?;
        let measures = self.place.inferred_measures(self.position, Some(&draft))?;
        Some(self.place.annotations(self.position, &measures).map(|(edits, _)| edits).unwrap_or_default())
    }

    pub fn verdict(&self, proof: &str) -> Verdict {
        let ((range, text), within) = self.edit(proof);
        let start = usize::from(range.start() - self.place.part.range().start()) + within;
        let parse = self.trial.parse(&vec![(range, text)]);
        let (mut spans, mut is_recursive) = (Vec::new(), false);
        let faults = self.trial.check_noting(&parse, &mut |diagnostic| {
            let is_excused = self.lacks_measure && group(diagnostic.code) == "termination";
            is_recursive |= is_excused;
            spans.extend((is_fault(diagnostic) && !is_excused).then_some(diagnostic.span));
        });
        let Some(((after, hir), body)) = faults.zip(part_sources(&parse.file()).pop()) else { return Verdict::Refused };
        let map = SourceMap::new(&body.green);
        let offsets = spans.iter().filter_map(|span| usize::from(map.range(*span).start()).checked_sub(start));
        let offsets: Vec<_> = offsets.filter(|&offset| offset < proof.len()).collect();
        let after = if is_recursive { Faults { termination: 0, ..after } } else { after };
        if !offsets.is_empty() {
            Verdict::FaultsAt(offsets)
        } else if self.is_no_worse(after) && self.measures(|| hir).is_some() {
            Verdict::Accepted
        } else {
            Verdict::Refused
        }
    }

    fn is_no_worse(&self, after: Faults) -> bool {
        after.errors().iter().zip(self.before.errors()).all(|(after, before)| *after <= before)
    }

    /// The proof as the file writes it, and all the edits.
    /// A function without recursion is declared total if it `may_be_total`.
    pub fn edits(&self, proof: &str, may_be_total: bool) -> Option<(String, Edits)> {
        let (place, ((range, text), _)) = (self.place, self.edit(proof));
        let filled = vec![(range, place.style.spell(&text))];
        let body = || {
            let source = part_sources(&self.trial.parse(&filled).file()).pop()?;
            Some(lower(&source.green, place.part.info(), &place.part.scope()).hir)
        };
        let (group, mut measures) = (place.part.group(), self.measures(body)?);
        let is_partial = |(_, totality): &&(_, Totality)| *totality == Totality::Partial;
        let is_alone = group.iter().filter(is_partial).count() == 1 && group[self.position].1 == Totality::Partial;
        if measures.is_empty() && is_alone && self.lacks_measure && may_be_total {
            let function = self.hole.ancestors().find_map(|it| it.children().find_map(ast::Signature::cast));
            measures.extend(function.and_then(|signature| place.annotate(&signature, "/ total /")));
        }
        let mut annotated: Edits = measures.into_iter().chain(filled.iter().cloned()).collect();
        annotated.sort_by_key(|(range, _)| (range.start(), range.end()));
        let checks = |edits: &Edits| {
            let own: Edits =
                edits.iter().filter(|(range, _)| self.trial.range.contains_range(*range)).cloned().collect();
            // The trial lacks the new measures of the rest of the group, under which the inference found no fault.
            let excused =
                |after: Faults| if own.len() < edits.len() { Faults { termination: 0, ..after } } else { after };
            self.trial.faults(&own).is_some_and(|after| self.is_no_worse(excused(after)))
        };
        let edits = [annotated, filled.clone()].into_iter().find(checks)?;
        let alone = place.style.formatted(&filled);
        Some((self.shown(&alone), if edits == filled { alone } else { place.style.formatted(&edits) }))
    }

    /// The proof as these formatted edits lay it out, without the indentation of its place.
    fn shown(&self, edits: &Edits) -> String {
        let text = self.place.part.analysis.text(self.place.part.unit).as_str();
        let range = edits.iter().map(|(range, _)| *range).fold(self.hole.text_range(), TextRange::cover);
        let shown = edited(text, range, edits);
        let after: TextSize = range.end() - self.hole.text_range().end();
        let own = shown
            .trim_end()
            .trim_end_matches(|it: char| after > 0.into() && (it == ';' || it.is_whitespace()))
            .trim_start();
        let depth = |line: &str| line.len() - line.trim_start().len();
        let margin = own.lines().skip(1).filter(|line| !line.trim().is_empty()).map(depth).min().unwrap_or(0);
        own.lines().map(|line| &line[depth(line).min(margin)..]).collect::<Vec<_>>().join("\n")
    }
}
