/** The brief search that runs by itself for the hole at the cursor. */
import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import type { Refinement } from "../holes";
import { Refresher } from "../refresher";
import { reasonOf, type Server } from "../server";
import type { Offer } from "./messages";

/** How long the cursor rests on a hole before the search starts, in milliseconds. */
const restingTime = 300;

export class Scout implements vscode.Disposable {
  offer: Offer = { state: "idle" };
  /** The edit behind the offer. */
  refinement: Refinement | undefined;
  private target: { document: vscode.TextDocument; hole: Range } | undefined;
  private readonly refresher = new Refresher((token) => this.search(token), restingTime);

  constructor(
    private readonly server: Server,
    private readonly onDidFinish: () => void,
  ) {}

  /** Goes on with what it has if that is the same hole. */
  visit(document: vscode.TextDocument, hole: Range | undefined): void {
    if (document === this.target?.document && JSON.stringify(hole) === JSON.stringify(this.target.hole)) return;
    this.dispose();
    if (!hole || !vscode.workspace.getConfiguration("beluga").get("search.automatic")) return;
    this.target = { document, hole };
    this.offer = { state: "looking" };
    this.refresher.request();
  }

  /** Ends the search and withdraws the offer, until the next visit. */
  dispose(): void {
    this.refresher.dispose();
    this.target = this.refinement = undefined;
    this.offer = { state: "idle" };
  }

  private async search(token: vscode.CancellationToken): Promise<void> {
    if (!this.target) return;
    const { document, hole } = this.target;
    const { uri, version } = document;
    try {
      const params = { position: hole.start, brief: true };
      const { summary, edit, text, isComplete } = await this.server.request("beluga/search", uri, params, token);
      if (token.isCancellationRequested) return;
      this.offer = text === null ? { state: "nothing" } : { state: "found", summary, text, isComplete };
      this.refinement = edit ? { action: { title: summary, edit }, hole, version } : undefined;
    } catch (error) {
      if (token.isCancellationRequested) return;
      this.server.log.appendLine(`The brief search failed: ${reasonOf(error)}`);
      this.offer = { state: "idle" };
    }
    this.onDidFinish();
  }
}
