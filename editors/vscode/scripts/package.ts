/** Builds beluga-analyzer.vsix for this platform. BELUGA_ANALYZER_BINARY names a server that is already built. */
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import { executableName } from "../src/executable";

const root = path.resolve(__dirname, "..");
const dist = path.join(root, "dist");

function serverBinary(): string {
  const given = process.env.BELUGA_ANALYZER_BINARY;
  if (given) {
    // npm runs scripts in the package's folder; INIT_CWD is where the user stands.
    const binary = path.resolve(process.env.INIT_CWD ?? ".", given);
    if (!fs.existsSync(binary)) throw new Error(`BELUGA_ANALYZER_BINARY names ${binary}, which does not exist`);
    return binary;
  }
  const messages = execFileSync(
    "cargo",
    [
      "build",
      "--release",
      "--locked",
      "--package=beluga-analyzer",
      "--bin=beluga-analyzer",
      "--message-format=json-render-diagnostics",
    ],
    { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  for (const line of messages.trim().split("\n")) {
    const { executable } = JSON.parse(line) as { executable?: string | null };
    if (executable) return executable;
  }
  throw new Error("cargo reported no executable");
}

/** The licences of the npm packages that the bundle's input files belong to. */
function notices(inputs: string[]): string {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...packages]
    .flatMap((folder) =>
      fs
        .readdirSync(path.join(root, folder))
        .filter((file) => /^licen[cs]e/i.test(file))
        .map((file) => `${path.basename(folder)}\n\n${fs.readFileSync(path.join(root, folder, file), "utf8")}`),
    )
    .join("\n\n");
}

async function main(): Promise<void> {
  const server = serverBinary();
  fs.rmSync(dist, { recursive: true, force: true });
  const common = { absWorkingDir: root, bundle: true, minify: true, outdir: dist };
  await build({ ...common, entryPoints: { webview: "src/webview/main.ts" }, target: "es2022" });
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    platform: "node",
    target: "node20",
    external: ["vscode"],
    metafile: true,
  });
  fs.writeFileSync(path.join(dist, "third-party-notices.txt"), notices(Object.keys(metafile.inputs)));
  fs.copyFileSync(server, path.join(dist, executableName));
  await createVSIX({
    cwd: root,
    packagePath: path.join(root, "beluga-analyzer.vsix"),
    target: `${process.platform}-${process.arch}`,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
