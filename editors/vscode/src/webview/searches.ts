/** The sections for what searches find. */
import type { Offer } from "../goals/messages";
import type { Counterexample } from "../protocol";
import type { Printer } from "./code";
import { button, element, section } from "./elements";

/** The columns that the label of a row takes. */
const labelColumns = 7;

export function labelled(printer: Printer, label: Node | string, text: string): HTMLElement {
  return element("div", "row", element("span", "label", label), printer.code("", text, labelColumns));
}

export function counterexampleSection(atGoal: Printer, declaration: string, found: Counterexample): Node[] {
  const { hole, isCertain, variables, premises, conclusion, verdict } = found;
  const printer = hole === null ? atGoal.closed : atGoal;
  const rows = [
    ...variables.map(({ name, value }, index) => labelled(printer, index === 0 ? "let" : "", `${name} = ${value}`)),
    ...premises.flatMap(({ name, type, value }) => [
      labelled(printer, "given", name ? `${name} : ${type}` : type),
      labelled(printer, "by", value),
    ]),
    labelled(printer, premises.length > 0 ? "but" : "then", conclusion),
    element("div", "row", element("span", "label"), verdict),
  ];
  const subject = hole === null ? declaration : "this goal";
  const title = isCertain ? `Counterexample: ${subject} is false` : `Possible counterexample to ${subject}`;
  return section("counterexample", title, [element("div", isCertain ? "instance certain" : "instance", ...rows)]);
}

export function searchSection(printer: Printer, offer: Offer, isSearching: boolean): Node[] {
  const row = (note: string, ...buttons: Node[]) =>
    element("div", "actions", element("div", "", ...buttons, element("span", "note", note)));
  const search = (label: string) => button("action", { type: "search" }, label);
  const rows = (): Node[] => {
    if (isSearching) return [row("Searching…", button("action", { type: "cancelSearch" }, "Cancel"))];
    if (offer.state !== "found") {
      const notes = { idle: "", looking: "Having a brief look…", nothing: "A brief look found none." };
      return [row(notes[offer.state], search("Search for a proof"))];
    }
    const use = button("action primary", { type: "useOffer" }, "Use");
    use.ariaLabel = "Use what was found";
    const buttons = offer.isComplete ? [use] : [use, search("Search longer")];
    const className = offer.isComplete ? "proof code complete" : "proof code";
    return [row(offer.summary, ...buttons), element("div", className, ...printer.written.lines(offer.text))];
  };
  return section("search", "Proof search", rows());
}
