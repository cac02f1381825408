//! The name under the cursor, and where it is defined.

use beluga_resolve::hir::{self, DeclId, Local, LocalKind, Span};
use beluga_resolve::{DeclKind, Definition, Hir, Index, Names, Occurrence, Target};
use beluga_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::db::{Project, Unit};
use crate::snapshot::{Analysis, Part, PartMap};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub unit: Unit,
    pub range: TextRange,
}

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Module,
    Schema,
    LfFamily,
    LfConstant,
    /// A computation-level family or abbreviation.
    Type,
    Constructor,
    Observation,
    Function,
    /// A top-level `let`.
    Value,
    /// A meta-, parameter, substitution or context variable.
    MetaVariable,
    BoundVariable,
    /// A computation-level variable.
    Variable,
    /// A field of a block.
    Field,
}

impl NameKind {
    pub(super) fn of_declaration(kind: DeclKind) -> NameKind {
        match kind {
            DeclKind::LfFamily => NameKind::LfFamily,
            DeclKind::LfConstant | DeclKind::Unknown => NameKind::LfConstant,
            DeclKind::Schema => NameKind::Schema,
            DeclKind::DataFamily | DeclKind::Typedef => NameKind::Type,
            DeclKind::Constructor => NameKind::Constructor,
            DeclKind::Observation => NameKind::Observation,
            DeclKind::Function => NameKind::Function,
            DeclKind::Value => NameKind::Value,
        }
    }

    pub(super) fn of_local(kind: LocalKind) -> NameKind {
        match kind {
            LocalKind::Lf => NameKind::BoundVariable,
            LocalKind::Meta | LocalKind::Free => NameKind::MetaVariable,
            LocalKind::Value => NameKind::Variable,
        }
    }
}

/// A token and those before it, without blanks and comments. Stepping with `prev_token` would stop at an empty node.
pub(super) fn backwards(last: Option<SyntaxToken>) -> impl Iterator<Item = SyntaxToken> {
    let previous = |token: &SyntaxToken| {
        let start = token.text_range().start();
        token.parent_ancestors().find(|node| node.text_range().start() < start)?.token_at_offset(start).left_biased()
    };
    std::iter::successors(last, previous).filter(|token| !token.kind().is_trivia())
}

fn token_span(token: u32) -> Span {
    Span { start: token, end: token + 1 }
}

/// A part with the names in it.
pub(super) struct Indexed<'a> {
    pub part: Part<'a>,
    pub index: Index,
    pub map: PartMap,
}

impl<'a> Indexed<'a> {
    pub fn new(part: Part<'a>) -> Self {
        let index = beluga_resolve::index(part.green(), part.info(), &part.scope());
        let mut indexed = Indexed { part, index, map: part.map() };
        if matches!(
            part.lowered().hir,
            Hir::Body(hir::Part { faulty: true, .. }) | Hir::Signature(hir::Part { faulty: true, .. })
        ) {
            indexed.add_stray_names();
        }
        indexed
    }

    /// The resolver passes over what it cannot make sense of. A name there is taken to mean what is in scope.
    fn add_stray_names(&mut self) {
        let root = SyntaxNode::new_root(self.part.green().clone());
        let tokens = root.descendants_with_tokens().filter_map(|element| element.into_token());
        let (scope, own) = (self.part.scope(), &self.part.info().declared);
        // Skipped tokens may lie just outside a scope, so they take that of the token before them.
        let mut anchor = 0;
        let (mut strays, mut previous, mut after_dot) = (Vec::new(), None, false);
        for (name, token) in tokens.filter(|token| !token.kind().is_trivia()).zip(0..) {
            let is_member = std::mem::replace(&mut after_dot, name.kind() == SyntaxKind::Dot);
            let parent = name.parent().map(|node| node.kind());
            anchor = if parent == Some(SyntaxKind::Error) { anchor } else { token };
            if !name.kind().is_name() {
                continue;
            }
            let global = |module| match scope.lookup(module, name.text())? {
                Definition::Declaration { id, .. } => Some(Target::Declaration(id)),
                Definition::Module(id) => Some(Target::Module(id)),
            };
            let is_stray = matches!(parent, Some(SyntaxKind::Path | SyntaxKind::Error))
                && self.index.expectation_at(token).is_none();
            previous = match (self.index.occurrence_at(token), previous) {
                (Some(known), _) => {
                    previous = Some(known.target);
                    continue;
                }
                _ if !is_stray => None,
                (_, Some(Target::Module(module))) if is_member => global(Some(module)),
                _ if is_member => None,
                _ => {
                    let mut locals = self.index.locals_at(anchor).into_iter().map(Target::Local);
                    let member = own.iter().find(|member| member.name == name.text());
                    (locals.find(|&local| self.local(local).is_some_and(|local| local.name == name.text())))
                        .or(member.map(|member| Target::Declaration(member.id)))
                        .or_else(|| global(None))
                }
            };
            strays.extend(previous.map(|target| Occurrence { token, target, is_binder: false }));
        }
        self.index.occurrences.extend(strays);
        self.index.occurrences.sort_by_key(|occurrence| occurrence.token);
    }

    pub fn range(&self, token: u32) -> TextRange {
        self.map.range(token_span(token))
    }

    pub fn local(&self, target: Target) -> Option<&Local> {
        let Target::Local(local) = target else { return None };
        self.index.locals.get(local.0 as usize)
    }

    pub fn kind(&self, target: Target) -> Option<NameKind> {
        Some(match target {
            Target::Module(_) => NameKind::Module,
            Target::Local(_) => NameKind::of_local(self.local(target)?.kind),
            Target::Declaration(id) => {
                NameKind::of_declaration(self.part.analysis.scopes(self.part.project()).declaration(id)?.kind)
            }
        })
    }

    pub fn definition(&self, target: Target) -> Option<Place> {
        let (analysis, project) = (self.part.analysis, self.part.project());
        let (unit, range) = match target {
            Target::Local(_) => (self.part.unit, self.range(self.local(target)?.span.start)),
            Target::Declaration(id) => analysis.location(project, id)?,
            Target::Module(id) => {
                let part = analysis.part(project, analysis.scopes(project).module(id)?.part)?;
                (part.unit, part.range())
            }
        };
        Some(Place { unit, range })
    }
}

impl<'a> Part<'a> {
    pub(super) fn source(self) -> &'a str {
        &self.analysis.text(self.unit).as_str()[self.range()]
    }
}

impl Analysis {
    /// Where the name at an offset is declared or bound.
    pub fn definition(&self, unit: Unit, offset: TextSize) -> Option<Place> {
        match self.name_at(unit, offset) {
            Some((indexed, occurrence)) => indexed.definition(occurrence.target),
            None => self.projected_field(unit, offset),
        }
    }

    pub(super) fn parts_in(&self, unit: Unit, range: TextRange) -> impl Iterator<Item = Part<'_>> {
        self.parts(unit).filter(move |part| part.range().intersect(range).is_some())
    }

    /// The token that satisfies `wanted` at an offset, or else the one that ends there.
    pub(super) fn token_near(
        &self,
        unit: Unit,
        offset: TextSize,
        wanted: impl Fn(&SyntaxToken) -> bool,
    ) -> Option<SyntaxToken> {
        let root = self.parse(unit).syntax();
        // `token_at_offset` would go through all the declarations of the file, where this is a binary search.
        let bytes = [Some(offset), offset.checked_sub(1.into())].into_iter().flatten();
        let bytes = bytes.filter(|&at| at < root.text_range().end()).map(|at| TextRange::at(at, 1.into()));
        bytes.filter_map(|byte| root.covering_element(byte).into_token()).find(wanted)
    }

    /// The resolved name that an offset is in or right after.
    pub(super) fn name_at(&self, unit: Unit, offset: TextSize) -> Option<(Indexed<'_>, Occurrence)> {
        let start = self.token_near(unit, offset, |token| token.kind().is_name())?.text_range().start();
        let indexed = Indexed::new(self.part_at(unit, start)?);
        let occurrence = indexed.index.occurrence_at(indexed.map.token_at(start)?)?;
        (indexed.range(occurrence.token).start() == start).then_some((indexed, occurrence))
    }

    /// A declaration on one line as it is written, without its body or its constructors.
    pub(super) fn as_written(&self, project: Project, id: DeclId) -> Option<String> {
        let (unit, range) = self.location(project, id)?;
        let name = self.token_near(unit, range.start(), |token| token.text_range() == range)?;
        let detail = super::symbols::detail(&name.parent()?.parent()?);
        Some(detail.map_or_else(|| name.text().to_owned(), |detail| format!("{} : {detail}", name.text())))
    }
}

impl Part<'_> {
    /// `name : type` for a declaration that this part can see. A faulty one is shown as it is written.
    pub(super) fn describe(self, id: DeclId) -> Option<String> {
        beluga_checker::describe(&self.environment(), id, false)
            .or_else(|| self.analysis.as_written(self.project(), id))
    }

    /// The comment on a declaration.
    pub(super) fn documentation(self, id: DeclId) -> Option<String> {
        let (unit, range) = self.analysis.location(self.project(), id)?;
        beluga_resolve::documentation(&self.analysis.parse(unit).file(), range.start())
    }
}
