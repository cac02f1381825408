//! The actions at a hole.

use std::cell::LazyCell;

use beluga_checker::{Introduction, Split};
use beluga_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::nesting::Reach;
use super::{Action, ActionKind, Place};

/// A title shows no more characters of an expression than this.
const TITLE_LENGTH: usize = 60;

impl Place<'_> {
    pub(super) fn at_hole(&self, hole: &SyntaxToken, wanted: &dyn Fn(ActionKind) -> bool) -> Option<Vec<Action>> {
        let (node, range) = (hole.parent()?, hole.text_range());
        let (inspection, environment) = (self.part.inspection()?, self.part.environment());
        let (token, at) = (self.map.token_at(range.start())?, range.start());
        let replacing = |(reach, text): (Reach, String)| {
            let text = if reach.needs_parentheses(&node) { format!("({text})") } else { text };
            (range, self.style.spell(&if is_script(&node) { format!("solve {text}") } else { text }))
        };
        let faults = LazyCell::new(|| self.faults_after(&[]));
        let mut actions = Vec::new();
        // It takes the first of the edits that checks.
        let mut offer = |kind, title: String, edits: &[(TextRange, String)]| {
            let checked = edits.chunks(1).find(|edits| self.faults_after(edits) <= *faults);
            actions.extend(checked.map(|edits| Action { title, kind, edits: edits.to_vec(), mends: &[] }));
        };
        let splits = LazyCell::new(|| inspection.splits(&environment, token));
        if wanted(ActionKind::Fill) {
            let absurd = splits.iter().filter(|split| split.patterns.is_empty()).map(|split| self.split(at, split));
            let fitting = inspection.fillings(&environment, token).into_iter().map(|text| (Reach::of(&text), text));
            for filling in absurd.chain(fitting) {
                let title = format!("Fill with {}", shortened(&self.style.spell(&filling.1)));
                offer(ActionKind::Fill, title, &[replacing(filling)]);
            }
        }
        if wanted(ActionKind::Introduce)
            && let Some(introduction) = inspection.introduction(&environment, token)
        {
            let edit = replacing(self.introduction(at, &introduction));
            offer(ActionKind::Introduce, "Introduce arguments".to_owned(), &[edit]);
        }
        if wanted(ActionKind::Split) {
            for split in splits.iter() {
                let nested = replacing(self.split(at, split));
                let edits: Vec<_> = self.refine_branch(&node, split).into_iter().chain([nested]).collect();
                offer(ActionKind::Split, format!("Split on {}", split.variable), &edits);
            }
        }
        if wanted(ActionKind::Unbox) {
            for split in inspection.unboxings(&environment, token) {
                offer(ActionKind::Unbox, format!("Unbox {}", split.variable), &[replacing(self.split(at, &split))]);
            }
        }
        Some(actions)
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
