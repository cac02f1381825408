//! docs/diagnostics.md lists the codes of the sources, and its examples give them.

use std::collections::BTreeSet;
use std::path::Path;

use beluga_analysis::{GROUPS, groups};
use walkdir::WalkDir;

use crate::folder::{Folder, text};

const PAGE: &str = include_str!("../../docs/diagnostics.md");

struct Row {
    code: &'static str,
    severity: &'static str,
    meaning: &'static str,
    example: &'static str,
}

fn rows() -> Vec<Row> {
    let row = |line: &'static str| match line.trim_end_matches(" |").split(" | ").collect::<Vec<_>>()[..] {
        [code, severity, meaning, example] => Row { code: code.trim_matches('`'), severity, meaning, example },
        _ => panic!("a row needs four cells: {line}"),
    };
    PAGE.lines().filter_map(|line| line.strip_prefix("| ")).filter(|line| line.starts_with('`')).map(row).collect()
}

/// The string literals of some Rust text that have the form of a code.
fn codes_in(source: &str) -> impl Iterator<Item = String> {
    let is_slug = |slug: &str| !slug.is_empty() && slug.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    let is_code = move |it: &&str| {
        it.split_once('/').is_some_and(|(group, slug)| groups().any(|known| *known == group) && is_slug(slug))
    };
    source.split('"').filter(is_code).map(str::to_owned)
}

#[test]
fn the_page_lists_exactly_the_codes_of_the_sources() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut emitted = BTreeSet::new();
    for folder in ["syntax", "analysis", "server"] {
        let entries = WalkDir::new(root.join(folder)).into_iter();
        for entry in entries.filter_entry(|entry| !entry.file_name().to_string_lossy().contains("tests")) {
            let path = entry.unwrap().into_path();
            if path.extension().is_some_and(|extension| extension == "rs") {
                emitted.extend(codes_in(&std::fs::read_to_string(path).unwrap()));
            }
        }
    }
    let listed: BTreeSet<_> = rows().iter().map(|row| row.code.to_owned()).collect();
    assert_eq!(listed.len(), rows().len(), "a code has two rows");
    let strays: Vec<_> = emitted.symmetric_difference(&listed).collect();
    assert!(strays.is_empty(), "in either the sources or docs/diagnostics.md, but not in both: {strays:?}");
}

#[test]
fn a_code_without_a_small_example_is_a_guard_or_has_a_generated_one() {
    let generated: Vec<_> = codes_in(include_str!("limits.rs")).collect();
    for Row { code, example, meaning, .. } in rows().into_iter().filter(|row| !row.example.starts_with('`')) {
        match example {
            "None" => assert!(code.starts_with("internal/") || meaning.contains("guard"), "{code} needs an example"),
            _ => assert!(example.starts_with("Generated: ") && generated.iter().any(|it| it == code), "{code}"),
        }
    }
}

/// What is wrong with the example of a row.
fn fault(row: &Row, preamble: &str) -> Option<String> {
    let mut quoted = row.example.strip_prefix('`')?.split('`').step_by(2);
    let example = quoted.next()?.replace("\\|", "|");
    let (name, contents) = if row.code.starts_with("project/") || row.code == "portable/project" {
        ("all.cfg", example)
    } else {
        ("a.bel", format!("{preamble}{example}"))
    };
    let options = if row.code.starts_with("portable/") { "--standalone --portable" } else { "--standalone" };
    let command = if row.code.starts_with("counterexample/") { "refute --timeout 600" } else { "check" };
    let (_, found) = Folder::new(&[(name, &contents)]).json(&format!("{command} {options} {name}"));
    let codes: BTreeSet<_> = found.iter().map(|diagnostic| text(&diagnostic["code"])).collect();
    let own = found.iter().find(|diagnostic| diagnostic["code"] == row.code && diagnostic["severity"] == row.severity);
    // A limit that the message gives must be the one on the page.
    let states_its_limit = own.is_some_and(|diagnostic| {
        let mut numbers = text(&diagnostic["message"]).split(' ').filter(|word| word.parse::<u64>().is_ok());
        let stated = row.meaning.replace(',', "");
        !row.code.starts_with("limit/") || numbers.next().is_some_and(|limit| stated.split(' ').any(|it| it == limit))
    });
    (codes != quoted.chain([row.code]).collect() || !states_its_limit).then(|| format!("{}: {found:?}", row.code))
}

#[test]
fn each_example_gives_its_code_and_no_other() {
    let preamble = PAGE.split("```").nth(1).unwrap().trim_start_matches("beluga");
    let faults: Vec<_> = rows().iter().filter_map(|row| fault(row, preamble)).collect();
    assert!(faults.is_empty(), "in docs/diagnostics.md:\n{}", faults.join("\n"));
}

#[test]
fn the_array_of_groups_keeps_its_public_type() {
    let fixed: [&str; 14] = GROUPS;
    assert!(groups().take(fixed.len()).eq(&fixed));
    assert!(groups().any(|group| *group == "lint"));
}
