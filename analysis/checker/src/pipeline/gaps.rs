//! The messages for what coverage found.

use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::CaseForm;

use crate::core::Span;
use crate::totality::Gap;

/// How many missing patterns a message lists.
const LISTED: usize = 12;

pub(super) fn describe_gap(Gap { span, form, missing }: &Gap, severity: Severity) -> Option<Diagnostic> {
    let cases = if missing.len() == 1 { "a case".to_owned() } else { format!("{} cases", missing.len()) };
    let (code, mut message) = match form {
        Some(CaseForm::NotCovering) if missing.is_empty() => {
            ("coverage/unexpectedly-covered", "this match is marked `--not`, but its branches cover".to_owned())
        }
        Some(CaseForm::NotCovering) => return None,
        Some(CaseForm::Impossible) => ("coverage/not-impossible", "this is not impossible; it can be:".to_owned()),
        Some(CaseForm::Let) => ("coverage/missing-case", format!("this `let` may not match; it misses {cases}:")),
        Some(CaseForm::Case) => ("coverage/missing-case", format!("this match misses {cases}:")),
        None => ("coverage/missing-case", format!("this `fun` misses {cases}:")),
    };
    missing.iter().take(LISTED).for_each(|pattern| message.push_str(&format!("\n| {pattern}")));
    if missing.len() > LISTED {
        message.push_str(&format!("\nand {} more", missing.len() - LISTED));
    }
    let severity = if *form == Some(CaseForm::Impossible) { Severity::Error } else { severity };
    Some(Diagnostic::new(severity, *span, code, message))
}

pub(super) fn describe_unreachable(branch: Span) -> Diagnostic {
    let message = "this branch is never taken, since the earlier ones match all that it does\nremove it, or move it up";
    Diagnostic::new(Severity::Warning, branch, "lint/unreachable-branch", message)
}
