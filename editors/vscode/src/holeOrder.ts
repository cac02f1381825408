/** Chooses among a document's holes, which come in source order. */
import type { Position } from "vscode-languageclient";
import type { Hole } from "./protocol";

function compare(left: Position, right: Position): number {
  return left.line - right.line || left.character - right.character;
}

/** The first hole that starts after the cursor, wrapping around. */
export function nextHole(holes: Hole[], cursor: Position): Hole | undefined {
  return holes.find(({ range }) => compare(range.start, cursor) > 0) ?? holes[0];
}

/** The last hole that ends before the cursor, wrapping around. */
export function previousHole(holes: Hole[], cursor: Position): Hole | undefined {
  return holes.findLast(({ range }) => compare(range.end, cursor) < 0) ?? holes.at(-1);
}

/** The first hole that touches or follows a position. */
export function holeFrom(holes: Hole[], position: Position): Hole | undefined {
  return holes.find(({ range }) => compare(range.end, position) >= 0);
}

/** The hole that a command means: at the cursor, or else after it on its line, or else before it on its line. */
export function holeNear(holes: Hole[], cursor: Position): Hole | undefined {
  const onLine = holes.filter(({ range }) => range.start.line === cursor.line);
  return holeFrom(onLine, cursor) ?? onLine.at(-1);
}
