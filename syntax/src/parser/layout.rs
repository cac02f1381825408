//! Where indentation suggests that a token was left out. It is consulted only for declarations with an error.

use super::Parser;
use crate::SyntaxKind::*;

/// How many lexemes are looked at, so that many nested errors do not take quadratic time.
const REACH: usize = 5_000;

impl Parser<'_> {
    /// The column of the lexeme at `position`, if it starts a line.
    fn indentation(&self, position: usize) -> Option<usize> {
        (self.lexemes[position].line_breaks > 0).then(|| self.column(position))
    }

    fn column(&self, position: usize) -> usize {
        let before = &self.text[..self.range_at(position).start().into()];
        before.chars().rev().take_while(|letter| !matches!(letter, '\n' | '\r')).take(REACH).count()
    }

    /// Whether a faulty declaration goes on with a line that starts `name :`, outside all brackets.
    pub fn at_line_of_constructor(&self) -> bool {
        !self.trial
            && self.awaited[Pipe as usize] > 0
            && self.lexeme(0).is_some_and(|next| next.kind == Identifier && next.line_breaks > 0)
            && self.nth(1) == Colon
            && [RightParen, RightBracket, RightBrace].iter().all(|&closer| self.awaited[closer as usize] == 0)
    }

    /// A parenthesis from `opener` on whose branches run into those of an outer match, and the first `|` of those.
    pub(super) fn overrun_parenthesis(&self, opener: usize) -> Option<(usize, usize)> {
        // Each open parenthesis, with the column of its first branch.
        let mut open: Vec<(usize, Option<usize>)> = Vec::new();
        for position in opener..self.position.min(opener + REACH) {
            match (self.lexemes[position].kind, open.last_mut()) {
                (LeftParen | HashParen | DollarParen, _) => open.push((position, None)),
                (RightParen, _) => drop(open.pop()),
                (Pipe, Some((parenthesis, first))) => {
                    let Some(column) = self.indentation(position) else { continue };
                    if column < *first.get_or_insert(column) {
                        return Some((*parenthesis, position));
                    }
                }
                _ => {}
            }
        }
        None
    }

    /// The first line within the value of the `let` at `keyword` that is set apart, or not indented further.
    pub(super) fn line_after_let(&self, keyword: usize) -> Option<usize> {
        let end = (self.position + 1).min(self.limit).min(keyword + REACH);
        let value = (keyword..end).find(|&position| self.lexemes[position].kind == Equals)? + 1;
        let own = self.column(keyword);
        let is_outdented = |&position: &usize| self.indentation(position).is_some_and(|column| column <= own);
        let is_set_apart = |&position: &usize| self.lexemes[position].line_breaks > 1;
        (value + 1..end).find(|position| is_outdented(position) || is_set_apart(position))
    }
}
