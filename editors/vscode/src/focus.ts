import * as vscode from "vscode";
import { isServed } from "./documents";

/** The Beluga editor that the user works in. It stays so while it is visible, as when the goal panel is clicked. */
export class Focus {
  editor: vscode.TextEditor | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(context: vscode.ExtensionContext) {
    const update = () => {
      const { activeTextEditor, visibleTextEditors } = vscode.window;
      const editor = [activeTextEditor, this.editor, ...visibleTextEditors].find(
        (candidate) => candidate && visibleTextEditors.includes(candidate) && isServed(candidate.document),
      );
      if (editor === this.editor) return;
      this.editor = editor;
      this.changed.fire();
    };
    context.subscriptions.push(
      this.changed,
      vscode.window.onDidChangeActiveTextEditor(update),
      vscode.window.onDidChangeVisibleTextEditors(update),
      // This one also fires when a document's language changes.
      vscode.workspace.onDidOpenTextDocument(update),
    );
    update();
  }
}
