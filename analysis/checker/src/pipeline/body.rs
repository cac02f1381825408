//! The stages of a body. It counts as checked only if the kernel says so.

use std::sync::Arc;

use beluga_kernel::{Body, Fault};
use beluga_resolve::diagnostic::Severity;
use beluga_resolve::hir::{self, Part};

use super::gaps::{describe_gap, describe_unreachable};
use crate::core::{DeclId, Environment, Expr, Globals, Span, Store, Totality, Var, site_of, span_of};
use crate::elaborate::{Elaborator, Options, Summary, elaborate_body};
use crate::limits::within_limits;
use crate::totality::{Call, Gap, Walk};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CheckedBody {
    pub summary: Summary,
    /// The input of [`crate::check_recursion`].
    pub calls: Vec<Call>,
}

/// Checks the body of `function`, one of the mutual `group`.
pub fn check_body(
    environment: &dyn Environment,
    function: DeclId,
    part: &Part<hir::Expr>,
    group: &[(DeclId, Totality)],
    options: Options,
) -> CheckedBody {
    let checked = within_limits(part.root.span, || {
        let globals = Globals::new(environment);
        let mut elaborator = Elaborator::new(&globals, &part.locals, options, false);
        let body = elaborate_body(&mut elaborator, function, part);
        let is_total = group.iter().any(|(id, totality)| *id == function && matches!(totality, Totality::Total(_)));
        let calls = certify(&mut elaborator, function, &body, group, is_total || options.coverage);
        CheckedBody { summary: super::summarize(elaborator), calls }
    });
    checked.unwrap_or_else(|summary| CheckedBody { summary, calls: Vec::new() })
}

/// What one search for certificates found, and what the kernel said of it, if it was asked.
struct Attempt {
    gaps: Vec<Gap>,
    unreachable: Vec<Span>,
    calls: Vec<Call>,
    verdict: Option<Result<Body, Fault>>,
}

/// Takes a reconstructed body through the rest of its checks, and returns its calls within `group`.
pub(super) fn certify(
    elaborator: &mut Elaborator<'_>,
    owner: DeclId,
    body: &Expr,
    group: &[(DeclId, Totality)],
    must_cover: bool,
) -> Vec<Call> {
    let mut found = attempt(elaborator, owner, body, group, false);
    if matches!(found.verdict, Some(Err(Fault::Leaf(_)))) {
        found = attempt(elaborator, owner, body, group, true);
    }
    let Attempt { gaps, unreachable, mut calls, verdict } = found;
    let (summary, severity) = (&mut elaborator.summary, if must_cover { Severity::Error } else { Severity::Warning });
    summary.has_gaps = gaps.iter().any(|gap| !gap.missing.is_empty());
    summary.diagnostics.extend(gaps.iter().filter_map(|gap| describe_gap(gap, severity)));
    summary.diagnostics.extend(unreachable.into_iter().map(describe_unreachable));
    let explained = |body: Body| {
        let recursive = body.calls().iter().filter(|call| group.iter().any(|(id, _)| *id == call.callee));
        match (body.covers() || summary.has_gaps, recursive.count() == calls.len()) {
            (true, true) => Ok(body),
            _ => Err(Fault::Ill(site_of(Span { start: 0, end: 1 }), "a match or a call has no certificate")),
        }
    };
    match verdict.map(|verdict| verdict.and_then(explained)) {
        Some(Ok(body)) => {
            summary.uses = body.calls().iter().map(|call| (call.callee, span_of(call.site))).collect();
            summary.uses.sort_unstable();
            summary.uses.dedup_by_key(|(used, _)| *used);
            summary.uses.sort_unstable_by_key(|(_, span)| *span);
            let body = Arc::new(body);
            calls.iter_mut().for_each(|call| call.body = Some(body.clone()));
        }
        Some(Err(fault)) => elaborator.refused(fault),
        None => summary.failed |= !summary.has_holes,
    }
    calls
}

fn attempt(
    elaborator: &mut Elaborator<'_>,
    owner: DeclId,
    body: &Expr,
    group: &[(DeclId, Totality)],
    checks_leaves: bool,
) -> Attempt {
    let mut store = std::mem::take(&mut elaborator.unifier.store);
    let open: Vec<Var> = store.variables().filter(|&variable| store[variable].flexible).collect();
    store.freeze();
    let names =
        |store: &Store, at: Span| elaborator.scopes.get(&at).map(|scope| scope.names(store)).unwrap_or_default();
    let mut walk = Walk::new(elaborator.unifier.globals, store, &names).within(owner, group);
    walk.checks_leaves = checks_leaves;
    let (certified, mut store) = (walk.body(body), walk.take_store());
    let Walk { gaps, unreachable, calls, .. } = walk;
    open.into_iter().for_each(|variable| store[variable].flexible = true);
    elaborator.unifier.store = store;
    let is_complete = !elaborator.is_faulty() && !elaborator.summary.has_holes;
    let verdict = is_complete.then(|| elaborator.with_kernel(body.span, |kernel| kernel.check_body(owner, &certified)));
    Attempt { gaps, unreachable, calls, verdict }
}
