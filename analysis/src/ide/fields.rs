//! The fields of blocks. Which one a projection names is a matter of types, so the resolver does not know.

use beluga_resolve::Hir;
use beluga_resolve::hir::Name;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize};

use super::names::{Indexed, Place, backwards};
use crate::db::Unit;
use crate::snapshot::{Analysis, Part};

/// If a token is what follows the dot of a projection, the name that may be projected from.
fn projected_from(field: &SyntaxToken) -> Option<SyntaxToken> {
    let mut before = backwards(Some(field.clone())).skip(1);
    before.next().filter(|dot| dot.kind() == Dot && dot.parent() == field.parent())?;
    let parent = field.parent()?;
    match parent.kind() {
        Path => before.next(),
        Projection => tokens(&parent).find(|token| token.kind().is_name()),
        _ => None,
    }
}

fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|element| element.into_token())
}

fn names(block: &ast::Block) -> Vec<ast::Name> {
    block.fields().filter_map(|field| field.name()).collect()
}

fn may_be_field(token: &SyntaxToken) -> bool {
    token.kind().is_name() || token.kind() == Integer
}

impl Part<'_> {
    fn syntax(self) -> Option<SyntaxNode> {
        self.analysis.parse(self.unit).syntax().covering_element(self.range()).ancestors().next()
    }

    /// The blocks written in this part whose fields have these names.
    fn blocks_with(self, fields: &[Name]) -> Vec<ast::Block> {
        let blocks = self.syntax().into_iter().flat_map(|node| node.descendants()).filter_map(ast::Block::cast);
        blocks.filter(|block| names(block).iter().map(ast::Name::text).eq(fields.iter().map(Name::as_str))).collect()
    }
}

impl Indexed<'_> {
    /// The block that gives a variable its fields: the one at its binder, or else the element of its context's schema,
    /// or else the last one before it that has the same fields.
    fn block_of(&self, variable: &SyntaxToken) -> Option<(Unit, ast::Block)> {
        let (part, analysis, start) = (self.part, self.part.analysis, variable.text_range().start());
        let token = self.map.token_at(start)?;
        let target = self.index.occurrence_at(token)?.target;
        let binder =
            analysis.token_near(part.unit, self.range(self.local(target)?.span.start).start(), may_be_field)?;
        let annotation = binder.parent()?.parent().and_then(ast::Binding::cast).and_then(|it| it.annotation());
        if let Some(block) = annotation.and_then(|it| it.syntax().descendants().find_map(ast::Block::cast)) {
            return Some((part.unit, block));
        }
        let origin = part.inspection()?.block_origin(&part.environment(), token)?;
        let in_schema = origin.element.and_then(|(schema, position)| {
            let schema = analysis.declaring_part(part.project(), schema)?;
            Some((schema.unit, schema.blocks_with(&origin.fields).into_iter().nth(position)?))
        });
        in_schema.or_else(|| {
            let own = part.blocks_with(&origin.fields).into_iter().rfind(|block| block.range().start() < start);
            let units = analysis.units(part.project());
            let earlier = units.iter().rev().skip_while(|&&unit| unit != part.unit);
            let parts = earlier.flat_map(|&unit| analysis.parts(unit).rev());
            let mut signatures = parts.filter(|other| {
                (other.unit != part.unit || other.index < part.index)
                    && other.source().contains("block")
                    && matches!(other.lowered().hir, Hir::Signature(_))
            });
            own.map(|block| (part.unit, block))
                .or_else(|| signatures.find_map(|other| Some((other.unit, other.blocks_with(&origin.fields).pop()?))))
        })
    }

    /// Where the field that a token projects is declared.
    fn field(&self, field: &SyntaxToken) -> Option<Place> {
        let (unit, block) = self.block_of(&projected_from(field)?)?;
        let name = match field.text().parse::<usize>() {
            Ok(position) => names(&block).into_iter().nth(position.checked_sub(1)?),
            Err(_) => names(&block).into_iter().rfind(|name| name.text() == field.text()),
        };
        Some(Place { unit, range: name?.range() })
    }
}

impl Analysis {
    /// Where the field is declared that is projected, by name or by number, at an offset.
    pub(super) fn projected_field(&self, unit: Unit, offset: TextSize) -> Option<Place> {
        let token = self.token_near(unit, offset, may_be_field)?;
        projected_from(&token)?;
        Indexed::new(self.part_at(unit, token.text_range().start())?).field(&token)
    }

    /// The position in its block, from 1, of the field that is declared at a place.
    pub(super) fn field_number(&self, Place { unit, range }: Place) -> Option<usize> {
        let name = self.token_near(unit, range.start(), |token| token.text_range() == range)?;
        let block = ast::Block::cast(name.parent_ancestors().nth(2)?)?;
        Some(names(&block).iter().position(|name| name.range() == range)? + 1)
    }

    /// The projections in a unit of the field that is declared at a place, if one is.
    pub(super) fn projections(&self, unit: Unit, field: Place) -> Vec<TextRange> {
        let Some(number) = self.field_number(field) else { return Vec::new() };
        let spellings = [format!(".{}", self.spelling(field.unit, field.range)), format!(".{number}")];
        let is_same = |place: Place| place.range == field.range && self.path(place.unit) == self.path(field.unit);
        let mut found = Vec::new();
        for part in self.parts(unit).filter(|part| spellings.iter().any(|spelling| part.source().contains(spelling))) {
            let indexed = Indexed::new(part);
            let all = part.syntax().into_iter().flat_map(|node| tokens(&node));
            let alike = all.filter(|token| spellings.iter().any(|spelling| spelling[1..] == *token.text()));
            found.extend(alike.filter(|token| indexed.field(token).is_some_and(is_same)).map(|it| it.text_range()));
        }
        found
    }
}
