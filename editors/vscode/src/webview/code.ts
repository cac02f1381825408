/** Beluga text on the page: broken into lines, with names that are coloured and lead somewhere. */
import type { Display, Meaning } from "../protocol";
import { element, send } from "./elements";
import { layOut, tokenize } from "./layout";

const modifier = navigator.userAgent.includes("Mac") ? "Cmd" : "Ctrl";
/** How long the pointer rests on a name before its card appears, in milliseconds. */
const restingTime = 250;
const card = element("div", "card");
let timer: ReturnType<typeof setTimeout> | undefined;

export function hideCard(): void {
  clearTimeout(timer);
  card.remove();
}

function showCard(name: HTMLElement, content: Node[]): void {
  card.replaceChildren(...content);
  Object.assign(card.style, { left: "0", top: "0" });
  document.body.append(card);
  const { left, top, bottom } = name.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const isBelow = bottom + card.offsetHeight < clientHeight || top < card.offsetHeight;
  card.style.left = `${Math.max(4, Math.min(left, clientWidth - card.offsetWidth - 4))}px`;
  card.style.top = `${isBelow ? bottom + 2 : top - card.offsetHeight - 2}px`;
}

const keyword = /^(fn|mlam|fun|case|of|let|in|impossible|total|intros|split|invert|as|by|unbox|unboxed|solve|exists)$/;

function isLocal(kind: Meaning["kind"]): boolean {
  return kind === "meta" || kind === "value" || kind === "bound";
}

export class Printer {
  private readonly names: Map<string, Meaning>;
  private readonly hidden: Set<string>;

  constructor(
    private readonly columns: number,
    { names, hypotheses }: Pick<Display, "names" | "hypotheses"> = { names: {}, hypotheses: [] },
  ) {
    this.names = new Map(Object.entries(names));
    this.hidden = new Set(hypotheses.filter(({ accessible }) => !accessible).map(({ name }) => name));
  }

  /** For text whose variables are its own, whatever the hypotheses are called. */
  get closed(): Printer {
    return this.knowing((_, { kind }) => !isLocal(kind));
  }

  /** For text that is to be written at the hole. */
  get written(): Printer {
    return this.knowing((name) => !this.hidden.has(name));
  }

  private knowing(isKnown: (name: string, meaning: Meaning) => boolean): Printer {
    const names = Object.fromEntries([...this.names].filter(([name, meaning]) => isKnown(name, meaning)));
    return new Printer(this.columns, { names, hypotheses: [] });
  }

  /** `margin` is how many columns are taken already. */
  code(className: string, text: string, margin = 0): HTMLElement {
    return this.coloured(className, layOut(text, this.columns - margin, this.names));
  }

  /** Text that has its lines already. One that is too long wraps, deeper than it starts. */
  lines(text: string): HTMLElement[] {
    return text.split(/\r\n?|\n/).map((line) => {
      const content = line.trimStart();
      const node = element(
        "div",
        "line",
        this.coloured(
          "",
          tokenize(content, (name) => this.names.has(name)),
        ),
      );
      node.style.setProperty("--depth", String(line.length - content.length));
      return node;
    });
  }

  private coloured(className: string, tokens: string[]): HTMLElement {
    let depth = 0;
    const pieces = tokens.map((token) => {
      depth += Number(token === "[") - Number(token === "]");
      const meaning = this.names.get(token);
      // Within a box, the name of a program variable can only be that of a bound one.
      if (meaning && !(meaning.kind === "value" && depth > 0)) return this.name(token, meaning);
      if (/^(⊢#?|\|-#?|→|->|\*)$/.test(token)) return element("span", "symbol", token);
      if (keyword.test(token)) return element("span", "keyword", token);
      if (token.startsWith("?")) return element("span", "choice", token);
      return /^([.,:;=\\()[\]{}<>]|\.\.)$/.test(token) ? element("span", "punctuation", token) : token;
    });
    return element("span", `code ${className}`, ...pieces);
  }

  private name(text: string, meaning: Meaning): HTMLElement {
    const node = element("span", `name ${meaning.kind}`, text);
    node.classList.toggle("inaccessible", this.hidden.has(text));
    node.addEventListener("mouseenter", () => {
      timer = setTimeout(() => {
        showCard(node, this.explanation(text, meaning));
      }, restingTime);
    });
    node.addEventListener("mouseleave", hideCard);
    const { definition: location } = meaning;
    if (location) {
      node.addEventListener("mousemove", (event) => node.classList.toggle("link", event.ctrlKey || event.metaKey));
      node.addEventListener("click", (event) => {
        if (event.ctrlKey || event.metaKey) send({ type: "reveal", location });
      });
    }
    return node;
  }

  private explanation(text: string, { kind, declaration, documentation, definition }: Meaning): Node[] {
    const printer = isLocal(kind) ? this : this.closed;
    const notes = [
      this.hidden.has(text) ? "It cannot be named here: write _ for it." : "",
      definition ? `${modifier}+click goes to its definition.` : "",
    ];
    return [
      element("div", "", printer.code("", declaration, 2)),
      ...(documentation === null ? [] : [element("div", "documentation", documentation)]),
      element("div", "note", notes.join(" ").trim()),
    ];
  }
}
