//! Kinds, types, terms, expressions and patterns. Their place in the tree says which level they belong to.

use std::borrow::Cow;

use super::{AstNode, alternatives, beside, nodes};
use crate::{SyntaxKind, SyntaxNode, SyntaxToken};

alternatives! {
    Term: Path | Wildcard | Hole | Universe | Shorthand | Parenthesized | Tuple | Application | Annotated | Arrows
        | Product | Pi | Lambda | Block | Closure | Projection | Boxed | Observation | Abstraction | Fun | Case | Let
        | Impossible
}

nodes! {
    /// A name where it is bound or declared, or `_`.
    Name {}
    /// `x : A`, or the `x` of `\x. M`.
    Binding { name: Name, annotation: Term }
    /// A context or a substitution.
    Entries {}
    /// What a clause or a `let` matches: `{X : U}` declarations, and patterns and observations.
    Patterns { declarations: [Binding], patterns: [Term] }
    /// The expression that is matched or named.
    Scrutinee { expression: Term }
    Clause { patterns: Patterns, body: Term }

    /// A name with the dotted members, fields and observations that follow it.
    Path {}
    Wildcard {}
    Hole {}
    /// `type` or `ctype`.
    Universe {}
    /// `^` or `..`.
    Shorthand {}
    Parenthesized { inner: Term }
    /// `(a, b)` or `<M; N>`.
    Tuple { components: [Term] }
    /// Two or more atoms side by side, operators among them.
    Application { atoms: [Term] }
    Annotated {}
    /// `A -> B -> C` or `C <- B <- A`.
    Arrows { operands: [Term] }
    /// `T * U * V`.
    Product { factors: [Term] }
    /// `{x : A} B` or `(g : ctx) T`. After an `exists` it is an existential type, and may have more binders.
    Pi { binding: Binding, body: Term }
    Lambda { binding: Binding, body: Term }
    /// `block (x : A, ...)` has fields, and `block A` a sole type.
    Block { fields: [Binding], sole: Term }
    /// `M[σ]`.
    Closure { subject: Term, substitution: Entries }
    /// A projection of something other than a name.
    Projection { subject: Term }
    /// `[Ψ]` or `[Ψ ⊢ ...]`, in any of its brackets.
    Boxed {}
    /// `.Obs`, where no name comes before it.
    Observation {}
    /// `fn x, y => e` or `mlam X, Y => e`.
    Abstraction { binders: [Name], body: Term }
    Fun { clauses: [Clause] }
    Case { scrutinee: Scrutinee, clauses: [Clause] }
    Let { patterns: Patterns, scrutinee: Scrutinee, body: Term }
    Impossible { scrutinee: Scrutinee }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    Binding(Binding),
    Term(Term),
}

impl Entry {
    pub fn syntax(&self) -> &SyntaxNode {
        match self {
            Entry::Binding(binding) => binding.syntax(),
            Entry::Term(term) => term.syntax(),
        }
    }
}

impl Entries {
    pub fn entries(&self) -> impl Iterator<Item = Entry> + use<> {
        self.0.children().filter_map(|node| match node.kind() {
            SyntaxKind::Binding => Some(Entry::Binding(Binding(node))),
            _ => Term::cast(node).map(Entry::Term),
        })
    }
}

/// The text of the first token of a node that starts with one.
fn first_text(node: &SyntaxNode) -> &str {
    // Only the nodes of a mutable tree own their text, and no tree here is mutable.
    let Cow::Borrowed(green) = node.green() else { return "" };
    green.children().next().and_then(|child| child.into_token()).map_or("", |token| token.text())
}

impl Name {
    pub fn text(&self) -> &str {
        first_text(&self.0)
    }
}

impl Hole {
    pub fn name(&self) -> Option<&str> {
        first_text(&self.0).strip_prefix('?').filter(|name| !name.is_empty())
    }
}

impl Path {
    /// The names and numbers, without the dots.
    pub fn segments(&self) -> impl Iterator<Item = SyntaxToken> {
        self.tokens().filter(|token| token.kind() != SyntaxKind::Dot)
    }

    /// The name, if nothing follows it.
    pub fn simple(&self) -> Option<&str> {
        (self.0.green().children().len() == 1).then(|| first_text(&self.0))
    }
}

impl Annotated {
    pub fn subject(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::Colon, false)
    }

    pub fn annotation(&self) -> Option<Term> {
        beside(&self.0, SyntaxKind::Colon, true)
    }
}

impl Arrows {
    pub fn is_backward(&self) -> bool {
        self.tokens().next().is_some_and(|arrow| arrow.kind() == SyntaxKind::BackwardArrow)
    }

    /// Whether no operand is missing.
    pub fn is_complete(&self) -> bool {
        self.operands().count() == self.tokens().count() + 1
    }
}

impl Pi {
    pub fn is_implicit(&self) -> bool {
        first_text(&self.0) == "("
    }

    /// The `exists` or `∃` of an existential type.
    pub fn exists(&self) -> Option<SyntaxToken> {
        self.0.first_token().filter(|first| first.kind() == SyntaxKind::Identifier)
    }

    /// Each binder, and whether it is implicit.
    pub fn binders(&self) -> Vec<(Binding, bool)> {
        let mut is_implicit = false;
        let binder = |element: rowan::api::SyntaxElement<crate::Beluga>| {
            if matches!(element.kind(), SyntaxKind::LeftParen | SyntaxKind::LeftBrace) {
                is_implicit = element.kind() == SyntaxKind::LeftParen;
            }
            Some((Binding::cast(element.into_node()?)?, is_implicit))
        };
        self.0.children_with_tokens().filter_map(binder).collect()
    }
}

impl Tuple {
    /// The components in their places, where a missing one is `None`.
    pub fn slots(&self) -> Vec<Option<Term>> {
        let mut slots = vec![None];
        for element in self.0.children_with_tokens() {
            if matches!(element.kind(), SyntaxKind::Comma | SyntaxKind::Semicolon) {
                slots.push(None);
            } else if let (Some(term), Some(slot)) = (element.into_node().and_then(Term::cast), slots.last_mut()) {
                *slot = Some(term);
            }
        }
        slots
    }
}

impl Boxed {
    /// Whether it is closed, and the parser has skipped nothing directly within it.
    pub fn is_complete(&self) -> bool {
        self.find(|kind| kind == SyntaxKind::Error || kind.is_closer()).is_some_and(|(_, kind)| kind.is_closer())
    }

    /// The `#` or `$` before the bracket.
    pub fn sigil(&self) -> Option<char> {
        first_text(&self.0).chars().next().filter(|sigil| matches!(sigil, '#' | '$'))
    }

    /// `⊢` or `⊢#`.
    pub fn turnstile(&self) -> Option<SyntaxToken> {
        self.0.first_child_or_token_by_kind(&is_turnstile)?.into_token()
    }

    /// What stands before the turnstile, and after it. An empty side is `None`.
    pub fn sides(&self) -> (Option<Entries>, Option<Entries>) {
        let separator = self.find(is_turnstile).or_else(|| self.find(|kind| kind == SyntaxKind::Dot));
        let (mut before, mut after) = (None, None);
        for entries in self.0.children().filter_map(Entries::cast) {
            let is_after = separator.is_some_and(|(separator, _)| separator < entries.0.index());
            if is_after { &mut after } else { &mut before }.get_or_insert(entries);
        }
        (before, after)
    }

    /// The position and kind of the first such child. It reads the green tree, since each red element is an allocation.
    fn find(&self, is_wanted: impl Fn(SyntaxKind) -> bool) -> Option<(usize, SyntaxKind)> {
        self.0.green().children().map(|child| child.kind().into()).enumerate().find(|&(_, kind)| is_wanted(kind))
    }
}

fn is_turnstile(kind: SyntaxKind) -> bool {
    matches!(kind, SyntaxKind::Turnstile | SyntaxKind::TurnstileHash)
}

impl Abstraction {
    pub fn is_mlam(&self) -> bool {
        first_text(&self.0) == "mlam"
    }
}
