//! The programs under `tests/checker`, each of which states its own diagnostics.
//!
//! A comment `% error: CODE`, `% warning: CODE` or `% info: CODE` expects one diagnostic that starts on its line, and a
//! line may have several. No other diagnostic may appear. A file whose first line is `% strict` is checked with
//! `--strict`, so that a total function with no diagnostic in it or in what it uses is proved.

use std::collections::BTreeMap;
use std::path::Path;

use walkdir::WalkDir;

use crate::folder::{Folder, text};

/// File, line, and `severity: code`.
type Key = (String, u64, String);

fn expectations(name: &str, source: &str) -> Vec<Key> {
    let mut expected = Vec::new();
    for (line, number) in source.lines().zip(1..) {
        let comments = line.split("% ").skip(1).map(str::trim);
        let marks = comments.filter(|it| ["error: ", "warning: ", "info: "].iter().any(|mark| it.starts_with(mark)));
        expected.extend(marks.map(|mark| (name.to_owned(), number, mark.to_owned())));
    }
    expected
}

/// Checks each file alone, in one process, and describes each way in which the result is not the stated one.
fn mismatches(files: &[(&str, &str)], options: &str) -> Vec<String> {
    let (_, rows) = Folder::new(files).json(&format!("check --standalone {options} ."));
    let mut found: BTreeMap<Key, Vec<&str>> = BTreeMap::new();
    for row in &rows {
        let file = text(&row["file"]).replace('\\', "/").trim_start_matches("./").to_owned();
        let mark = format!("{}: {}", text(&row["severity"]), text(&row["code"]));
        found.entry((file, row["line"].as_u64().unwrap(), mark)).or_default().push(text(&row["message"]));
    }
    let mut report = Vec::new();
    for key in files.iter().flat_map(|(name, source)| expectations(name, source)) {
        if found.get_mut(&key).and_then(Vec::pop).is_none() {
            report.push(format!("{}:{}: missing {}", key.0, key.1, key.2));
        }
    }
    for ((file, line, mark), messages) in found {
        report.extend(messages.iter().map(|message| format!("{file}:{line}: unexpected {mark}: {message}")));
    }
    report
}

#[test]
fn each_program_has_exactly_the_diagnostics_that_it_states() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/checker");
    let mut programs = Vec::new();
    for path in WalkDir::new(&root).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path()) {
        if path.extension().is_some_and(|extension| extension == "bel") {
            let name = path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
            programs.push((name, std::fs::read_to_string(&path).unwrap()));
        }
    }
    let (strict, lenient): (Vec<_>, Vec<_>) = (programs.iter().map(|(name, source)| (&**name, &**source)))
        .partition(|(_, source)| source.lines().next() == Some("% strict"));
    let report = [mismatches(&strict, "--strict"), mismatches(&lenient, "")].concat();
    assert!(report.is_empty(), "in tests/checker:\n{}", report.join("\n"));
}

#[test]
fn a_missing_and_an_unexpected_diagnostic_are_both_reported() {
    let report = mismatches(&[("a.bel", "LF a : type = ; % error: scope/unbound-name\nLF b : type = | c : d;")], "");
    assert_eq!(report[0], "a.bel:1: missing error: scope/unbound-name");
    assert!(report.len() == 2 && report[1].starts_with("a.bel:2: unexpected error: "), "{report:?}");
}
