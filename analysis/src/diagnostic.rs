//! Diagnostics with positions in a file, and the options that change their severity.

use beluga_resolve::diagnostic::Severity;
use beluga_resolve::hir::Name;
use beluga_syntax::TextRange;

/// The [`groups`] other than advice. Its length is part of its public type, so it cannot grow.
pub const GROUPS: [&str; 14] = [
    "syntax",
    "scope",
    "type",
    "positivity",
    "coverage",
    "termination",
    "hole",
    "trust",
    "project",
    "eval",
    "query",
    "limit",
    "unsupported",
    "internal",
];

/// The part of each code before its slash.
pub fn groups() -> impl Iterator<Item = &'static &'static str> {
    GROUPS.iter().chain(&["lint", "portable", "counterexample"])
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub range: TextRange,
    pub severity: Severity,
    /// `group/slug`.
    pub code: &'static str,
    /// The first line stands alone; further lines give detail.
    pub message: String,
    /// The enclosing function or family.
    pub declaration: Option<Name>,
    /// Other places in the same file that explain the problem.
    pub related: Vec<(TextRange, String)>,
}

impl Diagnostic {
    pub(crate) fn error(range: TextRange, code: &'static str, message: String) -> Diagnostic {
        Diagnostic { range, severity: Severity::Error, code, message, declaration: None, related: Vec::new() }
    }

    pub fn group(&self) -> &'static str {
        group(self.code)
    }

    /// The part of a code before its slash, or all of it if it has none.
    pub fn group_of(code: &str) -> &str {
        group(code)
    }

    pub(crate) fn is_among(&self, entries: &[String]) -> bool {
        entries.iter().any(|entry| entry == self.code || entry.trim_end_matches('/') == self.group())
    }
}

pub(crate) fn group(code: &str) -> &str {
    code.split_once('/').map_or(code, |(group, _)| group)
}

/// How severe the user wants each diagnostic to be. It never changes the status of a function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    /// Holes, trust and coverage warnings are errors.
    pub strict: bool,
    /// Codes and groups whose errors are warnings, also under `strict`.
    pub warn: Vec<String>,
}

impl Policy {
    pub fn apply(&self, diagnostic: &mut Diagnostic) {
        let group = diagnostic.group();
        let doubtful = matches!((group, diagnostic.severity), ("hole" | "trust", _) | ("coverage", Severity::Warning));
        if self.strict && doubtful {
            diagnostic.severity = Severity::Error;
        }
        if diagnostic.severity == Severity::Error && diagnostic.is_among(&self.warn) {
            diagnostic.severity = Severity::Warning;
        }
    }
}

/// Which of the optional diagnostics the user wants.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The `lint/` codes that are turned off, or that group.
    pub allow: Vec<String>,
    /// Whether `portable/` warnings are added.
    pub portable: bool,
}
