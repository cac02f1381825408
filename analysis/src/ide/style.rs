//! The habits of a file, which text that is generated for it follows.

use std::cell::OnceCell;

use beluga_format::{Edit, Settings, format_fragments, is_formatted, then_format};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize, Token, tokenize};

use crate::db::Unit;
use crate::snapshot::Analysis;

/// The tokens that have two spellings and are generated.
const SPELT: [SyntaxKind; 3] = [SyntaxKind::Turnstile, SyntaxKind::ThickArrow, SyntaxKind::ForwardArrow];

/// What one pass over all the tokens of a file tells.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// For each of [`SPELT`], whether the file mostly writes it in ASCII.
    ascii: [bool; 3],
    /// For each [`Gap`], whether the file mostly writes no blank there.
    is_tight: [bool; 2],
}

pub(crate) struct Style<'a> {
    text: &'a str,
    root: SyntaxNode,
    habits: Habits,
    settings: Settings,
    is_formatted: OnceCell<bool>,
    pub line_end: &'static str,
}

fn spelt(kind: SyntaxKind) -> Option<usize> {
    let kind = if kind == SyntaxKind::TurnstileHash { SyntaxKind::Turnstile } else { kind };
    SPELT.iter().position(|&other| other == kind)
}

/// A place in a box where some authors write a blank and others none.
#[derive(Clone, Copy)]
enum Gap {
    BesideColon,
    EmptyContext,
}

/// Each token, with the gap that ends at it.
fn gaps(tokens: &[Token]) -> impl Iterator<Item = (&Token, Option<Gap>)> {
    use SyntaxKind::*;
    let (mut depth, mut previous) = (0u32, Whitespace);
    tokens.iter().map(move |token| {
        let gap = match (previous, token.kind) {
            (_, kind) if kind.is_trivia() => return (token, None),
            (LeftBracket | HashBracket | DollarBracket, Turnstile | TurnstileHash) => Some(Gap::EmptyContext),
            (Colon, _) | (_, Colon) if depth > 0 => Some(Gap::BesideColon),
            _ => None,
        };
        depth += u32::from(matches!(token.kind, LeftBracket | HashBracket | DollarBracket));
        (depth, previous) = (depth.saturating_sub(u32::from(token.kind == RightBracket)), token.kind);
        (token, gap)
    })
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Of those that are as common, the first.
fn commonest<T: Copy + PartialEq>(votes: &[T]) -> Option<T> {
    let votes = &votes[..votes.len().min(100)];
    votes.iter().rev().max_by_key(|vote| votes.iter().filter(|other| other == vote).count()).copied()
}

impl Habits {
    fn of(text: &str) -> Habits {
        let mut votes = [0i64; 3];
        let mut tightness = [0i64; 2];
        for (token, gap) in gaps(&tokenize(text)) {
            if let Some(gap) = gap {
                tightness[gap as usize] += if text[..token.range.start().into()].ends_with(' ') { -1 } else { 1 };
            }
            let written = &text[token.range];
            if let Some(index) = spelt(token.kind) {
                votes[index] += if written.is_ascii() { 1 } else { -1 };
            }
        }
        let overall: i64 = votes.iter().sum();
        let ascii = votes.map(|own| if own == 0 { overall > 0 } else { own > 0 });
        Habits { ascii, is_tight: tightness.map(|votes| votes > 0) }
    }
}

impl Analysis {
    /// Sets the width and the indent of the text that this snapshot generates from now on.
    pub fn set_format(&self, settings: Settings) {
        self.format.set(settings);
    }
}

impl<'a> Style<'a> {
    pub fn of(analysis: &'a Analysis, unit: Unit) -> Style<'a> {
        let (text, root) = (analysis.text(unit).as_str(), analysis.parse(unit).syntax());
        let habits = *analysis.habits.borrow_mut().entry(unit).or_insert_with(|| Habits::of(text));
        let line_end = match text.find(['\n', '\r']).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        Style { text, root, habits, settings: analysis.format.get(), is_formatted: OnceCell::new(), line_end }
    }

    /// What most nodes vote for in the nearest declaration that has any vote: that around an offset, the ones before
    /// it, and then those after it.
    fn habit<T: Copy + PartialEq>(&self, offset: TextSize, vote: impl Fn(SyntaxNode) -> Option<T>) -> Option<T> {
        let around = self.root.token_at_offset(offset).right_biased()?.parent_ancestors();
        let own = around.take_while(|node| !matches!(node.kind(), SyntaxKind::Module) && *node != self.root).last()?;
        let mut nearest = std::iter::successors(Some(own.clone()), SyntaxNode::prev_sibling)
            .chain(std::iter::successors(own.next_sibling(), SyntaxNode::next_sibling));
        nearest.find_map(|item| commonest(&item.descendants().filter_map(&vote).collect::<Vec<_>>()))
    }

    /// Whether the body of a branch starts a line if it has several.
    fn sets_bodies_apart(&self, offset: TextSize) -> bool {
        let is_apart = |node| {
            let body = ast::Clause::cast(node)?.body()?.range();
            self.text[body].contains(['\n', '\r']).then(|| self.starts_line(body.start()))
        };
        self.habit(offset, is_apart) == Some(true)
    }

    /// Edits whose text has been through the formatter. A file that is formatted stays so. In any other, the text follows
    /// the file's indentation, and the edits take in no more than the blanks before a hole.
    pub fn formatted(&self, edits: &[Edit]) -> Vec<Edit> {
        if let Some(edits) = self.keeping_formatted(edits) {
            return edits;
        }
        let in_place = format_fragments(self.text, edits, self.settings);
        let widened: Vec<_> = edits.iter().zip(&in_place).map(|(edit, (_, text))| self.widened(edit, text)).collect();
        if widened == edits { in_place } else { format_fragments(self.text, &widened, self.settings) }
    }

    /// Edits with the formatting that they call for, if the file is formatted.
    pub fn keeping_formatted(&self, edits: &[Edit]) -> Option<Vec<Edit>> {
        let is_formatted = self.is_formatted.get_or_init(|| is_formatted(self.text, self.settings));
        is_formatted.then(|| then_format(self.text, edits, self.settings))
    }

    /// An edit of a hole with the blanks before that, if its text, as it would be `laid_out` there, should or may start
    /// a line.
    fn widened(&self, (range, text): &Edit, laid_out: &str) -> Edit {
        let before = self.before(range.start());
        let blanks = &before[before.trim_end().len()..];
        let hole = self.root.covering_element(*range).ancestors().find(|node| node.text_range() == *range);
        let hole = hole.filter(|hole| self.text[hole.text_range()].starts_with('?') && blanks != before);
        let Some(parent) = hole.and_then(|hole| hole.parent()) else { return (*range, text.clone()) };
        let lines = |text: &str| text.matches(['\n', '\r']).count();
        let is_body = parent.kind() == SyntaxKind::Clause && before.trim_start().starts_with('|');
        let gap = match lines(laid_out) {
            1.. if is_body && self.sets_bodies_apart(range.start()) => self.line_end,
            count if count > lines(text) && !blanks.is_empty() => blanks,
            _ => return (*range, text.clone()),
        };
        (TextRange::new(range.start() - TextSize::of(blanks), range.end()), [gap, text].concat())
    }

    /// Rewrites the printer's symbols and blanks as the file writes them.
    pub fn spell(&self, printed: &str) -> String {
        let mut spelling = String::new();
        for (token, gap) in gaps(&tokenize(printed)) {
            if gap.is_some_and(|gap| self.habits.is_tight[gap as usize]) && spelling.ends_with(' ') {
                spelling.pop();
            }
            spelling.push_str(match (spelt(token.kind), token.kind.spelling()) {
                (Some(index), Some(ascii)) if self.habits.ascii[index] => ascii,
                _ => &printed[token.range],
            });
        }
        spelling
    }

    /// The text between the start of the line and an offset.
    pub fn before(&self, offset: TextSize) -> &'a str {
        self.text[..offset.into()].rsplit(['\n', '\r']).next().unwrap_or_default()
    }

    /// The end of the line of an offset, if at most a line comment comes before that.
    pub fn end_of_line(&self, offset: TextSize) -> Option<TextSize> {
        let rest = self.text[offset.into()..].split(['\n', '\r']).next()?;
        let is_idle = |token: &Token| matches!(token.kind, SyntaxKind::Whitespace | SyntaxKind::LineComment);
        tokenize(rest).iter().all(is_idle).then(|| offset + TextSize::of(rest))
    }

    /// That of the line of an offset.
    pub fn indentation(&self, offset: TextSize) -> &'a str {
        indentation(self.before(offset))
    }

    pub fn starts_line(&self, offset: TextSize) -> bool {
        self.before(offset).trim().is_empty()
    }

    /// A branch on a new line for each pattern, with a hole for its body.
    pub fn branches(&self, patterns: &[String]) -> String {
        patterns.iter().map(|pattern| format!("{}| {pattern} ⇒ ?", self.line_end)).collect()
    }
}
