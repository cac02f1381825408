/** The server's additions to the Language Server Protocol. docs/language-server.md describes them. */
import type {
  Location,
  Range,
  TextDocumentIdentifier,
  TextDocumentPositionParams,
  Position,
  WorkspaceEdit,
} from "vscode-languageclient";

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

/** An instance of a statement or a goal whose conclusion fails. */
export interface Counterexample {
  /** Null if it is about the statement. */
  hole: string | null;
  isCertain: boolean;
  variables: Assignment[];
  premises: Assignment[];
  conclusion: string;
  /** The rest of a sentence about the conclusion. */
  verdict: string;
}

export interface Assignment {
  /** Empty for a premise that has none. */
  name: string;
  type: string;
  value: string;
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
  /** That of this hole, or else of the statement, once one has been found. */
  counterexample?: Counterexample;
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

export interface SearchOutcome {
  summary: string;
  /** Whether all that was asked for is proved, from proved lemmas. */
  isComplete: boolean;
  /** Null if nothing was found. */
  edit: WorkspaceEdit | null;
  /** What takes the place of a single hole. */
  text: string | null;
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
  "beluga/search": {
    params: DocumentParams & { position?: Position; brief?: boolean; workDoneToken?: string };
    result: SearchOutcome;
  };
  "beluga/refute": { params: TextDocumentPositionParams & { workDoneToken?: string }; result: { summary: string } };
  "beluga/projectStatus": { params: DocumentParams; result: ProjectStatus };
  "beluga/selectProject": { params: DocumentParams & { project: string | null }; result: null };
}

/** The parent of the code action kinds that refine a hole. */
export const holeActionKind = "refactor.rewrite.beluga";
