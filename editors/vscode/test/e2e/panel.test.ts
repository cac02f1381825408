import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, describe } from "node:test";
import { eventually, scenario, Workbench } from "./workbench";

const lemma = `% Congruent processes keep up with each other
% over any number of reductions.
LF reduces : proc → proc → type =
| stop : reduces P P
| more : P ⟶ Q → reduces Q R → reduces P R
;

LF runs : proc → proc → type =
| done : R ≡ Q → runs Q R
| next : step Q (free tau Q') → runs Q' R → runs Q R
;

rec follow : (g:names) [g ⊢ P ≡ Q] → [g ⊢ reduces P R]
  → [g ⊢ runs Q R] =
fn c, r ⇒ case r of
| [g ⊢ stop] ⇒ ?base
| [g ⊢ more Red Rest] ⇒
  let [g ⊢ replies S D] = reduction_is_tau [g ⊢ Red] in
  let [g ⊢ replies S' E] = forward c [g ⊢ S] in
  ?
;
`;

describe("the goal panel", () => {
  const workbench = new Workbench();
  fs.cpSync(path.resolve(__dirname, "../../../../tests/harmony"), path.join(workbench.folder, "harmony"), {
    recursive: true,
  });
  workbench.write("follow.cfg", "harmony/all.cfg\nfollow.bel\n");
  workbench.write("follow.bel", lemma);
  before(() => workbench.start("follow.bel"));
  after(() => workbench.stop());

  const find = (selector: string, hasText?: string | RegExp) => workbench.goals.locator(selector, { hasText }).first();
  const top = async (selector: string) => (await find(selector).boundingBox())?.y ?? NaN;
  const colours = () =>
    Promise.all(
      [".goal .type", ".goal .meta", ".hypothesis .constructor", ".hypothesis .value", ".call .function"].map((name) =>
        find(name).evaluate((node) => getComputedStyle(node).color),
      ),
    );

  scenario(workbench, "puts the goal first, and folds what cannot be named", async () => {
    await workbench.page.setViewportSize({ width: 1280, height: 820 });
    await workbench.status("2 holes");
    await workbench.run("View: Toggle Primary Side Bar Visibility");
    await find(".hole", "?base").filter({ hasText: "[g ⊢ runs Q P]" }).waitFor();
    await find(".hole", "Line 20").click();
    await find(".call", "follow ? [g ⊢ Rest]").waitFor();
    await eventually(async () => {
      assert.ok((await top(".conclusion")) < (await top(".hypothesis")));
    });
    const folded = find(".unnamed .hypothesis", /^P, Q, R, .* : \[g ⊢ proc\]$/);
    await folded.waitFor({ state: "attached" });
    assert.equal(await folded.isVisible(), false);
    // For the picture. What a brief search finds among so many lemmas depends on the machine.
    await find(".search .note", /^(Found|A brief look found none)/).waitFor();
    await workbench.page.mouse.move(300, 600);
    await workbench.screenshot("light");

    await find(".unnamed summary").click();
    await folded.waitFor();
    await workbench.goals.getByLabel("Goal first").click();
    await eventually(async () => {
      assert.ok((await top(".conclusion")) > (await top(".hypothesis")));
    });
    await workbench.goals.getByLabel("Goal first").click();
  });

  scenario(workbench, "colours names by their kind, in both themes", async () => {
    // A node that has just been replaced has no colour.
    const light = await eventually(async () => {
      const found = await colours();
      assert.ok(found.every(Boolean));
      return found;
    });
    await workbench.run("Preferences: Toggle between Light/Dark Themes");
    await eventually(async () => {
      assert.equal(new Set([...light, ...(await colours())]).size, 2 * light.length);
    });
    await workbench.screenshot("dark");
  });

  scenario(workbench, "breaks types to fit", async () => {
    const lines = async () => (await find(".hypothesis", /^S' :/).innerText()).split("\n").length;
    await eventually(async () => {
      assert.equal(await lines(), 1);
    });
    await workbench.page.setViewportSize({ width: 640, height: 820 });
    await eventually(async () => {
      assert.ok((await lines()) > 1);
    });
    await workbench.page.setViewportSize({ width: 1280, height: 820 });
    await eventually(async () => {
      assert.equal(await lines(), 1);
    });
  });

  scenario(workbench, "uses an induction hypothesis, and writes the measure", async () => {
    await find(".call button", "Use").click();
    await workbench.status("3 holes, 0 errors");
    await workbench.status("Ln 21,");
    const call = "  let [g ⊢ D1] = follow ? [g ⊢ Rest] in\n  ?\n";
    await workbench.saves(
      "follow.bel",
      lemma.replace("fn c, r", "/ total r (follow _ _ _ _ _ r) /\nfn c, r").replace("  ?\n", call),
    );
  });

  scenario(workbench, "explains a name, and leads to its definition", async () => {
    await find(".hole.current", "Line 21").waitFor();
    await find(".hypothesis .type", "step").hover();
    await find(".card", "step : proc → residual → type").waitFor();
    await find(".hypothesis .type", "step").click({ modifiers: ["Control"] });
    await workbench.showing("calculus.bel");
  });
});
