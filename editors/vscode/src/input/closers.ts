/** Follows the closing brackets that VS Code has added, which it forgets as soon as their pair spans two lines. */
import { type Change, moved, startOf } from "./changes";

interface Closer {
  offset: number;
  bracket: string;
  /** Whether the user has typed this bracket in front of it, so that it has to go. */
  isTyped: boolean;
}

export class Closers {
  private all: Closer[] = [];

  /** The offsets of those that have been typed over, and are still in the text. */
  get surplus(): number[] {
    return this.all.filter(({ isTyped }) => isTyped).map(({ offset }) => offset);
  }

  observe(changes: readonly Change[]): void {
    this.all = this.all.flatMap((closer) => {
      const offset = moved(closer.offset, changes);
      return offset === undefined ? [] : { ...closer, offset };
    });
    for (const change of changes) {
      const end = startOf(change, changes) + change.text.length;
      // First on its line, a bracket comes with new indentation.
      const bracket = change.text.replace(/^[ \t]+/, "");
      if (/^(\(\)|\[\]|\{\})$/.test(bracket))
        this.all.push({ offset: end - 1, bracket: bracket[1] ?? "", isTyped: false });
      // One character that replaces another is VS Code's own typing over.
      else if (change.text !== bracket || change.rangeLength === 0) this.type(bracket, end);
    }
  }

  forget(): void {
    this.all = [];
  }

  /** Forgets those that the cursor has passed. */
  leave(cursor: number): void {
    this.all = this.all.filter(({ offset, isTyped }) => isTyped || cursor <= offset);
  }

  private type(bracket: string, end: number): void {
    const next = this.all.find(({ offset }) => offset === end);
    if (next?.isTyped) this.type(bracket, end + 1);
    else if (next?.bracket === bracket) next.isTyped = true;
  }
}
