//! The actions at a hole.

use std::cell::LazyCell;

use beluga_checker::{Introduction, Split};
use beluga_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextSize};

use super::nesting::Reach;
use super::{Action, ActionKind, Place};

/// A title shows no more characters of an expression than this.
const TITLE_LENGTH: usize = 60;

impl Place<'_> {
    pub(super) fn at_hole(&self, hole: &SyntaxToken, wanted: &dyn Fn(ActionKind) -> bool) -> Option<Vec<Action>> {
        let (node, range) = (hole.parent()?, hole.text_range());
        let (inspection, environment) = (self.part.inspection()?, self.part.environment());
        let (token, at) = (self.map.token_at(range.start())?, range.start());
        let mut offers = Vec::new();
        if wanted(ActionKind::Introduce) {
            let text = inspection.introduction(&environment, token).map(|it| self.introduction(at, &it));
            offers.extend(text.map(|text| (ActionKind::Introduce, "Introduce arguments".to_owned(), text)));
        }
        if wanted(ActionKind::Fill) {
            for text in inspection.fillings(&environment, token) {
                let title = format!("Fill with {}", shortened(&self.style.spell(&text)));
                offers.push((ActionKind::Fill, title, (Reach::of(&text), text)));
            }
        }
        if wanted(ActionKind::Split) {
            for split in inspection.splits(&environment, token) {
                offers.push((ActionKind::Split, format!("Split on {}", split.variable), self.split(at, &split)));
            }
        }
        if wanted(ActionKind::Unbox) {
            for split in inspection.unboxings(&environment, token) {
                offers.push((ActionKind::Unbox, format!("Unbox {}", split.variable), self.split(at, &split)));
            }
        }
        let faults = LazyCell::new(|| self.faults_after(&[]));
        let checked = offers.into_iter().filter_map(|(kind, title, (reach, text))| {
            let text = if reach.needs_parentheses(&node) { format!("({text})") } else { text };
            let text = if is_script(&node) { format!("solve {text}") } else { text };
            let edits = vec![(range, self.style.spell(&text))];
            (self.faults_after(&edits) <= *faults).then_some(Action { title, kind, edits, mends: &[] })
        });
        Some(checked.collect())
    }

    fn introduction(&self, at: TextSize, Introduction { binders, observations }: &Introduction) -> (Reach, String) {
        if observations.is_empty() {
            return (Reach::Open, format!("{binders}?"));
        }
        (
            Reach::Branching,
            format!("{binders}fun{}", self.style.branches(&self.style.branch_indentation(at), observations)),
        )
    }

    fn split(&self, at: TextSize, Split { scrutinee, patterns, .. }: &Split) -> (Reach, String) {
        let style = &self.style;
        match patterns.as_slice() {
            [] => (Reach::Open, format!("impossible {scrutinee}")),
            [pattern] => {
                let before = style.before(at).trim_start();
                let step = if before.is_empty() || before.starts_with("let ") { "" } else { style.step };
                let (line_end, indentation) = (style.line_end, style.indentation(at));
                (Reach::Open, format!("let {pattern} = {scrutinee} in{line_end}{indentation}{step}?"))
            }
            _ => (
                Reach::Branching,
                format!("case {scrutinee} of{}", style.branches(&style.branch_indentation(at), patterns)),
            ),
        }
    }
}

/// Whether a hole stands for a Harpoon script, and not for an expression.
fn is_script(hole: &SyntaxNode) -> bool {
    hole.parent().is_some_and(|parent| match parent.kind() {
        SyntaxKind::Body => parent
            .parent()
            .and_then(|function| function.first_token())
            .is_some_and(|it| it.kind() == SyntaxKind::ProofKeyword),
        SyntaxKind::Command => hole.next_sibling().is_none(),
        kind => matches!(kind, SyntaxKind::Hypothetical | SyntaxKind::Premise),
    })
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(TITLE_LENGTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
