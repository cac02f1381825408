//! A nested match without parentheses takes the branches that were meant for the one around it.

use beluga_resolve::diagnostic::Severity;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextRange};

use crate::diagnostic::Diagnostic;

/// The matches whose last branch ends in `inner`, innermost first.
pub(crate) fn matches_cut_short(inner: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    let outer =
        inner.ancestors().skip(1).take_while(|node| matches!(node.kind(), Let | Abstraction | Clause | Case | Fun));
    outer.filter(|node| matches!(node.kind(), Case | Fun))
}

/// Each branch, with the column of its `|` if that starts a line.
pub(crate) fn branches(text: &str, owner: &SyntaxNode) -> Vec<(SyntaxNode, Option<usize>)> {
    let (mut column, mut found) = (None, Vec::new());
    for element in owner.children_with_tokens() {
        if element.kind() == Pipe {
            let before = &text[..element.text_range().start().into()];
            let line = before.trim_end_matches([' ', '\t']);
            column = line.ends_with(['\n', '\r']).then_some(before.len() - line.len());
        }
        found.extend(element.into_node().filter(|node| node.kind() == Clause).map(|node| (node, column.take())));
    }
    found
}

/// Leaves one error for each such match, which says what happened. `found` is in source order.
pub(super) fn fold_stray_branches(part: &SyntaxNode, text: &str, found: &mut Vec<Diagnostic>) {
    if !found.iter().any(|it| it.code.ends_with("mismatch") || it.code == "coverage/missing-case") {
        return;
    }
    for inner in part.descendants().filter(|node| matches!(node.kind(), Case | Fun)) {
        let Some(outer) = matches_cut_short(&inner).next() else { continue };
        let is_gap_of = |owner: &SyntaxNode, it: &Diagnostic| {
            let start = owner.text_range().start();
            let is_first = || text[TextRange::new(it.range.start(), start)].trim_matches(['(', ' ']).is_empty();
            it.code == "coverage/missing-case" && it.range.contains(start) && is_first()
        };
        let misfits = |branch: &SyntaxNode| {
            let patterns = branch.first_child().map_or(branch.text_range(), |patterns| patterns.text_range());
            found.iter().any(|it| it.code.ends_with("mismatch") && patterns.contains_range(it.range))
        };
        let (own, has_gap) = (branches(text, &inner), found.iter().any(|it| is_gap_of(&outer, it)));
        let (first_column, outer_column) =
            (own.first().and_then(|it| it.1), branches(text, &outer).pop().and_then(|it| it.1));
        let stray = own.iter().skip(1).find(|(branch, column)| {
            let is_outdented = column.is_some() && *column <= outer_column && *column != first_column;
            let is_indented = outer_column.is_some() && *column > outer_column;
            [is_outdented, has_gap && !is_indented, misfits(branch)].into_iter().filter(|&sign| sign).count() >= 2
        });
        let is_dead = |branch: &SyntaxNode| {
            found
                .iter()
                .any(|it| it.code == "lint/unreachable-branch" && it.range.start() == branch.text_range().start())
        };
        let dead = own.iter().find(|(branch, _)| has_gap && is_dead(branch));
        let Some((stray, _)) = dead.or(stray) else { continue };
        let strays = TextRange::new(stray.text_range().start(), inner.text_range().end());
        let is_explained = |it: &Diagnostic| {
            let is_stray =
                strays.contains_range(it.range) && matches!(it.group(), "type" | "coverage" | "termination" | "lint");
            is_stray || is_gap_of(&inner, it) || matches_cut_short(&inner).any(|outer| is_gap_of(&outer, it))
        };
        let (mut explained, others): (Vec<_>, Vec<_>) = std::mem::take(found).into_iter().partition(is_explained);
        *found = others;
        explained.sort_by_key(|it| (it.severity, it.group() != "type"));
        let mut explained = explained.into_iter();
        let worst = explained.next();
        // Indentation alone hides no warning, or formatting would bring it out.
        if dead.is_none() && worst.as_ref().is_some_and(|worst| worst.severity != Severity::Error) {
            found.extend(explained);
        }
        found.extend(worst.map(|mut worst| {
            let keyword = inner.first_token().map_or(inner.text_range(), |token| token.text_range());
            let is_gap = worst.group() == "coverage" || worst.severity != Severity::Error;
            let subject = if is_gap { "the branches that follow it" } else { "this branch" };
            worst.message +=
                &format!("\nthe nested `{}` takes {subject}; put it in parentheses to end it sooner", &text[keyword]);
            worst.related.push((keyword, "this match has no parentheses".to_owned()));
            worst
        }));
    }
}
