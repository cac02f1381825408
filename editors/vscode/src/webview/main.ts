/** The goal panel's page. Strings only ever become text nodes. */
import type { Intent, Report, View } from "../goals/messages";
import type { Goal, Hypothesis } from "../protocol";

const host = acquireVsCodeApi();
const collapsed = new Set<string>();

function send(intent: Intent): void {
  host.postMessage(intent);
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function button(className: string, intent: Intent, ...children: (Node | string)[]): HTMLElement {
  const node = element("button", className, ...children);
  node.addEventListener("click", () => {
    send(intent);
  });
  return node;
}

function checkbox(intent: Intent): HTMLInputElement {
  const node = element("input", "");
  node.type = "checkbox";
  node.addEventListener("change", () => {
    send(intent);
  });
  return node;
}

/** Beluga text, with its turnstiles and arrows set off. */
function code(className: string, text: string): HTMLElement {
  const pieces = text
    .split(/(⊢|\|-|→|->)/)
    .map((piece, index) => (index % 2 ? element("span", "symbol", piece) : piece));
  return element("span", `code ${className}`, ...pieces);
}

/** A section that stays collapsed across updates, or nothing if it has no rows. */
function section(id: string, title: string, rows: Node[]): Node[] {
  if (rows.length === 0) return [];
  const node = element("details", id, element("summary", "", title), ...rows);
  node.open = !collapsed.has(id);
  node.addEventListener("toggle", () => (node.open ? collapsed.delete(id) : collapsed.add(id)));
  return [node];
}

function hypothesisRow({ name, type, value, kind, accessible }: Hypothesis): Node {
  const row = element("div", `hypothesis ${kind}`, code("name", name), code("separator", " : "), code("type", type));
  if (value !== undefined) row.append(code("separator", " = "), code("type", value));
  row.classList.toggle("inaccessible", !accessible);
  const role = { meta: "Meta-variable", value: "Program variable", bound: "Bound LF variable" }[kind];
  row.title = accessible ? role : `${role} that cannot be named here`;
  return row;
}

function goalSection(goal: Goal | null, actions: string[]): Node[] {
  if (!goal) return [element("p", "notice", "No goal here. Move the cursor into a proof, or type ? to make a hole.")];
  const title =
    goal.hole === null ? `Expected type in ${goal.declaration}` : `Goal ${goal.hole} in ${goal.declaration}`;
  return section("state", title, [
    ...goal.hypotheses.map(hypothesisRow),
    element("div", "conclusion", code("goal", goal.goal)),
    element("div", "actions", ...actions.map((action) => button("action", { type: "refine", title: action }, action))),
  ]);
}

function sections({ goal, actions, messages, holes }: Report): Node[] {
  const callRows = (goal?.recursiveCalls ?? []).map((call) => element("div", "call", code("", call)));
  const messageRows = messages.map(({ severity, text }) => element("div", `message code ${severity}`, text));
  const holeRows = holes.map(({ range, label, source, isCurrent }) =>
    button(
      isCurrent ? "hole current" : "hole",
      { type: "select", range },
      element("span", "line", label),
      code("", source),
    ),
  );
  return [
    ...goalSection(goal, actions),
    ...section("calls", "Recursive calls allowed here", callRows),
    ...section("messages", "Messages on this line", messageRows),
    ...section("holes", `Holes in this file (${holes.length})`, holeRows),
  ];
}

const place = element("span", "place");
const implicit = checkbox({ type: "toggleImplicit" });
const pause = checkbox({ type: "togglePause" });
const main = element("main", "");
document.body.append(
  element(
    "header",
    "",
    place,
    element("label", "", implicit, "Implicit arguments"),
    element("label", "", pause, "Pause"),
  ),
  main,
);

let shown = "";
window.addEventListener("message", ({ data: { showImplicit, paused, content } }: MessageEvent<View>) => {
  implicit.checked = showImplicit;
  pause.checked = paused;
  // Redrawing equal content would drop the user's text selection and keyboard focus.
  const serialized = JSON.stringify(content);
  if (serialized === shown) return;
  shown = serialized;
  place.textContent = "notice" in content ? "" : content.place;
  main.replaceChildren(...("notice" in content ? [element("p", "notice", content.notice)] : sections(content)));
});
send({ type: "ready" });
