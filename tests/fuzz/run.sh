#!/bin/sh
# Usage: run.sh parser|reparse|checker [SECONDS [MORE-SEED-FOLDERS...]]
# Fuzzes one target, starting from the project's own Beluga files. Needs `cargo install cargo-fuzz --locked`.
set -eu

target=${1:?usage: run.sh parser|reparse|checker [SECONDS]}
seconds=${2:-1200}
shift $(($# < 2 ? $# : 2))
here=$(cd "$(dirname "$0")" && pwd)
corpus=$here/corpus/$target

mkdir -p "$corpus"
git -C "$here/../.." ls-files '*.bel' | while IFS= read -r file; do
    cp "$here/../../$file" "$corpus/$(echo "$file" | tr / -)"
done

# Sanitizers need a nightly compiler, and the crates under test have no unsafe code. Tracing comparisons finds keywords,
# which the mutator knows already. The entropic schedule takes more time than the targets do.
exec cargo fuzz run --fuzz-dir "$here" --sanitizer none --no-trace-compares --codegen-units 16 \
    "$target" "$corpus" "$@" -- \
    -entropic=0 -max_total_time="$seconds" -max_len=6000 -timeout=60 -rss_limit_mb=4096 -print_final_stats=1
