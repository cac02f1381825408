//! The habits of a file, which text that is generated for it follows.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, TextSize, Token, tokenize};

use crate::db::Unit;
use crate::snapshot::Analysis;

/// The tokens that have two spellings and are generated.
const SPELT: [SyntaxKind; 3] = [SyntaxKind::Turnstile, SyntaxKind::ThickArrow, SyntaxKind::ForwardArrow];

pub(super) struct Style<'a> {
    text: &'a str,
    /// For each of [`SPELT`], whether the file mostly writes it in ASCII.
    ascii: [bool; 3],
    /// For each [`Gap`], whether the file mostly writes no blank there.
    is_tight: [bool; 2],
    pub line_end: &'static str,
    /// One level of indentation.
    pub step: &'a str,
    /// How much deeper than the line of its `case` a branch starts.
    pub branch_step: &'a str,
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

impl<'a> Style<'a> {
    pub fn of(analysis: &'a Analysis, unit: Unit) -> Style<'a> {
        let (text, root) = (analysis.text(unit).as_str(), analysis.parse(unit).syntax());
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
                step = own.filter(|own| *own == "\t" || (2..=4).contains(&own.len()) && !own.contains('\t'));
            }
        }
        let overall: i64 = votes.iter().sum();
        let line_end = match text.find(['\n', '\r']).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        let ascii = votes.map(|own| if own == 0 { overall > 0 } else { own > 0 });
        let is_tight = tightness.map(|votes| votes > 0);
        let mut style = Style { text, ascii, is_tight, line_end, step: step.unwrap_or("  "), branch_step: "" };
        let branch_step = root.descendants().filter_map(ast::Case::cast).find_map(|case| {
            let pipe = case.token(SyntaxKind::Pipe)?.text_range().start();
            let own = style.indentation(case.range().start());
            style.indentation(pipe).strip_prefix(own).filter(|step| style.starts_line(pipe) && step.len() <= 4)
        });
        style.branch_step = branch_step.unwrap_or_default();
        style
    }

    /// Rewrites the printer's symbols and blanks as the file writes them.
    pub fn spell(&self, printed: &str) -> String {
        let mut spelling = String::new();
        for (token, gap) in gaps(&tokenize(printed)) {
            if gap.is_some_and(|gap| self.is_tight[gap as usize]) && spelling.ends_with(' ') {
                spelling.pop();
            }
            spelling.push_str(match (spelt(token.kind), token.kind.spelling()) {
                (Some(index), Some(ascii)) if self.ascii[index] => ascii,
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

    /// The indentation for the branches of a match that starts at an offset.
    pub fn branch_indentation(&self, offset: TextSize) -> String {
        let is_within_branch = self.before(offset).trim_start().starts_with('|');
        let step = if is_within_branch && self.branch_step.is_empty() { self.step } else { self.branch_step };
        [self.indentation(offset), step].concat()
    }

    /// A branch on a new line for each pattern, with a hole for its body.
    pub fn branches(&self, indentation: &str, patterns: &[String]) -> String {
        let branch = |pattern: &String| format!("{}{indentation}| {pattern} ⇒ ?", self.line_end);
        patterns.iter().map(branch).collect()
    }
}
