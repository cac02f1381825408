//! Hover, completion and goal requests at every token of each development under `tests`.

use std::path::Path;

use serde_json::json;
use walkdir::WalkDir;

use crate::client::Client;
use crate::folder::Folder;

const METHODS: [&str; 3] = ["textDocument/hover", "textDocument/completion", "beluga/goal"];

/// Asks at the start of each token, and counts the answers that have something in them. A failed request is a panic.
fn sweep(files: &[(&str, &str)]) -> [usize; 3] {
    let folder = Folder::new(files);
    let mut client = Client::start(&folder);
    let mut answered = [0; 3];
    for &(name, text) in files.iter().filter(|(name, _)| !name.ends_with(".cfg")) {
        client.open(name);
        client.diagnostics(name);
        for token in beluga_syntax::tokenize(text).into_iter().filter(|token| !token.kind.is_trivia()) {
            let before = &text[..token.range.start().into()];
            let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
            let mut parameters = client.document(name);
            parameters["position"] = json!({ "line": before.matches('\n').count(), "character": character });
            for (id, count) in
                METHODS.map(|method| client.ask(method, parameters.clone())).into_iter().zip(&mut answered)
            {
                let response = client.response(id);
                assert!(response.get("error").is_none(), "{parameters}: {response}");
                *count += usize::from(!response["result"].is_null());
            }
            client.log.clear();
        }
    }
    answered
}

#[test]
fn developments() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    let roots: Vec<_> =
        WalkDir::new(tests).into_iter().flatten().filter(|entry| entry.file_name() == "all.cfg").collect();
    assert!(!roots.is_empty());
    for root in roots {
        let read = |name: &str| std::fs::read_to_string(root.path().with_file_name(name)).unwrap();
        let config = read("all.cfg");
        let listed = config.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('%'));
        let texts: Vec<_> = listed.chain(["all.cfg"]).map(|name| (name, read(name))).collect();
        let files: Vec<_> = texts.iter().map(|(name, text)| (*name, text.as_str())).collect();
        assert!(sweep(&files).iter().all(|&count| count > 0), "{}", root.path().display());
    }
}

#[test]
fn every_construct() {
    assert!(sweep(&[("sample.bel", include_str!("../../syntax/tests/sample.bel"))]).iter().all(|&count| count > 0));
}
