//! The text around a problem, as tokens and as a tree.

use std::ops::Range;

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{SyntaxNode, TextRange, TextSize, Token, tokenize};

use super::Proposal;
use crate::diagnostic::Diagnostic;
use crate::ide::style::Style;
use crate::report::{node_at, statement_of};

pub(super) struct Site<'a> {
    pub text: &'a str,
    pub problem: &'a Diagnostic,
    pub style: &'a Style<'a>,
    /// The declaration, and the innermost node around the problem.
    pub declaration: SyntaxNode,
    pub node: SyntaxNode,
    /// Those of the declaration, without blanks and comments.
    pub tokens: Vec<Token>,
    /// The problem's first token.
    pub at: usize,
}

/// How a token changes the number of open brackets.
pub(super) fn nesting(kind: SyntaxKind) -> i32 {
    match kind {
        LeftParen | HashParen | DollarParen | LeftBracket | HashBracket | DollarBracket | LeftBrace | LeftAngle => 1,
        RightParen | RightBracket | RightBrace | RightAngle => -1,
        _ => 0,
    }
}

pub(super) fn insertion(at: TextSize, text: impl Into<String>) -> (TextRange, String) {
    (TextRange::empty(at), text.into())
}

pub(super) fn wrapping(range: TextRange, open: &str, close: &str) -> [(TextRange, String); 2] {
    [insertion(range.start(), open), insertion(range.end(), close)]
}

/// Some source on one line and short enough for a title.
pub(super) fn brief(text: &str) -> String {
    const LENGTH: usize = 40;
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    line.char_indices().nth(LENGTH).map_or_else(|| line.clone(), |(end, _)| format!("{}…", &line[..end]))
}

impl<'a> Site<'a> {
    pub fn new(
        text: &'a str,
        root: SyntaxNode,
        range: TextRange,
        problem: &'a Diagnostic,
        style: &'a Style<'a>,
    ) -> Self {
        let solid = tokenize(&text[range]).into_iter().filter(|token| !token.kind.is_trivia());
        let tokens: Vec<_> = solid.map(|token| Token { range: token.range + range.start(), ..token }).collect();
        let at = tokens.partition_point(|token| token.range.end() <= problem.range.start());
        let function =
            tokens.first().and_then(|first| node_at(&root, first.range).ancestors().find(|it| it.kind() == Function));
        let is_all =
            |it: &SyntaxNode| tokens.iter().nth_back(1).is_none_or(|last| it.text_range().contains_range(last.range));
        let declaration = function.filter(is_all).unwrap_or_else(|| node_at(&root, range));
        let node = node_at(&root, problem.range);
        Site { text, problem, style, declaration, node, tokens, at }
    }

    pub fn kind(&self, index: usize) -> SyntaxKind {
        self.tokens.get(index).map_or(EndOfInput, |token| token.kind)
    }

    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| &self.text[token.range])
    }

    /// The tokens within a range.
    pub fn indices(&self, range: TextRange) -> Range<usize> {
        let before = |offset| self.tokens.partition_point(|token| token.range.start() < offset);
        before(range.start())..before(range.end())
    }

    pub fn statement(&self) -> SyntaxNode {
        statement_of(&self.node)
    }

    pub fn says(&self, words: &str) -> bool {
        self.problem.message.contains(words)
    }

    /// Whether a line ends before a token.
    pub fn starts_line(&self, index: usize) -> bool {
        self.tokens.get(index).is_none_or(|token| self.style.starts_line(token.range.start()))
    }

    /// From a token up to the first that `ends` it outside brackets, or that closes an outer bracket.
    pub fn phrase(&self, first: usize, ends: impl Fn(SyntaxKind) -> bool) -> Option<TextRange> {
        let mut depth = 0;
        let last = self.tokens.get(first..)?.iter().take_while(|token| {
            let is_outside = depth == 0;
            depth += nesting(token.kind);
            depth >= 0 && !(is_outside && ends(token.kind))
        });
        Some(last.last()?.range.cover(self.tokens[first].range))
    }

    /// The nodes of the declaration of some kind, those that come shortly before the problem first.
    pub fn nearest(&self, kind: SyntaxKind) -> Vec<SyntaxNode> {
        let mut nodes: Vec<_> = self.declaration.descendants().filter(|node| node.kind() == kind).collect();
        let earlier = nodes.partition_point(|node| node.text_range().start() <= self.problem.range.start());
        nodes[..earlier].reverse();
        nodes
    }

    /// Inserts a keyword or punctuation before the token `next`, with the blanks that are usual around it.
    pub fn insert(&self, next: usize, written: &str) -> Option<Proposal> {
        let word = self.style.spell(written);
        if matches!(written, "(" | "[" | "{" | "|" | "let" | "case" | "fn" | "mlam" | "rec" | "LF") {
            let blank = if matches!(written, "(" | "[" | "{") { "" } else { " " };
            let edit = insertion(self.tokens.get(next)?.range.start(), format!("{word}{blank}"));
            return Some(Proposal::new(format!("Insert `{word}` before `{}`", brief(self.word(next))), [edit]));
        }
        let end = self.tokens.get(next.checked_sub(1)?)?.range.end();
        let is_attached = matches!(written, ")" | "]" | "}" | ">" | ";" | "," | ".");
        let touches_next = self.tokens.get(next).is_some_and(|token| {
            token.range.start() == end && !matches!(token.kind, Semicolon | Comma) && nesting(token.kind) >= 0
        });
        let blanks = [!is_attached, !is_attached && touches_next].map(|blank| if blank { " " } else { "" });
        let title = format!("Insert `{word}` after `{}`", brief(self.word(next - 1)));
        Some(Proposal::new(title, [insertion(end, [blanks[0], &word, blanks[1]].concat())]))
    }

    /// Removes some text, with the blanks before it if it would leave them behind.
    pub fn remove(&self, range: TextRange) -> Proposal {
        let kept = TextSize::of(self.text[..range.start().into()].trim_end_matches([' ', '\t']));
        let is_followed =
            self.text[range.end().into()..].starts_with(|next: char| !next.is_whitespace() && !")];".contains(next));
        let removed = if is_followed { range } else { TextRange::new(kept, range.end()) };
        Proposal::new(format!("Remove `{}`", brief(&self.text[range])), [(removed, String::new())])
    }

    pub fn parenthesize(&self, range: TextRange) -> Proposal {
        Proposal::new(format!("Put `{}` in parentheses", brief(&self.text[range])), wrapping(range, "(", ")"))
    }
}
