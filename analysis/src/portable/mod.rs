//! The `portable/` warnings: what Beluga 1.1.3 refuses in a file that we accept.
//!
//! The rules here read the tree and the scopes. Those that need types are in the checker.

mod computation;
mod config;
mod declarations;
mod level;
mod lf;
mod operators;
mod pragmas;
#[cfg(test)]
mod tests;
mod tokens;

pub use config::config_portability;

use beluga_resolve::Index;
use beluga_resolve::diagnostic::Severity;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::db::Unit;
use crate::db::checks::refusals;
use crate::diagnostic::Diagnostic;
use crate::snapshot::{Analysis, Part};

const SYNTAX: &str = "portable/syntax";

/// What Beluga finds only in reconstruction. After `--not`, that is the failure which it expects.
const LATE: [&str; 4] = ["portable/annotation", "portable/match", "portable/measure", "portable/scope"];

pub(crate) struct Finding {
    pub diagnostic: Diagnostic,
    /// A title, and edits in source order.
    pub fix: Option<(String, Vec<(TextRange, String)>)>,
}

impl Finding {
    fn fix<T: Into<String>>(&mut self, title: impl Into<String>, edits: impl IntoIterator<Item = (TextRange, T)>) {
        self.fix = Some((title.into(), edits.into_iter().map(|(range, text)| (range, text.into())).collect()));
    }

    fn parenthesize(&mut self, range: TextRange) {
        self.fix("Add parentheses", [(TextRange::empty(range.start()), "("), (TextRange::empty(range.end()), ")")]);
    }

    fn change(&mut self, range: TextRange, text: String) {
        self.fix(format!("Change to {text}"), [(range, text)]);
    }
}

fn warning(range: TextRange, code: &'static str, message: impl Into<String>) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, ..Diagnostic::error(range, code, message.into()) }
}

/// A file, and what has been found in it so far.
struct Review<'a> {
    analysis: &'a Analysis,
    unit: Unit,
    text: &'a str,
    root: SyntaxNode,
    found: Vec<Finding>,
}

impl Analysis {
    /// In source order. A part with a syntax error gets none, and one with another error none that needs types.
    pub(crate) fn portability(&self, unit: Unit) -> Vec<Finding> {
        self.prepare(unit);
        let (text, root) = (self.text(unit).as_str(), self.parse(unit).syntax());
        let mut review = Review { analysis: self, unit, text, root: root.clone(), found: Vec::new() };
        review.tokens();
        for node in root.descendants() {
            review.lf(&node);
            review.computation(&node);
            review.declaration(&node);
        }
        review.pragmas();
        self.parts(unit).filter(|part| !part.info().negated).for_each(|part| review.typed(part));
        let mut found = review.found;
        found.retain_mut(|Finding { diagnostic, .. }| {
            let Some(part) = self.part_at(unit, diagnostic.range.start()) else { return true };
            diagnostic.declaration = part.declaration_at(&part.map(), diagnostic.range.start());
            let is_expected = part.info().negated && LATE.contains(&diagnostic.code);
            !is_expected && !ast::has_errors(&SyntaxNode::new_root(part.green().clone()))
        });
        found.sort_by_key(|finding| finding.diagnostic.range.start());
        found
    }
}

impl<'a> Review<'a> {
    fn warn(&mut self, range: TextRange, code: &'static str, message: impl Into<String>) -> &mut Finding {
        let position = self.found.len();
        self.found.push(Finding { diagnostic: warning(range, code, message), fix: None });
        &mut self.found[position]
    }

    fn part_of(&self, node: &impl AstNode) -> Option<Part<'a>> {
        self.analysis.part_at(self.unit, node.range().start())
    }

    /// A name like `stem` that the file does not use.
    fn fresh_name(&self, stem: &str) -> String {
        let mut names = std::iter::once(stem.to_owned()).chain((1..).map(|number| format!("{stem}{number}")));
        names.find(|name| !self.text.contains(name.as_str())).unwrap_or_default()
    }

    fn typed(&mut self, part: Part<'_>) {
        for refusal in refusals(part.db(), part.node) {
            let map = part.map();
            let source = self.text;
            // What is removed takes the blanks before it along.
            let replaced = |span, text: &str| {
                let range = map.range(span);
                let before = source[TextRange::up_to(range.start())].trim_end_matches(' ');
                if text.is_empty() { TextRange::new(TextSize::of(before), range.end()) } else { range }
            };
            let finding = self.warn(map.range(refusal.span), refusal.code, refusal.message.clone());
            if let Some((title, edits)) = &refusal.fix {
                finding.fix(title, edits.iter().map(|(span, text)| (replaced(*span, text), text)));
            }
        }
    }
}

fn index(part: Part<'_>) -> Index {
    beluga_resolve::index(part.green(), part.info(), &part.scope())
}

/// The tokens after one, without blanks and comments.
fn following(token: &SyntaxToken) -> impl Iterator<Item = SyntaxToken> + use<> {
    std::iter::successors(token.next_token(), SyntaxToken::next_token).filter(|token| !token.kind().is_trivia())
}

fn token_after(node: &SyntaxNode) -> Option<SyntaxToken> {
    following(&node.last_token()?).next()
}

fn starts_with(node: &SyntaxNode, kind: SyntaxKind) -> bool {
    node.first_token().is_some_and(|token| token.kind() == kind)
}

/// From the start of one range to the start of a later one.
fn up_to(first: TextRange, next: TextRange) -> TextRange {
    TextRange::new(first.start(), next.start().max(first.start()))
}
