/** The goal panel: a webview beside the editor that follows the cursor. */
import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import { isServed, isSource } from "../documents";
import type { Focus } from "../focus";
import { refine, type Refinement, reportingFailure, select } from "../holes";
import { Refresher } from "../refresher";
import type { Searches } from "../searches";
import { reasonOf, type Server } from "../server";
import type { Intent, View } from "./messages";
import { gather } from "./report";
import { Scout } from "./scout";

const showImplicitKey = "showImplicit";
const goalFirstKey = "goalFirst";
const outOfDate = "the goal is out of date";

interface Origin {
  editor: vscode.TextEditor;
  version: number;
  cursor: vscode.Position;
  hole: Range | undefined;
  refinements: Refinement[];
}

/** The page holds no source text: that arrives in messages and becomes text nodes. */
function page(webview: vscode.Webview, root: vscode.Uri): string {
  const resource = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(root, file)).toString();
  const nonce = crypto.randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${resource("media/goals.css")}">
<title>Beluga Goals</title>
</head>
<body><script nonce="${nonce}" src="${resource("dist/webview.js")}"></script></body>
</html>`;
}

export class GoalPanel {
  private panel: vscode.WebviewPanel | undefined;
  private hasOpened = false;
  private paused = false;
  private content: View["content"] = { notice: "" };
  /** Where the content comes from, and the edits behind its buttons. */
  private origin: Origin | undefined;
  private readonly scout: Scout;
  private readonly refresher = new Refresher((token) => this.refresh(token));

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly focus: Focus,
    private readonly searches: Searches,
  ) {
    const post = () => {
      this.post();
    };
    this.scout = new Scout(server, post);
    const withdrawOffer = () => {
      const wasOffered = this.scout.offer.state === "found";
      this.scout.dispose();
      if (wasOffered) this.post();
    };
    const follow = () => {
      const editor = focus.editor;
      const autoOpen = vscode.workspace.getConfiguration("beluga").get<boolean>("goals.autoOpen");
      if (autoOpen && !this.hasOpened && editor && isSource(editor.document)) this.open();
      if (!this.paused) this.refresher.request();
    };
    context.subscriptions.push(
      this.refresher,
      this.scout,
      searches.onDidChange(post),
      server.onDidChange(withdrawOffer),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (isServed(document) && contentChanges.length > 0) withdrawOffer();
      }),
      focus.onDidChange(follow),
      server.onDidChange(follow),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === focus.editor) follow();
      }),
      vscode.languages.onDidChangeDiagnostics(({ uris }) => {
        if (uris.some((uri) => uri.toString() === focus.editor?.document.uri.toString())) follow();
      }),
      vscode.commands.registerCommand("beluga.showGoals", () => {
        this.open();
      }),
      vscode.commands.registerCommand("beluga.toggleImplicit", () => this.handle({ type: "toggleImplicit" })),
    );
    follow();
  }

  private get showImplicit(): boolean {
    return this.context.workspaceState.get(showImplicitKey, false);
  }

  private get goalFirst(): boolean {
    return this.context.globalState.get(goalFirstKey, true);
  }

  private open(): void {
    this.hasOpened = true;
    if (this.panel) {
      this.panel.reveal(undefined, true);
      return;
    }
    const root = this.context.extensionUri;
    const panel = vscode.window.createWebviewPanel(
      "beluga.goals",
      "Beluga Goals",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableForms: false,
        enableFindWidget: true,
        localResourceRoots: [vscode.Uri.joinPath(root, "dist"), vscode.Uri.joinPath(root, "media")],
      },
    );
    panel.webview.onDidReceiveMessage((intent: Intent) => reportingFailure(() => this.handle(intent)));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.paused = false;
      this.scout.dispose();
    });
    panel.webview.html = page(panel.webview, root);
    this.panel = panel;
  }

  private async handle(intent: Intent): Promise<void> {
    switch (intent.type) {
      case "ready":
        break;
      case "toggleImplicit":
        await this.context.workspaceState.update(showImplicitKey, !this.showImplicit);
        break;
      case "toggleGoalFirst":
        await this.context.globalState.update(goalFirstKey, !this.goalFirst);
        break;
      case "reveal": {
        const { uri, range } = this.server.connection.protocol2CodeConverter.asLocation(intent.location);
        await vscode.window.showTextDocument(uri, { viewColumn: this.origin?.editor.viewColumn, selection: range });
        return;
      }
      case "togglePause":
        this.paused = !this.paused;
        break;
      case "select":
        select(await this.returnToEditor(), intent.range);
        return;
      case "search": {
        const { origin } = this;
        if (!origin?.hole || origin.version !== origin.editor.document.version) throw new Error(outOfDate);
        await this.searches.prove(await this.returnToEditor(), origin.hole);
        return;
      }
      case "cancelSearch":
        this.searches.cancel();
        return;
      case "useOffer": {
        const { refinement } = this.scout;
        if (!refinement) throw new Error(outOfDate);
        await refine(this.server, await this.returnToEditor(), refinement);
        return;
      }
      case "refine": {
        const refinement = this.origin?.refinements.find(({ action }) => action.title === intent.title);
        if (refinement) await refine(this.server, await this.returnToEditor(), refinement);
        return;
      }
    }
    // A paused panel keeps its content, unless it has to be printed another way.
    if (this.paused && intent.type !== "toggleImplicit") {
      this.refresher.dispose();
      this.post();
    } else {
      this.refresher.request();
    }
  }

  private async returnToEditor(): Promise<vscode.TextEditor> {
    if (!this.origin) throw new Error(outOfDate);
    return vscode.window.showTextDocument(this.origin.editor.document, this.origin.editor.viewColumn);
  }

  private async refresh(token: vscode.CancellationToken): Promise<void> {
    if (!this.panel?.visible) return;
    const held = this.paused ? this.origin : undefined;
    const editor = held?.editor ?? this.focus.editor;
    if (!editor || !isSource(editor.document)) {
      this.content = { notice: "Open a Beluga source file to see its goals." };
    } else if (this.server.state !== "running") {
      this.content = {
        notice:
          this.server.state === "stopped"
            ? "The server has stopped. Run “Beluga: Restart Server”."
            : "The server is starting…",
      };
    } else {
      try {
        const cursor = held?.cursor ?? editor.selection.start;
        const { version } = editor.document;
        const { report, refinements } = await gather(this.server, editor.document, cursor, this.showImplicit, token);
        if (token.isCancellationRequested) return;
        this.content = report;
        const hole = report.goal?.hole ? report.holes.find(({ isCurrent }) => isCurrent)?.range : undefined;
        this.origin = { editor, version, cursor, hole, refinements };
        this.scout.visit(editor.document, hole);
      } catch (error) {
        if (token.isCancellationRequested) return;
        this.content = { notice: `The server gave no goal: ${reasonOf(error)}` };
      }
    }
    this.post();
  }

  private post(): void {
    const { showImplicit, goalFirst, paused, content } = this;
    const view: View = {
      showImplicit,
      goalFirst,
      paused,
      content,
      offer: this.scout.offer,
      isSearching: this.searches.isRunning,
    };
    void this.panel?.webview.postMessage(view);
  }
}
