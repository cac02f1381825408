import assert from "node:assert/strict";
import { after, before, describe } from "node:test";
import { eventually, patiently, scenario, Workbench } from "./workbench";

describe("writing proofs", () => {
  const workbench = new Workbench();
  before(() => workbench.start("lemma.bel"));
  after(() => workbench.stop());

  const press = (key: string) => workbench.page.keyboard.press(key);
  const type = (text: string) => workbench.page.keyboard.type(text);
  const textMatches = (pattern: RegExp) =>
    eventually(async () => {
      assert.match(await workbench.text(), pattern);
    });
  const goal = () => workbench.goals.locator(".goal");
  const goalMatches = (pattern: RegExp) => goal().filter({ hasText: pattern }).waitFor();
  const atHole = (title: string) => workbench.goals.locator(".state > summary", { hasText: title }).waitFor();
  const offers = (action: string) => workbench.goals.getByRole("button", { name: action }).first().waitFor();

  scenario(workbench, "takes a lemma from ? to proved", async () => {
    await workbench.status("all.cfg: 0/1 proved, 1 hole, 0 errors");
    await workbench.goals.locator(".hole").waitFor();
    await workbench.run("View: Toggle Primary Side Bar Visibility");
    await workbench.editor.click({ position: { x: 5, y: 5 } });
    await press("Alt+n");
    await atHole("Goal ? in right_unit");
    await offers("Introduce");

    await press("Alt+i");
    await textMatches(/mlam \S+ (⇒|=>) \?/);
    await offers("Split on");
    await workbench.goals.locator(".hypothesis", { hasText: "nat" }).waitFor();

    // The number is the only variable, so there is nothing to pick.
    await press("Alt+c");
    await workbench.status("0/1 proved, 2 holes, 0 errors");
    await goalMatches(/sum zero zero zero/);
    await type("[\\vdash sum_zero]");
    await textMatches(/(⇒|=>) \[⊢ sum_zero\]/);
    await workbench.status("0/1 proved, 1 hole, 0 errors");

    await press("Alt+n");
    const step = /sum \(succ (\S+)\) zero/;
    await goalMatches(step);
    const predecessor = step.exec(await goal().innerText())?.[1];
    assert.ok(predecessor);
    await workbench.goals.locator(".call", { hasText: "right_unit" }).first().waitFor();
    await type(`\nlet [\\|- IH] = right_unit [\\|- ${predecessor}] in\n?`);
    await atHole("Goal ? in right_unit");
    await workbench.goals.locator(".hypothesis", { hasText: /^IH : .*sum/ }).waitFor();

    // Now there are two variables, so splitting asks which.
    await press("Alt+c");
    await workbench.page.locator(".quick-input-list", { hasText: `Split on ${predecessor}` }).waitFor();
    await press("Escape");
    await workbench.page.locator(".quick-input-widget").waitFor({ state: "hidden" });

    await press("Backspace");
    await type("[\\|- sum_succ IH]");
    await workbench.status("all.cfg: 1/1 proved, 0 holes, 0 errors");
    await workbench.page
      .locator(".codelens-decoration a", { hasText: /proved/i })
      .first()
      .click();
    await workbench.notification(/proved/i);
    await workbench.run("Notifications: Clear All Notifications");
  });

  scenario(workbench, "shows a type on hover", async () => {
    // VS Code drops a hover that is on its way when lenses or colours arrive, until the pointer moves again.
    await patiently(async (timeout) => {
      await workbench.page.mouse.move(0, 0);
      await workbench.pointAt("sum_zero");
      await workbench.page.locator(".monaco-hover", { hasText: /sum_zero\s*:.*sum zero/s }).waitFor({ timeout });
    });
  });

  scenario(workbench, "jumps to a definition in another file", async () => {
    const { x, y } = await workbench.pointAt("sum_zero");
    await workbench.page.mouse.click(x, y);
    await press("F12");
    await workbench.showing("addition.bel");
    await workbench.status("Ln 7,");
  });

  scenario(workbench, "keeps the picked project across a restart", async () => {
    await workbench.page.locator(".statusbar-item", { hasText: "all.cfg:" }).click();
    await workbench.pick("other.cfg");
    await workbench.status("other.cfg:");
    await workbench.run("Beluga: Restart Server");
    // Only the new server can count a hole that is typed now.
    await workbench.editor.click({ position: { x: 5, y: 5 } });
    await press("Control+End");
    await type("rec spare : [\\|- nat] = ?;");
    await workbench.status(/other\.cfg: .* 1 hole,/);
    await workbench.run("Beluga: Select Project");
    await workbench.pick("Nearest project");
    await workbench.status("all.cfg:");
  });

  scenario(workbench, "serves project files and follows the disk", async () => {
    workbench.write("late.cfg", "addition.bel\nlate.bel\n");
    await workbench.open("all.cfg");
    await workbench.status("Beluga Project");
    await workbench.open("late.cfg");
    const error = workbench.page.locator(".monaco-editor .squiggly-error").first();
    await error.waitFor({ state: "attached" });
    workbench.write("late.bel", "LF late : type = ;\n");
    await error.waitFor({ state: "detached" });
  });

  scenario(workbench, "moves between holes, and shows goals as text", async () => {
    await workbench.open("alone.bel");
    await workbench.status(/No project: .* 2 holes/);
    await press("Alt+p");
    await atHole("Goal ?two in second");
    // Parsed as HTML, this name would become a less-than sign.
    await goalMatches(/alike &lt/);
    await workbench.goals.locator(".hole", { hasText: "?one" }).click();
    await atHole("Goal ?one in first");
  });

  scenario(workbench, "shows implicit arguments on request, and pauses", async () => {
    await goalMatches(/evident itself/);
    await workbench.goals.getByLabel("Implicit arguments").click();
    await goalMatches(/itself.*&lt/);
    await workbench.goals.getByLabel("Pause").click();
    await workbench.run("Beluga: Toggle Implicit Arguments in Goals");
    await goalMatches(/evident itself/);
    await workbench.goals.locator(".hole", { hasText: "?two" }).click();
    await workbench.status("Ln 18,");
    await atHole("Goal ?one in first");
    await workbench.goals.getByLabel("Pause").click();
    await atHole("Goal ?two in second");
  });

  scenario(workbench, "fills a hole from the panel", async () => {
    await workbench.goals.getByRole("button", { name: /Fill with.*itself/ }).click();
    await workbench.status(/No project: .* 1 hole, 0 errors/);
  });

  scenario(workbench, "passes changed settings to the server", async () => {
    workbench.write(".vscode/settings.json", JSON.stringify({ "beluga.check.strict": true }));
    await workbench.status(/No project: .* 1 error/);
  });

  scenario(workbench, "declares a type for an existential, also in a file that is not open", async () => {
    await workbench.open("half.bel");
    await workbench.status("halves.cfg: 2/2 proved");
    await workbench.editor.click({ position: { x: 5, y: 5 } });
    await press("Control+Home");
    for (let line = 1; line < 4; line++) await press("ArrowDown");
    for (let column = 1; column < 14; column++) await press("ArrowRight");
    await workbench.status("Ln 4, Col 14");
    await workbench.act("Declare an inductive type");
    await textMatches(/inductive Half .* rec half : Half .* MkHalf/);
    await workbench.run("File: Save All");
    await workbench.saves(
      "halves/number.bel",
      "rec number : [ ⊢ count] = / total / let MkHalf [ ⊢ K] _ = half in [ ⊢ K];\n",
    );
    await workbench.status("halves.cfg: 2/2 proved, 0 holes, 0 errors");
  });

  scenario(workbench, "checks an untitled buffer, where lambdas stay lambdas", async () => {
    await workbench.open("addition.bel");
    await workbench.run("File: New Untitled Text File");
    await workbench.showing("Untitled-1");
    await workbench.run("Change Language Mode");
    await workbench.page.getByPlaceholder("Select Language Mode").fill("beluga");
    await workbench.pick("(beluga)");
    await workbench.status("No project");
    await type("\\x. \\to. \\alpha \\to (\\Gamma) \\\\beta. y");
    await textMatches(/^\\x\. \\to\. α → \(Γ\) \\β\. y$/);
    await workbench.page.locator(".monaco-editor .squiggly-error").first().waitFor({ state: "attached" });
    await type(" \\omeg");
    await press("Escape");
    await press("Control+Space");
    await workbench.page.locator(".suggest-widget .monaco-list-row", { hasText: "ω" }).click();
    await textMatches(/ y ω$/);
  });
});
