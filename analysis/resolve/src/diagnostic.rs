//! Diagnostics whose positions are relative to one part of a declaration.

use crate::hir::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub severity: Severity,
    /// `group/slug`.
    pub code: &'static str,
    /// The first line stands alone; further lines give detail.
    pub message: String,
    /// Other places in the same part that explain the problem.
    pub related: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic { span, severity, code, message: message.into(), related: Vec::new() }
    }

    pub fn error(span: Span, code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, code, message)
    }

    pub fn with_related(mut self, span: Span, note: impl Into<String>) -> Self {
        self.related.push((span, note.into()));
        self
    }
}
