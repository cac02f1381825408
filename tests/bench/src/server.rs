//! A language server with one open document.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};
use url::Url;

use crate::Result;

pub struct Server {
    pub process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
    version: u32,
}

/// The diagnostics of one version of the document.
pub struct Answer {
    pub seconds: f64,
    pub errors: usize,
    pub codes: Vec<String>,
}

fn uri(path: &Path) -> Result<String> {
    let path = path.canonicalize().map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(Url::from_file_path(path).map_err(|()| "a path has no URI")?.into())
}

impl Server {
    /// Opens `file` as part of `project`, and waits until the whole project has been checked.
    pub fn open(binary: &Path, project: &Path, file: &Path, text: &str) -> Result<(Server, Answer)> {
        let (root, project, uri) = (uri(&project.with_file_name("."))?, uri(project)?, uri(file)?);
        let mut process = Command::new(binary).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).ok_or("the server has no pipes")?;
        let mut server = Server { process, input, output: BufReader::new(output), uri: uri.clone(), version: 0 };
        let capabilities = json!({"general": {"positionEncodings": ["utf-8"]}});
        server.request("initialize", json!({"rootUri": root, "capabilities": capabilities}))?;
        server.send(json!({"method": "initialized", "params": {}}))?;
        server.request("beluga/selectProject", json!({"textDocument": {"uri": uri}, "project": project}))?;
        let document = json!({"uri": uri, "languageId": "beluga", "version": 0, "text": text});
        let answer = server.round("textDocument/didOpen", json!({"textDocument": document}))?;
        Ok((server, answer))
    }

    pub fn change(&mut self, changes: Vec<Value>) -> Result<Answer> {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.round("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}))
    }

    /// Times the document's diagnostics, then lets the server finish with the rest of the project.
    fn round(&mut self, method: &str, parameters: Value) -> Result<Answer> {
        let (uri, version, start) = (self.uri.clone(), self.version, Instant::now());
        self.send(json!({"method": method, "params": parameters}))?;
        let message =
            self.wait(|message| message["params"]["version"] == version && message["params"]["uri"] == uri)?;
        let seconds = start.elapsed().as_secs_f64();
        self.wait(|message| message["method"] == "beluga/checked")?;
        let diagnostics = message["params"]["diagnostics"].as_array().ok_or("no diagnostics were published")?;
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic["severity"] == 1).count();
        let codes = diagnostics.iter().filter_map(|diagnostic| diagnostic["code"].as_str());
        Ok(Answer { seconds, errors, codes: codes.map(str::to_owned).collect() })
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<()> {
        self.send(json!({"id": method, "method": method, "params": parameters}))?;
        match self.wait(|message| message["id"] == method)?.get("error") {
            Some(error) => Err(format!("{method} failed: {error}").into()),
            None => Ok(()),
        }
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        Ok(self.input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                if self.output.read_line(&mut header)? == 0 {
                    return Err("the server has ended".into());
                }
            }
            let length = header.lines().find_map(|line| line.strip_prefix("Content-Length: "));
            let mut body = vec![0; length.ok_or("a message has no length")?.parse()?];
            self.output.read_exact(&mut body)?;
            let message = serde_json::from_slice(&body)?;
            if wanted(&message) {
                return Ok(message);
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
