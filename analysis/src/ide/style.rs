//! The habits of a file, which text that is generated for it follows.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, TextSize, tokenize};

use crate::db::Unit;
use crate::snapshot::Analysis;

/// The tokens that have two spellings and are generated.
const SPELT: [SyntaxKind; 3] = [SyntaxKind::Turnstile, SyntaxKind::ThickArrow, SyntaxKind::ForwardArrow];

pub(super) struct Style<'a> {
    text: &'a str,
    /// For each of [`SPELT`], whether the file mostly writes it in ASCII.
    ascii: [bool; 3],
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

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

impl<'a> Style<'a> {
    pub fn of(analysis: &'a Analysis, unit: Unit) -> Style<'a> {
        let (text, root) = (analysis.text(unit).as_str(), analysis.parse(unit).syntax());
        let mut votes = [0i64; 3];
        let mut step = None;
        for token in tokenize(text) {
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
        let mut style = Style { text, ascii, line_end, step: step.unwrap_or("  "), branch_step: "" };
        let branch_step = root.descendants().filter_map(ast::Case::cast).find_map(|case| {
            let pipe = case.token(SyntaxKind::Pipe)?.text_range().start();
            let own = style.indentation(case.range().start());
            style.indentation(pipe).strip_prefix(own).filter(|step| style.starts_line(pipe) && step.len() <= 4)
        });
        style.branch_step = branch_step.unwrap_or_default();
        style
    }

    /// Rewrites the printer's symbols as the file writes them.
    pub fn spell(&self, printed: &str) -> String {
        let spell = |token: beluga_syntax::Token| match (spelt(token.kind), token.kind.spelling()) {
            (Some(index), Some(ascii)) if self.ascii[index] => ascii,
            _ => &printed[token.range],
        };
        tokenize(printed).into_iter().map(spell).collect()
    }

    /// The text between the start of the line and an offset.
    pub fn before(&self, offset: TextSize) -> &'a str {
        self.text[..offset.into()].rsplit(['\n', '\r']).next().unwrap_or_default()
    }

    /// The text between an offset and the end of the line.
    pub fn after(&self, offset: TextSize) -> &'a str {
        self.text[offset.into()..].split(['\n', '\r']).next().unwrap_or_default()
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
