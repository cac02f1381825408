//! The lines of a `.cfg` file that Beluga reads otherwise.

use std::path::Path;

use beluga_syntax::{TextRange, TextSize};

use super::warning;
use crate::diagnostic::Diagnostic;
use crate::project::listed;
use crate::text::Text;

/// The `portable/` warnings of a `.cfg` file. The root of a project must list something.
pub fn config_portability(text: &Text, is_root: bool) -> Vec<Diagnostic> {
    let source = text.as_str();
    let entry = |(range, name): (TextRange, &str)| {
        let start = source[..range.start().into()].rfind('\n').map_or(0, |end| end + 1);
        let line = source[start..].split('\n').next().unwrap_or_default();
        let message = if line.trim_matches([' ', '\t', '\r', '\u{c}']) != name {
            "Beluga takes the whole line for the name of a file\n\
             Leave only spaces and tabs around the name, and end each line with LF or CRLF."
        } else if Path::new(name).is_absolute() {
            "Beluga takes no absolute path in a `.cfg` file\nWrite it relative to this file."
        } else if name.contains('\\') {
            "Beluga takes `\\` for part of a name, except on Windows\nWrite `/`."
        } else {
            return None;
        };
        Some(warning(range, "portable/project", message))
    };
    if is_root && listed(text).next().is_none() {
        let message = "Beluga fails on a `.cfg` file that lists no file";
        return vec![warning(TextRange::empty(TextSize::new(0)), "portable/project", message)];
    }
    listed(text).filter_map(entry).collect()
}
