//! Proof search and counterexamples in the language server.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, text};

const RULES: &str = "LF nat : type = | z : nat | s : nat → nat;
LF even : nat → type = | even_z : even z | even_s : even N → even (s (s N));
LF odd : nat → type = | odd_1 : odd (s z) | odd_s : odd N → odd (s (s N));
LF sum : nat → nat → nat → type = | sum_z : sum z N N | sum_s : sum M N K → sum (s M) N (s K);
";

/// An edit of `RULES` that makes `NEXT` false.
const SLIP: (&str, &str) = ("even N → even (s (s N))", "even N → even (s N)");

const NEXT: &str = "rec next : [ ⊢ even N] → [ ⊢ odd (s N)] =\n?;\n";
const TWO: &str = "rec two : [ ⊢ even (s (s z))] =\n/ total /\n?;\n";
const ONE: &str = "rec one : [ ⊢ even (s z)] =\n?;\n";
/// It is true and has instances without end, so a search for a counterexample takes all its time.
const SWAP: &str = "rec swap : [ ⊢ sum M N K] → [ ⊢ sum N M K] =\n?;\n";

const FILE: &str = "lemmas.bel";
const SEARCH: &str = "beluga-analyzer.search";
const REFUTE: &str = "beluga-analyzer.refute";

fn folder(lemmas: &str) -> Folder {
    Folder::new(&[("all.cfg", "rules.bel\nlemmas.bel\n"), ("rules.bel", RULES), (FILE, lemmas)])
}

/// A client like Neovim, with both files open.
fn start(folder: &Folder, settings: Value) -> Client<'_> {
    let capabilities = json!({
        "textDocument": { "codeAction": { "codeActionLiteralSupport": {} } },
        "workspace": { "applyEdit": true, "workspaceEdit": { "documentChanges": true } },
        "window": { "workDoneProgress": true },
    });
    let mut client =
        Client::start_with(folder, json!({ "capabilities": capabilities, "initializationOptions": settings }));
    client.open("rules.bel");
    client.open(FILE);
    client
}

fn actions(client: &mut Client<'_>, at: &str, only: Value) -> Vec<Value> {
    let more = json!({ "range": client.range(FILE, at), "context": { "diagnostics": [], "only": only } });
    client.request("textDocument/codeAction", client.at(FILE, at, more)).as_array().unwrap().clone()
}

/// Runs the action with this title at the first hole.
fn run(client: &mut Client<'_>, title: &str) {
    let offered = actions(client, "?", Value::Null);
    let action = offered.iter().find(|action| action["title"] == title).unwrap();
    client.log.retain(|message| message["method"] != "window/showMessage");
    client.request("workspace/executeCommand", action["command"].clone());
}

fn message(client: &mut Client<'_>) -> String {
    text(&client.seen(|message| message["method"] == "window/showMessage")["params"]["message"]).to_owned()
}

fn is_edit(message: &Value) -> bool {
    message["method"] == "workspace/applyEdit"
}

/// Makes the edit that the server has asked for.
fn apply(client: &mut Client<'_>) {
    let change = client.seen(is_edit)["params"]["edit"]["documentChanges"][0].take();
    assert!(change["textDocument"]["version"].is_number(), "{change}");
    let mut units: Vec<u16> = client.text(FILE).encode_utf16().collect();
    for edit in change["edits"].as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|side| {
            let [line, column] = ["line", "character"].map(|it| edit["range"][side][it].as_u64().unwrap() as usize);
            units.split(|&unit| unit == 10).take(line).map(|line| line.len() + 1).sum::<usize>() + column
        });
        units.splice(start..end, text(&edit["newText"]).encode_utf16());
    }
    let new = String::from_utf16(&units).unwrap();
    client.change(FILE, json!({ "text": new }), new);
}

fn counts(client: &mut Client<'_>) -> [u64; 3] {
    let status = client.request("beluga/projectStatus", client.document(FILE));
    ["proved", "holes", "errors"].map(|count| status[count].as_u64().unwrap())
}

#[test]
fn a_code_action_writes_a_proof_with_its_measure() {
    let folder = folder(NEXT);
    let mut client = start(&folder, json!({}));
    run(&mut client, "Search for a proof");
    apply(&mut client);
    assert_eq!(counts(&mut client), [1, 0, 0], "{}", client.text(FILE));
}

#[test]
fn searches_are_offered_at_holes_or_on_request() {
    let folder = folder(NEXT);
    let mut client = start(&folder, json!({}));
    let mut kinds = |at, only| -> Vec<Value> {
        let offered = actions(&mut client, at, only).into_iter();
        offered.filter(|action| action.get("edit").is_none()).map(|mut action| action["kind"].take()).collect()
    };
    assert_eq!(kinds("?", Value::Null), ["refactor.beluga.search", "source.beluga.search", "source.beluga.refute"]);
    assert_eq!(kinds("even", json!(["source"])), ["source.beluga.search", "source.beluga.refute"]);
    assert_eq!(kinds("even", Value::Null), [""; 0]);
    assert_eq!(kinds("?", json!(["refactor.rewrite.beluga"])), [""; 0]);
}

#[test]
fn a_search_that_finds_nothing_says_so() {
    let folder = folder(ONE);
    let mut client = start(&folder, json!({}));
    run(&mut client, "Search for a proof");
    assert_eq!(message(&mut client), "No proof was found.");
    assert!(!client.log.iter().any(is_edit));
    let elsewhere = client.request("beluga/search", client.at(FILE, "even", json!({})));
    assert_eq!(elsewhere["summary"], "There is no hole of a proof here.");
    for arguments in [json!([]), json!([7]), json!([client.document("all.cfg")])] {
        let id = client.ask("workspace/executeCommand", json!({ "command": SEARCH, "arguments": arguments }));
        assert_eq!(client.response(id)["error"]["code"], -32602);
    }
}

#[test]
fn a_partial_proof_says_how_much_is_left() {
    // Only the case for zero holds.
    let folder = folder("rec same : [ ⊢ sum M N K] → [ ⊢ sum z N K] =\n?;\n");
    let mut client = start(&folder, json!({}));
    run(&mut client, "Search for a proof");
    assert!(message(&mut client).starts_with("Found only part of a proof, with 1 hole left."));
    apply(&mut client);
    assert_eq!(counts(&mut client), [0, 1, 0], "{}", client.text(FILE));
}

#[test]
fn every_hole_is_searched_for_one_edit() {
    let cases = "fn d ⇒ case d of\n| [ ⊢ even_z] ⇒ ?\n| [ ⊢ even_s D] ⇒ ?";
    let folder = folder(&[TWO, &NEXT.replace('?', cases), ONE].concat().replace('\n', "\r\n"));
    let mut client = start(&folder, json!({}));
    run(&mut client, "Search at every hole in this file");
    assert_eq!(message(&mut client), "Found a proof for 3 of 4 holes.");
    apply(&mut client);
    let written = client.text(FILE);
    assert_eq!(counts(&mut client), [2, 1, 0], "{written}");
    assert_eq!(written.matches('\n').count(), written.matches("\r\n").count());
}

#[test]
fn a_brief_search_only_offers_its_result() {
    let folder = folder(TWO);
    let mut client = start(&folder, json!({}));
    let outcome = client.request("beluga/search", client.at(FILE, "?", json!({ "brief": true })));
    assert_eq!([&outcome["text"], &outcome["isComplete"]], [&json!("[ ⊢ even_s even_z]"), &json!(true)]);
    assert!(outcome["edit"].is_object() && !client.log.iter().any(is_edit));
}

/// Starts a search that would take a day, and gives its request and its progress token.
fn endless(client: &mut Client<'_>) -> (i64, Value) {
    client
        .notify("workspace/didChangeConfiguration", json!({ "settings": { "counterexamples": { "timeout": 1e99 } } }));
    client.log.retain(|message| message["method"] != "$/progress");
    let place = client.at(FILE, "swap", json!({}));
    let id = client.ask("workspace/executeCommand", json!({ "command": REFUTE, "arguments": [place] }));
    let mut begun = client.seen(|message| message["params"]["value"]["title"] == "Searching for a counterexample");
    assert_eq!(begun["params"]["value"]["cancellable"], true);
    (id, begun["params"]["token"].take())
}

#[test]
fn a_search_can_be_cancelled_in_both_ways() {
    let folder = folder(SWAP);
    let mut client = start(&folder, json!({}));
    for method in ["window/workDoneProgress/cancel", "$/cancelRequest"] {
        let (id, token) = endless(&mut client);
        client.notify(method, json!({ "id": id, "token": token }));
        assert_eq!(client.response(id)["error"]["code"], -32800);
        client.seen(|message| message["params"]["token"] == token && message["params"]["value"]["kind"] == "end");
    }
}

#[test]
fn diagnostics_do_not_wait_and_an_edit_ends_the_search() {
    let folder = folder(SWAP);
    let mut client = start(&folder, json!({}));
    let (id, _) = endless(&mut client);
    client.replace("rules.bel", "LF nat", "rec spare : [ ⊢ missing] = ?;\nLF nat");
    assert!(!client.diagnostics("rules.bel").is_empty());
    assert!(client.request("textDocument/hover", client.at(FILE, "sum", json!({}))).is_object());
    // An edit of another file has only restarted it.
    client.replace(FILE, "?", "?later");
    assert_eq!(client.response(id)["error"]["code"], -32801);
    assert_eq!(client.groups(FILE), ["hole"]);
}

#[test]
fn a_counterexample_comes_and_goes_with_a_slip_in_a_rule() {
    let folder = folder(NEXT);
    let mut client = start(&folder, json!({}));
    client.expect(FILE, &["hole"]);
    client.replace("rules.bel", SLIP.0, SLIP.1);
    let found = client.expect(FILE, &["hole", "counterexample"]).remove(1);
    assert_eq!([&found["code"], &found["range"]], [&json!("counterexample/found"), &client.range(FILE, "next")]);
    let shown = client.request("beluga/goal", client.at(FILE, "?", json!({})))["counterexample"].take();
    assert_eq!([&shown["isCertain"], &shown["conclusion"]], [&json!(true), &json!("[ ⊢ odd (s (s z))]")]);

    // The first diagnostics of this version have it already, at its new place.
    client.replace(FILE, "rec", "% A comment.\nrec");
    let version =
        client.seen(|message| message["params"]["uri"] == folder.uri(FILE) && message["params"]["version"] == 2);
    assert_eq!(version["params"]["diagnostics"][1]["range"], client.range(FILE, "next"));

    client.replace("rules.bel", SLIP.1, SLIP.0);
    assert_eq!(client.request("beluga/goal", client.at(FILE, "?", json!({}))).get("counterexample"), None);
    client.expect(FILE, &["hole"]);
}

#[test]
fn with_the_setting_off_only_the_command_finds_one() {
    let folder = folder(ONE);
    let mut client = start(&folder, json!({}));
    client.expect(FILE, &["hole", "counterexample"]);
    let settings = json!({ "beluga": { "counterexamples": { "automatic": false } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    client.expect(FILE, &["hole"]);
    run(&mut client, "Search for a counterexample");
    assert_eq!(message(&mut client), "`one` is false.");
    client.expect(FILE, &["hole", "counterexample"]);
}

#[test]
fn a_search_that_finds_no_counterexample_says_so() {
    let folder = folder(SWAP);
    let mut client = start(&folder, json!({ "counterexamples": { "timeout": 0.05 } }));
    let outcome = client.request("beluga/refute", client.at(FILE, "?", json!({})));
    assert_eq!(outcome["summary"], "No counterexample to `swap` was found. That does not prove it.");
}
