#!/bin/sh
# Usage: test.sh BINARY. Tries beluga-analyzer.el in a real Emacs with Eglot (Debian: emacs-nox, elpa-eglot).
set -eu

binary=$(realpath -e "${1:?usage: test.sh PATH-TO-beluga-analyzer}")
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/bin"
ln -s "$binary" "$scratch/bin/beluga-analyzer"
cp -R "$here/../vscode/test/fixture" "$scratch/proofs"
cd "$scratch/proofs"
PATH="$scratch/bin:$PATH" emacs --batch -f package-initialize \
    -l "$here/beluga-analyzer.el" -l "$here/test.el" -f ert-run-tests-batch-and-exit
