/** Replaces abbreviations as they are typed, and offers them as completions. */
import * as vscode from "vscode";
import { abbreviations, completedBy, nameAtEnd } from "./abbreviations";
import { moved, startOf } from "./changes";
import { follow, Follower, type FollowUp } from "./follower";

interface Replacement {
  offset: number;
  source: string;
  symbol: string;
}

function isEnabled(document: vscode.TextDocument): boolean {
  return document.languageId === "beluga" && vscode.workspace.getConfiguration("beluga").get("input.enable", true);
}

class Replacer extends Follower {
  private pending: Replacement[] = [];

  observe(changes: readonly vscode.TextDocumentContentChangeEvent[], isTyping: boolean): void {
    const { document } = this.editor;
    this.pending = this.pending.filter((replacement) => {
      const offset = moved(replacement.offset, changes);
      replacement.offset = offset ?? 0;
      return offset !== undefined;
    });
    for (const change of isTyping ? changes : []) {
      const { text } = change;
      const end = startOf(change, changes);
      const [from, to] = [document.positionAt(end), document.positionAt(end + text.length)];
      const found = completedBy(
        text,
        document.lineAt(from).text.slice(0, from.character),
        document.lineAt(to).text.slice(to.character),
      );
      if (found) this.pending.push({ offset: end - found.source.length, ...found });
    }
  }

  private rangeOf({ offset, source }: Replacement): vscode.Range {
    const { document } = this.editor;
    return new vscode.Range(document.positionAt(offset), document.positionAt(offset + source.length));
  }

  protected next(): FollowUp | undefined {
    const { document } = this.editor;
    const batch = this.pending.filter(
      (replacement) => document.getText(this.rangeOf(replacement)) === replacement.source,
    );
    this.pending = [...batch];
    if (batch.length === 0) return undefined;
    return {
      edits: batch.map((replacement) => vscode.TextEdit.replace(this.rangeOf(replacement), replacement.symbol)),
      settle: () => {
        this.pending = this.pending.filter((replacement) => !batch.includes(replacement));
      },
    };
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
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider("beluga", { provideCompletionItems }),
    follow((editor) => new Replacer(editor, true), isEnabled),
  );
}
