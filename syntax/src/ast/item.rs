//! Declarations and pragmas.

use super::{AstNode, Binding, Name, Path, Proof, Scrutinee, Term, alternatives, beside, nodes};
use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

alternatives! {
    /// What a file or a module consists of.
    Item: Module | Pragma | Query | LfGroup | DataGroup | Constant | Schema | Typedef | Value | FunctionGroup
}

nodes! {
    File { items: [Item] }
    /// `module M = struct ... end`.
    Module { name: Name, items: [Item] }
    /// Any pragma but `--query`. The names are those that `--name` and `--abbrev` give.
    Pragma { subject: Path, names: [Name] }
    /// `--query expected tries name : A.`
    Query { name: Name, goal: Term }
    /// `LF ... and ...;`.
    LfGroup { families: [Family] }
    /// `inductive ... and coinductive ...;`.
    DataGroup { families: [Family] }
    /// One member of a group of families, from its keyword on.
    Family { name: Name, kind: Term, constructors: [Constructor] }
    /// `c : A`, or an observation `c : T :: U`.
    Constructor { name: Name }
    /// `c : A.` or `a : K.`
    Constant { name: Name, classifier: Term }
    Schema { name: Name, elements: [SchemaElement] }
    /// `some [x : A, ...] B`.
    SchemaElement { some: [Binding], body: Term }
    Typedef { name: Name }
    /// A top-level `let`.
    Value { name: Name, annotation: Term, body: Scrutinee }
    /// `rec ... and proof ...;`.
    FunctionGroup { functions: [Function] }
    Function { signature: Signature, body: Body }
    /// A function from its keyword to its `=` or its totality annotation.
    Signature { name: Name, annotation: Term, totality: Totality }
    /// A lone hole is both an expression and a proof.
    Body { expression: Term, proof: Proof }
    /// `/ total ... /` or `/ trust /`.
    Totality { order: Order, call: Call }
    /// A name, a number, or orders in braces or brackets.
    Order { components: [Order] }
    /// `(f x _ y)` in a totality annotation.
    Call { function: Path, arguments: [Name] }
}

impl Pragma {
    pub fn keyword(&self) -> Option<SyntaxToken> {
        self.token(SyntaxKind::PragmaKeyword)
    }

    pub fn precedence(&self) -> Option<u32> {
        self.token(SyntaxKind::Integer)?.text().parse().ok()
    }

    /// `left`, `right` or `none`.
    pub fn associativity(&self) -> Option<SyntaxToken> {
        self.token(SyntaxKind::Identifier)
    }
}

impl Query {
    /// The numbers of solutions to expect and to try, where `*` is `None`.
    pub fn bounds(&self) -> (Option<u32>, Option<u32>) {
        let mut bounds = self.tokens().skip(1).map(|token| token.text().parse().ok());
        (bounds.next().flatten(), bounds.next().flatten())
    }
}

impl Totality {
    /// Whether it has its keyword and both slashes, and the parser has skipped nothing within it.
    pub fn is_complete(&self) -> bool {
        self.tokens().count() == 3 && self.0.descendants().all(|node| node.kind() != SyntaxKind::Error)
    }
}

impl Constructor {
    pub fn classifier(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::DoubleColon, false)
    }

    /// The type after `::`.
    pub fn result(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::DoubleColon, true)
    }
}

impl Typedef {
    pub fn kind(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::Equals, false)
    }

    pub fn definition(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::Equals, true)
    }
}
