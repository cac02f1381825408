//! "Declare total", for a function without an annotation that would pass as total.

use beluga_checker::Totality;
use beluga_resolve::PartKind;
use beluga_resolve::hir::DeclId;
use beluga_syntax::ast::{self, AstNode};

use super::trial::{Faults, Trial};
use super::{Action, ActionKind, Place};
use crate::db::checks;
use crate::ide::style::Style;

impl Place<'_> {
    /// It is offered on the signature, and on a use that a `trust/` warning is about.
    pub(super) fn declare_total(&self) -> Vec<Action> {
        let part = self.part;
        if part.info().kind == PartKind::Signature {
            let own = part.info().declared.first().filter(|_| !part.info().group.is_empty() && !part.info().negated);
            return own.and_then(|own| self.annotation_for(own.id, false)).into_iter().collect();
        } else if part.info().kind != PartKind::Body {
            return Vec::new();
        }
        let uses = checks::body(part.db(), part.node).outcome.summary.uses.iter();
        let mut uses = uses.filter(|(_, span)| self.touches(self.map.range(*span))).peekable();
        let warnings = uses.peek().map(|_| part.trust()).unwrap_or_default();
        let doubted =
            uses.filter(|(_, span)| warnings.iter().any(|it| it.span == *span && it.code == "trust/uses-partial"));
        doubted.filter_map(|&(used, _)| self.annotation_for(used, true)).collect()
    }

    /// A recursive function has "Infer the measure" on its signature, so it only needs this `elsewhere`.
    fn annotation_for(&self, function: DeclId, elsewhere: bool) -> Option<Action> {
        let analysis = self.part.analysis;
        let part = analysis.declaring_part(self.part.project(), function).filter(|it| it.unit == self.part.unit)?;
        part.group().iter().find(|(id, totality)| *id == function && *totality == Totality::Partial)?;
        let signature = self.root.covering_element(part.range()).ancestors().find_map(ast::Signature::cast)?;
        let style = Style::of(analysis, part.unit);
        let there = Place { part, map: part.map(), root: self.root.clone(), style, range: part.range() };
        let bare = vec![self.annotate(&signature, "/ total /")?];
        let passes = |edits: &_| {
            Trial::of(part).faults(edits).is_some_and(|it| Faults { warnings: 0, ..it } == Faults::default())
        };
        let edits = match there.add_measure() {
            Some(measure) => {
                Some(measure.edits).filter(|edits| elsewhere && part.group().len() == 1 && passes(edits))?
            }
            None => Some(bare).filter(passes)?,
        };
        let title = format!("Declare {} total", signature.name()?.text());
        Some(Action { title, kind: ActionKind::QuickFix, edits, mends: &["trust"] })
    }
}
