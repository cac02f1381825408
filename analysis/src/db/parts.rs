//! From the text of files to the resolved syntax of their parts.

use std::sync::Arc;

use beluga_resolve::diagnostic::Diagnostic as PartDiagnostic;
use beluga_resolve::hir::Span;
use beluga_resolve::{Hir, Lowered, Outline, PartId, PartInfo, PartSource, Scopes, SourceMap};
use beluga_syntax::{GreenNode, Parse, TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::{Db, File, Project, Unit};
use crate::diagnostic::Diagnostic;
use crate::panics::isolate;
use crate::project::Unreadable;

pub(crate) const ENCODING: &str = "syntax/encoding";

pub(crate) struct Parsed {
    pub parse: Parse,
    pub sources: Vec<PartSource>,
    pub outline: Outline,
    /// All that is wrong with the file whatever project loads it.
    pub diagnostics: Vec<Diagnostic>,
    /// The tokens that hold bytes of an unknown encoding, in order.
    garbled: Vec<TextRange>,
}

impl Parsed {
    fn new(text: &str, parse: Parse) -> Parsed {
        let syntax = parse.errors().iter().map(|error| Diagnostic {
            related: error.related.iter().cloned().collect(),
            ..Diagnostic::error(error.range, error.code, error.message.clone())
        });
        let mut parsed = Parsed {
            sources: beluga_resolve::part_sources(&parse.file()),
            outline: beluga_resolve::outline(&parse.file()),
            diagnostics: syntax.collect(),
            garbled: garbled_tokens(text),
            parse,
        };
        let mut first_in_part = parsed.garbled.clone();
        first_in_part.dedup_by_key(|token| parsed.part_at(token.start()));
        parsed
            .diagnostics
            .retain(|error| parsed.garbled.binary_search_by_key(&error.range.start(), |token| token.start()).is_err());
        parsed.diagnostics.extend(first_in_part.into_iter().map(|range| {
            let message = "this is in an encoding other than UTF-8 or UTF-16\n\
                Save the file as UTF-8. A legacy code page is accepted only in comments.";
            Diagnostic::error(range, ENCODING, message.to_owned())
        }));
        parsed
    }

    fn refused(code: &'static str, message: String) -> Parsed {
        Parsed {
            diagnostics: vec![Diagnostic::error(TextRange::default(), code, message)],
            ..Parsed::new("", beluga_syntax::parse(""))
        }
    }

    pub fn range(&self, part: usize) -> TextRange {
        TextRange::at(self.sources[part].offset, self.sources[part].green.text_len())
    }

    /// The part around an offset, or else the one that ends there.
    pub fn part_at(&self, offset: TextSize) -> Option<usize> {
        let part = self.sources.partition_point(|source| source.offset <= offset).checked_sub(1)?;
        self.range(part).contains_inclusive(offset).then_some(part)
    }

    fn is_garbled(&self, part: usize) -> bool {
        let range = self.range(part);
        let next = self.garbled.partition_point(|token| token.start() < range.start());
        self.garbled.get(next).is_some_and(|token| range.contains_range(*token))
    }
}

/// Both editors and our own decoder write U+FFFD for a byte that they cannot decode.
fn garbled_tokens(text: &str) -> Vec<TextRange> {
    if !text.contains('\u{fffd}') {
        return Vec::new();
    }
    let tokens = beluga_syntax::tokenize(text).into_iter().filter(|token| !token.kind.is_trivia());
    tokens.map(|token| token.range).filter(|&range| text[range].contains('\u{fffd}')).collect()
}

pub(crate) fn panic_message(reason: &str, victim: &str) -> String {
    format!("internal error, so this {victim} is not checked: {reason}\nThis is a fault of beluga-analyzer.")
}

pub(crate) fn panic_diagnostic(reason: &str) -> PartDiagnostic {
    PartDiagnostic::error(Span { start: 0, end: 1 }, "internal/panic", panic_message(reason, "declaration"))
}

#[salsa::tracked(no_eq)]
pub(crate) fn parsed(db: &dyn Db, file: File) -> Parsed {
    if file.too_large(db) {
        return Parsed::refused("limit/file-size", format!("this file is not checked: {}", Unreadable::TooLarge));
    }
    let text = file.text(db).as_str();
    isolate(|| Parsed::new(text, db.parse(file)))
        .unwrap_or_else(|reason| Parsed::refused("internal/panic", panic_message(&reason, "file")))
}

/// Shields the scopes from edits that declare nothing new.
#[salsa::tracked]
pub(crate) fn outline(db: &dyn Db, file: File) -> Outline {
    parsed(db, file).outline.clone()
}

pub(crate) struct ProjectScopes {
    pub scopes: Scopes,
    /// The position of each unit in the project.
    pub positions: FxHashMap<Unit, usize>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn project_scopes(db: &dyn Db, project: Project) -> ProjectScopes {
    let units = project.units(db);
    let outlines: Vec<_> = units.iter().map(|unit| (unit.key(db), outline(db, unit.file(db)))).collect();
    ProjectScopes { scopes: Scopes::new(&outlines), positions: units.iter().copied().zip(0..).collect() }
}

pub(crate) fn scopes(db: &dyn Db, project: Project) -> &Scopes {
    &project_scopes(db, project).scopes
}

/// A part's syntax. Most parts keep their very tree over an edit, and rowan would compare it with itself in full.
#[derive(Clone, Debug, Eq)]
pub(crate) struct Tree(GreenNode);

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        std::ptr::eq(&*self.0, &*other.0) || self.0 == other.0
    }
}

impl std::ops::Deref for Tree {
    type Target = GreenNode;

    fn deref(&self) -> &GreenNode {
        &self.0
    }
}

/// A signature, a body, a pragma or a module's name. Its results are freed when it leaves its file.
#[salsa::tracked]
pub(crate) struct PartNode<'db> {
    #[returns(copy)]
    pub id: PartId,
    #[returns(copy)]
    pub project: Project,
    #[tracked]
    #[returns(deref)]
    pub green: Tree,
    #[tracked]
    pub info: PartInfo,
    #[tracked]
    #[returns(copy)]
    pub garbled: bool,
}

/// In the order of [`Parsed::sources`].
#[salsa::tracked(returns(deref))]
pub(crate) fn parts(db: &dyn Db, unit: Unit) -> Vec<PartNode<'_>> {
    let project = unit.project(db);
    let ProjectScopes { scopes, positions } = project_scopes(db, project);
    let Some(&position) = positions.get(&unit) else { return Vec::new() };
    let parsed = parsed(db, unit.file(db));
    let parts = scopes.parts(position).iter().zip(&parsed.sources).enumerate().map(|(index, (&id, source))| {
        let info = scopes.info(id).expect("the scopes know their own parts").clone();
        PartNode::new(db, id, project, Tree(source.green.clone()), info, parsed.is_garbled(index))
    });
    parts.collect()
}

/// The unit of a part, and its index there.
pub(crate) fn locate(db: &dyn Db, project: Project, part: PartId) -> Option<(Unit, usize)> {
    let (position, index) = scopes(db, project).location(part)?;
    Some((project.units(db)[position], index))
}

pub(crate) fn node(db: &dyn Db, project: Project, part: PartId) -> Option<PartNode<'_>> {
    locate(db, project, part).map(|(unit, index)| parts(db, unit)[index])
}

/// Each round of diagnostics asks for those of the same few parts.
#[salsa::tracked(no_eq, returns(clone))]
pub(crate) fn source_map<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Arc<SourceMap> {
    Arc::new(SourceMap::new(part.green(db)))
}

/// This runs again whenever a name comes or goes, which costs less than a query for each name would.
/// An equal result then spares the check.
#[salsa::tracked]
pub(crate) fn lowered<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Lowered {
    let scope = scopes(db, part.project(db)).at(part.id(db));
    let mut lowered =
        isolate(|| beluga_resolve::lower(part.green(db), part.info(db), &scope)).unwrap_or_else(|reason| Lowered {
            hir: Hir::None,
            diagnostics: vec![panic_diagnostic(&reason)],
            suggestions: Vec::new(),
        });
    match &mut lowered.hir {
        Hir::Signature(signature) => signature.faulty |= part.garbled(db),
        Hir::Body(body) => body.faulty |= part.garbled(db),
        Hir::None => {}
    }
    lowered
}
