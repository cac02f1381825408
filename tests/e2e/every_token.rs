//! Hover, completion and goal requests at the tokens of each development under `tests`.

use std::collections::HashSet;
use std::path::Path;

use beluga_syntax::SyntaxToken;
use serde_json::json;
use walkdir::WalkDir;

use crate::client::Client;
use crate::folder::Folder;

const METHODS: [&str; 3] = ["textDocument/hover", "textDocument/completion", "beluga/goal"];

/// A sample has one token in this many, besides the first of each sort.
const STRIDE: usize = 50;

fn every_token(text: &str) -> Vec<SyntaxToken> {
    let elements = beluga_syntax::parse(text).syntax().descendants_with_tokens();
    elements.filter_map(|element| element.into_token()).filter(|token| !token.kind().is_trivia()).collect()
}

/// The sort of a token is its kind and those of the two nodes above it. The stride reaches into long proofs.
fn sample(text: &str) -> Vec<SyntaxToken> {
    let mut seen = HashSet::new();
    let is_chosen = |(index, token): &(usize, SyntaxToken)| {
        let above: Vec<_> = token.parent_ancestors().take(2).map(|node| node.kind()).collect();
        seen.insert((token.kind(), above)) || index % STRIDE == 0
    };
    every_token(text).into_iter().enumerate().filter(is_chosen).map(|(_, token)| token).collect()
}

/// Asks at the start of each token, and counts the answers that have something in them. A failed request is a panic.
/// The files of `library` are only loaded.
fn sweep(files: &[(&str, &str)], library: &[(&str, &str)], tokens: fn(&str) -> Vec<SyntaxToken>) -> [usize; 3] {
    let folder = Folder::new(&[files, library].concat());
    let mut client = Client::start(&folder);
    let mut answered = [0; 3];
    for &(name, text) in files.iter().filter(|(name, _)| !name.ends_with(".cfg")) {
        client.open(name);
        client.diagnostics(name);
        for token in tokens(text) {
            let before = &text[..token.text_range().start().into()];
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
    let tokens = if std::env::var_os("EVERY_TOKEN").is_some() { every_token } else { sample };
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    let roots: Vec<_> =
        WalkDir::new(tests).into_iter().flatten().filter(|entry| entry.file_name() == "all.cfg").collect();
    assert!(!roots.is_empty());
    for root in roots {
        let read = |name: &str| std::fs::read_to_string(root.path().with_file_name(name)).unwrap();
        let config = read("all.cfg");
        let listed = config.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('%'));
        let place = |name: &str| name.strip_prefix("../").map_or(format!("own/{name}"), str::to_owned);
        let texts: Vec<_> = listed.chain(["all.cfg"]).map(|name| (place(name), read(name))).collect();
        let files = texts.iter().map(|(name, text)| (name.as_str(), text.as_str()));
        let (own, library): (Vec<_>, Vec<_>) = files.partition(|(name, _)| name.starts_with("own/"));
        assert!(sweep(&own, &library, tokens).iter().all(|&count| count > 0), "{}", root.path().display());
    }
}

#[test]
fn every_construct() {
    let files = [("sample.bel", include_str!("../../syntax/tests/sample.bel"))];
    assert!(sweep(&files, &[], every_token).iter().all(|&count| count > 0));
}
