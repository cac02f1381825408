import * as vscode from "vscode";
import { detectProjectFiles } from "./documents";
import { Focus } from "./focus";
import { GoalPanel } from "./goals/panel";
import { inform, registerHoleCommands } from "./holes";
import { registerIndentation } from "./input/indenter";
import { registerOvertyping } from "./input/overtyping";
import { registerInput } from "./input/typing";
import { Searches } from "./searches";
import { Server } from "./server";
import { StatusBar } from "./statusBar";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  server = new Server(context);
  const focus = new Focus(context);
  new StatusBar(context, server, focus);
  const searches = new Searches(context, server, focus);
  new GoalPanel(context, server, focus, searches);
  context.subscriptions.push(
    detectProjectFiles(),
    registerInput(),
    registerIndentation(),
    registerOvertyping(),
    registerHoleCommands(server, (editor, hole) => searches.prove(editor, hole)),
    vscode.commands.registerCommand("beluga.showStatus", inform),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
