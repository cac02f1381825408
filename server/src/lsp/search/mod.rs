//! Searches for proofs and for counterexamples.

mod background;
pub mod counterexamples;
pub mod proofs;

use serde::Deserialize;
use tokio::runtime::Handle;
use tokio::sync::broadcast;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Position, ProgressToken, TextDocumentIdentifier};

pub use self::background::{Background, internal_error};
use self::proofs::Outcome;
use crate::lsp::progress::{Meter, Showing};
use crate::lsp::workspace::Event;

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SearchParams {
    pub text_document: TextDocumentIdentifier,
    /// Without one, the whole file is meant.
    pub position: Option<Position>,
    /// Whether it runs unasked, and must keep out of the way.
    #[serde(default)]
    pub brief: bool,
    pub work_done_token: Option<ProgressToken>,
}

pub struct Searches {
    client: Client,
    background: Background,
    cancellations: broadcast::Sender<ProgressToken>,
}

impl Searches {
    pub fn new(client: Client, background: Background) -> Searches {
        tokio::spawn(counterexamples::search_as_needed(background.clone()));
        Searches { client, background, cancellations: broadcast::Sender::new(16) }
    }

    pub fn cancel(&self, token: ProgressToken) {
        _ = self.cancellations.send(token);
    }

    fn meter(&self, title: &'static str, params: &SearchParams, creates_token: bool) -> Meter {
        let (token, cancellations) = (params.work_done_token.clone(), Some(self.cancellations.subscribe()));
        Meter::start(&self.client, &Handle::current(), Showing { title, token, creates_token, cancellations })
    }

    pub async fn proof(&self, params: SearchParams, creates_token: bool) -> Result<Outcome> {
        let title = if params.position.is_some() { "Searching for a proof" } else { "Searching at every hole" };
        let meter = self.meter(title, &params, creates_token);
        let (uri, gauge) = (params.text_document.uri.clone(), meter.gauge());
        let work = move |snapshot, unit, stop: &_| proofs::search(snapshot, unit, &params, stop, &gauge);
        self.background.answer(&uri, meter, work).await
    }

    /// Gives a sentence for the user.
    pub async fn counterexample(&self, params: SearchParams, creates_token: bool) -> Result<String> {
        let position = params.position.ok_or_else(|| Error::invalid_params("the position is missing"))?;
        let meter = self.meter("Searching for a counterexample", &params, creates_token);
        let work = move |snapshot, unit, stop: &_| counterexamples::refute(&snapshot, unit, position, stop);
        let summary = self.background.answer(&params.text_document.uri, meter, work).await?;
        _ = self.background.events.send(Event::Found);
        Ok(summary)
    }
}
