import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { test } from "node:test";
import { probe, resolveCommand } from "../../src/executable";

const surroundings = { bundled: "/extension/server", home: "/home/me", trustedFolder: "/proofs" };

test("the setting is empty, a name or a path", () => {
  const commands = [" ", "server", "/opt/server", "~/server", "bin/server"].map((setting) =>
    resolveCommand(setting, surroundings),
  );
  assert.deepEqual(commands, ["/extension/server", "server", "/opt/server", "/home/me/server", "/proofs/bin/server"]);
});

test("a relative path needs a trusted folder", () => {
  assert.throws(() => resolveCommand("./server", { ...surroundings, trustedFolder: undefined }), /needs a trusted/);
});

test("the probe says why an executable cannot serve", async (context) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "beluga-probe-"));
  context.after(() => {
    fs.rmSync(folder, { recursive: true });
  });
  const probeScript = (name: string, body: string, mode = 0o755) => {
    fs.writeFileSync(path.join(folder, name), `#!/bin/sh\n${body}\n`, { mode });
    return probe(path.join(folder, name), folder);
  };
  await probeScript("good", "echo beluga-analyzer 1.0.0");
  await assert.rejects(probe(path.join(folder, "missing"), folder), /missing was not found/);
  await assert.rejects(probeScript("plain", "", 0o644), /is not an executable file/);
  await assert.rejects(probeScript("broken", "echo old libc >&2; exit 1"), /failed to run \(old libc\)/);
  await assert.rejects(probeScript("other", "echo Beluga"), /is not beluga-analyzer/);
});
