import { formatNumber, visible } from "../text/format";

/** A user's text without the characters that XML forbids. */
export function plain(text: string): string {
  return visible(text).replace(/[\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD");
}

/** Cut in the middle, since names that share a beginning differ at the end. */
export function shortened(text: string, most: number): string {
  const characters = [...plain(text)];
  if (characters.length <= most) return characters.join("");
  const tail = Math.floor(most / 3);
  const head = characters.slice(0, Math.floor(most) - tail - 1);
  return [...head, "…", ...characters.slice(-tail)].join("");
}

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

/** To three significant digits, with a true minus. */
export function figure(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15))
    return value.toExponential(digits - 1).replace(/^-/, "−");
  const written = size >= 10 ** digits ? Math.round(value) : formatNumber(value, digits);
  const grouped = size >= 10_000 ? written.toLocaleString("en-US") : String(written);
  return grouped.replace(/^-/, "−");
}

export function signed(value: number): string {
  return value > 0 ? `+${figure(value)}` : figure(value);
}

export function percent(share: number): string {
  const size = Math.abs(share);
  if (size > 0 && size < 0.001) return "<0.1%";
  const fine = size < 0.1 || (size > 0.99 && size < 1);
  const hundredths =
    share > 0.999 && share < 1 ? 99.9 : Number((100 * share).toFixed(fine ? 1 : 0));
  return `${figure(hundredths)}%`;
}
