/** What the page shows of a report. */
import type { Report } from "../goals/messages";
import type { Display, Goal, InductionHypothesis } from "../protocol";
import { Printer } from "./code";
import { button, element, section } from "./elements";
import { hypothesisLines } from "./hypotheses";

type Actions = Report["actions"];

/** The columns that the labels of an induction hypothesis take. */
const labelColumns = 7;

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
  const row = (label: Node | string, text: string) =>
    element("div", "row", element("span", "label", label), printer.code("", text, labelColumns));
  const title = actions.find((action) => action.kind === "induction" && action.title.endsWith(` ${call}`))?.title;
  const use = title === undefined ? undefined : button("action", { type: "refine", title }, "Use");
  if (use) use.title = "Write the call, name its result, and add a measure if there is none";
  return element(
    "div",
    "call",
    row(use ?? "", call),
    ...premises.map((premise) => row("needs", premise)),
    row("gives", conclusion),
  );
}

function goalSections(goal: Goal, actions: Actions, goalFirst: boolean, columns: number): Node[] {
  // An older server gives only the plain fields.
  const display = goal.display ?? { ...goal, inductionHypotheses: [], names: {} };
  const printer = new Printer(columns, display);
  const title =
    goal.hole === null ? `Expected type in ${goal.declaration}` : `Goal ${goal.hole} in ${goal.declaration}`;
  const state = [[element("div", "conclusion", printer.code("goal", display.goal))], hypothesisRows(printer, display)];
  const calls = display.inductionHypotheses.map((hypothesis) => inductionRow(printer, hypothesis, actions));
  return [
    ...section("state", title, (goalFirst ? state : state.reverse()).flat()),
    ...section("calls", "Induction hypotheses", calls),
    ...section("steps", "Steps", actionRows(actions)),
  ];
}

export function sections({ goal, actions, messages, holes }: Report, goalFirst: boolean, columns: number): Node[] {
  const messageRows = messages.map(({ severity, text }) => element("div", `message code ${severity}`, text));
  const holeRows = holes.map(({ range, label, text, isCurrent }) => {
    const content = [element("span", "line", label), new Printer(Infinity).code("", text)];
    const node = button(isCurrent ? "hole current" : "hole", { type: "select", range }, ...content);
    node.title = text;
    return node;
  });
  return [
    ...(goal
      ? goalSections(goal, actions, goalFirst, columns)
      : [element("p", "notice", "No goal here. Move the cursor into a proof, or type ? to make a hole.")]),
    ...section("messages", "Messages on this line", messageRows),
    ...section("holes", `Holes in this file (${holes.length})`, holeRows),
  ];
}
