//! The optional diagnostics, the options that name codes, and the fix that an editor is told to prefer.

use serde_json::json;

use crate::client::Client;
use crate::folder::Folder;
use crate::proving::apply_in;

const TYPO: &str = "LF tally : type = | none : tally | more : tally → tally;
LF few : tally → type = | least : few nnoe;
";

const MEASURE: &str = "LF tally : type = | none : tally | more : tally → tally;
LF big : tally → type = | up : big N → big (more N);
rec f : [ ⊢ big N] → [ ⊢ tally] = / total d (f d) / fn d ⇒ let [ ⊢ up D] = d in f [ ⊢ D];
";

#[test]
fn a_lint_stays_a_warning_and_can_be_turned_off() {
    let folder = Folder::new(&[("a.bel", TYPO)]);
    for options in ["", "--strict", "--allow lint/unreachable-branch,lint/misspelt-constant", "--allow lint/"] {
        let expected = if options.contains("allow") { &[][..] } else { &["a.bel:2 warning lint"] };
        assert_eq!(folder.check(&format!("{options} a.bel")), expected, "{options}");
    }
    let mut client = Client::start(&folder);
    client.open("a.bel");
    client.expect("a.bel", &["lint"]);
    let settings = json!({ "settings": { "beluga": { "check": { "allow": ["lint"] } } } });
    client.notify("workspace/didChangeConfiguration", settings);
    client.expect("a.bel", &[]);
}

#[test]
fn portability_is_reported_on_request() {
    let folder = Folder::new(&[("a.bel", MEASURE)]);
    assert_eq!(folder.check("a.bel"), [""; 0]);
    assert_eq!(folder.check("--strict --portable a.bel"), ["a.bel:3 warning portable"]);
    let mut client = Client::start_with(&folder, json!({ "initializationOptions": { "check": { "portable": true } } }));
    client.open("a.bel");
    client.expect("a.bel", &["portable"]);
}

#[test]
fn portability_has_fixes_under_the_setting() {
    let source = "LF tally : type = | none : tally;\nrec f : [ ⊢ tally] = [ ⊢ none : tally];\n";
    let folder = Folder::new(&[("a.bel", source)]);
    let shown = folder.run("check --portable a.bel").stdout;
    assert!(shown.contains("warning[portable/syntax]") && shown.contains("Put it in parentheses."), "{shown}");
    let mut client = Client::start(&folder);
    client.open("a.bel");
    client.expect("a.bel", &[]);
    let mut parameters = client.document("a.bel");
    (parameters["range"], parameters["context"]) =
        (client.range("a.bel", "none : tally]"), json!({ "diagnostics": [], "only": ["quickfix"] }));
    assert!(!client.request("textDocument/codeAction", parameters).to_string().contains("parentheses"));
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "beluga": { "check": { "portable": true } } } }),
    );
    client.expect("a.bel", &["portable"]);
    apply_in(&mut client, "a.bel", "none : tally]", "Add parentheses");
    assert_eq!(client.text("a.bel"), source.replace("⊢ none : tally", "⊢ (none : tally)"));
    client.expect("a.bel", &[]);
}

#[test]
fn portability_covers_how_files_are_saved_and_listed() {
    let folder = Folder::new(&[
        ("all.cfg", "lib\\a.bel\nb.bel\nc.bel\nd.bel\n"),
        ("lib/a.bel", "% é\n"),
        ("b.bel", "\u{feff}% b\n"),
    ]);
    folder.write("c.bel", b"% caf\xe9\n");
    folder.write("d.bel", b"\xff\xfe%\0");
    assert_eq!(folder.check("all.cfg"), [""; 0]);
    let expected = ["all.cfg", "b.bel", "c.bel", "d.bel"].map(|file| format!("{file}:1 warning portable"));
    assert_eq!(folder.check("--portable all.cfg"), expected);
    let mut client = Client::start_with(&folder, json!({ "initializationOptions": { "check": { "portable": true } } }));
    client.open_with("b.bel", "% b\n");
    client.expect("b.bel", &["portable"]);
    client.expect("all.cfg", &["portable"]);
}

#[test]
fn a_code_that_has_no_effect_gets_a_warning() {
    let folder = Folder::new(&[("a.bel", "let v = lost;")]);
    for (option, reason) in [
        ("--warn termination/not-smaller", "its group has termination/not-decreasing"),
        ("--allow lint/typo", "no such code"),
        ("--allow scope", "only `lint/` codes"),
    ] {
        let run = folder.run(&format!("check {option} a.bel"));
        assert!(
            run.stderr.starts_with(&format!("warning: `{option}`")) && run.stderr.contains(reason),
            "{}",
            run.stderr
        );
        assert!(run.status == 1 && run.stdout.contains("`lost` is not in scope"), "{}", run.stdout);
    }
}

#[test]
fn the_codes_in_the_help_exist() {
    let folder = Folder::new(&[("a.bel", "")]);
    let help = folder.run("check --help").stdout;
    let codes: Vec<_> = help.split(['(', ')']).filter(|text| text.contains('/') && !text.contains(' ')).collect();
    assert_eq!(codes.len(), 2, "{help}");
    assert_eq!(folder.check(&format!("--warn {} a.bel", codes.join(","))), [""; 0]);
}

#[test]
fn only_the_fix_that_checks_is_preferred() {
    let source = "LF a : type = | pick1 : a; LF b : type = | pick2 : b;\nrec f : [ ⊢ b] = [ ⊢ pick3];";
    let folder = Folder::new(&[("a.bel", source)]);
    let mut client = Client::start(&folder);
    client.open("a.bel");
    let (diagnostics, mut parameters) = (client.diagnostics("a.bel"), client.document("a.bel"));
    (parameters["range"], parameters["context"]) =
        (diagnostics[0]["range"].clone(), json!({ "diagnostics": diagnostics }));
    let actions = client.request("textDocument/codeAction", parameters);
    let offered: Vec<_> =
        actions.as_array().unwrap().iter().map(|it| json!([it["title"], it["isPreferred"]])).collect();
    assert_eq!(offered, [json!(["Change to pick2", true]), json!(["Change to pick1", null])]);
    assert_eq!(actions[0]["diagnostics"], json!(diagnostics));
}
