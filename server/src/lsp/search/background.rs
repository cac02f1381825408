//! Searches. Each runs on a thread of its own, and ends when the workspace changes or nobody waits for it any more.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use beluga_analysis::{Interrupted, Text, Unit, guard, worker};
use dashmap::DashMap;
use tokio::sync::{oneshot, watch};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use crate::lsp::progress::Meter;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::workspace::{Event, Reach};

/// The time for a search that the user has not asked for.
pub const BRIEF: Duration = Duration::from_secs(1);

/// Set once a search has no more use.
pub type Stop = Arc<AtomicBool>;

struct StopOnDrop(Stop);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[derive(Clone)]
pub struct Background {
    pub events: Sender<Event>,
    /// See [`Snapshot::revision`].
    pub revisions: watch::Receiver<u64>,
    pub documents: Arc<DashMap<Url, Arc<Text>>>,
}

impl Background {
    /// Gives a result only if the workspace is still as `work` found it.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Snapshot, &Stop) -> T + Send + 'static,
    ) -> std::result::Result<T, Interrupted> {
        let ((started, revision), (done, outcome)) = (oneshot::channel(), oneshot::channel());
        let stop = Stop::default();
        let _guard = StopOnDrop(stop.clone());
        let start = move |snapshot: Snapshot| {
            if started.send(snapshot.revision).is_ok() {
                _ = worker().spawn(move || done.send(guard(|| work(snapshot, &stop))).is_ok());
            }
        };
        _ = self.events.send(Event::Read(Reach::InUse, Box::new(start)));
        let unstarted = |_| Interrupted::Panicked("the search could not be started".to_owned());
        let revision = revision.await.map_err(unstarted)?;
        let mut revisions = self.revisions.clone();
        tokio::select! {
            biased;
            _ = revisions.wait_for(|&latest| latest > revision) => Err(Interrupted::Cancelled),
            outcome = outcome => outcome.map_err(unstarted)?,
        }
    }

    /// Answers a request about an open source file. An edit of that file ends `work`, and any other change restarts it.
    pub async fn answer<T: Send + 'static>(
        &self,
        uri: &Url,
        mut meter: Meter,
        work: impl Fn(Snapshot, Unit, &Stop) -> T + Clone + Send + 'static,
    ) -> Result<T> {
        let text = || self.documents.get(uri).map(|text| text.clone());
        let no_source = || Error::invalid_params("a search needs a source file that is open");
        let asked_about = text().ok_or_else(no_source)?;
        loop {
            let (uri, work) = (uri.clone(), work.clone());
            let attempt = self.run(move |snapshot, stop| {
                let unit = *snapshot.units(&snapshot.path(&uri)?).first()?;
                snapshot.analysis.prepare(unit);
                Some(work(snapshot, unit, stop))
            });
            let outcome = tokio::select! {
                biased;
                outcome = attempt => outcome,
                () = meter.cancelled() => return Err(Error::request_cancelled()),
            };
            if !text().is_some_and(|text| Arc::ptr_eq(&text, &asked_about)) {
                let message = "the search has stopped, because the text has changed".into();
                return Err(Error { message, ..Error::content_modified() });
            }
            match outcome {
                Ok(answer) => return answer.ok_or_else(no_source),
                Err(Interrupted::Panicked(reason)) => return Err(internal_error(&reason)),
                Err(Interrupted::Cancelled) => {}
            }
        }
    }
}

pub fn internal_error(reason: &str) -> Error {
    Error { message: format!("internal error: {reason}").into(), ..Error::internal_error() }
}
