// Labels that a person reads as one: they differ only in case, padding, the kind of a space, or
// the width of their letters.
import { listed, quote } from "../errors";
import type { Warn } from "../warnings";

/** No-break, figure, narrow and ideographic spaces, and the tab and line ends. */
export const otherSpaces = "\u00a0\u2007\u202f\u3000\t\n\r";
/** From a full-width character to its ASCII one. */
export const widthShift = 0xfee0;

const unusual = new RegExp(`[${otherSpaces}\uff01-\uff5e]`, "g");

/** Each character is changed on its own, which an exported SQL query can do too. */
export function plainSpelling(label: string): string {
  const narrow = label.replace(unusual, (character) =>
    otherSpaces.includes(character)
      ? " "
      : String.fromCharCode(character.charCodeAt(0) - widthShift),
  );
  let [start, end] = [0, narrow.length];
  while (narrow[start] === " ") start++;
  while (end > start && narrow[end - 1] === " ") end--;
  return narrow.slice(start, end).toLowerCase().replaceAll("ς", "σ");
}

function bySpelling(labels: readonly string[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const label of labels) {
    const spelling = plainSpelling(label);
    const group = groups.get(spelling);
    if (group) group.push(label);
    else groups.set(spelling, [label]);
  }
  return groups;
}

const remembered = new WeakMap<readonly string[], Map<string, string>>();

/** The level of each plain spelling that only one level has. */
export function levelsBySpelling(levels: readonly string[]): ReadonlyMap<string, string> {
  let found = remembered.get(levels);
  if (!found) {
    const groups = [...bySpelling(levels)];
    found = new Map(
      groups.flatMap(([plain, [only, rival]]) => (only && !rival ? [[plain, only]] : [])),
    );
    remembered.set(levels, found);
  }
  return found;
}

export function warnOfSpellings(name: string, levels: readonly string[], warn: Warn): void {
  const alike = [...bySpelling(levels).values()].filter((labels) => labels.length > 1).flat();
  if (alike.length === 0) return;
  warn(
    "SIMILAR_LABELS",
    `${quote(name)} has ${listed(alike, 8)}, which differ only in case, spaces or the width of their letters, and count as different labels. If they mean the same, spell them one way.`,
  );
}
