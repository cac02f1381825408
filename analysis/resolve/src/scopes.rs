//! The names in scope at every part of a project.
//!
//! No scope is ever copied. Each name keeps the history of its meanings, and a part knows the time at which it
//! stands, so a project takes space linear in its declarations and a lookup is a binary search.

mod build;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::hir::{DeclId, Fixity, Name};
use crate::names::{ANONYMOUS, DeclKind, Definition, ModuleId, Names, distance};
use crate::outline::Outline;

/// Identifies a part. It survives edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PartId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PartKind {
    /// A function's signature, a query, or a whole declaration of any other kind.
    Signature,
    Body,
    Pragma,
    /// The name of a module.
    Module,
}

/// A name that a part declares.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: Name,
    pub id: DeclId,
    pub kind: DeclKind,
    /// From a pragma placed before the declaration.
    pub fixity: Option<Fixity>,
}

impl Member {
    pub(crate) fn definition(&self) -> Definition {
        Definition::Declaration { id: self.id, kind: self.kind, fixity: self.fixity }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartInfo {
    pub kind: PartKind,
    /// In source order. A function's signature and its body both have that function.
    pub declared: Vec<Member>,
    /// For a function, its whole mutual group.
    pub group: Arc<[DeclId]>,
    /// Whether it follows `--not`. It is then expected to fail, and its names are not in scope afterwards.
    pub negated: bool,
    /// Whether its file has `--coverage` and no `--warncoverage`.
    pub coverage: bool,
    /// Whether its file lacks `--nostrengthen`.
    pub strengthen: bool,
    /// The module that the part names, or the later declaration that its pragma is about.
    pub(crate) subject: Option<Definition>,
    /// The errors that only the whole project reveals.
    pub(crate) problems: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeclInfo {
    pub name: Name,
    pub kind: DeclKind,
    /// The part that declares it.
    pub part: PartId,
    pub body: Option<PartId>,
    pub module: Option<ModuleId>,
    /// For a constant, constructor or observation, the family that it belongs to.
    pub family: Option<DeclId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModuleInfo {
    pub name: Name,
    pub part: PartId,
    pub parent: Option<ModuleId>,
    pub(crate) abbreviations: Vec<Name>,
}

/// Values with the times at which they were set, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
struct History<T>(Vec<(u32, T)>);

impl<T> History<T> {
    fn at(&self, time: u32) -> Option<&T> {
        self.0[..self.0.partition_point(|&(set, _)| set < time)].last().map(|(_, value)| value)
    }
}

impl<T> Default for History<T> {
    fn default() -> Self {
        History(Vec::with_capacity(1))
    }
}

type Table = FxHashMap<Name, History<Option<Definition>>>;

#[derive(Clone, Debug, PartialEq, Eq)]
struct PartRecord {
    location: (usize, usize),
    time: u32,
    info: PartInfo,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scopes {
    files: Vec<Vec<PartId>>,
    parts: FxHashMap<PartId, PartRecord>,
    declarations: FxHashMap<DeclId, DeclInfo>,
    modules: FxHashMap<ModuleId, ModuleInfo>,
    members: FxHashMap<DeclId, Vec<DeclId>>,
    /// The members of each module, and under `None` the unqualified names.
    tables: FxHashMap<Option<ModuleId>, Table>,
    hints: FxHashMap<DeclId, History<(Name, Option<Name>)>>,
}

impl Scopes {
    /// Takes the files in load order, each with a key that stays the same across edits, from which ids are made.
    pub fn new(files: &[(u64, &Outline)]) -> Scopes {
        build::build(files)
    }

    /// The parts of the file at this position, in the order of [`crate::part_sources`].
    pub fn parts(&self, file: usize) -> &[PartId] {
        self.files.get(file).map_or(&[], Vec::as_slice)
    }

    /// The position of the part's file, and of the part within that file.
    pub fn location(&self, part: PartId) -> Option<(usize, usize)> {
        self.parts.get(&part).map(|record| record.location)
    }

    pub fn info(&self, part: PartId) -> Option<&PartInfo> {
        self.parts.get(&part).map(|record| &record.info)
    }

    pub fn declaration(&self, id: DeclId) -> Option<&DeclInfo> {
        self.declarations.get(&id)
    }

    pub fn module(&self, id: ModuleId) -> Option<&ModuleInfo> {
        self.modules.get(&id)
    }

    /// The constants, constructors or observations of a family, in source order.
    pub fn members(&self, family: DeclId) -> &[DeclId] {
        self.members.get(&family).map_or(&[], Vec::as_slice)
    }

    /// What a part sees. A part that the project lacks sees nothing.
    pub fn at(&self, part: PartId) -> Scope<'_> {
        let record = self.parts.get(&part);
        let declared = record.map_or(&[][..], |record| &record.info.declared);
        Scope { scopes: self, time: record.map_or(0, |record| record.time), declared }
    }
}

#[derive(Clone, Copy)]
pub struct Scope<'scopes> {
    scopes: &'scopes Scopes,
    time: u32,
    declared: &'scopes [Member],
}

impl Scope<'_> {
    fn entries(&self, module: Option<ModuleId>) -> impl Iterator<Item = (&Name, Definition)> {
        let table = self.scopes.tables.get(&module).into_iter().flatten();
        table.filter_map(|(name, history)| Some((name, (*history.at(self.time)?)?)))
    }

    pub(crate) fn resolve(&self, path: &[Name]) -> Option<Definition> {
        let (first, rest) = path.split_first()?;
        rest.iter().try_fold(self.lookup(None, first)?, |outer, name| match outer {
            Definition::Module(module) => self.lookup(Some(module), name),
            Definition::Declaration { .. } => None,
        })
    }

    /// The members of `module`, or else the names in scope with those that the part declares. They are sorted.
    pub fn names(&self, module: Option<ModuleId>) -> Vec<(Name, Definition)> {
        let own = self.declared.iter().filter(|member| module.is_none() && member.name != ANONYMOUS);
        let all = own.map(|member| (&member.name, member.definition())).chain(self.entries(module));
        let mut names: Vec<_> = all.map(|(name, definition)| (name.clone(), definition)).collect();
        names.sort_by(|left, right| left.0.cmp(&right.0));
        names.dedup_by(|later, earlier| later.0 == earlier.0);
        names
    }

    /// The name with the fewest qualifiers that means `id` here, and its fixity. A shadowed one keeps its own name.
    pub fn shortest_name(&self, id: DeclId) -> Option<(Name, Option<Fixity>)> {
        if let Some(member) = self.declared.iter().find(|member| member.id == id) {
            return Some((member.name.clone(), member.fixity));
        }
        let declaration = self.scopes.declaration(id)?;
        let spelled = |path: &[Name]| match self.resolve(path)? {
            Definition::Declaration { id: found, fixity, .. } if found == id => Some((path.join(".").into(), fixity)),
            _ => None,
        };
        let (mut path, mut module) = (vec![declaration.name.clone()], declaration.module);
        let mut found = spelled(&path);
        while let (None, Some(info)) = (&found, module.and_then(|module| self.scopes.module(module))) {
            path.insert(0, info.name.clone());
            found = info.abbreviations.iter().chain([&info.name]).find_map(|name| {
                path[0] = name.clone();
                spelled(&path)
            });
            module = info.parent;
        }
        Some(found.unwrap_or_else(|| (declaration.name.clone(), None)))
    }

    /// The names that `--name` suggests for meta-variables and for bound variables of a family.
    pub fn hints(&self, family: DeclId) -> (Option<Name>, Option<Name>) {
        let hints = self.scopes.hints.get(&family).and_then(|history| history.at(self.time));
        hints.map_or((None, None), |(meta, bound)| (Some(meta.clone()), bound.clone()))
    }
}

impl Names for Scope<'_> {
    fn lookup(&self, module: Option<ModuleId>, name: &str) -> Option<Definition> {
        *self.scopes.tables.get(&module)?.get(name)?.at(self.time)?
    }

    fn similar(&self, module: Option<ModuleId>, name: &str) -> Vec<(Name, Definition)> {
        let table = self.scopes.tables.get(&module).into_iter().flat_map(Table::keys);
        let near = table.filter(|candidate| distance(name, candidate).is_some());
        let mut near: Vec<_> = near.filter_map(|name| Some((name.clone(), self.lookup(module, name)?))).collect();
        near.sort_by(|left, right| left.0.cmp(&right.0));
        near
    }
}
