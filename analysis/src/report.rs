//! Gathers the diagnostics of a file from all stages, and gives them their positions.

mod branches;
mod follow_ups;

pub(crate) use branches::{branches, matches_cut_short};
pub(crate) use follow_ups::{node_at, statement_of};

use beluga_resolve::diagnostic::{Diagnostic as PartDiagnostic, Severity};
use beluga_resolve::hir::{DeclId, Name, Signature, Span};
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::{SyntaxNode, TextRange, TextSize, ast, tokenize};

use crate::db::Unit;
use crate::db::checks::{self, Outcome};
use crate::db::misspellings::{MISSPELT, Misspelling, misspellings};
use crate::db::parts::{ENCODING, Parsed, panic_message};
use crate::db::running;
use crate::diagnostic::{Diagnostic, Policy, Selection, group};
use crate::snapshot::{Analysis, Part, PartMap};

impl Analysis {
    /// In source order. Whatever [`Analysis::check_units`] has not checked is checked on this thread.
    pub fn diagnostics(&self, unit: Unit, policy: &Policy) -> Vec<Diagnostic> {
        let parsed = self.parsed(unit);
        let parts: Vec<_> = self.parts(unit).collect();
        let mut all = Vec::new();
        let mut syntax = vec![Vec::new(); parts.len()];
        for diagnostic in &parsed.diagnostics {
            let owner = owner(parsed, self.text(unit).as_str(), diagnostic).and_then(|part| syntax.get_mut(part));
            owner.unwrap_or(&mut all).push(diagnostic.clone());
        }
        let same_group = |left: &Part<'_>, right: &Part<'_>| {
            left.info().group.first().is_some_and(|first| Some(first) == right.info().group.first())
        };
        let mut blamed = Vec::new();
        for declaration in parts.chunk_by(same_group) {
            let mut found: Vec<_> = declaration.iter().map(|part| part.diagnostics()).collect();
            follow_ups::fold_misplaced_measure(&mut found);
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

    /// The [`Analysis::diagnostics`] without the lints that are turned off, and with the warnings that are turned on.
    /// The errors of old syntax are named as such.
    pub fn selected_diagnostics(&self, unit: Unit, policy: &Policy, selection: &Selection) -> Vec<Diagnostic> {
        let mut all = self.diagnostics(unit, policy);
        all.retain(|diagnostic| diagnostic.group() != "lint" || !diagnostic.is_among(&selection.allow));
        // Whoever lowers syntax errors to warnings wants to see past them.
        if !policy.warn.iter().any(|entry| group(entry) == "syntax") {
            self.name_old_forms(unit, &mut all);
        }
        if selection.portable {
            all.extend(self.portability(unit).into_iter().map(|finding| finding.diagnostic));
            all.sort_by_key(|diagnostic| diagnostic.range.start());
        }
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

/// The part that a syntax error is in, or that it cuts short with the `;` or `and` that follows.
pub(crate) fn owner(parsed: &Parsed, text: &str, error: &Diagnostic) -> Option<usize> {
    parsed.part_at(error.range.start()).or_else(|| {
        let previous = parsed.sources.partition_point(|source| source.offset <= error.range.start()).checked_sub(1)?;
        let between = &text[TextRange::new(parsed.range(previous).end(), error.range.start())];
        let is_damaged = ast::has_errors(&SyntaxNode::new_root(parsed.sources[previous].green.clone()));
        let is_next = is_damaged && matches!(&text[error.range], ";" | "and");
        (is_next && tokenize(between).iter().all(|token| token.kind.is_trivia())).then_some(previous)
    })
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
    pub(crate) fn diagnostics(self) -> Vec<PartDiagnostic> {
        let mut found: Vec<_> = self.stage_diagnostics().cloned().collect();
        self.settle_misspellings(&mut found);
        if self.info().kind == PartKind::Body {
            found.extend(self.termination().cloned());
        }
        found.extend(running::outcome(self.db(), self.node).into_iter().flat_map(|run| &run.diagnostics).cloned());
        found.extend(self.trust());
        found
    }

    pub(crate) fn misspellings(self) -> &'a [Misspelling] {
        let has_guess = self.lowered().diagnostics.iter().any(|diagnostic| diagnostic.code == MISSPELT);
        if has_guess { misspellings(self.db(), self.node) } else { &[] }
    }

    /// Drops the guesses that types refute. One that explains errors takes their place, since their code is right.
    fn settle_misspellings(self, found: &mut Vec<PartDiagnostic>) {
        let guesses: Vec<_> = found.extract_if(.., |diagnostic| diagnostic.code == MISSPELT).collect();
        for mut guess in guesses {
            let Some(Misspelling { constant, explains, .. }) =
                self.misspellings().iter().find(|it| it.span == guess.span)
            else {
                continue;
            };
            guess.message += &format!("\nDid you mean `{constant}`?");
            for error in found.extract_if(.., |it| is_error(it) && explains.contains(&it.span)) {
                (guess.severity, guess.code) = (Severity::Error, "scope/unbound-name");
                guess.related.push((error.span, error.message.lines().next().unwrap_or_default().to_owned()));
            }
            found.push(guess);
        }
    }

    /// What is shown for this part alone, which is what quick fixes are for.
    pub(crate) fn problems(self) -> Vec<Diagnostic> {
        let (parsed, text) = (self.analysis.parsed(self.unit), self.analysis.text(self.unit).as_str());
        let syntax = parsed.diagnostics.iter().filter(|it| owner(parsed, text, it) == Some(self.index));
        if self.info().negated {
            let all = self.analysis.diagnostics(self.unit, &Policy::default()).into_iter();
            return all.filter(|it| owner(parsed, text, it) == Some(self.index)).collect();
        }
        self.place(self.diagnostics(), syntax.cloned().collect())
    }

    /// Gives the part's diagnostics their ranges and their declaration.
    fn place(self, found: Vec<PartDiagnostic>, syntax: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if found.is_empty() && syntax.is_empty() {
            return syntax;
        }
        let map = self.map();
        let found = found.into_iter().map(|PartDiagnostic { span, severity, code, message, related }| Diagnostic {
            severity,
            related: related.into_iter().map(|(span, note)| (map.range(span), note)).collect(),
            ..Diagnostic::error(map.range(span), code, message)
        });
        // Text that could not be decoded explains whatever else is wrong here.
        let mut all = if self.node.garbled(self.db()) {
            syntax.into_iter().filter(|diagnostic| diagnostic.code == ENCODING).collect()
        } else {
            let (root, text) = (self.analysis.parse(self.unit).syntax(), self.analysis.text(self.unit).as_str());
            follow_ups::without_follow_ups(&root, text, self.range(), syntax, found.collect())
        };
        all.iter_mut()
            .for_each(|diagnostic| diagnostic.declaration = self.declaration_at(&map, diagnostic.range.start()));
        all
    }

    /// The family of a group that an offset is in, or else the name that the part declares.
    pub(crate) fn declaration_at(self, map: &PartMap, offset: TextSize) -> Option<Name> {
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
