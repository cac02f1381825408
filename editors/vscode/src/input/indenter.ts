/** Moves a line to where it belongs as it is typed. */
import * as vscode from "vscode";
import { follow, Follower, type FollowUp } from "./follower";
import { type Cue, cueOf, indentationAfter, opensBlock } from "./indentation";

interface Move {
  /**
   * `deeper` and `blank` repeat what VS Code does at Enter: it skips its rules while its highlighter is behind the
   * keys, and trims no line that has been moved.
   */
  cue: Cue | "deeper" | "blank";
  line: number;
  /** The lines up to this one have been typed since, and have inherited the indentation. */
  last: number;
}

function editorSetting(document: vscode.TextDocument, name: string): unknown {
  return vscode.workspace.getConfiguration("editor", document).get(name);
}

class Indenter extends Follower {
  private pending: Move[] = [];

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
      const { document } = this.editor;
      const { line, character } = range.start;
      const isEnter = /^\r?\n[ \t]*$/.test(text);
      const before = document.lineAt(line).text.slice(0, character);
      const cue = cueOf(before, text);
      if (cue) this.pending.push({ cue, line, last: isEnter ? line + 1 : line });
      if (!isEnter) continue;
      const next = { line: line + 1, last: line + 1 };
      if (opensBlock(before)) this.pending.push({ cue: "deeper", ...next });
      if (/(;|\bin)\s*(%.*)?$/.test(before)) this.pending.push({ cue: "newline", ...next });
      if (before.trim() === "" && editorSetting(document, "trimAutoWhitespace"))
        this.pending.push({ cue: "blank", line, last: line });
    }
  }

  private indentationOf(line: number): string {
    const { text, firstNonWhitespaceCharacterIndex } = this.editor.document.lineAt(line);
    return text.slice(0, firstNonWhitespaceCharacterIndex);
  }

  /** Where `line` belongs, if it has the indentation `own`. */
  private wanted(cue: Cue | "deeper", line: number, own: string): string | undefined {
    const { document, options } = this.editor;
    if (cue === "deeper") {
      const [outer, size] = [this.indentationOf(Math.max(line - 1, 0)), Number(options.indentSize)];
      return outer + (options.insertSpaces ? " ".repeat(size - (outer.length % size)) : "\t");
    }
    const wanted = indentationAfter(document.getText(new vscode.Range(0, 0, line, 0)), cue);
    // A line break only ever brings a line back out.
    const applies =
      cue === "newline" ? own.startsWith(wanted ?? "") : document.lineAt(line).text.startsWith(cue, own.length);
    return applies ? wanted : undefined;
  }

  private editsFor({ cue, line, last }: Move): vscode.TextEdit[] {
    const { document } = this.editor;
    if (line < 0 || last < line || last >= document.lineCount) return [];
    if (cue === "blank") {
      const { text, range, isEmptyOrWhitespace } = document.lineAt(line);
      return text && isEmptyOrWhitespace ? [vscode.TextEdit.delete(range)] : [];
    }
    const lines = Array.from({ length: last - line + 1 }, (_, index) => line + index).filter(
      (number) => number === last || document.lineAt(number).text,
    );
    const own = this.indentationOf(lines[0] ?? last);
    const wanted = this.wanted(cue, line, own);
    if (wanted === undefined || wanted === own) return [];
    const kept = own.startsWith(wanted) ? wanted.length : wanted.startsWith(own) ? own.length : 0;
    return lines
      .filter((number) => document.lineAt(number).text.startsWith(own))
      .map((number) => vscode.TextEdit.replace(new vscode.Range(number, kept, number, own.length), wanted.slice(kept)));
  }

  protected next(): FollowUp | undefined {
    const move = this.pending[0];
    const settle = () => {
      this.pending = this.pending.filter((other) => other !== move);
    };
    return move && { edits: this.editsFor(move), settle };
  }
}

/** VS Code does not give a language's tab size to the files that were open before it first met the language. */
function adoptTabSize(): vscode.Disposable {
  const early = new Set(vscode.workspace.textDocuments.filter(({ languageId }) => languageId === "beluga"));
  const adopt = () => {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document, options } = editor;
      if (!early.delete(document)) continue;
      const general = vscode.workspace.getConfiguration("editor", document.uri).get("tabSize");
      const isDetected = editorSetting(document, "detectIndentation") && /^ +\S/m.test(document.getText());
      const size = Number(editorSetting(document, "tabSize"));
      if (options.tabSize === general && !isDetected) editor.options = { tabSize: size, indentSize: "tabSize" };
    }
  };
  adopt();
  return vscode.window.onDidChangeVisibleTextEditors(adopt);
}

export function registerIndentation(): vscode.Disposable {
  return vscode.Disposable.from(
    adoptTabSize(),
    follow(
      (editor) => new Indenter(editor),
      (document) => !["none", "keep"].includes(String(editorSetting(document, "autoIndent"))),
    ),
  );
}
