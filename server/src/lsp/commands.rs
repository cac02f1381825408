//! `workspace/executeCommand`: what lenses run, searches, and code actions where the client takes only commands.

use serde::Deserialize;
use serde_json::Value;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    Command, ExecuteCommandOptions, ExecuteCommandParams, MessageType, WorkDoneProgressOptions, WorkspaceEdit,
};

use super::abilities::Abilities;
use super::search::{SearchParams, Searches};

const APPLY_EDIT: &str = "beluga.applyEdit";
pub const SEARCH: &str = "beluga-analyzer.search";
pub const REFUTE: &str = "beluga-analyzer.refute";

/// VS Code registers each command of a server, and fails if the name is taken. The extension has the usual one.
fn status_command(abilities: &Abilities) -> &'static str {
    if abilities.is_like_vscode { "beluga-analyzer.showStatus" } else { "beluga.showStatus" }
}

pub fn capability(abilities: &Abilities) -> ExecuteCommandOptions {
    let edits = (!abilities.action_literals).then_some(APPLY_EDIT);
    let commands =
        [status_command(abilities)].into_iter().chain(edits).chain([SEARCH, REFUTE]).map(str::to_owned).collect();
    ExecuteCommandOptions {
        commands,
        work_done_progress_options: WorkDoneProgressOptions { work_done_progress: Some(true) },
    }
}

pub fn show_status(abilities: &Abilities, title: String, status: String) -> Command {
    Command::new(title, status_command(abilities).to_owned(), Some(vec![status.into()]))
}

pub fn apply_edit(title: String, edit: &WorkspaceEdit) -> Command {
    Command::new(title, APPLY_EDIT.to_owned(), Some(vec![serde_json::json!(edit)]))
}

/// Writes what a search finds, and tells the user unless that is simply the proof they asked for.
async fn search(client: &Client, abilities: &Abilities, searches: &Searches, params: SearchParams) -> Result<Value> {
    let is_one_hole = params.position.is_some();
    let outcome = searches.proof(params, abilities.progress).await?;
    let is_refused = match outcome.edit.clone().filter(|_| abilities.applies_edits) {
        Some(edit) => !client.apply_edit(edit).await?.applied,
        None => false,
    };
    if is_refused {
        client.show_message(MessageType::WARNING, "The editor did not write what the search found.").await;
    } else if !(is_one_hole && outcome.is_complete) {
        client.show_message(MessageType::INFO, &outcome.summary).await;
    }
    // Some clients would apply an edit in the result, a second time.
    Ok(if abilities.applies_edits { Value::Null } else { serde_json::json!(outcome.edit) })
}

pub async fn execute(
    client: &Client,
    abilities: &Abilities,
    searches: &Searches,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let place = |place: &Value| {
        let place = SearchParams::deserialize(place).map_err(|error| Error::invalid_params(error.to_string()))?;
        Ok(SearchParams { work_done_token: params.work_done_progress_params.work_done_token.clone(), ..place })
    };
    match (params.command.as_str(), &params.arguments[..]) {
        (command, [Value::String(status)]) if command == status_command(abilities) => {
            client.show_message(MessageType::INFO, status).await;
            Ok(None)
        }
        (APPLY_EDIT, [edit]) if !abilities.applies_edits => Ok(Some(edit.clone())),
        (APPLY_EDIT, [edit]) => {
            let edit =
                serde_json::from_value(edit.clone()).map_err(|_| Error::invalid_params("that is not an edit"))?;
            client.apply_edit(edit).await?;
            Ok(None)
        }
        (SEARCH, [at]) => search(client, abilities, searches, place(at)?).await.map(Some),
        (REFUTE, [at]) => {
            let summary = searches.counterexample(place(at)?, abilities.progress).await?;
            client.show_message(MessageType::INFO, summary).await;
            Ok(None)
        }
        (command, _) => Err(Error::invalid_params(format!("there is no command `{command}` with these arguments"))),
    }
}
