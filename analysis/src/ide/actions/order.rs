//! Where a new branch goes among the others: in the order of the constructors, if that cannot change what matches.

use beluga_resolve::{Definition, Names};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, TextSize, tokenize};

use super::Place;

impl Place<'_> {
    /// The end of the line after which a branch for `pattern` belongs, unless that is after all the others.
    pub(super) fn line_for(&self, case: &ast::Case, pattern: &str) -> Option<TextSize> {
        let own = self.constructor_number(pattern)?;
        let is_later = |clause: &ast::Clause| {
            let other = clause.patterns().and_then(|patterns| self.constructor_number(&patterns.syntax().to_string()));
            other.is_some_and(|other| other > own)
        };
        let next = case.clauses().collect::<Vec<_>>().into_iter().rev().take_while(is_later).last()?;
        let earlier = std::iter::successors(next.syntax().prev_sibling_or_token(), |it| it.prev_sibling_or_token());
        let mut earlier = earlier.filter(|element| !element.kind().is_trivia());
        earlier.next().filter(|pipe| pipe.kind() == SyntaxKind::Pipe)?;
        self.style.end_of_line(earlier.next()?.text_range().end())
    }

    /// The place in its family of the constructor at the top of a pattern, if that is plain to see.
    fn constructor_number(&self, pattern: &str) -> Option<usize> {
        let (mut depth, mut top, mut names) = (0, 0, Vec::new());
        for token in tokenize(pattern) {
            match token.kind {
                SyntaxKind::LeftParen | SyntaxKind::LeftBracket | SyntaxKind::DollarBracket => depth += 1,
                SyntaxKind::RightParen | SyntaxKind::RightBracket => depth -= 1,
                SyntaxKind::Turnstile if depth == 1 && names.is_empty() => top = 1,
                SyntaxKind::Backslash | SyntaxKind::Colon | SyntaxKind::LeftBrace if depth == top => break,
                kind if kind.is_name() && depth == top => {
                    names.push(self.part.scope().lookup(None, &pattern[token.range]))
                }
                _ => {}
            }
        }
        let is_operator = |name: &&_| matches!(name, Some(Definition::Declaration { fixity: Some(_), .. }));
        let head = match names.iter().filter(is_operator).collect::<Vec<_>>()[..] {
            [] => names.first()?,
            [operator] => operator,
            _ => return None,
        };
        let Some(Definition::Declaration { id, .. }) = *head else { return None };
        let scopes = self.part.analysis.scopes(self.part.project());
        scopes.members(scopes.declaration(id)?.family?).iter().position(|&member| member == id)
    }
}
