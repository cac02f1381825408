//! One query for each top-level `let`, each `--query`, and each function that some `let` calls.
//!
//! No check depends on these, so an edit in a body runs again only the values that reach it.

use beluga_checker::{Evaluation, Program, Runtime};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::DeclId;
use beluga_resolve::{DeclKind, Hir, PartInfo, PartKind};

use super::checks::{body, options, recursion, signature};
use super::environment::{Key, PartEnvironment, function_parts};
use super::parts::{PartNode, lowered, panic_diagnostic};
use super::{Db, Project};
use crate::panics::isolate;

struct Definitions<'db> {
    db: &'db dyn Db,
    project: Project,
}

impl Runtime for Definitions<'_> {
    fn program(&self, function: DeclId) -> Option<&Program> {
        program(self.db, Key::new(self.db, self.project, function)).as_ref()
    }

    fn evaluation(&self, value: DeclId) -> Option<&Evaluation> {
        let part = function_parts(self.db, Key::new(self.db, self.project, value))?.signature;
        run(self.db, part).evaluation.as_ref()
    }
}

/// Whether a function has no error. One that fails its termination check may well not terminate.
#[salsa::tracked(returns(copy))]
fn is_runnable<'db>(db: &'db dyn Db, function: Key<'db>) -> bool {
    let Some(parts) = function_parts(db, function) else { return false };
    let first = parts.signature.info(db).group.first();
    let first = first.and_then(|&first| function_parts(db, Key::new(db, function.project(db), first)));
    let is_fault = |(id, found): &(DeclId, Diagnostic)| *id == function.id(db) && found.severity == Severity::Error;
    !signature(db, parts.signature).outcome.summary.failed
        && parts.body.is_some_and(|part| !body(db, part).outcome.summary.failed)
        && first.is_some_and(|first| !recursion(db, first.signature).iter().any(is_fault))
}

#[salsa::tracked(no_eq)]
fn program<'db>(db: &'db dyn Db, function: Key<'db>) -> Option<Program> {
    let part = function_parts(db, function)?.body.filter(|_| is_runnable(db, function))?;
    let Hir::Body(hir) = &lowered(db, part).hir else { return None };
    beluga_checker::compile(&PartEnvironment::tracked(db, part), function.id(db), hir, options(part.info(db)))
}

/// What running a part gives.
#[derive(Default)]
pub(crate) struct Run {
    pub diagnostics: Vec<Diagnostic>,
    pub evaluation: Option<Evaluation>,
}

/// Whether a part is a top-level `let`, or a `--query`, which declares nothing.
pub(crate) fn may_run(info: &PartInfo) -> bool {
    info.kind == PartKind::Signature && info.declared.first().is_none_or(|member| member.kind == DeclKind::Value)
}

pub(crate) fn outcome<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Option<&'db Run> {
    may_run(part.info(db)).then(|| run(db, part))
}

#[salsa::tracked(no_eq)]
fn run<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Run {
    let (Hir::Signature(hir), false) = (&lowered(db, part).hir, signature(db, part).outcome.summary.failed) else {
        return Run::default();
    };
    let (environment, options) = (PartEnvironment::tracked(db, part), options(part.info(db)));
    let outcome = isolate(|| {
        #[cfg(test)]
        db.will_check(format!("run {}", part.info(db).declared.first().map_or("query", |member| &member.name)));
        let definitions = Definitions { db, project: part.project(db) };
        match beluga_checker::evaluate(&environment, &definitions, hir, options) {
            Some(evaluation) => Run { diagnostics: evaluation.diagnostics.clone(), evaluation: Some(evaluation) },
            None => Run { diagnostics: beluga_checker::run_query(&environment, hir, options), evaluation: None },
        }
    });
    outcome.unwrap_or_else(|reason| Run { diagnostics: vec![panic_diagnostic(&reason)], evaluation: None })
}
