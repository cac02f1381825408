/** Which documents the server sees. */
import * as vscode from "vscode";
import { looksLikeProject } from "./projectFile";

export const documentSelector = [
  { language: "beluga", scheme: "file" },
  { language: "beluga", scheme: "untitled" },
  { language: "beluga-project", scheme: "file" },
];

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector, document) > 0;
}

export function isSource(document: vscode.TextDocument): boolean {
  return document.languageId === "beluga" && isServed(document);
}

/** Gives each `.cfg` file that lists Beluga sources its language, once, so that the user can change it back. */
export function detectProjectFiles(): vscode.Disposable {
  const detected = new WeakSet<vscode.TextDocument>();
  const detect = async (document: vscode.TextDocument) => {
    const isUnclaimed = ["properties", "ini", "plaintext"].includes(document.languageId);
    if (!isUnclaimed || !document.uri.path.endsWith(".cfg") || detected.has(document)) return;
    if (!looksLikeProject(document.getText())) return;
    detected.add(document);
    await vscode.languages.setTextDocumentLanguage(document, "beluga-project");
  };
  for (const document of vscode.workspace.textDocuments) void detect(document);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(detect),
    vscode.workspace.onDidSaveTextDocument(detect),
  );
}
