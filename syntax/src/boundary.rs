//! Guesses where declarations start, so that a broken one cannot swallow the next.
//!
//! The guess uses layout, which means nothing in Beluga, so it is consulted only for declarations with an error.

use crate::SyntaxKind::{self, *};
use crate::parser::Lexeme;

/// The positions at which a declaration seems to start, in order.
pub(crate) fn boundaries(lexemes: &[Lexeme]) -> Vec<usize> {
    let kind = |position: usize| lexemes.get(position).map_or(EndOfInput, |lexeme| lexeme.kind);
    let unmatched = lets_without_in(lexemes);
    let starts_declaration = |position: usize, next: Option<&usize>| {
        let (lexeme, previous) = (&lexemes[position], kind(position - 1));
        let after_declaration = matches!(previous, Semicolon | StructKeyword | EndKeyword)
            || (previous == Dot && ends_declaration(lexemes, position - 1));
        let stands_first = after_declaration || lexeme.line_breaks > 0;
        let has_header = kind(position + 1) == Identifier && matches!(kind(position + 2), Colon | Equals);
        match lexeme.kind {
            keyword if is_declaration_keyword(keyword) => stands_first || has_header,
            EndKeyword => stands_first || kind(position + 1) == EndOfInput,
            PragmaKeyword => previous != OfKeyword,
            LetKeyword => {
                let continues = matches!(previous, ThickArrow | InKeyword | Equals | LeftParen | Slash);
                let set_apart = lexeme.line_breaks > u8::from(continues) && !lexeme.indented;
                after_declaration || (set_apart && has_header && unmatched.binary_search(&position).is_ok())
            }
            Identifier => stands_first && kind(position + 1) == Colon && is_old_style(lexemes, position + 2, next),
            _ => false,
        }
    };
    let mut boundaries = Vec::new();
    for position in (1..lexemes.len()).rev() {
        if starts_declaration(position, boundaries.last()) {
            boundaries.push(position);
        }
    }
    boundaries.reverse();
    boundaries
}

fn is_declaration_keyword(kind: SyntaxKind) -> bool {
    matches!(kind, LfKeyword | InductiveKeyword | StratifiedKeyword | CoinductiveKeyword)
        || matches!(kind, RecKeyword | ProofKeyword | SchemaKeyword | TypedefKeyword | ModuleKeyword)
}

/// Whether the dot at `position` belongs neither to a lambda nor to a dotted name.
pub(crate) fn ends_declaration(lexemes: &[Lexeme], position: usize) -> bool {
    let after_binder = position >= 2 && lexemes[position - 2].kind == Backslash;
    let before_name = lexemes.get(position + 1).is_some_and(Lexeme::continues_path);
    !after_binder && !before_name
}

/// Whether an LF type follows, and then a final dot or another old-style declaration, which starts at `next`.
fn is_old_style(lexemes: &[Lexeme], start: usize, next: Option<&usize>) -> bool {
    let mut depth = 0_usize;
    for (position, lexeme) in lexemes.iter().enumerate().skip(start) {
        match lexeme.kind {
            Identifier if next == Some(&position) => return depth == 0,
            Dot if ends_declaration(lexemes, position) => return depth == 0,
            LeftParen | LeftBrace => depth += 1,
            RightParen | RightBrace if depth > 0 => depth -= 1,
            Colon if depth > 0 && lexemes[position - 1].line_breaks == 0 => {}
            Dot | Identifier | Underscore | Backslash | ForwardArrow | BackwardArrow | TypeKeyword => {}
            _ => return false,
        }
    }
    false
}

fn lets_without_in(lexemes: &[Lexeme]) -> Vec<usize> {
    let mut open = Vec::new();
    for (position, lexeme) in lexemes.iter().enumerate() {
        match lexeme.kind {
            LetKeyword => open.push(position),
            InKeyword => drop(open.pop()),
            _ => {}
        }
    }
    open
}
