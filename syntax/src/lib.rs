//! Beluga source text as a lossless syntax tree.
//!
//! Every input gives a tree whose text is the input, and the tree depends on that text alone: applications stay flat
//! lists of atoms, because operators and the sorts of names come from other files.

pub mod ast;
mod boundary;
mod grammar;
mod kind;
mod lexer;
mod parser;
mod reparse;
mod sharing;

pub use kind::{Beluga, SyntaxKind};
pub use lexer::{Token, tokenize};
pub use rowan::{GreenNode, TextRange, TextSize};

pub type SyntaxNode = rowan::SyntaxNode<Beluga>;
pub type SyntaxToken = rowan::SyntaxToken<Beluga>;

/// How deeply constructs may nest. Each bracket, binder, arrow, `let`, operator and module counts as one level.
pub const NESTING_LIMIT: usize = 5_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    /// `syntax/slug`, or `limit/nesting`.
    pub code: &'static str,
    /// The first line stands alone; further lines give detail.
    pub message: String,
    /// Another place that explains the error, such as the bracket left open.
    pub related: Option<(TextRange, String)>,
}

/// A parsed file. Unlike its nodes, it can be sent between threads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

impl Parse {
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    pub fn file(&self) -> ast::File {
        ast::File(self.syntax())
    }

    /// In source order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

/// Parses a file of less than 4 GiB. It recurses up to [`NESTING_LIMIT`] levels deep, so give it a large stack.
pub fn parse(text: &str) -> Parse {
    let mut parser = parser::Parser::new(text);
    grammar::file(&mut parser);
    parser.into_parse()
}
