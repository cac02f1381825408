import type { Hypothesis } from "../protocol";

/** A type with the variables that it declares numbered, so that their names do not tell two types apart. */
function withoutBinderNames(type: string): string {
  const words = type.split(/([\s.,:;\\()[\]{}<>]+)/);
  const binders = words.filter((_, index) => words[index + 1]?.trimStart().startsWith(":"));
  return words.map((word) => (binders.includes(word) ? `%${binders.indexOf(word)}` : word)).join("");
}

/** One line for the hypotheses of each type, where the first of them stands. One that has a value stays alone. */
export function hypothesisLines(hypotheses: Hypothesis[]): string[] {
  const groups = new Map<string | Hypothesis, { first: Hypothesis; names: string[] }>();
  for (const hypothesis of hypotheses) {
    const key = hypothesis.value === undefined ? withoutBinderNames(hypothesis.type) : hypothesis;
    const group = groups.get(key) ?? { first: hypothesis, names: [] };
    group.names.push(hypothesis.name);
    groups.set(key, group);
  }
  return Array.from(groups.values(), ({ first: { type, value }, names }) =>
    [`${names.join(", ")} : ${type}`, ...(value === undefined ? [] : [value])].join(" = "),
  );
}
