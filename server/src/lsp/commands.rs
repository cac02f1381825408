//! `workspace/executeCommand`: what lenses run, and code actions where the client takes only commands.

use serde_json::Value;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Command, ExecuteCommandOptions, ExecuteCommandParams, MessageType, WorkspaceEdit};

use super::abilities::Abilities;

const APPLY_EDIT: &str = "beluga.applyEdit";

/// VS Code registers each command of a server, and fails if the name is taken. The extension has the usual one.
fn status_command(abilities: &Abilities) -> &'static str {
    if abilities.is_like_vscode { "beluga-analyzer.showStatus" } else { "beluga.showStatus" }
}

pub fn capability(abilities: &Abilities) -> ExecuteCommandOptions {
    let edits = (!abilities.action_literals).then_some(APPLY_EDIT);
    let commands = [status_command(abilities)].into_iter().chain(edits).map(str::to_owned).collect();
    ExecuteCommandOptions { commands, ..Default::default() }
}

pub fn show_status(abilities: &Abilities, title: String, status: String) -> Command {
    Command::new(title, status_command(abilities).to_owned(), Some(vec![status.into()]))
}

pub fn apply_edit(title: String, edit: &WorkspaceEdit) -> Command {
    Command::new(title, APPLY_EDIT.to_owned(), Some(vec![serde_json::json!(edit)]))
}

pub async fn execute(client: &Client, abilities: &Abilities, params: ExecuteCommandParams) -> Result<Option<Value>> {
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
        (command, _) => Err(Error::invalid_params(format!("there is no command `{command}` with these arguments"))),
    }
}
