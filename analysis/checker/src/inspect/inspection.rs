//! A part, reconstructed once more with a record of what was inferred where.

use std::sync::Arc;

use beluga_resolve::hir::{self, Part, Signature};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::core::{DeclId, Declaration, Environment, Expr, Globals, MetaType, Name, Span, Store, Witness};
use crate::elaborate::{
    Elaborator, Entry, Scope, Site, Subject, Trace, declared_by, elaborate_body, elaborate_signature, part_span,
};
use crate::limits::within_limits;
use crate::print::Printer;
use crate::unify::{Mode, Unifier};

type Own = Vec<(DeclId, Option<Arc<Declaration>>)>;

/// What an editor's questions about one part are answered from.
#[derive(Debug)]
pub struct Inspection {
    pub(super) store: Store,
    /// In the order of reconstruction.
    pub(super) sites: Vec<Site>,
    /// The function or top-level value that the part defines.
    pub(super) body: Option<(DeclId, Expr)>,
    /// The scope of each match and call.
    pub(super) scopes: FxHashMap<Span, Scope>,
    /// The declarations of a signature, which the environment must not be asked for.
    pub(super) own: Own,
    pub(super) trace: Trace,
    pub(super) flows: Vec<[Witness; 2]>,
    span: Span,
}

impl Inspection {
    fn new(elaborator: Elaborator<'_>, body: Option<(DeclId, Expr)>, own: Own, span: Span) -> Inspection {
        Inspection {
            store: elaborator.unifier.store,
            sites: elaborator.sites,
            scopes: elaborator.scopes,
            body,
            own,
            trace: elaborator.trace,
            flows: elaborator.unifier.flows,
            span,
        }
    }

    /// It is `None` past a limit.
    pub fn of_body(
        environment: &dyn Environment,
        function: DeclId,
        part: &Part<hir::Expr>,
        options: Options,
    ) -> Option<Inspection> {
        Inspection::tracing_body(environment, function, part, options, None)
    }

    pub(super) fn tracing_body(
        environment: &dyn Environment,
        function: DeclId,
        part: &Part<hir::Expr>,
        options: Options,
        number: Option<u32>,
    ) -> Option<Inspection> {
        let span = part.root.span;
        let inspect = || {
            let globals = Globals::new(environment);
            let mut elaborator = Elaborator::new(&globals, &part.locals, options, true);
            elaborator.trace.part = number;
            let body = Some((function, elaborate_body(&mut elaborator, function, part)));
            Inspection::new(elaborator, body, Vec::new(), span)
        };
        within_limits(span, inspect).ok()
    }

    /// It is `None` past a limit.
    pub fn of_signature(environment: &dyn Environment, part: &Part<Signature>, options: Options) -> Option<Inspection> {
        Inspection::tracing_signature(environment, part, options, None)
    }

    pub(super) fn tracing_signature(
        environment: &dyn Environment,
        part: &Part<Signature>,
        options: Options,
        number: Option<u32>,
    ) -> Option<Inspection> {
        let span = part_span(part);
        let inspect = || {
            let globals = Globals::for_signature(environment, &part.root);
            let mut elaborator = Elaborator::new(&globals, &part.locals, options, true);
            elaborator.trace.part = number;
            let value = elaborate_signature(&mut elaborator, part).value;
            let ids = declared_by(&part.root).into_iter().map(|declared| declared.id);
            let own: Vec<_> = ids.map(|id| (id, globals.get(id).cloned().map(Arc::new))).collect();
            let body = own.first().map(|(id, _)| *id).zip(value);
            Inspection::new(elaborator, body, own, span)
        };
        within_limits(span, inspect).ok()
    }

    /// For each LF family, the first name that a branch which is not around `scope` gives to one of its objects.
    pub(super) fn habits(&self, scope: &Scope) -> FxHashMap<DeclId, Name> {
        let is_around =
            |variable| scope.entries().any(|it| matches!(it, Entry::Meta { variable: own, .. } if *own == variable));
        let habit = |site: &Site| {
            let Subject::Meta(variable) = site.subject else { return None };
            let entry = self.store.get(variable).filter(|entry| entry.named && !is_around(variable))?;
            let MetaType::Term(_, ty) = &entry.ty else { return None };
            entry.name.starts_with(char::is_uppercase).then_some((self.store.target(ty)?, entry.name.clone()))
        };
        self.sites.iter().rev().filter_map(habit).collect()
    }

    /// Answers a question on a copy of the store. It is `None` past a limit.
    pub(super) fn read<T>(&self, environment: &dyn Environment, work: impl FnOnce(&mut Reader<'_>) -> T) -> Option<T> {
        let globals = Globals::declaring(environment, self.own.iter().map(|(id, _)| *id));
        self.own.iter().for_each(|(id, declaration)| globals.define(*id, declaration.clone()));
        within_limits(self.span, || work(&mut Reader { globals: &globals, store: self.store.clone() })).ok()
    }
}

pub(super) struct Reader<'a> {
    pub globals: &'a Globals<'a>,
    pub store: Store,
}

impl<'a> Reader<'a> {
    /// A unifier for trying things out under the refinements of a scope.
    pub fn unifier(&self, scope: &Scope, mode: Mode) -> Unifier<'a> {
        let mut unifier = Unifier::new(self.globals, self.store.clone(), mode);
        scope.replay(&mut unifier.store);
        if mode == Mode::Split {
            unifier.store.freeze();
        }
        // A new variable may mention any hypothesis.
        unifier.level = u32::MAX / 2;
        unifier
    }

    /// Runs `work` under the refinements of a site, with a printer that knows the names there.
    pub fn at<T>(&mut self, site: &Site, work: impl FnOnce(&mut Printer<'_>) -> T) -> T {
        let mark = self.store.mark();
        site.scope.replay(&mut self.store);
        let names = site.scope.names(&self.store);
        let outcome = work(&mut Printer::new(self.globals, &mut self.store, names));
        self.store.rollback(mark);
        outcome
    }
}
