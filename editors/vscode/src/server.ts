/** The language server's life cycle, and typed requests to it. */
import * as os from "node:os";
import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient, type Middleware, State } from "vscode-languageclient/node";
import { documentSelector, isServed } from "./documents";
import { executableName, probe, resolveCommand } from "./executable";
import type { Requests } from "./protocol";

export type ServerState = "idle" | "starting" | "running" | "stopped";

function settings(): object {
  const section = vscode.workspace.getConfiguration("beluga");
  return Object.fromEntries(
    ["check", "inlayHints", "codeLens", "search", "counterexamples"].map((key) => [key, section.get(key)]),
  );
}

/** The code actions that search run the extension's own commands, which also move the cursor and inform the panel. */
const executeCommand: Middleware["executeCommand"] = (command, args, next): unknown => {
  const [place] = args as [{ position?: unknown } | undefined];
  if (command === "beluga-analyzer.search")
    return vscode.commands.executeCommand(place?.position ? "beluga.search" : "beluga.searchFile");
  if (command === "beluga-analyzer.refute") return vscode.commands.executeCommand("beluga.refute");
  return next(command, args);
};

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export class Server {
  state: ServerState = "idle";
  readonly log = vscode.window.createOutputChannel("Beluga");
  private client: LanguageClient | undefined;
  /** Starts and stops run one after another. */
  private transitions = Promise.resolve();
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when the state changes and after each round of checking: earlier answers may be out of date. */
  readonly onDidChange = this.changed.event;
  private readonly watchers = [
    vscode.workspace.createFileSystemWatcher("**/*.{bel,elf,lf,cfg}", false, false, true),
    // Deleting a folder reports the folder alone, so deletions cannot be chosen by extension.
    vscode.workspace.createFileSystemWatcher("**/*", true, true, false),
  ];

  constructor(private readonly context: vscode.ExtensionContext) {
    const startIfNeeded = () => {
      if (this.state === "idle" && vscode.workspace.textDocuments.some(isServed)) void this.restart();
    };
    context.subscriptions.push(
      this.log,
      this.changed,
      ...this.watchers,
      vscode.commands.registerCommand("beluga.restartServer", () => this.restart()),
      vscode.commands.registerCommand("beluga.showLog", () => {
        this.log.show();
      }),
      vscode.workspace.onDidOpenTextDocument(startIfNeeded),
      vscode.workspace.onDidGrantWorkspaceTrust(() => {
        if (this.state === "stopped") void this.restart();
      }),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (this.state === "idle") return;
        if (event.affectsConfiguration("beluga.server.path")) await this.restart();
        else if (event.affectsConfiguration("beluga")) await this.sendSettings();
      }),
    );
    startIfNeeded();
  }

  /** The client, for standard requests and its converters. Throws unless the server is running. */
  get connection(): LanguageClient {
    if (!this.client?.isRunning()) throw new Error("the server is not running");
    return this.client;
  }

  async request<Method extends keyof Requests>(
    method: Method,
    document: vscode.Uri,
    params: Omit<Requests[Method]["params"], "textDocument">,
    token?: vscode.CancellationToken,
  ): Promise<Requests[Method]["result"]> {
    const full = { textDocument: { uri: document.toString() }, ...params };
    // An undefined token would be sent as a second parameter.
    return token ? this.connection.sendRequest(method, full, token) : this.connection.sendRequest(method, full);
  }

  restart(): Promise<void> {
    this.enter("starting");
    this.transitions = this.stop().then(() => this.start());
    return this.transitions;
  }

  async stop(): Promise<void> {
    await this.transitions;
    const client = this.client;
    this.client = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.appendLine(`The server did not stop cleanly: ${reasonOf(error)}`);
    }
  }

  private async sendSettings(): Promise<void> {
    await this.transitions;
    if (this.state !== "running") return;
    await this.connection.sendNotification(DidChangeConfigurationNotification.type, {
      settings: { beluga: settings() },
    });
  }

  private enter(state: ServerState): void {
    this.state = state;
    this.changed.fire();
  }

  private async start(): Promise<void> {
    // In an untrusted workspace VS Code leaves out the workspace's value: see restrictedConfigurations in the manifest.
    const setting = vscode.workspace.getConfiguration("beluga").get<string | null>("server.path") ?? "";
    // Not the workspace, because Windows looks for commands in the working directory.
    const cwd = this.context.extensionPath;
    try {
      const command = resolveCommand(setting, {
        bundled: this.context.asAbsolutePath(`dist/${executableName}`),
        home: os.homedir(),
        trustedFolder: vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
      });
      await probe(command, cwd);
      const client = new LanguageClient(
        "beluga",
        "Beluga",
        { command, args: ["lsp"], options: { cwd } },
        {
          documentSelector,
          initializationOptions: settings,
          synchronize: { fileEvents: this.watchers },
          middleware: { executeCommand },
          outputChannel: this.log,
          markdown: { isTrusted: false, supportHtml: false },
        },
      );
      this.client = client;
      client.onNotification("beluga/checked", () => {
        this.changed.fire();
      });
      client.onDidChangeState(({ newState }) => {
        if (this.client !== client) return;
        if (newState !== State.Running) this.enter(newState === State.Starting ? "starting" : "stopped");
        // The client announces this state before it has sent the open documents; start() resolves after that.
        else
          void client.start().then(
            () => {
              this.enter("running");
            },
            () => {
              this.enter("stopped");
            },
          );
      });
      await client.start();
    } catch (error) {
      this.enter("stopped");
      void this.explainFailure(reasonOf(error), setting !== "");
    }
  }

  private async explainFailure(reason: string, isCustom: boolean): Promise<void> {
    const advice = isCustom
      ? "Correct the setting beluga.server.path, or clear it to use the server inside the extension."
      : "Build the extension on this machine, or install beluga-analyzer and name it in the setting beluga.server.path.";
    const message = `The Beluga server cannot start: ${reason}. ${advice}`;
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Try Again");
    if (choice === "Open Setting")
      await vscode.commands.executeCommand("workbench.action.openSettings", "beluga.server.path");
    else if (choice === "Try Again") await this.restart();
  }
}
