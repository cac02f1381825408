/** Moves a line to where it belongs as it is typed. */
import * as vscode from "vscode";
import { type Cue, cueOf, indentationAfter } from "./indentation";

interface Move {
  cue: Cue;
  line: number;
  /** The lines up to this one have been typed since, and have inherited the indentation. */
  last: number;
}

/** VS Code refuses an edit that a keystroke has overtaken, so moves wait here until one is accepted. */
class Indenter {
  private pending: Move[] = [];
  private isEditing = false;

  constructor(readonly editor: vscode.TextEditor) {}

  observe(changes: readonly vscode.TextDocumentContentChangeEvent[], isTyping: boolean): void {
    if (!isTyping) this.pending = [];
    // Each change is before the last one in the text, so it does not depend on it.
    for (const { range, text } of changes) {
      const added = text.split("\n").length - 1 - (range.end.line - range.start.line);
      for (const move of this.pending) {
        if (range.start.line <= move.last) move.last += added;
        if (range.start.line < move.line) move.line += added;
      }
      if (!isTyping || this.editor.selections.length > 1) continue;
      const { line, character } = range.start;
      const isEnter = /^\r?\n[ \t]*$/.test(text);
      const before = this.editor.document.lineAt(line).text.slice(0, character);
      const cue = cueOf(before, text);
      if (cue) this.pending.push({ cue, line, last: isEnter ? line + 1 : line });
      if (isEnter && /(;|\bin)\s*(%.*)?$/.test(before))
        this.pending.push({ cue: "newline", line: line + 1, last: line + 1 });
    }
    void this.flush();
  }

  private editsFor({ cue, line, last }: Move): vscode.TextEdit[] {
    const { document } = this.editor;
    if (line < 0 || last >= document.lineCount) return [];
    const { text, firstNonWhitespaceCharacterIndex: depth } = document.lineAt(line);
    const own = text.slice(0, depth);
    const wanted = indentationAfter(document.getText(new vscode.Range(0, 0, line, 0)), cue);
    if (wanted === undefined || wanted === own || (cue !== "newline" && !text.startsWith(cue, depth))) return [];
    // A line break only ever brings a line back out.
    if (cue === "newline" && !own.startsWith(wanted)) return [];
    const lines = Array.from({ length: last - line + 1 }, (_, index) => line + index);
    const kept = own.startsWith(wanted) ? wanted.length : 0;
    return lines
      .filter((number) => document.lineAt(number).text.startsWith(own) && (own || document.lineAt(number).text))
      .map((number) => vscode.TextEdit.replace(new vscode.Range(number, kept, number, depth), wanted.slice(kept)));
  }

  private async flush(): Promise<void> {
    const move = this.pending[0];
    if (this.isEditing || !move) return;
    const { version } = this.editor.document;
    const edits = this.editsFor(move);
    const edit = (builder: vscode.TextEditorEdit) => {
      for (const { range, newText } of edits) builder.replace(range, newText);
    };
    this.isEditing = true;
    try {
      // Undoing takes back the keystroke and the move together.
      const isDone =
        edits.length === 0 || (await this.editor.edit(edit, { undoStopBefore: false, undoStopAfter: false }));
      if (isDone || this.editor.document.version === version)
        this.pending = this.pending.filter((other) => other !== move);
    } finally {
      this.isEditing = false;
    }
    await this.flush();
  }
}

export function registerIndentation(): vscode.Disposable {
  let indenter: Indenter | undefined;
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document !== document || document.languageId !== "beluga") return;
    const mode = vscode.workspace.getConfiguration("editor", document).get("autoIndent");
    if (mode === "none" || mode === "keep") return;
    if (indenter?.editor !== editor) indenter = new Indenter(editor);
    indenter.observe(contentChanges, reason === undefined);
  });
}
