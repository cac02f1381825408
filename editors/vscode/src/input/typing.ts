/** Replaces abbreviations as they are typed, and offers them as completions. */
import * as vscode from "vscode";
import { abbreviations, completedBy, nameAtEnd } from "./abbreviations";

interface Replacement {
  offset: number;
  source: string;
  symbol: string;
}

function isEnabled(document: vscode.TextDocument): boolean {
  return document.languageId === "beluga" && vscode.workspace.getConfiguration("beluga").get("input.enable", true);
}

/** VS Code refuses an edit that a keystroke has overtaken, so replacements wait here and move with the text. */
class Replacer {
  private pending: Replacement[] = [];
  private isEditing = false;

  constructor(readonly editor: vscode.TextEditor) {}

  observe(changes: readonly vscode.TextDocumentContentChangeEvent[], isTyping: boolean): void {
    const { document } = this.editor;
    const moved = (offset: number) =>
      changes
        .filter(({ rangeOffset }) => rangeOffset < offset)
        .reduce((sum, { text, rangeLength }) => sum + text.length - rangeLength, offset);
    for (const replacement of this.pending) replacement.offset = moved(replacement.offset + 1) - 1;
    for (const { rangeOffset, text } of isTyping ? changes : []) {
      const end = moved(rangeOffset);
      const [from, to] = [document.positionAt(end), document.positionAt(end + text.length)];
      const found = completedBy(
        text,
        document.lineAt(from).text.slice(0, from.character),
        document.lineAt(to).text.slice(to.character),
      );
      if (found) this.pending.push({ offset: end - found.source.length, ...found });
    }
    void this.flush();
  }

  private rangeOf({ offset, source }: Replacement): vscode.Range {
    const { document } = this.editor;
    return new vscode.Range(document.positionAt(offset), document.positionAt(offset + source.length));
  }

  private async flush(): Promise<void> {
    if (this.isEditing) return;
    const { document } = this.editor;
    const batch = this.pending.filter(
      (replacement) => document.getText(this.rangeOf(replacement)) === replacement.source,
    );
    this.pending = [...batch];
    if (batch.length === 0) return;
    const { version } = document;
    this.isEditing = true;
    try {
      const applied = await this.editor.edit((builder) => {
        for (const replacement of batch) builder.replace(this.rangeOf(replacement), replacement.symbol);
      });
      if (applied || document.version === version)
        this.pending = this.pending.filter((replacement) => !batch.includes(replacement));
    } finally {
      this.isEditing = false;
    }
    await this.flush();
  }
}

function provideCompletionItems(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.CompletionList | undefined {
  const typed = nameAtEnd(document.lineAt(position).text.slice(0, position.character));
  if (typed === undefined || !isEnabled(document)) return undefined;
  const range = new vscode.Range(position.translate(0, -typed.length - 1), position);
  // One letter is most likely a lambda's variable.
  const matches = typed.length < 2 ? [] : [...abbreviations].filter(([name]) => name.startsWith(typed));
  const items = matches.map(([name, symbol]) => {
    const item = new vscode.CompletionItem(
      { label: `\\${name}`, description: symbol },
      vscode.CompletionItemKind.Operator,
    );
    item.insertText = symbol;
    item.range = range;
    return item;
  });
  return new vscode.CompletionList(items, true);
}

export function registerInput(): vscode.Disposable {
  let replacer: Replacer | undefined;
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider("beluga", { provideCompletionItems }),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges, reason }) => {
      const editor = vscode.window.activeTextEditor;
      if (editor?.document !== document || !isEnabled(document)) return;
      if (replacer?.editor !== editor) replacer = new Replacer(editor);
      replacer.observe(contentChanges, reason === undefined);
    }),
  );
}
