//! Gathers the diagnostics of a file from all stages, and gives them their positions.

use beluga_resolve::diagnostic::{Diagnostic as PartDiagnostic, Severity};
use beluga_resolve::hir::{Name, Signature, Span};
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::TextSize;

use crate::db::Unit;
use crate::db::checks::{self, Outcome};
use crate::db::parts::ENCODING;
use crate::diagnostic::{Diagnostic, Policy, group};
use crate::snapshot::{Analysis, Part, PartMap};

impl Analysis {
    /// In source order. Whatever [`Analysis::check_units`] has not checked is checked on this thread.
    pub fn diagnostics(&self, unit: Unit, policy: &Policy) -> Vec<Diagnostic> {
        let parsed = self.parsed(unit);
        let parts: Vec<_> = self.parts(unit).collect();
        let mut found = vec![Vec::new(); parts.len()];
        let mut found_in = found.iter_mut();
        for declaration in parts.chunk_by(|left, right| {
            left.info().group.first().is_some_and(|first| Some(first) == right.info().group.first())
        }) {
            let mut own: Vec<_> = declaration.iter().map(|part| part.diagnostics()).collect();
            if declaration[0].info().negated {
                expect_failure(declaration, &mut own);
            }
            own.into_iter().zip(&mut found_in).for_each(|(own, slot)| *slot = own);
        }

        let mut syntax = vec![Vec::new(); parts.len()];
        let mut all = Vec::new();
        for diagnostic in &parsed.diagnostics {
            let owner = parsed.part_at(diagnostic.range.start()).and_then(|part| syntax.get_mut(part));
            owner.unwrap_or(&mut all).push(diagnostic.clone());
        }
        for ((part, found), syntax) in parts.into_iter().zip(found).zip(syntax) {
            if !(found.is_empty() && syntax.is_empty()) {
                all.extend(part.place(found, syntax));
            }
        }
        all.iter_mut().for_each(|diagnostic| policy.apply(diagnostic));
        all.sort_by_key(|diagnostic| diagnostic.range.start());
        all.dedup();
        all
    }
}

/// Applies `--not` to the diagnostics of each part of one declaration.
fn expect_failure(parts: &[Part<'_>], diagnostics: &mut [Vec<PartDiagnostic>]) {
    // These say nothing about the declaration, so they stay and cannot be the failure that was expected.
    let gave_up = |diagnostic: &PartDiagnostic| matches!(group(diagnostic.code), "internal" | "limit" | "unsupported");
    let has_error = diagnostics.iter().flatten().any(|diagnostic| diagnostic.severity == Severity::Error);
    // A failure with no error of its own comes from a syntax error or a faulty declaration, which is reported.
    let failed = has_error || parts.iter().any(|part| part.outcome().is_some_and(|outcome| outcome.summary.failed));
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

    /// Those of every stage after parsing.
    fn diagnostics(self) -> Vec<PartDiagnostic> {
        let mut found = self.lowered().diagnostics.clone();
        found.extend(self.outcome().into_iter().flat_map(|outcome| &outcome.summary.diagnostics).cloned());
        if self.info().kind == PartKind::Body {
            found.extend(self.termination().cloned());
        }
        found.extend(self.trust());
        found
    }

    /// Gives the part's diagnostics their ranges and their declaration.
    fn place(self, found: Vec<PartDiagnostic>, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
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
