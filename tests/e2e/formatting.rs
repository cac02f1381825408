//! `fmt`, and formatting in the language server.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{BINARY, Folder, text};

const UNTIDY: &str = "LF 𝟘: type = | z: 𝟘 | next: 𝟘 → 𝟘; % digits\nlet one  =  [⊢ next z] ;\n";
const TIDY: &str = "LF 𝟘 : type =\n| z    : 𝟘\n| next : 𝟘 → 𝟘; % digits\nlet one = [ ⊢ next z];\n";
const NESTED: &str = "rec f : t = fn x ⇒ case x of a ⇒ let y = x in let z = y in z | b ⇒ x;\n";
const SETTINGS: &str = "beluga-format.toml";

/// The exit status and the output of `fmt -`.
fn filter(folder: &Folder, options: &[&str], input: &[u8]) -> (i32, Vec<u8>) {
    let mut command = Command::new(BINARY);
    command.arg("fmt").args(options).arg("-").current_dir(folder.path("")).env_remove("CLICOLOR_FORCE");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), output.stdout)
}

#[test]
fn each_kind_of_path_stands_for_its_own_files() {
    let names = ["src/a.bel", "src/b.thm", "src/loose.bel", "outside.bel", "src/notes.txt"];
    for (argument, changed) in [
        ("src/a.bel", [true, false, false, false, false]),
        ("src/all.cfg", [true, true, false, true, false]),
        ("src", [true, true, true, false, false]),
        ("src/a.bel . src/all.cfg", [true, true, true, true, false]),
    ] {
        let folder = Folder::new(&names.map(|name| (name, UNTIDY)));
        folder.write("src/all.cfg", "../outside.bel\nb.thm\na.bel\na.bel\n");
        let run = folder.run(&format!("fmt {argument}"));
        assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "", ""), "{argument}");
        assert_eq!(names.map(|name| folder.read(name)), changed.map(|it| if it { TIDY } else { UNTIDY }), "{argument}");
    }
}

#[test]
fn check_prints_a_diff_and_changes_nothing() {
    let folder = Folder::new(&[("a.bel", "o:type.\n"), ("b.bel", TIDY)]);
    let run = folder.run("fmt --check .");
    assert_eq!((run.status, &*run.stdout), (1, "--- a.bel\n+++ a.bel\n@@ -1 +1 @@\n-o:type.\n+o : type.\n"));
    assert_eq!(folder.read("a.bel"), "o:type.\n");
    let run = folder.run("fmt --check b.bel");
    assert_eq!((run.status, &*run.stdout), (0, ""));
    assert_eq!(filter(&folder, &["--check"], TIDY.as_bytes()), (0, Vec::new()));
    assert_eq!(filter(&folder, &["--check"], UNTIDY.as_bytes()).0, 1);
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::new(&[]);
    for (old, new) in [
        (UNTIDY.into(), TIDY.into()),
        (utf16(&UNTIDY.replace('\n', "\r\n")), utf16(&TIDY.replace('\n', "\r\n"))),
        (b"% caf\xe9 \x1b[0m\ro:type.".to_vec(), b"% caf\xe9 \x1b[0m\ro : type.\r".to_vec()),
        (Vec::new(), Vec::new()),
    ] {
        folder.write("a.bel", &old);
        assert_eq!(folder.run("fmt a.bel").status, 0);
        assert_eq!(std::fs::read(folder.path("a.bel")).unwrap(), new);
        assert_eq!(filter(&folder, &[], &old), (0, new));
    }
}

#[test]
fn a_declaration_with_a_syntax_error_is_named_and_left() {
    let broken = "rec f:  t = fn x ⇒   ;\n";
    let folder = Folder::new(&[("a.bel", &[UNTIDY, broken].concat())]);
    let run = folder.run("fmt a.bel");
    assert_eq!(run.stderr, "a.bel:5:22: declaration left as it is: expected an expression, found `;`\n");
    assert_eq!((run.status, folder.read("a.bel")), (1, [TIDY, broken].concat()));
}

#[test]
fn wrong_arguments_change_nothing_and_a_refusal_stops_no_other_file() {
    let folder = Folder::new(&[("a.bel", UNTIDY), ("all.cfg", "gone.bel\na.bel\n")]);
    for (arguments, message) in [("a.bel gone.bel", "cannot read `gone.bel`"), ("a.bel -", "`-` cannot be given")] {
        let run = folder.run(&format!("fmt {arguments}"));
        assert!(run.status == 2 && run.stderr.contains(message), "{}", run.stderr);
        assert_eq!(folder.read("a.bel"), UNTIDY);
    }
    let run = folder.run("fmt all.cfg");
    assert_eq!((run.status, &*run.stderr), (2, "error: cannot read `gone.bel`: there is no such file\n"));
    assert_eq!(folder.read("a.bel"), TIDY);
}

#[test]
fn symbols_are_respelt_on_request() {
    let folder = Folder::new(&[("a.bel", UNTIDY)]);
    assert_eq!(folder.run("fmt --symbols ascii a.bel").status, 0);
    assert_eq!(folder.read("a.bel"), TIDY.replace('→', "->").replace('⊢', "|-"));
    assert_eq!(folder.run("fmt --symbols unicode a.bel").status, 0);
    assert_eq!(folder.read("a.bel"), TIDY);
    let legacy = b"a : o -> o. % caf\xe9\n";
    assert_eq!(filter(&folder, &["--symbols", "unicode"], legacy), (2, legacy.to_vec()));
}

#[test]
fn the_nearest_settings_file_serves_the_command_line_and_the_server() {
    let folder = Folder::new(&[(SETTINGS, "indent = 4 # wide\n"), ("narrow/beluga-format.toml", "width = 20")]);
    let indented =
        "rec f : t =\nfn x ⇒ case x of\n  a ⇒\n      let y = x in\n      let z = y in\n      z\n| b ⇒ x\n;\n";
    let long = "a : first → second → third.\n";
    let mut client = Client::start(&folder);
    for (name, old, new) in
        [("deep/a.bel", NESTED, indented), ("narrow/b.bel", long, "a : first → second\n  → third.\n")]
    {
        folder.write(name, old);
        client.open(name);
        assert_eq!(formatted(&mut client, name, "formatting", json!({})), new);
        assert_eq!((folder.run(&format!("fmt {name}")).status, &*folder.read(name)), (0, new));
    }
    assert_eq!(filter(&folder, &[], NESTED.as_bytes()), (0, indented.into()));
}

#[test]
fn a_faulty_settings_file_is_explained() {
    let folder = Folder::new(&[("a.bel", UNTIDY)]);
    let mut client = Client::start(&folder);
    client.open("a.bel");
    for (settings, message) in [
        ("width = 80\ntabs = true", ":2: unknown setting `tabs`; there are `width` and `indent`"),
        ("indent = 0", ":1: `indent` must be a whole number from 1 to 8"),
        ("\nwidth = \"80\"", ":2: `width` must be a whole number from 20 to 1000"),
        ("width = -80", ":1: `width` must be a whole number"),
        ("width: 80", "a line of this file looks like `width = 100`"),
    ] {
        folder.write(SETTINGS, settings);
        let run = folder.run("fmt a.bel");
        assert!(run.status == 2 && run.stderr.contains(SETTINGS) && run.stderr.contains(message), "{}", run.stderr);
        let id = client.ask("textDocument/formatting", parameters(&client, "a.bel", json!({})));
        assert!(text(&client.response(id)["error"]["message"]).contains(message));
    }
    assert_eq!(folder.read("a.bel"), UNTIDY);
    assert_eq!(typed(&mut client, "o:type. let x=  y;"), "o:type. let x=  y;");
}

#[test]
fn the_development_in_the_repository_is_formatted() {
    let mut command = Command::new(BINARY);
    let output = command.args(["fmt", "--check", "../tests/harmony"]).current_dir(env!("CARGO_MANIFEST_DIR")).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

fn parameters(client: &Client<'_>, name: &str, mut more: Value) -> Value {
    more["textDocument"] = client.document(name)["textDocument"].take();
    more["options"] = json!({ "tabSize": 8, "insertSpaces": false });
    more
}

pub fn edited(old: &str, edits: &Value) -> String {
    let mut units: Vec<u16> = old.encode_utf16().collect();
    for edit in edits.as_array().into_iter().flatten().rev() {
        let [start, end] = ["start", "end"].map(|end| {
            let [line, column] = ["line", "character"].map(|it| edit["range"][end][it].as_u64().unwrap() as usize);
            old.split_inclusive('\n').take(line).flat_map(str::encode_utf16).count() + column
        });
        units.splice(start..end, text(&edit["newText"]).encode_utf16());
    }
    String::from_utf16(&units).unwrap()
}

fn formatted(client: &mut Client<'_>, name: &str, method: &str, more: Value) -> String {
    let edits = client.request(&format!("textDocument/{method}"), parameters(client, name, more));
    edited(&client.text(name), &edits)
}

/// A new text of `a.bel`, after its last `;` was typed.
fn typed(client: &mut Client<'_>, new: &str) -> String {
    client.change("a.bel", json!({ "text": new }), new.to_owned());
    let before = &new[..=new.rfind(';').unwrap()];
    let position = client.range("a.bel", before)["end"].take();
    formatted(client, "a.bel", "onTypeFormatting", json!({ "position": position, "ch": ";" }))
}

#[test]
fn the_server_formats_unsaved_text_whole_or_by_lines() {
    let folder = Folder::new(&[("a.bel", ""), ("all.cfg", "a.bel"), ("closed.bel", UNTIDY)]);
    let mut client = Client::start(&folder);
    client.open("all.cfg");
    assert_eq!(formatted(&mut client, "all.cfg", "formatting", json!({})), "a.bel");
    assert_eq!(formatted(&mut client, "closed.bel", "formatting", json!({})), TIDY);
    for name in ["a.bel", "untitled:Untitled-1"] {
        client.open_with(name, UNTIDY);
        assert_eq!(formatted(&mut client, name, "formatting", json!({})), TIDY);
        let range = json!({ "range": client.range(name, "one") });
        let expected = UNTIDY.replace("one  =  [⊢ next z] ;", "one = [ ⊢ next z];");
        assert_eq!(formatted(&mut client, name, "rangeFormatting", range), expected);
    }
}

#[test]
fn typing_formats_only_a_declaration_that_it_ends() {
    let folder = Folder::new(&[("a.bel", "")]);
    let mut client = Client::start(&folder);
    let trigger = &client.log[0]["result"]["capabilities"]["documentOnTypeFormattingProvider"];
    assert_eq!(*trigger, json!({ "firstTriggerCharacter": ";" }));
    client.open("a.bel");
    assert_eq!(typed(&mut client, "o:type.\nlet  x = [⊢ c] ;  \np:type."), "o:type.\nlet x = [ ⊢ c];  \np:type.");
    for unfinished in ["rec f:  t = fn x ⇒ ;", "let x = [⊢ <a  ; b>]", "proof p:t = unbox  x as X;", "o:type. % so;"]
    {
        assert_eq!(typed(&mut client, unfinished), unfinished);
    }
}

/// The text of `a.bel` after each action that is offered at some text, by title.
fn outcomes(client: &mut Client<'_>, at: &str, only: Value) -> Vec<(String, String)> {
    let mut request = client.document("a.bel");
    (request["range"], request["context"]) = (client.range("a.bel", at), json!({ "diagnostics": [], "only": only }));
    let offered = client.request("textDocument/codeAction", request);
    let outcome = |action: &Value| {
        let edits = action["edit"]["changes"].as_object().unwrap().values().next().unwrap();
        (text(&action["title"]).to_owned(), edited(&client.text("a.bel"), edits))
    };
    offered.as_array().unwrap().iter().map(outcome).collect()
}

#[test]
fn an_action_respells_the_symbols_of_a_file() {
    let mixed = "o:type. % a -> b\nc : (o)->o → o.\n";
    let folder = Folder::new(&[("a.bel", mixed)]);
    let mut client = Client::start(&folder);
    client.open("a.bel");
    let both = [
        ("Write ⊢, → and ⇒ throughout the file".to_owned(), mixed.replace(")->o", ")→ o")),
        ("Write |-, -> and => throughout the file".to_owned(), mixed.replace('→', "->")),
    ];
    assert_eq!(outcomes(&mut client, "type", json!(["source"])), both);
    assert_eq!(outcomes(&mut client, "→", Value::Null), both[1..]);
    assert_eq!(outcomes(&mut client, "type", Value::Null), []);
    assert_eq!(outcomes(&mut client, "→", json!(["refactor"])), []);
}

#[test]
fn actions_keep_a_file_formatted_with_its_settings() {
    let theory = "LF n : type =\n| z : n\n| s : n → n\n;\nrec f : [ ⊢ n] → [ ⊢ n] → [ ⊢ n] = fn a, b ⇒ ?;\n";
    let folder = Folder::new(&[("a.bel", theory), (SETTINGS, "indent = 3")]);
    let mut client = Client::start(&folder);
    client.open("a.bel");
    for title in ["Split on a", "Split on b"] {
        let new = outcomes(&mut client, "?", Value::Null).into_iter().find(|(own, _)| own == title).unwrap().1;
        client.change("a.bel", json!({ "text": new }), new.clone());
        assert_eq!(filter(&folder, &[], new.as_bytes()), (0, new.into_bytes()));
    }
    let expected =
        "=\nfn a, b ⇒ case a of\n| [ ⊢ z] ⇒ (case b of\n   | [ ⊢ z] ⇒ ?\n   | [ ⊢ s N] ⇒ ?)\n| [ ⊢ s N] ⇒ ?\n;\n";
    assert!(client.text("a.bel").ends_with(expected), "{}", client.text("a.bel"));
}

#[test]
fn a_quick_fix_keeps_a_file_formatted() {
    let unboxed = "LF n : type = | s : n → n;\nrec f : [ ⊢ n] → [ ⊢ n] = fun [ ⊢ s X] ⇒ s (s (s X));\n";
    let folder = Folder::new(&[("a.bel", unboxed), (SETTINGS, "width = 54")]);
    assert_eq!(folder.run("fmt --check a.bel").status, 0);
    let mut client = Client::start(&folder);
    client.open("a.bel");
    let (_, new) = outcomes(&mut client, "s (s (s X))", json!(["quickfix"])).remove(0);
    assert!(new.ends_with("=\nfun [ ⊢ s X] ⇒ [ ⊢ s (s (s X))];\n"), "{new}");
}

#[test]
fn a_match_that_takes_the_branches_of_another_has_the_same_warnings_once_indented() {
    for (inner, count) in [("any", 1), ("Red", 2)] {
        let family = "inductive Light : ctype = | Red : Light | Amber : Light | Green : Light;";
        let nested = format!("| Red ⇒ case b of\n    | {inner} ⇒ a\n| Green ⇒ b;");
        let folder = Folder::new(&[(
            "a.bel",
            &format!("{family}\nrec f : Light → Light → Light = fn a, b ⇒ case a of\n{nested}"),
        )]);
        let codes = || folder.json("check a.bel").1.iter().map(|row| row["code"].clone()).collect::<Vec<_>>();
        let before = codes();
        assert_eq!(folder.run("fmt a.bel").status, 0);
        assert!(folder.read("a.bel").contains("\n  | Green ⇒ b"));
        assert_eq!((before.len(), codes()), (count, before));
    }
}
