/** Edits that follow up on the user's keys. */
import * as vscode from "vscode";

export interface FollowUp {
  edits: vscode.TextEdit[];
  /** Called once they are made, or are found impossible. */
  settle: () => void;
}

/** VS Code refuses an edit that a keystroke has overtaken, so each is worked out again until it is accepted. */
export abstract class Follower {
  private isEditing = false;

  /** Unless it is `undoneApart`, undoing takes back a keystroke and its follow-up together. */
  constructor(
    readonly editor: vscode.TextEditor,
    private readonly undoneApart = false,
  ) {}

  /** `isTyping` is false for undoing and redoing. */
  abstract observe(changes: readonly vscode.TextDocumentContentChangeEvent[], isTyping: boolean): void;

  /** What is to be done first to the text as it is now. */
  protected abstract next(): FollowUp | undefined;

  async flush(): Promise<void> {
    const followUp = this.isEditing ? undefined : this.next();
    if (!followUp) return;
    const { version } = this.editor.document;
    const edit = (builder: vscode.TextEditorEdit) => {
      // Replacing nothing at the cursor would select the new text.
      for (const { range, newText } of followUp.edits) {
        if (range.isEmpty) builder.insert(range.start, newText);
        else builder.replace(range, newText);
      }
    };
    const stops = { undoStopBefore: this.undoneApart, undoStopAfter: this.undoneApart };
    this.isEditing = true;
    try {
      const isDone = followUp.edits.length === 0 || (await this.editor.edit(edit, stops));
      if (isDone || this.editor.document.version === version) followUp.settle();
    } finally {
      this.isEditing = false;
    }
    await this.flush();
  }
}

/** Shows each change of the active Beluga editor to its follower, if `isEnabled`. */
export function follow(
  create: (editor: vscode.TextEditor) => Follower,
  isEnabled: (document: vscode.TextDocument) => boolean,
): vscode.Disposable {
  let follower: Follower | undefined;
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document !== document || document.languageId !== "beluga" || !isEnabled(document)) return;
    if (follower?.editor !== editor) follower = create(editor);
    follower.observe(contentChanges, reason === undefined);
    void follower.flush();
  });
}
