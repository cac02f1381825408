import assert from "node:assert/strict";
import { after, before, describe } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { eventually, patiently, scenario, Workbench } from "./workbench";

/** Lines end in `=`, `of`, `in`, a declared name, and a variable that a longer name begins with. */
const proof = `LF nat : type =
| z : nat
| s : nat -> nat
;

LF le : nat -> nat -> type =
| le_z : le z N
| le_s : le M N -> le (s M) (s N)
;

rec trans : [|- le M N] -> [|- le N K] -> [|- le M K] =
  / total d (trans _ _ _ d) /
  fn d, e => case d of
  | [|- le_z] => [|- le_z]
  | [|- le_s D] =>
    (case e of
    | [|- le_s E] =>
      let [|- F] =
        trans [|- D] [|- E] in
      [|- le_s F])
;

rec refl : {N : [|- nat]} [|- le N N] =
  / total n (refl n) /
  mlam N => case [|- N] of
  | [|- s M] => let [|- D] = refl [|- M] in
    [|- le_s D]
  | [|- z] =>
    [|- le_z];
% The end.
`;

describe("typing with default settings", () => {
  const workbench = new Workbench();
  for (const file of ["slow.bel", "fast.bel", "symbols.bel", "brackets.bel", "picked.bel"]) workbench.write(file, "");
  before(() => workbench.start("slow.bel"));
  after(() => workbench.stop());

  async function begin(file: string): Promise<void> {
    await workbench.open(file);
    await workbench.status("No project: 0/0 proved, 0 holes, 0 errors");
    await workbench.editor.click();
  }

  /**
   * Types every key but the indentation. Around each Enter there are `wait` milliseconds for suggestions to appear, and
   * for the highlighter to catch up, without which VS Code neither closes brackets nor indents.
   */
  async function typeLines(text: string, delay: number, wait: number): Promise<void> {
    for (const line of text.trimEnd().split("\n")) {
      await workbench.page.keyboard.type(line.trimStart(), { delay });
      await pause(wait);
      await workbench.page.keyboard.press("Enter");
      await pause(wait / 2);
    }
  }

  /** Types `text` and waits for the suggestion `number`. A request that a key overtakes brings none. */
  async function typeUntilSuggested(text: string): Promise<void> {
    await workbench.page.keyboard.type(text);
    await patiently(async (timeout) => {
      // With the list closed, the one that appears is the answer to the last key, and no other will replace it.
      const list = workbench.page.locator(".suggest-widget.visible");
      await workbench.page.keyboard.press("Space");
      await list.waitFor({ state: "hidden" });
      await workbench.page.keyboard.press("Backspace");
      await workbench.page.keyboard.press("Backspace");
      await workbench.page.keyboard.type(text.slice(-1));
      await list.locator(".monaco-list-row", { hasText: "number" }).waitFor({ timeout });
    });
  }

  // This is the first file that the profile ever opens.
  scenario(workbench, "gives exactly the proof that was typed, indented", async () => {
    await begin("slow.bel");
    await typeLines(proof, 40, 400);
    await workbench.saves("slow.bel", proof);
    await workbench.status("2/2 proved, 0 holes, 0 errors");
  });

  scenario(workbench, "gives the same when the keys outrun the extension", async () => {
    await begin("fast.bel");
    await typeLines(proof, 0, 0);
    await workbench.saves("fast.bel", proof);
  });

  scenario(workbench, "indents after an abbreviation that ends its line", async () => {
    await begin("symbols.bel");
    await typeLines("let f =\nfun\n| [\\|- a] \\=>\n[\\vdash b]\n| [\\|- b] \\Rightarrow\n[\\|- a]\n;", 40, 400);
    await workbench.saves("symbols.bel", "let f =\n  fun\n  | [⊢ a] ⇒\n    [⊢ b]\n  | [⊢ b] ⇒\n    [⊢ a]\n;\n");
  });

  scenario(workbench, "types over a bracket that was closed lines ago, and over no other", async () => {
    const { keyboard } = workbench.page;
    await begin("brackets.bel");
    await keyboard.type("let f = ");
    await eventually(async () => {
      await keyboard.type("(");
      const text = await workbench.text();
      if (!text.includes("()")) await keyboard.press("Backspace");
      assert.equal(text, "let f = ()");
    });
    await keyboard.type("fn x =>\ns x)");
    await workbench.saves("brackets.bel", "let f = (fn x =>\n  s x)");
    for (const key of ["ArrowLeft", "ArrowLeft", "(", "s", " ", "ArrowRight", ")"]) await keyboard.press(key);
    await workbench.saves("brackets.bel", "let f = (fn x =>\n  s (s x))");
  });

  scenario(workbench, "accepts a suggestion with Tab, or with Enter once it is picked", async () => {
    const { keyboard } = workbench.page;
    await begin("picked.bel");
    await typeUntilSuggested("number : type.\nfirst : numb");
    await keyboard.press("Tab");
    await typeUntilSuggested(".\nsecond : numb");
    await keyboard.press("ArrowDown");
    await keyboard.press("Enter");
    await typeUntilSuggested(".\nthird : numb");
    await keyboard.press("Enter");
    await workbench.saves("picked.bel", "number : type.\nfirst : number.\nsecond : number.\nthird : numb\n");
  });
});
