//! Which project a document is checked in, as files come and go.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, HOLE, MIRROR, TREE};

fn status(client: &mut Client, name: &str) -> Value {
    client.request("beluga/projectStatus", client.document(name))
}

#[test]
fn the_status_counts_the_whole_project() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("mirror.bel");
    let config = folder.uri("all.cfg");
    let counts = |proved, holes| {
        json!({
            "project": config, "candidates": [config], "proved": proved, "theorems": 2, "holes": holes, "errors": 0,
        })
    };
    assert_eq!(status(&mut client, "mirror.bel"), counts(2, 0));
    client.replace("mirror.bel", HOLE.0, HOLE.1);
    assert_eq!(status(&mut client, "mirror.bel"), counts(0, 1));
}

#[test]
fn the_nearest_project_is_used_until_another_is_picked() {
    let folder = Folder::new(&[
        ("lib/tree.bel", TREE),
        ("lib/mirror.bel", MIRROR),
        ("lib/near.cfg", "tree.bel\nmirror.bel"),
        ("lib/other.cfg", "tree.bel"),
        ("above.cfg", "lib/near.cfg"),
        ("aside/bare.cfg", "../lib/mirror.bel"),
    ]);
    let mut client = Client::start(&folder);
    client.open("lib/mirror.bel");
    let candidates = ["lib/near.cfg", "above.cfg", "aside/bare.cfg"].map(|name| folder.uri(name));
    assert_eq!(status(&mut client, "lib/mirror.bel")["candidates"], json!(candidates));
    let mut select = |project: Option<&str>| {
        let mut parameters = client.document("lib/mirror.bel");
        parameters["project"] = json!(project.map(|name| folder.uri(name)));
        let id = client.ask("beluga/selectProject", parameters);
        let accepted = client.response(id).get("error").is_none();
        let status = status(&mut client, "lib/mirror.bel");
        (accepted, status["project"].clone(), status["errors"] == 0)
    };
    assert_eq!(select(Some("aside/bare.cfg")), (true, json!(candidates[2]), false));
    assert_eq!(select(Some("lib/other.cfg")), (false, json!(candidates[2]), false));
    assert_eq!(select(None), (true, json!(candidates[0]), true));
}

#[test]
fn entries_are_links_and_get_diagnostics() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("all.cfg");
    let links = client.request("textDocument/documentLink", client.document("all.cfg"));
    assert_eq!(links[1], json!({ "range": client.range("all.cfg", "mirror.bel"), "target": folder.uri("mirror.bel") }));
    client.replace("all.cfg", "mirror.bel", "glass.bel");
    assert_eq!(client.expect("all.cfg", &["project"])[0]["range"], client.range("all.cfg", "glass.bel"));
    client.expect("twice.bel", &["scope"]);
    client.replace("all.cfg", "glass.bel", "mirror.bel");
    client.expect("all.cfg", &[]);
    client.expect("twice.bel", &[]);
}

#[test]
fn reported_changes_on_disk_are_followed() {
    let folder = Folder::trees();
    let mut client = Client::watching(&folder);
    let report = |client: &mut Client, name, kind| {
        client.notify(
            "workspace/didChangeWatchedFiles",
            json!({ "changes": [{ "uri": folder.uri(name), "type": kind }] }),
        );
    };
    client.open("twice.bel");
    client.expect("twice.bel", &[]);
    std::fs::remove_file(folder.path("mirror.bel")).unwrap();
    report(&mut client, "mirror.bel", 3);
    client.expect("twice.bel", &["scope"]);
    client.expect("all.cfg", &["project"]);
    folder.write("mirror.bel", MIRROR);
    report(&mut client, "mirror.bel", 1);
    client.expect("twice.bel", &[]);
    client.expect("all.cfg", &[]);

    std::fs::rename(folder.path("all.cfg"), folder.path("all.txt")).unwrap();
    report(&mut client, "all.cfg", 3);
    assert_eq!(status(&mut client, "twice.bel")["project"], Value::Null);
    folder.write("new/run.cfg", "../twice.bel");
    report(&mut client, "new", 1);
    assert_eq!(status(&mut client, "twice.bel")["project"], folder.uri("new/run.cfg"));
}

#[test]
fn unreported_changes_on_disk_are_followed() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    client.open("twice.bel");
    client.expect("twice.bel", &[]);
    folder.replace("mirror.bel", HOLE.0, HOLE.1);
    client.expect("mirror.bel", &["hole"]);
    // With no document open, the project is no longer shown.
    client.close("twice.bel");
    client.expect("mirror.bel", &[]);
}

#[test]
fn a_project_may_be_in_another_workspace_folder() {
    let folder = Folder::new(&[("one/tree.bel", TREE), ("two/run.cfg", "../one/tree.bel")]);
    let named = |name| json!([{ "uri": folder.uri(name), "name": name }]);
    let mut client = Client::start_with(&folder, json!({ "workspaceFolders": named("one") }));
    client.open("one/tree.bel");
    assert_eq!(status(&mut client, "one/tree.bel")["project"], Value::Null);
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": named("two"), "removed": [] } }));
    assert_eq!(status(&mut client, "one/tree.bel")["project"], folder.uri("two/run.cfg"));
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": named("two") } }));
    assert_eq!(status(&mut client, "one/tree.bel")["project"], Value::Null);
}

#[test]
fn untitled_buffers_are_checked_alone() {
    let folder = Folder::trees();
    let mut client = Client::start(&folder);
    // Enough of them that the database is built anew on the way.
    for number in 0..520 {
        let name = format!("untitled:Untitled-{number}");
        client.open_with(&name, "c : tree.");
        assert_eq!(client.groups(&name), ["scope"]);
        client.close(&name);
    }
}

#[cfg(unix)]
#[test]
fn files_are_named_as_the_client_names_its_folder() {
    let (real, folder) = (Folder::trees(), Folder::new(&[]));
    real.replace("mirror.bel", HOLE.0, HOLE.1);
    std::os::unix::fs::symlink(real.path(""), folder.path("link")).unwrap();
    let mut client = Client::start_with(&folder, json!({ "rootUri": folder.uri("link") }));
    client.open("link/twice.bel");
    client.expect("link/mirror.bel", &["hole"]);
}
