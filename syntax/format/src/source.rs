//! The input as the printer sees it: a list of words, and a tree whose leaves are numbers in that list.

use std::ops::{Deref, Range};

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{GreenNode, Parse};

use crate::text::{self, TAB};

/// A token or a comment.
pub(crate) struct Word {
    pub kind: SyntaxKind,
    pub range: Range<usize>,
    /// Where the blank before it starts.
    pub blank: usize,
    /// How many lines end in that blank.
    pub breaks: usize,
    /// The columns that it takes. A comment of several lines counts as none.
    pub width: usize,
    /// Whether that blank must stay as it is.
    pub is_frozen: bool,
}

/// A node that holds a token, or a token. A node of one token has no children.
pub(crate) struct Node {
    pub kind: SyntaxKind,
    /// Its first and last word, neither of which is a comment.
    pub first: usize,
    pub last: usize,
    pub children: Vec<Node>,
}

pub(crate) struct Source<'a> {
    pub text: &'a str,
    /// The last one is an empty `EndOfInput`.
    pub words: Vec<Word>,
    pub items: Vec<Node>,
    pub line_end: &'static str,
}

impl Node {
    /// Each child but the first, after the one before it.
    pub fn pairs(&self) -> impl Iterator<Item = (&Node, &Node)> {
        self.children.iter().zip(self.children.iter().skip(1))
    }

    pub fn all(&self, kind: SyntaxKind) -> impl DoubleEndedIterator<Item = &Node> {
        self.children.iter().filter(move |child| child.kind == kind)
    }

    /// What is within any parentheses around it.
    pub fn bare(&self) -> &Node {
        match (self.kind, &self.children[..]) {
            (Parenthesized, [_, inner, _]) => inner.bare(),
            _ => self,
        }
    }
}

impl<'a> Source<'a> {
    /// Every blank is frozen at first.
    pub fn new(text: &'a str, parsed: &Parse) -> Self {
        let line_end = text::line_end(text).unwrap_or("\n");
        let mut source = Source { text, words: Vec::new(), items: Vec::new(), line_end };
        source.items = source.children(&parsed.syntax().green(), 0);
        source.push(EndOfInput, text.len()..text.len());
        source
    }

    fn push(&mut self, kind: SyntaxKind, range: Range<usize>) {
        let mark = if self.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let blank = self.words.last().map_or(mark, |previous| previous.range.end);
        let breaks = text::breaks(&self.text[blank..range.start]);
        let range = range.start..range.start + text::trimmed(kind, &self.text[range]).len();
        let spelling = &self.text[range.clone()];
        let width = match kind {
            BlockComment | DocComment if spelling.contains(['\n', '\r']) => 0,
            _ if spelling.is_ascii() => spelling.len(),
            _ => spelling.chars().count(),
        };
        self.words.push(Word { kind, range, blank, breaks, width, is_frozen: true });
    }

    /// Reads the shared form of a node that starts at an offset, which is much quicker than its `SyntaxNode`.
    fn children(&mut self, parent: &<GreenNode as Deref>::Target, mut offset: usize) -> Vec<Node> {
        let mut children = Vec::with_capacity(parent.children().len().div_ceil(2));
        for element in parent.children() {
            let (kind, range) = (SyntaxKind::from(element.kind()), offset..offset + usize::from(element.text_len()));
            let word = self.words.len();
            offset = range.end;
            let Some(node) = element.into_node() else {
                if kind != Whitespace {
                    self.push(kind, range);
                }
                children.extend((!kind.is_trivia()).then(|| Node { kind, first: word, last: word, children: vec![] }));
                continue;
            };
            let inner = self.children(node, range.start);
            let (Some(first), Some(last)) = (inner.first(), inner.last()) else { continue };
            let (first, last) = (first.first, last.last);
            match kind {
                Scrutinee | Body | Signature => children.extend(inner),
                _ => children.push(Node { kind, first, last, children: if first == last { vec![] } else { inner } }),
            }
        }
        children
    }

    /// Declarations, each alone but for old-style constants that no empty line parts.
    pub fn runs<'n>(&'n self, items: &'n [Node]) -> impl Iterator<Item = &'n [Node]> {
        items.chunk_by(|previous, next| {
            let is_apart = self.words[previous.last + 1..=next.first].iter().any(|word| word.breaks > 1);
            previous.kind == Constant && next.kind == Constant && !is_apart
        })
    }

    pub fn spelling(&self, word: usize) -> &'a str {
        &self.text[self.words[word].range.clone()]
    }

    pub fn blank(&self, word: usize) -> &'a str {
        &self.text[self.words[word].blank..self.words[word].range.start]
    }

    pub fn is_comment(&self, word: usize) -> bool {
        self.words[word].kind.is_trivia()
    }

    /// The comments just before a word.
    pub fn comments_before(&self, word: usize) -> Range<usize> {
        (0..word).rev().find(|&other| !self.is_comment(other)).map_or(0, |token| token + 1)..word
    }

    /// Whether a line ends between a token and the one before it.
    pub fn is_broken_before(&self, word: usize) -> bool {
        self.words[self.comments_before(word).start..=word].iter().any(|word| word.breaks > 0)
    }

    pub fn is_broken_within(&self, node: &Node) -> bool {
        self.words[node.first + 1..=node.last].iter().any(|word| word.breaks > 0)
    }

    pub fn width(&self, word: usize) -> usize {
        self.words[word].width
    }

    /// Whether it is a comment of several lines.
    pub fn is_tall(&self, word: usize) -> bool {
        self.is_comment(word) && self.width(word) == 0
    }

    /// Whether the tokens of a node have more characters than a limit.
    pub fn is_longer(&self, node: &Node, limit: usize) -> bool {
        let mut length = 0;
        (node.first..=node.last).filter(|&word| !self.is_comment(word)).any(|word| {
            length += self.width(word);
            length > limit
        })
    }

    /// The text between the start of its line and a word.
    pub fn before(&self, word: usize) -> &'a str {
        let line = self.text[..self.words[word].range.start].rsplit(['\n', '\r']).next().unwrap_or_default();
        line.trim_start_matches('\u{feff}')
    }

    pub fn column(&self, word: usize) -> usize {
        columns(self.before(word))
    }

    /// That of the line of a word, in columns.
    pub fn indentation(&self, word: usize) -> usize {
        let before = self.before(word);
        columns(&before[..before.len() - before.trim_start().len()])
    }
}

fn columns(text: &str) -> usize {
    text.chars().fold(0, |column, letter| if letter == '\t' { (column / TAB + 1) * TAB } else { column + 1 })
}
