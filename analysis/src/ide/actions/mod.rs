//! Edits that take a proof a step further, or mend it.

mod cases;
mod hole;
mod induction;
mod measure;
mod mend;
mod nesting;
mod order;
mod portable;
mod refine;
mod search;
mod siblings;
mod total;
mod trial;

use std::cell::LazyCell;

use beluga_syntax::{SyntaxNode, TextRange, TextSize};

pub use self::search::{Effort, Found};
use super::goal::hole_at;
use super::style::Style;
use crate::db::Unit;
use crate::snapshot::{Analysis, Part, PartMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Introduce,
    Split,
    Unbox,
    Fill,
    /// It mends what a diagnostic reports, or writes a measure.
    QuickFix,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// Each replaces a range of the file. They are in source order and do not overlap.
    pub edits: Vec<(TextRange, String)>,
    /// The groups of the diagnostics that it mends.
    pub mends: &'static [&'static str],
}

impl Action {
    /// The text of the file after the action.
    pub fn applied_to(&self, text: &str) -> String {
        edited(text, TextRange::up_to(TextSize::of(text)), &self.edits)
    }
}

type Edits = Vec<(TextRange, String)>;

/// A range of a text, after edits within that range.
fn edited(text: &str, range: TextRange, edits: &[(TextRange, String)]) -> String {
    let (mut result, mut copied) = (String::new(), range.start());
    for (replaced, replacement) in edits {
        result.extend([&text[TextRange::new(copied, replaced.start())], replacement]);
        copied = replaced.end();
    }
    result + &text[TextRange::new(copied, range.end().max(copied))]
}

/// The part for which actions are wanted.
struct Place<'a> {
    part: Part<'a>,
    map: PartMap,
    root: SyntaxNode,
    style: Style<'a>,
    /// The selection, or the cursor.
    range: TextRange,
}

impl Place<'_> {
    fn touches(&self, range: TextRange) -> bool {
        self.range.intersect(range).is_some()
    }
}

impl Analysis {
    /// The actions at a cursor or selection, of the kinds that are `wanted`. The best quick fix is the first.
    pub fn actions(&self, unit: Unit, range: TextRange, wanted: &dyn Fn(ActionKind) -> bool) -> Vec<Action> {
        self.prepare(unit);
        let mut actions = if wanted(ActionKind::QuickFix) { self.mends(unit, range) } else { Vec::new() };
        for part in self.parts(unit).filter(|part| part.range().intersect(range).is_some()) {
            let root = self.parse(unit).syntax();
            let place = Place { part, map: part.map(), root, style: Style::of(self, unit), range };
            if wanted(ActionKind::QuickFix) {
                let fixes =
                    place.add_missing_cases().into_iter().chain(place.add_measure()).chain(place.declare_total());
                for fix in fixes {
                    if !actions.contains(&fix) {
                        actions.push(fix);
                    }
                }
            }
            let hole = hole_at(&place.root, range).filter(|hole| part.range().contains_range(hole.text_range()));
            actions.extend(hole.and_then(|hole| place.at_hole(&hole, wanted)).into_iter().flatten());
        }
        let style = LazyCell::new(|| Style::of(self, unit));
        for fix in actions.iter_mut().filter(|action| action.kind == ActionKind::QuickFix) {
            if let Some(edits) = style.keeping_formatted(&fix.edits) {
                fix.edits = edits;
            }
        }
        actions
    }
}
