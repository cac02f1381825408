/** Breaks printed Beluga into lines where its structure is loosest. The result is a list of tokens and blanks. */

/** Pieces that follow each other. */
interface Group {
  parts: Piece[];
  /** Between the parts: nothing, a blank, or a blank that may become a line break, as needed or all at once. */
  joint: "none" | "blank" | "fill" | "all";
  /** How much deeper than the group's start its further lines begin. */
  step: number;
  width: number;
}

type Piece = string | Group;

const word = String.raw`[^\s.,:;%|"\\()[\]{}<>⊢]+`;
const tokenPattern = new RegExp(String.raw`\s+|->|(?:\|-|⊢)#?(?= )|\.\.|${word}(?:\.${word})*|.`, "gu");
/** Something this narrow is not worth a line of its own. */
const narrow = 10;

/** A dotted name is one token if it is known as a whole. Otherwise it is a projection. */
export function tokenize(text: string, isKnown: (name: string) => boolean): string[] {
  const tokens = text.match(tokenPattern) ?? [];
  return tokens.flatMap((token) => (token === ".." || isKnown(token) ? token : token.split(/(\.)/).filter(Boolean)));
}

function widthOf(piece: Piece): number {
  return typeof piece === "string" ? Array.from(piece).length : piece.width;
}

function group(parts: Piece[], joint: Group["joint"], step = 0): Piece {
  const [first] = parts;
  if (parts.length === 1 && first !== undefined) return first;
  const blanks = joint === "none" ? 0 : Math.max(parts.length - 1, 0);
  return { parts, joint, step, width: parts.reduce<number>((sum, part) => sum + widthOf(part), blanks) };
}

function edge(piece: Piece | undefined, side: 0 | -1): string {
  return typeof piece === "object" ? edge(piece.parts.at(side), side) : (piece ?? "");
}

/** Cuts a list before each item that `starts` picks. */
function cut(words: Piece[], starts: (word: Piece, previous: Piece | undefined) => boolean): Piece[][] {
  const runs: Piece[][] = [];
  words.forEach((word, index) => {
    if (index === 0 || starts(word, words[index - 1])) runs.push([]);
    runs.at(-1)?.push(word);
  });
  return runs;
}

/** Finds the structure of what is between a pair of brackets, from the words that blanks separate. */
function structure(words: Piece[], isInfix: (name: string) => boolean): Piece {
  const inner = (some: Piece[]) => structure(some, isInfix);
  const hanging = (count: number) => {
    if (count === 0 || count === words.length) return undefined;
    const head = group(
      [inner(words.slice(0, count - 1)), ...words.slice(count - 1, count)].slice(count > 1 ? 0 : 1),
      "blank",
    );
    return group([head, inner(words.slice(count))], widthOf(head) <= narrow ? "blank" : "all", 2);
  };
  const after = (mark: RegExp) => hanging(words.findIndex((word) => typeof word === "string" && mark.test(word)) + 1);
  const listed = () => {
    const runs = cut(words, (_, previous) => [",", ";"].includes(edge(previous, -1)));
    return runs.length > 1 ? group(runs.map(inner), "fill") : undefined;
  };
  const operated = (isOperator: (name: string) => boolean) => {
    const runs = cut(words, (word) => typeof word === "string" && isOperator(word));
    const operand = (run: Piece[], index: number) =>
      index === 0 ? inner(run) : group([...run.slice(0, 1), ...(run.length > 1 ? [inner(run.slice(1))] : [])], "blank");
    return runs.length > 1 ? group(runs.map(operand), "all") : undefined;
  };
  const witnesses = () => {
    const body = words.slice(1, -1).findIndex((word) => !["{", "("].includes(edge(word, 0)));
    return words[0] === "exists" && body !== 0 ? hanging(body < 0 ? words.length - 1 : body + 1) : undefined;
  };
  return (
    after(/^(⊢|\|-)#?$/) ??
    after(/^=$/) ??
    listed() ??
    after(/^:$/) ??
    witnesses() ??
    operated((name) => name === "→" || name === "->") ??
    hanging(["\\", "{"].includes(edge(words[0], 0)) ? 1 : 0) ??
    operated((name) => name === "*") ??
    operated(isInfix) ??
    group(words, "fill", 2)
  );
}

/** Takes tokens up to a closing bracket, or all of them. */
function parse(tokens: string[], isInfix: (name: string) => boolean, isNested: boolean): Piece {
  const words: Piece[][] = [[]];
  for (let token = tokens.pop(); token !== undefined; token = tokens.pop()) {
    if (isNested && ")]}>".includes(token)) {
      tokens.push(token);
      break;
    }
    if (token.trim() === "") words.push([]);
    else if (!"([{<".includes(token)) words.at(-1)?.push(token);
    else words.at(-1)?.push(group([token, parse(tokens, isInfix, true), tokens.pop() ?? ""], "none"));
  }
  return structure(
    words.map((pieces) => group(pieces, "none")),
    isInfix,
  );
}

/** `names` has each name that is known, and whether it is an infix operator. */
export function layOut(text: string, columns: number, names: ReadonlyMap<string, { infix: boolean }>): string[] {
  const output: string[] = [];
  let column = 0;
  /** `following` is the width of what must stay on the piece's last line. */
  const print = (piece: Piece, following: number): void => {
    if (typeof piece === "string") {
      output.push(piece);
      column += widthOf(piece);
      return;
    }
    const { parts, joint, step, width } = piece;
    const [margin, fits] = [column + step, column + width + following <= columns];
    let wasBroken = false;
    parts.forEach((part, index) => {
      const rest = parts.slice(index + 1);
      const glued = joint === "none" && rest.every((other) => typeof other === "string");
      const tail = rest.length === 0 || glued ? following + widthOf(group(rest, "none")) : 0;
      const overflows = () => column + 1 + widthOf(part) + tail > columns;
      const breaks = !fits && (joint === "all" || (joint === "fill" && (wasBroken || overflows()) && column >= margin));
      if (index > 0 && breaks) {
        output.push(`\n${" ".repeat(margin)}`);
        column = margin;
      } else if (index > 0 && joint !== "none") print(" ", 0);
      const start = column;
      print(part, tail);
      wasBroken = column !== start + widthOf(part);
    });
  };
  const tokens = tokenize(text, (name) => names.has(name)).reverse();
  print(
    parse(tokens, (name) => names.get(name)?.infix === true, false),
    0,
  );
  return output.filter(Boolean);
}
