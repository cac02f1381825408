/** The server's additions to the Language Server Protocol. docs/editors.md describes them. */
import type { Range, TextDocumentIdentifier, TextDocumentPositionParams } from "vscode-languageclient";

export interface Hypothesis {
  name: string;
  type: string;
  /** What the enclosing patterns have shown it to be. */
  value?: string;
  kind: "meta" | "value" | "bound";
  /** False if the user cannot name it here. */
  accessible: boolean;
}

export interface Goal {
  declaration: string;
  range: Range;
  /** `?` or `?name` when the position is at a hole. */
  hole: string | null;
  goal: string;
  hypotheses: Hypothesis[];
  recursiveCalls: string[];
}

export interface Hole {
  range: Range;
  name: string | null;
}

export interface ProjectStatus {
  project: string | null;
  candidates: string[];
  proved: number;
  theorems: number;
  holes: number;
  errors: number;
}

interface DocumentParams {
  textDocument: TextDocumentIdentifier;
}

export interface Requests {
  "beluga/goal": { params: TextDocumentPositionParams & { showImplicit: boolean }; result: Goal | null };
  "beluga/holes": { params: DocumentParams; result: Hole[] };
  "beluga/projectStatus": { params: DocumentParams; result: ProjectStatus };
  "beluga/selectProject": { params: DocumentParams & { project: string | null }; result: null };
}

/** The parent of the code action kinds that refine a hole. */
export const holeActionKind = "refactor.rewrite.beluga";
