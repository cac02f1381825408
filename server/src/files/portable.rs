//! The `portable/` warnings that are about a file as a whole: how it is saved, and what a `.cfg` file lists.

use std::path::Path;

use beluga_analysis::{
    Diagnostic, FILE_SIZE_LIMIT, Severity, Text, TextRange, TextSize, config_portability, is_config,
};

use super::decode::Encoding;

/// `is_root` says whether a `.cfg` file is the one that starts its project.
pub fn portability(path: &Path, text: &Text, is_root: bool) -> Vec<Diagnostic> {
    let listed = if is_config(path) { config_portability(text, is_root) } else { Vec::new() };
    encoding(path).into_iter().chain(listed).collect()
}

/// Decoding hides how a file is saved, so this reads it again.
fn encoding(path: &Path) -> Option<Diagnostic> {
    std::fs::metadata(path).ok().filter(|found| found.is_file() && found.len() <= FILE_SIZE_LIMIT as u64)?;
    let bytes = std::fs::read(path).ok()?;
    let problem = match Encoding::of(&bytes) {
        (Encoding::Utf16Le | Encoding::Utf16Be, _) => "is saved as UTF-16",
        (Encoding::Utf8, 1..) => "starts with a byte-order mark",
        _ if !is_config(path) && std::str::from_utf8(&bytes).is_err() => "has bytes that are not UTF-8",
        _ => return None,
    };
    Some(Diagnostic {
        range: TextRange::empty(TextSize::new(0)),
        severity: Severity::Warning,
        code: "portable/encoding",
        message: format!(
            "Beluga cannot read this file, since it {problem}\nSave it as UTF-8 without a byte-order mark."
        ),
        declaration: None,
        related: Vec::new(),
    })
}
