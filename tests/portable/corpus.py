#!/usr/bin/env python3
"""Fails if `check --portable` warns of an entry of the corpus that Beluga accepts.

Usage: corpus.py BINARY CORPUS [SET...]
"""
import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

WORKERS = 2


def warnings(binary, root, row):
    """The `portable/` warnings of a row, with its edit made in the copy at `root`."""
    edit = row.get("edit")
    if edit:
        path = root / edit["file"]
        original = path.read_bytes()
        text = original.decode()
        path.write_bytes((text[: edit["start"]] + edit["text"] + text[edit["end"] :]).encode())
    alone = [] if row["entry"].endswith(".cfg") else ["--standalone"]
    command = [binary, "check", "--portable", "--format", "json", *alone, *row.get("flags", []), row["entry"]]
    done = subprocess.run(command, cwd=root, capture_output=True)
    if edit:
        path.write_bytes(original)
    if done.returncode not in (0, 1):
        return [f"{row['id']}: exit status {done.returncode}"]
    found = (it for it in map(json.loads, done.stdout.splitlines()) if it["code"].startswith("portable/"))
    return [f"{row['id']}: {it['file']}:{it['line']} [{it['code']}] {it['message'].splitlines()[0]}" for it in found]


def main():
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    binary, corpus, sets = os.path.abspath(sys.argv[1]), pathlib.Path(sys.argv[2]), sys.argv[3:]
    rows = map(json.loads, (corpus / "expected.jsonl").read_text(encoding="utf-8").splitlines())
    # A row has a `reference` where Beluga's own answer is not the verdict.
    rows = [row for row in rows if row.get("reference", row["verdict"]) == "accept" and row["set"] in (sets or row["set"])]
    if not rows:
        sys.exit("no such set")

    def work(share):
        with tempfile.TemporaryDirectory() as scratch:
            root = pathlib.Path(shutil.copytree(corpus, f"{scratch}/corpus", copy_function=shutil.copyfile))
            for folder, _, _ in os.walk(root):
                os.chmod(folder, 0o755)
            return [line for row in share for line in warnings(binary, root, row)]

    with ThreadPoolExecutor(WORKERS) as pool:
        alarms = sorted(sum(pool.map(work, (rows[start::WORKERS] for start in range(WORKERS))), []))
    print(*alarms, f"{len(alarms)} false alarms in {len(rows)} entries that Beluga accepts", sep="\n")
    sys.exit(bool(alarms))


if __name__ == "__main__":
    main()
