import assert from "node:assert/strict";
import { it } from "node:test";
import { hypothesisLines } from "../../src/webview/hypotheses";
import { layOut } from "../../src/webview/layout";

const names = new Map([
  ["par", { infix: true }],
  ["Pi.red", { infix: true }],
]);
const lines = (text: string, columns: number) => layOut(text, columns, names).join("").split("\n");

it("changes nothing but blanks, at any width", () => {
  for (const text of [
    "[ ⊢ le z N]",
    "[|- <M; N>] -> $[g |-# h] * T [g,x:tm ⊢ #p.1[..]]",
    "{x : tm} (g : ctx) [g, b : block (x : tm, u : of x 𝟘) ⊢ lam (\\x. M[.., b.1, x])]",
    "odd ) ] ( [ → ⊢",
    "",
  ]) {
    assert.deepEqual(lines(text, 200), [text]);
    for (let columns = -1; columns < 60; columns++)
      assert.equal(lines(text, columns).join(" ").replace(/ +/g, " "), text);
  }
});

it("breaks at the loosest joint first", () => {
  const type = "[g, w : name ⊢ (out X P par inp X Q) Pi.red (res (\\x. P[.., x] par Q[.., x]))]";
  assert.deepEqual(lines(type, 70), [
    "[g, w : name ⊢",
    "   (out X P par inp X Q) Pi.red (res (\\x. P[.., x] par Q[.., x]))]",
  ]);
  assert.deepEqual(lines(type, 40), [
    "[g, w : name ⊢",
    "   (out X P par inp X Q)",
    "   Pi.red (res",
    "             (\\x. P[.., x]",
    "                  par Q[.., x]))]",
  ]);
  assert.deepEqual(lines("f : [g ⊢ step P Q] → [g ⊢ step Q R] → [g ⊢ R]", 40), [
    "f : [g ⊢ step P Q]",
    "    → [g ⊢ step Q R]",
    "    → [g ⊢ R]",
  ]);
});

it("keeps a qualified name whole, and parts a projection", () => {
  assert.deepEqual(layOut("Pi.red b.1", 80, names), ["Pi.red", " ", "b", ".", "1"]);
});

it("gathers the hypotheses of one type", () => {
  const meta = (name: string, type: string, value?: string) => ({
    name,
    type,
    value,
    kind: "meta" as const,
    accessible: true,
  });
  const all = [meta("M", "[ ⊢ n]"), meta("D", "[ ⊢ le M M]"), meta("N", "[ ⊢ n]"), meta("K", "[ ⊢ n]", "[ ⊢ z]")];
  assert.deepEqual(hypothesisLines([...all, { ...meta("x", "[ ⊢ n]"), kind: "value" }]), [
    "M, N, x : [ ⊢ n]",
    "D : [ ⊢ le M M]",
    "K : [ ⊢ n] = [ ⊢ z]",
  ]);
  const open = [meta("P", "[x:n ⊢ p x]"), meta("Q", "[y:n ⊢ p y]"), meta("R", "[y:n ⊢ p x]")];
  assert.deepEqual(hypothesisLines(open), ["P, Q : [x:n ⊢ p x]", "R : [y:n ⊢ p x]"]);
});

it("hangs the body of an existential type under its binders", () => {
  assert.deepEqual(lines("exists {Q : [g ⊢ proc]} (R : [g ⊢ proc]) [g ⊢ step P Q] * [g ⊢ step Q R]", 44), [
    "exists {Q : [g ⊢ proc]} (R : [g ⊢ proc])",
    "  [g ⊢ step P Q] * [g ⊢ step Q R]",
  ]);
});
