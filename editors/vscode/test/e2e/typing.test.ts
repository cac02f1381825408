import { after, before, describe } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { eventually, scenario, Workbench } from "./workbench";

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
  for (const file of ["slow.bel", "fast.bel", "symbols.bel", "picked.bel"]) workbench.write(file, "");
  before(() => workbench.start("lemma.bel"));
  after(() => workbench.stop());

  async function begin(file: string): Promise<void> {
    await workbench.status("proved");
    await workbench.open(file);
    await workbench.status("No project");
    await workbench.editor.click();
  }

  /** Types every key but the indentation. Before each Enter, suggestions get `wait` milliseconds to appear. */
  async function typeLines(text: string, delay: number, wait: number): Promise<void> {
    for (const line of text.trimEnd().split("\n")) {
      await workbench.page.keyboard.type(line.trimStart(), { delay });
      await pause(wait);
      await workbench.page.keyboard.press("Enter");
    }
  }

  /** Types `text` and waits for the suggestion `number`. A request that a key overtakes brings none. */
  async function typeUntilSuggested(text: string): Promise<void> {
    await workbench.page.keyboard.type(text);
    await eventually(async () => {
      await workbench.page.keyboard.press("Backspace");
      await workbench.page.keyboard.type(text.slice(-1));
      await workbench.page
        .locator(".suggest-widget .monaco-list-row", { hasText: "number" })
        .waitFor({ timeout: 3000 });
    });
  }

  scenario(workbench, "gives exactly the proof that was typed, indented", async () => {
    await begin("slow.bel");
    await typeLines(proof, 40, 400);
    await workbench.saves("slow.bel", proof);
    await workbench.status("2/2 proved, 0 holes, 0 errors");
  });

  scenario(workbench, "gives the same when the keys outrun the extension", async () => {
    await begin("fast.bel");
    const datatypes = proof.slice(0, proof.indexOf("\nrec"));
    await typeLines(datatypes, 0, 0);
    await workbench.saves("fast.bel", datatypes);
  });

  scenario(workbench, "indents after an abbreviation that ends its line", async () => {
    await begin("symbols.bel");
    await typeLines("let f =\nfun\n| [\\|- a] \\=>\n[\\vdash b]\n| [\\|- b] \\Rightarrow\n[\\|- a]\n;", 40, 400);
    await workbench.saves("symbols.bel", "let f =\n  fun\n  | [⊢ a] ⇒\n    [⊢ b]\n  | [⊢ b] ⇒\n    [⊢ a]\n;\n");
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
