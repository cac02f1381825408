import assert from "node:assert/strict";
import { test } from "node:test";
import { looksLikeProject } from "../../src/projectFile";
import { statusText } from "../../src/statusText";

test("lists of Beluga sources are projects", () => {
  for (const text of ["a.bel", "% x = y\r\nmy file.elf % first\r\nnotes.txt\r\n", "../base.cfg\n"])
    assert.ok(looksLikeProject(text), text);
});

test("other tools' .cfg files are not", () => {
  for (const text of ["", "[metadata]\nsetup.cfg", "include = base.cfg", "# see a.cfg", "% a.bel"])
    assert.ok(!looksLikeProject(text), text);
});

test("the status line has a check mark only when everything is proved", () => {
  const done = { project: "file:///a/my%20proofs.cfg", candidates: [], proved: 2, theorems: 2, holes: 0, errors: 0 };
  assert.equal(statusText(done), "$(pass) my proofs.cfg: 2/2 proved, 0 holes, 0 errors");
  assert.equal(statusText({ ...done, project: null, errors: 1 }), "$(error) No project: 2/2 proved, 0 holes, 1 error");
  for (const open of [{ holes: 1 }, { proved: 1 }]) assert.match(statusText({ ...done, ...open }), /^\$\(circle/);
});
