import * as vscode from "vscode";
import { detectProjectFiles } from "./documents";
import { Focus } from "./focus";
import { GoalPanel } from "./goals/panel";
import { registerHoleCommands } from "./holes";
import { registerIndentation } from "./input/indenter";
import { registerOvertyping } from "./input/overtyping";
import { registerInput } from "./input/typing";
import { Server } from "./server";
import { StatusBar } from "./statusBar";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  server = new Server(context);
  const focus = new Focus(context);
  new StatusBar(context, server, focus);
  new GoalPanel(context, server, focus);
  context.subscriptions.push(
    detectProjectFiles(),
    registerInput(),
    registerIndentation(),
    registerOvertyping(),
    registerHoleCommands(server),
    vscode.commands.registerCommand("beluga.showStatus", (text: string) => {
      // A notification would turn `[text](target)` into a link, and Beluga is full of brackets.
      void vscode.window.showInformationMessage(text.replaceAll("](", "] ("));
    }),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
