//! Shows the client how far a long check or search has come.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use beluga_analysis::Progress;
use tokio::runtime::Handle;
use tokio::sync::{broadcast, watch};
use tower_lsp::Client;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification, request,
};

/// Work that ends sooner is not shown at all.
const INTERVAL: Duration = Duration::from_millis(200);

/// The progress ends when this is dropped.
pub struct Meter {
    gauge: Gauge,
    /// Dropping it tells the task that shows the progress.
    _running: watch::Sender<()>,
    token: ProgressToken,
    cancellations: Option<broadcast::Receiver<ProgressToken>>,
}

/// Where the work says how far it is.
#[derive(Clone, Default)]
pub struct Gauge(watch::Sender<Progress>);

impl Gauge {
    pub fn set(&self, progress: Progress) {
        // Nobody is woken: the task looks at its own pace.
        self.0.send_if_modified(|current| {
            *current = progress;
            false
        });
    }
}

/// How a piece of work is shown.
pub struct Showing {
    pub title: &'static str,
    /// The one that the client has sent with its request.
    pub token: Option<ProgressToken>,
    /// Whether the server may make a token if there is none.
    pub creates_token: bool,
    /// The tokens that the user cancels, if this work can be.
    pub cancellations: Option<broadcast::Receiver<ProgressToken>>,
}

impl Meter {
    pub fn start(client: &Client, runtime: &Handle, showing: Showing) -> Meter {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let Showing { title, token, creates_token, cancellations } = showing;
        let (kind, cancellable) = if cancellations.is_some() { ("search", Some(true)) } else { ("check", None) };
        let is_new = token.is_none();
        let new = || ProgressToken::String(format!("beluga/{kind}/{}", NEXT.fetch_add(1, Ordering::Relaxed)));
        let (token, gauge, (running, ended)) = (token.unwrap_or_else(new), Gauge::default(), watch::channel(()));
        if creates_token || !is_new {
            let begin = WorkDoneProgressBegin { title: title.to_owned(), cancellable, ..Default::default() };
            runtime.spawn(show(client.clone(), token.clone(), is_new, begin, gauge.clone(), ended));
        }
        Meter { gauge, _running: running, token, cancellations }
    }

    pub fn gauge(&self) -> Gauge {
        self.gauge.clone()
    }

    /// Waits until the user cancels this work.
    pub async fn cancelled(&mut self) {
        while let Some(cancellations) = &mut self.cancellations {
            match cancellations.recv().await {
                Ok(token) if token == self.token => return,
                Err(broadcast::error::RecvError::Closed) => break,
                _ => {}
            }
        }
        std::future::pending().await
    }
}

/// Waits one interval, and says whether the work is still running.
async fn goes_on(ended: &mut watch::Receiver<()>) -> bool {
    tokio::time::timeout(INTERVAL, ended.changed()).await.is_err()
}

async fn show(
    client: Client,
    token: ProgressToken,
    is_new: bool,
    begin: WorkDoneProgressBegin,
    gauge: Gauge,
    mut ended: watch::Receiver<()>,
) {
    if !goes_on(&mut ended).await {
        return;
    }
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if is_new && client.send_request::<request::WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |value| {
        let parameters = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        client.send_notification::<notification::Progress>(parameters)
    };
    send(WorkDoneProgress::Begin(begin)).await;
    while goes_on(&mut ended).await {
        let Progress { done, total } = *gauge.0.borrow();
        if total > 0 {
            // A round has several stages, so a percentage would go back and forth.
            let message = Some(format!("{done}/{total}"));
            send(WorkDoneProgress::Report(WorkDoneProgressReport { message, ..Default::default() })).await;
        }
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
