import assert from "node:assert/strict";
import { test } from "node:test";
import { holeFrom, holeNear, nextHole, previousHole } from "../../src/holeOrder";

function hole(name: string, line: number, character: number) {
  return { name, range: { start: { line, character }, end: { line, character: character + 2 } } };
}

const holes = [hole("a", 1, 4), hole("b", 1, 10), hole("c", 5, 0)];

/** The name that `choose` gives at each of: before all, the start of a, the end of a, after b, the start of c. */
function choices(choose: typeof nextHole): string {
  const cursors = [
    [0, 0],
    [1, 4],
    [1, 6],
    [1, 20],
    [5, 0],
  ] as const;
  return cursors.map(([line, character]) => choose(holes, { line, character })?.name ?? "-").join("");
}

test("next and previous leave the current hole and wrap around", () => {
  assert.equal(choices(nextHole), "abbca");
  assert.equal(choices(previousHole), "cccbb");
  assert.equal(nextHole([], { line: 0, character: 0 }), undefined);
});

test("after an edit the cursor goes to a hole in it or after it", () => {
  assert.equal(choices(holeFrom), "aaacc");
});

test("commands take a hole on the cursor's line only", () => {
  assert.equal(choices(holeNear), "-aabc");
});
