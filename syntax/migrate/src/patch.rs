//! Changes to tokens, and the edits of text that they add up to. None of them can lose a comment.

use std::collections::BTreeMap;
use std::ops::Range;

use beluga_syntax::TextRange;

use crate::form::Form;
use crate::tokens::{Source, text_range};

pub struct Patch {
    pub form: Form,
    pub token: usize,
    pub action: Action,
}

pub enum Action {
    /// Only marks the form.
    Keep,
    Replace(String),
    /// Replaces the blanks before the token, unless there is a line end or a comment among them.
    Space(&'static str),
    Insert(Side, String),
    /// Takes other tokens from their place, with the patches that they have so far.
    Move(Side, Range<usize>),
    Copy(Side, Range<usize>),
}

#[derive(Clone, Copy)]
pub enum Side {
    /// Ahead of all that is `Before`, in the order of the patches.
    Ahead,
    /// Like `After`, a later patch goes further from the token.
    Before,
    After,
}

#[derive(Default)]
struct Change {
    gap: Option<&'static str>,
    ahead: String,
    before: String,
    word: Option<String>,
    after: String,
}

struct Changes<'a> {
    source: &'a Source<'a>,
    by_token: BTreeMap<usize, Change>,
}

impl Changes<'_> {
    fn at(&mut self, token: usize) -> &mut Change {
        self.by_token.entry(token).or_default()
    }

    fn insert(&mut self, token: usize, side: Side, text: &str) {
        match side {
            Side::Ahead => self.at(token).ahead += text,
            Side::Before => self.at(token).before.insert_str(0, text),
            Side::After => self.at(token).after += text,
        }
    }

    fn word(&self, token: usize) -> String {
        let old = self.source.word(token);
        let Some(Change { ahead, before, word, after, .. }) = self.by_token.get(&token) else { return old.to_owned() };
        [ahead, before, word.as_deref().unwrap_or(old), after].concat()
    }

    /// A copy is on one line and has no comments.
    fn text(&self, tokens: Range<usize>, is_copy: bool) -> String {
        let mut text = String::new();
        for token in tokens.clone() {
            let old = &self.source.text[self.source.gap(token)];
            let gap = self.by_token.get(&token).and_then(|change| change.gap).unwrap_or(old);
            if token > tokens.start && !gap.is_empty() {
                text += if is_copy { " " } else { gap };
            }
            text += &self.word(token);
        }
        text
    }
}

pub fn edits<'a>(source: &Source<'_>, patches: impl Iterator<Item = &'a Patch>) -> Vec<(TextRange, String)> {
    let mut changes = Changes { source, by_token: BTreeMap::new() };
    for &Patch { token, ref action, .. } in patches {
        match action {
            Action::Keep => {}
            Action::Replace(word) => changes.at(token).word = Some(word.clone()),
            Action::Space(blanks) => {
                if source.text[source.gap(token)].chars().all(|character| matches!(character, ' ' | '\t')) {
                    changes.at(token).gap = Some(blanks);
                }
            }
            Action::Insert(side, text) => changes.insert(token, *side, text),
            Action::Copy(side, tokens) => changes.insert(token, *side, &changes.text(tokens.clone(), true)),
            Action::Move(side, tokens) => {
                let text = changes.text(tokens.clone(), false);
                for moved in tokens.clone() {
                    let gap = if moved == tokens.start { changes.at(moved).gap } else { Some("") };
                    *changes.at(moved) = Change { gap, word: Some(String::new()), ..Change::default() };
                }
                changes.insert(token, *side, &text);
            }
        }
    }
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for (&token, change) in &changes.by_token {
        let gap = change.gap.map(|blanks| (source.gap(token), blanks.to_owned()));
        for (range, text) in gap.into_iter().chain([(source.tokens[token].range.clone(), changes.word(token))]) {
            match edits.last_mut() {
                _ if source.text[range.clone()] == text => {}
                Some((last, joined)) if last.end == range.start => {
                    (last.end, *joined) = (range.end, joined.clone() + &text)
                }
                _ => edits.push((range, text)),
            }
        }
    }
    edits.into_iter().map(|(range, text)| (text_range(range), text)).collect()
}
