/** Lets a closing bracket be typed over however many lines it is from its partner. */
import * as vscode from "vscode";
import { Closers } from "./closers";
import { follow, Follower, type FollowUp } from "./follower";

class Overtyper extends Follower {
  readonly closers = new Closers();

  observe(changes: readonly vscode.TextDocumentContentChangeEvent[], isTyping: boolean): void {
    if (isTyping) this.closers.observe(changes);
    else this.closers.forget();
  }

  protected next(): FollowUp | undefined {
    const { document } = this.editor;
    const { surplus } = this.closers;
    if (surplus.length === 0) return undefined;
    const { version } = document;
    return {
      edits: surplus.map((offset) =>
        vscode.TextEdit.delete(new vscode.Range(document.positionAt(offset), document.positionAt(offset + 1))),
      ),
      settle: () => {
        if (document.version === version) this.closers.forget();
      },
    };
  }
}

export function registerOvertyping(): vscode.Disposable {
  let overtyper: Overtyper | undefined;
  return vscode.Disposable.from(
    follow(
      (editor) => (overtyper = new Overtyper(editor)),
      (document) => vscode.workspace.getConfiguration("editor", document).get("autoClosingOvertype") === "auto",
    ),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor, selections }) => {
      if (textEditor !== overtyper?.editor) return;
      overtyper.closers.leave(Math.min(...selections.map(({ active }) => textEditor.document.offsetAt(active))));
    }),
  );
}
