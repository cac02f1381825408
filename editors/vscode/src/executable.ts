/** Finds the server executable and explains why it cannot be used. */
import { execFile } from "node:child_process";
import * as path from "node:path";

export const executableName = process.platform === "win32" ? "beluga-analyzer.exe" : "beluga-analyzer";

export interface Surroundings {
  bundled: string;
  home: string;
  /** The first workspace folder, if there is one and it is trusted. */
  trustedFolder: string | undefined;
}

/** The command that the setting `beluga.server.path` stands for. */
export function resolveCommand(setting: string, { bundled, home, trustedFolder }: Surroundings): string {
  const command = setting.trim();
  if (command === "") return bundled;
  if (/^~[/\\]/.test(command)) return path.join(home, command.slice(2));
  if (path.isAbsolute(command) || !/[/\\]/.test(command)) return command;
  // Even in the user's own settings, a relative path would let the workspace supply the executable.
  if (trustedFolder === undefined) throw new Error(`the relative path ${command} needs a trusted workspace folder`);
  return path.resolve(trustedFolder, command);
}

/** Runs `command --version`, and rejects with the reason unless it answers as beluga-analyzer. */
export function probe(command: string, cwd: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const child = execFile(command, ["--version"], { cwd, timeout: 30_000 }, (error, output, complaint) => {
      const fail = (reason: string) => {
        reject(new Error(`${command} ${reason}`));
      };
      if (error?.code === "ENOENT") fail("was not found");
      else if (error?.code === "EACCES") fail("is not an executable file");
      else if (error?.killed) fail("did not answer");
      else if (error) fail(`failed to run (${complaint.trim().split("\n")[0] || String(error.signal ?? error.code)})`);
      else if (!output.startsWith("beluga-analyzer")) fail("is not beluga-analyzer");
      else resolve();
    });
    child.stdin?.end();
  });
}
