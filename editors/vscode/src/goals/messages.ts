/** What the extension and the goal panel's page tell each other. */
import type { Range } from "vscode-languageclient";
import type { Goal } from "../protocol";

export interface Message {
  severity: "error" | "warning" | "info";
  text: string;
}

/** What there is to know at the cursor. */
export interface Report {
  place: string;
  goal: Goal | null;
  actions: string[];
  messages: Message[];
  holes: { range: Range; label: string; source: string; isCurrent: boolean }[];
}

export interface View {
  showImplicit: boolean;
  paused: boolean;
  content: Report | { notice: string };
}

export type Intent =
  | { type: "ready" | "toggleImplicit" | "togglePause" }
  | { type: "refine"; title: string }
  | { type: "select"; range: Range };
