//! The goal at the cursor, and the holes of a file.

use beluga_checker::{Hypothesis, goal_in_message};
use beluga_resolve::hir::{Name, Span};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::style::Style;
use crate::db::Unit;
use crate::diagnostic::Policy;
use crate::snapshot::{Analysis, Part, PartMap};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    pub declaration: Name,
    /// The expression or LF term whose type the goal is.
    pub range: TextRange,
    /// `?` or `?name`, if that is a hole.
    pub hole: Option<Name>,
    pub goal: String,
    pub hypotheses: Vec<Hypothesis>,
    /// Each call that the measure allows, with its type.
    pub recursive_calls: Vec<String>,
}

impl Analysis {
    /// The tokens whose goal is shown at an offset.
    pub(super) fn goal_span(&self, unit: Unit, offset: TextSize) -> Option<(Part<'_>, PartMap, Span)> {
        let root = self.parse(unit).syntax();
        let token = hole_at(&root, TextRange::empty(offset)).or_else(|| token_near(&root, offset))?;
        let range = body_after(&token).map_or(token.text_range(), |body| body.range());
        let part = self.part_at(unit, range.start())?;
        let map = part.map();
        let span = Span { start: map.token_at(range.start())?, end: map.token_at(range.end() - TextSize::new(1))? + 1 };
        Some((part, map, span))
    }

    /// On a pattern or a binder, it is the goal of what follows.
    pub fn goal(&self, unit: Unit, offset: TextSize, show_implicit: bool) -> Option<Goal> {
        let (part, map, span) = self.goal_span(unit, offset)?;
        let mut view = part.inspection()?.goal(&part.environment(), span, part.group(), show_implicit)?;

        let style = Style::of(self, unit);
        let printed = view.hypotheses.iter_mut().flat_map(|it| std::iter::once(&mut it.ty).chain(&mut it.value));
        printed.chain([&mut view.goal]).chain(&mut view.recursive_calls).for_each(|text| *text = style.spell(text));
        Some(Goal {
            declaration: part.info().declared.first()?.name.clone(),
            range: map.range(view.span),
            hole: view.hole,
            goal: view.goal,
            hypotheses: view.hypotheses,
            recursive_calls: view.recursive_calls,
        })
    }

    /// Each hole with its name, in source order.
    pub fn holes(&self, unit: Unit) -> Vec<(TextRange, Option<Name>)> {
        let holes = self.parse(unit).syntax().descendants().filter_map(ast::Hole::cast);
        holes.map(|hole| (hole.range(), hole.name().map(Into::into))).collect()
    }

    /// The goal of each hole that has one, by the hole's range. The check has found these, so they cost nothing more.
    pub fn hole_goals(&self, unit: Unit) -> Vec<(TextRange, String)> {
        self.prepare(unit);
        let (style, all) = (Style::of(self, unit), self.diagnostics(unit, &Policy::default()));
        let holes = all.iter().filter(|diagnostic| diagnostic.code == "hole/goal");
        holes.filter_map(|hole| Some((hole.range, style.spell(goal_in_message(&hole.message)?)))).collect()
    }
}

fn tokens_at(root: &SyntaxNode, offset: TextSize) -> impl Iterator<Item = SyntaxToken> {
    root.token_at_offset(offset.min(root.text_range().end()))
}

/// The hole that a range lies within or touches.
pub(super) fn hole_at(root: &SyntaxNode, range: TextRange) -> Option<SyntaxToken> {
    let is_hole = |token: &SyntaxToken| token.parent().is_some_and(|parent| parent.kind() == SyntaxKind::Hole);
    tokens_at(root, range.start()).find(|token| is_hole(token) && token.text_range().contains_range(range))
}

/// The token at an offset. Among blanks it is the one before, unless the offset is in the indentation of another.
fn token_near(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    let is_solid = |token: &SyntaxToken| !token.kind().is_trivia() && token.kind() != SyntaxKind::Semicolon;
    if let Some(token) = tokens_at(root, offset).filter(is_solid).last() {
        return Some(token);
    }
    let blank = tokens_at(root, offset).next()?;
    let around = |token: &SyntaxToken| token.parent_ancestors().find(|node| node.kind() == SyntaxKind::Function);
    if blank.kind() == SyntaxKind::Whitespace {
        let (before, after) = blank.text().split_at_checked((offset - blank.text_range().start()).into())?;
        let next = blank.next_token().filter(|next| is_solid(next) && around(next).is_some());
        if next.is_some() && before.contains(['\n', '\r']) && !after.contains(['\n', '\r']) {
            return next;
        }
    }
    let mut place = blank;
    // Empty error nodes would stop `prev_token`.
    while place.kind().is_trivia() {
        place = tokens_at(root, place.text_range().start()).next().filter(|previous| *previous != place)?;
    }
    Some(place).filter(is_solid)
}

/// If a token belongs to the left side of a clause, a `let` or an abstraction, the body on its right.
fn body_after(token: &SyntaxToken) -> Option<ast::Term> {
    let parent = token.parent()?;
    let owner = match (token.kind(), parent.kind()) {
        (SyntaxKind::Pipe, _) => {
            let mut following = std::iter::successors(token.next_sibling_or_token(), |it| it.next_sibling_or_token());
            following.find_map(|element| element.into_node())?
        }
        (SyntaxKind::ThickArrow | SyntaxKind::InKeyword, _) | (SyntaxKind::Comma, SyntaxKind::Abstraction) => parent,
        (_, SyntaxKind::Name) if parent.parent()?.kind() == SyntaxKind::Abstraction => parent.parent()?,
        _ => parent.ancestors().find(|node| node.kind() == SyntaxKind::Patterns)?.parent()?,
    };
    owner.children().find_map(ast::Term::cast).filter(|body| !body.range().is_empty())
}
