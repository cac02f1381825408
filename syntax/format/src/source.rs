//! The input as the printer sees it: a list of words, and a tree whose leaves are numbers in that list.

use std::ops::Range;

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{Parse, SyntaxNode};

use crate::text::{self, TAB};

/// A token or a comment.
pub(crate) struct Word {
    pub kind: SyntaxKind,
    pub range: Range<usize>,
    /// Where the blank before it starts.
    pub blank: usize,
    /// How many lines end in that blank.
    pub breaks: usize,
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
        source.items = source.children(&parsed.syntax());
        source.push(EndOfInput, text.len()..text.len());
        source
    }

    fn push(&mut self, kind: SyntaxKind, range: Range<usize>) {
        let mark = if self.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let blank = self.words.last().map_or(mark, |previous| previous.range.end);
        let breaks = text::breaks(&self.text[blank..range.start]);
        let range = range.start..range.start + text::trimmed(kind, &self.text[range]).len();
        self.words.push(Word { kind, range, blank, breaks, is_frozen: true });
    }

    fn children(&mut self, parent: &SyntaxNode) -> Vec<Node> {
        let mut children = Vec::new();
        for element in parent.children_with_tokens().filter(|element| element.kind() != Whitespace) {
            let kind = element.kind();
            let Some(node) = element.as_node() else {
                let word = self.words.len();
                self.push(kind, element.text_range().into());
                children.extend((!kind.is_trivia()).then(|| Node { kind, first: word, last: word, children: vec![] }));
                continue;
            };
            let inner = self.children(node);
            let (Some(first), Some(last)) = (inner.first(), inner.last()) else { continue };
            let (first, last) = (first.first, last.last);
            match kind {
                Scrutinee | Body | Signature => children.extend(inner),
                _ => children.push(Node { kind, first, last, children: if first == last { vec![] } else { inner } }),
            }
        }
        children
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

    /// The columns that a word takes. A comment of several lines counts as none.
    pub fn width(&self, word: usize) -> usize {
        if self.is_tall(word) { 0 } else { self.spelling(word).chars().count() }
    }

    pub fn is_tall(&self, word: usize) -> bool {
        self.is_comment(word) && self.spelling(word).contains(['\n', '\r'])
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
