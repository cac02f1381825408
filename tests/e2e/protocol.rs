//! The server outlives bad messages, and ends when it should.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::Folder;

#[test]
fn exit_status_says_whether_shutdown_came_first() {
    let folder = Folder::new(&[]);
    for (shutdown, status) in [(true, 0), (false, 1)] {
        let mut client = Client::start(&folder);
        if shutdown {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
        }
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_status(), Some(status));
    }
}

#[test]
fn the_server_ends_with_its_input() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("twice.bel");
    client.send_bytes(b"Content-Length: 99999999999\r\n\r\n{");
    client.close_input();
    assert_eq!(client.exit_status(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_client_process() {
    let folder = Folder::new(&[]);
    let mut editor = std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut client = Client::start_with(&folder, json!({ "processId": editor.id() }));
    client.request("beluga/projectStatus", client.document("a.bel"));
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn messages_may_be_sent_without_waiting_for_answers() {
    let folder = Folder::trees();
    let mut client = Client::spawn(&folder);
    let early = client.ask("beluga/projectStatus", client.document("twice.bel"));
    client.ask("initialize", json!({ "capabilities": {} }));
    client.notify("initialized", json!({}));
    client.open("twice.bel");
    let asked: Vec<_> = (0..200).map(|_| client.ask("beluga/projectStatus", client.document("twice.bel"))).collect();
    assert_eq!(client.response(early)["error"]["code"], -32002);
    for id in asked {
        assert_eq!(client.response(id)["result"]["proved"], 2);
    }
}

#[test]
fn requests_that_edits_overtake_are_all_answered() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("tree.bel");
    let mut asked = Vec::new();
    for step in 0..200 {
        client.replace("tree.bel", "| leaf : tree", &format!("| leaf : tree | extra{step} : tree"));
        client.replace("tree.bel", &format!(" | extra{step} : tree"), "");
        asked.push(client.ask("beluga/projectStatus", client.document("tree.bel")));
    }
    for id in asked {
        assert_eq!(client.response(id)["result"]["theorems"], 2);
    }
    assert!(client.groups("tree.bel").is_empty());
}

#[test]
fn deep_nesting_is_checked_or_refused_and_then_dropped() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let nested = |depth| {
        let term = format!("{}c{}", "s (".repeat(depth), ")".repeat(depth));
        format!("LF o : type = | c : o | s : o → o;\nrec f : [ ⊢ o] = [ ⊢ {term}];\nlast : lost.")
    };
    for (depth, groups) in [(2_000, &["scope"][..]), (200_000, &["limit", "scope"]), (1, &["scope"])] {
        client.open_with("a.bel", &nested(depth));
        assert_eq!(client.groups("a.bel"), groups);
        client.close("a.bel");
    }
}

#[test]
fn malformed_messages_are_answered_and_survived() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.send("{ not json");
    client.seen(|message| message["error"]["code"] == -32700);
    client.send(r#"{"id": 700, "method": 3}"#);
    assert_eq!(client.response(700)["error"]["code"], -32600);
    for body in ["", "[]", "null", "{}", r#"{"jsonrpc": "2.0", "id": 9000, "result": 1}"#, &"[".repeat(100_000)] {
        client.send(body);
    }
    client.send_bytes(b"no header\r\nContent-Length: x\r\n\r\nContent-Length: 2\r\n\r\n\xff\xfe");
    client.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    client.change("never opened.bel", json!({ "text": "" }), String::new());
    let unknown = client.ask("beluga/nothing", json!({}));
    assert_eq!(client.response(unknown)["error"]["code"], -32601);
    let wrong = client.ask("beluga/projectStatus", json!({}));
    assert_eq!(client.response(wrong)["error"]["code"], -32602);
    client.open("twice.bel");
    assert!(client.groups("twice.bel").is_empty());
}

#[test]
fn a_lone_surrogate_keeps_its_column() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let document = r#"{"uri": "untitled:a", "languageId": "beluga", "version": 1, "text": "%{\ud835}% c : o."}"#;
    client.send(format!(
        r#"{{"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {{"textDocument": {document}}}}}"#
    ));
    assert_eq!(client.expect("untitled:a", &["scope"])[0]["range"]["start"]["character"], 10);
}

#[test]
fn edits_out_of_range_are_clamped() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.open_with("a.bel", "o : type.\n");
    let mut edit = |start: Value, end: Value, text: &str| {
        let position = |pair: Value| json!({ "line": pair[0], "character": pair[1] });
        client.change(
            "a.bel",
            json!({ "range": { "start": position(start), "end": position(end) }, "text": text }),
            String::new(),
        );
        client.groups("a.bel")
    };
    assert_eq!(edit(json!([50, 50]), json!([60, 0]), "c : p."), ["scope"]);
    assert!(edit(json!([0, 1e300]), json!([-1, -5]), "p : type.").is_empty());
}

/// A file of `count` functions, each with a long chain of matches.
fn long_file(count: usize) -> String {
    let steps = "let [ ⊢ X] = x in\n".repeat(100);
    let functions = (0..count).map(|n| format!("rec f{n} : [ ⊢ o] → [ ⊢ o] = / total / fn x ⇒ {steps} x;\n"));
    "LF o : type = | c : o;\n".to_owned() + &functions.collect::<String>()
}

#[test]
fn a_long_check_shows_progress_and_gives_way() {
    let folder = Folder::new(&[("all.cfg", "long.bel"), ("long.bel", "")]);
    let mut client = Client::start_with(&folder, json!({ "capabilities": { "window": { "workDoneProgress": true } } }));
    let is_progress = |message: &Value, kind| message["params"]["value"]["kind"] == kind;
    client.open("long.bel");
    // The work doubles until it is long enough to be shown, however fast the machine is.
    let mut text = String::new();
    for doubling in 5.. {
        text = long_file(1 << doubling).replace("c : o", &format!("c{doubling} : o"));
        client.change("long.bel", json!({ "text": text }), text.clone());
        client.diagnostics("long.bel");
        if client.log.iter().any(|message| is_progress(message, "begin")) {
            break;
        }
    }
    client.seen(|message| is_progress(message, "end"));

    client.log.clear();
    client.change("long.bel", json!({ "text": text.replace('X', "Y") }), String::new());
    assert_eq!(client.request("textDocument/documentLink", client.document("all.cfg")).as_array().unwrap().len(), 1);
    client.change("long.bel", json!({ "text": "c : o." }), String::new());
    assert_eq!(client.groups("long.bel"), ["scope"]);
    let published = client.log.iter().filter(|message| message["method"] == "textDocument/publishDiagnostics");
    assert_eq!(published.count(), 1, "the stale version was checked to its end");
}
