//! Questions about the form of a node that several features ask.

use beluga_syntax::ast::Term;
use beluga_syntax::{SyntaxKind, SyntaxNode};

/// Whether a hole stands for a Harpoon script, and not for an expression.
pub(crate) fn is_script(hole: &SyntaxNode) -> bool {
    hole.parent().is_some_and(|parent| match parent.kind() {
        SyntaxKind::Body => parent
            .parent()
            .and_then(|function| function.first_token())
            .is_some_and(|it| it.kind() == SyntaxKind::ProofKeyword),
        SyntaxKind::Command => hole.next_sibling().is_none(),
        kind => matches!(kind, SyntaxKind::Hypothetical | SyntaxKind::Premise),
    })
}

pub(crate) fn without_parentheses(term: Option<Term>) -> Option<Term> {
    std::iter::successors(term, |term| if let Term::Parenthesized(node) = term { node.inner() } else { None }).last()
}
