/** Follows places in a text through its changes. */

export interface Change {
  rangeOffset: number;
  rangeLength: number;
  text: string;
}

/** Where the character at `offset` is after some changes that were made at once, unless they have replaced it. */
export function moved(offset: number, changes: readonly Change[]): number | undefined {
  const earlier = changes.filter(({ rangeOffset }) => rangeOffset <= offset);
  if (earlier.some(({ rangeOffset, rangeLength }) => offset < rangeOffset + rangeLength)) return undefined;
  return earlier.reduce((sum, { text, rangeLength }) => sum + text.length - rangeLength, offset);
}

/** Where the text of one of `changes` starts once they are all made. */
export function startOf({ rangeOffset }: Change, changes: readonly Change[]): number {
  return changes
    .filter((other) => other.rangeOffset < rangeOffset)
    .reduce((sum, { text, rangeLength }) => sum + text.length - rangeLength, rangeOffset);
}
