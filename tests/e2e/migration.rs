//! `migrate`, what `check` says of old syntax, and the quick fix.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, text};

const OLD: [(&str, &str); 3] = [
    ("all.cfg", "terms.bel\nproofs.bel\n"),
    ("terms.bel", include_str!("old/terms.old")),
    ("proofs.bel", include_str!("old/proofs.old")),
];
const NEW: [(&str, &str); 2] =
    [("terms.bel", include_str!("old/terms.new")), ("proofs.bel", include_str!("old/proofs.new"))];

#[track_caller]
fn assert_holds(folder: &Folder, files: &[(&str, &str)]) {
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
}

#[test]
fn a_project_is_shown_then_rewritten_then_left_alone() {
    let folder = Folder::new(&OLD);
    let shown = folder.run("migrate proofs.bel");
    assert_eq!((shown.status, &*shown.stderr), (0, "`--write` would migrate 2 of 2 files.\n"));
    assert!(shown.stdout.starts_with("--- terms.bel\n+++ terms.bel\n@@"), "{}", shown.stdout);
    assert!(shown.stdout.contains("\n-datatype tp : type =\n+LF tp : type =\n"));
    assert_holds(&folder, &OLD);

    assert_eq!(folder.run("migrate . --write").stderr, "Migrated 2 of 2 files.\n");
    assert_holds(&folder, &NEW);
    assert_eq!(folder.check("all.cfg --strict"), [""; 0]);
    assert_eq!(folder.run("migrate . --write").stderr, "Nothing to convert in 2 files.\n");
}

#[test]
fn current_developments_are_left_alone() {
    let folder = Folder::trees();
    folder.write("comments.bel", "%coverage\nt : type. %name t T.\n");
    // The constructor hides the family only after the group.
    folder.write("shadow.bel", "n : type. LF t : type = | n : t | c : t;");
    let run = folder.run("migrate .");
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "", "Nothing to convert in 5 files.\n"));
}

#[test]
fn the_checker_settles_what_a_bare_variable_means() {
    let slip = "tm : type. app : tm -> tm -> tm. schema ctx = tm;
        rec f : (g : ctx) [g |- tm] -> [g |- tm] = fn e => let [g |- app (M ..) N] = e in [g |- app N M];";
    let folder = Folder::new(&[("a.bel", slip)]);
    assert_eq!(folder.run("migrate a.bel --write").status, 0);
    assert_eq!(folder.read("a.bel"), slip.replace("(M ..)", "M[..]"));
}

#[test]
fn what_is_left_is_listed() {
    let folder = Folder::new(&OLD);
    let extra = "rec same : [. tp] -> Bool = fn a => a == a;\nlet wrong : [. tp] = [. lam \\x. x];\n";
    folder.write("proofs.bel", [OLD[2].1, extra].concat());
    let run = folder.run("migrate all.cfg --write");
    assert_eq!(run.status, 1);
    assert!(run.stderr.starts_with("error[syntax/old-syntax]: `==` is gone"), "{}", run.stderr);
    assert!(run.stderr.contains("error[type/") && run.stderr.ends_with("2 files; 2 errors left to mend by hand.\n"));
    let converted = extra.replace("[. tp] = [.", "[ |- tp] = [ |-");
    assert_eq!(folder.read("proofs.bel"), [NEW[1].1, &converted].concat());
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let folder = Folder::new(&OLD);
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let latin = |text: &str| [b"% Andr\xe9\n", text.as_bytes()].concat();
    folder.write("terms.bel", utf16(OLD[1].1));
    folder.write("proofs.bel", latin(OLD[2].1));
    assert_eq!(folder.run("migrate all.cfg --write").status, 0);
    assert_eq!(std::fs::read(folder.path("terms.bel")).unwrap(), utf16(NEW[0].1));
    assert_eq!(std::fs::read(folder.path("proofs.bel")).unwrap(), latin(NEW[1].1));
}

#[test]
fn a_read_only_file_stops_the_run() {
    let folder = Folder::new(&OLD);
    let mut permissions = folder.path("proofs.bel").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("proofs.bel"), permissions).unwrap();
    let run = folder.run("migrate all.cfg --write");
    assert_eq!(run.status, 2);
    assert!(run.stderr.starts_with("error: cannot rewrite `proofs.bel`: it is read-only"), "{}", run.stderr);
    assert_holds(&folder, &OLD);
}

#[test]
fn check_names_the_first_old_form_of_each_file() {
    let folder = Folder::new(&OLD);
    folder.write("proofs.bel", [OLD[2].1, "let other = nowhere;\n"].concat());
    let (status, rows) = folder.json("check all.cfg");
    let brief = |row: &Value| format!("{}:{} {}", text(&row["file"]), row["line"], text(&row["code"]));
    let expected =
        ["terms.bel:3 syntax/old-syntax", "proofs.bel:2 syntax/old-syntax", "proofs.bel:22 scope/unbound-name"];
    assert_eq!((status, rows.iter().map(brief).collect::<Vec<_>>()), (1, expected.map(String::from).into()));
    assert!(text(&rows[1]["message"]).contains("`[g. M]` is now `[g |- M]`\n`beluga-analyzer migrate`"));
}

#[test]
fn a_single_old_form_keeps_its_error() {
    let folder =
        Folder::new(&[("a.bel", "tm : type. schema ctx = tm; rec f : {g : ctx} {#p : [g |- tm]} [g |- tm] = ?;")]);
    let (_, rows) = folder.json("check a.bel");
    assert_eq!(rows[0]["code"], "syntax/missing-sigil");
    assert!(text(&rows[0]["message"]).contains("`beluga-analyzer migrate`"));
}

#[test]
fn the_quick_fix_migrates_the_whole_project() {
    let folder = Folder::new(&OLD);
    let mut client = Client::start(&folder);
    client.open("proofs.bel");
    let diagnostics = client.expect("proofs.bel", &["syntax"]);
    let context = json!({ "diagnostics": diagnostics, "only": ["quickfix"] });
    let mut parameters = client.document("proofs.bel");
    (parameters["range"], parameters["context"]) = (diagnostics[0]["range"].clone(), context);
    let fix = client.request("textDocument/codeAction", parameters)[0].take();
    assert_eq!(fix["title"], "Migrate the project to the syntax of Beluga 1.1 (2 files)");
    assert_eq!(fix["diagnostics"], json!(diagnostics));
    for (name, new) in NEW {
        let mut lines: Vec<_> = folder.read(name).split_inclusive('\n').map(String::from).collect();
        for edit in fix["edit"]["changes"][folder.uri(name)].as_array().unwrap().iter().rev() {
            let number = |end: &str, field: &str| edit["range"][end][field].as_u64().unwrap() as usize;
            let columns = number("start", "character")..number("end", "character");
            lines[number("start", "line")].replace_range(columns, text(&edit["newText"]));
        }
        assert_eq!(lines.concat(), new);
    }
}
