//! Gathers the diagnostics of a file from all stages, and gives them their positions.

use beluga_resolve::diagnostic::{Diagnostic as PartDiagnostic, Severity};
use beluga_resolve::hir::{DeclId, Name, Signature, Span};
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::TextSize;

use crate::db::Unit;
use crate::db::checks::{self, Outcome};
use crate::db::parts::{ENCODING, panic_message};
use crate::db::running;
use crate::diagnostic::{Diagnostic, Policy, group};
use crate::snapshot::{Analysis, Part, PartMap};

impl Analysis {
    /// In source order. Whatever [`Analysis::check_units`] has not checked is checked on this thread.
    pub fn diagnostics(&self, unit: Unit, policy: &Policy) -> Vec<Diagnostic> {
        let parsed = self.parsed(unit);
        let parts: Vec<_> = self.parts(unit).collect();
        let mut all = Vec::new();
        let mut syntax = vec![Vec::new(); parts.len()];
        for diagnostic in &parsed.diagnostics {
            let owner = parsed.part_at(diagnostic.range.start()).and_then(|part| syntax.get_mut(part));
            owner.unwrap_or(&mut all).push(diagnostic.clone());
        }
        let same_group = |left: &Part<'_>, right: &Part<'_>| {
            left.info().group.first().is_some_and(|first| Some(first) == right.info().group.first())
        };
        let mut blamed = Vec::new();
        for declaration in parts.chunk_by(same_group) {
            let mut found: Vec<_> = declaration.iter().map(|part| part.diagnostics()).collect();
            if declaration[0].info().negated {
                expect_failure(declaration, &mut found);
            } else if let Some(index) = declaration.iter().position(|part| part.failed()) {
                found[index].extend(self.unexplained(declaration[index]));
            } else {
                all.extend(blame_match(&parts, declaration[0], &mut found[0], &mut blamed).into_iter().flatten());
            }
            for (part, found) in declaration.iter().zip(found) {
                all.extend(part.place(found, std::mem::take(&mut syntax[part.index])));
            }
        }
        all.iter_mut().for_each(|diagnostic| policy.apply(diagnostic));
        all.sort_by_key(|diagnostic| diagnostic.range.start());
        all.dedup();
        all
    }

    /// A part fails in silence when it needs something faulty. If nothing is, the silence must not pass for a success.
    fn unexplained(&self, failed: Part<'_>) -> Option<PartDiagnostic> {
        let project = failed.project();
        let explains = |diagnostic: &PartDiagnostic| is_error(diagnostic) || group(diagnostic.code) == "hole";
        let has_error = |part: Part<'_>| !part.info().negated && part.stage_diagnostics().any(explains);
        let unit_has_error = |&unit: &Unit| {
            let mut signatures = self.parts(unit).filter(|part| part.info().kind == PartKind::Signature);
            !self.parsed(unit).diagnostics.is_empty() || signatures.any(has_error)
        };
        if has_error(failed) || self.faulty_projects.borrow().contains(&project) {
            None
        } else if self.units(project).iter().any(unit_has_error) {
            self.faulty_projects.borrow_mut().insert(project);
            None
        } else {
            let message = panic_message("the check failed without saying why", "declaration");
            Some(PartDiagnostic::error(Span { start: 0, end: 1 }, "internal/unexplained", message))
        }
    }
}

fn is_error(diagnostic: &PartDiagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

/// Where the match that a `let` failed at is in the same file, moves the error there, since that is what needs mending.
/// Each match is `blamed` once.
fn blame_match(
    parts: &[Part<'_>],
    value: Part<'_>,
    found: &mut [PartDiagnostic],
    blamed: &mut Vec<(DeclId, Span)>,
) -> Option<Vec<Diagnostic>> {
    let (owner, span) = running::outcome(value.db(), value.node)?.evaluation.as_ref()?.failed_match?;
    let declares = |part: &&Part<'_>| part.info().declared.first().is_some_and(|member| member.id == owner);
    let culprit = parts[..value.index].iter().rfind(declares)?;
    let error = found.iter_mut().find(|diagnostic| diagnostic.code == "coverage/failed-match")?;
    let moved = PartDiagnostic { span, ..error.clone() };
    error.severity = Severity::Warning;
    if blamed.contains(&(owner, span)) {
        return None;
    }
    blamed.push((owner, span));
    Some(culprit.place(vec![moved], Vec::new()))
}

/// Applies `--not` to the diagnostics of each part of one declaration.
fn expect_failure(parts: &[Part<'_>], diagnostics: &mut [Vec<PartDiagnostic>]) {
    // These say nothing about the declaration, so they stay and cannot be the failure that was expected.
    let gave_up = |diagnostic: &PartDiagnostic| matches!(group(diagnostic.code), "internal" | "limit" | "unsupported");
    // A failure with no error of its own comes from a syntax error or a faulty declaration, which is reported.
    let failed = diagnostics.iter().flatten().any(is_error) || parts.iter().any(|part| part.failed());
    diagnostics.iter_mut().for_each(|own| own.retain(gave_up));
    if !failed {
        let span = parts[0].declared().first().map_or(Span { start: 0, end: 1 }, |declared| declared.span);
        let message =
            "this declaration follows `--not` but has no error\nRemove `--not`, or restore the error that it expects.";
        diagnostics[0].push(PartDiagnostic::error(span, "type/unexpected-success", message));
    }
}

impl<'a> Part<'a> {
    fn outcome(self) -> Option<&'a Outcome> {
        match self.info().kind {
            PartKind::Signature => Some(&checks::signature(self.db(), self.node).outcome),
            PartKind::Body => Some(&checks::body(self.db(), self.node).outcome),
            PartKind::Pragma | PartKind::Module => None,
        }
    }

    fn failed(self) -> bool {
        self.outcome().is_some_and(|outcome| outcome.summary.failed)
    }

    /// Those of resolving and checking this part alone.
    fn stage_diagnostics(self) -> impl Iterator<Item = &'a PartDiagnostic> {
        let checked = self.outcome().into_iter().flat_map(|outcome| &outcome.summary.diagnostics);
        self.lowered().diagnostics.iter().chain(checked)
    }

    /// Those of every stage after parsing.
    fn diagnostics(self) -> Vec<PartDiagnostic> {
        let mut found: Vec<_> = self.stage_diagnostics().cloned().collect();
        if self.info().kind == PartKind::Body {
            found.extend(self.termination().cloned());
        }
        found.extend(running::outcome(self.db(), self.node).into_iter().flat_map(|run| &run.diagnostics).cloned());
        found.extend(self.trust());
        found
    }

    /// Gives the part's diagnostics their ranges and their declaration.
    fn place(self, found: Vec<PartDiagnostic>, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if found.is_empty() && all.is_empty() {
            return all;
        }
        let map = self.map();
        all.extend(found.into_iter().map(|PartDiagnostic { span, severity, code, message, related }| Diagnostic {
            severity,
            related: related.into_iter().map(|(span, note)| (map.range(span), note)).collect(),
            ..Diagnostic::error(map.range(span), code, message)
        }));
        // Text that could not be decoded explains whatever else is wrong here.
        if self.node.garbled(self.db()) {
            all.retain(|diagnostic| diagnostic.code == ENCODING);
        }
        all.iter_mut()
            .for_each(|diagnostic| diagnostic.declaration = self.declaration_at(&map, diagnostic.range.start()));
        all
    }

    /// The family of a group that an offset is in, or else the name that the part declares.
    fn declaration_at(self, map: &PartMap, offset: TextSize) -> Option<Name> {
        let families: Vec<_> = match &self.lowered().hir {
            Hir::Signature(signature) => match &signature.root {
                Signature::LfFamilies(families) => families.iter().map(|family| &family.declared).collect(),
                Signature::DataFamilies(families) => families.iter().map(|family| &family.declared).collect(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        let family = families.into_iter().rfind(|family| map.range(family.span).start() <= offset);
        family.map(|family| &family.name).or(self.info().declared.first().map(|member| &member.name)).cloned()
    }
}
