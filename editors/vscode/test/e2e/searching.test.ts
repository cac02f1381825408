import { after, before, describe } from "node:test";
import { scenario, Workbench } from "./workbench";

const parity = `LF even : nat → type =
| even_zero : even zero
| even_step : even N → even (succ (succ N))
;

LF odd : nat → type =
| odd_one : odd (succ zero)
| odd_step : odd N → odd (succ (succ N))
;
`;

const lemmas = `rec next : [⊢ even N] → [⊢ odd (succ N)] =
?next
;

rec two : [⊢ even (succ (succ zero))] =
/ total /
?two
;

rec three : [⊢ odd (succ (succ (succ zero)))] =
/ total /
?three
;

rec plus : [⊢ sum (succ zero) zero (succ zero)] =
/ total /
?plus
;

rec wrong : [⊢ odd zero] =
?wrong
;
`;

const slip = `LF double : nat → nat → type =
| double_zero : double zero zero
| double_succ : double N M → double (succ N) (succ M)
;

rec doubled : [⊢ double N M] → [⊢ even M] =
?
;
`;

/** It is true, so a search for a counterexample takes all its time. */
const swap = "rec swap : [⊢ sum M N K] → [⊢ sum N M K] =\n?\n;\n";

describe("searching", () => {
  const workbench = new Workbench();
  for (const [name, text] of Object.entries({ lemmas, slip, swap })) {
    workbench.write(`${name}.bel`, text);
    workbench.write(`${name}.cfg`, `addition.bel\nparity.bel\n${name}.bel\n`);
  }
  workbench.write("parity.bel", parity);
  before(() => workbench.start("lemmas.bel"));
  after(() => workbench.stop());

  const press = (key: string) => workbench.page.keyboard.press(key);
  const find = (selector: string, hasText?: string | RegExp) => workbench.goals.locator(selector, { hasText }).first();
  async function goTo(hole: string): Promise<void> {
    await find(".hole", hole).click();
    await find(".hole.current", hole).waitFor();
  }

  scenario(workbench, "proves a lemma from its statement with one key", async () => {
    await workbench.page.setViewportSize({ width: 1280, height: 720 });
    await workbench.run("View: Toggle Primary Side Bar Visibility");
    await goTo("?next");
    await press("Alt+o");
    await workbench.status(/: 1\/\d proved, 4 holes, 0 errors/);
    await find(".hole.current", "?two").waitFor();
  });

  scenario(workbench, "offers what a brief search has found", async () => {
    await find(".proof", "even_step even_zero").waitFor();
    await find(".search button", "Use").click();
    await workbench.status(/: 2\/\d proved, 3 holes, 0 errors/);
    await find(".hole.current", "?three").waitFor();
  });

  scenario(workbench, "has a code action", async () => {
    await find(".proof", "odd_step odd_one").waitFor();
    await workbench.act("Search for a proof");
    await workbench.status(/: 3\/\d proved, 2 holes, 0 errors/);
    await find(".hole.current", "?plus").waitFor();
  });

  scenario(workbench, "says when it finds nothing, and searches the whole file", async () => {
    await goTo("?wrong");
    await find(".search .note", "found none").waitFor();
    await find(".search button", "Search for a proof").click();
    await workbench.notification("No proof was found.");
    await workbench.run("Beluga: Search at Every Hole in This File");
    await workbench.notification("Found a proof for 1 of 2 holes.");
    await workbench.status(/: 4\/4 proved, 1 hole, 0 errors/);
    await workbench.run("Notifications: Clear All Notifications");
  });

  scenario(workbench, "shows a counterexample until the rule is mended", async () => {
    await workbench.open("slip.bel");
    await goTo("Line 7");
    await find(".counterexample summary", "doubled is false").waitFor();
    await find(".counterexample .row", /^but\s*\[ ?⊢ even \(succ zero\)\]$/).waitFor();
    const squiggle = workbench.page.locator(".monaco-editor .squiggly-warning");
    await squiggle.waitFor({ state: "attached" });
    await workbench.screenshot("counterexample-light");
    await workbench.run("Preferences: Toggle between Light/Dark Themes");
    await workbench.goals.locator("body.vscode-dark").waitFor();
    await workbench.screenshot("counterexample-dark");

    await workbench.editor.click({ position: { x: 5, y: 5 } });
    for (const key of ["Control+Home", "ArrowDown", "ArrowDown", "End", "Shift+ArrowLeft", "Shift+ArrowLeft"])
      await press(key);
    await workbench.page.keyboard.insertText("(succ M))");
    await find(".state > summary", "Goal ?").waitFor({ state: "detached" });
    await press("Alt+n");
    await find(".state > summary", "Goal ? in doubled").waitFor();
    await find(".counterexample").waitFor({ state: "detached" });
    await squiggle.waitFor({ state: "detached" });
    await press("Alt+o");
    await workbench.status("slip.cfg: 1/1 proved, 0 holes, 0 errors");
  });

  scenario(workbench, "shows a long search, and cancels it", async () => {
    const settings = { "beluga.counterexamples.timeout": 3600, "beluga.search.automatic": false };
    workbench.write(".vscode/settings.json", JSON.stringify(settings));
    await workbench.open("swap.bel");
    await goTo("Line 2");
    await find(".search .actions", /^Search for a proof$/).waitFor();
    const toast = workbench.page.locator(".notification-toast", { hasText: "Searching for a counterexample" });
    for (const cancel of [toast.getByRole("button", { name: "Cancel" }), find(".search button", "Cancel")]) {
      await workbench.run("Beluga: Search for a Counterexample");
      await toast.waitFor();
      await cancel.click();
      await toast.waitFor({ state: "detached" });
      await find(".search button", "Search for a proof").waitFor();
    }
  });
});
