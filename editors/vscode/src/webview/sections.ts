/** What the page shows of a report. */
import type { Report, View } from "../goals/messages";
import type { Display, Goal, InductionHypothesis } from "../protocol";
import { Printer } from "./code";
import { button, element, section } from "./elements";
import { hypothesisLines } from "./hypotheses";
import { counterexampleSection, labelled, searchSection } from "./searches";

type Actions = Report["actions"];

/** A piece of the page. It is drawn again only when `source` changes. */
export interface Part {
  source: unknown;
  draw: () => Node[];
}

function hypothesisRows(printer: Printer, { hypotheses }: Display): Node[] {
  const rows = (accessible: boolean, margin: number) =>
    hypothesisLines(hypotheses.filter((hypothesis) => hypothesis.accessible === accessible)).map((line) =>
      element("div", "hypothesis", printer.code("", line, margin)),
    );
  const hidden = hypotheses.filter(({ accessible }) => !accessible).map(({ name }) => name);
  const title = `${hidden.length} that cannot be named: ${hidden.join(", ")}`;
  return [...rows(true, 0), ...section("unnamed", title, rows(false, 2), false)];
}

/** A row for each verb, such as "Split on", with a button for each of its objects. */
function actionRows(actions: Actions): Node[] {
  const verbs = new Map<string, Node[]>();
  for (const { title } of actions.filter(({ kind }) => kind !== "induction")) {
    const [, verb = "", object = title] = /^(Split on|Unbox|Fill with) (.*)$/s.exec(title) ?? [];
    const node = button(verb ? "action code" : "action", { type: "refine", title }, object);
    node.ariaLabel = title;
    verbs.set(verb, [...(verbs.get(verb) ?? []), node]);
  }
  return Array.from(verbs, ([verb, buttons]) =>
    element("div", "actions", ...(verb ? [element("span", "label", verb)] : []), element("div", "", ...buttons)),
  );
}

function inductionRow(printer: Printer, { call, premises, conclusion }: InductionHypothesis, actions: Actions): Node {
  const row = (label: Node | string, text: string) => labelled(printer, label, text);
  const title = actions.find((action) => action.kind === "induction" && action.title.endsWith(` ${call}`))?.title;
  const use = title === undefined ? undefined : button("action primary", { type: "refine", title }, "Use");
  if (use) use.title = "Write the call, name its result, and add a measure if there is none";
  return element(
    "div",
    "call",
    row(use ?? "", call),
    ...premises.map((premise) => row("needs", premise)),
    row("gives", conclusion),
  );
}

function goalParts(goal: Goal, actions: Actions, view: View, columns: number): Part[] {
  const { declaration, hole, counterexample } = goal;
  const { goalFirst, offer, isSearching } = view;
  // An older server gives only the plain fields.
  const display = goal.display ?? { ...goal, inductionHypotheses: [], names: {} };
  const printer = new Printer(columns, display);
  const title = hole === null ? `Expected type in ${declaration}` : `Goal ${hole} in ${declaration}`;
  const state = () => {
    const rows = [[element("div", "conclusion", printer.code("goal", display.goal))], hypothesisRows(printer, display)];
    return section("state", title, (goalFirst ? rows : rows.reverse()).flat());
  };
  const steps = () => {
    const calls = display.inductionHypotheses.map((hypothesis) => inductionRow(printer, hypothesis, actions));
    return [...section("calls", "Induction hypotheses", calls), ...section("steps", "Steps", actionRows(actions))];
  };
  return [
    { source: [title, display, goalFirst], draw: state },
    {
      source: [declaration, display, counterexample],
      draw: () => (counterexample ? counterexampleSection(printer, declaration, counterexample) : []),
    },
    { source: [display, actions], draw: steps },
    // What is found comes after the steps, so that it moves no button from under the pointer.
    {
      source: [hole, display, offer, isSearching],
      draw: () => (hole === null ? [] : searchSection(printer, offer, isSearching)),
    },
  ];
}

function holeRow({ range, label, text, isCurrent }: Report["holes"][number]): Node {
  const content = [element("span", "line", label), new Printer(Infinity).code("", text)];
  const node = button(isCurrent ? "hole current" : "hole", { type: "select", range }, ...content);
  node.title = text;
  return node;
}

function notice(text: string): Part {
  return { source: text, draw: () => [element("p", "notice", text)] };
}

export function parts(view: View, columns: number): Part[] {
  if ("notice" in view.content) return [notice(view.content.notice)];
  const { goal, actions, messages, holes } = view.content;
  const messageRows = () => messages.map(({ severity, text }) => element("div", `message code ${severity}`, text));
  return [
    ...(goal
      ? goalParts(goal, actions, view, columns)
      : [notice("No goal here. Move the cursor into a proof, or type ? to make a hole.")]),
    { source: { messages }, draw: () => section("messages", "Messages on this line", messageRows()) },
    { source: { holes }, draw: () => section("holes", `Holes in this file (${holes.length})`, holes.map(holeRow)) },
  ];
}
