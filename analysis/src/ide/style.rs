//! The habits of a file, which text that is generated for it follows.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextSize, Token, tokenize};

use crate::db::Unit;
use crate::snapshot::Analysis;

/// The tokens that have two spellings and are generated.
const SPELT: [SyntaxKind; 3] = [SyntaxKind::Turnstile, SyntaxKind::ThickArrow, SyntaxKind::ForwardArrow];

/// A branch or its body that is indented more than this is aligned with something, which is no habit to follow.
const DEEPEST_STEP: usize = 8;

/// What one pass over all the tokens of a file tells.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// For each of [`SPELT`], whether the file mostly writes it in ASCII.
    ascii: [bool; 3],
    /// For each [`Gap`], whether the file mostly writes no blank there.
    is_tight: [bool; 2],
    /// One level of indentation.
    step: &'static str,
}

pub(super) struct Style<'a> {
    text: &'a str,
    root: SyntaxNode,
    habits: Habits,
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

fn is_in_branch(node: &SyntaxNode) -> bool {
    node.ancestors().any(|outer| outer.kind() == SyntaxKind::Clause)
}

/// Of those that are as common, the first.
fn commonest<T: Copy + PartialEq>(votes: &[T]) -> Option<T> {
    let votes = &votes[..votes.len().min(100)];
    votes.iter().rev().max_by_key(|vote| votes.iter().filter(|other| other == vote).count()).copied()
}

impl Habits {
    fn of(text: &str) -> Habits {
        let mut votes = [0i64; 3];
        let mut step = None;
        let mut tightness = [0i64; 2];
        for (token, gap) in gaps(&tokenize(text)) {
            if let Some(gap) = gap {
                tightness[gap as usize] += if text[..token.range.start().into()].ends_with(' ') { -1 } else { 1 };
            }
            let written = &text[token.range];
            if let Some(index) = spelt(token.kind) {
                votes[index] += if written.is_ascii() { 1 } else { -1 };
            } else if token.kind == SyntaxKind::Whitespace && step.is_none() {
                let own = written.rsplit_once(['\n', '\r']).map(|(_, last)| indentation(last));
                step = ["\t", "  ", "   ", "    "].into_iter().find(|&usual| own == Some(usual));
            }
        }
        let overall: i64 = votes.iter().sum();
        let ascii = votes.map(|own| if own == 0 { overall > 0 } else { own > 0 });
        Habits { ascii, is_tight: tightness.map(|votes| votes > 0), step: step.unwrap_or("  ") }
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
        Style { text, root, habits, line_end }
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

    /// How much deeper the line that starts at `inner` is than the line of `outer`.
    fn step_between(&self, outer: TextSize, inner: TextSize) -> Option<&'a str> {
        let step = self.indentation(inner).strip_prefix(self.indentation(outer))?;
        (self.starts_line(inner) && step.len() <= DEEPEST_STEP).then_some(step)
    }

    fn is_on_line_of_branch(&self, offset: TextSize) -> bool {
        self.before(offset).trim_start().starts_with('|')
    }

    /// How much deeper than its `|` the body of a branch goes on.
    pub fn body_step(&self, offset: TextSize) -> &'a str {
        let step = |node| {
            let clause = ast::Clause::cast(node).filter(|clause| self.is_on_line_of_branch(clause.range().start()))?;
            self.step_between(clause.range().start(), clause.body()?.range().start()).filter(|step| !step.is_empty())
        };
        self.habit(offset, step).unwrap_or(self.habits.step)
    }

    /// Whether the body of a branch starts a line if it has several.
    pub fn sets_bodies_apart(&self, offset: TextSize) -> bool {
        let is_apart = |node| {
            let body = ast::Clause::cast(node)?.body()?.range();
            self.text[body].contains(['\n', '\r']).then(|| self.starts_line(body.start()))
        };
        self.habit(offset, is_apart) == Some(true)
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

    /// How much deeper than the line of its `case` a branch starts, for a match that is within a branch or not.
    fn branch_step(&self, offset: TextSize, is_nested: bool) -> Option<&'a str> {
        self.habit(offset, |node| {
            let case = ast::Case::cast(node).filter(|case| is_in_branch(case.syntax()) == is_nested)?;
            let start = Some(case.range().start()).filter(|&start| !self.is_on_line_of_branch(start))?;
            self.step_between(start, case.token(SyntaxKind::Pipe)?.text_range().start())
        })
    }

    /// The same, for a match that is within a branch and starts a line.
    pub fn nested_step(&self, offset: TextSize) -> &'a str {
        self.branch_step(offset, true).or_else(|| self.branch_step(offset, false)).unwrap_or_default()
    }

    /// The indentation for the branches of a match that starts at an offset.
    pub fn branch_indentation(&self, offset: TextSize) -> String {
        let start = self.root.token_at_offset(offset).right_biased().and_then(|token| token.parent());
        let step = match start {
            _ if self.is_on_line_of_branch(offset) => self.body_step(offset),
            Some(node) if is_in_branch(&node) => self.nested_step(offset),
            _ => self.branch_step(offset, false).unwrap_or_default(),
        };
        [self.indentation(offset), step].concat()
    }

    /// A branch on a new line for each pattern, with a hole for its body.
    pub fn branches(&self, indentation: &str, patterns: &[String]) -> String {
        let branch = |pattern: &String| format!("{}{indentation}| {pattern} ⇒ ?", self.line_end);
        patterns.iter().map(branch).collect()
    }
}
