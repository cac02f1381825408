#!/bin/sh
# Usage: release.sh [FOLDER]. Builds the release archive for this platform into FOLDER (target/dist by default), and
# prints its path.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
output=${1:-$root/target/dist}
mkdir -p "$output"
output=$(cd "$output" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Installing finds the binary wherever the target folder is, and shares the work of `cargo build --release`.
PATH="$PATH:$scratch/bin" cargo install --locked --no-track --path "$root/server" --root "$scratch"
binary=$scratch/bin/beluga-analyzer
name=$("$binary" --version | tr ' ' -)-$(rustc -vV | sed -n 's/^host: //p')

mkdir -p "$scratch/$name/completions"
cd "$scratch/$name"
cp -R "$binary" "$root/README.md" "$root/docs" .
"$binary" completions bash > completions/beluga-analyzer.bash
"$binary" completions zsh > completions/_beluga-analyzer
"$binary" completions fish > completions/beluga-analyzer.fish
"$binary" completions elvish > completions/beluga-analyzer.elv
"$binary" completions powershell > completions/_beluga-analyzer.ps1

tar -czf "$output/$name.tar.gz" -C "$scratch" "$name"
echo "$output/$name.tar.gz"
