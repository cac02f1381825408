//! A nested match should end sooner, or a branch should move or go.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextRange, TextSize};

use super::Proposal;
use super::site::{Site, brief, insertion, wrapping};
use crate::report::{branches, matches_cut_short};

/// Parentheses around a nested match and some of its branches, if the problem is in it or in one that it cuts short.
pub(super) fn propose(site: &Site<'_>) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    for inner in site.nearest(Case).into_iter().chain(site.nearest(Fun)) {
        let is_at_start = |owner: &SyntaxNode| site.problem.range.contains(owner.text_range().start());
        let is_concerned = inner.text_range().contains_range(site.problem.range)
            || matches_cut_short(&inner).any(|it| is_at_start(&it));
        if !is_concerned || matches_cut_short(&inner).next().is_none() {
            continue;
        }
        let own = branches(site.text, &inner);
        for (last, next) in own.iter().zip(own.iter().skip(1)) {
            let range = TextRange::new(inner.text_range().start(), last.0.text_range().end());
            let pattern = next.0.first_child().map(|patterns| patterns.to_string()).unwrap_or_default();
            let title = format!("End the nested match before `{}` with parentheses", brief(&pattern));
            let is_evident =
                next.1.is_some() && next.1 < last.1 || next.0.text_range().contains_range(site.problem.range);
            proposals.push((!is_evident, Proposal::new(title, wrapping(range, "(", ")"))));
        }
    }
    proposals.sort_by_key(|(is_doubtful, _)| *is_doubtful);
    proposals.into_iter().map(|(_, proposal)| proposal).collect()
}

/// Removes the branch at the problem with its `|`, and with its lines if it has them to itself.
pub(super) fn removal(site: &Site<'_>) -> Option<Proposal> {
    let branch = site.node.ancestors().find(|node| matches!(node.kind(), Clause | Let))?;
    let siblings = branch.parent()?.children().filter(|node| node.kind() == Clause).count();
    let inside = site.indices(branch.text_range());
    let has_pipe = site.kind(inside.start.checked_sub(1)?) == Pipe;
    let start = site.tokens[inside.start - usize::from(has_pipe)].range.start();
    let end = if has_pipe { branch.text_range().end() } else { site.tokens.get(inside.end)?.range.end() };
    let (style, before) = (site.style, &site.text[..start.into()]);
    let line_start = start - TextSize::of(style.before(start));
    let range = match style.end_of_line(end).filter(|_| style.starts_line(start)) {
        Some(line_end) => {
            let is_crlf = site.text[..line_start.into()].ends_with("\r\n");
            TextRange::new(line_start - TextSize::new(1 + u32::from(is_crlf)), line_end)
        }
        // What follows must not end up in a comment on the line before.
        None if style.starts_line(start) => TextRange::new(start, end),
        None => TextRange::new(TextSize::of(before.trim_end()), end),
    };
    (branch.kind() == Clause && siblings > 1).then(|| Proposal::new("Remove the branch", [(range, String::new())]))
}

/// Moves the branch at the problem before each earlier one, the nearest first.
pub(super) fn promotions(site: &Site<'_>) -> Vec<Proposal> {
    let branch = site.node.ancestors().find(|node| node.kind() == Clause);
    let Some((branch, removal)) = branch.zip(removal(site)) else { return Vec::new() };
    let earlier = std::iter::successors(branch.prev_sibling(), SyntaxNode::prev_sibling);
    let promotion = |other: SyntaxNode| {
        let (style, start) = (site.style, other.text_range().start());
        let is_listed = style.before(start).trim() == "|";
        let gap = if is_listed { [style.line_end, style.indentation(start)].concat() } else { " ".to_owned() };
        let title = format!("Move the branch before `{}`", brief(&other.first_child()?.to_string()));
        Some(Proposal::new(title, removal.edits.iter().cloned().chain([insertion(start, format!("{branch}{gap}| "))])))
    };
    earlier.filter(|node| node.kind() == Clause).filter_map(promotion).collect()
}
