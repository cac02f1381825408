/** Gathers what the goal panel shows for one position. */
import * as path from "node:path";
import * as vscode from "vscode";
import { type Refinement, refinementsAt } from "../holes";
import { holeActionKind } from "../protocol";
import type { Server } from "../server";
import type { Message, Report } from "./messages";

function messagesOn(document: vscode.TextDocument, line: number, omitted: string[]): Message[] {
  return vscode.languages
    .getDiagnostics(document.uri)
    .filter(({ range }) => range.start.line <= line && line <= range.end.line)
    .filter(({ code }) => !omitted.includes(String(typeof code === "object" ? code.value : code).replace(/\/.*/, "")))
    .map(({ severity, message }) => ({
      severity: (["error", "warning"] as const).at(severity) ?? "info",
      text: message,
    }));
}

export async function gather(
  server: Server,
  document: vscode.TextDocument,
  cursor: vscode.Position,
  showImplicit: boolean,
  token: vscode.CancellationToken,
): Promise<{ report: Report; refinements: Refinement[] }> {
  const position = { line: cursor.line, character: cursor.character };
  const [goal, holes] = await Promise.all([
    server.request("beluga/goal", document.uri, { position, showImplicit, withDisplay: true }, token),
    server.request("beluga/holes", document.uri, { withGoals: true }, token),
  ]);
  const converter = server.connection.protocol2CodeConverter;
  const current = holes.find(({ range }) => converter.asRange(range).contains(cursor));
  const refinements = current ? await refinementsAt(server, document, current.range, holeActionKind, token) : [];
  const report = {
    place: `${path.posix.basename(document.uri.path)}:${cursor.line + 1}:${cursor.character + 1}`,
    goal,
    actions: refinements.map(({ action }) => ({ title: action.title, kind: action.kind?.split(".").at(-1) ?? "" })),
    // The sections about the goal show these.
    messages: messagesOn(document, cursor.line, goal?.counterexample ? ["hole", "counterexample"] : ["hole"]),
    holes: holes.map((hole) => ({
      range: hole.range,
      label: `Line ${hole.range.start.line + 1}${hole.name === null ? "" : ` ?${hole.name}`}`,
      text: hole.goal ?? document.lineAt(document.validatePosition(converter.asRange(hole.range).start)).text.trim(),
      isCurrent: hole === current,
    })),
  };
  return { report, refinements };
}
