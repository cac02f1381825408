#!/bin/sh
# Installs code-server, the VS Code workbench that the end-to-end test drives, into the user's cache folder, and prints
# the path of its entry point. Does nothing more if it is already there. Needs ripgrep and a C++ compiler.
set -eu

version=4.100.3
folder="${XDG_CACHE_HOME:-$HOME/.cache}/beluga-analyzer/code-server-$version"

install() {
    ripgrep=$(command -v rg) || { echo "ripgrep (rg) is not on PATH" >&2; exit 1; }
    # Native modules are built against the headers of the installed Node.js instead of downloaded ones.
    npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")')
    export npm_config_nodedir npm_config_build_from_source=true npm_config_audit=false npm_config_fund=false

    rm -rf "$folder"
    mkdir -p "$folder"
    cd "$folder"
    echo '{ "private": true }' > package.json
    npm install --ignore-scripts "code-server@$version"
    npm rebuild argon2

    cd node_modules/code-server/lib/vscode
    npm install --ignore-scripts --omit=dev
    (cd extensions && npm install --ignore-scripts --omit=dev)
    ln -sfn node_modules node_modules.asar
    mkdir -p node_modules/@vscode/ripgrep/bin
    ln -sf "$ripgrep" node_modules/@vscode/ripgrep/bin/rg
    npm rebuild @vscode/spdlog native-watchdog
    touch "$folder/complete"
}

[ -e "$folder/complete" ] || (install) >&2
echo "$folder/node_modules/code-server/out/node/entry.js"
