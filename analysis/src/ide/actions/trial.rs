//! Checks a declaration as it would be after an edit, so that no text is offered that does not check.

use beluga_checker::{check_body, check_signature};
use beluga_resolve::diagnostic::Severity;
use beluga_resolve::{Hir, lower, part_sources};
use beluga_syntax::{TextRange, parse};

use super::{Place, edited};

impl Place<'_> {
    /// How many errors and warnings the part would have after edits within it.
    pub(super) fn faults_after(&self, edits: &[(TextRange, String)]) -> usize {
        let (part, analysis) = (self.part, self.part.analysis);
        let declared = part.info().declared.first().map(|member| member.id);
        let signature = declared.and_then(|id| analysis.declaring_part(part.project(), id)).unwrap_or(part);
        let mut text = edited(analysis.text(part.unit).as_str(), signature.range().cover(part.range()), edits);
        if matches!(part.lowered().hir, Hir::Body(_)) {
            text.push_str("\n;");
        }
        let parse = parse(&text);
        let Some(source) = part_sources(&parse.file()).pop() else { return usize::MAX };
        let lowered = lower(&source.green, part.info(), &part.scope());
        let (environment, options) = (part.environment(), part.options());
        let checked = match (&lowered.hir, declared) {
            (Hir::Body(body), Some(function)) => {
                check_body(&environment, function, body, part.group(), options).summary
            }
            (Hir::Signature(signature), _) => check_signature(&environment, signature, options).summary,
            _ => return usize::MAX,
        };
        let diagnostics = lowered.diagnostics.iter().chain(&checked.diagnostics);
        parse.errors().len() + diagnostics.filter(|diagnostic| diagnostic.severity != Severity::Info).count()
    }
}
