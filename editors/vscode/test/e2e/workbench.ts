/** Runs a real VS Code workbench (code-server in Chromium) with the packaged extension, on a copy of the fixture. */
import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { it } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { type Browser, chromium, type FrameLocator, type Locator, type Page } from "playwright-core";

const root = path.resolve(__dirname, "../..");
/** Only a failing test waits this long. */
const patience = Number(process.env.E2E_TIMEOUT_MS ?? 90_000);

export interface Options {
  /** Leave workspace trust on, so that the folder opens in restricted mode. */
  untrusted?: boolean;
}

/** Repeats `check` until it stops throwing. */
export async function eventually<Result>(check: () => Promise<Result> | Result): Promise<Result> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(100);
    }
  }
}

/** Repeats a gesture that VS Code may drop, with twice as long each time for its effect, so no machine is too slow. */
export function patiently(attempt: (timeout: number) => Promise<void>): Promise<void> {
  let timeout = 1000;
  return eventually(() => attempt((timeout *= 2)));
}

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
  if (!found) throw new Error("Chromium is not on PATH. Install it, or name it in the variable CHROMIUM.");
  return found;
}

async function listeningAddress(output: Readable): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /HTTP server listening on http:\/\/([\d.:]+)/.exec(line)?.[1];
    if (address) return address;
  }
  throw new Error("code-server ended before it listened");
}

export class Workbench {
  private readonly scratch = fs.mkdtempSync(path.join(os.tmpdir(), "beluga-e2e-"));
  readonly folder = path.join(this.scratch, "my proofs é");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;
  private openPage: Page | undefined;

  get page(): Page {
    if (!this.openPage) throw new Error("the workbench has not started");
    return this.openPage;
  }

  async start(file: string, { untrusted }: Options = {}): Promise<void> {
    const vsix = path.join(root, "beluga-analyzer.vsix");
    if (!fs.existsSync(vsix)) throw new Error("Run `npm run package` first.");
    const entry = execFileSync(path.join(root, "scripts/install-workbench.sh"), { encoding: "utf8" }).trim();
    fs.cpSync(path.join(root, "test/fixture"), this.folder, { recursive: true });
    this.write("../config.yaml", "auth: none\n");
    // Nothing here changes how the editor or the extension behaves.
    this.write(
      "../data/User/settings.json",
      JSON.stringify({
        "workbench.startupEditor": "none",
        "workbench.colorTheme": "Default Light Modern",
        "security.workspace.trust.startupPrompt": "never",
        "editor.minimap.enabled": false,
        "editor.fontFamily": "DejaVu Sans Mono, monospace",
        "chat.commandCenter.enabled": false,
        // This is the default on the desktop.
        "files.autoSave": "off",
      }),
    );
    const common = [
      entry,
      `--config=${this.scratch}/config.yaml`,
      `--user-data-dir=${this.scratch}/data`,
      `--extensions-dir=${this.scratch}/extensions`,
    ];
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: this.scratch };
    execFileSync(process.execPath, [...common, "--install-extension", vsix], { env });

    const disabled = [
      "telemetry",
      "update-check",
      "getting-started-override",
      "proxy",
      ...(untrusted ? [] : ["workspace-trust"]),
    ];
    const server = spawn(
      process.execPath,
      [...common, "--bind-addr=127.0.0.1:0", ...disabled.map((name) => `--disable-${name}`)],
      { env, detached: true, stdio: ["ignore", "pipe", "ignore"] },
    );
    this.server = server;
    const address = await listeningAddress(server.stdout);
    server.stdout.resume();

    // The resolver rule keeps the browser on this machine, requests of service workers included.
    this.browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.openPage = await this.browser.newPage({ viewport: { width: 1280, height: 520 }, locale: "en-US" });
    this.page.setDefaultTimeout(patience);
    const payload = JSON.stringify([
      ["openFile", `vscode-remote://${address}${encodeURI(path.join(this.folder, file))}`],
    ]);
    await this.page.goto(
      `http://${address}/?folder=${encodeURIComponent(this.folder)}&payload=${encodeURIComponent(payload)}`,
    );
    await this.showing(path.basename(file));
    // Until the panel has opened, the layout and the focus are still changing.
    await this.goals.locator("main > *").first().waitFor();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.pid !== undefined && this.server.exitCode === null) {
      process.kill(-this.server.pid, "SIGTERM");
      await once(this.server, "exit");
    }
    fs.rmSync(this.scratch, { recursive: true, force: true, maxRetries: 10 });
  }

  /** Writes a file, relative to the workspace folder, and returns its path. */
  write(file: string, text: string, mode = 0o644): string {
    const target = path.join(this.folder, file);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.writeFileSync(target, text, { mode });
    return target;
  }

  /** Saves the editor's text, and waits until `file` holds exactly `text`. */
  async saves(file: string, text: string): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press("Control+s");
      assert.equal(fs.readFileSync(path.join(this.folder, file), "utf8"), text);
    });
  }

  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".monaco-editor .view-lines").first();
  }

  get goals(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** The editor's visible text, with each run of white space as one space. */
  text(): Promise<string> {
    // Lines are placed by their style, in no particular document order.
    return this.editor.locator(".view-line").evaluateAll((lines) =>
      lines
        .sort((upper, lower) => parseFloat(upper.style.top) - parseFloat(lower.style.top))
        .map((line) => line.textContent)
        .join(" ")
        .replace(/\s+/g, " "),
    );
  }

  async showing(file: string): Promise<void> {
    await this.page.locator(".editor-group-container").first().locator(".tab.active", { hasText: file }).waitFor();
    await this.editor.waitFor();
  }

  async status(text: string | RegExp): Promise<void> {
    await this.page.locator(".statusbar-item", { hasText: text }).first().waitFor();
  }

  async notification(text: string | RegExp): Promise<void> {
    await this.page.locator(".notification-toast", { hasText: text }).first().waitFor();
  }

  /** Picks an entry of the open quick pick. */
  async pick(label: string): Promise<void> {
    // Rows are reused for other entries while results are coming in.
    await this.page.locator(".quick-input-progress.active").waitFor({ state: "hidden" });
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
  }

  /** Chooses a code action from the menu at the cursor. */
  async act(title: string): Promise<void> {
    await patiently(async (timeout) => {
      await this.page.keyboard.press("Control+.");
      await this.page.locator(".action-widget .monaco-list-row", { hasText: title }).waitFor({ timeout });
    });
    const entry = await this.page.locator(".action-widget").getByText(title).boundingBox();
    assert.ok(entry);
    const { x, y } = entry;
    // The menu ignores the pointer until it has moved.
    await this.page.mouse.move(x + 10, y + 5, { steps: 3 });
    await this.page.mouse.click(x + 10, y + 5);
  }

  private async quickAccess(query: string, label: string): Promise<void> {
    await this.page.locator(".command-center-center").first().click();
    await this.page.locator(".quick-input-box input").fill(query);
    await this.pick(label);
  }

  run(command: string): Promise<void> {
    return this.quickAccess(`>${command}`, command);
  }

  async open(file: string): Promise<void> {
    await this.page.locator(".editor-group-container").first().locator(".tab.active").click();
    await this.quickAccess(file, file);
    await this.showing(file);
  }

  /** Moves the mouse to the last place where the editor shows `word`. */
  async pointAt(word: string): Promise<{ x: number; y: number }> {
    // One step in the page, since new colours can replace the nodes of a line at any time.
    const point = await eventually(() =>
      this.editor.evaluate((lines, word) => {
        const token = [...lines.querySelectorAll(".view-line span span")]
          .filter(({ textContent }) => textContent.includes(word))
          .sort((upper, lower) => upper.getBoundingClientRect().y - lower.getBoundingClientRect().y)
          .at(-1);
        if (!token?.firstChild) throw new Error(`the editor does not show ${word}`);
        const range = document.createRange();
        const start = token.textContent.lastIndexOf(word);
        range.setStart(token.firstChild, start);
        range.setEnd(token.firstChild, start + word.length);
        const { x, y, width, height } = range.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2 };
      }, word),
    );
    await this.page.mouse.move(point.x, point.y, { steps: 3 });
    return point;
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ animations: "disabled", path: path.join(root, "out/screenshots", `${name}.png`) });
  }
}

/** Defines a test in a workbench, which leaves a screenshot if it fails. */
export function scenario(workbench: Workbench, name: string, body: () => Promise<void>): void {
  it(name, async () => {
    try {
      await body();
    } catch (error) {
      await workbench.screenshot(`failed - ${name.replace(/\W+/g, " ")}`);
      throw error;
    }
  });
}
