//! The type of what is being applied, and which of its arguments is being written.

use std::ops::Range;

use beluga_resolve::Target;
use beluga_resolve::hir::Fixity;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextSize, tokenize};

use super::names::{Indexed, backwards};
use crate::db::Unit;
use crate::snapshot::Analysis;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    /// `name : type`.
    pub label: String,
    /// The bytes of the label that give each explicit argument.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub documentation: Option<String>,
}

/// The premises and explicit binders in `name : type`.
fn parameters(label: &str) -> Vec<Range<usize>> {
    let tokens = tokenize(label).into_iter().filter(|token| !token.kind.is_trivia());
    let tokens: Vec<_> = tokens.skip_while(|token| token.kind != Colon).skip(1).collect();
    let (mut found, mut first, mut depth) = (Vec::new(), 0, 0_usize);
    for (position, token) in tokens.iter().enumerate() {
        let up_to = |last: usize| tokens[first].range.start().into()..tokens[last].range.end().into();
        match token.kind {
            LeftParen | LeftBracket | LeftBrace | HashBracket | HashParen | DollarBracket | DollarParen => depth += 1,
            RightParen | RightBracket | RightBrace => {
                depth = depth.saturating_sub(1);
                let is_binder = tokens.get(first + 2).is_some_and(|third| third.kind == Colon);
                if depth == 0 && is_binder && matches!(tokens[first].kind, LeftBrace | LeftParen) {
                    found.extend((token.kind == RightBrace).then(|| up_to(position)));
                    first = position + 1;
                }
            }
            ForwardArrow if depth == 0 => {
                found.extend((first < position).then(|| up_to(position - 1)));
                first = position + 1;
            }
            _ => {}
        }
    }
    found
}

impl Indexed<'_> {
    /// The token and the meaning of an atom that is a name.
    fn head(&self, atom: &SyntaxNode) -> Option<(u32, Target)> {
        let token = self.map.token_at(atom.last_token().filter(|_| atom.kind() == Path)?.text_range().start())?;
        Some((token, self.index.occurrence_at(token)?.target))
    }

    fn is_infix(&self, atom: &SyntaxNode) -> bool {
        let Some((_, Target::Declaration(id))) = self.head(atom) else { return false };
        matches!(self.part.scope().shortest_name(id), Some((_, Some(Fixity::Infix { .. }))))
    }

    fn help(&self, head: &SyntaxNode, active: usize) -> Option<SignatureHelp> {
        let (label, documentation) = match self.head(head)? {
            (_, Target::Declaration(id)) => (self.part.describe(id)?, self.part.documentation(id)),
            (token, _) => (format!("{head} : {}", self.part.inferred(&[token]).pop()??.ty), None),
        };
        let parameters = parameters(&label);
        (active < parameters.len()).then_some(SignatureHelp { label, parameters, active, documentation })
    }

    /// The help for a row of atoms side by side. Application binds more tightly than the operators among them.
    fn help_among(&self, atoms: &[SyntaxNode], offset: TextSize) -> Option<SignatureHelp> {
        let (passed, ahead) = atoms.split_at(atoms.partition_point(|atom| atom.text_range().end() < offset));
        let operator = passed.iter().rposition(|atom| self.is_infix(atom));
        let operand = &passed[operator.map_or(0, |position| position + 1)..];
        let applied = operand.split_first().and_then(|(head, arguments)| self.help(head, arguments.len()));
        applied.or_else(|| match operator {
            Some(position) => self.help(&passed[position], 1),
            None => self.help(ahead.iter().find(|atom| self.is_infix(atom))?, 0),
        })
    }
}

impl Analysis {
    /// The innermost application around an offset that takes an argument there.
    pub fn signature_help(&self, unit: Unit, offset: TextSize) -> Option<SignatureHelp> {
        let before = self.token_near(unit, offset, |token| token.text_range().start() < offset);
        let last = backwards(before).next()?;
        let indexed = Indexed::new(self.part_at(unit, last.text_range().start())?);
        self.prepare(unit);
        last.parent_ancestors().find_map(|node| match node.kind() {
            Application => indexed.help_among(&node.children().collect::<Vec<_>>(), offset),
            Path if node.parent()?.kind() != Application => indexed.help_among(&[node], offset),
            _ => None,
        })
    }
}
