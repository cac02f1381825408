//! The server uses what its client has declared, and no more.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, HOLE, text};

fn declaring(folder: &Folder, capabilities: Value) -> Client<'_> {
    Client::start_with(folder, json!({ "capabilities": capabilities }))
}

fn provided(client: &Client<'_>, provider: &str) -> Value {
    client.log[0]["result"]["capabilities"][provider].clone()
}

#[test]
fn values_that_the_server_does_not_know_are_passed_over() {
    let folder = Folder::trees();
    let capabilities = json!({
        "general": { "positionEncodings": ["utf-7", "utf-8"] },
        "textDocument": { "hover": { "contentFormat": ["asciidoc", "markdown"] }, "rename": true },
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "retry" } },
    });
    let more = json!({ "trace": "compact", "clientInfo": {}, "processId": -1, "capabilities": capabilities });
    let mut client = Client::start_with(&folder, more);
    assert_eq!(provided(&client, "positionEncoding"), "utf-8");
    client.notify("$/setTrace", json!({ "value": "compact" }));
    client.open("tree.bel");
    let hover = client.request("textDocument/hover", client.at("tree.bel", "leaf", json!({})));
    assert_eq!(hover["contents"]["kind"], "markdown");
}

#[test]
fn an_unknown_optional_request_is_refused() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    client.notify("$/unheardOf", json!({}));
    let id = client.ask("$/unheardOf", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32601);
    assert_eq!(client.log.iter().filter(|message| message.get("error").is_some()).count(), 1);
}

#[test]
fn a_client_that_declares_nothing_gets_the_plainest_forms() {
    let folder = Folder::new(&[]);
    let mut client = declaring(&folder, json!({}));
    assert_eq!([provided(&client, "renameProvider"), provided(&client, "codeActionProvider")], [true, true]);
    client.open_with("b.bel", "LF o : type =\n| c : o\n| c : o;");
    let twice = client.diagnostics("b.bel").remove(0);
    assert!(twice.get("relatedInformation").is_none() && text(&twice["message"]).contains("\nLine 2: "), "{twice}");

    client.open_with("a.bel", "% A *type*.\nLF o : type = | c : o;\nd : o.\nlet x = [ ⊢ c];");
    let mut ask = |method: &str, at| client.request(method, client.at("a.bel", at, json!({ "query": "" })));
    assert_eq!(ask("textDocument/hover", "o.")["contents"]["kind"], "plaintext");
    assert_eq!(ask("textDocument/completion", "o.")["items"][0]["documentation"], "A *type*.");
    let lists = [
        ask("textDocument/completion", "c]")["items"].take(),
        ask("textDocument/documentSymbol", ""),
        ask("workspace/symbol", ""),
    ];
    for list in lists {
        assert!(list.as_array().unwrap().iter().map(|item| item["kind"].as_u64().unwrap()).max().unwrap() <= 18);
    }
}

#[test]
fn a_client_without_action_literals_gets_commands() {
    let folder = Folder::trees();
    folder.replace("mirror.bel", HOLE.0, HOLE.1);
    let mut client = declaring(&folder, json!({ "workspace": { "applyEdit": true } }));
    client.open("mirror.bel");
    let more = json!({ "range": client.range("mirror.bel", HOLE.1), "context": { "diagnostics": [] } });
    let command = client.request("textDocument/codeAction", client.at("mirror.bel", "", more))[0].take();
    assert_eq!(command.as_object().unwrap().len(), 3, "{command}");
    assert!(provided(&client, "executeCommandProvider")["commands"].as_array().unwrap().contains(&command["command"]));
    client.request("workspace/executeCommand", command);
    let applied = client.seen(|message| message["method"] == "workspace/applyEdit");
    let edit = &applied["params"]["edit"]["changes"][folder.uri("mirror.bel")][0];
    assert_eq!(edit["range"], client.range("mirror.bel", HOLE.1));
}

#[test]
fn the_command_of_a_lens_is_the_servers_own() {
    let folder = Folder::trees();
    for capabilities in [json!({}), json!({ "general": { "markdown": { "parser": "marked" } } })] {
        let mut client = declaring(&folder, capabilities);
        client.open("mirror.bel");
        let command = client.request("textDocument/codeLens", client.document("mirror.bel"))[0]["command"].take();
        assert_eq!(provided(&client, "executeCommandProvider")["commands"][0], command["command"]);
        client.request("workspace/executeCommand", command);
        let shown = client.seen(|message| message["method"] == "window/showMessage");
        assert!(text(&shown["params"]["message"]).starts_with("symmetric is proved"));
        let unknown = client.ask("workspace/executeCommand", json!({ "command": "beluga.nothing" }));
        assert_eq!(client.response(unknown)["error"]["code"], -32602);
    }
}

#[test]
fn edits_have_versions_if_the_client_takes_them() {
    let folder = Folder::trees();
    let mut client = declaring(&folder, json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    client.open("twice.bel");
    client.replace("twice.bel", "symmetric", "symmetric");
    let edit = client.request("textDocument/rename", client.at("twice.bel", "symmetric", json!({ "newName": "flip" })));
    assert_eq!(edit.get("changes"), None);
    let documents: Vec<_> = edit["documentChanges"].as_array().unwrap().iter().map(|it| &it["textDocument"]).collect();
    let versioned = |name, version: Value| json!({ "uri": folder.uri(name), "version": version });
    assert_eq!(documents, [&versioned("mirror.bel", Value::Null), &versioned("twice.bel", 2.into())]);
}
