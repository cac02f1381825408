/** What the extension and the goal panel's page tell each other. */
import type { Location, Range } from "vscode-languageclient";
import type { Goal } from "../protocol";

export interface Message {
  severity: "error" | "warning" | "info";
  text: string;
}

/** What there is to know at the cursor. */
export interface Report {
  place: string;
  goal: Goal | null;
  /** Each has the last part of its code action's kind, such as `split`. */
  actions: { title: string; kind: string }[];
  messages: Message[];
  holes: { range: Range; label: string; text: string; isCurrent: boolean }[];
}

export interface View {
  showImplicit: boolean;
  goalFirst: boolean;
  paused: boolean;
  content: Report | { notice: string };
}

export type Intent =
  | { type: "ready" | "toggleImplicit" | "toggleGoalFirst" | "togglePause" }
  | { type: "refine"; title: string }
  | { type: "select"; range: Range }
  | { type: "reveal"; location: Location };
