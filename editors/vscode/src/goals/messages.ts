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

/** How the brief search at the cursor's hole stands. */
export type Offer =
  { state: "idle" | "looking" | "nothing" } | { state: "found"; summary: string; text: string; isComplete: boolean };

export interface View {
  showImplicit: boolean;
  goalFirst: boolean;
  paused: boolean;
  offer: Offer;
  /** Whether a search that the user has asked for is running. */
  isSearching: boolean;
  content: Report | { notice: string };
}

export type Intent =
  | { type: "ready" | "toggleImplicit" | "toggleGoalFirst" | "togglePause" }
  | { type: "search" | "cancelSearch" | "useOffer" }
  | { type: "refine"; title: string }
  | { type: "select"; range: Range }
  | { type: "reveal"; location: Location };
