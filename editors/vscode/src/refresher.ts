import * as vscode from "vscode";

/** Runs a task shortly after the last request for it. Each request cancels the run before it. */
export class Refresher implements vscode.Disposable {
  private timer: NodeJS.Timeout | undefined;
  private cancellation: vscode.CancellationTokenSource | undefined;

  constructor(
    private readonly task: (token: vscode.CancellationToken) => Promise<void>,
    private readonly delay = 25,
  ) {}

  readonly request = (): void => {
    this.dispose();
    this.cancellation = new vscode.CancellationTokenSource();
    const { token } = this.cancellation;
    this.timer = setTimeout(() => void this.task(token), this.delay);
  };

  dispose(): void {
    clearTimeout(this.timer);
    this.cancellation?.cancel();
  }
}
