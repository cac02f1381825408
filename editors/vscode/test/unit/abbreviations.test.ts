import assert from "node:assert/strict";
import { test } from "node:test";
import { abbreviations, completedBy } from "../../src/input/abbreviations";

/** The text after typing `keys` one by one. */
function typing(keys: string): string {
  return Array.from(keys).reduce((text, key) => {
    const found = completedBy(key, text, "");
    return (found ? text.slice(0, -found.source.length) + found.symbol : text) + key;
  }, "");
}

test("an abbreviation is replaced when it ends", () => {
  assert.equal(typing("[\\Gamma, x \\|- M] \\to \\=> (\\omega)\\sigma\n"), "[Γ, x ⊢ M] → ⇒ (ω)σ\n");
});

test("lambdas are left alone", () => {
  for (const lambda of ["\\x. \\y.x ", "\\to. to ", "\\alpha'. \\pi1. M ", "\\x . x ", "\\(x : tm). x "])
    assert.equal(typing(lambda), lambda);
  assert.equal(completedBy(" ", "\\alpha", ". M"), undefined);
});

test("a lambda can bind a Greek letter", () => {
  assert.equal(typing("\\\\alpha. M"), "\\α. M");
});

test("automatic brackets and indentation end an abbreviation, but pasted text does not", () => {
  assert.equal(completedBy("[]", "\\sigma", "")?.symbol, "σ");
  assert.equal(completedBy("\n  ", "\\to", "")?.symbol, "→");
  assert.equal(completedBy(" pasted", "\\to", ""), undefined);
});

test("no single letter is an abbreviation", () => {
  assert.deepEqual(
    [...abbreviations.keys()].filter((name) => name.length < 2),
    [],
  );
});
