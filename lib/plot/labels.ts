import { plain, shortened } from "../text/labels";

/**
 * A title: broken at spaces into at most `lines` lines of `room` characters. Vega takes a line that
 * is just "if" or "constructor" for a keyword, so such a line gets a space that is never drawn.
 */
export function wrapped(text: string, room: number, lines: number): string[] {
  const most = Math.floor(room);
  const result: string[] = [];
  for (const word of plain(text).split(" ")) {
    const last = result.at(-1);
    const joins =
      last !== undefined && (result.length === lines || last.length + word.length < most);
    if (joins) result[result.length - 1] = `${last} ${word}`;
    else result.push(word);
  }
  return result.map((line) => (line === "if" || line in {} ? `${line} ` : shortened(line, most)));
}

const keyDigits = 6;

/**
 * A label as a value of a discrete scale. The position in front keeps the order, keeps equal labels
 * apart, and keeps a label such as "__proto__" from being a key in Vega's tables.
 */
export function keyOf(position: number, label: string, most = 32): string {
  return `${String(position).padStart(keyDigits, "0")} ${shortened(label, most)}`;
}

/** Shows such a key without its position. */
export const labelExpr = `slice(datum.value, ${keyDigits + 1})`;
