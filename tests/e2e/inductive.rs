//! The action that declares an inductive type for an existential one.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, text};
use crate::formatting::edited;

const LEMMA: &str = "LF 𝟘 : type = | z : 𝟘;
LF le : 𝟘 → 𝟘 → type = | lz : le z N;

rec below : {N : [ ⊢ 𝟘]} ∃ {K : [ ⊢ 𝟘]} [ ⊢ le K N] = / total / mlam N ⇒ ([ ⊢ z], [ ⊢ lz]);
";

const USER: &str = "rec least : [ ⊢ 𝟘] = / total / let ([ ⊢ K], _) = below [ ⊢ z] in [ ⊢ K]; % 𝟘\r\n";

fn offered(client: &mut Client<'_>, at: &str, context: Value) -> Option<Value> {
    let mut parameters = client.document("lemma.bel");
    (parameters["range"], parameters["context"]) = (client.range("lemma.bel", at), context);
    let all = client.request("textDocument/codeAction", parameters);
    all.as_array().unwrap().iter().find(|action| text(&action["title"]).starts_with("Declare an inductive")).cloned()
}

/// Writes the edits of an action to the files on disk.
fn save(folder: &Folder, action: &Value, names: &[&str]) {
    let changes = &action["edit"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), names.len());
    for name in names {
        folder.write(name, edited(&folder.read(name), &changes[folder.uri(name)]));
    }
}

#[test]
fn it_edits_closed_files_as_they_are_on_disk_and_projects_that_are_not_in_use() {
    let (user, other) = ("#1 (ü)/user.bel", "other.bel");
    let folder = Folder::new(&[("all.cfg", &format!("lemma.bel\n{user}")), ("lemma.bel", LEMMA), (user, USER)]);
    let mut client = Client::start(&folder);
    client.open("lemma.bel");
    client.expect("lemma.bel", &[]);
    folder.write(user, format!("% Since then.\r\n{USER}"));
    folder.write("other.cfg", "lemma.bel\nother.bel");
    folder.write(other, USER);

    assert_eq!(offered(&mut client, "mlam", json!({ "diagnostics": [] })), None);
    assert_eq!(offered(&mut client, "∃", json!({ "diagnostics": [], "only": ["source"] })), None);
    let action = offered(&mut client, "∃", json!({ "diagnostics": [] })).unwrap();
    assert_eq!(action["title"], "Declare an inductive type Below (3 files)");
    assert_eq!(action["kind"], "refactor.rewrite.beluga.inductive");
    save(&folder, &action, &["lemma.bel", user, other]);
    assert_eq!(folder.read(other), USER.replace("([ ⊢ K], _)", "MkBelow [ ⊢ K] _"));
    assert_eq!(folder.read(user), format!("% Since then.\r\n{}", folder.read(other)));
    for project in ["all.cfg", "other.cfg"] {
        assert_eq!(folder.check(&format!("--strict --portable {project}")), [""; 0]);
    }
}

#[test]
fn it_is_the_quick_fix_of_the_warning() {
    let folder = Folder::new(&[("lemma.bel", LEMMA)]);
    let mut client = Client::start_with(&folder, json!({ "initializationOptions": { "check": { "portable": true } } }));
    client.open("lemma.bel");
    let warnings = client.expect("lemma.bel", &["portable"]);
    let action = offered(&mut client, "rec below", json!({ "diagnostics": warnings, "only": ["quickfix"] })).unwrap();
    assert_eq!([&action["kind"], &action["diagnostics"]], [&json!("quickfix"), &json!(warnings)]);
    client.close("lemma.bel");
    save(&folder, &action, &["lemma.bel"]);
    client.open("lemma.bel");
    client.expect("lemma.bel", &[]);
}
