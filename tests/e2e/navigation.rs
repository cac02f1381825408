//! Navigation and the information beside the text, over LSP.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, text};

fn ask(client: &mut Client<'_>, method: &str, name: &str, at: &str) -> Value {
    client.request(&format!("textDocument/{method}"), client.at(name, at, json!({})))
}

fn each<'a>(list: &'a Value, pointer: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| text(item.pointer(pointer).unwrap())).collect()
}

fn opened<'a>(folder: &'a Folder, name: &str) -> Client<'a> {
    let mut client = Client::start(folder);
    client.open(name);
    client
}

#[test]
fn hover_shows_implicit_arguments_comments_and_statuses() {
    let folder = Folder::trees();
    folder.replace("tree.bel", "% Binary trees", "% <b>Binary</b> [trees](x)");
    let mut client = opened(&folder, "twice.bel");
    let hover = ask(&mut client, "hover", "twice.bel", "there_and_back There");
    assert!(text(&hover["contents"]["value"]).contains("```beluga\nT := T\nU := U\n```"), "{hover}");
    assert_eq!(hover["range"]["start"], client.range("twice.bel", "there_and_back There")["start"]);
    let hover = ask(&mut client, "hover", "twice.bel", "tree");
    assert!(text(&hover["contents"]["value"]).ends_with(r"\<b\>Binary\</b\> \[trees\](x) without labels."), "{hover}");
    let hover = ask(&mut client, "hover", "twice.bel", "symmetric");
    assert!(text(&hover["contents"]["value"]).contains("symmetric is proved"), "{hover}");
}

#[test]
fn definition_leads_into_a_file_that_is_not_open() {
    let folder = Folder::trees();
    let mut client = opened(&folder, "twice.bel");
    let expected = json!([{ "uri": folder.uri("mirror.bel"), "range": client.range("mirror.bel", "symmetric") }]);
    assert_eq!(ask(&mut client, "definition", "twice.bel", "symmetric"), expected);
    let binder = ask(&mut client, "definition", "twice.bel", "Back];");
    assert_eq!(binder[0]["range"], client.range("twice.bel", "Back"));
}

#[test]
fn rename_reaches_projects_that_are_not_in_use() {
    let folder = Folder::trees();
    folder.write("other.cfg", "tree.bel\nmirror.bel\nother.bel");
    folder.write("other.bel", "let 𝟘 = symmetric [ ⊢ mirror_leaf];");
    let mut client = opened(&folder, "twice.bel");
    assert_eq!(ask(&mut client, "prepareRename", "twice.bel", "symmetric"), client.range("twice.bel", "symmetric"));
    let rename = |client: &Client<'_>, name| client.at("twice.bel", "symmetric", json!({ "newName": name }));
    let changes = client.request("textDocument/rename", rename(&client, "flip"))["changes"].take();
    let edit = json!([{ "range": client.range("other.bel", "symmetric"), "newText": "flip" }]);
    assert_eq!(changes[folder.uri("other.bel")], edit);
    let count = |name| changes[folder.uri(name)].as_array().map_or(0, Vec::len);
    assert_eq!(["tree.bel", "mirror.bel", "twice.bel"].map(count), [0, 4, 1]);

    let refused = client.ask("textDocument/rename", rename(&client, "m"));
    assert!(text(&client.response(refused)["error"]["message"]).contains("would change what `symmetric` means"));

    client.replace("twice.bel", "symmetric m", "symmetric (symmetric (symmetric m))");
    let uses = client.at("twice.bel", "symmetric", json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(client.request("textDocument/references", uses).as_array().unwrap().len(), 7);
    assert_eq!(each(&client.request("workspace/symbol", json!({ "query": "𝟘" })), "/name"), ["𝟘"]);
    let item = ask(&mut client, "prepareCallHierarchy", "twice.bel", "symmetric")[0].take();
    let callers = client.request("callHierarchy/incomingCalls", json!({ "item": item }));
    assert_eq!(each(&callers, "/from/name"), ["symmetric", "𝟘", "twice"]);
    let callees = client.request("callHierarchy/outgoingCalls", json!({ "item": callers[1]["from"] }));
    assert_eq!(each(&callees, "/to/name"), ["symmetric"]);
}

#[test]
fn positions_are_in_the_agreed_encoding() {
    let folder = Folder::new(&[("a.bel", "𝟘 : type. 𝟙 : 𝟘 → type.")]);
    for (encoding, width, column) in [("utf-8", 4, 20), ("utf-16", 2, 16), ("utf-32", 1, 14)] {
        let general = json!({ "capabilities": { "general": { "positionEncodings": [encoding] } } });
        let mut client = Client::start_with(&folder, general);
        client.open("a.bel");
        let at = json!({ "position": { "line": 0, "character": column } });
        let found = client.request("textDocument/documentHighlight", client.at("a.bel", "𝟘", at));
        assert_eq!(found[1]["range"]["end"]["character"], column + width);
        let tokens = client.request("textDocument/semanticTokens/full", client.document("a.bel"));
        assert_eq!(tokens["data"], json!([0, 0, width, 2, 1, 0, width + 9, width, 2, 1, 0, width + 3, width, 2, 0]));
    }
}

#[test]
fn half_typed_code_gets_completions_and_signatures() {
    let folder = Folder::trees();
    let mut client = opened(&folder, "mirror.bel");
    client.replace("mirror.bel", "Right' Left'];", "Right' L];");
    let found = ask(&mut client, "completion", "mirror.bel", "];");
    assert_eq!(found["items"][0]["textEdit"]["newText"], "Left'");
    assert_eq!(found["items"][0]["textEdit"]["range"]["start"], client.range("mirror.bel", "L];")["start"]);
    assert_eq!(ask(&mut client, "signatureHelp", "mirror.bel", "];")["activeParameter"], 1);

    client.replace("mirror.bel", "L];", "L]; t : type.\n");
    let by_dot = json!({ "context": { "triggerKind": 2, "triggerCharacter": "." } });
    let after_dot = client.at("mirror.bel", "\n\n", by_dot);
    assert_eq!(client.request("textDocument/completion", after_dot), Value::Null);
}

#[test]
fn hints_and_lenses_are_on_until_they_are_turned_off() {
    let folder = Folder::trees();
    folder.replace("mirror.bel", "/ total m (symmetric _ _ m) /", "/ trust /");
    let mut client = opened(&folder, "twice.bel");
    let range = json!({ "range": client.range("twice.bel", "Back] = symmetric") });
    let hints =
        |client: &mut Client<'_>| client.request("textDocument/inlayHint", client.at("twice.bel", "", range.clone()));
    assert_eq!(each(&hints(&mut client), "/label"), [": [ ⊢ mirror U T]", "{T := [ ⊢ T], U := [ ⊢ U]}"]);
    let lenses = client.request("textDocument/codeLens", client.document("twice.bel"));
    assert_eq!(each(&lenses, "/command/title"), ["conditional on symmetric"]);
    assert!(each(&lenses, "/command/arguments/0")[0].ends_with("It rests on symmetric (trusted)."));

    let settings = json!({ "inlayHints": { "implicitArguments": false }, "codeLens": { "enable": false } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "beluga": settings } }));
    assert_eq!(each(&hints(&mut client), "/label"), [": [ ⊢ mirror U T]"]);
    assert_eq!(client.request("textDocument/codeLens", client.document("twice.bel")), json!([]));
}

#[test]
fn answers_take_the_forms_that_the_client_knows() {
    let folder = Folder::trees();
    let mut plain = opened(&folder, "tree.bel");
    let symbols = plain.request("textDocument/documentSymbol", plain.document("tree.bel"));
    assert_eq!(symbols[1]["containerName"], "tree");
    assert_eq!(plain.request("textDocument/foldingRange", plain.document("tree.bel"))[0]["endLine"], 3);

    let document = json!({
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        "hover": { "contentFormat": ["plaintext"] },
        "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
    });
    let mut client = Client::start_with(&folder, json!({ "capabilities": { "textDocument": document } }));
    client.open("tree.bel");
    let symbols = client.request("textDocument/documentSymbol", client.document("tree.bel"));
    assert_eq!(each(&symbols[0]["children"], "/name"), ["leaf", "fork"]);
    assert_eq!(
        ask(&mut client, "hover", "tree.bel", "leaf")["contents"],
        json!({ "kind": "plaintext", "value": "leaf : tree" })
    );
    let help = ask(&mut client, "signatureHelp", "tree.bel", "R) (fork");
    assert_eq!(help["signatures"][0]["parameters"][1]["label"], json!([14, 18]));
}

#[test]
fn offsets_in_a_signature_are_in_utf_16_whatever_was_agreed() {
    let folder = Folder::new(&[("a.bel", "𝟘 : type. f : 𝟘 → 𝟘 → type. c : f X Y.")]);
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    for (encoding, column) in [("utf-8", 46), ("utf-16", 36), ("utf-32", 33)] {
        let capabilities =
            json!({ "general": { "positionEncodings": [encoding] }, "textDocument": { "signatureHelp": offsets } });
        let mut client = Client::start_with(&folder, json!({ "capabilities": capabilities }));
        client.open("a.bel");
        let at = client.at("a.bel", "", json!({ "position": { "line": 0, "character": column + 1 } }));
        let signature = client.request("textDocument/signatureHelp", at)["signatures"][0].take();
        assert_eq!(signature["label"], "f : 𝟘 → 𝟘 → type");
        assert_eq!(signature["parameters"], json!([{ "label": [4, 6] }, { "label": [9, 11] }]));
    }
}

/// In quadratic time, this would outlast the client's patience.
#[test]
fn a_file_of_many_functions_gets_all_its_hints() {
    const COUNT: usize = 20_000;
    let function = |n| format!("rec f{n} : [ ⊢ o] → [ ⊢ o] = fn x ⇒ let [ ⊢ X] = x in x;\n");
    let folder = Folder::new(&[("a.bel", &format!("o : type.\n{}%end", (0..COUNT).map(function).collect::<String>()))]);
    let mut client = opened(&folder, "a.bel");
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": client.range("a.bel", "%end")["end"] });
    let hints = client.request("textDocument/inlayHint", client.at("a.bel", "", json!({ "range": range })));
    assert_eq!(each(&hints, "/label"), [": [ ⊢ o]"; COUNT]);
}

#[test]
fn a_projection_leads_to_its_field_and_back() {
    let schemas = "tm : type. eq : tm → tm → type. ne : tm → tm → type.
        schema other = block (x : tm, same : eq x x);
        schema ctx = block (x : tm, same : ne x x) + block (x : tm, same:eq x x);";
    let proof = "rec f : (g : ctx) {#p : #[g ⊢ block (x : tm, same : eq x x)]} [g ⊢ tm] → [g ⊢ eq #p.x #p.x] =
          mlam #q ⇒ fn t ⇒ let u = [_ ⊢ #q.2] in [_ ⊢ #q.same];
        rec h : [b : block (y : tm, same : eq y y) ⊢ eq b.y b.1] = [c : block (z : tm, same : eq z z) ⊢ c.same];";
    let folder = Folder::new(&[("all.cfg", "a.bel\nb.bel"), ("a.bel", schemas), ("b.bel", proof)]);
    let mut client = opened(&folder, "b.bel");
    assert_eq!(client.groups("b.bel"), [""; 0]);
    let place = |client: &Client<'_>, name, at| (folder.uri(name), client.range(name, at)["start"].clone());
    let places = |found: Value| -> Vec<_> {
        let place = |it: &Value| (text(&it["uri"]).to_owned(), it["range"]["start"].clone());
        found.as_array().unwrap().iter().map(place).collect()
    };
    for (at, name, field) in [
        ("x #p.x", "b.bel", "x : tm"),
        ("2] in", "a.bel", "same:eq"),
        ("same];\n", "a.bel", "same:eq"),
        ("1] =", "b.bel", "y : tm"),
    ] {
        assert_eq!(places(ask(&mut client, "definition", "b.bel", at)), [place(&client, name, field)], "{at}");
    }
    let expected = [("a.bel", "same:eq"), ("b.bel", "2] in"), ("b.bel", "same];\n")];
    for (name, at) in expected {
        let asked = client.at(name, at, json!({ "context": { "includeDeclaration": true } }));
        let found = places(client.request("textDocument/references", asked));
        assert_eq!(found, expected.map(|(name, at)| place(&client, name, at)));
    }
    assert_eq!(ask(&mut client, "documentHighlight", "b.bel", "y b.1").as_array().unwrap().len(), 5);
}

#[test]
fn nothing_is_offered_where_a_line_is_about_to_end() {
    let folder = Folder::new(&[]);
    let mut client = Client::start(&folder);
    let text = "LF oft : type = | input : oft;\nrec f : [ ⊢ oft] → [ ⊢ oft] = / total / fn x ⇒ let y = x in case y of";
    let mut offered = |end: &str| {
        let typed = &text[..text.rfind(end).unwrap() + end.len()];
        client.open_with("a.bel", &format!("{typed}\n"));
        let column = typed.lines().last().unwrap().encode_utf16().count();
        let at = client.at("a.bel", "", json!({ "position": { "line": 1, "character": column } }));
        !client.request("textDocument/completion", at).is_null()
    };
    assert_eq!(["] =", "total /", "⇒", " in", " of"].map(&mut offered), [false; 5]);
    assert_eq!(["⊢ of", "⇒ ", " in "].map(&mut offered), [true; 3]);
}
