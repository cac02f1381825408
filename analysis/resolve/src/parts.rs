//! Cuts a file into parts, and maps the token spans of a part back to text.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{GreenNode, SyntaxNode, TextRange, TextSize};

use crate::hir::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartSource {
    /// Where the part starts in its file.
    pub offset: TextSize,
    pub green: GreenNode,
}

/// Visits each item in source order, and `None` at the end of each module.
pub(crate) fn walk(file: &ast::File, mut visit: impl FnMut(Option<&ast::Item>)) {
    let mut open = vec![file.syntax().children()];
    while let Some(children) = open.last_mut() {
        if let Some(item) = children.find_map(ast::Item::cast) {
            visit(Some(&item));
            if let ast::Item::Module(module) = item {
                open.push(module.syntax().children());
            }
        } else {
            open.pop();
            if !open.is_empty() {
                visit(None);
            }
        }
    }
}

/// The parts of a file, in the order of [`crate::Scopes::parts`].
pub fn part_sources(file: &ast::File) -> Vec<PartSource> {
    let source = |node: &SyntaxNode| PartSource { offset: node.text_range().start(), green: node.green().into_owned() };
    let mut sources = Vec::new();
    walk(file, |item| match item {
        Some(ast::Item::Module(module)) => sources.extend(module.name().map(|name| source(name.syntax()))),
        Some(ast::Item::FunctionGroup(group)) => {
            for (signature, body) in functions(group) {
                sources.extend([source(signature.syntax()), source(body.syntax())]);
            }
        }
        Some(item) => sources.push(source(item.syntax())),
        None => {}
    });
    sources
}

pub(crate) fn functions(group: &ast::FunctionGroup) -> impl Iterator<Item = (ast::Signature, ast::Body)> {
    group.functions().filter_map(|function| function.signature().zip(function.body()))
}

/// Where each token of a part lies, relative to the start of the part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceMap {
    tokens: Vec<TextRange>,
}

impl SourceMap {
    pub fn new(part: &GreenNode) -> Self {
        let mut tokens = Vec::with_capacity(usize::from(part.text_len()) / 3);
        let (mut offset, mut open) = (TextSize::new(0), vec![part.children()]);
        while let Some(children) = open.last_mut() {
            let Some(child) = children.next() else {
                open.pop();
                continue;
            };
            if let Some(node) = child.into_node() {
                open.push(node.children());
                continue;
            }
            if !beluga_syntax::SyntaxKind::from(child.kind()).is_trivia() {
                tokens.push(TextRange::at(offset, child.text_len()));
            }
            offset += child.text_len();
        }
        SourceMap { tokens }
    }

    /// An empty span, or one past the last token, gives an empty range.
    pub fn range(&self, span: Span) -> TextRange {
        let end = (span.end as usize).min(self.tokens.len()).checked_sub(1);
        let end = end.map_or(TextSize::new(0), |last| self.tokens[last].end());
        let start = self.tokens.get(span.start as usize).map_or(end, |first| first.start().min(end));
        TextRange::new(start, end)
    }

    /// The token that holds `offset`, or else the last one before it.
    pub fn token_at(&self, offset: TextSize) -> Option<u32> {
        self.tokens.partition_point(|token| token.start() <= offset).checked_sub(1).map(|index| index as u32)
    }

    /// The tokens that start within `range`.
    pub fn span(&self, range: TextRange) -> Span {
        let before = |offset| self.tokens.partition_point(|token| token.start() < offset) as u32;
        Span { start: before(range.start()), end: before(range.end()) }
    }

    /// For each offset up to `length`, how many tokens start before it.
    pub(crate) fn tokens_before(&self, length: TextSize) -> Vec<u32> {
        let mut counts = Vec::with_capacity(usize::from(length) + 1);
        let starts = self.tokens.iter().map(|token| token.start()).chain([length]);
        for (count, start) in (0..).zip(starts) {
            counts.resize(usize::from(start) + 1, count);
        }
        counts
    }
}
