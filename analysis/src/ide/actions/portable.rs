//! The quick fixes of `portable/` warnings.

use beluga_syntax::TextRange;

use super::trial::Trial;
use super::{Action, ActionKind, Edits, Place};
use crate::db::Unit;
use crate::ide::style::Style;
use crate::portable::Finding;
use crate::snapshot::Analysis;

/// A selection may cover many warnings. Only the first few get fixes.
const WARNINGS: usize = 8;

impl Analysis {
    /// The fixes of the `portable/` warnings that a range touches, the narrowest warning first.
    pub fn portability_fixes(&self, unit: Unit, range: TextRange) -> Vec<Action> {
        let mut found = self.portability(unit);
        found.retain(|finding| finding.diagnostic.range.intersect(range).is_some());
        found.sort_by_key(|finding| (finding.diagnostic.range != range, finding.diagnostic.range.len()));
        let mut actions = Vec::new();
        for (title, edits) in found.into_iter().take(WARNINGS).filter_map(|finding| self.fix_of(unit, finding)) {
            let edits = Style::of(self, unit).keeping_formatted(&edits).unwrap_or(edits);
            let action = Action { title, kind: ActionKind::QuickFix, edits, mends: &["portable"] };
            if !actions.contains(&action) {
                actions.push(action);
            }
        }
        actions
    }

    /// It is `None` if the fix would add an error.
    fn fix_of(&self, unit: Unit, Finding { diagnostic, fix }: Finding) -> Option<(String, Edits)> {
        let (part, style) = (self.part_at(unit, diagnostic.range.start()), Style::of(self, unit));
        let Some((title, mut edits)) = fix else {
            let signature = self.declaring_part(self.project(unit), part?.info().declared.first()?.id)?;
            let root = self.parse(unit).syntax();
            let place = Place { part: signature, map: signature.map(), root, style, range: signature.range() };
            let is_on_call = diagnostic.code == "portable/measure" && signature.id() != part?.id();
            return is_on_call.then(|| place.add_measure()).flatten().map(|action| (action.title, action.edits));
        };
        edits.iter_mut().for_each(|(_, text)| *text = style.spell(text));
        let trial =
            part.map(Trial::of).filter(|trial| edits.iter().all(|(range, _)| trial.range.contains_range(*range)));
        let errors = |trial: &Trial<'_>, edits: &Edits| trial.faults(edits).map(|faults| faults.errors());
        let is_safe = trial
            .is_none_or(|trial| errors(&trial, &edits).is_some_and(|after| Some(after) <= errors(&trial, &Vec::new())));
        is_safe.then(|| (style.spell(&title), edits))
    }
}
