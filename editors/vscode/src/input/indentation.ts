/** Where a line belongs, given the text before it. VS Code's own rules cannot find what a `|` or `;` goes with. */
import configuration from "../../language-configuration.json";

/** What can make a line move: the token that starts it, or the end of the line before. */
export type Cue = "|" | ";" | "and" | "end" | "newline";

/** Something that has begun and not ended. */
interface Frame {
  kind: "module" | "datatype" | "declaration" | "bracket" | "match" | "let" | "inline let";
  /** That of the line on which it begins. */
  indentation: string;
  /** The blanks that reach its last `|`. */
  bar?: string;
}

const datatypes = new Set(["LF", "inductive", "stratified", "coinductive"]);
const declarations = new Set(["rec", "proof", "schema", "typedef"]);
const tokenPattern = /%\{|\}%|%.*|\|-|[()[\]{}|;]|[^\s.,:;%|"\\()[\]{}<>⊢]+/g;

/** The tokens of a text that are outside comments, and last of all `%{` if one is left open. */
function* tokens(text: string): Generator<{ word: string; index: number }, undefined> {
  const pattern = new RegExp(tokenPattern);
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const { 0: word, index } = match;
    if (word === "%{") {
      const ends = /%\{|\}%/g;
      ends.lastIndex = pattern.lastIndex;
      for (let depth = 1; depth > 0;) {
        const end = ends.exec(text);
        if (!end) {
          yield { word, index };
          return;
        }
        depth += end[0] === "%{" ? 1 : -1;
      }
      pattern.lastIndex = ends.lastIndex;
    } else if (word === "}%") {
      pattern.lastIndex = index + 1;
      yield { word: "}", index };
    } else if (!word.startsWith("%")) yield { word, index };
  }
}

/** Follows the nesting of a text, which need not be correct. */
class Nesting {
  readonly frames: Frame[] = [];
  /** What the last token has ended, if anything. */
  ended: Frame | undefined;
  /** How much deeper than its keyword the last datatype has its constructors. */
  constructorStep = "";
  isInComment = false;

  constructor(private readonly text: string) {
    for (const { word, index } of tokens(text)) this.take(word, index);
  }

  /** The position of the innermost frame of one of these kinds, unless a bracket has opened since. */
  find(...kinds: Frame["kind"][]): number {
    const found = this.frames.findLastIndex(({ kind }) => kind === "bracket" || kinds.includes(kind));
    return kinds.some((kind) => kind === this.frames[found]?.kind) ? found : -1;
  }

  private lineBefore(index: number): string {
    return this.text.slice(this.text.lastIndexOf("\n", index) + 1, index);
  }

  private open(kind: Frame["kind"], index: number): void {
    this.frames.push({ kind, indentation: /^[ \t]*/.exec(this.lineBefore(index))?.[0] ?? "" });
  }

  private close(...kinds: Frame["kind"][]): void {
    const position = this.find(...kinds);
    if (position >= 0) this.ended = this.frames.splice(position)[0];
  }

  private declare(kind: Frame["kind"], index: number): void {
    this.frames.length = this.frames.findLastIndex((frame) => frame.kind === "module") + 1;
    this.open(kind, index);
  }

  private bar(index: number): void {
    const owner = this.frames[this.find("match", "datatype")];
    if (!owner) return;
    const before = this.lineBefore(index);
    owner.bar = before.replace(/[^\t]/gu, " ");
    if (owner.kind === "datatype" && owner.bar === before)
      this.constructorStep = before.slice(owner.indentation.length);
  }

  private take(word: string, index: number): void {
    const innermost = this.frames.at(-1)?.kind ?? "module";
    this.ended = undefined;
    if (datatypes.has(word) || (word === "and" && innermost === "datatype")) this.declare("datatype", index);
    else if (declarations.has(word)) this.declare("declaration", index);
    else if (word === "module") this.declare("module", index);
    else if (word === "let" && innermost === "module") this.open("declaration", index);
    else if (word === "let") this.open(this.lineBefore(index).trim() === "" ? "let" : "inline let", index);
    else if (word === "case" || word === "fun") this.open("match", index);
    else if ("([{".includes(word)) this.open("bracket", index);
    else if (")]}".includes(word)) this.close("bracket");
    else if (word === "in") this.close("let", "inline let");
    else if (word === ";") this.close("declaration", "datatype");
    else if (word === "end") this.close("module");
    else if (word === "|") this.bar(index);
    else if (word === "%{") this.isInComment = true;
  }
}

const openings = [/^[^%]*[([{]\s*$/, ...configuration.onEnterRules.map(({ beforeText }) => new RegExp(beforeText))];

/** Whether the line after this one goes a level in. */
export function opensBlock(line: string): boolean {
  return openings.some((opening) => opening.test(line));
}

/** The cue that typing `typed` gives to its own line, which holds `before` in front of it. */
export function cueOf(before: string, typed: string): Cue | undefined {
  const word = before.trimStart();
  if (word === "") return typed === "|" || typed === ";" ? typed : undefined;
  return (word === "and" || word === "end") && /^[\s;]/.test(typed) ? word : undefined;
}

/** The indentation of the line that follows `text`, or `undefined` to leave it as it is. */
export function indentationAfter(text: string, cue: Cue): string | undefined {
  const nesting = new Nesting(text);
  const innermost = (...kinds: Frame["kind"][]) => nesting.frames[nesting.find(...kinds)];
  if (nesting.isInComment) return undefined;
  switch (cue) {
    case "|": {
      const owner = innermost("match", "datatype");
      return owner?.bar ?? (owner?.kind === "datatype" ? owner.indentation + nesting.constructorStep : undefined);
    }
    case ";":
    case "and":
      return innermost("declaration", "datatype")?.indentation;
    case "end":
      return innermost("module")?.indentation;
    case "newline":
      return nesting.ended?.kind === "bracket" || nesting.ended?.kind === "inline let"
        ? undefined
        : nesting.ended?.indentation;
  }
}
