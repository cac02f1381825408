import assert from "node:assert/strict";
import { it } from "node:test";
import { Closers } from "../../src/input/closers";

/** Types each of `keys` at the cursor, and only then removes the surplus. A pair leaves the cursor in its middle. */
function typed(keys: string[]): string {
  const closers = new Closers();
  let [text, cursor] = ["", 0];
  for (const key of keys) {
    if (key === "→") closers.leave(++cursor);
    else if (key === "←") closers.leave(--cursor);
    else {
      closers.observe([{ rangeOffset: cursor, rangeLength: 0, text: key }]);
      text = text.slice(0, cursor) + key + text.slice(cursor);
      cursor += key === "()" || key === "[]" ? 1 : key.length;
    }
  }
  return text.replace(/./gs, (letter, offset: number) => (closers.surplus.includes(offset) ? "" : letter));
}

it("gives the typed text, whichever brackets were closed automatically", () => {
  for (const outer of ["(", "()"])
    for (const middle of ["[", "[]"])
      for (const inner of ["(", "()"])
        assert.equal(typed([outer, middle, inner, "a", "\n", ")", "]", "\n", "  )", ";"]), "([(a\n)]\n  );");
});

it("keeps a bracket that the cursor has passed", () => {
  assert.equal(typed(["()", "a", "\n", "→", "←", ")"]), "(a\n))");
});

it("forgets a bracket that VS Code has typed over", () => {
  const closers = new Closers();
  closers.observe([{ rangeOffset: 0, rangeLength: 0, text: "()" }]);
  closers.observe([{ rangeOffset: 1, rangeLength: 0, text: "()" }]);
  closers.observe([{ rangeOffset: 2, rangeLength: 1, text: ")" }]);
  closers.observe([{ rangeOffset: 2, rangeLength: 0, text: ")" }]);
  assert.deepEqual(closers.surplus, []);
});
