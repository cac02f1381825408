//! A read-only view of the database: from files and offsets to parts and declarations, and back.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::sync::Arc;

use beluga_checker::{Environment, Options, Totality};
use beluga_resolve::hir::{DeclId, Declared, Name, Signature, Span};
use beluga_resolve::{Hir, Lowered, PartId, PartInfo, Scope, Scopes, SourceMap};
use beluga_syntax::{GreenNode, Parse, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Database as _;

use crate::db::environment::PartEnvironment;
use crate::db::parts::{self, Parsed, PartNode};
use crate::db::{Database, Project, Unit, checks};
use crate::ide::Habits;
use crate::panics::guard;
use crate::status::Standings;
use crate::text::Text;

/// The state of a [`crate::Host`] at one moment. Every method may unwind: see [`guard`].
pub struct Analysis {
    pub(crate) db: Database,
    pub(crate) standings: RefCell<Standings>,
    /// The projects in which a faulty declaration has been found.
    pub(crate) faulty_projects: RefCell<FxHashSet<Project>>,
    /// The units that have been prepared for inspection.
    pub(crate) prepared: RefCell<FxHashSet<Unit>>,
    pub(crate) habits: RefCell<FxHashMap<Unit, Habits>>,
    pub(crate) format: Cell<beluga_format::Settings>,
}

impl Analysis {
    pub(crate) fn new(db: Database) -> Analysis {
        Analysis {
            db,
            standings: RefCell::default(),
            faulty_projects: RefCell::default(),
            prepared: RefCell::default(),
            habits: RefCell::default(),
            format: Cell::default(),
        }
    }

    /// Whether the host is waiting for this snapshot to be dropped.
    pub fn is_cancelled(&self) -> bool {
        guard(|| self.db.unwind_if_revision_cancelled()).is_err()
    }

    /// In the order of loading.
    pub fn units(&self, project: Project) -> &[Unit] {
        project.units(&self.db)
    }

    /// Each time that a project loads a file.
    pub fn units_of(&self, project: Project, path: &Path) -> Vec<Unit> {
        self.units(project).iter().copied().filter(|&unit| self.path(unit).as_os_str() == path.as_os_str()).collect()
    }

    pub fn project(&self, unit: Unit) -> Project {
        unit.project(&self.db)
    }

    pub fn path(&self, unit: Unit) -> &Arc<Path> {
        unit.file(&self.db).path(&self.db)
    }

    pub fn text(&self, unit: Unit) -> &Arc<Text> {
        unit.file(&self.db).text(&self.db)
    }

    pub fn parse(&self, unit: Unit) -> &Parse {
        &self.parsed(unit).parse
    }

    pub(crate) fn parsed(&self, unit: Unit) -> &Parsed {
        parts::parsed(&self.db, unit.file(&self.db))
    }

    pub fn scopes(&self, project: Project) -> &Scopes {
        parts::scopes(&self.db, project)
    }

    /// In source order.
    pub fn parts(&self, unit: Unit) -> impl DoubleEndedIterator<Item = Part<'_>> {
        let nodes = parts::parts(&self.db, unit).iter().enumerate();
        nodes.map(move |(index, &node)| Part { analysis: self, unit, index, node })
    }

    fn part_by_index(&self, unit: Unit, index: usize) -> Option<Part<'_>> {
        Some(Part { analysis: self, unit, index, node: *parts::parts(&self.db, unit).get(index)? })
    }

    /// The part around an offset, or else the one that ends there.
    pub fn part_at(&self, unit: Unit, offset: TextSize) -> Option<Part<'_>> {
        self.part_by_index(unit, self.parsed(unit).part_at(offset)?)
    }

    pub fn part(&self, project: Project, id: PartId) -> Option<Part<'_>> {
        let (unit, index) = parts::locate(&self.db, project, id)?;
        self.part_by_index(unit, index)
    }

    /// The part that declares a name: for a function, its signature.
    pub fn declaring_part(&self, project: Project, id: DeclId) -> Option<Part<'_>> {
        self.part(project, self.scopes(project).declaration(id)?.part)
    }

    /// Where a name is declared.
    pub fn location(&self, project: Project, id: DeclId) -> Option<(Unit, TextRange)> {
        let part = self.declaring_part(project, id)?;
        let span = part.declared().into_iter().find(|declared| declared.id == id).map(|declared| declared.span);
        Some((part.unit, span.map_or(part.range(), |span| part.map().range(span))))
    }

    /// A name with the modules around its declaration.
    pub fn qualified_name(&self, project: Project, id: DeclId) -> Name {
        let scopes = self.scopes(project);
        let Some(info) = scopes.declaration(id) else { return Name::default() };
        let outer = |module: Option<_>| module.and_then(|module| scopes.module(module));
        let modules = std::iter::successors(outer(info.module), |module| outer(module.parent));
        modules.fold(info.name.clone(), |name, module| format!("{}.{name}", module.name).into())
    }
}

/// A function's signature, a function's body, any other declaration, a pragma or a module's name.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub(crate) analysis: &'a Analysis,
    pub(crate) unit: Unit,
    pub(crate) index: usize,
    pub(crate) node: PartNode<'a>,
}

impl<'a> Part<'a> {
    pub(crate) fn db(self) -> &'a Database {
        &self.analysis.db
    }

    pub fn unit(self) -> Unit {
        self.unit
    }

    pub fn project(self) -> Project {
        self.node.project(self.db())
    }

    pub fn id(self) -> PartId {
        self.node.id(self.db())
    }

    pub fn info(self) -> &'a PartInfo {
        self.node.info(self.db())
    }

    pub fn green(self) -> &'a GreenNode {
        self.node.green(self.db())
    }

    pub fn range(self) -> TextRange {
        self.analysis.parsed(self.unit).range(self.index)
    }

    pub fn map(self) -> PartMap {
        PartMap { offset: self.range().start(), map: parts::source_map(self.db(), self.node) }
    }

    pub fn scope(self) -> Scope<'a> {
        self.analysis.scopes(self.project()).at(self.id())
    }

    pub fn lowered(self) -> &'a Lowered {
        parts::lowered(self.db(), self.node)
    }

    /// The names that a signature introduces, in source order.
    pub fn declared(self) -> Vec<&'a Declared> {
        let Hir::Signature(signature) = &self.lowered().hir else { return Vec::new() };
        let mut found = Vec::new();
        match &signature.root {
            Signature::LfFamilies(families) => families.iter().for_each(|family| {
                found.push(&family.declared);
                found.extend(family.constructors.iter().map(|(declared, _)| declared));
            }),
            Signature::DataFamilies(families) => families.iter().for_each(|family| {
                found.push(&family.declared);
                found.extend(family.members.iter().map(|(declared, _)| declared));
            }),
            Signature::LfConstant(declared, _)
            | Signature::Schema(declared, _)
            | Signature::Typedef { declared, .. }
            | Signature::Function { declared, .. }
            | Signature::Value { declared, .. } => found.push(declared),
            Signature::Query(_) => {}
        }
        found
    }

    /// What the checker sees from this part. Call [`Analysis::prepare`] before using it.
    pub fn environment(self) -> impl Environment + use<'a> {
        PartEnvironment::untracked(self.db(), self.node)
    }

    pub fn options(self) -> Options {
        checks::options(self.info())
    }

    /// The mutual group of a function, with what each member claims.
    pub fn group(self) -> &'a [(DeclId, Totality)] {
        checks::group(self.db(), self.node)
    }
}

/// Converts between the tokens of a part and the offsets of its file.
pub struct PartMap {
    offset: TextSize,
    map: Arc<SourceMap>,
}

impl PartMap {
    pub fn range(&self, span: Span) -> TextRange {
        self.map.range(span) + self.offset
    }

    pub fn token_at(&self, offset: TextSize) -> Option<u32> {
        self.map.token_at(offset.checked_sub(self.offset)?)
    }
}
