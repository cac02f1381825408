//! `check`, `status` and their options.

use serde_json::json;

use crate::folder::{Folder, GAP, HOLE, LOOP, MIRROR, TREE, TWICE, text};

const CLEAN: [&str; 0] = [];
const MEASURE: &str = "/ total m (symmetric _ _ m) /";

fn trees_with(old: &str, new: &str) -> Folder {
    let folder = Folder::trees();
    folder.replace("mirror.bel", old, new);
    folder
}

#[test]
fn a_sound_development_prints_only_a_summary() {
    let run = Folder::trees().run("check --strict all.cfg");
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "Checked 3 files: 0 errors, 0 warnings, 0 holes.\n", ""));
}

#[test]
fn json_has_exactly_the_stated_fields() {
    let (status, mut rows) = trees_with("[ ⊢ Right]", "[ ⊢ wrong]").json("check all.cfg");
    assert!(text(&rows[0]["message"].take()).contains("wrong"));
    assert!(text(&rows[0]["code"].take()).starts_with("scope/"));
    let expected = json!({
        "file": "mirror.bel", "line": 7, "column": 35, "end_line": 7, "end_column": 40,
        "severity": "error", "code": null, "message": null, "declaration": "symmetric",
    });
    assert_eq!((status, rows), (1, vec![expected]));
}

#[test]
fn text_shows_the_source_without_colour() {
    let folder = Folder::trees();
    folder.write("twice.bel", TWICE.replace("= symmetric", "= symetric").replace('\n', "\r"));
    let run = folder.run("check all.cfg");
    for piece in
        ["error[scope/", "--> twice.bel:8:19", "8 |   let [ ⊢ Back] = symetric m in\n", " ^^^^^^^^", "1 error,"]
    {
        assert!(run.stdout.contains(piece), "no {piece} in {}", run.stdout);
    }
    assert!(!run.stdout.contains('\x1b'));
}

#[test]
fn a_very_long_line_is_pointed_at_but_not_shown() {
    let folder = Folder::new(&[("a.bel", &format!("\n%{{{}}}% c : o.", "é".repeat(5_000)))]);
    let run = folder.run("check a.bel");
    assert!(run.stdout.contains("--> a.bel:2:5010") && !run.stdout.contains('é'), "{}", run.stdout);
}

#[test]
fn wrong_usage_and_unreadable_arguments_exit_with_2() {
    let folder = Folder::new(&[("a.bel", ""), ("empty/notes.txt", "")]);
    for arguments in ["", "check", "check a.bel lost.bel", "status lost.cfg", "check empty", "check --warn typo a.bel"]
    {
        let run = folder.run(arguments);
        assert_eq!((run.status, &*run.stdout), (2, ""), "{arguments}");
        assert_ne!(run.stderr, "");
    }
}

#[test]
fn the_binary_describes_itself() {
    let folder = Folder::new(&[]);
    for (arguments, piece) in [
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--help", "status"),
        ("prove --help", "0 if no hole is left"),
        ("fmt --help", "0 if everything is formatted"),
        ("migrate --help", "0 if nothing is left to mend"),
        ("completions bash", "--standalone"),
    ] {
        let run = folder.run(arguments);
        assert!(run.status == 0 && run.stdout.contains(piece), "{arguments}");
    }
}

#[test]
fn a_source_file_is_checked_in_the_nearest_project() {
    let folder = Folder::new(&[("lib/tree.bel", TREE), ("lib/mirror.bel", MIRROR), ("lib/late.bel", "c : o.")]);
    assert_ne!(folder.check("lib/mirror.bel"), CLEAN);
    folder.write("run/aside.cfg", "../lib/tree.bel\n../lib/mirror.bel\n../lib/late.bel");
    assert_eq!(folder.check("lib/mirror.bel"), CLEAN);
    assert_ne!(folder.check("--standalone lib/mirror.bel"), CLEAN);
    // An error in an earlier file is shown, since it may hide others.
    folder.write("above.cfg", "lib/late.bel\nlib/tree.bel\nlib/mirror.bel");
    assert_eq!(folder.check("lib/mirror.bel"), ["lib/late.bel:1 error scope"]);
    folder.write("lib/beside.cfg", "tree.bel\nmirror.bel");
    assert_eq!(folder.check("lib/mirror.bel"), CLEAN);
}

#[test]
fn a_folder_is_its_outermost_projects_and_its_loose_files() {
    let folder = Folder::new(&[
        ("one.cfg", "shared.bel\ntree.elf\nproofs/part.cfg"),
        ("two.cfg", "shared.bel\nshared.bel"),
        ("proofs/part.cfg", "mirror.bel"),
        ("proofs/mirror.bel", MIRROR),
        ("tree.elf", TREE),
        ("shared.bel", "c : o."),
        ("loose.bel", "\nc : tree."),
        ("setup.cfg", "[metadata]\nname = other"),
        (".hidden/old.bel", "("),
    ]);
    assert_eq!(folder.check("."), ["shared.bel:1 error scope", "loose.bel:2 error scope"]);
}

#[test]
fn a_file_that_is_listed_twice_declares_its_names_twice() {
    let folder = Folder::trees();
    folder.write("all.cfg", "tree.bel\nmirror.bel\ntree.bel\nmirror.bel\ntwice.bel");
    assert_eq!(folder.check("all.cfg"), CLEAN);
    folder.write("all.cfg", "tree.bel\nmirror.bel\ntree.bel\ntwice.bel");
    assert_eq!(folder.check("all.cfg")[0], "twice.bel:8 error type");
}

#[test]
fn a_missing_file_and_a_cycle_are_errors_on_their_lines() {
    let folder = Folder::new(&[("a.cfg", "% both\nlost.bel\nsub/b.cfg"), ("sub/b.cfg", "\n\n..\\a.cfg\n.")]);
    assert_eq!(
        folder.check("a.cfg"),
        ["a.cfg:2 error project", "sub/b.cfg:3 error project", "sub/b.cfg:4 error project"]
    );
}

#[test]
fn a_file_over_the_size_limit_does_not_stop_the_rest() {
    let folder = Folder::new(&[("all.cfg", "huge.bel\nb.bel"), ("b.bel", "c : o.")]);
    std::fs::File::create(folder.path("huge.bel")).unwrap().set_len(33 << 20).unwrap();
    assert_eq!(folder.check("all.cfg"), ["huge.bel:1 error limit", "b.bel:1 error scope"]);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let folder = trees_with(HOLE.0, HOLE.1);
    let (source, expected) = (folder.read("mirror.bel"), folder.json("check all.cfg"));
    let marked = format!("\u{feff}{source}");
    let variants: [Vec<u8>; 8] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        source.replace('\n', "\r\n").into(),
        source.replace('\n', " % note\r").into(),
        source.replace(' ', "\u{a0}").into(),
        source.replace(' ', "\t").trim_end().into(),
        [source.as_bytes(), b"% caf\xe9\n%{ \x93quoted\x94 }%"].concat(),
    ];
    folder.write(
        "all.cfg",
        "\u{feff}.\\tree.bel\r\nmirror.bel \r\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for variant in variants {
        folder.write("mirror.bel", variant);
        assert_eq!(folder.json("check all.cfg"), expected);
    }
}

#[test]
fn a_legacy_code_page_outside_comments_is_named_as_the_cause() {
    let folder = Folder::new(&[]);
    folder.write("a.bel", b"% \xe9\nLF o : type = | caf\xe9 : o;");
    let (status, rows) = folder.json("check a.bel");
    assert_eq!((status, rows.len(), text(&rows[0]["code"]), &rows[0]["line"]), (1, 1, "syntax/encoding", &json!(2)));
    assert!(text(&rows[0]["message"]).contains("UTF-8"));
}

#[test]
fn strict_makes_errors_of_holes_trust_and_coverage_warnings() {
    assert_eq!(trees_with(HOLE.0, HOLE.1).check("all.cfg"), ["mirror.bel:8 info hole"]);
    assert_eq!(trees_with(HOLE.0, HOLE.1).check("--strict all.cfg"), ["mirror.bel:8 error hole"]);
    let trusted = trees_with(MEASURE, "/ trust /");
    assert_eq!(trusted.check("all.cfg"), ["mirror.bel:2 info trust", "twice.bel:8 warning trust"]);
    assert_eq!(trusted.check("--strict all.cfg"), ["mirror.bel:2 error trust", "twice.bel:8 error trust"]);
    let partial = trees_with(MEASURE, "");
    partial.replace("mirror.bel", GAP.0, GAP.1);
    assert_eq!(partial.check("all.cfg"), ["mirror.bel:3 warning coverage", "twice.bel:8 warning trust"]);
    assert_eq!(
        partial.check("--strict --warn trust all.cfg"),
        ["mirror.bel:3 error coverage", "twice.bel:8 warning trust"]
    );
}

#[test]
fn warn_lowers_a_code_or_a_group_and_proves_nothing() {
    let folder = trees_with(LOOP.0, LOOP.1);
    let code = folder.json("check all.cfg").1[0]["code"].clone();
    for lowered in ["termination", text(&code)] {
        assert_eq!(folder.check(&format!("--warn {lowered} all.cfg")), ["mirror.bel:8 warning termination"]);
    }
    assert_eq!(folder.check("--warn coverage,termination/no-measure all.cfg"), ["mirror.bel:8 error termination"]);
    let (status, rows) = folder.json("status all.cfg");
    assert_eq!((status, text(&rows[0]["status"]), text(&rows[1]["status"])), (1, "failed", "conditional"));
}

#[test]
fn status_says_what_each_function_rests_on() {
    let folder = trees_with(MEASURE, "");
    let twice = json!({
        "file": "twice.bel", "line": 4, "column": 5, "name": "twice", "status": "conditional",
        "rests_on": [{ "name": "symmetric", "status": "partial" }],
    });
    assert_eq!(folder.json("status twice.bel"), (0, vec![twice]));
    let expected = "\
partial      symmetric  mirror.bel:1
conditional  twice      twice.bel:4  rests on symmetric (partial)
2 functions: 1 conditional, 1 partial.
";
    assert_eq!(folder.run("status all.cfg").stdout, expected);
}
