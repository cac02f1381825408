import type { ProjectStatus } from "./protocol";

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** The status bar's line. It has a check mark only when nothing is left to do. */
export function statusText({ project, proved, theorems, holes, errors }: ProjectStatus): string {
  const name = project === null ? "No project" : decodeURIComponent(project.slice(project.lastIndexOf("/") + 1));
  const icon = errors > 0 ? "error" : holes > 0 || proved < theorems ? "circle-large-outline" : "pass";
  return `$(${icon}) ${name}: ${proved}/${theorems} proved, ${count(holes, "hole")}, ${count(errors, "error")}`;
}
