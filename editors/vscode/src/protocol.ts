/** The server's additions to the Language Server Protocol. docs/editors.md describes them. */
import type { Location, Range, TextDocumentIdentifier, TextDocumentPositionParams } from "vscode-languageclient";

export interface Hypothesis {
  name: string;
  type: string;
  /** What the enclosing patterns have shown it to be. */
  value?: string;
  kind: "meta" | "value" | "bound";
  /** False if the user cannot name it here. */
  accessible: boolean;
}

/** A recursive call on something smaller. */
export interface InductionHypothesis {
  /** An expression, with a hole for each premise. */
  call: string;
  premises: string[];
  conclusion: string;
}

/** What a name in a goal stands for. */
export interface Meaning {
  kind: "type" | "constructor" | "function" | Hypothesis["kind"];
  infix: boolean;
  /** `name : type`. */
  declaration: string;
  documentation: string | null;
  definition: Location | null;
}

/** A goal for a person to read, with parentheses between different infix operators. */
export interface Display {
  goal: string;
  hypotheses: Hypothesis[];
  inductionHypotheses: InductionHypothesis[];
  /** A name that is not here is bound within a type. */
  names: Record<string, Meaning>;
}

export interface Goal {
  declaration: string;
  range: Range;
  /** `?` or `?name` when the position is at a hole. */
  hole: string | null;
  goal: string;
  hypotheses: Hypothesis[];
  recursiveCalls: string[];
  /** Given `withDisplay`. */
  display?: Display;
}

export interface Hole {
  range: Range;
  name: string | null;
  /** Given `withGoals`, if the hole has one. */
  goal?: string;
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
  "beluga/goal": {
    params: TextDocumentPositionParams & { showImplicit: boolean; withDisplay?: boolean };
    result: Goal | null;
  };
  "beluga/holes": { params: DocumentParams & { withGoals?: boolean }; result: Hole[] };
  "beluga/projectStatus": { params: DocumentParams; result: ProjectStatus };
  "beluga/selectProject": { params: DocumentParams & { project: string | null }; result: null };
}

/** The parent of the code action kinds that refine a hole. */
export const holeActionKind = "refactor.rewrite.beluga";
