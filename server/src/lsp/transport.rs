//! Connects the service to standard input and output.
//!
//! This stands in for tower-lsp's own loop, which stops at the first malformed message, runs only a few handlers at
//! once, ends with the first one that panics, and does not end on `exit`.

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use super::frames::{self, Message};

/// How long requests that are under way may delay the end.
const GRACE: Duration = Duration::from_secs(2);

/// Serves until `exit`, or until the client is gone.
pub async fn serve<S: LanguageServer>(mut service: LspService<S>, socket: ClientSocket) -> std::io::Result<ExitCode> {
    // `None` says that the client is gone.
    let (sender, mut messages) = mpsc::unbounded_channel();
    let reader = sender.clone();
    std::thread::Builder::new().spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(message) = frames::read(&mut input) {
            _ = reader.send(Some(message));
        }
        _ = reader.send(None);
    })?;
    let output = Output(sender);
    let (requests, mut responses) = socket.split();
    let writer = output.clone();
    tokio::spawn(requests.for_each(move |request| {
        writer.send(&request);
        std::future::ready(())
    }));

    let mut handlers = JoinSet::new();
    let mut status = ExitCode::FAILURE;
    while let Some(Some(message)) = messages.recv().await {
        let request = match message {
            Message::Request(request) => request,
            Message::Response(response) => {
                _ = responses.send(response).await;
                continue;
            }
            Message::Malformed(answer) => {
                output.send(&answer);
                continue;
            }
        };
        // Later messages depend on the state that these leave, so they are not run beside them.
        match request.method() {
            "exit" => break,
            "initialize" => {
                let client = request.params().and_then(|parameters| parameters["processId"].as_i64());
                if call(&mut service, request, &output).await {
                    tokio::spawn(watch_process(client, output.clone()));
                }
            }
            "shutdown" => {
                finish(&mut handlers).await;
                if call(&mut service, request, &output).await {
                    status = ExitCode::SUCCESS;
                }
            }
            // Tasks start in the order in which they are spawned, so edits keep theirs.
            _ => _ = handlers.spawn(call(&mut service, request, &output)),
        }
        while handlers.try_join_next().is_some() {}
    }
    finish(&mut handlers).await;
    Ok(status)
}

/// Handles one message, and says whether it got an answer that is not an error.
fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    output: &Output,
) -> impl Future<Output = bool> + use<S> {
    let (id, output) = (request.id().cloned(), output.clone());
    std::panic::AssertUnwindSafe(service.call(request)).catch_unwind().map(move |outcome| {
        let response = match outcome {
            // tower-lsp ignores whatever starts with `$/`, but only a notification may go unanswered.
            Ok(Ok(response)) => response.or(id.map(|id| Response::from_error(id, Error::method_not_found()))),
            _ => id.map(|id| Response::from_error(id, Error::internal_error())),
        };
        response.inspect(|response| output.send(response)).is_some_and(|response| response.is_ok())
    })
}

async fn finish(handlers: &mut JoinSet<bool>) {
    _ = tokio::time::timeout(GRACE, async { while handlers.join_next().await.is_some() {} }).await;
}

#[derive(Clone)]
struct Output(mpsc::UnboundedSender<Option<Message>>);

impl Output {
    /// Blocks while the client is not reading. Input is still taken meanwhile, so neither side can wait for ever.
    fn send(&self, message: &impl Serialize) {
        let Ok(body) = serde_json::to_string(message) else { return };
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        let mut output = std::io::stdout().lock();
        if output.write_all(frame.as_bytes()).and_then(|()| output.flush()).is_err() {
            self.client_is_gone();
        }
    }

    fn client_is_gone(&self) {
        _ = self.0.send(None);
    }
}

/// Notices the end of a client whose children keep the pipe open.
async fn watch_process(id: Option<i64>, output: Output) {
    // A process that cannot be seen at the start is in another container or on another machine.
    let Some(id) = id.filter(|&id| is_running(id)) else { return };
    while is_running(id) {
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
    output.client_is_gone();
}

#[cfg(unix)]
fn is_running(id: i64) -> bool {
    let process = i32::try_from(id).ok().filter(|&id| id > 0).and_then(rustix::process::Pid::from_raw);
    process.is_some_and(|process| rustix::process::test_kill_process(process) != Err(rustix::io::Errno::SRCH))
}

/// Elsewhere only the end of the input tells.
#[cfg(not(unix))]
fn is_running(_: i64) -> bool {
    false
}
