//! One file under several names, and changes on disk that nobody reports.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, MIRROR, TREE, TWICE, text};

/// Waits until what the last messages have caused has been published.
fn settle(client: &mut Client<'_>) {
    for name in ["untitled:first", "untitled:second"] {
        client.open_with(name, "");
        client.diagnostics(name);
        client.log.retain(|message| message["method"] != "beluga/checked");
        client.seen(|message| message["method"] == "beluga/checked");
        client.close(name);
    }
}

#[test]
fn errors_stay_when_the_client_spells_a_uri_differently() {
    for (name, spelt) in [("proofs (copy)", "proofs%20%28copy%29"), ("c++", "c%2B%2B"), ("café", "caf%c3%a9")] {
        let [config, good, bad] = ["all.cfg", "good.bel", "bad.bel"].map(|file| format!("{name}/{file}"));
        let folder = Folder::new(&[(&config, "good.bel\nbad.bel"), (&good, ""), (&bad, "c : lost.")]);
        let respelt = format!("{}/{spelt}/bad.bel", folder.uri("").trim_end_matches('/'));
        assert_ne!(respelt, folder.uri(&bad));
        let mut client = Client::start(&folder);
        let shown = |client: &mut Client<'_>| {
            settle(client);
            let is_about = |uri: &Value| uri.as_str().is_some_and(|uri| uri.ends_with("/bad.bel"));
            let last = client.seen(|message| is_about(&message["params"]["uri"]))["params"].take();
            (text(&last["uri"]).to_owned(), last["diagnostics"].as_array().unwrap().len())
        };
        client.open(&good);
        assert_eq!(shown(&mut client), (folder.uri(&bad), 1));
        client.open_with(&respelt, "c : lost.");
        assert_eq!(shown(&mut client), (respelt.clone(), 1));
        // A client that tells the spellings apart is not left with the error twice.
        client.expect(&bad, &[]);
        client.close(&respelt);
        assert_eq!(shown(&mut client), (folder.uri(&bad), 1));
    }
}

#[test]
fn errors_stay_when_a_drive_letter_changes_its_case() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let (upper, lower) = ("file:///Q:/proofs/a.bel", "file:///q%3A/proofs/a.bel");
    client.open_with(upper, "c : lost.");
    client.diagnostics(upper);
    client.close(upper);
    client.open_with(lower, "c : lost.");
    settle(&mut client);
    let last = client.seen(|message| [upper, lower].iter().any(|uri| message["params"]["uri"] == *uri));
    assert_eq!(last["params"]["uri"], lower);
    assert_eq!(client.groups(lower), ["scope"]);
}

#[test]
fn rename_reads_the_disk_first() {
    let folder = Folder::trees();
    folder.write("mirror.bel", format!("{MIRROR}\n"));
    let mut client = Client::watching(&folder);
    client.open("twice.bel");
    client.diagnostics("twice.bel");
    // Neither the length nor the time of the file gives this change away.
    let modified = folder.path("mirror.bel").metadata().unwrap().modified().unwrap();
    folder.write("mirror.bel", format!("\n{MIRROR}"));
    std::fs::File::options().write(true).open(folder.path("mirror.bel")).unwrap().set_modified(modified).unwrap();
    folder.write("late/run.cfg", "../tree.bel\n../mirror.bel\nuse.bel");
    folder.write("late/use.bel", "let x = symmetric [ ⊢ mirror_leaf];");
    let edit = client.request("textDocument/rename", client.at("twice.bel", "symmetric", json!({ "newName": "flip" })));
    for name in ["mirror.bel", "late/use.bel"] {
        assert_eq!(edit["changes"][folder.uri(name)][0]["range"], client.range(name, "symmetric"));
    }
}

#[test]
fn a_new_project_outside_the_workspace_is_noticed() {
    let (workspace, outside) = (Folder::new(&[]), Folder::new(&[("tree.bel", TREE), ("deep/mirror.bel", MIRROR)]));
    let mut client = Client::watching(&workspace);
    let uri = outside.uri("deep/mirror.bel");
    client.open_with(&uri, MIRROR);
    assert!(!client.groups(&uri).is_empty());
    outside.write("all.cfg", "tree.bel\ndeep/mirror.bel");
    client.expect(&uri, &[]);
}

/// A project that loads `lib/mirror.bel` through a link.
#[cfg(unix)]
fn linked() -> Folder {
    let folder = Folder::new(&[
        ("lib/mirror.bel", MIRROR),
        ("use/tree.bel", TREE),
        ("use/twice.bel", TWICE),
        ("use/all.cfg", "tree.bel\nlink.bel\ntwice.bel"),
    ]);
    std::os::unix::fs::symlink("../lib/mirror.bel", folder.path("use/link.bel")).unwrap();
    folder
}

#[cfg(unix)]
#[test]
fn a_linked_source_is_one_file_under_both_names() {
    let folder = linked();
    for name in ["lib/mirror.bel", "use/link.bel"] {
        let mut client = Client::start(&folder);
        client.open(name);
        assert_eq!(client.groups(name), [""; 0]);
        let edit = client.request("textDocument/rename", client.at(name, "symmetric", json!({ "newName": "flip" })));
        let files: Vec<_> = edit["changes"].as_object().unwrap().keys().cloned().collect();
        assert!(files.len() == 2 && [name, "use/twice.bel"].iter().all(|name| files.contains(&folder.uri(name))));
        client.replace(name, "rec symmetric", "rec other");
        client.expect("use/twice.bel", &["scope"]);
        assert_eq!(folder.check(name), [""; 0]);
    }
    assert_eq!(folder.check("."), [""; 0]);
    folder.replace("lib/mirror.bel", "Right' Left']", "Right' Lost]");
    assert!(folder.check("use/all.cfg")[0].starts_with("use/link.bel:"));
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_anew_when_it_changes() {
    let (folder, workspace) = (linked(), Folder::new(&[]));
    let mut client = Client::start(&workspace);
    let (link, twice) = (folder.uri("use/link.bel"), folder.uri("use/twice.bel"));
    client.open_with(&link, MIRROR);
    client.open_with(&twice, TWICE);
    assert_eq!(client.groups(&link), [""; 0]);
    client.close(&link);
    folder.write("lib/empty.bel", "");
    std::fs::remove_file(folder.path("use/link.bel")).unwrap();
    std::os::unix::fs::symlink("../lib/empty.bel", folder.path("use/link.bel")).unwrap();
    client.expect(&twice, &["scope"]);
}
