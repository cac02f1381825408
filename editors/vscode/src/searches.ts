/** The searches that the user asks for. One runs at a time. */
import * as vscode from "vscode";
import { LSPErrorCodes, type Range, ResponseError, WorkDoneProgress } from "vscode-languageclient/node";
import { isSource } from "./documents";
import type { Focus } from "./focus";
import { inform, refine, reportingFailure } from "./holes";
import type { Server } from "./server";

const fileStart = { line: 0, character: 0 };

/** Shows a notification from when the server says that some work is taking a while, until the result is disposed. */
function showProgress(server: Server, workDoneToken: string, cancel: () => void): vscode.Disposable {
  let meter: vscode.Progress<{ message?: string }> | undefined;
  let finish: (() => void) | undefined;
  const listener = server.connection.onProgress(WorkDoneProgress.type, workDoneToken, (news) => {
    if (news.kind === "report") meter?.report({ message: news.message });
    if (news.kind !== "begin") return;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const options = { location: vscode.ProgressLocation.Notification, title: news.title, cancellable: true };
    void vscode.window.withProgress(options, (progress, token) => {
      meter = progress;
      token.onCancellationRequested(cancel);
      return finished;
    });
  });
  return vscode.Disposable.from(listener, { dispose: () => finish?.() });
}

export class Searches {
  private running: vscode.CancellationTokenSource | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    focus: Focus,
  ) {
    const command = (name: string, run: (editor: vscode.TextEditor) => Promise<void>) =>
      vscode.commands.registerCommand(name, () =>
        reportingFailure(async () => {
          if (focus.editor && isSource(focus.editor.document)) await run(focus.editor);
        }),
      );
    context.subscriptions.push(
      this.changed,
      command("beluga.searchFile", (editor) => this.prove(editor)),
      command("beluga.refute", (editor) => this.refute(editor)),
    );
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  cancel(): void {
    this.running?.cancel();
  }

  /** Writes what is found at a hole, or else at every hole. */
  async prove(editor: vscode.TextEditor, hole?: Range): Promise<void> {
    const { uri, version } = editor.document;
    const outcome = await this.run((workDoneToken, token) =>
      this.server.request("beluga/search", uri, { position: hole?.start, workDoneToken }, token),
    );
    if (!outcome) return;
    const { summary, edit, isComplete } = outcome;
    const place = hole ?? { start: fileStart, end: fileStart };
    if (edit) await refine(this.server, editor, { action: { title: summary, edit }, hole: place, version });
    if (!hole || !isComplete) inform(summary);
  }

  private async refute({ document, selection }: vscode.TextEditor): Promise<void> {
    const position = { line: selection.start.line, character: selection.start.character };
    const outcome = await this.run((workDoneToken, token) =>
      this.server.request("beluga/refute", document.uri, { position, workDoneToken }, token),
    );
    if (outcome) inform(outcome.summary);
  }

  /** Gives nothing if the user has cancelled the request, or has edited the text. */
  private async run<Outcome>(
    request: (workDoneToken: string, token: vscode.CancellationToken) => Promise<Outcome>,
  ): Promise<Outcome | undefined> {
    this.cancel();
    const [source, workDoneToken] = [new vscode.CancellationTokenSource(), crypto.randomUUID()];
    const progress = showProgress(this.server, workDoneToken, () => {
      source.cancel();
    });
    this.running = source;
    this.changed.fire();
    try {
      const outcome = await request(workDoneToken, source.token);
      return source.token.isCancellationRequested ? undefined : outcome;
    } catch (error) {
      if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified)
        vscode.window.setStatusBarMessage("The edit has stopped the search.", 5000);
      else if (!source.token.isCancellationRequested) throw error;
      return undefined;
    } finally {
      progress.dispose();
      if (this.running === source) this.running = undefined;
      this.changed.fire();
    }
  }
}
