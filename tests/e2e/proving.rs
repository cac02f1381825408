//! Goals and code actions.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, HOLE};

const FILE: &str = "mirror.bel";

fn actions_in(client: &mut Client<'_>, file: &str, at: &str, context: Value) -> Vec<Value> {
    let mut parameters = client.document(file);
    (parameters["range"], parameters["context"]) = (client.range(file, at), context);
    client.request("textDocument/codeAction", parameters).as_array().unwrap().clone()
}

fn actions(client: &mut Client<'_>, at: &str, context: Value) -> Vec<Value> {
    actions_in(client, FILE, at, context)
}

/// Applies the edits of the action at some text whose title starts with `title`.
pub fn apply_in(client: &mut Client<'_>, file: &str, at: &str, title: &str) {
    let offered = actions_in(client, file, at, json!({ "diagnostics": [] }));
    let action = offered.iter().find(|action| action["title"].as_str().unwrap().starts_with(title));
    let changes = &action.unwrap_or_else(|| panic!("no {title} in {offered:#?}"))["edit"]["changes"];
    let edits = &changes[client.document(file)["textDocument"]["uri"].as_str().unwrap()];
    for edit in edits.as_array().unwrap().iter().rev() {
        let mut text: Vec<u16> = client.text(file).encode_utf16().collect();
        let offset = |end: &str| {
            let field = |name: &str| edit["range"][end][name].as_u64().unwrap() as usize;
            let lines = text.split_inclusive(|&unit| unit == u16::from(b'\n')).take(field("line"));
            lines.map(<[u16]>::len).sum::<usize>() + field("character")
        };
        text.splice(offset("start")..offset("end"), edit["newText"].as_str().unwrap().encode_utf16());
        let change = json!({ "range": edit["range"], "text": edit["newText"] });
        client.change(file, change, String::from_utf16(&text).unwrap());
    }
}

fn apply(client: &mut Client<'_>, at: &str, title: &str) {
    apply_in(client, FILE, at, title);
}

#[test]
fn a_lemma_goes_from_a_hole_to_proved() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open_with(FILE, "rec symmetric : [ ⊢ mirror T U] → [ ⊢ mirror U T] =\n/ total 1 /\n?;\n");
    apply(&mut client, "?", "Introduce arguments");
    apply(&mut client, "?", "Split on d");
    apply(&mut client, "?", "Fill with [ ⊢ mirror_leaf]");

    let hole = client.range(FILE, "?");
    assert_eq!(client.request("beluga/holes", client.document(FILE)), json!([{ "range": hole, "name": null }]));
    let mut parameters = client.document(FILE);
    parameters["position"] = hole["end"].clone();
    let goal = client.request("beluga/goal", parameters);
    assert_eq!([&goal["declaration"], &goal["range"], &goal["hole"]], [&json!("symmetric"), &hole, &json!("?")]);
    assert_eq!(goal["goal"], "[ ⊢ mirror (fork R' L') (fork L R)]");
    let premise = json!({ "name": "D", "type": "[ ⊢ mirror L L']", "kind": "meta", "accessible": true });
    assert!(goal["hypotheses"].as_array().unwrap().contains(&premise), "{goal:#}");
    let calls = ["symmetric [ ⊢ D] : [ ⊢ mirror L' L]", "symmetric [ ⊢ D1] : [ ⊢ mirror R' R]"];
    assert_eq!(goal["recursiveCalls"], json!(calls));

    client.replace(FILE, "?", "let [ ⊢ E] = symmetric [ ⊢ D] in let [ ⊢ F] = symmetric [ ⊢ D1] in ?");
    apply(&mut client, "?", "Fill with [ ⊢ mirror_fork ? ?]");
    apply(&mut client, "?", "Fill with F");
    apply(&mut client, "?", "Fill with E");
    assert_eq!(client.groups(FILE), [""; 0]);
}

#[test]
fn quick_fixes_mend_what_is_reported() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open(FILE);
    client.replace(FILE, "m (symmetric _ _ m) ", "");
    client.replace(FILE, "| [ ⊢ mirror_leaf] ⇒ [ ⊢ mirror_leaf]\n", "");
    let diagnostics = client.diagnostics(FILE);
    assert_eq!(client.groups(FILE), ["coverage", "termination", "termination"]);

    let offered = actions(&mut client, "case", json!({ "diagnostics": diagnostics, "only": ["quickfix"] }));
    assert_eq!(offered[0]["diagnostics"], json!([diagnostics[0]]));
    assert_eq!(actions(&mut client, "case", json!({ "diagnostics": [], "only": ["refactor"] })), Vec::<Value>::new());

    apply(&mut client, "case", "Add missing cases");
    apply(&mut client, "symmetric [ ⊢ Left]", "Infer the measure: / total m (symmetric _ _ m) /");
    assert_eq!(client.groups(FILE), ["hole"]);
}

#[test]
fn a_panel_can_ask_for_more() {
    let folder = Folder::trees();
    folder.replace(FILE, HOLE.0, "(?goal)");
    let mut client = Client::start(&folder);
    client.open(FILE);
    let goal = client.request("beluga/goal", client.at(FILE, "?goal", json!({})));
    assert_eq!(goal.get("display"), None);
    let holes = client.request("beluga/holes", client.at(FILE, "", json!({ "withGoals": true })));
    assert_eq!(holes[0]["goal"], goal["goal"]);

    let display =
        client.request("beluga/goal", client.at(FILE, "?goal", json!({ "withDisplay": true })))["display"].take();
    assert_eq!([&display["goal"], &display["hypotheses"]], [&goal["goal"], &goal["hypotheses"]]);
    assert_eq!(display["inductionHypotheses"][0]["call"], "symmetric [ ⊢ Left]");
    let names = &display["names"];
    assert_eq!(
        ["mirror", "fork", "Left", "m"].map(|name| &names[name]["kind"]),
        ["type", "constructor", "meta", "value"]
    );
    assert_eq!(names["fork"]["declaration"], "fork : tree → tree → tree");
    assert_eq!(
        names["fork"]["definition"],
        json!({ "uri": folder.uri("tree.bel"), "range": client.range("tree.bel", "fork") })
    );
    assert_eq!(names["Left"]["definition"]["range"], client.range(FILE, "Left"));
}

#[test]
fn an_induction_hypothesis_is_offered_before_there_is_a_measure() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    let branches = "| [ ⊢ mirror_leaf] ⇒ [ ⊢ mirror_leaf]\n| [ ⊢ mirror_fork L R] ⇒ ?;";
    client.open_with(FILE, &format!("rec flip : [ ⊢ mirror T U] → [ ⊢ mirror U T] =\nfn m ⇒ case m of\n{branches}"));
    let offered =
        actions(&mut client, "?", json!({ "diagnostics": [], "only": ["refactor.rewrite.beluga.induction"] }));
    let titles: Vec<_> = offered.iter().map(|action| &action["title"]).collect();
    assert_eq!(titles, ["Use the induction hypothesis flip [ ⊢ L]", "Use the induction hypothesis flip [ ⊢ R]"]);
    let edits = &offered[0]["edit"]["changes"][folder.uri(FILE)];
    assert_eq!(edits[0]["newText"], "/ total m (flip _ _ m) /\n");
    assert_eq!(edits[1]["newText"], "let [ ⊢ D] = flip [ ⊢ L] in\n  ?");
}
