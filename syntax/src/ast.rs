//! Typed views of syntax nodes. A piece that is missing from the source is `None`.

mod item;
mod script;
mod term;

pub use item::*;
pub use script::*;
pub use term::*;

use crate::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

pub trait AstNode: Sized {
    fn cast(node: SyntaxNode) -> Option<Self>;

    fn syntax(&self) -> &SyntaxNode;

    /// From its first token to its last, without the blanks and comments around it.
    fn range(&self) -> TextRange {
        self.syntax().text_range()
    }

    /// The tokens directly within it, without blanks and comments.
    fn tokens(&self) -> impl Iterator<Item = SyntaxToken> {
        let tokens = self.syntax().children_with_tokens().filter_map(|element| element.into_token());
        tokens.filter(|token| !token.kind().is_trivia())
    }

    /// The first token of this kind directly within it.
    fn token(&self, kind: SyntaxKind) -> Option<SyntaxToken> {
        self.tokens().find(|token| token.kind() == kind)
    }
}

/// Declares views, each named as its kind of node, with accessors for one child or for `[all]` children of a type.
macro_rules! nodes {
    ($($(#[$doc:meta])* $node:ident { $($field:ident: $child:tt),* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $node(pub(crate) SyntaxNode);

        impl AstNode for $node {
            fn cast(node: SyntaxNode) -> Option<Self> {
                (node.kind() == SyntaxKind::$node).then_some($node(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        impl $node {
            $(nodes!(@accessor $field $child);)*
        }
    )*};
    (@accessor $field:ident [$child:ident]) => {
        pub fn $field(&self) -> impl Iterator<Item = $child> + use<> {
            self.0.children().filter_map($child::cast)
        }
    };
    (@accessor $field:ident $child:ident) => {
        pub fn $field(&self) -> Option<$child> {
            self.0.children().find_map($child::cast)
        }
    };
}

/// Declares a view that is one of several others.
macro_rules! alternatives {
    ($(#[$doc:meta])* $name:ident: $($node:ident)|*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($node($node),)*
        }

        impl AstNode for $name {
            fn cast(node: SyntaxNode) -> Option<Self> {
                match node.kind() {
                    $(SyntaxKind::$node => Some($name::$node($node(node))),)*
                    _ => None,
                }
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $($name::$node(node) => node.syntax(),)*
                }
            }
        }
    };
}

use {alternatives, nodes};

/// The first child of type `T` on one side of the first token of kind `separator`.
fn beside<T: AstNode>(node: &SyntaxNode, separator: SyntaxKind, after: bool) -> Option<T> {
    let mut passed = false;
    node.children_with_tokens().find_map(|element| {
        passed |= element.kind() == separator;
        element.into_node().filter(|_| passed == after).and_then(T::cast)
    })
}

/// Whether a syntax error was reported within a signature, a body, or an item that is no module or function group.
pub fn has_errors(part: &SyntaxNode) -> bool {
    part.green().children().next_back().is_some_and(|last| last.kind() == SyntaxKind::Error.into())
}
