//! Where generated expressions need parentheses.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::SyntaxNode;

/// How far a piece of text reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// A name, or something in brackets.
    Atom,
    Application,
    /// An abstraction, a `let` or an `impossible`, which takes in what follows it.
    Open,
    /// A `case` or a `fun`, which also takes in any branches that follow it.
    Branching,
}

impl Reach {
    /// That of an application or an atom.
    pub fn of(text: &str) -> Reach {
        let mut depth = 0;
        let has_outer_blank = text.chars().any(|letter| {
            depth += i32::from("([<".contains(letter)) - i32::from(")]>".contains(letter));
            letter == ' ' && depth == 0
        });
        if has_outer_blank { Reach::Application } else { Reach::Atom }
    }

    /// Whether such text needs parentheses in the place of `node`.
    pub fn needs_parentheses(self, node: &SyntaxNode) -> bool {
        let parent = node.parent().map(|parent| parent.kind());
        match self {
            Reach::Atom => false,
            _ if matches!(parent, Some(Application | Closure | Projection)) => true,
            Reach::Application => false,
            _ if matches!(parent, Some(Annotated | Scrutinee)) => {
                node.ancestors().nth(2).is_none_or(|owner| owner.kind() != Value)
            }
            Reach::Open => false,
            // The last branch needs none, but has them so that more branches can be added.
            Reach::Branching => {
                let mut outer = node.ancestors().skip(1).map(|outer| outer.kind());
                outer.find(|kind| !matches!(kind, Abstraction | Let)) == Some(Clause)
            }
        }
    }
}

/// Whether a branch that is written after an expression would become part of it.
pub(super) fn takes_branches(expression: &SyntaxNode) -> bool {
    let last = |node: &SyntaxNode| {
        node.last_child().filter(|_| matches!(node.kind(), Abstraction | Let | Impossible | Scrutinee))
    };
    std::iter::successors(Some(expression.clone()), last).any(|node| matches!(node.kind(), Case | Fun))
}
