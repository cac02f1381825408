import assert from "node:assert/strict";
import * as fs from "node:fs";
import { after, before, describe } from "node:test";
import { scenario, Workbench } from "./workbench";

describe("a workspace that names its own server", () => {
  const workbench = new Workbench();
  const script = workbench.write("server.sh", '#!/bin/sh\ntouch "$0.ran"\necho "something else"\n', 0o755);
  workbench.write(".vscode/settings.json", JSON.stringify({ "beluga.server.path": script }));
  before(() => workbench.start("lemma.bel", { untrusted: true }));
  after(() => workbench.stop());

  scenario(workbench, "is not obeyed while it is untrusted", async () => {
    await workbench.status("Restricted Mode");
    await workbench.status("all.cfg: 0/1 proved");
    assert.equal(fs.existsSync(`${script}.ran`), false);
  });

  scenario(workbench, "is obeyed once trusted, and told why that server cannot start", async () => {
    await workbench.run("Workspaces: Manage Workspace Trust");
    await workbench.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await workbench.notification(/server\.sh is not beluga-analyzer\. Correct the setting beluga\.server\.path/);
    assert.equal(fs.existsSync(`${script}.ran`), true);
  });

  scenario(workbench, "gets the bundled server back when the setting is cleared", async () => {
    workbench.write(".vscode/settings.json", "{}");
    await workbench.open("lemma.bel");
    await workbench.status("all.cfg: 0/1 proved");
  });
});
