//! One query for each signature, each body, and each mutual group's recursion.

use std::sync::Arc;

use beluga_checker::{Call, Declaration, Inspection, Options, Refusal, Summary, Totality};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::DeclId;
use beluga_resolve::{Hir, Lowered, PartInfo};

use super::Db;
use super::environment::{Key, PartEnvironment, function_parts};
use super::parts::{PartNode, lowered, panic_diagnostic};
use crate::panics::isolate;
use crate::status::{Cause, Status};

/// What checking any part gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub summary: Summary,
    /// A declaration that it needs, which can be used but has an error or a hole.
    pub flaw: Option<Cause>,
}

impl Outcome {
    fn unchecked(diagnostics: Vec<Diagnostic>) -> Outcome {
        Outcome { summary: Summary { diagnostics, failed: true, ..Summary::default() }, flaw: None }
    }

    /// Any error fails the part, whichever stage found it.
    fn new(mut summary: Summary, faulty: bool, lowered: &Lowered, environment: &PartEnvironment<'_>) -> Outcome {
        let mut diagnostics = summary.diagnostics.iter().chain(&lowered.diagnostics);
        let has_error = faulty || diagnostics.any(|diagnostic| diagnostic.severity == Severity::Error);
        // A hole can leave what follows it impossible to check, which is no error.
        summary.failed = has_error || summary.failed && !summary.has_holes;
        Outcome { summary, flaw: environment.flaw() }
    }

    pub fn own_fault(&self) -> Option<Status> {
        let Summary { failed, has_holes, .. } = self.summary;
        failed.then_some(Status::Failed).or(has_holes.then_some(Status::Incomplete))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Signature {
    /// Sorted. The faulty ones are absent.
    pub declarations: Vec<(DeclId, Arc<Declaration>)>,
    pub totality: Totality,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    pub calls: Vec<Call>,
    pub outcome: Outcome,
}

pub(crate) fn options(info: &PartInfo) -> Options {
    Options { coverage: info.coverage, strengthen: info.strengthen }
}

#[salsa::tracked]
pub(crate) fn signature<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Signature {
    let unchecked = |diagnostics| Signature {
        declarations: Vec::new(),
        totality: Totality::Partial,
        outcome: Outcome::unchecked(diagnostics),
    };
    let lowered = lowered(db, part);
    let Hir::Signature(hir) = &lowered.hir else { return unchecked(Vec::new()) };
    let environment = PartEnvironment::tracked(db, part);
    let checked = isolate(|| {
        #[cfg(test)]
        db.will_check(format!("signature {}", part.info(db).declared.first().map_or("", |member| &member.name)));
        beluga_checker::check_signature(&environment, hir, options(part.info(db)))
    });
    match checked {
        Ok(mut checked) => {
            checked.declarations.sort_by_key(|&(id, _)| id);
            let outcome = Outcome::new(checked.summary, hir.faulty, lowered, &environment);
            Signature { declarations: checked.declarations, totality: checked.totality, outcome }
        }
        Err(reason) => unchecked(vec![panic_diagnostic(&reason)]),
    }
}

/// What each function claims, in the mutual group that starts with `first`.
#[salsa::tracked(returns(deref))]
pub(crate) fn claims<'db>(db: &'db dyn Db, first: Key<'db>) -> Vec<(DeclId, Totality)> {
    let Some(parts) = function_parts(db, first) else { return Vec::new() };
    let claim = |&id: &DeclId| {
        let parts = function_parts(db, Key::new(db, first.project(db), id));
        (id, parts.map_or(Totality::Partial, |parts| signature(db, parts.signature).totality.clone()))
    };
    parts.signature.info(db).group.iter().map(claim).collect()
}

/// The mutual group of a function's signature or body.
pub(crate) fn group<'db>(db: &'db dyn Db, part: PartNode<'db>) -> &'db [(DeclId, Totality)] {
    part.info(db).group.first().map_or(&[], |&first| claims(db, Key::new(db, part.project(db), first)))
}

#[salsa::tracked]
pub(crate) fn body<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Body {
    let unchecked = |diagnostics| Body { calls: Vec::new(), outcome: Outcome::unchecked(diagnostics) };
    let (lowered, info) = (lowered(db, part), part.info(db));
    let (Hir::Body(hir), Some(function)) = (&lowered.hir, info.declared.first()) else { return unchecked(Vec::new()) };
    let environment = PartEnvironment::tracked(db, part);
    let checked = isolate(|| {
        #[cfg(test)]
        db.will_check(format!("body {}", function.name));
        beluga_checker::check_body(&environment, function.id, hir, group(db, part), options(info))
    });
    match checked {
        Ok(checked) => {
            Body { calls: checked.calls, outcome: Outcome::new(checked.summary, hir.faulty, lowered, &environment) }
        }
        Err(reason) => unchecked(vec![panic_diagnostic(&reason)]),
    }
}

/// The termination errors of the group whose first signature is `first`, each with the function whose body has it.
#[salsa::tracked(returns(deref))]
pub(crate) fn recursion<'db>(db: &'db dyn Db, first: PartNode<'db>) -> Vec<(DeclId, Diagnostic)> {
    let group = group(db, first);
    let calls_of = |&(id, _): &(DeclId, Totality)| {
        let part = function_parts(db, Key::new(db, first.project(db), id)).and_then(|parts| parts.body);
        part.map_or(&[][..], |part| &body(db, part).calls)
    };
    let calls: Vec<_> = group.iter().map(calls_of).collect();
    isolate(|| beluga_checker::check_recursion(group, &calls))
        .unwrap_or_else(|reason| group.iter().map(|&(id, _)| (id, panic_diagnostic(&reason))).collect())
}

/// A part checked again for the editor. Only the parts last asked about are kept, since these are large.
#[salsa::tracked(no_eq, lru = 32)]
pub(crate) fn inspection<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Option<Inspection> {
    let (info, environment) = (part.info(db), PartEnvironment::tracked(db, part));
    let inspect = || match &lowered(db, part).hir {
        Hir::Signature(hir) => Inspection::of_signature(&environment, hir, options(info)),
        Hir::Body(hir) => Inspection::of_body(&environment, info.declared.first()?.id, hir, options(info)),
        Hir::None => None,
    };
    isolate(inspect).ok()?
}

/// What Beluga refuses in a part that has no error. Only `--portable` asks.
#[salsa::tracked(returns(deref))]
pub(crate) fn refusals<'db>(db: &'db dyn Db, part: PartNode<'db>) -> Vec<Refusal> {
    let (info, hir) = (part.info(db), &lowered(db, part).hir);
    let (failed, group) = match hir {
        Hir::Signature(_) => (signature(db, part).outcome.summary.failed, &[][..]),
        Hir::Body(_) => (body(db, part).outcome.summary.failed, group(db, part)),
        Hir::None => (true, &[][..]),
    };
    // After `--not`, this is asked only of a part that fails for its recursion alone.
    if failed && !info.negated {
        return Vec::new();
    }
    let (environment, function) = (PartEnvironment::tracked(db, part), info.declared.first().map(|member| member.id));
    isolate(|| beluga_checker::refusals(&environment, hir, function, group, options(info))).unwrap_or_default()
}
