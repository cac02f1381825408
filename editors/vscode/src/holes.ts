/** The commands that move between holes and refine them. */
import * as vscode from "vscode";
import { CodeAction, CodeActionRequest, type Range } from "vscode-languageclient/node";
import { isSource } from "./documents";
import { holeFrom, holeNear, nextHole, previousHole } from "./holeOrder";
import { holeActionKind } from "./protocol";
import { reasonOf, type Server } from "./server";

/** A code action, with the version of the text that it was computed for. */
export interface Refinement {
  action: CodeAction;
  hole: Range;
  version: number;
}

/** Selects a range, so that typing replaces it. */
export function select(editor: vscode.TextEditor, { start, end }: Range): void {
  editor.selection = new vscode.Selection(start.line, start.character, end.line, end.character);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}

export async function refinementsAt(
  server: Server,
  document: vscode.TextDocument,
  hole: Range,
  kind: string,
  token?: vscode.CancellationToken,
): Promise<Refinement[]> {
  const { version } = document;
  const params = {
    textDocument: { uri: document.uri.toString() },
    range: hole,
    context: { diagnostics: [], only: [kind] },
  };
  const actions = await server.connection.sendRequest(CodeActionRequest.type, params, token);
  return (actions ?? [])
    .filter((action) => CodeAction.is(action))
    .filter((action) => action.kind?.startsWith(kind))
    .map((action) => ({ action, hole, version }));
}

/** Applies a refinement and selects the next hole to work on. */
export async function refine(
  server: Server,
  editor: vscode.TextEditor,
  { action, hole, version }: Refinement,
): Promise<void> {
  const start = editor.document.offsetAt(server.connection.protocol2CodeConverter.asPosition(hole.start));
  const edit = await server.connection.protocol2CodeConverter.asWorkspaceEdit(action.edit);
  // A measure that is written above the hole moves it down.
  const shift = (edit?.get(editor.document.uri) ?? [])
    .map(({ range, newText }) => ({
      end: editor.document.offsetAt(range.end),
      growth: newText.length - editor.document.getText(range).length,
    }))
    .reduce((sum, { end, growth }) => (end < start ? sum + growth : sum), 0);
  if (!edit || editor.document.version !== version || !(await vscode.workspace.applyEdit(edit))) {
    throw new Error("the text changed in the meantime, so try again");
  }
  const edited = editor.document.version;
  const from = editor.document.positionAt(start + shift);
  const next = holeFrom(await server.request("beluga/holes", editor.document.uri, {}), from);
  if (editor.document.version !== edited) return;
  // With no hole left, the next key must not replace what was written.
  select(editor, next?.range ?? { start: editor.selection.end, end: editor.selection.end });
}

/** Runs something that the user asked for, and tells them if it fails. */
export async function reportingFailure(task: () => Promise<void>): Promise<void> {
  try {
    await task();
  } catch (error) {
    void vscode.window.showErrorMessage(`Beluga: ${reasonOf(error)}.`);
  }
}

/** A notification would turn `[text](target)` into a link, and Beluga is full of brackets. */
export function inform(text: string): void {
  void vscode.window.showInformationMessage(text.replaceAll("](", "] ("));
}

export function registerHoleCommands(
  server: Server,
  search: (editor: vscode.TextEditor, hole: Range) => Promise<void>,
): vscode.Disposable {
  const command = (
    name: string,
    choose: typeof nextHole,
    missing: string,
    run: (editor: vscode.TextEditor, hole: Range) => Promise<void> | void,
  ) =>
    vscode.commands.registerCommand(`beluga.${name}`, () =>
      reportingFailure(async () => {
        const editor = vscode.window.activeTextEditor;
        if (!editor || !isSource(editor.document)) return;
        const cursor = editor.selection.start;
        const hole = choose(await server.request("beluga/holes", editor.document.uri, {}), cursor);
        if (hole) await run(editor, hole.range);
        else void vscode.window.showInformationMessage(missing);
      }),
    );

  const noneOnLine = "There is no hole on this line. Type ? to make one.";
  const refining = (name: string, prompt: string, impossible: string) =>
    command(name, holeNear, noneOnLine, async (editor, hole) => {
      const refinements = await refinementsAt(server, editor.document, hole, `${holeActionKind}.${name}`);
      const items = refinements.map((refinement) => ({ label: refinement.action.title, refinement }));
      if (items.length === 0) void vscode.window.showInformationMessage(impossible);
      const chosen = items.length > 1 ? await vscode.window.showQuickPick(items, { placeHolder: prompt }) : items[0];
      if (chosen) await refine(server, editor, chosen.refinement);
    });

  return vscode.Disposable.from(
    command("nextHole", nextHole, "This file has no holes.", select),
    command("previousHole", previousHole, "This file has no holes.", select),
    command("search", holeNear, noneOnLine, search),
    refining("introduce", "What to introduce", "This goal has no arguments to introduce."),
    refining("split", "The variable to split on", "No variable can be split here."),
    refining("induction", "The induction hypothesis to use", "Nothing smaller is at hand. Split on an argument first."),
    refining("fill", "What to fill the hole with", "No hypothesis or single constructor fits this goal."),
  );
}
