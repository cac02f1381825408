//! What the checker may ask about the rest of a project.
//!
//! Each answer is a query of its own, so a check runs again only if something that it asked has changed.

use std::cell::Cell;
use std::sync::Arc;

use beluga_checker::{Declaration, Environment, Notation, Subordination};
use beluga_resolve::hir::{DeclId, Name};
use beluga_resolve::{DeclKind, Names, PartId};
use rustc_hash::FxHashMap;

use super::checks::signature;
use super::parts::{PartNode, node, scopes};
use super::{Db, Project};
use crate::status::Cause;

/// A declaration of a project, as the key of a query.
///
/// Keys are never reused: see [`crate::Host::is_wasteful`]. That also spares each check a dependency on them.
#[salsa::interned(revisions = usize::MAX)]
pub(crate) struct Key<'db> {
    #[returns(copy)]
    pub project: Project,
    #[returns(copy)]
    pub id: DeclId,
}

#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct FunctionParts<'db> {
    pub signature: PartNode<'db>,
    pub body: Option<PartNode<'db>>,
}

#[salsa::tracked(returns(copy))]
pub(crate) fn function_parts<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<FunctionParts<'db>> {
    let project = key.project(db);
    let info = scopes(db, project).declaration(key.id(db))?;
    let body = info.body.and_then(|body| node(db, project, body));
    Some(FunctionParts { signature: node(db, project, info.part)?, body })
}

/// A declaration that can be used, and the error or hole in it or in what it needs.
#[salsa::tracked]
fn declaration<'db>(db: &'db dyn Db, key: Key<'db>) -> Option<(Arc<Declaration>, Option<Cause>)> {
    let (project, id) = (key.project(db), key.id(db));
    let checked = signature(db, node(db, project, scopes(db, project).declaration(id)?.part)?);
    let index = checked.declarations.binary_search_by_key(&id, |&(id, _)| id).ok()?;
    let own = checked.outcome.own_fault().map(|status| Cause { status, id });
    Some((checked.declarations[index].1.clone(), own.or(checked.outcome.flaw)))
}

#[salsa::tracked(returns(clone))]
fn members<'db>(db: &'db dyn Db, family: Key<'db>) -> Arc<[DeclId]> {
    scopes(db, family.project(db)).members(family.id(db)).into()
}

#[salsa::tracked]
fn subordination<'db>(db: &'db dyn Db, family: Key<'db>) -> (Arc<Subordination>, Option<Cause>) {
    let environment = PartEnvironment { db, project: family.project(db), place: Place::Nowhere, flaw: Cell::new(None) };
    (Arc::new(beluga_checker::subordination(&environment, family.id(db))), environment.flaw())
}

#[salsa::tracked(returns(clone))]
fn notation<'db>(db: &'db dyn Db, part: PartNode<'db>, id: DeclId) -> Notation {
    PartEnvironment::untracked(db, part).notation(id)
}

#[salsa::tracked(returns(copy))]
fn is_declared<'db>(db: &'db dyn Db, part: PartNode<'db>, name: Name) -> bool {
    PartEnvironment::untracked(db, part).is_declared(&name)
}

/// Where names are looked up.
#[derive(Clone, Copy)]
enum Place<'db> {
    /// At a part, through queries.
    Tracked(PartNode<'db>),
    /// At a part, straight in the scopes. Keys that are interned outside a query are never freed.
    Untracked(PartId),
    Nowhere,
}

pub(crate) struct PartEnvironment<'db> {
    db: &'db dyn Db,
    project: Project,
    place: Place<'db>,
    flaw: Cell<Option<Cause>>,
}

impl<'db> PartEnvironment<'db> {
    pub fn tracked(db: &'db dyn Db, part: PartNode<'db>) -> Self {
        PartEnvironment { db, project: part.project(db), place: Place::Tracked(part), flaw: Cell::new(None) }
    }

    pub fn untracked(db: &'db dyn Db, part: PartNode<'db>) -> Self {
        PartEnvironment { place: Place::Untracked(part.id(db)), ..PartEnvironment::tracked(db, part) }
    }

    /// The first flaw in what has been asked for.
    pub fn flaw(&self) -> Option<Cause> {
        self.flaw.get()
    }

    fn key(&self, id: DeclId) -> Key<'db> {
        Key::new(self.db, self.project, id)
    }

    fn take<T: Clone>(&self, (value, flaw): &(T, Option<Cause>)) -> T {
        self.flaw.set(self.flaw.get().or(*flaw));
        value.clone()
    }
}

impl Environment for PartEnvironment<'_> {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        declaration(self.db, self.key(id)).as_ref().map(|found| self.take(found))
    }

    fn members(&self, family: DeclId) -> Arc<[DeclId]> {
        let listed = members(self.db, self.key(family));
        // A constant after `--not` joins its family only for its own check. No other part can name it.
        match self.place {
            Place::Tracked(part) if part.info(self.db).negated => match &part.info(self.db).declared[..] {
                [own] if own.kind == DeclKind::LfConstant => listed.iter().copied().chain([own.id]).collect(),
                _ => listed,
            },
            _ => listed,
        }
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        self.take(subordination(self.db, self.key(family)))
    }

    fn notation(&self, id: DeclId) -> Notation {
        let part = match self.place {
            Place::Tracked(part) => return notation(self.db, part, id),
            Place::Untracked(part) => Some(part),
            Place::Nowhere => None,
        };
        let scopes = scopes(self.db, self.project);
        let scope = part.map(|part| scopes.at(part));
        let (meta_hint, bound_hint) = scope.as_ref().map(|scope| scope.hints(id)).unwrap_or_default();
        let hidden = || (scopes.declaration(id).map(|info| info.name.clone()).unwrap_or_default(), None);
        let (name, fixity) = scope.and_then(|scope| scope.shortest_name(id)).unwrap_or_else(hidden);
        Notation { name, fixity, meta_hint, bound_hint }
    }

    fn is_declared(&self, name: &str) -> bool {
        match self.place {
            Place::Tracked(part) => is_declared(self.db, part, name.into()),
            Place::Untracked(part) => scopes(self.db, self.project).at(part).lookup(None, name).is_some(),
            Place::Nowhere => false,
        }
    }

    fn check_cancelled(&self) {
        self.db.unwind_if_revision_cancelled();
    }
}

/// An environment in which some names have other declarations. `None` is a faulty one.
pub(crate) struct Redeclared<'a> {
    pub outer: &'a dyn Environment,
    pub own: &'a FxHashMap<DeclId, Option<Arc<Declaration>>>,
}

impl Environment for Redeclared<'_> {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        self.own.get(&id).cloned().unwrap_or_else(|| self.outer.declaration(id))
    }

    fn members(&self, family: DeclId) -> Arc<[DeclId]> {
        self.outer.members(family)
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        self.outer.subordination(family)
    }

    fn notation(&self, id: DeclId) -> Notation {
        self.outer.notation(id)
    }

    fn is_declared(&self, name: &str) -> bool {
        self.outer.is_declared(name)
    }

    fn check_cancelled(&self) {
        self.outer.check_cancelled();
    }
}
