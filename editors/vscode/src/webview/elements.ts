/** The parts that the page is made of. Strings only ever become text nodes. */
import type { Intent } from "../goals/messages";

const host = acquireVsCodeApi();
/** Each section as it was last drawn, and then opened or closed by the user. */
const drawn = new Map<string, HTMLDetailsElement>();

export function send(intent: Intent): void {
  host.postMessage(intent);
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function button(className: string, intent: Intent, ...children: (Node | string)[]): HTMLElement {
  const node = element("button", className, ...children);
  node.addEventListener("click", () => {
    send(intent);
  });
  return node;
}

export function checkbox(intent: Intent): HTMLInputElement {
  const node = element("input", "");
  node.type = "checkbox";
  node.addEventListener("change", () => {
    send(intent);
  });
  return node;
}

/** A section that stays open or closed across updates, or nothing if it has no rows. */
export function section(id: string, title: string, rows: Node[], startsOpen = true): Node[] {
  if (rows.length === 0) return [];
  const node = element("details", id, element("summary", "", title), ...rows);
  node.open = drawn.get(id)?.open ?? startsOpen;
  drawn.set(id, node);
  return [node];
}
