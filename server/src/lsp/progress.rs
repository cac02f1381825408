//! Shows the client how far a long check has come.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use beluga_analysis::Progress;
use tokio::runtime::Handle;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport, notification, request,
};

/// A check that ends sooner is not shown at all.
const INTERVAL: Duration = Duration::from_millis(200);

/// The progress ends when this is dropped.
pub struct Meter(watch::Sender<Progress>);

impl Meter {
    pub fn start(client: &Client, runtime: &Handle, supported: bool) -> Meter {
        let (sender, receiver) = watch::channel(Progress::default());
        if supported {
            runtime.spawn(show(client.clone(), receiver));
        }
        Meter(sender)
    }

    pub fn set(&self, progress: Progress) {
        // Nobody is woken: the task looks at its own pace.
        self.0.send_if_modified(|current| {
            *current = progress;
            false
        });
    }
}

/// Waits one interval, and says whether the check is still running.
async fn goes_on(progress: &mut watch::Receiver<Progress>) -> bool {
    tokio::time::timeout(INTERVAL, progress.changed()).await.is_err()
}

async fn show(client: Client, mut progress: watch::Receiver<Progress>) {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    if !goes_on(&mut progress).await {
        return;
    }
    let token = NumberOrString::String(format!("beluga/check/{}", NEXT.fetch_add(1, Ordering::Relaxed)));
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<request::WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |value| {
        let parameters = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(value) };
        client.send_notification::<notification::Progress>(parameters)
    };
    let title = "Checking".to_owned();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, ..Default::default() })).await;
    while goes_on(&mut progress).await {
        let Progress { done, total } = *progress.borrow();
        // A round has several stages, so a percentage would go back and forth.
        let message = Some(format!("{done}/{total}"));
        send(WorkDoneProgress::Report(WorkDoneProgressReport { message, ..Default::default() })).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
