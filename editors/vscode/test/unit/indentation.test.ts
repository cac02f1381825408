import assert from "node:assert/strict";
import { it } from "node:test";
import { type Cue, cueOf, indentationAfter } from "../../src/input/indentation";

function check(lines: string[], cue: Cue, depth: number | undefined): void {
  const wanted = depth === undefined ? undefined : " ".repeat(depth);
  assert.equal(indentationAfter(`${lines.join("\n")}\n`, cue), wanted, lines.join("\n"));
}

it("aligns a bar with those of its own match", () => {
  const outer = ["rec f : t =", "  fn x ⇒ case x of", "  | a ⇒"];
  check([...outer, "    let y = x in", "    y"], "|", 2);
  check([...outer, "    (case y of", "     | b ⇒", "       y"], "|", 5);
  check([...outer, "    (case y of", "     | b ⇒ y)"], "|", 2);
  check([...outer, "    let z = case y of", "      | b ⇒ y in", "    z"], "|", 2);
  check([...outer, "    [g |- M] % case x of | (", "    %{ ( %{ }% ( }%"], "|", 2);
  check(["rec 𝟘 : t = fun | a ⇒ b"], "|", 16);
});

it("leaves alone what it cannot place", () => {
  check(["rec f : t = case x of"], "|", undefined);
  check(["rec f : t = case x of", "| a ⇒ [g, x : tm"], "|", undefined);
  check(["rec f : t = case x of", "| a ⇒ [ ⊢ <M"], ";", undefined);
  check(["rec f : t = case x of", "| a ⇒ let y = x in"], "newline", undefined);
  check(["proof f : t = intros {", "  by g x as y;"], "newline", undefined);
  check(["LF t : type =", "| a : t", "%{ A table:"], "|", undefined);
});

it("indents constructors as the file does", () => {
  check(["LF t : type ="], "|", 0);
  check(["LF t : type =", "   | a : t;", "inductive U : ctype ="], "|", 3);
  check(["LF t : type =", "  | a : t", "and u : type ="], "|", 2);
});

it("returns to the declaration at its end", () => {
  const open = ["module M = struct", "  rec f : t =", "    case x of", "    | a ⇒"];
  check([...open, "      b"], ";", 2);
  check([...open, "      b"], "and", 2);
  check([...open, "      b; % done"], "newline", 2);
  check([...open, "      b;"], "end", 0);
  check([...open, "      let y =", "        b in"], "newline", 6);
  check(["let x =", "  y"], ";", 0);
  check(["rec broken : t = ((", "rec f : t =", "  y"], ";", 0);
});

it("takes cues only from the start of a line", () => {
  const cues = [cueOf("  ", "|"), cueOf("[g ", "|"), cueOf("  and", " "), cueOf("  end", "o"), cueOf("", "| a ⇒ b")];
  assert.deepEqual(cues, ["|", undefined, "and", undefined, undefined]);
});
