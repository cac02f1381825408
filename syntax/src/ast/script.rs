//! Harpoon proof scripts.

use super::{AstNode, Binding, Hole, Name, Path, Term, alternatives, beside, nodes};
use crate::{SyntaxKind, SyntaxNode};

alternatives! {
    Proof: Hole | Intros | Solve | Split | Suffices | Command
}

nodes! {
    Intros { hypothetical: Hypothetical }
    Solve { expression: Term }
    /// `split e as ...` or `impossible e`.
    Split { scrutinee: Term, cases: [SplitCase] }
    SplitCase { label: Label, hypothetical: Hypothetical }
    /// A constant, `#n.k`, `head variable`, `empty context` or `extended by n`.
    Label { constant: Path }
    Suffices { lemma: Term, premises: [Premise] }
    /// `T { proof }`.
    Premise { goal: Term, proof: Proof }
    /// `by e as x;`, `unbox e as X;` or `strengthen e as X;`, and the rest of the script.
    Command { binder: Name }
    /// `{ Δ | Γ ; proof }`.
    Hypothetical { meta_context: MetaContext, context: ValueContext, proof: Proof }
    MetaContext { bindings: [Binding] }
    ValueContext { bindings: [Binding] }
}

impl Command {
    pub fn value(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::Semicolon, false)
    }

    pub fn rest(&self) -> Option<Proof> {
        beside(&self.0, SyntaxKind::Semicolon, true)
    }
}
