//! Diagnostics follow unsaved edits.

use serde_json::json;

use crate::client::Client;
use crate::folder::{Folder, GAP, HOLE, LOOP, MIRROR, text};

#[test]
fn a_hole_a_gap_and_a_loop_each_clear_once_mended() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("mirror.bel");
    assert!(client.groups("mirror.bel").is_empty());
    for ((sound, faulty, group), severity, mention) in [(HOLE, 3, "mirror"), (GAP, 1, "mirror_leaf"), (LOOP, 1, "Left")]
    {
        client.replace("mirror.bel", sound, faulty);
        assert_eq!(client.groups("mirror.bel"), [group]);
        let diagnostic = &client.diagnostics("mirror.bel")[0];
        assert_eq!(diagnostic["severity"], severity);
        assert!(text(&diagnostic["message"]).contains(mention), "{diagnostic}");
        client.replace("mirror.bel", faulty, sound);
        assert!(client.groups("mirror.bel").is_empty());
    }
}

#[test]
fn a_file_that_is_not_open_follows_an_edit_before_it() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("mirror.bel");
    client.change("mirror.bel", json!({ "text": "" }), String::new());
    let found = client.expect("twice.bel", &["scope"]);
    assert_eq!(found[0]["range"], client.range("twice.bel", "symmetric"));
    // Closing drops the unsaved text.
    client.open("tree.bel");
    client.close("mirror.bel");
    client.expect("twice.bel", &[]);
}

#[test]
fn each_version_is_published_even_if_nothing_changed() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("mirror.bel");
    for _ in 0..3 {
        assert!(client.groups("mirror.bel").is_empty());
        client.change("mirror.bel", json!({ "text": MIRROR }), MIRROR.to_owned());
    }
    client.seen(|message| message["method"] == "beluga/checked");
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("mirror.bel");
    client.replace("mirror.bel", HOLE.0, "?n0 ");
    for step in 0..300 {
        client.replace("mirror.bel", &format!("?n{step} "), &format!("\n?n{} ", step + 1));
    }
    assert_eq!(client.diagnostics("mirror.bel")[0]["range"], client.range("mirror.bel", "?n300"));
}

#[test]
fn settings_change_severities() {
    let folder = Folder::trees();
    folder.replace("mirror.bel", HOLE.0, HOLE.1);
    let mut client = Client::start_with(&folder, json!({ "initializationOptions": { "check": { "strict": true } } }));
    client.open("mirror.bel");
    assert_eq!(client.diagnostics("mirror.bel")[0]["severity"], 1);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "beluga": { "check": { "warn": ["hole"] } } } }),
    );
    client.seen(|message| message["params"]["diagnostics"][0]["severity"] == 2);
}

#[test]
fn columns_are_in_the_agreed_encoding() {
    let folder = Folder::new(&[]);
    for (offered, agreed, column) in [("utf-8", "utf-8", 17), ("utf-32", "utf-32", 14), ("latin-1", "utf-16", 15)] {
        let capabilities = json!({ "general": { "positionEncodings": [offered] } });
        let mut client = Client::start_with(&folder, json!({ "capabilities": capabilities }));
        assert_eq!(client.log[0]["result"]["capabilities"]["positionEncoding"], agreed);
        client.open_with("a.bel", "𝟘 : type. c : o.");
        let range = client.diagnostics("a.bel")[0]["range"].clone();
        assert_eq!(range["start"], json!({ "line": 0, "character": column }));
        client.change("a.bel", json!({ "range": range, "text": "𝟘" }), "𝟘 : type. c : 𝟘.".to_owned());
        assert!(client.groups("a.bel").is_empty());
    }
}
