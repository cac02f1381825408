/** Whether the text of a `.cfg` file lists Beluga sources. Many other tools use that extension. */
export function looksLikeProject(text: string): boolean {
  const entries = text
    .split(/[\r\n]+/)
    .map((line) => line.replace(/%.*/, "").trim())
    .filter((line) => line !== "");
  return entries.some((entry) => /\.(bel|elf|lf|cfg)$/.test(entry)) && !entries.some((entry) => /^[[#;]|=/.test(entry));
}
