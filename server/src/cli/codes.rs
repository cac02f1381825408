//! The codes and groups that options name.

use std::io::Write;

use beluga_analysis::{Diagnostic, groups};

/// A test keeps this page's rows equal to the codes in the sources.
const PAGE: &str = include_str!("../../../docs/diagnostics.md");

fn codes() -> impl Iterator<Item = &'static str> {
    PAGE.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next())
}

pub(super) fn parse(entry: &str) -> Result<String, String> {
    if groups().any(|known| *known == Diagnostic::group_of(entry)) {
        Ok(entry.to_owned())
    } else {
        Err(format!("the groups are {}", groups().copied().collect::<Vec<_>>().join(", ")))
    }
}

fn unknown(entry: &str) -> Option<String> {
    let is_known = groups().any(|known| *known == entry.trim_end_matches('/')) || codes().any(|code| code == entry);
    let siblings: Vec<_> = codes().filter(|code| Diagnostic::group_of(code) == Diagnostic::group_of(entry)).collect();
    let advice = if siblings.is_empty() {
        "its group has none".to_owned()
    } else {
        format!("its group has {}", siblings.join(", "))
    };
    (!is_known).then(|| format!("there is no such code; {advice}"))
}

/// Says which entries of `--warn` and `--allow` have no effect. A script may be for another version, so it runs on.
pub(super) fn warn_of_idle(warn: &[String], allow: &[String]) {
    let is_no_lint = |entry: &str| {
        (Diagnostic::group_of(entry) != "lint").then(|| "only `lint/` codes can be turned off".to_owned())
    };
    let lowered = warn.iter().map(|entry| ("warn", entry, unknown(entry)));
    let allowed = allow.iter().map(|entry| ("allow", entry, unknown(entry).or_else(|| is_no_lint(entry))));
    for (option, entry, reason) in lowered.chain(allowed) {
        if let Some(reason) = reason {
            _ = writeln!(std::io::stderr(), "warning: `--{option} {entry}` has no effect: {reason}");
        }
    }
}
