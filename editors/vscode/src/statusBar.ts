/** The status bar item, and the project picker behind it. */
import * as vscode from "vscode";
import type { Focus } from "./focus";
import { reportingFailure } from "./holes";
import { Refresher } from "./refresher";
import { reasonOf, type Server } from "./server";
import { statusText } from "./statusText";

const choicesKey = "projectChoices";

export class StatusBar {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  private readonly refresher = new Refresher((token) => this.refresh(token));
  private wasRunning = false;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly focus: Focus,
  ) {
    this.item.name = "Beluga";
    context.subscriptions.push(
      this.item,
      this.refresher,
      focus.onDidChange(this.refresher.request),
      server.onDidChange(this.refresher.request),
      server.onDidChange(() => this.restoreChoices()),
      vscode.commands.registerCommand("beluga.selectProject", () => reportingFailure(() => this.pickProject())),
    );
    this.refresher.request();
  }

  /** The project that the user picked for each document. */
  private get choices(): Record<string, string | undefined> {
    return this.context.workspaceState.get(choicesKey, {});
  }

  private show(text: string, tooltip: string, command: string): void {
    Object.assign(this.item, { text, tooltip, command });
    this.item.show();
  }

  private async refresh(token: vscode.CancellationToken): Promise<void> {
    const document = this.focus.editor?.document;
    if (!document) {
      this.item.hide();
    } else if (this.server.state === "stopped") {
      this.show("$(error) Beluga: server stopped", "Restart the server", "beluga.restartServer");
    } else if (this.server.state !== "running") {
      this.show("$(loading~spin) Beluga", "The server is starting", "beluga.showLog");
    } else {
      try {
        const status = await this.server.request("beluga/projectStatus", document.uri, {}, token);
        if (!token.isCancellationRequested)
          this.show(statusText(status), "Select the Beluga project", "beluga.selectProject");
      } catch (error) {
        if (!token.isCancellationRequested) this.show("$(question) Beluga", reasonOf(error), "beluga.showLog");
      }
    }
  }

  private async pickProject(): Promise<void> {
    const document = this.focus.editor?.document.uri;
    if (!document) throw new Error("open a Beluga file first");
    const { project, candidates } = await this.server.request("beluga/projectStatus", document, {});
    if (candidates.length === 0) {
      void vscode.window.showInformationMessage("No .cfg file lists this file, so it is checked alone.");
      return;
    }
    const items = candidates.map((candidate) => ({
      label: vscode.workspace.asRelativePath(vscode.Uri.parse(candidate)),
      description: candidate === project ? "in use" : "",
      project: candidate,
    }));
    const nearest = { label: "Nearest project", description: "choose automatically", project: null };
    const chosen = await vscode.window.showQuickPick([...items, nearest], {
      placeHolder: "The project to check this file in",
    });
    if (!chosen) return;
    await this.server.request("beluga/selectProject", document, { project: chosen.project });
    await this.context.workspaceState.update(choicesKey, {
      ...this.choices,
      [document.toString()]: chosen.project ?? undefined,
    });
    this.refresher.request();
  }

  /** Repeats the user's choices to a server that has just started. */
  private async restoreChoices(): Promise<void> {
    const isRunning = this.server.state === "running";
    const isNew = isRunning && !this.wasRunning;
    this.wasRunning = isRunning;
    if (!isNew) return;
    for (const [document, project] of Object.entries(this.choices)) {
      if (project === undefined) continue;
      try {
        await this.server.request("beluga/selectProject", vscode.Uri.parse(document), { project });
      } catch (error) {
        this.server.log.appendLine(`Cannot check ${document} in ${project}: ${reasonOf(error)}`);
      }
    }
    this.refresher.request();
  }
}
