/**
 * Backslash abbreviations. A backslash also starts an LF lambda, `\x. M`, so no name is a single letter, and a name is
 * only replaced once a character that cannot continue a lambda follows it.
 */

const greekNames =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi chi psi omega";
const greek = greekNames.split(" ").flatMap((name, index): [string, string][] => {
  const letter = "αβγδεζηθικλμνξοπρστυφχψω".charAt(index);
  return [
    [name, letter],
    [name.charAt(0).toUpperCase() + name.slice(1), letter.toUpperCase()],
  ];
});

const symbols = {
  "⊢": "|- vdash",
  "→": "-> to",
  "←": "<- gets",
  "⇒": "=> Rightarrow",
  "…": "ldots",
  "≡": "== equiv",
  "≈": "approx",
  "∼": "sim",
  "≠": "neq",
  "≤": "<= leq",
  "≥": ">= geq",
  "×": "times",
  "⊗": "otimes",
  "⊕": "oplus",
  "⊸": "multimap",
  "∧": "wedge",
  "∨": "vee",
  "¬": "neg",
  "⊤": "top",
  "⊥": "bot",
  "∀": "forall",
  "∃": "exists",
  "∈": "in",
  "∘": "circ",
  "↦": "mapsto",
  "⇓": "Downarrow",
};

export const abbreviations: ReadonlyMap<string, string> = new Map([
  ...greek,
  ...Object.entries(symbols).flatMap(([symbol, names]) =>
    names.split(" ").map((name): [string, string] => [name, symbol]),
  ),
]);

/** What follows the last backslash of `before`, if it could be the start of an abbreviation. */
export function nameAtEnd(before: string): string | undefined {
  return /\\([A-Za-z|<>=-]+)$/.exec(before)?.[1];
}

/** The abbreviation that typing `typed` between `before` and `after` completes, with its backslash. */
export function completedBy(
  typed: string,
  before: string,
  after: string,
): { source: string; symbol: string } | undefined {
  const name = nameAtEnd(before) ?? "";
  const symbol = abbreviations.get(name);
  if (symbol === undefined) return undefined;
  const source = `\\${name}`;
  // In `\\alpha.` the first backslash is the lambda's, so the second is ours whatever follows.
  const isBinderName = before.endsWith(`\\${source}`);
  const isLambda = !isBinderName && /^[A-Za-z]/.test(name) && /^\s*\./.test(typed + after);
  // Brackets can come with their automatic partner, and a new line with its indentation.
  const endsName = /^(?:\s+|[()[\]{},:;.]|\(\)|\[\]|\{\})$/.test(typed);
  return endsName && !isLambda ? { source, symbol } : undefined;
}
