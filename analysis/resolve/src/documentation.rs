//! The comments that describe a declaration.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, SyntaxToken, TextSize};

/// The text of the comments right before the declaration whose name is at `offset`, or else of the one after it.
pub fn documentation(file: &ast::File, offset: TextSize) -> Option<String> {
    let name = file.range().contains(offset).then(|| file.syntax().token_at_offset(offset).right_biased())??;
    let declaration = name.parent_ancestors().find(|node| {
        matches!(node.kind(), Constructor | Family | Signature | Constant | Schema | Typedef | Value | Module)
    })?;
    let mut comments = leading(&declaration);
    if comments.is_empty() {
        comments.extend(trailing(&declaration));
    }
    let lines: Vec<_> = comments.iter().rev().flat_map(lines).collect();
    Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

fn line_breaks(blank: &SyntaxToken) -> usize {
    let count = |character| blank.text().matches(character).count();
    if blank.kind() == Whitespace { count('\n').max(count('\r')) } else { 0 }
}

/// The comments on lines of their own before a declaration, last first. Only a doc comment may stand further off.
fn leading(declaration: &SyntaxNode) -> Vec<SyntaxToken> {
    let mut comments = Vec::new();
    let mut adjacent = true;
    for token in std::iter::successors(declaration.first_token(), SyntaxToken::prev_token).skip(1) {
        let starts_line =
            || token.prev_token().is_none_or(|blank| line_breaks(&blank) > 0 || blank.text() == "\u{feff}");
        match token.kind() {
            Whitespace => adjacent &= line_breaks(&token) < 2,
            Pipe | AndKeyword if comments.is_empty() => {}
            DocComment if adjacent || comments.is_empty() => {
                comments.push(token);
                break;
            }
            LineComment | BlockComment if adjacent && starts_line() => comments.push(token),
            _ => break,
        }
    }
    comments
}

/// The comment at the end of the line on which a declaration ends.
fn trailing(declaration: &SyntaxNode) -> Option<SyntaxToken> {
    let mut after = std::iter::successors(declaration.last_token(), SyntaxToken::next_token).skip(1);
    let next = after.find(|token| !matches!(token.kind(), Whitespace | Semicolon) || line_breaks(token) > 0);
    next.filter(|token| token.kind() == LineComment)
}

/// The lines of a comment, without its delimiters and its common indentation.
fn lines(comment: &SyntaxToken) -> Vec<String> {
    let text = comment.text();
    let inner = match comment.kind() {
        DocComment => text.get(3..text.len() - 3),
        BlockComment => text.strip_prefix("%{").and_then(|rest| rest.strip_suffix("}%")),
        _ => Some(text.trim_matches('%')),
    };
    let inner = inner.unwrap_or_default().replace("\r\n", "\n");
    let mut lines = inner.split(['\n', '\r']).map(str::trim_end);
    let first = lines.next().unwrap_or_default().trim_start();
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = lines.clone().filter(|line| !line.is_empty()).map(indentation).min().unwrap_or(0);
    [first].into_iter().chain(lines.map(|line| line.get(common..).unwrap_or_default())).map(str::to_owned).collect()
}
