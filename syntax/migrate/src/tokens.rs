//! The tokens of the old versions, as corrections to today's.

use std::ops::Range;

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{TextRange, TextSize, tokenize};
use rustc_hash::FxHashSet;

pub const FENCE: &str = "```";

#[derive(Clone)]
pub struct Token {
    /// A `DocComment` is text between fences. No other blank or comment is a token.
    pub kind: SyntaxKind,
    pub range: Range<usize>,
}

pub struct Source<'a> {
    pub text: &'a str,
    /// The last is an `EndOfInput`.
    pub tokens: Vec<Token>,
    /// For each opening bracket but `<`, the one that closes it.
    closers: Vec<Option<usize>>,
}

impl<'a> Source<'a> {
    pub fn kind(&self, token: usize) -> SyntaxKind {
        self.tokens.get(token).map_or(EndOfInput, |token| token.kind)
    }

    pub fn word(&self, token: usize) -> &'a str {
        self.tokens.get(token).map_or("", |token| &self.text[token.range.clone()])
    }

    /// The blanks and comments before a token.
    pub fn gap(&self, token: usize) -> Range<usize> {
        token.checked_sub(1).map_or(0, |previous| self.tokens[previous].range.end)..self.tokens[token].range.start
    }

    pub fn starts_line(&self, token: usize) -> bool {
        token == 0 || self.text[self.gap(token)].contains(['\n', '\r'])
    }

    pub fn closer(&self, token: usize) -> Option<usize> {
        self.closers.get(token).copied().flatten()
    }

    /// The tokens from `start` until the bracket around it closes, without what other brackets hold.
    pub fn level(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&token| Some(self.closer(token).unwrap_or(token) + 1))
            .take_while(|&token| !matches!(self.kind(token), RightParen | RightBracket | RightBrace | EndOfInput))
    }

    pub fn range(&self, tokens: Range<usize>) -> TextRange {
        text_range(self.tokens[tokens.start].range.start..self.tokens[tokens.end - 1].range.end)
    }

    pub fn line_end(&self) -> &'static str {
        match self.text.find(['\r', '\n']).map(|at| &self.text.as_bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        }
    }
}

pub fn text_range(range: Range<usize>) -> TextRange {
    TextRange::new(TextSize::new(range.start as u32), TextSize::new(range.end as u32))
}

pub fn read_all<'a>(texts: &[&'a str]) -> Vec<Source<'a>> {
    let mut angled = FxHashSet::default();
    let read = |&text: &&'a str| {
        let tokens = join_angled(text, significant(text), &mut angled);
        Source { text, closers: closers(&tokens), tokens }
    };
    texts.iter().map(read).collect()
}

fn lex(text: &str, range: Range<usize>) -> impl DoubleEndedIterator<Item = Token> + use<> {
    let shift = move |offset| range.start + usize::from(offset);
    let tokens = tokenize(&text[range]).into_iter();
    tokens.map(move |token| Token { kind: token.kind, range: shift(token.range.start())..shift(token.range.end()) })
}

fn significant(text: &str) -> Vec<Token> {
    let mut rest: Vec<_> = lex(text, 0..text.len()).rev().collect();
    // Where a pragma starts with `--`, one with `%` is a comment.
    let has_dashes = rest.iter().any(|token| token.kind == PragmaKeyword);
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(Token { kind, range }) = rest.pop() {
        let word = &text[range.clone()];
        let fenced = word.starts_with(FENCE).then(|| text[range.start + FENCE.len()..].find(FENCE)).flatten();
        if let Some(length) = fenced {
            let end = range.start + length + 2 * FENCE.len();
            tokens.push(Token { kind: DocComment, range: range.start..end });
            rest.truncate(rest.partition_point(|token| token.range.start >= end));
            if rest.last().map_or(text.len(), |next| next.range.start) != end {
                rest = lex(text, end..text.len()).rev().collect();
            }
        } else if kind == LineComment && !has_dashes {
            let may_follow = |last: &Token| {
                matches!(last.kind, Dot | Semicolon | OfKeyword | StructKeyword | PragmaKeyword | DocComment)
            };
            if tokens.last().is_none_or(may_follow) {
                tokens.extend(comment_pragma(text, range).into_iter().flatten());
            }
        } else if kind.is_trivia() {
        } else if let Some(cut) = cut(word).map(|cut| range.start + cut) {
            rest.extend(lex(text, cut..range.end).rev().chain(lex(text, range.start..cut).rev()));
        } else {
            tokens.push(Token { kind, range });
        }
    }
    tokens.push(Token { kind: EndOfInput, range: text.len()..text.len() });
    tokens
}

/// Where a word of today was two.
fn cut(word: &str) -> Option<usize> {
    match word.find('…') {
        Some(0) => Some('…'.len_utf8()).filter(|&cut| cut < word.len()),
        None if word.starts_with("$^") || word.starts_with("$#") => Some(1),
        found => found,
    }
}

/// The tokens of a comment that has just the shape of a pragma.
fn comment_pragma(text: &str, comment: Range<usize>) -> Option<Vec<Token>> {
    let mut tokens: Vec<_> = lex(text, comment.start + 1..comment.end).filter(|it| !it.kind.is_trivia()).collect();
    let keyword = tokens.first().filter(|first| first.range.start == comment.start + 1)?.range.clone();
    let kinds: Vec<_> = tokens[1..].iter().map(|it| if it.kind.is_keyword() { Identifier } else { it.kind }).collect();
    let fits = match &text[keyword.clone()] {
        "coverage" | "warncoverage" | "nostrengthen" | "not" => kinds.is_empty(),
        "name" => matches!(kinds[..], [Identifier, Identifier, Dot] | [Identifier, Identifier, Identifier, Dot]),
        "infix" => {
            matches!(kinds[..], [_, Integer, Identifier, Dot])
                && matches!(&text[tokens[3].range.clone()], "left" | "right" | "none")
        }
        "query" => matches!(kinds[..], [Integer | Star, Integer | Star, .., Dot]),
        _ => false,
    };
    tokens[0] = Token { kind: PragmaKeyword, range: comment.start..keyword.end };
    fits.then_some(tokens)
}

/// Makes one token of each name with `<` or `>` in it that is declared here, or is in `declared`.
fn join_angled<'a>(text: &'a str, tokens: Vec<Token>, declared: &mut FxHashSet<&'a str>) -> Vec<Token> {
    let is_angled = |kind| matches!(kind, LeftAngle | RightAngle | ForwardArrow | BackwardArrow | ThickArrow);
    let is_piece = |kind: SyntaxKind| {
        is_angled(kind)
            || kind.is_keyword()
            || matches!(kind, Identifier | Integer | Equals | Star | Plus | Slash | Underscore)
    };
    let touch = |left: &Token, right: &Token| {
        left.range.end == right.range.start && is_piece(left.kind) && is_piece(right.kind)
    };
    let runs: Vec<_> = tokens.chunk_by(touch).collect();
    let range = |run: &[Token]| run[0].range.start..run[run.len() - 1].range.end;
    let is_candidate = |run: &[Token]| run.len() > 1 && run.iter().any(|token| is_angled(token.kind));
    for (index, pair) in runs.windows(2).enumerate() {
        let before = index.checked_sub(1).map_or(Dot, |previous| runs[previous][0].kind);
        let follows_header = matches!(before, Dot | Semicolon | Pipe | Equals | AndKeyword | RecKeyword | LfKeyword)
            || &text[range(runs[index - 1])] == "datatype";
        if follows_header && pair[1][0].kind == Colon && is_candidate(pair[0]) {
            declared.insert(&text[range(pair[0])]);
        }
    }
    let mut joined = Vec::with_capacity(tokens.len());
    for run in runs {
        if is_candidate(run) && declared.contains(&text[range(run)]) {
            joined.push(Token { kind: Identifier, range: range(run) });
        } else {
            joined.extend_from_slice(run);
        }
    }
    joined
}

fn closers(tokens: &[Token]) -> Vec<Option<usize>> {
    let (mut closers, mut open) = (vec![None; tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            LeftParen | HashParen | DollarParen => open.push((index, RightParen)),
            LeftBracket | HashBracket | DollarBracket => open.push((index, RightBracket)),
            LeftBrace => open.push((index, RightBrace)),
            kind => {
                if let Some((opener, _)) = open.pop_if(|(_, closer)| *closer == kind) {
                    closers[opener] = Some(index);
                }
            }
        }
    }
    closers
}
