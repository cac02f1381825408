//! A language client that talks to the real binary. Positions are in UTF-16.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::folder::{BINARY, Folder, group};

/// Only a hung server takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client<'a> {
    folder: &'a Folder,
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// Everything that the server has sent so far.
    pub log: Vec<Value>,
    /// The version and text of each open document.
    documents: HashMap<String, (i64, String)>,
    requests: i64,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

impl<'a> Client<'a> {
    /// A server that has not been initialized.
    pub fn spawn(folder: &'a Folder) -> Client<'a> {
        let mut command = Command::new(BINARY);
        let mut server = command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, output) = channel();
        let mut pipe = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut pipe)).try_for_each(|it| sender.send(it)));
        let input = server.stdin.take();
        Client { folder, server, input, output, log: Vec::new(), documents: HashMap::new(), requests: 0 }
    }

    /// A server whose workspace is the folder.
    pub fn start(folder: &'a Folder) -> Client<'a> {
        Client::start_with(folder, json!({}))
    }

    /// A server whose client watches files.
    pub fn watching(folder: &'a Folder) -> Client<'a> {
        let capabilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
        let mut client = Client::start_with(folder, json!({ "capabilities": capabilities }));
        client.seen(|message| message["method"] == "client/registerCapability");
        client
    }

    /// As [`Client::start`], with more parameters of `initialize`. Its answer is the first of `log`.
    pub fn start_with(folder: &'a Folder, more: Value) -> Client<'a> {
        let mut client = Client::spawn(folder);
        let document = json!({
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } },
                "isPreferredSupport": true,
            },
        });
        let mut parameters = json!({ "rootUri": folder.uri(""), "capabilities": { "textDocument": document } });
        parameters.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        client.request("initialize", parameters);
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": parameters }));
    }

    /// Sends a request without waiting, and gives its id.
    pub fn ask(&mut self, method: &str, parameters: Value) -> i64 {
        self.requests += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": parameters }));
        self.requests
    }

    /// The whole response to a request.
    pub fn response(&mut self, id: i64) -> Value {
        self.seen(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The result of a request that must succeed.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        let id = self.ask(method, parameters);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// Takes one message, and grants it if it is a request.
    fn receive(&mut self) {
        let message = (self.output.recv_timeout(PATIENCE))
            .unwrap_or_else(|error| panic!("{error}, after {:#?}", &self.log[self.log.len().saturating_sub(6)..]));
        if message.get("method").is_some() && message.get("id").is_some() {
            let result = (message["method"] == "workspace/applyEdit").then(|| json!({ "applied": true }));
            self.send(json!({ "jsonrpc": "2.0", "id": message["id"], "result": result }));
        }
        self.log.push(message);
    }

    /// The last message of some kind, waiting for one if none has come.
    pub fn seen(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(message) = self.log.iter().rfind(|message| wanted(message)) {
            return message.clone();
        }
        loop {
            self.receive();
            if let Some(message) = self.log.last().filter(|message| wanted(message)) {
                return message.clone();
            }
        }
    }

    /// Opens a file with its text on disk.
    pub fn open(&mut self, name: &str) {
        self.open_with(name, &self.folder.read(name));
    }

    pub fn open_with(&mut self, name: &str, text: &str) {
        let version = self.record(name, text.to_owned());
        let document =
            json!({ "uri": self.folder.uri(name), "languageId": "beluga", "version": version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", self.document(name));
    }

    fn record(&mut self, name: &str, text: String) -> i64 {
        let document = self.documents.entry(name.to_owned()).or_default();
        *document = (document.0 + 1, text);
        document.0
    }

    /// Sends one content change, whose result should be `text`.
    pub fn change(&mut self, name: &str, change: Value, text: String) {
        let document = json!({ "uri": self.folder.uri(name), "version": self.record(name, text) });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    /// Replaces the first occurrence of some text in an open document, by an incremental edit.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        self.change(name, json!({ "range": self.range(name, old), "text": new }), text.replacen(old, new, 1));
    }

    /// The text of a document, open or not.
    pub fn text(&self, name: &str) -> String {
        self.documents.get(name).map_or_else(|| self.folder.read(name), |(_, text)| text.clone())
    }

    /// The range of the first occurrence of some text.
    pub fn range(&self, name: &str, wanted: &str) -> Value {
        let text = self.text(name);
        let start = text.find(wanted).unwrap_or_else(|| panic!("{name} does not contain {wanted}"));
        let position = |offset: usize| {
            let line = text[..offset].rsplit('\n').next().unwrap();
            json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
        };
        json!({ "start": position(start), "end": position(start + wanted.len()) })
    }

    /// The parameters of a request about a document.
    pub fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.folder.uri(name) } })
    }

    /// The parameters of a request about the start of the first occurrence of some text, and `more`.
    pub fn at(&self, name: &str, text: &str, more: Value) -> Value {
        let mut parameters = self.document(name);
        parameters["position"] = self.range(name, text)["start"].clone();
        parameters.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        parameters
    }

    /// The diagnostics of an open document at its current version.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let (uri, version) = (self.folder.uri(name), self.documents[name].0);
        let message = self.seen(|message| message["params"]["uri"] == uri && message["params"]["version"] == version);
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// The groups of their codes.
    pub fn groups(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|diagnostic| group(diagnostic).to_owned()).collect()
    }

    /// Waits until the diagnostics last published for a file, open or not, have these groups, and gives them.
    pub fn expect(&mut self, name: &str, groups: &[&str]) -> Vec<Value> {
        let uri = self.folder.uri(name);
        loop {
            let last = self.log.iter().rfind(|message| message["params"]["uri"] == uri);
            match last.and_then(|message| message["params"]["diagnostics"].as_array()) {
                Some(found) if found.iter().map(group).eq(groups.iter().copied()) => return found.clone(),
                _ => self.receive(),
            }
        }
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for the server to end.
    pub fn exit_status(&mut self) -> Option<i32> {
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) => self.log.push(message),
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
                Err(_) => return self.server.wait().unwrap().code(),
            }
        }
    }
}

impl Drop for Client<'_> {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
