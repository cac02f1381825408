import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";
import configuration from "../../language-configuration.json";
import manifest from "../../package.json";

const registry = new Registry({
  onigLib: oniguruma
    .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
    .then(() => oniguruma),
  loadGrammar(scope) {
    const file = manifest.contributes.grammars.find(({ scopeName }) => scopeName === scope)?.path;
    return Promise.resolve(
      file ? parseRawGrammar(fs.readFileSync(path.join(__dirname, "../..", file), "utf8"), file) : null,
    );
  },
});

/** The pieces of `text` whose innermost scope starts with `scope`. */
async function pieces(text: string, scope: string, grammarScope = "source.beluga"): Promise<string[]> {
  const grammar = await registry.loadGrammar(grammarScope);
  assert.ok(grammar);
  let state = INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .filter(({ scopes }) => scopes.at(-1)?.startsWith(scope))
      .map(({ startIndex, endIndex }) => line.slice(startIndex, endIndex));
  });
}

const cases: [title: string, text: string, scope: string, expected: string[]][] = [
  ["keywords are whole words", "case in' of-x let→ fn x", "keyword.control", ["case", "fn"]],
  [
    "functions are named",
    "rec a-b' : T = f\nand rec c: U = g;\nproof p : T",
    "entity.name.function",
    ["a-b'", "c", "p"],
  ],
  ["families are named", "LF ⊗ : type = and u : type =; inductive T : ctype", "entity.name.type", ["⊗", "u", "T"]],
  [
    "constructors are named in both styles",
    "| z : nat\ns : nat.\n[|- x]",
    "entity.name.function.constructor",
    ["z", "s"],
  ],
  ["turnstiles need no spaces", "[g|-M] [g⊢M]", "keyword.operator.turnstile", ["|-", "⊢"]],
  ["arrows have two spellings", "a -> b → c <- d => e ⇒ f", "keyword.operator.arrow", ["->", "→", "<-", "=>", "⇒"]],
  [
    "`exists` is a quantifier only before a binder",
    "∃{K:[ ⊢ n]} exists (g : ctx) T → exists (x:tm ⊢ x) → ∃ (\\x. x) → exists { solve e } coexists {K:a}",
    "keyword.other.quantifier",
    ["∃", "exists"],
  ],
  ["holes start a word", "? (?goal) even?", "invalid.hole", ["?", "?goal"]],
  ["lambdas bind a name", "lam \\x'. x'", "variable.parameter", ["x'"]],
  ["meta-variables have a capital or a sigil", "M[$S] #p.1 Γ aB", "variable.other.meta", ["M", "$S", "#p", "Γ"]],
  ["pragmas are known", "--infix + 3 left. --other", "keyword.control.directive", ["--infix"]],
  ["line comments hide code", "fn % case\nof", "keyword.control", ["fn", "of"]],
  ["block comments nest", "%{ %{ fn }% case\n}% of", "keyword.control", ["of"]],
  ["documentation ends at its own mark", "%{{ }% fn\n}}% of", "keyword.control", ["of"]],
  ["measures are marked", "/ total {a b} (f a b) / x / trust /", "storage.modifier", ["/ total", "/", "/ trust", "/"]],
  ["a half-typed measure ends at the body", "/ total d\nfn x => x;\nrec g : T", "entity.name.function", ["g"]],
];
for (const [title, text, scope, expected] of cases) {
  test(title, async () => {
    assert.deepEqual(await pieces(text, scope), expected);
  });
}

test("a Markdown fence holds Beluga up to its end, even in an open comment", async () => {
  const text = "fn\n```beluga\ncase\n\nof %{\n```\nlet\n~~~ bel\nin\n~~~\n```rust\nfn\n```";
  assert.deepEqual(await pieces(text, "keyword.control", "markdown.beluga.codeblock"), ["case", "of", "in"]);
});

test("project files have paths and comments", async () => {
  assert.deepEqual(await pieces("% a.bel\nmy file.bel% b", "string", "source.beluga-project"), ["my file.bel"]);
});

test("a word is a Beluga identifier", () => {
  const words = "[g,x:tm⊢tp-refl' #p.1 $S[..] \\y.𝟘+]".match(new RegExp(configuration.wordPattern, "g"));
  assert.deepEqual(words, ["g", "x", "tm", "tp-refl'", "#p", "1", "$S", "y", "𝟘+"]);
});
