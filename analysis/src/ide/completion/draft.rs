//! The declaration around the cursor, parsed again with a stand-in for the word being typed.
//!
//! Half a word may be a keyword, and no word at all leaves the syntax broken. With a name in its place, the parser,
//! the resolver and the checker say what belongs there.

use beluga_resolve::hir::{Expr, ExprKind};
use beluga_resolve::{SourceMap, part_sources};
use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{GreenNode, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::db::Unit;
use crate::ide::names::backwards;
use crate::snapshot::{Analysis, Part};

/// No source has this name, since its characters are for private use.
pub(super) const STAND_IN: &str = "\u{e000}\u{e001}\u{e002}";

pub(super) struct Draft<'a> {
    /// The part of the real file that the draft replaces.
    pub part: Part<'a>,
    pub green: GreenNode,
    pub stand_in: SyntaxToken,
    /// The stand-in's position among the tokens of `green`.
    pub token: u32,
}

impl<'a> Draft<'a> {
    /// It is `None` where a declaration may start.
    pub fn new(analysis: &'a Analysis, unit: Unit, word: TextRange) -> Option<Draft<'a>> {
        let text = analysis.text(unit).as_str();
        let region = region(&analysis.parse(unit).syntax(), word)?;
        let before = &text[TextRange::new(region.start(), word.start())];
        let after = &text[TextRange::new(word.end(), region.end())];
        let gap = if word.is_empty() && !before.ends_with('.') { " " } else { "" };
        let sigil = text[word].get(..1).filter(|first| matches!(*first, "#" | "$")).unwrap_or_default();
        let end = if word.is_empty() && !after.starts_with('.') { " " } else { "" };
        let parse = beluga_syntax::parse(&[before, gap, sigil, STAND_IN, end, after].concat());
        let offset = TextSize::of(before) + TextSize::of(gap);
        let stand_in = parse.syntax().token_at_offset(offset).right_biased()?;

        let sources = part_sources(&parse.file());
        let position = sources.iter().rposition(|source| source.offset <= offset)?;
        let source = &sources[position];
        let part = analysis.parts(unit).filter(|part| part.range().start() >= region.start()).nth(position)?;
        let starts_item = source.offset == offset && SyntaxKind::from(source.green.kind()) != Body;
        if starts_item
            || offset - source.offset >= source.green.text_len()
            || part.green().kind() != source.green.kind()
        {
            return None;
        }
        let token = SourceMap::new(&source.green).token_at(offset - source.offset)?;
        Some(Draft { part, green: source.green.clone(), stand_in, token })
    }

    /// The kinds of the tokens before the stand-in, nearest first.
    pub fn preceding(&self) -> impl Iterator<Item = SyntaxKind> {
        backwards(Some(self.stand_in.clone())).skip(1).map(|token| token.kind())
    }

    pub fn is_within(&self, kind: SyntaxKind) -> bool {
        self.stand_in.parent_ancestors().any(|node| node.kind() == kind)
    }

    /// Whether something is applied to the stand-in.
    pub fn is_argument(&self) -> bool {
        let path = self.stand_in.parent();
        path.is_some_and(|path| {
            path.prev_sibling().is_some() && path.parent().is_some_and(|row| row.kind() == Application)
        })
    }
}

/// Drops the branches that a token is not in. They say nothing of its goal, and are most of a long proof.
pub(super) fn keep_branches_around(expression: &mut Expr, token: u32) {
    let branches = match &mut expression.kind {
        ExprKind::Fn(_, body) | ExprKind::Mlam(_, body) => return keep_branches_around(body, token),
        ExprKind::Case(case) => &mut case.branches,
        ExprKind::Fun(clauses) => clauses,
        _ => return,
    };
    branches.retain(|branch| branch.span.contains(token));
    branches.iter_mut().for_each(|branch| keep_branches_around(&mut branch.body, token));
}

/// From the last declaration that starts before a word to the first one that starts after it.
fn region(parent: &SyntaxNode, word: TextRange) -> Option<TextRange> {
    let items = || parent.children().filter_map(ast::Item::cast);
    let item = items().take_while(|item| item.range().start() < word.start()).last()?;
    if let ast::Item::Module(module) = item {
        let is_over = module.token(EndKeyword).is_some_and(|end| end.text_range().end() <= word.start());
        return if is_over { None } else { region(module.syntax(), word) };
    }
    let ends = parent.children_with_tokens().filter(|element| element.kind() == EndKeyword);
    let next = items().map(|item| item.range()).chain(ends.map(|end| end.text_range())).map(TextRange::start);
    let last = parent.ancestors().last()?.text_range().end();
    Some(TextRange::new(
        item.range().start(),
        next.filter(|&start| start > word.start()).min().unwrap_or(last).max(word.end()),
    ))
}
