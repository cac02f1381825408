//! The actions at a hole.

use std::cell::LazyCell;

use beluga_checker::{Introduction, Split};
use beluga_syntax::{SyntaxNode, SyntaxToken, TextRange};

use super::nesting::Reach;
use super::{Action, ActionKind, Place};
use crate::forms::is_script;

/// A title shows no more characters of an expression than this.
const TITLE_LENGTH: usize = 60;

impl Place<'_> {
    pub(super) fn at_hole(&self, hole: &SyntaxToken, wanted: &dyn Fn(ActionKind) -> bool) -> Option<Vec<Action>> {
        let (node, range) = (hole.parent()?, hole.text_range());
        let (inspection, environment) = (self.part.inspection()?, self.part.environment());
        let token = self.map.token_at(range.start())?;
        let replacing = |text| self.replacing(&node, text);
        let faults = LazyCell::new(|| self.faults_after(&[]));
        let mut actions = Vec::new();
        // It takes the first of the edits that checks.
        let mut offer = |kind, title: String, edits: &[(TextRange, String)]| {
            let checked = edits.chunks(1).find(|edits| self.faults_after(edits) <= *faults);
            actions.extend(checked.map(|edits| Action { title, kind, edits: self.style.formatted(edits), mends: &[] }));
        };
        let splits = LazyCell::new(|| inspection.splits(&environment, token));
        if wanted(ActionKind::Fill) {
            let absurd = splits.iter().filter(|split| split.patterns.is_empty()).map(impossible);
            let fitting = inspection.fillings(&environment, token).into_iter().map(|text| (Reach::of(&text), text));
            for filling in absurd.chain(fitting) {
                let title = format!("Fill with {}", shortened(&self.style.spell(&filling.1)));
                offer(ActionKind::Fill, title, &[replacing(filling)]);
            }
        }
        if wanted(ActionKind::Introduce)
            && let Some(introduction) = inspection.introduction(&environment, token)
        {
            let edit = replacing(self.introduction(&introduction));
            offer(ActionKind::Introduce, "Introduce arguments".to_owned(), &[edit]);
        }
        if wanted(ActionKind::Split) {
            for split in splits.iter() {
                let nested = self.split(&node, split);
                let edits: Vec<_> = self.refine_branch(&node, split).into_iter().chain([nested]).collect();
                offer(ActionKind::Split, format!("Split on {}", split.variable), &edits);
            }
        }
        if wanted(ActionKind::Unbox) {
            for split in inspection.unboxings(&environment, token) {
                offer(ActionKind::Unbox, format!("Unbox {}", split.variable), &[self.split(&node, &split)]);
            }
        }
        Some(actions)
    }

    /// The edit that puts an expression in the place of a hole.
    pub(super) fn replacing(&self, hole: &SyntaxNode, (reach, text): (Reach, String)) -> (TextRange, String) {
        let text = if reach.needs_parentheses(hole) { format!("({text})") } else { text };
        (hole.text_range(), self.style.spell(&if is_script(hole) { format!("solve {text}") } else { text }))
    }

    fn introduction(&self, Introduction { binders, observations }: &Introduction) -> (Reach, String) {
        if observations.is_empty() {
            return (Reach::Open, format!("{binders}?"));
        }
        (Reach::Branching, format!("{binders}fun{}", self.style.branches(observations)))
    }

    fn split(&self, hole: &SyntaxNode, split: &Split) -> (TextRange, String) {
        match &split.patterns[..] {
            [] => self.replacing(hole, impossible(split)),
            patterns => self.matching(hole, &split.scrutinee, patterns),
        }
    }

    /// The edit that makes a hole a `let` or a `case`, with its line breaks but no indentation.
    pub(super) fn matching(&self, hole: &SyntaxNode, scrutinee: &str, patterns: &[String]) -> (TextRange, String) {
        let style = &self.style;
        let text = match &self.named_as_siblings(hole, patterns)[..] {
            [pattern] => (Reach::Open, format!("let {pattern} = {scrutinee} in{}?", style.line_end)),
            patterns => (Reach::Branching, format!("case {scrutinee} of{}", style.branches(patterns))),
        };
        self.replacing(hole, text)
    }
}

fn impossible(split: &Split) -> (Reach, String) {
    (Reach::Open, format!("impossible {}", split.scrutinee))
}

pub(super) fn shortened(text: &str) -> String {
    text.char_indices().nth(TITLE_LENGTH).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
